//! Priced local search, by nodes that agree on each move with the nodes that it can affect.

mod announcement;
mod appraisal;
mod backup;
mod bid;
mod bound;
mod cover;
mod fault;
mod patience;
#[cfg(test)]
mod tests;
mod unbound;

use fl_core::{NodeId, Service, SwitchCost, Weights};
use serde::{Deserialize, Serialize};

pub use announcement::SteadyAnnouncement;
pub use backup::{BackupAnnouncement, BackupNode, SteadyBackup};
use bid::Bid;
use cover::Cover;
use patience::Patience;

use crate::chance::draw;
use crate::error::checked_range;
use crate::{LocalError, Node, Reweigh, Rule, View};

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
/// On good links and in any metric, settled facilities cost at most [`SwitchCost::ratio`] times the
/// optimum. The nodes settle from any state, in any fair order of activation, together or not, and
/// with lost or late messages. A node looks within 2.5 Mettu-Plaxton radii, which is at most
/// 2.5·f/d for its opening cost f and demand d. It must hear, and be heard by, the nodes that it
/// looks at and those that look at it. An activation takes time linear in the nodes that it hears.
///
/// On any links at all, a [`Peer`](crate::Peer) that steps at least ten times in an expiry keeps to
/// the following, to within a step or two:
///
/// - A client that has heard no facility in its view for three expiries opens.
/// - It is bound to no bid for more than three expiries.
/// - Its role comes to rest, if the links that work lose nothing and no distance changes.
///
/// The bound on the cost needs every bid to be answered within a quarter of an expiry, and no node to open
/// four times while the distances in its reach stay the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LocalSteady {
    switch_cost: SwitchCost,
    #[serde(deserialize_with = "read_range")]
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
        Ok(Self { range: Some(checked_range(range)?), ..self })
    }

    /// The same as [`with_range`](Self::with_range), where each client also needs a second facility
    /// within `range`.
    ///
    /// # Errors
    /// If `range` is not above 0 and at most 1e100.
    pub fn with_backup(self, range: f64) -> Result<SteadyBackup, LocalError> {
        self.with_range(range).map(SteadyBackup)
    }

    fn range(&self) -> f64 {
        self.range.unwrap_or(f64::INFINITY)
    }
}

fn read_range<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    Option::deserialize(from)?.map(checked_range).transpose().map_err(serde::de::Error::custom)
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
            cover: None,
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
            patience: Patience::default(),
        }
    }
}

/// A node that follows [`LocalSteady`]. Its timers are neither serialised nor compared.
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
    #[serde(skip)]
    patience: Patience,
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

impl Reweigh for SteadyNode {
    fn set_weights(&mut self, weights: Weights) {
        if std::mem::replace(&mut self.weights, weights) != weights {
            self.is_hopeful = true;
            self.patience.forget_openings();
            self.says.cover.iter_mut().for_each(|cover| cover.penalty = Cover::penalty(weights));
        }
    }
}

impl Node for SteadyNode {
    type Announcement = SteadyAnnouncement;

    fn step(&mut self, view: &mut impl View<SteadyAnnouncement>) {
        let (before, lapse) = (self.says, view.lapse());
        if let Some(lapse) = lapse {
            self.wait(lapse, view);
        }
        self.says.stance = self.says.stance.and_then(|stance| self.step_bound(stance, view));
        if self.says.stance.is_none() {
            self.says.stance = self.step_unbound(before.stance.is_some(), view);
        }
        if lapse.is_some() {
            self.take_stock(&before, view);
        }
    }

    fn announcement(&self) -> SteadyAnnouncement {
        self.says
    }

    fn view_radius(&self) -> f64 {
        match self.says.cover {
            Some(_) => self.rule.range(),
            None => (REACH_BAND.end() * self.lone_radius()).min(self.rule.range()),
        }
    }

    fn sight(&self) -> f64 {
        self.says.reach.min(self.view_radius())
    }

    fn is_busy(&self) -> bool {
        self.says.claim().is_some_and(|bid| !bid.is_retry()) || self.patience.is_lacking()
    }

    fn corrupt(&mut self, seed: u64) {
        self.scramble(seed);
    }
}
