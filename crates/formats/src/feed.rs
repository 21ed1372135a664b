//! Fixes that come one line at a time.

use std::borrow::Cow;
use std::io::{self, Read};

use serde::{Deserialize, Serialize};

use crate::cell::{canonical_id, yes_or_no};
use crate::collect::TrackSet;
use crate::columns::Field;
use crate::error::Result;
use crate::frame::{Form, View};
use crate::log::{Log, counted};
use crate::reading::{Goal, Reading};
use crate::table::{Heading, Layout, Name, Purpose, Record, Rows, Schema, Separator};
use crate::text::{self, Text};
use crate::{
    Clock, Coordinates, Error, ErrorKind, Format, Frame, Keys, Options, Space, Warning, json,
    limits,
};

/// The names of a column whose yes says that the node leaves.
const GONE: &str = "gone left leave";

/// So many different lists of keys are remembered.
const MOST_SHAPES: usize = 32;

/// What one line of a feed says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// The node. `7` and `7.0` are both spelled `7`.
    pub id: String,
    /// The time; for dates, in seconds since 1970.
    pub time: f64,
    /// Where the node is, or `None` if it says that it leaves.
    pub position: Option<Coordinates>,
    /// Its opening cost from now on, if that is given.
    pub cost: Option<f64>,
    /// The same for its demand.
    pub demand: Option<f64>,
    /// The same for its capacity.
    pub capacity: Option<f64>,
    /// The same for its load.
    pub load: Option<f64>,
}

impl Fix {
    /// A fix that gives no weights.
    pub fn new(id: impl Into<String>, time: f64, position: Option<Coordinates>) -> Self {
        Self { id: id.into(), time, position, cost: None, demand: None, capacity: None, load: None }
    }
}

/// What the first lines of a feed have settled. With it, another reader goes on where one stopped.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FeedForm {
    /// The header of the table, if there has been one.
    pub header: Option<String>,
    /// Whether positions are lon/lat, once there has been one.
    pub on_earth: Option<bool>,
    /// Whether times are dates, once there has been one.
    pub dates: Option<bool>,
}

impl FeedForm {
    /// What positions mean. Unused axes are 0.
    pub fn space(&self) -> Space {
        if self.on_earth == Some(true) { Space::LonLat } else { Space::Volume }
    }

    /// What times mean.
    pub fn clock(&self) -> Clock {
        if self.dates == Some(true) { Clock::Dates } else { Clock::Numbers }
    }
}

/// Reads fixes from JSON lines, or from the lines of a table with a header. Each line takes time
/// linear in its length, and memory does not grow.
///
/// Columns and keys are found by the names and [`Options`] of [`read_tracks`](crate::read_tracks).
/// Nothing is judged by lines that are yet to come.
///
/// ```
/// use formats::{Feed, Options};
///
/// let mut feed = Feed::new(Options::default(), Default::default());
/// assert_eq!(feed.read(b"MMSI;time;x;y")?, None);
/// assert_eq!(feed.read(b"7;60;1,5;2")?.unwrap().position, Some([1.5, 2.0, 0.0]));
/// assert_eq!(feed.read(br#"{"id": 7, "time": 90, "gone": true}"#)?.unwrap().position, None);
/// assert_eq!(feed.read(b"7;late;1;2").unwrap_err().line(), Some(4));
/// # Ok::<(), formats::Error>(())
/// ```
#[derive(Debug)]
pub struct Feed {
    options: Options,
    form: FeedForm,
    line: u64,
    table: Option<(Separator, Shape)>,
    /// For JSON lines and frames, the latest first.
    shapes: Vec<Shape>,
    /// It only reads times.
    tracks: TrackSet,
    log: Log,
    warnings: Vec<Warning>,
}

/// What the cells under one header, or the values of one list of keys, mean.
#[derive(Debug)]
struct Shape {
    names: Record,
    schema: Schema,
    gone: Option<usize>,
}

impl Feed {
    /// The name of the input in messages.
    pub const NAME: &str = "the feed";

    /// A reader that goes on from `form`, which is the default at the start of a feed.
    pub fn new(options: Options, form: FeedForm) -> Self {
        let (tracks, mut log) = (TrackSet::new(Space::Plane, &options), Log::new(false));
        log.begin_file(Self::NAME, Format::Table);
        let (table, shapes, warnings) = Default::default();
        let mut feed = Self { options, form, line: 0, table, shapes, tracks, log, warnings };
        feed.table = feed.form.header.clone().and_then(|header| feed.begin_table(&header).ok());
        feed
    }

