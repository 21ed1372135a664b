//! Colouring with Δ + 1 colours.

use serde::{Deserialize, Serialize};

use super::board::Board;
use super::{Statement, linial};
use crate::{Node, NodeId, Outbox, RunError};

/// What every node must know of the whole network to colour it. All must be given the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bounds {
    /// No node has more neighbours: Δ.
    pub max_degree: u32,
    /// No node has a higher id.
    pub max_id: NodeId,
}

/// One node of a proper colouring with at most Δ + 1 colours, in O(log* n + Δ²) rounds.
///
/// Linial's reductions bring the ids down to O(Δ²) colours. Then, in the order of those, each node
/// takes the smallest colour that its neighbours have left.
#[derive(Clone, Debug)]
pub struct Colouring {
    pub(super) board: Board,
    primes: Vec<u64>,
}

impl Colouring {
    /// A node that has not run yet.
    ///
    /// # Errors
    /// [`RunError::OutOfBounds`] if its id or degree is above `bounds`.
    pub fn new(
        id: NodeId,
        neighbours: impl IntoIterator<Item = NodeId>,
        bounds: Bounds,
    ) -> Result<Self, RunError> {
        let board = Board::new(id, neighbours);
        if id > bounds.max_id || board.colours().count() > bounds.max_degree as usize {
            return Err(RunError::OutOfBounds(id));
        }
        let primes = linial::primes(u64::from(bounds.max_id.0) + 1, bounds.max_degree.into());
        Ok(Self { board, primes })
    }

    /// Its colour, from 0 to its degree, once it is done.
    pub fn colour(&self) -> Option<u32> {
        self.is_done().then_some(self.board.colour as u32)
    }

    /// Runs a round for a program that builds on the colouring. Returns whether that program may
    /// take a step: the colouring is over, and the neighbours' previous step is in.
    pub(super) fn advance(
        &mut self,
        inbox: &[(NodeId, Statement)],
        outbox: &mut Outbox<Statement>,
    ) -> bool {
        let board = &mut self.board;
        if !board.hear(inbox) {
            return false;
        }
        let step = board.steps as usize;
        if (1..=self.primes.len() + 1).contains(&step) {
            board.learn_colours();
        }
        let colour = match self.primes.get(step) {
            Some(&prime) => {
                Some(linial::reduce(board.colour, &board.colours().collect::<Vec<_>>(), prime))
            }
            None if step == self.primes.len() => board.lower().map(smallest_missing),
            None => return true,
        };
        if let Some(colour) = colour {
            board.colour = colour;
            board.say(colour, outbox);
        }
        false
    }
}

fn smallest_missing(taken: impl Iterator<Item = u64>) -> u64 {
    let mut taken: Vec<_> = taken.collect();
    taken.sort_unstable();
    taken.into_iter().fold(0, |free, colour| free + u64::from(colour == free))
}

impl Node for Colouring {
    type Message = Statement;

    fn id(&self) -> NodeId {
        self.board.id
    }

    fn neighbours(&self) -> Vec<NodeId> {
        self.board.neighbours()
    }

    fn round(&mut self, inbox: &[(NodeId, Statement)], outbox: &mut Outbox<Statement>) {
        self.advance(inbox, outbox);
    }

    fn is_done(&self) -> bool {
        self.board.steps as usize > self.primes.len()
    }
}
