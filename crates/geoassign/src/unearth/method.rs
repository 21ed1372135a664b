//! Running a method on robots and treasures.

use std::time::Instant;

use formats::{Dig, Member};
use unearth::{
    ExactOptions, Instance, LocalOptions, Robot, Simulator, Skills, Solution, Treasure, WeightRule,
};

use super::settings::{Method, Rule, Settings};
use crate::choice::Choice;
use crate::deadline::{Deadline, warn_of_time_limit};
use crate::error::{Error, ErrorKind, Result};
use crate::observer::{Observer, task};
use crate::summary::Traffic;

/// The crews that one method formed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The method.
    pub method: Method,
    /// Who goes where, by their numbers in the input, and the upper bound.
    pub solution: Solution,
    /// How long the method took.
    pub seconds: f64,
}

impl Run {
    pub(super) fn traffic(&self) -> Option<Traffic> {
        self.solution.traffic.map(|it| Traffic { rounds: it.rounds.into(), messages: it.messages })
    }
}

pub(super) fn solve(
    dig: &Dig,
    range: f64,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Run> {
    let (method, deadline) = (settings.method, Deadline::after(settings.time_limit));
    let run = task(observer, (&format!("Solving with {method}"), false), || {
        match dig.space.dimensions() {
            ..=2 => solve_in::<2>(dig, range, settings, deadline, observer),
            _ => solve_in::<3>(dig, range, settings, deadline, observer),
        }
    })?;
    match &run.solution {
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
    range: f64,
    settings: &Settings,
    deadline: Deadline,
    observer: &dyn Observer,
) -> Result<Run> {
    let (method, started) = (settings.method, Instant::now());
    let (instance, stop) = (instance::<D>(dig, range)?, deadline.or_stop(observer));
    let mut exact = ExactOptions::default();
    (exact.search.seed, exact.search.effort) = (settings.seed, settings.effort);
    exact.work = if deadline.is_set() { u64::MAX } else { exact.work };
    let mut local = LocalOptions::default();
    local.rule = match settings.rule {
        Rule::LocalMwis => WeightRule::LocalMwis,
        Rule::LocalRatio => WeightRule::LocalRatio,
    };
    let solution = match method {
        Method::Search => Ok(unearth::search(&instance, &exact.search, stop)),
        Method::Exact => Ok(unearth::exact(&instance, &exact, stop)),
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
    Ok(Run { method, solution, seconds })
}

fn instance<const D: usize>(dig: &Dig, range: f64) -> Result<Instance<D>> {
    let at = |member: &Member| dig.space.point::<D>(member.position);
    let robots =
        dig.robots.iter().map(|it| Robot::new(at(it), it.amount).with_skills(Skills(it.skills)));
    let treasures = dig
        .treasures
        .iter()
        .map(|it| Treasure::new(at(it), it.amount).with_skills(Skills(it.skills)));
    Instance::new(robots.collect(), treasures.collect(), range).map_err(Error::input)
}
