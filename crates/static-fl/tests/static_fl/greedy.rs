//! Mettu-Plaxton and the quick bound, on an `Instance`.

use fl_core::{Instance, Motion, NodeId, Scenario};
use proptest::prelude::*;
use static_fl::{Options, Problem, lower_bound, mettu_plaxton, solve};

use crate::oracle::{Plain, close, instance, weights};

/// The rule as it is printed, in quadratic time.
fn by_the_book(instance: &Instance<2>) -> Vec<NodeId> {
    let (points, radii) = (instance.points(), instance.radii());
    let mut order: Vec<_> = instance.ids().collect();
    order.sort_by(|a, b| radii[a.index()].total_cmp(&radii[b.index()]));
    let mut open: Vec<NodeId> = Vec::new();
    for node in order {
        let apart = |other: &NodeId| geom::distance(&points[node.index()], &points[other.index()]);
        if open.iter().all(|other| apart(other) > 2.0 * radii[node.index()]) {
            open.push(node);
        }
    }
    open.sort();
    open
}

fn line(nodes: impl IntoIterator<Item = f64>, opening_cost: f64, demand: f64) -> Instance<1> {
    Instance::new(nodes.into_iter().map(|x| ([x].into(), weights(opening_cost, demand)))).unwrap()
}

#[test]
fn mettu_plaxton_follows_the_printed_rule() {
    for scenario in [Scenario::new(Motion::Groups, 1500, 2), Scenario::mixed(1500, 3)] {
        let instance = scenario.snapshot();
        assert_eq!(mettu_plaxton(&instance), by_the_book(&instance));
    }
}

#[test]
fn ruling_out_dear_sites_early_does_not_change_the_result() {
    let plane = Scenario::new(Motion::Groups, 1500, 4).snapshot();
    let opening_cost = |node: u32| match node % 200 {
        0 => 0.0,
        1..10 => 3.0,
        _ => 10_f64.powf(1.5 + f64::from(node % 97) / 12.0),
    };
    let nodes = (0..).zip(plane.points()).map(|(node, &at)| (at, weights(opening_cost(node), 1.0)));
    let instance = Instance::new(nodes).unwrap();
    assert_eq!(mettu_plaxton(&instance), by_the_book(&instance));
}

#[test]
fn a_facility_at_exactly_twice_the_radius_blocks_and_ties_go_to_the_lower_node() {
    assert_eq!(mettu_plaxton(&line([2.0, 0.0], 1.0, 1.0)), [NodeId(0)]);
    assert_eq!(mettu_plaxton(&line([2.001, 0.0], 1.0, 1.0)), [NodeId(0), NodeId(1)]);
}

#[test]
fn degenerate_instances() {
    let cases = [
        (line([], 3.0, 1.0), 0, 0.0),
        (line([7.0], 3.0, 1.0), 1, 3.0),
        (line([1.0, 2.0, 3.0], 3.0, 0.0), 1, 3.0),
        (line([1.0, 2.0, 2.0], 0.0, 1.0), 2, 0.0),
        (line([5.0; 20_000], 3.0, 1.0), 1, 3.0),
        (line((0..20_000).map(|node| f64::from(node % 2)), 3.0, 1.0), 2, 6.0),
    ];
    for (instance, facilities, optimum) in cases {
        let open = mettu_plaxton(&instance);
        assert_eq!((open.len(), instance.cost(open).total()), (facilities, optimum));
        assert_eq!(lower_bound(&instance), optimum);
    }
}

#[test]
fn radii_that_overflow_still_give_one_facility() {
    for nodes in [3, 900] {
        let instance = line((0..nodes).map(f64::from), 1e100, 1e-300);
        let solution = solve(&Problem::points(&instance), &Options::default()).unwrap();
        assert_eq!((mettu_plaxton(&instance).len(), solution.facilities.len()), (1, 1));
        assert!(solution.lower_bound <= 1e100);
    }
}

#[test]
fn the_quick_bound_and_the_search_are_tight() {
    let motions = [Motion::Waypoint, Motion::Groups].map(|motion| Scenario::new(motion, 2000, 5));
    for scenario in motions.into_iter().chain([Scenario::mixed(2000, 5)]) {
        let instance = scenario.snapshot();
        let solution = solve(&Problem::points(&instance), &Options::default()).unwrap();
        let cost = instance.cost(solution.facilities.iter().copied()).total();
        assert!(close(cost, solution.cost.total()) && solution.gap() <= 0.002);
        assert!((0.995 * cost..=cost).contains(&lower_bound(&instance)));
    }
}

proptest! {
    #![proptest_config(lifelike::seeded(400))]

    #[test]
    fn mettu_plaxton_is_within_three_times_the_optimum(instance in instance::<2>(10)) {
        let optimum = Plain::of_points(&instance, |x| x).optimum() * (1.0 + 1e-9);
        prop_assert!(instance.cost(mettu_plaxton(&instance)).total() <= 3.0 * optimum);
        prop_assert!(lower_bound(&instance) <= optimum);
    }
}
