//! The connected parts of an instance, with the best that is known of each.

use rand_pcg::Pcg64Mcg;

use super::grouping::Grouping;
use super::pricing::{Schedule, relax, relax_in_groups, start_prices};
use super::window::Windows;
use super::{Crews, Meter};
use crate::problem::{Pairs, Problem, Split};

/// The first pricing starts far from the best prices, so its steps are large. It has fewer passes,
/// down to `FEWEST_PASSES`, if they would look at more than `PRICING_WORK` pairs.
const PRICING: Schedule = Schedule { passes: 80, first_step: 0.3, last_step: 0.01 };
const FEWEST_PASSES: usize = 10;
const PRICING_WORK: usize = 100_000_000;

/// Fine steps show which treasures share robots. Those then buy in groups, with at most so much work
/// for each pair and pass.
const SETTLING: Schedule = Schedule { passes: 50, first_step: 0.05, last_step: 0.002 };
const GROUPED: Schedule = Schedule { passes: 0, first_step: 0.08, last_step: 0.015 };
const GROUPED_WORK: u64 = 1000;

/// The most work of filling by flows, for each robot. Only crowded instances reach it.
const FILLING_WORK: u64 = 500;

pub(super) struct Part {
    pub problem: Problem,
    pub crews: Crews,
    pub bound: u64,
}

impl Part {
    /// `start` has the treasure of each robot, by their ids, or is empty.
    fn new(mut problem: Problem, start: &[u32]) -> Self {
        let mut crews = Crews::none(&problem);
        for (treasure, id) in problem.treasure_ids.iter().enumerate() {
            let is_there =
                |&robot: &usize| start.get(problem.robot_ids[robot] as usize) == Some(id);
            for robot in problem.robots_of.of(treasure).filter(is_there) {
                crews.owners[robot] = treasure as u32;
            }
            crews.trim(&problem, treasure);
            crews.value += crews.value_of(&problem, treasure);
        }
        crews.complete(&problem);
        Self { bound: start_prices(&mut problem), crews, problem }
    }

    /// Whether a better assignment may exist.
    pub fn is_open(&self) -> bool {
        self.crews.value < self.bound
    }

    /// Lowers the bound.
    pub fn price(&mut self, meter: &mut Meter<'_>) {
        let passes = (PRICING_WORK / self.problem.size()).clamp(FEWEST_PASSES, PRICING.passes);
        let schedule = Schedule { passes, ..PRICING };
        let relaxation = relax(&mut self.problem, schedule, self.crews.value as i64 + 1, meter);
        self.bound = self.bound.min(relaxation.bound() as u64);
    }

    /// Lowers the bound further, with so many passes in which treasures buy in groups.
    pub fn tighten(&mut self, passes: usize, meter: &mut Meter<'_>) {
        let (problem, target) = (&mut self.problem, self.crews.value as i64 + 1);
        let apart = relax(problem, SETTLING, target, meter);
        self.bound = self.bound.min(apart.bound() as u64);
        if self.crews.value < self.bound && !meter.is_spent() {
            let (grouping, schedule) =
                (Grouping::new(problem, &apart), Schedule { passes, ..GROUPED });
            let work = GROUPED_WORK.saturating_mul((passes * problem.size()) as u64);
            let grouped = meter
                .allow(work, |meter| relax_in_groups(problem, grouping, schedule, target, meter));
            self.bound = self.bound.min(grouped.bound() as u64);
        }
    }

    /// Takes the greedy assignment at the present prices, if that is better.
    pub fn try_greedy(&mut self, meter: &mut Meter<'_>) {
        let crews = Crews::greedy(&self.problem, meter);
        if let Some(crews) = crews.filter(|crews| crews.value > self.crews.value) {
            self.crews = crews;
        }
    }

    /// Anneals windows, with so many moves for each robot.
    pub fn anneal(&mut self, moves: f64, random: &mut Pcg64Mcg, meter: &mut Meter<'_>) {
        let work = (moves * self.problem.robots.len() as f64) as u64;
        let mut windows = Windows::new(&self.problem, &mut self.crews);
        meter.allow(work, |meter| windows.anneal(self.bound, random, meter));
    }

    /// Solves windows by branch and bound, with so much work for each robot.
    pub fn resolve(&mut self, work: f64, random: &mut Pcg64Mcg, meter: &mut Meter<'_>) {
        let work = (work * self.problem.robots.len() as f64) as u64;
        let mut windows = Windows::new(&self.problem, &mut self.crews);
        meter.allow(work, |meter| windows.branch(self.bound, random, meter));
    }

    /// Adds treasures by flows, if the robots are equally strong.
    pub fn fill(&mut self, random: &mut Pcg64Mcg, meter: &mut Meter<'_>) {
        if self.problem.common_strength().is_some() {
            let work = FILLING_WORK * self.problem.robots.len() as u64;
            let mut windows = Windows::new(&self.problem, &mut self.crews);
            meter.allow(work, |meter| windows.fill(self.bound, random, meter));
        }
    }
}

/// The state of a whole instance.
pub(super) struct Parts {
    uncontested: u64,
    pairs: Pairs,
    parts: Vec<Part>,
}

impl Parts {
    /// Splits the problem, and gives every part a first assignment and bound, in linear time. It is
    /// worth at least as much as `start`, which has the treasure of each robot or is empty.
    pub fn new(problem: Problem, start: &[u32]) -> Self {
        let split = problem.split(|_, _| true).expect("no treasure is required");
        drop(problem);
        let Split { uncontested, pairs, parts } = split;
        let parts = parts.into_iter().map(|part| Part::new(part, start)).collect();
        Self { uncontested, pairs, parts }
    }

    /// The parts that may still improve, the smallest first.
    pub fn open(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| part.is_open())
    }

    /// Works on each of those, while the meter lasts.
    pub fn each(&mut self, meter: &mut Meter<'_>, mut work: impl FnMut(&mut Part, &mut Meter<'_>)) {
        for part in &mut self.parts {
            if part.is_open() && meter.spend(1) {
                work(part, meter);
            }
        }
    }

    pub fn value(&self) -> u64 {
        self.uncontested + self.parts.iter().map(|part| part.crews.value).sum::<u64>()
    }

    pub fn bound(&self) -> u64 {
        self.uncontested + self.parts.iter().map(|part| part.bound).sum::<u64>()
    }

    /// The assignment, once the idle robots have unearthed what they can.
    pub fn into_pairs(mut self) -> Pairs {
        self.parts.iter_mut().for_each(|part| part.crews.complete(&part.problem));
        let mut pairs = self.pairs;
        pairs.extend(self.parts.iter().flat_map(|part| part.problem.pairs(&part.crews.owners)));
        pairs
    }
}
