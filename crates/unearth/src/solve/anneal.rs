//! Simulated annealing over the treasure of each robot, in a problem of at most 64 treasures.
//!
//! Every robot always has a treasure. A crew that suffices scores the treasure's worth. One that
//! does not scores less, and convexly in what it has, which draws robots together.

use std::sync::LazyLock;

use rand::{Rng, RngExt};
use rand_pcg::Pcg64Mcg;

use super::Meter;
use crate::load::Posts;
use crate::problem::{NOBODY, Problem};
use crate::{Load, Skills};

/// The first and last temperature, where robots are large and have few treasures to choose from.
const TEMPERATURES: (f32, f32) = (0.06, 0.028);

/// Those temperatures suit robots of this share of a weight or more, with so many choices or fewer.
const COARSE_GRAIN: f32 = 0.3;
const FEW_CHOICES: f32 = 2.7;

/// The share of runs whose scores give heavy treasures a chance. Light ones are mostly the better buy.
const RELATIVE_RUNS: f64 = 0.4;

/// The score of a crew that only just fails.
const NEAR_MISS: f32 = 0.9;

/// The score falls to 0 at a lack of so many typical weights.
const HOPELESS: f32 = 1.25;

/// Evenly spaced quantiles of the exponential distribution: the losses that a move may cause.
static TOLERANCES: LazyLock<[f32; 1024]> =
    LazyLock::new(|| std::array::from_fn(|at| -((at as f32 + 0.5) / 1024.0).ln()));

/// Cools from `owners` in so many sweeps over the robots. Returns the highest value that was
/// unearthed after a sweep, and leaves that state in `owners`.
pub(super) fn anneal(
    problem: &Problem,
    owners: &mut Vec<u32>,
    sweeps: usize,
    random: &mut Pcg64Mcg,
    meter: &mut Meter<'_>,
) -> u64 {
    let mut state = State::new(problem, owners, random.random_bool(RELATIVE_RUNS));
    let skilled = problem.treasures.iter().any(|treasure| treasure.skills != Skills::NONE);
    let cooling = (TEMPERATURES.1 / TEMPERATURES.0).powf(1.0 / sweeps as f32);
    let (mut temperature, mut best) = (TEMPERATURES.0 * heat(problem), 0);
    let total = problem.total_value();
    for _ in 0..sweeps {
        if skilled {
            state.sweep::<true>(temperature, random);
        } else {
            state.sweep::<false>(temperature, random);
        }
        temperature *= cooling;
        let sites = state.sites.iter().zip(&problem.values);
        let value = sites.filter(|(site, _)| site.score >= site.worth).map(|at| at.1).sum();
        if value >= best {
            best = value;
            owners.clone_from(&state.owners);
        }
        let work = if skilled { problem.size() } else { owners.len() };
        if best == total || !meter.spend(work) {
            break;
        }
    }
    best
}

/// Small robots change a score by little, and robots with many choices have many ways to stray.
/// Both call for a lower temperature.
fn heat(problem: &Problem) -> f32 {
    let grain = mean_amount(&problem.robots) / mean_amount(&problem.treasures);
    let choices = problem.treasures_of.entries.len() as f32 / problem.robots.len() as f32;
    (grain / COARSE_GRAIN).min(1.0) * (FEW_CHOICES / choices).min(1.0)
}

fn mean_amount(loads: &[Load]) -> f32 {
    (loads.iter().map(|load| load.amount).sum::<u64>() as f32 / loads.len() as f32).max(1.0)
}

struct Site {
    /// The weight less the strength of the crew.
    lacking: i64,
    /// The inverse of the lack at which the score reaches 0.
    scale: f32,
    /// Its value over the mean value.
    worth: f32,
    score: f32,
}

struct State<'a> {
    problem: &'a Problem,
    owners: Vec<u32>,
    /// The strength of each robot, and a bit for each of its treasures.
    robots: Vec<(i64, u64)>,
    sites: Vec<Site>,
}

