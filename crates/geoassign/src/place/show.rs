//! A solution as files and as a report.

use std::cmp::Reverse;
use std::io::{self, Write};

use fl_core::NodeId;
use formats::{Coordinates, GeoJsonWriter, Node, Space};
use geom::LonLat;
use serde_json::json;

use super::job::Job;
use super::run::Run;
use crate::outcome::{ASSIGNMENT, Members, OutputFile, OutputTable, Values};
use crate::report::{Cell, Kind, Mark, Moment, Panels, Projection, Scene, Table};
use crate::text;

/// One client's row of assignment.csv.
struct Row<'a> {
    client: &'a Node,
    /// Empty if it has none, as is the backup.
    facility: &'a str,
    backup: &'a str,
    distance: f64,
    /// The numbers of those two, unless the client is a facility itself, or a mere site.
    hub: Option<NodeId>,
    backup_hub: Option<NodeId>,
    kind: Kind,
}

/// What one facility does.
pub(super) struct Usage {
    pub site: NodeId,
    /// With its own.
    pub load: f64,
    pub capacity: Option<f64>,
    /// Of its clients, apart from itself.
    clients: u32,
    demand: f64,
    farthest: f64,
    backed: u32,
}

impl Usage {
    /// The share of its capacity that it uses.
    pub fn fill(&self) -> f64 {
        self.capacity.filter(|_| self.load > 0.0).map_or(0.0, |capacity| self.load / capacity)
    }

    /// Its load against its capacity, if there are capacities.
    pub fn load_text(&self) -> Option<String> {
        let capacity = self.capacity?;
        let most = if capacity.is_finite() { text::amount(capacity) } else { "any".into() };
        Some(format!("{} of {most}", text::amount(self.load)))
    }
}

fn rows<'a>(
    job: &'a Job,
    Run { solution, problem, .. }: &'a Run,
) -> impl ExactSizeIterator<Item = Row<'a>> {
    solution.assignment.iter().zip(job.clients()).enumerate().map(
        move |(index, (served, client))| {
            let facility = served.map(|served| served.facility);
            let kind = match facility {
                Some(site) if site.index() == index && problem.distances().sites_are_clients() => {
                    Kind::Facility
                }
                None if client.demand > 0.0 => Kind::Unserved,
                _ => Kind::Client,
            };
            let [hub, backup_hub] = [facility, solution.backups.get(index).copied().flatten()]
                .map(|site| site.filter(|_| kind == Kind::Client && client.client));
            let [facility, backup] = [facility, backup_hub]
                .map(|site| site.map_or("", |it| &job.sites()[it.index()].id));
            let distance = served.map_or(f64::INFINITY, |served| served.distance);
            Row { client, facility, backup, distance, hub, backup_hub, kind }
        },
    )
}

/// One for each facility, in their order.
pub(super) fn usages(job: &Job, run: &Run) -> Vec<Usage> {
    let (facilities, capacities) = (&run.solution.facilities, &run.problem.limits().capacities);
    let idle = |(&site, load): (&NodeId, f64)| {
        let capacity = capacities.as_ref().map(|all| all[site.index()]);
        Usage { site, load, capacity, clients: 0, demand: 0.0, farthest: 0.0, backed: 0 }
    };
    let loads = run.problem.facility_loads(&run.solution.allocation());
    let mut usages: Vec<_> = facilities.iter().zip(loads).map(idle).collect();
    let at = |hub: NodeId| facilities.partition_point(|&site| site < hub);
    for row in rows(job, run) {
        if let Some(usage) = row.hub.map(|hub| &mut usages[at(hub)]) {
            (usage.clients, usage.demand) = (usage.clients + 1, usage.demand + row.client.demand);
            usage.farthest = usage.farthest.max(row.distance);
        }
        row.backup_hub.inspect(|&hub| usages[at(hub)].backed += 1);
    }
    usages
}

pub fn files<'a>(job: &'a Job, run: &'a Run) -> Vec<OutputFile<'a>> {
    let [table, map] = ASSIGNMENT;
    let mut files = vec![OutputFile::new(table, |out| write_table(out, job, run))];
    if let Some((Space::LonLat, positions)) = job.layout() {
        files.push(OutputFile::new(map, |out| write_map(out, job, run, positions)));
    }
    files
}

/// A mere site or junction has no row.
pub fn table<'a>(job: &'a Job, run: &'a Run) -> OutputTable<'a> {
    let rows = rows(job, run).filter(|row| row.client.client);
    let (ids, facilities, distances, backups) =
        rows.map(|it| (&*it.client.id, it.facility, it.distance, it.backup)).collect();
    let columns = [
        ("id", Values::Ids(Members::Clients, ids)),
        ("facility", Values::Ids(Members::Sites, facilities)),
        ("distance", Values::Numbers(distances)),
    ];
    let backups =
        run.problem.limits().backup.then_some(("backup", Values::Ids(Members::Sites, backups)));
    OutputTable::new("assignment", columns.into_iter().chain(backups))
}

/// The same as CSV.
fn write_table(out: &mut dyn Write, job: &Job, run: &Run) -> io::Result<()> {
    let rows = rows(job, run).filter(|row| row.client.client);
    let rows = rows.map(|it| ((&*it.client.id, it.facility, it.distance), it.backup));
    if run.problem.limits().backup {
        formats::write_backed_facilities(out, rows)
    } else {
        formats::write_facilities(out, rows.map(|(row, _)| row))
    }
}

