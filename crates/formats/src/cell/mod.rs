//! The values in cells and attributes.

mod date;
mod decimal;
mod id;
mod number;
mod position;
mod time;

pub(crate) use decimal::Decimal;
pub(crate) use id::canonical_id;
pub(crate) use number::{NumberStyle, is_numeric, non_negative, plain_number};
pub(crate) use position::{Written, centre, written_position};
pub(crate) use time::{Stamp, TimeReader, epoch_unit, is_time, is_time_of_day};

use crate::ErrorKind;
use crate::error::{Result, quoted};

/// What a cell of a frame holds in place of text. It is within [`geom::MAX_MAGNITUDE`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    Number(f64),
    /// In seconds since 1970.
    Date(f64),
}

/// Whether a cell says that there is no value. `NaN` does not: it comes from a failed calculation.
#[inline]
pub(crate) fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 8] = ["", "na", "n/a", "#n/a", "null", "none", "-", "\\n"];
    cell.as_bytes().last().is_none_or(|last| !last.is_ascii_digit())
        && MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether a cell labels a row of totals.
pub(crate) fn is_total(cell: &str) -> bool {
    ["total", "totals", "grand total", "sum"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Yes or no, or `None` for a missing value.
pub(crate) fn yes_or_no(cell: &str) -> Result<Option<bool>> {
    let word = keyword(cell);
    match (word.as_str(), word.parse::<f64>()) {
        _ if is_missing(cell) => Ok(None),
        ("true" | "t" | "yes" | "y" | "x", _) | (_, Ok(1.0)) => Ok(Some(true)),
        ("false" | "f" | "no" | "n", _) | (_, Ok(0.0)) => Ok(Some(false)),
        _ => Err(ErrorKind::Row.because(format!("{} is neither yes nor no", quoted(cell)))),
    }
}

/// A word in lower case and ordinary width.
pub(crate) fn keyword(cell: &str) -> String {
    cell.chars().map(from_full_width).flat_map(char::to_lowercase).collect()
}

/// The ASCII twin of a full-width character or of the typographic minus sign.
fn from_full_width(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((letter as u32 - 0xfee0) as u8),
        '\u{2212}' => '-',
        _ => letter,
    }
}
