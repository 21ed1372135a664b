//! Finds the sites that gain by opening, without looking at every pair of client and site.
//!
//! No site saves more than a whole group of them would together. So a group of neighbours is passed
//! over if that falls short of their opening costs, and is halved otherwise.

use std::cmp::Reverse;
use std::sync::Arc;

use fl_core::space::{Matrix, halve};
use fl_core::{NodeId, Savings, Service};
use geom::Aabb;
use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::bisection::bisection_order;
use super::patches::Patch;
use crate::exact::TOLERANCE;
use crate::space::{Lookup, Places, Space};

/// A client, and its distance from a site.
type Attracted = (u32, f64);

/// Neighbouring sites, and the patches whose clients they may attract.
type Group = (Vec<u32>, Arc<[u32]>);

pub(super) struct Opening<'a> {
    space: &'a Space<'a>,
    /// On a network these are all nodes, as paths lead through those without demand.
    clients: Vec<NodeId>,
    demands: &'a [f64],
    /// All sites. On a network, neighbours are mostly near each other in this list.
    sites: Vec<u32>,
    /// Empty unless there are points.
    patches: Vec<Patch>,
    /// Each client's distance from its facility.
    nearest: Vec<f64>,
    /// Whether that has grown since the last pass, after which no site gained. With points there
    /// is one for each patch.
    worse_off: Vec<bool>,
    opened: Vec<u32>,
}

impl<'a> Opening<'a> {
    pub fn new(space: &'a Space) -> Self {
        let (clients, demands, sites) = match &space.lookup {
            Lookup::Network(network, site_of, _) => (
                (0..site_of.len() as u32).map(NodeId).collect(),
                space.problem.demands,
                bisection_order(network).iter().filter_map(|node| site_of[node.index()]).collect(),
            ),
            _ => {
                (space.clients.clone(), &space.demands[..], (0..space.sites.len() as u32).collect())
            }
        };
        let patches = space.places().map_or_else(Vec::new, |places| Patch::all(space, places));
        let (nearest, worse_off, opened) = (vec![-1.0; demands.len()], Vec::new(), Vec::new());
        Self { space, clients, demands, sites, patches, nearest, worse_off, opened }
    }

    /// The clients whose distances a pass needs, and their demands.
    pub fn clients(&self) -> (&[NodeId], &[f64]) {
        (&self.clients, self.demands)
    }

    /// Opens sites, each with a gain, until no other gains. Returns them.
    pub fn open_gainful(&mut self, nearest: Vec<f64>) -> Vec<u32> {
        let has_grown = |client: usize| nearest[client] > self.nearest[client];
        self.worse_off = match self.space.places() {
            Some(_) => self.patches.iter().map(|it| it.members.clone().any(has_grown)).collect(),
            None => (0..nearest.len()).map(has_grown).collect(),
        };
        self.patches.iter_mut().for_each(|patch| patch.update(self.demands, &nearest));
        self.nearest = nearest;
        if let Lookup::Matrix(matrix) = self.space.lookup {
            self.open_greedily(matrix);
        } else {
            self.search_groups();
        }
        std::mem::take(&mut self.opened)
    }

    /// Opens the best site, again and again. A matrix has no neighbours, but one sweep is linear in
    /// it, and as gains only fall, none needs a second look until it is at the top.
    fn open_greedily(&mut self, matrix: &Matrix) {
        let mut gains: Vec<_> = self.space.opening_costs.iter().map(|cost| -cost).collect();
        for (client, &node) in (0..).zip(&self.clients) {
            let Some(service) = self.service(client) else { continue };
            for (gain, &site) in gains.iter_mut().zip(&self.space.sites) {
                *gain += service.open_saving(matrix.get(node, site));
            }
        }
        let key = |site: u32, gain| (OrderedFloat(gain), Reverse(site));
        let gainful = (0..).zip(gains).filter(|&(_, gain)| gain > 0.0);
        let mut queue: PriorityQueue<_, _, FxBuildHasher> =
            gainful.map(|(site, gain)| (site, key(site, gain))).collect();
        while let Some((&site, _)) = queue.peek() {
            let saving = self.total_saving(&self.attracted(&[site], &[]));
            queue.change_priority(
                &site,
                key(site, saving - self.space.opening_costs[site as usize]),
            );
            if !self.pays(saving, site) || queue.peek().is_some_and(|(&top, _)| top == site) {
                queue.remove(&site);
                self.try_open(site, &[]);
            }
        }
    }

    /// Large groups go first, and each tries its middle site, so that a bare region fills evenly.
    /// Those of one size are judged side by side, which is safe as openings only lower savings.
    fn search_groups(&mut self) {
        let mut groups = vec![(self.sites.clone(), (0..self.patches.len() as u32).collect())];
        while !groups.is_empty() {
            let judged: Vec<_> = groups.into_par_iter().filter_map(|it| self.narrow(it)).collect();
            groups = Vec::new();
            for ((sites, patches), middle_gains) in judged {
                let middle = sites.len() / 2;
                if middle_gains {
                    self.try_open(sites[middle], &patches);
                }
                let halves = [&sites[..middle], &sites[middle + 1..]].into_iter();
                let halves = halves.filter(|half| !half.is_empty());
                groups.extend(halves.map(|half| (half.to_vec(), Arc::clone(&patches))));
            }
        }
    }

