//! Splits lines into cells. The `csv` crate cannot split on runs of spaces, misreads a quote after
//! a space, and lets an unclosed quote swallow the rest of a file.

use rustc_hash::FxHashSet;

use crate::cell::Value;
use crate::error::Result;
use crate::text::{Text, trimmed};
use crate::{ErrorKind, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    Byte(u8),
    /// Runs of spaces and tabs.
    Spaces,
    /// The same, but a time of day belongs to the date before it.
    SpacesAroundDates,
}

impl Separator {
    /// Those less likely to occur inside a cell come first.
    pub const ALL: [Self; 6] = [
        Self::Byte(b'\t'),
        Self::Byte(b';'),
        Self::Byte(b'|'),
        Self::Byte(b','),
        Self::Spaces,
        Self::SpacesAroundDates,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Byte(b'\t') => "tab",
            Self::Byte(b';') => "semicolon",
            Self::Byte(b'|') => "bar",
            Self::Byte(_) => "comma",
            Self::Spaces | Self::SpacesAroundDates => "spaces",
        }
    }

    pub fn is_spaces(self) -> bool {
        !matches!(self, Self::Byte(_))
    }

    fn is(self, letter: char) -> bool {
        match self {
            Self::Byte(byte) => letter == char::from(byte),
            Self::Spaces | Self::SpacesAroundDates => matches!(letter, ' ' | '\t'),
        }
    }
}

/// The cells of one row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    /// The line on which the row starts.
    pub line: u64,
    /// Whether the line starts with `#`. Quotes in it then mean nothing.
    pub hashed: bool,
    text: String,
    spans: Vec<(usize, usize)>,
    /// In a row of a frame, what each cell holds in place of text.
    values: Vec<Option<Value>>,
}

/// How many different values the columns have together in `rows`.
pub(super) fn count_distinct<'a>(
    rows: impl IntoIterator<Item = &'a Record>,
    columns: &[usize],
) -> usize {
    let keys = rows.into_iter().map(|row| Vec::from_iter(columns.iter().map(|&at| row.get(at))));
    keys.collect::<FxHashSet<_>>().len()
}

