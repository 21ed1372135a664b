//! One JSON object on a line, as named cells.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::document::parser_message;
use super::item::Item;
use crate::ErrorKind;
use crate::error::Result;

type Cells<'a> = Vec<(Cow<'a, str>, Cow<'a, str>)>;

/// The keys and values, with those of inner objects as `outer.inner`.
pub(crate) fn cells(line: &str) -> Result<Cells<'_>> {
    let mut parser = serde_json::Deserializer::from_str(line);
    if let Ok(Some(cells)) = parser.deserialize_map(Plain)
        && parser.end().is_ok()
    {
        return Ok(cells);
    }
    let raw: &RawValue = serde_json::from_str(line).map_err(|error| {
        ErrorKind::Row.because(format!("this is not a JSON object: {}", parser_message(&error)))
    })?;
    let properties = Item::parse(raw, false)?.properties.into_iter();
    Ok(properties.map(|(key, value)| (key.into(), super::rows::cell(&value).into())).collect())
}

/// Borrows the cells of an object without escapes or inner objects, which is several times faster.
struct Plain;

impl<'de> Visitor<'de> for Plain {
    type Value = Option<Cells<'de>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<Map: MapAccess<'de>>(self, mut map: Map) -> Result<Self::Value, Map::Error> {
        let mut cells = Vec::with_capacity(8);
        while let Some((key, value)) = map.next_entry::<&str, &RawValue>()? {
            let cell = match value.get() {
                "null" => "",
                text if text.starts_with('{') || text.contains('\\') => return Ok(None),
                text => text.trim_matches('"'),
            };
            cells.push((key.into(), cell.into()));
        }
        Ok(Some(cells))
    }
}
