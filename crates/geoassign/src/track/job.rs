//! The whole job: from tracks to scored roles, by one method or several.

use std::any::Any;
use std::sync::Arc;

use formats::{Space, Tracks};

use super::files;
use super::outline::Outline;
use super::picture::{self, Replay};
use super::recording::Recording;
use super::run::Run;
use super::score::{Score, Scorer};
use super::settings::{Method, Settings};
use crate::comparison::{self, Comparison, Entry};
use crate::deadline::Deadline;
use crate::error::Error;
use crate::limits::Limits;
use crate::observer::{Observer, Recorder};
use crate::outcome::{Outcome, OutputFile, OutputTable};
use crate::report::{Cell, Chart, Panels, Report, Scene};
use crate::summary::{self, Summary};
use crate::text;

/// The names of the [files](Outcome::files) that a [`Tracking`] may give.
pub const FILES: [&str; 3] = ["roles.csv", "roles.geojson", "links.csv"];

/// The result of [`track()`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Tracking {
    /// The roles over time, and the work that they took.
    pub run: Run,
    /// What they cost, and how often they change.
    pub score: Score,
    /// The opening cost of the nodes that do not keep their own, if there are any.
    pub opening_cost: Option<f64>,
    outline: Arc<Outline>,
    has_backups: bool,
    /// The recording, if it is to be written as GeoJSON.
    paths: Option<Recording<3>>,
    summary: Summary,
    panels: Arc<Panels>,
}

impl Tracking {
    /// The input's id of each node, by its number.
    pub fn ids(&self) -> &[String] {
        &self.outline.ids
    }
}

impl Outcome for Tracking {
    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn files(&self) -> Vec<OutputFile<'_>> {
        let ([table, map, links], roles) = (FILES, &self.run.roles);
        let table = OutputFile::new(table, |out| files::write_roles(out, roles, &self.outline));
        let map = self.paths.as_ref().map(|paths| {
            OutputFile::new(map, |out| files::write_paths(out, roles, &self.outline, &paths.visits))
        });
        let links = self.run.links.as_deref().map(|rows| {
            OutputFile::new(links, |out| {
                files::write_links(out, (rows, self.has_backups), &self.outline)
            })
        });
        [table].into_iter().chain(links).chain(map).collect()
    }

    fn tables(&self) -> Vec<OutputTable<'_>> {
        let links = self
            .run
            .links
            .as_deref()
            .map(|rows| files::links_table((rows, self.has_backups), &self.outline));
        [files::roles_table(&self.run.roles, &self.outline)].into_iter().chain(links).collect()
    }

    fn report(&self) -> Report {
        Report::new(&self.summary, self.panels.clone())
    }
}

/// Keeps facilities among moving nodes, and certifies how near to the optimum they are.
///
/// It frees the tracks as it turns them into flight plans. Time, memory and guarantee are those of the method; for the
/// default, see [`kinetic_fl::Steady`], and under limits [`kinetic_fl::Limited`].
///
/// # Errors
/// If a setting is outside its range, no node is present for any length of time, the method
/// cannot take the input, or the observer stops the job.
pub fn track(
    tracks: Tracks,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Tracking, Error> {
    let observer = &Recorder::new(observer);
    settings.check(observer)?;
    match tracks.space.dimensions() {
        1 => track_in::<1>(tracks, settings, observer),
        2 => track_in::<2>(tracks, settings, observer),
        _ => track_in::<3>(tracks, settings, observer),
    }
}

fn track_in<const D: usize>(
    tracks: Tracks,
    settings: &Settings,
    observer: &Recorder<'_>,
) -> Result<Tracking, Error> {
    let deadline = Deadline::after(settings.time_limit);
    let recording = Recording::<D>::new(tracks, &settings.pricing, observer)?;
    let (outline, mut summary) = (recording.outline.clone(), recording.summary.clone());
    let (mut scorer, opening_cost) = (Scorer::new(&recording), recording.opening_cost());
    // Clones share the flight plans. The replay's frames come after the run, whose memory they reuse.
    let paths = (&recording as &dyn Any).downcast_ref::<Recording<3>>();
    let paths = paths.filter(|_| outline.space == Space::LonLat && settings.geojson).cloned();
    let replayed = settings.replay.then(|| recording.clone());
    let time_limit = deadline.less(scorer.seconds_to_bound(settings)).left();
    let run = recording.run(&Settings { time_limit, ..settings.clone() }, observer)?;
    let draw = || {
        let replay = replayed.map(|recording| Replay::new(&recording));
        replay.map(|replay| replay.scene("Replay", (&run, settings.limits.range), &outline))
    };
    let judge = || {
        let limits = bounds(&mut scorer, settings, observer)?;
        let score = scorer.score_run(&run, limits, observer);
        drop(scorer);
        score
    };
    // The bounds need much memory. Drawing frees the plans for them, unless those are kept anyway.
    let (scene, score) = match paths {
        None => (draw(), judge()?),
        Some(_) => judge().map(|score| (draw(), score))?,
    };
    settings.pricing.check_count(score.mean_facilities, observer);

    let mean = text::amount(text::rounded(score.mean_facilities, 3));
    summary.headline = format!(
        "{} served by {mean} {} on average",
        text::counted(outline.ids.len(), "moving node"),
        if mean == "1" { "facility" } else { "facilities" },
    );
    score.describe(&outline, &mut summary, observer);
    settings.limits.describe(|it| outline.length(it), &mut summary);
    run.describe(&outline, &mut summary, observer);
    summary.set_warnings(observer.warnings());
    let charts = [
        picture::cost_chart([("Cost".to_owned(), &score)], &outline),
        picture::change_chart(&run.roles, &outline),
    ];
    let panels = panels(scene, charts);
    let has_backups = settings.limits.backup;
    Ok(Tracking { run, score, opening_cost, outline, has_backups, paths, summary, panels })
}

/// Finds any bounds that hold for every run. Under limits each run gets its own, and it returns those.
fn bounds<'a, const D: usize>(
    scorer: &mut Scorer<D>,
    settings: &'a Settings,
    observer: &dyn Observer,
) -> Result<Option<&'a Limits>, Error> {
    let limits = Some(&settings.limits).filter(|it| settings.bounds && it.given().is_some());
    if settings.bounds && limits.is_none() {
        scorer.find_bounds(observer)?;
    }
    Ok(limits)
}

