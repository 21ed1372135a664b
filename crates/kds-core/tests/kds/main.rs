//! The simulator and the ready-made structures against oracles.

mod delaunay;
mod exactness;
mod motion;
mod oracle;
mod plane;
mod runs;
mod scenes;
mod simulator;
mod steering;
mod structures;
mod terms;
mod triangulated;

/// Times at which runs start. The last is an epoch time, where floats are 2·10⁻⁷ apart.
const STARTS: [f64; 3] = [0.0, -2.0, 1.6e9];

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(3);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        max_shrink_iters: 16,
        failure_persistence: None,
        ..Default::default()
    }
}
