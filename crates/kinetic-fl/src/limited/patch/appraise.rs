//! What the moves of one cell promise, now and in the near future.

use std::hash::BuildHasher;

use geom::{Point, distance};
use rustc_hash::FxBuildHasher;
use wide::f64x4;

use super::{Patch, Place};

/// A cell offers so many central sites, so many unserved ones, and so many others in turn.
const SITES: [usize; 3] = [10, 6, 6];

/// A new facility beside a full one takes about this share of its load.
const RELIEF: f64 = 0.7;

/// A move, with what it saves in links and penalties now, and on average over the outlook.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub opens: Option<Place>,
    pub closes: Option<Place>,
    /// The facility of its cell.
    pub cell: Place,
    pub now: f64,
    pub mean: f64,
}

/// Four clients at one instant of the outlook. Of each pair of numbers, the first holds beside the
/// cell's facility, and the second without it.
#[derive(Clone, Copy)]
struct Block<T, const D: usize> {
    at: [T; D],
    demand: T,
    /// What the client pays, less the toll that a new site would ask.
    pays: [T; 2],
    /// The penalty that one more facility in range would save it.
    lacks: [T; 2],
}

/// Clients at one instant of the outlook.
#[derive(Default)]
pub(super) struct Clients<const D: usize> {
    blocks: Vec<Block<[f64; 4], D>>,
    count: usize,
}

impl<const D: usize> Clients<D> {
    fn push(&mut self, client: &Block<f64, D>) {
        let lane = self.count % 4;
        if lane == 0 {
            let none = [0.0; 4];
            self.blocks.push(Block {
                at: [none; D],
                demand: none,
                pays: [none; 2],
                lacks: [none; 2],
            });
        }
        let block = self.blocks.last_mut().expect("there is one");
        (0..D).for_each(|axis| block.at[axis][lane] = client.at[axis]);
        block.demand[lane] = client.demand;
        for side in 0..2 {
            (block.pays[side][lane], block.lacks[side][lane]) =
                (client.pays[side], client.lacks[side]);
        }
        self.count += 1;
    }

    /// What a site saves beside the facility, and without it.
    fn savings(&self, site: &Point<D>, limit: f64) -> [f64; 2] {
        let mut sums = [f64x4::ZERO; 2];
        for block in &self.blocks {
            let offsets = (0..D).map(|axis| f64x4::from_array(block.at[axis]) - site[axis]);
            let apart = offsets.fold(f64x4::ZERO, |sum, offset| sum + offset * offset).sqrt();
            let (cost, in_range) =
                (apart * f64x4::from_array(block.demand), apart.simd_le(f64x4::splat(limit)));
            for (side, sum) in sums.iter_mut().enumerate() {
                let saved = (f64x4::from_array(block.pays[side]) - cost).fast_max(f64x4::ZERO);
                *sum += (saved + f64x4::from_array(block.lacks[side])) & in_range;
            }
        }
        sums.map(f64x4::reduce_add)
    }
}

/// How one client fares at one instant.
struct Outlook<const D: usize> {
    client: Block<f64, D>,
    /// What it loses if the facility closes.
    loss: f64,
    /// The penalty that no other site would save it, but opening itself would.
    exempt: [f64; 2],
}

