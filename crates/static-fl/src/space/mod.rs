//! A problem renumbered for the solvers, behind the few questions that they ask.

mod places;
mod spots;
mod spread;

use std::ops::ControlFlow;

use fl_core::space::{Distances, Matrix, Network, Reached};
use fl_core::{Assignment, NodeId, Problem, SiteRule};
use petgraph::Direction::{self, Incoming, Outgoing};
pub(crate) use places::Places;

/// The parts of a [`Problem`], or of a sketch, whose merged demands may be too large for one.
#[derive(Clone, Copy)]
pub(crate) struct ProblemView<'a> {
    pub opening_costs: &'a [f64],
    pub rules: &'a [SiteRule],
    pub demands: &'a [f64],
    pub distances: &'a Distances,
}

impl<'a> From<&'a Problem> for ProblemView<'a> {
    fn from(problem: &'a Problem) -> Self {
        Self {
            opening_costs: problem.opening_costs(),
            rules: problem.site_rules(),
            demands: problem.demands(),
            distances: problem.distances(),
        }
    }
}

/// A problem as the solvers see it: only clients with demand and sites that may open, renumbered.
/// Coincident points are one client and one site.
pub(crate) struct Space<'a> {
    pub problem: ProblemView<'a>,
    pub sites: Vec<NodeId>,
    /// What it costs to choose each site, which is 0 for a forced one.
    pub opening_costs: Vec<f64>,
    pub clients: Vec<NodeId>,
    pub demands: Vec<f64>,
    pub lookup: Lookup<'a>,
}

