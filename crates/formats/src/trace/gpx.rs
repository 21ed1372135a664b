//! GPX 1.0 and 1.1. Each track is a moving node, and waypoints are points.

use rustc_hash::FxHashSet;

use crate::cell::NumberStyle;
use crate::collect::{TrackSet, on_earth};
use crate::columns::Field;
use crate::error::Result;
use crate::log::Log;
use crate::reading::{Goal, Reading};
use crate::text::{Element, Text, Xml};
use crate::{Coordinates, ErrorKind, Node, Space, TimeFormat, WarningKind};

#[derive(Debug)]
struct GpxPoint {
    line: u64,
    position: Result<Coordinates>,
    name: String,
    time: String,
}

#[derive(Debug, Default)]
struct Path {
    name: String,
    gpx_points: Vec<GpxPoint>,
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let (mut waypoints, mut tracks, mut routes) = (Vec::new(), Vec::new(), Vec::new());
    let high = reading.options.columns.names(Field::Z);
    reading.log.file().columns.extend(high.then(|| ("z", "ele".into())));
    let mut xml = Xml::enter(text, "gpx")?;
    while let Some(element) = xml.child()? {
        match element.name() {
            "wpt" => waypoints.push(GpxPoint::read(&element, &mut xml, high)?),
            "trk" => tracks.push(Path::read(&mut xml, high)?),
            "rte" => routes.push(Path::read(&mut xml, high)?),
            _ => xml.skip()?,
        }
    }
    xml.finish()?;
    let mut paths =
        if tracks.iter().any(|track| !track.gpx_points.is_empty()) { tracks } else { routes };
    paths.retain(|path| !path.gpx_points.is_empty());
    let timed = reading.options.time_format.is_some()
        || paths.iter().flat_map(|path| &path.gpx_points).any(|point| !point.time.is_empty());
    match reading.goal {
        Goal::Tracks if paths.is_empty() && !waypoints.is_empty() => Err(ErrorKind::Format
            .because("it has waypoints but no track")
            .advise("Use geoassign place")),
        Goal::Tracks => collect_tracks(&paths, reading),
        Goal::Any if timed => collect_tracks(&paths, reading),
        _ if waypoints.is_empty() => {
            collect_points(paths.iter().flat_map(|path| &path.gpx_points), "track points", reading)
        }
        _ => collect_points(waypoints.iter(), "waypoints", reading),
    }
}

impl Path {
    fn read(xml: &mut Xml<'_, '_>, high: bool) -> Result<Self> {
        let mut path = Self::default();
        while let Some(element) = xml.child()? {
            match element.name() {
                "name" => path.name = xml.text()?,
                "trkseg" => path.gpx_points.append(&mut Self::read(xml, high)?.gpx_points),
                "trkpt" | "rtept" => path.gpx_points.push(GpxPoint::read(&element, xml, high)?),
                _ => xml.skip()?,
            }
        }
        Ok(path)
    }
}

impl GpxPoint {
    /// `high` is whether the elevation counts.
    fn read(element: &Element, xml: &mut Xml<'_, '_>, high: bool) -> Result<Self> {
        let degrees = |name| {
            NumberStyle::SMALL.parse(&element.required(name)?).map_err(|error| error.about(name))
        };
        let position = degrees("lon").and_then(|lon| Ok([lon, degrees("lat")?, 0.0]));
        let mut point =
            Self { line: element.line, position, name: String::new(), time: String::new() };
        while let Some(child) = xml.child()? {
            match child.name() {
                "name" => point.name = xml.text()?,
                "ele" if high => {
                    let z = NumberStyle::PLAIN.parse(&xml.text()?).map_err(|it| it.about("ele"));
                    point.position = point.position.and_then(|[lon, lat, _]| Ok([lon, lat, z?]));
                }
                "time" => point.time = xml.text()?,
                _ => xml.skip()?,
            }
        }
        Ok(point)
    }

    fn position(&self, log: &mut Log) -> Result<Option<Coordinates>> {
        on_earth(self.position.clone()?, self.line, log)
    }

    fn add_to(
        &self,
        tracks: &mut TrackSet,
        node: usize,
        ordered: bool,
        log: &mut Log,
    ) -> Result<()> {
        let Some(position) = self.position(log)? else { return Ok(()) };
        let place = log.place(self.line);
        let stamp = match self.time.as_str() {
            _ if ordered => tracks.next_in_order(node),
            "" => {
                log.skip(WarningKind::NoTime, self.line);
                return Ok(());
            }
            time => tracks.stamp(time, NumberStyle::PLAIN, place)?,
        };
        tracks.push(node, stamp, position, place);
        Ok(())
    }
}

fn collect_tracks(paths: &[Path], reading: &mut Reading<'_>) -> Result<()> {
    let prefix = reading.id_prefix();
    let Reading { collected, options, log, file_id, .. } = reading;
    let tracks = collected.tracks(Space::LonLat, options)?;
    let ordered = options.time_format == Some(TimeFormat::Order);
    let names: FxHashSet<&str> = paths.iter().map(|path| path.name.as_str()).collect();
    let named = names.len() == paths.len() && !names.contains("");
    for (index, path) in paths.iter().enumerate() {
        let node = tracks.node(&match paths.len() {
            1 => file_id.clone(),
            _ if named => format!("{prefix}{}", path.name),
            _ => format!("{prefix}{}", index + 1),
        })?;
        for point in &path.gpx_points {
            let outcome = point.add_to(tracks, node, ordered, log);
            log.row(point.line, outcome)?;
        }
    }
    Ok(())
}

fn collect_points<'m>(
    gpx_points: impl Iterator<Item = &'m GpxPoint>,
    what: &str,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let Reading { collected, log, .. } = reading;
    let points = collected.points(Space::LonLat)?;
    points.labels_only = true;
    log.detail("points", what);
    for point in gpx_points {
        let outcome = point.position(log).and_then(|position| {
            position.map_or(Ok(()), |position| {
                points.push(Node::named(&point.name), position, point.line, log)
            })
        });
        log.row(point.line, outcome)?;
    }
    Ok(())
}
