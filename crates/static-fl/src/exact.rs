//! Branch and bound on the Lagrangian bound.

use std::collections::BinaryHeap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use ordered_float::OrderedFloat;
use rayon::prelude::*;

use crate::Stop;
use crate::moves::LocalSearch;
use crate::prices::{Bound, Prices};
use crate::search::Search;
use crate::table::{Choice, Table};

/// Costs that differ by less than this share are taken to be equal.
pub(crate) const TOLERANCE: f64 = 1e-10;
/// Branches explored side by side. It is fixed, so that the result is the same on any machine.
const BATCH: usize = 8;
/// Once the waiting branches hold this many numbers, new ones are explored depth first.
const MOST_STORED: usize = 50_000_000;

/// What a trial may take, in branches times links of the table.
const TRIAL_LINKS: usize = 5_000_000;
/// Fewer branches rarely move the bound, and more would make a small problem slow.
const TRIAL_BRANCHES: RangeInclusive<usize> = 4 * BATCH..=1000;
/// Prices rise as sites are closed, so the caps of a small table start at this multiple of them.
const PRICE_HEADROOM: f64 = 2.0;
/// Sweeps of the prices between two bounds of a branch. A bound itself costs a few.
const SWEEPS: usize = 10;
/// Below that of the search, since inherited prices need only small corrections.
const STIFFNESS: f64 = 3.0;
/// A branch is split once those sweeps gain less than this share of what it lacks to be pruned.
const SLOW_PROGRESS: f64 = 0.2;
/// Where no share is fractional, this weight makes the split fall on an open site.
const OPEN_FIRST: f64 = 1e-3;

/// The solutions that agree with `choices`.
struct Branch {
    bound: f64,
    choices: Vec<Choice>,
    prices: Arc<Prices>,
}

impl Ord for Branch {
    /// The lowest bound is the greatest.
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        OrderedFloat(other.bound).cmp(&OrderedFloat(self.bound))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

/// Closes the gap of `search`, unless told to stop or the table has no room for the links needed.
pub(crate) fn close_gap(search: &mut Search) {
    branch_and_bound(search, 0.5 * TOLERANCE, usize::MAX);
}

/// Tries to narrow the gap of `search` to `gap`, with a fixed amount of work.
pub(crate) fn narrow_gap(search: &mut Search, gap: f64) {
    let branches = (TRIAL_LINKS / (1 + search.table.links())).min(*TRIAL_BRANCHES.end());
    if TRIAL_BRANCHES.contains(&branches) {
        branch_and_bound(search, gap, branches);
    }
}

fn branch_and_bound(search: &mut Search, gap: f64, mut branches: usize) {
    let stop = search.stop;
    while !search.best.within(gap) && branches > 0 && !stop() {
        if search.table.links() < TRIAL_LINKS {
            let prices = &search.prices.of_clients;
            search.table.widen(search.space, stop, |client, _| PRICE_HEADROOM * prices[client]);
        }
        let goal = Goal { ceiling: search.best.cost, gap, whole: search.table.make_whole() };
        let (found, bound) = optimise(&search.table, &search.prices, goal, &mut branches, stop);
        search.best.bound = search.best.bound.max(bound);
        // An optimum of the table in which clients pay caps is not yet one of the problem.
        if !found.is_some_and(|open| search.offer(open)) {
            return;
        }
    }
}

/// Which solutions are still sought.
#[derive(Clone, Copy)]
struct Goal {
    /// The cost of the best one known.
    ceiling: f64,
    /// The share by which a solution must be better to matter.
    gap: f64,
    /// Whether every cost is a whole number.
    whole: bool,
}

impl Goal {
    /// Whether a branch with this bound can hold one.
    fn allows(self, bound: f64) -> bool {
        let least = if self.whole { bound.max((bound * (1.0 - TOLERANCE)).ceil()) } else { bound };
        least < self.proven()
    }

    /// The lower bound once no branch is left.
    fn proven(self) -> f64 {
        self.ceiling / (1.0 + self.gap)
    }

