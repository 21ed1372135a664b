//! GeoJSON points, read as a table whose columns are the position and the properties.

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::columns::Field;
use crate::error::{Result, SHOWN_PARSER_CHARS, quoted};
use crate::reading::Reading;
use crate::table::{Heading, Name, Record, Schema, collect_rows};
use crate::text::{Text, cut_short, line_ends};
use crate::{Columns, Error, ErrorKind, limits};

/// The column for a feature's own id, which gives way to any property that is clearly an id.
const FEATURE_ID: &str = "feature id";

#[derive(Deserialize)]
struct Collection<'a> {
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    crs: Option<Value>,
}

/// A feature, or a bare geometry.
#[derive(Deserialize)]
struct Feature {
    #[serde(rename = "type")]
    kind: String,
    id: Option<Value>,
    geometry: Option<Box<Feature>>,
    coordinates: Option<Value>,
    properties: Option<Map<String, Value>>,
}

/// A comment or a code fence above the JSON is left for the parser to report.
pub(crate) fn looks_like(start: &str) -> bool {
    let noted = start.starts_with("//") || start.starts_with("```");
    let json = start.split_once('\n').filter(|_| noted).map_or(start, |(_, rest)| rest);
    let object = json.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '[');
    object.strip_prefix('{').is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let json = text.rest(limits::JSON_BYTES, "bytes in a GeoJSON file")?;
    check_nesting(json)?;
    let (features, projected) = features(json)?;
    if features.is_empty() {
        return Ok(());
    }
    let options = reading.options;
    let names = column_names(&features, projected, &options.columns);
    let header = Record::from_cells(1, names.iter().map(String::as_str));
    let heading = Heading::new(Some(&header), names.len(), &options.columns);
    let schema = Schema::new(&heading, heading.purpose(reading.goal, options), options)?;
    schema.describe(&heading, &mut reading.log);
    let (mut features, mut waiting) = (features.into_iter(), Vec::new().into_iter());
    collect_rows(&schema, reading, |record, log| {
        loop {
            if let Some(next) = waiting.next() {
                *record = next;
                return Ok(true);
            }
            let Some((line, raw)) = features.next() else { return Ok(false) };
            match Feature::parse(raw).and_then(|feature| feature.records(line, &names, &schema)) {
                Ok(records) => waiting = records.into_iter(),
                Err(error) => log.row(line, Err(error))?,
            }
        }
    })
}

fn check_nesting(json: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0_u64, false, false);
    for (at, byte) in json.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            b'[' | b'{' if !in_string => {
                depth += 1;
                limits::check(depth, limits::NESTING, "levels of nesting")
                    .map_err(|error| error.at(1 + line_ends(&json.as_bytes()[..at])))?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// Each feature with its line, and whether the coordinates are declared not to be degrees. The text
/// may be a collection, a list of features, or one feature after another.
fn features(json: &str) -> Result<(Vec<(u64, &RawValue)>, bool)> {
    let (mut all, mut projected) = (Vec::new(), false);
    let (mut line, mut counted_to) = (1, 0);
    let mut line_of = |part: &RawValue| {
        let at = part.get().as_ptr().addr() - json.as_ptr().addr();
        line += line_ends(&json.as_bytes()[std::mem::replace(&mut counted_to, at)..at]);
        line
    };
    for value in serde_json::Deserializer::from_str(json).into_iter::<&RawValue>() {
        let value = value.map_err(|error| malformed(&error, 1))?;
        let first_line = line_of(value);
        let parts = if value.get().starts_with('[') {
            serde_json::from_str(value.get())
        } else {
            serde_json::from_str(value.get()).map(|collection: Collection<'_>| {
                projected |= collection.crs.is_some_and(|crs| is_projected(&crs));
                collection.features.unwrap_or_else(|| vec![value])
            })
        };
        let parts: Vec<&RawValue> = parts.map_err(|error| malformed(&error, first_line))?;
        all.extend(parts.into_iter().map(|part| (line_of(part), part)));
    }
    Ok((all, projected))
}

