//! Local search on a table: open a site, close one, or swap two.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use fl_core::{Move, Service};
use rand::RngExt;
use rand_pcg::Pcg64;

use crate::Stop;
use crate::prices::Prices;
use crate::table::{Link, Table};

/// The share of the sum of the caps that running totals may lose to rounding.
const NOISE: f64 = 1e-13;
/// Rounding opens a site that is offered this share of its cost. Just over half keeps two rivals
/// from both opening on the same offers.
const MOSTLY_PAID: f64 = 0.6;
/// After this many kicks for each site, more would only repeat them.
const KICKS_PER_SITE: u32 = 30;
/// Judging a site is quick, so this many go by between two looks at the stop.
const SITES_PER_POLL: usize = 256;

/// A set of open sites that knows what each move would gain.
pub(crate) struct LocalSearch<'a> {
    table: &'a Table,
    /// The clients that list each site.
    columns: Vec<Vec<Link>>,
    is_open: Vec<bool>,
    /// Each client's facility, unless it pays its cap. Costs include the demand.
    served: Vec<(Option<u32>, Service)>,
    /// What the clients of each facility lose if it closes.
    losses: Vec<f64>,
    cost: f64,
    /// A gain below this could be a rounding error.
    noise: f64,
    /// The sites near a change, which may have a good move.
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// The sites flipped since the last kick began.
    journal: Vec<u32>,
    /// While a site is judged: how much of each facility's loss it would make up for.
    reliefs: Vec<f64>,
    relieved: Vec<u32>,
    /// The links looked at so far.
    work: usize,
}

impl<'a> LocalSearch<'a> {
    /// Starts with every site closed.
    pub fn new(table: &'a Table) -> Self {
        let sites = table.opening_costs.len();
        let mut lengths = vec![0; sites];
        table
            .rows
            .iter()
            .flat_map(|row| &row.links)
            .for_each(|link| lengths[link.to as usize] += 1);
        let mut columns: Vec<_> = lengths.into_iter().map(Vec::with_capacity).collect();
        for (client, row) in (0..).zip(&table.rows) {
            for link in &row.links {
                columns[link.to as usize].push(Link { cost: link.cost, to: client });
            }
        }
        let unserved = |cap| (None, Service { demand: 1.0, nearest: cap, second: cap });
        let caps: f64 = table.rows.iter().map(|row| row.cap).sum();
        Self {
            table,
            columns,
            is_open: vec![false; sites],
            served: table.rows.iter().map(|row| unserved(row.cap)).collect(),
            losses: vec![0.0; sites],
            cost: table.constant + caps,
            noise: NOISE * caps,
            queue: VecDeque::new(),
            queued: vec![false; sites],
            journal: Vec::new(),
            reliefs: vec![0.0; sites],
            relieved: Vec::new(),
            work: 0,
        }
    }

