//! Times that lie far from all others, as after a wrong unit or a wrong clock.

use super::gaps::sample_steps;
use crate::cell::epoch_unit;
use crate::error::{Result, quoted};
use crate::log::{Log, Place, counted};
use crate::{Clock, ErrorKind, Tracks, WarningKind};

/// A pause is suspect if it is this many times as long as all the rest of the recording, and this
/// many median steps. Nights and weekends are shorter.
const TIMES_THE_REST: f64 = 10.0;
const STEPS: f64 = 10_000.0;

/// GPS counts weeks in ten bits, so an old receiver's date may be off by this many seconds.
const GPS_ROLLOVER: f64 = 1024.0 * 7.0 * 86_400.0;

/// Warns of the smaller side of such a pause, or refuses it if it is in another unit. `ends` has
/// the rows of each track's first and last fix.
pub(super) fn check(tracks: &Tracks, ends: &[[Place; 2]], log: &mut Log) -> Result<()> {
    let Some([before, after]) = pause(tracks) else { return Ok(()) };
    let early: Vec<_> =
        tracks.nodes.iter().map(|it| it.count_while(|time| time <= before)).collect();
    let all: usize = tracks.nodes.iter().map(|track| track.fixes().len()).sum();
    let are_late = 2 * early.iter().sum::<usize>() >= all;
    let strays = tracks.nodes.iter().zip(early).map(|(track, early)| match are_late {
        true => track.fixes().len() - early,
        false => early,
    });
    let strays: Vec<_> = strays.enumerate().filter(|&(_, count)| count > 0).collect();
    let (node, count) = (strays[0].0, strays.iter().map(|it| it.1).sum::<usize>());
    let place = ends[node][usize::from(are_late)];
    let (flag, edge, side) =
        if are_late { ("--until", before, "after") } else { ("--from", after, "before") };
    let flag = format!("{flag} {}", tracks.clock.show(edge));
    let mut whose = format!("{} of {}", counted(count, "time"), quoted(&tracks.nodes[node].id));
    if strays.len() > 1 {
        whose += &format!(" and {}", counted(strays.len() - 1, "other node"));
    }
    let units = match tracks.clock {
        Clock::Dates => [Some(1.0); 2],
        Clock::Numbers => [before, after].map(epoch_unit),
    };
    let length = tracks.end - tracks.start;
    let reason = match units {
        [Some(one), Some(other)] if one != other => {
            let cause = format!(
                "times mix units since 1970, such as seconds and milliseconds: {whose} against all others"
            );
            let remedy = format!("Use one unit, or try `{flag}`");
            return Err(log.locate(ErrorKind::Malformed.because(cause).advise(remedy), place));
        }
        [Some(unit), _] if (after - before..=length).contains(&(GPS_ROLLOVER * unit)) => {
            ", by the 1,024 weeks after which a GPS clock starts again"
        }
        _ => "",
    };
    let message = format!(
        "found {whose} long {side} all others{reason}; correct that, or leave it out with {flag}"
    );
    log.warn_at(WarningKind::StrayTime, count as u64, place, message);
    Ok(())
}

/// The times of the fixes on either side of a suspect pause.
fn pause(tracks: &Tracks) -> Option<[f64; 2]> {
    // Such a pause is over half of the whole, so it holds the middle.
    let middle = tracks.start.midpoint(tracks.end);
    let around = |times: &mut dyn Iterator<Item = f64>| {
        let [before, after] = times.fold([tracks.start, tracks.end], |[before, after], time| {
            if time <= middle { [before.max(time), after] } else { [before, after.min(time)] }
        });
        let (pause, rest) = (after - before, (before - tracks.start) + (tracks.end - after));
        (pause > TIMES_THE_REST * rest && pause > STEPS * tracks.step?).then_some([before, after])
    };
    around(&mut sample_steps(&tracks.nodes).map(|(track, fix)| track.fix(fix)[0]))?;
    around(&mut tracks.nodes.iter().flat_map(|track| track.fixes().map(|fix| fix.0)))
}
