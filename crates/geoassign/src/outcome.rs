//! What every result can be turned into.

use std::io::{self, Write};

use formats::Clock;

use crate::report::Report;
use crate::summary::Summary;

/// The files that `place` and `unearth` may give.
pub(crate) const ASSIGNMENT: [&str; 2] = ["assignment.csv", "assignment.geojson"];

/// The name of the file that holds a [`Summary`].
pub const SUMMARY_FILE: &str = "summary.json";
/// The name of the file that holds a [`Report`].
pub const REPORT_FILE: &str = "report.html";

/// The result of a job, as people and other programs take it.
pub trait Outcome {
    /// What was found, as text or JSON.
    fn summary(&self) -> &Summary;

    /// The tables and maps. Nothing is formatted until one is written.
    fn files(&self) -> Vec<OutputFile<'_>>;

    /// The tables among those files as columns, in time linear in their size.
    fn tables(&self) -> Vec<OutputTable<'_>> {
        Vec::new()
    }

    /// The report, with a map or replay, charts and tables.
    fn report(&self) -> Report;
}

/// What a CSV file of an [`Outcome`] holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OutputTable<'a> {
    /// The name of the file without its ending, such as `roles`.
    pub name: &'static str,
    /// Each with its name. All have one length.
    pub columns: Vec<(&'static str, Values<'a>)>,
}

/// A column of an [`OutputTable`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values<'a> {
    /// The input's ids of such members, or empty text for none.
    Ids(Members, Vec<&'a str>),
    /// Words, such as roles.
    Words(Vec<&'a str>),
    /// Numbers.
    Numbers(Vec<f64>),
    /// Times.
    Times(Clock, Vec<f64>),
}

/// Whose ids a column has. Two lists of one input may use the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Members {
    /// Nodes that need serving.
    Clients,
    /// Nodes that may open.
    Sites,
    /// Robots.
    Robots,
    /// Treasures.
    Treasures,
}

impl<'a> OutputTable<'a> {
    pub(crate) fn new(
        name: &'static str,
        columns: impl IntoIterator<Item = (&'static str, Values<'a>)>,
    ) -> Self {
        Self { name, columns: columns.into_iter().collect() }
    }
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
