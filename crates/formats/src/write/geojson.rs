use std::io::{self, BufWriter, Write};

use geom::LonLat;
use serde::Serialize;

/// Seven decimals place a point to about a centimetre. More would only make the file longer.
const STEPS_PER_DEGREE: f64 = 1e7;

/// Writes an RFC 7946 feature collection, one feature a line, with its own buffer.
///
/// Properties are anything that serialises as a JSON object. Coordinates keep 7 decimals, which is
/// about a centimetre.
///
/// ```
/// use formats::{GeoJsonWriter, LonLat};
/// use serde_json::json;
///
/// let mut file = Vec::new();
/// let mut map = GeoJsonWriter::new(&mut file)?;
/// map.point(LonLat::new(4.35, 50.85)?, &json!({"id": "depot"}))?;
/// map.finish()?;
/// assert!(String::from_utf8(file)?.contains("[4.35,50.85]"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct GeoJsonWriter<W: Write> {
    out: BufWriter<W>,
    empty: bool,
}

type Position = [f64; 2];

#[derive(Serialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    Point(Position),
    LineString(Vec<Position>),
    MultiLineString(Vec<Vec<Position>>),
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<P> {
    geometry: Option<Geometry>,
    properties: P,
}

impl<W: Write> GeoJsonWriter<W> {
    /// Opens the collection.
    ///
    /// # Errors
    /// If writing fails.
    pub fn new(out: W) -> io::Result<Self> {
        let mut out = BufWriter::new(out);
        out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
        Ok(Self { out, empty: true })
    }

    /// Adds a point.
    ///
    /// # Errors
    /// If writing fails, or `properties` cannot be written as JSON.
    pub fn point(&mut self, place: LonLat, properties: &impl Serialize) -> io::Result<()> {
        self.feature(Some(Geometry::Point(rounded(place.into()))), properties)
    }

    /// Adds a line, cut where it crosses the antimeridian. A line of no length is a point.
    ///
    /// # Errors
    /// If writing fails, or `properties` cannot be written as JSON.
    pub fn line(
        &mut self,
        places: impl IntoIterator<Item = LonLat>,
        properties: &impl Serialize,
    ) -> io::Result<()> {
        let mut parts = cut_at_antimeridian(places);
        let first = parts.first().map(|part| part[0]);
        parts.retain(|part| part.iter().any(|&position| position != part[0]));
        let geometry = match parts.as_slice() {
            [] => first.map(Geometry::Point),
            [_] => parts.pop().map(Geometry::LineString),
            _ => Some(Geometry::MultiLineString(parts)),
        };
        self.feature(geometry, properties)
    }

    /// Closes the collection. Without this the file is incomplete.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(mut self) -> io::Result<()> {
        self.out.write_all(b"\n]}\n")?;
        self.out.flush()
    }

    fn feature(
        &mut self,
        geometry: Option<Geometry>,
        properties: impl Serialize,
    ) -> io::Result<()> {
        self.out.write_all(if std::mem::take(&mut self.empty) { b"\n" } else { b",\n" })?;
        Ok(serde_json::to_writer(&mut self.out, &Feature { geometry, properties })?)
    }
}

fn rounded(position: Position) -> Position {
    position.map(|degrees| (degrees * STEPS_PER_DEGREE).round() / STEPS_PER_DEGREE)
}

fn cut_at_antimeridian(places: impl IntoIterator<Item = LonLat>) -> Vec<Vec<Position>> {
    let mut parts = Vec::new();
    let mut part: Vec<Position> = Vec::new();
    for place in places {
        let [lon, lat] = rounded(place.into());
        if let Some(&[last_lon, last_lat]) = part.last()
            && (lon - last_lon).abs() > 180.0
        {
            let (before, after) = (180.0 - last_lon.abs(), 180.0 - lon.abs());
            let share = if before == 0.0 { 0.0 } else { before / (before + after) };
            let [edge, crossing] =
                rounded([180f64.copysign(last_lon), last_lat + share * (lat - last_lat)]);
            part.push([edge, crossing]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, crossing]]));
        }
        part.push([lon, lat]);
    }
    parts.extend((!part.is_empty()).then_some(part));
    parts
}
