//! Features and records as a table, whose columns are the position and the properties.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::document::Document;
use super::item::{Item, Shape, numbers};
use crate::columns::{Choice, Field};
use crate::crs::{Crs, HEIGHT};
use crate::error::Result;
use crate::reading::{Goal, Reading};
use crate::table::{Heading, Name, Purpose, Record, Schema, collect_rows};
use crate::{Coordinates, ErrorKind, Space, TimeFormat};

/// Every item gets a cell in each column, so keys that all differ must not make a column each.
const MOST_COLUMNS: usize = 200;

/// How many rows show what the columns hold.
const SAMPLE_ROWS: usize = 1000;

#[derive(Default)]
struct Table {
    /// Those of the position come first, if items have shapes.
    names: Vec<String>,
    /// The column of each property.
    columns: FxHashMap<String, usize>,
    crs: Option<Crs>,
    height: Option<usize>,
    /// The column for the times of vertices, if lines are tracks.
    time: Option<usize>,
    /// The column for the item's number, if lines have no other id.
    number: Option<usize>,
}

pub(super) fn read(
    document: &Document<'_>,
    features: bool,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let table = Table::of(document, features, reading);
    let items = document.items.iter().enumerate();
    let rows_of = |(index, &(line, raw)), id| {
        Item::parse(raw, features).and_then(|item| table.records(&item, (index, line), id))
    };
    let sample = items.clone().flat_map(|item| rows_of(item, None).unwrap_or_default());
    let sample: Vec<_> = sample.take(SAMPLE_ROWS).collect();
    let header = Record::from_cells(1, table.names.iter().map(String::as_str));
    let chosen = reading.columns_among(header.cells());
    let heading = Heading::new(Some(&header), header.len(), &chosen).with_sample(&sample);
    let purpose = if table.time.is_some() { Purpose::Tracks } else { heading.purpose(reading) };
    let schema = Schema::new(&heading, purpose, reading)?;
    let (mut items, mut waiting) = (items, Vec::new().into_iter());
    collect_rows(&schema, reading, |record, log| {
        loop {
            if let Some(next) = waiting.next() {
                *record = next;
                return Ok(true);
            }
            let Some(item) = items.next() else { return Ok(false) };
            match rows_of(item, schema.column(Field::Id)) {
                Ok(records) => waiting = records.into_iter(),
                Err(error) => log.row(item.1.0, Err(error))?,
            }
        }
    })
}

/// What the items hold between them.
#[derive(Default)]
struct Contents {
    /// The properties that can mean something, and the others.
    keys: [Vec<String>; 2],
    positions: Vec<Coordinates>,
    lines: bool,
    timed: bool,
    centres: bool,
}

impl Contents {
    fn of(document: &Document<'_>, features: bool, reading: &Reading<'_>) -> Self {
        let (mut contents, mut seen) = (Self::default(), FxHashSet::default());
        for item in document.items.iter().filter_map(|(_, raw)| Item::parse(raw, features).ok()) {
            contents
                .positions
                .extend(item.first_position().filter(|_| contents.positions.len() < SAMPLE_ROWS));
            contents.centres |= matches!(item.shape, Shape::Centre(_));
            if let Shape::Line(vertices) = &item.shape {
                contents.lines = true;
                contents.timed |= vertices.iter().any(|vertex| vertex.1.is_some());
            }
            for (key, _) in item.properties.into_iter().filter(|(key, _)| seen.insert(key.clone()))
            {
                let name = Name::new(&key);
                // What an inner object of a feature holds is not the feature's own.
                let known = name.is_known() && !(features && key.contains('.'));
                let keys = &mut contents.keys
                    [usize::from(!known && !name.is_among(&reading.options.columns))];
                keys.extend((keys.len() < MOST_COLUMNS).then_some(key));
            }
        }
        contents
    }
}

