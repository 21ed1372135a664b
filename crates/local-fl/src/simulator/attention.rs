//! Who looked at what, so that a change wakes only the nodes that it concerns.

use std::ops::ControlFlow;

use super::Slot;
use super::medium::{Looks, Medium};
use crate::{Announcement, Audience, Space};

#[derive(Clone, Debug)]
pub(super) struct Attention<S: Space> {
    /// Each node, with the radius of its last look at demands and at beacons. A node stays in these
    /// while it looks at neither, which saves updates.
    sets: [S::Set; 2],
    radii: Vec<[f64; 2]>,
    /// The kinds of look in each node's last activation.
    kinds: Vec<Audience>,
    /// Who has asked for each node by name since it last changed.
    watchers: Vec<Vec<Slot>>,
}

impl<S: Space> Attention<S> {
    pub fn new() -> Self {
        Self {
            sets: Default::default(),
            radii: Vec::new(),
            kinds: Vec::new(),
            watchers: Vec::new(),
        }
    }

    /// Adds a node that has looked at nothing.
    pub fn add(&mut self, space: &S, slot: Slot, place: S::Place) {
        super::put(&mut self.radii, slot, [0.0; 2]);
        super::put(&mut self.kinds, slot, Audience::default());
        self.watchers.resize_with(self.kinds.len(), Vec::new);
        self.relocate(space, slot, place);
    }

    pub fn remove(&mut self, space: &S, slot: Slot) {
        self.sets.iter_mut().for_each(|set| space.put(set, slot, None));
    }

    pub fn record(&mut self, space: &S, slot: Slot, place: S::Place, looks: Looks) {
        let Looks { demands, beacons, clients, named } = looks;
        self.kinds[slot.index()] =
            Audience { demands: demands.is_some(), beacons: beacons.is_some(), clients };
        let [old_demands, old_beacons] = self.radii[slot.index()];
        self.radii[slot.index()] = [demands.unwrap_or(old_demands), beacons.unwrap_or(old_beacons)];
        self.relocate(space, slot, place);
        for other in named {
            let watchers = &mut self.watchers[other.index()];
            if !watchers.contains(&slot) {
                watchers.push(slot);
            }
        }
    }

    pub fn relocate(&mut self, space: &S, slot: Slot, place: S::Place) {
        for (set, radius) in self.sets.iter_mut().zip(self.radii[slot.index()]) {
            space.put(set, slot, Some((place, radius)));
        }
    }

    /// Takes the nodes that have asked for `slot` by name.
    pub fn take_watchers(&mut self, slot: Slot) -> impl Iterator<Item = Slot> {
        self.watchers[slot.index()].drain(..)
    }

    /// Calls `visit(node, is_concerned)` for the nodes whose looks of the kinds in `audience` take
    /// in `slot`, whose reach is `reach`. A node that did not look last time is not concerned.
    pub fn around<A: Announcement>(
        &self,
        medium: &Medium<A, S>,
        (slot, reach): (Slot, Option<f64>),
        audience: Audience,
        mut visit: impl FnMut(Slot, bool),
    ) {
        let (space, place) = (&medium.space, medium.places[slot.index()]);
        let kinds = |node: Slot| self.kinds[node.index()];
        if audience.demands {
            space.reaching(&self.sets[0], place, |node, _| visit(node, kinds(node).demands));
        }
        if audience.beacons {
            space.reaching(&self.sets[1], place, |node, _| visit(node, kinds(node).beacons));
        }
        if let Some(reach) = reach.filter(|_| audience.clients) {
            space.within(&medium.speakers, place, reach, |node, _| {
                visit(node, kinds(node).clients);
                ControlFlow::Continue(())
            });
        }
    }
}
