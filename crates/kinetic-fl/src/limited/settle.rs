//! From the changes of an instant back to links that keep the limits.

use std::collections::BTreeSet;
use std::mem;

use fl_core::{Limits, NodeId, Role};
use geom::distance;
use ordered_float::OrderedFloat;

use super::patch::{Outcome, Patch, Scope};
use super::{Limited, Roles};
use crate::Link;

/// A client that needs a link looks at so many facilities by itself.
const NEAREST: usize = 8;

/// A repair may change the roles of the first number of cells around each troubled node, and the
/// links of the second.
const REPAIRED: [usize; 2] = [3, 7];

/// Once this share of the nodes is troubled, a review takes no longer than a repair.
const MANY: f64 = 1.0 / 16.0;

/// Where the count is used up, a node that loses a facility with more clients than this waits for
/// the next review. Such nodes are many, and each repair would be long.
const LARGE_CELL: usize = 256;

impl<const D: usize> Limited<D> {
    /// Brings the next review forward to the next tick, as something has changed.
    pub(super) fn wake(&mut self) {
        let tick = self.settings.tick;
        if self.next_review > self.now.max(self.reviewed + tick) {
            let latest = self.now.next_down().max(self.reviewed);
            let soon = self.reach.marks.next_multiple(self.start, tick, latest);
            self.next_review = self.next_review.min(soon);
        }
    }

    pub(super) fn settle(&mut self) {
        self.keep_limits();
        self.fleet.forget_newcomers();
    }

    fn keep_limits(&mut self) {
        while let Some(&(_, node)) = self.expiries.first().filter(|it| it.0.0 <= self.now) {
            self.set_expiry(node, None);
            self.doubtful.push(node);
            self.counters.events += 1;
        }
        let mut doubtful = mem::take(&mut self.doubtful);
        if self.now >= self.next_review || self.fleet.open > self.settings.most_open() {
            return self.review();
        }
        doubtful.sort_unstable();
        doubtful.dedup();
        for node in doubtful {
            if self.fleet.role(node) == Role::Client {
                self.mend(node);
            }
        }
        let mut troubled = mem::take(&mut self.troubled);
        troubled.retain(|node| self.fleet.nodes.contains_key(node));
        troubled.sort_unstable();
        troubled.dedup();
        if troubled.len() as f64 > MANY * self.fleet.nodes.len() as f64 {
            self.review();
        } else if !troubled.is_empty() {
            self.repair(troubled);
            if self.has_freed_the_count() {
                self.review();
            }
        }
    }

    /// Whether a node that the count left unserved could now open.
    fn has_freed_the_count(&self) -> bool {
        let could_open = |id| {
            let node = &self.fleet.nodes[id];
            node.weights.demand() > 0.0 && Limits::fits(node.load(), node.capacity)
        };
        self.settings.roles != Roles::Given
            && self.settings.max_facilities.is_some_and(|most| self.fleet.open < most)
            && self.fleet.unserved.iter().any(could_open)
    }

    pub(super) fn has_room(&self, facility: NodeId, load: f64) -> bool {
        let capacity = self.fleet.nodes.get(&facility).map_or(f64::INFINITY, |it| it.capacity);
        capacity == f64::INFINITY || Limits::fits(self.fleet.load_of(facility) + load, capacity)
    }

    pub(super) fn set_expiry(&mut self, id: NodeId, expiry: Option<f64>) {
        let node = self.fleet.nodes.get_mut(&id).expect("the node is present");
        if let Some(old) = mem::replace(&mut node.expiry, expiry) {
            self.expiries.remove(&(OrderedFloat(old), id));
        }
        self.expiries.extend(expiry.map(|time| (OrderedFloat(time), id)));
    }

    /// The facilities around a node. One chart of them serves until the next review.
    fn nearest(&mut self, node: NodeId, count: usize) -> Vec<NodeId> {
        let time = if geom::in_range(self.next_review) { self.next_review } else { self.reviewed };
        self.fleet.nearest(node, time, count)
    }

    fn allows(&self, client: NodeId, facility: NodeId) -> bool {
        let plans = || [client, facility].map(|node| &self.fleet.nodes[&node].plan);
        self.fleet.role(facility) == Role::Facility && self.reach.allows(plans(), self.now)
    }

