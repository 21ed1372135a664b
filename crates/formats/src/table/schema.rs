//! Which column means what.

use super::heading::{Heading, Purpose};
use super::identity::{IdPart, chosen_parts, false_ids, group_column};
use super::members::{label_column, range_unit};
use super::names::{CUSTOMER_WORDS, LOOSE};
use super::position::PositionCells;
use super::record::Record;
use super::unused::warn_if_it_matters;
use crate::cell::{NumberStyle, epoch_unit, is_numeric, is_time};
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::log::Log;
use crate::reading::{Reading, Side};
use crate::{Options, Space, TimeFormat, WarningKind};

/// How many unused columns are listed and judged. A wider table is a matrix.
const MOST_UNUSED: usize = 1000;

#[derive(Debug)]
pub(crate) struct Schema {
    pub purpose: Purpose,
    pub side: Side,
    pub space: Space,
    /// What a robot's range is multiplied by.
    pub(super) range_unit: f64,
    /// Set if one column holds all coordinates.
    pub(super) position: Option<PositionCells>,
    /// The coordinates that have a column of their own, and the index of the first.
    pub axes: (Vec<Field>, usize),
    /// Empty unless the id is made of parts.
    pub(super) id_parts: Vec<IdPart>,
    /// What the id should be if ids turn out to start again, as `--columns` takes it.
    pub wider_id: Option<String>,
    /// Whether the header is that of a source with rules of its own.
    pub movebank_animals: bool,
    pub danish_ais: bool,
    /// Whether the ends of links are called such as origin and destination.
    pub names_pairs: bool,
    /// The fields whose column is only a guess, such as `name` for the id.
    guessed: Vec<Field>,
    columns: [Option<usize>; Field::ALL.len()],
    styles: [NumberStyle; Field::ALL.len()],
}

impl Schema {
    /// Chooses the columns, and tells the log of them.
    pub fn new(heading: &Heading<'_>, purpose: Purpose, reading: &mut Reading<'_>) -> Result<Self> {
        let mut schema = Self {
            purpose,
            side: reading.side,
            space: heading.space(),
            range_unit: 1.0,
            position: None,
            axes: (Vec::new(), 0),
            id_parts: Vec::new(),
            wider_id: None,
            movebank_animals: false,
            danish_ais: heading.has_name("typeofmobile") && heading.has_name("mmsi"),
            names_pairs: false,
            guessed: Vec::new(),
            columns: [None; _],
            styles: [NumberStyle::PLAIN; _],
        };
        if purpose != Purpose::Links {
            schema.id_parts = chosen_parts(heading, reading).unwrap_or_default();
            schema.find_position(heading, reading)?;
        }
        let fields = schema.fields(heading, reading);
        for &field in &fields {
            schema.columns[field as usize] = heading.chosen_column(field)?;
        }
        // Values change what is best, so they are taken only on request.
        let is_open =
            |&&field: &&Field| heading.chosen.get(field).is_none() && field != Field::Value;
        for &field in fields.iter().filter(is_open) {
            schema.detect(field, heading, reading)?;
        }
        let required = schema.required(reading.options);
        if let Some(field) = required.into_iter().find(|&field| !schema.has(field)) {
            return Err(heading.missing(field));
        }
        let name = |field| heading.names.get(schema.column(field)?);
        (schema.movebank_animals, schema.names_pairs) = (
            name(Field::Id).is_some_and(|id| id.is("individuallocalidentifier")),
            name(Field::From).is_some_and(|from| {
                from.is_label_of("origin orig input incident demand")
                    || from.is_label_of(CUSTOMER_WORDS)
            }) || name(Field::Length).is_some_and(|length| {
                length.rank(Field::Length) == Some(LOOSE) && heading.has_name("fromid")
            }),
        );
        if let Some(column) = schema.column(Field::Range) {
            schema.range_unit = range_unit(&heading.title(column), schema.space);
        }
        schema.describe(heading, &mut reading.log);
        schema.review_unused(heading, reading);
        Ok(schema)
    }

