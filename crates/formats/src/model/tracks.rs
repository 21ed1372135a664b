use std::ops::Range;

use geom::Point;

use crate::{Clock, Coordinates, Space};

/// Moving nodes. There is at least one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tracks {
    /// What the coordinates mean.
    pub space: Space,
    /// What the times mean.
    pub clock: Clock,
    /// The time of the first fix.
    pub start: f64,
    /// The time of the last fix.
    pub end: f64,
    /// The median time between a node's fixes, unless no node has two.
    pub step: Option<f64>,
    /// Whether fixes are samples of the motion. If not they are its corners, as in ns-2 and
    /// BonnMotion files, and [`step`](Self::step) is the length of a leg.
    pub sampled: bool,
    /// The nodes, in order of first mention. Each owns its fixes, so consuming the list frees
    /// memory as it goes.
    pub nodes: Vec<Track>,
}

/// One node's fixes, at least one, in strictly rising order of time.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    /// The id, as first spelled in the input.
    pub id: String,
    /// The opening cost, if the input gives one; of several, that of its last row.
    pub cost: Option<f64>,
    /// The demand likewise, or else 1.
    pub demand: f64,
    /// If its rows differ in those: the first values, and each change, in order of time.
    pub reweighings: Vec<Reweighing>,
    /// The capacity, if the input gives one and [`Options::capacities`](crate::Options::capacities)
    /// asks for it.
    pub capacity: Option<f64>,
    /// The load, if the input gives one and [`Options::loads`](crate::Options::loads) asks for it.
    pub load: Option<f64>,
    pub(crate) space: Space,
    /// Those of `space`, and one more for an altitude.
    pub(crate) axes: usize,
    /// For each fix, its time and then one number for each axis.
    pub(crate) numbers: Vec<f64>,
    /// The fixes before which the node is absent, other than the first, in rising order.
    pub(crate) returns: Vec<usize>,
}

/// A node's opening cost and demand from one of its fixes on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reweighing {
    /// The time of the fix.
    pub time: f64,
    /// The opening cost, if the input gives one.
    pub cost: Option<f64>,
    /// The demand.
    pub demand: f64,
}

impl Track {
    /// Every fix, in the coordinates of the file.
    pub fn fixes(&self) -> impl ExactSizeIterator<Item = (f64, Coordinates)> + Clone + '_ {
        self.fixes_in(0..self.numbers.len() / self.stride())
    }

    /// The stretches during which the node is present, in order, each as the waypoints that
    /// [`geom::FlightPlan::through`] takes. A stretch may be a single fix. The node is absent
    /// between them: switched off, or silent for longer than
    /// [`Options::max_gap`](crate::Options::max_gap).
    ///
    /// # Panics
    ///
    /// If `D` is less than [`Space::dimensions`].
    pub fn visits<const D: usize>(
        &self,
    ) -> impl Iterator<Item = impl ExactSizeIterator<Item = (f64, Point<D>)> + Clone + '_> + '_
    {
        let starts = [0].into_iter().chain(self.returns.iter().copied());
        let ends = self.returns.iter().copied().chain([self.fixes().len()]);
        starts.zip(ends).map(|(start, end)| {
            self.fixes_in(start..end).map(|(time, position)| (time, self.space.point(position)))
        })
    }

    /// The time and coordinates of one fix.
    pub(crate) fn fix(&self, index: usize) -> &[f64] {
        &self.numbers[index * self.stride()..][..self.stride()]
    }

    /// How many fixes have a time for which `early` holds.
    pub(crate) fn count_while(&self, early: impl Fn(f64) -> bool) -> usize {
        self.fixes().take_while(|fix| early(fix.0)).count()
    }

    pub(crate) fn first_time(&self) -> f64 {
        self.numbers[0]
    }

    pub(crate) fn last_time(&self) -> f64 {
        self.numbers[self.numbers.len() - self.stride()]
    }

    pub(crate) fn stride(&self) -> usize {
        1 + self.axes
    }

    fn fixes_in(
        &self,
        range: Range<usize>,
    ) -> impl ExactSizeIterator<Item = (f64, Coordinates)> + Clone + '_ {
        let stride = self.stride();
        self.numbers[range.start * stride..range.end * stride].chunks_exact(stride).map(|fix| {
            (fix[0], std::array::from_fn(|axis| fix.get(axis + 1).copied().unwrap_or(0.0)))
        })
    }
}
