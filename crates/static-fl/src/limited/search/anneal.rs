//! Simulated annealing, in which a client may go unserved for a penalty that rises while it does.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::landscape::Landscape;
use super::set::draw;
use super::state::{Snapshot, State};
use crate::limited::answer::{Answer, compare};

/// The last temperature is this share of the first.
const COOLING: f64 = 0.15;
/// After each sweep, a soft penalty grows by this factor if it is paid, and else by the second.
const RISE: f64 = 1.15;
const FALL: f64 = 0.99;
/// The most sweeps of a descent. It takes a handful, unless rounding errors make it circle.
const MOST_DESCENTS: usize = 40;
/// A descent may look at each way this often, and at so many in any case.
const DESCENT_WORK: (usize, usize) = (50, 3_000_000);
/// No move is made for a gain below this share of a site's mass.
const NOISE: f64 = 1e-9;
/// The sites near each unserved client that a sweep tries, when it is warm and in a descent.
const TRIES: [usize; 2] = [1, 8];
/// Under unequal loads, so many clients near each site are forced to move.
const KICKS: usize = 2;
/// Trying a site is quick, so this many go by between two looks at the stop.
const SITES_PER_POLL: usize = 64;

/// One run.
#[derive(Clone, Copy)]
pub(in crate::limited) struct Heat {
    /// The first temperature, as a share of a site's mass.
    pub start: f64,
    /// The ways to look at before the last descent.
    pub work: usize,
    /// The value at which to end, if the unserved demand is within the allowance.
    pub enough: f64,
    /// Whether penalties start low and rise, which suits tasks in which everyone can be served.
    pub is_soft: bool,
}

struct Run<'a> {
    landscape: &'a Landscape<'a>,
    state: State<'a>,
    /// The columns that a sweep tries, in rising order.
    sites: Vec<u32>,
    heat: Heat,
    best: Snapshot,
    /// The work done when the state was last ranked or copied at some expense.
    saved_at: usize,
}

impl Landscape<'_> {
    /// The best answer that it meets from the columns `open` on. Under capacities, clients start
    /// with their ways in `earlier`, if that has these facilities.
    pub fn anneal(
        &self,
        open: &[u32],
        earlier: Option<&Answer>,
        heat: Heat,
        random: Pcg64,
    ) -> Answer {
        let state = self.state(open, earlier, random);
        let (best, sites) = (state.snapshot(), Vec::new());
        let mut run = Run { landscape: self, state, sites, heat, best, saved_at: 0 };
        run.include(&self.core);
        if heat.work > 0 {
            run.cool();
            run.descend();
            run.include(&self.wide);
        }
        run.descend();
        run.best.answer(self.task, self.table)
    }
}

impl Run<'_> {
    /// Makes sweeps try `columns` too, and the facilities.
    fn include(&mut self, columns: &[u32]) {
        self.sites.extend(columns.iter().chain(self.state.cover.open.members()));
        self.sites.sort_unstable();
        self.sites.dedup();
    }

    fn is_done(&self) -> bool {
        let (task, (unserved, value)) = (self.landscape.task, self.best.rank);
        task.allows(unserved) && value <= self.heat.enough || (task.stop)()
    }

    /// Keeps the state if it is the best yet. Unless `now`, that takes a small share of the time.
    fn remember(&mut self, now: bool) {
        let (work, serves_all) = (self.state.cover.work, self.state.unserved().is_empty());
        let is_due = now || work >= self.saved_at + self.landscape.table.rows.len();
        let may_win =
            if self.best.rank.0 > 0.0 { is_due || serves_all } else { is_due && serves_all };
        if may_win {
            let (rank, best) = (self.state.rank(), self.best.rank);
            let is_better = compare(rank.0, best.0).then(rank.1.total_cmp(&best.1)).is_lt();
            if is_better {
                self.best = self.state.snapshot();
            }
            if is_better || !serves_all {
                self.saved_at = work;
            }
        }
    }

    fn cool(&mut self) {
        let (landscape, start, Heat { work, is_soft, .. }) =
            (self.landscape, self.state.cover.work, self.heat);
        let softened = 0..if is_soft { landscape.table.rows.len() } else { 0 };
        let (mut extras, mut raised) = (landscape.soft_extras.clone(), Vec::new());
        for client in softened.clone() {
            self.state.set_need(client as u32, landscape.need(client, extras[client]));
        }
        while self.state.cover.work < start + work && !self.is_done() {
            let progress = (self.state.cover.work - start) as f64 / work as f64;
            self.sweep(self.heat.start * COOLING.powf(progress), start + work);
            if is_soft {
                self.adapt(&mut extras, &mut raised);
            }
        }
        for client in softened {
            self.state.set_need(client as u32, landscape.firm_need(client));
        }
    }

    /// Raises the `extras` of the unserved, and lets those that are `raised` fall back.
    fn adapt(&mut self, extras: &mut [f64], raised: &mut Vec<usize>) {
        let (landscape, least) = (self.landscape, &self.landscape.soft_extras);
        for client in self.state.unserved().iter().map(|&client| client as usize) {
            raised.extend((extras[client] <= least[client]).then_some(client));
            extras[client] = (extras[client] * RISE / FALL).min(landscape.most_extra(client));
        }
        raised.retain(|&client| {
            extras[client] = (extras[client] * FALL).max(least[client]);
            self.state.set_need(client as u32, landscape.need(client, extras[client]));
            extras[client] > least[client]
        });
    }

    fn descend(&mut self) {
        let end = self.state.cover.work
            + (DESCENT_WORK.0 * self.landscape.table.ways).max(DESCENT_WORK.1);
        for _ in 0..MOST_DESCENTS {
            if !self.sweep(0.0, end) {
                break;
            }
        }
        self.remember(true);
    }

    /// Tries some sites near the unserved, and then all others, unless the work reaches `end`.
    /// Returns whether anything moved.
    fn sweep(&mut self, temperature: f64, end: usize) -> bool {
        let (rows, unserved) = (&self.landscape.table.rows, self.state.unserved().to_vec());
        let tries = TRIES[usize::from(temperature == 0.0)] * unserved.len();
        let random = &mut self.state.random;
        let near_one = |_| draw(&rows[draw(&unserved, random)? as usize].columns, random);
        let near: Vec<_> =
            (0..tries.min(self.sites.len() + SITES_PER_POLL)).filter_map(near_one).collect();
        self.state.cover.work += SITES_PER_POLL + unserved.len();
        let mut moved = false;
        for turn in 0..near.len() + self.sites.len() {
            if turn % SITES_PER_POLL == 0 && self.is_done() || self.state.cover.work >= end {
                break;
            }
            let site = near.get(turn).copied().unwrap_or_else(|| self.sites[turn - near.len()]);
            if self.try_near(site, temperature) {
                moved = true;
                self.remember(false);
            }
        }
        moved
    }

    fn try_near(&mut self, site: u32, temperature: f64) -> bool {
        let (Landscape { task, table, masses, .. }, state) = (self.landscape, &mut self.state);
        let luck = -(1.0 - state.random.random::<f64>()).ln();
        let affordable = masses[site as usize] * (temperature * luck - NOISE);
        let mut moved = state.try_site(site, affordable);
        for _ in 0..if task.has_capacities() && !task.loads_are_equal { KICKS } else { 0 } {
            let near = draw(&table.columns[site as usize].ways, &mut state.random);
            moved |= near.is_some_and(|way| state.try_client(way.to, affordable));
        }
        moved
    }
}
