//! The two halves of a step: the sites collect their offers, and the prices follow the shares.

use rayon::prelude::*;

use super::offers::{Site, offers, where_positive};
use super::{Decisions, Prices, Share};
use crate::limited::table::Table;
use crate::limited::task::{Goal, Task};
use crate::table::Choice;

/// A site is looked at again once prices may have risen to within this share of paying it.
const MARGIN: f64 = 0.003;
/// Near one site they may rise this many times as fast as on average, and by this share of a full
/// step in any case.
const DRIFT: (f64, f64) = (3.0, 0.02);
/// Fewer ways than this are not worth handing to another thread.
const WAYS_PER_TASK: usize = 80_000;
/// Where there is no answer, prices rise without end. Sums of such prices are still finite.
const MOST_PRICE: f64 = 1e280;
/// A stiffness over this is still finite.
const LEAST_MASS: f64 = 1e-280;

/// How much of a facility a client gets, and from how many sites.
#[derive(Clone, Copy, Default)]
struct Supply {
    amount: f64,
    sites: f64,
}

impl Supply {
    #[inline]
    fn add(&mut self, open: f64, share: f64) {
        (self.amount, self.sites) = (self.amount + open * share, self.sites + share);
    }

    /// A step of the price moves all those sites, so it is shared among them.
    fn lack(self, needed: f64) -> f64 {
        (needed - self.amount) / self.sites.max(1.0)
    }
}

impl Prices {
    /// Finds the slacks of `all` sites, or else of those that may be paid by now.
    pub(super) fn collect_offers(
        &mut self,
        (task, table): (&Task, &Table),
        decisions: &Decisions,
        all: bool,
    ) {
        let Self { of_clients, shares, of_count, drift, .. } = self;
        let look = |(at, share): (usize, &mut Share)| {
            let (column, choice) = (&table.columns[at], decisions.sites[at]);
            let is_open = share.open > 0.0 || choice == Choice::Open;
            share.is_fresh = choice != Choice::Closed && (all || is_open || share.due <= *drift);
            if share.is_fresh {
                let cost = column.opening + *of_count;
                let site = Site {
                    ways: &column.ways,
                    serving: column.serving(),
                    own_client: column.own_client,
                    room: decisions.rooms[at],
                    needed: if is_open { 0.0 } else { cost },
                };
                let (offers, mass) = offers(task, site, of_clients, &mut share.taken);
                (share.slack, share.mass) =
                    (column.opening - offers, mass.max(cost.abs()).max(LEAST_MASS));
                share.due = *drift + (cost - offers) / share.mass - MARGIN;
            }
        };
        if table.ways < 2 * WAYS_PER_TASK {
            shares.iter_mut().enumerate().for_each(look);
        } else {
            let least = 1 + WAYS_PER_TASK / 2 * table.columns.len() / table.ways;
            shares.par_iter_mut().enumerate().with_min_len(least).for_each(look);
        }
    }

    /// Raises the prices of those who get less than they need by up to `rate`, and lowers the others.
    pub(super) fn move_prices(
        &mut self,
        (task, table): (&Task, &Table),
        decisions: &Decisions,
        rate: f64,
    ) {
        let ([supplies, backups], mut rise) = (self.supplies(task, table), 0.0);
        for (client, (price, row)) in self.of_clients.iter_mut().zip(&table.rows).enumerate() {
            let (is_free, least_step) = (!decisions.is_placed[client], self.least_steps[client]);
            let cap = match task.goal {
                _ if !is_free => 0.0,
                Goal::Unserved => task.space.demands[client],
                Goal::Cost if !row.is_complete => row.weight * row.limit,
                _ => MOST_PRICE,
            };
            let service =
                (price.service + rate * price.step * supplies[client].lack(1.0)).clamp(0.0, cap);
            rise += (service - price.service).max(0.0) / price.step;
            (price.service, price.step) = (service, service + least_step);
            if let Some(supply) = backups.get(client) {
                let cap = if is_free && row.is_complete { MOST_PRICE } else { 0.0 };
                let step = rate * (price.backup + least_step);
                price.backup = (price.backup + step * supply.lack(2.0)).clamp(0.0, cap);
            }
        }
        self.drift += rate.min(DRIFT.0 * rise / table.rows.len().max(1) as f64 + DRIFT.1 * rate);
    }

    /// What each client gets for being served, and if there are backups, what it has in range.
    fn supplies(&self, task: &Task, table: &Table) -> [Vec<Supply>; 2] {
        let mut supplies = vec![Supply::default(); table.rows.len()];
        let mut backups = vec![Supply::default(); if task.backup { table.rows.len() } else { 0 }];
        let add = |to: &mut [Supply], client: u32, open: f64, share: f64| {
            to.get_mut(client as usize).into_iter().for_each(|supply| supply.add(open, share));
        };
        let active = self.shares.iter().zip(&table.columns).filter(|(share, _)| share.lead != 0.0);
        for (&Share { lead, ref taken, .. }, column) in active {
            if task.has_capacities() {
                taken
                    .iter()
                    .for_each(|item| add(&mut supplies, item.client, lead, item.share.into()));
                add(&mut supplies, column.own_client, lead, 1.0);
            } else {
                for way in column.serving() {
                    let offer = self.of_clients[way.to as usize].offer(way);
                    add(&mut supplies, way.to, lead, where_positive(offer, 1.0));
                }
            }
            if task.backup {
                column.ways.iter().for_each(|way| add(&mut backups, way.to, lead, 1.0));
                add(&mut backups, column.own_client, lead, 1.0);
            }
        }
        for item in &self.dropped {
            add(&mut supplies, item.client, item.share.into(), 1.0);
            add(&mut backups, item.client, 2.0 * f64::from(item.share), 1.0);
        }
        [supplies, backups]
    }
}