    /// Fixes the sites whose other choice would alone lift the bound too high.
    fn fix_sites(self, bound: &Bound, mut decide: impl FnMut(usize, Choice)) {
        for (site, &slack) in bound.slacks.iter().enumerate() {
            if !self.allows(bound.value + slack.abs()) {
                decide(site, if slack < 0.0 { Choice::Open } else { Choice::Closed });
            }
        }
    }
}

/// The cheapest solution of `whole` that was found below the ceiling, and a lower bound. Counts
/// down `branches`, and ends at 0.
fn optimise(
    whole: &Table,
    prices: &Prices,
    mut goal: Goal,
    branches: &mut usize,
    stop: Stop,
) -> (Option<Vec<u32>>, f64) {
    let mut fixed = vec![Choice::Undecided; whole.opening_costs.len()];
    let bound = prices.bound(whole, stop);
    goal.fix_sites(&bound, |site, choice| fixed[site] = choice);
    let root = whole.part(&fixed);
    let most_waiting = MOST_STORED / (1 + root.sites.len() + root.clients.len());
    let mut waiting = BinaryHeap::from([Branch {
        bound: bound.value,
        choices: vec![Choice::Undecided; root.sites.len()],
        prices: Arc::new(prices.within(&root)),
    }]);
    let (mut deep, mut best) = (Vec::new(), None);
    while *branches > 0 && !stop() {
        let next = std::iter::from_fn(|| deep.pop().or_else(|| waiting.pop()));
        let batch: Vec<_> = next.filter(|branch| goal.allows(branch.bound)).take(BATCH).collect();
        *branches = branches.saturating_sub(batch.len());
        if batch.is_empty() {
            break;
        }
        let explored = batch.into_par_iter().map(|branch| explore(&root.table, branch, goal, stop));
        for (found, children) in explored.collect::<Vec<_>>() {
            if let Some((cost, open)) = found.filter(|&(cost, _)| cost < goal.ceiling) {
                (goal.ceiling, best) = (cost, Some(root.lift(&fixed, open)));
            }
            if waiting.len() < most_waiting {
                waiting.extend(children)
            } else {
                deep.extend(children)
            }
        }
    }
    (best, waiting.iter().chain(&deep).map(|branch| branch.bound).fold(goal.proven(), f64::min))
}

/// The cost and the sites of a solution.
type Found = Option<(f64, Vec<u32>)>;

/// Bounds a branch, looks for a solution in it, and splits it unless it is done with.
fn explore(table: &Table, branch: Branch, mut goal: Goal, stop: Stop) -> (Found, Vec<Branch>) {
    if stop() {
        return (None, vec![branch]);
    }
    let Branch { mut bound, mut choices, prices: inherited } = branch;
    let part = table.part(&choices);
    if part.clients.is_empty() {
        return (Some((part.table.constant, part.lift(&choices, []))), Vec::new());
    }
    let mut prices = inherited.within(&part);
    let proof = loop {
        prices.ascend(&part.table, SWEEPS, STIFFNESS, stop);
        let proof = prices.bound(&part.table, stop);
        let gained = proof.value - bound;
        bound = bound.max(proof.value);
        if !goal.allows(bound) {
            return (None, Vec::new());
        }
        if stop() {
            return (None, vec![Branch { bound, choices, prices: inherited }]);
        }
        if gained < SLOW_PROGRESS * (goal.proven() - bound) {
            break proof;
        }
    };
    let mut local = LocalSearch::new(&part.table);
    local.round(&prices);
    local.descend(stop);
    let open = part.lift(&choices, local.open_sites());
    let cost = table.cost(&open).0;
    goal.ceiling = goal.ceiling.min(cost);
    goal.fix_sites(&proof, |site, choice| choices[part.sites[site] as usize] = choice);

    let fractionality = |&site: &usize| {
        let share = prices.shares[site];
        let fractionality = share.min(1.0 - share).max(0.0) + OPEN_FIRST * share;
        OrderedFloat(fractionality * part.table.opening_costs[site])
    };
    let undecided = |&site: &usize| choices[part.sites[site] as usize] == Choice::Undecided;
    let split = (0..part.sites.len()).filter(undecided).max_by_key(fractionality);
    let mut passed_on = Arc::unwrap_or_clone(inherited);
    passed_on.adopt(&part, &prices);
    let prices = Arc::new(passed_on);
    let Some(site) = split else {
        return (Some((cost, open)), vec![Branch { bound, choices, prices }]);
    };
    let child = |(choice, penalty): (Choice, f64)| {
        let mut choices = choices.clone();
        choices[part.sites[site] as usize] = choice;
        Branch { bound: bound.max(proof.value + penalty), choices, prices: Arc::clone(&prices) }
    };
    let slack = proof.slacks[site];
    let children = [(Choice::Closed, (-slack).max(0.0)), (Choice::Open, slack.max(0.0))].map(child);
    (Some((cost, open)), children.into())
}
