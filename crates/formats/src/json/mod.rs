//! JSON: GeoJSON and plain records, which are read as tables, and OSRM's tables.

mod document;
mod item;
mod line;
mod osrm;
mod rows;

use self::document::{Document, Members, is_osrm};
use self::item::is_geometry;
pub(crate) use self::line::cells;
use crate::error::Result;
use crate::reading::Reading;
use crate::text::Text;
use crate::{Format, limits};

/// How many items are tried as features. The first may be faulty.
const TRIED_ITEMS: usize = 10;

/// A comment or a code fence above the JSON is left for the parser to report.
pub(crate) fn looks_like(start: &str) -> bool {
    let noted = start.starts_with("//") || start.starts_with("```");
    let json = start.split_once('\n').filter(|_| noted).map_or(start, |(_, rest)| rest);
    let object = json.trim_start_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '[' | '\x1e')
    });
    object.strip_prefix('{').is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
}

/// Reads whichever kind of JSON the text is, and tells the log which.
pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let document = Document::of(text.rest(limits::JSON_BYTES, "bytes in a JSON file")?)?;
    let Some(&(line, first)) = document.items.first() else { return Ok(()) };
    let members: Members<'_> = serde_json::from_str(first.get()).unwrap_or_default();
    let mut tried = document.items.iter().take(TRIED_ITEMS);
    let format = match reading.options.format.filter(|_| !reading.joined) {
        Some(format @ (Format::Osrm | Format::Records)) => format,
        _ if document.items.len() == 1 && is_osrm(&members) => Format::Osrm,
        _ if tried.any(|it| serde_json::from_str(it.1.get()).is_ok_and(|it| is_geometry(&it))) => {
            Format::GeoJson
        }
        _ => Format::Records,
    };
    reading.log.file().format = format;
    reading.goal.check(format)?;
    match format {
        Format::Osrm => osrm::read(&members, reading).map_err(|error| error.at(line)),
        _ => rows::read(&document, format == Format::GeoJson, reading),
    }
}
