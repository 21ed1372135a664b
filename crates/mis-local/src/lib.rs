//! Synchronous message passing, and colouring and independent sets as programs for single nodes.
//!
//! ```
//! use mis_local::petgraph::graph::{NodeIndex, UnGraph};
//! use mis_local::{Delivery, Simulator, WeightRule};
//!
//! let path = UnGraph::<(), ()>::from_edges([(0, 1), (1, 2)]);
//! let weight = |node: NodeIndex| [1, 5, 1][node.index()];
//!
//! let in_step = Simulator::new().with_bit_limit(Simulator::logarithmic_bits(3));
//! let found = in_step.weighted_set(&path, weight, WeightRule::LocalRatio)?;
//! assert_eq!(found.output, [1.into()]);
//!
//! // The same nodes under an α-synchroniser, with frames that overtake each other.
//! let delayed = Simulator::new().with_delivery(Delivery::Delayed { seed: 1, longest: 50 });
//! assert_eq!(delayed.weighted_set(&path, weight, WeightRule::LocalRatio)?.output, found.output);
//! # Ok::<(), mis_local::RunError>(())
//! ```
//!
//! Write your own program by implementing [`Node`]. A [`Simulator`] runs many in one process, and
//! a [`Synchroniser`] runs one over any transport.

mod graph;
mod programs;
mod rounds;

pub use graph::Outcome;
pub use petgraph;
pub use programs::{
    Bounds, ColourMis, Colouring, Contest, LogStarMis, Statement, WeightRule, WeightedSet,
};
pub use rounds::{
    Delivery, Frame, Message, Node, NodeId, Outbox, Rejected, RunError, Simulator, Synchroniser,
    Traffic, bits_of,
};
