//! What has been announced where, and who can hear it.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use fl_core::{NodeId, Role};
use smallvec::SmallVec;

use super::{Conditions, Links, Slot};
use crate::{Announcement, Neighbour, Space, View};

/// Keeps each announcement once. What a node has heard is worked out when it looks, so memory is
/// linear in the nodes however many neighbours they have.
#[derive(Clone, Debug)]
pub(super) struct Medium<A, S: Space> {
    pub space: S,
    links: Links,
    seed: u64,
    /// See [`Links::lag`].
    pub lag: u64,
    pub places: Vec<S::Place>,
    pub latest: Vec<A>,
    /// Earlier announcements that some may still hold, each with the round that replaced it.
    earlier: Vec<VecDeque<(u64, A)>>,
    is_on_air: Vec<bool>,
    /// All nodes, each with the longest reach that a listener may know of.
    pub speakers: S::Set,
    /// The nodes that a listener may take to be beacons.
    beacons: S::Set,
    /// Those that it may take to be facilities, which can be far fewer.
    facilities: S::Set,
}

impl<A: Announcement, S: Space> Medium<A, S> {
    pub fn new(space: S, conditions: &Conditions) -> Self {
        Self {
            space,
            links: conditions.links,
            seed: conditions.seed,
            lag: conditions.links.lag(),
            places: Vec::new(),
            latest: Vec::new(),
            earlier: Vec::new(),
            is_on_air: Vec::new(),
            speakers: S::Set::default(),
            beacons: S::Set::default(),
            facilities: S::Set::default(),
        }
    }

    /// Puts a node on the air, at a vacant slot or the next new one.
    pub fn add(&mut self, slot: Slot, place: S::Place, says: A) {
        super::put(&mut self.places, slot, place);
        super::put(&mut self.latest, slot, says);
        super::put(&mut self.earlier, slot, VecDeque::new());
        super::put(&mut self.is_on_air, slot, true);
        self.reindex(slot);
    }

    pub fn remove(&mut self, slot: Slot) {
        self.is_on_air[slot.index()] = false;
        self.earlier[slot.index()].clear();
        self.reindex(slot);
    }

    pub fn distance(&self, from: Slot, to: Slot) -> f64 {
        self.space.distance(self.places[from.index()], self.places[to.index()])
    }

    pub fn relocate(&mut self, slot: Slot, place: S::Place) {
        self.places[slot.index()] = place;
        self.reindex(slot);
    }

    /// Replaces a node's announcement, and returns the one before.
    pub fn publish(&mut self, slot: Slot, says: A, round: u64) -> A {
        let before = std::mem::replace(&mut self.latest[slot.index()], says);
        if self.lag > 0 {
            self.earlier[slot.index()].push_back((round, before));
        }
        let filed_by = |says: &A| (says.reach(), says.is_beacon(), says.role());
        if filed_by(&says) != filed_by(&before) {
            self.reindex(slot);
        }
        before
    }

    /// Drops what nobody can hold after `round`. Returns the last round in which the node's
    /// announcement changed, if some may not have heard of that yet.
    pub fn age(&mut self, slot: Slot, round: u64) -> Option<u64> {
        let earlier = &mut self.earlier[slot.index()];
        let heard_by_all =
            earlier.partition_point(|(replaced, _)| replaced + self.lag <= round + 1);
        earlier.drain(..heard_by_all);
        let changed = earlier.back().map(|(replaced, _)| *replaced);
        if heard_by_all > 0 {
            self.reindex(slot);
        }
        changed
    }

    fn in_circulation(&self, slot: Slot) -> impl Iterator<Item = &A> + Clone {
        let earlier = self.earlier[slot.index()].iter().map(|(_, says)| says);
        earlier.chain([&self.latest[slot.index()]])
    }

    /// The longest reach, and whether there is a beacon, among the announcements in circulation.
    pub fn footprint(&self, slot: Slot) -> (Option<f64>, bool) {
        let mut all = self.in_circulation(slot);
        (all.clone().filter_map(A::reach).reduce(f64::max), all.any(A::is_beacon))
    }

    fn reindex(&mut self, slot: Slot) {
        let (reach, is_beacon) = self.footprint(slot);
        let place = self.is_on_air[slot.index()].then_some(self.places[slot.index()]);
        self.space.put(&mut self.speakers, slot, place.map(|place| (place, reach.unwrap_or(0.0))));
        let (entry, is_open) =
            (place.map(|place| (place, 0.0)), self.in_circulation(slot).any(is_facility));
        self.space.put(&mut self.beacons, slot, entry.filter(|_| is_beacon));
        self.space.put(&mut self.facilities, slot, entry.filter(|_| is_open));
    }