impl Record {
    pub fn from_cells<'a>(line: u64, cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut record = Self { line, ..Self::default() };
        for cell in cells {
            record.spans.push((record.text.len(), record.text.len() + cell.len()));
            record.text.push_str(cell);
        }
        record
    }

    /// Begins a row of a frame.
    #[inline]
    pub fn restart(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.spans.clear();
        self.values.clear();
    }

    /// Adds a cell to it, with the text that `write` appends.
    #[inline]
    pub fn push(&mut self, value: Option<Value>, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        write(&mut self.text);
        self.spans.push((start, self.text.len()));
        self.values.push(value);
    }

    #[inline]
    pub fn value(&self, column: usize) -> Option<Value> {
        *self.values.get(column)?
    }

    #[inline]
    pub fn number(&self, column: usize) -> Option<f64> {
        if let Some(Value::Number(number)) = self.value(column) { Some(number) } else { None }
    }

    /// Reads the next row that has anything in it, and says whether there was one.
    #[inline]
    pub fn read(&mut self, text: &mut Text<'_>, separator: Separator) -> Result<bool> {
        while let Some((number, line)) = text.next_line()? {
            let line = line.strip_prefix('\u{feff}').unwrap_or(line);
            self.line = number;
            self.hashed = line.trim_ascii_start().starts_with('#');
            if !self.split_plain(line, separator).map_err(|error| error.at(number))? {
                self.split_quoted(text, separator).map_err(|error| error.at(number))?;
            }
            if separator == Separator::SpacesAroundDates {
                self.join_dates();
            }
            if self.cells().any(|cell| !cell.is_empty()) && !self.text.starts_with("```") {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The words of a `#` line, as if it were a row.
    pub fn uncommented(&self, separator: Separator) -> Self {
        let mut record = Self::default();
        let mut text = Text::of(self.text.trim_start_matches(['#', ' ', '\t']));
        let readable = record.read(&mut text, separator).unwrap_or(false);
        Self { line: self.line, hashed: true, ..if readable { record } else { Self::default() } }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The cell, trimmed. One past the end of the row is empty.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        self.spans.get(column).map_or("", |&(start, end)| trimmed(&self.text[start..end]))
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    /// The length without the empty cells at the end.
    pub fn filled_len(&self) -> usize {
        self.cells().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// Takes the line, and splits it unless it has quotes.
    #[inline]
    fn split_plain(&mut self, line: &str, separator: Separator) -> Result<bool> {
        self.text.clear();
        self.text.push_str(line);
        self.spans.clear();
        let (one, other) = match separator {
            Separator::Byte(byte) => (byte, byte),
            _ => (b' ', b'\t'),
        };
        let (words, rest) = line.as_bytes().as_chunks();
        let last = rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let mut start = 0;
        for (index, word) in
            words.iter().map(|&word| u64::from_le_bytes(word)).chain([last]).enumerate()
        {
            if bytes_equal_to(b'"', word) != 0 && !self.hashed {
                return Ok(false);
            }
            let mut found = bytes_equal_to(one, word) | bytes_equal_to(other, word);
            while found != 0 {
                let at = 8 * index + found.trailing_zeros() as usize / 8;
                if at > start || !separator.is_spaces() {
                    self.end_cell(start, at)?;
                }
                (start, found) = (at + 1, found & (found - 1));
            }
        }
        if line.len() > start || !separator.is_spaces() {
            self.end_cell(start, line.len())?;
        }
        Ok(true)
    }

    /// Splits the line just taken, and those that its quotes run on to, as RFC 4180 has it.
    fn split_quoted(&mut self, text: &mut Text<'_>, separator: Separator) -> Result<()> {
        let mut line = std::mem::take(&mut self.text);
        self.text.reserve(line.len());
        self.spans.clear();
        let is_padding = |letter| letter == ' ' || separator.is_spaces() && letter == '\t';
        let mut at = 0;
        while at <= line.len() {
            at = line.len() - line[at..].trim_start_matches(is_padding).len();
            if at == line.len() && separator.is_spaces() {
                break;
            }
            let start = self.text.len();
            let mut ran_on = false;
            if line[at..].starts_with('"') {
                (at, ran_on) = self.take_quoted(&mut line, at + 1, text)?;
            }
            let rest = line[at..].split(|letter| separator.is(letter)).next().unwrap_or("");
            if ran_on && !trimmed(rest).is_empty() {
                return Err(unclosed());
            }
            self.text.push_str(rest);
            self.end_cell(start, self.text.len())?;
            at += rest.len() + 1;
        }
        Ok(())
    }

    /// Copies up to the closing quote. Returns where `line` goes on, and whether it is a new one.
    fn take_quoted(
        &mut self,
        line: &mut String,
        mut at: usize,
        text: &mut Text<'_>,
    ) -> Result<(usize, bool)> {
        for lines in 0..limits::CELL_LINES {
            while let Some(quote) = line[at..].find('"') {
                self.text.push_str(&line[at..at + quote]);
                at += quote + 1;
                if !line[at..].starts_with('"') {
                    return Ok((at, lines > 0));
                }
                self.text.push('"');
                at += 1;
            }
            self.text.extend([&line[at..], "\n"]);
            limits::check(self.text.len(), limits::LINE_BYTES, "bytes in a row")?;
            let Some((_, next)) = text.next_line()? else { break };
            (*line, at) = (next.into(), 0);
        }
        Err(unclosed())
    }

    #[inline]
    fn end_cell(&mut self, start: usize, end: usize) -> Result<()> {
        self.spans.push((start, end));
        limits::check(self.spans.len(), limits::ROW_CELLS, "cells in a row")
    }

    fn join_dates(&mut self) {
        let text = &self.text;
        self.spans.dedup_by(|clock, date| {
            let joined = crate::cell::is_time_of_day(&text[clock.0..clock.1])
                && crate::cell::is_time(&text[date.0..clock.1]);
            date.1 = if joined { clock.1 } else { date.1 };
            joined
        });
    }
}

/// Sets the top bit of each of the eight bytes in `word` that equals `byte`, and no other.
#[inline]
fn bytes_equal_to(byte: u8, word: u64) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let difference = word ^ u64::from_le_bytes([byte; 8]);
    // The sum carries into a byte's top bit unless its low bits are all zero.
    !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS)
}

fn unclosed() -> crate::Error {
    let remedy = "Close it; a quote inside a quoted cell is written twice";
    ErrorKind::Malformed.because("a quote is opened and not closed").advise(remedy)
}
