//! Finding the moves in one cell that are worth a look.

use fl_core::{Move, Savings};
use geom::{Aabb, Euclidean, distance};

use super::cell::{Cell, CellKey, Member, sift};
use super::layout::Layout;
use super::price::Price;
use super::savings::{Clients, Estimate};

/// From this many sites on, it pays to rule sites out by the savings of one nearby.
const MANY_SITES: usize = 256;

/// A move, by the indices of a cell's members, that surely gains more than the trigger price.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub step: Move<usize>,
    /// What it saves in service.
    pub saving: f64,
}

/// What an appraisal found in a cell.
#[derive(Clone, Debug, Default)]
pub(super) struct Appraisal {
    pub offers: Vec<Offer>,
    /// The largest net gain among the offers, at the trigger price.
    pub best_gain: f64,
    /// Whether a move may gain more than the guard, so that some move must be made.
    pub urgent: bool,
    /// The new gain bound of each member.
    pub gain_bounds: Vec<f64>,
    /// The number of sites whose savings were computed.
    pub appraisals: u64,
}

/// Appraises cells, and keeps its buffers between them.
#[derive(Clone, Debug, Default)]
pub(super) struct Appraiser<const D: usize> {
    clients: Clients<D>,
    /// The members whose gain bound is positive, and that have not been dealt with.
    sites: Vec<usize>,
}

/// The prices of an appraisal. None is below `trigger` for any node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Thresholds {
    pub trigger: Price,
    pub guard: Price,
    /// The price after which the members' gain bounds hold.
    pub bounded: Price,
}

impl Appraisal {
    fn consider<const D: usize>(
        &mut self,
        cell: &Cell<D>,
        offer: Offer,
        error: f64,
        prices: Thresholds,
    ) {
        let gain = prices.trigger.net_gain(cell, offer.step, offer.saving);
        if gain > error {
            self.offers.push(offer);
            self.best_gain = self.best_gain.max(gain);
            self.urgent |= prices.guard.net_gain(cell, offer.step, offer.saving + error) > 0.0;
        }
    }
}

impl<const D: usize> Appraiser<D> {
    /// Looks at each move of the cell that no gain bound rules out. Unless the appraisal is urgent, no move of
    /// the cell gains more than the guard.
    pub fn appraise(&mut self, layout: &Layout<D>, key: CellKey, prices: Thresholds) -> Appraisal {
        let (cell, Thresholds { trigger, bounded, .. }) = (&layout.cells[key], prices);
        let rise =
            cell.gain_rise + (trigger.closing(cell.facility()) - bounded.closing(cell.facility()));
        let bound = |site: &Member<D>| {
            site.gain_bound + rise + (bounded.opening(site) - trigger.opening(site))
        };
        let gain_bounds: Vec<_> = cell.members.iter().map(bound).collect();
        self.sites.clear();
        self.sites.extend((1..gain_bounds.len()).filter(|&site| gain_bounds[site] > 0.0));
        let mut appraisal = Appraisal { gain_bounds, ..Appraisal::default() };
        let loss = Savings::close_loss(cell.members.iter().map(Member::service));
        appraisal.consider(cell, Offer { step: Move::Close(0), saving: -loss }, 0.0, prices);
        if !self.sites.is_empty() {
            self.gather(layout, key);
            self.appraise_sites(cell, prices, &mut appraisal);
        }
        appraisal
    }

    fn appraise_sites(&mut self, cell: &Cell<D>, prices: Thresholds, appraisal: &mut Appraisal) {
        let closing = prices.trigger.closing(cell.facility());
        let worth = |savings: Estimate| savings.open.max(savings.swap + closing);
        while let Some(site) = self.sites.pop() {
            appraisal.appraisals += 1;
            let (anchor, opening) =
                (cell.members[site].anchor, prices.trigger.opening(&cell.members[site]));
            let mut savings = self.clients.estimate(&anchor);
            if worth(savings) + savings.error > opening {
                let is_close = |worth: f64| (worth - opening).abs() <= savings.error;
                if is_close(savings.open) || is_close(savings.swap + closing) {
                    savings = self.clients.exact(&anchor);
                }
                let swap = Move::Swap { open: site, close: 0 };
                for (step, saving) in [(Move::Open(site), savings.open), (swap, savings.swap)] {
                    appraisal.consider(cell, Offer { step, saving }, savings.error, prices);
                }
            }
            let bound = worth(savings) + savings.error;
            appraisal.gain_bounds[site] = bound - opening;
            if self.sites.len() >= MANY_SITES {
                self.sites.retain(|&other| {
                    let (gain_bound, other) =
                        (&mut appraisal.gain_bounds[other], &cell.members[other]);
                    let bound = bound + self.clients.demand() * distance(&anchor, &other.anchor);
                    *gain_bound = gain_bound.min(bound - prices.trigger.opening(other));
                    let headroom = prices.guard.opening(other) - prices.trigger.opening(other);
                    *gain_bound > 2.0 * appraisal.best_gain
                        || (!appraisal.urgent && *gain_bound > headroom)
                });
            }
        }
    }

    /// Collects the clients that any site of the cell can affect.
    fn gather(&mut self, layout: &Layout<D>, key: CellKey) {
        let (cell, clients) = (&layout.cells[key], &mut self.clients);
        clients.clear();
        clients.own.extend(cell.members.iter().map(|member| (member.anchor, member.service())));
        let sites = Aabb::around(self.sites.iter().map(|&site| cell.members[site].anchor));
        let centre = cell.centre();
        layout.neighbours(key, |other, apart| {
            let other = &layout.cells[other];
            if other.feeds(cell, apart)
                && sites.distance(&other.centre(), &Euclidean) <= 2.0 * other.spread
            {
                let in_reach = |member: &Member<D>| {
                    // A site is no further from its facility than from the client's, which is at
                    // most twice the client's distance away from it.
                    let twice = 2.0 * member.nearest;
                    let reach =
                        member.nearest + if twice < cell.spread { twice } else { cell.spread };
                    (member.anchor - centre).norm_squared() < reach * reach
                };
                let chosen = sift(&other.members, in_reach);
                clients.foreign.extend(chosen.map(|member| (member.anchor, member.service())));
            }
        });
        clients.pack(centre);
    }
}
