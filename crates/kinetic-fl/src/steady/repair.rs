//! From a change back to the invariant: the loop that makes moves.

use fl_core::{Move, Role};
use rustc_hash::FxHashSet;

use super::appraise::{Appraisal, Appraiser, Thresholds};
use super::batch::{CELLS_IN_CACHE, map_cells, map_slowly, sort_by_place};
use super::cell::CellKey;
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
            let promising = self.appraise_all();
            // Look-ahead refuses most moves, which can be found out for all cells at once. Newcomers
            // pay so little that theirs are mostly made.
            let choices = map_slowly(&promising, |appraiser, key| {
                let is_old = self.layout.cells[key].facility().arrived < self.simulator.now();
                is_old.then(|| self.choose(appraiser, key))
            });
            let moves = self.counters.moves;
            for (key, choice) in promising.into_iter().zip(choices) {
                self.counters.appraisals += choice.map_or(0, |(_, appraisals)| appraisals);
                let step = match choice {
                    Some((step, _)) if step.is_none() || self.counters.moves == moves => step,
                    _ => self.choose_again(key),
                };
                if let Some(step) = step {
                    self.make_move(key, step);
                    self.refresh();
                    // Every change of an anchor is an event.
                    let state = (self.counters.events, self.layout.fingerprint);
                    debug_assert!(visited.insert(state), "the moves go round in a circle");
                }
            }
        }
    }

    /// Returns the cells with a move that is worth its price now. Among neighbours the best come
    /// first, since their moves often make their neighbours' needless.
    fn appraise_all(&mut self) -> Vec<CellKey> {
        let mut unappraised = self.layout.unappraised.take();
        unappraised.retain(|&key| self.layout.cells.contains_key(key));
        sort_by_place(&self.layout.cells, &mut unappraised);
        let prices = self.thresholds(1.0);
        let appraisals = map_cells(&unappraised, |appraiser: &mut Appraiser<D>, key| {
            appraiser.appraise(&self.layout, key, prices)
        });
        let mut promising = Vec::new();
        for (key, appraisal) in unappraised.into_iter().zip(appraisals) {
            self.accept(key, &appraisal);
            promising.extend((!appraisal.offers.is_empty()).then_some((appraisal.best_gain, key)));
        }
        for near in promising.chunks_mut(CELLS_IN_CACHE) {
            near.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        promising.into_iter().map(|(_, key)| key).collect()
    }

    /// Looks for moves that gain more than `factor` times their price.
    fn thresholds(&self, factor: f64) -> Thresholds {
        let [trigger, bounded] =
            [factor, 1.0].map(|factor| Price::Own { factor, now: self.simulator.now() });
        Thresholds {
            trigger,
            bounded,
            guard: Price::Flat(price::guard(self.settings.switch_cost).share()),
        }
    }

    fn accept(&mut self, key: CellKey, appraisal: &Appraisal) {
        let cell = &mut self.layout.cells[key];
        cell.gain_rise = 0.0;
        for (member, &gain_bound) in cell.members.iter_mut().zip(&appraisal.gain_bounds) {
            member.gain_bound = gain_bound;
        }
        self.counters.appraisals += appraisal.appraisals;
    }

    /// In a cell where some move is worth its price now, the move that will be worth most, if any
    /// will; and the number of sites appraised.
    fn choose(&self, appraiser: &mut Appraiser<D>, key: CellKey) -> (Option<Move<usize>>, u64) {
        let prices = self.thresholds(TOKEN_PRICE);
        let appraisal = appraiser.appraise(&self.layout, key, prices);
        let (appraisals, look_ahead) = (appraisal.appraisals, self.settings.look_ahead);
        (look_ahead::choose(&self.layout, key, appraisal, prices.bounded, look_ahead), appraisals)
    }

    /// The choice in a cell, which may have changed since it was found promising.
    fn choose_again(&mut self, key: CellKey) -> Option<Move<usize>> {
        let mut appraiser = std::mem::take(&mut self.appraiser);
        let appraisal = appraiser.appraise(&self.layout, key, self.thresholds(1.0));
        self.accept(key, &appraisal);
        let choice = (!appraisal.offers.is_empty()).then(|| self.choose(&mut appraiser, key));
        self.appraiser = appraiser;
        let (step, appraisals) = choice?;
        self.counters.appraisals += appraisals;
        step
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
