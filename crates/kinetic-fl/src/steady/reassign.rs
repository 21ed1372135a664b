//! Bringing the layout up to date: each node to its nearest facility, and each cell's summary.

use geom::{Point, distance};
use kds_core::ObjectId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::batch::{change_cells, map_cells, sort_by_place};
use super::cell::{CellKey, Member};
use super::layout::{Layout, Slot};

/// A newcomer opens once the newcomers of its nearest facility cost this many times its opening
/// cost. In a good solution a cell's service costs about twice as much as its facility.
const NEWCOMER_SERVICE: f64 = 2.0;

/// A cell's gap, and for each member the nearest facility's cell, its distance and the next one's.
struct Distances {
    gap: f64,
    members: Vec<(CellKey, f64, f64)>,
}

impl<const D: usize> Layout<D> {
    /// Brings every cell up to date, and returns those that changed. Newcomers that
    /// become facilities at once are passed to `opened`.
    pub fn refresh(&mut self, leash_share: f64, opened: impl FnMut(ObjectId)) -> Vec<CellKey> {
        if self.waiting.len() > self.slots.len() / 2 {
            self.mark_all_stale();
        }
        self.assign_waiting(opened);
        let is_all_stale = std::mem::take(&mut self.is_all_stale);
        while !self.stale.is_empty() {
            let mut stale = self.stale.take();
            stale.retain(|&key| self.cells.contains_key(key));
            sort_by_place(&self.cells, &mut stale);
            let measured = map_cells(&stale, |rivals, key| self.distances(key, rivals));
            stale
                .into_iter()
                .zip(measured)
                .for_each(|(key, distances)| self.reassign(key, distances));
        }
        let changed = self.changed.take();
        let horizons = change_cells(&mut self.cells, &changed, |scratch, cell| {
            if is_all_stale {
                (cell.gain_rise, cell.spillover) = (f64::INFINITY, 0.0);
            }
            cell.summarise(leash_share, scratch)
        });
        for (&key, horizon) in changed.iter().zip(horizons) {
            self.index.set_reach(self.cells[key].handle, horizon);
            self.frames.check(&mut self.cells[key], leash_share);
        }
        let affected = map_cells(&changed, |(), key| self.affected_by(key));
        for (&key, affected) in changed.iter().zip(affected) {
            let spillover = std::mem::take(&mut self.cells[key].spillover);
            for key in affected {
                self.cells[key].gain_rise += spillover;
                self.unappraised.add(key);
            }
        }
        changed
    }

    /// Gives each waiting node to its nearest facility. A newcomer may open instead, so that a
    /// crowd starts near a good solution. That may raise the cost, so it has this chance only once.
    fn assign_waiting(&mut self, mut opened: impl FnMut(ObjectId)) {
        let mut newcomer_costs = FxHashMap::<CellKey, f64>::default();
        for mut member in std::mem::take(&mut self.waiting) {
            let is_new = std::mem::take(&mut member.is_new);
            let server = self.index.nearest(&member.anchor).filter(|&(key, apart)| {
                !is_new || {
                    let cost = newcomer_costs.entry(key).or_default();
                    *cost += member.weighted(apart);
                    *cost <= NEWCOMER_SERVICE * member.weights.opening_cost() || {
                        *cost = 0.0;
                        false
                    }
                }
            });
            if let Some((key, apart)) = server {
                (member.nearest, member.second) = (apart, apart);
                self.add_member(key, member);
                self.stale.add(key);
            } else {
                self.open_cell(member);
                opened(member.node);
            }
        }
    }

    /// Measures how far the cell's members are from its facility and from the others.
    fn distances(&self, key: CellKey, rivals: &mut Vec<(Point<D>, CellKey)>) -> Distances {
        let (members, centre) = (&self.cells[key].members, self.cells[key].centre());
        let offsets = members.iter().map(|member| (member.anchor - centre).norm_squared());
        let width = 2.0 * offsets.fold(0.0, f64::max).sqrt();
        // A facility further than the gap plus the cell's width is never the next for a member.
        let mut gap = f64::INFINITY;
        rivals.clear();
        self.index.closer_than(&centre, f64::INFINITY, |other, apart| {
            if other != key {
                gap = gap.min(apart);
                rivals.push((self.cells[other].centre(), other));
            }
            gap + width
        });
        rivals.retain(|(place, _)| distance(place, &centre) <= gap + width);
        let measure = |member: &Member<D>| {
            let own = distance(&member.anchor, &centre);
            match nearest_two(&member.anchor, rivals) {
                (rival, first, second) if first < own => (rivals[rival].1, first, second.min(own)),
                (_, first, _) => (key, own, first),
            }
        };
        Distances { gap, members: members.iter().map(measure).collect() }
    }

    /// Stores the distances, and hands over the members that another facility is nearer to.
    fn reassign(&mut self, key: CellKey, distances: Distances) {
        self.changed.add(key);
        self.cells[key].gap = distances.gap;
        // Going backwards, a member that leaves is replaced by one that is up to date.
        for (index, (server, nearest, second)) in distances.members.into_iter().enumerate().rev() {
            if server == key {
                let cell = &mut self.cells[key];
                let member = &mut cell.members[index];
                cell.spillover += member.weighted(nearest - member.nearest);
                cell.gain_rise += member.weighted(member.second - second);
                (member.nearest, member.second) = (nearest, second);
            } else {
                let member = self.take_member(Slot { cell: Some(key), index });
                self.add_member(server, Member { nearest, second, ..member });
                let set =
                    if self.cells[server].isolated { &mut self.stale } else { &mut self.changed };
                set.add(server);
            }
        }
    }

    /// The cell and those whose gains its changes can have raised.
    fn affected_by(&self, key: CellKey) -> SmallVec<[CellKey; 16]> {
        let cell = &self.cells[key];
        let mut affected = SmallVec::from_slice(&[key]);
        if cell.spillover > 0.0 {
            self.neighbours(key, |other, apart| {
                if cell.feeds(&self.cells[other], apart) {
                    affected.push(other);
                }
            });
        }
        affected
    }
}

/// The index of the nearest of `places`, its distance from `point`, and the next one's distance.
pub(super) fn nearest_two<const D: usize, T>(
    point: &Point<D>,
    places: &[(Point<D>, T)],
) -> (usize, f64, f64) {
    let (mut nearest, mut first, mut second) = (0, f64::INFINITY, f64::INFINITY);
    for (index, (place, _)) in places.iter().enumerate() {
        let squared = (place - point).norm_squared();
        let (lesser, greater) = if squared < first { (squared, first) } else { (first, squared) };
        nearest = if squared < first { index } else { nearest };
        second = if greater < second { greater } else { second };
        first = lesser;
    }
    (nearest, first.sqrt(), second.sqrt())
}
