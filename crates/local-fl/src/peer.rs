//! One node, and what it has heard, for any transport.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

use fl_core::{NodeId, Role, Weights};
use serde::{Deserialize, Serialize};

use crate::{Announcement, Neighbour, Node, Rule, View};

/// For how many expiry times a silent node's last sequence number is kept, so that a copy of an old
/// message does not bring the node back.
const REMEMBERED: u32 = 8;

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

/// Why a [`Peer`] ignored a message.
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

/// Runs one node in a real process: it orders heartbeats, and lets silent neighbours expire.
///
/// Call [`step`](Self::step) and broadcast a [`heartbeat`](Self::heartbeat) at any pace. Two peers
/// must hear each other when they are within the larger of their [`sight`](Node::sight)s, and must
/// then measure the same distance. Times are on the peer's own clock, from any origin. A step takes
/// time linear in the nodes heard.
///
/// ```
/// use std::time::Duration;
///
/// use fl_core::{NodeId, Weights};
/// use local_fl::{LocalSteady, Peer};
///
/// let (weights, expiry) = (Weights::new(10.0, 1.0)?, Duration::from_secs(5));
/// let [mut a, mut b] = [0, 1].map(|id| Peer::new(&LocalSteady::default(), NodeId(id), weights, 1, expiry));
/// for now in (0..10).map(Duration::from_secs) {
///     a.receive(b.heartbeat(), 3.0, now)?;
///     b.receive(a.heartbeat(), 3.0, now)?;
///     a.step(now);
///     b.step(now);
/// }
/// assert_ne!(a.role(), b.role());
/// assert_eq!(a.server().unwrap().0, b.server().unwrap().0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Peer<R: Rule> {
    id: NodeId,
    node: R::Node,
    incarnation: u64,
    sequence: u64,
    expiry: Duration,
    inbox: Inbox<R::Announcement>,
}

#[derive(Clone, Debug)]
struct Inbox<A>(BTreeMap<NodeId, Heard<A>>);

#[derive(Clone, Debug)]
struct Heard<A> {
    message: Message<A>,
    distance: f64,
    at: Duration,
}

impl<R: Rule> Peer<R> {
    /// A peer that has heard nobody. `incarnation` must rise with each restart, as the time of the
    /// start does; with `id` it also seeds the node. A neighbour expires after `expiry` of silence.
    pub fn new(rule: &R, id: NodeId, weights: Weights, incarnation: u64, expiry: Duration) -> Self {
        let node = rule.start(id, weights, incarnation);
        Self { id, node, incarnation, sequence: 0, expiry, inbox: Inbox(BTreeMap::new()) }
    }

    /// Takes in a message whose sender is `distance` away, in O(log m) for m nodes heard.
    ///
    /// # Errors
    /// Why the message was ignored, which is routine on a real network.
    pub fn receive(
        &mut self,
        message: Message<R::Announcement>,
        distance: f64,
        now: Duration,
    ) -> Result<(), Dropped> {
        let version = |message: &Message<_>| (message.incarnation, message.sequence);
        let known = self.inbox.0.get(&message.from).map(|heard| version(&heard.message));
        if message.from == self.id {
            Err(Dropped::Own)
        } else if !is_distance(distance) {
            Err(Dropped::Distance)
        } else if known == Some(version(&message)) {
            Err(Dropped::Repeated)
        } else if known > Some(version(&message)) {
            Err(Dropped::Stale)
        } else {
            self.inbox.0.insert(message.from, Heard { message, distance, at: now });
            Ok(())
        }
    }

    /// Replaces the distance to each neighbour, after this node has moved. A neighbour keeps its
    /// distance if `distance` gives none that is valid.
    pub fn remeasure(&mut self, mut distance: impl FnMut(NodeId) -> Option<f64>) {
        for (&id, heard) in &mut self.inbox.0 {
            heard.distance = distance(id).filter(|&new| is_distance(new)).unwrap_or(heard.distance);
        }
    }

    /// Lets silent neighbours expire, and activates the node. Returns whether its announcement
    /// changed. A new peer should first listen for a few heartbeats, or it takes itself to be alone.
    pub fn step(&mut self, now: Duration) -> bool {
        self.inbox.0.retain(|_, heard| {
            let silence = now.saturating_sub(heard.at);
            heard.message.says = heard.message.says.filter(|_| silence <= self.expiry);
            silence <= self.expiry.saturating_mul(REMEMBERED)
        });
        let before = self.node.announcement();
        self.node.step(&mut self.inbox);
        before != self.node.announcement()
    }

    /// The next message to broadcast.
    pub fn heartbeat(&mut self) -> Message<R::Announcement> {
        self.sequence += 1;
        let says = Some(self.node.announcement());
        Message { from: self.id, incarnation: self.incarnation, sequence: self.sequence, says }
    }

    /// A last message, which spares the neighbours the wait for the expiry.
    pub fn farewell(mut self) -> Message<R::Announcement> {
        Message { says: None, ..self.heartbeat() }
    }

    /// The state machine, for its view radius and announcement.
    pub fn node(&self) -> &R::Node {
        &self.node
    }

    /// Facility or client.
    pub fn role(&self) -> Role {
        self.node.announcement().role()
    }

    /// The nearest facility heard, and its distance. A facility serves itself.
    pub fn server(&self) -> Option<(NodeId, f64)> {
        if self.role() == Role::Facility {
            return Some((self.id, 0.0));
        }
        let facilities = self.neighbours().filter(|other| other.says.role() == Role::Facility);
        facilities.map(|other| (other.id, other.distance)).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The nodes heard that have not left or expired, by rising id.
    pub fn neighbours(&self) -> impl Iterator<Item = Neighbour<'_, R::Announcement>> {
        self.inbox.neighbours()
    }
}

fn is_distance(distance: f64) -> bool {
    distance >= 0.0 && distance.is_finite()
}

impl<A> Heard<A> {
    fn as_neighbour(&self) -> Option<Neighbour<'_, A>> {
        let says = self.message.says.as_ref()?;
        Some(Neighbour { id: self.message.from, distance: self.distance, says })
    }
}

impl<A> Inbox<A> {
    fn neighbours(&self) -> impl Iterator<Item = Neighbour<'_, A>> {
        self.0.values().filter_map(Heard::as_neighbour)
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
        self.0.get(&id)?.as_neighbour()
    }
}
