//! Where a node is and how it moves, from noisy fixes: an α-β filter that measures the noise.

use geom::{FlightPlan, MAX_MAGNITUDE, Point, Vector};
use serde::{Deserialize, Serialize};

/// From one fix to the next, a node's velocity is taken to change by about this share.
const AGILITY: f64 = 0.15;

/// The least ratio of that change to the noise. It bounds how far the filter lags.
const LEAST_TRUST: f64 = 0.1;

/// The noise and the interval are means over about so many fixes.
const MEMORY: f64 = 8.0;

/// A fix that misses by so many times the noise shows a turn, and the filter starts again.
const SURPRISE: f64 = 5.0;

/// So many first fixes are taken as they are, since they cannot tell a turn from noise.
const TRUSTED: u32 = 4;

/// A silent node goes on for so many of its intervals, and then rests.
const COASTING: f64 = 2.5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Estimate {
    /// The time of the last fix.
    pub time: f64,
    position: Point<3>,
    velocity: Vector<3>,
    /// The last fix, and the velocity from the one before to it.
    fix: Point<3>,
    fix_velocity: Vector<3>,
    /// The typical time between fixes, and the typical error of one.
    interval: f64,
    noise: f64,
    /// How many fixes there have been, and how many since the filter started.
    fixes: u32,
    run: u32,
}

impl Estimate {
    pub fn new(time: f64, fix: Point<3>) -> Self {
        let (velocity, fix_velocity, interval, noise) = Default::default();
        Self { time, position: fix, velocity, fix, fix_velocity, interval, noise, fixes: 1, run: 1 }
    }

    /// Takes a later fix.
    pub fn update(&mut self, time: f64, fix: Point<3>) {
        let elapsed = time - self.time;
        (self.fixes, self.run) = (self.fixes.saturating_add(1), self.run.saturating_add(1));
        let seen = f64::from(self.fixes);
        // Two fixes in quick succession say little about speed.
        let span = elapsed.max(self.interval / 2.0);
        let predicted = self.position + self.velocity * elapsed;
        let miss = fix - predicted;
        if self.fixes <= TRUSTED
            || miss.norm() > SURPRISE * self.noise
            || elapsed > COASTING * self.interval
        {
            self.run = 2;
        }
        if self.fixes > 2 {
            // Along a straight path, three fixes differ from a line by noise alone.
            let (bend, ratio) =
                (fix - self.fix - self.fix_velocity * elapsed, elapsed / self.interval);
            let noise = bend.norm() / (2.0 + 2.0 * ratio * (1.0 + ratio)).sqrt();
            self.noise += (noise - self.noise) / (seen - 2.0).min(MEMORY);
        }
        let (alpha, beta) = self.gains();
        self.fix_velocity = (fix - self.fix) / span;
        self.position = fix - (1.0 - alpha) * miss;
        self.velocity =
            if self.run == 2 { self.fix_velocity } else { self.velocity + miss * (beta / span) };
        self.interval += (elapsed - self.interval) / (seen - 1.0).min(MEMORY);
        (self.time, self.fix) = (time, fix);
        let vectors = [self.position.coords, self.velocity, self.fix_velocity];
        if !vectors.iter().flatten().chain([&self.noise]).all(|&it| geom::in_range(it)) {
            *self = Self::new(time, fix);
        }
    }

    /// The shares of a miss that go to the position and to the velocity: those of Kalata's tracking
    /// index, or of a least-squares line while there are few fixes.
    fn gains(&self) -> (f64, f64) {
        let trust = AGILITY * self.velocity.norm() * self.interval / self.noise;
        let trust =
            if trust.is_finite() { trust.clamp(LEAST_TRUST, 1e3) } else { return (1.0, 1.0) };
        let damping = (4.0 + trust - (trust * (8.0 + trust)).sqrt()) / 4.0;
        let (alpha, beta) = (1.0 - damping * damping, (2.0 * (1.0 - damping).powi(2)).min(1.0));
        let (run, pairs) = (f64::from(self.run), f64::from(self.run) * (f64::from(self.run) + 1.0));
        (alpha.max((4.0 * run - 2.0) / pairs), beta.max(6.0 / pairs))
    }

    /// `None` if a number is out of range, as only one from a damaged file can be.
    pub fn plan(&self) -> Option<FlightPlan<3>> {
        let coasting = COASTING * self.interval;
        let stop = (self.position + self.velocity * coasting)
            .map(|it| it.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE));
        let moving =
            || FlightPlan::through([(self.time, self.position), (self.time + coasting, stop)]).ok();
        moving().or_else(|| FlightPlan::stationary(self.position).ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean errors of position and velocity on a path that turns a corner, with so much noise.
    fn errors(noise: f64) -> (f64, f64) {
        let path = |time: f64| Point::from([time.min(60.0), (time - 60.0).max(0.0), 0.0]);
        let jitter = |step: f64| {
            Vector::<3>::new((step * step).sin(), (step * step * 1.7).cos(), 0.0) * noise
        };
        let (mut estimate, mut sums) = (Estimate::new(0.0, path(0.0)), (0.0, 0.0));
        for time in (1..=120).map(f64::from) {
            estimate.update(time, path(time) + jitter(time));
            sums.0 += (estimate.position - path(time)).norm() / 120.0;
            sums.1 += (estimate.velocity - (path(time) - path(time - 1.0))).norm() / 120.0;
        }
        sums
    }

    #[test]
    fn clean_fixes_are_followed_and_noisy_ones_smoothed() {
        let (clean, noisy) = (errors(0.0), errors(1.0));
        assert!(clean.0 < 0.01 && clean.1 < 0.02, "{clean:?}");
        // The fixes themselves are off by 1, and the velocities between them by 1.3.
        assert!(noisy.0 < 0.8 && noisy.1 < 0.4, "{noisy:?}");
    }
}
