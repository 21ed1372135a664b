//! The faults of a radio.

use serde::{Deserialize, Serialize};

use super::Slot;
use crate::LocalError;
use crate::chance::{draw, share};

/// The faults that [simulated radios](crate::Simulator::on_radios) have besides the loss and delay
/// of their [`Links`](crate::Links). Start from the default, which has none, and change fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Radio {
    /// The share of pairs in which one node never hears the other, from 0 to 1.
    pub one_way: f64,
    /// Each node measures all distances too long or too short by a fixed share of its own, which is
    /// at most this. From 0 to [`MOST_RANGING_ERROR`](Self::MOST_RANGING_ERROR).
    pub ranging_error: f64,
    /// A link loses all messages or none for so many heartbeats at a time. The share lost stays the
    /// same. At 0 each message is lost by itself.
    pub burst: u32,
    /// The distance at which half of the messages fade away. Of those that travel x times as far,
    /// 1/(1 + x⁴) arrive. It is above 0 and at most 1e100.
    pub fade: Option<f64>,
}

/// Keeps the draws for different faults apart.
#[derive(Clone, Copy)]
enum Fault {
    OneWay = 1,
    Ranging,
    Burst,
    Loss,
}

impl Radio {
    /// A node acts so often in a heartbeat. In the simulator each time is a round.
    pub const ROUNDS_PER_HEARTBEAT: u64 = crate::pace::STEPS;
    /// The largest [`ranging_error`](Self::ranging_error).
    pub const MOST_RANGING_ERROR: f64 = 0.5;

    pub(super) fn check(&self) -> Result<(), LocalError> {
        if !(0.0..=1.0).contains(&self.one_way) {
            return Err(LocalError::OneWay(self.one_way));
        } else if !(0.0..=Self::MOST_RANGING_ERROR).contains(&self.ranging_error) {
            return Err(LocalError::RangingError(self.ranging_error));
        }
        self.fade.map_or(Ok(()), |fade| crate::error::checked_range(fade).map(drop))
    }

    /// What `listener` takes a distance of 1 for.
    pub(super) fn scale(&self, seed: u64, listener: Slot) -> f64 {
        let lot = share([seed, Fault::Ranging as u64, listener.0.into()]);
        1.0 + self.ranging_error * (2.0 * lot - 1.0)
    }

    /// Whether the message `sequence`, sent in `round`, crosses a link that loses the share `loss`.
    pub(super) fn carries(
        &self,
        seed: u64,
        (speaker, listener): (Slot, Slot),
        (distance, loss): (f64, f64),
        (round, sequence): (u64, u64),
    ) -> bool {
        let pair = speaker.min(listener).link_to(speaker.max(listener));
        let lot = share([seed, Fault::OneWay as u64, pair]);
        if lot < self.one_way && (lot < self.one_way / 2.0) == (speaker < listener) {
            return false;
        }
        let link = speaker.link_to(listener);
        let occasion = match u64::from(self.burst) * Self::ROUNDS_PER_HEARTBEAT {
            0 => sequence,
            length => (round + draw([seed, Fault::Burst as u64, link]) % length) / length,
        };
        let strength = self.fade.map_or(1.0, |fade| 1.0 / (1.0 + (distance / fade).powi(4)));
        share([seed, Fault::Loss as u64, link, occasion]) < (1.0 - loss) * strength
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs() -> impl Iterator<Item = (Slot, Slot)> {
        (0..200).flat_map(|a| (0..a).map(move |b| (Slot(a), Slot(b))))
    }

    #[track_caller]
    fn assert_share(expected: f64, holds: impl Fn((Slot, Slot)) -> bool) {
        let found = pairs().filter(|&pair| holds(pair)).count() as f64 / pairs().count() as f64;
        assert!((found - expected).abs() < 0.01, "{found} in place of {expected}");
    }

    #[test]
    fn a_one_way_pair_works_in_one_direction() {
        let radio = Radio { one_way: 0.2, ..Radio::default() };
        let works = |link, round| radio.carries(1, link, (1.0, 0.0), (round, round));
        assert_share(0.2, |(a, b)| works((a, b), 1) != works((b, a), 1));
        assert_share(0.9, |link| works(link, 1));
        assert!(pairs().all(|(a, b)| works((a, b), 1) || works((b, a), 2)));
    }

    #[test]
    fn bursts_bunch_the_same_loss() {
        for (burst, both_lost) in [(0, 0.09), (4, 0.75 * 0.3 + 0.25 * 0.09)] {
            let radio = Radio { burst, ..Radio::default() };
            let is_lost = |link, beat: u64| !radio.carries(1, link, (1.0, 0.3), (10 * beat, beat));
            assert_share(0.3, |link| is_lost(link, 7));
            assert_share(both_lost, |link| is_lost(link, 7) && is_lost(link, 8));
        }
    }

    #[test]
    fn reception_fades_with_distance() {
        let radio = Radio { fade: Some(10.0), ..Radio::default() };
        for (distance, heard) in [(0.0, 1.0), (10.0, 0.5), (20.0, 1.0 / 17.0), (1e100, 0.0)] {
            assert_share(0.8 * heard, |link| radio.carries(1, link, (distance, 0.2), (1, 1)));
        }
    }

    #[test]
    fn ranging_errors_fill_their_band() {
        let radio = Radio { ranging_error: 0.02, ..Radio::default() };
        let scales = || (0..1000).map(|node| radio.scale(1, Slot(node)));
        let (least, most) = (scales().fold(1.0, f64::min), scales().fold(1.0, f64::max));
        assert!((0.98..0.981).contains(&least) && (1.019..=1.02).contains(&most));
    }
}