    /// The latest announcement of `speaker` that `listener` has in `round`.
    #[inline]
    fn heard(&self, speaker: Slot, listener: Slot, round: u64) -> &A {
        let latest = &self.latest[speaker.index()];
        if self.lag == 0 || self.earlier[speaker.index()].is_empty() {
            return latest;
        }
        let link = speaker.link_to(listener);
        let has_arrived =
            |&age: &u64| self.links.has_arrived([self.seed, link, round.wrapping_sub(age)], age);
        let age = (1..self.lag).find(has_arrived).unwrap_or(self.lag);
        let mut earlier = self.earlier[speaker.index()].iter();
        earlier.find(|(replaced, _)| replaced + age > round).map_or(latest, |(_, says)| says)
    }
}

fn is_facility(says: &impl Announcement) -> bool {
    says.role() == Role::Facility
}

/// What a node looked at in its last activation.
#[derive(Clone, Debug, Default)]
pub(super) struct Looks {
    pub demands: Option<f64>,
    pub beacons: Option<f64>,
    pub clients: bool,
    pub named: SmallVec<[Slot; 4]>,
}

/// One node's [`View`] of the medium. It shows nothing beyond the node's view radius, except the
/// nodes that have it in their own reach.
pub(super) struct Window<'a, A, S: Space> {
    medium: &'a Medium<A, S>,
    slot: Slot,
    view_radius: f64,
    round: u64,
    pub looks: Looks,
    /// Whether it has seen an announcement whose successor is still under way.
    pub is_behind: bool,
}

impl<'a, A: Announcement, S: Space> Window<'a, A, S> {
    pub fn new(medium: &'a Medium<A, S>, slot: Slot, view_radius: f64, round: u64) -> Self {
        Self { medium, slot, view_radius, round, looks: Looks::default(), is_behind: false }
    }

    fn place(&self) -> S::Place {
        self.medium.places[self.slot.index()]
    }

    /// Visits the members of a set of beacons that, as far as the node has heard, `belong` in it.
    fn scan(
        &mut self,
        set: &S::Set,
        radius: f64,
        belong: impl Fn(&A) -> bool,
        mut visit: impl FnMut(Neighbour<'_, A>) -> ControlFlow<()>,
    ) {
        let radius = radius.min(self.view_radius);
        self.looks.beacons = Some(radius.max(self.looks.beacons.unwrap_or(0.0)));
        self.medium.space.within(set, self.place(), radius, |other, distance| {
            let beacon = self.hear(other, distance).filter(|heard| belong(heard.says));
            beacon.map_or(ControlFlow::Continue(()), &mut visit)
        });
    }

    #[inline(always)]
    fn hear(&mut self, other: Slot, distance: f64) -> Option<Neighbour<'a, A>> {
        let says = self.medium.heard(other, self.slot, self.round);
        self.is_behind |= !std::ptr::eq(says, &self.medium.latest[other.index()]);
        (other != self.slot).then_some(Neighbour { id: other.address(), distance, says })
    }
}

impl<A: Announcement, S: Space> View<A> for Window<'_, A, S> {
    fn demands(&mut self, radius: f64, mut visit: impl FnMut(f64, f64)) {
        let (medium, radius) = (self.medium, radius.min(self.view_radius));
        self.looks.demands = Some(radius.max(self.looks.demands.unwrap_or(0.0)));
        medium.space.within(&medium.speakers, self.place(), radius, |other, distance| {
            if let Some(heard) = self.hear(other, distance) {
                visit(distance, heard.says.demand());
            }
            ControlFlow::Continue(())
        });
    }

    fn beacons(&mut self, radius: f64, visit: impl FnMut(Neighbour<'_, A>) -> ControlFlow<()>) {
        self.scan(&self.medium.beacons, radius, A::is_beacon, visit);
    }

    fn facilities(&mut self, radius: f64, visit: impl FnMut(Neighbour<'_, A>) -> ControlFlow<()>) {
        self.scan(&self.medium.facilities, radius, is_facility, visit);
    }

    fn clients(&mut self, mut visit: impl FnMut(Neighbour<'_, A>)) {
        self.looks.clients = true;
        let medium = self.medium;
        medium.space.reaching(&medium.speakers, self.place(), |other, distance| {
            if let Some(client) =
                self.hear(other, distance).filter(|heard| Some(distance) <= heard.says.reach())
            {
                visit(client);
            }
        });
    }

    fn neighbour(&mut self, id: NodeId) -> Option<Neighbour<'_, A>> {
        let other = Slot::at(id);
        let is_on_air = *self.medium.is_on_air.get(other.index())?;
        self.looks.named.push(other);
        let distance = self.medium.distance(self.slot, other);
        let heard = self.hear(other, distance);
        let is_audible = |heard: &Neighbour<'_, A>| {
            is_on_air && (distance <= self.view_radius || Some(distance) <= heard.says.reach())
        };
        heard.filter(is_audible)
    }
}
