//! Schneider and Wattenhofer's maximal independent set.

use serde::{Deserialize, Serialize};

use crate::rounds::sorted_without;
use crate::{Message, Node, NodeId, Outbox, bits_of};

/// The message of [`LogStarMis`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Contest {
    /// The sender competes with this value.
    Value(u32),
    /// The sender has joined the set.
    Joined,
    /// The sender tied for the lowest value around it.
    Rules,
}

impl Message for Contest {
    fn bits(&self) -> u32 {
        2 + if let Self::Value(value) = *self { bits_of(value) } else { 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Competing(u32),
    Ruler,
    Ruled,
    /// Ruled, but no neighbour competes any more: its stage is over. For the rest of this
    /// competition only other freed nodes can be beside it, and the lowest id among them joins.
    Freed,
    Decided(bool),
}

/// The three rounds of a competition.
#[derive(Clone, Copy, Debug)]
enum Round {
    Enter,
    Compare,
    Judge,
}

/// One node of a maximal independent set. It is correct on every graph, and takes O(log* n) rounds
/// on graphs of bounded growth, such as unit-disk graphs, whatever their degree. It needs no
/// knowledge of the network beyond its neighbours.
#[derive(Clone, Debug)]
pub struct LogStarMis {
    id: NodeId,
    neighbours: Vec<NodeId>,
    state: State,
    round: Round,
}

impl LogStarMis {
    /// A node that has not run yet.
    pub fn new(id: NodeId, neighbours: impl IntoIterator<Item = NodeId>) -> Self {
        let neighbours = sorted_without(id, neighbours);
        Self { id, neighbours, state: State::Freed, round: Round::Enter }
    }

    /// Whether it is in the set, once it is done.
    pub fn is_member(&self) -> Option<bool> {
        if let State::Decided(member) = self.state { Some(member) } else { None }
    }

    fn next_state(&self, inbox: &[(NodeId, Contest)]) -> State {
        let heard = |what| inbox.iter().any(|&(_, message)| message == what);
        let value = |&(_, message): &(NodeId, Contest)| match message {
            Contest::Value(value) => Some(value),
            _ => None,
        };
        match (self.round, self.state, inbox.iter().filter_map(value).min()) {
            (Round::Enter, ..) if heard(Contest::Joined) => State::Decided(false),
            (Round::Enter, State::Ruler | State::Freed, _) => State::Competing(self.id.0),
            (Round::Enter, State::Competing(_), _) if heard(Contest::Rules) => State::Ruled,
            (Round::Compare, State::Ruled, None) => State::Freed,
            (Round::Compare, State::Competing(own), Some(lowest)) if own > lowest => {
                State::Competing(bits_of(own ^ lowest))
            }
            (Round::Compare, State::Competing(_), _) => State::Competing(0),
            (Round::Judge, State::Competing(own), lowest) if lowest.is_none_or(|low| own < low) => {
                State::Decided(true)
            }
            (Round::Judge, State::Competing(own), lowest) if lowest == Some(own) => State::Ruler,
            (Round::Judge, State::Freed, lowest) if lowest.is_none_or(|low| self.id.0 < low) => {
                State::Decided(true)
            }
            (_, state, _) => state,
        }
    }
}

impl Node for LogStarMis {
    type Message = Contest;

    fn id(&self) -> NodeId {
        self.id
    }

    fn neighbours(&self) -> Vec<NodeId> {
        self.neighbours.clone()
    }

    fn round(&mut self, inbox: &[(NodeId, Contest)], outbox: &mut Outbox<Contest>) {
        self.state = self.next_state(inbox);
        match (self.round, self.state) {
            (Round::Enter | Round::Compare, State::Competing(value)) => {
                outbox.broadcast(Contest::Value(value));
            }
            (Round::Compare, State::Freed) => outbox.broadcast(Contest::Value(self.id.0)),
            (Round::Judge, State::Decided(true)) => outbox.broadcast(Contest::Joined),
            (Round::Judge, State::Ruler) => outbox.broadcast(Contest::Rules),
            _ => {}
        }
        self.round = match self.round {
            Round::Enter => Round::Compare,
            Round::Compare => Round::Judge,
            Round::Judge => Round::Enter,
        };
    }

    fn is_done(&self) -> bool {
        self.is_member().is_some()
    }
}
