//! The nodes, and who serves whom.

use std::collections::{BTreeMap, BTreeSet};

use fl_core::{NodeId, Role, Weights};
use geom::{FlightPlan, IndexHandle, NeighbourIndex, Point};
use rustc_hash::FxHashMap;

use super::reach::position;
use crate::log::Log;
use crate::{Link, RoleLog};

#[derive(Clone, Debug)]
pub(super) struct Node<const D: usize> {
    pub plan: FlightPlan<D>,
    pub weights: Weights,
    /// Its load, unless that is its demand.
    pub load: Option<f64>,
    pub capacity: f64,
    /// Whether nobody has seen its role yet.
    pub is_new: bool,
    /// It may name a facility that has closed, until the instant is settled.
    pub link: Link,
    /// When the certificate of its link runs out, if that is before the next review.
    pub expiry: Option<f64>,
}

impl<const D: usize> Node<D> {
    pub fn load(&self) -> f64 {
        self.load.unwrap_or(self.weights.demand())
    }

    pub fn position(&self, time: f64) -> Point<D> {
        position(&self.plan.piece_at(time), time)
    }
}

/// The nodes that depend on one facility.
#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    /// Those that it serves, itself included.
    pub members: BTreeSet<NodeId>,
    /// Those whose backup it is.
    pub backed: BTreeSet<NodeId>,
}

/// The facilities, where they are at one time.
#[derive(Clone, Debug)]
struct Chart<const D: usize> {
    time: f64,
    index: NeighbourIndex<NodeId, D>,
    handles: FxHashMap<NodeId, IndexHandle>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fleet<const D: usize> {
    pub nodes: FxHashMap<NodeId, Node<D>>,
    /// The facilities, and those that are named by a link though they are not open.
    cells: BTreeMap<NodeId, Cell>,
    /// How many facilities there are.
    pub open: usize,
    /// The nodes without a facility.
    pub unserved: BTreeSet<NodeId>,
    newcomers: Vec<NodeId>,
    chart: Option<Chart<D>>,
    pub roles: RoleLog,
    pub links: Log<Link>,
}

impl<const D: usize> Fleet<D> {
    pub fn role(&self, id: NodeId) -> Role {
        self.nodes.get(&id).map_or(Role::Absent, |node| role_with(id, node.link))
    }

    /// The facilities, by rising id.
    pub fn facilities(&self) -> impl Iterator<Item = NodeId> {
        self.cells.iter().filter(|(id, cell)| cell.members.contains(id)).map(|(&id, _)| id)
    }

    /// Every node once, cell by cell.
    pub fn all(&self) -> Vec<NodeId> {
        self.cells.values().flat_map(|cell| &cell.members).chain(&self.unserved).copied().collect()
    }

    /// The nodes that `facility` serves, itself included.
    pub fn members(&self, facility: NodeId) -> impl Iterator<Item = NodeId> {
        self.cells.get(&facility).into_iter().flat_map(|cell| &cell.members).copied()
    }

    /// Those, and the nodes whose backup it is.
    pub fn dependants(&self, facility: NodeId) -> impl Iterator<Item = NodeId> {
        let cell = self.cells.get(&facility).into_iter();
        cell.flat_map(|cell| cell.members.iter().chain(&cell.backed)).copied()
    }

    pub fn load_of(&self, facility: NodeId) -> f64 {
        self.members(facility).map(|member| self.nodes[&member].load()).sum()
    }

    /// Adds a node, which has no link yet.
    pub fn admit(&mut self, now: f64, id: NodeId, node: Node<D>) {
        self.nodes.insert(id, node);
        self.unserved.insert(id);
        self.newcomers.push(id);
        self.roles.record(now, id, Role::Absent, Role::Client);
    }

    pub fn forget_newcomers(&mut self) {
        for id in self.newcomers.drain(..) {
            self.nodes.entry(id).and_modify(|node| node.is_new = false);
        }
    }

    pub fn withdraw(&mut self, now: f64, id: NodeId) {
        self.set_link(now, id, Link::default());
        self.nodes.remove(&id);
        self.unserved.remove(&id);
        self.roles.record(now, id, Role::Client, Role::Absent);
    }

    /// Opens or closes the node as the link says. Other nodes' links stay as they are.
    pub fn set_link(&mut self, now: f64, id: NodeId, link: Link) {
        let node = self.nodes.get_mut(&id).expect("the node is present");
        let before = std::mem::replace(&mut node.link, link);
        if before == link {
            return;
        }
        self.links.record(now, id, before, link);
        self.refile(id, [before.facility, link.facility], |cell| &mut cell.members);
        self.refile(id, [before.backup, link.backup], |cell| &mut cell.backed);
        match link.facility {
            Some(_) => self.unserved.remove(&id),
            None => self.unserved.insert(id),
        };
        let [old, new] = [before, link].map(|link| role_with(id, link));
        if old != new {
            self.roles.record(now, id, old, new);
            self.open = if new == Role::Facility { self.open + 1 } else { self.open - 1 };
            self.rechart(id);
        }
    }

    fn refile(
        &mut self,
        id: NodeId,
        [old, new]: [Option<NodeId>; 2],
        list: impl Fn(&mut Cell) -> &mut BTreeSet<NodeId>,
    ) {
        if old == new {
            return;
        }
        if let Some((old, cell)) = old.and_then(|old| Some((old, self.cells.get_mut(&old)?))) {
            list(cell).remove(&id);
            if cell.members.is_empty() && cell.backed.is_empty() {
                self.cells.remove(&old);
            }
        }
        if let Some(new) = new {
            list(self.cells.entry(new).or_default()).insert(id);
        }
    }

    /// Follows a change in the role or the plan of a node.
    pub fn rechart(&mut self, id: NodeId) {
        let is_open = self.role(id) == Role::Facility;
        let Some(Chart { time, index, handles }) = &mut self.chart else { return };
        handles.remove(&id).map(|handle| index.remove(handle));
        if is_open {
            handles.insert(id, index.insert(self.nodes[&id].position(*time), id));
        }
    }

    /// The `count` facilities that are nearest to a node at `time`, and any that tie with the last,
    /// by distance and then id. The first call with a new time takes O(F log F).
    pub fn nearest(&mut self, id: NodeId, time: f64, count: usize) -> Vec<NodeId> {
        let chart = self.chart.take().filter(|chart| chart.time == time).unwrap_or_else(|| {
            let mut index = NeighbourIndex::new();
            let places = self.facilities().map(|it| (self.nodes[&it].position(time), it));
            let handles = self.facilities().zip(index.insert_all(places)).collect();
            Chart { time, index, handles }
        });
        let (index, here) = (&self.chart.insert(chart).index, self.nodes[&id].position(time));
        let mut found = index.nearest_few(&here, count + 1);
        if found.len() > count && found[count].1 == found[count - 1].1 {
            let radius = found[count].1;
            found.clear();
            index.within(&here, radius, |facility, distance| found.push((facility, distance)));
        } else {
            found.truncate(count);
        }
        found.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        found.into_iter().map(|(facility, _)| facility).collect()
    }
}

fn role_with(id: NodeId, link: Link) -> Role {
    if link.facility == Some(id) { Role::Facility } else { Role::Client }
}
