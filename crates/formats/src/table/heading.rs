//! What a header and the user's choices say about a table.

use super::kinds::kind_of;
use super::names::{LOOSE, Name};
use super::record::Record;
use crate::cell::{Written, is_missing, written_position};
use crate::columns::{Choice, Field};
use crate::error::{Result, SHOWN_NAMES, quoted, title};
use crate::reading::{Goal, Reading, Side};
use crate::{Columns, Error, ErrorKind, Space};

/// How many cells of a column are tried as positions. The first may be a unit, or faulty.
const TRIED_CELLS: usize = 5;

/// What the rows of a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Tracks,
    Points,
    Dig,
    Links,
}

/// A header, or the lack of one, and the user's choices.
pub(crate) struct Heading<'a> {
    header: Option<&'a Record>,
    pub(super) names: Vec<Name>,
    pub(super) width: usize,
    /// The first rows of data.
    pub(super) sample: &'a [Record],
    pub(super) chosen: &'a Columns,
}

impl<'a> Heading<'a> {
    pub fn new(header: Option<&'a Record>, width: usize, chosen: &'a Columns) -> Self {
        let names = header.iter().flat_map(|header| header.cells()).map(Name::new).collect();
        Self { header, names, width, sample: &[], chosen }
    }

    pub fn with_sample(self, sample: &'a [Record]) -> Self {
        Self { sample, ..self }
    }

