//! From shares to whole sites.

use ordered_float::OrderedFloat;
use rand::RngExt;
use rand_pcg::Pcg64;

use super::offers::payments;
use super::{Decisions, Prices, shares};
use crate::limited::table::Table;
use crate::limited::task::Task;
use crate::table::Choice;

/// No site is promising whose slack is above this share of its mass.
const MOST_SLACK: f64 = 0.05;
/// A few facilities get as many promising sites as if there were so many more.
const FEW: f64 = 5.0;
/// The sites for each facility that a dive chooses from.
const SITES_EACH: f64 = 10.0;
/// The first and the last discount of an open site, as shares of its mass.
const DISCOUNT: [f64; 2] = [0.005, 0.3];
/// Each site's is scaled by a random factor from this range, so that no two dives are alike.
const LUCK: std::ops::Range<f64> = 0.5..1.5;
/// The share of themselves by which prices move in a step.
const RATE: f64 = 0.1;

impl Prices {
    /// The columns with a share, and then those with the least slack for their mass: `each` for
    /// every facility in all. In rising order.
    pub fn promising(&self, each: f64) -> Vec<u32> {
        let rank = |&at: &u32| {
            let share = &self.shares[at as usize];
            if share.open > 0.0 {
                f64::NEG_INFINITY
            } else {
                (share.slack + self.of_count) / share.mass
            }
        };
        let mut columns =
            Vec::from_iter((0..self.shares.len() as u32).filter(|at| rank(at) <= MOST_SLACK));
        let shared = self.shares.iter().filter(|share| share.open > 0.0).count();
        columns.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        columns.truncate(shared.max((each * (self.count() + FEW)) as usize));
        columns.sort_unstable();
        columns
    }

    fn count(&self) -> f64 {
        self.shares.iter().map(|share| share.open).sum()
    }

    /// Columns near the shares, as many as the count allows. Each gets a growing discount in
    /// proportion to its share, and the prices adjust, so that ties break a little at a time.
    pub fn dive(
        mut self,
        (task, table): (&Task, &Table),
        steps: usize,
        random: &mut Pcg64,
    ) -> Vec<u32> {
        let (mut decisions, promising) = (Decisions::none(task, table), self.promising(SITES_EACH));
        for (at, choice) in (0..).zip(&mut decisions.sites) {
            if *choice == Choice::Undecided && promising.binary_search(&at).is_err() {
                *choice = Choice::Closed;
            }
        }
        let luck: Vec<f64> = self.shares.iter().map(|_| random.random_range(LUCK)).collect();
        for step in (0..steps).take_while(|_| !(task.stop)()) {
            self.collect_offers((task, table), &decisions, false);
            payments(task, &self.of_clients, decisions.allowance, &mut self.dropped);
            let discount =
                DISCOUNT[0] * (DISCOUNT[1] / DISCOUNT[0]).powf(step as f64 / steps as f64);
            for (share, luck) in self.shares.iter_mut().zip(&luck) {
                share.slack -= discount * luck * share.mass * share.open;
            }
            self.of_count = shares::update(task, &mut self.shares, &decisions, self.of_count);
            self.move_prices((task, table), &decisions, RATE);
        }
        let mut order = Vec::from_iter(0..self.shares.len() as u32);
        order.sort_by_key(|&at| {
            let (share, column) = (&self.shares[at as usize], &table.columns[at as usize]);
            (!column.is_forced, OrderedFloat(-share.open), OrderedFloat(share.slack))
        });
        let count = (self.count().round() as usize).max(task.forced_count());
        order.truncate(count.clamp(task.fewest, task.most));
        order
    }
}
