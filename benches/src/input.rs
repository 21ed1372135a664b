//! A scenario in a file, and runs of the command on it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::{Command, Stdio};

use anyhow::Result;
use fl_core::Scenario;
use tempfile::TempDir;

use crate::{Usage, program, run_measured, write_fixes};

/// A table of fixes in a scratch folder.
pub struct Input {
    folder: TempDir,
}

impl Input {
    /// The first `samples` frames of a scenario.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn new(scenario: &Scenario, samples: usize) -> Result<Self> {
        Self::written(|file| write_fixes(scenario, samples, file))
    }

    /// The table that `write` gives.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn written(write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut file = BufWriter::new(File::create(folder.path().join("input.csv"))?);
        write(&mut file).and_then(|()| file.flush())?;
        Ok(Self { folder })
    }

    /// Runs `track` with `flags`, from reading the input to writing the roles.
    ///
    /// # Errors
    /// If the command fails.
    pub fn run(&self, flags: &[&str]) -> Result<Usage> {
        self.run_with_report(&[&["--no-report"], flags].concat())
    }

    /// The same, with the lower bounds and the report.
    ///
    /// # Errors
    /// If the command fails.
    pub fn run_with_report(&self, flags: &[&str]) -> Result<Usage> {
        let mut command = Command::new(program("geoassign")?);
        command.current_dir(&self.folder).stdout(Stdio::null());
        command.args(["track", "input.csv", "--out", "out", "--quiet"]).args(flags);
        run_measured(&mut command)
    }
}
