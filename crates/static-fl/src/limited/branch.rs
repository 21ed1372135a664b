//! Branch and bound on the Lagrangian bound: first on the sites, then under capacities on who
//! serves whom.

use std::sync::Arc;

use super::answer::Answer;
use super::bound::{Decisions, Pace, Prices, Proof};
use super::table::Table;
use super::task::{Goal, NOWHERE, Task, Way};
use crate::exact::TOLERANCE;
use crate::table::Choice;

/// Inherited prices need only small corrections.
const PACE: Pace = Pace { steps: 48, first: 0.06, last: 0.01 };
/// A branch is split once so many steps gain less than this share of what it lacks to be pruned.
const SLOW_PROGRESS: f64 = 0.25;
/// Working out an answer takes about as long as this many steps.
const LEAF_STEPS: usize = 5;
/// A bound is taken to prove a whole number once it is this far above the one before.
pub(super) const WHOLE_MARGIN: f64 = 1e-6;
/// Where no share is fractional, this weight makes the split fall on an open site.
const OPEN_FIRST: f64 = 1e-3;

/// The answers that agree with some decisions.
#[derive(Clone)]
struct Branch {
    bound: f64,
    decisions: Decisions,
    /// The way of each client that is placed.
    ways: Vec<Way>,
    prices: Arc<Prices>,
}

struct Tree<'a> {
    task: &'a Task<'a>,
    table: &'a Table,
    best: &'a mut Answer,
    /// Whether the goal's value is a whole number in every answer.
    is_whole: bool,
    /// Whether any answer within the allowance will do.
    is_decision: bool,
    /// The ways that may still be looked at.
    work: usize,
}

/// Improves `best` until it is optimal or `work` is spent, and returns a bound on the goal. The
/// table must be whole, and but for the cost without capacities, its rows complete.
///
/// If `best` is not within the allowance, and the goal is another, it looks for any answer that is.
/// The bound is then infinite if there is none.
pub(super) fn branch_and_bound(
    (task, table): (&Task, &Table),
    prices: Prices,
    best: &mut Answer,
    work: usize,
) -> f64 {
    let is_decision = task.goal != Goal::Unserved && !task.allows(best.unserved);
    let mut tree = Tree { task, table, best, is_whole: is_whole(task, table), is_decision, work };
    let (decisions, ways) = (Decisions::none(task, table), vec![NOWHERE; table.rows.len()]);
    let mut stack = vec![Branch { bound: 0.0, decisions, ways, prices: Arc::new(prices) }];
    while tree.work > 0 && !(task.stop)() && !(is_decision && task.allows(tree.best.unserved)) {
        let Some(branch) = stack.pop() else { break };
        if branch.bound < tree.ceiling() {
            tree.explore(branch, &mut stack);
        }
    }
    let found = if task.allows(tree.best.unserved) || !is_decision {
        tree.best.value(task.goal)
    } else {
        f64::INFINITY
    };
    let open = stack.iter().map(|branch| branch.bound).filter(|&bound| bound < tree.ceiling());
    open.fold(found, f64::min)
}

fn is_whole(task: &Task, table: &Table) -> bool {
    let whole = |value: f64| value.fract() == 0.0;
    let way_is_whole = |way: &Way| whole(table.rows[way.to as usize].weight * way.distance);
    match task.goal {
        Goal::Unserved => task.space.demands.iter().copied().all(whole),
        _ => {
            table.rows.iter().all(|row| row.is_complete)
                && table
                    .columns
                    .iter()
                    .all(|it| whole(it.opening) && it.ways.iter().all(way_is_whole))
        }
    }
}

