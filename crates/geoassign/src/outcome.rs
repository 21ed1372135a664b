//! What every result can be turned into.

use std::io::{self, Write};

use crate::report::Report;
use crate::summary::Summary;

/// The files that `place` and `unearth` may give.
pub(crate) const ASSIGNMENT: [&str; 2] = ["assignment.csv", "assignment.geojson"];

/// The result of a job, as people and other programs take it.
pub trait Outcome {
    /// What was found, as text or JSON.
    fn summary(&self) -> &Summary;

    /// The tables and maps. Nothing is formatted until one is written.
    fn files(&self) -> Vec<OutputFile<'_>>;

    /// The report, with a map or replay, charts and tables.
    fn report(&self) -> Report;
}

type Content<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// A table or map of an [`Outcome`].
pub struct OutputFile<'a> {
    name: &'static str,
    content: Content<'a>,
}

impl<'a> OutputFile<'a> {
    pub(crate) fn new(
        name: &'static str,
        content: impl Fn(&mut dyn Write) -> io::Result<()> + 'a,
    ) -> Self {
        Self { name, content: Box::new(content) }
    }

    /// The name that the command gives it, such as `roles.csv`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Writes the content, in time linear in its size.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.content)(out)
    }
}
