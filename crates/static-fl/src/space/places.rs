//! The points of a space, and neighbour search among them.

use std::sync::OnceLock;

use fl_core::NodeId;
use fl_core::space::{DistanceRule, Points};
use geom::{Metric, NeighbourIndex, Point};

use super::numbering;

type Index<T> = NeighbourIndex<T, 3, DistanceRule>;

/// The points of a [`Space`](super::Space)'s sites and clients. Each index is built on first use.
pub(crate) struct Places<'a> {
    pub rule: &'a DistanceRule,
    pub sites: Vec<Point<3>>,
    pub clients: Vec<Point<3>>,
    /// The site that each client is. Empty unless the rule separates twins.
    own_site: Vec<Option<u32>>,
    /// Whether sites and clients are at the same points, so that one index serves for both.
    alike: bool,
    site_index: OnceLock<Index<u32>>,
    client_index: OnceLock<Index<u32>>,
}

impl<'a> Places<'a> {
    pub fn new(points: &'a Points, sites: &[NodeId], clients: &[NodeId]) -> Self {
        let locate = |nodes: &[NodeId]| -> Vec<_> {
            nodes.iter().map(|node| points.positions()[node.index()]).collect()
        };
        let mut own_site = Vec::new();
        if points.rule().separates_twins() {
            let site_of = numbering(sites, points.positions().len());
            own_site.extend(clients.iter().map(|client| site_of[client.index()]));
        }
        let (sites, clients) = (locate(sites), locate(clients));
        let (site_index, client_index) = Default::default();
        let alike = sites == clients;
        Self { rule: points.rule(), sites, clients, own_site, alike, site_index, client_index }
    }

    #[inline]
    pub fn distance(&self, client: usize, site: u32) -> f64 {
        if self.own_site.get(client) == Some(&Some(site)) {
            return 0.0;
        }
        self.rule.distance(&self.clients[client], &self.sites[site as usize])
    }

    pub fn site_index(&self) -> &Index<u32> {
        self.site_index.get_or_init(|| self.rule.index(self.sites.iter().copied().zip(0..)))
    }

    fn client_index(&self) -> &Index<u32> {
        if self.alike {
            return self.site_index();
        }
        self.client_index.get_or_init(|| self.rule.index(self.clients.iter().copied().zip(0..)))
    }

    pub fn sites_near(
        &self,
        client: usize,
        mut limit: f64,
        mut visit: impl FnMut(u32, f64) -> f64,
    ) {
        let own = self.own_site.get(client).copied().flatten();
        if let Some(own) = own {
            limit = visit(own, 0.0);
        }
        self.site_index().closer_than(&self.clients[client], limit, |site, distance| {
            if Some(site) != own {
                limit = visit(site, distance);
            }
            limit
        });
    }

    /// Takes no account of a rule that separates twins, which only makes radii a little larger.
    pub fn clients_near(&self, site: usize, limit: f64, visit: impl FnMut(u32, f64) -> f64) {
        self.client_index().closer_than(&self.sites[site], limit, visit);
    }
}
