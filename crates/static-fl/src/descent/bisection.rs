//! An order of a network's nodes in which neighbours stay together.

use fl_core::NodeId;
use fl_core::space::Network;
use petgraph::Direction::{Incoming, Outgoing};

/// So few nodes are near each other in any breadth-first order.
const COMPACT_ENOUGH: usize = 16;

/// All nodes, halved again and again by breadth-first search, so that runs of them are compact.
pub(super) fn bisection_order(network: &Network) -> Vec<NodeId> {
    let mut nodes: Vec<_> = (0..network.nodes() as u32).map(NodeId).collect();
    let mut unseen = vec![false; nodes.len()];
    let mut parts = vec![nodes.as_mut_slice()];
    while let Some(part) = parts.pop() {
        part.iter().for_each(|node| unseen[node.index()] = true);
        let mut see = |node: &NodeId| std::mem::take(&mut unseen[node.index()]);
        let (mut order, mut next) = (Vec::with_capacity(part.len()), 0);
        // The last node of the search before is at an edge of the part.
        for start in part.iter().rev() {
            order.extend(see(start).then_some(*start));
            while let Some(&node) = order.get(next) {
                let edges = network.edges(node, Outgoing).chain(network.edges(node, Incoming));
                order.extend(edges.map(|(other, _)| other).filter(&mut see));
                next += 1;
            }
        }
        part.copy_from_slice(&order);
        if part.len() > COMPACT_ENOUGH {
            parts.extend(<[_; 2]>::from(part.split_at_mut(order.len() / 2)));
        }
    }
    nodes
}
