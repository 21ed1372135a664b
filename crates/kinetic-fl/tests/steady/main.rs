//! `Steady` against brute force, on hostile input, and as users call it.

mod convoys;
mod crowds;
mod guarantee;
mod interface;
mod weights;
mod work;

use fl_core::Instance;
use kinetic_fl::{FlightPlan, NodeId, Steady, SteadySettings, Tracker, Weights};

fn weights(opening_cost: f64, demand: f64) -> Weights {
    Weights::new(opening_cost, demand).unwrap()
}

fn tracker<const D: usize>(
    settings: SteadySettings,
    nodes: impl IntoIterator<Item = (Weights, FlightPlan<D>)>,
) -> Steady<D> {
    let mut tracker = Steady::new(0.0, settings).unwrap();
    for (id, (weights, plan)) in (0..).zip(nodes) {
        tracker.insert(NodeId(id), weights, plan).unwrap();
    }
    tracker
}

/// Checks the invariant of a tracker that has `nodes`, numbered from 0.
fn check<const D: usize>(
    tracker: &mut Steady<D>,
    nodes: &[(Weights, FlightPlan<D>)],
    settings: SteadySettings,
) {
    tracker.audit().unwrap();
    let nodes: Vec<_> = (0..).map(NodeId).zip(nodes).collect();
    check_on_true_positions(tracker, &nodes, settings);
}

/// Checks the servers, and with few nodes the ratio, unless a lapse has been reported.
fn check_on_true_positions<const D: usize>(
    tracker: &mut Steady<D>,
    nodes: &[(NodeId, &(Weights, FlightPlan<D>))],
    settings: SteadySettings,
) {
    let (facilities, now) = (tracker.facilities(), tracker.now());
    if tracker.first_stretched().is_some() {
        return;
    }
    let instance = Instance::new(nodes.iter().map(|(_, it)| (it.1.position(now), it.0))).unwrap();
    let index = |node: &NodeId| nodes.iter().position(|it| it.0 == *node).unwrap();
    let open: Vec<_> = facilities.iter().map(index).collect();
    for ((node, _), point) in nodes.iter().zip(instance.points()) {
        let apart = |other: usize| (instance.points()[other] - point).norm();
        let nearest = open.iter().copied().map(apart).fold(f64::INFINITY, f64::min);
        assert_eq!(apart(index(&tracker.server(*node).unwrap())), nearest);
    }
    if (1..=8).contains(&nodes.len()) {
        let cost =
            |open: u32| instance.cost(instance.ids().filter(|id| open >> id.0 & 1 == 1)).total();
        let optimum = (1..1 << nodes.len()).map(cost).fold(f64::INFINITY, f64::min);
        let ours = cost(open.iter().map(|index| 1 << index).sum());
        assert!(ours <= settings.guaranteed_ratio() * optimum, "{ours} against {optimum}");
    }
}
