//! The kinds of distance, behind the few questions that the solvers ask.

mod matrix;
mod network;
mod points;
mod ruler;

use std::sync::Arc;

use fl_core::NodeId;
pub(crate) use matrix::Matrix;
pub(crate) use network::Network;
use petgraph::Direction::{Incoming, Outgoing};
pub(crate) use points::{Cloud, Places};
pub(crate) use ruler::Ruler;
use serde::{Deserialize, Serialize};

use crate::{Assignment, Problem, ProblemError, SiteRule};

/// How far each client is from each site.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Distances {
    Points(Cloud),
    Matrix(Arc<Matrix>),
    Network(Arc<Network>),
}

impl Distances {
    pub fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        match self {
            Self::Points(cloud) => cloud.check(clients, sites),
            Self::Matrix(matrix) => matrix.check(clients, sites),
            Self::Network(network) => network.check(clients, sites),
        }
    }

    pub fn is_metric(&self) -> bool {
        match self {
            Self::Points(cloud) => matches!(cloud.ruler, Ruler::Euclidean),
            Self::Matrix(matrix) => matrix.is_metric(),
            Self::Network(network) => !network.directed,
        }
    }

    /// The nearest of `facilities`, which are in rising order, for each of `clients`.
    pub fn assign(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<Option<Assignment>> {
        match self {
            Self::Points(cloud) => cloud.assign(facilities, clients),
            Self::Matrix(matrix) => matrix.assign(facilities, clients),
            Self::Network(network) => network.assign(facilities, clients),
        }
    }

    /// Like [`assign`](Self::assign), with the second nearest as well. Ties may fall otherwise.
    pub fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        match self {
            Self::Points(cloud) => cloud.nearest_two(facilities, clients),
            Self::Matrix(matrix) => matrix.nearest_two(facilities, clients),
            Self::Network(network) => network.nearest_two(facilities, clients),
        }
    }

    /// The breach of its contract that a distance rule has shown so far, if any.
    pub fn check_rule(&self) -> Result<(), ProblemError> {
        if let Self::Points(cloud) = self { cloud.ruler.check() } else { Ok(()) }
    }
}

/// A client's nearest facility, and the next.
pub(crate) type NearestTwo = [Option<Assignment>; 2];

/// Enters a facility among the `best`, and returns the distance that the next one must beat.
fn rank(best: &mut NearestTwo, facility: NodeId, distance: f64) -> f64 {
    let to_beat = |held: Option<Assignment>| held.map_or(f64::INFINITY, |held| held.distance);
    let new = Some(Assignment { facility, distance });
    if distance < to_beat(best[0]) {
        *best = [new, best[0]];
    } else if distance < to_beat(best[1]) {
        best[1] = new;
    }
    to_beat(best[1])
}

fn check_distance(from: usize, to: usize, distance: f64) -> Result<(), ProblemError> {
    if (0.0..=geom::MAX_MAGNITUDE).contains(&distance) || distance == f64::INFINITY {
        return Ok(());
    }
    Err(ProblemError::Distance { from: NodeId(from as u32), to: NodeId(to as u32), distance })
}

/// A problem as the solvers see it: only clients with demand and sites that may open, renumbered.
/// Coincident points are one client and one site.
pub(crate) struct Space<'a> {
    pub problem: &'a Problem,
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
    pub fn new(problem: &'a Problem) -> Self {
        let price = |site: NodeId| match problem.rules[site.index()] {
            SiteRule::Forced => 0.0,
            _ => problem.opening_costs[site.index()],
        };
        let mut sites: Vec<_> = (0..problem.sites() as u32).map(NodeId).collect();
        sites.retain(|site| problem.rules[site.index()] != SiteRule::Barred);
        let mut clients: Vec<_> = (0..).map(NodeId).zip(problem.demands.iter().copied()).collect();
        clients.retain(|&(_, demand)| demand > 0.0);
        if let Distances::Points(cloud) = &problem.distances {
            let rank =
                |site: NodeId| (problem.rules[site.index()] != SiteRule::Forced, price(site));
            cloud.merge_and_sort(&mut sites, &mut clients, |a, b| rank(a) < rank(b));
        }
        let (clients, demands): (Vec<_>, Vec<_>) = clients.into_iter().unzip();
        let lookup = match &problem.distances {
            Distances::Points(cloud) => {
                Lookup::Points(Box::new(Places::new(cloud, &sites, &clients)))
            }
            Distances::Matrix(matrix) => Lookup::Matrix(matrix),
            Distances::Network(network) => {
                let nodes = problem.sites();
                Lookup::Network(network, numbering(&sites, nodes), numbering(&clients, nodes))
            }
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
                network.walk((node, Outgoing), sites, limit, visit)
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
                network.walk((node, Incoming), clients, limit, visit)
            }
        }
    }

    /// Goes through `(site, clearance)` in order, and keeps each site that is farther than its
    /// clearance from all those kept before.
    pub fn spread(&self, order: impl Iterator<Item = (u32, f64)>) -> Vec<u32> {
        let order = order.map(|(site, clearance)| (site, self.sites[site as usize], clearance));
        match &self.lookup {
            Lookup::Points(places) => places.spread(order),
            Lookup::Matrix(matrix) => matrix.spread(order),
            Lookup::Network(network, ..) => network.spread(order),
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
fn numbering(chosen: &[NodeId], nodes: usize) -> Vec<Option<u32>> {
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
