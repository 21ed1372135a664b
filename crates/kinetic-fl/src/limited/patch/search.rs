//! Makes the moves that are worth their price.

use std::mem;

use fl_core::Limits;
use rayon::prelude::*;

use super::appraise::{Clients, Offer};
use super::{Patch, Place};
use crate::Roles;

/// Cells are cut out afresh if more nodes are unserved than this, and more than are served.
const MANY_UNSERVED: usize = 32;

/// Under capacities only a trial tells what opening or closing gains. One cell in so many has one.
const TRIED_ONE_IN: usize = 8;

/// Where the count is used up, the search ends after so many moves from cell to cell have failed.
const FAILED_LEAPS: usize = 4;

/// Appraising fewer cells than this is not worth another thread.
const FEW_CELLS: usize = 16;

impl<const D: usize> Patch<'_, D> {
    pub fn searched(mut self) -> Self {
        if self.settings.roles == Roles::Given {
            return self;
        }
        let unserved = Vec::from_iter((0..self.inner).filter(|&it| self.servers[it].is_none()));
        let are_many = unserved.len() > MANY_UNSERVED.max(self.inner / 2);
        if (are_many || self.index.is_empty()) && self.vacancies() > 0 {
            self.seed(unserved);
        }
        self.make_moves();
        // The last resort. Each pass opens a node, which may take the room of another.
        let is_left = |patch: &Self, place: Place| {
            patch.is_unserved(place) && patch.spots[place].can_open() && patch.vacancies() > 0
        };
        while (0..self.inner).any(|place| is_left(&self, place)) {
            for place in 0..self.inner {
                if is_left(&self, place) {
                    let cell = self.ways[place].first().map_or(place, |way| way.to);
                    let offer =
                        Offer { opens: Some(place), closes: None, cell, now: 0.0, mean: 0.0 };
                    self.try_out(&[offer], |_, _| true);
                }
            }
        }
        self
    }

    pub(super) fn may_open(&self, place: Place) -> bool {
        !self.is_open(place) && self.spots[place].changes_left > 0 && self.spots[place].can_open()
    }

    /// What the moves add in opening costs, their price, and the gain that is never passed up.
    fn outlay(&self, offers: &[Offer]) -> [f64; 3] {
        let opened = offers.iter().filter_map(|it| it.opens).map(|it| (it, 1.0));
        let closed = offers.iter().filter_map(|it| it.closes).map(|it| (it, -1.0));
        opened.chain(closed).fold([0.0; 3], |[cost, price, guard], (place, sign)| {
            let spot = &self.spots[place];
            [cost + sign * spot.opening_cost, price + spot.price, guard + spot.guard]
        })
    }

    /// The mean gain of the moves, less their price.
    pub(super) fn worth(&self, offers: &[Offer]) -> f64 {
        let [cost, price, _] = self.outlay(offers);
        offers.iter().map(|offer| offer.mean).sum::<f64>() - cost - price
    }

    /// Whether the moves gain now, and either enough on average or very much now. They save `error`
    /// more than they promise.
    pub(super) fn is_worth_making(&self, offers: &[Offer], error: f64) -> bool {
        let is_urgent = || self.gains_now(offers, error - self.outlay(offers)[2], 0.0);
        self.gains_now(offers, error, self.temper.token)
            && (self.worth(offers) + error > 0.0 || is_urgent())
    }

    /// Whether the moves gain more than `share` of their price now, with `extra` added.
    pub(super) fn gains_now(&self, offers: &[Offer], extra: f64, share: f64) -> bool {
        let [cost, price, _] = self.outlay(offers);
        offers.iter().map(|offer| offer.now).sum::<f64>() + extra - cost > share * price
    }

    /// Whether the moves of a cell may be looked at.
    fn is_searched(&self, facility: Place) -> bool {
        let spot = &self.spots[facility];
        let is_needed = || self.cell(facility).watchers.iter().any(|&it| self.is_unserved(it));
        spot.changes_left > 0 && (self.settings.roles == Roles::Searched || is_needed())
    }

    fn make_moves(&mut self) {
        // The offers of each cell that nothing has touched since it was appraised.
        let mut offers: Vec<(Place, [Option<Offer>; 3])> = Vec::new();
        let (mut touched, mut is_touched) =
            (Vec::from_iter(self.facilities()), vec![true; self.spots.len()]);
        let (mut failed_leaps, mut moves) = (0, self.spots.len());
        while !touched.is_empty() || failed_leaps < FAILED_LEAPS && self.vacancies() == 0 {
            if self.has_capacities && moves > self.index.len() / 8 {
                self.set_tolls();
                moves = 0;
            }
            offers.retain(|(cell, _)| !is_touched[*cell]);
            touched.iter().for_each(|&cell| is_touched[cell] = false);
            touched.retain(|&cell| self.is_open(cell) && self.is_searched(cell));
            let appraise = |clients: &mut Clients<D>, cell| (cell, self.appraise(cell, clients));
            let cells = mem::take(&mut touched).into_par_iter().with_min_len(FEW_CELLS);
            let fresh: Vec<_> = cells.map_init(Clients::default, appraise).collect();
            let mut promising: Vec<_> =
                fresh.iter().flat_map(|(_, it)| it).flatten().copied().collect();
            promising
                .retain(|&offer| self.is_worth_making(&[offer], 0.0) && self.has_its_turn(&offer));
            promising.sort_by(|a, b| self.worth(&[*b]).total_cmp(&self.worth(&[*a])));
            offers.extend(fresh);
            let mut tries: Vec<Vec<Offer>> =
                promising.into_iter().map(|offer| vec![offer]).collect();
            let is_leap = tries.is_empty() && self.vacancies() == 0 && failed_leaps < FAILED_LEAPS;
            if is_leap {
                tries.extend(self.best_leap(&mut offers));
                failed_leaps = if tries.is_empty() { FAILED_LEAPS } else { failed_leaps };
            }
            for step in tries {
                let is_blocked = step.iter().all(|it| it.closes.is_none()) && self.vacancies() == 0;
                let is_stale = |it: &Offer| {
                    is_touched[it.cell] || it.opens.is_some_and(|it| !self.may_open(it))
                };
                if is_blocked || step.iter().any(is_stale) {
                    continue;
                }
                let concerned = self.try_out(&step, |patch, saved| patch.accepts(&step, saved));
                failed_leaps += usize::from(is_leap && concerned.is_empty());
                moves += usize::from(!concerned.is_empty());
                for cell in concerned {
                    touched.extend((!mem::replace(&mut is_touched[cell], true)).then_some(cell));
                }
            }
        }
    }

    /// Whether a promising move is tried now.
    fn has_its_turn(&self, offer: &Offer) -> bool {
        let is_swap = offer.opens.is_some() && offer.closes.is_some();
        let is_needed = || self.cell(offer.cell).watchers.iter().any(|&it| self.is_unserved(it));
        if offer.closes.is_none() && self.vacancies() == 0 {
            false
        } else if self.settings.roles == Roles::Mended {
            offer.opens.is_some() && is_swap == (self.vacancies() == 0)
        } else if self.has_capacities && offer.opens.is_none() && !self.has_room_around(offer.cell)
        {
            false
        } else {
            !self.has_capacities
                || is_swap
                || self.spots[offer.cell].is_new
                || self.lot(offer.cell).is_multiple_of(TRIED_ONE_IN)
                || is_needed()
        }
    }

    /// Whether the facilities nearby have room for the load of this one. Room further off takes long
    /// chains, and using it up leaves links no freedom.
    fn has_room_around(&self, facility: Place) -> bool {
        let near = self.cell(facility).watchers.iter().chain([&facility]);
        let ways = near.flat_map(|&place| self.usable(place));
        let mut others = Vec::from_iter(ways.map(|way| way.to).filter(|&to| to != facility));
        others.sort_unstable();
        others.dedup();
        let room: f64 =
            others.into_iter().map(|it| self.spots[it].capacity - self.cell(it).load).sum();
        Limits::fits(self.cell(facility).load, room)
    }

    /// Takes the best opening and the best closing of another cell, if together they are worth it.
    fn best_leap(&self, offers: &mut [(Place, [Option<Offer>; 3])]) -> Option<Vec<Offer>> {
        let mut take_best = |kind: usize, but: Option<Place>| {
            let slots = offers.iter_mut().filter(|it| Some(it.0) != but).map(|it| &mut it.1[kind]);
            let worth =
                |slot: &Option<Offer>| slot.map_or(f64::NEG_INFINITY, |it| self.worth(&[it]));
            slots.max_by(|a, b| worth(a).total_cmp(&worth(b)))?.take()
        };
        let opening = take_best(0, None)?;
        let leap = vec![opening, take_best(2, Some(opening.cell))?];
        self.is_worth_making(&leap, 0.0).then_some(leap)
    }

    /// Whether to keep moves that have really `saved` so much in links and penalties.
    fn accepts(&self, offers: &[Offer], saved: f64) -> bool {
        if self.settings.roles == Roles::Mended && self.newly_served() <= 0.0 {
            return false;
        }
        let is_swap = |offer: &Offer| offer.opens.is_some() && offer.closes.is_some();
        if self.has_capacities && !offers.iter().all(is_swap) {
            let [cost, price, _] = self.outlay(offers);
            return saved > cost + price;
        }
        let promised: f64 = offers.iter().map(|offer| offer.now).sum();
        self.is_worth_making(offers, (saved - promised).min(0.0))
    }

    /// How much more demand is served than when the trial began.
    fn newly_served(&self) -> f64 {
        let served = |server: Option<Place>| f64::from(server.is_some());
        let change = |(place, old): (Place, _)| {
            self.spots[place].demand * (served(self.servers[place]) - served(old))
        };
        self.former_links().into_iter().map(change).sum()
    }
}
