//! Groups that travel together, and nodes that are fast beside their leash.

use kinetic_fl::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{check, tracker, weights};

const MINUTE: f64 = 60.0;

fn by_the_minute() -> SteadySettings {
    let mut settings = SteadySettings::default();
    settings.tick = MINUTE;
    settings
}

/// `nodes` nodes in a 200 m square that goes at 25 m/s, and turns by `turn` at each of 40 fixes.
fn convoy(nodes: u64, start: [f64; 2], heading: f64, turn: f64) -> Vec<FlightPlan<2>> {
    let mut random = Pcg64::seed_from_u64(nodes);
    let path = |_| {
        let mut place = Point::from(start.map(|at| at + random.random_range(0.0..200.0)));
        let fixes = (0..40).map(f64::from).map(|fix| {
            let (sin, cos) = (heading + fix * turn).sin_cos();
            let next = place + Vector::from([cos, sin]) * 25.0 * MINUTE;
            (fix * MINUTE, std::mem::replace(&mut place, next))
        });
        FlightPlan::through(fixes).unwrap()
    };
    (0..nodes).map(path).collect()
}

/// The events a fix, with the invariant checked on the way.
fn events_a_fix(cost: f64, plans: &[FlightPlan<2>]) -> f64 {
    let nodes = plans.iter().map(|plan| (weights(cost, 1.0), plan.clone()));
    let mut tracker = tracker(by_the_minute(), nodes);
    for step in 0..=30 {
        tracker.advance_to(f64::from(step) * 1.3 * MINUTE).unwrap();
        tracker.audit().unwrap();
    }
    assert_eq!(tracker.first_stretched(), None);
    tracker.counters().events as f64 / (40 * plans.len()) as f64
}

#[test]
fn a_rigid_group_has_few_events_at_any_opening_cost() {
    for cost in [1e-6, 10.0, 600.0, 1e5] {
        let events = events_a_fix(cost, &convoy(300, [0.0; 2], 0.3, 0.2));
        assert!(events < 0.2, "{events} at a cost of {cost}");
    }
}

#[test]
fn convoys_that_part_and_pass_nodes_at_rest_have_few_events() {
    let buoys = (0..5).map(|buoy| Point::from([9000.0 * f64::from(buoy), 100.0]));
    let mut plans: Vec<_> = buoys.map(|place| FlightPlan::stationary(place).unwrap()).collect();
    plans.extend(convoy(150, [0.0; 2], 0.0, 0.0));
    plans.extend(convoy(100, [0.0, 3000.0], 1.0, 0.02));
    plans.extend(convoy(50, [-3000.0, 0.0], 3.0, -0.02));
    for cost in [1e-3, 600.0] {
        let events = events_a_fix(cost, &plans);
        assert!(events < 3.0, "{events} at a cost of {cost}");
    }
}

#[test]
fn a_rigid_group_on_a_curve_has_few_events() {
    let curved = |plan: FlightPlan<2>| {
        let terms = [plan.position(0.0).coords, [25.0, 0.0].into(), [-0.01, 0.02].into()];
        FlightPlan::polynomial(0.0, &terms).unwrap()
    };
    let plans: Vec<_> = convoy(100, [0.0; 2], 0.0, 0.0).into_iter().map(curved).collect();
    assert!(events_a_fix(600.0, &plans) < 0.2);
}

/// The nodes of a convoy, as a formation that wheels round a point `radius` away.
fn wheeling(plans: Vec<FlightPlan<2>>, radius: f64, turn: f64) -> Vec<FlightPlan<2>> {
    let wheel = |plan: FlightPlan<2>| {
        let (start, centre) = (plan.position(0.0), Point::from([100.0 - radius, 100.0]));
        let fixes = (0..40).map(f64::from).map(|fix| {
            let ((sin, cos), arm) = ((fix * turn).sin_cos(), start - centre);
            (fix * MINUTE, centre + arm * cos + Vector::from([-arm.y, arm.x]) * sin)
        });
        FlightPlan::through(fixes).unwrap()
    };
    plans.into_iter().map(wheel).collect()
}

#[test]
fn a_rigid_group_that_turns_has_few_events() {
    for (cost, radius, turn) in [(600.0, 15e3, 0.1), (600.0, 0.0, -0.2), (1e-3, 3e4, 0.05)] {
        let mut plans = wheeling(convoy(200, [0.0; 2], 0.0, 0.0), radius, turn);
        let alone = events_a_fix(cost, &plans);
        plans.extend(convoy(50, [4000.0, 0.0], 0.0, 0.0));
        let in_company = events_a_fix(cost, &plans);
        assert!(alone < 1.0 && in_company < 3.0, "{alone} and {in_company} at a cost of {cost}");
    }
}

