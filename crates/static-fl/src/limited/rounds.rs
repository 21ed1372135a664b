//! Solves one task: prices and answers improve in turns until they nearly meet.

use fl_core::Objective;
use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::answer::Answer;
use super::bound::{Decisions, Pace, Prices, certify};
use super::search::{Heat, Landscape, merge};
use super::table::{Scales, Table, Wishes};
use super::task::{Goal, Task};

/// A backstop: the gap or the work ends nearly every search sooner.
const MOST_ROUNDS: usize = 14;
/// A limit that a price runs into grows to this multiple of it, and one that an answer does to the
/// second.
const HEADROOM: [f64; 2] = [1.3, 1.1];
/// The first round only finds the scale of things, on a rough table.
pub(super) const ROUGH: Pace = Pace { steps: 48, first: 0.25, last: 0.03 };
/// Later rounds start from good prices. Each moves them by this share of the last one's steps, down
/// to the second.
const PACE: Pace = Pace { steps: 96, first: 0.2, last: 0.03 };
const CALMING: [f64; 2] = [0.6, 0.1];
/// The steps of a dive, in the first round and in later ones.
const DIVE_STEPS: [usize; 2] = [24, 60];
/// The sweeps of annealing in the second round, without and with capacities. Each round doubles them.
const SWEEPS: [usize; 2] = [60, 600];
/// The first temperature after a dive, and that for the best answer, which has to melt a little.
const HEAT: [f64; 2] = [0.005, 0.01];
/// The search aims at this share of the target gap, as long as that is cheap.
const AMBITION: f64 = 0.3;
/// For each unit of work that it has spent, it puts up with this much more gap.
const GAP_PER_UNIT: f64 = 0.001;
/// A unit is this many looks at a way, for up to so many clients. Beyond those it grows with this
/// power of their number, so that large inputs get fewer rounds.
const UNIT: (f64, f64, f64) = (1e8, 3000.0, 0.7);
/// The search ends after this many units, but may look at this many ways in any case.
const MOST_WORK: (f64, f64) = (4.0, 1.6e9);
/// One run of annealing takes at most this share of that.
const RUN_SHARE: f64 = 0.15;
/// On a small problem it ends sooner: after this many for each pair of a client and a site.
const WORK_PER_PAIR: f64 = 40_000.0;
/// Where the cost only breaks ties, or other searches help with the goal, it gets this share.
const SIDE_EFFORT: f64 = 0.4;
/// It also ends after so many rounds without a better answer.
const PATIENCE: usize = 5;
/// Listing a way takes this many times as long as finding it.
const LISTING_WORK: f64 = 6.0;
/// The share of the sites of a thinned table that are near the facilities, once those are good.
const NEAR: f64 = 0.4;
/// Polishing goes on while a table gains this share of the value.
const POLISH_GAIN: f64 = 2e-5;

/// The best answer to a task, and a bound on its goal among answers within the allowance.
pub(super) struct Rounds<'a> {
    task: Task<'a>,
    pub best: Answer,
    pub bound: f64,
    /// The last table, with its prices.
    pub priced: Option<(Table, Prices)>,
    /// What the count adds to each opening cost, by the last prices.
    pub count_price: Option<f64>,
    /// The limit that each client has asked for.
    pub wanted: Vec<f64>,
    /// The sites that the last prices paid too much, though the table lacked them.
    overpaid: Vec<u32>,
    /// The ways looked at so far, about.
    spent: f64,
    random: &'a mut Pcg64,
}

impl<'a> Rounds<'a> {
    pub fn new(task: Task<'a>, best: Answer, random: &'a mut Pcg64) -> Self {
        let (wanted, overpaid) = (vec![0.0; task.clients()], Vec::new());
        let (bound, spent, priced, count_price) = (0.0, 0.0, None, None);
        Self { task, best, bound, priced, count_price, wanted, overpaid, spent, random }
    }

