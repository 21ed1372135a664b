//! Shortest paths into one site after another.
//!
//! A table needs millions of them. With flat arrays they take a quarter of the time of
//! [`Network::explore`], which is made for small searches in a large network.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fl_core::NodeId;
use fl_core::space::Network;
use ordered_float::OrderedFloat;
use petgraph::Direction::{Incoming, Outgoing};

use crate::limited::task::Way;

/// A path may be summed from either end, so its length can differ by this share.
const ROUNDING: f64 = 1e-9;

/// A network in which each client has a limit on the length of its paths.
pub(super) struct Paths {
    /// The edges into node i are `edges[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    edges: Vec<Way>,
    /// How far a path may go on from each node, for some client's sake.
    onward: Vec<f64>,
}

/// Room for one search at a time.
#[derive(Default)]
pub(super) struct Frontier {
    /// The length that a new path from each node must be below.
    to_beat: Vec<f64>,
    /// Lengths are not negative, so their bits are in the same order.
    heap: BinaryHeap<Reverse<u128>>,
    reached: Vec<u32>,
}

impl Paths {
    /// Runs Dijkstra's algorithm from all clients at once, each with its limit to spend.
    pub fn new(network: &Network, clients: &[NodeId], limits: &[f64]) -> Self {
        let mut onward = vec![f64::NEG_INFINITY; network.nodes()];
        let spendable =
            limits.iter().map(|limit| OrderedFloat((limit * (1.0 + ROUNDING)).next_up()));
        let mut frontier: BinaryHeap<_> = spendable.zip(clients.iter().copied()).collect();
        while let Some((OrderedFloat(left), node)) = frontier.pop() {
            if left > onward[node.index()] {
                onward[node.index()] = left;
                for (next, length) in network.edges(node, Outgoing) {
                    if left - length >= 0.0 && left - length > onward[next.index()] {
                        frontier.push((OrderedFloat(left - length), next));
                    }
                }
            }
        }
        let (mut starts, mut edges) = (vec![0], Vec::new());
        for node in (0..network.nodes() as u32).map(NodeId) {
            edges.extend(
                network.edges(node, Incoming).map(|(from, distance)| Way { to: from.0, distance }),
            );
            starts.push(edges.len());
        }
        Self { starts, edges, onward }
    }

    /// Calls `visit(node, distance)` for each client whose limit `site` is within, and for some
    /// other nodes.
    pub fn ending_at(
        &self,
        site: NodeId,
        frontier: &mut Frontier,
        mut visit: impl FnMut(usize, f64),
    ) {
        let Frontier { to_beat, heap, reached } = frontier;
        if to_beat.is_empty() {
            to_beat.clone_from(&self.onward);
        }
        let key = |distance: f64, node: u32| {
            Reverse(u128::from(distance.to_bits()) << 32 | u128::from(node))
        };
        to_beat[site.index()] = 0.0;
        heap.push(key(0.0, site.0));
        while let Some(Reverse(next)) = heap.pop() {
            let (distance, node) = (f64::from_bits((next >> 32) as u64), next as u32 as usize);
            if distance == to_beat[node] {
                reached.push(node as u32);
                visit(node, distance);
                for edge in &self.edges[self.starts[node]..self.starts[node + 1]] {
                    let further = distance + edge.distance;
                    if further < to_beat[edge.to as usize] {
                        to_beat[edge.to as usize] = further;
                        heap.push(key(further, edge.to));
                    }
                }
            }
        }
        reached.drain(..).for_each(|node| to_beat[node as usize] = self.onward[node as usize]);
    }
}
