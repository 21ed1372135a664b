//! The changes, as JSON lines on standard output and as rows of `roles.csv` and `links.csv`.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Stdout, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use formats::{Cell, Clock, FeedForm, OutputFolder, TableWriter};
use geoassign::live::{Change, Live};
use serde::Serialize;

use crate::console::Console;

/// The version of the JSON lines. Fields may be added within one.
const VERSION: u32 = 1;

/// Dates in the tables get so many decimals, as programs expect them all alike.
const DECIMALS: usize = 6;

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    time: serde_json::Value,
    id: &'a str,
    role: &'a str,
    facility: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    backup: Option<Option<&'a str>>,
}

pub struct Output {
    stdout: BufWriter<Stdout>,
    /// Once standard output has failed, the error, which waits until the lines at hand are taken.
    failure: Option<io::Error>,
    has_backups: bool,
    files: Option<Files>,
}

struct Files {
    folder: PathBuf,
    /// `roles.csv` and `links.csv`, each with the rows that are yet to be appended.
    tables: [(File, Vec<u8>); 2],
}

impl Output {
    /// A run that resumes appends to the files of the one before. New files start with who is present.
    pub fn open(
        folder: Option<&Path>,
        has_backups: bool,
        (live, form): (&mut Live, &FeedForm),
    ) -> Result<Self> {
        let mut output =
            Self { stdout: BufWriter::new(io::stdout()), failure: None, has_backups, files: None };
        let Some(folder) = folder else { return Ok(output) };
        let mut earlier = OutputFolder::create(folder)?;
        ["summary.json", "report.html", "roles.geojson"]
            .into_iter()
            .for_each(|name| earlier.retire(name));
        earlier.commit()?;
        let links = if has_backups { "time,id,facility,backup\n" } else { "time,id,facility\n" };
        let tables = [("roles.csv", "time,id,role\n"), ("links.csv", links)]
            .map(|(name, header)| (folder.join(name), header));
        let goes_on =
            form.dates.is_some() && tables.iter().all(|(path, header)| starts_with(path, header));
        let [roles, links] = tables.map(|(path, header)| {
            let file = if goes_on {
                OpenOptions::new().append(true).open(&path)
            } else {
                File::create(&path)
            };
            let rows = if goes_on { Vec::new() } else { header.into() };
            file.map(|file| (file, rows))
                .with_context(|| format!("cannot write {}", path.display()))
        });
        output.files = Some(Files { folder: folder.into(), tables: [roles?, links?] });
        if !goes_on {
            output.tabulate(&live.present(), form.clock())?;
        }
        Ok(output)
    }

    pub fn write(&mut self, changes: &[Change], clock: Clock) -> io::Result<()> {
        if changes.is_empty() {
            return Ok(());
        }
        if self.failure.is_none() {
            self.failure = self.print(changes, clock).err();
        }
        self.tabulate(changes, clock)
    }

    fn print(&mut self, changes: &[Change], clock: Clock) -> io::Result<()> {
        for Change { time, id, role, facility, backup, .. } in changes {
            let time = if clock == Clock::Dates {
                clock.show(*time).to_string().into()
            } else {
                (*time).into()
            };
            let (facility, backup) =
                (facility.as_deref(), self.has_backups.then_some(backup.as_deref()));
            let line = Line { version: VERSION, time, id, role: role.as_str(), facility, backup };
            serde_json::to_writer(&mut self.stdout, &line)?;
            self.stdout.write_all(b"\n")?;
        }
        Ok(())
    }

    fn tabulate(&mut self, changes: &[Change], clock: Clock) -> io::Result<()> {
        let Some(Files { tables: [(_, roles), (_, links)], .. }) = &mut self.files else {
            return Ok(());
        };
        let [mut roles, mut links] = [roles, links].map(TableWriter::without_header);
        for change in changes {
            let time = match clock {
                Clock::Dates => format!("{:.DECIMALS$}", clock.show(change.time)),
                _ => clock.show(change.time).to_string(),
            };
            let [facility, backup] =
                [&change.facility, &change.backup].map(|id| id.as_deref().unwrap_or(""));
            if change.is_new_role {
                roles.row(&[&time, &*change.id, change.role.as_str()].map(Cell::Text))?;
            }
            if change.is_new_link {
                links.row(
                    &[&time, &*change.id, facility, backup].map(Cell::Text)
                        [..3 + usize::from(self.has_backups)],
                )?;
            }
        }
        roles.finish().and(links.finish())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.stdout.flush(), Err)
    }

    /// Writes the rows that wait.
    pub fn append(&mut self) -> Result<()> {
        let Some(Files { folder, tables }) = &mut self.files else { return Ok(()) };
        let mut tables = tables.iter_mut();
        let written = tables.try_for_each(|(file, rows)| file.write_all(&std::mem::take(rows)));
        written.with_context(|| format!("cannot write to {}", folder.display()))
    }

    /// Writes `summary.json`.
    pub fn finish(&self, live: &mut Live, console: &Console) -> Result<()> {
        let Some(Files { folder, .. }) = &self.files else { return Ok(()) };
        let (mut summary, mut folder) = (live.summary(), OutputFolder::create(folder)?);
        summary.set_warnings(console.warnings());
        folder.write("summary.json", |out| out.write_all(summary.json().as_bytes()))?;
        Ok(folder.commit().map(drop)?)
    }
}

fn starts_with(path: &Path, header: &str) -> bool {
    let first = File::open(path).ok().and_then(|file| BufReader::new(file).lines().next()?.ok());
    first.is_some_and(|first| first == header.trim_end())
}
