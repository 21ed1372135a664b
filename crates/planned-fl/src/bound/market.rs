//! The bids of one step, and the sites that they go to.

use fl_core::RadiusSearch;

use crate::step::{Entry, Step};
use crate::watch::Allowance;

/// A client bids for a way of at most this many times its first guess.
const REACH: f64 = 1.6;

/// How fast a site's share follows its offers, in shares for each opening cost offered.
const STIFFNESS: f64 = 2.0;

/// The most by which a bid changes in one round, as a share of itself.
const TRUST: f64 = 0.1;

/// A site in the linear relaxation.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// How far open it will be, where that is from 0 to 1. It rises by `rate` for each unit offered.
    level: f64,
    rate: f64,
    /// How far open it was after the last round.
    share: f64,
    /// What it pays to its own entry in the step before.
    toll: f64,
}

impl Site {
    pub fn charge(&mut self, amount: f64) {
        self.level -= self.rate * amount;
    }

    /// Sets the toll so that the site is as far open as a step before, if the price allows.
    #[inline]
    pub fn level_with(&mut self, before: &mut Self, price: f64) {
        let toll = (self.toll + (self.level - before.level) / (self.rate + before.rate))
            .clamp(-price, price);
        self.charge(toll - self.toll);
        before.charge(self.toll - toll);
        self.toll = toll;
    }
}

#[derive(Clone, Copy, Debug)]
struct Client {
    bid: f64,
    /// Every site at which it pays less than this is among its ways.
    most: f64,
    /// Where its ways end.
    end: usize,
}

/// A site, and what a client pays there.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct Way {
    site: u32,
    cost: f64,
}

pub struct Market {
    /// One for each entry.
    pub sites: Vec<Site>,
    clients: Vec<Client>,
    /// Those of each client in turn, the cheapest first.
    ways: Vec<Way>,
}

impl Market {
    /// A market in which a client may use any site that is within range at the middle of the step.
    /// There is none if that takes more than `pairs` for each entry, or too long.
    pub fn new<const D: usize>(
        step: &Step<D>,
        price: f64,
        pairs: usize,
        allowance: Allowance<'_>,
    ) -> Option<Self> {
        let index = step.index();
        let (most_pairs, range) = (pairs * step.entries.len(), step.ways.range);
        let is_too_much = |at: u32, pairs: usize| {
            pairs > most_pairs || (at.is_multiple_of(256) && allowance.is_over())
        };

        let (mut radii, mut search, mut seen) =
            (vec![0.0; step.entries.len()], RadiusSearch::default(), 0);
        for (entry, at) in step.counted() {
            search.start(entry.cost);
            index.closer_than(&entry.point, range.next_up(), |other, apart| {
                seen += 1;
                search.offer(apart, step.entry(other).demand).min(range.next_up())
            });
            radii[at as usize] = search.finish();
            if is_too_much(at, seen / 2) {
                return None;
            }
        }

        let (mut clients, mut ways, mut near) = (Vec::new(), Vec::new(), Vec::new());
        for (entry, at) in step.counted() {
            // The way that it is likely to pay for: to the first site that its neighbours pay off.
            let mut guess = radii[at as usize];
            let limit = |guess: f64| (REACH * guess).min(range).next_up();
            near.clear();
            index.closer_than(&entry.point, limit(guess), |site, apart| {
                near.push((apart, site));
                guess = guess.min(apart.max(radii[site as usize]));
                limit(guess)
            });
            near.retain(|&(apart, _)| apart < limit(guess));
            near.sort_unstable_by_key(|&(apart, site)| (apart.to_bits(), site));
            ways.extend(near.iter().map(|&(apart, site)| Way { site, cost: entry.demand * apart }));
            let has_all = limit(guess) > range || near.len() == index.len();
            // For more than this it would rather open for one step.
            let alone = entry.cost + 2.0 * price;
            let most = if has_all { alone } else { alone.min(entry.demand * limit(guess)) };
            let bid = if entry.demand > 0.0 { most.min(entry.demand * guess) } else { 0.0 };
            clients.push(Client { bid, most, end: ways.len() });
            if is_too_much(at, ways.len()) {
                return None;
            }
        }
        ways.shrink_to_fit();

        let mut market = Self { sites: Vec::new(), clients, ways };
        let typical = (market.bids() / step.entries.len() as f64).max(1e-6 * price).max(1e-290);
        let site = |(entry, slack): (&Entry<D>, f64)| {
            let rate =
                STIFFNESS / if entry.counts { entry.cost.max(1e-3 * typical) } else { typical };
            Site { level: -rate * slack, rate, share: 0.0, toll: 0.0 }
        };
        market.sites = step.entries.iter().zip(market.slacks(step)).map(site).collect();
        Some(market)
    }

