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

/// Few of these make a newcomer's opening undo a move, so it takes many.
#[test]
fn no_small_crowd_sends_the_moves_round_in_a_circle() {
    for seed in 0..4000 {
        let mut crowd = Crowd::<2>::draw(seed, 24);
        crowd.demands = vec![crowd.demands[0]; 24];
        tracker(SteadySettings::default(), nodes(&crowd, [0.0; 2], 0)).audit().unwrap();
    }
}

/// Tight groups at very different speeds. Each node goes with its group until a time of its own,
/// and then may go on, or make for where another node will be.
fn encounters(seed: u64) -> Vec<(Weights, FlightPlan<2>)> {
    let random = &mut Pcg64::seed_from_u64(seed);
    let mut within =
        |reach: f64| Vector::from([(); 2].map(|()| random.random_range(-reach..reach)));
    let groups = [0.3, 3.0, 30.0].map(|speed| (Point::from(within(50.0)), within(speed)));
    let lines: Vec<_> =
        (0..15).map(|node| (groups[node % 3].0 + within(0.3), groups[node % 3].1)).collect();
    let cost = 10f64.powf(random.random_range(-2.5..0.0));
    let node = |&(start, velocity): &(Point<2>, Vector<2>)| {
        let (turn, (other, pace)) =
            (random.random_range(0.2..2.0), lines[random.random_range(0..15)]);
        let mut fixes = vec![(0.0, start), (3.0, start + velocity * 3.0)];
        if random.random_bool(0.4) {
            let goal = other + pace * 2.5 + Vector::x() * random.random::<f64>();
            fixes.splice(
                1..,
                [(turn, start + velocity * turn), (2.5, goal), (3.0, goal + pace / 2.0)],
            );
        }
        (weights(cost, 1.0), FlightPlan::through(fixes).unwrap())
    };
    lines.iter().map(node).collect()
}

#[test]
fn groups_that_split_and_meet_keep_the_invariant() {
    for seed in 0..60 {
        let nodes = encounters(seed);
        let mut tracker = tracker(SteadySettings::default(), nodes.clone());
        for step in 0..400 {
            tracker.advance_to(f64::from(step) * 0.00771).unwrap();
            check(&mut tracker, &nodes, SteadySettings::default());
        }
        assert_eq!(tracker.first_stretched(), None);
    }
}

/// In this crowd, two frames that have not caught up each see a node as nearer to the other.
#[test]
fn a_node_between_two_frames_stays_in_one() {
    follow(&nodes(&Crowd::<2>::draw(13, 29), [30.0, 0.01], 13));
}

#[test]
fn clusters_that_spin_keep_the_invariant() {
    for seed in 0..40 {
        let crowd = Crowd::<3>::draw(seed, [7, 24][seed as usize % 2]);
        let spin = |(node, (weights, plan)): (usize, (Weights, FlightPlan<3>))| {
            let first = crowd.clusters.iter().position(|&it| it == crowd.clusters[node]).unwrap();
            let arm = Vector::from(crowd.points[node]) - Vector::from(crowd.points[first]);
            let fixes = (0..100).map(|fix| f64::from(fix) / 33.0).map(|time| {
                let (sin, cos) = (time * (first as f64 - 2.5)).sin_cos();
                let turned =
                    Vector::from([arm.x * cos - arm.y * sin, arm.x * sin + arm.y * cos, arm.z]);
                (time, plan.position(time) + turned - arm)
            });
            (weights, FlightPlan::through(fixes).unwrap())
        };
        follow(
            &nodes(&crowd, [3.0, 0.0], seed).into_iter().enumerate().map(spin).collect::<Vec<_>>(),
        );
    }
}
