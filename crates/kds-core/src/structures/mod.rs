//! Ready-made kinetic structures.

mod bounding_box;
mod bracket;
mod closest_pair;
mod convex_hull;
mod delaunay;
mod grid;
mod ledger;
mod links;
mod nearest_neighbours;
mod order;
mod pairs_within;
mod picks;
mod rivals;
mod sorted_list;
mod spanning_tree;
mod tournament;

use std::fmt;
use std::sync::Arc;

pub use bounding_box::{BoundingBox, BoxEvent};
pub use closest_pair::{ClosestPair, ClosestPairEvent};
pub use convex_hull::{ConvexHull, HullEvent};
pub use delaunay::{Delaunay, DelaunayEvent};
pub use links::Link;
pub use nearest_neighbours::{NearestEvent, NearestNeighbours};
pub use order::{Along, Order};
pub use pairs_within::{PairsEvent, PairsWithin};
pub use sorted_list::{ListEvent, SortedList};
pub use spanning_tree::{SpanningTree, SpanningTreeEvent};
pub use tournament::{Tournament, TournamentEvent};

use crate::{Condition, ObjectId, Simulator, Violation};

/// Turns a structure's own event into the simulator's.
struct Wrap<Own, E>(Arc<dyn Fn(Own) -> E + Send + Sync>);

impl<Own, E> Wrap<Own, E> {
    fn new(wrap: impl Fn(Own) -> E + Send + Sync + 'static) -> Self {
        Self(Arc::new(wrap))
    }

    #[inline]
    fn event(&self, own: Own) -> E {
        (self.0)(own)
    }
}

impl<Own: 'static, E: 'static> Wrap<Own, E> {
    /// The wrap for a part of the structure, whose events `first` turns into the structure's.
    fn after<Part: 'static>(&self, first: fn(Part) -> Own) -> Wrap<Part, E> {
        let whole = self.clone();
        Wrap::new(move |event| whole.event(first(event)))
    }
}

impl<Own, E> Clone for Wrap<Own, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<Own, E> fmt::Debug for Wrap<Own, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Wrap")
    }
}

/// Two objects, the lesser handle first.
type Pair = [ObjectId; 2];

fn pair(a: ObjectId, b: ObjectId) -> Pair {
    [a.min(b), a.max(b)]
}

/// Counts the event as external if it has made `changes` to an answer.
fn external<T, E, const D: usize>(simulator: &mut Simulator<E, D>, changes: Vec<T>) -> Vec<T> {
    if !changes.is_empty() {
        simulator.mark_external();
    }
    changes
}

/// One step of an audit: `condition` must hold, or else `fault` is what is wrong.
fn require<E, const D: usize>(
    simulator: &Simulator<E, D>,
    condition: Condition,
    fault: &str,
) -> Result<(), Violation> {
    match simulator.holds(&condition) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Violation::new(fault, condition.objects())),
        Err(error) => Err(Violation::new(error.to_string(), condition.objects())),
    }
}
