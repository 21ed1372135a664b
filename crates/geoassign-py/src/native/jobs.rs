//! The three jobs.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use geoassign::formats::{self, Description, Options, OutputFolder, Source};
use geoassign::{Observer, REPORT_FILE, SUMMARY_FILE, Tiles};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::frames::Input;
use super::keywords::Keywords;
use super::messages::Fault;
use super::outcome::Outcome;
use super::tables::Origins;
use super::work::{self, Listener};

type Reader<T> = fn(&[Source], &Options) -> Result<(T, Description), formats::Error>;

/// What the calls of all jobs have in common.
struct Call {
    started: Instant,
    sources: Vec<Source>,
    options: Options,
    out: Option<PathBuf>,
    tiles: Option<Tiles>,
    has_report: bool,
    time_limit: Option<f64>,
    seed: Option<u64>,
}

impl Call {
    fn new(inputs: &[Bound<'_, Input>], keywords: &Keywords<'_>) -> PyResult<Self> {
        let (url, credit): (Option<String>, Option<String>) =
            (keywords.parsed("tiles")?, keywords.parsed("attribution")?);
        if url.is_none() && credit.is_some() {
            return Err(PyValueError::new_err("`attribution` needs `tiles`"));
        }
        let tiles = url.map(|url| Tiles::new(&url, credit.as_deref())).transpose();
        Ok(Self {
            started: Instant::now(),
            sources: inputs.iter().map(|input| input.get().0.clone()).collect(),
            options: keywords.options()?,
            out: keywords.take("out", "the path of a folder")?,
            tiles: tiles.map_err(|error| Fault::from(error).raised(&[]))?,
            has_report: !keywords.flag("no_report")?,
            time_limit: keywords.number("time_limit")?,
            seed: keywords.whole("seed")?,
        })
    }

    /// Reads, solves within what is left of the time limit, and writes any `files`. The warnings go
    /// into a Python list, also those before an error.
    fn run<T: 'static, R: geoassign::Outcome + Send + Sync + 'static>(
        self,
        (reader, files): (Reader<T>, &[&'static str]),
        warnings: &Bound<'_, PyAny>,
        solve: impl FnOnce(T, Option<f64>, &dyn Observer) -> Result<R, geoassign::Error>
        + Send
        + 'static,
    ) -> PyResult<Outcome> {
        let Self { started, sources, options, out, tiles, has_report, time_limit, .. } = self;
        let all: Vec<_> = sources.iter().chain(options.sources()).cloned().collect();
        let frames = all.iter().filter(|it| it.as_frame().is_some()).map(|it| it.name().into());
        let listener = Arc::new(Listener::new(frames.collect()));
        let names = [files, &[SUMMARY_FILE, REPORT_FILE]].concat();
        let outcome = work::run(warnings.py(), &listener, move |listener| {
            let paths: Vec<_> = all.iter().filter_map(Source::as_path).collect();
            out.iter().try_for_each(|out| OutputFolder::check_apart(out, &names, &paths))?;
            let (content, description) = reader(&sources, &options)?;
            description.warnings.iter().for_each(|warning| listener.warn(&warning.to_string()));
            let folder = out.map(OutputFolder::create).transpose()?;
            // A limit that makes no sense is left for the library to refuse.
            let left = |limit: f64| {
                if limit > 0.0 { (limit - started.elapsed().as_secs_f64()).max(0.0) } else { limit }
            };
            let result = Box::new(solve(content, time_limit.map(left), listener)?);
            let origins = Origins::new(&sources, &options, &description);
            let mut outcome = Outcome::new(result, origins, (has_report, tiles), listener);
            outcome.describe(&description, listener.warnings(), started);
            folder.into_iter().try_for_each(|folder| outcome.write(folder, &names))?;
            Ok(outcome)
        });
        listener.pass_on(warnings).and(outcome)
    }
}

fn checked(outcome: Result<(), geoassign::Error>) -> PyResult<()> {
    outcome.map_err(|error| Fault::from(error).raised(&[]))
}

#[pyfunction]
pub fn place(
    inputs: Vec<Bound<'_, Input>>,
    keywords: Bound<'_, PyDict>,
    warnings: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    use geoassign::place::{FILES, Settings};
    let (keywords, mut settings) = (Keywords(keywords), Settings::default());
    let mut call = Call::new(&inputs, &keywords)?;
    settings.method = keywords.choice("method")?.unwrap_or(settings.method);
    settings.minimise = keywords.choice("minimise")?.unwrap_or(settings.minimise);
    (settings.pricing, settings.limits) = (keywords.pricing()?, keywords.limits()?);
    (settings.switch_cost, settings.simulation) = (keywords.switch_cost()?, keywords.simulation()?);
    (settings.seed, settings.bounds) = (call.seed.unwrap_or(settings.seed), call.has_report);
    keywords.finish("place")?;
    checked(settings.check(&()))?;
    settings.limits.prepare(&mut call.options);
    call.run((formats::read_snapshot, &FILES), warnings, move |snapshot, time_limit, observer| {
        settings.time_limit = time_limit;
        geoassign::place(snapshot, &settings, observer)
    })
}

#[pyfunction]
pub fn track(
    inputs: Vec<Bound<'_, Input>>,
    keywords: Bound<'_, PyDict>,
    warnings: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    use geoassign::track::{FILES, Settings};
    let (keywords, mut settings) = (Keywords(keywords), Settings::default());
    let mut call = Call::new(&inputs, &keywords)?;
    settings.method = keywords.choice("method")?.unwrap_or(settings.method);
    (settings.pricing, settings.limits) = (keywords.pricing()?, keywords.limits()?);
    (settings.switch_cost, settings.simulation) = (keywords.switch_cost()?, keywords.simulation()?);
    (settings.look_ahead, settings.step) =
        (keywords.number("look_ahead")?, keywords.number("step")?);
    (settings.links, call.options.max_gap) = (keywords.flag("links")?, keywords.number("max_gap")?);
    (settings.seed, settings.bounds) = (call.seed.unwrap_or(settings.seed), call.has_report);
    (settings.replay, settings.geojson) = (call.has_report, call.out.is_some());
    keywords.finish("track")?;
    checked(settings.check(&()))?;
    settings.limits.prepare(&mut call.options);
    call.run((formats::read_tracks, &FILES), warnings, move |tracks, time_limit, observer| {
        settings.time_limit = time_limit;
        geoassign::track(tracks, &settings, observer)
    })
}

#[pyfunction]
pub fn unearth(
    inputs: Vec<Bound<'_, Input>>,
    keywords: Bound<'_, PyDict>,
    warnings: &Bound<'_, PyAny>,
) -> PyResult<Outcome> {
    use geoassign::unearth::{BURIED, FILES, Settings};
    let (keywords, mut settings) = (Keywords(keywords), Settings::default());
    let mut call = Call::new(&inputs, &keywords)?;
    settings.method = keywords.choice("method")?.unwrap_or(settings.method);
    settings.rule = keywords.choice("rule")?.unwrap_or(settings.rule);
    settings.effort = keywords.number("effort")?.unwrap_or(settings.effort);
    (call.options.ranges, settings.range) =
        (keywords.says("range", "file")?, keywords.number("range")?);
    (settings.seed, settings.bounds) = (call.seed.unwrap_or(settings.seed), call.has_report);
    keywords.finish("unearth")?;
    call.run(
        (formats::read_dig, &[&FILES[..], &[BURIED]].concat()),
        warnings,
        move |dig, time_limit, observer| {
            settings.time_limit = time_limit;
            geoassign::unearth(dig, &settings, observer)
        },
    )
}
