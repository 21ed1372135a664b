//! Awerbuch's α-synchroniser, without I/O.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{Node, NodeId, Outbox, sorted_without};

/// All that one node says in one round. Every neighbour must get it, even if it has no message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame<M> {
    /// The sender.
    pub from: NodeId,
    /// The round, from 0.
    pub round: u32,
    /// Whether the sender is done, and sends no later frame.
    pub last: bool,
    /// The messages of the round.
    pub messages: Outbox<M>,
}

/// Why a frame was dropped. Dropping it changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejected {
    /// The sender is not a neighbour.
    #[error("the sender is not a neighbour")]
    Stranger,
    /// This frame has come before; or the node is done, and a later one has.
    #[error("the frame has been received before")]
    Repeated,
    /// The sender cannot have reached this round, or has said that it stopped earlier.
    #[error("the sender cannot be in that round")]
    Impossible,
}

/// Runs one [`Node`] over a transport that may delay, reorder and repeat frames. The node computes
/// exactly what it would in synchronous rounds.
///
/// A node runs its next round once it has the present round's frame of every neighbour that is not
/// done, so neighbours are never more than one round apart. Give each frame from
/// [`poll_frame`](Self::poll_frame) to all neighbours, and each frame that arrives to
/// [`handle_frame`](Self::handle_frame). If frames can be lost, repeat
/// [`recent_frames`](Self::recent_frames) now and then, until
/// [`is_released`](Self::is_released) at the least.
///
/// ```
/// use mis_local::{LogStarMis, NodeId, Synchroniser};
///
/// let mut a = Synchroniser::new(LogStarMis::new(NodeId(1), [NodeId(2)]));
/// let mut b = Synchroniser::new(LogStarMis::new(NodeId(2), [NodeId(1)]));
/// while !(a.is_done() && b.is_done()) {
///     while let Some(frame) = a.poll_frame() {
///         b.handle_frame(&frame)?;
///     }
///     std::mem::swap(&mut a, &mut b);
/// }
/// assert_ne!(a.node().is_member(), b.node().is_member());
/// # Ok::<(), mis_local::Rejected>(())
/// ```
#[derive(Clone, Debug)]
pub struct Synchroniser<N: Node> {
    node: N,
    peers: Vec<Peer<N::Message>>,
    /// How many rounds the node has run.
    rounds: u32,
    /// How many peers still owe the frame of the last of those rounds.
    missing: usize,
    /// The frames of the last two rounds. No neighbour can lack an older one.
    recent: VecDeque<Frame<N::Message>>,
}

#[derive(Clone, Debug)]
struct Peer<M> {
    id: NodeId,
    last_round: Option<u32>,
    /// The latest even and odd round received, and what they held for this node.
    held: [Option<(u32, Option<M>)>; 2],
}

impl<M> Peer<M> {
    fn has_sent(&self, round: u32) -> bool {
        self.held[round as usize % 2].as_ref().is_some_and(|held| held.0 >= round)
    }

    fn owes(&self, round: u32) -> bool {
        !self.has_sent(round) && self.last_round.is_none_or(|last| round <= last)
    }
}

impl<N: Node> Synchroniser<N> {
    /// Wraps a node that has not run yet.
    pub fn new(node: N) -> Self {
        let peer = |id| Peer { id, last_round: None, held: [None, None] };
        let peers = sorted_without(node.id(), node.neighbours()).into_iter().map(peer).collect();
        Self { node, peers, rounds: 0, missing: 0, recent: VecDeque::new() }
    }

    /// Takes in a frame, in O(log degree). Call [`poll_frame`](Self::poll_frame) afterwards.
    ///
    /// # Errors
    /// If the frame is from a stranger, a repeat, or of an impossible round. Nothing changes then.
    pub fn handle_frame(&mut self, frame: &Frame<N::Message>) -> Result<(), Rejected> {
        let (done, round) = (self.is_done(), frame.round);
        let place = self.peers.binary_search_by_key(&frame.from, |peer| peer.id);
        let peer = &mut self.peers[place.or(Err(Rejected::Stranger))?];
        if peer.has_sent(round) {
            return Err(Rejected::Repeated);
        }
        let too_early = round > self.rounds && !done;
        let spoke_later = frame.last && peer.has_sent(round.saturating_add(1));
        if too_early || spoke_later || !peer.owes(round) {
            return Err(Rejected::Impossible);
        }
        let message = frame.messages.message_for(self.node.id()).cloned();
        peer.held[round as usize % 2] = Some((round, message));
        if frame.last {
            peer.last_round = Some(round);
        }
        if !done && round + 1 == self.rounds {
            self.missing -= 1;
        }
        Ok(())
    }

    /// Runs the next round if it is due, and returns its frame. Call it until it returns `None`.
    /// Adds O(degree) to the node's own time.
    pub fn poll_frame(&mut self) -> Option<Frame<N::Message>> {
        if self.missing > 0 || self.is_done() {
            return None;
        }
        let round = self.rounds;
        let take = |peer: &mut Peer<_>| {
            let previous = round.checked_sub(1)?;
            Some((peer.id, peer.held[previous as usize % 2].as_mut()?.1.take()?))
        };
        let inbox: Vec<_> = self.peers.iter_mut().filter_map(take).collect();
        let mut messages = Outbox::default();
        self.node.round(&inbox, &mut messages);
        self.rounds += 1;
        self.missing = self.peers.iter().filter(|peer| peer.owes(round)).count();
        let frame = Frame { from: self.node.id(), round, last: self.node.is_done(), messages };
        if self.recent.len() == 2 {
            self.recent.pop_front();
        }
        self.recent.push_back(frame.clone());
        Some(frame)
    }

    /// The frames that a neighbour may still lack: those of the last two rounds.
    pub fn recent_frames(&self) -> impl Iterator<Item = &Frame<N::Message>> {
        self.recent.iter()
    }

    /// The neighbours whose frames hold up the next round: whom to name in a time-out.
    pub fn waiting_for(&self) -> impl Iterator<Item = NodeId> {
        let round = self.rounds.checked_sub(1).filter(|_| !self.is_done());
        let late = self.peers.iter().filter(move |peer| round.is_some_and(|at| peer.owes(at)));
        late.map(|peer| peer.id)
    }

    /// Whether the node is done, and its last frame has been polled.
    pub fn is_done(&self) -> bool {
        self.recent.back().is_some_and(|frame| frame.last)
    }

    /// Whether the node is done, and every neighbour is known to be done or to have its last frame.
    /// Nobody is then held up if it leaves, though a neighbour may never be released in its turn.
    pub fn is_released(&self) -> bool {
        let moved_on =
            |peer: &Peer<_>| peer.has_sent(self.rounds) || peer.has_sent(self.rounds + 1);
        self.is_done() && self.peers.iter().all(|peer| peer.last_round.is_some() || moved_on(peer))
    }

    /// How many rounds the node has run.
    pub fn rounds(&self) -> u32 {
        self.rounds
    }

    /// The node, to read its result.
    pub fn node(&self) -> &N {
        &self.node
    }
}