    /// Works in rounds of rising effort, until the gap is too small for the work that they take.
    pub fn run(&mut self, target_gap: f64) {
        let gap = AMBITION * target_gap;
        let unit = UNIT.0 * (self.task.clients() as f64 / UNIT.1).max(1.0).powf(UNIT.2);
        let pairs = self.task.clients() as f64 * self.task.sites() as f64;
        let most = (MOST_WORK.0 * unit).max(MOST_WORK.1).min(WORK_PER_PAIR * pairs);
        let is_main =
            self.task.goal == Goal::Cost && self.task.problem.limits().objective == Objective::Cost;
        let most = if is_main { most } else { SIDE_EFFORT * most };
        let mut last_gain = 0;
        for round in 0..MOST_ROUNDS {
            let tolerated = if round < 2 { gap } else { gap.max(GAP_PER_UNIT * self.spent / unit) };
            let is_done = |rounds: &Self| rounds.is_within(tolerated) || (rounds.task.stop)();
            if is_done(self) || round >= 2 && self.spent > most || round > last_gain + PATIENCE {
                break;
            }
            let calm = CALMING[0].powi(round as i32 - 1).max(CALMING[1]);
            let pace = Pace { first: calm * PACE.first, last: calm * PACE.last, ..PACE };
            self.price(if round == 0 { ROUGH } else { pace }, round == 0, self.value());
            if is_done(self) {
                break;
            }
            let before = (self.best.unserved, self.value());
            self.search(round, gap, (most * RUN_SHARE) as usize);
            last_gain = if (self.best.unserved, self.value()) < before { round } else { last_gain };
        }
        if self.priced.as_ref().is_some_and(|(table, _)| !table.is_whole) {
            self.polish(gap);
        }
    }

    /// The bound from the prices of the first two rounds, without their search.
    pub fn quick_bound(mut self) -> f64 {
        self.price(ROUGH, true, self.value());
        self.price(PACE, false, self.value());
        self.bound
    }

    fn value(&self) -> f64 {
        self.best.value(self.task.goal)
    }

    /// The value that is within `gap` of the bound.
    fn enough(&self, gap: f64) -> f64 {
        (1.0 + gap)
            * if self.task.goal == Goal::Facilities { self.bound.ceil() } else { self.bound }
    }

    pub fn is_within(&self, gap: f64) -> bool {
        self.value() <= self.enough(gap)
    }

    /// Builds a table around the best answer, and improves the prices on it until the bound is
    /// `enough` at most. A rough table gives no bound unless it happens to be whole.
    pub fn price(&mut self, pace: Pace, is_rough: bool, enough: f64) {
        let (task, scales) = (&self.task, Scales::new(&self.task, &self.best, &self.wanted));
        let earlier = self.priced.as_ref().map(|(table, prices)| (prices, table));
        let mut sites = Vec::new();
        if let Some((prices, table)) = earlier {
            let shared = table.columns.iter().zip(&prices.shares).filter(|it| it.1.open > 0.0);
            sites.extend(shared.map(|(column, _)| column.site));
        }
        sites.append(&mut self.overpaid);
        let wishes =
            Wishes { sites: &sites, near: if earlier.is_some() { NEAR } else { 0.0 }, is_rough };
        let table = Table::new(task, (&self.best, &scales), wishes, self.random);
        let mut prices = Prices::new(&table, &scales, earlier);
        let proof = prices.ascend((task, &table), &Decisions::none(task, &table), pace, enough);
        let size = table.step_work() as f64;
        self.spent += size * (LISTING_WORK * task.work_per_way() + pace.steps as f64);
        if table.proves(task) {
            self.bound = self.bound.max(proof.value);
        } else if !is_rough {
            let certified = certify((task, &table), &prices, self.random);
            (self.bound, self.overpaid) = (self.bound.max(certified.bound), certified.overpaid);
            self.spent += certified.work;
        }
        let prices_of_ways = prices.of_clients.iter().map(|price| price.service / price.weight);
        for (wanted, distance) in self.wanted.iter_mut().zip(prices_of_ways) {
            *wanted =
                wanted.max(if task.goal == Goal::Cost { HEADROOM[0] * distance } else { 0.0 });
        }
        (self.count_price, self.priced) = (Some(proof.count_price), Some((table, prices)));
    }

