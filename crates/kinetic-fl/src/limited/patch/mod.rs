//! Some cells or all, at one instant, as a static problem to search.
//!
//! A patch depends only on the nodes, their plans and their links, never on how those came about.

mod appraise;
mod chain;
mod pace;
mod scope;
mod search;
mod seed;
mod spot;
mod temper;
mod trial;
mod ways;

use fl_core::{Limits, NodeId};
use geom::{Aabb, IndexHandle, NeighbourIndex, distance};
use rayon::prelude::*;

pub(super) use self::scope::Scope;
use self::spot::Spot;
use self::temper::Temper;
use self::ways::Ways;
use super::fleet::Fleet;
use super::reach::Reach;
use super::{LimitedSettings, Roles};
use crate::Link;

/// Work on fewer nodes than this is not worth another thread.
const CHUNK: usize = 512;

/// The nodes whose link or expiry has changed, with the new ones.
pub(super) type Outcome = Vec<(NodeId, Link, Option<f64>)>;

/// A node by its place in the patch.
type Place = usize;

/// What a spot has while it is open.
#[derive(Clone, Debug, Default)]
struct Cell {
    /// Its clients in the patch.
    clients: Vec<Place>,
    /// Its own load and that of all its clients.
    load: f64,
    /// The spots that have had a way to it, in any order and perhaps twice.
    watchers: Vec<Place>,
    /// What it costs to make room here for a unit of load.
    toll: f64,
    handle: IndexHandle,
}

pub(super) struct Patch<'a, const D: usize> {
    settings: &'a LimitedSettings,
    temper: &'static Temper,
    reach: Reach,
    now: f64,
    /// The next mark, until which a link must hold to be made.
    soon: f64,
    spots: Vec<Spot<'a, D>>,
    /// The spots from here on are facilities of the patch's clients, and stay as they are.
    inner: usize,
    servers: Vec<Option<Place>>,
    ways: Vec<Ways>,
    cells: Vec<Option<Box<Cell>>>,
    index: NeighbourIndex<Place, D>,
    /// How many facilities there are outside the patch.
    elsewhere: usize,
    has_capacities: bool,
    /// The greatest distance between two spots, or somewhat more.
    extent: f64,
    /// What links have added to the cost since the trial of a move began.
    spent: f64,
    /// The spots whose link it has changed, each with the one before.
    journal: Vec<(Place, Option<Place>)>,
}

