//! Times in a table that has a column of dates.

use super::record::Record;
use super::schema::Schema;
use crate::cell::{is_missing, is_time_of_day};
use crate::columns::Field;
use crate::error::Result;
use crate::{ErrorKind, Options, TimeFormat};

/// 24:00:00 as HHMMSS. A smaller number may be a time of day, in that form or in seconds.
const END_OF_DAY: f64 = 240_000.0;

#[derive(Debug, Default)]
pub(super) struct DateJoiner {
    first_date: Option<String>,
    joined: String,
}

impl DateJoiner {
    /// The row's time as one text.
    pub fn join<'r>(
        &'r mut self,
        record: &'r Record,
        schema: &Schema,
        options: &Options,
    ) -> Result<&'r str> {
        let [date, time] = [Field::Date, Field::Time].map(|field| schema.cell(record, field));
        let patterned = match &options.time_format {
            Some(TimeFormat::Pattern(pattern)) => pattern.contains(' ') && !time.contains(' '),
            _ => false,
        };
        if !schema.has(Field::Time) {
            // Elsewhere 20200630 is a number.
            let compact = date.len() == 8 && date.bytes().all(|byte| byte.is_ascii_digit());
            return Ok(if compact && options.time_format.is_none() {
                self.of(date, "00:00")
            } else {
                date
            });
        } else if is_time_of_day(time) || patterned && !is_missing(time) {
            return Ok(if is_missing(date) { date } else { self.of(date, time) });
        }
        let within_a_day = time.parse().is_ok_and(|number: f64| number < END_OF_DAY);
        if within_a_day
            && !options.columns.names(Field::Time)
            && self.first_date.get_or_insert_with(|| date.into()) != date
        {
            let cause = format!("time {time} is a plain number, but the date changes");
            let remedy = "Join them with a pattern such as --time-format \"%Y-%m-%d %H%M%S\", \
                          or leave dates out with --columns date=none";
            return Err(ErrorKind::Ambiguous.because(cause).advise(remedy));
        }
        Ok(time)
    }

    /// Whether later rows depend on those so far.
    pub fn has_noted_a_date(&self) -> bool {
        self.first_date.is_some()
    }

    fn of(&mut self, date: &str, time: &str) -> &str {
        let serial = spreadsheet_day(date).map(|day| day.to_string());
        self.joined.clear();
        self.joined.extend([
            serial.as_deref().unwrap_or(date.trim_end_matches(" 00:00:00")),
            " ",
            time,
        ]);
        &self.joined
    }
}

/// Whether a time of day is such as 25:00, which may be a slip or the next morning.
pub(super) fn is_past_midnight(time: &str) -> bool {
    time.split_once(':').is_some_and(|(hour, rest)| {
        let past = rest.contains(|digit| matches!(digit, '1'..='9'));
        hour.parse().is_ok_and(|hour: u8| hour > 24 || hour == 24 && past)
    })
}

/// The day that a spreadsheet shows as a number of five digits.
fn spreadsheet_day(cell: &str) -> Option<jiff::civil::Date> {
    let days: i64 = cell.parse().ok().filter(|_| cell.len() == 5)?;
    jiff::civil::date(1899, 12, 30).checked_add(jiff::SignedDuration::from_hours(24 * days)).ok()
}
