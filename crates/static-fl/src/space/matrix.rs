//! Distances that are listed one by one.

use fl_core::NodeId;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{NearestTwo, check_distance, rank};
use crate::{Assignment, ProblemError};

/// The most nodes for which all triangles are checked.
const METRIC_CHECK_LIMIT: usize = 1000;

/// One row for each client, and one column for each site.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Matrix {
    pub entries: Vec<f64>,
    pub sites: usize,
    /// Whether client i and site i are one node.
    pub same_nodes: bool,
}

impl Matrix {
    #[inline]
    pub fn get(&self, client: NodeId, site: NodeId) -> f64 {
        self.entries[client.index() * self.sites + site.index()]
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.sites.max(1))
    }

    pub fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        let entries = self.entries.len();
        let fits = self.sites == sites && clients.checked_mul(sites) == Some(entries);
        if !fits || (self.same_nodes && clients != sites) {
            return Err(ProblemError::Shape { entries, sites });
        }
        self.rows().enumerate().try_for_each(|(from, row)| {
            row.iter().enumerate().try_for_each(|(to, &entry)| check_distance(from, to, entry))
        })
    }

    pub fn is_metric(&self) -> bool {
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

    pub fn assign(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<Option<Assignment>> {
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

    pub fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        let nearest = |&client: &NodeId| {
            let mut best = [None; 2];
            for &facility in facilities {
                rank(&mut best, facility, self.get(client, facility));
            }
            best
        };
        clients.iter().map(nearest).collect()
    }

    /// Where sites are not clients, two sites are as far apart as the shortest way through a client.
    pub fn spread(&self, order: impl Iterator<Item = (u32, NodeId, f64)>) -> Vec<u32> {
        let mut nearest = vec![f64::INFINITY; self.rows().count()];
        let mut kept = Vec::new();
        for (site, node, clearance) in order {
            let column = || self.rows().map(|row| row[node.index()]);
            let apart = if self.same_nodes {
                nearest[node.index()]
            } else {
                column().zip(&nearest).map(|(a, b)| a + b).fold(f64::INFINITY, f64::min)
            };
            if apart > clearance {
                kept.push(site);
                nearest.iter_mut().zip(column()).for_each(|(best, new)| *best = best.min(new));
            }
        }
        kept
    }
}
