//! Random histories, checked between events against the audit and the true optimum.

use std::collections::BTreeMap;

use fl_core::{Motion, Scenario};
use kinetic_fl::*;
use proptest::prelude::*;

use crate::{check_on_true_positions, tracker, weights};

#[derive(Clone, Debug)]
struct Step {
    action: u8,
    node: u32,
    weights: Weights,
    /// Position, velocity, and the quadratic and cubic terms.
    terms: [[f64; 3]; 4],
    degree: usize,
    wait: f64,
}

fn steps(nodes: u32, most: usize, reach: f64) -> impl Strategy<Value = Vec<Step>> {
    let value = |limit: f64| {
        prop_oneof![(-2..3).prop_map(move |k| f64::from(k) * limit / 2.0), -limit..limit]
    };
    let term = move |limit| [value(limit), value(limit), value(limit)];
    let cost = prop_oneof![1 => Just(0.0), 12 => Just(4.0), 12 => 0.5..40.0];
    let demand = prop_oneof![1 => Just(0.0), 6 => Just(1.0), 6 => 0.1..5.0];
    let terms = [term(reach), term(1.0), term(0.1), term(0.01)];
    let wait = prop_oneof![4 => Just(0.0), 1 => Just(1.0), 2 => 0.0..1.5];
    let step = (0..10u8, 0..nodes, cost, demand, terms, 0..4usize, wait).prop_map(
        |(action, node, cost, demand, terms, degree, wait)| Step {
            action,
            node,
            weights: weights(cost, demand),
            terms,
            degree,
            wait,
        },
    );
    prop::collection::vec(step, 0..most)
}

fn settings() -> impl Strategy<Value = SteadySettings> {
    let varied = (prop_oneof![Just(0.0), 0.0..0.5], 0.02..0.125, prop_oneof![Just(0.0), 0.0..3.0]);
    let varied = varied.prop_map(|(share, leash, look_ahead)| {
        let mut settings = SteadySettings::default();
        (settings.switch_cost, settings.leash) = (SwitchCost::new(share).unwrap(), leash);
        settings.look_ahead = look_ahead;
        settings
    });
    prop_oneof![Just(SteadySettings::default()), varied]
}

type Model<const D: usize> = BTreeMap<NodeId, (Weights, FlightPlan<D>)>;

fn apply<const D: usize>(step: &Step, tracker: &mut Steady<D>, model: &mut Model<D>) {
    let (node, now) = (NodeId(step.node), tracker.now());
    let mut terms = step.terms.map(|term| Vector::<D>::from_fn(|axis, _| term[axis]));
    let plan = |terms: &[Vector<D>]| FlightPlan::polynomial(now, &terms[..=step.degree]).unwrap();
    let Some((_, old)) = model.get_mut(&node) else {
        model.insert(node, (step.weights, plan(&terms)));
        return tracker.insert(node, step.weights, plan(&terms)).unwrap();
    };
    match step.action {
        0 | 1 => {
            model.remove(&node);
            tracker.remove(node).unwrap();
        }
        2 => {
            *old = plan(&terms);
            tracker.jump(node, old.clone()).unwrap();
        }
        3 | 4 => {
            let position = old.position(now) + 0.2 * terms[1];
            *old = FlightPlan::stationary(position).unwrap();
            tracker.report_position(node, position).unwrap();
        }
        5 | 6 => {
            let here = old.position(now);
            let stops = [here, here + 0.3 * terms[1], here + 0.1 * terms[0], here];
            *old = FlightPlan::through((0..).map(|k| now + 0.7 * f64::from(k)).zip(stops)).unwrap();
            tracker.set_plan(node, old.clone()).unwrap();
        }
        _ => {
            terms[0] = old.position(now).coords;
            *old = plan(&terms);
            tracker.set_plan(node, old.clone()).unwrap();
        }
    }
}

/// Replays `steps`, and after each wait checks the invariant, the log and the servers. With few
/// nodes it checks the ratio too.
fn replay<const D: usize>(settings: SteadySettings, steps: &[Step]) {
    let (mut tracker, mut model) = (Steady::<D>::new(0.0, settings).unwrap(), Model::new());
    let (mut roles, mut was_free) = (BTreeMap::new(), false);
    for step in steps {
        apply(step, &mut tracker, &mut model);
        if step.wait == 0.0 && step.node % 3 > 0 {
            continue;
        }
        let now = tracker.now() + step.wait;
        tracker.advance_to(now).unwrap();
        tracker.audit().unwrap();
        for change in tracker.take_changes() {
            assert_eq!(
                roles.insert(change.node, change.role).unwrap_or(Role::Absent),
                change.before
            );
        }
        assert!(roles.iter().all(|(&node, &role)| tracker.role(node) == role));

        let nodes: Vec<_> = model.iter().map(|(&node, entry)| (node, entry)).collect();
        check_on_true_positions(&mut tracker, &nodes, settings);
        // Only a free facility can have a leash of no length.
        was_free |= model.values().any(|entry| entry.0.opening_cost() == 0.0);
        assert!(was_free || tracker.first_stretched().is_none());
    }
}

proptest! {
    #![proptest_config(lifelike::seeded(48))]

    #[test]
    fn the_cost_is_within_the_ratio_at_any_instant(settings in settings(), steps in steps(8, 40, 6.0)) {
        replay::<1>(settings, &steps);
        replay::<2>(settings, &steps);
        replay::<3>(settings, &steps);
    }

    #[test]
    fn the_invariant_holds_among_many_cells(settings in settings(), steps in steps(70, 140, 20.0)) {
        replay::<1>(settings, &steps[..steps.len() / 2]);
        replay::<2>(settings, &steps);
    }
}

#[test]
fn the_default_ratio_is_under_six() {
    assert!((5.8..5.9).contains(&SteadySettings::default().guaranteed_ratio()));
}

#[test]
fn the_invariant_holds_in_the_scenarios_and_in_large_cells() {
    let mut costly = Scenario::new(Motion::Waypoint, 1500, 4);
    costly.typical = weights(40_000.0, 1.0);
    let [groups, drifting] =
        [Motion::Groups, Motion::GaussMarkov].map(|motion| Scenario::new(motion, 400, 1));
    for scenario in [groups, drifting, Scenario::mixed(400, 2), costly] {
        let mut tracker = tracker(
            SteadySettings::default(),
            scenario.weights().into_iter().zip(scenario.plans(40)),
        );
        for step in 0..30 {
            tracker.advance_to(1.37 * f64::from(step)).unwrap();
            tracker.audit().unwrap();
        }
    }
}
