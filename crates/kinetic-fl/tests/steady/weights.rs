//! Costs and demands that change.

use fl_core::{Motion, Scenario};
use kinetic_fl::*;
use lifelike::{crowds, seeded};
use proptest::prelude::*;

use crate::{check, tracker, weights};

proptest! {
    #![proptest_config(seeded(24))]

    /// Clusters are convoys, so that weights also change within frames.
    #[test]
    fn the_invariant_holds_as_weights_change(crowd in crowds::<2>(1..40), speed in 0..30, every in 1..4_usize) {
        let node = |index: usize| {
            let (sin, cos) = (crowd.clusters[index] as f64).sin_cos();
            let velocity = Vector::from([cos, sin]) * crowd.length * f64::from(speed);
            let plan = FlightPlan::linear(0.0, crowd.points[index].into(), velocity).unwrap();
            (weights(crowd.costs[index], crowd.demands[index]), plan)
        };
        let mut nodes: Vec<_> = (0..crowd.points.len()).map(node).collect();
        let mut tracker = tracker(SteadySettings::default(), nodes.clone());
        for step in 1..8 {
            tracker.advance_to(step as f64).unwrap();
            for (index, (old, _)) in nodes.iter_mut().enumerate().step_by(every) {
                let [up, down] = [index + step, index * step].map(|it| [0.3, 1.1, 4.0][it % 3]);
                *old = weights(old.opening_cost() * up, old.demand() / down);
                tracker.set_weights(NodeId(index as u32), *old).unwrap();
            }
            check(&mut tracker, &nodes, SteadySettings::default());
        }
    }
}

#[test]
fn a_small_change_of_every_cost_leaves_every_tracker_its_roles() {
    let snapshot = Scenario::new(Motion::Waypoint, 200, 1).snapshot();
    let trackers: [Box<dyn Tracker<2>>; 3] = [
        Box::new(Steady::new(0.0, Default::default()).unwrap()),
        Box::new(Limited::new(0.0, Default::default()).unwrap()),
        Box::new(Kinetic::new(0.0).unwrap()),
    ];
    for mut tracker in trackers {
        for (node, &point) in snapshot.ids().zip(snapshot.points()) {
            tracker
                .insert(node, weights(200.0, 1.0), FlightPlan::stationary(point).unwrap())
                .unwrap();
        }
        tracker.advance_to(1.0).unwrap();
        let before = tracker.facilities();
        snapshot.ids().for_each(|node| tracker.set_weights(node, weights(201.0, 1.0)).unwrap());
        tracker.advance_to(2.0).unwrap();
        assert_eq!(tracker.facilities(), before);
    }
}
