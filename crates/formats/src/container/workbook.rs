//! Turns a sheet of an xlsx workbook into a table, with a line for each row.

use std::io::{Read, Seek};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::error::{Result, listed, quoted};
use crate::reading::{Reading, Side};
use crate::table::{Heading, Layout, Name};
use crate::table::{ROBOT_WORDS, TREASURE_WORDS};
use crate::text::{Text, damaged};
use crate::{Error, ErrorKind, Source, limits};

/// A sheet has no more rows than this.
const MOST_ROWS: u64 = 1 << 20;

pub(super) struct Sheet {
    pub text: String,
    name: String,
    /// The other sheets, unless this one was asked for.
    others: Vec<String>,
}

impl Sheet {
    pub fn describe(&self, reading: &mut Reading<'_>) {
        let (log, name) = (&mut reading.log, quoted(&self.name));
        log.file().details.retain(|(label, _)| *label != "separator");
        log.detail("sheet", &name);
        if !self.others.is_empty() {
            log.assume(format!("read the sheet {name}, not {}; see --sheet", listed(&self.others)));
        }
    }
}

/// The sheet that `--sheet` names, or that is called as the customers or sites being read; or else
/// the first with positions or links; or else the first with anything.
pub(super) fn sheet(
    mut archive: ZipArchive<impl Read + Seek>,
    source: &Source,
    reading: &Reading<'_>,
) -> Result<Sheet> {
    check_growth(&mut archive, source)?;
    let mut book = Xlsx::new(archive.into_inner()).map_err(broken)?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let all: Vec<_> = sheets.clone().map(|sheet| sheet.name.clone()).collect();
    let visible = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible);
    let mut names: Vec<_> = visible.map(|sheet| sheet.name.clone()).collect();
    let called = |wanted: &str| {
        let like = || all.iter().find(|name| Name::new(name).is_like(&Name::new(wanted)));
        all.iter().find(|name| *name == wanted).or_else(like)
    };
    let own = match reading.side {
        Side::Customers => called("customers"),
        Side::Sites => called("sites"),
        Side::Robots => ROBOT_WORDS.split(' ').find_map(|word| called(&format!("{word}s"))),
        Side::Treasures => TREASURE_WORDS.split(' ').find_map(|word| called(&format!("{word}s"))),
        Side::Both => None,
    };
    let asked = reading.options.sheet.as_deref().filter(|_| own.is_none()).map(|wanted| {
        let cause = format!("there is no sheet {}", quoted(wanted));
        let remedy = format!("Name one of {} with --sheet", listed(&all));
        called(wanted).ok_or_else(|| ErrorKind::Format.because(cause).advise(remedy))
    });
    if let Some(name) = own.or(asked.transpose()?) {
        let text = text_of(&mut book, name, source)?;
        return Ok(Sheet { text, name: name.clone(), others: Vec::new() });
    }
    let mut best = None;
    for name in names.clone() {
        let text = text_of(&mut book, &name, source)?;
        let layout = Layout::detect(Text::start_of(&text), &reading.options.columns);
        let heading = Heading::new(layout.header.as_ref(), layout.width, &reading.options.columns)
            .with_sample(&layout.sample);
        if text.is_empty() {
            names.retain(|other| *other != name);
        } else if layout.width > 1 && (heading.has_position() || heading.has_links()) {
            best = Some((name, text));
            break;
        } else {
            best.get_or_insert((name, text));
        }
    }
    let (name, text) = best.ok_or_else(|| ErrorKind::Empty.because("every sheet is empty"))?;
    names.retain(|other| *other != name);
    Ok(Sheet { text, name, others: names })
}

/// Unpacks every part once, since the parser sets no limit of its own.
fn check_growth(archive: &mut ZipArchive<impl Read + Seek>, source: &Source) -> Result<()> {
    let mut chunk = vec![0; 1 << 16];
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(broken)?;
        while let read @ 1.. = part.read(&mut chunk).map_err(broken)? {
            source.count_unpacked(read)?;
        }
    }
    Ok(())
}

/// Cell by cell, since a stray cell in a far corner would make a whole grid enormous.
fn text_of(book: &mut Xlsx<impl Read + Seek>, name: &str, source: &Source) -> Result<String> {
    let mut cells = book.worksheet_cells_reader(name).map_err(broken)?;
    // Each row that has anything, with the column of its last cell.
    let (mut rows, mut bytes) = (Vec::<(u32, u32, String)>::new(), 0);
    let mut grow = |more: usize| {
        bytes += more;
        limits::check(bytes, limits::JSON_BYTES, "bytes in a sheet")?;
        source.count_unpacked(more)
    };
    while let Some(cell) = cells.next_cell().map_err(broken)? {
        let ((row, column), Some(value)) = (cell.get_position(), shown(cell.get_value())) else {
            continue;
        };
        limits::check(row, MOST_ROWS, "rows in a sheet")?;
        limits::check(column, limits::ROW_CELLS, "cells in a row")?;
        match rows.last() {
            Some(last) if (row, column) <= (last.0, last.1) => {
                return Err(broken("its cells are out of order"));
            }
            Some(last) if row == last.0 => {}
            _ => rows.push((row, 0, String::new())),
        }
        let (_, last, line) = rows.last_mut().expect("a row");
        let skipped = (column - std::mem::replace(last, column)) as usize;
        grow(skipped + value.len())?;
        line.extend([&"\t".repeat(skipped), &*value]);
    }
    let width = rows.iter().map(|row| row.1).max().unwrap_or(0);
    let (mut text, mut at) = (String::new(), 0);
    for (row, last, line) in rows {
        let (ends, padding) = (row - std::mem::replace(&mut at, row), (width - last) as usize);
        grow(padding)?;
        text.extend(["\n".repeat(ends as usize), line, "\t".repeat(padding)]);
    }
    Ok(text)
}

fn shown(value: &DataRef<'_>) -> Option<String> {
    let text = |text: &str| {
        let plain = text.trim().replace(char::is_control, " ").replace('"', "\"\"");
        (!plain.is_empty()).then(|| format!("\"{plain}\""))
    };
    match value {
        DataRef::Empty => None,
        DataRef::Int(number) => Some(number.to_string()),
        DataRef::Float(number) => Some(number.to_string()),
        DataRef::Bool(answer) => Some(answer.to_string()),
        DataRef::SharedString(shared) => text(shared),
        DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => text(own),
        DataRef::Error(error) => text(&error.to_string()),
        DataRef::DateTime(time) => Some(shown_time(time)),
    }
}

/// A date, a time of day, or the seconds of a duration.
fn shown_time(time: &calamine::ExcelDateTime) -> String {
    /// The day after the year 9999.
    const END_OF_CALENDAR: f64 = 2_958_466.0;
    let days = time.as_f64();
    if time.is_duration() || !(0.0..END_OF_CALENDAR).contains(&days) {
        return ((days * 86_400_000.0).round() / 1000.0).to_string();
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let fraction = if milli > 0 { format!(".{milli:03}") } else { String::new() };
    let clock = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    if days < 1.0 { clock } else { format!("{year:04}-{month:02}-{day:02} {clock}") }
}

fn broken(error: impl std::fmt::Display) -> Error {
    damaged("workbook's", error)
}
