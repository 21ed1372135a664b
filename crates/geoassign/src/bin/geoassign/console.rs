//! Warnings and progress on standard error, and results on standard output.

use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Duration;

use geoassign::Observer;
use geoassign::text::{flag, printable};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// The steps of a progress bar.
const STEPS: f64 = 1000.0;

/// The time between redraws, which keep a spinner turning.
const REDRAW: Duration = Duration::from_millis(200);

pub struct Console {
    quiet: bool,
    warnings: Mutex<Vec<String>>,
    /// The bar or spinner of the present task. It shows only on a terminal.
    bar: Mutex<Option<ProgressBar>>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, warnings: Mutex::default(), bar: Mutex::default() }
    }

    /// Tells something that has no place in the results.
    pub fn note(&self, note: &str) {
        if !self.quiet {
            complain("note", note);
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().expect("no panic").clone()
    }

    /// Shows a task of the command's own while `work` runs.
    pub fn during<T>(&self, task: &str, has_progress: bool, work: impl FnOnce() -> T) -> T {
        self.begin(task, has_progress);
        let result = work();
        self.end();
        result
    }
}

impl Observer for Console {
    fn begin(&self, task: &str, has_progress: bool) {
        let template = match has_progress {
            true => "{msg} {wide_bar} {percent:>3}%, {eta} left",
            false => "{msg} {spinner} {elapsed}",
        };
        let target =
            if self.quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let bar = ProgressBar::with_draw_target(Some(STEPS as u64), target)
            .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
            .with_message(task.to_owned())
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(REDRAW);
        }
        *self.bar.lock().expect("no panic") = Some(bar);
    }

    fn progress(&self, share: f64) {
        if let Some(bar) = &*self.bar.lock().expect("no panic") {
            bar.set_position((share * STEPS) as u64);
        }
    }

    fn end(&self) {
        self.bar.lock().expect("no panic").take();
    }

    /// Prints a warning, unless it was given before, and keeps it for the summary.
    fn warn(&self, warning: &str) {
        let mut warnings = self.warnings.lock().expect("no panic");
        if warnings.iter().any(|given| given == warning) {
            return;
        }
        warnings.push(warning.to_owned());
        let print = || complain("warning", warning);
        match &*self.bar.lock().expect("no panic") {
            _ if self.quiet => {}
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn spell(&self, setting: &str) -> String {
        flag(setting)
    }
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn complain(severity: &str, message: &str) {
    writeln!(io::stderr(), "{severity}: {}", printable(message)).ok();
}

pub fn print(result: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(result.as_bytes())?;
    out.flush()
}
