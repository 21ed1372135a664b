//! The view and the price of a role change in a launched swarm, where the flags leave them open.

use anyhow::Result;
use fl_core::{Instance, Invariant, Level, NodeId, SwitchCost, Weights};
use geoassign::Limits;
use geom::MAX_MAGNITUDE;
use local_fl::{Local, Node, Rule};
use serde_json::{Value, json};

use super::{Arguments, Method};
use crate::roles::check_range;

/// The default price of a role change among nodes that never move. A higher one would have no motion
/// to ride out, and would only end the search sooner.
const SWITCH_COST_AT_REST: f64 = 0.05;

pub struct Terms {
    pub method: String,
    pub weights: Vec<Weights>,
    pub view: f64,
    pub switch_cost: SwitchCost,
    pub limits: Limits,
    /// The cost of the nodes that have none in the file.
    common_cost: Option<f64>,
}

impl Terms {
    /// `instances` are the nodes at typical instants. One alone means that nothing moves.
    pub fn new(
        (weights, common_cost): (&[Weights], Option<f64>),
        instances: &[Instance<3>],
        arguments: &Arguments,
    ) -> Result<Self> {
        let needed = match (arguments.method, instances) {
            (Some(Method::Local), [only]) => 4.0 * largest(power_of_two_radii(only)),
            // The invariant must hold between those instants too, where a node may be alone.
            (Some(Method::Local), _) => largest(
                weights
                    .iter()
                    .map(|&weights| Local::Concurrent.start(NodeId(0), weights, 0).view_radius()),
            ),
            _ => 3.0 * largest(instances.iter().flat_map(Instance::radii)),
        };
        let heard = |length: f64| length.clamp(MAX_MAGNITUDE.recip(), MAX_MAGNITUDE);
        let mut limits = Limits::default();
        (limits.range, limits.backup) = (arguments.range.map(heard), arguments.backup);
        let view = arguments.view.or(limits.range).unwrap_or(heard(needed));
        check_range(limits.range, view, arguments.method == Some(Method::Local))?;
        let usual = match instances {
            [_] => SwitchCost::new(SWITCH_COST_AT_REST)?,
            _ => SwitchCost::default(),
        };
        let switch_cost = arguments.switch_cost.unwrap_or(usual);
        let method = arguments.method_name(Method::LocalSteady);
        Ok(Self { method, weights: weights.to_vec(), view, switch_cost, limits, common_cost })
    }

    /// The fields that summary.json starts with.
    pub fn summary(&self) -> Value {
        let Self { method, weights, view, common_cost, .. } = self;
        let mut fields = json!({"method": method, "nodes": weights.len(), "view": view, "opening_cost": common_cost});
        if let Some(range) = self.limits.range {
            (fields["range"], fields["backup"]) = (json!(range), json!(self.limits.backup));
        }
        fields
    }

    /// The flags that give a node the limits.
    pub fn limit_flags(&self) -> impl Iterator<Item = String> {
        let range = self.limits.range.map(|range| format!("--range={range:?}"));
        range.into_iter().chain(self.limits.backup.then(|| "--backup".into()))
    }

    pub fn describe(&self) -> String {
        let cost = self.common_cost.map(|cost| format!(" --cost {cost:?}")).unwrap_or_default();
        let limits: String = self.limit_flags().map(|flag| format!(" {flag}")).collect();
        let (count, Self { method, view, .. }) = (self.weights.len(), self);
        format!("Processes: {count}, with --method {method} --view {view:?}{cost}{limits}")
    }
}

fn power_of_two_radii(instance: &Instance<3>) -> impl Iterator<Item = f64> {
    let points = instance.points();
    let distance = |a: NodeId, b: NodeId| geom::distance(&points[a.index()], &points[b.index()]);
    Invariant::BALLS.radii(instance.weights(), distance).into_iter().map(Level::length)
}

fn largest(lengths: impl Iterator<Item = f64>) -> f64 {
    lengths.fold(0.0, f64::max)
}
