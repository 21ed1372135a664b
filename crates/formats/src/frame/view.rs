//! A frame as the rows of a table.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cell::{canonical_id, written_position};
use crate::columns::{Choice, Field};
use crate::crs::{Crs, HEIGHT};
use crate::error::Result;
use crate::log::{Log, counted};
use crate::table::{Heading, Name, Record, SAMPLE_ROWS, Schema};
use crate::text::trimmed;
use crate::{Column, Columns, Error, ErrorKind, Frame, Geometry, Key, Keys, Space, limits};

/// A wide frame has fewer rows in its sample, but enough to tell a matrix.
const SAMPLE_CELLS: usize = 200_000;
const FEWEST_SAMPLE_ROWS: usize = 10;

const AXES: [Field; 5] = [Field::X, Field::Y, Field::Z, Field::Lon, Field::Lat];

/// How the cells of a column go into a record.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Empty,
    Text,
    /// As numbers or dates; but as text where they are none, so that the error is that of a file.
    Value,
}

/// The frame's own columns, then its index, and then the coordinates of any geometry.
pub(crate) struct View<'a> {
    pub header: Record,
    pub rows: usize,
    /// The place of the index.
    pub index: usize,
    columns: Vec<Cow<'a, Column>>,
    /// Why some rows' shapes give no position.
    faults: FxHashMap<usize, Error>,
    hidden: Vec<bool>,
}

impl<'a> View<'a> {
    pub fn new(frame: &'a Frame, chosen: &Columns, log: &mut Log) -> Result<Self> {
        limits::check(frame.columns.len(), limits::ROW_CELLS, "cells in a row")?;
        let all = || frame.columns.iter().chain([&frame.index]);
        let (rows, index) = (frame.index.1.len(), frame.columns.len());
        let points = frame.geometry.iter().map(|it| it.points.len());
        if let Some(other) = all().map(|it| it.1.len()).chain(points).find(|&it| it != rows) {
            let cause = format!("a column has {}, not {rows}", counted(other, "cell"));
            return Err(ErrorKind::Malformed.because(cause));
        }
        let mut names: Vec<_> = all().map(|(name, _)| name.as_str()).collect();
        if names[..index].contains(&names[index]) {
            names[index] = "";
        }
        let columns = all().map(|(_, column)| Cow::Borrowed(column)).collect();
        let (header, faults, hidden) = Default::default();
        let mut view = Self { header, rows, index, columns, faults, hidden };

        let header = Record::from_cells(1, names.iter().copied());
        let heading = Heading::new(Some(&header), names.len(), chosen);
        let nameless = (0..=index).find(|&at| names[at].is_empty() && view.columns[at].is_dates());
        if let Some(at) =
            nameless.filter(|_| !heading.has(Field::Time) && !heading.has(Field::Date))
        {
            names[at] = "time";
        }
        view.hidden = (0..=index).map(|at| at == index && names[at].is_empty()).collect();
        let is_placed = [Field::X, Field::Lon, Field::Position].iter().any(|&it| chosen.names(it));
        if let Some(geometry) = frame.geometry.as_ref().filter(|_| !is_placed) {
            for (title, hidden) in names.iter_mut().zip(&mut view.hidden) {
                let name = Name::new(title);
                if AXES.iter().any(|&axis| name.rank(axis).is_some()) && !name.is_among(chosen) {
                    (*title, *hidden) = ("", true);
                }
            }
            let wants_z =
                chosen.get(Field::Z) == Some(&Choice::Header("z".into())) && !names.contains(&"z");
            names.extend(view.add_geometry(geometry, wants_z, log));
        }
        view.hidden.resize(names.len(), false);
        view.header = Record::from_cells(1, names);
        Ok(view)
    }