#[test]
fn a_rigid_group_that_reports_fix_by_fix_has_at_most_three_events_a_fix() {
    let plans = convoy(300, [0.0; 2], 0.0, 0.4);
    let mut tracker = Steady::new(0.0, by_the_minute()).unwrap();
    for fix in 0..39 {
        let time = f64::from(fix) * MINUTE;
        tracker.advance_to(time).unwrap();
        for (node, path) in (0..).map(NodeId).zip(&plans) {
            let plan = FlightPlan::linear(time, path.position(time), path.velocity(time)).unwrap();
            match fix {
                0 => tracker.insert(node, weights(600.0, 1.0), plan).unwrap(),
                _ => tracker.set_plan(node, plan).unwrap(),
            }
        }
    }
    tracker.audit().unwrap();
    assert!(tracker.counters().events <= 3 * 39 * 300, "{:?}", tracker.counters());
}

#[test]
fn nodes_join_and_leave_a_convoy_without_breaking_it_up() {
    let plans = convoy(300, [0.0; 2], 0.0, 0.1);
    let first = plans[..100].iter().map(|plan| (weights(600.0, 1.0), plan.clone()));
    let mut tracker = tracker(by_the_minute(), first);
    for node in 100..300 {
        tracker.advance_to(f64::from(node) * 7.0).unwrap();
        tracker.insert(NodeId(node), weights(600.0, 1.0), plans[node as usize].clone()).unwrap();
        tracker.remove(NodeId(node - 100)).unwrap();
    }
    tracker.audit().unwrap();
    assert!(tracker.counters().events < 300, "{:?}", tracker.counters());
}

#[test]
fn ships_that_part_between_hourly_fixes_stay_within_the_ratio() {
    let mut settings = SteadySettings::default();
    settings.tick = 3600.0;
    let ship = |to: f64| FlightPlan::through([(0.0, [0.0].into()), (3600.0, [to].into())]).unwrap();
    let nodes = [2e4, -2e4].map(|to| (weights(10.0, 1.0), ship(to)));
    let mut tracker = tracker(settings, nodes.clone());
    for step in 0..200 {
        tracker.advance_to(1e-3 * 1.08f64.powi(step)).unwrap();
        check(&mut tracker, &nodes, settings);
    }
    assert_eq!(tracker.first_stretched(), None);
}

#[test]
fn a_free_facility_with_a_far_client_has_a_long_leash() {
    let [hub, client] = [(0.0, [0.0, 0.0], [1.0, 0.0]), (1e6, [0.0, 100.0], [-1.0, 0.0])].map(
        |(cost, place, speed)| {
            (weights(cost, 1.0), FlightPlan::linear(0.0, place.into(), speed.into()).unwrap())
        },
    );
    let mut tracker = tracker(SteadySettings::default(), [hub, client]);
    tracker.advance_to(1000.0).unwrap();
    assert!(tracker.counters().events < 200 && tracker.first_stretched().is_none());
}

#[test]
fn a_jump_between_two_times_of_the_clock_is_reported() {
    let fixes = [(0.0, 0.0), (1.0, 0.0), (1f64.next_up(), 1e6)];
    let jump = FlightPlan::through(fixes.map(|(time, x)| (time, Point::from([x])))).unwrap();
    let nodes = [FlightPlan::stationary([0.1].into()).unwrap(), jump];
    let mut tracker = tracker(SteadySettings::default(), nodes.map(|it| (weights(1.0, 1.0), it)));
    tracker.advance_to(1.001).unwrap();
    assert_eq!(tracker.facilities().len(), 2);
    assert_eq!(tracker.first_stretched(), Some((1.0, NodeId(1))));
}

#[test]
fn endless_events_are_cut_short_and_reported() {
    // Two tight pairs race along and slowly drift apart. No frame suits both, and neither is far
    // enough from the other for one of its own.
    let nodes = [0.0, 0.0, 1e-6, 1e-6].map(|y| {
        (weights(1e-9, 1.0), FlightPlan::linear(0.0, [0.0, y].into(), [1.0, y].into()).unwrap())
    });
    let mut tracker = tracker::<2>(SteadySettings::default(), nodes);
    tracker.advance_to(100.0).unwrap();
    let counters = tracker.counters();
    assert!(counters.stretched > 0 && counters.events < 4 * 30_000, "{counters:?}");
}