impl<const D: usize> Patch<'_, D> {
    /// A number that differs from spot to spot and from instant to instant.
    pub(super) fn lot(&self, place: Place) -> usize {
        (FxBuildHasher.hash_one((self.spots[place].id, self.now.to_bits())) >> 8) as u32 as usize
    }

    /// The spots with a way to `facility`, each once.
    pub(super) fn watchers(&self, facility: Place) -> Vec<Place> {
        let mut watchers = self.cell(facility).watchers.clone();
        watchers.sort_unstable();
        watchers.dedup();
        watchers.retain(|&place| self.ways[place].iter().any(|way| way.to == facility));
        watchers
    }

    /// The best opening, the best swap and the closing of one cell; or none, if none is tempting.
    pub(super) fn appraise(&self, facility: Place, clients: &mut Clients<D>) -> [Option<Offer>; 3] {
        let mut watchers = self.watchers(facility);
        watchers.retain(|&place| !self.is_open(place) && self.is_concerned(place, facility));
        let (sites, cell) = (self.sites(facility, &watchers), self.cell(facility));
        let horizon = self.settings.look_ahead * self.mixing_time(facility);
        let outlook =
            if horizon > 0.0 && horizon.is_finite() { self.temper.outlook } else { &[(0.0, 1.0)] };
        // First the closing, and then the opening and the swap of each site.
        let moves =
            sites.iter().flat_map(|&site| [(Some(site), None), (Some(site), Some(facility))]);
        let offer = |(opens, closes)| Offer { opens, closes, cell: facility, now: 0.0, mean: 0.0 };
        let mut offers: Vec<_> =
            [(None, Some(facility))].into_iter().chain(moves).map(offer).collect();
        for (instant, &(share, weight)) in outlook.iter().enumerate() {
            let elapsed = if instant == 0 { self.soon - self.now } else { share * horizon };
            let add = |offer: &mut Offer, saving: f64| {
                offer.now = if instant == 0 { saving } else { offer.now };
                offer.mean += weight * saving;
            };
            let view = |place: Place| self.outlook(place, facility, elapsed, instant == 0);
            let mut loss = 0.0;
            clients.count = 0;
            clients.blocks.clear();
            for seen in watchers.iter().copied().chain([facility]).map(view) {
                loss += seen.loss;
                clients.push(&seen.client);
            }
            add(&mut offers[0], cell.toll * cell.load - loss);
            for (&site, [opening, swap]) in sites.iter().zip(offers[1..].as_chunks_mut().0) {
                let spot = &self.spots[site];
                let [beside, instead] = clients.savings(&spot.ahead(elapsed), self.reach.limit);
                let exempt = if self.settings.backup { view(site).exempt } else { [0.0; 2] };
                let overflow = (1.0 - spot.capacity / cell.load).max(0.0);
                let room = (spot.capacity - self.spots[facility].capacity).max(0.0).min(cell.load);
                add(
                    opening,
                    beside + exempt[0] + RELIEF * cell.toll * cell.load.min(spot.capacity),
                );
                add(swap, (instead + exempt[1]) * (1.0 - overflow) - loss + cell.toll * room);
            }
            // A leap from cell to cell can be made of moves that lose by themselves.
            let is_tempting = |offer: Offer| self.gains_now(&[offer], 0.0, self.temper.trigger);
            if instant == 0 && self.vacancies() > 0 && !offers.iter().copied().any(is_tempting) {
                return [None; 3];
            }
        }
        let best = |offers: &mut dyn Iterator<Item = &Offer>| {
            let rank = |offer: Offer| (self.is_worth_making(&[offer], 0.0), self.worth(&[offer]));
            let ranked = offers.map(|&offer| (rank(offer), offer));
            ranked.reduce(|a, b| if b.0 > a.0 { b } else { a }).map(|(_, offer)| offer)
        };
        let [opening, swap] = [1, 2].map(|first| best(&mut offers.iter().skip(first).step_by(2)));
        [opening, swap, Some(offers[0])]
    }

    /// Whether the moves of the cell are likely to matter to one of its watchers.
    fn is_concerned(&self, place: Place, facility: Place) -> bool {
        self.ways[place].iter().take(self.temper.concern).any(|way| way.to == facility)
            || self.servers[place] == Some(facility)
    }

    fn sites(&self, facility: Place, watchers: &[Place]) -> Vec<Place> {
        let is_home =
            |&place: &Place| self.servers[place].unwrap_or(self.ways[place][0].to) == facility;
        let home: Vec<_> = watchers.iter().copied().filter(is_home).collect();
        let mut sites = self.central(&home, SITES[0]);
        let mut others = home;
        others.retain(|place| self.may_open(*place) && !sites.contains(place));
        let (unserved, served): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|&it| self.is_unserved(it));
        let is_urgent =
            watchers.iter().any(|&it| self.is_unserved(it)) || self.spots[facility].is_new;
        let more = if is_urgent { 4 } else { 1 };
        for (places, count) in [(unserved, SITES[1]), (served, more * SITES[2])] {
            let step = places.len().div_ceil(count).max(1);
            sites.extend(places.into_iter().skip(self.lot(facility) % step).step_by(step));
        }
        sites
    }

    /// The time in which a typical member, moving relative to the others, covers its distance to the
    /// facility. It is infinite or NaN if they move as one.
    fn mixing_time(&self, facility: Place) -> f64 {
        let members =
            || self.cell(facility).clients.iter().chain([&facility]).map(|&it| &self.spots[it]);
        let mean =
            members().map(|it| it.velocity).sum::<geom::Vector<D>>() / members().count() as f64;
        let speeds: f64 = members().map(|it| (it.velocity - mean).norm()).sum();
        let fastest = members().map(|it| it.velocity.amax()).fold(0.0, f64::max);
        // Any slower motion is rounding.
        let speeds = if speeds > 1e-9 * fastest { speeds } else { 0.0 };
        members().map(|it| it.apart(&self.spots[facility])).sum::<f64>() / speeds
    }

    #[inline]
    fn outlook(&self, place: Place, facility: Place, elapsed: f64, is_now: bool) -> Outlook<D> {
        let (spot, needed) = (&self.spots[place], 1 + usize::from(self.settings.backup));
        let at = spot.ahead(elapsed);
        let toll =
            |to: Place| if self.has_capacities { self.cell(to).toll * spot.load } else { 0.0 };
        let own_toll = toll(facility);
        // The cheapest way in range, and how many there are; with the facility and without.
        let (mut cheapest, mut in_range) = ([f64::INFINITY; 2], [0; 2]);
        for way in &self.ways[place] {
            let apart = distance(&at, &self.spots[way.to].ahead(elapsed));
            let is_usable = if is_now { way.length.is_finite() } else { apart <= self.reach.limit };
            if is_usable {
                let cost = spot.demand * apart + toll(way.to);
                for side in 0..1 + usize::from(way.to != facility) {
                    (cheapest[side], in_range[side]) =
                        (cheapest[side].min(cost), in_range[side] + 1);
                }
            }
        }
        if place == facility {
            (cheapest[0], in_range[0]) = (own_toll, needed);
        }
        let penalty = if is_now { spot.penalty } else { spot.risk };
        let (pays, penalty) = match self.settings.range {
            Some(range) => (
                cheapest.map(|it| if it.is_finite() { it } else { spot.demand * range + own_toll }),
                penalty,
            ),
            // A client of the only facility would go to the new site, however far.
            None if in_range[1] == 0 => {
                ([cheapest[0], cheapest[0] + 2.0 * self.extent * spot.demand], spot.penalty)
            }
            None => (cheapest, 0.0),
        };
        let when = |holds: bool| if holds { penalty } else { 0.0 };
        let totals = [0, 1].map(|side| pays[side] + when(in_range[side] < needed));
        Outlook {
            client: Block {
                at: at.into(),
                demand: spot.demand,
                pays: pays.map(|it| it - own_toll),
                lacks: in_range.map(|count| when(count + 1 == needed)),
            },
            loss: totals[1] - totals[0],
            exempt: in_range.map(|count| when(count + 1 < needed)),
        }
    }
}
