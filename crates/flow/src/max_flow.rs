//! A flow that can be maximised, changed and rolled back.

use serde::{Deserialize, Serialize};

use crate::paths::{Direction, Paths};
use crate::residual::Residual;
use crate::{ArcId, FlowError, Network, Vertex, push_relabel};

/// Augmenting paths may always scan this many slots before push-relabel takes over, whose set-up
/// would be most of the work on a tiny network.
const PATH_WORK: usize = 1000;

/// Augmenting paths may also do the work of one pass over the network, or of this many after a warm
/// start, when few paths are likely to be left.
const WARM_PASSES: usize = 4;

/// A flow from a source to a sink. It is feasible between any two calls, and maximum after
/// [`solve`](Self::solve).
///
/// Methods that take an [`ArcId`] panic if the network has no such arc.
#[derive(Clone, Debug)]
pub struct MaxFlow {
    graph: Residual,
    paths: Paths,
    source: u32,
    sink: u32,
    /// The net flow into the sink.
    value: i128,
    scope: PathScope,
    /// The journal's length, the value and the scope at each open checkpoint.
    checkpoints: Vec<(usize, i128, PathScope)>,
}

/// Where an augmenting path may run.
#[derive(Clone, Copy, Debug, PartialEq)]
enum PathScope {
    /// Nothing has been solved yet.
    Everywhere,
    /// Capacities have changed since the flow was maximum.
    Somewhere,
    /// Only through this slot, whose arc has been widened.
    Through(usize),
    /// The flow is maximum.
    Nowhere,
}

/// A state of a [`MaxFlow`]. Give it to [`MaxFlow::rollback`] or [`MaxFlow::commit`].
#[derive(Debug)]
#[must_use = "changes are journalled until the checkpoint is rolled back or committed"]
pub struct Checkpoint {
    depth: usize,
}

/// A minimum cut: the proof that no flow is larger.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cut {
    /// The vertices on the side of the source, ascending. No minimum cut has fewer.
    pub source_side: Vec<Vertex>,
    /// The arcs that leave that side, ascending. All are full.
    pub arcs: Vec<ArcId>,
    /// The sum of their capacities, which equals the value of the flow.
    pub capacity: u64,
}

impl MaxFlow {
    /// The zero flow in `network`. Takes O(n + m) for n vertices and m arcs.
    ///
    /// # Errors
    /// If a terminal or the end of an arc is not in the network, the source is the sink, or the
    /// network is above [`Network::MAX_SIZE`].
    pub fn new(network: &Network, source: Vertex, sink: Vertex) -> Result<Self, FlowError> {
        network.check(source, sink)?;
        let graph = Residual::new(network);
        let paths = Paths::new(graph.vertices(), [source.0, sink.0]);
        let (source, sink, scope) = (source.0, sink.0, PathScope::Everywhere);
        Ok(Self { graph, paths, source, sink, value: 0, scope, checkpoints: Vec::new() })
    }

    /// Continues from the present flow to a maximum one, and returns its value.
    ///
    /// Takes O(n³) at worst. After a few changes it follows augmenting paths, and after one arc has
    /// been widened it searches only outwards from that arc.
    ///
    /// # Errors
    /// [`FlowError::Overflow`] for a value above `u64::MAX`. The flow stays usable, so capacities
    /// can be lowered again.
    pub fn solve(&mut self) -> Result<u64, FlowError> {
        let passes = if self.scope == PathScope::Everywhere { 1 } else { WARM_PASSES };
        let budget = PATH_WORK + passes * self.graph.slots.len();
        self.paths.work = 0;
        while self.scope != PathScope::Nowhere {
            if self.paths.work > budget {
                let added = push_relabel::maximise(&mut self.graph, self.source, self.sink);
                (self.value, self.scope) = (self.value + added as i128, PathScope::Nowhere);
            } else if self.find_path().is_some() {
                self.value += i128::from(self.paths.send(&mut self.graph, u64::MAX));
            } else {
                self.paths.route.clear();
                self.scope = PathScope::Nowhere;
            }
        }
        u64::try_from(self.value).map_err(|_| FlowError::Overflow)
    }

    /// Makes an augmenting path the route, if there is one.
    fn find_path(&mut self) -> Option<u32> {
        let Self { graph, paths, source, sink, .. } = self;
        let PathScope::Through(slot) = self.scope else {
            return paths.connect(graph);
        };
        // Some full cut has no way across but this arc, so the two halves cannot meet.
        let (from, to) = (graph.slots[graph.twin(slot)].head, graph.slots[slot].head);
        if graph.slots[slot].residual == 0 {
            return None;
        }
        paths.route.push(slot);
        let first = paths.extend_route(graph, from, Direction::ToStart, |at| at == *source);
        first.and_then(|_| paths.extend_route(graph, to, Direction::FromStart, |at| at == *sink))
    }

