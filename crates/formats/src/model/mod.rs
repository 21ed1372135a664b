//! What the readers return.

mod dig;
mod frame;
mod snapshot;
mod space;
mod tracks;

pub use dig::{Dig, Member};
pub use frame::{Column, Frame, Geometry, Key, Keys};
pub use snapshot::{Link, Matrix, Network, Node, Opening, Points, Rounding, Snapshot};
pub use space::{Coordinates, Space};
pub use tracks::{Reweighing, Track, Tracks};

/// Whatever a file holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// Moving nodes.
    Tracks(Tracks),
    /// Nodes at one instant.
    Snapshot(Snapshot),
    /// Robots and treasures.
    Dig(Dig),
}
