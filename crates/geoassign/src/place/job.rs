//! From the snapshot that was read to a problem that methods can solve.

use fl_core::{Instance, NodeId, Weights};
use formats::{Coordinates, Network, Node, Opening, Points, Rounding, Snapshot, Space};
use petgraph::{Directed, EdgeType, Graph, Undirected};
use static_fl::{Problem, ProblemError, SiteRule};

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::inspect::{self, sites_and_clients};
use crate::observer::Observer;
use crate::pricing::{OpeningCosts, Pricing, Unpriced};
use crate::summary::Summary;
use crate::text;

/// The most nodes under a distance rule that takes a full matrix.
const MAX_TABULATED: usize = 10_000;

/// A snapshot with its opening costs, ready to be solved. Nodes are numbered as in the input.
#[derive(Debug)]
pub struct Job {
    pub(super) snapshot: Snapshot,
    pub(super) problem: Problem,
    /// The lines on the input and its opening costs.
    pub(super) summary: Summary,
    weights: Vec<Weights>,
    opening_cost: Option<f64>,
}

impl Job {
    /// Takes about linear time, and some searches if an opening cost must be found.
    ///
    /// # Errors
    /// If the pricing is not valid, the snapshot is past a limit, a cost is sought although a
    /// client reaches no site, or the observer stops it.
    pub fn new(snapshot: Snapshot, pricing: &Pricing, observer: &dyn Observer) -> Result<Self> {
        Self::until(snapshot, pricing, Deadline::after(None), observer)
    }

    /// The search for an opening cost ends at `deadline`.
    pub(super) fn until(
        snapshot: Snapshot,
        pricing: &Pricing,
        deadline: Deadline,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let mut summary = Summary::new("place");
        inspect::describe_snapshot(&snapshot, &mut summary);
        check_size(&snapshot)?;
        let (sites, clients) = sites_and_clients(&snapshot);
        let candidates = sites.iter().filter(|site| site.opening != Opening::Barred);
        let own: Vec<_> = candidates.map(|site| site.cost).collect();
        let typical = || Ok(vec![problem(&snapshot, &weights(sites, OpeningCosts::default())?)?]);
        let unpriced =
            Unpriced { own: &own, typical: &typical, explain: &|it| explained(it, clients) };
        let costs = pricing.choose(unpriced, deadline, &mut summary, observer)?;
        let weights = weights(sites, costs)?;
        let problem = problem(&snapshot, &weights)?;
        Ok(Self { snapshot, problem, summary, weights, opening_cost: costs.common })
    }

    /// The input.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// The nodes that a solution's facilities are numbered by.
    pub fn sites(&self) -> &[Node] {
        sites_and_clients(&self.snapshot).0
    }

    /// The nodes that its assignment is for: the same as the sites, except in a cost matrix.
    pub fn clients(&self) -> &[Node] {
        sites_and_clients(&self.snapshot).1
    }

    /// The opening cost and demand of each site.
    pub fn weights(&self) -> &[Weights] {
        &self.weights
    }

    /// The opening cost of the sites that do not keep their own, if there are any.
    pub fn opening_cost(&self) -> Option<f64> {
        self.opening_cost
    }

    /// The summary so far. With `bounds`, it says if no ratio is proved.
    pub(super) fn describe(&self, bounds: bool) -> Summary {
        let mut summary = self.summary.clone();
        if bounds && !self.problem.is_metric() {
            let remark = "the distances are not known to be symmetric and metric";
            summary.detail("Guarantee", "only the certified gap applies", remark);
        }
        summary
    }

    /// What a client is called.
    pub(super) fn noun(&self) -> &'static str {
        if inspect::has_sides(&self.snapshot) { "customer" } else { "node" }
    }

    /// How many nodes are to be served.
    pub(super) fn served(&self) -> usize {
        self.clients().iter().filter(|node| node.client).count()
    }

    /// A distance, for people to read.
    pub(super) fn length(&self, distance: f64) -> String {
        let on_earth = |points: &Points| points.space == Space::LonLat && points.rounding.is_none();
        text::length(
            distance,
            matches!(&self.snapshot, Snapshot::Points(points) if on_earth(points)),
        )
    }

    /// Where the nodes are, if that is known.
    pub(super) fn layout(&self) -> Option<(Space, &[Coordinates])> {
        match &self.snapshot {
            Snapshot::Points(points) => Some((points.space, &points.positions)),
            Snapshot::Network(network) => {
                network.layout.as_ref().map(|(space, at)| (*space, &at[..]))
            }
            _ => None,
        }
    }
}

/// The error, with the user's id in place of a node's number.
pub(super) fn explained(error: ProblemError, clients: &[Node]) -> Error {
    match error {
        ProblemError::Unreachable(client) => Error::input(format!(
            "node {} reaches no site that may open; connect it, or set its demand to 0",
            text::shortened(&clients[client.index()].id)
        )),
        _ => Error::input(error),
    }
}

fn check_size(snapshot: &Snapshot) -> Result<()> {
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

fn weights(sites: &[Node], costs: OpeningCosts) -> Result<Vec<Weights>> {
    sites.iter().map(|site| costs.weights(site.cost, site.demand)).collect()
}

fn problem(snapshot: &Snapshot, weights: &[Weights]) -> Result<Problem> {
    let (sites, _) = sites_and_clients(snapshot);
    let mut problem = match snapshot {
        Snapshot::Points(points) => Ok(of_points(points, weights)?),
        Snapshot::Distances { matrix, .. } => Problem::matrix(weights, matrix.cells.clone()),
        Snapshot::Network(network) if network.directed => {
            Problem::network(&graph::<Directed>(network, weights))
        }
        Snapshot::Network(network) => Problem::network(&graph::<Undirected>(network, weights)),
        Snapshot::Costs { customers, matrix, .. } => {
            let rows = matrix.cells.chunks(matrix.columns).zip(customers);
            let costs = rows.flat_map(|(row, customer)| {
                // No demand costs nothing, even from a site that is out of reach.
                row.iter()
                    .map(|unit| if customer.demand == 0.0 { 0.0 } else { unit * customer.demand })
            });
            Problem::costs(
                weights.iter().map(|site| site.opening_cost()).collect(),
                costs.collect(),
            )
        }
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
