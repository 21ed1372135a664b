//! Which treasures buy together: those that the relaxation lets share robots.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::group::{Group, Robots, robots_of};
use super::pricing::Relaxation;
use crate::problem::Problem;

/// The most treasures in a group. Larger ones would bound better, but cannot be searched through.
const LARGEST: usize = 10;

/// A treasure buys alone if listing its crews takes more steps than this.
const LISTING_STEPS: usize = 4000;

/// A robot ties treasures together only if it reaches at most so many.
const MOST_CHOICES: usize = 24;

/// A pair that was never hired counts as hired so often, since prices will change.
const RARELY: f32 = 0.05;

#[derive(Default)]
pub(super) struct Grouping {
    pub groups: Vec<Group>,
    /// Whether each treasure is in one. May be empty if none is.
    pub is_grouped: Vec<bool>,
}

impl Grouping {
    /// Joins groups along the strongest ties first. No treasure may be required.
    pub fn new(problem: &Problem, relaxation: &Relaxation) -> Self {
        let all = 0..problem.treasures.len();
        let crews: Vec<_> =
            all.clone().map(|at| crews_of(problem, at).unwrap_or_default()).collect();
        let mut group_of: Vec<_> = all.clone().collect();
        let mut members: Vec<_> = all.map(|treasure| vec![treasure]).collect();
        for pair in ties(problem, relaxation, |treasure| !crews[treasure].is_empty()) {
            let [first, second] = pair.map(|treasure| group_of[treasure]);
            if first == second || members[first].len() + members[second].len() > LARGEST {
                continue;
            }
            let both = [&members[first][..], &members[second]].concat();
            if robots_of(problem, &both).len() <= Robots::BITS as usize {
                both.iter().for_each(|&treasure| group_of[treasure] = first);
                (members[first], members[second]) = (both, Vec::new());
            }
        }
        let is_grouped = group_of.iter().map(|&group| members[group].len() > 1).collect();
        let groups = members.iter().filter(|members| members.len() > 1);
        let groups = groups.map(|members| Group::new(problem, members, &crews)).collect();
        Self { groups, is_grouped }
    }
}

/// Pairs of `listed` treasures that share robots. Those that hire dear ones by turns come first.
fn ties(
    problem: &Problem,
    relaxation: &Relaxation,
    listed: impl Fn(usize) -> bool,
) -> Vec<[usize; 2]> {
    let mut earlier = vec![Vec::new(); problem.robots.len()];
    let mut ties = FxHashMap::<_, f32>::default();
    for treasure in (0..problem.treasures.len()).filter(|&treasure| listed(treasure)) {
        let pairs = problem.robots_of.of(treasure).zip(problem.robots_of.span(treasure));
        for (robot, pair) in pairs.filter(|it| problem.treasures_of[it.0].len() <= MOST_CHOICES) {
            let (often, price) = (relaxation.hired[pair] + RARELY, problem.prices[robot].cost());
            for &(other, also) in &earlier[robot] {
                *ties.entry([other, treasure]).or_default() += often * also * price as f32;
            }
            earlier[robot].push((treasure, often));
        }
    }
    let mut ties: Vec<_> = ties.into_iter().collect();
    ties.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    ties.into_iter().map(|(pair, _)| pair).collect()
}

/// Every crew of `treasure` that has no robot to spare, and with skills some more, as sets of places
/// in its row of `robots_of`. `None` if they are too many.
fn crews_of(problem: &Problem, treasure: usize) -> Option<Vec<u32>> {
    let (need, robots) = (problem.treasures[treasure], problem.robots_of.of(treasure));
    if robots.len() > u32::BITS as usize {
        return None;
    }
    let mut robots: Vec<_> =
        robots.enumerate().map(|(at, it)| (1 << at, problem.robots[it])).collect();
    robots.sort_by_key(|(_, load)| Reverse(load.amount));
    // Whether a crew suffices with all robots from `next` on.
    let suffices = |crew: u32, next: usize| {
        let members = robots[..next].iter().filter(|(bit, _)| crew & bit != 0);
        need.is_met_by(members.chain(&robots[next..]).map(|&(_, load)| load))
    };
    let (mut crews, mut open) = (Vec::new(), vec![(0, 0)]);
    for _ in 0..LISTING_STEPS {
        let Some((crew, next)) = open.pop() else { return Some(crews) };
        if suffices(crew, robots.len()) {
            crews.push(crew);
        } else if suffices(crew, next) {
            open.extend([(crew, next + 1), (crew | robots[next].0, next + 1)]);
        }
    }
    None
}
