//! Work is local, counted in events and appraisals.

use fl_core::{Motion, Scenario};
use kinetic_fl::*;

use crate::{tracker, weights};

fn resting(nodes: usize) -> Steady<2> {
    let scenario = Scenario::new(Motion::Waypoint, nodes, 1);
    let mut tracker =
        tracker(SteadySettings::default(), scenario.weights().into_iter().zip(scenario.plans(1)));
    tracker.take_changes();
    tracker
}

#[test]
fn nodes_at_rest_cost_nothing() {
    let mut tracker = resting(500);
    let before = tracker.counters();
    tracker.advance_to(1e9).unwrap();
    assert_eq!((tracker.take_changes(), tracker.counters()), (vec![], before));
}

#[test]
fn one_traveller_costs_the_same_in_a_world_ten_times_as_large() {
    let appraisals = |nodes| {
        let mut tracker = resting(nodes);
        let before = tracker.counters().appraisals;
        let plan = FlightPlan::linear(0.0, [50.0, 50.0].into(), [1.0, 1.0].into()).unwrap();
        tracker.insert(NodeId(u32::MAX), weights(200.0, 1.0), plan).unwrap();
        tracker.advance_to(200.0).unwrap();
        tracker.counters().appraisals - before
    };
    let (small, large) = (appraisals(1000), appraisals(10_000));
    assert!(small > 0 && large < 3 * small, "{small} and {large}");
}

#[test]
fn a_far_cluster_does_not_disturb_the_rest() {
    let mut tracker = resting(3000);
    for (id, x) in [(9000, 1e6), (9001, 1e6 + 5.0), (9002, 1e6 + 9.0)] {
        let plan = FlightPlan::linear(0.0, [x, 0.0].into(), Vector::y()).unwrap();
        tracker.insert(NodeId(id), weights(200.0, 1.0), plan).unwrap();
    }
    tracker.take_changes();
    let before = tracker.counters();
    tracker.advance_to(500.0).unwrap();
    let after = tracker.counters();
    assert!(after.events > before.events);
    assert!(after.appraisals - before.appraisals <= 4 * (after.events - before.events));
}

#[test]
fn finer_sampling_of_the_same_motion_adds_few_events() {
    let events = |samples: u32| {
        let nodes = (0..200).map(|node| {
            let (start, heading) =
                (Point::from([node % 14, node / 14].map(|k| 10.0 * f64::from(k))), f64::from(node));
            let velocity = Vector::from([heading.cos(), heading.sin()]);
            let times = (0..=samples).map(|sample| 40.0 * f64::from(sample) / f64::from(samples));
            (
                weights(200.0, 1.0),
                FlightPlan::through(times.map(|time| (time, start + velocity * time))).unwrap(),
            )
        });
        let mut tracker = tracker(SteadySettings::default(), nodes);
        tracker.advance_to(39.0).unwrap();
        tracker.counters().events
    };
    assert!(events(400) <= events(4) * 11 / 10);
}

#[test]
fn look_ahead_saves_role_changes() {
    let scenario = Scenario::new(Motion::Waypoint, 600, 1);
    let changes = |look_ahead| {
        let mut settings = SteadySettings::default();
        settings.look_ahead = look_ahead;
        let mut tracker =
            tracker(settings, scenario.weights().into_iter().zip(scenario.plans(100)));
        tracker.advance_to(99.0).unwrap();
        tracker.take_changes().len() - scenario.nodes
    };
    assert!(changes(SteadySettings::default().look_ahead) * 10 < changes(0.0) * 8);
}
