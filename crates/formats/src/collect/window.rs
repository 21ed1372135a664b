//! Cuts a recording to a part of its time, and lets nodes stay beyond their fixes.

use crate::cell::TimeReader;
use crate::error::Result;
use crate::log::Log;
use crate::{ErrorKind, Options, Space, Track, Tracks, WarningKind};

/// The times that `--from` and `--until` give, if either is given.
pub(super) fn bounds(
    tracks: &Tracks,
    times: &TimeReader,
    options: &Options,
    log: &mut Log,
) -> Result<Option<[f64; 2]>> {
    let [start, end] = [tracks.start, tracks.end].map(|time| tracks.clock.show(time).to_string());
    let mut bounds = [f64::NEG_INFINITY, f64::INFINITY];
    let flags = [("--from", &options.from), ("--until", &options.until)];
    for (bound, (flag, text)) in bounds.iter_mut().zip(flags) {
        let Some(text) = text else { continue };
        let time = times.read_flag(text.trim(), tracks.start).map_err(|error| {
            let cause = format!("{flag}: {}", error.cause());
            ErrorKind::Usage.because(cause).advise(format!("Write a time such as {start}"))
        })?;
        let cuts_nothing = if flag == "--from" { time < tracks.start } else { time > tracks.end };
        if cuts_nothing {
            let message = format!("{flag} has no effect: the recording is from {start} to {end}");
            log.warn(WarningKind::NoEffect, 1, message);
        }
        *bound = time;
    }
    if bounds[0] > bounds[1] {
        return Err(ErrorKind::Usage.because("--from is after --until").advise("Exchange them"));
    }
    Ok((options.from.is_some() || options.until.is_some()).then_some(bounds))
}

impl Track {
    /// Keeps what is between the bounds, which may be nothing. A move across one is cut there,
    /// unless it lasts longer than `longest`: then the fix beyond may be what is to be left out.
    pub(super) fn cut(&mut self, [from, until]: [f64; 2], longest: f64) {
        let (first, end) = (self.count_while(|at| at < from), self.count_while(|at| at <= until));
        let crossing = |next: usize, time: f64| {
            let (before, after) =
                (self.fix(next.checked_sub(1)?), self.numbers.chunks(self.stride()).nth(next)?);
            let moving =
                after[0] - before[0] <= longest && self.returns.binary_search(&next).is_err();
            (moving && before[0] < time && time < after[0])
                .then(|| self.between(before, after, time))
        };
        let head = crossing(first, from);
        let tail = crossing(end, until).filter(|_| from < until);
        let shift = usize::from(head.is_some());
        let inner = self.numbers[first * self.stride()..end * self.stride()].iter().copied();
        self.numbers =
            head.into_iter().flatten().chain(inner).chain(tail.into_iter().flatten()).collect();
        self.returns.retain(|&fix| first < fix && fix < end);
        self.returns.iter_mut().for_each(|fix| *fix = *fix - first + shift);
    }

    /// The fix at `time` on the way from one to another.
    fn between(&self, before: &[f64], after: &[f64], time: f64) -> Vec<f64> {
        let share = (time - before[0]) / (after[0] - before[0]);
        let mut fix: Vec<_> = before.iter().zip(after).map(|(a, b)| a + share * (b - a)).collect();
        fix[0] = time;
        if self.space == Space::LonLat {
            let [a, b] = [before, after].map(|it| self.space.point::<3>([it[1], it[2], 0.0]));
            let place = geom::LonLat::from_point(&(a + share * (b - a)));
            (fix[1], fix[2]) = (place.lon(), place.lat());
        }
        fix
    }

    /// Adds a rest of up to `length` at each end, between `start` and `end`.
    pub(super) fn linger(&mut self, length: f64, [start, end]: [f64; 2]) {
        let (first, last) = (self.first_time(), self.last_time());
        let (arrival, departure) = (start.max(first - length), end.min(last + length));
        if departure > last {
            let rest = [&[departure], &self.fix(self.fixes().len() - 1)[1..]].concat();
            self.numbers.reserve_exact(rest.len());
            self.numbers.extend(rest);
        }
        if arrival < first {
            self.numbers = [&[arrival], &self.fix(0)[1..], &self.numbers].concat();
            self.returns.iter_mut().for_each(|fix| *fix += 1);
        }
    }
}
