//! From one node's fixes to flight plans.

use formats::Track;
use geom::{FlightPlan, MAX_MAGNITUDE, Point};

use crate::error::Error;
use crate::text;

/// A stretch of time in which a node is present. It holds from `start` until just before `end`.
#[derive(Clone, Debug)]
pub(super) struct Visit<const D: usize> {
    pub start: f64,
    pub end: f64,
    pub plan: FlightPlan<D>,
}

impl<const D: usize> Visit<D> {
    pub fn position(&self, time: f64) -> Point<D> {
        // Rounding can take a path between two positions just past the limit.
        self.plan.position(time).map(|at| at.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
    }
}

/// When one node is present, and where. It moves straight from each fix to the next.
#[derive(Clone, Debug)]
pub struct Itinerary<const D: usize> {
    /// In order of time. None is empty.
    pub(super) visits: Vec<Visit<D>>,
}

impl<const D: usize> Itinerary<D> {
    /// Takes linear time.
    ///
    /// # Errors
    /// If the node goes faster than 1e100.
    ///
    /// # Panics
    /// If the track has more than `D` dimensions.
    pub fn new(track: &Track) -> Result<Self, Error> {
        Self::ending(track, |last| last)
    }

    /// Each visit ends at `end` of the time of its last fix.
    pub(super) fn ending(track: &Track, end: impl Fn(f64) -> f64) -> Result<Self, Error> {
        let mut visits = Vec::new();
        for fixes in track.visits::<D>() {
            let (mut start, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
            let fixes = fixes.inspect(|&(time, _)| (start, last) = (start.min(time), time));
            let plan = FlightPlan::through(fixes).map_err(|cause| {
                let id = text::shortened(&track.id);
                Error::input(format!("node {id} moves too fast; check its times")).because(cause)
            })?;
            visits.extend((start < end(last)).then(|| Visit { start, end: end(last), plan }));
        }
        Ok(Self { visits })
    }

    /// Whether the node never comes back after `time`.
    pub fn is_over(&self, time: f64) -> bool {
        self.visits.last().is_none_or(|visit| visit.end <= time)
    }

    /// Where the node is, or `None` while it is absent. Takes O(log fixes).
    pub fn position(&self, time: f64) -> Option<Point<D>> {
        let visit = self.visits.get(self.visits.partition_point(|visit| visit.end <= time))?;
        (visit.start <= time).then(|| visit.position(time))
    }
}
