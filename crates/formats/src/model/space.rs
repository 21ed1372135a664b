use std::fmt;

use geom::{LonLat, Point, Vector};
use serde::Serialize;

/// A position as the file gives it: `x, y, z`, or longitude, latitude and any altitude in
/// metres. Unused axes are 0.
pub type Coordinates = [f64; 3];

/// What coordinates mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Space {
    /// `x`.
    Line,
    /// `x` and `y`.
    Plane,
    /// `x`, `y` and `z`.
    Volume,
    /// Degrees east and north. Distances are in metres.
    LonLat,
}

impl Space {
    /// The dimension of [`point`](Self::point): 3 for longitude and latitude.
    pub fn dimensions(self) -> usize {
        if self == Self::LonLat { 3 } else { self.axes() }
    }

    /// How many of the [`Coordinates`] are in use, not counting an altitude.
    pub fn axes(self) -> usize {
        match self {
            Self::Line => 1,
            Self::Plane | Self::LonLat => 2,
            Self::Volume => 3,
        }
    }

    /// The Euclidean point at `coordinates`. Axes beyond [`dimensions`](Self::dimensions) are 0.
    ///
    /// # Panics
    ///
    /// If `D` is less than the dimension, or a longitude or latitude is off the Earth. No reader
    /// returns such coordinates.
    pub fn point<const D: usize>(self, coordinates: Coordinates) -> Point<D> {
        assert!(D >= self.dimensions(), "{self} does not fit in {D} dimensions");
        let euclidean = match (self, coordinates) {
            (Self::LonLat, [lon, lat, altitude]) => {
                let mut point = LonLat::new(lon, lat).expect("a place on the Earth").to_point();
                if altitude != 0.0 {
                    let [(east, along), (north, level)] =
                        [lon, lat].map(|angle| angle.to_radians().sin_cos());
                    point += altitude * Vector::<3>::new(level * along, level * east, north);
                }
                point.into()
            }
            _ => coordinates,
        };
        std::array::from_fn(|axis| euclidean.get(axis).copied().unwrap_or(0.0)).into()
    }
}

impl fmt::Display for Space {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Line => "x",
            Self::Plane => "x, y",
            Self::Volume => "x, y, z",
            Self::LonLat => "lon, lat",
        })
    }
}
