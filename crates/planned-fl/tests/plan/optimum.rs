//! Small inputs, against a dynamic program over all subsets.

use std::ops::Range;

use planned_fl::Schedule;
use proptest::prelude::*;

use crate::world::{World, middle};

/// The least total on the steps of `schedule`, where a site may serve a client in a step if it is
/// within `range` at all the `instants` of that step.
fn optimum<const D: usize>(
    world: &World<D>,
    schedule: &Schedule,
    range: Option<f64>,
    instants: fn(&Range<f64>) -> Vec<f64>,
) -> f64 {
    let nodes = world.nodes.len();
    let (mut totals, mut before) = (vec![0.0; 1 << nodes], Vec::new());
    for step in &schedule.steps {
        let (present, instants) = (world.present(middle(step)), instants(step));
        for node in 0..nodes {
            let price = if before.contains(&node) && present.contains(&node) {
                schedule.price
            } else {
                0.0
            };
            totals = (0..totals.len())
                .map(|set| f64::min(totals[set], totals[set ^ 1 << node] + price))
                .collect();
        }
        let may_serve = |site, client| {
            range.is_none_or(|range| {
                instants.iter().all(|&time| world.apart(site, client, time) <= range)
            })
        };
        for (set, total) in totals.iter_mut().enumerate() {
            let open: Vec<_> =
                present.iter().copied().filter(|node| set >> node & 1 == 1).collect();
            *total += (step.end - step.start) * world.cost(middle(step), &open, may_serve);
        }
        before = present;
    }
    totals.into_iter().fold(f64::INFINITY, f64::min)
}

/// Checks a schedule and its bound, and returns the optimum between them.
fn check<const D: usize>(world: &World<D>, schedule: &Schedule, range: Option<f64>) -> f64 {
    world.check(schedule, range);
    let best = optimum(world, schedule, range, |step| vec![middle(step)]);
    assert!(schedule.lower_bound <= best, "the bound {} is above {best}", schedule.lower_bound);
    assert!(
        best <= schedule.total() * (1.0 + 1e-9),
        "the total {} is below {best}",
        schedule.total()
    );
    best
}

proptest! {
    #![proptest_config(lifelike::seeded(60))]

    #[test]
    fn the_optimum_is_between_bound_and_total_on_ties(
        seed: u64,
        nodes in 1..7_usize,
        price in 0..8_u8,
        range in prop::option::of(0..5),
    ) {
        let (world, range) = (World::<2>::lattice(seed, nodes, 8), range.map(f64::from));
        let schedule = world.plan(|it| (it.price, it.range, it.step, it.effort) = (Some(price.into()), range, Some(1.0), 0.1));
        check(&world, &schedule, range);
    }

    #[test]
    fn the_optimum_is_between_bound_and_total_on_crowds(
        seed: u64,
        nodes in 1..7_usize,
        range in prop::option::of(0.1..5.0),
        // So few entries that arrivals and departures fall within steps.
        entries in prop::sample::select(&[10, 40, 200]),
    ) {
        let world = World::<3>::crowd(seed, nodes, 6.0);
        let range = range.map(|share| share * world.length);
        check(&world, &world.plan(|it| (it.range, it.most_entries, it.effort) = (range, entries, 0.1)), range);
    }
}

/// By how much the total is above the optimum and the bound below it, as shares of it, on average.
fn mean_errors(seeds: u64, errors: impl Fn(u64) -> [f64; 2]) -> [f64; 2] {
    (0..seeds)
        .map(errors)
        .fold([0.0; 2], |sum, it| [0, 1].map(|at| sum[at] + it[at] / seeds as f64))
}

#[test]
fn total_and_bound_are_close_to_the_optimum() {
    let errors = mean_errors(20, |seed| {
        let world = World::<2>::crowd(seed, 8, 6.0);
        let schedule = world.plan(|options| options.step = Some(0.5));
        let best = check(&world, &schedule, None);
        [schedule.total() / best - 1.0, 1.0 - schedule.lower_bound / best]
    });
    assert!(errors[0] < 0.002 && errors[1] < 0.002, "{errors:?}");
}

#[test]
fn total_and_bound_are_close_to_the_optimum_under_a_range() {
    let errors = mean_errors(20, |seed| {
        let (world, range) = (World::<2>::lattice(seed, 8, 10), Some(3.0));
        let schedule =
            world.plan(|it| (it.price, it.range, it.step) = (Some(3.0), range, Some(1.0)));
        let throughout = optimum(&world, &schedule, range, |step| vec![step.start, step.end]);
        [
            schedule.total() / throughout - 1.0,
            1.0 - schedule.lower_bound / check(&world, &schedule, range),
        ]
    });
    assert!(errors[0] < 0.005 && errors[1] < 0.005, "{errors:?}");
}

#[test]
fn a_long_recording_loses_little_between_its_windows() {
    let errors = mean_errors(3, |seed| {
        let world = World::<1>::lattice(seed, 5, 20);
        let schedule =
            world.plan(|it| (it.price, it.step, it.effort) = (Some(3.0), Some(1.0 / 32.0), 0.2));
        assert!(schedule.steps.len() > 500, "three windows");
        let best = check(&world, &schedule, None);
        [schedule.total() / best - 1.0, 1.0 - schedule.lower_bound / best]
    });
    assert!(errors[0] < 0.002 && errors[1] < 0.02, "{errors:?}");
}
