//! Better links among the same facilities, and what room is worth.

use smallvec::SmallVec;

use super::ways::Way;
use super::{Patch, Place};

/// A chain is sought through at most so many full facilities, and so many clients of each.
const MOST_FULL: usize = 24;
const MOST_CLIENTS: usize = 64;

/// A toll looks for room at most so many facilities away.
const TOLL_SWEEPS: usize = 12;

/// The share of a link's cost that a chain must gain, or rounding could send clients in circles.
const LEAST_GAIN: f64 = 1e-9;

/// A client goes to a facility or goes unserved, to make room for the step before.
#[derive(Clone, Copy)]
struct Step {
    client: Place,
    to: Option<Place>,
    /// What the chain gains up to here.
    gain: f64,
    /// What it may gain in the end, judging by tolls.
    hope: f64,
    before: Option<usize>,
}

impl<const D: usize> Patch<'_, D> {
    /// The length of a way, which seems shorter to a client that has it already.
    fn felt(&self, place: Place, way: &Way) -> f64 {
        let is_held = self.spots[place].held[0] == Some(way.to);
        way.length * if is_held { 1.0 - 0.5 * self.settings.switch_cost.share() } else { 1.0 }
    }

    /// What a client feels its own link costs.
    fn felt_cost(&self, place: Place) -> f64 {
        let own = self.ways[place].iter().find(|way| Some(way.to) == self.servers[place]);
        let spot = &self.spots[place];
        own.map_or(spot.unserved_cost(self.settings), |way| spot.demand * self.felt(place, way))
    }

    /// Gives a client the best link that it can get, if need be by moving others on.
    pub(super) fn relink(&mut self, place: Place) {
        let server = self.servers[place];
        if server == Some(place) || place >= self.inner {
            return;
        } else if !self.is_covered(place) {
            return server.into_iter().for_each(|_| self.link(place, None));
        }
        // Its own facility wins a tie.
        let rank = |way: &Way| (self.felt(place, way), Some(way.to) != server);
        let best = self.usable(place).reduce(|a, b| if rank(b) < rank(a) { b } else { a });
        let best = best.expect("it is covered").to;
        if Some(best) == server {
        } else if self.has_room(best, self.spots[place].load) {
            self.link(place, Some(best));
        } else {
            self.find_chain(place).into_iter().for_each(|step| self.link(step.client, step.to));
        }
    }

    /// The steps that gain most, best first among the facilities. An unserved client takes any chain
    /// that serves everyone on it.
    fn find_chain(&self, first: Place) -> SmallVec<[Step; 8]> {
        let (origin, cost) = (self.servers[first], self.felt_cost(first));
        let floor = if origin.is_some() { LEAST_GAIN * cost } else { f64::NEG_INFINITY };
        let mut search = Search { floor, best: None, open: SmallVec::new(), done: SmallVec::new() };
        self.extend(&mut search, (first, cost, None), first);
        while search.done.len() < MOST_FULL
            && let Some(step) = search.next()
        {
            let (full, before) = (step.to.expect("it is a facility"), Some(search.done.len() - 1));
            let clients = &self.cell(full).clients;
            let skipped = if clients.len() > MOST_CLIENTS { first % clients.len() } else { 0 };
            for &client in clients[skipped..].iter().chain(&clients[..skipped]).take(MOST_CLIENTS) {
                let (spot, coming) = (&self.spots[client], self.spots[step.client].load);
                if self.has_room(full, coming - spot.load) {
                    let gain = step.gain + self.felt_cost(client);
                    self.extend(&mut search, (client, gain, before), first);
                    let gain = gain - spot.unserved_cost(self.settings);
                    if gain > search.floor.max(LEAST_GAIN * cost) && origin.is_none() {
                        search.finish(Step { client, to: None, gain, hope: gain, before });
                    }
                }
            }
        }
        let chain = std::iter::successors(search.best, |step| Some(search.done[step.before?]));
        chain.collect()
    }

    /// Offers each way of a client that has left its facility, with the chain's gain so far.
    fn extend(
        &self,
        search: &mut Search,
        (client, gain, before): (Place, f64, Option<usize>),
        first: Place,
    ) {
        let spot = &self.spots[client];
        for way in self.usable(client) {
            let gain = gain - spot.demand * self.felt(client, way);
            if gain <= search.floor || search.done.iter().any(|done| done.to == Some(way.to)) {
                continue;
            }
            // A served client frees room of its own, so the tolls overstate what its chain costs.
            let toll = if self.servers[first].is_none() { self.cell(way.to).toll } else { 0.0 };
            let step =
                Step { client, to: Some(way.to), gain, hope: gain - toll * spot.load, before };
            let is_origin = step.to == self.servers[first];
            if self
                .has_room(way.to, spot.load - if is_origin { self.spots[first].load } else { 0.0 })
            {
                search.finish(step);
            } else if !is_origin {
                search.offer(step);
            }
        }
    }

    /// Sets the toll of each full facility: the least that it costs to pass load on to one with room.
    pub(super) fn set_tolls(&mut self) {
        let mut arcs: Vec<(Place, Place, f64)> = Vec::new();
        for facility in Vec::from_iter(self.facilities()) {
            let (cell, first) = (self.cell(facility), arcs.len());
            let typical_load = cell.load / (cell.clients.len() + 1) as f64;
            let mut toll = 0.0;
            if !self.has_room(facility, typical_load) {
                toll = self.spots[facility].opening_cost / typical_load;
                for &client in cell.clients.iter().filter(|&&it| self.spots[it].load > 0.0) {
                    let (spot, own) = (&self.spots[client], self.felt_cost(client));
                    for way in self.usable(client).filter(|way| way.to != facility) {
                        let detour = (spot.demand * way.length - own) / spot.load;
                        match arcs[first..].iter_mut().find(|arc| arc.1 == way.to) {
                            Some(arc) => arc.2 = arc.2.min(detour),
                            None => arcs.push((facility, way.to, detour)),
                        }
                    }
                }
            }
            self.set_toll(facility, toll);
        }
        for _ in 0..TOLL_SWEEPS {
            for &(from, to, detour) in &arcs {
                self.set_toll(from, (detour + self.cell(to).toll).clamp(0.0, self.cell(from).toll));
            }
        }
    }

    pub(super) fn set_toll(&mut self, facility: Place, toll: f64) {
        self.cells[facility].as_mut().expect("it is open").toll = toll.min(geom::MAX_MAGNITUDE);
    }
}

struct Search {
    /// The gain that a chain must pass.
    floor: f64,
    /// The last step of the best chain.
    best: Option<Step>,
    /// The best step into each full facility that is yet to be followed, and those that have been.
    open: SmallVec<[Step; 16]>,
    done: SmallVec<[Step; MOST_FULL]>,
}

impl Search {
    fn finish(&mut self, step: Step) {
        (self.floor, self.best) = (step.gain, Some(step));
    }

    fn offer(&mut self, step: Step) {
        match self.open.iter_mut().find(|other| other.to == step.to) {
            Some(other) if step.hope > other.hope => *other = step,
            Some(_) => {}
            None => self.open.push(step),
        }
    }

    fn next(&mut self) -> Option<Step> {
        let best =
            (0..self.open.len()).max_by(|&a, &b| self.open[a].hope.total_cmp(&self.open[b].hope));
        let step = Some(self.open.swap_remove(best?)).filter(|step| step.hope > self.floor)?;
        self.done.push(step);
        Some(step)
    }
}
