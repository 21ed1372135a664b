//! Changes to the edges of a graph.

use serde::{Deserialize, Serialize};

use super::{Order, Pair, Tournament};
use crate::{KdsError, ObjectId, Simulator};

/// A change to the edges of a [`PairsWithin`](crate::PairsWithin), a [`Delaunay`](crate::Delaunay)
/// or a [`SpanningTree`](crate::SpanningTree). The lesser handle comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Link {
    /// The two are joined now.
    Made([ObjectId; 2]),
    /// The two are no longer joined.
    Broken([ObjectId; 2]),
}

impl Link {
    /// The pair, and whether it is joined now.
    pub(super) fn parts(self) -> (Pair, bool) {
        match self {
            Self::Made(pair) => (pair, true),
            Self::Broken(pair) => (pair, false),
        }
    }
}

/// The steps of a repair, which may undo one another.
#[derive(Clone, Debug, Default)]
pub(super) struct LinkLog(Vec<Link>);

impl LinkLog {
    pub fn push(&mut self, link: Link) {
        self.0.push(link);
    }

    /// Empties the log, and gives what has changed in all: first the broken links, then the new.
    pub fn take(&mut self) -> Vec<Link> {
        let mut steps = std::mem::take(&mut self.0);
        steps.sort_unstable_by_key(|link| link.parts());
        // A pair is made and broken by turns, so the middle of its steps is of the commoner kind.
        let pairs = steps.chunk_by(|a, b| a.parts().0 == b.parts().0);
        let mut links: Vec<_> =
            pairs.filter(|steps| steps.len() % 2 == 1).map(|it| it[it.len() / 2]).collect();
        links.sort_by_key(|link| link.parts().1);
        links
    }
}

impl<O: Order<Item = Pair>, E> Tournament<O, E> {
    /// Keeps the items equal to the edges of a graph.
    pub(super) fn follow<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        links: &[Link],
    ) -> Result<(), KdsError> {
        links.iter().try_for_each(|link| match *link {
            Link::Made(pair) => self.insert(simulator, pair),
            Link::Broken(pair) => self.remove(simulator, pair),
        })
    }
}
