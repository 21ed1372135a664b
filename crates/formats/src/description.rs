use std::fmt;

use serde::Serialize;

use crate::columns::Field;
use crate::error::write_place;
use crate::{Format, Keys};

/// What a reader understood, and what it had to leave out or assume.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// One entry for each source.
    pub files: Vec<FileDescription>,
    /// What the user should be told. Like rows share one warning.
    pub warnings: Vec<Warning>,
}

/// How one file was read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FileDescription {
    /// The name of the source.
    pub name: String,
    /// Its format.
    pub format: Format,
    /// Whether it was compressed.
    pub gzip: bool,
    /// The name of its character encoding.
    pub encoding: &'static str,
    /// Each meaning that has a column, with that column's header or position.
    pub columns: Vec<(&'static str, String)>,
    /// The headers or positions of the columns that have no meaning.
    pub unused: Vec<String>,
    /// Other findings by label, such as the separator or the unit of time.
    pub details: Vec<(&'static str, String)>,
    /// The rows, points, commands or links found, including those skipped.
    pub rows: u64,
    /// How many of them were skipped.
    pub skipped: u64,
    /// For a frame, where its ids and times came from.
    #[serde(skip)]
    pub keys: Keys,
}

/// Something left out or assumed. It prints as `file, line 3: message`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// How often it happened.
    pub count: u64,
    /// The file where it first happened.
    pub file: Option<String>,
    /// The line where it first happened.
    pub line: Option<u64>,
    /// What happened, with the count.
    pub message: String,
}

/// The kinds of [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Malformed rows were skipped, as asked.
    BadRow,
    /// Rows with no position were skipped.
    NoPosition,
    /// Rows with no time were skipped.
    NoTime,
    /// Rows whose time of day is past 24:00 were skipped.
    PastMidnight,
    /// Rows at longitude 0, latitude 0 were skipped.
    NullIsland,
    /// Rows with the AIS marker for an unknown position were skipped.
    AisUnavailable,
    /// Rows that Movebank marks as outliers were skipped.
    Outlier,
    /// Rows of units or totals, or rows made into comments, were skipped.
    NotData,
    /// Commands of a script that move nothing were skipped.
    OtherCommand,
    /// Rows replaced earlier ones with the same id and time.
    Repeated,
    /// Rows with no `z` were put at 0.
    NoHeight,
    /// Rows changed their moving node's load or capacity. The last value holds throughout.
    ChangedWeight,
    /// Nodes move straight across long gaps between fixes.
    LongGap,
    /// The input left something open, and the message says what was assumed.
    Assumed,
    /// A column that looks as if it matters is not used.
    UnusedColumn,
    /// An option has no effect on this input.
    NoEffect,
    /// Rows that Movebank gives to no animal were skipped.
    Undeployed,
    /// Rows with an empty demand were given a demand of 1.
    NoDemand,
    /// Fixes beyond [`Options::max_speed`](crate::Options::max_speed) were skipped.
    TooFast,
    /// Many rows put a node in two places at once, as when several nodes share an id.
    SharedId,
    /// A node moves far faster than is usual in the input, as when a receiver fails.
    Jump,
    /// Some times lie far from all others, as when a clock is wrong.
    StrayTime,
}

impl FileDescription {
    /// The header or position of the column that means `field`.
    pub(crate) fn column(&self, field: Field) -> Option<&str> {
        self.columns.iter().find(|(name, _)| *name == field.name()).map(|(_, title)| &**title)
    }

    pub(crate) fn has_detail(&self, label: &str) -> bool {
        self.details.iter().any(|detail| detail.0 == label)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_place(formatter, self.file.as_deref(), self.line)?;
        formatter.write_str(&self.message)
    }
}
