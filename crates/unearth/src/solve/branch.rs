//! Branch and bound. Every branch is reduced and split again, and its parts are solved apart.

use super::part::Part;
use super::pricing::{Relaxation, Schedule, relax};
use super::{Crews, Meter, Supply};
use crate::problem::{NOBODY, Pairs, Problem, Split};

/// The sizes of the problems on the way to a branch sum to at most `ROOM`, each counting at least
/// `LEVEL`. Deeper branches are left open, with their bounds. That limits memory and the stack.
const ROOM: usize = 30_000_000;
const LEVEL: usize = ROOM / 600;

/// The root is priced long and finely, as every branch starts from its prices. A branch gets a few
/// large steps, to follow the one choice that it adds.
const ROOT_PRICING: Schedule = Schedule { passes: 150, first_step: 0.05, last_step: 0.001 };
const BRANCH_PRICING: Schedule = Schedule { passes: 25, first_step: 0.2, last_step: 0.02 };

/// A treasure that is this near to always or never bought gains little from a branch.
const NEARLY_WHOLE: f32 = 0.05;

/// What a branch holds.
struct Answer {
    /// The best assignment found that meets the target, and its value.
    best: Option<(i64, Pairs)>,
    /// No assignment in the branch is worth more.
    bound: i64,
}

/// How a problem is divided in two.
#[derive(Clone, Copy)]
enum Choice {
    /// The treasure is required, or gets no robot.
    Treasure(usize),
    /// The robot may go only to the treasure, or not there.
    Pair { robot: usize, treasure: usize },
}

impl Part {
    /// Looks for a better assignment, or the proof that there is none, until the meter is spent.
    pub(super) fn branch(&mut self, meter: &mut Meter<'_>) {
        let (mut problem, target) = (self.problem.clone(), self.crews.value as i64 + 1);
        problem.robot_ids = (0..problem.robots.len() as u32).collect();
        problem.treasure_ids = (0..problem.treasures.len() as u32).collect();
        let relaxation = relax(&mut problem, ROOT_PRICING, target, meter);
        let answer = solve_part(problem, &relaxation, target, ROOM, meter);
        if let Some((value, pairs)) = answer.best {
            let (crews, problem) = (&mut self.crews, &self.problem);
            crews.value = value as u64;
            crews.owners.fill(NOBODY);
            pairs.into_iter().for_each(|(robot, treasure)| crews.owners[robot as usize] = treasure);
            (0..problem.treasures.len()).for_each(|treasure| crews.trim(problem, treasure));
        }
        self.bound = self.bound.min(answer.bound.max(self.crews.value as i64) as u64);
    }
}

/// The best assignment of a value of at least `target` that is found before the meter is spent.
pub(super) fn beat(problem: &Problem, target: u64, meter: &mut Meter<'_>) -> Option<(u64, Pairs)> {
    let answer = solve_split(problem.split(|_, _| true)?, target as i64, ROOM, meter);
    answer.best.map(|(value, pairs)| (value as u64, pairs))
}

/// Solves the parts in turn. Each must make up what the others cannot.
fn solve_split(split: Split, target: i64, room: usize, meter: &mut Meter<'_>) -> Answer {
    let Split { uncontested, mut pairs, mut parts } = split;
    let mut unsolved: i64 = parts.iter().map(|part| part.total_value() as i64).sum();
    let mut relaxations = Vec::new();
    for part in &mut parts {
        unsolved -= part.total_value() as i64;
        let relaxation = relax(part, BRANCH_PRICING, target - uncontested as i64 - unsolved, meter);
        unsolved += relaxation.bound();
        relaxations.push(relaxation);
    }
    let (mut found, mut bound) = (uncontested as i64, uncontested as i64);
    for (part, relaxation) in parts.into_iter().zip(relaxations) {
        unsolved -= relaxation.bound();
        let answer = solve_part(part, &relaxation, target - found - unsolved, room, meter);
        bound += answer.bound;
        let Some((value, more)) = answer.best else {
            let impossible = answer.bound < 0;
            return Answer { best: None, bound: if impossible { -1 } else { bound + unsolved } };
        };
        found += value;
        pairs.extend(more);
    }
    Answer { best: (found >= target).then_some((found, pairs)), bound }
}

