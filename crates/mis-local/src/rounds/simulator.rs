//! Running a whole network in one process: settings, links and accounts.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Message, Node, NodeId, Outbox, bits_of, delayed, lockstep};

/// How messages travel. The nodes compute the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Delivery {
    /// In synchronous rounds.
    #[default]
    Lockstep,
    /// Each node runs in a [`Synchroniser`](crate::Synchroniser), and each frame takes a random
    /// time on each link.
    Delayed {
        /// The seed of the delays.
        seed: u64,
        /// Delays are uniform from 0 to this many ticks.
        longest: u32,
    },
}

/// What a run cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traffic {
    /// Rounds until the last node was done.
    pub rounds: u32,
    /// Messages sent. A broadcast counts once for each neighbour.
    pub messages: u64,
    /// Their total size.
    pub bits: u64,
    /// The size of the largest.
    pub largest_message_bits: u32,
    /// Frames of the synchroniser, once for each link; 0 in lockstep.
    pub frames: u64,
}

/// Why a network did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// Two nodes have this id.
    #[error("two nodes have the id {0}")]
    RepeatedId(NodeId),
    /// The first node lists the second as a neighbour or sends to it, but they are not both
    /// neighbours of each other.
    #[error("there is no mutual link from node {0} to node {1}")]
    NoLink(NodeId, NodeId),
    /// The neighbours of this node are not strictly ascending, or include itself.
    #[error("the neighbours of node {0} must be ascending, distinct and other than itself")]
    BadNeighbours(NodeId),
    /// A node has more neighbours or a higher id than its [`Bounds`](crate::Bounds) allow.
    #[error("node {0} has more neighbours or a higher id than the bounds allow")]
    OutOfBounds(NodeId),
    /// A message was over the bit limit.
    #[error("node {from} sent {bits} bits in one message, but the limit is {limit}")]
    MessageTooLarge {
        /// Its sender.
        from: NodeId,
        /// Its size.
        bits: u32,
        /// The limit.
        limit: u32,
    },
    /// Some node was still running after this many rounds.
    #[error("the nodes were not done after {0} rounds")]
    RoundLimit(u32),
    /// The caller's `should_stop` ended the run.
    #[error("the run was stopped before the nodes were done")]
    Stopped,
}

/// Runs [`Node`]s, and counts their rounds, messages and bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Simulator {
    delivery: Delivery,
    bit_limit: u32,
    round_limit: u32,
}

impl Default for Simulator {
    fn default() -> Self {
        Self { delivery: Delivery::Lockstep, bit_limit: u32::MAX, round_limit: 1_000_000 }
    }
}

impl Simulator {
    /// Lockstep delivery, messages of any size, and at most a million rounds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how messages travel.
    pub fn with_delivery(self, delivery: Delivery) -> Self {
        Self { delivery, ..self }
    }

    /// Makes a message of more than `bit_limit` bits an error.
    pub fn with_bit_limit(self, bit_limit: u32) -> Self {
        Self { bit_limit, ..self }
    }

    /// Makes it an error to need more than `round_limit` rounds.
    pub fn with_round_limit(self, round_limit: u32) -> Self {
        Self { round_limit, ..self }
    }

    /// An O(log n) bit limit: a tag and two ids, which also holds a weight of up to n².
    pub fn logarithmic_bits(nodes: usize) -> u32 {
        2 * bits_of(nodes as u64) + 2
    }

    /// Runs `nodes` until all are done. A round takes time linear in its nodes and messages, or,
    /// with delays, O(log n) for each link.
    ///
    /// # Errors
    /// If an id repeats, a list of neighbours is malformed, a link goes one way, a node sends to
    /// one that is no neighbour, or the run exceeds the bit limit or the round limit.
    pub fn run<N: Node>(&self, nodes: &mut [N]) -> Result<Traffic, RunError> {
        self.run_until(nodes, || false)
    }

    /// Like [`run`](Self::run), but asks `should_stop` every thousand or so steps of a node.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and [`RunError::Stopped`] once `should_stop` says so.
    pub fn run_until<N: Node>(
        &self,
        nodes: &mut [N],
        mut should_stop: impl FnMut() -> bool,
    ) -> Result<Traffic, RunError> {
        let links = Links::new(nodes, &mut should_stop)?;
        let traffic = Traffic::default();
        let mut meter = Meter { limits: self, traffic, steps: 0, should_stop: &mut should_stop };
        match self.delivery {
            Delivery::Lockstep => lockstep::run(nodes, &links, &mut meter)?,
            Delivery::Delayed { seed, longest } => {
                delayed::run(nodes, &links, &mut meter, seed, longest)?;
            }
        }
        Ok(meter.traffic)
    }
}

