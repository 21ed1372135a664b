//! Chapter 3 of Degener's thesis: can k treasures be unearthed?

mod flows;
mod table;

use serde::{Deserialize, Serialize};

use crate::problem::{Pairs, Problem};
use crate::solve::{Meter, reach_goal};
use crate::{Instance, MAX_PAIRS, RobotId, Solution, TreasureId};

/// A way to decide whether k of n treasures can be unearthed by m robots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// Theorem 3.1, for k ≤ 1: give each treasure all its robots. Takes O(nm).
    Single,
    /// Theorem 3.3, without skills: a dynamic program for each set of k treasures. Takes
    /// O(nᵏ · kmWᵏ) for weights up to W.
    Table,
    /// Theorem 3.6, for equal strengths and no skills: a flow for each set of k treasures, so it is
    /// polynomial for k = c, n − c and n. Each flow continues from that of a subset.
    Flows,
    /// Any instance: [`exact`](crate::exact) with its default options.
    BranchAndBound,
}

/// Whether the goal can be met.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The method that decided.
    pub method: Method,
    /// An assignment that meets the goal, or `None` if there is none.
    pub witness: Option<Vec<(RobotId, TreasureId)>>,
}

/// Why there is no [`Answer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undecided {
    /// The instance or the goal is not of the kind that the method is for.
    #[error("the method {0:?} does not apply to this instance and goal; let `decide` choose")]
    NotApplicable(Method),
    /// The method reached its limit of work or memory, or `should_stop` ended it.
    #[error("the method {0:?} was stopped, or reached its limit, before it found the answer")]
    Unfinished(Method),
}

/// The work that [`decide`] gives a polynomial method, whose degree may be high.
const POLYNOMIAL_WORK: u64 = 50_000_000;

/// The most treasures to choose, or to leave out, for which all sets are tried: that is n⁴ sets.
const CONSTANT: usize = 4;

/// Whether `goal` treasures can be unearthed within the range, whatever their values.
///
/// It picks the [`Method`] of the thesis that fits, and turns to branch and bound if none does or
/// that one takes too long.
///
/// ```
/// use unearth::{Method, decide, generate};
///
/// let question = generate::partition(&[3, 1, 4, 2])?;
/// let answer = decide(&question.instance, question.goal, || false)?;
/// assert_eq!((answer.method, answer.witness.is_some()), (Method::Table, true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`Undecided::Unfinished`] if `should_stop`, or the limit of branch and bound, ends the work, or
/// more than [`MAX_PAIRS`] pairs are in range.
pub fn decide<const D: usize>(
    instance: &Instance<D>,
    goal: usize,
    mut should_stop: impl FnMut() -> bool,
) -> Result<Answer, Undecided> {
    let few_spared = instance.treasures().len().saturating_sub(goal) <= CONSTANT;
    let fitting = [
        (Method::Single, true),
        (Method::Flows, goal <= CONSTANT || few_spared),
        (Method::Table, goal <= CONSTANT),
    ];
    for (method, _) in fitting.into_iter().filter(|&(_, fits)| fits) {
        let mut meter = Meter::new(&mut should_stop);
        match meter.allow(POLYNOMIAL_WORK, |meter| run(method, instance, goal, meter)) {
            Err(Undecided::NotApplicable(_)) => {}
            Err(_) if !meter.stopped => break,
            result => return result,
        }
    }
    decide_by(Method::BranchAndBound, instance, goal, should_stop)
}

/// Like [`decide`], by the given method. Only `should_stop` limits the time of the thesis's methods.
///
/// # Errors
/// [`Undecided::NotApplicable`] if the method does not fit, and [`Undecided::Unfinished`] if it is
/// stopped or reaches its limit.
pub fn decide_by<const D: usize>(
    method: Method,
    instance: &Instance<D>,
    goal: usize,
    mut should_stop: impl FnMut() -> bool,
) -> Result<Answer, Undecided> {
    run(method, instance, goal, &mut Meter::new(&mut should_stop))
}

fn run<const D: usize>(
    method: Method,
    instance: &Instance<D>,
    goal: usize,
    meter: &mut Meter<'_>,
) -> Result<Answer, Undecided> {
    let pairs = instance.pairs(MAX_PAIRS).ok_or(Undecided::Unfinished(method))?;
    let problem = Problem::new(instance, pairs, vec![1; instance.treasures().len()]);
    let possible = |&treasure: &usize| {
        let robots = problem.robots_of.of(treasure).map(|robot| problem.robots[robot]);
        problem.treasures[treasure].is_met_by(robots)
    };
    let mut candidates: Vec<_> = (0..problem.treasures.len()).filter(possible).collect();
    candidates.sort_by_key(|&treasure| problem.treasures[treasure].amount);
    let pairs = match method {
        Method::Single => single(&problem, &candidates, goal)?,
        Method::Table => table::find(&problem, &candidates, goal, meter)?,
        Method::Flows => flows::find(&problem, &candidates, goal, meter)?,
        Method::BranchAndBound => return by_branching(instance, problem, goal, meter),
    };
    Ok(Answer { method, witness: pairs.map(|pairs| Solution::trimmed(instance, pairs).assignment) })
}

/// `candidates` are the treasures that can be unearthed one at a time.
fn single(
    problem: &Problem,
    candidates: &[usize],
    goal: usize,
) -> Result<Option<Pairs>, Undecided> {
    if goal > 1 {
        return Err(Undecided::NotApplicable(Method::Single));
    }
    let crew = |&at: &usize| problem.robots_of[at].iter().map(move |&robot| (robot, at as u32));
    Ok(candidates.get(..goal).map(|chosen| chosen.iter().flat_map(crew).collect()))
}

fn by_branching<const D: usize>(
    instance: &Instance<D>,
    problem: Problem,
    goal: usize,
    meter: &mut Meter<'_>,
) -> Result<Answer, Undecided> {
    let method = Method::BranchAndBound;
    let (pairs, bound) = reach_goal(problem, goal as u64, meter);
    let solution = Solution::trimmed(instance, pairs);
    if solution.unearthed.len() >= goal {
        Ok(Answer { method, witness: Some(solution.assignment) })
    } else if bound < goal as u64 {
        Ok(Answer { method, witness: None })
    } else {
        Err(Undecided::Unfinished(method))
    }
}
