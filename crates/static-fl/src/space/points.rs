//! Distances between points, found by neighbour search.

use std::sync::{Arc, OnceLock};

use fl_core::NodeId;
use geom::{Aabb, Metric, NeighbourIndex, Point};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::ruler::{Index, Ruler};
use super::{NearestTwo, numbering, rank};
use crate::{Assignment, ProblemError};

/// The position of each node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Cloud {
    pub points: Arc<[Point<3>]>,
    pub ruler: Ruler,
}

impl Cloud {
    pub fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        if clients != sites || sites != self.points.len() {
            return Err(ProblemError::Shape { entries: self.points.len(), sites });
        }
        match self.points.iter().position(|point| !geom::point_in_range(point)) {
            Some(node) => Err(fl_core::InstanceError::Position(NodeId(node as u32)).into()),
            None => Ok(()),
        }
    }

    pub fn assign(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<Option<Assignment>> {
        let open = self.ruler.index(facilities.iter().map(|&id| (self.points[id.index()], id)));
        let at_zero = self.ruler.apply(0.0);
        let nearest = |client: &NodeId| {
            let (facility, distance) = open.nearest(&self.points[client.index()])?;
            Some(if distance <= at_zero && facilities.binary_search(client).is_ok() {
                Assignment { facility: *client, distance: 0.0 }
            } else {
                Assignment { facility, distance }
            })
        };
        clients.par_iter().with_min_len(2048).map(nearest).collect()
    }

    pub fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        let open = self.ruler.index(facilities.iter().map(|&id| (self.points[id.index()], id)));
        let parts_twins = self.ruler.parts_twins();
        let nearest = |&client: &NodeId| {
            let (mut best, mut limit) = ([None; 2], f64::INFINITY);
            let is_own = parts_twins && facilities.binary_search(&client).is_ok();
            best[0] = is_own.then_some(Assignment { facility: client, distance: 0.0 });
            open.closer_than(&self.points[client.index()], limit, |facility, distance| {
                if !(is_own && facility == client) {
                    limit = rank(&mut best, facility, distance);
                }
                limit
            });
            best
        };
        clients.par_iter().with_min_len(2048).map(nearest).collect()
    }

    /// Leaves at each point one client with all its demand, and the site that is `better` than the
    /// others. Orders both lists so that neighbours in space are mostly neighbours in memory.
    pub fn merge_and_sort(
        &self,
        sites: &mut Vec<NodeId>,
        clients: &mut Vec<(NodeId, f64)>,
        better: impl Fn(NodeId, NodeId) -> bool,
    ) {
        let (mut spots, spot_of) = self.spots();
        for site in sites.drain(..) {
            let best = &mut spots[spot_of[site.index()] as usize].site;
            if best.is_none_or(|best| better(site, best)) {
                *best = Some(site);
            }
        }
        for (client, demand) in clients.drain(..) {
            spots[spot_of[client.index()] as usize].client.get_or_insert((client, 0.0)).1 += demand;
        }
        sort_in_space(&mut spots);
        sites.extend(spots.iter().filter_map(|spot| spot.site));
        clients.extend(spots.iter().filter_map(|spot| spot.client));
    }

    /// The distinct points, and which of them each node is at.
    fn spots(&self) -> (Vec<Spot>, Vec<u32>) {
        let apart = self.ruler.parts_twins();
        let mut known = FxHashMap::with_capacity_and_hasher(self.points.len(), Default::default());
        let mut spots = Vec::with_capacity(self.points.len());
        let spot_of = self.points.iter().map(|&point| {
            let mut add = || {
                spots.push(Spot { point, site: None, client: None });
                spots.len() as u32 - 1
            };
            // Adding 0 turns −0 into 0.
            let key = [0, 1, 2].map(|axis| (point[axis] + 0.0).to_bits());
            if apart { add() } else { *known.entry(key).or_insert_with(add) }
        });
        let spot_of = spot_of.collect();
        (spots, spot_of)
    }
}

struct Spot {
    point: Point<3>,
    site: Option<NodeId>,
    client: Option<(NodeId, f64)>,
}

/// Puts `spots` in the order of the leaves of a k-d tree.
fn sort_in_space(spots: &mut [Spot]) {
    if spots.len() <= 16 {
        return;
    }
    let axis = Aabb::around(spots.iter().map(|spot| spot.point)).longest_axis();
    let middle = spots.len() / 2;
    spots.select_nth_unstable_by(middle, |a, b| a.point[axis].total_cmp(&b.point[axis]));
    let (low, high) = spots.split_at_mut(middle);
    if middle > 2048 {
        rayon::join(|| sort_in_space(low), || sort_in_space(high));
    } else {
        sort_in_space(low);
        sort_in_space(high);
    }
}

/// The points of a [`Space`](super::Space)'s sites and clients. Each index is built on first use.
pub(crate) struct Places<'a> {
    pub ruler: &'a Ruler,
    pub sites: Vec<Point<3>>,
    pub clients: Vec<Point<3>>,
    /// The site that each client is. Empty unless the ruler parts twins.
    own_site: Vec<Option<u32>>,
    /// Whether sites and clients are at the same points, so that one index serves for both.
    alike: bool,
    site_index: OnceLock<Index<u32>>,
    client_index: OnceLock<Index<u32>>,
}

impl<'a> Places<'a> {
    pub fn new(cloud: &'a Cloud, sites: &[NodeId], clients: &[NodeId]) -> Self {
        let locate = |nodes: &[NodeId]| -> Vec<_> {
            nodes.iter().map(|node| cloud.points[node.index()]).collect()
        };
        let mut own_site = Vec::new();
        if cloud.ruler.parts_twins() {
            let site_of = numbering(sites, cloud.points.len());
            own_site.extend(clients.iter().map(|client| site_of[client.index()]));
        }
        let (sites, clients) = (locate(sites), locate(clients));
        let (site_index, client_index) = Default::default();
        let alike = sites == clients;
        Self { ruler: &cloud.ruler, sites, clients, own_site, alike, site_index, client_index }
    }

    #[inline]
    pub fn distance(&self, client: usize, site: u32) -> f64 {
        if self.own_site.get(client) == Some(&Some(site)) {
            return 0.0;
        }
        self.ruler.distance(&self.clients[client], &self.sites[site as usize])
    }

    pub fn site_index(&self) -> &Index<u32> {
        self.site_index.get_or_init(|| self.ruler.index(self.sites.iter().copied().zip(0..)))
    }

    fn client_index(&self) -> &Index<u32> {
        if self.alike {
            return self.site_index();
        }
        self.client_index.get_or_init(|| self.ruler.index(self.clients.iter().copied().zip(0..)))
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

    /// Takes no account of a ruler that parts twins, which only makes radii a little larger.
    pub fn clients_near(&self, site: usize, limit: f64, visit: impl FnMut(u32, f64) -> f64) {
        self.client_index().closer_than(&self.sites[site], limit, visit);
    }

    pub fn spread(&self, order: impl Iterator<Item = (u32, NodeId, f64)>) -> Vec<u32> {
        let mut index: Index<()> = NeighbourIndex::with_metric(self.ruler.clone());
        let mut kept = Vec::new();
        for (site, _, clearance) in order {
            let point = self.sites[site as usize];
            let mut clear = true;
            index.closer_than(&point, clearance.next_up(), |(), _| {
                clear = false;
                0.0
            });
            if clear {
                kept.push(site);
                index.insert(point, ());
            }
        }
        kept
    }
}
