//! Tells the rows of data from whatever else is in a file.

use super::layout::Layout;
use super::record::{Record, Separator};
use super::schema::Schema;
use crate::cell::is_numeric;
use crate::columns::Field;
use crate::error::Result;
use crate::log::{Log, counted};
use crate::text::Text;
use crate::{Error, ErrorKind, WarningKind};

pub(super) struct Body<'a> {
    layout: &'a Layout,
    /// Cells from this one on must be empty.
    named: usize,
    /// The lengths that a row may have.
    shortest: usize,
    longest: usize,
    /// Whether the first column holds text, which may start with `#`.
    starts_with_text: bool,
}

impl<'a> Body<'a> {
    pub fn new(layout: &'a Layout, schema: &Schema) -> Self {
        let header = layout.header.as_ref();
        let header = header.filter(|header| !header.hashed || header.len() == layout.width);
        let named = header.map_or(layout.width, Record::len);
        let mut shortest = header.map_or(layout.width, Record::filled_len);
        // A robot's row, typed by hand, ends before the weight.
        let optional = [Field::Weight, Field::Skills, Field::Value, Field::Range];
        let optional = optional.map(|field| schema.column(field));
        while shortest > 0 && optional.contains(&Some(shortest - 1)) {
            shortest -= 1;
        }
        let textual = [Field::Id, Field::From].map(|field| schema.column(field)).contains(&Some(0))
            || Field::all().all(|field| schema.column(field) != Some(0));
        let starts_with_text = textual && !layout.separator.is_spaces();
        Self { layout, named, shortest, longest: named.max(layout.width), starts_with_text }
    }

    #[inline]
    pub fn next(&self, text: &mut Text<'_>, record: &mut Record, log: &mut Log) -> Result<bool> {
        while record.read(text, self.layout.separator)? {
            if record.line <= self.layout.last_title_line || self.is_header(record) {
                continue;
            }
            let fits = self.fits(record);
            if record.hashed && !(fits && self.starts_with_hashed_text(record)) {
                if fits && record.cells().skip(1).filter(|cell| is_numeric(cell)).count() > 1 {
                    log.skip(WarningKind::NotData, record.line);
                    log.row(record.line, Ok(()))?;
                }
            } else if fits {
                return Ok(true);
            } else {
                log.row(record.line, Err(self.misfit(record)))?;
            }
        }
        Ok(false)
    }

    pub fn separator(&self) -> Separator {
        self.layout.separator
    }

    pub fn first_line(&self) -> u64 {
        self.layout.last_title_line + 1
    }

    /// Whether a row below the title is one of data without any doubt.
    #[inline]
    pub fn is_plain(&self, record: &Record) -> bool {
        !record.hashed && self.fits(record) && !self.is_header(record)
    }

    #[inline]
    fn fits(&self, record: &Record) -> bool {
        (self.shortest..=self.longest).contains(&record.len())
            && (record.len() <= self.named || record.filled_len() <= self.named)
    }

    /// Files that were joined repeat it.
    #[inline]
    fn is_header(&self, record: &Record) -> bool {
        let header = self.layout.header.as_ref();
        header.is_some_and(|header| {
            header.get(0) == record.get(0) && header.cells().eq(record.cells())
        })
    }

    fn starts_with_hashed_text(&self, record: &Record) -> bool {
        self.starts_with_text && record.get(0).len() > 1 && !record.get(0).starts_with("# ")
    }

    #[cold]
    fn misfit(&self, record: &Record) -> Error {
        let cause = format!("the row has {}, not {}", counted(record.len(), "cell"), self.named);
        let error = ErrorKind::Row.because(cause);
        let whole = |cell: &str| cell.parse::<i64>().is_ok();
        let split_number =
            record.cells().zip(record.cells().skip(1)).any(|(a, b)| whole(a) && whole(b));
        if self.layout.separator == Separator::Byte(b',')
            && record.len() > self.named
            && split_number
            && !record.cells().any(|cell| cell.contains('.') && is_numeric(cell))
        {
            return error.advise(
                "If numbers have decimal commas, quote them or separate cells with semicolons; \
                 otherwise fix the row, or use --skip-bad-rows",
            );
        }
        error
    }
}
