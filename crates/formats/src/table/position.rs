//! How to read a column whose cells each hold a whole position.

use super::heading::Heading;
use crate::cell::{Written, is_missing, written_position};
use crate::crs::{Crs, fits_degrees};
use crate::error::{Result, quoted};
use crate::log::Log;
use crate::{Coordinates, Space};

#[derive(Clone, Copy, Debug)]
pub(super) struct PositionCells {
    crs: Crs,
    north_first: bool,
    pub space: Space,
}

impl PositionCells {
    /// Goes by the column's name, and then by its first cells.
    pub fn learn(heading: &Heading<'_>, column: usize, log: &mut Log) -> Self {
        let parsed = heading.cells(column).filter_map(|cell| written_position(cell).ok()?);
        let (kinds, positions): (Vec<_>, Vec<_>) = parsed.unzip();
        let written = kinds.first().copied().unwrap_or(Written::Pair);
        let title = heading.title(column);
        let lower = title.to_lowercase();
        let lon = lower.find("lon").or(lower.find("lng"));
        let stated = lower.find("lat").zip(lon).map(|(lat, lon)| lat < lon);
        let fits = |north_first| positions.iter().all(|&at| fits_degrees(ordered(at, north_first)));
        let (crs, north_first) = match (written, stated) {
            (Written::WellKnown(Some(code)), _) => {
                (Crs::named(&format!("EPSG:{code}"), &positions, log), false)
            }
            (Written::List | Written::Pair, Some(north_first)) => (Crs::Degrees, north_first),
            _ => {
                let orders: &[bool] = match written {
                    Written::WellKnown(_) => &[false],
                    Written::List => &[false, true],
                    Written::Pair => &[true, false],
                };
                let order = orders.iter().copied().find(|&order| fits(order));
                if let Some(north_first) = order {
                    let order = if north_first { "lat, lon" } else { "lon, lat" };
                    log.assume(format!(
                        "took the column {} as {order} in degrees; if it is not, give each \
                         coordinate a column",
                        quoted(&title)
                    ));
                }
                (if order.is_some() { Crs::Degrees } else { Crs::Plane }, order == Some(true))
            }
        };
        let high = crs == Crs::Plane && positions.iter().any(|at| at[2] != 0.0);
        Self { crs, north_first, space: if high { Space::Volume } else { crs.space() } }
    }

    pub fn read(self, cell: &str) -> Result<Option<Coordinates>> {
        let written = if is_missing(cell) { None } else { written_position(cell)? };
        Ok(written.map(|(_, at)| {
            let [x, y, z] = self.crs.convert(ordered(at, self.north_first));
            [x, y, if self.space == Space::Volume { z } else { 0.0 }]
        }))
    }
}

fn ordered([first, second, z]: Coordinates, north_first: bool) -> Coordinates {
    if north_first { [second, first, z] } else { [first, second, z] }
}
