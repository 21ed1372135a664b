//! The bounds of sections 7.3 and 8.4.

use fl_core::{Instance, Invariant, Scenario};
use kinetic_fl::{CrossingGroups, Kinetic, NodeId, Role, Tracker, Weights};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::small::{straight, tracker};
use crate::world::{Motion, World};

fn optimum<const D: usize>(instance: &Instance<D>) -> f64 {
    let cost =
        |set: u32| instance.cost(instance.ids().filter(|node| set >> node.0 & 1 == 1)).total();
    (1..1 << instance.len()).map(cost).fold(f64::INFINITY, f64::min)
}

fn assert_approximates<const D: usize>(seed: u64) {
    let mut world = World::<D>::new(seed, Motion::Straight, 7);
    for time in [0.0, 0.5, 1.0] {
        world.tracker.advance_to(time).unwrap();
        let (instance, tracker) = (world.instance(time), &mut world.tracker);
        let open: Vec<_> = tracker.facilities().iter().map(|node| NodeId(node.0 / 3)).collect();
        let cost = instance.cost(open.iter().copied()).total();
        assert!(cost <= Invariant::cubes(D).ratio() * optimum(&instance));

        let radii = instance.radii();
        let apart = |a: NodeId, b: NodeId| {
            geom::distance(&instance.points()[a.index()], &instance.points()[b.index()])
        };
        for node in instance.ids() {
            let exact = radii[node.index()];
            assert!((exact..=16.0 * exact).contains(&tracker.radius(NodeId(3 * node.0)).unwrap()));
            let server = NodeId(tracker.server(NodeId(3 * node.0)).unwrap().0 / 3);
            assert!(open.iter().all(|&other| apart(node, server) <= apart(node, other)));
            assert!(open.contains(&server) && apart(node, server) <= 64.0 * D as f64 * exact);
            let crowds = |&other: &NodeId| other != node && apart(node, other) <= 2.0 * exact;
            assert!(server != node || !open.iter().any(crowds));
        }
    }
}

/// Lemma 8.3, propositions 8.4, 8.6 and 8.7, and theorem 8.20.
#[test]
fn radii_distances_and_cost_keep_their_bounds() {
    for seed in 0..20 {
        assert_approximates::<1>(seed);
        assert_approximates::<2>(seed);
        assert_approximates::<3>(seed);
    }
}

fn random_line(seed: u64, nodes: u32) -> Kinetic<1> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut number = |size: f64| random.random_range(-size..size);
    tracker((0..nodes).map(|_| (8.0, straight([number(100.0)], [number(1.0)]))))
}

/// Proposition 8.15.
#[test]
fn one_crossing_changes_a_radius_by_one_level_at_most() {
    let mut tracker = random_line(1, 16);
    let radii = |tracker: &mut Kinetic<1>| -> Vec<_> {
        (0..16).map(|node| tracker.radius(NodeId(node)).unwrap()).collect()
    };
    let (mut before, mut factors) = (radii(&mut tracker), Vec::new());
    while tracker.step_until(1e6).unwrap() {
        let after = radii(&mut tracker);
        factors.extend(after.iter().zip(&before).map(|(after, before)| after / before));
        before = after;
    }
    factors.sort_by(f64::total_cmp);
    factors.dedup();
    assert_eq!(factors, [0.5, 1.0, 2.0]);
}

/// Lemmas 8.5 and 8.21, and theorem 8.22.
#[test]
fn certificates_events_and_changes_keep_their_bounds() {
    let mut tracker = random_line(2, 32);
    tracker.advance_to(1e9).unwrap();
    // Base levels run from 2⁻² to 2³, and walls 4 levels further.
    let (counters, nodes, levels) = (tracker.counters(), 32, 10);
    assert_eq!(counters.most_certificates, nodes - 1 + levels * (2 * nodes - 1));
    assert!((4 * levels..=2 + 4 * levels).contains(&counters.most_certificates_per_node));
    assert!(counters.events as usize <= nodes * (nodes - 1) / 2 * (1 + 4 * levels));
    assert!((1..=1 + 20 * levels).contains(&(counters.most_status_changes as usize)));
}

/// Section 7.3.
#[test]
fn crossing_groups_force_quadratically_many_changes() {
    for nodes in [32, 64] {
        let motion = CrossingGroups::new(nodes, 4);
        let mut tracker = tracker(motion.plans::<1>().into_iter().map(|plan| (1.0, plan)));
        for meeting in (0..motion.duration() as u32).map(f64::from) {
            tracker.advance_to(meeting).unwrap();
            assert!(tracker.facilities().len() as u32 <= nodes / 2);
            tracker.advance_to(meeting + 0.25).unwrap();
            assert_eq!(tracker.facilities().len() as u32, nodes);
            assert_eq!(tracker.audit(), Ok(()));
        }
        let openings = tracker.take_changes().iter().filter(|it| it.role == Role::Facility).count();
        assert!(openings as u32 >= nodes * nodes / 32);
    }
}

#[test]
fn the_estimate_of_events_is_close() {
    for (nodes, error) in [(20, 0.02), (50, 0.1)] {
        let scenario = Scenario::new(fl_core::Motion::Waypoint, nodes, 5);
        let plans = scenario.plans(31);
        let run: Vec<_> = plans.iter().map(|plan| (scenario.typical, plan, 0.0..=30.0)).collect();
        let mut tracker = tracker(plans.iter().map(|plan| (200.0, plan.clone())));
        tracker.advance_to(30.0).unwrap();
        let ratio = Kinetic::estimate_events(&run) / tracker.counters().events as f64;
        assert!((ratio - 1.0).abs() < error, "{ratio}");
    }
    assert_eq!(Kinetic::<2>::estimate_events(&[]), 0.0);
}

/// Every pair passes through all of each other's walls, so any sample of true pairs is exact.
#[test]
fn the_estimate_is_exact_where_all_pairs_are_alike() {
    let speeds = (0..50).map(|node| 1e3 * f64::from(node));
    let plans: Vec<_> = speeds.map(|speed| straight([-speed], [speed])).collect();
    let weights = Weights::new(1.0, 1.0).unwrap();
    let run: Vec<_> = plans.iter().map(|plan| (weights, plan, 0.0..=2.0)).collect();
    let mut tracker = tracker(plans.iter().map(|plan| (1.0, plan.clone())));
    tracker.advance_to(2.0).unwrap();
    assert_eq!(Kinetic::estimate_events(&run), tracker.counters().events as f64);
}
