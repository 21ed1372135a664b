//! A whole position in one cell: well-known text, or two numbers.

use super::plain_number;
use crate::error::{Result, quoted};
use crate::{Coordinates, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Written {
    /// Such as `POINT (4.35 50.85)`, with the code of any `SRID=4326;` before it.
    WellKnown(Option<u32>),
    /// Such as `[4.35, 50.85]`, which programs write with east first.
    List,
    /// Such as `50.85, 4.35`, which people write with north first.
    Pair,
}

/// The numbers in the order written, or the centre of a polygon. `None` for an empty geometry.
pub(crate) fn written_position(cell: &str) -> Result<Option<(Written, Coordinates)>> {
    let cell = &*cell.replace(char::is_whitespace, " ");
    let refuse = || {
        let cause = format!("{} is not a point, a polygon or two numbers", quoted(cell));
        ErrorKind::Row.because(cause)
    };
    let vertex = |text: &str| {
        let words = text.split([' ', ',', ';']).filter(|word| !word.is_empty());
        match words.map(plain_number).collect::<Result<Vec<_>>>().as_deref() {
            Ok(&[x, y]) => Ok([x, y, 0.0]),
            Ok(&[x, y, z] | &[x, y, z, _]) => Ok([x, y, z]),
            _ => Err(refuse()),
        }
    };
    let upper = cell.to_ascii_uppercase();
    let (code, text) = match upper.strip_prefix("SRID=").and_then(|rest| rest.split_once(';')) {
        Some((code, text)) => (code.parse().ok(), text),
        None => (None, &*upper),
    };
    let (tag, body) = text.split_at(text.find('(').unwrap_or(text.len()));
    let (tag, inner) = (tag.trim(), body.trim_matches(['(', ')', ' ']));
    let position = match tag.trim_end_matches(['Z', 'M', ' ']) {
        _ if tag.ends_with(" EMPTY") => return Ok(None),
        "POINT" | "MULTIPOINT" if body.ends_with(')') && !inner.contains(',') => {
            let [x, y, z] = vertex(inner)?;
            [x, y, if tag.ends_with('M') && !tag.ends_with("ZM") { 0.0 } else { z }]
        }
        "POLYGON" | "MULTIPOLYGON" if body.ends_with(')') => {
            let mut rings = Vec::new();
            for ring in body.split(')').filter(|ring| ring.contains('(')) {
                let vertices = ring.trim_start_matches([',', '(', ' ']).split(',').map(vertex);
                // Only a polygon's first ring follows two brackets.
                rings.push((ring.matches('(').count() > 1, vertices.collect::<Result<_>>()?));
            }
            centre(&rings).ok_or_else(refuse)?
        }
        _ => {
            let written = if cell.starts_with('[') { Written::List } else { Written::Pair };
            let inner = cell.trim_matches(['(', ')', '[', ']']);
            // "50,85 4,35" has decimal commas.
            let position = match inner.split([' ', ',', ';']).filter(|it| !it.is_empty()).count() {
                4 => vertex(&inner.replace(", ", " ").replace(',', "."))?,
                _ => vertex(inner)?,
            };
            return Ok(Some((written, position)));
        }
    };
    Ok(Some((Written::WellKnown(code), position)))
}

/// The centre of the area inside rings, each marked as an outline or else a hole.
pub(crate) fn centre(rings: &[(bool, Vec<Coordinates>)]) -> Option<Coordinates> {
    let vertices = || rings.iter().flat_map(|(_, ring)| ring);
    let &[x0, y0, _] = vertices().next()?;
    // A shape that is cut at the antimeridian has vertices on both of its sides.
    let cut = [180.0, -180.0].iter().all(|&edge| vertices().any(|vertex| vertex[0] == edge));
    let wrapped = |x: f64| if cut { (x + 180.0).rem_euclid(360.0) - 180.0 } else { x };
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for (outline, ring) in rings {
        let corners = ring.iter().map(|&[x, y, _]| [wrapped(x - x0), y - y0]);
        let (mut own_area, mut own_moment) = (0.0, [0.0; 2]);
        for (a, b) in corners.clone().zip(corners.cycle().skip(1)) {
            let cross = a[0] * b[1] - b[0] * a[1];
            own_area += cross;
            own_moment = [0, 1].map(|axis| own_moment[axis] + cross * (a[axis] + b[axis]) / 3.0);
        }
        let sign = if *outline { own_area.signum() } else { -own_area.signum() };
        area += sign * own_area;
        moment = [0, 1].map(|axis| moment[axis] + sign * own_moment[axis]);
    }
    let [x, y] = if area > 0.0 { moment.map(|sum| sum / area) } else { [0.0; 2] };
    Some([wrapped(x0 + x), y0 + y, 0.0]).filter(|at| at.iter().all(|&it| geom::in_range(it)))
}
