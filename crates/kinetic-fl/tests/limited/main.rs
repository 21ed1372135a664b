//! `Limited` and `Linked` against the verifier of the model, and as users call them.

mod links;
mod quality;
mod world;

use kinetic_fl::{FlightPlan, Limited, LimitedSettings, NodeId, Tracker, Weights};
use lifelike::seeded;
use proptest::prelude::*;

use crate::world::World;

/// A node on a line: its opening cost, and where it is at each time. Its demand is 1.
type Walker<'a> = (f64, &'a [(f64, f64)]);

fn walk(fixes: &[(f64, f64)]) -> FlightPlan<1> {
    FlightPlan::through(fixes.iter().map(|&(time, x)| (time, [x].into()))).unwrap()
}

fn tracker(change: impl FnOnce(&mut LimitedSettings), nodes: &[Walker<'_>]) -> Limited<1> {
    let mut settings = LimitedSettings::default();
    change(&mut settings);
    let mut tracker = Limited::new(0.0, settings).unwrap();
    for (id, (cost, fixes)) in (0..).zip(nodes) {
        tracker.insert(NodeId(id), Weights::new(*cost, 1.0).unwrap(), walk(fixes)).unwrap();
    }
    tracker
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_limit_holds_at_every_instant_on_a_line(seed: u64, nodes in 0..40_usize) {
        World::<1>::new(seed, nodes).run(8);
    }

    #[test]
    fn every_limit_holds_at_every_instant_in_the_plane(seed: u64, nodes in 0..120_usize) {
        World::<2>::new(seed, nodes).run(8);
    }

    #[test]
    fn every_limit_holds_at_every_instant_in_space(seed: u64, nodes in 0..40_usize) {
        World::<3>::new(seed, nodes).run(8);
    }
}

#[test]
#[ignore = "run by `cargo xtask soak`"]
fn soak_every_limit_holds_through_a_million_link_changes() {
    let (mut changes, mut seed) = (0, 0);
    while changes < 1_000_000 {
        let nodes = [5, 30, 100, 300][seed as usize % 4];
        changes += World::<1>::new(seed, nodes / 2).run(20) + World::<2>::new(seed, nodes).run(20);
        changes += World::<3>::new(seed, nodes / 2).run(20);
        seed += 1;
    }
    println!("{changes} changes of links in {} runs", 3 * seed);
}
