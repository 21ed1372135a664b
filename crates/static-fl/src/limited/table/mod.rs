//! The sparse form of a task, on which prices and moves are worked out.
//!
//! Each client lists the sites up to its own limit. Where a facility has very many clients, only
//! some sites are listed at a time, so that a table never grows with the square of the input.

mod paths;
mod reach;
mod scales;
mod thin;

use rand_pcg::Pcg64;
use rayon::prelude::*;

pub(super) use self::reach::{Found, Reach};
pub(super) use self::scales::{Scales, WORTH};
pub(super) use self::thin::{Wishes, spread_draws};
use super::answer::Answer;
use super::task::{Goal, NONE, Task, Way};

/// A table of all sites may have so many ways for each client, and so many in any case. Beyond
/// that it is thinned to the second size.
const FINE: [(usize, usize); 2] = [(160, 600_000), (50, 400_000)];
/// The same where a rough table will do.
const ROUGH: [(usize, usize); 2] = [(50, 100_000), (25, 50_000)];
/// No table has many more ways than this, of 16 bytes each.
const MOST_WAYS: usize = 60_000_000;
/// A price takes as long to move as this many ways take to look at, and a share half as long.
const ROW_WORK: usize = 14;
/// Fewer columns than this are not worth handing to another thread.
const COLUMNS_PER_TASK: usize = 16;

/// One site of a table.
pub(super) struct Column {
    /// Its number in the task.
    pub site: u32,
    pub opening: f64,
    pub is_forced: bool,
    pub own_client: u32,
    /// What it can carry beside its own load.
    pub room: f64,
    pub ways: Box<[Way]>,
    /// How many of the first ways are within the range. By the others it is only a backup.
    serving: usize,
}

impl Column {
    /// The ways by which it can serve.
    pub fn serving(&self) -> &[Way] {
        &self.ways[..self.serving]
    }
}

/// One client of a table.
pub(super) struct Row {
    pub weight: f64,
    pub limit: f64,
    /// Whether no site beyond the limit can serve it in a better answer.
    pub is_complete: bool,
    /// The column that it is.
    pub own_column: u32,
    pub columns: Vec<u32>,
}

pub(super) struct Table {
    /// By rising site.
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub ways: usize,
    /// Whether it has every site, and every way within the limits.
    pub is_whole: bool,
}

impl Table {
    /// A table for improving on `answer`. Takes time about linear in its size.
    pub fn new(
        task: &Task,
        (answer, scales): (&Answer, &Scales),
        wishes: Wishes,
        random: &mut Pcg64,
    ) -> Self {
        let size =
            |(each, least): (usize, usize)| (each * task.clients()).clamp(least, MOST_WAYS) as f64;
        let limits = useful_limits(task, answer, &scales.limits);
        let reach = Reach::new(task, &limits);
        let mut sites: Vec<_> = (0..task.sites() as u32).collect();
        let (ways, mut kept) = (reach.ways_of(&sites), 1.0);
        let [whole, thinned] = if wishes.is_rough { ROUGH } else { FINE }.map(size);
        if ways > whole {
            let count = (sites.len() as f64 * thinned / ways) as usize;
            sites = thin::thin(task, (answer, scales), (count, wishes), random);
            kept = size(FINE[0]) / reach.ways_of(&sites);
        }
        Self::of_sites(task, answer, (&reach, &limits), &sites, kept)
    }

    /// The table of all sites, unless it would have more than `most` ways.
    pub fn whole(task: &Task, answer: &Answer, limits: &[f64], most: usize) -> Option<Self> {
        let limits = useful_limits(task, answer, limits);
        let (reach, sites) = (Reach::new(task, &limits), Vec::from_iter(0..task.sites() as u32));
        let fits = reach.ways_of(&sites) <= most.min(MOST_WAYS) as f64;
        fits.then(|| Self::of_sites(task, answer, (&reach, &limits), &sites, 1.0))
    }

