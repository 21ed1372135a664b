//! Numbers with either decimal mark and any thousands separator.

use super::from_full_width;
use crate::error::{Result, quoted};
use crate::{DecimalMark, Error, ErrorKind};

/// In bytes. The largest `f64` has 309 digits, so a longer cell is text, and need not be copied.
const LONGEST_NUMBER: usize = 400;

/// A number as programs write it, within [`geom::MAX_MAGNITUDE`].
#[inline]
pub(crate) fn plain_number(text: &str) -> Result<f64> {
    match fast_float2::parse(text) {
        Ok(number) if geom::in_range(number) => Ok(number),
        parsed => Err(refusal(text, parsed.ok())),
    }
}

pub(crate) fn non_negative(number: f64) -> Result<f64> {
    if number < 0.0 {
        return Err(ErrorKind::Row.because(format!("{number} is negative")));
    }
    Ok(number.abs())
}

/// Whether a cell is a number in some style.
pub(crate) fn is_numeric(cell: &str) -> bool {
    fast_float2::parse::<f64, _>(cell).is_ok_and(f64::is_finite) || Spelling::of(cell).is_some()
}

/// A short cut for up to 15 digits and a point. They and the power of ten are exact in an `f64`, so
/// the quotient is rounded correctly.
#[inline]
fn short_decimal(cell: &str) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let (sign, text) = cell.strip_prefix('-').map_or((1.0, cell), |rest| (-1.0, rest));
    if !(1..=POWERS.len()).contains(&text.len()) {
        return None;
    }
    let (mut digits, mut decimals) = (0_i64, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if decimals == 0 && at + 1 < text.len() => decimals = text.len() - at - 1,
            _ => return None,
        }
    }
    Some(sign * digits as f64 / POWERS[decimals])
}

#[cold]
fn refusal(text: &str, parsed: Option<f64>) -> Error {
    ErrorKind::Row.because(match parsed {
        _ if text.is_empty() => "is empty".into(),
        Some(number) if !number.is_nan() => format!("{} is beyond ±1e100", quoted(text)),
        _ => format!("{} is not a number", quoted(text)),
    })
}

/// What a cell says, taken alone.
enum Spelling {
    /// One value, and the decimal mark that the cell proves.
    Certain(f64, Option<DecimalMark>),
    /// Such as `1,234`, where `mark` may start the fraction or group thousands.
    Either { mark: DecimalMark, as_decimal: f64, as_thousands: f64 },
}

impl Spelling {
    fn of(cell: &str) -> Option<Self> {
        let text: String =
            cell.chars().take(LONGEST_NUMBER).map(from_full_width).map(plain_space).collect();
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
        let digits = unsigned.split(['e', 'E']).next().filter(|_| cell.len() < LONGEST_NUMBER)?;
        if !digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',' | b' ')) {
            return None;
        }
        let read = |mark: char, other: char| {
            let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
            let well_grouped = !whole.contains([other, ' '])
                || digits == unsigned && (grouped_by(whole, other) || grouped_by(whole, ' '));
            if !well_grouped || fraction.contains([mark, other, ' ']) {
                return None;
            }
            let kept = text.chars().filter(|&letter| letter != other && letter != ' ');
            let plain: String =
                kept.map(|letter| if letter == mark { '.' } else { letter }).collect();
            plain.parse::<f64>().ok()
        };
        Some(match (read('.', ','), read(',', '.')) {
            (Some(point), None) => Self::Certain(point, Some(DecimalMark::Point)),
            (None, Some(comma)) => Self::Certain(comma, Some(DecimalMark::Comma)),
            (Some(point), Some(comma)) if digits.contains('.') => {
                Self::Either { mark: DecimalMark::Point, as_decimal: point, as_thousands: comma }
            }
            (Some(point), Some(comma)) if digits.contains(',') => {
                Self::Either { mark: DecimalMark::Comma, as_decimal: comma, as_thousands: point }
            }
            (whole, _) => Self::Certain(whole?, None),
        })
    }
}

fn plain_space(letter: char) -> char {
    if matches!(letter, '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’') { ' ' } else { letter }
}

fn grouped_by(whole: &str, separator: char) -> bool {
    let mut groups = whole.split(separator);
    let first = groups.next().unwrap_or("");
    whole.chars().all(|letter| letter.is_ascii_digit() || letter == separator)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3)
}

