//! Distances that are listed one by one.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{DistanceError, NearestTwo, checked_distance, rank};
use crate::{Assignment, NodeId, ProblemError};

/// The most nodes for which all triangles are checked.
const METRIC_CHECK_LIMIT: usize = 1000;

/// One row for each client, and one column for each site.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    pub(crate) entries: Vec<f64>,
    pub(crate) sites: usize,
    /// Whether client i and site i are one node.
    pub(crate) same_nodes: bool,
}

impl Matrix {
    /// A square matrix of `nodes` nodes that are all at no distance. Takes O(n²).
    pub fn square(nodes: usize) -> Self {
        Self { entries: vec![0.0; nodes * nodes], sites: nodes, same_nodes: true }
    }

    /// The number of sites.
    pub fn sites(&self) -> usize {
        self.sites
    }

    /// How far `client` is from `site`, in O(1).
    #[inline]
    pub fn get(&self, client: NodeId, site: NodeId) -> f64 {
        self.entries[client.index() * self.sites + site.index()]
    }

    /// Sets one entry, in O(1).
    ///
    /// # Errors
    /// If a matrix cannot hold `distance`.
    pub fn set(
        &mut self,
        client: NodeId,
        site: NodeId,
        distance: f64,
    ) -> Result<(), DistanceError> {
        let row = &mut self.entries[client.index() * self.sites..][..self.sites];
        row[site.index()] = checked_distance(client, site, distance)?;
        Ok(())
    }

    /// How far `client` is from each site, in O(1).
    #[inline]
    pub fn row(&self, client: NodeId) -> &[f64] {
        &self.entries[client.index() * self.sites..][..self.sites]
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.sites.max(1))
    }

    pub(super) fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        let entries = self.entries.len();
        let fits = self.sites == sites && clients.checked_mul(sites) == Some(entries);
        if !fits || (self.same_nodes && clients != sites) {
            return Err(ProblemError::Shape { entries, sites });
        }
        for (from, row) in (0..).map(NodeId).zip(self.rows()) {
            for (to, &entry) in (0..).map(NodeId).zip(row) {
                checked_distance(from, to, entry)?;
            }
        }
        Ok(())
    }

    pub(super) fn is_metric(&self) -> bool {
        if !self.same_nodes || self.sites > METRIC_CHECK_LIMIT {
            return false;
        }
        // The margin lets through triangles that are flat but for rounding.
        let rows: Vec<_> = self.rows().collect();
        rows.par_iter().enumerate().all(|(from, direct)| {
            rows.iter().zip(*direct).all(|(onward, &first)| {
                let shortcut =
                    |(&direct, &second): (&f64, &f64)| direct * (1.0 - 1e-12) > first + second;
                onward[from] == first && !direct.iter().zip(*onward).any(shortcut)
            })
        })
    }

    pub(super) fn assign(
        &self,
        facilities: &[NodeId],
        clients: &[NodeId],
    ) -> Vec<Option<Assignment>> {
        let nearest = |&client: &NodeId| {
            if self.same_nodes && facilities.binary_search(&client).is_ok() {
                return Some(Assignment { facility: client, distance: 0.0 });
            }
            let offer = |&facility| Assignment { facility, distance: self.get(client, facility) };
            let offers = facilities.iter().map(offer).filter(|offer| offer.distance.is_finite());
            offers.min_by(|a, b| a.distance.total_cmp(&b.distance))
        };
        clients.iter().map(nearest).collect()
    }

    pub(super) fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        let nearest = |&client: &NodeId| {
            let mut best = [None; 2];
            for &facility in facilities {
                rank(&mut best, facility, self.get(client, facility));
            }
            best
        };
        clients.iter().map(nearest).collect()
    }
}