    /// Keeps what is better in `found`, and widens the rows that may have misjudged it.
    fn offer(&mut self, found: Answer) {
        for (wanted, way) in self.wanted.iter_mut().zip(&found.served) {
            *wanted = wanted.max(way.map_or(f64::INFINITY, |way| HEADROOM[1] * way.distance));
        }
        let worse = self.best.keep_better(found, self.task.goal);
        if let Some(merged) = merge(&self.task, &self.best, &worse) {
            self.best.keep_better(merged, self.task.goal);
        }
    }

    /// Anneals twice side by side: from a dive, and from the best answer or at first another dive.
    fn search(&mut self, round: usize, gap: f64, most_work: usize) {
        let Some((table, prices)) = &self.priced else { return };
        let [one, other] = [(); 2].map(|()| Pcg64::from_rng(self.random));
        let (task, best) = (&self.task, &self.best);
        // Where all can be served as far as prices can tell, those fall to 0 and say nothing.
        let is_guided = task.goal != Goal::Unserved || self.bound > 0.0;
        let landscape = Landscape::new(task, table, is_guided.then_some(prices), best);
        let sweeps =
            if round == 0 { 0 } else { SWEEPS[usize::from(task.has_capacities())] << (round - 1) };
        let work = sweeps.saturating_mul(landscape.sweep_work()).min(most_work);
        let enough = if task.goal == Goal::Unserved { 0.0 } else { self.enough(gap) };
        let is_soft = task.allowance == 0.0 && !(is_guided && task.goal == Goal::Unserved);
        let run = |from_best: bool, mut random: Pcg64| {
            let heat = Heat { start: HEAT[usize::from(from_best)], work, enough, is_soft };
            if from_best || !is_guided {
                return landscape.anneal(&table.columns_of(best), Some(best), heat, random);
            }
            let open = prices.clone().dive((task, table), DIVE_STEPS[round.min(1)], &mut random);
            landscape.anneal(&open, None, heat, random)
        };
        let (one, other) = rayon::join(|| run(false, one), || run(round > 1, other));
        self.spent += 2.0 * work as f64;
        self.offer(one);
        self.offer(other);
    }

    /// A table around the best answer, with the share `near` of its sites near the facilities.
    fn table(&mut self, near: f64) -> Table {
        let scales = Scales::new(&self.task, &self.best, &self.wanted);
        let wishes = Wishes { sites: &std::mem::take(&mut self.overpaid), near, is_rough: false };
        Table::new(&self.task, (&self.best, &scales), wishes, self.random)
    }

    /// Descends among the sites near the facilities, which a thinned table may have lacked.
    fn polish(&mut self, gap: f64) {
        for _ in 0..MOST_ROUNDS {
            if self.is_within(gap) || (self.task.stop)() {
                break;
            }
            let (table, before, random) =
                (self.table(1.0), self.value(), Pcg64::from_rng(self.random));
            let landscape = Landscape::new(&self.task, &table, None, &self.best);
            let heat = Heat { start: 0.0, work: 0, enough: 0.0, is_soft: false };
            self.offer(landscape.anneal(
                &table.columns_of(&self.best),
                Some(&self.best),
                heat,
                random,
            ));
            if table.is_whole || self.value() >= before * (1.0 - POLISH_GAIN) {
                break;
            }
        }
    }

    /// Looks for an answer within the allowance, whatever it costs, with this much work twice.
    pub fn reach(&mut self, work: usize) {
        if self.task.allows(self.best.unserved) || (self.task.stop)() {
            return;
        }
        let table = self.table(NEAR);
        let [one, other] = [(); 2].map(|()| Pcg64::from_rng(self.random));
        let (task, best) = (&self.task, &self.best);
        let (landscape, open) = (Landscape::new(task, &table, None, best), table.columns_of(best));
        let heat = Heat { start: HEAT[1], work, enough: 0.0, is_soft: task.allowance == 0.0 };
        let run = |random| match heat.is_soft && !task.has_capacities() {
            true => landscape.reach_everyone(&open, work, random),
            false => landscape.anneal(&open, Some(best), heat, random),
        };
        let (one, other) = rayon::join(|| run(one), || run(other));
        self.best.keep_better(one, self.task.goal);
        self.best.keep_better(other, self.task.goal);
    }
}