    fn find_position(&mut self, heading: &Heading<'_>, reading: &mut Reading<'_>) -> Result<()> {
        use Field::*;
        let altitude = heading.chosen.names(Z).then_some(Z);
        if reading.joined {
            self.space = Space::Line;
        } else if let Some(column) = heading.chosen_column(Position)?.or(heading.position_column())
        {
            let cells = PositionCells::learn(heading, column, &mut reading.log);
            let raised = cells.space == Space::Plane && altitude.is_some();
            self.space = if raised { Space::Volume } else { cells.space };
            self.columns[Position as usize] = Some(column);
            (self.position, self.axes) = (Some(cells), (Vec::from_iter(altitude), 2));
        } else if self.space == Space::LonLat {
            self.axes.0 = [Lon, Lat].into_iter().chain(altitude).collect();
        } else {
            self.axes.0 = [X, Y, Z][..self.space.axes()].into();
        }
        Ok(())
    }

    /// The fields that mean something in such a table.
    fn fields(&self, heading: &Heading<'_>, reading: &Reading<'_>) -> Vec<Field> {
        use Field::*;
        let own: &[Field] = match (self.purpose, reading.side) {
            (Purpose::Tracks, _) => &[Time, Date, Id, Cost, Demand, Capacity, Load],
            (Purpose::Points, Side::Customers) if reading.options.sites.is_some() => {
                &[Id, Demand, Load]
            }
            (Purpose::Points, Side::Sites) => &[Id, Cost, Capacity, Candidate, Barred, Forced],
            (Purpose::Points, _) => &[Id, Cost, Demand, Capacity, Load, Candidate, Barred, Forced],
            (Purpose::Dig, Side::Robots) => &[Kind, Id, Strength, Skills, Range],
            (Purpose::Dig, Side::Treasures) => &[Kind, Id, Weight, Skills, Value],
            (Purpose::Dig, _) => &[Kind, Id, Strength, Weight, Skills, Value, Range],
            (Purpose::Links, _) => &[From, To, Length, Demand, Cost, Capacity, Load],
        };
        let own = own.iter().filter(|&&field| reading.options.wants(field));
        if self.purpose == Purpose::Links {
            return own.copied().collect();
        }
        let own = own.filter(|&&field| field != Id || self.id_parts.is_empty());
        let movebank = heading.has_name("locationlong");
        let visible = (movebank || heading.chosen.names(Visible)).then_some(&Visible);
        self.axes.0.iter().chain(own).chain(visible).copied().collect()
    }

    fn required(&self, options: &Options) -> Vec<Field> {
        let timeless = self.has(Field::Date) || options.time_format == Some(TimeFormat::Order);
        let own: &[Field] = match self.purpose {
            Purpose::Tracks if !timeless => &[Field::Time],
            Purpose::Dig if self.side == Side::Both => &[Field::Kind],
            Purpose::Tracks | Purpose::Points | Purpose::Dig => &[],
            Purpose::Links => &[Field::From, Field::To],
        };
        [&self.axes.0, own].concat()
    }

