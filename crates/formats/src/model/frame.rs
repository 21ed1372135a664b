use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::Coordinates;
use crate::cell::{Value, canonical_id};
use crate::clock::{date_text, seconds_from};
use crate::text::trimmed;

/// A table or matrix in memory, such as a data frame. It is read by the rules for a file, but its
/// numbers and dates are taken as they are.
///
/// In messages its first row is on [line 2](Self::FIRST_LINE), as under a header.
///
/// ```
/// use formats::{Column, Frame, Key, Options, Source, read_tracks};
///
/// let frame = Frame::new(vec![
///     ("MMSI".into(), Column::Integers(vec![7, 7])),
///     ("time".into(), Column::Dates { ticks: vec![0, 1500], per_second: 1000 }),
///     ("x".into(), Column::Numbers(vec![0.1, 0.2])),
///     ("y".into(), Column::Numbers(vec![0.0, 0.0])),
/// ]);
/// let (tracks, description) = read_tracks(&[Source::frame("ships", frame)], &Options::default())?;
/// assert_eq!((&*tracks.nodes[0].id, tracks.end), ("7", 1.5));
/// assert_eq!(description.files[0].keys.ids, [Key::Column(0)]);
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// Each with its name. All have one length.
    pub columns: Vec<(String, Column)>,
    /// The labels of the rows, with their name, which may be empty. They count as a last column,
    /// and as the ids of points, robots and treasures that have no others.
    pub index: (String, Column),
    /// The position of each row. It hides any columns of coordinates, unless those are chosen.
    pub geometry: Option<Geometry>,
    /// Whether the names mean nothing. Up to three columns are then coordinates, and more a matrix.
    pub is_array: bool,
}

/// The cells of a column of a [`Frame`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Column {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// Whole numbers, which as ids keep all their digits.
    Integers(Vec<i64>),
    /// Instants in UTC.
    Dates {
        /// The time since 1970. The least `i64` is a missing value.
        ticks: Vec<i64>,
        /// How many ticks make a second.
        per_second: u32,
    },
    /// Anything else, as a file would have it.
    Texts {
        /// For each row, the number of its text. Any other number is a missing value.
        codes: Vec<i64>,
        /// The different texts.
        texts: Vec<String>,
    },
}

/// The positions of the rows of a [`Frame`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Geometry {
    /// An EPSG code in any notation, or a PROJ string. Without one, coordinates are lengths.
    pub crs: Option<String>,
    /// East first. NaN is a missing value.
    pub points: Vec<Coordinates>,
    /// The rows that are no points, each with its shape as well-known text.
    pub shapes: Vec<(usize, String)>,
}

/// A part of a [`Frame`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// A column, counted from 0.
    Column(usize),
    /// The labels of the rows.
    Index,
    /// The names of the columns.
    Names,
}

/// The parts of a [`Frame`] that ids and times came from, so that results can be given in their types.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Keys {
    /// Those of customers first, and those of sites last. An id that is made of parts has none.
    pub ids: Vec<Key>,
    /// That of the times.
    pub time: Option<Key>,
}

impl Geometry {
    /// Points alone.
    pub fn new(crs: Option<String>, points: Vec<Coordinates>) -> Self {
        Self { crs, points, shapes: Vec::new() }
    }
}

impl Frame {
    /// The line of the first row.
    pub const FIRST_LINE: u64 = 2;

    /// A frame whose rows are labelled from 0.
    pub fn new(columns: Vec<(String, Column)>) -> Self {
        let rows = columns.first().map_or(0, |(_, column)| column.len());
        let index = (String::new(), Column::Integers((0..rows as i64).collect()));
        Self { columns, index, geometry: None, is_array: false }
    }

    /// Where each of `ids` first comes in a part, as ids are compared. Takes linear time.
    pub fn find(&self, key: Key, ids: &[&str]) -> Vec<Option<usize>> {
        let mut wanted = FxHashMap::<_, Vec<_>>::default();
        for (at, id) in ids.iter().enumerate() {
            wanted.entry(canonical_id(id).into_owned()).or_default().push(at);
        }
        let (mut found, mut text) = (vec![None; ids.len()], String::new());
        let column = match key {
            Key::Column(column) => self.columns.get(column),
            Key::Index => Some(&self.index),
            Key::Names => None,
        };
        let count = column.map_or(self.columns.len(), |(_, column)| column.len());
        for place in 0..count {
            text.clear();
            match column {
                _ if wanted.is_empty() => break,
                Some((_, column)) => column.write(place, &mut text),
                None if key == Key::Names => text += &self.columns[place].0,
                None => break,
            }
            let matches = wanted.remove(&*canonical_id(trimmed(&text)));
            matches.into_iter().flatten().for_each(|at| found[at] = Some(place));
        }
        found
    }
}

impl Column {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbers(all) => all.len(),
            Self::Integers(all)
            | Self::Dates { ticks: all, .. }
            | Self::Texts { codes: all, .. } => all.len(),
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        matches!(self, Self::Texts { .. })
    }

    pub(crate) fn is_dates(&self) -> bool {
        matches!(self, Self::Dates { .. })
    }

    /// The cell, if it is a date or a number in range.
    #[inline]
    pub(crate) fn value(&self, row: usize) -> Option<Value> {
        match self {
            Self::Numbers(all) => geom::in_range(all[row]).then(|| Value::Number(all[row])),
            Self::Integers(all) => Some(Value::Number(all[row] as f64)),
            Self::Dates { ticks, per_second } => {
                let date = date(ticks[row], *per_second)?;
                Some(Value::Date(seconds_from(date.as_second(), date.subsec_nanosecond())))
            }
            Self::Texts { .. } => None,
        }
    }

    /// Appends the cell as a file would have it.
    #[inline]
    pub(crate) fn write(&self, row: usize, text: &mut String) {
        let written = match self {
            Self::Numbers(all) if all[row].is_nan() => Ok(()),
            Self::Numbers(all) if all[row].abs() < 1e16 && all[row].fract() == 0.0 => {
                write!(text, "{}", all[row] as i64)
            }
            Self::Numbers(all) => write!(text, "{:?}", all[row]),
            Self::Integers(all) => write!(text, "{}", all[row]),
            Self::Dates { ticks, per_second } => match date(ticks[row], *per_second) {
                Some(date) => text.write_str(&date_text(date)),
                None if ticks[row] == i64::MIN => Ok(()),
                None => text.write_str("a date beyond the calendar"),
            },
            Self::Texts { codes, texts } => {
                let found = usize::try_from(codes[row]).ok().and_then(|code| texts.get(code));
                text.write_str(found.map_or("", String::as_str))
            }
        };
        written.expect("a string takes any text");
    }
}

#[inline]
fn date(ticks: i64, per_second: u32) -> Option<jiff::Timestamp> {
    let per_second = Some(i64::from(per_second)).filter(|&it| it > 0 && ticks != i64::MIN)?;
    let nanoseconds = ticks.rem_euclid(per_second) * 1_000_000_000 / per_second;
    jiff::Timestamp::new(ticks.div_euclid(per_second), nanoseconds as i32).ok()
}
