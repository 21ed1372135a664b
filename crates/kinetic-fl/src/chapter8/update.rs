//! KineticFL (algorithm 6), and Modified-Mettu-Plaxton (algorithm 5) for arrivals and departures.

use fl_core::{Level, Role};
use kds_core::ObjectId;

use super::lists::{Outcome, Swap};
use super::trees::{Entry, Trees};
use super::{Kinetic, base_levels, wall_levels};
use crate::Tracker;

impl<const D: usize> Kinetic<D> {
    /// Carries out a swap, and notes who is affected.
    pub(super) fn handle(&mut self, swap: Swap) {
        match self.lists.handle(swap) {
            Outcome::Nothing => {}
            Outcome::Overtaking(nodes) => {
                let is_new = |&node: &_| !std::mem::replace(&mut self.nodes[node].overtaken, true);
                self.overtaken.extend(nodes.into_iter().filter(is_new));
            }
            Outcome::Crossing(nodes, level) => {
                self.counters.wall_crossings += 1;
                // A radius depends on two cubes, and so does the invariant.
                let matters = |&node: &_| {
                    let radius = self.nodes[node].radius;
                    let base = radius - Self::INVARIANT.shift();
                    [base - 1, base, radius + 1, radius + 2].contains(&level)
                };
                self.touched.extend(nodes.into_iter().filter(matters));
            }
        }
    }

    /// Finishes the current instant: first all its swaps, then radii and roles.
    pub(super) fn finish_instant(&mut self) {
        while let Some(event) = self.lists.simulator.step_now() {
            self.handle(event.payload);
        }
        if std::mem::take(&mut self.weights_changed) && !self.nodes_changed {
            self.reweigh();
        }
        if std::mem::take(&mut self.nodes_changed) {
            self.touched.clear();
            self.recompute();
        } else if !self.touched.is_empty() {
            let mut touched = std::mem::take(&mut self.touched);
            touched.sort_unstable_by_key(|&node| self.nodes[node].id);
            touched.dedup();
            self.update_ranks();
            // Radii come first, or a node would yield to one whose radius is about to grow too.
            let before: Vec<_> = touched.iter().map(|&node| self.update_radius(node)).collect();
            touched
                .into_iter()
                .zip(before)
                .for_each(|(node, before)| self.update_role(node, before));
        }
    }

    /// Puts new weights into the trees, and has every radius checked.
    fn reweigh(&mut self) {
        let needed = base_levels(self.nodes.values().map(|node| node.weights));
        self.nodes_changed =
            !(self.bases.contains(needed.start()) && self.bases.contains(needed.end()));
        self.update_ranks();
        self.touched = self.nodes.keys().collect();
        self.touched
            .clone()
            .into_iter()
            .for_each(|node| self.reinsert(node, self.nodes[node].role));
    }

    /// Line 10 of algorithm 6. Returns the radius that the node had.
    fn update_radius(&mut self, node: ObjectId) -> i32 {
        let (before, radius) = (self.nodes[node].radius, self.find_radius(node));
        if radius != before {
            self.nodes[node].radius = radius;
            self.reinsert(node, self.nodes[node].role);
        }
        before
    }

    /// Lines 11 to 14 of algorithm 6, for a node whose radius was 2^`before`.
    fn update_role(&mut self, node: ObjectId, before: i32) {
        let (changes, radius) = (self.counters.status_changes, self.nodes[node].radius);
        let violates = self.violates(node);
        if violates {
            self.flip(node);
        }
        if violates || radius != before {
            // Simultaneous crossings can raise a radius by more than one level.
            self.restore(node, before.min(radius - 1));
        }
        let most = &mut self.counters.most_status_changes;
        *most = (self.counters.status_changes - changes).max(*most);
    }

