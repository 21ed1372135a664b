//! The roles and links of a run, at times that do not fall.

use fl_core::{Allocation, Assignment, NodeId, Role};
use kinetic_fl::{Link, LinkChange, RoleChange};
use rustc_hash::FxHashMap;

use super::outline::Outline;
use super::recording::Sample;

pub(super) struct Playback<'a> {
    rows: &'a [RoleChange],
    link_rows: &'a [LinkChange],
    roles: Vec<Role>,
    links: Vec<Link>,
}

impl<'a> Playback<'a> {
    pub fn new(rows: &'a [RoleChange], link_rows: &'a [LinkChange], nodes: usize) -> Self {
        Self {
            rows,
            link_rows,
            roles: vec![Role::Absent; nodes],
            links: vec![Link::default(); nodes],
        }
    }

    /// Takes in the rows up to `time`, and tells `visit` the node of each.
    fn advance(&mut self, time: f64, mut visit: impl FnMut(NodeId)) {
        while let Some(row) = self.rows.first().filter(|row| row.time <= time) {
            (self.roles[row.node.index()], self.rows) = (row.role, &self.rows[1..]);
            visit(row.node);
        }
        while let Some(row) = self.link_rows.first().filter(|row| row.time <= time) {
            (self.links[row.node.index()], self.link_rows) = (row.link, &self.link_rows[1..]);
            visit(row.node);
        }
    }

    /// The facilities of a sample, by their numbers in its instance.
    pub fn facilities<const D: usize>(&mut self, sample: &Sample<D>) -> Vec<NodeId> {
        self.advance(sample.time, |_| ());
        let is_open =
            |place: &NodeId| self.roles[sample.nodes[place.index()].index()] == Role::Facility;
        sample.instance.ids().filter(is_open).collect()
    }

    /// Who serves whom in a sample, by the links.
    pub fn allocation<const D: usize>(&mut self, sample: &Sample<D>) -> Allocation {
        let (facilities, points) = (self.facilities(sample), sample.instance.points());
        let places: FxHashMap<_, _> =
            facilities.iter().map(|&it| (sample.nodes[it.index()], it)).collect();
        let links = || sample.nodes.iter().map(|node| self.links[node.index()]);
        let assign = |(link, point): (Link, _)| {
            let facility = *places.get(&link.facility?)?;
            Some(Assignment {
                facility,
                distance: geom::distance(point, &points[facility.index()]),
            })
        };
        let mut allocation = Allocation::new(facilities, links().zip(points).map(assign).collect());
        if links().any(|link| link.backup.is_some()) {
            allocation.backups = links().map(|link| places.get(&link.backup?).copied()).collect();
        }
        allocation
    }

    /// What goes unserved over the whole run. A node counts with its demand as it becomes so.
    pub fn shortfall(mut self, outline: &Outline) -> Shortfall {
        let (mut shortfall, mut unserved) = (Shortfall::default(), FxHashMap::default());
        while let Some(time) = self.next_time() {
            let mut changed = Vec::new();
            self.advance(time, |node| changed.push(node));
            for node in changed {
                let (role, link) = (self.roles[node.index()], self.links[node.index()]);
                if let Some((since, demand)) = unserved.remove(&node) {
                    shortfall.demand_time += demand * (time - since);
                }
                let demand = outline.demand(node, time);
                if role == Role::Client && link.facility.is_none() && demand > 0.0 {
                    unserved.insert(node, (time, demand));
                    shortfall.first.get_or_insert((time, node));
                }
            }
            shortfall.most = shortfall.most.max(unserved.len());
        }
        shortfall
    }

    fn next_time(&self) -> Option<f64> {
        let times = [self.rows.first().map(|it| it.time), self.link_rows.first().map(|it| it.time)];
        times.into_iter().flatten().reduce(f64::min)
    }
}

#[derive(Default)]
pub(super) struct Shortfall {
    /// The unserved demand, summed over time.
    pub demand_time: f64,
    /// The most nodes that are unserved at once.
    pub most: usize,
    /// When a node is first unserved, and which.
    pub first: Option<(f64, NodeId)>,
}