    /// What has been settled so far.
    pub fn form(&self) -> &FeedForm {
        &self.form
    }

    /// How many lines have been read.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Takes what has been assumed about columns, and which are not used.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// The whole lines of `input`, as many at a time as have come, each with `\n` for its LF, CR LF
    /// or CR. Of a line past [the limit](limits::FEED_LINE_BYTES), it keeps only enough to tell that.
    pub fn batches(input: impl Read) -> impl Iterator<Item = io::Result<Vec<u8>>> {
        text::batches(input)
    }

    /// The fix on the next line, or `None` for a header, a comment or an empty line.
    ///
    /// # Errors
    /// If the line is malformed, too long, or of another form than those before. The feed can go on.
    pub fn read(&mut self, line: &[u8]) -> Result<Option<Fix>> {
        self.line += 1;
        self.read_line(line).map_err(|error| error.in_file(Self::NAME).at(self.line))
    }

    /// The fix in each row of `frame`, or why it has none, and the parts that ids and times came
    /// from. Messages count the frame's own [lines](Frame::FIRST_LINE).
    ///
    /// # Errors
    /// If the frame lacks a column. The feed can go on.
    pub fn read_frame(&mut self, frame: &Frame) -> Result<(Vec<Result<Fix>>, Keys)> {
        let (mut log, named) = (Log::new(false), |error: Error| error.in_file(Self::NAME));
        log.begin_file(Self::NAME, Format::Table);
        let view = View::new(frame, &self.options.columns, &mut log).map_err(named)?;
        self.warnings.extend(log.finish().warnings);
        self.line = view.header.line;
        self.choose_shape(view.header.cells()).map_err(named)?;
        let Shape { schema, gone, .. } = &self.shapes[0];
        let (mut forms, keys, mut record) =
            (view.forms(schema), view.keys(schema), Record::default());
        gone.iter().filter(|&&at| at < view.index).for_each(|&at| forms[at].1 = Form::Text);
        let fix = |row| {
            view.fill(row, &forms, &mut record);
            let fix = view.check(row).and_then(|()| self.fix(&record, true));
            fix.map_err(|error| named(error).at(record.line))
        };
        Ok(((0..view.rows).map(fix).collect(), keys))
    }

    fn read_line(&mut self, line: &[u8]) -> Result<Option<Fix>> {
        limits::check(line.len(), limits::FEED_LINE_BYTES, "bytes in a line")?;
        let decoded = || encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0;
        let line = str::from_utf8(line).map_or_else(|_| decoded(), Cow::from);
        let line = line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        if line.trim_start().starts_with('{') {
            let cells = json::cells(line)?;
            self.choose_shape(cells.iter().map(|(key, _)| &**key))?;
            let record = Record::from_cells(self.line, cells.iter().map(|(_, value)| &**value));
            return self.fix(&record, true).map(Some);
        } else if line.trim().is_empty() || line.starts_with("# ") {
            return Ok(None);
        }
        let Some((separator, shape)) = &self.table else {
            let table = self.begin_table(line)?;
            let has_header = table.1.names.cells().any(|name| !name.is_empty());
            (self.table, self.form.header) = (Some(table), has_header.then(|| line.into()));
            return if has_header { Ok(None) } else { self.read_line(line.as_bytes()) };
        };
        let mut record = Record::default();
        if !record.read(&mut Text::of(line), *separator)? || record.cells().eq(shape.names.cells())
        {
            return Ok(None);
        }
        record.line = self.line;
        if record.len() < shape.names.filled_len() || record.filled_len() > shape.names.len() {
            let (cells, named) = (counted(record.len(), "cell"), shape.names.len());
            let misfit = ErrorKind::Row.because(format!("the row has {cells}, not {named}"));
            // A feed that starts again may do so with other columns.
            let table = self.begin_table(line).ok().filter(|it| it.1.names.filled_len() > 0);
            (self.table, self.form.header) = (Some(table.ok_or(misfit)?), Some(line.into()));
            return Ok(None);
        }
        self.fix(&record, false).map(Some)
    }

    /// The table whose header this is; or whose first row, if the options name columns by position.
    fn begin_table(&mut self, line: &str) -> Result<(Separator, Shape)> {
        let Layout { separator, header, width, .. } = Layout::detect(line, &self.options.columns);
        if header.is_none() && !self.options.columns.names(Field::Time) {
            let remedy = "Start with a line such as id,time,x,y; name the columns by position, as in \
                          --columns id=1,time=2,x=3,y=4; or send JSON lines";
            return Err(ErrorKind::Columns.because("no header names the columns").advise(remedy));
        }
        let mut shape = self.shape(header.as_ref(), width)?;
        shape.schema.learn_numbers(&[], separator == Separator::Byte(b';'), &self.options);
        Ok((separator, shape))
    }

