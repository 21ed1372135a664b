//! Maximum flow with the minimum cut as its certificate, warm start and rollback; and
//! [minimum-cost flow](MinCostFlow) with its potentials as the certificate.
//!
//! ```
//! use flow::{MaxFlow, Network, Vertex};
//!
//! let [well, pump, town] = [0, 1, 2].map(Vertex);
//! let mut network = Network::new(3);
//! let pipe = network.add_arc(well, pump, 4);
//! let main = network.add_arc(pump, town, 7);
//!
//! let mut flow = MaxFlow::new(&network, well, town)?;
//! assert_eq!(flow.solve()?, 4);
//! assert_eq!(flow.min_cut()?.arcs, [pipe]);
//!
//! // What would a wider pipe bring?
//! let before = flow.checkpoint();
//! flow.set_capacity(pipe, 10);
//! assert_eq!(flow.solve()?, 7);
//! assert_eq!(flow.min_cut()?.arcs, [main]);
//! flow.rollback(before);
//! assert_eq!(flow.flow(main), 4);
//! # Ok::<(), flow::FlowError>(())
//! ```

mod basis;
mod graph;
mod max_flow;
mod min_cost;
mod network;
mod paths;
mod push_relabel;
mod residual;

pub use graph::{EdgeFlow, GraphCostFlow, GraphFlow, max_flow, min_cost_flow};
pub use max_flow::{Checkpoint, Cut, MaxFlow};
pub use min_cost::MinCostFlow;
pub use network::{Arc, ArcId, FlowError, Network, Vertex};
pub use petgraph;
