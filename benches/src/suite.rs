//! One suite's results, and the files that they go to.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use crate::{Cell, Plot, Table, row};

/// What a figure should be.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Goal {
    /// No more than this.
    AtMost(f64),
    /// No less than this.
    AtLeast(f64),
}

/// Collects tables, plots and targets, and writes them as Markdown, JSON and SVG.
#[derive(Debug, Serialize)]
pub struct Suite {
    format_version: u32,
    name: String,
    full: bool,
    tables: Vec<Table>,
    plots: Vec<(String, Plot)>,
    targets: Table,
}

impl Suite {
    /// An empty suite, which runs the largest sizes if the program was given `--full`.
    pub fn from_env(name: &str) -> Self {
        let columns = ["Target", "Goal", "Measured", "Met"];
        Self {
            format_version: 1,
            name: name.into(),
            full: std::env::args().any(|argument| argument == "--full"),
            tables: Vec::new(),
            plots: Vec::new(),
            targets: Table::new(
                &format!("Targets of `{name}`"),
                "From the tables above.",
                &columns,
            ),
        }
    }

    /// Whether to run the largest sizes too.
    pub fn full(&self) -> bool {
        self.full
    }

    /// Adds a table, and prints it.
    pub fn table(&mut self, table: Table) {
        println!("{table}");
        self.tables.push(table);
    }

    /// Adds a plot, to be written as `<file>.svg`.
    pub fn plot(&mut self, file: &str, plot: Plot) {
        self.plots.push((format!("{file}.svg"), plot));
    }

    /// Sets a figure beside its goal. `None` marks it as skipped.
    pub fn target(&mut self, what: &str, measured: impl Into<Option<f64>>, goal: Goal) {
        let measured = measured.into();
        let (goal, met) = match goal {
            Goal::AtMost(limit) => (format!("≤ {limit}"), measured.map(|value| value <= limit)),
            Goal::AtLeast(limit) => (format!("≥ {limit}"), measured.map(|value| value >= limit)),
        };
        let verdict = Cell::from(met.map(|met| if met { "yes" } else { "**no**" }));
        self.targets.push(row![what, goal, measured, verdict]);
    }

    /// Prints the targets, and writes all results to the folder that `cargo xtask bench` names.
    /// The Markdown is fit to publish, so only the JSON has the targets.
    ///
    /// # Errors
    /// If a plot cannot be drawn or a file cannot be written.
    pub fn finish(self) -> Result<()> {
        let folder = std::env::var_os("GEOASSIGN_BENCH_OUT").unwrap_or("target/bench".into());
        let folder = PathBuf::from(folder);
        fs::create_dir_all(&folder)?;
        let mut page = String::new();
        for table in &self.tables {
            write!(page, "\n{table}")?;
        }
        for (file, plot) in &self.plots {
            plot.draw(&folder.join(file))?;
            writeln!(page, "\n![{}]({file})", plot.title)?;
        }
        if !self.targets.is_empty() {
            println!("{}", self.targets);
        }
        fs::write(folder.join(format!("{}.md", self.name)), page)?;
        fs::write(
            folder.join(format!("{}.json", self.name)),
            serde_json::to_string_pretty(&self)?,
        )?;
        Ok(())
    }
}