pub(crate) enum Lookup<'a> {
    Points(Box<Places<'a>>),
    Matrix(&'a Matrix),
    /// With the number of each node as a site and as a client.
    Network(&'a Network, Vec<Option<u32>>, Vec<Option<u32>>),
}

impl<'a> Space<'a> {
    pub fn new(problem: impl Into<ProblemView<'a>>) -> Self {
        Self::build(problem.into(), false)
    }

    /// A space in which coincident points stay apart, as under limits it takes more than one.
    pub fn apart(problem: ProblemView<'a>) -> Self {
        Self::build(problem, true)
    }

    fn build(problem: ProblemView<'a>, apart: bool) -> Self {
        let price = |site: NodeId| match problem.rules[site.index()] {
            SiteRule::Forced => 0.0,
            _ => problem.opening_costs[site.index()],
        };
        let mut sites: Vec<_> = (0..problem.rules.len() as u32).map(NodeId).collect();
        sites.retain(|site| problem.rules[site.index()] != SiteRule::Barred);
        let mut clients: Vec<_> = (0..).map(NodeId).zip(problem.demands.iter().copied()).collect();
        clients.retain(|&(_, demand)| demand > 0.0);
        if let Distances::Points(points) = problem.distances {
            let rank =
                |site: NodeId| (problem.rules[site.index()] != SiteRule::Forced, price(site));
            spots::merge_and_sort((points, apart), &mut sites, &mut clients, |a, b| {
                rank(a) < rank(b)
            });
        }
        let (clients, demands): (Vec<_>, Vec<_>) = clients.into_iter().unzip();
        let lookup = match problem.distances {
            Distances::Points(points) => {
                Lookup::Points(Box::new(Places::new(points, &sites, &clients)))
            }
            Distances::Matrix(matrix) => Lookup::Matrix(matrix),
            Distances::Network(network) => {
                let nodes = problem.rules.len();
                Lookup::Network(network, numbering(&sites, nodes), numbering(&clients, nodes))
            }
            _ => unreachable!("fl-core is pinned to a version with no other kind"),
        };
        let opening_costs = sites.iter().map(|&site| price(site)).collect();
        Self { problem, sites, opening_costs, clients, demands, lookup }
    }

    /// The points, if the problem has any.
    pub fn places(&self) -> Option<&Places<'a>> {
        if let Lookup::Points(places) = &self.lookup { Some(places) } else { None }
    }

    /// Calls `visit(site, distance)` for the sites closer to `client` than a limit. The limit
    /// starts at `limit`, and each call returns the new one, which must not be larger.
    pub fn sites_near(&self, client: usize, limit: f64, visit: impl FnMut(u32, f64) -> f64) {
        let node = self.clients[client];
        match &self.lookup {
            Lookup::Points(places) => places.sites_near(client, limit, visit),
            Lookup::Matrix(matrix) => {
                scan(self.sites.iter().map(|&site| matrix.get(node, site)), limit, visit);
            }
            Lookup::Network(network, sites, _) => {
                walk(network, (node, Outgoing), sites, limit, visit)
            }
        }
    }

    /// The converse of [`sites_near`](Self::sites_near).
    pub fn clients_near(&self, site: usize, limit: f64, visit: impl FnMut(u32, f64) -> f64) {
        let node = self.sites[site];
        match &self.lookup {
            Lookup::Points(places) => places.clients_near(site, limit, visit),
            Lookup::Matrix(matrix) => {
                scan(self.clients.iter().map(|&client| matrix.get(client, node)), limit, visit);
            }
            Lookup::Network(network, _, clients) => {
                walk(network, (node, Incoming), clients, limit, visit)
            }
        }
    }

    /// The nodes of the sites `open`, in rising order.
    pub fn nodes(&self, open: &[u32]) -> Vec<NodeId> {
        let mut nodes: Vec<_> = open.iter().map(|&site| self.sites[site as usize]).collect();
        nodes.sort_unstable();
        nodes
    }

    /// What each of `clients` pays with the sites `open`; infinite if it reaches none.
    pub fn service_costs(&self, open: &[u32], clients: &[u32]) -> Vec<f64> {
        let nodes: Vec<_> = clients.iter().map(|&client| self.clients[client as usize]).collect();
        let assignment = self.problem.distances.assign(&self.nodes(open), &nodes);
        let cost = |(served, &client): (Option<Assignment>, &u32)| {
            served.map_or(f64::INFINITY, |served| self.demands[client as usize] * served.distance)
        };
        assignment.into_iter().zip(clients).map(cost).collect()
    }

    /// The cost of opening the sites `open`, without that of the forced sites.
    pub fn cost(&self, open: &[u32]) -> f64 {
        let everyone: Vec<u32> = (0..self.clients.len() as u32).collect();
        let opening: f64 = open.iter().map(|&site| self.opening_costs[site as usize]).sum();
        opening + self.service_costs(open, &everyone).iter().sum::<f64>()
    }
}

/// The position in `chosen` of each of `nodes` nodes.
pub(crate) fn numbering(chosen: &[NodeId], nodes: usize) -> Vec<Option<u32>> {
    let mut numbers = vec![None; nodes];
    (0..).zip(chosen).for_each(|(number, node)| numbers[node.index()] = Some(number));
    numbers
}

fn scan(
    distances: impl Iterator<Item = f64>,
    mut limit: f64,
    mut visit: impl FnMut(u32, f64) -> f64,
) {
    for (number, distance) in (0..).zip(distances) {
        if distance < limit {
            limit = visit(number, distance);
        }
    }
}

/// Visits the nodes that have a number, nearest first, while they are closer than the limit that
/// the last visit returned. `direction` says whether paths start or end at `node`.
fn walk(
    network: &Network,
    (node, direction): (NodeId, Direction),
    numbers: &[Option<u32>],
    mut limit: f64,
    mut visit: impl FnMut(u32, f64) -> f64,
) {
    let visit = |Reached { node, distance, .. }| {
        if distance >= limit {
            return ControlFlow::Break(());
        }
        if let Some(number) = numbers[node.index()] {
            limit = visit(number, distance);
        }
        ControlFlow::Continue(())
    };
    network.explore([node], direction, |_, _| true, visit);
}
