//! Cost and steadiness on lifelike motion, where the limits alone would allow anything.

use fl_core::{Instance, Motion, Scenario};
use kinetic_fl::{Limited, LimitedSettings, Link, LinkChange, NodeId, Roles, Tracker, Weights};

const NODES: usize = 200;
const TICKS: u32 = 60;

/// The mean cost over that of a greedy solution without limits, the role changes, and the links.
fn run(nodes: usize, change: impl FnOnce(&mut LimitedSettings)) -> (f64, usize, Vec<LinkChange>) {
    let (scenario, mut settings) =
        (Scenario::new(Motion::Waypoint, nodes, 2), LimitedSettings::default());
    change(&mut settings);
    let (plans, weights) = (scenario.plans(TICKS as usize), scenario.weights());
    let mut tracker = Limited::new(0.0, settings).unwrap();
    for (id, (plan, &weights)) in (0..).zip(plans.iter().zip(&weights)) {
        tracker.insert(NodeId(id), weights, plan.clone()).unwrap();
    }
    let (mut ours, mut greedy) = (0.0, 0.0);
    for time in (1..TICKS).step_by(6).map(|tick| f64::from(tick) + 0.5) {
        tracker.advance_to(time).unwrap();
        let now =
            Instance::new(plans.iter().map(|it| it.position(time)).zip(weights.clone())).unwrap();
        for node in now.ids() {
            let facility = tracker.server(node).expect("all can be served");
            let apart = (now.points()[node.index()] - now.points()[facility.index()]).norm();
            ours += if facility == node { weights[node.index()].opening_cost() } else { apart };
        }
        greedy += greedy_cost(&now);
    }
    let changes = tracker.take_changes().iter().filter(|change| change.is_change()).count();
    (ours / greedy, changes, tracker.take_links())
}

/// Opens each node, by rising radius, that has no facility within twice that.
fn greedy_cost(instance: &Instance<2>) -> f64 {
    let (radii, points, mut order) =
        (instance.radii(), instance.points(), Vec::from_iter(instance.ids()));
    order.sort_by(|a, b| radii[a.index()].total_cmp(&radii[b.index()]));
    let mut open: Vec<NodeId> = Vec::new();
    for node in order {
        let is_far = |it: &NodeId| {
            (points[it.index()] - points[node.index()]).norm() > 2.0 * radii[node.index()]
        };
        open.extend(open.iter().all(is_far).then_some(node));
    }
    instance.cost(open).total()
}

#[test]
fn under_each_limit_it_is_steady_and_cheaper_than_greedy_without_any() {
    let limits: [fn(&mut LimitedSettings); 4] = [
        |_| (),
        |it| it.range = Some(30.0),
        |it| it.capacity = Some(18.0),
        |it| it.max_facilities = Some(6),
    ];
    for (index, limit) in limits.into_iter().enumerate() {
        let (ratio, changes, _) = run(NODES, limit);
        assert!(ratio < 0.97 && changes < 130, "limit {index}: {ratio} with {changes} changes");
    }
}

#[test]
fn a_review_leaves_no_link_to_given_facilities_much_longer_than_the_shortest() {
    let (plans, mut settings) =
        (Scenario::new(Motion::Groups, NODES, 4).plans(40), LimitedSettings::default());
    settings.roles = Roles::Given;
    let (mut tracker, mut worst) = (Limited::new(0.0, settings).unwrap(), 1.0f64);
    for (id, plan) in (0..).map(NodeId).zip(&plans) {
        tracker.insert(id, Weights::new(1.0, 1.0).unwrap(), plan.clone()).unwrap();
        tracker
            .assign(id, if id.0 % 9 == 0 { Link::new(id, None) } else { Link::default() })
            .unwrap();
    }
    for time in (0..40).map(f64::from) {
        tracker.advance_to(time).unwrap();
        let (before, facilities) = (tracker.counters().reviews, tracker.facilities());
        for node in (0..NODES)
            .filter(|node| node % 9 != 0 && tracker.counters().reviews > before)
            .collect::<Vec<_>>()
        {
            let apart = |other: &NodeId| {
                (plans[node].position(time) - plans[other.index()].position(time)).norm()
            };
            let shortest = facilities.iter().map(apart).fold(f64::INFINITY, f64::min);
            worst = worst.max(apart(&tracker.server(NodeId(node as u32)).unwrap()) / shortest);
        }
    }
    assert!(1.01 < worst && worst <= 1.0 / (1.0 - settings.switch_cost.share() / 2.0), "{worst}");
}

#[test]
fn links_do_not_depend_on_the_number_of_threads() {
    let links = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(1100, |it| (it.range, it.capacity) = (Some(35.0), Some(30.0))).2)
    };
    assert_eq!(links(1), links(3));
}
