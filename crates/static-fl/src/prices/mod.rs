//! The Lagrangian lower bound, and the prices that make it tight.
//!
//! A client with a price offers each site that price less the cost of being served there, if that
//! is positive. A site's *slack* is its opening cost less all offers. Whatever the prices, their sum
//! plus all negative slacks is at most the optimum.

mod blocks;
mod steps;
#[cfg(test)]
mod tests;

use self::blocks::Blocks;
pub(crate) use self::steps::positive;
use self::steps::{Multiplier, balance, polish};
use crate::Stop;
use crate::table::{Part, Table};

/// An opening cost counts as at least this share of the mean price, or rounding errors in the
/// offers would swamp it.
const LEAST_COST: f64 = 1e-9;
/// A stiffness over this is still finite.
const LEAST_DIVISOR: f64 = 1e-290;
/// This margin covers rounding, should a bound's two sums be far larger than their difference.
const ROUNDING: f64 = 1e-12;

/// An approximate solution of the linear relaxation and of its dual.
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    pub of_clients: Vec<f64>,
    /// How far open each site is, from 0 to about 1.
    pub shares: Vec<f64>,
}

/// A lower bound, and the slack of each site under the prices that prove it.
pub(crate) struct Bound {
    pub value: f64,
    pub slacks: Vec<f64>,
}

impl Prices {
    pub fn new(table: &Table, of_clients: Vec<f64>) -> Self {
        Self { of_clients, shares: vec![0.0; table.opening_costs.len()] }
    }

    /// The same values in the numbering of `part`.
    pub fn within(&self, part: &Part) -> Self {
        let rows = part.clients.iter().zip(&part.table.rows);
        Self {
            of_clients: rows.map(|(&at, row)| self.of_clients[at as usize].min(row.cap)).collect(),
            shares: part.sites.iter().map(|&at| self.shares[at as usize]).collect(),
        }
    }

    /// Takes over the values that were found for `part`.
    pub fn adopt(&mut self, part: &Part, found: &Self) {
        for (&client, &price) in part.clients.iter().zip(&found.of_clients) {
            self.of_clients[client as usize] = price;
        }
        self.shares.fill(0.0);
        for (&site, &share) in part.sites.iter().zip(&found.shares) {
            self.shares[site as usize] = share;
        }
    }

    /// Runs the method of multipliers. In each sweep every client in turn takes the price at which
    /// the shares of the sites that it makes offers to add up to 1. Then each share moves by
    /// `stiffness` times the site's excess of offers, relative to its opening cost.
    pub fn ascend(&mut self, table: &Table, sweeps: usize, stiffness: f64, stop: Stop) {
        let blocks = Blocks::new(table);
        let slacks = slacks(table, &self.of_clients);
        let floor =
            LEAST_COST * self.of_clients.iter().sum::<f64>() / table.rows.len().max(1) as f64;
        let multiplier = |site: usize| {
            let rate = stiffness / table.opening_costs[site].max(floor).max(LEAST_DIVISOR);
            Multiplier { level: self.shares[site] - rate * slacks[site], rate }
        };
        let mut multipliers: Vec<_> = (0..slacks.len()).map(multiplier).collect();
        for _ in (0..sweeps).take_while(|_| !stop()) {
            blocks.sweep(table, &mut self.of_clients, &mut multipliers, balance);
            for (multiplier, share) in multipliers.iter_mut().zip(&mut self.shares) {
                let excess = multiplier.level - *share;
                *share = multiplier.level.max(0.0);
                multiplier.level = *share + excess;
            }
        }
    }

    /// The clients' prices after a little exact coordinate ascent, which leaves few sites overpaid.
    pub fn polished(&self, table: &Table, stop: Stop) -> Vec<f64> {
        let blocks = Blocks::new(table);
        let capped = self.of_clients.iter().zip(&table.rows).map(|(price, row)| price.min(row.cap));
        let mut prices: Vec<_> = capped.collect();
        let mut running = slacks(table, &prices);
        for _ in 0..if stop() { 1 } else { 2 } {
            blocks.sweep(table, &mut prices, &mut running, polish);
        }
        prices
    }

    /// The bound that the polished prices prove.
    pub fn bound(&self, table: &Table, stop: Stop) -> Bound {
        let prices = self.polished(table, stop);
        // Summed afresh, so that the bound rests on nothing but the prices.
        let slacks = slacks(table, &prices);
        let overpaid: f64 = slacks.iter().map(|slack| slack.min(0.0)).sum();
        let paid = table.constant + prices.iter().sum::<f64>();
        let value = paid + overpaid * (1.0 + ROUNDING);
        Bound { value: if value.is_finite() { value } else { 0.0 }, slacks }
    }
}

pub(crate) fn slacks(table: &Table, prices: &[f64]) -> Vec<f64> {
    let mut slacks = table.opening_costs.clone();
    for (row, &price) in table.rows.iter().zip(prices) {
        row.below(price).for_each(|(site, cost)| slacks[site] -= price - cost);
    }
    slacks
}
