//! Turns the cells of a row into a fix, a point, a robot or a link.

use std::borrow::Cow;

use super::dates::{DateJoiner, is_past_midnight};
use super::heading::Purpose;
use super::identity::IdPart;
use super::member_cells::MemberCells;
use super::record::Record;
use super::schema::Schema;
use crate::cell::{Stamp, canonical_id, is_missing, is_total, keyword, non_negative, yes_or_no};
use crate::collect::{
    DigSet, FixRow, PairRow, PairSet, PointSet, Queue, TrackSet, on_earth, opening,
};
use crate::columns::Field;
use crate::error::Result;
use crate::log::Log;
use crate::reading::Reading;
use crate::{Coordinates, Error, ErrorKind, Node, Options, Space, TimeFormat, WarningKind};

/// The share by which a row of totals may miss the sum above it, since spreadsheets round.
const TOTAL_TOLERANCE: f64 = 1e-4;

/// Collects every record that `next` gives. It says whether there was one.
pub(crate) fn collect_rows(
    schema: &Schema,
    reading: &mut Reading<'_>,
    next: impl FnMut(&mut Record, &mut Log) -> Result<bool>,
) -> Result<()> {
    let Reading { options, log, collected, file_id, .. } = reading;
    let mut rows = Rows::new(schema, options, file_id);
    match schema.purpose {
        Purpose::Tracks => {
            return collect_fixes(schema, reading, |rows, queue, log| {
                rows.each(next, log, |rows, record, log| rows.fix(record, queue, log))
            });
        }
        Purpose::Points => {
            let points = collected.points(schema.space)?;
            points.labels_only |= schema.guessed_id();
            rows.each(next, log, |rows, record, log| rows.point(record, points, log))
        }
        Purpose::Dig => {
            let dig = collected.dig(schema.space)?;
            rows.each(next, log, |rows, record, log| rows.member(record, dig, log))
        }
        Purpose::Links => {
            if !schema.has(Field::Length) {
                log.assume("links have no length, so each counts as 1; see --columns length=NAME");
            }
            let pairs = collected.pairs(options)?;
            pairs.named_as_pairs |= schema.names_pairs;
            rows.each(next, log, |rows, record, log| rows.pair(record, pairs, log))
        }
    }?;
    rows.finish(log)
}

/// Collects the fixes that `fill` puts in the queue.
pub(super) fn collect_fixes(
    schema: &Schema,
    reading: &mut Reading<'_>,
    fill: impl FnOnce(&mut Rows<'_>, &mut Queue<'_>, &mut Log) -> Result<()>,
) -> Result<()> {
    let Reading { options, log, collected, file_id, several, .. } = reading;
    let tracks = collected.tracks(schema.space, options)?;
    tracks.wider_id = tracks.wider_id.take().or(schema.wider_id.clone());
    if schema.danish_ais {
        tracks.times.expect_day_first();
    }
    if !schema.has_id() && !options.columns.omits(Field::Id) {
        let node = tracks.node(file_id)?;
        tracks.mark_unnamed(node);
        if !*several {
            log.assume("no id column was found, so all rows are one node; see --columns");
        }
    }
    let (mut rows, mut queue) = (Rows::new(schema, options, file_id), Queue::new(tracks));
    fill(&mut rows, &mut queue, log)?;
    rows.finish(log)?;
    queue.flush(log)
}

pub(crate) struct Rows<'a> {
    pub(super) schema: &'a Schema,
    pub(super) options: &'a Options,
    file_id: &'a str,
    /// How many rows make sense only with lon and lat exchanged, and the first one's error.
    exchanged: (u64, Option<Error>),
    /// The sum of the first coordinate, by which a row of totals is known.
    pub(super) sum: f64,
    pub(super) dates: DateJoiner,
}

// What each fix goes through is inlined by force: as calls, it makes reading a quarter slower.
impl<'a> Rows<'a> {
    pub fn new(schema: &'a Schema, options: &'a Options, file_id: &'a str) -> Self {
        let (exchanged, sum, dates) = Default::default();
        Self { schema, options, file_id, exchanged, sum, dates }
    }

    /// A reader of the same table that has seen no row.
    pub fn fresh(&self) -> Self {
        Self::new(self.schema, self.options, self.file_id)
    }

    fn each(
        &mut self,
        mut next: impl FnMut(&mut Record, &mut Log) -> Result<bool>,
        log: &mut Log,
        mut take: impl FnMut(&mut Self, &Record, &mut Log) -> Result<()>,
    ) -> Result<()> {
        let mut record = Record::default();
        while next(&mut record, log)? {
            let outcome = take(self, &record, log);
            log.row(record.line, outcome)?;
        }
        Ok(())
    }

