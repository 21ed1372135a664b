//! Every solver, reduction and guarantee against brute force.

mod decide;
mod distributed;
mod instance;
mod oracle;
mod reasons;
mod reductions;
mod solvers;
mod travel;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(6);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
