//! The default solver.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;
use serde::{Deserialize, Serialize};

use super::Meter;
use super::part::{Part, Parts};
use super::stages::Stages;
use crate::{Instance, Solution};

/// Annealing moves for each contested robot: at least the first, and up to the second if that keeps
/// the total within `SMALL_JOB`.
const MOVES: (f64, f64) = (1200.0, 15_000.0);
const SMALL_JOB: f64 = 20e6;

/// The share of the moves that comes before pricing, so that easy parts close early.
const FIRST_MOVES: f64 = 1.0 / 8.0;

/// Annealing and branching on windows take turns, as each opens chances for the other. In a turn,
/// branching gets one unit of work for so many of all the moves.
const TURNS: u32 = 2;
const MOVES_PER_BRANCHING_WORK: f64 = 3.0;

/// Parts of up to so many treasures are tried by branch and bound, with so much work for each pair.
const BRANCHED: usize = 60;
const BRANCHING_WORK: f64 = 3000.0;

/// Tightening the bound looks at so many pairs in all, in at most the second number of passes. It is
/// left out if that allows fewer than the first.
const GROUPED_PAIRS: f64 = 600e3;
const GROUPED_PASSES: (f64, f64) = (3.0, 25.0);

/// The settings of [`search`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The seed of its random choices.
    pub seed: u64,
    /// Its work, as a multiple of the usual. At 0 it is little more than a greedy method.
    pub effort: f64,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self { seed: 1, effort: 1.0 }
    }
}

/// A near-optimal assignment within the range, with an upper bound on the value. Among those of its
/// value, it looks for the least travel, as [`shorten`](crate::shorten) does. If every treasure
/// takes one robot, both value and travel are optimal.
///
/// Its work is counted, so the same options give the same result. It is linear in the instance,
/// apart from minimum-cost flows. It asks `should_stop` about once a millisecond, after a few first
/// passes over the input, and then returns the best that it has.
pub fn search<const D: usize>(
    instance: &Instance<D>,
    options: &SearchOptions,
    mut should_stop: impl FnMut() -> bool,
) -> Solution {
    Stages::new(instance).solve(options, &mut Meter::new(&mut should_stop), |_, _| {})
}

/// A value, or without values a number of treasures, that no assignment within the range exceeds,
/// in linear time. It is valid also if `should_stop` ends the work early. A [`search`] that is not
/// stopped reports this bound or a lower one.
pub fn upper_bound<const D: usize>(
    instance: &Instance<D>,
    mut should_stop: impl FnMut() -> bool,
) -> usize {
    Stages::new(instance).bound(&mut Meter::new(&mut should_stop)) as usize
}

/// The cheap steps come first, for every part, so that a time limit cuts off the least useful work.
pub(super) fn improve(parts: &mut Parts, options: &SearchOptions, meter: &mut Meter<'_>) {
    let random = &mut Pcg64Mcg::seed_from_u64(options.seed);
    let robots: usize = parts.open().map(|part| part.problem.robots.len()).sum();
    let moves = options.effort * (SMALL_JOB / robots as f64).clamp(MOVES.0, MOVES.1);
    parts.each(meter, |part, meter| part.anneal(moves.min(MOVES.0) * FIRST_MOVES, random, meter));
    parts.each(meter, Part::price);
    parts.each(meter, Part::try_greedy);
    parts.each(meter, |part, meter| part.fill(random, meter));
    parts.each(meter, |part, meter| {
        if part.problem.treasures.len() <= BRANCHED {
            let work = options.effort * BRANCHING_WORK * part.problem.size() as f64;
            meter.allow(work as u64, |meter| part.branch(meter));
        }
    });
    for _ in 0..TURNS {
        parts.each(meter, |part, meter| part.anneal(moves / f64::from(TURNS), random, meter));
        parts.each(meter, |part, meter| {
            part.resolve(moves / MOVES_PER_BRANCHING_WORK, random, meter)
        });
    }
    parts.each(meter, |part, meter| part.fill(random, meter));
}

/// Lowers the bounds of the open parts, with work that does not grow with the instance.
pub(super) fn tighten(parts: &mut Parts, effort: f64, meter: &mut Meter<'_>) {
    let size: usize = parts.open().map(|part| part.problem.size()).sum();
    let passes = effort * GROUPED_PAIRS / size as f64;
    if passes >= GROUPED_PASSES.0 {
        let passes = passes.min(GROUPED_PASSES.1 * effort.max(1.0).sqrt());
        parts.each(meter, |part, meter| part.tighten(passes as usize, meter));
    }
}