    /// Works out all radii again, then mends the roles by rising radius. For nodes that have just
    /// arrived, that is algorithm 5.
    fn recompute(&mut self) {
        let mut nodes: Vec<_> = self.objects.values().copied().collect();
        let mut arrivals = nodes.clone();
        arrivals.retain(|&node| self.nodes[node].role == Role::Absent);
        self.bases = base_levels(nodes.iter().map(|&node| self.nodes[node].weights));
        self.lists.admit(&arrivals, wall_levels::<D>(&self.bases));
        self.build_trees();
        for &node in &nodes {
            self.nodes[node].radius = self.find_radius(node);
        }
        self.build_trees();
        // Within a level, facilities close before others open.
        nodes.sort_by_key(|&node| {
            (self.nodes[node].radius, self.nodes[node].role != Role::Facility)
        });
        for node in nodes {
            let role = match self.nodes[node].role {
                Role::Absent if self.facilities_near(node, 1) == 0 => Role::Facility,
                Role::Absent => Role::Client,
                role if self.violates(node) => opposite(role),
                _ => continue,
            };
            self.set_role(node, role);
        }
    }

    /// The exponent of the node's radius, found from the one that it had.
    fn find_radius(&self, node: ObjectId) -> i32 {
        let pays = |level: i32| {
            let demand = self.trees.demand(self.lists.cube(node, level));
            demand * Level::new(level).length() >= self.nodes[node].weights.opening_cost()
        };
        let (shift, least, most) =
            (Self::INVARIANT.shift(), *self.bases.start(), *self.bases.end());
        let old = (self.nodes[node].radius - shift).clamp(least, most);
        let base = match (old..most).find(|&level| pays(level)).unwrap_or(most) {
            base if base > old => base,
            _ => (least..old).rev().take_while(|&level| pays(level)).last().unwrap_or(old),
        };
        base + shift
    }

    fn violates(&self, node: ObjectId) -> bool {
        match self.nodes[node].role {
            Role::Facility => self.facilities_near(node, 1) > 1,
            _ => self.facilities_near(node, 2) == 0,
        }
    }

    /// How many facilities of at most the node's radius are within 2^`steps` times that radius.
    fn facilities_near(&self, node: ObjectId, steps: i32) -> usize {
        let radius = self.nodes[node].radius;
        self.trees.facilities.count(self.lists.cube(node, radius + steps), [i32::MIN, radius])
    }

    pub(super) fn flip(&mut self, node: ObjectId) {
        self.counters.status_changes += 1;
        self.set_role(node, opposite(self.nodes[node].role));
    }

    fn set_role(&mut self, node: ObjectId, role: Role) {
        self.log.record(self.now(), self.nodes[node].id, self.nodes[node].role, role);
        self.reinsert(node, role);
    }

    /// Line 7 of algorithm 6, put off until the trees are needed.
    pub(super) fn update_ranks(&mut self) {
        while let Some(node) = self.overtaken.pop() {
            self.nodes[node].overtaken = false;
            self.reinsert(node, self.nodes[node].role);
        }
    }

    /// Takes the node out of its tree, and puts it in that of `role` under its present key.
    fn reinsert(&mut self, node: ObjectId, role: Role) {
        let entry = self.entry(node);
        let node = &mut self.nodes[node];
        self.trees.of(node.role).remove(node.entry);
        (node.role, node.entry) = (role, self.trees.of(role).insert(entry));
    }

    fn build_trees(&mut self) {
        let entries = self.objects.values().map(|&node| (self.nodes[node].role, self.entry(node)));
        let handles;
        (self.trees, handles) = Trees::build(entries);
        for (node, handle) in handles {
            (self.nodes[node].entry, self.nodes[node].overtaken) = (handle, false);
        }
        self.overtaken.clear();
    }

    fn entry(&self, node: ObjectId) -> Entry<D> {
        let (radius, demand) = (self.nodes[node].radius, self.nodes[node].weights.demand());
        Entry { node, ranks: self.lists.ranks(node), radius, demand }
    }
}

fn opposite(role: Role) -> Role {
    if role == Role::Facility { Role::Client } else { Role::Facility }
}
