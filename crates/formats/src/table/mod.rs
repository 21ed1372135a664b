//! Tables as people save them.

mod ahead;
mod body;
mod dates;
mod guess;
mod heading;
mod identity;
mod kinds;
mod layout;
mod member_cells;
mod members;
mod names;
mod position;
mod record;
mod rows;
mod schema;
mod unused;

pub(crate) use heading::{Heading, Purpose};
pub(crate) use kinds::{ROBOT_WORDS, TREASURE_WORDS};
pub(crate) use layout::{Layout, SAMPLE_ROWS, first_records};
pub(crate) use names::{CUSTOMER_WORDS, LOOSE, Name, SITE_WORDS};
pub(crate) use record::{Record, Separator};
pub(crate) use rows::{Rows, collect_rows};
pub(crate) use schema::Schema;
pub(crate) use unused::{warn_if_it_matters, why_unread};

use self::body::Body;
use self::guess::Guess;
use crate::cell::is_numeric;
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::reading::{Goal, Reading};
use crate::text::Text;
use crate::{Columns, Error, ErrorKind, Format};

/// Enough cells, with a space after each, to fill what a message quotes of a row.
const SHOWN_CELLS: usize = 30;

/// Reads tracks, points or a dig; or, if the format says so, links.
pub(crate) fn read(
    text: &mut Text<'_>,
    layout: &Layout,
    chosen: &Columns,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let options = reading.options;
    let links = matches!(reading.log.file().format, Format::Edges | Format::Pairs);
    let assumed = assumed_columns(layout, chosen, links, reading)?;
    let chosen = assumed.as_ref().unwrap_or(chosen);
    let heading =
        Heading::new(layout.header.as_ref(), layout.width, chosen).with_sample(&layout.sample);
    let purpose = if links { Purpose::Links } else { heading.purpose(reading) };
    let mut schema = Schema::new(&heading, purpose, reading)?;
    schema.learn_numbers(&layout.sample, layout.separator == Separator::Byte(b';'), options);
    reading.log.detail("separator", layout.separator.name());
    let header = layout.header.as_ref().map(|header| format!("line {}", header.line));
    reading.log.detail("header", header.as_deref().unwrap_or("none"));
    if layout.full_title {
        let line = layout.last_title_line;
        reading
            .log
            .assume(format!("took line {line} as the header, and passed over the rows above it"));
    }
    let body = Body::new(layout, &schema);
    if purpose == Purpose::Tracks {
        return rows::collect_fixes(&schema, reading, |rows, queue, log| {
            ahead::read(text, &body, rows, queue, log)
        });
    }
    collect_rows(&schema, reading, |record, log| body.next(text, record, log))
}

/// The columns of a table that names none, where there is only one sensible reading.
fn assumed_columns(
    layout: &Layout,
    chosen: &Columns,
    links: bool,
    reading: &mut Reading<'_>,
) -> Result<Option<Columns>> {
    let heading = Heading::new(layout.header.as_ref(), layout.width, chosen);
    let mut cells = layout.sample.iter().flat_map(Record::cells);
    if links && let Some(columns) = link_columns(&heading)? {
        Ok(Some(columns))
    } else if layout.header.is_some() || *chosen != Columns::default() {
        Ok(None)
    } else if layout.width == 2
        && matches!(reading.goal, Goal::Snapshot | Goal::Any)
        && cells.clone().all(is_numeric)
        && cells.any(|cell| cell.parse().ok().is_none_or(|number: f64| number.fract() != 0.0))
    {
        reading.log.assume("there is no header, so the two columns are x and y; see --columns");
        Ok(Some("x,y".parse()?))
    } else {
        Err(no_header(layout, reading.goal))
    }
}

/// The columns of links, in their usual order, if the heading names no ends.
pub(crate) fn link_columns(heading: &Heading<'_>) -> Result<Option<Columns>> {
    let weighted = heading.width > 2 && !heading.chosen.omits(Field::Length);
    let usual = if weighted { "from,to,length" } else { "from,to" }.parse()?;
    Ok((!heading.has(Field::From)).then(|| heading.chosen.or(usual)))
}

fn no_header(layout: &Layout, goal: Goal) -> Error {
    let Some(first) = layout.sample.first() else {
        return ErrorKind::Empty.because("there are no rows of data").at(1);
    };
    let row = quoted(&first.cells().take(SHOWN_CELLS).collect::<Vec<_>>().join(" "));
    let cause = format!("no header names the columns; the first row is {row}");
    let mut remedy = match guess::likely_columns(&layout.sample, layout.width, goal) {
        Some(Guess { flag, order_known: true }) => {
            format!("Name them by position: try `--columns {flag}`")
        }
        Some(Guess { flag, .. }) => {
            format!("Name them by position, as in --columns {flag}, or with lat and lon exchanged")
        }
        None => "Name them by position, as in --columns id=1,x=2,y=3".into(),
    };
    if matches!(goal, Goal::Snapshot | Goal::Any) {
        remedy += "; or use --format edges, matrix or cost-matrix";
    }
    ErrorKind::Columns.because(cause).advise(remedy).at(first.line)
}
