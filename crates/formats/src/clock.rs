use std::fmt;

use jiff::Timestamp;
use serde::Serialize;

const BILLION: i32 = 1_000_000_000;

/// What the times of tracks mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Clock {
    /// The input's own numbers.
    Numbers,
    /// Seconds since 1970 in UTC.
    Dates,
}

impl Clock {
    /// Writes `time` as a number or an RFC 3339 date, with the fewest digits that read back as
    /// the same `f64`. Dates stop at nanoseconds, which is exact for any date that was read.
    ///
    /// ```
    /// use formats::Clock;
    ///
    /// assert_eq!(Clock::Numbers.show(12.0).to_string(), "12");
    /// assert_eq!(Clock::Dates.show(1593475200.1).to_string(), "2020-06-30T00:00:00.1Z");
    /// ```
    pub fn show(self, time: f64) -> impl fmt::Display {
        fmt::from_fn(move |formatter| match self {
            Self::Dates if let Some(date) = date_at(time) => fmt::Display::fmt(&date, formatter),
            // Adding 0 turns −0 into 0.
            _ => fmt::Display::fmt(&(time + 0.0), formatter),
        })
    }

    /// The nanoseconds since 1970 of the date that [`show`](Self::show) writes, if it writes one.
    pub fn nanoseconds(self, time: f64) -> Option<i128> {
        date_at(time).filter(|_| self == Self::Dates).map(Timestamp::as_nanosecond)
    }

    /// Like [`show`](Self::show), but with as many decimals for every date as any of `times`
    /// needs. Programs such as pandas expect that of a column.
    ///
    /// ```
    /// let show = formats::Clock::Dates.show_alike([0.0, 1.25]);
    /// assert_eq!(show(0.0), "1970-01-01T00:00:00.00Z");
    /// ```
    pub fn show_alike(self, times: impl IntoIterator<Item = f64>) -> impl Fn(f64) -> String {
        let needed = |time| {
            let fraction = format!("{:09}", date_at(time)?.subsec_nanosecond().rem_euclid(BILLION));
            Some(fraction.trim_end_matches('0').len())
        };
        let dates = times.into_iter().take_while(|_| self == Self::Dates);
        let decimals = dates.filter_map(needed).max();
        move |time| match decimals {
            Some(decimals) => format!("{:.decimals$}", self.show(time)),
            None => self.show(time).to_string(),
        }
    }
}

/// Goes through the shortest decimal, since arithmetic would turn 0.1 into 0.099999905.
fn date_at(seconds: f64) -> Option<Timestamp> {
    let decimal = seconds.abs().to_string();
    let (whole, fraction) = decimal.split_once('.').unwrap_or((&decimal, ""));
    let nanoseconds: i128 = format!("{whole}{fraction:0<9.9}").parse().ok()?;
    Timestamp::from_nanosecond(if seconds < 0.0 { -nanoseconds } else { nanoseconds }).ok()
}

/// A date in UTC, without the time of day if that is midnight.
pub(crate) fn date_text(date: Timestamp) -> String {
    let text = date.to_string();
    text.strip_suffix("T00:00:00Z").unwrap_or(&text).into()
}

/// The `f64` nearest to a time given in whole seconds and nanoseconds after them.
pub(crate) fn seconds_from(whole: i64, nanoseconds: i32) -> f64 {
    const EXACT: i128 = 1 << f64::MANTISSA_DIGITS;
    let total = i128::from(whole) * i128::from(BILLION) + i128::from(nanoseconds);
    if nanoseconds == 0 {
        whole as f64
    } else if nanoseconds % 1000 == 0 && total.abs() < EXACT * 1000 {
        (whole * 1_000_000 + i64::from(nanoseconds / 1000)) as f64 / 1e6
    } else {
        format!("{total}e-9").parse().expect("a number")
    }
}
