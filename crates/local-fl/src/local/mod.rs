//! Chapter 9: Algorithms 8 and 9.

mod announcement;

use std::ops::ControlFlow;

use fl_core::{Invariant, Level, NodeId, Weights};
use serde::{Deserialize, Serialize};

pub use announcement::LocalAnnouncement;

use crate::chance::draw;
use crate::radius::{FIRST_LOOK, find_radius};
use crate::{Conditions, Neighbour, Node, Reweigh, Rule, View};

/// The rule of chapter 9: a node changes its role whenever [`Invariant::BALLS`] fails at it.
///
/// Settled facilities cost at most 17 times the optimum, in any metric. A node looks no farther
/// than 16·f/d, for its opening cost f and demand d. An activation takes time linear in the nodes
/// within half its radius and the beacons within four times its radius.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Local {
    /// Algorithm 8 itself, for nodes that act one at a time on fresh announcements. It settles in
    /// two rounds per distinct radius. Nodes that act together can flip for ever.
    Sequential,
    /// Algorithm 8 with random lots that break ties. It settles with probability 1 also when nodes
    /// act together and messages are lost or late, so this is the one for a [`Peer`](crate::Peer).
    Concurrent,
}

impl Local {
    /// `Sequential` if `conditions` keep to the model of the thesis, and otherwise `Concurrent`.
    pub fn suited_to(conditions: &Conditions) -> Self {
        if conditions.are_sequential() { Self::Sequential } else { Self::Concurrent }
    }
}

impl Rule for Local {
    type Announcement = LocalAnnouncement;
    type Node = LocalNode;

    fn start(&self, id: NodeId, weights: Weights, seed: u64) -> LocalNode {
        let widest = Level::paying(weights.opening_cost(), weights.demand()).length();
        let guess = if widest.is_finite() { widest * FIRST_LOOK } else { 1.0 };
        let radius = Level::covering(guess).shifted(Invariant::BALLS.shift());
        let chance = draw([seed, id.0.into()]);
        LocalNode { rule: *self, weights, radius, status: Status::Client, chance }
    }
}

/// A node that follows [`Local`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalNode {
    rule: Local,
    weights: Weights,
    radius: Level,
    #[serde(rename = "stage")]
    status: Status,
    /// The random state, whose lowest bits are the lot.
    chance: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Stage")]
enum Status {
    Client,
    /// A client that no facility covers, and that has said so.
    Candidate,
    Facility,
}

impl LocalNode {
    /// The largest base level that the node can have.
    fn widest(&self) -> Level {
        Level::paying(self.weights.opening_cost(), self.weights.demand())
    }

    /// Algorithm 9.
    fn measure(&self, view: &mut impl View<LocalAnnouncement>) -> Level {
        let (cost, shift) = (self.weights.opening_cost(), Invariant::BALLS.shift());
        let looks = (self.radius.shifted(-shift).length(), self.widest().length());
        let base = find_radius(view, self.weights.demand(), looks, |clients| {
            Invariant::BALLS.radius(cost, clients.iter().copied()).shifted(-shift).length()
        });
        Level::covering(base).shifted(shift)
    }

    fn lot(&self) -> Option<u16> {
        (self.rule == Local::Concurrent).then_some(self.chance as u16)
    }

    fn as_facility(&mut self, view: &mut impl View<LocalAnnouncement>) -> Status {
        let (own, mut tied, mut must_close) = ((self.radius, self.lot()), false, false);
        view.facilities(
            self.sight(),
            until(&mut must_close, |distance, says| {
                let crowds = Invariant::crowds(own.0, says.radius(), distance);
                let other = (says.radius(), says.lot());
                tied |= crowds && other == own;
                crowds && (own.1.is_none() || other < own)
            }),
        );
        while tied && !must_close && self.lot() == own.1 {
            self.chance = draw([self.chance]);
        }
        if must_close { Status::Client } else { Status::Facility }
    }

    fn as_client(&self, view: &mut impl View<LocalAnnouncement>) -> Status {
        let (own, mut is_covered) = ((self.radius, self.lot()), false);
        let covers =
            |distance, says: &LocalAnnouncement| Invariant::covers(own.0, says.radius(), distance);
        view.facilities(self.sight(), until(&mut is_covered, covers));
        if is_covered {
            return Status::Client;
        }
        if self.rule == Local::Sequential {
            return Status::Facility;
        }
        // It says that it will open, and then lets those go first that would make it close again.
        let mut waits = self.status == Status::Client;
        if !waits {
            view.beacons(
                self.sight() / 2.0,
                until(&mut waits, |distance, says| {
                    Invariant::crowds(own.0, says.radius(), distance)
                        && (says.radius(), says.lot()) < own
                }),
            );
        }
        if waits { Status::Candidate } else { Status::Facility }
    }
}

/// A visitor that stops at the first neighbour that passes `test`, and sets `found` if one does.
fn until(
    found: &mut bool,
    mut test: impl FnMut(f64, &LocalAnnouncement) -> bool,
) -> impl FnMut(Neighbour<'_, LocalAnnouncement>) -> ControlFlow<()> {
    move |other| {
        *found = test(other.distance, other.says);
        if *found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Reweigh for LocalNode {
    fn set_weights(&mut self, weights: Weights) {
        self.weights = weights;
    }
}

impl Node for LocalNode {
    type Announcement = LocalAnnouncement;

    /// Algorithm 8.
    fn step(&mut self, view: &mut impl View<LocalAnnouncement>) {
        self.radius = self.measure(view);
        self.status = match self.status {
            Status::Facility => self.as_facility(view),
            Status::Client | Status::Candidate => self.as_client(view),
        };
    }

    fn announcement(&self) -> LocalAnnouncement {
        let lot = self.lot().filter(|_| self.status != Status::Client);
        LocalAnnouncement::new(
            self.status == Status::Facility,
            self.radius,
            self.weights.demand(),
            lot,
        )
    }

    fn view_radius(&self) -> f64 {
        4.0 * self.widest().shifted(Invariant::BALLS.shift()).length()
    }

    fn sight(&self) -> f64 {
        (4.0 * self.radius.length()).min(self.view_radius())
    }

    fn is_busy(&self) -> bool {
        false
    }

    fn corrupt(&mut self, seed: u64) {
        let pick = |field: u64, choices: u64| draw([seed, field]) % choices;
        self.radius = Level::new(self.radius.exponent() + pick(0, 9) as i32 - 4);
        self.status = [Status::Client, Status::Candidate, Status::Facility][pick(1, 3) as usize];
        // Few lots, so that ties occur, but a random state of its own.
        self.chance = draw([seed]) << u16::BITS | pick(2, 4);
    }
}
