//! The connected parts of an instance, with the best that is known of each.

use rand_pcg::Pcg64Mcg;

use super::pricing::{Schedule, relax, start_prices};
use super::window::Windows;
use super::{Crews, Meter};
use crate::problem::{Pairs, Problem, Split};
use crate::{Instance, Solution};

/// The first pricing starts far from the best prices, so its steps are large. It has fewer passes,
/// down to `FEWEST_PASSES`, if they would look at more than `PRICING_WORK` pairs.
const PRICING: Schedule = Schedule { passes: 80, first_step: 0.3, last_step: 0.01 };
const FEWEST_PASSES: usize = 10;
const PRICING_WORK: usize = 100_000_000;

/// The most work of filling by flows, for each robot. Only crowded instances reach it.
const FILLING_WORK: u64 = 500;

pub(super) struct Part {
    pub problem: Problem,
    pub crews: Crews,
    pub bound: usize,
}

impl Part {
    fn new(mut problem: Problem) -> Self {
        let mut crews = Crews::none(&problem);
        crews.complete(&problem);
        Self { bound: start_prices(&mut problem), crews, problem }
    }

    /// Whether a better assignment may exist.
    pub fn is_open(&self) -> bool {
        self.crews.unearthed < self.bound
    }

    /// Lowers the bound.
    pub fn price(&mut self, meter: &mut Meter<'_>) {
        let passes = (PRICING_WORK / self.problem.size()).clamp(FEWEST_PASSES, PRICING.passes);
        let schedule = Schedule { passes, ..PRICING };
        let relaxation = relax(&mut self.problem, schedule, self.crews.unearthed as i64 + 1, meter);
        self.bound = self.bound.min(relaxation.bound() as usize);
    }

    /// Takes the greedy assignment at the present prices, if that is better.
    pub fn try_greedy(&mut self, meter: &mut Meter<'_>) {
        let crews = Crews::greedy(&self.problem, meter);
        if let Some(crews) = crews.filter(|crews| crews.unearthed > self.crews.unearthed) {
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
    uncontested: usize,
    pairs: Pairs,
    parts: Vec<Part>,
}

impl Parts {
    /// Splits the instance, and gives every part a first assignment and bound, in linear time.
    pub fn new<const D: usize>(instance: &Instance<D>) -> Self {
        let split = Problem::new(instance).split(|_, _| true).expect("no treasure is required");
        let Split { uncontested, pairs, parts } = split;
        Self { uncontested, pairs, parts: parts.into_iter().map(Part::new).collect() }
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

    pub fn unearthed(&self) -> usize {
        self.uncontested + self.parts.iter().map(|part| part.crews.unearthed).sum::<usize>()
    }

    pub fn bound(&self) -> usize {
        self.uncontested + self.parts.iter().map(|part| part.bound).sum::<usize>()
    }

    pub fn into_solution<const D: usize>(
        mut self,
        instance: &Instance<D>,
        stopped: bool,
    ) -> Solution {
        self.parts.iter_mut().for_each(|part| part.crews.complete(&part.problem));
        let upper_bound = Some(self.bound());
        let mut pairs = self.pairs;
        pairs.extend(self.parts.iter().flat_map(|part| part.problem.pairs(&part.crews.owners)));
        Solution { upper_bound, stopped, ..Solution::trimmed(instance, pairs) }
    }
}
