//! The programs on petgraph graphs.

use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};
use serde::{Deserialize, Serialize};

use crate::rounds::sorted_without;
use crate::{
    Bounds, ColourMis, Colouring, LogStarMis, Node, NodeId, RunError, Simulator, Traffic,
    WeightRule, WeightedSet,
};

/// What the nodes computed, and what that cost.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The result, in the graph's order of nodes.
    pub output: T,
    /// Rounds, messages and bits.
    pub traffic: Traffic,
}

/// Each of these runs one program on every node of a graph. A node's index is its id. Directions,
/// loops and repeated edges are ignored.
impl Simulator {
    /// Every node with its colour, by [`Colouring`].
    ///
    /// # Errors
    /// If the run exceeds the bit limit or the round limit.
    #[expect(clippy::type_complexity, reason = "an alias would hide what the pairs are")]
    pub fn colouring<G>(&self, graph: G) -> Result<Outcome<Vec<(G::NodeId, u32)>>, RunError>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
    {
        self.collect(graph, colourings(graph)?, |node, program| Some((node, program.colour()?)))
    }

    /// A maximal independent set, by [`ColourMis`].
    ///
    /// # Errors
    /// If the run exceeds the bit limit or the round limit.
    pub fn colour_mis<G>(&self, graph: G) -> Result<Outcome<Vec<G::NodeId>>, RunError>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
    {
        let programs = colourings(graph)?.into_iter().map(ColourMis::new).collect();
        self.collect(graph, programs, |node, program| program.is_member()?.then_some(node))
    }

    /// A maximal independent set, by [`LogStarMis`].
    ///
    /// # Errors
    /// If the run exceeds the bit limit or the round limit.
    pub fn log_star_mis<G>(&self, graph: G) -> Result<Outcome<Vec<G::NodeId>>, RunError>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
    {
        let programs = rows(graph).into_iter().map(|(id, row)| LogStarMis::new(id, row)).collect();
        self.collect(graph, programs, |node, program| program.is_member()?.then_some(node))
    }

    /// A heavy independent set, by [`WeightedSet`]. Scale real weights to whole numbers.
    ///
    /// # Errors
    /// If the run exceeds the bit limit or the round limit.
    pub fn weighted_set<G>(
        &self,
        graph: G,
        mut weight: impl FnMut(G::NodeId) -> u64,
        rule: WeightRule,
    ) -> Result<Outcome<Vec<G::NodeId>>, RunError>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
    {
        let nodes = graph.node_identifiers().zip(colourings(graph)?);
        let programs = nodes
            .map(|(node, colouring)| WeightedSet::new(colouring, weight(node), rule))
            .collect();
        self.collect(graph, programs, |node, program| program.is_member()?.then_some(node))
    }

    fn collect<G: IntoNodeIdentifiers, N: Node, T>(
        &self,
        graph: G,
        mut programs: Vec<N>,
        read: impl Fn(G::NodeId, &N) -> Option<T>,
    ) -> Result<Outcome<Vec<T>>, RunError> {
        let traffic = self.run(&mut programs)?;
        let nodes = graph.node_identifiers().zip(&programs);
        Ok(Outcome { output: nodes.filter_map(|(node, at)| read(node, at)).collect(), traffic })
    }
}

/// Every node's id and neighbours.
fn rows<G>(graph: G) -> Vec<(NodeId, Vec<NodeId>)>
where
    G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
{
    let mut rows = vec![Vec::new(); graph.node_bound()];
    for edge in graph.edge_references() {
        let (a, b) = (graph.to_index(edge.source()), graph.to_index(edge.target()));
        rows[a].push(NodeId(b as u32));
        rows[b].push(NodeId(a as u32));
    }
    let row = |index: usize| {
        let id = NodeId(index as u32);
        (id, sorted_without(id, std::mem::take(&mut rows[index])))
    };
    graph.node_identifiers().map(|node| graph.to_index(node)).map(row).collect()
}

fn colourings<G>(graph: G) -> Result<Vec<Colouring>, RunError>
where
    G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable,
{
    let rows = rows(graph);
    let bounds = Bounds {
        max_degree: rows.iter().map(|row| row.1.len() as u32).max().unwrap_or(0),
        max_id: rows.iter().map(|row| row.0).max().unwrap_or(NodeId(0)),
    };
    rows.into_iter().map(|(id, neighbours)| Colouring::new(id, neighbours, bounds)).collect()
}
