//! Time limits.

use std::time::Instant;

use crate::observer::Observer;

#[derive(Clone, Copy)]
pub struct Deadline {
    from: Instant,
    seconds: Option<f64>,
}

impl Deadline {
    pub fn after(seconds: Option<f64>) -> Self {
        Self { from: Instant::now(), seconds }
    }

    /// The deadline when `share` of the time is over.
    pub fn part(self, share: f64) -> Self {
        Self { seconds: self.seconds.map(|seconds| share * seconds), ..self }
    }

    /// The deadline that leaves `reserve` seconds of this one.
    pub fn less(self, reserve: f64) -> Self {
        Self { seconds: self.seconds.map(|seconds| (seconds - reserve).max(0.0)), ..self }
    }

    pub fn is_set(self) -> bool {
        self.seconds.is_some()
    }

    /// The seconds that are left.
    pub fn left(self) -> Option<f64> {
        self.seconds.map(|seconds| (seconds - self.from.elapsed().as_secs_f64()).max(0.0))
    }

    /// The share of the time that is over, from 0 to 1.
    pub fn share_used(self) -> f64 {
        self.seconds.map_or(0.0, |seconds| (self.from.elapsed().as_secs_f64() / seconds).min(1.0))
    }

    pub fn has_passed(self) -> bool {
        self.seconds.is_some_and(|seconds| self.from.elapsed().as_secs_f64() >= seconds)
    }

    /// What a solver asks to learn whether it should stop.
    pub fn or_stop(self, observer: &dyn Observer) -> impl Fn() -> bool + Copy + Sync {
        move || self.has_passed() || observer.should_stop()
    }
}

pub fn warn_of_time_limit(method: &str, observer: &dyn Observer) {
    observer.warn(&format!(
        "the time limit stopped {method}: the result is the best found, and optimality is unproved"
    ));
}