impl<'a> State<'a> {
    /// The typical weight is the mean for a treasure of that value, which favours light ones. If
    /// `relative`, it is halfway to each treasure's own, which gives the heavy ones a chance.
    fn new(problem: &'a Problem, owners: &[u32], relative: bool) -> Self {
        let Problem { robots, treasures, treasures_of, .. } = problem;
        let mean = mean_amount(treasures);
        let mean_value = problem.total_value() as f32 / treasures.len() as f32;
        let site = |(need, &value): (&Load, &u64)| {
            let worth = value as f32 / mean_value;
            let (usual, own) = (mean * worth, (need.amount as f32).max(1.0));
            let typical = if relative { (usual * own).sqrt() } else { usual };
            let scale = 1.0 / (HOPELESS * typical);
            Site { lacking: need.amount as i64, scale, worth, score: 0.0 }
        };
        let mask = |robot| treasures_of.of(robot).map(|treasure| 1u64 << treasure).sum();
        let mut state = Self {
            problem,
            owners: owners.to_vec(),
            robots: (0..robots.len()).map(|at| (robots[at].amount as i64, mask(at))).collect(),
            sites: treasures.iter().zip(&problem.values).map(site).collect(),
        };
        for (robot, owner) in state.owners.iter_mut().enumerate() {
            if *owner == NOBODY {
                *owner = treasures_of[robot][0];
            }
            state.sites[*owner as usize].lacking -= state.robots[robot].0;
        }
        for treasure in 0..treasures.len() {
            state.sites[treasure].score = state.score::<true>(treasure, 0);
        }
        state
    }

    /// The score of `treasure` with the present owners, whose strength has changed by `gained`.
    #[inline]
    fn score<const SKILLED: bool>(&self, treasure: usize, gained: i64) -> f32 {
        let site = &self.sites[treasure];
        let mut lack = (site.lacking - gained) as f32 * site.scale;
        if SKILLED {
            let need = self.problem.treasures[treasure].skills;
            let robots = self.problem.robots_of.of(treasure);
            let crew = robots.filter(|&robot| self.owners[robot] as usize == treasure);
            let mut posts = Posts::new(need);
            crew.for_each(|robot| _ = posts.offer(self.problem.robots[robot].skills));
            if posts.vacant() > 0 {
                lack = lack.max(posts.vacant() as f32 / need.count() as f32);
            }
        }
        let share = (1.0 - lack).max(0.0);
        site.worth * if lack > 0.0 { NEAR_MISS * share * share } else { 1.0 }
    }

    /// Offers each robot another treasure, or, if it happens on a robot there that can take its
    /// place, a swap.
    fn sweep<const SKILLED: bool>(&mut self, temperature: f32, random: &mut Pcg64Mcg) {
        let (Problem { robots_of, treasures_of, .. }, tolerances) = (self.problem, &*TOLERANCES);
        for robot in 0..self.owners.len() {
            // One draw serves three purposes: 16 bits, 32 bits and the top 10.
            let bits = random.next_u64();
            let (from, choices) = (self.owners[robot], &treasures_of[robot]);
            let others = choices.len() - 1;
            let to = choices[((bits & 0xffff) as usize * others) >> 16];
            let to = if to == from { choices[others] } else { to };
            if to == from {
                continue;
            }
            let there = &robots_of[to as usize];
            let other = there[(((bits >> 16 & 0xffff_ffff) * there.len() as u64) >> 32) as usize];
            let (strength, reaches) = self.robots[other as usize];
            let swap = (self.owners[other as usize] == to) & (reaches >> from & 1 == 1);
            let moved = self.robots[robot].0 - if swap { strength } else { 0 };
            let partner = if swap { other as usize } else { robot };

            if SKILLED {
                (self.owners[partner], self.owners[robot]) = (from, to);
            }
            let (left, joined) = (from as usize, to as usize);
            let scores =
                [self.score::<SKILLED>(left, -moved), self.score::<SKILLED>(joined, moved)];
            let loss = self.sites[left].score + self.sites[joined].score - scores[0] - scores[1];
            if loss <= temperature * tolerances[(bits >> 54) as usize] {
                (self.owners[partner], self.owners[robot]) = (from, to);
                self.sites[left].lacking += moved;
                self.sites[joined].lacking -= moved;
                [self.sites[left].score, self.sites[joined].score] = scores;
            } else if SKILLED {
                (self.owners[partner], self.owners[robot]) = (to, from);
            }
        }
    }
}