    pub fn open_sites(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.is_open).filter(|&(_, &open)| open).map(|(site, _)| site)
    }

    /// Opens sites by falling share, each if the offers that no open site has a better claim to
    /// pay most of its cost.
    pub fn round(&mut self, prices: &Prices) {
        let share = |site: u32| prices.shares[site as usize];
        let mut order: Vec<_> =
            (0..self.is_open.len() as u32).filter(|&i| share(i) > 0.0).collect();
        order.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
        for site in order {
            let offer = |link: &Link| {
                let nearest = self.served[link.to as usize].1.nearest;
                (nearest.min(prices.of_clients[link.to as usize]) - link.cost).max(0.0)
            };
            let offers: f64 = self.columns[site as usize].iter().map(offer).sum();
            if offers > MOSTLY_PAID * self.table.opening_costs[site as usize] {
                self.flip(site, false);
            }
        }
    }

    /// Opens `sites`, which are closed.
    pub fn open(&mut self, sites: impl IntoIterator<Item = u32>) {
        sites.into_iter().for_each(|site| self.flip(site, false));
    }

    /// Makes moves until none gains.
    pub fn descend(&mut self, stop: Stop) {
        loop {
            self.journal.clear();
            (0..self.is_open.len() as u32).for_each(|site| self.enqueue(site));
            self.drain(None, stop);
            if self.journal.is_empty() {
                return;
            }
        }
    }

    /// Escapes from local optima for about `work` steps, or until the cost is `enough`: forces a
    /// random site to change, repairs around it, and keeps the outcome unless it is worse.
    pub fn kick(&mut self, work: usize, enough: f64, random: &mut Pcg64, stop: Stop) {
        let sites = self.is_open.len() as u32;
        let end = self.work + work;
        for _ in 0..KICKS_PER_SITE * sites {
            if self.work >= end || self.cost <= enough || stop() {
                break;
            }
            let (before, site) = (self.cost, random.random_range(0..sites));
            self.journal.clear();
            let (_, forced) = self.best_move(site, None);
            self.make(forced);
            self.drain(Some(site), stop);
            self.enqueue(site);
            self.drain(None, stop);
            if self.cost > before + self.noise {
                for site in std::mem::take(&mut self.journal).into_iter().rev() {
                    self.flip(site, false);
                }
            }
        }
    }

    fn enqueue(&mut self, site: u32) {
        if !std::mem::replace(&mut self.queued[site as usize], true) {
            self.queue.push_back(site);
        }
    }

    /// Makes the gaining moves of queued sites, but none that changes `locked`.
    fn drain(&mut self, locked: Option<u32>, stop: Stop) {
        let (mut judged, mut stopped) = (0_usize, false);
        while let Some(site) = self.queue.pop_front() {
            self.queued[site as usize] = false;
            judged += 1;
            stopped = stopped || (judged.is_multiple_of(SITES_PER_POLL) && stop());
            if stopped || Some(site) == locked {
                continue;
            }
            let (gain, step) = self.best_move(site, locked);
            if gain > self.noise {
                self.make(step);
            }
        }
    }

    /// The best move that changes `site` and not `locked`, and its gain. It adds up the terms of
    /// [`fl_core::Savings`] for all facilities in one pass.
    fn best_move(&mut self, site: u32, locked: Option<u32>) -> (f64, Move<u32>) {
        let opening_costs = &self.table.opening_costs;
        let close_gain = |site: u32| opening_costs[site as usize] - self.losses[site as usize];
        if self.is_open[site as usize] {
            return (close_gain(site), Move::Close(site));
        }
        let mut open_gain = -opening_costs[site as usize];
        self.work += 1 + self.columns[site as usize].len();
        for &Link { cost, to } in &self.columns[site as usize] {
            let (facility, service) = self.served[to as usize];
            if cost < service.second {
                open_gain += service.open_saving(cost);
                if let Some(facility) = facility {
                    let relief = &mut self.reliefs[facility as usize];
                    if *relief == 0.0 {
                        self.relieved.push(facility);
                    }
                    *relief += service.relief(cost);
                }
            }
        }
        let mut best = (open_gain, Move::Open(site));
        for close in self.relieved.drain(..) {
            let relief = std::mem::take(&mut self.reliefs[close as usize]);
            let gain = open_gain + close_gain(close) + relief;
            if gain > best.0 && Some(close) != locked {
                best = (gain, Move::Swap { open: site, close });
            }
        }
        best
    }

    fn make(&mut self, step: Move<u32>) {
        for site in step.opens().into_iter().chain(step.closes()) {
            self.flip(site, true);
            self.journal.push(site);
        }
    }

    /// Opens or closes `site`. With `wake`, queues the sites whose moves this affects most.
    fn flip(&mut self, site: u32, wake: bool) {
        let (table, opens) = (self.table, !self.is_open[site as usize]);
        self.is_open[site as usize] = opens;
        self.cost += table.opening_costs[site as usize] * if opens { 1.0 } else { -1.0 };
        for index in 0..self.columns[site as usize].len() {
            let Link { cost, to } = self.columns[site as usize][index];
            let (old_facility, old) = self.served[to as usize];
            if cost > old.second {
                continue;
            }
            let row = &table.rows[to as usize];
            let (facility, new) = if !opens {
                let mut open = row.links.iter().filter(|link| self.is_open[link.to as usize]);
                let [first, second] = [open.next(), open.next()];
                let [nearest, second] =
                    [first, second].map(|link| link.map_or(row.cap, |l| l.cost));
                (first.map(|link| link.to), Service { nearest, second, ..old })
            } else if cost < old.nearest {
                (Some(site), Service { nearest: cost, second: old.nearest, ..old })
            } else {
                (old_facility, Service { second: cost, ..old })
            };
            if let Some(facility) = old_facility {
                self.losses[facility as usize] -= old.close_loss();
            }
            if let Some(facility) = facility {
                self.losses[facility as usize] += new.close_loss();
            }
            self.cost += new.nearest - old.nearest;
            self.served[to as usize] = (facility, new);
            if wake && new != old {
                self.work += row.links.len() / 2;
                let reach = old.nearest.max(new.nearest).next_up();
                row.below(reach).for_each(|(near, _)| self.enqueue(near as u32));
            }
        }
    }
}