    /// The first cells of a column, without the missing ones.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.sample.iter().map(move |row| row.get(column)).filter(|cell| !is_missing(cell))
    }

    /// The column that holds whole positions, where none holds a single coordinate.
    pub(super) fn position_column(&self) -> Option<usize> {
        let holds_positions = |&column: &usize| {
            let named = self.names[column].rank(Field::Position).is_some();
            self.cells(column).take(TRIED_CELLS).any(|cell| match written_position(cell) {
                Ok(Some((written, _))) => named || matches!(written, Written::WellKnown(_)),
                _ => false,
            })
        };
        let wanted = !self.has_axes() && !self.chosen.omits(Field::Position);
        (0..self.names.len()).take_while(|_| wanted).find(holds_positions)
    }

    pub fn has(&self, field: Field) -> bool {
        self.chosen.names(field) || self.best_rank(field).is_some()
    }

    pub(super) fn has_name(&self, spelling: &str) -> bool {
        self.names.iter().any(|name| name.is(spelling))
    }

    pub fn has_position(&self) -> bool {
        self.has_axes() || self.chosen.names(Field::Position) || self.position_column().is_some()
    }

    fn has_axes(&self) -> bool {
        self.has(Field::X) || self.has(Field::Lon) || self.has(Field::Lat)
    }

    pub fn has_links(&self) -> bool {
        let sure = |field| self.best_rank(field).is_some_and(|rank| rank <= LOOSE);
        let clear = sure(Field::From) && sure(Field::To) || self.has(Field::Length);
        self.has(Field::From) && self.has(Field::To) && clear && !self.has_axes()
            || self.chosen.names(Field::From)
    }

    pub fn purpose(&self, reading: &Reading<'_>) -> Purpose {
        let Reading { options, goal, side, .. } = reading;
        // Lists of places often say when each was created or updated.
        let clocked = self.best_rank(Field::Time).is_some_and(|rank| rank < LOOSE + 2);
        let timed = clocked
            || self.chosen.names(Field::Time)
            || self.has(Field::Date)
            || options.time_format.is_some();
        let crewed = [Field::Strength, Field::Skills].into_iter().any(|field| self.has(field));
        match goal {
            _ if matches!(side, Side::Customers | Side::Sites) => Purpose::Points,
            Goal::Tracks => Purpose::Tracks,
            Goal::Dig => Purpose::Dig,
            Goal::Any if crewed && (self.has(Field::Kind) || self.has(Field::Weight)) => {
                Purpose::Dig
            }
            Goal::Any if !timed && self.lists_treasures() => Purpose::Dig,
            Goal::Any if timed && self.has_position() => Purpose::Tracks,
            _ if self.has_links() => Purpose::Links,
            _ => Purpose::Points,
        }
    }

    /// Whether a column of kinds names treasures, and nothing else but robots.
    fn lists_treasures(&self) -> bool {
        let detected = || self.candidates(Field::Kind, &[]).0.first().copied();
        let column = self.chosen_column(Field::Kind).ok().flatten().or_else(detected);
        let mut kinds = column.into_iter().flat_map(|column| self.cells(column)).map(kind_of);
        self.has(Field::Kind)
            && kinds.clone().all(|kind| kind.is_some())
            && kinds.any(|kind| kind == Some(Side::Treasures))
    }

    /// The best rank that any name has for `field`.
    fn best_rank(&self, field: Field) -> Option<usize> {
        let ranks = self.names.iter().filter_map(|name| name.rank(field));
        ranks.min().filter(|_| !self.chosen.omits(field))
    }

    pub(super) fn space(&self) -> Space {
        let chose = |fields: [Field; 2]| fields.iter().any(|&field| self.chosen.names(field));
        let pair = |[a, b]: [Field; 2]| {
            self.best_rank(a).zip(self.best_rank(b)).map(|(a, b)| a.max(b) >= LOOSE)
        };
        let (planar, round) = ([Field::X, Field::Y], [Field::Lon, Field::Lat]);
        let on_earth = match (pair(round), pair(planar)) {
            _ if chose(planar) || chose(round) => chose(round),
            (Some(loose), Some(planar_loose)) => !loose || planar_loose,
            (found, None) => found.is_some() || !self.has(Field::X) && self.has_axes(),
            (None, Some(_)) => false,
        };
        match on_earth {
            true => Space::LonLat,
            false if self.chosen.omits(Field::Y) => Space::Line,
            false if self.chosen.names(Field::Z) || self.has_height() => Space::Volume,
            false => Space::Plane,
        }
    }

    /// `vehicle_z` goes with `vehicle_x`, but `speed_z` does not go with `x`.
    fn has_height(&self) -> bool {
        self.best_rank(Field::Z).is_some_and(|z| z < LOOSE || self.best_rank(Field::X) == Some(z))
    }

    pub(super) fn chosen_column(&self, field: Field) -> Result<Option<usize>> {
        let (found, shown) = match self.chosen.get(field) {
            None | Some(Choice::Nothing) => return Ok(None),
            Some(&Choice::Position(column)) => {
                ((column < self.width).then_some(column), (column + 1).to_string())
            }
            Some(Choice::Header(wanted)) => (self.find(wanted), quoted(wanted)),
        };
        let cause = || format!("there is no column {shown} to take {field} from");
        found.map(Some).ok_or_else(|| self.refuse(cause(), "Correct --columns".into()))
    }

    pub(super) fn find(&self, wanted: &str) -> Option<usize> {
        let exact = self.header.and_then(|header| header.cells().position(|cell| cell == wanted));
        let name = Name::new(wanted);
        exact.or_else(|| self.names.iter().position(|other| other.is_like(&name)))
    }

    /// The columns, not yet `taken`, whose names are the surest for `field`; and their rank.
    pub(super) fn candidates(&self, field: Field, taken: &[Option<usize>]) -> (Vec<usize>, usize) {
        let free =
            self.names.iter().enumerate().filter(|(column, _)| !taken.contains(&Some(*column)));
        let ranked = free.filter_map(|(column, name)| Some((column, name.rank(field)?)));
        let best = ranked.clone().map(|(_, rank)| rank).min().unwrap_or(0);
        (ranked.filter(|&(_, rank)| rank == best).map(|(column, _)| column).collect(), best)
    }

    pub(super) fn title(&self, column: usize) -> String {
        match self.header.map(|header| header.get(column)).filter(|title| !title.is_empty()) {
            Some(name) => title(name),
            None => format!("column {}", column + 1),
        }
    }

    /// What to call a column in `--columns`, so that a shell leaves it alone.
    pub(super) fn flag_name(&self, column: usize) -> String {
        let name = self.title(column).replace(' ', "_");
        let plain = name.chars().all(|letter| letter.is_alphanumeric() || "_-.".contains(letter));
        let usable = plain && name.parse::<usize>().is_err() && self.find(&name) == Some(column);
        if usable { name } else { (column + 1).to_string() }
    }

    pub(super) fn refuse(&self, cause: String, remedy: String) -> Error {
        let Some(header) = self.header else {
            let cause = format!("{cause} (there are {} columns and no header)", self.width);
            return ErrorKind::Columns.because(cause).advise(remedy).at(1);
        };
        let mut titles: Vec<_> =
            (0..header.len().min(SHOWN_NAMES)).map(|column| self.title(column)).collect();
        titles.extend((header.len() > SHOWN_NAMES).then(|| "…".into()));
        let cause = format!("{cause} (the header has {})", titles.join(", "));
        ErrorKind::Columns.because(cause).advise(remedy).at(header.line)
    }

    pub fn missing(&self, field: Field) -> Error {
        let otherwise = match field {
            Field::X => ", or lon and lat likewise; for other tables see --format",
            Field::Y => ", or use --columns y=none for nodes on a line",
            Field::Time => ", or use geoassign place for nodes that do not move",
            Field::Kind => ", or give two files, with --robots and --treasures",
            _ => "",
        };
        let remedy = format!("Name it by header or position, as in --columns {field}=2{otherwise}");
        self.refuse(format!("the column {field} is missing"), remedy)
    }
}