    /// Brings the shape of these keys to the front.
    fn choose_shape<'a>(&mut self, keys: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        if let Some(at) = self.shapes.iter().position(|it| it.names.cells().eq(keys.clone())) {
            self.shapes[..=at].rotate_right(1);
            return Ok(());
        }
        let names = Record::from_cells(self.line, keys.clone());
        let heading = Heading::new(Some(&names), names.len(), &self.options.columns);
        // A node that leaves need not say where it is.
        let is_farewell =
            !heading.has_position() && keys.clone().any(|it| Name::new(it).is_any(GONE));
        let shape = match is_farewell {
            true => self.farewell(&names)?,
            false => self.shape(Some(&names), names.len())?,
        };
        self.shapes.truncate(MOST_SHAPES - 1);
        self.shapes.insert(0, shape);
        Ok(())
    }

    fn farewell(&mut self, names: &Record) -> Result<Shape> {
        let all = self.options.columns.clone();
        self.options.columns =
            all.filtered(|field, _| matches!(field, Field::Id | Field::Time | Field::Date));
        let padded = Record::from_cells(self.line, names.cells().chain(["x", "y"]));
        let shape = self.shape(Some(&padded), padded.len());
        self.options.columns = all;
        Ok(Shape { names: names.clone(), ..shape? })
    }

    fn shape(&mut self, header: Option<&Record>, width: usize) -> Result<Shape> {
        let mut reading = Reading::new(&self.options, Goal::Tracks);
        reading.log.begin_file(Self::NAME, Format::Table);
        let heading = Heading::new(header, width, &self.options.columns);
        let schema = Schema::new(&heading, Purpose::Tracks, &mut reading)?;
        if !schema.has_id() {
            return Err(heading.missing(Field::Id));
        }
        self.warnings.extend(reading.log.finish().warnings);
        let names = header.cloned().unwrap_or_else(|| Record::from_cells(0, vec![""; width]));
        let gone = names.cells().position(|name| Name::new(name).is_any(GONE));
        Ok(Shape { names, schema, gone })
    }

    fn fix(&mut self, record: &Record, has_keys: bool) -> Result<Fix> {
        let Self { options, form, tracks, log, .. } = self;
        let table = self.table.as_ref().map(|(_, shape)| shape).filter(|_| !has_keys);
        let Shape { schema, gone, .. } = table.unwrap_or_else(|| &self.shapes[0]);
        let (mut rows, refuse) =
            (Rows::new(schema, options, ""), |cause: &str| ErrorKind::Row.because(cause));
        let is_gone =
            yes_or_no(gone.map_or("", |at| record.get(at))).map_err(|it| it.about("gone"))?;
        let position = match is_gone {
            Some(true) => None,
            _ => Some(
                rows.position(record, log)?.ok_or_else(|| refuse("it has no usable position"))?,
            ),
        };
        let on_earth = position.map(|_| schema.space == Space::LonLat).or(form.on_earth);
        if form.on_earth.is_some_and(|earlier| Some(earlier) != on_earth) {
            return Err(refuse("the feed mixes lon/lat with x and y"));
        }
        let mut fix = Fix::new(canonical_id(&rows.node_id(record)?), 0.0, position);
        [fix.cost, fix.demand] =
            [rows.weight(record, Field::Cost)?, rows.weight(record, Field::Demand)?];
        (fix.capacity, fix.load) =
            (rows.weight(record, Field::Capacity)?, rows.weight(record, Field::Load)?);

        let stamp = rows.stamp(record, tracks, log)?.ok_or_else(|| refuse("it has no time"))?;
        let dates = Some(tracks.times.clock() == Clock::Dates);
        let is_open = stamp.if_month_first.is_some() || tracks.times.month_first().is_some();
        let fault = if is_open && options.time_format.is_none() {
            let remedy = "Say which with --time-format day-first or --time-format month-first";
            refuse("its date may have the day or the month first").advise(remedy)
        } else if form.dates.is_some() && form.dates != dates {
            refuse("the feed mixes dates with numbers")
        } else {
            (fix.time, form.on_earth, form.dates) = (stamp.time, on_earth, dates);
            return Ok(fix);
        };
        // What this line taught the reader of times must not count.
        *tracks = TrackSet::new(Space::Plane, options);
        Err(fault)
    }
}
