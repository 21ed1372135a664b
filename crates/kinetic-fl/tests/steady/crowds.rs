//! Clusters with heavy-tailed weights, at every scale: at rest, as convoys, and milling about.

use kinetic_fl::*;
use lifelike::{Crowd, crowds, seeded};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{check, tracker, weights};

/// In each of three ticks a cluster goes up to `pace` widths, and its members up to `milling` more.
fn nodes<const D: usize>(
    crowd: &Crowd<D>,
    [pace, milling]: [f64; 2],
    seed: u64,
) -> Vec<(Weights, FlightPlan<D>)> {
    let steps = |stream: usize, widths: f64| {
        let mut random = Pcg64::seed_from_u64(seed ^ stream as u64);
        let mut step = |_, _| random.random_range(-1.0..1.0) * widths * crowd.length;
        [
            Vector::<D>::zeros(),
            Vector::from_fn(&mut step),
            Vector::from_fn(&mut step),
            Vector::zeros(),
        ]
    };
    let node = |(node, &point): (usize, &[f64; D])| {
        let (shared, own) = (steps(!crowd.clusters[node], pace), steps(node, milling));
        let fixes = (0..4).map(|fix| (fix as f64, Point::from(point) + shared[fix] + own[fix]));
        (weights(crowd.costs[node], crowd.demands[node]), FlightPlan::through(fixes).unwrap())
    };
    crowd.points.iter().enumerate().map(node).collect()
}

/// Checks the invariant and the ratio at 40 instants.
fn follow<const D: usize>(nodes: &[(Weights, FlightPlan<D>)]) {
    let settings = SteadySettings::default();
    let mut tracker = tracker(settings, nodes.to_vec());
    for step in 0..40 {
        tracker.advance_to(f64::from(step) * 0.0771).unwrap();
        check(&mut tracker, nodes, settings);
    }
}

fn motions() -> impl Strategy<Value = [f64; 2]> {
    [select(&[1.0, 30.0][..]), select(&[0.0, 0.01, 1.0][..])]
}

proptest! {
    #![proptest_config(seeded(60))]

    /// A circle of moves would trip the check in the repair.
    #[test]
    fn crowds_at_rest_take_few_moves(crowd in crowds::<2>(100..1000)) {
        let mut tracker = tracker(SteadySettings::default(), nodes(&crowd, [0.0; 2], 0));
        tracker.audit().unwrap();
        prop_assert!(tracker.counters().moves <= 2 * crowd.points.len() as u64);
    }

    #[test]
    fn small_crowds_stay_within_the_ratio(
        line in crowds::<1>(0..9),
        space in crowds::<3>(0..9),
        motion in motions(),
        seed: u64,
    ) {
        follow(&nodes(&line, motion, seed));
        follow(&nodes(&space, motion, seed));
    }

    #[test]
    fn large_crowds_keep_the_invariant(crowd in crowds::<2>(9..60), motion in motions(), seed: u64) {
        follow(&nodes(&crowd, motion, seed));
    }
}