    fn finish(mut self, log: &mut Log) -> Result<()> {
        // Skipping that many would keep the rest, all in the wrong place.
        let systematic = self.exchanged.0 > 1 && 20 * self.exchanged.0 > log.file().rows;
        match self.exchanged.1.take() {
            Some(error) if systematic && !self.options.columns.names(Field::Lat) => {
                Err(error.fatal())
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub(super) fn fix(
        &mut self,
        record: &Record,
        queue: &mut Queue<'_>,
        log: &mut Log,
    ) -> Result<()> {
        let fix = self.read_fix(record, queue.tracks, log)?;
        fix.map_or(Ok(()), |(id, fix)| queue.push(&id, fix, log))
    }

    /// The id and the fix, or `None` for a row that is skipped and counted.
    #[inline(always)]
    pub(super) fn read_fix<'r>(
        &mut self,
        record: &'r Record,
        tracks: &mut TrackSet,
        log: &mut Log,
    ) -> Result<Option<(Cow<'r, str>, FixRow)>>
    where
        'a: 'r,
    {
        let Some(position) = self.position(record, log)? else { return Ok(None) };
        let cost = self.weight(record, Field::Cost)?;
        let demand = self.weight(record, Field::Demand)?;
        let mut limits = [None; 2];
        if self.options.loads || self.options.capacities {
            limits = [self.weight(record, Field::Capacity)?, self.weight(record, Field::Load)?];
        }
        if self.schema.movebank_animals && is_missing(self.schema.cell(record, Field::Id)) {
            return skip(WarningKind::Undeployed, record, log);
        }
        let id = if self.schema.has_id() { self.node_id(record)? } else { self.file_id.into() };
        let mut stamp = None;
        if !matches!(self.options.time_format, Some(TimeFormat::Order)) {
            let Some(read) = self.stamp(record, tracks, log)? else { return Ok(None) };
            stamp = Some(read);
        }
        Ok(Some((id, FixRow { line: record.line, stamp, position, cost, demand, limits })))
    }

    /// The time, or `None` for a row that is skipped and counted.
    #[inline(always)]
    pub fn stamp(
        &mut self,
        record: &Record,
        tracks: &mut TrackSet,
        log: &mut Log,
    ) -> Result<Option<Stamp>> {
        let schema = self.schema;
        let column = schema.column(Field::Time).or(schema.column(Field::Date));
        if let Some(value) = column.and_then(|column| record.value(column)) {
            return tracks.times.take(value).map(Some);
        }
        let cell = match schema.has(Field::Date) {
            true if is_past_midnight(schema.cell(record, Field::Time)) => {
                return skip(WarningKind::PastMidnight, record, log);
            }
            true => self.dates.join(record, schema, self.options)?,
            false => schema.cell(record, Field::Time),
        };
        if is_missing(cell) {
            return skip(WarningKind::NoTime, record, log);
        }
        tracks.stamp(cell, schema.style(Field::Time), log.place(record.line)).map(Some)
    }

    fn point(&mut self, record: &Record, points: &mut PointSet, log: &mut Log) -> Result<()> {
        let Some(position) = self.position(record, log)? else { return Ok(()) };
        let schema = self.schema;
        let id = match schema.has_id() && !schema.guessed_id() {
            true => self.node_id(record)?,
            false => schema.cell(record, Field::Id).into(),
        };
        let says =
            |field| yes_or_no(schema.cell(record, field)).map_err(|error| error.about(field));
        let opening = opening(|field| schema.has(field).then(|| says(field)).transpose())?;
        let cost = self.weight(record, Field::Cost)?;
        let demand = self.weight(record, Field::Demand)?;
        if demand.is_none() && schema.has(Field::Demand) {
            log.count(WarningKind::NoDemand, record.line);
        }
        let (capacity, load) =
            (self.weight(record, Field::Capacity)?, self.weight(record, Field::Load)?);
        let demand = demand.unwrap_or(1.0);
        let node = Node { cost, demand, opening, capacity, load, ..Node::named(id) };
        points.push(node, position, record.line, log)
    }

    fn member(&mut self, record: &Record, dig: &mut DigSet, log: &mut Log) -> Result<()> {
        let Some(position) = self.position(record, log)? else { return Ok(()) };
        let id = match self.schema.has_id() {
            true => self.node_id(record)?.into(),
            false => (log.rows() + 1).to_string(),
        };
        let cells = MemberCells { schema: self.schema, options: self.options, record };
        dig.push(cells.read(id, position, log)?, log.place(record.line))
    }

    fn pair(&self, record: &Record, pairs: &mut PairSet, log: &Log) -> Result<()> {
        const NO_WAY: [&str; 4] = ["inf", "infinity", "∞", "nan"];
        let ends = [self.id(record, Field::From)?, self.id(record, Field::To)?];
        let cell = self.schema.cell(record, Field::Length);
        let length = match self.schema.has(Field::Length) {
            false => 1.0,
            true if NO_WAY.iter().any(|word| cell.eq_ignore_ascii_case(word)) => f64::INFINITY,
            true => self.weight(record, Field::Length)?.unwrap_or(f64::INFINITY),
        };
        let mut weights = [None; _];
        for (weight, (field, _)) in weights.iter_mut().zip(PairRow::WEIGHTS) {
            *weight = self.weight(record, field)?;
        }
        pairs.push(PairRow { ends, length, weights, place: log.place(record.line) })
    }

    /// The position, or `None` for a row that is skipped and counted.
    #[inline(always)]
    pub fn position(&mut self, record: &Record, log: &mut Log) -> Result<Option<Coordinates>> {
        let mut position = [0.0; 3];
        if let Some(cells) = self.schema.position {
            let cell = self.schema.cell(record, Field::Position);
            match cells.read(cell).map_err(|error| error.about(Field::Position))? {
                Some(whole) => position = whole,
                None => return skip(WarningKind::NoPosition, record, log),
            }
        }
        let (axes, first) = &self.schema.axes;
        for (coordinate, &field) in position[*first..].iter_mut().zip(axes) {
            match self.number(record, field) {
                Ok(Some(number)) => *coordinate = number,
                Ok(None) if field == Field::Z => log.count(WarningKind::NoHeight, record.line),
                Ok(None) => return skip(WarningKind::NoPosition, record, log),
                Err(_) if log.file().rows == 0 && is_unit(self.schema.cell(record, field)) => {
                    return skip(WarningKind::NotData, record, log);
                }
                Err(error) => return Err(error),
            }
        }
        if self.may_be_total(position[0]) && record.cells().any(is_total) {
            return skip(WarningKind::NotData, record, log);
        }
        self.sum += position[0];
        if self.schema.has(Field::Visible) {
            let visible = yes_or_no(self.schema.cell(record, Field::Visible));
            if visible.map_err(|error| error.about(Field::Visible))? == Some(false) {
                return skip(WarningKind::Outlier, record, log);
            }
        }
        if self.schema.space != Space::LonLat {
            return Ok(Some(position));
        }
        let [lon, lat, _] = position;
        on_earth(position, record.line, log)
            .map_err(|error| self.off_the_earth(error, lon, lat, record.line))
    }

    #[inline]
    pub(super) fn may_be_total(&self, first_coordinate: f64) -> bool {
        (first_coordinate - self.sum).abs() <= TOTAL_TOLERANCE * self.sum.abs()
    }

    #[cold]
    fn off_the_earth(&mut self, error: Error, lon: f64, lat: f64, line: u64) -> Error {
        if self.schema.position.is_some() {
            return error;
        } else if geom::LonLat::new(lat, lon).is_err() {
            return error.advise(
                "Fix the row; or, if these are not degrees, name them x and y with --columns",
            );
        }
        let flag = self.schema.flag_exchanging(Field::Lon, Field::Lat);
        let error = error.advise(format!("If lon and lat are exchanged, try `--columns {flag}`"));
        self.exchanged.0 += 1;
        self.exchanged.1.get_or_insert_with(|| error.clone().at(line));
        error
    }

    #[inline]
    pub fn node_id<'r>(&self, record: &'r Record) -> Result<Cow<'r, str>> {
        if self.schema.id_parts.is_empty() {
            return self.id(record, Field::Id).map(Cow::from);
        }
        self.joined_id(record).map(Cow::from)
    }

    fn joined_id(&self, record: &Record) -> Result<String> {
        let parts = self.schema.id_parts.iter().map(|part| match part {
            IdPart::Text(text) => Ok(Cow::from(text)),
            IdPart::Column(column) => match record.get(*column) {
                "" => Err(ErrorKind::Row.because("a part of the id is empty")),
                cell => Ok(canonical_id(cell)),
            },
        });
        Ok(parts.collect::<Result<Vec<_>>>()?.join(":"))
    }

    #[inline]
    fn id<'r>(&self, record: &'r Record, field: Field) -> Result<&'r str> {
        match self.schema.cell(record, field) {
            "" => Err(ErrorKind::Row.because(format!("{field} is empty"))),
            id => Ok(id),
        }
    }

    #[inline(always)]
    fn number(&self, record: &Record, field: Field) -> Result<Option<f64>> {
        let cell = self.schema.cell(record, field);
        if is_missing(cell) {
            return Ok(self.schema.column(field).and_then(|column| record.number(column)));
        }
        self.schema.style(field).parse(cell).map(Some).map_err(|error| error.about(field))
    }

    #[inline(always)]
    pub fn weight(&self, record: &Record, field: Field) -> Result<Option<f64>> {
        let number = self.number(record, field)?;
        number.map(non_negative).transpose().map_err(|error| error.about(field))
    }
}

fn skip<T>(reason: WarningKind, record: &Record, log: &mut Log) -> Result<Option<T>> {
    log.skip(reason, record.line);
    Ok(None)
}

fn is_unit(cell: &str) -> bool {
    const UNITS: &str =
        "m km cm mm ft px metre metres meter meters ° deg degree degrees degrees_east";
    let word = keyword(cell.trim_matches(['(', ')', '[', ']']));
    UNITS.split(' ').any(|unit| unit == word)
}
