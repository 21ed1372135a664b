//! The times of a whole input, which must all be of one kind.

use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

use super::date::{Moment, moment, starts_with_clock};
use super::{NumberStyle, Value};
use crate::clock::seconds_from;
use crate::error::{Result, quoted};
use crate::{Clock, Error, ErrorKind, TimeFormat};

/// Whether a cell is a date or a time of day.
pub(crate) fn is_time(cell: &str) -> bool {
    moment(cell).is_some()
}

pub(crate) fn is_time_of_day(cell: &str) -> bool {
    starts_with_clock(cell)
}

/// How many units make a second, if `time` looks like seconds, milliseconds, microseconds or
/// nanoseconds since 1970.
pub(crate) fn epoch_unit(time: f64) -> Option<f64> {
    // From 1985 to 2096.
    [1.0, 1e3, 1e6, 1e9].into_iter().find(|unit| (5e8..4e9).contains(&(time / unit)))
}

/// A time, which may depend on rows still to come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub time: f64,
    /// The time instead, should dates turn out to have the month first.
    pub if_month_first: Option<f64>,
}

impl From<f64> for Stamp {
    fn from(time: f64) -> Self {
        Self { time, if_month_first: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Number,
    Date,
    TimeOfDay,
}

#[derive(Clone, Debug)]
pub(crate) struct TimeReader {
    format: Option<TimeFormat>,
    kind: Option<Kind>,
    month_first: Option<bool>,
}

impl TimeReader {
    pub fn new(format: Option<TimeFormat>) -> Self {
        let month_first = match format {
            Some(TimeFormat::DayFirst) => Some(false),
            Some(TimeFormat::MonthFirst) => Some(true),
            _ => None,
        };
        Self { format, kind: None, month_first }
    }

    pub fn clock(&self) -> Clock {
        if self.kind == Some(Kind::Date) { Clock::Dates } else { Clock::Numbers }
    }

    pub fn lacks_dates(&self) -> bool {
        self.kind == Some(Kind::TimeOfDay)
    }

    /// Whether dates such as 01/06/2018 have the month first, if that is known yet.
    pub fn month_first(&self) -> Option<bool> {
        self.month_first
    }

    /// Whether the times that the two have read settle the same.
    #[inline]
    pub fn knows_as_much_as(&self, other: &Self) -> bool {
        (self.kind, self.month_first) == (other.kind, other.month_first)
    }

    /// Takes note of a format whose dates always have the day first.
    pub fn expect_day_first(&mut self) {
        self.month_first.get_or_insert(false);
    }

    /// Reads the value of a flag: a time like those read, of which `typical` is one, or a date.
    pub fn read_flag(&self, text: &str, typical: f64) -> Result<f64> {
        let mut fresh = Self::new(None);
        let unit = if self.kind == Some(Kind::Date) { Some(1.0) } else { epoch_unit(typical) };
        let (stamp, unit) = match self.clone().read(text, NumberStyle::PLAIN) {
            Ok(stamp) => (stamp, 1.0),
            Err(error) => match (fresh.read(text, NumberStyle::PLAIN), fresh.kind, unit) {
                (Ok(stamp), Some(Kind::Date), Some(unit)) => (stamp, unit),
                (Ok(stamp), Some(Kind::Number), _) if self.lacks_dates() => (stamp, 1.0),
                _ => return Err(error),
            },
        };
        match stamp.if_month_first {
            None => Ok(stamp.time * unit),
            Some(_) => Err(bad(text, "may have the day or the month first")),
        }
    }

    /// Takes note of a format whose times are always plain numbers.
    pub fn expect_numbers(&mut self) -> Result<()> {
        match self.kind.replace(Kind::Number) {
            None | Some(Kind::Number) => Ok(()),
            _ => {
                Err(ErrorKind::Format
                    .because("its times are numbers, but earlier files have dates"))
            }
        }
    }

    #[inline]
    pub fn read(&mut self, cell: &str, numbers: NumberStyle) -> Result<Stamp> {
        if self.kind == Some(Kind::Number)
            && let Ok(time) = numbers.parse(cell)
        {
            return Ok((time + 0.0).into());
        }
        self.read_any(cell, numbers).map_err(|error| error.about("time"))
    }

    /// Takes a date as it is, and so a number once the times are known to be plain numbers.
    #[inline]
    pub fn take(&mut self, value: Value) -> Result<Stamp> {
        match (value, self.kind) {
            (Value::Number(time), Some(Kind::Number)) => Ok((time + 0.0).into()),
            (Value::Number(time), _) => self.read(&time.to_string(), NumberStyle::PLAIN),
            (Value::Date(time), None | Some(Kind::Date)) => {
                self.kind = Some(Kind::Date);
                Ok(time.into())
            }
            (Value::Date(_), _) => {
                Err(ErrorKind::Row.because("time is a date, but earlier times are not"))
            }
        }
    }

    fn read_any(&mut self, cell: &str, numbers: NumberStyle) -> Result<Stamp> {
        let since_1970 = |unit: f64| {
            let seconds = numbers.parse(cell)? / unit;
            let in_calendar = jiff::Timestamp::from_second(seconds.ceil() as i64).is_ok();
            in_calendar.then_some(seconds).ok_or_else(|| bad(cell, "is not in the calendar"))
        };
        let (kind, stamp) = match &self.format {
            Some(TimeFormat::Number) => (Kind::Number, numbers.parse(cell)?.into()),
            Some(TimeFormat::EpochSeconds) => (Kind::Date, since_1970(1.0)?.into()),
            Some(TimeFormat::EpochMilliseconds) => (Kind::Date, since_1970(1000.0)?.into()),
            Some(TimeFormat::Pattern(pattern)) => by_pattern(pattern, cell)?,
            _ => self.detect(cell, numbers)?,
        };
        match *self.kind.get_or_insert(kind) {
            same if same == kind => Ok(stamp),
            Kind::Number => Err(bad(cell, "is not a number, as earlier times are")),
            Kind::Date => Err(bad(cell, "is not a date, as earlier times are")),
            Kind::TimeOfDay => Err(bad(cell, "is not a time of day, as earlier times are")),
        }
    }

    fn detect(&mut self, cell: &str, numbers: NumberStyle) -> Result<(Kind, Stamp)> {
        // Of bare digits, only such as 20200630120000 are long enough to be no other time.
        let bare = cell.bytes().all(|byte| byte.is_ascii_digit());
        let may_be_date = !bare || cell.len() == 14 && matches!(&cell[..2], "19" | "20");
        Ok(match may_be_date.then(|| moment(cell)).flatten() {
            Some(Moment::Date(time)) => (Kind::Date, time.into()),
            Some(Moment::TimeOfDay(time)) => (Kind::TimeOfDay, time.into()),
            Some(Moment::Either { day_first, month_first }) => {
                (Kind::Date, self.choose_date_order(cell, day_first, month_first)?)
            }
            _ => match numbers.parse(cell) {
                Ok(time) => (Kind::Number, (time + 0.0).into()),
                Err(error) if error.kind() == ErrorKind::Ambiguous => return Err(error),
                Err(_) if self.kind.is_some() => {
                    return Err(bad(cell, "is not a number or a date"));
                }
                Err(_) => {
                    let remedy = "Give its pattern, as in --time-format \"%d/%m/%Y %H:%M\", \
                                  or name another column with --columns time=NAME";
                    return Err(bad(cell, "is not a number or a date").advise(remedy));
                }
            },
        })
    }

    fn choose_date_order(
        &mut self,
        cell: &str,
        day_first: Option<f64>,
        month_first: Option<f64>,
    ) -> Result<Stamp> {
        if let (None, Some(time), Some(other)) = (self.month_first, day_first, month_first) {
            return Ok(Stamp { time, if_month_first: (other != time).then_some(other) });
        }
        let (time, lead) = match *self.month_first.get_or_insert(day_first.is_none()) {
            true => (month_first, "month"),
            false => (day_first, "day"),
        };
        let cause = || format!("does not have the {lead} first, as the other dates do");
        time.map(Stamp::from).ok_or_else(|| bad(cell, &cause()))
    }
}

fn bad(cell: &str, cause: &str) -> Error {
    ErrorKind::Row.because(format!("{} {cause}", quoted(cell)))
}

fn by_pattern(pattern: &str, cell: &str) -> Result<(Kind, Stamp)> {
    let unfit = |error: jiff::Error| bad(cell, &format!("does not fit --time-format ({error})"));
    // C and Python write the point before a fraction; jiff makes the two optional together.
    let parts = BrokenDownTime::parse(pattern.replace(".%f", "%.f"), cell).map_err(unfit)?;
    let instant = match parts.to_timestamp() {
        Ok(instant) => instant,
        Err(_) if parts.year().is_none() && parts.day().is_none() => {
            let since =
                parts.to_time().map_err(unfit)?.duration_since(jiff::civil::Time::midnight());
            return Ok((
                Kind::TimeOfDay,
                seconds_from(since.as_secs(), since.subsec_nanos()).into(),
            ));
        }
        Err(_) => parts.to_datetime().and_then(|at| Offset::UTC.to_timestamp(at)).map_err(unfit)?,
    };
    Ok((Kind::Date, seconds_from(instant.as_second(), instant.subsec_nanosecond()).into()))
}
