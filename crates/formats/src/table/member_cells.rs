//! Turns the cells of a row into a robot or a treasure.

use super::kinds::kind_of;
use super::record::Record;
use super::schema::Schema;
use crate::cell::{Decimal, is_missing, keyword, non_negative};
use crate::collect::MemberRow;
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::log::Log;
use crate::reading::Side;
use crate::{Coordinates, ErrorKind, Options};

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
