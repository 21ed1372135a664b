//! Pursues the goals in their order: the demand served, the objective, and then the cost.

mod tighten;

use fl_core::{Allocation, Count, Objective, SiteRule};
use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::answer::{Answer, compare};
use super::bound::{Pace, Prices, fewest_facilities, least_unserved};
use super::branch::branch_and_bound;
use super::rounds::{ROUGH, Rounds};
use super::start::first_answer;
use super::table::{Scales, Table, WORTH};
use super::task::{Facts, Goal, Task};
use crate::exact::TOLERANCE;
use crate::{Method, Options, Stop};

/// The ways that `search` may look at in branch and bound, which proves small problems.
const TRIAL_WORK: usize = 60_000_000;
/// With more ways than this, that would not get past a few branches.
const TRIAL_WAYS: usize = 12_000;
/// A long attempt to serve everyone looks at this many ways for each pair of a client and a site,
/// up to the second, or at the third for each client if that is more.
const ATTEMPT_WORK: [f64; 3] = [2000.0, 2e8, 1e4];
/// A short one takes this share of that.
const SHORT: f64 = 0.1;
/// A search whose answer is only a start aims at this many times the target gap.
const FIRST_CHANCE: f64 = 30.0;
/// Prices that only have to tell whether a task can be solved.
const VERDICT: Pace = Pace { steps: 240, last: 0.01, ..ROUGH };

/// The best answer, and a bound on each goal among the answers that do as well on those before.
pub(super) struct Outcome {
    pub answer: Answer,
    pub least_unserved: f64,
    pub least_objective: f64,
    pub least_cost: f64,
    pub count_price: f64,
}

struct Pursuit<'a> {
    /// The problem's own limits, with the allowance of the best answer.
    task: Task<'a>,
    options: &'a Options,
    best: Answer,
    random: Pcg64,
}

/// The task of serving everyone at the least cost, within the problem's own limits.
fn own_task<'a>(facts: &'a Facts, stop: Stop<'a>) -> Task<'a> {
    let limits = facts.problem.limits();
    let (fewest, most) = limits.count.map_or((0, usize::MAX), Count::bounds);
    let (range, most) = (limits.range.unwrap_or(f64::INFINITY), most.min(facts.sites()));
    Task { facts, goal: Goal::Cost, range, fewest, most, allowance: 0.0, stop }
}

/// Prices a table around a solution from elsewhere, with its unserved demand as the allowance.
pub(super) fn bound_for(facts: &Facts, allocation: &Allocation) -> f64 {
    let (problem, space) = (facts.problem, &facts.space);
    let lost = space.clients.iter().zip(&space.demands);
    let lost = lost.filter(|(client, _)| allocation.assignment[client.index()].is_none());
    let task =
        Task { allowance: lost.fold(0.0, |sum, it| sum + it.1), ..own_task(facts, &|| false) };
    let is_open =
        |site: &u32| allocation.facilities.binary_search(&space.sites[*site as usize]).is_ok();
    let open: Vec<_> = (0..space.sites.len() as u32).filter(is_open).collect();
    let forced = problem.sites_under(SiteRule::Forced);
    let forced_cost = forced.fold(0.0, |sum, site| sum + problem.opening_costs()[site.index()]);
    if open.is_empty() || space.clients.is_empty() {
        return forced_cost;
    }
    let cost = problem.cost(allocation).total();
    let task = Task { fewest: task.fewest.max(fewest_facilities(&task).min(open.len())), ..task };
    let answer = Answer {
        cost: cost - forced_cost,
        unserved: task.allowance,
        ..Answer::new(&task, open, None)
    };
    let random = &mut Pcg64::seed_from_u64(0);
    (Rounds::new(task, answer, random).quick_bound() + forced_cost).min(cost)
}

pub(super) fn pursue(facts: &Facts, options: &Options, stop: Stop) -> Outcome {
    let (limits, task) = (facts.problem.limits(), own_task(facts, stop));
    let Task { fewest, most, .. } = task;
    let mut random = Pcg64::seed_from_u64(options.seed);
    let best = first_answer(&task, &mut random);
    let mut pursuit = Pursuit { task, options, best, random };
    let least_unserved = if pursuit.best.unserved > 0.0 { pursuit.serve() } else { 0.0 };
    let least_objective = match limits.objective {
        Objective::Facilities => pursuit.fewest(),
        Objective::Farthest => pursuit.nearest(),
        _ => 0.0,
    };
    let (least_cost, count_price) = loop {
        let mut task = pursuit.task_of(Goal::Cost);
        match limits.objective {
            Objective::Facilities => task.most = pursuit.best.open.len(),
            Objective::Farthest => task.range = pursuit.best.farthest,
            _ => {}
        }
        let found = pursuit.minimise(task, 0.0);
        // If more are served now, by longer ways, the bound says nothing of that answer.
        if pursuit.best.farthest <= task.range {
            break found;
        }
    };
    let answer = without_idle(&pursuit.task, pursuit.best);
    let count_price = match count_price.unwrap_or(WORTH * answer.cost / most.max(1) as f64) {
        price if price > 0.0 && limits.count.is_some() && answer.open.len() == most => price,
        price if price < 0.0 && answer.open.len() == fewest => price,
        _ => 0.0,
    };
    Outcome { answer, least_unserved, least_objective, least_cost, count_price }
}

