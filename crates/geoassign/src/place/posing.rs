//! From the snapshot that was read to a problem that methods can solve.

use fl_core::{Instance, NodeId, Weights};
use formats::{Network, Node, Opening, Points, Rounding, Snapshot};
use petgraph::{Directed, EdgeType, Graph, Undirected};
use static_fl::{Problem, SiteRule};

use crate::error::{Error, Result};
use crate::inspect::sites_and_clients;
use crate::pricing::OpeningCosts;
use crate::text;

/// The most nodes under a distance rule that takes a full matrix.
const MAX_TABULATED: usize = 10_000;

pub(super) fn check_size(snapshot: &Snapshot) -> Result<()> {
    match snapshot {
        Snapshot::Points(points) if is_tabulated(points) && points.nodes.len() > MAX_TABULATED => {
            let most = text::whole(MAX_TABULATED);
            Err(Error::input(format!(
                "this TSPLIB rule is limited to {most} nodes; give the points as a table"
            )))
        }
        _ => Ok(()),
    }
}

/// Whether the file's distance rule is no function of the straight distance.
pub(super) fn is_tabulated(points: &Points) -> bool {
    matches!(points.rounding, Some(Rounding::Att | Rounding::Geo))
}

pub(super) fn weights(sites: &[Node], costs: OpeningCosts) -> Result<Vec<Weights>> {
    sites.iter().map(|site| costs.weights(site.cost, site.demand)).collect()
}

/// The problem of `snapshot`, with the demands of `clients`.
pub(super) fn problem(
    snapshot: &Snapshot,
    clients: &[Node],
    costs: OpeningCosts,
) -> Result<Problem> {
    let (sites, weights) = (sites_and_clients(snapshot).0, &weights(clients, costs)?);
    let mut problem = match snapshot {
        Snapshot::Points(points) => Ok(of_points(points, weights)?),
        Snapshot::Distances { matrix, .. } => Problem::matrix(weights, matrix.cells.clone()),
        Snapshot::Network(network) if network.directed => {
            Problem::network(&graph::<Directed>(network, weights))
        }
        Snapshot::Network(network) => Problem::network(&graph::<Undirected>(network, weights)),
        Snapshot::Costs { matrix, .. } => Problem::pairs(
            self::weights(sites, costs)?.iter().map(|site| site.opening_cost()).collect(),
            weights.iter().map(|customer| customer.demand()).collect(),
            matrix.cells.clone(),
        ),
    }
    .map_err(Error::input)?;
    for (site, id) in sites.iter().zip((0..).map(NodeId)) {
        let rule = match site.opening {
            Opening::Free => continue,
            Opening::Barred => SiteRule::Barred,
            Opening::Forced => SiteRule::Forced,
        };
        problem.set_site_rule(id, rule).map_err(Error::input)?;
    }
    Ok(problem)
}

fn of_points(points: &Points, weights: &[Weights]) -> Result<Problem> {
    let positions = points.positions.iter().map(|&position| points.space.point::<3>(position));
    let instance = || Instance::new(positions.zip(weights.iter().copied())).map_err(Error::input);
    match points.rounding {
        None => Ok(Problem::points(&instance()?)),
        Some(Rounding::Nearest) => Ok(Problem::points_with_rule(&instance()?, f64::round)),
        Some(Rounding::Up) => Ok(Problem::points_with_rule(&instance()?, f64::ceil)),
        Some(Rounding::Att | Rounding::Geo) => {
            let nodes = points.nodes.len();
            let cells = (0..nodes * nodes).map(|cell| points.distance(cell / nodes, cell % nodes));
            Problem::matrix(weights, cells.collect()).map_err(Error::input)
        }
    }
}

pub(super) fn graph<Kind: EdgeType>(
    network: &Network,
    weights: &[Weights],
) -> Graph<Weights, f64, Kind> {
    let mut graph = Graph::with_capacity(weights.len(), network.links.len());
    let nodes: Vec<_> = weights.iter().map(|&weights| graph.add_node(weights)).collect();
    for link in &network.links {
        graph.add_edge(nodes[link.from], nodes[link.to], link.length);
    }
    graph
}

/// The `clients`, without the demand of those that reach no site, unless no site may open at all.
pub(super) fn reachable(problem: &Problem, clients: &[Node]) -> Option<Vec<Node>> {
    let mut sites: Vec<_> = [SiteRule::Optional, SiteRule::Forced]
        .into_iter()
        .flat_map(|it| problem.sites_under(it))
        .collect();
    sites.sort_unstable();
    let nearest =
        problem.distances().assign(&sites, &Vec::from_iter((0..clients.len() as u32).map(NodeId)));
    let mut clients = clients.to_vec();
    clients.iter_mut().zip(nearest).filter(|it| it.1.is_none()).for_each(|it| it.0.demand = 0.0);
    (!sites.is_empty()).then_some(clients)
}