    pub fn bids(&self) -> f64 {
        self.clients.iter().map(|client| client.bid).sum()
    }

    /// The opening cost of each entry, less the offers that it gets.
    pub fn slacks<const D: usize>(&self, step: &Step<D>) -> Vec<f64> {
        let (mut slacks, mut start): (Vec<_>, _) =
            (step.entries.iter().map(|it| it.cost).collect(), 0);
        for &Client { bid, end, .. } in &self.clients {
            below(&self.ways[start..end], bid).for_each(|(site, cost)| slacks[site] -= bid - cost);
            start = end;
        }
        slacks
    }

    /// One round: each client in turn takes the bid at which the sites that it makes offers to are
    /// open by 1 in all. Then the sites take their new shares.
    pub fn trade(&mut self) {
        let (mut start, mut onsets) = (0, Vec::new());
        for Client { bid, most, end } in &mut self.clients {
            let (ways, old) = (&self.ways[std::mem::replace(&mut start, *end)..*end], *bid);
            let trust = TRUST * old.max(0.1 * *most);
            let bids = [positive(old - trust), old, most.min(old + trust)];
            *bid = balance(ways, &self.sites, bids, &mut onsets);
            for (site, cost) in below(ways, bid.max(old)) {
                self.sites[site].charge(positive(old - cost) - positive(*bid - cost));
            }
        }
        for site in &mut self.sites {
            let excess = site.level - site.share;
            site.share = site.level.clamp(0.0, 1.0);
            site.level = site.share + excess;
        }
    }
}

/// The bid from `lowest` to `highest` at which the sites that it reaches are nearest to being open by
/// 1 in all. `onsets` is room for the bid from which on each site counts.
fn balance(
    ways: &[Way],
    sites: &[Site],
    [lowest, old, highest]: [f64; 3],
    onsets: &mut Vec<(f64, f64, f64)>,
) -> f64 {
    if onsets.len() < ways.len() {
        onsets.resize(ways.len(), (0.0, 0.0, 0.0));
    }
    let (mut at, mut sum, mut slope, mut count) = (lowest, 0.0, 0.0, 0);
    for (site, cost) in below(ways, highest) {
        // Which sites are open is too irregular to branch on.
        let Site { level, rate, .. } = sites[site];
        let from = if cost > lowest { cost } else { lowest };
        let first = level + rate * (from - cost - positive(old - cost));
        let counts = (cost <= lowest) & (first > 0.0);
        sum += f64::from(counts) * first;
        slope += f64::from(counts) * rate;
        onsets[count] = (from, first, rate);
        count += usize::from(!counts & (first + rate * (highest - from) > 0.0));
    }
    let onsets = &mut onsets[..count];
    onsets.iter_mut().for_each(|(from, first, rate)| *from += positive(-*first) / *rate);
    onsets.sort_unstable_by_key(|onset| onset.0.to_bits());
    let root = |at: f64, sum: f64, slope: f64| {
        if sum < 1.0 { highest.min(at + (1.0 - sum) / slope) } else { at }
    };
    for &(from, first, rate) in onsets.iter() {
        if from >= root(at, sum, slope) {
            break;
        }
        (sum, at, slope) = (sum + slope * (from - at) + positive(first), from, slope + rate);
    }
    root(at, sum, slope)
}

/// The sites at which a client pays less than `bid`, each with what it pays.
#[inline]
fn below(ways: &[Way], bid: f64) -> impl Iterator<Item = (usize, f64)> {
    ways.iter().map(|way| (way.site as usize, way.cost)).take_while(move |way| way.1 < bid)
}

#[inline]
fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}
