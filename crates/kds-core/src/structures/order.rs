use std::fmt::Debug;
use std::hash::Hash;

use serde::{Deserialize, Serialize};

use super::Pair;
use crate::{Condition, KdsError, ObjectId, Simulator, Term};

/// What a [`SortedList`](crate::SortedList) or [`Tournament`](crate::Tournament) ranks, and by what.
///
/// ```
/// use kds_core::{Condition, ObjectId, Order, Term};
///
/// /// Nearest to one object first.
/// struct Around(ObjectId);
///
/// impl Order for Around {
///     type Item = ObjectId;
///
///     fn precedes(&self, a: ObjectId, b: ObjectId) -> Condition {
///         Term::squared_distance::<2>(self.0, a).at_most(Term::squared_distance::<2>(self.0, b))
///     }
/// }
/// ```
pub trait Order {
    /// An object, or anything else whose rank depends on objects.
    type Item: Copy + Eq + Hash + Debug;

    /// The condition that `a` may come before `b`. It must be transitive, and hold at least one
    /// way round; for a tie it may hold both ways.
    fn precedes(&self, a: Self::Item, b: Self::Item) -> Condition;
}

/// Ranks objects by one coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Along {
    /// The smallest coordinate on this axis comes first.
    Rising(usize),
    /// The largest coordinate on this axis comes first.
    Falling(usize),
}

impl Order for Along {
    type Item = ObjectId;

    #[inline]
    fn precedes(&self, a: ObjectId, b: ObjectId) -> Condition {
        match *self {
            Self::Rising(axis) => a.coordinate(axis).at_most(b.coordinate(axis)),
            Self::Falling(axis) => b.coordinate(axis).at_most(a.coordinate(axis)),
        }
    }
}

/// Ranks pairs by their distance in `D` dimensions.
#[derive(Clone, Copy, Debug)]
pub(super) enum ByLength<const D: usize> {
    Rising,
    Falling,
}

impl<const D: usize> Order for ByLength<D> {
    type Item = Pair;

    #[inline]
    fn precedes(&self, a: Pair, b: Pair) -> Condition {
        let [[a, b], [c, d]] = if let Self::Rising = self { [a, b] } else { [b, a] };
        Term::squared_distance::<D>(a, b).at_most(Term::squared_distance::<D>(c, d))
    }
}

/// Checks that conditions on `item` can be certified, so that a refusal comes before any change.
pub(super) fn check_item<O: Order, E, const D: usize>(
    simulator: &Simulator<E, D>,
    order: &O,
    item: O::Item,
) -> Result<(), KdsError> {
    simulator.check(&order.precedes(item, item))
}