/// A point for each client and facility, and a line from each client to its facility.
fn write_map(
    out: &mut dyn Write,
    job: &Job,
    run: &Run,
    positions: &[Coordinates],
) -> io::Result<()> {
    let place =
        |node: usize| LonLat::new(positions[node][0], positions[node][1]).map_err(io::Error::other);
    let mut map = GeoJsonWriter::new(out)?;
    for (node, Row { client, facility, backup, distance, hub, kind, .. }) in
        rows(job, run).enumerate()
    {
        let role = match kind {
            Kind::Facility => "facility",
            _ if !client.client => continue,
            Kind::Unserved => "unserved",
            _ => "client",
        };
        let properties = |role| {
            let mut all =
                json!({"id": client.id, "role": role, "facility": facility, "distance": distance});
            if run.problem.limits().backup {
                all["backup"] = backup.into();
            }
            all
        };
        map.point(place(node)?, &properties(role))?;
        if let Some(hub) = hub {
            map.line([place(node)?, place(hub.index())?], &properties("assignment"))?;
        }
    }
    map.finish()
}

pub fn panels(title: &str, job: &Job, run: &Run) -> Panels {
    let mut panels = Panels { tables: vec![facility_table(job, run)], ..Panels::default() };
    let mut unserved: Vec<_> = job.unserved(&run.solution).collect();
    if !unserved.is_empty() {
        unserved.sort_by(|a, b| b.demand.total_cmp(&a.demand));
        let rows = unserved.into_iter().map(|it| vec![Cell::text(&it.id), Cell::amount(it.demand)]);
        panels.tables.push(Table::new("Unserved, largest demand first", &["Id", "Demand"], rows));
    }
    match job.layout() {
        Some(layout) => panels.scene = Some(scene(title, job, run, layout)),
        None => panels.tables.push(client_table(job, run)),
    }
    panels
}

fn scene(title: &str, job: &Job, run: &Run, (space, positions): (Space, &[Coordinates])) -> Scene {
    let (projection, spots) = Projection::of_positions(space, positions.iter().copied());
    let mark = |((row, at), node): ((Row<'_>, _), _)| Mark {
        node,
        at,
        kind: row.kind,
        link: row.hub.map(|hub| hub.0),
    };
    let marks = rows(job, run).zip(spots).zip(0..).map(mark).collect();
    let names = job.clients().iter().map(|client| client.id.clone()).collect();
    let mut scene = Scene::new(title, projection, vec![Moment { time: 0.0, marks }], names);
    let remark = |row: Row<'_>| {
        let distance = row.hub.map(|_| format!(", distance {}", job.length(row.distance)));
        let backup = row.backup_hub.map(|_| format!(", backup {}", row.backup));
        format!(
            "Demand {}{}{}",
            text::amount(row.client.demand),
            distance.unwrap_or_default(),
            backup.unwrap_or_default()
        )
    };
    scene.remarks = rows(job, run).map(remark).collect();
    for usage in usages(job, run) {
        if let Some(load) = usage.load_text() {
            scene.remarks[usage.site.index()] += &format!(", load {load}");
        }
    }
    // Along a network, what is in range is no circle.
    scene.range = run.problem.limits().range.filter(|_| job.is_straight());
    if run.problem.limits().backup {
        scene.backups = vec![rows(job, run).map(|row| row.backup_hub.map(|hub| hub.0)).collect()];
    }
    scene
}

fn client_table(job: &Job, run: &Run) -> Table {
    let columns =
        &["Id", "Facility", "Distance", "Backup"][..3 + usize::from(run.problem.limits().backup)];
    let cells = |row: Row<'_>| {
        let distance =
            if row.distance.is_finite() { Cell::amount(row.distance) } else { Cell::text("") };
        let cells = [
            Cell::text(&row.client.id),
            Cell::text(row.facility),
            distance,
            Cell::text(row.backup),
        ];
        cells.into_iter().take(columns.len()).collect()
    };
    let rows: Vec<_> = rows(job, run).filter(|row| row.client.client).collect();
    Table::new("Who serves whom", columns, rows.into_iter().map(cells))
}

fn facility_table(job: &Job, run: &Run) -> Table {
    let (mut usages, limits) = (usages(job, run), run.problem.limits());
    usages.sort_by_key(|usage| Reverse(usage.clients));
    let mut columns = vec!["Facility", "Clients", "Their demand", "Farthest"];
    columns.extend(limits.capacities.as_ref().map(|_| "Load of capacity"));
    columns.extend(limits.backup.then_some("Backup for"));
    let row = |usage: Usage| {
        let Usage { site, clients, demand, farthest, backed, .. } = usage;
        let (id, farthest) =
            (&job.sites()[site.index()].id, Cell::labelled(farthest, job.length(farthest)));
        let mut cells =
            vec![Cell::text(id), Cell::amount(clients.into()), Cell::amount(demand), farthest];
        cells.extend(usage.load_text().map(|load| Cell::labelled(usage.fill(), load)));
        cells.extend(limits.backup.then(|| Cell::amount(backed.into())));
        cells
    };
    Table::new("Facilities, busiest first", &columns, usages.into_iter().map(row))
}
