//! roles.csv, links.csv and roles.geojson.

use std::io::{self, Write};

use fl_core::{NodeId, Role};
use formats::GeoJsonWriter;
use geom::LonLat;
use kinetic_fl::{LinkChange, RoleChange};
use serde_json::json;

use super::itinerary::Visit;
use super::outline::Outline;
use crate::outcome::{Members, OutputTable, Values};

/// The time, id and role of each row.
fn role_rows<'a>(rows: &[RoleChange], outline: &'a Outline) -> Vec<(f64, &'a str, &'a str)> {
    // An input of one instant ends with its nodes present.
    let lasting = rows.iter().filter(|row| row.time <= outline.end);
    let fleeting = outline.fleeting.iter().map(|&(time, node)| (time, node, Role::Absent));
    let mut all: Vec<_> =
        lasting.map(|row| (row.time, row.node, row.role)).chain(fleeting).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.iter()
        .map(|&(time, node, role)| (time, &*outline.ids[node.index()], role.as_str()))
        .collect()
}

/// The time of each row, and its node, facility and backup.
fn link_rows<'a>(
    rows: &[LinkChange],
    outline: &'a Outline,
) -> impl Iterator<Item = (f64, [&'a str; 3])> + Clone {
    let id = |node: Option<NodeId>| node.map_or("", |node| &outline.ids[node.index()]);
    let lasting = rows.iter().filter(|row| row.time <= outline.end);
    lasting.map(move |row| (row.time, [Some(row.node), row.link.facility, row.link.backup].map(id)))
}

pub fn roles_table<'a>(rows: &[RoleChange], outline: &'a Outline) -> OutputTable<'a> {
    let (times, ids, roles) = role_rows(rows, outline).into_iter().collect();
    let times = Values::Times(outline.clock, times);
    OutputTable::new(
        "roles",
        [
            ("time", times),
            ("id", Values::Ids(Members::Clients, ids)),
            ("role", Values::Words(roles)),
        ],
    )
}

pub fn links_table<'a>(
    (rows, backups): (&[LinkChange], bool),
    outline: &'a Outline,
) -> OutputTable<'a> {
    let rows = link_rows(rows, outline);
    let ids =
        |members, at: usize| Values::Ids(members, rows.clone().map(|row| row.1[at]).collect());
    let times = Values::Times(outline.clock, rows.clone().map(|row| row.0).collect());
    let columns =
        [("time", times), ("id", ids(Members::Clients, 0)), ("facility", ids(Members::Sites, 1))];
    OutputTable::new(
        "links",
        columns.into_iter().chain(backups.then(|| ("backup", ids(Members::Sites, 2)))),
    )
}

pub fn write_roles(out: &mut dyn Write, rows: &[RoleChange], outline: &Outline) -> io::Result<()> {
    formats::write_roles(out, outline.clock, role_rows(rows, outline))
}

pub fn write_links(
    out: &mut dyn Write,
    (rows, backups): (&[LinkChange], bool),
    outline: &Outline,
) -> io::Result<()> {
    formats::write_links(out, (outline.clock, backups), link_rows(rows, outline))
}

/// One line for each stretch that a node spends in one role.
pub fn write_paths(
    out: &mut dyn Write,
    rows: &[RoleChange],
    outline: &Outline,
    visits: &[(NodeId, Visit<3>)],
) -> io::Result<()> {
    let mut map = GeoJsonWriter::new(out)?;
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| row.node);
    let show = outline.clock.show_alike(rows.iter().map(|row| row.time.min(outline.end)));
    let mut visits: Vec<_> = visits.iter().collect();
    visits.sort_by_key(|(node, _)| node);
    for history in rows.chunk_by(|a, b| a.node == b.node) {
        let node = history[0].node;
        for stretch in history.windows(2).filter(|pair| pair[0].role != Role::Absent) {
            let (start, end) = (stretch[0].time, stretch[1].time.min(outline.end));
            let visit = visits.partition_point(|(other, it)| (*other, it.end) <= (node, start));
            let plan = &visits[visit].1.plan;
            let later = (plan.piece_index(start)..).map(|piece| plan.piece(piece).end);
            let between = later.take_while(|&time| time < end);
            let times = [start].into_iter().chain(between).chain((start < end).then_some(end));
            let time = |time: f64| match outline.has_dates() {
                true => json!(show(time)),
                false => json!(time),
            };
            map.line(
                times.map(|time| LonLat::from_point(&plan.position(time))),
                &json!({"id": outline.ids[node.index()], "role": stretch[0].role, "start": time(start), "end": time(end)}),
            )?;
        }
    }
    map.finish()
}
