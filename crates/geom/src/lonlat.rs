use serde::{Deserialize, Serialize};

use crate::{Point, distance};

/// The WGS 84 ellipsoid. A sphere is off by up to 0.56%, on a meridian at the equator.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

/// A place on the Earth, in degrees.
///
/// [`to_point`](Self::to_point) puts it in three-dimensional space, where every Euclidean
/// algorithm applies and neither the antimeridian nor the poles are special.
///
/// ```
/// use geom::LonLat;
///
/// let metres = LonLat::new(179.9, 0.0)?.distance(LonLat::new(-179.9, 0.0)?);
/// assert_eq!((metres / 1000.0).round(), 22.0);
/// # Ok::<(), geom::LonLatError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "[f64; 2]", into = "[f64; 2]")]
pub struct LonLat {
    lon: f64,
    lat: f64,
}

/// A longitude or latitude that is not on the Earth.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LonLatError {
    /// The longitude is outside −180 to 360.
    #[error("longitude {0} is outside -180 to 360")]
    Longitude(f64),
    /// The latitude is outside −90 to 90.
    #[error("latitude {0} is outside -90 to 90")]
    Latitude(f64),
}

impl LonLat {
    /// Takes a longitude from −180 to 180 or from 0 to 360, and a latitude from −90 to 90.
    ///
    /// # Errors
    /// If either is outside its range, or NaN.
    pub fn new(lon: f64, lat: f64) -> Result<Self, LonLatError> {
        if !(-180.0..=360.0).contains(&lon) {
            Err(LonLatError::Longitude(lon))
        } else if !(-90.0..=90.0).contains(&lat) {
            Err(LonLatError::Latitude(lat))
        } else {
            Ok(Self { lon: if lon > 180.0 { lon - 360.0 } else { lon }, lat })
        }
    }

    /// Degrees east, from −180 to 180.
    pub fn lon(self) -> f64 {
        self.lon
    }

    /// Degrees north.
    pub fn lat(self) -> f64 {
        self.lat
    }

    /// Earth-centred coordinates in metres, on the surface of the WGS 84 ellipsoid.
    pub fn to_point(self) -> Point<3> {
        let (sin_lon, cos_lon) = self.lon.to_radians().sin_cos();
        let (sin_lat, cos_lat) = self.lat.to_radians().sin_cos();
        let normal = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
        let from_axis = normal * cos_lat;
        let height = normal * (1.0 - ECCENTRICITY_SQUARED) * sin_lat;
        [from_axis * cos_lon, from_axis * sin_lon, height].into()
    }

    /// The place where the ray from the Earth's centre through `point` meets the surface. It
    /// undoes [`to_point`](Self::to_point).
    pub fn from_point(point: &Point<3>) -> Self {
        let from_axis = point.x.hypot(point.y) * (1.0 - ECCENTRICITY_SQUARED);
        Self {
            lon: point.y.atan2(point.x).to_degrees(),
            lat: point.z.atan2(from_axis).to_degrees(),
        }
    }

    /// The straight-line distance in metres. It is a metric, and falls short of the geodesic by
    /// at most 0.11% up to 1,000 km, 2.6% at 5,000 km and 37% between antipodes.
    pub fn distance(self, other: Self) -> f64 {
        distance(&self.to_point(), &other.to_point())
    }
}

impl TryFrom<[f64; 2]> for LonLat {
    type Error = LonLatError;

    fn try_from([lon, lat]: [f64; 2]) -> Result<Self, LonLatError> {
        Self::new(lon, lat)
    }
}

impl From<LonLat> for [f64; 2] {
    fn from(place: LonLat) -> Self {
        [place.lon, place.lat]
    }
}
