//! What holds on inputs that are too large for the dynamic program.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fl_core::{Motion, Scenario};
use planned_fl::{Options, SwitchCost, Watch, Weights};
use proptest::prelude::*;

use crate::world::World;

fn waypoint(nodes: usize, samples: usize) -> World<2> {
    World::of(&Scenario::new(Motion::Waypoint, nodes, 1), samples)
}

proptest! {
    #![proptest_config(lifelike::seeded(24))]

    #[test]
    fn every_node_is_served_within_range_at_every_instant(
        seed: u64,
        nodes in 20..70_usize,
        range in prop::option::weighted(0.7, 0.1..5.0),
        entries in 50..1500_usize,
    ) {
        let world = World::<2>::crowd(seed, nodes, 8.0);
        let range = range.map(|share| share * world.length);
        let schedule = world.plan(|it| (it.range, it.most_entries, it.effort) = (range, entries, 0.02));
        world.check(&schedule, range);
        prop_assert!(schedule.lower_bound <= schedule.total());
    }
}

#[test]
fn a_higher_switch_cost_gives_fewer_changes_within_a_small_gap() {
    let world = waypoint(100, 40);
    let plan = |share| {
        world.plan(|it| (it.switch_cost, it.effort) = (SwitchCost::new(share).unwrap(), 0.1))
    };
    let [low, high] = [0.02, 0.3].map(plan);
    assert!(2 * high.changes < low.changes && low.cost < high.cost);
    for schedule in [low, high] {
        world.check(&schedule, None);
        assert!((1.0..1.02).contains(&(schedule.total() / schedule.lower_bound)));
    }
}

#[test]
fn large_cells_get_a_bound_without_a_list_of_pairs() {
    let mut scenario = Scenario::new(Motion::Waypoint, 900, 1);
    scenario.typical = Weights::new(50_000.0, 1.0).unwrap();
    let schedule = World::of(&scenario, 4).plan(|it| (it.step, it.effort) = (Some(1.0), 0.02));
    assert!((1.0..1.02).contains(&(schedule.total() / schedule.lower_bound)), "{schedule:?}");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let world = waypoint(40, 120);
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| world.plan(|options| options.effort = 0.03))
    };
    assert_eq!(with(1), with(3));
}

#[test]
fn the_units_of_time_and_the_rate_of_fixes_change_neither_price_nor_step() {
    let world = waypoint(100, 60);
    let mut finer = waypoint(100, 60);
    for (_, path, during) in &mut finer.nodes {
        let fixes =
            (0..=4 * 59).map(|fix| (250.0 * f64::from(fix), path.position(f64::from(fix) / 4.0)));
        (*path, *during) = (planned_fl::FlightPlan::through(fixes).unwrap(), 0.0..59_000.0);
    }
    let [coarse, fine] = [world, finer].map(|world| world.plan(|options| options.effort = 0.0));
    assert!((fine.price / coarse.price / 1000.0 - 1.0).abs() < 1e-6);
    assert_eq!(fine.steps.len(), coarse.steps.len());
}

/// A clock that ticks each time that it is read.
struct Ticks {
    read: AtomicU32,
    limit: u32,
}

impl Watch for Ticks {
    fn time_used(&self) -> f64 {
        f64::from(self.read.fetch_add(1, Relaxed)) / f64::from(self.limit)
    }
}

#[test]
fn a_time_limit_is_kept_and_leaves_a_valid_schedule() {
    let (world, mut options) = (waypoint(20, 60), Options::default());
    (options.range, options.step, options.effort) = (Some(25.0), Some(0.2), 2.0);
    let [hasty, calmer] = [1, 3000].map(|limit| {
        let ticks = Ticks { read: AtomicU32::new(0), limit };
        let schedule = planned_fl::plan_watched(&world.visits(), &options, &ticks).unwrap();
        world.check(&schedule, options.range);
        assert!(schedule.hurried && ticks.read.into_inner() < limit + 500);
        schedule
    });
    assert!(hasty.lower_bound < calmer.lower_bound && calmer.lower_bound < calmer.total());
    assert!(calmer.total() < hasty.total() && hasty.lower_bound > 0.0);
}
