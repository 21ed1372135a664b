//! A job's result, as Python holds it.

use std::time::Instant;

use geoassign::formats::{self, Description, OutputFolder};
use geoassign::{Observer, REPORT_FILE, Report, SUMMARY_FILE, Summary, Tiles};
use pyo3::prelude::*;

use super::tables::{Origins, Sent};

#[pyclass(frozen, module = "geoassign._native")]
pub struct Outcome {
    result: Box<dyn geoassign::Outcome + Send + Sync>,
    origins: Origins,
    summary: Summary,
    has_report: bool,
    /// The report, if it has tiles. Any other is drawn when it is asked for.
    tiled: Option<Report>,
}

impl Outcome {
    pub fn new(
        result: Box<dyn geoassign::Outcome + Send + Sync>,
        origins: Origins,
        (has_report, tiles): (bool, Option<Tiles>),
        observer: &dyn Observer,
    ) -> Self {
        let mut tiled = (has_report && tiles.is_some()).then(|| result.report());
        let refusal = tiles.and_then(|tiles| match &mut tiled {
            Some(report) => report.set_tiles(tiles).err().map(|why| why.to_string()),
            None => Some("there is no report".into()),
        });
        refusal.inspect(|why| observer.warn(&format!("`tiles` has no effect, since {why}")));
        Self { summary: result.summary().clone(), result, origins, has_report, tiled }
    }

    /// Adds to the summary what only the front end knows.
    pub fn describe(&mut self, input: &Description, warnings: Vec<String>, started: Instant) {
        self.summary.set_source(input);
        self.summary.set_warnings(warnings);
        self.summary.field("total_seconds", started.elapsed().as_secs_f64());
    }

    /// Writes the command's files. Any other of `names` in the folder is from an earlier run, and goes.
    pub fn write(&self, mut folder: OutputFolder, names: &[&str]) -> Result<(), formats::Error> {
        names.iter().for_each(|name| folder.retire(name));
        for file in self.result.files() {
            folder.write(file.name(), |out| file.write(out))?;
        }
        for (name, text) in [(REPORT_FILE, self.page()), (SUMMARY_FILE, Some(self.summary.json()))]
        {
            text.iter()
                .try_for_each(|text| folder.write(name, |out| out.write_all(text.as_bytes())))?;
        }
        folder.commit().map(drop)
    }

    fn page(&self) -> Option<String> {
        let mut report =
            self.has_report.then(|| self.tiled.clone().unwrap_or_else(|| self.result.report()))?;
        report.summary = self.summary.clone();
        Some(report.html())
    }
}

#[pymethods]
impl Outcome {
    fn json(&self) -> String {
        self.summary.json()
    }

    fn text(&self) -> String {
        self.summary.to_string()
    }

    fn html(&self, py: Python<'_>) -> PyResult<Option<String>> {
        let pool = super::work::threads()?;
        Ok(py.detach(|| pool.install(|| self.page())))
    }

    fn tables(&self, py: Python<'_>) -> Vec<(&'static str, Vec<(&'static str, Sent)>)> {
        py.detach(|| {
            let tables = self.result.tables().into_iter();
            tables
                .map(|table| {
                    (
                        table.name,
                        Vec::from_iter(
                            table
                                .columns
                                .iter()
                                .map(|(name, values)| (*name, self.origins.send(values))),
                        ),
                    )
                })
                .collect()
        })
    }
}
