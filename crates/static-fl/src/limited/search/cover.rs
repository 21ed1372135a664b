//! A set of open sites that knows what each move would gain if every client took its nearest.

use fl_core::Move;
use smallvec::SmallVec;

use super::need::Need;
use super::set::Set;
use crate::limited::table::{Column, Row, Table};
use crate::limited::task::{NONE, Task, Way};
use crate::prices::positive;

/// Changing a client takes about as long as looking at this many.
const CHANGE_WORK: usize = 8;

/// Neighbours add to the same sums, and would wait for each other if those had only one part.
const LANES: usize = 4;

/// What a client pays now, and would if its facility closed. It is all that a move needs to know
/// where there are no backups.
#[derive(Clone, Copy)]
struct Standing {
    weight: f64,
    first: f64,
    second: f64,
    facility: u32,
}

/// How a client that needs a backup would stand if one facility closed, or [`NONE`].
#[derive(Clone, Copy, Default)]
struct Case {
    closed: u32,
    count: u32,
    nearest: f64,
    paid: f64,
}

pub(super) struct Cover<'a> {
    pub task: &'a Task<'a>,
    pub table: &'a Table,
    pub open: Set,
    /// The ways from each client to open sites, nearest first.
    pub options: Vec<SmallVec<[Way; 4]>>,
    pub needs: Vec<Need>,
    /// The clients that lack what they need.
    pub lacking: Set,
    /// The opening costs, and what the other clients pay.
    pub opening: f64,
    pub service: f64,
    /// The ways looked at so far.
    pub work: usize,
    standings: Vec<Standing>,
    /// Only with backups: each client as it is, and without each of its first two options.
    cases: Vec<[Case; 3]>,
    /// What the clients lose if each facility closes.
    losses: Vec<f64>,
    /// While a site is judged: how much of each facility's loss it would make up for.
    reliefs: Vec<[f64; LANES]>,
    relieved: Set,
}

impl<'a> Cover<'a> {
    /// Starts with every site closed.
    pub fn new(task: &'a Task<'a>, table: &'a Table, needs: Vec<Need>) -> Self {
        let (sites, clients) = (table.columns.len(), table.rows.len());
        let standing =
            |row: &Row| Standing { weight: row.weight, first: 0.0, second: 0.0, facility: NONE };
        let mut cover = Self {
            task,
            table,
            open: Set::new(sites),
            options: vec![SmallVec::new(); clients],
            needs,
            lacking: Set::new(clients),
            opening: 0.0,
            service: 0.0,
            work: 0,
            standings: table.rows.iter().map(standing).collect(),
            cases: vec![Default::default(); if task.backup { clients } else { 0 }],
            losses: vec![0.0; sites],
            reliefs: vec![[0.0; LANES]; sites],
            relieved: Set::new(sites),
        };
        (0..clients).for_each(|client| cover.enter(client));
        cover
    }

    pub fn judging_work(column: &Column) -> usize {
        CHANGE_WORK + column.ways.len()
    }

    /// What `client` pays.
    pub fn paid(&self, client: usize) -> f64 {
        self.standings[client].first
    }

    pub fn set_need(&mut self, client: usize, need: Need) {
        self.account(client, -1.0);
        self.needs[client] = need;
        self.enter(client);
    }

    pub fn may_close(&self, site: u32) -> bool {
        self.open.contains(site) && !self.table.columns[site as usize].is_forced
    }

    pub fn close_gain(&self, site: u32) -> f64 {
        self.table.columns[site as usize].opening - self.losses[site as usize]
    }

    /// What opening the closed `site` gains. Calls `swap(facility, gain)` for each facility that it
    /// shares a client with, and for `spare`, if they may close.
    pub fn judge(&mut self, site: u32, spare: u32, mut swap: impl FnMut(u32, f64)) -> f64 {
        let column = &self.table.columns[site as usize];
        self.work += Self::judging_work(column);
        let saving = if self.task.backup { self.save_with_backups(site) } else { self.save(site) };
        let gain = saving - column.opening;
        if spare != NONE {
            self.relieved.set(spare, true);
        }
        while let Some(facility) = self.relieved.pop() {
            let relief: f64 = std::mem::take(&mut self.reliefs[facility as usize]).iter().sum();
            if self.may_close(facility) {
                swap(facility, gain + self.close_gain(facility) + relief);
            }
        }
        gain
    }

    fn save(&mut self, site: u32) -> f64 {
        let (standings, reliefs, mut saving) = (&self.standings[..], &mut self.reliefs[..], 0.0);
        for (turn, way) in self.table.columns[site as usize].ways.iter().enumerate() {
            let Standing { weight, first, second, facility } = standings[way.to as usize];
            // The terms of `fl_core::Service`, without branches, which would be hard to predict.
            let cost = weight * way.distance;
            saving += positive(first - cost);
            if let Some(relief) = reliefs.get_mut(facility as usize) {
                relief[turn % LANES] += positive(second - if cost > first { cost } else { first });
                self.relieved.set(facility, true);
            }
        }
        saving
    }

