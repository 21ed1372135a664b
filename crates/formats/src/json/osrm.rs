//! The reply of OSRM's table service: a row for each source, and a column for each destination.

use serde::Deserialize;

use super::document::{Members, parser_message};
use crate::columns::{Choice, Field};
use crate::error::{Result, quoted};
use crate::instance::{check_cells, costs, numbered};
use crate::reading::Reading;
use crate::text::cut_short;
use crate::{ErrorKind, Matrix, Snapshot};

#[derive(Deserialize, PartialEq)]
struct Waypoint {
    location: Vec<f64>,
}

pub(super) fn read(members: &Members<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let tables = ["durations", "distances"].into_iter().filter(|&key| members.contains_key(key));
    let chosen = reading.columns_among(tables.clone());
    let wanted = |key: &&str| match chosen.get(Field::Length) {
        Some(Choice::Header(name)) => key.starts_with(&name.to_lowercase()),
        _ => true,
    };
    let Some(key) = tables.clone().find(wanted) else {
        let said = members.get("message").map(|it| quoted(it.get().trim_matches('"')));
        let said = said.map_or(String::new(), |message| format!(", but the message {message}"));
        let remedy = "Ask the table service for it with annotations=duration,distance";
        return Err(ErrorKind::Format
            .because(format!("the reply has no such table{said}"))
            .advise(remedy));
    };
    let rows: Vec<Vec<Option<f64>>> = serde_json::from_str(members[key].get())
        .map_err(|error| cut_short(format!("{key} is not a table: {}", parser_message(&error))))?;
    let columns = rows.first().map_or(0, Vec::len);
    check_cells(rows.len(), columns)?;
    let is_cell = |cell: &Option<f64>| cell.is_none_or(|it| it >= 0.0 && geom::in_range(it));
    if let Some(row) = rows.iter().position(|row| row.len() != columns || !row.iter().all(is_cell))
    {
        return Err(cut_short(format!(
            "row {} of {key} has a wrong length or a negative cell",
            row + 1
        )));
    } else if columns == 0 {
        return Ok(());
    }
    let file = reading.log.file();
    (file.rows, file.columns) = (rows.len() as u64, vec![("length", key.into())]);
    file.unused = tables.filter(|&other| other != key).map(Into::into).collect();
    let cells = rows.iter().flatten().map(|cell| cell.map_or(f64::INFINITY, f64::abs)).collect();
    let matrix = Matrix { columns, cells };
    let [sources, destinations] = ["sources", "destinations"]
        .map(|key| serde_json::from_str::<Vec<Waypoint>>(members.get(key)?.get()).ok());
    let same_places = rows.len() == columns
        && (0..columns).all(|node| matrix.get(node, node) == 0.0)
        && sources.zip(destinations).is_none_or(|(sources, destinations)| sources == destinations);
    reading.collected.whole(match same_places {
        true => Snapshot::Distances { nodes: numbered(columns), matrix },
        false => costs(numbered(columns), numbered(rows.len()), matrix),
    })
}
