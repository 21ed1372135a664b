//! First facilities for many unserved nodes at once, by cutting them into cells.

use fl_core::Limits;
use geom::{Aabb, Point, Vector, distance};

use super::{Patch, Place};

/// A group is cut if its service costs more than this many times its facility. The best cells in
/// the plane have 2.
const MOST_SERVICE: f64 = 3.3;

/// The share of a capacity that is planned with, which leaves links some freedom.
const FILL: f64 = 0.97;

/// With backups a cell reaches only this share of the range, so that its neighbours are in range too.
const BACKED_SHARE: f64 = 0.8;

/// Some nodes, with the fewest and the most cells that they are to get.
struct Group<'a> {
    places: &'a mut [Place],
    fewest: usize,
    most: usize,
}

impl<const D: usize> Patch<'_, D> {
    /// Takes O(n log² n).
    pub(super) fn seed(&mut self, mut unserved: Vec<Place>) {
        let mut groups = vec![Group { places: &mut unserved, fewest: 1, most: self.vacancies() }];
        let mut cells = Vec::new();
        while let Some(Group { places, fewest, most }) = groups.pop() {
            let Some(centre) = self.central(places, 1).first().copied() else { continue };
            let needed = self.cells_needed(places, centre);
            let parts = if fewest > 1 { fewest } else { needed }.min(most).min(places.len());
            if parts <= 1 {
                self.open(centre);
                cells.push((centre, places));
                continue;
            }
            let (first, share) = (parts / 2, (parts / 2) as f64 / parts as f64);
            let cut = self.cut(places, share);
            let (low, high) = places.split_at_mut(cut);
            let most_low = ((most as f64 * share) as usize).clamp(first, most - (parts - first));
            groups.push(Group { places: low, fewest: first, most: most_low });
            groups.push(Group { places: high, fewest: parts - first, most: most - most_low });
        }
        for (centre, places) in cells {
            places.iter().for_each(|&place| self.spots[place].held[0] = Some(centre));
            places.iter().for_each(|&place| self.ways[place].clear());
        }
        self.take_links();
    }

    /// The load decides if it can; otherwise a group that is too large is halved.
    fn cells_needed(&self, places: &[Place], centre: Place) -> usize {
        let (centre, spots) = (&self.spots[centre], || places.iter().map(|&it| &self.spots[it]));
        let load: f64 = spots().map(|spot| spot.load).sum();
        if !Limits::fits(load, centre.capacity) {
            return ((load / (FILL * centre.capacity)).ceil() as usize).max(2);
        }
        let service: f64 = spots().map(|spot| spot.demand * spot.apart(centre)).sum();
        let reach = self.reach.limit * if self.settings.backup { BACKED_SHARE } else { 1.0 };
        let is_wide = spots().any(|spot| spot.apart(centre) > reach);
        1 + usize::from(is_wide || service > MOST_SERVICE * centre.opening_cost)
    }

    /// Orders the group along its longest side, and returns how many hold `share` of its load.
    fn cut(&self, places: &mut [Place], share: f64) -> usize {
        let extent = Aabb::around(places.iter().map(|&place| self.spots[place].at));
        let axis = (extent.max - extent.min).imax();
        places.sort_by(|&a, &b| self.spots[a].at[axis].total_cmp(&self.spots[b].at[axis]));
        let weight =
            |place: &Place| if self.has_capacities { self.spots[*place].load } else { 1.0 };
        let mut left = share * places.iter().map(weight).sum::<f64>();
        let low = places.iter().take_while(|&place| {
            left -= weight(place);
            left + weight(place) / 2.0 > 0.0
        });
        low.count().clamp(1, places.len() - 1)
    }

    /// The `count` spots that would serve the group most cheaply, judged by its centre of demand.
    pub(super) fn central(&self, places: &[Place], count: usize) -> Vec<Place> {
        let spots = || places.iter().map(|&place| &self.spots[place]);
        let demand: f64 = spots().map(|spot| spot.demand).sum();
        let weight = |own: f64| if demand > 0.0 { own / demand } else { 1.0 / places.len() as f64 };
        let centre =
            Point::from(spots().map(|it| it.at.coords * weight(it.demand)).sum::<Vector<D>>());
        let spread: f64 = spots().map(|it| weight(it.demand) * distance(&it.at, &centre)).sum();
        let cost = |place: Place| {
            let spot = &self.spots[place];
            (spot.opening_cost + demand * distance(&spot.at, &centre).hypot(spread), place)
        };
        let mut ranked: Vec<_> =
            places.iter().copied().filter(|&it| self.may_open(it)).map(cost).collect();
        if ranked.len() > count {
            ranked.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
        }
        ranked.into_iter().take(count).map(|(_, place)| place).collect()
    }
}