impl Table {
    fn of(document: &Document<'_>, features: bool, reading: &mut Reading<'_>) -> Self {
        let contents = Contents::of(document, features, reading);
        let Reading { options, goal, log, .. } = reading;
        let mut table = Self::default();
        if features || !contents.positions.is_empty() {
            let named =
                document.crs.as_ref().map(|name| Crs::named(name, &contents.positions, log));
            let crs = named.unwrap_or(Crs::Degrees);
            let axes = if crs.space() == Space::Plane { ["x", "y"] } else { ["lon", "lat"] };
            (table.crs, table.names) = (Some(crs), axes.map(Into::into).into());
        }
        if contents.centres {
            log.assume("took each polygon as the point at its centre");
        }
        let ordered = contents.lines && options.time_format == Some(TimeFormat::Order);
        let tracks = (contents.timed || ordered) && matches!(goal, Goal::Tracks | Goal::Any);
        // The shape gives these, whatever the properties say.
        let mut given = Vec::from(
            table.crs.map_or(&[][..], |_| &[Field::X, Field::Y, Field::Z, Field::Lon, Field::Lat]),
        );
        given.extend([Field::Time, Field::Date].into_iter().filter(|_| tracks));
        for key in contents.keys.into_iter().flatten() {
            let name = Name::new(&key);
            let hidden = given.iter().any(|&field| name.rank(field).is_some())
                || features && key.contains('.') && name.is_known();
            if !hidden || name.is_among(&options.columns) {
                table.columns.insert(key.clone(), table.names.len());
                table.names.push(key);
            }
        }
        let named = table.names.iter().any(|key| Name::new(key).rank(Field::Id).is_some());
        let own_z = table.names.iter().any(|key| Name::new(key).is("z"));
        let wants_z = !own_z && options.columns.get(Field::Z) == Some(&Choice::Header("z".into()));
        let mut add = |wanted: bool, name: &str| {
            table.names.extend(wanted.then(|| name.into()));
            wanted.then(|| table.names.len() - 1)
        };
        let high = contents.positions.iter().any(|position| position[2] != 0.0);
        (table.height, table.time, table.number) = (
            add(high || wants_z, if wants_z { "z" } else { HEIGHT }),
            add(tracks, "time"),
            add(tracks && !named && document.items.len() > 1, "id"),
        );
        table
    }

    /// A row for each place of the item that has this index and line. Several points are numbered
    /// in the column `id`.
    fn records(
        &self,
        item: &Item,
        (index, line): (usize, u64),
        id: Option<usize>,
    ) -> Result<Vec<Record>> {
        let mut cells = vec![String::new(); self.names.len()];
        for (key, value) in &item.properties {
            self.columns.get(key).into_iter().for_each(|&column| cells[column] = cell(value));
        }
        self.number.into_iter().for_each(|column| cells[column] = (index + 1).to_string());
        let record = |cells: &[String]| Record::from_cells(line, cells.iter().map(String::as_str));
        let (places, id): (Vec<_>, _) = match &item.shape {
            _ if self.crs.is_none() => return Ok(vec![record(&cells)]),
            Shape::Record => (vec![(&Value::Null, None)], None),
            Shape::Centre(centre) => (vec![(centre, None)], None),
            Shape::Points(all) => {
                (all.iter().map(|it| (it, None)).collect(), id.filter(|_| all.len() > 1))
            }
            Shape::Line(vertices) if self.time.is_some() => {
                (vertices.iter().map(|(at, time)| (at, time.as_ref())).collect(), None)
            }
            Shape::Line(_) => {
                let cause = "the geometry is \"LineString\", not a point";
                let remedy = "A line is read by geoassign track, if it has a time for each vertex \
                              or with --time-format order; or use --skip-bad-rows";
                return Err(ErrorKind::Row.because(cause).advise(remedy));
            }
        };
        let id = id.map(|column| (column, cells[column].clone()));
        let records = places.into_iter().enumerate().map(|(index, (position, time))| {
            (cells[0], cells[1]) = match (self.crs, numbers(position)) {
                (Some(crs @ Crs::Mercator { .. }), Some(at)) => {
                    let [lon, lat, _] = crs.convert(at);
                    (lon.to_string(), lat.to_string())
                }
                _ => (cell(&position[0]), cell(&position[1])),
            };
            self.height.into_iter().for_each(|column| cells[column] = cell(&position[2]));
            self.time
                .into_iter()
                .for_each(|column| cells[column] = time.map(cell).unwrap_or_default());
            id.iter().for_each(|(column, id)| cells[*column] = format!("{id}/{}", index + 1));
            record(&cells)
        });
        Ok(records.collect())
    }
}

pub(super) fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
