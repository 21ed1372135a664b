//! The online interface, and degenerate input.

use fl_core::{Motion, Scenario};
use kinetic_fl::*;

use crate::{tracker, weights};

fn at(x: f64) -> FlightPlan<1> {
    FlightPlan::stationary([x].into()).unwrap()
}

#[test]
fn bad_calls_are_refused_and_change_nothing() {
    let mut tracker = tracker(SteadySettings::default(), [(weights(1.0, 1.0), at(0.0))]);
    let (node, stranger) = (NodeId(0), NodeId(1));
    tracker.advance_to(2.0).unwrap();
    assert_eq!(
        tracker.insert(node, weights(1.0, 1.0), at(5.0)),
        Err(TrackError::DuplicateNode(node))
    );
    assert_eq!(tracker.set_plan(node, at(5.0)), Err(TrackError::Discontinuous(node)));
    assert_eq!(tracker.remove(stranger), Err(TrackError::UnknownNode(stranger)));
    assert!(matches!(tracker.report_position(node, [f64::NAN].into()), Err(TrackError::Plan(_))));
    for time in [1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(tracker.advance_to(time), Err(TrackError::Time { .. })));
    }
    assert_eq!(
        (tracker.now(), tracker.facilities(), tracker.server(stranger)),
        (2.0, vec![node], None)
    );

    let mut settings = SteadySettings::default();
    settings.tick = 0.0;
    assert!(matches!(
        Steady::<1>::new(0.0, settings),
        Err(TrackError::Setting { name: "tick", .. })
    ));
}

#[test]
fn a_client_takes_over_when_the_only_facility_leaves() {
    let mut tracker = tracker(
        SteadySettings::default(),
        [(weights(5.0, 1.0), at(0.0)), (weights(9.0, 1.0), at(1.0))],
    );
    tracker.advance_to(1.0).unwrap();
    tracker.remove(NodeId(0)).unwrap();
    let changes: Vec<_> =
        tracker.take_changes().iter().map(|c| (c.time, c.node.0, c.role)).collect();
    let expected = [
        (0.0, 0, Role::Facility),
        (0.0, 1, Role::Client),
        (1.0, 0, Role::Absent),
        (1.0, 1, Role::Facility),
    ];
    assert_eq!(changes, expected);
    tracker.remove(NodeId(1)).unwrap();
    tracker.advance_to(9.0).unwrap();
    assert_eq!(tracker.facilities(), []);
}

#[test]
fn a_convoy_of_coincident_nodes_shares_one_facility() {
    let plan = FlightPlan::linear(0.0, Point::origin(), Vector::<2>::x()).unwrap();
    let mut tracker = tracker(SteadySettings::default(), vec![(weights(1000.0, 1.0), plan); 3000]);
    tracker.advance_to(1.0).unwrap();
    assert_eq!((tracker.facilities().len(), tracker.take_changes().len()), (1, 3000));
}

#[test]
fn roles_do_not_depend_on_the_number_of_threads() {
    let scenario = Scenario::new(Motion::Waypoint, 3000, 1);
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut tracker = tracker(
            SteadySettings::default(),
            scenario.weights().into_iter().zip(scenario.plans(12)),
        );
        pool.install(|| tracker.advance_to(11.0).unwrap());
        tracker.take_changes()
    };
    assert_eq!(run(1), run(3));
}
