//! The two ways in which one client changes its price.

use crate::table::Row;

/// The most by which a price changes in one step, as a share of itself. It keeps the links
/// to be looked at few.
pub(super) const TRUST: f64 = 0.08;

/// A site's share is `level` where that is positive, and rises by `rate` for each unit offered.
#[derive(Clone, Copy)]
pub(super) struct Multiplier {
    pub level: f64,
    pub rate: f64,
}

/// The state of the sites from number `first` on, and room to work in.
pub(super) struct Window<'a, T> {
    sites: &'a mut [T],
    first: usize,
    near: Vec<(usize, f64)>,
    kinks: Vec<Kink>,
}

impl<'a, T> Window<'a, T> {
    pub fn new(sites: &'a mut [T], first: usize) -> Self {
        Self { sites, first, near: Vec::new(), kinks: Vec::new() }
    }
}

/// From the price `at` on, a site adds `jump` to a client's sum of shares, and `rate` per unit more.
#[derive(Clone, Copy)]
struct Kink {
    at: f64,
    jump: f64,
    rate: f64,
}

#[inline]
pub(crate) fn positive(value: f64) -> f64 {
    if value > 0.0 { value } else { 0.0 }
}

/// Moves one client's price towards that at which its shares add up to 1.
pub(super) fn balance(row: &Row, old: f64, window: &mut Window<Multiplier>) -> f64 {
    let Window { sites, first, near, kinks } = window;
    let lowest = old * (1.0 - TRUST);
    let highest = row.cap.min(if old > 0.0 { old * (1.0 + TRUST) } else { row.cap });
    // Few sites have a share, and which ones is too irregular to branch on.
    if near.len() < row.links.len() {
        near.resize(row.links.len(), (0, 0.0));
    }
    let mut count = 0;
    for (site, cost) in row.below(highest) {
        let Multiplier { level, rate } = sites[site - *first];
        near[count] = (site, cost);
        count += usize::from(level + rate * (highest - old) > 0.0);
    }
    let (mut at, mut sum, mut slope) = (lowest, 0.0, 0.0);
    kinks.clear();
    for &(site, cost) in &near[..count] {
        let Multiplier { level, rate } = sites[site - *first];
        let at_lowest = level - rate * (old - lowest);
        if (cost < lowest) & (at_lowest > 0.0) {
            (sum, slope) = (sum + at_lowest, slope + rate);
        } else {
            let without = level - rate * positive(old - cost);
            kinks.push(Kink {
                at: cost + positive(-without) / rate,
                jump: positive(without),
                rate,
            });
        }
    }
    kinks.sort_unstable_by_key(|kink| kink.at.to_bits());
    let root = |at, sum, slope| if sum < 1.0 { highest.min(at + (1.0 - sum) / slope) } else { at };
    let mut new: f64 = root(at, sum, slope);
    for kink in kinks.iter() {
        if kink.at >= new {
            break;
        }
        sum += slope * (kink.at - at) + kink.jump;
        (at, slope) = (kink.at, slope + kink.rate);
        new = root(at, sum, slope);
    }
    if new != old {
        for (site, cost) in row.below(new.max(old)) {
            let multiplier = &mut sites[site - *first];
            multiplier.level += multiplier.rate * (positive(new - cost) - positive(old - cost));
        }
    }
    new
}

/// Gives one client a price that maximises the bound: any from where it pays one site in full to
/// where it pays a second.
pub(super) fn polish(row: &Row, old: f64, window: &mut Window<f64>) -> f64 {
    let Window { sites: slacks, first, .. } = window;
    let (mut lowest, mut second) = (row.cap, row.cap);
    for (site, cost) in row.below(row.cap) {
        if cost >= second {
            break;
        }
        let full = cost + positive(slacks[site - *first] + positive(old - cost));
        if full < second {
            (lowest, second) = (lowest.min(full), lowest.max(full));
        }
    }
    let new = old.clamp(lowest, 0.5 * (lowest + second));
    if new != old {
        for (site, cost) in row.below(new.max(old)) {
            slacks[site - *first] -= positive(new - cost) - positive(old - cost);
        }
    }
    new
}
