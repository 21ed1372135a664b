//! Which column means what.

use super::heading::{Heading, Purpose};
use super::names::LOOSE;
use super::record::Record;
use crate::cell::NumberStyle;
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::log::Log;

use crate::{Options, Space, TimeFormat};

#[derive(Debug)]
pub(crate) struct Schema {
    pub purpose: Purpose,
    pub space: Space,
    /// The fields whose column is only a guess, such as `name` for the id.
    guessed: Vec<Field>,

    columns: [Option<usize>; Field::ALL.len()],
    styles: [NumberStyle; Field::ALL.len()],
}

impl Schema {
    pub fn new(heading: &Heading<'_>, purpose: Purpose, options: &Options) -> Result<Self> {
        let mut schema = Self {
            purpose,
            space: heading.space(),
            guessed: Vec::new(),

            columns: [None; _],
            styles: [NumberStyle::PLAIN; _],
        };
        let fields = schema.fields(heading);
        for &field in &fields {
            schema.columns[field as usize] = heading.chosen_column(field)?;
        }
        for &field in fields.iter().filter(|&&field| heading.chosen.get(field).is_none()) {
            schema.detect(field, heading)?;
        }
        match schema.required(options).into_iter().find(|&field| !schema.has(field)) {
            Some(field) => Err(heading.missing(field)),
            None => Ok(schema),
        }
    }

    pub fn axes(&self) -> &'static [Field] {
        match self.space {
            Space::LonLat => &[Field::Lon, Field::Lat],
            space => &[Field::X, Field::Y, Field::Z][..space.axes()],
        }
    }

    /// The fields that mean something in such a table.
    fn fields(&self, heading: &Heading<'_>) -> Vec<Field> {
        use Field::*;
        let own: &[Field] = match self.purpose {
            Purpose::Tracks => &[Time, Date, Id, Cost, Demand],
            Purpose::Points => &[Id, Cost, Demand, Candidate, Barred, Forced],
            Purpose::Dig => &[Kind, Id, Strength, Weight, Skills],
            Purpose::Links => return vec![From, To, Length],
        };
        let movebank = heading.has_name("locationlong");
        let visible = (movebank || heading.chosen.names(Visible)).then_some(&Visible);
        self.axes().iter().chain(own).chain(visible).copied().collect()
    }

    fn required(&self, options: &Options) -> Vec<Field> {
        let timeless = self.has(Field::Date) || options.time_format == Some(TimeFormat::Order);
        let own: &[Field] = match self.purpose {
            Purpose::Tracks if !timeless => &[Field::Time],
            Purpose::Tracks | Purpose::Points => &[],
            Purpose::Dig if self.has(Field::Skills) => &[Field::Kind],
            Purpose::Dig => &[Field::Kind, Field::Strength, Field::Weight],
            Purpose::Links => return vec![Field::From, Field::To],
        };
        [self.axes(), own].concat()
    }

    fn detect(&mut self, field: Field, heading: &Heading<'_>) -> Result<()> {
        let (found, rank) = heading.candidates(field, &self.columns);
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

    /// Works out each column's decimal mark from the first rows.
    pub fn learn_numbers(&mut self, sample: &[Record], semicolons: bool, options: &Options) {
        use Field::*;
        let numeric = [Time, X, Y, Z, Lon, Lat, Cost, Demand, Strength, Weight, Length];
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

    pub fn describe(&self, heading: &Heading<'_>, log: &mut Log) {
        let used = Field::all().filter_map(|field| Some((field.name(), self.column(field)?)));
        log.file().columns = used.map(|(name, column)| (name, heading.title(column))).collect();
        for &field in &self.guessed {
            let harmless = matches!(field, Field::Lon | Field::Lat)
                || field == Field::Id && self.purpose == Purpose::Points;
            if let Some(column) = self.column(field).filter(|_| !harmless) {
                let title = quoted(&heading.title(column));
                log.assume(format!("took {field} from the column {title}; see --columns"));
            }
        }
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
