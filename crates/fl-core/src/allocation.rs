//! What a solution is, and what it costs.

use serde::{Deserialize, Serialize};

use crate::{Cost, NodeId, Problem, ProblemError};

/// Who serves a client.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    /// Its facility. A facility serves itself.
    pub facility: NodeId,
    /// How far it is. In [`Problem::costs`], the service cost.
    pub distance: f64,
}

/// The open sites, and who serves whom. A client need not be with its nearest facility.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Allocation {
    /// The open sites, in rising order.
    pub facilities: Vec<NodeId>,
    /// One entry for each client, which is `None` if nobody serves it.
    pub assignment: Vec<Option<Assignment>>,
    /// Under [`Limits::backup`](crate::Limits::backup), the second facility of each client that is
    /// served by another node. Otherwise it is empty.
    #[serde(default)]
    pub backups: Vec<Option<NodeId>>,
}

impl Allocation {
    /// Puts the two together unchecked. [`Problem::verify`] checks them.
    pub fn new(facilities: Vec<NodeId>, assignment: Vec<Option<Assignment>>) -> Self {
        Self { facilities, assignment, backups: Vec::new() }
    }
}

impl Problem {
    /// Opens `facilities`, given in any order, and assigns each client to the nearest. Site rules
    /// and limits are ignored. Takes O(n log n) for points.
    ///
    /// # Errors
    /// If a facility is no site, a client with demand reaches none, or the distance rule breaks
    /// its contract.
    pub fn allocate(&self, mut facilities: Vec<NodeId>) -> Result<Allocation, ProblemError> {
        self.check_sites(&facilities)?;
        facilities.sort_unstable();
        facilities.dedup();
        let clients: Vec<_> = (0..self.clients() as u32).map(NodeId).collect();
        let assignment = self.distances().assign(&facilities, &clients);
        self.distances().check_rule()?;
        match self.first_unserved(&assignment) {
            Some(client) => Err(ProblemError::Unreachable(client)),
            None => Ok(Allocation::new(facilities, assignment)),
        }
    }

    /// What `allocation` costs at the distances that it states, in linear time.
    ///
    /// # Panics
    /// If it has a site or a client that this problem lacks.
    pub fn cost(&self, allocation: &Allocation) -> Cost {
        let mut cost = Cost::default();
        for site in &allocation.facilities {
            cost.opening += self.opening_costs()[site.index()];
        }
        for (client, served) in (0..).map(NodeId).zip(&allocation.assignment) {
            cost.service += served.map_or(0.0, |served| self.cost_at(client, served.distance));
        }
        cost
    }

    /// The load of each of the facilities, its own included, in linear time.
    ///
    /// # Panics
    /// If `allocation` has a site or a client that this problem lacks.
    pub fn facility_loads(&self, allocation: &Allocation) -> Vec<f64> {
        let mut loads = vec![0.0; self.sites()];
        for (served, load) in allocation.assignment.iter().zip(self.loads()) {
            served.inspect(|served| loads[served.facility.index()] += load);
        }
        allocation.facilities.iter().map(|site| loads[site.index()]).collect()
    }

    pub(crate) fn check_sites(&self, sites: &[NodeId]) -> Result<(), ProblemError> {
        let unknown = sites.iter().find(|site| site.index() >= self.sites());
        unknown.map_or(Ok(()), |&site| Err(ProblemError::UnknownSite(site)))
    }

    pub(crate) fn first_unserved(&self, assignment: &[Option<Assignment>]) -> Option<NodeId> {
        let mut clients = assignment.iter().zip(self.demands());
        let client = clients.position(|(served, &demand)| served.is_none() && demand > 0.0)?;
        Some(NodeId(client as u32))
    }
}