fn solve_part(
    mut problem: Problem,
    relaxation: &Relaxation,
    target: i64,
    room: usize,
    meter: &mut Meter<'_>,
) -> Answer {
    let (mut target, bound) = (target.max(0), relaxation.bound());
    if bound < target || room == 0 || !meter.spend(2 * problem.size()) {
        return Answer { best: None, bound };
    }
    let found = |problem: &Problem, crews: Crews| {
        (crews.value as i64, problem.pairs(&crews.owners).collect::<Pairs>())
    };
    if let Some(crews) = by_flow(&problem) {
        let best = crews.map(|crews| found(&problem, crews));
        let bound = best.as_ref().map_or(-1, |best| best.0);
        return Answer { best: best.filter(|best| best.0 >= target), bound };
    }
    let mut best =
        Crews::greedy(&problem, meter).map(|at| found(&problem, at)).filter(|at| at.0 >= target);
    target = best.as_ref().map_or(target, |best| best.0 + 1);

    // To go against a treasure's profit lowers the relaxation by as much.
    let slack = relaxation.slack(target as u64);
    for (required, &profit) in problem.required.iter_mut().zip(&relaxation.profits) {
        *required |= profit > slack;
    }
    let was_required = problem.required.clone();
    let hopeless = |at: usize| !was_required[at] && relaxation.profits[at] < -slack;
    let (choice, first) = choose(&problem, relaxation);
    let room = room.saturating_sub(problem.size().max(LEVEL));
    let mut highest = target - 1;
    for yes in [first, !first] {
        if bound < target {
            break;
        }
        if let Choice::Treasure(treasure) = choice {
            problem.required[treasure] = yes;
        }
        let split = problem.split(|at, to| !hopeless(to) && choice.allows(yes, at, to));
        let Some(split) = split else { continue };
        let answer = solve_split(split, target, room, meter);
        highest = highest.max(answer.bound);
        if let Some((value, pairs)) = answer.best {
            (target, best) = (value + 1, Some((value, pairs)));
        }
    }
    Answer { best, bound: bound.min(highest) }
}

/// If every treasure is required and the robots are equally strong, a flow decides.
fn by_flow(problem: &Problem) -> Option<Option<Crews>> {
    if problem.required.contains(&false) {
        return None;
    }
    let (mut supply, value) = (Supply::new(problem)?, problem.total_value());
    let all = 0..problem.treasures.len();
    Some(supply.open_for_good(all).then(|| Crews { owners: supply.owners(), value }))
}

impl Choice {
    fn allows(self, yes: bool, robot: usize, treasure: usize) -> bool {
        match self {
            Self::Treasure(chosen) => yes || treasure != chosen,
            Self::Pair { robot: chosen, treasure: to } => {
                robot != chosen || (treasure == to) == yes
            }
        }
    }
}

/// What the relaxation is least sure of, and the side that it leans to.
fn choose(problem: &Problem, relaxation: &Relaxation) -> (Choice, bool) {
    let fractionality = |often: f32| often.min(1.0 - often);
    let by_fractionality = |a: &(f32, Choice, f32), b: &(f32, Choice, f32)| a.0.total_cmp(&b.0);
    let optional = (0..problem.treasures.len()).filter(|&treasure| !problem.required[treasure]);
    let treasure = optional.map(|at| {
        let often = relaxation.bought[at];
        let stake = problem.robots_of[at].len() as f32 * problem.values[at] as f32;
        (fractionality(often) * stake, Choice::Treasure(at), often)
    });
    let treasure = treasure.max_by(by_fractionality);
    let by_pairs = treasure.is_none_or(|(_, _, often)| fractionality(often) < NEARLY_WHOLE)
        && (treasure.is_none() || problem.common_strength().is_none());
    let pairs = (0..problem.treasures.len()).filter(|_| by_pairs).flat_map(|treasure| {
        let robots = problem.robots_of.of(treasure).zip(problem.robots_of.span(treasure));
        let shared = robots.filter(|&(robot, _)| problem.treasures_of[robot].len() > 1);
        shared.map(move |(robot, pair)| {
            let (often, cost) = (relaxation.hired[pair], problem.prices[robot].cost() + 1);
            (fractionality(often) * cost as f32, Choice::Pair { robot, treasure }, often)
        })
    });
    let (_, choice, often) =
        pairs.max_by(by_fractionality).or(treasure).expect("a connected part has a shared robot");
    (choice, often >= 0.5)
}
