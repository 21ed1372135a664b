//! The metrics that simulated nodes live in. Nodes never see these types.

mod matrix;
mod network;
mod points;
mod roster;

use std::fmt::Debug;
use std::ops::ControlFlow;

use fl_core::NodeId;
use smallvec::SmallVec;

pub use matrix::Matrix;
pub use network::Network;
pub use points::Points;

use crate::LocalError;
use crate::simulator::Slot;

/// Places with symmetric distances between them: [`Points`], a [`Matrix`] or a [`Network`].
pub trait Space: Search<Self::Place> + Clone + Debug {
    /// Where a node can be.
    type Place: Copy + Debug + PartialEq;

    /// Whether `place` is in this space.
    fn contains(&self, place: Self::Place) -> bool;

    /// The distance between two places. It is infinite if no path joins them.
    ///
    /// # Panics
    /// May panic if the space does not contain both.
    fn distance(&self, from: Self::Place, to: Self::Place) -> f64;
}

/// The simulator's side of a [`Space`]. It cannot be named outside the crate.
pub trait Search<Place> {
    /// Some nodes by their slots, each with a place and a reach.
    type Set: Clone + Debug + Default;

    /// Adds, updates or, with `None`, removes a member.
    fn put(&self, set: &mut Self::Set, node: Slot, entry: Option<(Place, f64)>);

    /// Visits the members at most `radius` from `centre`, until `visit` breaks.
    fn within(
        &self,
        set: &Self::Set,
        centre: Place,
        radius: f64,
        visit: impl FnMut(Slot, f64) -> ControlFlow<()>,
    );

    /// Visits the members that have `centre` in reach.
    fn reaching(&self, set: &Self::Set, centre: Place, visit: impl FnMut(Slot, f64));

    /// Reorders nodes so that those near each other are near in the list, if the space can tell.
    fn arrange(&self, _nodes: &mut [(NodeId, Place)]) {}

    /// How many transmissions carry one broadcast to all places within `range`.
    fn transmissions(&self, _from: Place, _range: f64) -> u64 {
        1
    }

    /// A vector whose length is the distance, and which changes linearly between two observations.
    fn separation(&self, from: Place, to: Place) -> SmallVec<[f64; 3]>;
}

/// The model's name for a row or vertex. No space that fits in memory has too many for it.
fn numbered(place: usize) -> NodeId {
    NodeId(place as u32)
}

/// Checks a matrix entry or a latency.
fn checked_length(from: usize, to: usize, length: f64) -> Result<f64, LocalError> {
    let checked = fl_core::space::checked_distance(numbered(from), numbered(to), length);
    checked.or(Err(LocalError::Distance { from, to, length }))
}

/// The entry at `index`, after growing `list` to hold it.
fn grown<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if list.len() <= index {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}
