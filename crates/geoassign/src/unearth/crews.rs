//! The whole job: from robots and treasures to crews with their bound, by one method or several.

use formats::Dig;

use super::method::{Run, solve};
use super::settings::{Method, Settings};
use super::show::{self, Values};
use super::{files, picture};
use crate::choice::Choice;
use crate::comparison::{self, Comparison, Entry};
use crate::error::Error;
use crate::observer::{Observer, Recorder};
use crate::outcome::{Outcome, OutputFile, OutputTable};
use crate::report::{Cell, Report};
use crate::summary::Summary;
use crate::{inspect, text};

/// With more links than this, a simulation would hold up a comparison.
const MOST_LINKS: usize = 1_000_000;

/// The result of [`unearth()`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Crews {
    /// The input.
    pub dig: Dig,
    /// The solution and its upper bound.
    pub run: Run,
    range: Option<f64>,
    summary: Summary,
}

impl Outcome for Crews {
    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn files(&self) -> Vec<OutputFile<'_>> {
        files::files(&self.dig, &self.run)
    }

    fn tables(&self) -> Vec<OutputTable<'_>> {
        files::tables(&self.dig, &self.run)
    }

    fn report(&self) -> Report {
        Report::new(
            &self.summary,
            picture::panels("Treasures and their crews", &self.dig, self.range, &self.run),
        )
    }
}

/// Sends robots to as many treasures as it can, or to the most value, with little travel. It bounds
/// what any crews could achieve, and says why each buried treasure is left.
///
/// Time, memory and guarantee are those of the method; for the default, see [`::unearth::search`].
///
/// # Errors
/// If a setting is outside its range, the input is past a limit, a distributed method
/// does not end in time, or the observer stops the job.
pub fn unearth(dig: Dig, settings: &Settings, observer: &dyn Observer) -> Result<Crews, Error> {
    let observer = &Recorder::new(observer);
    settings.check(observer)?;
    let range = settings.range;
    settings.warn_of_unused(&[settings.method], observer);
    let (mut summary, run) = (describe(&dig, range), solve(&dig, settings, observer)?);
    show::describe(&dig, range, &run, &mut summary);
    summary.timed(run.method.name(), run.seconds);
    summary.traffic(run.traffic());
    summary.set_warnings(observer.warnings());
    Ok(Crews { dig, run, range, summary })
}

/// Runs each of `methods` with the same settings, or without any, all that suit the input. The time limit is for each
/// method, apart from the distributed ones, which have no answer until they are done.
///
/// # Errors
/// As [`unearth()`], for any of the methods.
pub fn compare(
    dig: Dig,
    methods: &[Method],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Comparison<Run>, Error> {
    let observer = &Recorder::new(observer);
    settings.check(observer)?;
    let range = settings.range;
    let run = |(index, method): (usize, Method)| {
        let time_limit = settings.time_limit.filter(|_| !method.is_distributed());
        let bounds = settings.bounds && index == 0;
        solve(&dig, &Settings { method, time_limit, bounds, ..settings.clone() }, observer)
    };
    let is_limited = range.is_some() || dig.robots.iter().any(|robot| robot.range.is_some());
    let is_dense = !is_limited && dig.robots.len().saturating_mul(dig.treasures.len()) > MOST_LINKS;
    let objection = |method: Method| {
        let slow = || "without a range, every robot would talk to every treasure".into();
        method.objection(&dig).or_else(|| (is_dense && method.is_distributed()).then(slow))
    };
    let methods = comparison::methods(methods, objection, observer);
    settings.warn_of_unused(&methods, observer);
    let runs = methods.into_iter().enumerate().map(run).collect::<Result<Vec<_>, _>>()?;
    let values = Values::of(&dig);
    let entries = runs.iter().map(|run| {
        let (unearthed, reach) = (run.solution.unearthed.len(), run.solution.longest_reach);
        let mut entry = Entry::new(run.method, run.seconds, run.traffic());
        entry.add("Unearthed", "unearthed", unearthed, Cell::amount(unearthed as f64));
        let (value, travel) = (run.solution.value, run.solution.travel);
        if values.are_given() {
            let cell = Cell::labelled(value as f64, values.text(value));
            entry.add("Value", "value", values.number(value), cell);
        }
        entry.add("Travel", "travel", travel, Cell::amount(travel));
        entry.add("Longest reach", "longest_reach", reach, Cell::amount(reach));
        entry
    });
    let mut summary = describe(&dig, range);
    let bound = runs.iter().filter_map(|run| run.solution.upper_bound).min().map(|it| it as u64);
    if let Some(bound) = bound {
        summary.detail("Upper bound", values.text(bound), "within the range");
    }
    summary.field("upper_bound", bound.map(|bound| values.number(bound)));
    comparison::tabulate(
        entries.collect(),
        &text::counted(dig.treasures.len(), "treasure"),
        &mut summary,
    );
    summary.set_warnings(observer.warnings());
    Ok(Comparison::new(runs, summary, move |runs| {
        let title = format!("Crews by {}", runs[0].method);
        picture::panels(&title, &dig, range, &runs[0]).into()
    }))
}

fn describe(dig: &Dig, range: Option<f64>) -> Summary {
    let mut summary = Summary::new("unearth");
    inspect::describe_dig(dig, &mut summary);
    summary.field("range", range);
    summary
}
