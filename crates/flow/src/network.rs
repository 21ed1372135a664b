//! The input: vertices, arcs and capacities.

use serde::{Deserialize, Serialize};

/// A vertex of a [`Network`], numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Vertex(pub u32);

/// An arc of a [`Network`], numbered from 0 in the order of addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ArcId(pub usize);

/// A one-way connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Arc {
    /// Where flow enters it.
    pub from: Vertex,
    /// Where flow leaves it.
    pub to: Vertex,
    /// The most that it carries.
    pub capacity: u64,
}

/// A directed graph with whole capacities. Parallel arcs, opposite arcs and loops are allowed, and
/// `u64::MAX` can stand for "unlimited".
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Network {
    vertices: u32,
    arcs: Vec<Arc>,
}

impl Network {
    /// The most vertices, and the most arcs, that can be solved.
    pub const MAX_SIZE: usize = i32::MAX as usize;

    /// A network of the vertices `0..vertices`, without arcs.
    pub fn new(vertices: u32) -> Self {
        Self::with_capacity(vertices, 0)
    }

    /// Like [`new`](Self::new), with memory for so many arcs.
    pub fn with_capacity(vertices: u32, arcs: usize) -> Self {
        Self { vertices, arcs: Vec::with_capacity(arcs) }
    }

    /// Adds an arc, in amortised O(1). [`MaxFlow::new`](crate::MaxFlow::new) checks its ends.
    pub fn add_arc(&mut self, from: Vertex, to: Vertex, capacity: u64) -> ArcId {
        self.arcs.push(Arc { from, to, capacity });
        ArcId(self.arcs.len() - 1)
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> u32 {
        self.vertices
    }

    /// The arcs, in the order of their ids.
    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    pub(crate) fn check_size(&self) -> Result<(), FlowError> {
        let fits = self.arcs.len().max(self.vertices as usize) <= Self::MAX_SIZE;
        if fits { Ok(()) } else { Err(FlowError::TooLarge) }
    }

    pub(crate) fn check(&self, source: Vertex, sink: Vertex) -> Result<(), FlowError> {
        self.check_size()?;
        let highest = self.arcs.iter().map(|arc| arc.from.max(arc.to));
        let vertex = highest.fold(source.max(sink), Vertex::max);
        if vertex.0 >= self.vertices {
            return Err(FlowError::UnknownVertex { vertex, count: self.vertices });
        }
        if source == sink { Err(FlowError::SourceIsSink) } else { Ok(()) }
    }
}

/// Why there is no flow to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FlowError {
    /// The source, the sink or the end of an arc is not in the network.
    #[error("vertex {} is not in a network of {count} vertices, numbered from 0", vertex.0)]
    UnknownVertex {
        /// The highest such vertex.
        vertex: Vertex,
        /// How many vertices there are.
        count: u32,
    },
    /// The source and the sink are one vertex.
    #[error("the source and the sink must differ")]
    SourceIsSink,
    /// There are more than [`Network::MAX_SIZE`] vertices or arcs.
    #[error("a network may have at most {} vertices and as many arcs", Network::MAX_SIZE)]
    TooLarge,
    /// The value of the maximum flow, or the sum of the supplies, does not fit a `u64`.
    #[error("the flow exceeds {}; use smaller capacities or supplies", u64::MAX)]
    Overflow,
    /// The supplies and the demands differ in sum.
    #[error("the supplies sum to {surplus}, not to 0; add a vertex that makes up the difference")]
    Unbalanced {
        /// The supplies less the demands.
        surplus: i128,
    },
    /// No flow meets all supplies and demands.
    #[error("{stranded} of the supply cannot reach a demand; add arcs or capacity")]
    Infeasible {
        /// The least that any flow leaves behind.
        stranded: u64,
    },
    /// An arc costs more than [`MinCostFlow::MAX_COST`](crate::MinCostFlow::MAX_COST), or the cost
    /// of the flow does not fit an `i128`.
    #[error("a cost is too large; use a larger unit")]
    CostOverflow,
    /// An edge of an undirected graph has a negative cost, so that flow would go back and forth on it.
    #[error("an undirected edge has a negative cost; use a directed graph")]
    NegativeEdge,
    /// The caller's `should_stop` ended the work.
    #[error("the solver was stopped before the flow was cheapest")]
    Stopped,
}