    /// Keeps the share `kept` of the ways. That is below 1 only if even the facilities have too
    /// many, as when most nodes coincide.
    fn of_sites(
        task: &Task,
        answer: &Answer,
        (reach, limits): (&Reach, &[f64]),
        sites: &[u32],
        kept: f64,
    ) -> Self {
        let column = |found: &mut Found, &site: &u32| {
            let (at, own_client) = (site as usize, task.own_client[site as usize]);
            reach.clients_of(at, found);
            let is_kept = |way: &Way| {
                let mixed = (way.to ^ site.wrapping_mul(0x85EB_CA6B)).wrapping_mul(0x9E37_79B9);
                way.to == own_client || f64::from(mixed) <= kept * f64::from(u32::MAX)
            };
            let room = task.room(at);
            let fits = |way: &Way| way.to == own_client || task.loads[way.to as usize] <= room;
            // A site without room for a client can still be its backup.
            found.ways.retain(|way| is_kept(way) && (task.backup || fits(way)));
            let (opening, is_forced) = (task.opening(at), task.forced[at]);
            let serving = task.serving_first(&mut found.ways);
            Column {
                site,
                serving,
                opening,
                is_forced,
                own_client,
                room,
                ways: found.ways[..].into(),
            }
        };
        let columns: Vec<_> = sites
            .par_iter()
            .with_min_len(COLUMNS_PER_TASK)
            .map_init(Found::default, column)
            .collect();
        let mut lengths = vec![0; limits.len()];
        columns
            .iter()
            .flat_map(|column| &column.ways)
            .for_each(|way| lengths[way.to as usize] += 1);
        let row = |(client, (&limit, length)): (usize, (&f64, usize))| Row {
            weight: task.weight(client),
            limit,
            is_complete: limit >= task.horizon()
                || limit >= useful_limit(task, answer, client)
                || length == task.sites(),
            own_column: NONE,
            columns: Vec::with_capacity(length),
        };
        let ways = lengths.iter().sum();
        let mut rows: Vec<_> = limits.iter().zip(lengths).enumerate().map(row).collect();
        for (number, column) in (0..).zip(&columns) {
            column.ways.iter().for_each(|way| rows[way.to as usize].columns.push(number));
            if let Some(row) = rows.get_mut(column.own_client as usize) {
                row.own_column = number;
            }
        }
        Self { columns, rows, ways, is_whole: sites.len() == task.sites() && kept >= 1.0 }
    }

    /// The work of one step of the prices, in looks at a way.
    pub fn step_work(&self) -> usize {
        self.ways + ROW_WORK * (self.rows.len() + self.columns.len().min(self.ways) / 2 + 1)
    }

    /// Whether a bound on the table is one on the task.
    pub fn proves(&self, task: &Task) -> bool {
        self.is_whole && (task.goal == Goal::Cost || self.rows.iter().all(|row| row.is_complete))
    }

    /// The column of `site`, if it is listed.
    pub fn column_of(&self, site: u32) -> Option<u32> {
        self.columns.binary_search_by_key(&site, |column| column.site).ok().map(|at| at as u32)
    }

    /// The columns of the facilities of `answer`, which a table has if it was built around that.
    pub fn columns_of(&self, answer: &Answer) -> Vec<u32> {
        answer.open.iter().filter_map(|&site| self.column_of(site)).collect()
    }

    /// The answer in which the columns `open` serve, under capacities by the ways `packed`.
    pub fn answer(&self, task: &Task, open: &[u32], packed: Option<&[Way]>) -> Answer {
        let site = |column: u32| self.columns.get(column as usize).map(|column| column.site);
        let lift = |way: &Way| Some(Way { to: site(way.to)?, ..*way });
        let packed: Option<Vec<_>> = packed.map(|ways| ways.iter().map(lift).collect());
        Answer::new(task, open.iter().filter_map(|&it| site(it)).collect(), packed.as_deref())
    }
}

fn useful_limits(task: &Task, answer: &Answer, limits: &[f64]) -> Vec<f64> {
    let useful = |(client, limit): (usize, &f64)| limit.min(useful_limit(task, answer, client));
    limits.iter().enumerate().map(useful).collect()
}

/// No longer way is in an answer that is cheaper than this one. A huge distance that stands for
/// "no way" would otherwise swamp the sums.
fn useful_limit(task: &Task, answer: &Answer, client: usize) -> f64 {
    let applies = task.goal == Goal::Cost && task.allows(answer.unserved) && !task.backup;
    if applies { 2.0 * answer.cost / task.weight(client) } else { f64::INFINITY }
}
