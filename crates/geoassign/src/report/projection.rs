//! From the space of the nodes to the plane of the page.

use formats::{Coordinates, Space};
use geom::{LonLat, Point, Vector};

const EARTH_RADIUS: f64 = 6_371_008.8;

/// The widest angle from the centre, in degrees, at which a tangent plane is still a fair map.
const WIDEST_REGION: f64 = 40.0;

#[derive(Clone, Copy, Debug)]
pub enum Projection {
    /// The first two coordinates as they are.
    Plane,
    /// The first two of three.
    FromAbove,
    /// The plane that touches the Earth at `centre`. It has no seam and no trouble at a pole.
    Region { centre: LonLat, east: Vector<3>, north: Vector<3> },
    /// Longitude and latitude as a grid.
    World,
}

impl Projection {
    /// The projection that suits `points`, which lie in `space`.
    pub fn fitting<'a, const D: usize>(
        space: Space,
        points: impl Iterator<Item = &'a Point<D>> + Clone,
    ) -> Self {
        if space != Space::LonLat {
            return if space == Space::Volume { Self::FromAbove } else { Self::Plane };
        }
        let directions = points.map(|point| in_space(point).coords.normalize());
        let middle = directions.clone().sum::<Vector<3>>().normalize();
        if !directions.into_iter().all(|way| way.dot(&middle) > WIDEST_REGION.to_radians().cos()) {
            return Self::World;
        }
        let centre = LonLat::from_point(&middle.into());
        let (sin_lon, cos_lon) = centre.lon().to_radians().sin_cos();
        let (sin_lat, cos_lat) = centre.lat().to_radians().sin_cos();
        let north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat].into();
        Self::Region { centre, east: [-sin_lon, cos_lon, 0.0].into(), north }
    }

    /// The projection that suits `positions`, and where it puts each.
    pub fn of_positions(
        space: Space,
        positions: impl Iterator<Item = Coordinates>,
    ) -> (Self, Vec<[f64; 2]>) {
        let points: Vec<Point<3>> = positions.map(|position| space.point(position)).collect();
        let projection = Self::fitting(space, points.iter());
        (projection, points.iter().map(|point| projection.apply(point)).collect())
    }

    pub fn apply<const D: usize>(&self, point: &Point<D>) -> [f64; 2] {
        let point = in_space(point);
        match self {
            Self::Plane | Self::FromAbove => [point.x, point.y],
            Self::Region { east, north, .. } => [east, north].map(|axis| axis.dot(&point.coords)),
            Self::World => {
                let place = LonLat::from_point(&point);
                [place.lon(), place.lat()].map(|degrees| degrees.to_radians() * EARTH_RADIUS)
            }
        }
    }

    /// The width after which the map repeats.
    pub fn girth(&self) -> Option<f64> {
        matches!(self, Self::World).then_some(std::f64::consts::TAU * EARTH_RADIUS)
    }

    /// The longitude and latitude at which the plane touches the Earth.
    pub fn centre(&self) -> Option<[f64; 2]> {
        match self {
            Self::Region { centre, .. } => Some([centre.lon(), centre.lat()]),
            _ => None,
        }
    }

    pub fn in_metres(&self) -> bool {
        matches!(self, Self::Region { .. } | Self::World)
    }

    pub fn caption(&self) -> String {
        match self {
            Self::Plane => "Lengths are in the input's units; x runs right and y up.".into(),
            Self::FromAbove => {
                "Seen from above, in the input's units; distances count z too.".into()
            }
            Self::Region { centre, .. } => format!(
                "North is up, around {:.3}°{} {:.3}°{}.",
                centre.lat().abs(),
                if centre.lat() < 0.0 { 'S' } else { 'N' },
                centre.lon().abs(),
                if centre.lon() < 0.0 { 'W' } else { 'E' },
            ),
            Self::World => {
                "Longitude runs right and latitude up; the scale holds at the equator.".into()
            }
        }
    }
}

/// `point` in three dimensions, with 0 for those that it lacks.
fn in_space<const D: usize>(point: &Point<D>) -> Point<3> {
    std::array::from_fn(|axis| if axis < D { point[axis] } else { 0.0 }).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offset(from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
        let points = [from, to].map(|place| LonLat::try_from(place).unwrap().to_point());
        let projection = Projection::fitting(Space::LonLat, points.iter());
        let [a, b] = points.map(|point| projection.apply(&point));
        [0, 1].map(|axis| ((b[axis] - a[axis]) / 1000.0).round())
    }

    #[test]
    fn east_is_right_and_north_is_up_in_kilometres() {
        assert_eq!(offset([179.9, 0.0], [-179.9, 0.0]), [22.0, 0.0]);
        assert_eq!(offset([8.0, 60.0], [8.0, 61.0]), [0.0, 111.0]);
        assert_eq!(offset([-90.0, 0.0], [90.0, 0.0]), [20_015.0, 0.0]);
    }
}
