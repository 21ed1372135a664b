//! Distances along the edges of a graph, found as they are needed.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use ordered_float::OrderedFloat;
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use priority_queue::PriorityQueue;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{DistanceError, NearestTwo, checked_distance, rank};
use crate::{Assignment, NodeId, ProblemError};

/// Nodes numbered from 0, and edges with lengths. One of infinite length is no way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Network {
    /// An undirected edge is here in both directions.
    graph: DiGraph<(), f64>,
    directed: bool,
}

/// A node to which [`Network::explore`] has found a shortest path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reached {
    /// The node.
    pub node: NodeId,
    /// The length of the path.
    pub distance: f64,
    /// The node from which the search came, or the node itself if it is a start.
    pub previous: NodeId,
}

impl Network {
    /// Takes `edges` as start, end and length, in linear time.
    ///
    /// # Errors
    /// If a network cannot hold one of the lengths.
    ///
    /// # Panics
    /// If an edge ends at a node that does not exist.
    pub fn new(
        nodes: usize,
        edges: impl IntoIterator<Item = (NodeId, NodeId, f64)>,
        directed: bool,
    ) -> Result<Self, DistanceError> {
        let mut graph = DiGraph::new();
        for _ in 0..nodes {
            graph.add_node(());
        }
        for (from, to, length) in edges {
            let length = checked_distance(from, to, length)?;
            graph.add_edge(from.0.into(), to.0.into(), length);
            if !directed {
                graph.add_edge(to.0.into(), from.0.into(), length);
            }
        }
        Ok(Self { graph, directed })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.graph.node_count()
    }

    pub(super) fn is_directed(&self) -> bool {
        self.directed
    }

    /// The other end and the length of each edge that leaves `node`, or that enters it.
    #[inline]
    pub fn edges(&self, node: NodeId, direction: Direction) -> impl Iterator<Item = (NodeId, f64)> {
        self.graph.edges_directed(node.0.into(), direction).map(move |edge| {
            let other = if direction == Outgoing { edge.target() } else { edge.source() };
            (NodeId(other.index() as u32), *edge.weight())
        })
    }

    pub(super) fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        if clients != sites || sites != self.nodes() {
            return Err(ProblemError::Shape { entries: self.nodes(), sites });
        }
        for from in (0..sites as u32).map(NodeId) {
            for (to, length) in self.edges(from, Outgoing) {
                checked_distance(from, to, length)?;
            }
        }
        Ok(())
    }

    /// Dijkstra's algorithm, along the paths that leave `starts` or that end there. It extends a
    /// path only if `follows(node, distance)`, and visits nodes, nearest first, until `visit`
    /// breaks. Ties go to the lower node, and then to the lower previous node.
    ///
    /// Takes O(log n) for each edge at a visited node, however large the rest of the network is.
    pub fn explore(
        &self,
        starts: impl IntoIterator<Item = NodeId>,
        direction: Direction,
        mut follows: impl FnMut(NodeId, f64) -> bool,
        mut visit: impl FnMut(Reached) -> ControlFlow<()>,
    ) {
        let key = |distance, node, previous| Reverse((OrderedFloat(distance), node, previous));
        let mut frontier: PriorityQueue<_, _, FxBuildHasher> =
            starts.into_iter().map(|start| (start, key(0.0, start, start))).collect();
        let mut visited = FxHashSet::default();
        while let Some((node, Reverse((OrderedFloat(distance), _, previous)))) = frontier.pop() {
            visited.insert(node);
            if visit(Reached { node, distance, previous }).is_break() {
                return;
            }
            for (next, length) in self.edges(node, direction) {
                let further = distance + length;
                if further.is_finite() && !visited.contains(&next) && follows(next, further) {
                    frontier.push_increase(next, key(further, next, node));
                }
            }
        }
    }

    /// The nodes that are nearer to one of `sites` than `nearest(node)`, which is their distance
    /// from some facilities, and how near. It [explores](Self::explore) only those nodes.
    pub fn attracted(
        &self,
        sites: impl IntoIterator<Item = NodeId>,
        nearest: impl Fn(NodeId) -> f64,
    ) -> Vec<(NodeId, f64)> {
        let mut won = Vec::new();
        let is_nearer = |node, distance| distance < nearest(node);
        self.explore(sites, Incoming, is_nearer, |Reached { node, distance, .. }| {
            won.extend(is_nearer(node, distance).then_some((node, distance)));
            ControlFlow::Continue(())
        });
        won
    }

    pub(super) fn to_site(&self, clients: &[NodeId], site: NodeId) -> Vec<f64> {
        let mut found: FxHashMap<_, _> = clients.iter().map(|&it| (it, f64::INFINITY)).collect();
        let mut missing = found.len();
        let visit = |reached: Reached| {
            if let Some(distance) = found.get_mut(&reached.node) {
                (*distance, missing) = (reached.distance, missing - 1);
            }
            if missing == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.explore([site], Incoming, |_, _| true, visit);
        clients.iter().map(|client| found[client]).collect()
    }

    pub(super) fn assign(
        &self,
        facilities: &[NodeId],
        clients: &[NodeId],
    ) -> Vec<Option<Assignment>> {
        let mut assignment: Vec<Option<Assignment>> = vec![None; self.nodes()];
        for facility in scrambled(facilities) {
            let nearest =
                |node: NodeId| assignment[node.index()].map_or(f64::INFINITY, |old| old.distance);
            let won = self.attracted([facility], nearest);
            for (node, distance) in won.into_iter().chain([(facility, 0.0)]) {
                assignment[node.index()] = Some(Assignment { facility, distance });
            }
        }
        clients.iter().map(|client| assignment[client.index()]).collect()
    }

    pub(super) fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        let mut best = vec![[None; 2]; self.nodes()];
        let mut second = vec![f64::INFINITY; best.len()];
        for facility in scrambled(facilities) {
            for (node, distance) in self.attracted([facility], |node| second[node.index()]) {
                second[node.index()] = rank(&mut best[node.index()], facility, distance);
            }
        }
        clients.iter().map(|client| best[client.index()]).collect()
    }
}

/// In a scrambled order a node changes hands O(log n) times; along a path it could be O(n).
fn scrambled(facilities: &[NodeId]) -> impl Iterator<Item = NodeId> {
    let mut scrambled = facilities.to_vec();
    scrambled.sort_unstable_by_key(|facility| facility.0.wrapping_mul(0x9E37_79B9));
    scrambled.into_iter()
}