impl<'a, const D: usize> Patch<'a, D> {
    /// Takes over those roles and links that keep the limits, and improves the links.
    pub fn new(
        fleet: &'a Fleet<D>,
        (settings, reach): (&'a LimitedSettings, Reach),
        now: f64,
        scope: Scope,
    ) -> Self {
        let mut spots = spot::spots(fleet, now, &scope);
        let bounds = Aabb::around(spots.iter().map(|spot| spot.at));
        let extent = distance(&bounds.min, &bounds.max);
        spot::set_prices(&mut spots, settings, extent);
        let count = spots.len();
        let mut patch = Self {
            settings,
            temper: Temper::of(settings),
            reach,
            now,
            soon: reach.marks.after(now),
            inner: scope.inner,
            servers: vec![None; count],
            ways: vec![Ways::new(); count],
            cells: vec![None; count],
            index: NeighbourIndex::new(),
            elsewhere: fleet.open - (0..count).filter(|&it| spots[it].held[0] == Some(it)).count(),
            has_capacities: spots.iter().any(|spot| spot.capacity.is_finite()),
            extent,
            spent: 0.0,
            journal: Vec::new(),
            spots,
        };
        patch.take_roles();
        patch.take_links();
        patch
    }

    /// Lists the ways, makes those held links that are allowed, and improves on them.
    fn take_links(&mut self) {
        self.list(&Vec::from_iter(0..self.inner));
        for place in 0..self.inner {
            if let Some(held) = self.spots[place].held[0].filter(|&it| self.may_join(place, it)) {
                self.link(place, Some(held));
            }
        }
        (0..self.inner).for_each(|place| self.relink(place));
    }

    /// Opens the facilities, but for any that cannot carry itself or is beyond the count.
    fn take_roles(&mut self) {
        let is_open = |&place: &Place| {
            let spot = &self.spots[place];
            spot.held[0] == Some(place) && (spot.can_open() || place >= self.inner)
        };
        let most = self.settings.most_open() - self.elsewhere;
        let open: Vec<_> = (0..self.spots.len()).filter(is_open).take(most).collect();
        let handles =
            self.index.insert_all(open.iter().map(|&place| (self.spots[place].at, place)));
        for (place, handle) in open.into_iter().zip(handles) {
            self.found_cell(place, handle);
        }
    }

    fn found_cell(&mut self, place: Place, handle: IndexHandle) {
        let load = self.spots[place].load + self.spots[place].outside_load;
        self.cells[place] = Some(Box::new(Cell { load, handle, ..Cell::default() }));
        self.link(place, Some(place));
    }

    fn open(&mut self, place: Place) {
        self.link(place, None);
        let handle = self.index.insert(self.spots[place].at, place);
        self.found_cell(place, handle);
    }

    /// Leaves the facility and its clients unserved, and returns what it had.
    fn close(&mut self, place: Place) -> Box<Cell> {
        let cell = self.cells[place].take().expect("it is open");
        self.index.remove(cell.handle);
        cell.clients.iter().chain([&place]).for_each(|&client| self.link(client, None));
        cell
    }

    fn is_open(&self, place: Place) -> bool {
        self.cells[place].is_some()
    }

    fn cell(&self, place: Place) -> &Cell {
        self.cells[place].as_ref().expect("it is open")
    }

    fn facilities(&self) -> impl Iterator<Item = Place> {
        (0..self.spots.len()).filter(|&place| self.is_open(place))
    }

    /// How many more may open.
    fn vacancies(&self) -> usize {
        match self.settings.roles {
            Roles::Given => 0,
            _ => self.settings.most_open() - self.elsewhere - self.index.len(),
        }
    }

    /// Whether the spot has demand and no facility.
    fn is_unserved(&self, place: Place) -> bool {
        self.servers[place].is_none() && self.spots[place].demand > 0.0
    }

    /// Whether a facility can take `load` more.
    fn has_room(&self, facility: Place, load: f64) -> bool {
        !self.has_capacities
            || Limits::fits(self.cell(facility).load + load, self.spots[facility].capacity)
    }

    /// Whether an unserved spot may become a client of `facility` as things are.
    fn may_join(&self, place: Place, facility: Place) -> bool {
        self.servers[place].is_none()
            && self.usable(place).any(|way| way.to == facility)
            && self.is_covered(place)
            && self.has_room(facility, self.spots[place].load)
    }

    /// What a spot pays, apart from any opening cost.
    fn cost(&self, place: Place, server: Option<Place>) -> f64 {
        let spot = &self.spots[place];
        server.map_or(spot.unserved_cost(self.settings), |it| {
            spot.demand * spot.apart(&self.spots[it])
        })
    }

    fn link(&mut self, place: Place, server: Option<Place>) {
        let (old, load) =
            (std::mem::replace(&mut self.servers[place], server), self.spots[place].load);
        self.spent += self.cost(place, server) - self.cost(place, old);
        self.journal.push((place, old));
        let cells = &mut self.cells;
        if let Some(cell) = old.filter(|&it| it != place).and_then(|it| cells[it].as_mut()) {
            let at = cell.clients.iter().rposition(|&client| client == place);
            cell.clients.swap_remove(at.expect("it is a client"));
            cell.load -= load;
        }
        if let Some(cell) = server.filter(|&it| it != place).and_then(|it| cells[it].as_mut()) {
            cell.clients.push(place);
            cell.load += load;
        }
    }

    /// The links, with certificates that look as far as `until`.
    pub fn outcome(&self, until: f64) -> Outcome {
        let changed = |place: Place| {
            let server = self.servers[place];
            let other = server.filter(|&it| it != place);
            let backup = other.and_then(|_| self.spare(place));
            let expiries =
                other.into_iter().chain(backup).filter_map(|it| self.expiry(place, it, until));
            let [facility, backup] = [server, backup].map(|it| it.map(|it| self.spots[it].id));
            let (spot, link, expiry) =
                (&self.spots[place], Link { facility, backup }, expiries.reduce(f64::min));
            ((spot.node.link, spot.node.expiry) != (link, expiry))
                .then_some((spot.id, link, expiry))
        };
        (0..self.inner).into_par_iter().with_min_len(CHUNK).filter_map(changed).collect()
    }
}