    fn detect(
        &mut self,
        field: Field,
        heading: &Heading<'_>,
        reading: &mut Reading<'_>,
    ) -> Result<()> {
        let mut taken = self.columns.to_vec();
        // A treasure may be worth its weight.
        taken[Field::Value as usize] = None;
        if (field, self.purpose) == (Field::Id, Purpose::Tracks) {
            taken.extend(false_ids(heading, &self.time_columns(), reading).into_iter().map(Some));
        }
        let (mut found, mut rank) = heading.candidates(field, &taken);
        let is_amount =
            |cell: &str| !is_time(cell) && cell.parse().ok().and_then(epoch_unit).is_none();
        match (field, self.purpose) {
            (Field::Length, _) if rank >= LOOSE => {
                found.retain(|&column| {
                    heading.cells(column).any(|it| is_numeric(it) && is_amount(it))
                });
                found.truncate(1);
            }
            // Beside a length, a plain `cost` is another measure of the link.
            (Field::Cost, Purpose::Links) => found.retain(|&at| !heading.names[at].is("cost")),
            // In a list of one kind, `type` and its like describe the members.
            (Field::Kind, _) if self.side != Side::Both && rank > 0 => found.clear(),
            (Field::Id, Purpose::Dig)
                if !heading.has_name("id")
                    && let Some(column) = label_column(heading, self.side) =>
            {
                (found, rank) = (vec![column], 0);
            }
            (Field::Id, _)
                if reading.side != Side::Both && found.len() != 1 && !taken.contains(&Some(0)) =>
            {
                let free = heading
                    .names
                    .first()
                    .is_none_or(|name| !name.is_known() || name.rank(field).is_some());
                if free && (reading.joined || !heading.cells(0).any(is_numeric)) {
                    (found, rank) = (vec![0], LOOSE);
                }
            }
            _ => {}
        }
        let optional_id = field == Field::Id && self.purpose == Purpose::Points;
        match found[..] {
            [] => {}
            [column] => {
                self.columns[field as usize] = Some(column);
                self.guessed.extend((rank >= LOOSE).then_some(field));
            }
            _ if optional_id && rank >= LOOSE => {}
            [one, other, ..] => {
                let (one, other) = (one + 1, other + 1);
                let cause = format!("columns {one} and {other} could both be {field}");
                let remedy =
                    format!("Choose with --columns {field}={one} or --columns {field}={other}");
                return Err(heading.refuse(cause, remedy));
            }
        }
        Ok(())
    }

    fn time_columns(&self) -> Vec<usize> {
        [Field::Date, Field::Time].into_iter().filter_map(|field| self.column(field)).collect()
    }

    /// Works out each column's decimal mark from the first rows.
    pub fn learn_numbers(&mut self, sample: &[Record], semicolons: bool, options: &Options) {
        use Field::*;
        let numeric = [
            Time, X, Y, Z, Lon, Lat, Cost, Demand, Capacity, Load, Strength, Weight, Value, Range,
            Length,
        ];
        let evidence = numeric.map(|field| {
            let cells = sample.iter().map(|record| self.cell(record, field));
            NumberStyle::evidence(cells)
        });
        let table = [0, 1].map(|mark| evidence.iter().any(|column| column[mark]));
        for (field, column) in numeric.into_iter().zip(evidence) {
            self.styles[field as usize] = match field {
                Lon | Lat => NumberStyle::SMALL,
                _ => NumberStyle::choose(options.decimal, column, table, semicolons),
            };
        }
    }

    /// Reads the columns that a program wrote as it writes them, whatever the others suggest.
    pub fn keep_plain(&mut self, is_plain: impl Fn(usize) -> bool) {
        let plain =
            self.styles.iter_mut().zip(self.columns).filter(|it| it.1.is_some_and(&is_plain));
        plain.for_each(|(style, _)| *style = NumberStyle::PLAIN);
    }

    /// Takes the id from a column that is known to hold one for each row.
    pub fn set_id(&mut self, column: usize) {
        self.columns[Field::Id as usize] = Some(column);
        self.guessed.retain(|&field| field != Field::Id);
    }

    fn is_in_id(&self, column: usize) -> bool {
        self.id_parts.iter().any(|it| matches!(it, IdPart::Column(part) if *part == column))
    }

    pub fn uses(&self, column: usize) -> bool {
        self.columns.contains(&Some(column)) || self.is_in_id(column)
    }

    /// Whether all that is read from a column of numbers, or else of dates, can do without its text.
    pub fn takes_values(&self, column: usize, are_dates: bool) -> bool {
        use Field::*;
        let takes = |field| match field {
            X | Y | Z | Lon | Lat | Cost | Demand | Capacity | Load | Length => !are_dates,
            Time => are_dates || !self.has(Date),
            Date => are_dates && !self.has(Time),
            _ => false,
        };
        !self.is_in_id(column)
            && Field::all().filter(|&it| self.column(it) == Some(column)).all(takes)
    }

