//! One node, and what it has heard, for any transport.

use std::time::Duration;

use fl_core::{NodeId, Role, Weights};

use crate::inbox::Inbox;
use crate::pace::Pace;
use crate::{Announcement, Dropped, Message, Neighbour, Node, Reweigh, Rule, View};

/// Runs one node in a real process: it orders heartbeats, and lets silent neighbours expire.
///
/// Broadcast a [`heartbeat`](Self::heartbeat) about five times in an expiry. In between call
/// [`step`](Self::step) about ten times, and broadcast at once if that brings news. Times are on the
/// peer's own clock, from any origin. A step takes time linear in the nodes heard.
///
/// A rule's bound on the cost needs good links: two peers hear each other when they are within the
/// larger of their [`sight`](Node::sight)s, and then measure the same distance.
/// [`LocalSteady`](crate::LocalSteady) says what holds on any others.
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
    pace: Pace,
    inbox: Inbox<R::Announcement>,
}

impl<R: Rule> Peer<R> {
    /// A peer that has heard nobody. `incarnation` must rise with each restart, as the time of the
    /// start does; with `id` it also seeds the node. A neighbour expires after `expiry` of silence.
    /// On a link that has lately lost the share p of its messages, that takes 1/(1 − p) times as long,
    /// and at most three times.
    pub fn new(rule: &R, id: NodeId, weights: Weights, incarnation: u64, expiry: Duration) -> Self {
        let node = rule.start(id, weights, incarnation);
        Self { id, node, incarnation, sequence: 0, pace: Pace::new(), inbox: Inbox::new(expiry) }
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
        if message.from == self.id {
            return Err(Dropped::Own);
        }
        self.inbox.receive(message, distance, now).map(drop)
    }

    /// Replaces the distance to each neighbour, after this node has moved. A neighbour keeps its
    /// distance if `distance` gives none that is valid.
    pub fn remeasure(&mut self, distance: impl FnMut(NodeId) -> Option<f64>) {
        self.inbox.remeasure(distance);
    }

    /// Gives the node new weights, in O(1). It keeps its role until its rule says otherwise.
    pub fn set_weights(&mut self, weights: Weights)
    where
        R::Node: Reweigh,
    {
        self.node.set_weights(weights);
    }

    /// Lets silent neighbours expire, and activates the node. Returns whether to broadcast at once:
    /// its announcement has changed, or on lossy links its role has, a few steps ago. A new peer
    /// should first listen for a few heartbeats, or it takes itself to be alone.
    pub fn step(&mut self, now: Duration) -> bool {
        self.inbox.advance(now);
        let before = self.node.announcement();
        self.node.step(&mut self.inbox);
        let after = self.node.announcement();
        self.pace.follow(before.role(), after.role(), || self.inbox.loss());
        before != after || self.pace.is_repeating()
    }

    /// Every how many steps to broadcast without news. It is 10, except that a facility on lossy
    /// links makes up for the loss, down to 3, so that its clients do not take it for dead.
    pub fn interval(&self) -> u64 {
        self.pace.interval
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

    /// Facility or client. On lossy links a facility that has announced its closing stays one for up
    /// to 40 steps, while it repeats the news.
    pub fn role(&self) -> Role {
        self.pace.role(self.node.announcement().role())
    }

    /// The nearest facility heard, and its distance. A facility serves itself.
    pub fn server(&self) -> Option<(NodeId, f64)> {
        if self.role() == Role::Facility {
            return Some((self.id, 0.0));
        }
        self.inbox.nearest_facility(None)
    }

    /// The nearest facility heard after the [`server`](Self::server), and its distance. It takes
    /// over in the step in which the server expires. A facility has none.
    pub fn backup(&self) -> Option<(NodeId, f64)> {
        let (server, _) = self.server().filter(|&(server, _)| server != self.id)?;
        self.inbox.nearest_facility(Some(server))
    }

    /// The nodes heard that have not left or expired, by rising id.
    pub fn neighbours(&self) -> impl Iterator<Item = Neighbour<'_, R::Announcement>> {
        self.inbox.neighbours()
    }
}
