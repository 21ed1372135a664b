use geom::{Chebyshev, Euclidean, Metric, Point};
use proptest::prelude::*;

use super::*;
use crate::Instance;

fn weights(opening_cost: f64, demand: f64) -> Weights {
    Weights::new(opening_cost, demand).unwrap()
}

fn on_a_line(places: &[f64]) -> impl Fn(NodeId, NodeId) -> f64 {
    |a, b| (places[a.index()] - places[b.index()]).abs()
}

fn lengths(opening_cost: f64, places: &[f64]) -> Vec<f64> {
    let weights = vec![weights(opening_cost, 1.0); places.len()];
    Invariant::BALLS.radii(&weights, on_a_line(places)).into_iter().map(Level::length).collect()
}

#[test]
fn levels_round_up_exactly() {
    for exponent in [-1022, -3, 0, 1, 52, 1023] {
        let (level, length) = (Level::new(exponent), 2f64.powi(exponent));
        assert_eq!(level.length(), length);
        assert_eq!(Level::covering(length), level);
        assert_eq!(Level::covering(length.next_down()), level);
        assert_eq!(Level::covering(length.next_up()).exponent(), exponent + 1);
    }
    assert_eq!(Level::paying(12f64.next_up(), 3.0), Level::new(3));
    assert_eq!(Level::paying(12.0, 3.0), Level::new(2));
}

#[test]
fn the_ends_are_zero_and_infinity() {
    assert_eq!((Level::ZERO.length(), Level::INFINITE.length()), (0.0, f64::INFINITY));
    assert_eq!(Level::paying(0.0, 0.0).shifted(3), Level::ZERO);
    assert_eq!(Level::paying(1.0, 0.0).shifted(-3), Level::INFINITE);
    assert_eq!(serde_json::from_str::<Level>("99999").unwrap(), Level::INFINITE);
    assert!(Invariant::base_levels([]).is_empty());
}

#[test]
fn cubes_shift_by_the_log_of_four_root_d() {
    for dimensions in 1..70 {
        let expected = (4.0 * (dimensions as f64).sqrt()).log2().ceil();
        assert_eq!(f64::from(Invariant::cubes(dimensions).shift()), expected);
    }
}

#[test]
fn a_lone_node_whose_cost_is_no_power_of_two_has_a_level() {
    assert_eq!(Invariant::base_levels([weights(3.0, 1.0)]), Level::new(2)..=Level::new(2));
    assert_eq!(lengths(3.0, &[0.0]), [8.0]);
}

#[test]
fn own_demand_counts_once_and_outer_shells_not_at_all() {
    assert_eq!(lengths(1.0, &[0.0]), [2.0]);
    assert_eq!(lengths(1.0, &[0.0, 3.0]), [2.0, 2.0]);
}

#[test]
fn one_crossing_can_change_both_radii() {
    assert_eq!(lengths(1.0, &[0.0, 0.51]), [2.0, 2.0]);
    assert_eq!(lengths(1.0, &[0.0, 0.49]), [1.0, 1.0]);
}

#[test]
fn both_balls_are_closed() {
    let check = |apart: f64, open: u32| {
        Invariant::BALLS.check(&[weights(1.0, 1.0); 2], on_a_line(&[0.0, apart]), |id| id.0 < open)
    };
    assert_eq!(check(4.0, 2), Err(Violation::Crowded { facility: NodeId(0), by: NodeId(1) }));
    assert_eq!(check(4f64.next_up(), 2), Ok(()));
    assert_eq!(check(8.0, 1), Ok(()));
    assert_eq!(check(8f64.next_up(), 1), Err(Violation::Uncovered(NodeId(1))));
}

#[test]
fn a_facility_of_larger_radius_does_not_count() {
    let nodes = [weights(1.0, 1.0), weights(64.0, 1.0)];
    let check =
        |open| Invariant::BALLS.check(&nodes, on_a_line(&[0.0, 2.0]), |id| id == NodeId(open));
    assert_eq!((check(0), check(1)), (Ok(()), Err(Violation::Uncovered(NodeId(0)))));
}

#[test]
fn a_distance_that_is_negative_or_nan_never_passes() {
    for (bad, open) in [(f64::NAN, 2), (-1.0, 1)] {
        let distance = |a, b| if a == b { 0.0 } else { bad };
        assert!(
            Invariant::BALLS.check(&[weights(1.0, 1.0); 2], distance, |id| id.0 < open).is_err()
        );
    }
}

/// Crowds, and nodes on a coarse grid, so that ties and coincident points are common.
fn instances() -> impl Strategy<Value = Instance<2>> {
    let node = (0..12u8, 0..12u8, 1..40u8, 1..5u8);
    let grid = (prop::collection::vec(node, 1..9), -3..5).prop_map(|(nodes, scale)| {
        let place = |at: u8| f64::from(at) * 2f64.powi(scale);
        let node = |(x, y, cost, demand): (u8, u8, u8, u8)| {
            (Point::from([place(x), place(y)]), weights(cost.into(), demand.into()))
        };
        Instance::new(nodes.into_iter().map(node)).unwrap()
    });
    let crowd = lifelike::crowds(1..9).prop_map(|crowd| {
        let weights = crowd.costs.into_iter().zip(crowd.demands).map(|(f, d)| weights(f, d));
        Instance::new(crowd.points.into_iter().map(Point::from).zip(weights)).unwrap()
    });
    prop_oneof![grid, crowd]
}

/// Checks the radius against its definition and the Mettu-Plaxton radius, and the cost of every
/// set of facilities that keeps the invariant against the optimum.
fn assert_bounds(instance: &Instance<2>, invariant: Invariant, metric: impl Metric, stretch: f64) {
    let (points, weights) = (instance.points(), instance.weights());
    let distance = |a: NodeId, b: NodeId| metric.distance(&points[a.index()], &points[b.index()]);
    let radii = invariant.radii(weights, distance);
    for ((site, radius), exact) in instance.ids().zip(radii).zip(instance.radii()) {
        let pays = |level: &Level| {
            let inside = instance.ids().filter(|&node| distance(site, node) <= level.length());
            let demand: f64 = inside.map(|node| weights[node.index()].demand()).sum();
            demand * level.length() >= weights[site.index()].opening_cost()
        };
        let base = (-80..80).map(Level::new).find(pays).unwrap();
        assert_eq!(radius, base.shifted(invariant.shift()));
        assert!(Invariant::base_levels(weights.iter().copied()).contains(&base));
        assert!((exact..=stretch * exact).contains(&radius.length()));
    }
    let has = |set: u32, node: NodeId| set >> node.0 & 1 == 1;
    let cost = |set| instance.cost(instance.ids().filter(|&node| has(set, node))).total();
    let sets = 0..1u32 << instance.len();
    let optimum = sets.clone().map(cost).fold(f64::INFINITY, f64::min);
    let kept =
        sets.filter(|&set| invariant.check(weights, distance, |node| has(set, node)).is_ok());
    let worst = kept.map(cost).reduce(f64::max).expect("some set keeps the invariant");
    assert!(worst <= invariant.ratio() * optimum);
}

proptest! {
    #![proptest_config(lifelike::seeded(400))]

    #[test]
    fn balls_bound_the_radius_and_the_cost(instance in instances()) {
        assert_bounds(&instance, Invariant::BALLS, Euclidean, 4.0);
    }

    #[test]
    fn cubes_bound_the_radius_and_the_cost(instance in instances()) {
        assert_bounds(&instance, Invariant::cubes(2), Chebyshev, 16.0);
    }
}
