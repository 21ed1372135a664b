//! Tells formats apart by their first lines.

use crate::cell::{is_numeric, is_time};
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::instance::outline::Outline;
use crate::instance::{tsplib, ufl};
use crate::network::{dimacs, gml, pmedian};
use crate::reading::Goal;
use crate::table::{Heading, Layout};
use crate::text::{Head, root_name, trimmed};
use crate::trace::{bonnmotion, ns2};
use crate::{Columns, ErrorKind, Format, json};

/// The formats that announce themselves. They may be one long line.
pub(crate) fn by_marks(start: &str) -> Result<Option<Format>> {
    let is_xml = start.trim_start().starts_with('<')
        && (start.contains("</") || start.contains("/>") || start.contains("<?xml"));
    Ok(Some(match is_xml.then(|| root_name(start)).flatten() {
        Some("gpx") => Format::Gpx,
        Some("fcd-export") => Format::SumoFcd,
        Some("graphml") => Format::GraphMl,
        Some(root) => {
            let cause = format!("it is XML or HTML with the root {}", quoted(root));
            let remedy = "Convert it to GPX, GraphML, SUMO FCD, GeoJSON or CSV";
            return Err(ErrorKind::Format.because(cause).advise(remedy));
        }
        None if json::looks_like(start) => Format::GeoJson,
        None if gml::looks_like(start) => Format::Gml,
        None if tsplib::looks_like(start) => Format::Tsplib,
        None if ns2::looks_like(start) => Format::Ns2,
        None => return Ok(None),
    }))
}

/// The formats that are bare numbers in some shape. Naming a coordinate's column makes it a table.
pub(crate) fn by_shape(head: Head<'_>, name: &str, chosen: &Columns) -> Option<Format> {
    if [Field::X, Field::Lon, Field::From].into_iter().any(|field| chosen.names(field)) {
        return None;
    }
    let lines = head.text.lines().map(|line| trimmed(line).split_whitespace().collect::<Vec<_>>());
    let lines: Vec<_> = lines.filter(|words| !words.is_empty()).collect();
    Some(match () {
        () if dimacs::looks_like(&lines) => Format::Dimacs,
        () if ufl::looks_like_ufl_lib(&lines) => Format::UflLib,
        () if ufl::looks_like_or_library(&lines) => Format::OrLibrary,
        () if pmedian::looks_like(&lines, head.whole) => Format::PMedian,
        () if bonnmotion::looks_like(head.text, name) => Format::BonnMotion,
        () => return None,
    })
}

/// The kinds of table.
pub(crate) fn by_cells(head: Head<'_>, layout: &Layout, chosen: &Columns, goal: Goal) -> Format {
    if matches!(goal, Goal::Tracks | Goal::Dig) {
        return Format::Table;
    }
    let heading =
        Heading::new(layout.header.as_ref(), layout.width, chosen).with_sample(&layout.sample);
    let is_name = |cell| !is_numeric(cell) && !is_time(cell);
    let named_links = layout.header.is_none()
        && layout.width == 3
        && layout
            .sample
            .iter()
            .all(|row| is_name(row.get(0)) && is_name(row.get(1)) && is_numeric(row.get(2)));
    let matrix = || Outline::of(head.text, layout.separator).format(head.whole);
    match by_heading(&heading, chosen, matrix) {
        Format::Table if named_links && !layout.sample.is_empty() => Format::Edges,
        format => format,
    }
}

/// The same by the header alone. `matrix` says which kind of matrix the cells would make.
pub(crate) fn by_heading(
    heading: &Heading<'_>,
    chosen: &Columns,
    matrix: impl FnOnce() -> Option<Format>,
) -> Format {
    let listed = heading.has_position() && !heading.has(Field::X) && !heading.has(Field::Lon);
    match (*chosen == Columns::default() && !listed).then(matrix).flatten() {
        Some(format) => format,
        None if heading.has_links() => Format::Edges,
        None => Format::Table,
    }
}