/// Before RFC 7946 a file could name its reference system. EPSG numbers geographic ones from 4000.
fn is_projected(crs: &Value) -> bool {
    let name = crs["properties"]["name"].as_str().unwrap_or("");
    let code = name.rsplit([':', '/']).next().and_then(|code| code.parse::<u32>().ok());
    code.is_some_and(|code| !(4000..5000).contains(&code) && ![6318, 6668, 7844].contains(&code))
}

fn malformed(error: &serde_json::Error, first_line: u64) -> Error {
    let cause =
        format!("the JSON is malformed at column {}: {}", error.column(), parser_message(error));
    cut_short(cause).at(first_line + (error.line() as u64).saturating_sub(1))
}

/// The parser's message without its position.
fn parser_message(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message
        .rsplit_once(" at line ")
        .map_or(&*message, |(start, _)| start)
        .chars()
        .take(SHOWN_PARSER_CHARS)
        .collect()
}

/// The position's columns, then the properties that can mean something.
fn column_names(features: &[(u64, &RawValue)], projected: bool, chosen: &Columns) -> Vec<String> {
    /// Every feature gets a cell in each, so keys that all differ must not make a column each.
    const MOST_COLUMNS: usize = 200;
    let mut names: Vec<String> =
        if projected { ["x", "y"] } else { ["lon", "lat"] }.map(Into::into).into();
    let mut seen = rustc_hash::FxHashSet::default();
    for feature in features.iter().filter_map(|(_, raw)| Feature::parse(raw).ok()) {
        let keys = feature.properties.into_iter().flatten().map(|(key, _)| key);
        for key in keys.chain(feature.id.map(|_| FEATURE_ID.into())) {
            if names.len() < MOST_COLUMNS && seen.insert(key.clone()) {
                let name = Name::new(&key);
                let position = [Field::X, Field::Y, Field::Z, Field::Lon, Field::Lat];
                let is_position = position.into_iter().any(|field| name.rank(field).is_some());
                if name.is_known() && !is_position || name.is_among(chosen) {
                    names.push(key);
                }
            }
        }
    }
    names
}

impl Feature {
    fn parse(raw: &RawValue) -> Result<Self> {
        serde_json::from_str(raw.get()).map_err(|error| {
            ErrorKind::Row
                .because(format!("this is not a GeoJSON feature: {}", parser_message(&error)))
        })
    }

    fn records(&self, line: u64, names: &[String], schema: &Schema) -> Result<Vec<Record>> {
        let positions = self.positions()?;
        let mut cells: Vec<String> = names.iter().map(|name| cell(self.property(name))).collect();
        let id = schema.column(Field::Id).map(|column| (column, cells[column].clone()));
        let records = positions.iter().enumerate().map(|(index, position)| {
            (cells[0], cells[1]) = (cell(position.get(0)), cell(position.get(1)));
            if let Some((column, id)) = id.as_ref().filter(|_| positions.len() > 1) {
                cells[*column] = format!("{id}/{}", index + 1);
            }
            Record::from_cells(line, cells.iter().map(String::as_str))
        });
        Ok(records.collect())
    }

    fn property(&self, name: &str) -> Option<&Value> {
        if name == FEATURE_ID { self.id.as_ref() } else { self.properties.as_ref()?.get(name) }
    }

    fn positions(&self) -> Result<&[Value]> {
        const NOWHERE: &[Value] = &[Value::Null];
        let geometry = if self.kind == "Feature" { self.geometry.as_deref() } else { Some(self) };
        let Some(geometry) = geometry else { return Ok(NOWHERE) };
        match (geometry.kind.as_str(), &geometry.coordinates) {
            ("Point", Some(position @ Value::Array(_))) => Ok(std::slice::from_ref(position)),
            ("MultiPoint", Some(Value::Array(positions))) => Ok(positions),
            ("Point" | "MultiPoint", _) => {
                Err(ErrorKind::Row.because("the point has no list of coordinates"))
            }
            (other, _) => {
                Err(ErrorKind::Row
                    .because(format!("the geometry is {}, not a point", quoted(other))))
            }
        }
    }
}

fn cell(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    }
}