/// Runs each of `methods` with the same settings, and scores them at the same instants. Without
/// any, it runs all that suit the input, and warns of those left out.
///
/// # Errors
/// As [`track()`], for any of the methods.
pub fn compare(
    tracks: Tracks,
    methods: &[Method],
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Comparison<(Run, Score)>, Error> {
    let observer = &Recorder::new(observer);
    settings.check_ranges(observer)?;
    match tracks.space.dimensions() {
        1 => compare_in::<1>(tracks, methods, settings, observer),
        2 => compare_in::<2>(tracks, methods, settings, observer),
        _ => compare_in::<3>(tracks, methods, settings, observer),
    }
}

fn compare_in<const D: usize>(
    tracks: Tracks,
    methods: &[Method],
    settings: &Settings,
    observer: &Recorder<'_>,
) -> Result<Comparison<(Run, Score)>, Error> {
    let recording = Recording::<D>::new(tracks, &settings.pricing, observer)?;
    let outline = &recording.outline;
    let methods =
        comparison::methods(methods, |it| recording.objection(it, settings, observer), observer);
    settings.warn_of_unused(&methods, observer);
    let mut scorer = Scorer::new(&recording);
    let limits = bounds(&mut scorer, settings, observer)?;
    let (mut entries, mut runs) = (Vec::new(), Vec::new());
    for method in methods {
        let run = recording.clone().run(&Settings { method, ..settings.clone() }, observer)?;
        let score = scorer.score_run(&run, limits, observer)?;
        let Score { mean_cost, role_changes, mean_facilities, mean_lower_bound, .. } = score;
        let mut entry = Entry::new(method, run.seconds, run.traffic);
        entry.add("Mean cost", "mean_cost", mean_cost, Cell::amount(mean_cost));
        entry.add_gap(mean_lower_bound.and_then(|bound| summary::gap(mean_cost, bound)));
        entry.add("Role changes", "role_changes", role_changes, Cell::amount(role_changes as f64));
        let facilities = Cell::amount(text::rounded(mean_facilities, 3));
        entry.add("Facilities", "mean_facilities", mean_facilities, facilities);
        if let Some(handovers) = score.handovers {
            entry.add("Handovers", "handovers", handovers, Cell::amount(handovers as f64));
            let unserved = score.mean_unserved_demand;
            entry.add("Unserved", "mean_unserved_demand", unserved, Cell::amount(unserved));
        }
        entries.push(entry);
        runs.push((run, score));
    }
    let (mut summary, (first, score)) = (recording.summary.clone(), &runs[0]);
    summary.field("mean_lower_bound", score.mean_lower_bound);
    comparison::tabulate(entries, &text::counted(outline.ids.len(), "moving node"), &mut summary);
    summary.set_warnings(observer.warnings());
    let scores = runs.iter().map(|(run, score)| (run.method.to_string(), score));
    let roles = runs.iter().map(|(run, _)| (run.method.to_string(), &run.roles[..]));
    let charts = [picture::cost_chart(scores, outline), picture::running_chart(roles, outline)];
    let title = format!("Replay of {}", first.method);
    let scene = settings
        .replay
        .then(|| Replay::new(&recording).scene(&title, (first, settings.limits.range), outline));
    let panels = panels(scene, charts);
    Ok(Comparison::new(runs, summary, move |_| panels.clone()))
}

fn panels(scene: Option<Scene>, charts: [Option<Chart>; 2]) -> Arc<Panels> {
    Arc::new(Panels { scene, charts: charts.into_iter().flatten().collect(), tables: Vec::new() })
}
