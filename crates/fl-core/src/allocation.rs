//! What a solution is, what it costs, and whether it is allowed.

use serde::{Deserialize, Serialize};

use crate::{Cost, NodeId, Problem, ProblemError, SiteRule};

/// The share by which a stated distance may be off, as a path can be summed from either end.
const ROUNDING: f64 = 1e-9;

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
}

impl Allocation {
    /// Puts the two together unchecked. [`Problem::verify`] checks them.
    pub fn new(facilities: Vec<NodeId>, assignment: Vec<Option<Assignment>>) -> Self {
        Self { facilities, assignment }
    }
}

/// Why an [`Allocation`] is no solution of a [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AllocationError {
    /// It names a site that does not exist, or the distance rule breaks its contract.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// A facility is listed twice, or after a higher one.
    #[error("facility {0} is listed twice or out of order")]
    Order(NodeId),
    /// A forced site is closed, or a barred one is open.
    #[error("site {0} is open though barred, or closed though forced")]
    SiteRule(NodeId),
    /// There is not one entry for each client.
    #[error("there are {entries} entries for {clients} clients")]
    Length {
        /// How many entries there are.
        entries: usize,
        /// How many there should be.
        clients: usize,
    },
    /// A client with demand has no facility.
    #[error("client {0} has demand and no facility")]
    Unserved(NodeId),
    /// A client's site is not open.
    #[error("client {0} is assigned to a site that is not open")]
    Closed(NodeId),
    /// A facility is assigned to another.
    #[error("facility {0} does not serve itself")]
    ServedElsewhere(NodeId),
    /// A client cannot reach its facility, or is not as far from it as stated.
    #[error("client {client} is {actual} from its facility, and is said to be {stated}")]
    Distance {
        /// The client.
        client: NodeId,
        /// The distance in its [`Assignment`].
        stated: f64,
        /// The true one.
        actual: f64,
    },
}

impl Problem {
    /// Opens `facilities`, given in any order, and assigns each client to the nearest. Site rules
    /// are ignored. Takes O(n log n) for points.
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
            None => Ok(Allocation { facilities, assignment }),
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

    /// Checks that `allocation` is a solution, measures every distance in it afresh, and returns
    /// its cost. Takes O(n log n), and on a network one search from each facility to its clients.
    ///
    /// ```
    /// use fl_core::{AllocationError, NodeId, Problem, SiteRule};
    ///
    /// let mut problem = Problem::costs(vec![5.0, 9.0], vec![1.0, 0.0, 2.0, 7.0])?;
    /// let allocation = problem.allocate(vec![NodeId(0)])?;
    /// assert_eq!(problem.verify(&allocation)?.total(), 8.0);
    ///
    /// problem.set_site_rule(NodeId(1), SiteRule::Forced)?;
    /// assert_eq!(problem.verify(&allocation), Err(AllocationError::SiteRule(NodeId(1))));
    /// # Ok::<(), AllocationError>(())
    /// ```
    ///
    /// # Errors
    /// The first fault that it finds.
    pub fn verify(&self, allocation: &Allocation) -> Result<Cost, AllocationError> {
        self.verify_facilities(&allocation.facilities)?;
        let served_by = self.verify_assignment(allocation)?;
        for (&site, clients) in allocation.facilities.iter().zip(served_by) {
            let (clients, stated): (Vec<_>, Vec<_>) = clients.into_iter().unzip();
            let actual = self.distances().to_site(&clients, site);
            self.distances().check_rule()?;
            for ((client, stated), actual) in clients.into_iter().zip(stated).zip(actual) {
                if !(actual.is_finite() && (stated - actual).abs() <= ROUNDING * actual) {
                    return Err(AllocationError::Distance { client, stated, actual });
                }
            }
        }
        Ok(self.cost(allocation))
    }

    fn verify_facilities(&self, facilities: &[NodeId]) -> Result<(), AllocationError> {
        self.check_sites(facilities)?;
        if let Some(pair) = facilities.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(AllocationError::Order(pair[1]));
        }
        let is_open = |site: &NodeId| facilities.binary_search(site).is_ok();
        let closed = self.sites_under(SiteRule::Forced).filter(|site| !is_open(site));
        let mut broken = closed.chain(self.sites_under(SiteRule::Barred).filter(is_open));
        broken.next().map_or(Ok(()), |site| Err(AllocationError::SiteRule(site)))
    }

    /// Returns the clients of each facility, with their stated distances.
    fn verify_assignment(
        &self,
        Allocation { facilities, assignment }: &Allocation,
    ) -> Result<Vec<Vec<(NodeId, f64)>>, AllocationError> {
        let (entries, clients) = (assignment.len(), self.clients());
        if entries != clients {
            return Err(AllocationError::Length { entries, clients });
        }
        if let Some(client) = self.first_unserved(assignment) {
            return Err(AllocationError::Unserved(client));
        }
        let mut served_by = vec![Vec::new(); facilities.len()];
        for (client, served) in (0..).map(NodeId).zip(assignment) {
            let Some(Assignment { facility, distance }) = *served else { continue };
            let at =
                facilities.binary_search(&facility).or(Err(AllocationError::Closed(client)))?;
            let is_facility =
                self.distances().sites_are_clients() && facilities.binary_search(&client).is_ok();
            if is_facility && facility != client {
                return Err(AllocationError::ServedElsewhere(client));
            }
            served_by[at].push((client, distance));
        }
        Ok(served_by)
    }

    fn check_sites(&self, sites: &[NodeId]) -> Result<(), ProblemError> {
        let unknown = sites.iter().find(|site| site.index() >= self.sites());
        unknown.map_or(Ok(()), |&site| Err(ProblemError::UnknownSite(site)))
    }

    fn first_unserved(&self, assignment: &[Option<Assignment>]) -> Option<NodeId> {
        let mut clients = assignment.iter().zip(self.demands());
        let client = clients.position(|(served, &demand)| served.is_none() && demand > 0.0)?;
        Some(NodeId(client as u32))
    }
}
