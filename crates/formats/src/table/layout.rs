//! Finds a table's separator, header and width from its first rows.

use std::collections::BTreeMap;

use super::names::Name;
use super::record::{Record, Separator};
use crate::Columns;
use crate::cell::{is_missing, is_numeric, is_time};

use crate::text::Text;

/// How many rows may come before the header, and how many are tried with each separator: twice
/// that, so that rows of data decide even under the longest title.
const TITLE_ROWS: usize = 100;
const TRIAL_ROWS: usize = 2 * TITLE_ROWS;

/// How many rows are searched for the decimal mark. The first may all hold whole numbers.
pub(crate) const SAMPLE_ROWS: usize = 5000;

/// How many cells of a row are tried as values. Parsing dates is slow, and a wrong separator shows
/// early.
const SCORED_CELLS: usize = 50;

/// How many cells of a row are tried as names, since the row of a matrix may have a million.
const HEADER_CELLS: usize = 1000;

/// How far down a header is looked for. Comments count here, and may be many more than titles.
const HEADER_ROWS: usize = 1000;

#[derive(Debug)]
pub(crate) struct Layout {
    pub separator: Separator,

    pub header: Option<Record>,
    /// The most common number of cells in a row of data.
    pub width: usize,
    /// The lines up to this one are title and header.
    pub last_title_line: u64,
    /// Whether a row as full as those of data was taken for a title.
    pub full_title: bool,
    /// The first rows of data, without comments.
    pub sample: Vec<Record>,
}

impl Layout {
    pub fn detect(head: &str, columns: &Columns) -> Self {
        let trials =
            Separator::ALL.map(|separator| Self::with(separator, head, TRIAL_ROWS, columns));
        let best = trials.into_iter().rev().max_by_key(|(_, score)| *score).expect("a separator").0;
        let mut sample = first_records(head, best.separator, SAMPLE_ROWS);
        sample.retain(|record| record.line > best.last_title_line && !record.hashed);
        Self { sample, ..best }
    }

    fn with(separator: Separator, head: &str, rows: usize, columns: &Columns) -> (Self, Score) {
        let all = first_records(head, separator, rows);
        let plain: Vec<&Record> = all.iter().filter(|record| !record.hashed).collect();
        let width = common_width(&plain[plain.len().min(TITLE_ROWS) / 2..]);
        let named = best_header(&all, separator, width, columns);
        let known = named.as_ref().map_or(0, |(_, known)| *known);
        let first_full = plain.iter().position(|record| {
            record.cells().any(is_numeric) && record.len() > 1
                || record.filled_len() + 1 >= width.max(3)
        });
        let first = plain.get(first_full.unwrap_or(0)).copied();
        let header = named.map(|(header, _)| header).or_else(|| {
            let next = plain.get(first_full.unwrap_or(0) + 1);
            first
                .filter(|first| next.is_none_or(|next| is_heading(first, next)))
                .filter(|first| next.is_some() || !first.cells().any(is_numeric))
                .cloned()
        });
        let last_title_line =
            header.as_ref().map_or(first.map_or(0, |first| first.line - 1), |header| header.line);
        let top = header.as_ref().map_or(0, |header| header.line);
        let full_title = plain.iter().any(|row| row.line < top && row.filled_len() == width);
        let data: Vec<&Record> =
            plain.into_iter().filter(|row| row.line > last_title_line).collect();
        let width = if data.is_empty() { width } else { common_width(&data) };
        let fits = header.as_ref().is_some_and(|header| {
            (header.filled_len()..=header.len()).contains(&width)
                || header.len() < width && data.iter().any(|row| row.filled_len() == header.len())
        });
        let regular: Vec<_> = data.iter().filter(|row| row.len() == width).collect();
        let values = |row: &Record| {
            row.cells().take(SCORED_CELLS).filter(|cell| is_numeric(cell) || is_time(cell)).count()
        };
        let score = Score {
            known_and_fitting: if fits && width > 1 { known } else { 0 },
            regular: width > 1 && 2 * regular.len() > data.len(),
            known,
            unmistakable: matches!(separator, Separator::Byte(b'\t' | b';' | b'|')) && width > 1,
            values: regular.last().map_or(0, |row| values(row)),
        };
        let sample = Vec::new();
        (Self { separator, header, width, last_title_line, full_title, sample }, score)
    }
}

/// How well a separator explains the rows, by criteria of falling weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    known_and_fitting: usize,
    regular: bool,
    known: usize,
    /// Commas and spaces also occur inside numbers and names.
    unmistakable: bool,
    values: usize,
}

/// Faults are left for the reading proper to report.
pub(crate) fn first_records(head: &str, separator: Separator, most: usize) -> Vec<Record> {
    let (mut text, mut record) = (Text::of(head), Record::default());
    let mut records = Vec::new();
    let mut plain = 0;
    while plain < most && record.read(&mut text, separator).unwrap_or(false) {
        plain += usize::from(!record.hashed);
        records.push(record.clone());
    }
    records
}

fn common_width(records: &[&Record]) -> usize {
    let mut counts = BTreeMap::new();
    for record in records {
        *counts.entry(record.len()).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
}

/// Whether `first` has words above the numbers of `next`, and no value of its own.
fn is_heading(first: &Record, next: &Record) -> bool {
    let is_value = |cell: &str| is_numeric(cell) || is_time(cell);
    let mut above_values = first.cells().zip(next.cells()).filter(|(_, below)| is_value(below));
    above_values.clone().any(|(cell, _)| !is_missing(cell))
        && above_values.all(|(cell, _)| !is_value(cell))
}

/// The row with the most known names, and their number. The search ends at the first row of data.
fn best_header(
    records: &[Record],
    separator: Separator,
    width: usize,
    columns: &Columns,
) -> Option<(Record, usize)> {
    let known = |record: &Record| {
        let names =
            record.cells().take(HEADER_CELLS).filter(|cell| !is_numeric(cell)).map(Name::new);
        names.filter(|name| name.is_known() || name.is_among(columns)).count()
    };
    let numbers = |record: &Record| record.cells().filter(|cell| is_numeric(cell)).count();
    let mut best: Option<(Record, usize)> = None;
    let mut consider = |record: Record, known: usize| {
        // A comment gives way to a later row that is as good.
        if best.as_ref().is_none_or(|(best, most)| known > *most || known == *most && best.hashed) {
            best = Some((without_units(record, separator), known));
        }
    };
    for record in records.iter().take(HEADER_ROWS) {
        if record.hashed {
            for words in [record.uncommented(Separator::Spaces), record.uncommented(separator)] {
                let (words, known) =
                    (without_units(words.clone(), Separator::Spaces), known(&words));
                let delimited = !separator.is_spaces() && words.len() == width;
                if known >= 2 && words.len() <= width && (delimited || 2 * known >= width) {
                    consider(words, known);
                }
            }
        } else if known(record) >= if numbers(record) == 0 { 1 } else { 3 } {
            consider(record.clone(), known(record));
        } else if record.len() == width
            && numbers(record) + usize::from(record.filled_len() == width && !separator.is_spaces())
                >= 2
        {
            break;
        }
    }
    best
}

/// Drops the words of `x [m] y [m]` that head no column.
fn without_units(header: Record, separator: Separator) -> Record {
    let is_unit = |cell: &&str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    if !separator.is_spaces() || !header.cells().any(|cell| is_unit(&cell)) {
        return header;
    }
    let mut kept = Record::from_cells(header.line, header.cells().filter(|cell| !is_unit(cell)));
    kept.hashed = header.hashed;
    kept
}
