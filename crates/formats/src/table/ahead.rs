//! Reads the fixes of a long table ahead, on other threads.
//!
//! Those threads keep only the rows that fill one line and leave no trace but their fix. Any other
//! is read again in its turn, so the result is that of reading row by row.

use rayon::prelude::*;

use super::body::Body;
use super::record::Record;
use super::rows::Rows;
use crate::Format;
use crate::cell::TimeReader;
use crate::collect::{FixRow, Queue, TrackSet};
use crate::error::Result;
use crate::log::Log;
use crate::text::{Lines, Text};

/// A table of fewer lines is not worth other threads.
const LINES_ALONE: u64 = 5000;

/// So many parts of about so many bytes are read at a time. They stay in the processor's cache.
const PARTS: usize = 4;
const PART_BYTES: usize = 1 << 16;

/// The fixes of some lines.
#[derive(Default)]
struct Part {
    /// Each with its first coordinate as it is written, and the end of its id in `ids`.
    fixes: Vec<(FixRow, f64, usize)>,
    ids: String,
}

/// Takes the fixes of all rows.
pub(super) fn read(
    text: &mut Text<'_>,
    body: &Body<'_>,
    rows: &mut Rows<'_>,
    queue: &mut Queue<'_>,
    log: &mut Log,
) -> Result<()> {
    let (fresh, alone) = (rows.fresh(), body.first_line() + LINES_ALONE);
    let mut turn = Turn { text, body, rows, queue, log, record: Record::default(), has_more: true };
    while turn.has_more && (turn.text.line() < alone || rayon::current_num_threads() == 1) {
        turn.take_row()?;
    }
    let (mut parts, mut seen) = (Vec::new(), Lines::default());
    while turn.has_more {
        let mut lines = Vec::new();
        for _ in 0..PARTS {
            seen = turn.text.peek_after(&seen, PART_BYTES)?;
            lines.push((seen.first, std::mem::take(&mut seen.text)));
        }
        let (times, mut next) = (turn.queue.tracks.times.clone(), Vec::new());
        let last = lines[0].0;
        let read =
            |(first, text): &(u64, String)| Part::read(text, *first, body, fresh.fresh(), &times);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| next = lines.par_iter().map(read).collect());
            parts.iter().try_for_each(|part| turn.take_part(part))?;
            turn.take_rows_before(last)
        })?;
        if lines.iter().all(|(_, text)| text.is_empty()) {
            turn.take_row()?;
        }
        parts = next;
    }
    Ok(())
}

impl Part {
    fn read(
        lines: &str,
        first_line: u64,
        body: &Body<'_>,
        mut rows: Rows<'_>,
        times: &TimeReader,
    ) -> Self {
        let (mut text, mut record, mut part) =
            (Text::of(lines), Record::default(), Self::default());
        let (mut tracks, mut log) =
            (TrackSet::new(rows.schema.space, rows.options), Log::new(false));
        log.begin_file("", Format::Table);
        tracks.times = times.clone();
        while record.read(&mut text, body.separator()) == Ok(true) {
            if text.line() != record.line + 1 || !body.is_plain(&record) {
                continue;
            }
            (record.line, rows.sum) = (record.line + first_line - 1, 0.0);
            let fix = rows.read_fix(&record, &mut tracks, &mut log);
            if log.forget_counts()
                | !tracks.times.knows_as_much_as(times)
                | rows.dates.has_noted_a_date()
            {
                tracks.times = times.clone();
            } else if let Ok(Some((id, fix))) = fix
                && fix.stamp.is_none_or(|stamp| stamp.if_month_first.is_none())
            {
                part.ids.push_str(&id);
                part.fixes.push((fix, rows.sum, part.ids.len()));
            }
        }
        part
    }
}

/// Takes rows in their order.
struct Turn<'t, 'text, 'rows, 'tracks> {
    text: &'t mut Text<'text>,
    body: &'t Body<'t>,
    rows: &'t mut Rows<'rows>,
    queue: &'t mut Queue<'tracks>,
    log: &'t mut Log,
    record: Record,
    has_more: bool,
}

impl Turn<'_, '_, '_, '_> {
    fn take_row(&mut self) -> Result<()> {
        self.has_more = self.body.next(self.text, &mut self.record, self.log)?;
        if !self.has_more {
            return Ok(());
        }
        let outcome = self.rows.fix(&self.record, self.queue, self.log);
        self.log.row(self.record.line, outcome)
    }

    #[inline]
    fn take_rows_before(&mut self, line: u64) -> Result<()> {
        while self.has_more && self.text.line() < line {
            self.take_row()?;
        }
        Ok(())
    }

    fn take_part(&mut self, part: &Part) -> Result<()> {
        let mut start = 0;
        for &(fix, first_coordinate, end) in &part.fixes {
            let id = &part.ids[std::mem::replace(&mut start, end)..end];
            self.take_rows_before(fix.line)?;
            if self.text.line() == fix.line && !self.rows.may_be_total(first_coordinate) {
                self.text.next_line()?;
                self.rows.sum += first_coordinate;
                let outcome = self.queue.push(id, fix, self.log);
                self.log.row(fix.line, outcome)?;
            }
        }
        Ok(())
    }
}
