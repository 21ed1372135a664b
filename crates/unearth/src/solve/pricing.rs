//! The upper bound: Lagrangian relaxation of "each robot works once".
//!
//! Put any price on each robot, and let every treasure buy its cheapest crew if that costs less
//! than it is worth. No assignment unearths more than the sum of the prices and the profits.

use super::Meter;
use crate::crew::{HIGHEST_PRICE, Price, Recruiter, WORTH};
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
    /// The sum of prices and profits, or the number of treasures if no pass was completed.
    pub value: i64,
    /// For each treasure, its worth less the cost of its crew, which may be negative.
    pub profits: Vec<i64>,
    /// How often, lately, each treasure bought a crew.
    pub bought: Vec<f32>,
    /// How often, lately, each pair of `robots_of` was in a crew.
    pub hired: Vec<f32>,
}

impl Relaxation {
    /// The most treasures that can be unearthed; negative if the required ones cannot.
    pub fn bound(&self) -> i64 {
        self.value.div_euclid(WORTH as i64)
    }
}

/// Sets the price of strength at which the robots, ignoring range, could just lift all cheaper
/// treasures. Returns how many those are, which is an upper bound.
pub(super) fn start_prices(problem: &mut Problem) -> usize {
    let mut weights: Vec<_> = problem.treasures.iter().map(|treasure| treasure.amount).collect();
    weights.sort_unstable();
    let mut strength: u64 = problem.robots.iter().map(|robot| robot.amount).sum();
    let fits = |&&weight: &&u64| strength.checked_sub(weight).map(|left| strength = left).is_some();
    let lifted = weights.iter().take_while(fits).count();
    let marginal = weights[lifted.min(weights.len() - 1)].max(1);
    for (price, robot) in problem.prices.iter_mut().zip(&problem.robots) {
        *price = Price::new(robot.amount.clamp(1, marginal) as f32 / marginal as f32);
    }
    lifted.min(problem.robots.len())
}

/// Lowers the bound by subgradient steps, until it is below `target` at the most, and leaves the
/// best prices in `problem`.
pub(super) fn relax(
    problem: &mut Problem,
    schedule: Schedule,
    target: i64,
    meter: &mut Meter<'_>,
) -> Relaxation {
    let treasures = problem.treasures.len();
    let mut best = Relaxation {
        value: (treasures as u64 * WORTH) as i64,
        profits: vec![WORTH as i64; treasures],
        bought: vec![0.0; treasures],
        hired: vec![0.0; problem.robots_of.entries.len()],
    };
    let mut market = Market {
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
        let Some(value) = market.trade(problem, &mut best, recency, meter) else { break };
        if value < lowest {
            lowest = value;
            problem.prices.clone_from(&market.prices);
        }
        if value < best.value {
            best.value = value;
            best.profits.clone_from(&market.profits);
        }
        if best.bound() < target {
            break;
        }
        for (price, demand) in market.prices.iter_mut().zip(&mut market.demand) {
            price.follow(std::mem::take(demand), step);
        }
        step *= shrink;
    }
    best
}

struct Market {
    prices: Vec<Price>,
    demand: Vec<u32>,
    profits: Vec<i64>,
    recruiter: Recruiter,
}

impl Market {
    /// Lets every treasure buy. Returns the sum of prices and profits, unless the meter ran out.
    fn trade(
        &mut self,
        problem: &Problem,
        averages: &mut Relaxation,
        recency: f32,
        meter: &mut Meter<'_>,
    ) -> Option<i64> {
        let mut value: i64 = self.prices.iter().map(|price| price.cost() as i64).sum();
        for (treasure, &need) in problem.treasures.iter().enumerate() {
            let (robots, required) = (&problem.robots_of[treasure], problem.required[treasure]);
            let offers = (0..).zip(robots).map(|(place, &robot)| {
                (place, self.prices[robot as usize].cost(), problem.robots[robot as usize])
            });
            let ceiling = if required { HIGHEST_PRICE } else { OPTIONAL_CEILING };
            let quote = self.recruiter.recruit(need, offers, ceiling * WORTH);
            let profit = WORTH as i64 - quote.at_least as i64;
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
