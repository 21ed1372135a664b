//! Running a method on robots and treasures.

use std::time::Instant;

use formats::{Dig, Member};
use unearth::{
    ExactOptions, Instance, LocalOptions, Reason, Robot, Simulator, Skills, Solution, Treasure,
    TreasureId, WeightRule,
};

use super::settings::{Method, Rule, Settings};
use crate::choice::Choice;
use crate::deadline::{Deadline, warn_of_time_limit};
use crate::error::{Error, ErrorKind, Result};
use crate::observer::{Observer, task};
use crate::summary::Traffic;

/// The share of a time limit after which the rest goes to shortening the travel.
const TIME_FOR_VALUE: f64 = 0.85;

/// The crews that one method formed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The method.
    pub method: Method,
    /// Who goes where, by their numbers in the input, and the upper bound. Values are in the units
    /// of [`Dig::value_decimals`].
    pub solution: Solution,
    /// The treasures that are left, and why.
    pub buried: Vec<(TreasureId, Reason)>,
    /// How long the method took.
    pub seconds: f64,
}

impl Run {
    pub(super) fn traffic(&self) -> Option<Traffic> {
        self.solution.traffic.map(|it| Traffic { rounds: it.rounds.into(), messages: it.messages })
    }
}

pub(super) fn solve(dig: &Dig, settings: &Settings, observer: &dyn Observer) -> Result<Run> {
    let (method, deadline) = (settings.method, Deadline::after(settings.time_limit));
    if let Some(objection) = method.objection(dig) {
        let flag = observer.spell("method");
        let message = format!("{method} is refused, since {objection}; choose another {flag}");
        return Err(Error::setting(message));
    }
    let run = task(observer, (&format!("Solving with {method}"), false), || {
        match dig.space.dimensions() {
            ..=2 => solve_in::<2>(dig, settings, deadline, observer),
            _ => solve_in::<3>(dig, settings, deadline, observer),
        }
    })?;
    match &run.solution {
        solution if solution.is_optimal() && solution.stopped => observer.warn(&format!(
            "the time limit stopped {method}: no crews achieve more, but some may travel less"
        )),
        solution if solution.is_optimal() => {}
        solution if solution.stopped => warn_of_time_limit(method.name(), observer),
        _ if method == Method::Exact => observer.warn(&format!(
            "exact ran out of work: the result is the best found, and optimality is unproved; \
             allow more with {}",
            observer.spell("time_limit"),
        )),
        _ => {}
    }
    Ok(run)
}

fn solve_in<const D: usize>(
    dig: &Dig,
    settings: &Settings,
    deadline: Deadline,
    observer: &dyn Observer,
) -> Result<Run> {
    let (method, started) = (settings.method, Instant::now());
    let (instance, stop) = (instance::<D>(dig, settings.range)?, deadline.or_stop(observer));
    let mut exact = ExactOptions::default();
    (exact.search.seed, exact.search.effort) = (settings.seed, settings.effort);
    exact.work = if deadline.is_set() { u64::MAX } else { exact.work };
    let mut local = LocalOptions::default();
    local.rule = match settings.rule {
        Rule::LocalMwis => WeightRule::LocalMwis,
        Rule::LocalRatio => WeightRule::LocalRatio,
    };
    let early = deadline.part(TIME_FOR_VALUE).or_stop(observer);
    let shortened = |solution: Solution| match solution.stopped {
        true => unearth::shorten(&instance, solution, &exact.search, stop),
        false => solution,
    };
    let solution = match method {
        Method::Search => Ok(shortened(unearth::search(&instance, &exact.search, early))),
        Method::Exact => Ok(shortened(unearth::exact(&instance, &exact, early))),
        Method::Local => unearth::local(&instance, &local, &Simulator::new(), stop),
        Method::LocalGreedy => unearth::local_greedy(&instance, &Simulator::new(), stop),
    };
    let mut solution = solution.map_err(|error| {
        let limit = observer.spell("time_limit");
        let late = format!("the time limit ended {method} before it had an answer; raise {limit}");
        Error::new(
            ErrorKind::Unfinished,
            if deadline.has_passed() { late } else { error.to_string() },
        )
    })?;
    let seconds = started.elapsed().as_secs_f64();
    if settings.bounds && solution.upper_bound.is_none() {
        solution.upper_bound = Some(unearth::upper_bound(&instance, stop));
    }
    Ok(Run { method, buried: unearth::reasons(&instance, &solution), solution, seconds })
}

fn instance<const D: usize>(dig: &Dig, range: Option<f64>) -> Result<Instance<D>> {
    let at = |member: &Member| dig.space.point::<D>(member.position);
    let robot = |it: &Member| {
        let robot = Robot::new(at(it), it.amount).with_skills(Skills(it.skills));
        it.range.map_or(robot, |range| robot.with_range(range))
    };
    let treasure = |it: &Member| {
        Treasure::new(at(it), it.amount).with_skills(Skills(it.skills)).with_value(it.value)
    };
    let (robots, treasures) = (dig.robots.iter().map(robot), dig.treasures.iter().map(treasure));
    let instance = match range {
        Some(range) => Instance::new(robots.collect(), treasures.collect(), range),
        None => Instance::unlimited(robots.collect(), treasures.collect()),
    };
    instance.map_err(Error::input)
}