    /// What is left of a group without the sites that cannot gain, and whether its middle one does.
    fn narrow(&self, (mut sites, mut patches): Group) -> Option<(Group, bool)> {
        if sites.len() > 1 {
            let (most, concerned) = self.most_saving(&sites, &patches);
            sites.retain(|&site| self.pays(most, site));
            patches = concerned.into();
        }
        if let Some(places) = self.space.places().filter(|_| sites.len() > 1) {
            arrange(places, &mut sites);
        }
        let middle_gains = self.appraise(*sites.get(sites.len() / 2)?, &patches).is_some();
        Some(((sites, patches), middle_gains))
    }

    /// The most that one of `sites` saves, and those of `patches` that may have a part in it. It is
    /// 0 if nobody concerned is worse off.
    fn most_saving(&self, sites: &[u32], patches: &[u32]) -> (f64, Vec<u32>) {
        let (mut most, mut concerned, mut is_news) = (0.0, Vec::new(), false);
        if let Some(places) = self.space.places() {
            let bounds = bounds(places, sites);
            concerned.reserve(patches.len());
            for &patch in patches {
                let saving = self.patches[patch as usize].most_saving(&bounds, places.rule);
                if saving > 0.0 {
                    (most, is_news) = (most + saving, is_news | self.worse_off[patch as usize]);
                    concerned.push(patch);
                }
            }
        } else {
            let attracted = self.attracted(sites, patches);
            is_news = attracted.iter().any(|&(client, _)| self.worse_off[client as usize]);
            most = self.total_saving(&attracted);
        }
        (if is_news { most } else { 0.0 }, concerned)
    }

    /// If `site` gains by opening, the clients that it wins and the patches that they are in.
    fn appraise(&self, site: u32, patches: &[u32]) -> Option<(Vec<Attracted>, Vec<u32>)> {
        let bound = self.space.places().map(|_| self.most_saving(&[site], patches));
        let (most, patches) = bound.unwrap_or((f64::INFINITY, Vec::new()));
        let attracted = self.pays(most, site).then(|| self.attracted(&[site], &patches))?;
        self.pays(self.total_saving(&attracted), site).then_some((attracted, patches))
    }

    fn try_open(&mut self, site: u32, patches: &[u32]) {
        let Some((attracted, patches)) = self.appraise(site, patches) else { return };
        self.opened.push(site);
        for (client, distance) in attracted {
            self.nearest[client as usize] = distance;
        }
        for patch in patches {
            self.patches[patch as usize].update(self.demands, &self.nearest);
        }
    }

    fn pays(&self, saving: f64, site: u32) -> bool {
        saving > self.space.opening_costs[site as usize] * (1.0 + TOLERANCE)
    }

    /// How a client is served, if it has demand.
    #[inline]
    fn service(&self, client: u32) -> Option<Service> {
        let (demand, nearest) = (self.demands[client as usize], self.nearest[client as usize]);
        (demand > 0.0).then_some(Service { demand, nearest, second: f64::INFINITY })
    }

    fn total_saving(&self, attracted: &[Attracted]) -> f64 {
        let clients = attracted.iter().filter_map(|&(it, apart)| Some((self.service(it)?, apart)));
        Savings::of([], clients).open
    }

    /// The clients that are nearer to one of `sites` than to their facility. Only a network takes
    /// more than one site, and only points need the `patches` to look in.
    fn attracted(&self, sites: &[u32], patches: &[u32]) -> Vec<Attracted> {
        let is_nearer = |&(client, distance): &Attracted| distance < self.nearest[client as usize];
        let node = |&site: &u32| self.space.sites[site as usize];
        match &self.space.lookup {
            Lookup::Points(places) => {
                let members =
                    patches.iter().flat_map(|&at| self.patches[at as usize].members.clone());
                let measure = |client| (client as u32, places.distance(client, sites[0]));
                members.map(measure).filter(is_nearer).collect()
            }
            Lookup::Matrix(matrix) => {
                let column = self.clients.iter().map(|&client| matrix.get(client, node(&sites[0])));
                (0..).zip(column).filter(is_nearer).collect()
            }
            Lookup::Network(network, ..) => {
                let won = network.attracted(sites.iter().map(node), |it| self.nearest[it.index()]);
                won.into_iter().map(|(node, distance)| (node.0, distance)).collect()
            }
        }
    }
}

fn bounds(places: &Places, sites: &[u32]) -> Aabb<3> {
    Aabb::around(sites.iter().map(|&site| places.sites[site as usize]))
}

/// Puts the lower half along the longest axis first, and then the upper half's most central site.
fn arrange(places: &Places, sites: &mut [u32]) {
    let at = |site: u32| &places.sites[site as usize];
    let (centre, middle) = (bounds(places, sites).centre(), sites.len() / 2);
    halve(sites, |&site| *at(site), |_| ());
    let off_centre = |&index: &usize| (at(sites[index]) - centre).norm_squared().to_bits();
    let central = (middle..sites.len()).min_by_key(off_centre).unwrap_or(middle);
    sites.swap(middle, central);
}