/// How one column reads cells such as `1.234` and `1,234`: whether the mark starts the fraction,
/// or `None` if nothing tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NumberStyle {
    point_is_decimal: Option<bool>,
    comma_is_decimal: Option<bool>,
}

impl NumberStyle {
    /// For formats that programs write.
    pub const PLAIN: Self = Self { point_is_decimal: Some(true), comma_is_decimal: None };

    /// For degrees, which never reach a thousand.
    pub const SMALL: Self = Self { point_is_decimal: Some(true), comma_is_decimal: Some(true) };

    /// Whether any of `cells` proves the point, and whether any proves the comma, to be the
    /// decimal mark.
    pub fn evidence<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> [bool; 2] {
        [DecimalMark::Point, DecimalMark::Comma].map(|mark| {
            let telling = |cell: &&str| match mark {
                DecimalMark::Point => cell.contains(['.', ',']),
                DecimalMark::Comma => cell.contains(',') || cell.matches('.').count() > 1,
            };
            cells.clone().filter(telling).any(|cell| {
                let spelling = Spelling::of(cell);
                matches!(spelling, Some(Spelling::Certain(_, Some(proved))) if proved == mark)
            })
        })
    }

    /// Goes by the user's word, then the column's own [`evidence`](Self::evidence), then that of
    /// the whole table. Semicolons are used as separators where the comma is taken.
    pub fn choose(
        given: Option<DecimalMark>,
        column: [bool; 2],
        table: [bool; 2],
        semicolons: bool,
    ) -> Self {
        let (point_is_decimal, comma_is_decimal) = match (given, column, table) {
            (Some(DecimalMark::Point), ..) | (None, [true, false], _) => (Some(true), Some(false)),
            (Some(DecimalMark::Comma), ..) | (None, [false, true], _) => (Some(false), Some(true)),
            (None, [true, true], _) => (Some(true), None),
            (None, _, [true, true]) => (None, None),
            (None, _, [true, false]) => (Some(true), (!semicolons).then_some(false)),
            (None, _, [false, true]) => (None, Some(true)),
            (None, _, [false, false]) => (Some(true), semicolons.then_some(true)),
        };
        Self { point_is_decimal, comma_is_decimal }
    }

    #[inline]
    pub fn parse(self, cell: &str) -> Result<f64> {
        match short_decimal(cell).filter(|_| self.point_is_decimal == Some(true)) {
            Some(number) => Ok(number),
            None => self.parse_any(cell),
        }
    }

    fn parse_any(self, cell: &str) -> Result<f64> {
        if self.point_is_decimal == Some(true)
            && let Ok(number) = fast_float2::parse(cell)
            && geom::in_range(number)
        {
            return Ok(number);
        }
        if let Some(number) = self.with_decimal_comma(cell) {
            return Ok(number);
        }
        let number = match Spelling::of(cell) {
            None => return plain_number(cell),
            Some(Spelling::Certain(number, _)) => number,
            Some(Spelling::Either { mark, as_decimal, as_thousands }) => {
                let is_decimal = match mark {
                    DecimalMark::Point => self.point_is_decimal,
                    DecimalMark::Comma => self.comma_is_decimal,
                };
                let Some(is_decimal) = is_decimal else {
                    let cause = format!("{} may be {as_decimal} or {as_thousands}", quoted(cell));
                    let remedy = "Say which with --decimal comma or --decimal point";
                    return Err(ErrorKind::Ambiguous.because(cause).advise(remedy));
                };
                if is_decimal { as_decimal } else { as_thousands }
            }
        };
        if geom::in_range(number) { Ok(number) } else { Err(refusal(cell, Some(number))) }
    }

    /// A short cut, without allocation, for the usual cell of a column with decimal commas.
    fn with_decimal_comma(self, cell: &str) -> Option<f64> {
        let mut buffer = [0; 32];
        let plain = buffer.get_mut(..cell.len()).filter(|_| self.comma_is_decimal == Some(true))?;
        for (plain, byte) in plain.iter_mut().zip(cell.bytes()) {
            *plain = match byte {
                b'.' => return None,
                b',' => b'.',
                _ => byte,
            };
        }
        fast_float2::parse(plain).ok().filter(|&number| geom::in_range(number))
    }
}
