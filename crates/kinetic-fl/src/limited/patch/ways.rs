//! The few facilities that each spot may choose from.

use geom::{Point, distance};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::{CHUNK, Patch, Place};

/// Each spot has ways to so many of the nearest facilities.
const NEAREST: usize = 4;

/// One query finds so many facilities, which serve the next spots too.
const QUERIED: usize = 16;

/// Within this share of the range, present velocities are too coarse to judge a link.
const DOUBT: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Way {
    pub to: Place,
    /// The distance, or infinity if the range does not allow the link.
    pub length: f64,
}

/// Roughly nearest first. A facility has none to itself.
pub(super) type Ways = SmallVec<[Way; NEAREST + 1]>;

/// The facilities around a point, nearest first.
struct Query<const D: usize> {
    centre: Point<D>,
    found: Vec<(Place, f64, Point<D>)>,
}

impl<const D: usize> Patch<'_, D> {
    /// The ways that the range allows.
    pub(super) fn usable(&self, place: Place) -> impl Iterator<Item = &Way> {
        self.ways[place].iter().filter(|way| way.length.is_finite() && self.is_open(way.to))
    }

    /// Whether the spot has as many facilities in range as a client needs.
    pub(super) fn is_covered(&self, place: Place) -> bool {
        self.usable(place).nth(usize::from(self.settings.backup)).is_some()
    }

    /// The backup that the spot would have: its old one if that will do.
    pub(super) fn spare(&self, place: Place) -> Option<Place> {
        let others =
            || self.usable(place).map(|way| way.to).filter(|&to| Some(to) != self.servers[place]);
        let held = || others().find(|&to| Some(to) == self.spots[place].held[1]);
        self.settings.backup.then(|| held().or_else(|| others().next()))?
    }

    /// Whether the two keep well within the range until then, as far as their velocities tell.
    fn is_safe(&self, [a, b]: [Place; 2], apart: f64, until: f64) -> bool {
        let (a, b, limit) = (&self.spots[a], &self.spots[b], self.reach.limit * (1.0 - DOUBT));
        let later = || (a.at - b.at + (a.velocity - b.velocity) * (until - self.now)).norm();
        limit == f64::INFINITY
            || apart <= limit && a.straight.min(b.straight) >= until && later() <= limit
    }

    fn way(&self, from: Place, to: Place, apart: f64) -> Way {
        let plans = || [from, to].map(|place| &self.spots[place].node.plan);
        let is_allowed = apart <= self.reach.limit
            && (self.is_safe([from, to], apart, self.soon) || self.reach.allows(plans(), self.now));
        Way { to, length: if is_allowed { apart } else { f64::INFINITY } }
    }

    pub(super) fn expiry(&self, from: Place, to: Place, until: f64) -> Option<f64> {
        let [a, b] = [from, to].map(|place| &self.spots[place]);
        let exact = || self.reach.expiry([&a.node.plan, &b.node.plan], self.now, until);
        (!self.is_safe([from, to], a.apart(b), until)).then(exact)?
    }

    /// Gives these spots new ways, and returns their old ones. It is quickest if neighbours follow
    /// each other.
    pub(super) fn list(&mut self, places: &[Place]) -> Vec<Ways> {
        let mut lists = vec![Ways::new(); places.len()];
        let fill = |(lists, places): (&mut [Ways], &[Place])| {
            let mut query = None;
            lists
                .iter_mut()
                .zip(places)
                .for_each(|(ways, &it)| *ways = self.find_ways(it, &mut query));
        };
        lists.par_chunks_mut(CHUNK).zip(places.par_chunks(CHUNK)).for_each(fill);
        for (ways, &place) in lists.iter_mut().zip(places) {
            for way in ways.iter().filter(|way| self.ways[place].iter().all(|old| old.to != way.to))
            {
                self.cells[way.to].as_mut().expect("it is open").watchers.push(place);
            }
            std::mem::swap(ways, &mut self.ways[place]);
        }
        lists
    }

    /// The ways to the nearest facilities, to those that the spot relies on, and to one with room.
    fn find_ways(&self, place: Place, query: &mut Option<Query<D>>) -> Ways {
        let spot = &self.spots[place];
        let nearest = query.as_ref().and_then(|query| nearest_in(query, place, &spot.at));
        let nearest = nearest.unwrap_or_else(|| {
            let found = self.index.nearest_few(&spot.at, QUERIED).into_iter();
            let found: Vec<_> = found.map(|(to, apart)| (to, apart, self.spots[to].at)).collect();
            let others = found.iter().filter(|it| it.0 != place);
            let nearest = others.take(NEAREST).map(|it| (it.0, it.1)).collect();
            *query = Some(Query { centre: spot.at, found });
            nearest
        });
        let mut ways: Ways =
            nearest.into_iter().map(|(to, apart)| self.way(place, to, apart)).collect();
        let has_room = |to: &Place| *to != place && self.has_room(*to, spot.load);
        let is_stranded = self.has_capacities && self.servers[place].is_none();
        let roomy = query
            .iter()
            .filter(|_| is_stranded)
            .flat_map(|it| &it.found)
            .map(|it| it.0)
            .find(has_room);
        let is_first = self.ways[place].is_empty();
        let kept = if is_first { spot.held } else { [self.servers[place], self.spare(place)] };
        for to in kept.into_iter().chain([self.servers[place], roomy]).flatten() {
            if to != place && self.is_open(to) && ways.iter().all(|way| way.to != to) {
                ways.push(self.way(place, to, spot.apart(&self.spots[to])));
            }
        }
        ways
    }
}

/// The nearest other facilities to a spot, if the query is sure to hold them.
fn nearest_in<const D: usize>(
    Query { centre, found }: &Query<D>,
    place: Place,
    at: &Point<D>,
) -> Option<SmallVec<[(Place, f64); NEAREST]>> {
    let (offset, mut best) = (distance(centre, at), [(place, f64::INFINITY); NEAREST]);
    for &(to, _, there) in found.iter().filter(|it| it.0 != place) {
        let (square, mut rank) = ((there - at).norm_squared(), NEAREST);
        while rank > 0 && square < best[rank - 1].1 {
            rank -= 1;
        }
        if rank < NEAREST {
            best.copy_within(rank..NEAREST - 1, rank + 1);
            best[rank] = (to, square);
        }
    }
    let is_sure =
        found.len() < QUERIED || offset + best[NEAREST - 1].1.sqrt() <= found[QUERIED - 1].1;
    let filled = best.into_iter().filter(|&(to, _)| to != place);
    is_sure.then(|| filled.map(|(to, square)| (to, square.sqrt())).collect())
}
