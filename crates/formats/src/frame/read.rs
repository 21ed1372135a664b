//! Tells what a frame holds, and gives its rows to the reader of tables or that of matrices.

use super::view::{Form, View};
use crate::cell::{NumberStyle, Value};
use crate::columns::Field;
use crate::error::Result;
use crate::instance::outline::{Outline, is_corner, is_word};
use crate::instance::{check_cells, matrix};
use crate::reading::{Goal, Reading, Side};
use crate::table::{Heading, Purpose, Record, Schema, Separator, collect_rows, link_columns};
use crate::{Columns, ErrorKind, Format, Frame, Key, detect};

/// The columns of an array of points, by its width.
const COORDINATES: [&str; 3] = ["x=1,y=none", "x,y", "x,y,z"];

pub(crate) fn read(frame: &Frame, name: &str, reading: &mut Reading<'_>) -> Result<()> {
    reading.log.begin_file(name, Format::Table);
    reading.log.detail(if frame.is_array { "array" } else { "frame" }, "in memory");
    let view = View::new(frame, &reading.options.columns, &mut reading.log)?;
    if view.rows == 0 || view.header.len() == 1 && view.header.get(0).is_empty() {
        return Err(ErrorKind::Empty.because("there are no rows of data"));
    }
    let (mut chosen, sample) = (reading.columns_among(view.header.cells()), view.sample());
    // A stated format is that of the distances, not of the lists beside them.
    let format = match reading.options.format.filter(|_| !reading.joined) {
        Some(format) => format,
        None if reading.side != Side::Both || matches!(reading.goal, Goal::Tracks | Goal::Dig) => {
            Format::Table
        }
        None if frame.is_array && chosen == Columns::default() => format_of_array(&view),
        None => {
            let heading =
                Heading::new(Some(&view.header), view.header.len(), &chosen).with_sample(&sample);
            let matrix = || outline(&view, false).0.format(sample.len() == view.rows);
            detect::by_heading(&heading, &chosen, || {
                frame.geometry.is_none().then(matrix).flatten()
            })
        }
    };
    reading.goal.check(format)?;
    reading.log.file().format = format;
    match format {
        Format::Matrix | Format::CostMatrix => return read_matrix(&view, reading),
        Format::Edges | Format::Pairs => {
            let heading = Heading::new(Some(&view.header), view.index, &chosen);
            chosen = link_columns(&heading)?.unwrap_or(chosen);
        }
        Format::Table if frame.is_array => {
            let is_placed = [Field::X, Field::Lon].iter().any(|&it| chosen.names(it));
            let is_list = reading.goal != Goal::Tracks && !reading.joined;
            let axes = view.index.checked_sub(1).and_then(|at| COORDINATES.get(at));
            if let Some(axes) = axes.filter(|_| is_list && !is_placed) {
                chosen = chosen.or(axes.parse()?);
            }
        }
        Format::Table => {}
        _ => {
            let cause = format!("the format {format} is one of files");
            return Err(ErrorKind::Usage.because(cause).advise("Leave out --format"));
        }
    }
    read_table(&view, &sample, &chosen, reading)
}

/// A square that could be points is a matrix only if it is symmetric.
fn format_of_array(view: &View<'_>) -> Format {
    let (width, cell) = (view.index, |row, column| view.column(column).value(row));
    let is_square = width > 1
        && width == view.rows
        && (0..width).all(|at| cell(at, at) == Some(Value::Number(0.0)));
    let is_symmetric = || (0..width).all(|row| (0..row).all(|at| cell(row, at) == cell(at, row)));
    match width > COORDINATES.len() {
        wide if is_square && (wide || is_symmetric()) => Format::Matrix,
        true => Format::CostMatrix,
        false => Format::Table,
    }
}

