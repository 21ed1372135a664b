//! From a change back to the invariant: the loop that makes moves.

use fl_core::{Move, Role};
use rustc_hash::FxHashSet;

use super::appraise::{Appraisal, Appraiser, Thresholds};
use super::cell::{CellKey, map_cells};
use super::price::{self, Price};
use super::{Steady, look_ahead};

/// The share of its price that a move must gain at once, whatever it promises for later.
const TOKEN_PRICE: f64 = 0.01;

impl<const D: usize> Steady<D> {
    /// Restores the invariant at the current time.
    ///
    /// It ends: anchors change a bounded number of times, and between those times every move
    /// lowers the cost on the anchors. Debug builds check that no set of facilities comes back.
    pub(super) fn repair(&mut self) {
        self.renew_anchors();
        let switch_cost = self.settings.switch_cost;
        for member in self.layout.waiting.iter_mut().filter(|member| member.is_new) {
            member.share = self.typical_cost.share(member.weights.opening_cost(), switch_cost);
        }
        self.refresh();
        self.regroup();
        self.make_moves();
        self.grouping.forget_busy();
        self.count_stretched();
    }

    fn make_moves(&mut self) {
        let mut visited = FxHashSet::default();
        while !self.layout.unappraised.is_empty() {
            let mut unappraised = self.layout.unappraised.take();
            unappraised.retain(|&key| self.layout.cells.contains_key(key));
            let prices = self.thresholds(1.0);
            let appraisals = map_cells(&unappraised, |appraiser: &mut Appraiser<D>, key| {
                appraiser.appraise(&self.layout, key, prices)
            });
            let mut promising = Vec::new();
            for (key, appraisal) in unappraised.into_iter().zip(appraisals) {
                self.accept(key, &appraisal);
                promising
                    .extend((!appraisal.offers.is_empty()).then_some((appraisal.best_gain, key)));
            }
            // The best move often makes its neighbours' needless.
            promising.sort_by(|a, b| b.0.total_cmp(&a.0));
            let moves = self.counters.moves;
            for (_, key) in promising {
                let is_promising =
                    self.counters.moves == moves || !self.appraise(key, 1.0).offers.is_empty();
                if is_promising && self.improve(key) {
                    // Every change of an anchor is an event.
                    let state = (self.counters.events, self.layout.fingerprint);
                    debug_assert!(visited.insert(state), "the moves go round in a circle");
                }
            }
        }
    }

    /// Looks for moves that gain more than `factor` times their price.
    fn thresholds(&self, factor: f64) -> Thresholds {
        let trigger = Price::Own { factor, now: self.simulator.now() };
        Thresholds { trigger, guard: Price::Flat(price::guard(self.settings.switch_cost).share()) }
    }

    fn appraise(&mut self, key: CellKey, factor: f64) -> Appraisal {
        let prices = self.thresholds(factor);
        let appraisal = self.appraiser.appraise(&self.layout, key, prices);
        self.accept(key, &appraisal);
        appraisal
    }

    fn accept(&mut self, key: CellKey, appraisal: &Appraisal) {
        let cell = &mut self.layout.cells[key];
        cell.gain_rise = 0.0;
        for (member, &gain_bound) in cell.members.iter_mut().zip(&appraisal.gain_bounds) {
            member.gain_bound = gain_bound;
        }
        self.counters.appraisals += appraisal.appraisals;
    }

    /// In a cell where some move is worth its price now, makes the move that will be worth most.
    /// Returns whether there was one.
    fn improve(&mut self, key: CellKey) -> bool {
        self.layout.cells[key].gain_rise = f64::INFINITY;
        let appraisal = self.appraise(key, TOKEN_PRICE);
        let price = Price::Own { factor: 1.0, now: self.simulator.now() };
        let step =
            look_ahead::choose(&self.layout, key, appraisal, price, self.settings.look_ahead);
        if let Some(step) = step {
            self.make_move(key, step);
            self.refresh();
        }
        step.is_some()
    }

    fn make_move(&mut self, key: CellKey, step: Move<usize>) {
        let (now, members) = (self.simulator.now(), &self.layout.cells[key].members);
        let (opens, facility) = (step.opens().map(|site| members[site].node), members[0].node);
        self.counters.moves += 1;
        if let Some(node) = opens {
            self.layout.open(node);
            self.log.record(now, self.ids[node], Role::Client, Role::Facility);
        }
        if step.closes().is_some() {
            self.close(key);
            self.log.record(now, self.ids[facility], Role::Facility, Role::Client);
        }
    }
}