impl Tree<'_> {
    /// A branch whose bound reaches this has no better answer.
    fn ceiling(&self) -> f64 {
        let value = if self.is_decision {
            self.task.most as f64 + 1.0
        } else {
            self.best.value(self.task.goal)
        };
        let least_gain = 0.5 * TOLERANCE * value;
        value - if self.is_whole { least_gain.max(1.0 - WHOLE_MARGIN) } else { least_gain }
    }

    /// Counts the work of so many steps of the prices.
    fn spend(&mut self, steps: usize) {
        self.work = self.work.saturating_sub(steps * self.table.step_work());
    }

    fn explore(&mut self, mut branch: Branch, stack: &mut Vec<Branch>) {
        let (task, table) = (self.task, self.table);
        if !branch.decisions.sites.contains(&Choice::Undecided) {
            let is_last = !task.has_capacities() || self.place_facilities(&mut branch);
            if is_last {
                return self.offer(&branch);
            } else if branch.decisions.allowance < 0.0 {
                return;
            }
        }
        let mut prices = Prices::clone(&branch.prices);
        let proof = loop {
            let proof = prices.ascend((task, table), &branch.decisions, PACE, self.ceiling());
            self.spend(PACE.steps);
            let gained = proof.value - branch.bound;
            branch.bound = branch.bound.max(proof.value);
            if branch.bound >= self.ceiling() {
                return;
            } else if gained < SLOW_PROGRESS * (self.ceiling() - branch.bound) || self.work == 0 {
                break proof;
            }
        };
        let snapped = prices.snapped(table).ascend(
            (task, table),
            &branch.decisions,
            Pace { steps: 0, ..PACE },
            0.0,
        );
        if snapped.value >= self.ceiling() {
            return;
        }
        branch.prices = Arc::new(prices);
        if branch.decisions.sites.contains(&Choice::Undecided) {
            self.split_on_site(branch, &proof, stack);
        } else {
            self.split_on_client(branch, stack);
        }
    }

    fn offer(&mut self, branch: &Branch) {
        let open = (0..).zip(&branch.decisions.sites).filter(|it| *it.1 == Choice::Open);
        let open: Vec<_> = open.map(|(column, _)| column).collect();
        self.spend(LEAF_STEPS);
        if (self.task.fewest..=self.task.most).contains(&open.len()) {
            let answer = self.table.answer(self.task, &open, Some(&branch.ways));
            self.best.keep_better(answer, self.task.goal);
        }
    }

    fn split_on_site(&self, mut branch: Branch, proof: &Proof, stack: &mut Vec<Branch>) {
        let sites = &mut branch.decisions.sites;
        for (choice, &slack) in sites.iter_mut().zip(&proof.slacks) {
            if *choice == Choice::Undecided && proof.value + slack.abs() >= self.ceiling() {
                *choice = if slack < 0.0 { Choice::Open } else { Choice::Closed };
            }
        }
        let is_full = sites.iter().filter(|&&it| it == Choice::Open).count() >= self.task.most;
        for choice in sites.iter_mut().filter(|it| is_full && **it == Choice::Undecided) {
            *choice = Choice::Closed;
        }
        let shares = &branch.prices.shares;
        let doubt =
            |&at: &usize| shares[at].open.min(1.0 - shares[at].open) + OPEN_FIRST * shares[at].open;
        let undecided = (0..sites.len()).filter(|&at| sites[at] == Choice::Undecided);
        let Some(site) = undecided.max_by(|a, b| doubt(a).total_cmp(&doubt(b))) else {
            return stack.push(branch);
        };
        let slack = proof.slacks[site];
        for (choice, rise) in [(Choice::Closed, -slack), (Choice::Open, slack)] {
            let mut child = branch.clone();
            child.decisions.sites[site] = choice;
            child.bound = child.bound.max(proof.value + rise.max(0.0));
            stack.push(child);
        }
    }

    /// The ways from `client` to the open sites.
    fn options(&self, decisions: &Decisions, client: usize) -> Vec<Way> {
        let open = self.table.rows[client]
            .columns
            .iter()
            .filter(|&&at| decisions.sites[at as usize] == Choice::Open);
        let way = |&to: &u32| {
            let found = self.table.columns[to as usize]
                .serving()
                .iter()
                .find(|way| way.to as usize == client);
            found.map(|way| Way { to, ..*way })
        };
        open.filter_map(way).collect()
    }

    /// Places the facilities themselves, and those that cannot be served. Returns whether everyone
    /// is placed.
    fn place_facilities(&self, branch: &mut Branch) -> bool {
        for (client, row) in self.table.rows.iter().enumerate() {
            let is_open =
                |&&at: &&u32| branch.decisions.sites.get(at as usize) == Some(&Choice::Open);
            if branch.decisions.is_placed[client] {
                continue;
            } else if is_open(&&row.own_column) {
                branch.decisions.is_placed[client] = true;
                branch.ways[client] = Way { to: row.own_column, distance: 0.0 };
            } else if row.columns.iter().filter(is_open).count() <= usize::from(self.task.backup) {
                self.place(branch, client, NOWHERE);
            }
        }
        !branch.decisions.is_placed.contains(&false)
    }

    fn place(&self, branch: &mut Branch, client: usize, way: Way) {
        let (decisions, demand) = (&mut branch.decisions, self.task.space.demands[client]);
        (decisions.is_placed[client], branch.ways[client]) = (true, way);
        if let Some(room) = decisions.rooms.get_mut(way.to as usize) {
            *room -= self.task.loads[client];
            decisions.constant += self.task.weight(client) * way.distance;
        } else if self.task.goal == Goal::Unserved {
            decisions.constant += demand;
        } else {
            decisions.allowance -= demand;
        }
    }

    /// Splits on the heaviest client that the prices do not put in exactly one facility.
    fn split_on_client(&self, branch: Branch, stack: &mut Vec<Branch>) {
        let (task, decisions) = (self.task, &branch.decisions);
        let mut supplies = vec![0.0; task.clients()];
        let open =
            branch.prices.shares.iter().zip(&decisions.sites).filter(|it| *it.1 == Choice::Open);
        for item in open.flat_map(|(share, _)| &share.taken) {
            supplies[item.client as usize] += item.share;
        }
        let rank = |&client: &usize| (supplies[client] != 1.0, task.loads[client].to_bits());
        let free = (0..task.clients()).filter(|&client| !decisions.is_placed[client]);
        let Some(client) = free.max_by_key(rank) else { return };
        let mut options = self.options(decisions, client);
        options.retain(|way| task.loads[client] <= decisions.rooms[way.to as usize]);
        options.sort_by(|a, b| { b.distance }.total_cmp(&{ a.distance }));
        let may_drop =
            task.goal == Goal::Unserved || task.space.demands[client] <= decisions.allowance;
        for way in may_drop.then_some(NOWHERE).into_iter().chain(options) {
            let mut child = branch.clone();
            self.place(&mut child, client, way);
            stack.push(child);
        }
    }
}
