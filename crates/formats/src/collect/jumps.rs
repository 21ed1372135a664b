//! Fixes that a node cannot have reached in time.

use super::gaps::sample_steps;
use crate::error::quoted;
use crate::log::{Log, Place, counted};
use crate::{Space, Track, WarningKind};

/// The quantile of the speeds and lengths of moves that counts as brisk.
const BRISK: f64 = 0.9;

/// A jump is this many times as fast and as long as a brisk move. A bird that takes off, or a
/// receiver that drifts, stays below one of them.
const JUMP_SPEED: f64 = 50.0;
const JUMP_LENGTH: f64 = 20.0;

/// The suggested limit, in brisk speeds.
const SUGGESTED_SPEED: f64 = 10.0;

/// Near enough to tell a jump.
const METRES_PER_DEGREE: f64 = 111_195.0;

/// A node's fastest move, and the row that is more likely at fault.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dash {
    speed: f64,
    length: f64,
    /// That of the row.
    time: f64,
    place: Place,
}

impl Dash {
    pub fn is_within(&self, [from, until]: [f64; 2]) -> bool {
        (from..=until).contains(&self.time)
    }
}

impl Track {
    /// The length and duration of the move after a fix. Rough on the Earth, since every fix pays.
    fn moves(&self) -> impl Fn(usize) -> (f64, f64) + '_ {
        let round = self.space == Space::LonLat;
        let level = if round { self.numbers[2].to_radians().cos() } else { 1.0 };
        let (numbers, stride) = (&*self.numbers, self.stride());
        move |fix| {
            let (from, to) = (fix * stride, (fix + 1) * stride);
            let along = |at: usize| {
                if at < stride { (numbers[to + at] - numbers[from + at]).abs() } else { 0.0 }
            };
            let (mut x, mut y, z) = (along(1), along(2), along(3));
            if round {
                (x, y) = (x.min(360.0 - x) * level * METRES_PER_DEGREE, y * METRES_PER_DEGREE);
            }
            ((x * x + y * y + z * z).sqrt(), along(0))
        }
    }

    pub(super) fn dash(&self, places: &[Place]) -> Option<Dash> {
        let (moves, count) = (self.moves(), places.len() - 1);
        let speeds = (0..count).map(&moves).map(|(length, time)| length / time).enumerate();
        let (fix, speed) = speeds.reduce(|best, next| if next.1 > best.1 { next } else { best })?;
        let length = moves(fix).0;
        // A stray fix has a long move on each side that has a move at all.
        let is_long = |other: Option<usize>| {
            other.filter(|&other| other < count).map(|other| 2.0 * moves(other).0 > length)
        };
        let first =
            is_long(fix.checked_sub(1)) != Some(false) && is_long(Some(fix + 1)) != Some(true);
        let fix = fix + usize::from(!first);
        Some(Dash { speed, length, time: self.fix(fix)[0], place: places[fix] })
    }

    /// Keeps the longest run of fixes within `limit`, and from there each that can be reached from
    /// the last one kept. So a bad first fix does not take the others with it.
    pub(super) fn keep_to(&mut self, limit: f64, places: &mut Vec<Place>, log: &mut Log) {
        let fixes: Vec<_> =
            self.fixes().map(|(time, at)| (time, self.space.point::<3>(at))).collect();
        let reaches = |a: usize, b: usize| {
            geom::distance(&fixes[a].1, &fixes[b].1) <= limit * (fixes[a].0 - fixes[b].0).abs()
        };
        let all = Vec::from_iter(0..fixes.len());
        let longest = all.chunk_by(|&a, &b| reaches(a, b)).rev().max_by_key(|run| run.len());
        let anchor = longest.map_or(0, |run| run[0]);
        let mut kept = vec![true; fixes.len()];
        let mut walk = |order: &mut dyn Iterator<Item = usize>| {
            order.fold(anchor, |last, fix| {
                kept[fix] = reaches(last, fix);
                if kept[fix] { fix } else { last }
            })
        };
        walk(&mut (anchor + 1..fixes.len()));
        walk(&mut (0..anchor).rev());
        for fix in (0..fixes.len()).filter(|&fix| !kept[fix]) {
            log.skip_at(WarningKind::TooFast, places[fix]);
        }
        let (stride, mut numbers, mut rows) = (self.stride(), 0.., kept.iter());
        self.numbers.retain(|_| numbers.next().is_some_and(|at| kept[at / stride]));
        places.retain(|_| rows.next() == Some(&true));
    }
}

/// `dashes` has one entry for each track.
pub(super) fn warn_of_jumps(tracks: &[Track], dashes: &[Option<Dash>], unit: &str, log: &mut Log) {
    let moves = sample_steps(tracks).map(|(track, fix)| track.moves()(fix));
    let (speeds, lengths): (Vec<_>, Vec<_>) =
        moves.filter(|it| it.0 > 0.0).map(|(length, time)| (length / time, length)).unzip();
    let brisk = |mut all: Vec<f64>| {
        // One stray fix makes two moves, which must not set the standard.
        let rank = ((BRISK * all.len() as f64) as usize).min(all.len().checked_sub(3)?);
        Some(*all.select_nth_unstable_by(rank, f64::total_cmp).1)
    };
    let Some((speed, length)) = brisk(speeds).zip(brisk(lengths)) else { return };
    let jumps = tracks.iter().zip(dashes).filter_map(|(track, dash)| Some((track, (*dash)?)));
    let jumps =
        jumps.filter(|(_, it)| it.speed > JUMP_SPEED * speed && it.length > JUMP_LENGTH * length);
    let Some((track, worst)) = jumps.clone().max_by(|a, b| a.1.length.total_cmp(&b.1.length))
    else {
        return;
    };
    let count = jumps.count();
    let others = match count - 1 {
        0 => String::new(),
        others => format!(" (jumps were also found in {})", counted(others, "other node")),
    };
    let rough = |number: f64| format!("{number:.1e}").parse().unwrap_or(number);
    let message = format!(
        "{} jumps at a speed of {}{unit}, where few moves exceed {}{others}; to skip such fixes, \
         give the highest real speed, as in --max-speed {}",
        quoted(&track.id),
        rough(worst.speed),
        rough(speed),
        rough(SUGGESTED_SPEED * speed),
    );
    log.warn_at(WarningKind::Jump, count as u64, worst.place, message);
}
