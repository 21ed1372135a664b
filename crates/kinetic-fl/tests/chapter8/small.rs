//! Small inputs on which the printed algorithms fail, and the online interface.

use kinetic_fl::{FlightPlan, Kinetic, NodeId, Point, Role, TrackError, Tracker, Vector, Weights};

pub fn straight<const D: usize>(place: [f64; D], velocity: [f64; D]) -> FlightPlan<D> {
    FlightPlan::linear(0.0, place.into(), Vector::from(velocity)).unwrap()
}

/// Nodes numbered from 0, with these opening costs and a demand of 1. Their arrivals are read.
pub fn tracker<const D: usize>(
    nodes: impl IntoIterator<Item = (f64, FlightPlan<D>)>,
) -> Kinetic<D> {
    let mut tracker = Kinetic::new(0.0).unwrap();
    for (id, (cost, plan)) in (0..).map(NodeId).zip(nodes) {
        tracker.insert(id, Weights::new(cost, 1.0).unwrap(), plan).unwrap();
    }
    tracker.take_changes();
    tracker
}

fn two_on_a_line(apart: f64, speed: f64) -> Kinetic<1> {
    tracker([(1.0, straight([0.0], [0.0])), (1.0, straight([apart], [speed]))])
}

fn changes_until<const D: usize>(tracker: &mut Kinetic<D>, time: f64) -> Vec<(f64, u32, Role)> {
    tracker.advance_to(time).unwrap();
    assert_eq!(tracker.audit(), Ok(()));
    tracker.take_changes().iter().map(|change| (change.time, change.node.0, change.role)).collect()
}

#[test]
fn a_lone_node_whose_cost_is_no_power_of_two_has_a_radius() {
    let mut tracker = tracker([(3.0, straight([0.0], [0.0]))]);
    assert_eq!((tracker.radius(NodeId(0)), tracker.facilities()), (Some(16.0), vec![NodeId(0)]));
}

#[test]
fn both_radii_change_just_after_the_wall_at_one_half() {
    let mut tracker = two_on_a_line(0.0, 1.0);
    for (time, radius) in [(0.5_f64.next_down(), 2.0), (0.5, 4.0)] {
        tracker.advance_to(time).unwrap();
        assert_eq!([0, 1].map(|node| tracker.radius(NodeId(node))), [Some(radius); 2]);
    }
}

#[test]
fn two_facilities_clash_at_distance_eight() {
    assert_eq!(changes_until(&mut two_on_a_line(20.0, -1.0), 15.0), [(12.0, 0, Role::Client)]);
}

#[test]
fn a_client_opens_as_it_leaves_at_distance_sixteen() {
    assert_eq!(changes_until(&mut two_on_a_line(0.0, 1.0), 16.0), [(16.0, 1, Role::Facility)]);
}

#[test]
fn a_node_that_stays_on_a_wall_is_inside() {
    assert_eq!(two_on_a_line(8.0, 0.0).facilities().len(), 1);
    assert_eq!(two_on_a_line(8_f64.next_up(), 0.0).facilities().len(), 2);
    let mut tracker = two_on_a_line(4.0, 0.0);
    tracker.report_position(NodeId(1), Point::from([16.0])).unwrap();
    assert_eq!(changes_until(&mut tracker, 1.0), []);
}

#[test]
fn leaving_through_a_corner_is_seen() {
    let plans = [straight([0.0; 3], [0.0; 3]), straight([0.0; 3], [1.0, -1.0, 1.0])];
    let mut tracker = tracker(plans.map(|plan| (1.0, plan)));
    assert_eq!(changes_until(&mut tracker, 99.0), [(32.0, 1, Role::Facility)]);
}

#[test]
fn jumps_arrivals_and_departures_change_a_radius_by_many_levels() {
    let mut tracker = tracker((0..16).map(|_| (16.0, straight([0.0], [0.0]))));
    assert_eq!(tracker.radius(NodeId(0)), Some(4.0));
    tracker.report_position(NodeId(0), Point::from([1e6])).unwrap();
    assert_eq!(tracker.radius(NodeId(0)), Some(64.0));
    tracker.insert(NodeId(99), Weights::new(1.0, 255.0).unwrap(), straight([1e6], [0.0])).unwrap();
    assert_eq!((tracker.radius(NodeId(0)), tracker.role(NodeId(0))), (Some(0.25), Role::Client));
    tracker.remove(NodeId(99)).unwrap();
    assert_eq!((tracker.radius(NodeId(0)), tracker.role(NodeId(0))), (Some(64.0), Role::Facility));
    assert_eq!(tracker.audit(), Ok(()));
}

