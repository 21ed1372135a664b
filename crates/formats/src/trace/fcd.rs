//! SUMO's floating car data: `<timestep>` elements that list vehicles, persons and containers.

use rustc_hash::FxHashMap;

use crate::Space;
use crate::cell::{keyword, plain_number};
use crate::collect::on_earth;
use crate::columns::Field;
use crate::error::Result;
use crate::reading::Reading;
use crate::text::{Element, Text, Xml};

const KINDS: [&str; 3] = ["vehicle", "person", "container"];

struct FcdReader {
    /// Unknown until the first entry shows whether there is a `z`.
    space: Option<Space>,
    /// The kind that first used each id. SUMO lets a person and a vehicle share one.
    kinds: FxHashMap<String, usize>,
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    // Only the settings, which SUMO copies into a comment, tell degrees from metres.
    let setting = text.start().split_once("<fcd-output.geo value=");
    let setting = setting.and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)).map(keyword);
    let chosen = &reading.options.columns;
    let geographic = matches!(setting.as_deref(), Some("true" | "t" | "1" | "yes" | "on" | "x"))
        || chosen.names(Field::Lon);
    let axes = if geographic { ["lon", "lat", "z"] } else { ["x", "y", "z"] };
    let axes = axes.into_iter().zip(["x", "y", "z"]).take(2 + usize::from(chosen.names(Field::Z)));
    reading.log.file().columns = axes.map(|(axis, name)| (axis, name.into())).collect();
    let mut export =
        FcdReader { space: geographic.then_some(Space::LonLat), kinds: FxHashMap::default() };
    let mut xml = Xml::enter(text, "fcd-export")?;
    while let Some(step) = xml.child()? {
        if step.name() != "timestep" {
            xml.skip()?;
            continue;
        }
        let time = step.required("time").and_then(|time| seconds(&time));
        let time = time.map_err(|error| error.at(step.line).fatal())?;
        while let Some(entry) = xml.child()? {
            if let Some(kind) = KINDS.iter().position(|&kind| kind == entry.name()) {
                let outcome = export.take(&entry, kind, time, reading);
                reading.log.row(entry.line, outcome)?;
            }
            xml.skip()?;
        }
    }
    xml.finish()
}

impl FcdReader {
    fn take(
        &mut self,
        entry: &Element,
        kind: usize,
        time: f64,
        reading: &mut Reading<'_>,
    ) -> Result<()> {
        let number = |name| plain_number(&entry.required(name)?).map_err(|error| error.about(name));
        let (mut id, x, y) = (entry.required("id")?, number("x")?, number("y")?);
        let space = match self.space {
            Some(space) => space,
            None if entry.attribute("z")?.is_none() || reading.options.columns.omits(Field::Z) => {
                Space::Plane
            }
            None => Space::Volume,
        };
        self.space = Some(space);
        let high = space == Space::Volume || reading.options.columns.names(Field::Z);
        let z = if high && entry.attribute("z")?.is_some() { number("z")? } else { 0.0 };
        let position = match space {
            Space::LonLat => on_earth([x, y, z], entry.line, &mut reading.log)?,
            _ => Some([x, y, z]),
        };
        if *self.kinds.entry(id.clone()).or_insert(kind) != kind {
            id = format!("{}:{id}", KINDS[kind]);
        }
        let tracks = reading.collected.tracks(space, reading.options)?;
        tracks.times.expect_numbers()?;
        if let Some(position) = position {
            let node = tracks.node(&id)?;
            tracks.push(node, time.into(), position, reading.log.place(entry.line));
        }
        Ok(())
    }
}

/// Seconds, or `[days:]hours:minutes:seconds`.
fn seconds(text: &str) -> Result<f64> {
    let parts = text.rsplitn(4, ':').zip([1.0, 60.0, 3600.0, 86_400.0]);
    let sum = parts.map(|(part, unit)| Ok(plain_number(part)? * unit)).sum::<Result<f64>>();
    sum.and_then(|sum| plain_number(&sum.to_string())).map_err(|error| error.about("time"))
}
