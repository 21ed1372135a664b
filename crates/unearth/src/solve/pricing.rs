//! The upper bound: Lagrangian relaxation of "each robot works once".
//!
//! Put any price on each robot, and let every treasure buy its cheapest crew if that costs less
//! than it is worth. No assignment is worth more than the sum of the prices and the profits.

use super::Meter;
use super::grouping::Grouping;
use crate::crew::{HIGHEST_PRICE, Price, Recruiter, WORTH};
use crate::knapsack::{Item, pack};
use crate::problem::Problem;

/// The dearest crew, in worths, that is sought for a treasure that is not required. Beyond 1 it is
/// not bought, but its loss may rule the treasure out of a branch.
const OPTIONAL_CEILING: u64 = 2;

/// How prices are adjusted: so many passes, with steps that shrink geometrically.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub passes: usize,
    pub first_step: f32,
    pub last_step: f32,
}

/// The relaxation at the best prices found.
pub(super) struct Relaxation {
    /// The sum of prices and profits, or of the worths if no pass was completed.
    value: i64,
    /// The value that is worth [`WORTH`], and that of all treasures.
    top: u64,
    total: u64,
    /// For each treasure, its worth less the cost of its crew, which may be negative.
    pub profits: Vec<i64>,
    /// How often, lately, each treasure bought a crew.
    pub bought: Vec<f32>,
    /// How often, lately, each pair of `robots_of` was in a crew.
    pub hired: Vec<f32>,
}

impl Relaxation {
    /// The most value that can be unearthed; negative if the required treasures cannot.
    pub fn bound(&self) -> i64 {
        let bound = (i128::from(self.value) * i128::from(self.top)).div_euclid(WORTH.into());
        bound.clamp(i32::MIN.into(), self.total.into()) as i64
    }

    /// How much profit can be given up before the bound falls below `target`.
    pub fn slack(&self, target: u64) -> i64 {
        self.value - (u128::from(target) * u128::from(WORTH)).div_ceil(self.top.into()) as i64
    }
}

/// Sets the price of strength at which the robots, ignoring range, could just lift all treasures
/// that pay. Returns an upper bound.
pub(super) fn start_prices(problem: &mut Problem) -> u64 {
    problem.top = problem.values.iter().copied().fold(1, u64::max);
    let items = problem.treasures.iter().zip(&problem.values);
    let mut items: Vec<_> = items.map(|(need, &value)| Item { value, size: need.amount }).collect();
    let (bound, whole) = pack(&mut items, problem.robots.iter().map(|robot| robot.amount).sum());
    let marginal = items[whole.min(items.len() - 1)];
    let heaviest = items.iter().take(whole + 1).map(|item| item.size).fold(1, u64::max);
    let share = marginal.value as f32 / problem.top as f32;
    for (price, robot) in problem.prices.iter_mut().zip(&problem.robots) {
        let lifted = robot.amount.clamp(1, heaviest) as f32 / marginal.size.max(1) as f32;
        *price = Price::new((share * lifted).min(1.0));
    }
    items.iter_mut().for_each(|item| item.size = 1);
    bound.min(pack(&mut items, problem.robots.len() as u64).0)
}

/// Lowers the bound by subgradient steps, until it is below `target` at the most, and leaves the
/// best prices in `problem`.
pub(super) fn relax(
    problem: &mut Problem,
    schedule: Schedule,
    target: i64,
    meter: &mut Meter<'_>,
) -> Relaxation {
    relax_in_groups(problem, Grouping::default(), schedule, target, meter)
}

/// Like [`relax`], with some treasures buying in groups. Only the bound of the result is of use.
pub(super) fn relax_in_groups(
    problem: &mut Problem,
    grouping: Grouping,
    schedule: Schedule,
    target: i64,
    meter: &mut Meter<'_>,
) -> Relaxation {
    let treasures = problem.treasures.len();
    let worths: Vec<_> = (0..treasures).map(|treasure| problem.worth(treasure) as i64).collect();
    let mut best = Relaxation {
        value: worths.iter().sum(),
        top: problem.top,
        total: problem.total_value(),
        profits: worths.clone(),
        bought: vec![0.0; treasures],
        hired: vec![0.0; problem.robots_of.entries.len()],
    };
    let mut trade = Trade {
        grouping,
        worths,
        prices: problem.prices.clone(),
        demand: vec![0; problem.robots.len()],
        profits: vec![0; treasures],
        recruiter: Recruiter::default(),
    };
    let shrink = (schedule.last_step / schedule.first_step).powf(1.0 / schedule.passes as f32);
    let (mut step, mut lowest) = (schedule.first_step, i64::MAX);
    for pass in 0..schedule.passes {
        // Later passes count for more in the averages.
        let recency = 2.0 / (pass + 2) as f32;
        let Some(value) = trade.pass(problem, &mut best, recency, meter) else { break };
        if value < lowest {
            lowest = value;
            problem.prices.clone_from(&trade.prices);
        }
        if value < best.value {
            best.value = value;
            best.profits.clone_from(&trade.profits);
        }
        if best.bound() < target {
            break;
        }
        for (price, demand) in trade.prices.iter_mut().zip(&mut trade.demand) {
            price.follow(std::mem::take(demand), step);
        }
        step *= shrink;
    }
    best
}

struct Trade {
    grouping: Grouping,
    worths: Vec<i64>,
    prices: Vec<Price>,
    demand: Vec<u32>,
    profits: Vec<i64>,
    recruiter: Recruiter,
}

impl Trade {
    /// Lets every treasure buy. Returns the sum of prices and profits, unless the meter ran out.
    fn pass(
        &mut self,
        problem: &Problem,
        averages: &mut Relaxation,
        recency: f32,
        meter: &mut Meter<'_>,
    ) -> Option<i64> {
        let mut value: i64 = self.prices.iter().map(|price| price.cost() as i64).sum();
        for group in &mut self.grouping.groups {
            value += group.buy(&self.prices, &mut self.demand, meter);
            if meter.is_spent() {
                return None;
            }
        }
        for (treasure, &need) in problem.treasures.iter().enumerate() {
            if self.grouping.is_grouped.get(treasure) == Some(&true) {
                continue;
            }
            let (robots, required) = (&problem.robots_of[treasure], problem.required[treasure]);
            let offers = (0..).zip(robots).map(|(place, &robot)| {
                (place, self.prices[robot as usize].cost(), problem.robots[robot as usize])
            });
            let worth = self.worths[treasure];
            let ceiling =
                if required { HIGHEST_PRICE * WORTH } else { OPTIONAL_CEILING * worth as u64 };
            let profit = worth - self.recruiter.recruit(need, offers, ceiling).at_least as i64;
            let buys = required || profit > 0;
            self.profits[treasure] = profit;
            let hired = &mut averages.hired[problem.robots_of.span(treasure)];
            hired.iter_mut().for_each(|often| *often *= 1.0 - recency);
            averages.bought[treasure] *= 1.0 - recency;
            if buys {
                value += profit;
                averages.bought[treasure] += recency;
                for &place in &self.recruiter.crew {
                    self.demand[robots[place as usize] as usize] += 1;
                    hired[place as usize] += recency;
                }
            }
            if !meter.spend(robots.len() + 1) {
                return None;
            }
        }
        Some(value)
    }
}
