//! Running a method on a snapshot.

use std::time::Instant;

use fl_core::NodeId;
use formats::{Opening, Snapshot};
use static_fl::Solution;

use super::job::{self, Job};
use super::run::Run;
use super::settings::{Method, Settings};
use super::simulated::Terms;
use crate::choice::Choice;
use crate::deadline::{Deadline, warn_of_time_limit};
use crate::error::{Error, ErrorKind, Result};
use crate::observer::{Observer, task};

impl Job {
    /// Solves with the method and under the limits of `settings`. The opening costs are the job's own.
    ///
    /// # Errors
    /// As [`place()`](crate::place()).
    pub fn run(&self, settings: &Settings, observer: &dyn Observer) -> Result<Run> {
        settings.check_ranges(observer)?;
        self.run_until(settings, Deadline::after(settings.time_limit), observer)
    }

    /// Scores facilities that were chosen elsewhere, by their numbers among the sites.
    ///
    /// # Errors
    /// If one is no site or breaks a site's rule, or a client reaches none of them.
    pub fn evaluate(&self, facilities: &[NodeId]) -> Result<Solution> {
        static_fl::evaluate(&self.problem, facilities)
            .map_err(|it| job::explained(it, self.clients()))
    }

    pub(super) fn run_until(
        &self,
        settings: &Settings,
        deadline: Deadline,
        observer: &dyn Observer,
    ) -> Result<Run> {
        let method = settings.method;
        if let Some(why) = self.objection(method, settings, observer) {
            let message =
                format!("{method} cannot run: {why}; use {} search", observer.spell("method"));
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let problem = self.limited(settings, observer)?;
        let solve = |method: static_fl::Method, bound| {
            let mut options = static_fl::Options::from(method);
            (options.bound, options.seed) = (bound, settings.seed);
            static_fl::solve_until(&problem, &options, deadline.or_stop(observer))
                .map_err(|error| job::explained(error, self.clients()))
        };
        let terms = Terms { settings, deadline, observer };
        let run = task(observer, (&format!("Solving with {method}"), false), || {
            let (started, bound) = (Instant::now(), settings.bounds || method == Method::Exact);
            let (solution, traffic) = match method {
                Method::Search => (solve(static_fl::Method::Search, bound)?, None),
                Method::Exact => (solve(static_fl::Method::Exact, bound)?, None),
                Method::MettuPlaxton => (solve(static_fl::Method::MettuPlaxton, false)?, None),
                Method::Local | Method::LocalSteady => self.simulate(&problem, terms)?,
            };
            let seconds = started.elapsed().as_secs_f64();
            let lower_bound = match method {
                _ if !bound => None,
                Method::Search | Method::Exact => Some(solution.lower_bound),
                _ => Some(
                    solve(static_fl::Method::Search, true)?.lower_bound.min(solution.cost.total()),
                ),
            };
            Ok(Run { method, solution, lower_bound, seconds, traffic, problem: problem.clone() })
        })?;
        if run.solution.stopped {
            warn_of_time_limit(method.name(), observer);
        }
        Ok(run)
    }

    /// Why the method cannot solve this job.
    pub(super) fn objection(
        &self,
        method: Method,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Option<String> {
        if let Some(limit) = settings.limit_beyond(method) {
            return Some(format!("it cannot keep to {}", observer.spell(limit)));
        }
        let why = match &self.snapshot {
            _ if !method.is_distributed() => return None,
            Snapshot::Costs { .. } => "it needs distances between nodes, which a cost matrix lacks",
            Snapshot::Network(network) if network.directed => "it needs links that work both ways",
            _ if self.sites().iter().any(|site| site.opening != Opening::Free) => {
                "it cannot force sites open or bar them"
            }
            _ => return None,
        };
        Some(why.into())
    }
}
