//! Live tracking, on frames of fixes.

use std::path::PathBuf;
use std::process;

use geoassign::formats::{self, Feed, Fix, Frame, OutputFolder};
use geoassign::live::{self, Change, Settings, Skips};
use geoassign::{Members, Values};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::ThreadPool;

use super::frames::Input;
use super::keywords::Keywords;
use super::messages::Fault;
use super::tables::{Part, Sent, part, send_plain};
use super::work::{Listener, threads};

/// So many fixes are taken between looks for Ctrl-C.
const FIXES_A_GLANCE: usize = 2000;

type Table = Vec<(&'static str, Sent)>;

#[pyclass(module = "geoassign._native")]
pub struct Live {
    run: Run,
    has_backups: bool,
    /// With the process that they belong to.
    threads: (u32, ThreadPool),
}

struct Run {
    live: live::Live,
    feed: Feed,
    skips: Skips,
    /// The line of the last row that was taken.
    line: u64,
}

impl Run {
    fn take(&mut self, fix: Result<Fix, formats::Error>, listener: &Listener) -> Result<(), Fault> {
        self.line += 1;
        match fix {
            Ok(fix) => self.live.report(fix, self.feed.form().space())?,
            Err(fault) => {
                self.live.count_malformed();
                self.skips.malformed(&fault, listener);
            }
        }
        self.warn_of_skipped(listener);
        Ok(())
    }

    fn warn_of_skipped(&mut self, listener: &Listener) {
        for skipped in self.live.take_skipped() {
            self.skips.skipped(&skipped, self.line, self.feed.form().clock(), listener);
        }
    }
}

impl Live {
    /// Does `work` without the GIL. Its warnings go into a Python list.
    fn work<T: Send>(
        &mut self,
        warnings: &Bound<'_, PyAny>,
        work: impl FnOnce(&mut Run, &Listener) -> Result<T, Fault> + Send,
    ) -> PyResult<T> {
        if self.threads.0 != process::id() {
            // After a fork the old threads do not exist, and could not be told to end.
            std::mem::forget(std::mem::replace(&mut self.threads, (process::id(), threads()?)));
        }
        let (Self { run, threads, .. }, listener) = (self, Listener::new(vec![Feed::NAME.into()]));
        let outcome = warnings.py().detach(|| threads.1.install(|| work(run, &listener)));
        listener.pass_on(warnings)?;
        outcome.map_err(|fault| fault.raised(&listener.frames))
    }

    fn table(&self, changes: &[Change]) -> Table {
        let ids = |of: fn(&Change) -> Option<&str>| {
            Values::Ids(Members::Clients, changes.iter().map(|it| of(it).unwrap_or("")).collect())
        };
        let columns = [
            (
                "time",
                Values::Times(
                    self.run.feed.form().clock(),
                    changes.iter().map(|it| it.time).collect(),
                ),
            ),
            ("id", ids(|it| Some(&it.id))),
            ("role", Values::Words(changes.iter().map(|it| it.role.as_str()).collect())),
            ("facility", ids(|it| it.facility.as_deref())),
        ];
        let backups = self.has_backups.then(|| ("backup", ids(|it| it.backup.as_deref())));
        columns
            .into_iter()
            .chain(backups)
            .map(|(name, values)| (name, send_plain(&values, None)))
            .collect()
    }
}

#[pymethods]
impl Live {
    #[new]
    fn new(keywords: Bound<'_, PyDict>, saved: Option<&[u8]>) -> PyResult<Self> {
        let (keywords, mut settings) = (Keywords(keywords), Settings::default());
        (settings.cost, settings.rate) = (keywords.number("cost")?, keywords.number("rate")?);
        (settings.limits, settings.switch_cost) = (keywords.limits()?, keywords.switch_cost()?);
        (settings.max_gap, settings.max_lag) =
            (keywords.number("max_gap")?, keywords.number("max_lag")?);
        settings.look_ahead = keywords.number("look_ahead")?;
        let (mut options, has_backups) = (keywords.cell_options()?, settings.limits.backup);
        keywords.finish("Live")?;
        settings.limits.prepare(&mut options);
        let pool = threads()?;
        let begin = || match saved {
            Some(saved) => live::Live::resume(saved, settings, &()),
            None => live::Live::new(settings, &()).map(|live| (live, Default::default())),
        };
        let begun = keywords.0.py().detach(|| pool.install(begin));
        let (live, form) = begun.map_err(|error| Fault::from(error).raised(&[]))?;
        let run = Run { live, feed: Feed::new(options, form), skips: Skips::default(), line: 0 };
        Ok(Self { run, has_backups, threads: (process::id(), pool) })
    }

    /// Takes the fixes of a frame, and returns the parts that their ids and times came from.
    fn report(
        &mut self,
        input: &Bound<'_, Input>,
        warnings: &Bound<'_, PyAny>,
    ) -> PyResult<[Option<Part>; 2]> {
        let source = &input.get().0;
        let frame = source
            .as_frame()
            .ok_or_else(|| PyValueError::new_err("give fixes as a data frame, not as a path"))?;
        let (fixes, keys) = self.work(warnings, |run, listener| {
            let read = run.feed.read_frame(frame);
            run.skips.assumed(&mut run.feed, listener);
            run.line = Frame::FIRST_LINE - 1;
            Ok(read?)
        })?;
        let mut fixes = fixes.into_iter();
        while fixes.len() > 0 {
            input.py().check_signals()?;
            self.work(warnings, |run, listener| {
                fixes.by_ref().take(FIXES_A_GLANCE).try_for_each(|fix| run.take(fix, listener))
            })?;
        }
        Ok([keys.ids.first().copied(), keys.time].map(|key| Some(part(source.name(), key?))))
    }

    fn finish(&mut self, warnings: &Bound<'_, PyAny>) -> PyResult<()> {
        self.work(warnings, |run, listener| {
            run.live.finish();
            run.warn_of_skipped(listener);
            Ok(())
        })
    }

    fn take_changes(&mut self) -> Table {
        let changes = self.run.live.take_changes();
        self.table(&changes)
    }

    fn present(&mut self, warnings: &Bound<'_, PyAny>) -> PyResult<Table> {
        let present = self.work(warnings, |run, _| Ok(run.live.present()))?;
        Ok(self.table(&present))
    }

    fn json(&mut self, warnings: &Bound<'_, PyAny>) -> PyResult<String> {
        self.work(warnings, |run, _| Ok(run.live.summary().json()))
    }

    fn save(&mut self, path: PathBuf, warnings: &Bound<'_, PyAny>) -> PyResult<()> {
        self.work(warnings, |Run { live, feed, .. }, _| {
            Ok(OutputFolder::replace(&path, |out| live.save(feed.form(), out))?)
        })
    }
}
