//! The invariant after every instant with events (lemma 8.19).

use lifelike::crowds;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::world::{MOTIONS, Motion, World};

/// The events of one checked run.
fn run<const D: usize>(seed: u64, motion: Motion, nodes: u32) -> u64 {
    let mut world = World::<D>::new(seed, motion, nodes);
    world.run();
    world.tracker.counters().events
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 15,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_invariant_holds_on_a_line(seed: u64, motion in prop::sample::select(&MOTIONS), nodes in 0..14_u32) {
        run::<1>(seed, motion, nodes);
    }

    #[test]
    fn the_invariant_holds_in_the_plane(seed: u64, motion in prop::sample::select(&MOTIONS), nodes in 0..9_u32) {
        run::<2>(seed, motion, nodes);
    }

    #[test]
    fn the_invariant_holds_in_space(seed: u64, motion in prop::sample::select(&MOTIONS), nodes in 0..6_u32) {
        run::<3>(seed, motion, nodes);
    }
}

proptest! {
    #![proptest_config(lifelike::seeded(60))]

    #[test]
    fn the_invariant_holds_for_convoys_at_any_scale(
        seed: u64,
        (line, plane, space) in (crowds::<1>(1..12), crowds::<2>(1..8), crowds::<3>(1..6)),
    ) {
        World::of_convoys(seed, &line).advance_to(2.0);
        World::of_convoys(seed, &plane).advance_to(2.0);
        World::of_convoys(seed, &space).advance_to(2.0);
    }
}

#[test]
#[ignore = "the extended run of `cargo xtask soak`"]
fn soak_chapter_8() {
    let mut total = 0;
    for motion in MOTIONS {
        // An audit of curved paths takes ten times as long.
        let share =
            if matches!(motion, Motion::Curved | Motion::GridCurved) { 20_000 } else { 100_000 };
        for (dimensions, run) in [(1, run::<1> as fn(_, _, _) -> _), (2, run::<2>), (3, run::<3>)] {
            let (mut events, mut seed) = (0, 0);
            while events < share {
                seed += 1;
                events += run(seed, motion, 8 + seed as u32 % 13);
            }
            println!("{motion:?} in {dimensions} dimensions: {events} events in {seed} runs");
            total += events;
        }
    }
    println!("chapter 8 kept its invariant after every instant of {total} events");
}