#[test]
fn the_start_opens_by_rising_radius_where_no_facility_is_within_two_radii() {
    // The radii are 32, 4, 4 and 4.
    let nodes = [(8.0, -60.0), (1.0, 0.0), (1.0, 8.0), (1.0, 12.0)];
    let mut tracker = tracker(nodes.map(|(cost, place)| (cost, straight([place], [0.0]))));
    assert_eq!(tracker.facilities(), [NodeId(1), NodeId(3)]);
    assert_eq!(
        [0, 1, 2, 4].map(|node| tracker.server(NodeId(node)).map(|it| it.0)),
        [Some(1), Some(1), Some(3), None]
    );
}

/// Node 1 opens at 0. That closes node 3 at the rim of S1, and node 4 loses it at the rim of S2.
#[test]
fn restore_reaches_the_outermost_cubelets() {
    let nodes =
        [(1.0, -4.0, -1.0), (1.0, 0.0, 0.0), (1.0, 32.0, 0.0), (2.0, 63.0, 0.0), (2.0, 70.0, 0.0)];
    let mut tracker = tracker(nodes.map(|(cost, place, speed)| (cost, straight([place], [speed]))));
    tracker.report_position(NodeId(4), Point::from([90.0])).unwrap();
    let expected = [(12.0, 1, Role::Facility), (12.0, 3, Role::Client), (12.0, 4, Role::Facility)];
    assert_eq!(changes_until(&mut tracker, 12.0), expected);
}

#[test]
fn demands_whose_sum_is_rounded_pass_the_audit() {
    let mut tracker = Kinetic::<1>::new(0.0).unwrap();
    for node in 0..60 {
        let plan = straight([f64::from(node % 10) / 16.0], [f64::from(node / 10) * 3.0]);
        tracker.insert(NodeId(node), Weights::new(1.0, 0.1).unwrap(), plan).unwrap();
    }
    for time in 1..40 {
        changes_until(&mut tracker, f64::from(time) / 8.0);
    }
}

#[test]
fn refused_calls_change_nothing() {
    let mut tracker = two_on_a_line(0.0, 1.0);
    let (known, new, plan) = (NodeId(1), NodeId(2), || straight([5.0], [0.0]));
    let weights = |cost, demand| Weights::new(cost, demand).unwrap();
    assert_eq!(
        tracker.insert(known, weights(1.0, 1.0), plan()),
        Err(TrackError::DuplicateNode(known))
    );
    for weights in [weights(0.0, 1.0), weights(1.0, 0.0), weights(1e41, 1.0)] {
        assert!(!Kinetic::<1>::supports(weights));
        assert_eq!(tracker.insert(new, weights, plan()), Err(TrackError::UnsupportedWeights(new)));
    }
    assert_eq!(tracker.set_plan(known, plan()), Err(TrackError::Discontinuous(known)));
    assert_eq!(tracker.jump(new, plan()), Err(TrackError::UnknownNode(new)));
    assert_eq!(tracker.remove(new), Err(TrackError::UnknownNode(new)));
    assert!([-1.0, f64::NAN, f64::INFINITY].iter().all(|&time| tracker.advance_to(time).is_err()));
    assert!(Kinetic::<1>::new(f64::NAN).is_err());
    assert_eq!(changes_until(&mut tracker, 20.0), [(16.0, 1, Role::Facility)]);
}

#[test]
fn the_most_extreme_weights_and_an_empty_tracker_work() {
    let mut tracker = Kinetic::<3>::new(0.0).unwrap();
    for (node, cost, demand) in [(0, 1e40, 1e-40), (1, 1e-40, 1e40)] {
        let plan = straight([0.0; 3], [f64::from(node) * 1e90; 3]);
        tracker.insert(NodeId(node), Weights::new(cost, demand).unwrap(), plan).unwrap();
    }
    assert_eq!(
        changes_until(&mut tracker, 1.0).last().map(|it| (it.1, it.2)),
        Some((0, Role::Facility))
    );
    (0..2).for_each(|node| tracker.remove(NodeId(node)).unwrap());
    assert_eq!(changes_until(&mut tracker, 2.0), [(1.0, 0, Role::Absent), (1.0, 1, Role::Absent)]);
}