    fn describe(&self, heading: &Heading<'_>, log: &mut Log) {
        let used = Field::all().filter_map(|field| Some((field.name(), self.column(field)?)));
        log.file().columns = used.map(|(name, column)| (name, heading.title(column))).collect();
        let parts = self.id_parts.iter().map(|part| match part {
            IdPart::Column(column) => heading.title(*column),
            IdPart::Text(_) => "the path".into(),
        });
        let id = parts.collect::<Vec<_>>().join(" + ");
        log.file().columns.splice(..0, (!id.is_empty()).then_some(("id", id)));
        for &field in &self.guessed {
            let harmless = matches!(field, Field::Lon | Field::Lat | Field::From | Field::To)
                || field == Field::Id && self.purpose == Purpose::Points;
            if let Some(column) = self.column(field).filter(|_| !harmless) {
                let title = quoted(&heading.title(column));
                log.assume(format!("took {field} from the column {title}; see --columns"));
            }
        }
    }

    /// Lists the columns that have no meaning, and warns of those that should have one.
    fn review_unused(&mut self, heading: &Heading<'_>, reading: &mut Reading<'_>) {
        let has_content = |at: usize| {
            heading.names.get(at).is_some_and(|name| !name.is(""))
                || heading.cells(at).next().is_some()
        };
        let unused: Vec<_> = (0..heading.width.min(MOST_UNUSED))
            .filter(|&at| !self.uses(at) && has_content(at))
            .collect();
        let mut usable = self.fields(heading, reading);
        usable.extend((!reading.joined).then_some(Field::Z));
        usable.retain(|&field| !heading.chosen.omits(field) && !self.has(field));
        let log = &mut reading.log;
        log.file().unused = unused.iter().map(|&column| heading.title(column)).collect();
        for &column in &unused {
            let (title, flag_name) = (heading.title(column), heading.flag_name(column));
            warn_if_it_matters(
                (&title, &flag_name),
                heading.cells(column),
                self.purpose,
                (&usable, reading.options),
                log,
            );
        }
        let Some(id) = self.column(Field::Id).filter(|_| self.purpose == Purpose::Tracks) else {
            return;
        };
        if let Some((group, shown)) = group_column(heading, id, &self.time_columns(), &unused) {
            let wider = format!("{}+{}", heading.flag_name(group), heading.flag_name(id));
            self.wider_id = Some(wider.clone());
            if shown && heading.chosen.get(Field::Id).is_none() {
                let title = quoted(&heading.title(group));
                let message = format!(
                    "the same ids occur with several values of {title}; if those are different \
                     nodes, add --columns id={wider}"
                );
                log.note(WarningKind::UnusedColumn, message);
            }
        }
    }

    pub fn has_id(&self) -> bool {
        self.has(Field::Id) || !self.id_parts.is_empty()
    }

    /// Whether the ids may be mere labels.
    pub fn guessed_id(&self) -> bool {
        self.guessed.contains(&Field::Id)
    }

    /// The value of `--columns` that gives this schema, but with two fields exchanged.
    pub fn flag_exchanging(&self, one: Field, other: Field) -> String {
        let mut columns = self.columns;
        columns.swap(one as usize, other as usize);
        let used =
            Field::all().zip(columns).filter_map(|(field, column)| Some((field, column? + 1)));
        used.map(|(field, position)| format!("{field}={position}")).collect::<Vec<_>>().join(",")
    }

    #[inline]
    pub fn column(&self, field: Field) -> Option<usize> {
        self.columns[field as usize]
    }

    #[inline]
    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    /// The cell of `field`, which is empty if it has no column.
    #[inline]
    pub fn cell<'r>(&self, record: &'r Record, field: Field) -> &'r str {
        self.column(field).map_or("", |column| record.get(column))
    }

    #[inline]
    pub fn style(&self, field: Field) -> NumberStyle {
        self.styles[field as usize]
    }
}
