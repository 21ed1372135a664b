//! Whether an allocation is a solution.

use crate::{Allocation, Assignment, Cost, Count, NodeId, Problem, ProblemError, SiteRule};

/// The share by which a stated distance may be off, as a path can be summed from either end.
const ROUNDING: f64 = 1e-9;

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
    /// A client with demand has no facility, though the problem has no limits.
    #[error("client {0} has demand and no facility")]
    Unserved(NodeId),
    /// A client's site is not open.
    #[error("client {0} is assigned to a site that is not open")]
    Closed(NodeId),
    /// A facility is assigned to another, or under limits to none.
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
    /// There are too many facilities, or too few.
    #[error("{0} facilities are open, which the count does not allow")]
    Count(usize),
    /// A client's facility is beyond the range.
    #[error("client {0} is out of range of its facility")]
    OutOfRange(NodeId),
    /// A facility's load is above its capacity.
    #[error("facility {0} is over its capacity")]
    OverCapacity(NodeId),
    /// A client's backup is missing, closed, out of range, or its own facility.
    #[error("client {0} has no second facility in range as its backup")]
    Backup(NodeId),
}

impl Problem {
    /// Checks that `allocation` is a solution, measures every distance in it afresh, and returns
    /// its cost. Under limits, it checks those, and lets clients go unserved. Takes O(n log n), and
    /// on a network one search from each facility to its clients.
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
                } else if !self.limits().reaches(actual) {
                    return Err(AllocationError::OutOfRange(client));
                }
            }
        }
        let mut loads = allocation.facilities.iter().zip(self.facility_loads(allocation));
        if let Some((&site, _)) = loads.find(|&(&site, load)| !self.limits().carries(site, load)) {
            return Err(AllocationError::OverCapacity(site));
        }
        if self.limits().backup {
            self.verify_backups(allocation)?;
        }
        Ok(self.cost(allocation))
    }

    fn verify_backups(&self, allocation: &Allocation) -> Result<(), AllocationError> {
        let mut backed_by = vec![Vec::new(); allocation.facilities.len()];
        for (client, served) in (0..).map(NodeId).zip(&allocation.assignment) {
            let Some(Assignment { facility, .. }) = *served else { continue };
            if facility != client || !self.distances().sites_are_clients() {
                let backup = allocation.backups.get(client.index()).copied().flatten();
                let backup = backup.filter(|&backup| backup != facility);
                let at = backup.and_then(|it| allocation.facilities.binary_search(&it).ok());
                backed_by[at.ok_or(AllocationError::Backup(client))?].push(client);
            }
        }
        for (&site, clients) in allocation.facilities.iter().zip(backed_by) {
            let distances = self.distances().to_site(&clients, site);
            if let Some(at) = distances.iter().position(|&it| !self.limits().reaches(it)) {
                return Err(AllocationError::Backup(clients[at]));
            }
        }
        Ok(self.distances().check_rule()?)
    }

    fn verify_facilities(&self, facilities: &[NodeId]) -> Result<(), AllocationError> {
        self.check_sites(facilities)?;
        if let Some(pair) = facilities.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(AllocationError::Order(pair[1]));
        }
        let (fewest, most) = self.limits().count.map_or((0, usize::MAX), Count::bounds);
        if !(fewest..=most).contains(&facilities.len()) {
            return Err(AllocationError::Count(facilities.len()));
        }
        let is_open = |site: &NodeId| facilities.binary_search(site).is_ok();
        let closed = self.sites_under(SiteRule::Forced).filter(|site| !is_open(site));
        let mut broken = closed.chain(self.sites_under(SiteRule::Barred).filter(is_open));
        broken.next().map_or(Ok(()), |site| Err(AllocationError::SiteRule(site)))
    }

    /// Returns the clients of each facility, with their stated distances.
    fn verify_assignment(
        &self,
        Allocation { facilities, assignment, .. }: &Allocation,
    ) -> Result<Vec<Vec<(NodeId, f64)>>, AllocationError> {
        let (entries, clients) = (assignment.len(), self.clients());
        if entries != clients {
            return Err(AllocationError::Length { entries, clients });
        }
        if let Some(client) = self.first_unserved(assignment).filter(|_| !self.limits().any()) {
            return Err(AllocationError::Unserved(client));
        }
        let mut served_by = vec![Vec::new(); facilities.len()];
        for (client, served) in (0..).map(NodeId).zip(assignment) {
            let is_facility =
                self.distances().sites_are_clients() && facilities.binary_search(&client).is_ok();
            let Some(Assignment { facility, distance }) = *served else {
                if is_facility && self.limits().any() {
                    return Err(AllocationError::ServedElsewhere(client));
                }
                continue;
            };
            let at =
                facilities.binary_search(&facility).or(Err(AllocationError::Closed(client)))?;
            if is_facility && facility != client {
                return Err(AllocationError::ServedElsewhere(client));
            }
            served_by[at].push((client, distance));
        }
        Ok(served_by)
    }
}