    fn save_with_backups(&mut self, site: u32) -> f64 {
        let (table, mut saving) = (self.table, 0.0);
        let column = &table.columns[site as usize];
        self.work += CHANGE_WORK / 2 * column.ways.len();
        for (turn, &Way { to, distance }) in column.ways.iter().enumerate() {
            let (need, cost) = (&self.needs[to as usize], self.cost(to as usize, distance));
            let added = 1 + usize::from(to == column.own_client);
            let gain = |case: &Case| {
                let nearest = if cost < case.nearest { cost } else { case.nearest };
                case.paid - need.pays(nearest, case.count as usize + added)
            };
            let [now, after @ ..] = &self.cases[to as usize];
            let now = gain(now);
            saving += now;
            for case in after {
                if let Some(relief) = self.reliefs.get_mut(case.closed as usize) {
                    relief[turn % LANES] += gain(case) - now;
                    self.relieved.set(case.closed, true);
                }
            }
        }
        saving
    }

    /// What `client` pays at `distance`, which is infinite beyond the range.
    #[inline]
    pub fn cost(&self, client: usize, distance: f64) -> f64 {
        if distance <= self.task.range {
            self.standings[client].weight * distance
        } else {
            f64::INFINITY
        }
    }

    /// How many of the client's first options it would miss.
    #[inline]
    fn decisive(&self, client: usize) -> usize {
        let options = self.options[client].len();
        if self.task.backup && options <= 2 { options } else { options.min(1) }
    }

    /// The client's cheapest way and its count of facilities, without one of its options. Being a
    /// facility counts as two.
    #[inline]
    fn without(&self, client: usize, left_out: Option<usize>) -> (f64, usize) {
        let options = &self.options[client];
        let nearest = options.get(usize::from(left_out == Some(0)));
        let cost = nearest.map_or(f64::INFINITY, |way| self.cost(client, way.distance));
        let is_own = nearest.is_some_and(|way| way.to == self.table.rows[client].own_column);
        (cost, options.len() - usize::from(left_out.is_some()) + usize::from(is_own))
    }

    pub fn make(&mut self, step: Move<u32>) {
        step.opens().into_iter().chain(step.closes()).for_each(|site| self.flip(site));
    }

    /// Opens or closes `site`.
    pub fn flip(&mut self, site: u32) {
        let (column, opens) = (&self.table.columns[site as usize], !self.open.contains(site));
        self.open.set(site, opens);
        self.opening += if opens { column.opening } else { -column.opening };
        self.work += CHANGE_WORK * column.ways.len();
        for &Way { to, distance } in &column.ways {
            let (client, options) = (to as usize, &self.options[to as usize]);
            let at = match opens {
                true if to == column.own_client => 0,
                true => options.iter().take_while(|way| way.distance <= distance).count(),
                false => options.iter().take_while(|way| way.to != site).count(),
            };
            let matters = at < 2 + usize::from(self.task.backup);
            if matters {
                self.account(client, -1.0);
            }
            if opens {
                self.options[client].insert(at, Way { to: site, distance });
            } else {
                self.options[client].remove(at);
            }
            if matters {
                self.enter(client);
            }
        }
    }

    /// Works out the client's standing, and adds it to the sums.
    fn enter(&mut self, client: usize) {
        let (need, options) = (self.needs[client], &self.options[client]);
        let pays = |(nearest, count)| need.pays(nearest, count);
        let now = self.without(client, None);
        let second = if options.is_empty() { now } else { self.without(client, Some(0)) };
        let facility = options.first().map_or(NONE, |way| way.to);
        let standing = &mut self.standings[client];
        *standing = Standing { first: pays(now), second: pays(second), facility, ..*standing };
        self.lacking.set(client as u32, need.facilities > 0 && !need.is_met(now.0, now.1));
        if self.task.backup {
            let case = |closed, (nearest, count): (f64, usize)| Case {
                closed,
                count: count as u32,
                nearest,
                paid: need.pays(nearest, count),
            };
            // A case that changes nothing spares a move a branch that is hard to predict.
            let last = match self.decisive(client) {
                2 => case(options[1].to, self.without(client, Some(1))),
                _ => case(facility, now),
            };
            self.cases[client] = [case(NONE, now), case(facility, second), last];
        }
        self.account(client, 1.0);
    }

    #[inline]
    fn account(&mut self, client: usize, sign: f64) {
        let Standing { first, second, facility, .. } = self.standings[client];
        if !self.lacking.contains(client as u32) {
            self.service += sign * first;
        }
        if facility != NONE {
            self.losses[facility as usize] += sign * (second - first);
        }
        if self.decisive(client) == 2 {
            let Case { closed, paid, .. } = self.cases[client][2];
            self.losses[closed as usize] += sign * (paid - first);
        }
    }
}
