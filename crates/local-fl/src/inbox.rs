//! What one node has heard, and when that expires.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

use fl_core::{NodeId, Role};
use serde::{Deserialize, Serialize};

use crate::{Announcement, Neighbour, View};

/// For how many expiries a silent node's last sequence number is kept, so that a copy of an old
/// message does not bring the node back.
const REMEMBERED: f64 = 8.0;
/// Loss lengthens the expiry of a link at most so many times.
pub(crate) const MOST_STRETCH: f64 = 3.0;
/// A link's loss is averaged over about so many messages. No gap counts for more than that, so that
/// one outage does not pass for steady loss.
const AVERAGED: u64 = 8;

/// A heartbeat.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message<A> {
    /// The sender.
    pub from: NodeId,
    /// Rises with each restart of the sender.
    pub incarnation: u64,
    /// Rises with each message of one incarnation.
    pub sequence: u64,
    /// The sender's announcement, or `None` if it is leaving.
    pub says: Option<A>,
}

/// Why a [`Peer`](crate::Peer) ignored a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Dropped {
    /// It bears the peer's own id.
    #[error("the message bears this node's own id")]
    Own,
    /// The same message came before.
    #[error("the message has arrived before")]
    Repeated,
    /// A later message of its sender came before.
    #[error("a later message of the sender has arrived before")]
    Stale,
    /// The distance is negative, infinite or NaN.
    #[error("the distance to the sender is negative, infinite or NaN")]
    Distance,
}

/// The latest message of each neighbour, as the [`View`] of a node on a real or simulated radio.
#[derive(Clone, Debug)]
pub(crate) struct Inbox<A> {
    heard: BTreeMap<NodeId, Heard<A>>,
    expiry: Duration,
    /// The time of the latest activation.
    clock: Option<Duration>,
    lapse: f64,
}

#[derive(Clone, Debug)]
struct Heard<A> {
    message: Message<A>,
    distance: f64,
    at: Duration,
    /// How many messages the neighbour has lately sent for each that arrived.
    tries: f64,
}

impl<A: Announcement> Inbox<A> {
    pub fn new(expiry: Duration) -> Self {
        Self { heard: BTreeMap::new(), expiry, clock: None, lapse: 0.0 }
    }

    /// Returns whether the message changes what the view shows.
    pub fn receive(
        &mut self,
        message: Message<A>,
        distance: f64,
        now: Duration,
    ) -> Result<bool, Dropped> {
        if !is_distance(distance) {
            return Err(Dropped::Distance);
        }
        let fresh = Heard { message, distance, at: now, tries: 1.0 };
        let Some(known) = self.heard.get_mut(&message.from) else {
            self.heard.insert(message.from, fresh);
            return Ok(true);
        };
        let version = |message: &Message<A>| (message.incarnation, message.sequence);
        if version(&known.message) == version(&message) {
            return Err(Dropped::Repeated);
        } else if version(&known.message) > version(&message) {
            return Err(Dropped::Stale);
        }
        let is_restarted = known.message.incarnation != message.incarnation;
        let gap = if is_restarted { 1 } else { message.sequence - known.message.sequence };
        let tries = known.tries + (gap.min(AVERAGED) as f64 - known.tries) / AVERAGED as f64;
        let is_news = (known.message.says, known.distance) != (message.says, distance);
        *known = Heard { tries, ..fresh };
        Ok(is_news)
    }

    /// A neighbour keeps its distance if `distance` gives none that is valid.
    pub fn remeasure(&mut self, mut distance: impl FnMut(NodeId) -> Option<f64>) {
        for (&id, heard) in &mut self.heard {
            heard.distance = distance(id).filter(|&new| is_distance(new)).unwrap_or(heard.distance);
        }
    }

    /// Prepares an activation at `now`: silent neighbours expire.
    pub fn advance(&mut self, now: Duration) {
        let expiry = self.expiry;
        // `max` turns the NaN of no time over no expiry into 0.
        let expiries_since = |then| now.saturating_sub(then).div_duration_f64(expiry).max(0.0);
        self.lapse = self.clock.replace(now).map_or(0.0, expiries_since);
        let due = now.saturating_sub(expiry);
        self.heard.retain(|_, heard| {
            if heard.at >= due {
                return true;
            }
            let silence = expiries_since(heard.at);
            heard.message.says = heard.message.says.filter(|_| silence <= heard.stretch());
            silence <= REMEMBERED
        });
    }

    /// The nodes that have not left or expired, by rising id.
    pub fn neighbours(&self) -> impl Iterator<Item = Neighbour<'_, A>> {
        self.heard.values().filter_map(Heard::as_neighbour)
    }

    /// The nearest facility other than `except`, and its distance.
    pub fn nearest_facility(&self, except: Option<NodeId>) -> Option<(NodeId, f64)> {
        let open = self.neighbours().filter(|other| other.says.role() == Role::Facility);
        let others = open.filter(|other| Some(other.id) != except);
        others.map(|other| (other.id, other.distance)).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

fn is_distance(distance: f64) -> bool {
    distance >= 0.0 && distance.is_finite()
}

impl<A> Heard<A> {
    /// The expiries of silence that the link is allowed. As many messages are then overdue as in one
    /// expiry of a good link.
    fn stretch(&self) -> f64 {
        self.tries.min(MOST_STRETCH)
    }

    fn as_neighbour(&self) -> Option<Neighbour<'_, A>> {
        let says = self.message.says.as_ref()?;
        Some(Neighbour { id: self.message.from, distance: self.distance, says })
    }
}

impl<A: Announcement> View<A> for Inbox<A> {
    fn demands(&mut self, radius: f64, mut visit: impl FnMut(f64, f64)) {
        let near = self.neighbours().filter(|other| other.distance <= radius);
        near.for_each(|other| visit(other.distance, other.says.demand()));
    }

    fn beacons(&mut self, radius: f64, visit: impl FnMut(Neighbour<'_, A>) -> ControlFlow<()>) {
        let mut near =
            self.neighbours().filter(|other| other.distance <= radius && other.says.is_beacon());
        let _ = near.try_for_each(visit);
    }

    fn clients(&mut self, visit: impl FnMut(Neighbour<'_, A>)) {
        self.neighbours()
            .filter(|other| Some(other.distance) <= other.says.reach())
            .for_each(visit);
    }

    fn neighbour(&mut self, id: NodeId) -> Option<Neighbour<'_, A>> {
        self.heard.get(&id)?.as_neighbour()
    }

    fn lapse(&self) -> Option<f64> {
        Some(self.lapse)
    }

    fn loss(&self) -> f64 {
        let live = self.heard.values().filter(|heard| heard.message.says.is_some());
        let (links, tries) = live.fold((1.0, 1.0), |sum, heard| (sum.0 + 1.0, sum.1 + heard.tries));
        1.0 - links / tries
    }
}
