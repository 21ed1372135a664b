//! The Lagrangian bound under limits, and the prices that make it tight.
//!
//! Each client has a price for being served, and one for a facility in range if it needs a backup.
//! A site collects the offers that fit its capacity, and its *slack* is its opening cost less
//! those. Whatever the prices, their sum plus the least sum of slacks that the count allows, less
//! the prices of the dearest clients that may go unserved, is at most the optimum.

mod certify;
mod counting;
mod dive;
mod knapsack;
mod offers;
mod shares;
mod steps;

pub(super) use self::certify::certify;
#[cfg(test)]
pub(super) use self::certify::certify_within;
pub(super) use self::counting::{fewest_facilities, least_unserved};
use self::knapsack::Item;
pub(super) use self::offers::Price;
use self::offers::{least_slack, payments};
pub(super) use self::shares::Share;
use super::table::{Row, Scales, Table};
use super::task::Task;
use crate::exact::TOLERANCE;
use crate::table::Choice;

/// One in this many steps looks at every site, and gives a bound.
const FULL_PASS: usize = 24;
/// A price is near a cost if within this share of itself.
const SNAP: f64 = 0.05;
/// A price's steps are in proportion to itself plus this share of its first guess, so that it can
/// leave 0.
const LEAST_STEP: f64 = 0.3;

/// What branching has decided. At first, that is only the forced sites.
#[derive(Clone)]
pub(super) struct Decisions {
    pub sites: Vec<Choice>,
    pub rooms: Vec<f64>,
    /// Whether each client has been given a facility, or none, for good.
    pub is_placed: Vec<bool>,
    /// What those clients add to the goal.
    pub constant: f64,
    pub allowance: f64,
}

impl Decisions {
    pub fn none(task: &Task, table: &Table) -> Self {
        let choice = |is_forced| if is_forced { Choice::Open } else { Choice::Undecided };
        Self {
            sites: table.columns.iter().map(|column| choice(column.is_forced)).collect(),
            rooms: table.columns.iter().map(|column| column.room).collect(),
            is_placed: vec![false; table.rows.len()],
            constant: 0.0,
            allowance: task.allowance * (1.0 + TOLERANCE),
        }
    }
}

/// A bound on a table.
#[derive(Clone)]
pub(super) struct Proof {
    pub value: f64,
    /// What each column adds to it if made to open, or if negative, takes from it by being open.
    pub slacks: Vec<f64>,
    /// The part of each of those that the count adds.
    pub count_price: f64,
}

/// How long prices move, and by what share of themselves in the first and the last step.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub steps: usize,
    pub first: f64,
    pub last: f64,
}

/// An approximate solution of the relaxation and of its dual.
#[derive(Clone)]
pub(super) struct Prices {
    pub of_clients: Vec<Price>,
    /// One for each column.
    pub shares: Vec<Share>,
    /// What the count adds to each opening cost.
    pub of_count: f64,
    least_steps: Vec<f64>,
    /// About how far prices have risen in all steps together, as a share of themselves.
    drift: f64,
    /// The clients that are better unserved.
    dropped: Vec<Item>,
}

impl Prices {
    /// Starts from the `earlier` prices with their table, or else from the first guesses.
    pub fn new(table: &Table, scales: &Scales, earlier: Option<(&Self, &Table)>) -> Self {
        let first = |(row, &service): (&Row, &f64)| Price {
            service,
            backup: 0.0,
            weight: row.weight,
            step: service,
        };
        let mut prices = Self {
            of_clients: table.rows.iter().zip(&scales.prices).map(first).collect(),
            shares: vec![Share::default(); table.columns.len()],
            of_count: 0.0,
            least_steps: scales.prices.iter().map(|price| LEAST_STEP * price).collect(),
            dropped: Vec::new(),
            drift: 0.0,
        };
        if let Some((earlier, earlier_table)) = earlier {
            (prices.of_clients, prices.of_count) = (earlier.of_clients.clone(), earlier.of_count);
            for (column, share) in earlier_table.columns.iter().zip(&earlier.shares) {
                if let Some(at) = table.column_of(column.site) {
                    prices.shares[at as usize].open = share.open;
                }
            }
        }
        prices
    }

    /// These prices, with each that is near the cost of one of its ways moved onto that. Where many
    /// answers tie, as on a grid, that is where the best prices are, and steps only circle them.
    pub fn snapped(&self, table: &Table) -> Self {
        let mut snapped = self.clone();
        let mut misses: Vec<_> = self.of_clients.iter().map(|price| SNAP * price.service).collect();
        for way in table.columns.iter().flat_map(|column| column.serving()) {
            let (price, miss) = (self.of_clients[way.to as usize], &mut misses[way.to as usize]);
            if price.offer(way).abs() < *miss {
                *miss = price.offer(way).abs();
                snapped.of_clients[way.to as usize].service = price.weight * way.distance;
            }
        }
        snapped
    }

    /// Improves the prices, until the bound is `enough` at most, and returns the best bound. It
    /// holds for the task if [`proves`](Table::proves) says so.
    pub fn ascend(
        &mut self,
        (task, table): (&Task, &Table),
        decisions: &Decisions,
        pace: Pace,
        enough: f64,
    ) -> Proof {
        let mut best = Proof { value: f64::NEG_INFINITY, slacks: Vec::new(), count_price: 0.0 };
        self.move_prices((task, table), decisions, 0.0);
        for step in 0..=pace.steps {
            let is_full = step % FULL_PASS == 0 || step == pace.steps;
            self.collect_offers((task, table), decisions, is_full);
            let paid = payments(task, &self.of_clients, decisions.allowance, &mut self.dropped);
            if is_full {
                let slacks = self.shares.iter().map(|share| share.slack);
                let sites = slacks.clone().zip(decisions.sites.iter().copied());
                let (least, price) = least_slack((task.fewest, task.most), sites);
                let value = decisions.constant + paid + least;
                if value > best.value || best.slacks.is_empty() {
                    best = Proof {
                        value,
                        slacks: slacks.map(|slack| slack + price).collect(),
                        count_price: price,
                    };
                }
                if best.value >= enough || step == pace.steps || (task.stop)() {
                    break;
                }
            }
            self.of_count = shares::update(task, &mut self.shares, decisions, self.of_count);
            let rate = pace.first * (pace.last / pace.first).powf(step as f64 / pace.steps as f64);
            self.move_prices((task, table), decisions, rate);
        }
        best
    }
}
