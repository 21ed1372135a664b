//! Distances along the edges of a graph, found as they are needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fl_core::NodeId;
use ordered_float::OrderedFloat;
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{NearestTwo, check_distance, rank};
use crate::{Assignment, ProblemError};

/// So few nodes are near each other in any breadth-first order.
const COMPACT_ENOUGH: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Network {
    /// An undirected edge is here in both directions.
    graph: DiGraph<(), f64>,
    pub directed: bool,
}

impl Network {
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32, f64)>, directed: bool) -> Self {
        let mut graph = DiGraph::new();
        for _ in 0..nodes {
            graph.add_node(());
        }
        for (from, to, length) in edges {
            graph.add_edge(from.into(), to.into(), length);
            if !directed {
                graph.add_edge(to.into(), from.into(), length);
            }
        }
        Self { graph, directed }
    }

    pub fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        if clients != sites || sites != self.graph.node_count() {
            return Err(ProblemError::Shape { entries: self.graph.node_count(), sites });
        }
        self.graph.edge_references().try_for_each(|edge| {
            check_distance(edge.source().index(), edge.target().index(), *edge.weight())
        })
    }

    /// Dijkstra's algorithm, which petgraph has only without a way to end early. It follows a path
    /// only if `improves(node, distance)`, and ends when `settle(node, distance)` returns false.
    fn explore(
        &self,
        starts: impl IntoIterator<Item = NodeId>,
        direction: Direction,
        mut improves: impl FnMut(usize, f64) -> bool,
        mut settle: impl FnMut(usize, f64) -> bool,
    ) {
        let mut reached = FxHashMap::default();
        let mut frontier = BinaryHeap::new();
        for start in starts {
            frontier.push(Reverse((OrderedFloat(0.0), start.0)));
            reached.insert(start.0, 0.0);
        }
        while let Some(Reverse((OrderedFloat(distance), node))) = frontier.pop() {
            if distance > reached[&node] {
                continue;
            }
            if !settle(node as usize, distance) {
                return;
            }
            for edge in self.graph.edges_directed(NodeIndex::from(node), direction) {
                let next =
                    if direction == Outgoing { edge.target() } else { edge.source() }.index();
                let further = distance + edge.weight();
                let known = reached.entry(next as u32).or_insert(f64::INFINITY);
                if further < *known && improves(next, further) {
                    *known = further;
                    frontier.push(Reverse((OrderedFloat(further), next as u32)));
                }
            }
        }
    }

    /// Visits the nodes that have a number, nearest first, while they are closer than the limit
    /// that the last visit returned. `direction` says whether paths start or end at `node`.
    pub fn walk(
        &self,
        (node, direction): (NodeId, Direction),
        numbers: &[Option<u32>],
        mut limit: f64,
        mut visit: impl FnMut(u32, f64) -> f64,
    ) {
        let settle = |node: usize, distance| {
            let inside = distance < limit;
            if inside && let Some(number) = numbers[node] {
                limit = visit(number, distance);
            }
            inside
        };
        self.explore([node], direction, |_, _| true, settle);
    }

    /// The nodes that are nearer to one of `sites` than `nearest(node)`, which is their distance
    /// from some facilities, and how near.
    pub fn attracted(
        &self,
        sites: impl IntoIterator<Item = NodeId>,
        nearest: impl Fn(usize) -> f64,
    ) -> Vec<(u32, f64)> {
        let mut won = Vec::new();
        let improves = |node: usize, distance| distance < nearest(node);
        self.explore(sites, Incoming, improves, |node, distance| {
            won.extend(improves(node, distance).then_some((node as u32, distance)));
            true
        });
        won
    }

    /// Moves to `facility` its own node, and those that are nearer to it than to their own.
    fn attract(&self, facility: NodeId, assignment: &mut [Option<Assignment>]) {
        let nearest = |node: usize| assignment[node].map_or(f64::INFINITY, |old| old.distance);
        for (node, distance) in self.attracted([facility], nearest) {
            assignment[node as usize] = Some(Assignment { facility, distance });
        }
        assignment[facility.index()] = Some(Assignment { facility, distance: 0.0 });
    }

    pub fn assign(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<Option<Assignment>> {
        let mut assignment = vec![None; self.graph.node_count()];
        scrambled(facilities).for_each(|facility| self.attract(facility, &mut assignment));
        clients.iter().map(|client| assignment[client.index()]).collect()
    }

    pub fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        let mut best = vec![[None; 2]; self.graph.node_count()];
        let mut second = vec![f64::INFINITY; best.len()];
        for facility in scrambled(facilities) {
            for (node, distance) in self.attracted([facility], |node| second[node]) {
                second[node as usize] = rank(&mut best[node as usize], facility, distance);
            }
        }
        clients.iter().map(|client| best[client.index()]).collect()
    }

    /// All nodes, halved again and again by breadth-first search, so that runs of them are compact.
    pub fn bisection_order(&self) -> Vec<NodeIndex> {
        let mut nodes: Vec<_> = self.graph.node_indices().collect();
        let mut unseen = vec![false; nodes.len()];
        let mut parts = vec![nodes.as_mut_slice()];
        while let Some(part) = parts.pop() {
            part.iter().for_each(|node| unseen[node.index()] = true);
            let mut see = |node: &NodeIndex| std::mem::take(&mut unseen[node.index()]);
            let (mut order, mut next) = (Vec::with_capacity(part.len()), 0);
            // The last node of the search before is at an edge of the part.
            for start in part.iter().rev() {
                order.extend(see(start).then_some(*start));
                while let Some(&node) = order.get(next) {
                    order.extend(self.graph.neighbors_undirected(node).filter(&mut see));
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

    pub fn spread(&self, order: impl Iterator<Item = (u32, NodeId, f64)>) -> Vec<u32> {
        let mut assignment: Vec<Option<Assignment>> = vec![None; self.graph.node_count()];
        let mut kept = Vec::new();
        for (site, node, clearance) in order {
            if assignment[node.index()].is_none_or(|nearest| nearest.distance > clearance) {
                kept.push(site);
                self.attract(node, &mut assignment);
            }
        }
        kept
    }
}

/// In a scrambled order a node changes hands O(log n) times; along a path it could be O(n).
fn scrambled(facilities: &[NodeId]) -> impl Iterator<Item = NodeId> {
    let mut scrambled = facilities.to_vec();
    scrambled.sort_unstable_by_key(|facility| facility.0.wrapping_mul(0x9E37_79B9));
    scrambled.into_iter()
}