    /// Keeps what is allowed of a client's link and replaces the rest, or else counts it as troubled.
    fn mend(&mut self, id: NodeId) {
        let old = self.fleet.nodes[&id].link;
        let kept = |facility: Option<NodeId>| facility.filter(|&it| self.allows(id, it));
        let mut link = Link { facility: kept(old.facility), backup: kept(old.backup) };
        link.backup = link.backup.filter(|_| link.backup != link.facility);
        if link.facility.is_none() || self.settings.backup && link.backup.is_none() {
            link = self.completed(id, link).unwrap_or_default();
        }
        if link.facility.is_none() && self.is_worth_repair(id) {
            self.troubled.push(id);
        }
        self.fleet.set_link(self.now, id, link);
        let plans = |facility| [id, facility].map(|node| &self.fleet.nodes[&node].plan);
        let ends = link.facility.into_iter().chain(link.backup);
        let expiries =
            ends.filter_map(|it| self.reach.expiry(plans(it), self.now, self.next_review));
        self.set_expiry(id, expiries.reduce(f64::min));
    }

    /// Fills the gaps in a link from the facilities nearby, if that needs no other change.
    fn completed(&mut self, id: NodeId, link: Link) -> Option<Link> {
        let (near, node) = (self.nearest(id, NEAREST), &self.fleet.nodes[&id]);
        let here = node.position(self.now);
        let apart = |facility| distance(&here, &self.fleet.nodes[&facility].position(self.now));
        let mut near: Vec<_> =
            near.into_iter().map(|facility| (apart(facility), facility)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut allowed = near.into_iter().filter(|&(_, facility)| self.allows(id, facility));
        let facility = link.facility.or_else(|| {
            let (apart, facility) = allowed.clone().find(|it| self.has_room(it.1, node.load()))?;
            let is_dear = apart * node.weights.demand() > node.weights.opening_cost();
            let may_open = self.settings.roles == Roles::Searched
                && self.fleet.open < self.settings.most_open();
            (!(is_dear && may_open)).then_some(facility)
        })?;
        if !self.settings.backup {
            return Some(Link::new(facility, None));
        }
        let backup = link.backup.filter(|&backup| backup != facility);
        let backup = backup.or_else(|| allowed.find(|it| it.1 != facility).map(|it| it.1))?;
        Some(Link::new(facility, Some(backup)))
    }

    /// Whether to search at once for a client that finds no link by itself.
    fn is_worth_repair(&self, id: NodeId) -> bool {
        let node = &self.fleet.nodes[&id];
        if self.fleet.open < self.settings.most_open() && Limits::fits(node.load(), node.capacity) {
            return true;
        }
        match node.link.facility {
            Some(facility) => self.fleet.members(facility).nth(LARGE_CELL).is_none(),
            None => node.is_new,
        }
    }

    fn repair(&mut self, troubled: Vec<NodeId>) {
        let (mut movable, mut cells) = (BTreeSet::new(), BTreeSet::new());
        for &node in &troubled {
            let (near, own) =
                (self.nearest(node, REPAIRED[1]), self.fleet.nodes[&node].link.facility);
            movable.extend(near.iter().take(REPAIRED[0]).copied().chain(own));
            cells.extend(near.into_iter().take(REPAIRED[1]).chain(own));
        }
        let members = cells.iter().flat_map(|&facility| self.fleet.members(facility));
        let backed = movable.iter().flat_map(|&facility| self.fleet.dependants(facility));
        let nodes = members.chain(backed).chain(troubled).collect();
        let scope = Scope::around(&self.fleet, nodes, movable);
        let patch =
            Patch::new(&self.fleet, (&self.settings, self.reach), self.now, scope).searched();
        let outcome = patch.outcome(self.next_review);
        self.adopt(outcome);
        self.counters.repairs += 1;
    }

    fn review(&mut self) {
        self.troubled.clear();
        let scope = Scope::whole(&self.fleet);
        let patch =
            Patch::new(&self.fleet, (&self.settings, self.reach), self.now, scope).searched();
        let pause = patch.pause();
        self.reviewed = self.now;
        self.next_review = match pause.is_finite() {
            true => self.reach.marks.next_multiple(self.start, pause, self.now),
            false => f64::INFINITY,
        };
        let outcome = patch.outcome(self.next_review);
        self.adopt(outcome);
        self.counters.reviews += 1;
    }

    fn adopt(&mut self, outcome: Outcome) {
        for (node, link, expiry) in outcome {
            self.fleet.set_link(self.now, node, link);
            self.set_expiry(node, expiry);
        }
    }
}
