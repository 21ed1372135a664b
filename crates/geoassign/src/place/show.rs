//! A solution as a summary, as files and as a report.

use std::cmp::Reverse;
use std::io::{self, Write};

use fl_core::NodeId;
use formats::{Coordinates, GeoJsonWriter, Snapshot, Space};
use geom::LonLat;
use serde_json::json;
use static_fl::Solution;

use super::job::Job;
use crate::outcome::{ASSIGNMENT, OutputFile};
use crate::report::{Cell, Kind, Mark, Moment, Panels, Projection, Scene, Table};
use crate::summary::Summary;
use crate::{inspect, text};

/// One client's row of assignment.csv.
struct Row<'a> {
    id: &'a str,
    /// Empty if the client has no demand and reaches no facility.
    facility: &'a str,
    distance: f64,
    /// The facility's number, unless the client is that facility.
    hub: Option<NodeId>,
    is_facility: bool,
    /// False for a mere site or junction, which has no row in the file.
    is_client: bool,
}

fn rows<'a>(job: &'a Job, solution: &'a Solution) -> impl ExactSizeIterator<Item = Row<'a>> {
    solution.assignment.iter().zip(job.clients()).enumerate().map(|(index, (served, client))| {
        let (distance, is_facility) = match (served, &job.snapshot) {
            (None, _) => (f64::INFINITY, false),
            (Some(served), Snapshot::Costs { matrix, .. }) => {
                (matrix.get(index, served.facility.index()), false)
            }
            (Some(served), _) => (served.distance, served.facility.index() == index),
        };
        let facility = served.map_or("", |served| &job.sites()[served.facility.index()].id);
        let hub = served.map(|served| served.facility).filter(|_| !is_facility && client.client);
        Row { id: &client.id, facility, distance, hub, is_facility, is_client: client.client }
    })
}

pub fn describe(job: &Job, solution: &Solution, lower_bound: Option<f64>, summary: &mut Summary) {
    let (cost, facilities) = (solution.cost, solution.facilities.len());
    let served = text::counted(job.served(), job.noun());
    summary.headline = format!("{served} served by {}", text::counted(facilities, "facility"));
    let parts =
        format!("opening {}, service {}", text::amount(cost.opening), text::amount(cost.service));
    summary.figure("Cost", text::amount(cost.total()), parts);
    summary.gap(cost.total(), "lower_bound", lower_bound);
    let each = text::amount(text::rounded(job.served() as f64 / facilities as f64, 3));
    summary.figure(
        "Facilities",
        text::whole(facilities),
        format!("one for {each} {}s", job.noun()),
    );
    let demanding =
        rows(job, solution).zip(job.clients()).filter(|(_, client)| client.demand > 0.0);
    let farthest = demanding.map(|(row, _)| row.distance).fold(0.0, f64::max);
    summary.detail("Farthest client", job.length(farthest), "");
    summary.field("facilities", facilities);
    summary.field("cost", cost.total());
    summary.field("service_cost", cost.service);
    summary.field("optimal", lower_bound.is_some_and(|bound| cost.total() <= bound));
    if inspect::has_sides(&job.snapshot) {
        // Sites have no rows of their own, so one that serves nobody would go unnamed.
        let open = solution.facilities.iter().map(|site| job.sites()[site.index()].id.as_str());
        summary.field("open_sites", open.collect::<Vec<_>>());
    }
}

pub fn files<'a>(job: &'a Job, solution: &'a Solution) -> Vec<OutputFile<'a>> {
    let [table, map] = ASSIGNMENT;
    let mut files = vec![OutputFile::new(table, |out| {
        formats::write_facilities(
            out,
            rows(job, solution)
                .filter(|it| it.is_client)
                .map(|it| (it.id, it.facility, it.distance)),
        )
    })];
    if let Some((Space::LonLat, positions)) = job.layout() {
        files.push(OutputFile::new(map, |out| write_map(out, job, solution, positions)));
    }
    files
}

/// A point for each client and facility, and a line from each client to its facility.
fn write_map(
    out: &mut dyn Write,
    job: &Job,
    solution: &Solution,
    positions: &[Coordinates],
) -> io::Result<()> {
    let place =
        |node: usize| LonLat::new(positions[node][0], positions[node][1]).map_err(io::Error::other);
    let mut map = GeoJsonWriter::new(out)?;
    for (node, Row { id, facility, distance, hub, is_facility, is_client }) in
        rows(job, solution).enumerate()
    {
        if !is_client && !is_facility {
            continue;
        }
        let properties =
            |role| json!({"id": id, "role": role, "facility": facility, "distance": distance});
        map.point(place(node)?, &properties(if is_facility { "facility" } else { "client" }))?;
        if let Some(hub) = hub {
            map.line([place(node)?, place(hub.index())?], &properties("assignment"))?;
        }
    }
    map.finish()
}

pub fn panels(title: &str, job: &Job, solution: &Solution) -> Panels {
    let mut panels = Panels { tables: vec![facility_table(job, solution)], ..Panels::default() };
    match job.layout() {
        Some(layout) => panels.scene = Some(scene(title, job, solution, layout)),
        None => {
            let cells = |row: Row<'_>| {
                vec![Cell::text(row.id), Cell::text(row.facility), Cell::amount(row.distance)]
            };
            let columns = ["Id", "Facility", "Distance"];
            panels.tables.push(Table::new(
                "Who serves whom",
                &columns,
                rows(job, solution)
                    .filter(|it| it.is_client)
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(cells),
            ));
        }
    }
    panels
}

fn scene(
    title: &str,
    job: &Job,
    solution: &Solution,
    (space, positions): (Space, &[Coordinates]),
) -> Scene {
    let (projection, spots) = Projection::of_positions(space, positions.iter().copied());
    let mark = |((row, at), node): ((Row<'_>, _), _)| {
        let kind = if row.is_facility { Kind::Facility } else { Kind::Client };
        Mark { node, at, kind, link: row.hub.map(|hub| hub.0) }
    };
    let marks = rows(job, solution).zip(spots).zip(0..).map(mark).collect();
    let names = job.clients().iter().map(|client| client.id.clone()).collect();
    let mut scene = Scene::new(title, projection, vec![Moment { time: 0.0, marks }], names);
    let remark = |(row, client): (Row<'_>, &formats::Node)| match row.hub {
        Some(_) => {
            format!("Demand {}, distance {}", text::amount(client.demand), job.length(row.distance))
        }
        None => format!("Demand {}", text::amount(client.demand)),
    };
    scene.remarks = rows(job, solution).zip(job.clients()).map(remark).collect();
    scene
}

fn facility_table(job: &Job, solution: &Solution) -> Table {
    let mut loads = vec![(0_u32, 0.0, 0.0_f64); job.sites().len()];
    for (row, client) in rows(job, solution).zip(job.clients()) {
        if let Some(hub) = row.hub {
            let (clients, demand, farthest) = loads[hub.index()];
            loads[hub.index()] = (clients + 1, demand + client.demand, farthest.max(row.distance));
        }
    }
    let mut open = solution.facilities.clone();
    open.sort_by_key(|site| Reverse(loads[site.index()].0));
    let row = |site: NodeId| {
        let (clients, demand, farthest) = loads[site.index()];

        let (id, farthest) =
            (&job.sites()[site.index()].id, Cell::labelled(farthest, job.length(farthest)));
        vec![Cell::text(id), Cell::amount(clients.into()), Cell::amount(demand), farthest]
    };
    let columns = ["Facility", "Clients", "Their demand", "Farthest"];
    Table::new("Facilities, busiest first", &columns, open.into_iter().map(row))
}
