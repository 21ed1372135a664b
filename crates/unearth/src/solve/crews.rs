//! An assignment within one problem, and two quick ways to make one.

use std::cmp::Reverse;

use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use super::Meter;
use crate::crew::{Recruiter, SURCHARGE, WORTH};
use crate::problem::{NOBODY, Problem};

/// How often a treasure is put back for a risen cost. In a crowd all costs rise with every crew, so
/// without a limit the work would be quadratic.
const MOST_DELAYS: u8 = 4;

#[derive(Clone, Debug)]
pub(super) struct Crews {
    /// The treasure of each robot, or `NOBODY`. Every crew suffices.
    pub owners: Vec<u32>,
    pub value: u64,
}

impl Crews {
    pub fn none(problem: &Problem) -> Self {
        Self { owners: vec![NOBODY; problem.robots.len()], value: 0 }
    }

    /// Leaves no treasure buried that the idle robots could unearth, in one pass over the pairs.
    /// The lightest for its value goes first.
    pub fn complete(&mut self, problem: &Problem) {
        let mut order: Vec<_> = (0..problem.treasures.len()).collect();
        order.retain(|&treasure| !self.is_unearthed(problem, treasure));
        problem.sort_by_yield(&mut order);
        for treasure in order {
            for robot in problem.robots_of.of(treasure) {
                if self.owners[robot] == NOBODY {
                    self.owners[robot] = treasure as u32;
                }
            }
            self.trim(problem, treasure);
            self.value += self.value_of(problem, treasure);
        }
    }

    /// The required treasures go first, and then always the one whose crew is cheapest for its
    /// worth. Returns `None` if a required one is missed or the meter runs out.
    pub fn greedy(problem: &Problem, meter: &mut Meter<'_>) -> Option<Self> {
        let (mut crews, mut recruiter) = (Self::none(problem), Recruiter::default());
        let rank =
            |treasure: usize, cost: u64| Reverse((!problem.required[treasure], cost, treasure));
        let mut queue: PriorityQueue<_, _, FxBuildHasher> =
            (0..problem.treasures.len()).map(|at| (at, rank(at, 0))).collect();
        // Costs only rise, so one is brought up to date when it comes to the top.
        let mut delays = vec![0u8; problem.treasures.len()];
        while let Some((&treasure, &Reverse((_, promised, _)))) = queue.peek() {
            if !meter.spend(problem.robots_of[treasure].len()) {
                return None;
            }
            let free = problem.robots_of.of(treasure).filter(|&at| crews.owners[at] == NOBODY);
            let worth = problem.worth(treasure);
            let cost = |robot: usize| problem.prices[robot].cost() + worth.div_ceil(SURCHARGE);
            let offers = free.map(|robot| (robot as u32, cost(robot), problem.robots[robot]));
            let cost = recruiter.recruit(problem.treasures[treasure], offers, u64::MAX).cost;
            match cost.map(|cost| (cost as f64 * (WORTH as f64 / worth as f64)) as u64) {
                Some(cost) if cost > promised && delays[treasure] < MOST_DELAYS => {
                    delays[treasure] += 1;
                    queue.change_priority(&treasure, rank(treasure, cost));
                    continue;
                }
                Some(_) => {
                    for &robot in &recruiter.crew {
                        crews.owners[robot as usize] = treasure as u32;
                    }
                    crews.value += problem.values[treasure];
                }
                None if problem.required[treasure] => return None,
                None => {}
            }
            queue.pop();
        }
        Some(crews)
    }

    pub fn is_unearthed(&self, problem: &Problem, treasure: usize) -> bool {
        problem.robots_of.of(treasure).any(|robot| self.owners[robot] as usize == treasure)
    }

    /// The value of `treasure` if it is unearthed, and else 0.
    pub fn value_of(&self, problem: &Problem, treasure: usize) -> u64 {
        if self.is_unearthed(problem, treasure) { problem.values[treasure] } else { 0 }
    }

    /// Dismisses the robots that `treasure` can spare, or all of them if they do not suffice.
    pub fn trim(&mut self, problem: &Problem, treasure: usize) {
        let robots = problem.robots_of.of(treasure);
        let crew: Vec<_> = robots.filter(|&at| self.owners[at] as usize == treasure).collect();
        let loads = crew.iter().map(|&robot| problem.robots[robot]);
        for (robot, needed) in crew.iter().zip(problem.treasures[treasure].needed_among(loads)) {
            if !needed {
                self.owners[*robot] = NOBODY;
            }
        }
    }
}
