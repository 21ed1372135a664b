//! Stopping a tracker, and going on with another.

use serde::{Deserialize, Serialize};

use super::reach::Reach;
use super::{Limited, LimitedSettings};
use crate::TrackError;

/// When a [`Limited`] reviews its nodes. With its settings, its time, and each node's weights, plan
/// and link, this is all that its future depends on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Schedule {
    /// Its [tick](LimitedSettings::tick).
    pub tick: f64,
    /// The time from which ticks are counted.
    pub start: f64,
    /// The time of the last review, if there has been one.
    pub last_review: Option<f64>,
    /// That of the next, unless none is needed.
    pub next_review: Option<f64>,
}

impl<const D: usize> Limited<D> {
    /// The schedule now. It belongs with the links once those have been read.
    pub fn schedule(&self) -> Schedule {
        let [last_review, next_review] =
            [self.reviewed, self.next_review].map(|time| Some(time).filter(|it| it.is_finite()));
        Schedule { tick: self.settings.tick, start: self.start, last_review, next_review }
    }

    /// Changes the [tick](LimitedSettings::tick), which is counted from now on, and has all nodes
    /// reviewed.
    ///
    /// # Errors
    /// If it is outside its range.
    pub fn set_tick(&mut self, tick: f64) -> Result<(), TrackError> {
        let settings = LimitedSettings { tick, ..self.settings };
        settings.check()?;
        (self.settings, self.reach) = (settings, Reach::new(settings.range, tick));
        (self.start, self.next_review) = (self.now, self.now);
        Ok(())
    }

    /// Takes the nodes that have been inserted and the links that have been [assigned](Self::assign)
    /// as those of an earlier tracker, and goes on exactly as that would have. They are not reported
    /// as changes. Links that break a limit are mended. Takes O(n log n).
    ///
    /// # Errors
    /// If the tick is outside its range, or a time is NaN or beyond 1e100.
    pub fn resume(&mut self, schedule: Schedule) -> Result<(), TrackError> {
        let Schedule { tick, start, last_review, next_review } = schedule;
        if let Some(requested) =
            last_review.into_iter().chain([start]).find(|&it| !geom::in_range(it))
        {
            return Err(TrackError::Time { now: self.now, requested });
        }
        self.set_tick(tick)?;
        (self.start, self.reviewed) = (start, last_review.unwrap_or(f64::NEG_INFINITY));
        self.next_review = next_review.map_or(f64::INFINITY, |time| time.max(self.now));
        (self.fleet.roles, self.fleet.links) = Default::default();
        self.fleet.forget_newcomers();
        self.doubtful.retain(|node| !self.fleet.unserved.contains(node));
        let is_overloaded = |&facility: &_| !self.has_room(facility, 0.0);
        self.troubled = self.fleet.facilities().filter(is_overloaded).collect();
        self.settle();
        Ok(())
    }
}
