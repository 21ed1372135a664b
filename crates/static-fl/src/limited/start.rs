//! A first answer, from cells that are split until everyone is served and no split pays.

use fl_core::Objective;
use rand::RngExt;
use rand_pcg::Pcg64;
use rustc_hash::FxHashMap;

use super::answer::Answer;
use super::task::{NONE, Task};

/// In the plane a split saves about this share of a cell's service cost.
const SPLIT_SAVING: f64 = 0.35;
/// The members that are drawn before a cell is taken to have no better site.
const DRAWS: usize = 3;
/// After this many rounds, twice as many sites open for the unserved of a cell.
const ROUNDS_TO_DOUBLE: usize = 12;

/// The sites that have been picked so far, and the search for a good next one.
pub(super) struct Picker<'a> {
    task: &'a Task<'a>,
    is_picked: Vec<bool>,
    pub picked: Vec<u32>,
    least_cost: f64,
}

impl<'a> Picker<'a> {
    /// Starts with the forced sites.
    pub fn new(task: &'a Task<'a>) -> Self {
        let free = (0..task.sites()).filter(|&site| !task.forced[site]);
        let least_cost = free.map(|site| task.space.opening_costs[site]).fold(f64::MAX, f64::min);
        let picked = (0..task.sites() as u32).filter(|&site| task.forced[site as usize]).collect();
        Self { task, is_picked: task.forced.clone(), picked, least_cost }
    }

    pub fn pick(&mut self, site: u32) {
        if !std::mem::replace(&mut self.is_picked[site as usize], true) {
            self.picked.push(site);
        }
    }

    /// The new site, nearer than `limit`, that would serve `demand` at `client` most cheaply.
    pub fn best_for(&self, client: usize, demand: f64, mut limit: f64) -> Option<u32> {
        let (task, mut best) = (self.task, None::<(u32, f64)>);
        let own = task.own_site[client];
        let is_cheapest = |site: u32| task.space.opening_costs[site as usize] <= self.least_cost;
        if own != NONE && !self.is_picked[own as usize] && is_cheapest(own) {
            return Some(own);
        }
        limit = limit.min(task.range.next_up());
        task.space.sites_near(client, limit, |site, distance| {
            let at = site as usize;
            let fits = site == own || task.loads[client] <= task.room(at);
            let total = (task.space.opening_costs[at] - self.least_cost) / demand + distance;
            if fits && !self.is_picked[at] && best.is_none_or(|best| total < best.1) {
                (best, limit) = (Some((site, total)), limit.min(total));
            }
            limit
        });
        best.map(|(site, _)| site)
    }
}

/// Serves everyone if the count allows it and the capacities are not tight. Each round takes
/// O(n log n), and there are typically O(log n).
pub(super) fn first_answer(task: &Task, random: &mut Pcg64) -> Answer {
    let (mut picker, growing) = (Picker::new(task), &Task { fewest: 0, ..*task });
    let (mut is_hopeless, mut rounds) = (vec![false; task.clients()], 0);
    loop {
        let (answer, before) =
            (Answer::new(growing, picker.picked.clone(), None), picker.picked.len());
        if answer.unserved > 0.0 {
            let boost = ((rounds / ROUNDS_TO_DOUBLE) as f64).exp2();
            open_for_unserved(&answer, boost, &mut is_hopeless, &mut picker, random);
        }
        if picker.picked.len() == before && (before < task.fewest || !(task.stop)()) {
            split_cells(&answer, &mut picker, random);
        }
        if picker.picked.len() == before {
            return if before < task.fewest { answer.under(task) } else { answer };
        }
        rounds += 1;
    }
}

/// The clients by cell, with the sum of their `sizes`, largest first.
fn by_size(members: impl Iterator<Item = (u32, usize, f64)>) -> Vec<(u32, Vec<usize>, f64)> {
    let mut cells = FxHashMap::<_, (Vec<_>, f64)>::default();
    for (site, client, size) in members {
        let cell = cells.entry(site).or_default();
        cell.0.push(client);
        cell.1 += size;
    }
    let mut cells: Vec<_> = cells.into_iter().map(|(site, it)| (site, it.0, it.1)).collect();
    cells.sort_by(|a, b| b.2.total_cmp(&a.2).then(a.0.cmp(&b.0)));
    cells
}

fn open_for_unserved(
    answer: &Answer,
    boost: f64,
    is_hopeless: &mut [bool],
    picker: &mut Picker,
    random: &mut Pcg64,
) {
    let (task, nearest) = (picker.task, picker.task.nearest(&answer.open, false));
    let unserved =
        (0..task.clients()).filter(|&it| answer.served[it].is_none() && !is_hopeless[it]);
    let cell_of = |client: usize| nearest[client][0].map_or(NONE, |way| way.to);
    let cells = by_size(unserved.map(|it| (cell_of(it), it, task.space.demands[it])));
    for (site, mut members, demand) in cells {
        let mut wanted = boost * if site == NONE { 1 + answer.open.len() / 2 } else { 1 } as f64;
        let load: f64 = members.iter().map(|&client| task.loads[client]).sum();
        let mut missing_room = if site == NONE || !task.has_capacities() { 0.0 } else { load };
        // One site is for a part of a large cell, and should not be chosen as if for all of it.
        let demand = demand / (members.len() as f64).sqrt();
        while (wanted > 0.0 || missing_room > 0.5 * load)
            && !members.is_empty()
            && picker.picked.len() < task.most
        {
            let client = members.swap_remove(random.random_range(0..members.len()));
            match picker.best_for(client, demand, f64::INFINITY) {
                Some(site) => {
                    picker.pick(site);
                    wanted -= 1.0;
                    missing_room -= task.capacity(site as usize);
                }
                None => is_hopeless[client] = true,
            }
        }
    }
}

/// Opens a site in each of the dearer half of the cells in which that seems to pay.
fn split_cells(answer: &Answer, picker: &mut Picker, random: &mut Pcg64) {
    let (task, objective) = (picker.task, picker.task.problem.limits().objective);
    // Under capacities, the answer's own ways can be far longer than a search will leave them.
    let nearest = task.nearest(&answer.open, false);
    let distance = |client: usize| nearest[client][0].map_or(0.0, |way| way.distance);
    let paid = |client: usize| task.space.demands[client] * distance(client);
    let paying = (0..task.clients()).filter(|&client| paid(client) > 0.0);
    let cells = by_size(paying.filter_map(|it| Some((nearest[it][0]?.to, it, paid(it)))));
    let most = task.most.min(answer.open.len() + cells.len().div_ceil(2));
    for (_, members, service) in cells {
        let demand = SPLIT_SAVING * members.iter().map(|&it| task.space.demands[it]).sum::<f64>();
        let draw = |_| {
            let mut left = random.random::<f64>() * service;
            let drawn = members.iter().find(|&&client| {
                left -= paid(client);
                left <= 0.0
            });
            let client = *drawn.unwrap_or(&members[0]);
            picker.best_for(client, demand, distance(client))
        };
        if picker.picked.len() >= most {
            break;
        } else if let Some(site) = (0..DRAWS).find_map(draw) {
            let pays = match objective {
                Objective::Cost => task.space.opening_costs[site as usize] < SPLIT_SAVING * service,
                other => other == Objective::Farthest,
            };
            if pays || picker.picked.len() < task.fewest {
                picker.pick(site);
            }
        }
    }
}
