//! What every solving command does first and last: read the input, and hand out the results.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
use formats::{Description, OutputFolder, Source};
use geoassign::{Observer, Outcome, REPORT_FILE, SUMMARY_FILE, Tiles};

use crate::console::{self, Console};
use crate::flags::{Input, Output};

/// The time between looks at how much has been read.
const GLANCE: Duration = Duration::from_millis(100);

/// One of the readers of `formats`.
type Reader<T> = fn(&[Source], &formats::Options) -> Result<(T, Description), formats::Error>;

/// Reads the input under a progress bar, and passes on its warnings.
pub fn read<T: Send>(
    reader: Reader<T>,
    input: &Input,
    options: &formats::Options,
    console: &Console,
) -> Result<(T, Description)> {
    let sources: Vec<_> = input.files.iter().map(Source::path).collect();
    let size = |path: &Path| Some(path.metadata().ok()?.len()).filter(|&bytes| bytes > 0);
    let size: Option<u64> = input.paths().map(|path| size(path)).sum();
    let (content, description) = console.during("Reading", size.is_some(), || {
        std::thread::scope(|scope| {
            let (_reading, done) = mpsc::channel::<()>();
            let sources = &sources;
            scope.spawn(move || {
                while done.recv_timeout(GLANCE) == Err(RecvTimeoutError::Timeout) {
                    let all = sources.iter().chain(options.sources());
                    let read: u64 = all.map(Source::bytes_read).sum();
                    console.progress(size.map_or(0.0, |size| read as f64 / size as f64));
                }
            });
            reader(sources, options)
        })
    })?;
    description.warnings.iter().for_each(|warning| console.warn(&warning.to_string()));
    Ok((content, description))
}

/// One run of a solving command.
pub struct Session<'a> {
    console: &'a Console,
    output: &'a Output,
    description: Description,
    folder: Option<OutputFolder>,
    tiles: Option<Tiles>,
    started: Instant,
}

impl<'a> Session<'a> {
    /// Reads the input, and makes sure that the results can be written. `files` names those that
    /// the command may write beside the summary and the report.
    pub fn open<T: Send>(
        (reader, input, options): (Reader<T>, &Input, formats::Options),
        (files, output): (&[&str], &'a Output),
        console: &'a Console,
    ) -> Result<(Self, T)> {
        let (started, tiles) = (Instant::now(), output.map.tiles()?);
        let names = [files, &[SUMMARY_FILE, REPORT_FILE]].concat();
        let inputs: Vec<_> = input.paths().map(|path| &**path).collect();
        output.out.iter().try_for_each(|out| OutputFolder::check_apart(out, &names, &inputs))?;
        let (content, description) = read(reader, input, &options, console)?;
        let mut folder = output.out.as_ref().map(OutputFolder::create).transpose()?;
        // What an earlier run left under these names would contradict the new summary.
        folder.iter_mut().for_each(|folder| names.iter().for_each(|name| folder.retire(name)));
        Ok((Self { console, output, description, folder, tiles, started }, content))
    }

    /// What is left of a time limit that counts from the start of the command.
    pub fn time_left(&self, limit: Option<f64>) -> Option<f64> {
        limit.map(|seconds| (seconds - self.started.elapsed().as_secs_f64()).max(0.0))
    }

    /// Writes all files, puts them in place, and prints the summary.
    pub fn finish(mut self, outcome: &dyn Outcome) -> Result<()> {
        let mut report = self
            .output
            .wants_report()
            .then(|| self.console.during("Drawing", false, || outcome.report()));
        match (self.tiles.take(), &mut report) {
            (None, _) => {}
            (Some(_), None) => self
                .console
                .warn("--tiles has no effect without a report; give --out, and not --no-report"),
            (Some(tiles), Some(report)) => {
                if let Err(why) = report.set_tiles(tiles) {
                    self.console.warn(&format!("--tiles has no effect, since {why}"));
                }
            }
        }
        let mut summary = outcome.summary().clone();
        summary.set_source(&self.description);
        summary.set_warnings(self.console.warnings());
        if let Some(folder) = &mut self.folder {
            for file in outcome.files() {
                folder.write(file.name(), |out| file.write(out))?;
            }
            if let Some(mut report) = report {
                report.summary = summary.clone();
                let page = self.console.during("Drawing", false, || report.html());
                folder.write(REPORT_FILE, |out| out.write_all(page.as_bytes()))?;
            }
        }
        summary.field("total_seconds", self.started.elapsed().as_secs_f64());
        let json = summary.json();
        if let Some(mut folder) = self.folder {
            folder.write(SUMMARY_FILE, |out| out.write_all(json.as_bytes()))?;
            let mut paths: Vec<_> =
                folder.commit()?.iter().map(|it| it.display().to_string()).collect();
            paths.sort();
            summary.detail("Wrote", paths.join(", "), "");
        }
        Ok(console::print(&if self.output.json { json } else { summary.to_string() })?)
    }
}
