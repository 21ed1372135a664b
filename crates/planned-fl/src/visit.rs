use std::ops::Range;

use fl_core::Weights;
use geom::{FlightPlan, MAX_MAGNITUDE, Point};

/// A stretch of time in which a node is present. A node that comes back has several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visit<'a, const D: usize> {
    /// Its opening cost and demand, each for a unit of time.
    pub weights: Weights,
    /// Other weights, each from its time on, by rising time. A step goes by those at its middle.
    pub reweighings: Vec<(f64, Weights)>,
    /// Where it is.
    pub path: &'a FlightPlan<D>,
    /// From its arrival until just before its departure.
    pub during: Range<f64>,
}

impl<'a, const D: usize> Visit<'a, D> {
    /// A visit of these parts, whose weights do not change.
    pub fn new(weights: Weights, path: &'a FlightPlan<D>, during: Range<f64>) -> Self {
        Self { weights, reweighings: Vec::new(), path, during }
    }

    pub(crate) fn duration(&self) -> f64 {
        self.during.end - self.during.start
    }

    pub(crate) fn weights_at(&self, time: f64) -> Weights {
        let past = &self.reweighings[..self.reweighings.partition_point(|it| it.0 <= time)];
        past.last().map_or(self.weights, |it| it.1)
    }

    /// The position at `time`, or where the node arrives or leaves if it is absent then.
    pub(crate) fn position(&self, time: f64) -> Point<D> {
        let position = self.path.position(time.clamp(self.during.start, self.during.end));
        position.map(|at| at.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
    }
}
