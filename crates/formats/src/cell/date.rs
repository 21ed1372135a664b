//! Finds the parts of a date and time, however they are spelled. `jiff` checks the calendar.

use jiff::civil::Date;

use crate::clock::seconds_from;

const DAY: i64 = 86_400;

/// Years of two digits from this one on are in the 1900s, as in POSIX's `strptime`.
const PIVOT_YEAR: i64 = 69;

/// What a cell says, taken alone. Dates are in seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Moment {
    Date(f64),
    /// Such as 01/06/2018. A reading that is not in the calendar is `None`.
    Either {
        day_first: Option<f64>,
        month_first: Option<f64>,
    },
    /// Seconds since midnight.
    TimeOfDay(f64),
}

pub(super) fn moment(cell: &str) -> Option<Moment> {
    if let Some(seconds) = plain_iso(cell.as_bytes()) {
        return Some(Moment::Date(seconds as f64));
    }
    let mut scanner = Scanner(cell.as_bytes());
    if starts_with_clock(cell) {
        let days = if starts_with_days(cell) { scanner.digits(1, 3)? } else { 0 };
        scanner.eat(b":");
        let (seconds, nanoseconds) = scanner.clock_and_zone(if days > 0 { 24 } else { 99 })?;
        return Some(Moment::TimeOfDay(seconds_from(days * DAY + seconds, nanoseconds)));
    }
    let days = scanner.date()?;
    if !scanner.eat(b"Tt_") {
        scanner.skip(b", ");
    }
    let (seconds, nanoseconds) =
        if scanner.0.is_empty() { (0, 0) } else { scanner.clock_and_zone(24)? };
    let at = |days: i64| seconds_from(days * DAY + seconds, nanoseconds);
    Some(match days {
        Days::Certain(days) => Moment::Date(at(days)),
        Days::Either(None, None) => return None,
        Days::Either(day_first, month_first) => {
            Moment::Either { day_first: day_first.map(at), month_first: month_first.map(at) }
        }
    })
}

/// A short cut for the commonest spelling, `2020-06-30T14:05:09`, with or without `Z`.
fn plain_iso(cell: &[u8]) -> Option<i64> {
    let cell: &[u8; 19] = cell.strip_suffix(b"Z").unwrap_or(cell).try_into().ok()?;
    let [.., b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, b':', _, _] = cell else {
        return None;
    };
    let pair = |at: usize, most: i64| {
        let [tens, ones] =
            [cell[at], cell[at + 1]].map(|digit| i64::from(digit.wrapping_sub(b'0')));
        Some(10 * tens + ones).filter(|&number| ones < 10 && number <= most)
    };
    let day = days(100 * pair(0, 99)? + pair(2, 99)?, pair(5, 12)?, pair(8, 31)?)?;
    Some(DAY * day + 3600 * pair(11, 23)? + 60 * pair(14, 59)? + pair(17, 59)?)
}

/// Whether a cell starts like `7:00`.
pub(super) fn starts_with_clock(cell: &str) -> bool {
    let digits = cell.bytes().take(4).take_while(u8::is_ascii_digit).count();
    digits > 0 && cell.as_bytes().get(digits) == Some(&b':')
}

/// Whether a cell is such as `1:00:00:01`, which SUMO writes after its first day.
fn starts_with_days(cell: &str) -> bool {
    let whole = cell.split('.').next().unwrap_or(cell);
    !cell.starts_with('0') && whole.split(':').skip(1).map(str::len).eq([2, 2, 2])
}

/// Days since 1970.
enum Days {
    Certain(i64),
    /// With the day first, and with the month first.
    Either(Option<i64>, Option<i64>),
}

fn days(year: i64, month: i64, day: i64) -> Option<i64> {
    // The last year is left out, so that any offset from UTC stays in the calendar.
    let year = year.try_into().ok().filter(|&year| year < 9999)?;
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs() / DAY)
}

struct Scanner<'a>(&'a [u8]);

impl<'a> Scanner<'a> {
    fn date(&mut self) -> Option<Days> {
        self.name_among(&[
            "monday",
            "tuesday",
            "wednesday",
            "thursday",
            "friday",
            "saturday",
            "sunday",
        ]);
        self.skip(b", ");
        if let Some(month) = self.month() {
            let day = self.digits(1, 2)?;
            self.skip(b",-/ ");
            return days(self.year()?, month, day).map(Days::Certain);
        }
        let length = self.digits_ahead();
        if matches!(length, 8 | 14) {
            return days(self.digits(4, 4)?, self.digits(2, 2)?, self.digits(2, 2)?)
                .map(Days::Certain);
        }
        let first = self.digits(1, 4)?;
        let separator = *self.0.first().filter(|byte| b"-/. ".contains(byte))?;
        self.skip(&[separator, b' ']);
        let named = self.month();
        let second = named.or_else(|| self.digits(1, 2).filter(|_| self.eat(&[separator])))?;
        self.skip(b" ");
        if length == 4 {
            return days(first, second, self.digits(1, 2)?).map(Days::Certain);
        }
        let year = self.year()?;
        if named.is_some() || separator == b'.' {
            days(year, second, first).map(Days::Certain)
        } else {
            Some(Days::Either(days(year, second, first), days(year, first, second)))
        }
    }

