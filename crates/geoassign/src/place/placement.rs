//! The whole job: from a snapshot to facilities with their gap, by one method or several.

use formats::Snapshot;

use super::job::Job;
use super::run::Run;
use super::settings::{Method, Settings};
use super::{figures, show};
use crate::choice::Choice;
use crate::comparison::{self, Comparison, Entry};
use crate::deadline::Deadline;
use crate::error::Error;
use crate::observer::{Observer, Recorder};
use crate::outcome::{ASSIGNMENT, Outcome, OutputFile, OutputTable};
use crate::pricing::Pricing;
use crate::report::{Cell, Report};
use crate::summary::{self, Summary};
use crate::{inspect, text};

/// The names of the [files](Outcome::files) that a [`Placement`] may give.
pub const FILES: [&str; 2] = ASSIGNMENT;

/// The share of the time limit that the search for an opening cost may take. The rest is for the
/// solution, without which the cost is of no use.
const TIME_FOR_PRICING: f64 = 0.5;

/// The seconds for each client that a stopped search still takes among points, on two cores, to make
/// its last moves and assign them. It is stopped that much before the limit.
const TIME_TO_FINISH: f64 = 2e-6;

/// The result of [`place()`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Placement {
    /// The input, with its opening costs.
    pub job: Job,
    /// The solution and its lower bound.
    pub run: Run,
    summary: Summary,
}

impl Outcome for Placement {
    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn files(&self) -> Vec<OutputFile<'_>> {
        show::files(&self.job, &self.run)
    }

    fn tables(&self) -> Vec<OutputTable<'_>> {
        vec![show::table(&self.job, &self.run)]
    }

    fn report(&self) -> Report {
        Report::new(
            &self.summary,
            show::panels("Facilities and their clients", &self.job, &self.run),
        )
    }
}

/// Chooses facilities in one snapshot, and certifies how near to the optimum they are.
///
/// Time, memory and guarantee are those of the method; for the default, see [`static_fl::solve`].
///
/// # Errors
/// If a setting is outside its range, the limits contradict the sites, a client reaches no site
/// though there are no limits, the method cannot take the input or a limit, a distributed method does not settle in time, or the observer stops the job.
pub fn place(
    snapshot: Snapshot,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Placement, Error> {
    let (observer, deadline) = (&Recorder::new(observer), Deadline::after(settings.time_limit));
    settings.check(observer)?;
    let clients = inspect::sites_and_clients(&snapshot).1.len() as f64;
    let reserve = if settings.method.is_distributed() { 0.0 } else { TIME_TO_FINISH * clients };
    let deadline = deadline.less(reserve);
    let mut job = match settings.count() {
        Some(_) => Job::free(snapshot, &settings.pricing)?,
        None => Job::until(snapshot, settings, deadline.part(TIME_FOR_PRICING), observer)?,
    };
    let mut run = job.run_until(settings, deadline, observer)?;
    if settings.count().is_some() {
        job = job.charge(&mut run, &settings.pricing, observer)?;
    }
    let mut summary = job.describe(settings);
    settings.pricing.check_count(run.solution.facilities.len() as f64, observer);
    figures::describe(&job, &run, settings, &mut summary, observer);
    summary.timed(run.method.name(), run.seconds);
    summary.traffic(run.traffic);
    summary.set_warnings(observer.warnings());
    Ok(Placement { job, run, summary })
}

/// Runs each of `methods` with the same settings. Without any, it runs all that suit the input,
/// and warns of those left out. The time limit is for each method, apart from the distributed
/// ones, which have no answer until they are done. A number of facilities only sets the opening
/// cost here, so that all methods solve one problem.
///
/// # Errors
/// As [`place()`], for any of the methods.
pub fn compare(
    snapshot: Snapshot,
    methods: &[Method],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Comparison<Run>, Error> {
    let observer = &Recorder::new(observer);
    settings.check_ranges(observer)?;
    let job = Job::until(snapshot, settings, Deadline::after(None), observer)?;
    let pricing = Pricing { facilities: None, ..settings.pricing };
    let settings = &Settings { pricing, ..settings.clone() };
    let mut summary = job.describe(settings);
    let run = |method: Method| {
        let time_limit = settings.time_limit.filter(|_| !method.is_distributed());
        let bounds = settings.bounds && method == Method::Search;
        job.run(&Settings { method, time_limit, bounds, ..settings.clone() }, observer)
    };
    let methods =
        comparison::methods(methods, |method| job.objection(method, settings, observer), observer);
    settings.warn_of_unused(&methods, observer);
    let runs = methods.into_iter().map(run).collect::<Result<Vec<_>, _>>()?;
    let mut bound = runs.iter().filter_map(|run| run.lower_bound).reduce(f64::max);
    if bound.is_none() && settings.bounds {
        bound = run(Method::Search)?.lower_bound;
    }
    let entries = runs.iter().map(|run| {
        let (cost, facilities) = (run.solution.cost.total(), run.solution.facilities.len());
        let mut entry = Entry::new(run.method, run.seconds, run.traffic);
        entry.add("Cost", "cost", cost, Cell::amount(cost));
        entry.add_gap(bound.and_then(|bound| summary::gap(cost, bound)));
        entry.add("Facilities", "facilities", facilities, Cell::amount(facilities as f64));
        entry
    });
    summary.field("lower_bound", bound);
    comparison::tabulate(entries.collect(), &text::counted(job.served(), job.noun()), &mut summary);
    summary.set_warnings(observer.warnings());
    Ok(Comparison::new(runs, summary, move |runs| {
        let title = format!("Facilities by {}", runs[0].method);
        show::panels(&title, &job, &runs[0]).into()
    }))
}
