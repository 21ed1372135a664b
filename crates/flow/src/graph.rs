//! Flows in petgraph graphs.

use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};
use serde::{Deserialize, Serialize};

use crate::{ArcId, FlowError, MaxFlow, MinCostFlow, Network, Vertex};

/// What one edge carries, and which way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EdgeFlow<N, E> {
    /// The edge.
    pub edge: E,
    /// Where the flow enters it: its source, unless the graph is undirected.
    pub from: N,
    /// Where the flow leaves it.
    pub to: N,
    /// How much flows.
    pub amount: u64,
}

/// A maximum flow and a minimum cut, in the node and edge ids of a graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GraphFlow<N, E> {
    /// The value of the flow, and the capacity of the cut.
    pub value: u64,
    /// The flow on every edge, in the graph's order of edges.
    pub flows: Vec<EdgeFlow<N, E>>,
    /// The nodes on the source's side of the cut.
    pub source_side: Vec<N>,
    /// The edges that leave that side.
    pub cut: Vec<E>,
}

/// A cheapest flow and its proof, in the node and edge ids of a graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GraphCostFlow<N, E> {
    /// The cost of the flow.
    pub cost: i128,
    /// The flow on every edge, in the graph's order of edges.
    pub flows: Vec<EdgeFlow<N, E>>,
    /// The [potential](MinCostFlow::potential) of every node, in the graph's order of nodes.
    pub potentials: Vec<(N, i128)>,
}

impl Network {
    /// The network of `graph`, in O(n + m). A node's index is its [`Vertex`]. The k-th edge becomes
    /// arc k, or, if the graph is undirected, arc 2k and the opposite arc 2k + 1.
    ///
    /// # Errors
    /// [`FlowError::TooLarge`] if the indices of the nodes do not fit a `u32`.
    pub fn from_graph<G>(
        graph: G,
        mut capacity: impl FnMut(G::EdgeRef) -> u64,
    ) -> Result<Self, FlowError>
    where
        G: IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        let mut network = Self::new(graph.node_bound().try_into().or(Err(FlowError::TooLarge))?);
        for edge in graph.edge_references() {
            let [from, to] = [edge.source(), edge.target()].map(|node| vertex(graph, node));
            let capacity = capacity(edge);
            network.add_arc(from, to, capacity);
            if !graph.is_directed() {
                network.add_arc(to, from, capacity);
            }
        }
        Ok(network)
    }
}

/// A maximum flow and minimum cut of a directed or undirected graph, by [`MaxFlow`], in O(n³) at
/// worst. For warm starts, use [`Network::from_graph`].
///
/// ```
/// use flow::petgraph::graph::DiGraph;
///
/// let roads = DiGraph::<(), u64>::from_edges([(0, 1, 5), (1, 2, 3), (0, 2, 1)]);
/// let traffic = flow::max_flow(&roads, 0.into(), 2.into(), |road| *road.weight())?;
/// assert_eq!(traffic.value, 4);
/// assert_eq!(traffic.cut, [1.into(), 2.into()]);
/// # Ok::<(), flow::FlowError>(())
/// ```
///
/// # Errors
/// As for [`MaxFlow::new`] and [`MaxFlow::solve`].
pub fn max_flow<G>(
    graph: G,
    source: G::NodeId,
    sink: G::NodeId,
    capacity: impl FnMut(G::EdgeRef) -> u64,
) -> Result<GraphFlow<G::NodeId, G::EdgeId>, FlowError>
where
    G: IntoEdgeReferences + NodeIndexable + GraphProp,
{
    let network = Network::from_graph(graph, capacity)?;
    let mut flow = MaxFlow::new(&network, vertex(graph, source), vertex(graph, sink))?;
    let cut = flow.min_cut()?;
    let flows = edge_flows(graph, |arc| flow.flow(arc));
    Ok(GraphFlow {
        value: cut.capacity,
        source_side: cut.source_side.iter().map(|at| graph.from_index(at.0 as usize)).collect(),
        cut: cut.arcs.iter().map(|arc| flows[arc.0 / arcs_per_edge(graph)].edge).collect(),
        flows,
    })
}

/// A cheapest flow in a directed or undirected graph, by [`MinCostFlow`]. A node with a negative
/// `supply` has a demand, and `cost` is that of one unit along an edge.
///
/// ```
/// use flow::petgraph::graph::DiGraph;
///
/// let roads = DiGraph::<(), (u64, i64)>::from_edges([(0, 1, (3, 2)), (1, 2, (9, 4)), (0, 2, (9, 10))]);
/// let supply = |town: flow::petgraph::graph::NodeIndex| [5, 0, -5][town.index()];
/// let freight = flow::min_cost_flow(&roads, supply, |road| road.weight().0, |road| road.weight().1)?;
/// assert_eq!((freight.cost, freight.flows[2].amount), (38, 2));
/// # Ok::<(), flow::FlowError>(())
/// ```
///
/// # Errors
/// As for [`MinCostFlow::new`] and [`MinCostFlow::solve`], and [`FlowError::NegativeEdge`].
pub fn min_cost_flow<G>(
    graph: G,
    mut supply: impl FnMut(G::NodeId) -> i64,
    capacity: impl FnMut(G::EdgeRef) -> u64,
    cost: impl FnMut(G::EdgeRef) -> i64,
) -> Result<GraphCostFlow<G::NodeId, G::EdgeId>, FlowError>
where
    G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable + GraphProp,
{
    let network = Network::from_graph(graph, capacity)?;
    let costs: Vec<_> = graph.edge_references().map(cost).collect();
    if !graph.is_directed() && costs.iter().any(|&cost| cost < 0) {
        return Err(FlowError::NegativeEdge);
    }
    // A graph may have indices that are not nodes.
    let mut supplies = vec![0; graph.node_bound()];
    graph.node_identifiers().for_each(|node| supplies[graph.to_index(node)] = supply(node));
    let cost = |arc: ArcId| costs[arc.0 / arcs_per_edge(graph)];
    let mut flow = MinCostFlow::from_network(&network, |at| supplies[at.0 as usize], cost)?;
    let cost = flow.solve()?;
    let potential = |node| (node, flow.potential(vertex(graph, node)));
    let potentials = graph.node_identifiers().map(potential).collect();
    Ok(GraphCostFlow { cost, flows: edge_flows(graph, |arc| flow.flow(arc)), potentials })
}

/// The net flow on each edge, from that on the arcs of [`Network::from_graph`].
fn edge_flows<G: IntoEdgeReferences + GraphProp>(
    graph: G,
    flow: impl Fn(ArcId) -> u64,
) -> Vec<EdgeFlow<G::NodeId, G::EdgeId>> {
    let net_flow = |(index, edge): (usize, G::EdgeRef)| {
        let along = flow(ArcId(arcs_per_edge(graph) * index));
        let back = if graph.is_directed() { 0 } else { flow(ArcId(2 * index + 1)) };
        let (from, to) = (edge.source(), edge.target());
        let (from, to) = if along >= back { (from, to) } else { (to, from) };
        EdgeFlow { edge: edge.id(), from, to, amount: along.abs_diff(back) }
    };
    graph.edge_references().enumerate().map(net_flow).collect()
}

fn arcs_per_edge(graph: impl GraphProp) -> usize {
    if graph.is_directed() { 1 } else { 2 }
}

fn vertex<G: NodeIndexable>(graph: G, node: G::NodeId) -> Vertex {
    Vertex(graph.to_index(node).try_into().unwrap_or(u32::MAX))
}
