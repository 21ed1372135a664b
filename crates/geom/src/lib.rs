//! Geometry for moving nodes: points, boxes, metrics, flight plans, neighbour search and lon/lat.
//!
//! ```
//! use geom::{FlightPlan, NeighbourIndex, Point};
//!
//! let ferry = FlightPlan::through([(0.0, Point::from([0.0, 0.0])), (10.0, Point::from([8.0, 6.0]))])?;
//! let piers: NeighbourIndex<&str, 2> =
//!     [(Point::from([0.0, 1.0]), "west"), (Point::from([8.0, 7.0]), "east")].into_iter().collect();
//!
//! assert_eq!(piers.nearest(&ferry.position(0.0)), Some(("west", 1.0)));
//! assert_eq!(piers.nearest(&ferry.position(10.0)), Some(("east", 1.0)));
//! # Ok::<(), geom::PlanError>(())
//! ```

mod aabb;
mod index;
mod lonlat;
mod metric;
mod plan;

pub use aabb::Aabb;
pub use index::{IndexHandle, NeighbourIndex};
pub use lonlat::{LonLat, LonLatError};
pub use metric::{Chebyshev, Euclidean, Manhattan, Metric};
pub use nalgebra;
pub use plan::{FlightPlan, MAX_DEGREE, Piece, PlanError};

/// A position in `D` dimensions.
pub type Point<const D: usize> = nalgebra::Point<f64, D>;

/// A displacement, velocity or polynomial coefficient in `D` dimensions.
pub type Vector<const D: usize> = nalgebra::SVector<f64, D>;

/// The largest magnitude of a coordinate, time, coefficient or weight. Squares and sums of such
/// numbers stay finite.
pub const MAX_MAGNITUDE: f64 = 1e100;

/// Whether `value` is a number of magnitude at most [`MAX_MAGNITUDE`]. NaN is not.
#[inline]
pub fn in_range(value: f64) -> bool {
    value.abs() <= MAX_MAGNITUDE
}

/// Whether every coordinate of `point` is [`in_range`].
#[inline]
pub fn point_in_range<const D: usize>(point: &Point<D>) -> bool {
    point.iter().all(|&coordinate| in_range(coordinate))
}

/// The Euclidean distance between two points.
#[inline]
pub fn distance<const D: usize>(a: &Point<D>, b: &Point<D>) -> f64 {
    Euclidean.distance(a, b)
}