    /// [Solves](Self::solve), and returns the minimum cut nearest to the source. Adds O(n + m).
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn min_cut(&mut self) -> Result<Cut, FlowError> {
        self.solve()?;
        self.paths.extend_route(&self.graph, self.source, Direction::FromStart, |_| false);
        let inside = |slot: usize| self.paths.has_reached(self.graph.slots[slot].head);
        let leaves = |&arc: &ArcId| {
            let (along, back) = self.slots(arc);
            inside(back) && !inside(along)
        };
        let arcs: Vec<_> = (0..self.graph.forward().len()).map(ArcId).filter(leaves).collect();
        let vertices = 0..self.graph.vertices() as u32;
        Ok(Cut {
            source_side: vertices.filter(|&at| self.paths.has_reached(at)).map(Vertex).collect(),
            capacity: arcs.iter().map(|&arc| self.capacity(arc)).sum(),
            arcs,
        })
    }

    /// What `arc` carries. Takes O(1).
    pub fn flow(&self, arc: ArcId) -> u64 {
        self.graph.slots[self.slots(arc).1].residual
    }

    /// The present capacity of `arc`. Takes O(1).
    pub fn capacity(&self, arc: ArcId) -> u64 {
        self.graph.slots[self.slots(arc).0].residual + self.flow(arc)
    }

    /// Changes a capacity. Takes O(1) if the arc's flow still fits. Otherwise the surplus is
    /// rerouted or withdrawn along shortest paths.
    pub fn set_capacity(&mut self, arc: ArcId, capacity: u64) {
        let (along, back) = self.slots(arc);
        let flow = self.flow(arc);
        let opens = self.graph.slots[along].residual == 0 && capacity > flow;
        self.scope = match self.scope {
            PathScope::Nowhere if opens => PathScope::Through(along),
            PathScope::Nowhere | PathScope::Through(_) if opens || flow > capacity => {
                PathScope::Somewhere
            }
            scope => scope,
        };
        self.graph.set_residual(along, capacity.saturating_sub(flow));
        if flow > capacity {
            self.graph.set_residual(back, capacity);
            let (from, to) = (self.graph.slots[back].head, self.graph.slots[along].head);
            if from != to {
                self.rebalance(from, to, flow - capacity);
            }
        }
    }

    /// Marks the present flow and capacities, in O(1). Checkpoints nest.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let changes = self.graph.journal.get_or_insert_default().len();
        self.checkpoints.push((changes, self.value, self.scope));
        Checkpoint { depth: self.checkpoints.len() - 1 }
    }

    /// Restores the flow and capacities of `checkpoint`, in time linear in the changes since.
    /// Later checkpoints end with it, and must not be used again.
    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        if let Some(&(changes, value, scope)) = self.checkpoints.get(checkpoint.depth) {
            self.graph.undo(changes);
            (self.value, self.scope) = (value, scope);
        }
        self.commit(checkpoint);
    }

    /// Keeps the changes since `checkpoint`, and ends it and later ones. An earlier checkpoint can
    /// still undo them.
    pub fn commit(&mut self, checkpoint: Checkpoint) {
        self.checkpoints.truncate(checkpoint.depth);
        if self.checkpoints.is_empty() {
            self.graph.journal = None;
        }
    }

    fn slots(&self, arc: ArcId) -> (usize, usize) {
        let along = self.graph.forward()[arc.0] as usize;
        (along, self.graph.twin(along))
    }

    /// Restores conservation after `amount` was taken off an arc. That flow lay on cycles through
    /// `to` and on paths between the terminals, so walking those backwards always succeeds.
    fn rebalance(&mut self, from: u32, to: u32, amount: u64) {
        const EXISTS: &str = "withdrawn flow leaves a residual path";
        let (source, sink) = (self.source, self.sink);
        let is_terminal = |vertex| vertex == source || vertex == sink;
        let at_sink = |vertex, amount: u64| i128::from(if vertex == sink { amount } else { 0 });
        self.value += at_sink(from, amount) - at_sink(to, amount);
        let [mut surplus, mut lack] = [from, to].map(|at| if is_terminal(at) { 0 } else { amount });
        while surplus > 0 {
            let is_goal = |vertex| vertex == to || is_terminal(vertex);
            let goal = self.paths.extend_route(&self.graph, from, Direction::FromStart, is_goal);
            let (goal, sent) = (goal.expect(EXISTS), self.paths.send(&mut self.graph, surplus));
            surplus -= sent;
            self.value += at_sink(goal, sent);
            if !is_terminal(goal) {
                lack -= sent;
            }
        }
        while lack > 0 {
            let goal = self.paths.extend_route(&self.graph, to, Direction::ToStart, is_terminal);
            let (goal, sent) = (goal.expect(EXISTS), self.paths.send(&mut self.graph, lack));
            lack -= sent;
            self.value -= at_sink(goal, sent);
        }
    }
}
