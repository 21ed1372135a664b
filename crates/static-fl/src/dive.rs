//! Turns shares into whole sites, gradually.
//!
//! Each site gets a discount in proportion to its share, and the prices adjust. Ties between
//! overlapping patterns thus break a little at a time, and each break spreads to its neighbours
//! before anything is final.

use crate::Stop;
use crate::prices::{Prices, slacks};
use crate::table::{Choice, Table};

/// Beyond this discount prices say little about true costs, so the remaining shares are rounded.
const LAST_DISCOUNT: f64 = 0.5;
/// A site with such a share is fixed open, as shares only approach 1.
const NEARLY_OPEN: f64 = 0.95;
/// A site without a share is fixed closed if its offers miss this share of its cost. Nearer ones
/// may yet be needed as their neighbours close.
const HOPELESS_SLACK: f64 = 0.02;
/// How often a step sets the discounts. The second time follows the shares that the first has
/// moved.
const UPDATES: usize = 2;
/// Sweeps of the prices after each update. Few are needed, as they start near their goal.
const SWEEPS: usize = 3;
/// Twice that of the search, since here shares are meant to run to 0 or 1.
const STIFFNESS: f64 = 10.0;

/// The sites of `table` that end up open. At first a site that is fully open gets `discount` of its
/// opening cost off; a smaller one is slower and a little better.
pub(crate) fn dive(table: &Table, prices: &Prices, discount: f64, stop: Stop) -> Vec<u32> {
    let last = discount > LAST_DISCOUNT || stop();
    let choose = |((&share, slack), &opening_cost): ((&f64, f64), &f64)| {
        if share > if last { 0.5 } else { NEARLY_OPEN } {
            Choice::Open
        } else if last || (share == 0.0 && slack > HOPELESS_SLACK * opening_cost) {
            Choice::Closed
        } else {
            Choice::Undecided
        }
    };
    let sites = prices.shares.iter().zip(slacks(table, &prices.of_clients));
    let choices: Vec<_> = sites.zip(&table.opening_costs).map(choose).collect();
    let mut part = table.part(&choices);
    if part.clients.is_empty() {
        return part.lift(&choices, []);
    }
    let mut prices = prices.within(&part);
    let full = part.table.opening_costs.clone();
    for _ in 0..UPDATES {
        let discounted = |(full, share): (&f64, &f64)| full * (1.0 - discount * share.min(1.0));
        part.table.opening_costs = full.iter().zip(&prices.shares).map(discounted).collect();
        prices.ascend(&part.table, SWEEPS, STIFFNESS, stop);
    }
    part.table.opening_costs = full;
    part.lift(&choices, dive(&part.table, &prices, 2.0 * discount, stop))
}
