//! Priced local search, by nodes that agree on each move with the nodes that it can affect.

mod announcement;
mod appraisal;
mod bid;
mod bound;
mod fault;
#[cfg(test)]
mod tests;
mod unbound;

use fl_core::{NodeId, Service, SwitchCost, Weights};
use serde::{Deserialize, Serialize};

pub use announcement::SteadyAnnouncement;
use bid::Bid;

use crate::chance::draw;
use crate::{LocalError, Node, Rule, View};

/// The reach that a node picks, in Mettu-Plaxton radii.
const REACH: f64 = 2.25;
/// It keeps its reach while that stays in this band. Above 2, no settled node is left unserved.
const REACH_BAND: std::ops::RangeInclusive<f64> = 2.05..=2.5;

/// No radius is longer, and no two places are this far apart. A node without demand acts as if it
/// had just enough for this radius, which is too little to show in any cost.
const LONGEST_RADIUS: f64 = 1e120;
/// A lower opening cost counts as none, because its radius could underflow.
const NEGLIGIBLE_COST: f64 = 1e-150;

/// The rule that opens, closes or hands over a facility when that gains more than its price.
///
/// In any metric, settled facilities cost at most [`SwitchCost::ratio`] times the optimum. The
/// nodes settle from any state, in any fair order of activation, together or not, and with lost or
/// late messages. A node looks, and needs to be heard, within 2.5 Mettu-Plaxton radii. That is at
/// most 2.5·f/d, for its opening cost f and demand d. An activation takes time linear in the nodes
/// that it hears.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LocalSteady {
    switch_cost: SwitchCost,
    #[serde(deserialize_with = "checked_range")]
    range: Option<f64>,
}

impl LocalSteady {
    /// The rule with this price for a role change.
    pub fn new(switch_cost: SwitchCost) -> Self {
        Self { switch_cost, range: None }
    }

    /// Limits every node's view to `range`, as a radio does. The nodes still settle, each within
    /// `range` of a facility. The bound on the cost holds if `range` is at least 2.5 Mettu-Plaxton
    /// radii at every node.
    ///
    /// # Errors
    /// If `range` is not above 0 and at most 1e100.
    pub fn with_range(self, range: f64) -> Result<Self, LocalError> {
        if range > 0.0 && geom::in_range(range) {
            Ok(Self { range: Some(range), ..self })
        } else {
            Err(LocalError::Range(range))
        }
    }

    fn range(&self) -> f64 {
        self.range.unwrap_or(f64::INFINITY)
    }
}

fn checked_range<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    let range = Option::deserialize(from)?;
    let checked = range.map(|range| LocalSteady::default().with_range(range)).transpose();
    checked.map(|_| range).map_err(serde::de::Error::custom)
}

impl Rule for LocalSteady {
    type Announcement = SteadyAnnouncement;
    type Node = SteadyNode;

    fn start(&self, id: NodeId, weights: Weights, seed: u64) -> SteadyNode {
        let seed = draw([seed, id.0.into()]);
        let says = SteadyAnnouncement {
            is_facility: false,
            reach: 0.0,
            server: None,
            service: Service { demand: weights.demand(), nearest: 0.0, second: 0.0 },
            closing_gain: None,
            stance: None,
        };
        let serial = seed as u32;
        SteadyNode {
            rule: *self,
            id,
            weights,
            seed,
            serial,
            horizon: 0.0,
            is_hopeful: true,
            obstacle: None,
            says,
        }
    }
}

/// A node that follows [`LocalSteady`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SteadyNode {
    rule: LocalSteady,
    id: NodeId,
    weights: Weights,
    seed: u64,
    /// That of its next bid.
    serial: u32,
    /// Its reach before the radio range cuts it short.
    horizon: f64,
    /// Whether its last appraisal found a move that gains.
    is_hopeful: bool,
    /// A higher bid that keeps it from bidding, and a node that is bound to that bid.
    obstacle: Option<(Bid, NodeId)>,
    says: SteadyAnnouncement,
}

impl SteadyNode {
    /// A node that costs nothing to open is always a facility.
    fn is_free(&self) -> bool {
        self.weights.opening_cost() < NEGLIGIBLE_COST
    }

    fn demand(&self) -> f64 {
        self.weights.demand().max(self.weights.opening_cost() / LONGEST_RADIUS)
    }

    /// Its Mettu-Plaxton radius when it is alone, which is its longest.
    fn lone_radius(&self) -> f64 {
        if self.is_free() { 0.0 } else { self.weights.opening_cost() / self.demand() }
    }
}

impl Node for SteadyNode {
    type Announcement = SteadyAnnouncement;

    fn step(&mut self, view: &mut impl View<SteadyAnnouncement>) {
        let was_bound = self.says.stance.is_some();
        self.says.stance = self.says.stance.and_then(|stance| self.step_bound(stance, view));
        if self.says.stance.is_none() {
            self.says.stance = self.step_unbound(was_bound, view);
        }
    }

    fn announcement(&self) -> SteadyAnnouncement {
        self.says
    }

    fn view_radius(&self) -> f64 {
        (REACH_BAND.end() * self.lone_radius()).min(self.rule.range())
    }

    fn sight(&self) -> f64 {
        self.says.reach.min(self.view_radius())
    }

    fn is_busy(&self) -> bool {
        self.says.claim().is_some()
    }

    fn corrupt(&mut self, seed: u64) {
        self.scramble(seed);
    }
}
