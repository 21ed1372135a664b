//! How long the next review can wait.

use super::{Patch, Place};

/// From one review to the next, the distances that matter change by about this share.
const CHANGE: f64 = 0.125;

/// A review waits no longer than so many ticks, unless all nodes go straight until then.
const UNSEEN_TICKS: f64 = 2.0;

/// There are at most so many reviews in a tick.
const MOST_REVIEWS: f64 = 16.0;

impl<const D: usize> Patch<'_, D> {
    /// The tick times a power of two, or infinity if no distance will change.
    pub fn pause(&self) -> f64 {
        let tick = self.settings.tick;
        let (mut sum, mut highest, mut straight) = (0.0, 0.0f64, f64::INFINITY);
        for (place, spot) in self.spots.iter().enumerate() {
            // A node near its facility matters no more than the rest of its cell.
            let others = || self.ways[place].iter().take(2).map(|way| &self.spots[way.to]);
            let speed = others().map(|it| (it.velocity - spot.velocity).norm()).fold(0.0, f64::max);
            let scale = others().map(|it| it.apart(spot)).fold(self.lone_scale(place), f64::max);
            let rate =
                if speed > 0.0 { (speed / scale).min(CHANGE * MOST_REVIEWS / tick) } else { 0.0 };
            (sum, highest, straight) = (sum + rate, highest.max(rate), straight.min(spot.straight));
        }
        let usual = CHANGE * self.spots.len() as f64 / sum;
        let pause = (CHANGE / highest).min(straight - self.now).max(usual.min(UNSEEN_TICKS * tick));
        tick * (pause / tick).log2().floor().exp2().max(1.0 / MOST_REVIEWS)
    }

    /// With a single facility, the distance at which a node would rather open.
    fn lone_scale(&self, place: Place) -> f64 {
        let spot = &self.spots[place];
        let radius = spot.opening_cost / (spot.demand * self.spots.len() as f64);
        if self.index.len() == 1 && radius.is_finite() { radius.min(self.reach.limit) } else { 0.0 }
    }
}