    fn year(&mut self) -> Option<i64> {
        match (self.digits_ahead(), self.digits(2, 4)?) {
            (4, year) => Some(year),
            (2, year) => Some(year + if year < PIVOT_YEAR { 2000 } else { 1900 }),
            _ => None,
        }
    }

    fn month(&mut self) -> Option<i64> {
        const MONTHS: [&str; 12] = [
            "january",
            "february",
            "march",
            "april",
            "may",
            "june",
            "july",
            "august",
            "september",
            "october",
            "november",
            "december",
        ];
        let month = self.name_among(&MONTHS)?;
        self.skip(b".,-/ ");
        Some(month as i64 + 1)
    }

    /// Seconds after midnight in UTC, and nanoseconds. Nothing may follow.
    fn clock_and_zone(&mut self, most_hours: i64) -> Option<(i64, i32)> {
        let compact = matches!(self.digits_ahead(), 4 | 6);
        let mut hour = self.digits(1, 2)?;
        let mut next_part = || match compact || self.eat(b":") {
            true if compact && self.digits_ahead() == 0 => Some(None),
            true => self.digits(1, 2).map(Some),
            false => Some(None),
        };
        let (minute, second) = (next_part()?, next_part()?);
        let nanoseconds = if second.is_some() && self.eat(b".,") { self.fraction()? } else { 0 };
        self.skip(b" ");
        // Recent systems put a narrow no-break space before AM and PM.
        self.0 = self.0.strip_prefix("\u{202f}".as_bytes()).unwrap_or(self.0);
        if let Some(half) = self.name_among(&["am", "pm"]) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as i64)?;
        }
        let (minute, second) = (minute.unwrap_or(0), second.unwrap_or(0));
        let seconds = 3600 * hour + 60 * minute + second;
        // A leap second is 60.
        if seconds > 3600 * most_hours || minute > 59 || second > 60 {
            return None;
        }
        Some((seconds - self.offset()?, nanoseconds))
    }

    fn fraction(&mut self) -> Option<i32> {
        let length = self.digits_ahead().min(9);
        let nanoseconds = self.digits(1, 9)? * 10_i64.pow(9 - length as u32);
        self.skip(b"0123456789");
        Some(nanoseconds as i32)
    }

    fn offset(&mut self) -> Option<i64> {
        self.skip(b" ");
        self.name_among(&["z", "utc", "gmt"]);
        let sign = match self.0.first() {
            None => return Some(0),
            Some(b'+') => 1,
            Some(b'-') => -1,
            Some(_) => return None,
        };
        self.eat(b"+-");
        let hours = self.digits(1, 2).filter(|&hours| hours < 24)?;
        let minutes =
            if self.eat(b":") || self.digits_ahead() > 0 { self.digits(2, 2)? } else { 0 };
        self.skip(b" ");
        // The zone's name may follow its offset.
        let ended = matches!(self.0, [] | [b'[', .., b']'] | [b'(', .., b')'])
            || self.0.iter().all(u8::is_ascii_uppercase);
        (ended && minutes < 60).then_some(sign * (3600 * hours + 60 * minutes))
    }

    /// Takes one of `names`, in any case, whole or cut to three letters or more.
    fn name_among(&mut self, names: &[&str]) -> Option<usize> {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let (word, rest) = self.0.split_at(length);
        let matches = |name: &&str| {
            length >= name.len().min(3)
                && name
                    .as_bytes()
                    .get(..length)
                    .is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        let found = (length > 0).then(|| names.iter().position(matches))??;
        self.0 = rest;
        Some(found)
    }

    fn digits_ahead(&self) -> usize {
        self.0.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    fn digits(&mut self, fewest: usize, most: usize) -> Option<i64> {
        let digits: &'a [u8];
        (digits, self.0) = self.0.split_at(self.digits_ahead().min(most));
        let value = digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
        (digits.len() >= fewest).then_some(value)
    }

    fn eat(&mut self, any_of: &[u8]) -> bool {
        let found = self.0.first().is_some_and(|byte| any_of.contains(byte));
        self.0 = &self.0[usize::from(found)..];
        found
    }

    fn skip(&mut self, any_of: &[u8]) {
        while self.eat(any_of) {}
    }
}