    /// Returns the names of the new columns.
    fn add_geometry(
        &mut self,
        geometry: &Geometry,
        wants_z: bool,
        log: &mut Log,
    ) -> Vec<&'static str> {
        let mut points = geometry.points.clone();
        for (row, shape) in geometry.shapes.iter().filter(|(row, _)| *row < self.rows) {
            match written_position(shape) {
                Ok(found) => points[*row] = found.map_or([f64::NAN; 3], |(_, position)| position),
                Err(error) => drop(self.faults.insert(*row, error.about("the geometry"))),
            }
        }
        if geometry.shapes.iter().any(|(_, shape)| shape.contains("POLYGON")) {
            log.assume("took each polygon as the point at its centre");
        }
        let known = points.iter().filter(|at| !at[0].is_nan()).take(SAMPLE_ROWS);
        let known: Vec<_> = known.copied().collect();
        let crs = geometry.crs.as_ref().map_or(Crs::Plane, |name| Crs::named(name, &known, log));
        points.iter_mut().for_each(|at| *at = crs.convert(*at));
        let mut names =
            Vec::from(if crs.space() == Space::Plane { ["x", "y"] } else { ["lon", "lat"] });
        let is_high = points.iter().any(|at| at[2].abs() > 0.0);
        names.extend(wants_z.then_some("z").or(is_high.then_some(HEIGHT)));
        let axis =
            |axis: usize| Cow::Owned(Column::Numbers(points.iter().map(|at| at[axis]).collect()));
        self.columns.extend((0..names.len()).map(axis));
        names
    }

    pub fn column(&self, column: usize) -> &Column {
        &self.columns[column]
    }

    /// The first rows, as text.
    pub fn sample(&self) -> Vec<Record> {
        let forms = self.hidden.iter().map(|&it| if it { Form::Empty } else { Form::Text });
        self.sample_of(&forms.enumerate().collect::<Vec<_>>())
    }

    /// The first rows of some columns.
    pub fn sample_of(&self, cells: &[(usize, Form)]) -> Vec<Record> {
        let count = (SAMPLE_CELLS / cells.len().max(1)).clamp(FEWEST_SAMPLE_ROWS, SAMPLE_ROWS);
        let row = |row| {
            let mut record = Record::default();
            self.fill(row, cells, &mut record);
            record
        };
        (0..count.min(self.rows)).map(row).collect()
    }

    /// Every column, in the form that `schema` reads it in. Any text may mark a row of totals.
    pub fn forms(&self, schema: &Schema) -> Vec<(usize, Form)> {
        let form = |(at, column): (usize, &Cow<'_, Column>)| match schema.uses(at) {
            _ if column.is_text() => Form::Text,
            true if schema.takes_values(at, column.is_dates()) => Form::Value,
            true => Form::Text,
            false => Form::Empty,
        };
        self.columns.iter().enumerate().map(form).enumerate().collect()
    }

    #[inline]
    pub fn fill(&self, row: usize, cells: &[(usize, Form)], record: &mut Record) {
        record.restart(row as u64 + Frame::FIRST_LINE);
        for &(column, form) in cells {
            let column = &*self.columns[column];
            let value = if form == Form::Value { column.value(row) } else { None };
            record.push(value, |text| {
                if value.is_none() && form != Form::Empty {
                    column.write(row, text);
                }
            });
        }
    }

    /// Refuses a row whose shape gives no position.
    #[inline]
    pub fn check(&self, row: usize) -> Result<()> {
        self.faults.get(&row).map_or(Ok(()), |fault| Err(fault.clone()))
    }

    /// Whether each row has a cell of its own in `column`.
    pub fn tells_rows_apart(&self, column: usize) -> bool {
        let (mut seen, mut text) = (FxHashSet::default(), String::new());
        match self.column(column) {
            Column::Integers(all) if all.is_sorted_by(|a, b| a < b) => true,
            column => (0..self.rows).all(|row| {
                text.clear();
                column.write(row, &mut text);
                !trimmed(&text).is_empty() && seen.insert(canonical_id(trimmed(&text)).into_owned())
            }),
        }
    }

    pub fn key(&self, column: usize) -> Key {
        if column == self.index { Key::Index } else { Key::Column(column) }
    }

    pub fn keys(&self, schema: &Schema) -> Keys {
        let key =
            |field| schema.column(field).filter(|&at| at <= self.index).map(|at| self.key(at));
        let ids = [Field::Id, Field::From, Field::To].into_iter().filter_map(key).collect();
        let time = match (key(Field::Time), key(Field::Date)) {
            (Some(key), None) | (None, Some(key)) => Some(key),
            (time, _) => time.filter(|_| {
                schema.column(Field::Time).is_some_and(|at| self.column(at).is_dates())
            }),
        };
        Keys { ids, time }
    }
}