fn read_table(
    view: &View<'_>,
    sample: &[Record],
    chosen: &Columns,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let heading = Heading::new(Some(&view.header), view.header.len(), chosen).with_sample(sample);
    let is_links = reading.log.file().format != Format::Table;
    let purpose = if is_links { Purpose::Links } else { heading.purpose(reading) };
    let mut schema = Schema::new(&heading, purpose, reading)?;
    schema.learn_numbers(sample, false, reading.options);
    schema.keep_plain(|column| !view.column(column).is_text());
    if matches!(purpose, Purpose::Points | Purpose::Dig) {
        name_by_index(view, &mut schema, reading);
    }
    reading.log.file().keys = view.keys(&schema);
    let (forms, mut rows) = (view.forms(&schema), 0..view.rows);
    collect_rows(&schema, reading, |record, log| {
        for row in rows.by_ref() {
            view.fill(row, &forms, record);
            match view.check(row) {
                Ok(()) => return Ok(true),
                fault => log.row(record.line, fault)?,
            }
        }
        Ok(false)
    })
}

/// Takes the index as the id where a file's rows would be numbered.
fn name_by_index(view: &View<'_>, schema: &mut Schema, reading: &mut Reading<'_>) {
    let label = schema
        .column(Field::Id)
        .filter(|_| schema.guessed_id() && schema.purpose == Purpose::Points);
    let is_unnamed = label.map_or(!schema.has_id(), |column| !view.tells_rows_apart(column));
    if !is_unnamed || !view.tells_rows_apart(view.index) {
        return;
    }
    let log = &mut reading.log;
    if label.is_some() {
        log.assume("names are missing or repeated, so the index names the rows");
        log.file().columns.retain(|(field, _)| *field != Field::Id.name());
    }
    schema.set_id(view.index);
    // Mere numbers of rows are no ids to join a list by.
    let title = view.header.get(view.index);
    if !title.is_empty() || view.column(view.index).is_text() {
        log.file().unused.retain(|unused| unused != title);
        log.file().columns.insert(0, (Field::Id.name(), "the index".into()));
    }
}

/// The frame as a matrix, and the column that labels its rows. Unless `is_labelled`, an index that only
/// numbers the rows does not, under columns with names.
fn outline(view: &View<'_>, is_labelled: bool) -> (Outline, Option<usize>) {
    let (first, corner) = (view.header.get(0), view.header.get(view.index));
    let is_own = !corner.is_empty() || view.column(view.index).is_text() || !is_word(first);
    let margin = match view.index > 0 && (view.column(0).is_text() || is_corner(first)) {
        true => Some(0),
        false => (is_own || is_labelled).then_some(view.index),
    };
    let cells = cells(view, margin, Form::Text);
    let header = Record::from_cells(1, cells.iter().map(|&(column, _)| view.header.get(column)));
    let (separator, rows) = (Separator::Byte(b','), view.sample_of(&cells));
    (
        Outline {
            separator,
            header: Some(header),
            rows,
            margin: margin.iter().len(),
            is_frame: true,
        },
        margin,
    )
}

fn cells(view: &View<'_>, margin: Option<usize>, form: Form) -> Vec<(usize, Form)> {
    let others =
        (0..view.index).filter(|&column| Some(column) != margin).map(|column| (column, form));
    margin.map(|column| (column, Form::Text)).into_iter().chain(others).collect()
}

fn read_matrix(view: &View<'_>, reading: &mut Reading<'_>) -> Result<()> {
    check_cells(view.rows, view.index.saturating_sub(1))?;
    let (outline, margin) = outline(view, reading.log.file().format == Format::CostMatrix);
    let (cells, mut rows) = (cells(view, margin, Form::Value), 0..view.rows);
    let next =
        |record: &mut Record| Ok(rows.next().map(|row| view.fill(row, &cells, record)).is_some());
    matrix::collect(&outline, NumberStyle::PLAIN, next, reading)?;
    let file = reading.log.file();
    file.keys.ids = margin.map(|column| view.key(column)).into_iter().chain([Key::Names]).collect();
    if file.details.contains(&("sites", "rows".into())) {
        file.keys.ids.reverse();
    }
    Ok(())
}
