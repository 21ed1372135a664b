//! The intervals between fixes.

use crate::error::quoted;
use crate::log::{Log, counted};
use crate::{Clock, Track, WarningKind};

/// A gap is long when it lasts this many median steps, which a few lost fixes do not explain.
pub(super) const LONG_GAP: f64 = 10.0;

impl Track {
    /// The start and length of each interval between fixes.
    fn steps(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let fixes = || self.numbers.chunks_exact(self.stride());
        fixes().zip(fixes().skip(1)).map(|(from, to)| (from[0], to[0] - from[0]))
    }

    /// Makes the node absent after each fix whose time is among `departures`, and in gaps longer
    /// than `max_gap`.
    pub(super) fn split(&mut self, departures: &mut [f64], max_gap: Option<f64>) {
        if departures.is_empty() && max_gap.is_none() {
            return;
        }
        departures.sort_by(f64::total_cmp);
        let is_away = |&(_, (from, gap)): &(usize, (f64, f64))| {
            // 0.4 − 0.3 must not count as more than 0.1.
            let rounding = 2.0 * f64::EPSILON * (from.abs() + gap);
            max_gap.is_some_and(|most| gap > most + rounding)
                || departures.binary_search_by(|time| time.total_cmp(&from)).is_ok()
        };
        self.returns = self.steps().enumerate().filter(is_away).map(|(fix, _)| fix + 1).collect();
    }
}

/// Each interval between fixes as its track and first fix; or an even sample, of very many.
pub(super) fn sample_steps(tracks: &[Track]) -> impl Iterator<Item = (&Track, usize)> {
    /// Plenty for a median, and far less memory than all steps would take.
    const SAMPLE_STEPS: usize = 100_000;
    let every =
        tracks.iter().map(|track| track.fixes().len() - 1).sum::<usize>() / SAMPLE_STEPS + 1;
    tracks.iter().enumerate().flat_map(move |(node, track)| {
        (node % every..track.fixes().len() - 1).step_by(every).map(move |fix| (track, fix))
    })
}

pub(super) fn median_step(tracks: &[Track]) -> Option<f64> {
    let step = |(track, fix): (&Track, usize)| track.fix(fix + 1)[0] - track.fix(fix)[0];
    let mut steps: Vec<f64> = sample_steps(tracks).map(step).collect();
    // The sample can miss every step of very short tracks.
    steps.extend(
        tracks
            .iter()
            .flat_map(Track::steps)
            .map(|(_, step)| step)
            .take(usize::from(steps.is_empty())),
    );
    let middle = steps.len().checked_sub(1)? / 2;
    Some(*steps.select_nth_unstable_by(middle, f64::total_cmp).1)
}

pub(super) fn warn_of_long_gaps(tracks: &[Track], step: f64, clock: Clock, log: &mut Log) {
    let long = LONG_GAP * step;
    let (mut count, mut longest) = (0, (0.0, ""));
    for track in tracks {
        for (_, gap) in track.steps().filter(|&(_, gap)| gap > long) {
            count += 1;
            longest = if gap > longest.0 { (gap, &track.id) } else { longest };
        }
    }
    if count > 0 {
        let unit = if clock == Clock::Dates { " s" } else { "" };
        let message = format!(
            "nodes move straight across {} of over {}{unit} (the longest is {}{unit}, of {}); \
             --max-gap makes them absent instead",
            counted(count, "gap"),
            long as f32,
            longest.0 as f32,
            quoted(longest.1),
        );
        log.warn(WarningKind::LongGap, count, message);
    }
}