/// How often `should_stop` is asked. It may read a clock, which can cost more than a node's step.
const STEPS_PER_POLL: usize = 1024;

/// Who is linked to whom, by id and by place in the slice of nodes.
pub(super) struct Links {
    pub ids: Vec<NodeId>,
    /// The places in ascending order of id.
    pub by_id: Vec<u32>,
    starts: Vec<usize>,
    neighbours: Vec<NodeId>,
    places: Vec<u32>,
}

impl Links {
    fn new<N: Node>(nodes: &[N], should_stop: &mut impl FnMut() -> bool) -> Result<Self, RunError> {
        let ids: Vec<_> = nodes.iter().map(N::id).collect();
        let mut place_of = FxHashMap::default();
        for (place, &id) in ids.iter().enumerate() {
            if place_of.insert(id, place as u32).is_some() {
                return Err(RunError::RepeatedId(id));
            }
        }
        let (mut starts, mut neighbours, mut places) = (vec![0], Vec::new(), Vec::new());
        for (node, &id) in nodes.iter().zip(&ids) {
            let own = node.neighbours();
            if !own.is_sorted_by(|a, b| a < b) || own.contains(&id) {
                return Err(RunError::BadNeighbours(id));
            }
            for other in &own {
                places.push(*place_of.get(other).ok_or(RunError::NoLink(id, *other))?);
            }
            neighbours.extend(own);
            starts.push(neighbours.len());
            if starts.len().is_multiple_of(STEPS_PER_POLL) && should_stop() {
                return Err(RunError::Stopped);
            }
        }
        let mut by_id: Vec<_> = (0..ids.len() as u32).collect();
        by_id.sort_unstable_by_key(|&place| ids[place as usize]);
        let links = Self { ids, by_id, starts, neighbours, places };
        links.check_mutual()?;
        Ok(links)
    }

    /// Taken in order of id, each node must be the next unmatched neighbour of its neighbours.
    fn check_mutual(&self) -> Result<(), RunError> {
        let mut matched = vec![0u32; self.ids.len()];
        for &place in &self.by_id {
            let id = self.ids[place as usize];
            for &other in self.of(place as usize).1 {
                let other = other as usize;
                match self.of(other).0.get(matched[other] as usize) {
                    Some(&next) if next == id => matched[other] += 1,
                    Some(&next) if next < id => {
                        return Err(RunError::NoLink(self.ids[other], next));
                    }
                    _ => return Err(RunError::NoLink(id, self.ids[other])),
                }
            }
        }
        Ok(())
    }

    /// The ids and places of a node's neighbours.
    pub fn of(&self, place: usize) -> (&[NodeId], &[u32]) {
        let row = self.starts[place]..self.starts[place + 1];
        (&self.neighbours[row.clone()], &self.places[row])
    }
}

/// Counts traffic and enforces the limits.
pub(super) struct Meter<'a> {
    limits: &'a Simulator,
    pub traffic: Traffic,
    steps: usize,
    should_stop: &'a mut dyn FnMut() -> bool,
}

impl Meter<'_> {
    /// Records what the node at `place` sent in `round`, and calls `deliver` with the place of each
    /// receiver and its message.
    pub fn record<M: Message>(
        &mut self,
        links: &Links,
        place: usize,
        round: u32,
        outbox: &Outbox<M>,
        mut deliver: impl FnMut(usize, &M),
    ) -> Result<(), RunError> {
        let (from, (neighbours, places)) = (links.ids[place], links.of(place));
        let traffic = &mut self.traffic;
        let sent = outbox.deliver(neighbours, |at, message| {
            let bits = message.bits();
            traffic.messages += 1;
            traffic.bits += u64::from(bits);
            traffic.largest_message_bits = traffic.largest_message_bits.max(bits);
            deliver(places[at] as usize, message);
        });
        sent.map_err(|to| RunError::NoLink(from, to))?;
        let (bits, limit) = (traffic.largest_message_bits, self.limits.bit_limit);
        if bits > limit {
            return Err(RunError::MessageTooLarge { from, bits, limit });
        }
        if round >= self.limits.round_limit {
            return Err(RunError::RoundLimit(self.limits.round_limit));
        }
        traffic.rounds = traffic.rounds.max(round + 1);
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_POLL) && (self.should_stop)() {
            return Err(RunError::Stopped);
        }
        Ok(())
    }
}
