//! Turns the cells of a row into a robot or a treasure.

use super::heading::Heading;
use super::names::Name;
use super::record::Record;
use super::schema::Schema;
use crate::cell::{Decimal, is_missing, keyword, non_negative};
use crate::collect::MemberRow;
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::log::Log;
use crate::reading::Side;
use crate::{Coordinates, ErrorKind, Options, Space};

/// What people call the two kinds. A plural counts too.
pub(crate) const ROBOT_WORDS: &str = "robot agent vehicle";
pub(crate) const TREASURE_WORDS: &str = "treasure job task";

/// Whether a cell names a robot or a treasure, if either.
pub(super) fn kind_of(cell: &str) -> Option<Side> {
    let word = keyword(cell);
    let word = word.trim_end_matches('.');
    let is_any =
        |words: &str| words.split(' ').any(|it| it == word.strip_suffix('s').unwrap_or(word));
    let kinds = [(ROBOT_WORDS, Side::Robots), (TREASURE_WORDS, Side::Treasures)];
    kinds.into_iter().find(|(words, _)| is_any(words)).map(|(_, kind)| kind)
}

/// In a list of one kind, the column that is named after it, such as `job` or `vehicle_id`.
pub(super) fn label_column(heading: &Heading<'_>, side: Side) -> Option<usize> {
    let words = match side {
        Side::Robots => ROBOT_WORDS,
        Side::Treasures => TREASURE_WORDS,
        _ => return None,
    };
    // A plural, such as `tasks`, is rather a count.
    let is_label = |name: &Name| {
        words.split(' ').any(|word| ["", "id"].iter().any(|end| name.is(&format!("{word}{end}"))))
    };
    let labels = heading.names.iter().enumerate().filter(|(_, name)| is_label(name));
    labels.min_by_key(|(_, name)| !name.has_any("id")).map(|(column, _)| column)
}

/// The metres in a unit of the column of ranges with this title. Other coordinates have no unit.
pub(super) fn range_unit(title: &str, space: Space) -> f64 {
    let title = keyword(title);
    let unit = title.split(|letter: char| !letter.is_alphabetic()).find_map(|word| {
        match word.strip_prefix("range").unwrap_or(word) {
            "km" | "kilometres" | "kilometers" => Some(1000.0),
            "mi" | "miles" => Some(1609.344),
            _ => None,
        }
    });
    unit.filter(|_| space == Space::LonLat).unwrap_or(1.0)
}

pub(super) struct MemberCells<'a> {
    pub schema: &'a Schema,
    pub options: &'a Options,
    pub record: &'a Record,
}

impl<'a> MemberCells<'a> {
    pub fn read(&self, id: String, position: Coordinates, log: &mut Log) -> Result<MemberRow<'a>> {
        let is_robot = self.kind()? == Side::Robots;
        let (field, other) = match is_robot {
            true => (Field::Strength, Field::Weight),
            false => (Field::Weight, Field::Strength),
        };
        if !self.schema.has(field) && !is_missing(self.cell(other)) {
            log.assume(format!(
                "there is no column {field}, so each is 1; if the column of {other} holds both, \
                 add --columns strength=NAME,weight=NAME"
            ));
        }
        let amount = self.decimal(field)?.unwrap_or(Decimal::ONE);
        let (value, range) = match is_robot {
            true => (None, self.range(log)?),
            false => (self.value(log)?, None),
        };
        Ok(MemberRow {
            is_robot,
            id,
            position,
            amount,
            value,
            range,
            skills: self.cell(Field::Skills),
        })
    }

    fn cell(&self, field: Field) -> &'a str {
        self.schema.cell(self.record, field)
    }

    fn kind(&self) -> Result<Side> {
        let cell = self.cell(Field::Kind);
        match (self.schema.side, kind_of(cell)) {
            (Side::Both, Some(kind)) => Ok(kind),
            (Side::Both, None) => {
                let cause = format!("kind {} is neither robot nor treasure", quoted(cell));
                let remedy = "Write robot, agent or vehicle, and treasure, job or task; or give \
                              two files, with --robots and --treasures";
                Err(ErrorKind::Row.because(cause).advise(remedy))
            }
            (side, Some(kind)) if kind != side => {
                let flag = if side == Side::Robots { "--robots" } else { "--treasures" };
                let cause = format!("kind {} does not belong in the file of {flag}", quoted(cell));
                Err(ErrorKind::Row
                    .because(cause)
                    .advise("Name a file of both kinds without a flag"))
            }
            (side, _) => Ok(side),
        }
    }

    /// `None` if there is no such column.
    fn decimal(&self, field: Field) -> Result<Option<Decimal>> {
        let parse = || Decimal::parse(self.cell(field), self.schema.style(field));
        self.schema.has(field).then(parse).transpose().map_err(|error| error.about(field))
    }

    fn value(&self, log: &mut Log) -> Result<Option<Decimal>> {
        if self.options.columns.names(Field::Value) && !self.schema.has(Field::Value) {
            log.assume("there is no column of values, so each treasure is worth 1");
        }
        self.decimal(Field::Value)
    }

    fn range(&self, log: &mut Log) -> Result<Option<f64>> {
        let cell = self.cell(Field::Range);
        if !self.options.ranges || matches!(&*keyword(cell), "inf" | "infinity" | "∞") {
            return Ok(None);
        } else if !self.schema.has(Field::Range) {
            let remedy = "Name it with --columns range=NAME, or give --range a number";
            return Err(ErrorKind::Columns
                .because("the robots have no column range")
                .advise(remedy));
        } else if is_missing(cell) {
            log.assume("a robot without a range reaches every treasure");
            return Ok(None);
        }
        let range = self.schema.style(Field::Range).parse(cell).and_then(non_negative);
        let range = range.map_err(|error| error.about(Field::Range))?;
        Ok(Some((range * self.schema.range_unit).min(geom::MAX_MAGNITUDE)))
    }
}
