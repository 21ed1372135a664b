//! A scenario in a file, and runs of the command on it.

use std::fs::File;
use std::io::BufWriter;
use std::process::{Command, Stdio};

use anyhow::Result;
use benches::{Usage, program, run_measured, write_fixes};
use fl_core::Scenario;
use tempfile::TempDir;

pub struct Input {
    folder: TempDir,
}

impl Input {
    pub fn new(scenario: &Scenario, samples: usize) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut file = BufWriter::new(File::create(folder.path().join("input.csv"))?);
        write_fixes(scenario, samples, &mut file)?;
        Ok(Self { folder })
    }

    /// Runs `track` with `flags`, from reading the input to writing the roles.
    pub fn run(&self, flags: &[&str]) -> Result<Usage> {
        let mut command = Command::new(program("geoassign")?);
        command.current_dir(&self.folder).stdout(Stdio::null());
        command.args(["track", "input.csv", "--out", "out", "--no-report", "--quiet"]).args(flags);
        run_measured(&mut command)
    }
}