/// Closes the facilities that cost nothing and that nobody needs.
fn without_idle(task: &Task, mut answer: Answer) -> Answer {
    if task.fewest == 0 && !task.backup {
        let mut is_needed = task.forced.clone();
        answer.served.iter().flatten().for_each(|way| is_needed[way.to as usize] = true);
        answer.open.retain(|&site| is_needed[site as usize]);
    }
    answer
}

impl<'a> Pursuit<'a> {
    /// The work of a long attempt to serve everyone.
    fn attempt_work(&self) -> f64 {
        let [per_pair, most, per_client] = ATTEMPT_WORK;
        let clients = self.task.clients() as f64;
        (per_pair * clients * self.task.sites() as f64).min(most.max(per_client * clients))
    }

    /// The task of `goal`, with the fewest facilities that the loads call for.
    fn task_of(&self, goal: Goal) -> Task<'a> {
        let needed = fewest_facilities(&self.task).min(self.best.open.len());
        Task { goal, fewest: self.task.fewest.max(needed), ..self.task }
    }

    /// Makes `found`, which is from a tighter task, the best answer. It may serve more here.
    fn adopt(&mut self, found: Answer) {
        let fuller = (found.unserved > 0.0).then(|| found.under(&self.task));
        self.best =
            fuller.filter(|it| compare(it.unserved, found.unserved).is_lt()).unwrap_or(found);
        self.task.allowance = self.best.unserved;
    }

    /// Runs the rounds of `task`, and then branches. Returns a bound that is at least `bound`, and
    /// the price of the count.
    fn minimise(&mut self, task: Task, bound: f64) -> (f64, Option<f64>) {
        let mut rounds = Rounds::new(task, self.best.clone(), &mut self.random);
        rounds.bound = bound;
        rounds.run(self.options.target_gap.max(TOLERANCE));
        let is_closed = rounds.is_within(TOLERANCE);
        let Rounds { mut best, mut bound, priced, count_price, wanted, .. } = rounds;
        if !is_closed {
            let earlier = priced.as_ref().map(|(table, prices)| (prices, table));
            bound = bound.max(self.branch(&task, &mut best, &wanted, earlier));
        }
        bound = bound.min(best.value(task.goal));
        self.adopt(best);
        (bound, count_price)
    }

    /// Branches as far as the method allows, and returns a bound.
    fn branch(
        &self,
        task: &Task,
        best: &mut Answer,
        wanted: &[f64],
        earlier: Option<(&Prices, &Table)>,
    ) -> f64 {
        let is_exact = self.options.method == Method::Exact;
        let (ways, work) =
            if is_exact { (usize::MAX, usize::MAX) } else { (TRIAL_WAYS, TRIAL_WORK) };
        if task.clients() > ways || (task.stop)() {
            return 0.0;
        }
        let mut scales = Scales::new(task, best, wanted);
        if task.goal != Goal::Cost || task.has_capacities() {
            scales.limits.fill(task.horizon());
        }
        let Some(table) = Table::whole(task, best, &scales.limits, ways) else { return 0.0 };
        branch_and_bound((task, &table), Prices::new(&table, &scales, earlier), best, work)
    }

    /// Serves as much demand as it can, and returns a bound on the rest.
    fn serve(&mut self) -> f64 {
        let (mut least, work) = (least_unserved(&self.task), self.attempt_work());
        let task = Task { goal: Goal::Unserved, allowance: least, ..self.task };
        if least > 0.0 {
            // Full facilities serve about as much wherever they are, and a search for the last bit
            // of demand takes no notice of cost. So the cheap ones get the first chance.
            let gap = self.options.target_gap;
            let mut rounds =
                Rounds::new(Task { goal: Goal::Cost, ..task }, self.best.clone(), &mut self.random);
            rounds.run(FIRST_CHANCE * gap);
            self.best = rounds.best;
            if self.best.unserved - least <= gap * (task.space.demands.iter().sum::<f64>() - least)
            {
                let (mut best, is_closed) = (self.best.clone(), task.allows(self.best.unserved));
                let bound =
                    if is_closed { least } else { self.branch(&task, &mut best, &[], None) };
                self.adopt(best);
                return bound.max(least);
            }
        }
        let mut rounds = Rounds::new(task, self.best.clone(), &mut self.random);
        rounds.reach((SHORT * work) as usize);
        if rounds.best.unserved > 0.0 && least == 0.0 && !(task.stop)() {
            rounds.price(VERDICT, false, f64::INFINITY);
            least = rounds.bound;
            if least == 0.0 {
                rounds.reach(work as usize);
            }
        }
        self.best = rounds.best;
        self.minimise(task, least).0
    }
}
