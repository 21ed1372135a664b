//! The roles and links of a run, at times that do not fall.

use fl_core::{Allocation, Assignment, NodeId, Role};
use kinetic_fl::{Link, LinkChange, RoleChange};
use rustc_hash::FxHashMap;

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

    /// Takes in the rows up to `time`, and tells `visit` of each node before and after a row.
    fn advance(&mut self, time: f64, mut visit: impl FnMut(NodeId, [(Role, Link); 2])) {
        let Self { rows, link_rows, roles, links } = self;
        for row in
            rows.split_off(..rows.partition_point(|row| row.time <= time)).unwrap_or_default()
        {
            let (node, link) = (row.node.index(), links[row.node.index()]);
            visit(
                row.node,
                [(std::mem::replace(&mut roles[node], row.role), link), (row.role, link)],
            );
        }
        let due = link_rows.partition_point(|row| row.time <= time);
        for row in link_rows.split_off(..due).unwrap_or_default() {
            let (node, role) = (row.node.index(), roles[row.node.index()]);
            visit(
                row.node,
                [(role, std::mem::replace(&mut links[node], row.link)), (role, row.link)],
            );
        }
    }

    /// The facilities of a sample, by their numbers in its instance.
    pub fn facilities<const D: usize>(&mut self, sample: &Sample<D>) -> Vec<NodeId> {
        self.advance(sample.time, |_, _| ());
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

    /// What goes unserved over the whole run, of nodes with these demands.
    pub fn shortfall(mut self, demands: &[f64]) -> Shortfall {
        let (mut shortfall, mut count, mut demand) = (Shortfall::default(), 0, 0.0);
        let (mut since, mut changed) = (0.0, Vec::new());
        let is_unserved =
            |(role, link): (Role, Link)| role == Role::Client && link.facility.is_none();
        while let Some(time) = self.next_time() {
            shortfall.demand_time += demand * (time - since);
            self.advance(time, |node, states| {
                let [before, after] =
                    states.map(|it| is_unserved(it) && demands[node.index()] > 0.0);
                count += isize::from(after) - isize::from(before);
                demand += (f64::from(after) - f64::from(before)) * demands[node.index()];
                changed.extend(after.then_some(node));
            });
            let state = |node: &NodeId| (self.roles[node.index()], self.links[node.index()]);
            let first = changed.drain(..).find(|node| is_unserved(state(node)));
            shortfall.first = shortfall.first.or(first.map(|node| (time, node)));
            shortfall.most = shortfall.most.max(count as usize);
            // Sums of demands do not cancel exactly.
            (since, demand) = (time, if count == 0 { 0.0 } else { demand });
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
