//! A swarm of nodes that stay where they are.

use anyhow::{Result, bail};
use fl_core::{Instance, NodeId, Role};
use formats::{Opening, Points, Snapshot};
use geoassign::place::{Job, Settings};
use serde_json::json;

use super::drill::{self, Drill};
use super::relays::Relay;
use super::running::Swarm;
use super::terms::Terms;
use super::{Arguments, Findings};
use crate::event::Terminal;

/// The share of links that the drill makes one-way, unless a flag gives it.
const ONE_WAY: f64 = 0.05;

pub fn run(points: &Points, arguments: &Arguments) -> Result<Findings> {
    if let Some(node) = points.nodes.iter().find(|node| node.opening != Opening::Free) {
        bail!(
            "node {:?} is forced or forbidden to open, which the local methods cannot honour; \
             drop that column, or use geoassign place",
            node.id
        );
    }
    let job = Job::new(Snapshot::Points(points.clone()), &arguments.pricing(), &Terminal)?;
    let positions = points.positions.iter().map(|&at| points.space.point(at));
    let instance = Instance::new(positions.clone().zip(job.weights().iter().copied()))?;
    let terms = Terms::new((job.weights(), job.opening_cost()), &[instance], arguments)?;

    let (mut relays, mut cable) = (vec![Relay::start()?], None);
    if arguments.drill.contains(&Drill::Partition) {
        let (twin, between) = relays[0].twin()?;
        relays.push(twin);
        cable = Some(between);
    }
    if arguments.hold.is_some() {
        relays.iter_mut().try_for_each(Relay::meter)?;
    }
    let names = points.nodes.iter().map(|node| node.id.clone()).zip(sides(points, relays.len()));
    let mut swarm = Swarm::start(names, &relays, &terms, arguments.pace(points.nodes.len()))?;
    let mut phases = vec![drill::phase("start", &mut swarm, |swarm| {
        positions.enumerate().for_each(|(node, at)| swarm.place(node, Some(at)));
        Ok(())
    })?];
    let (table, facilities) = assignment(points, &swarm, arguments.backup)?;

    if let Some(heartbeats) = arguments.hold {
        phases.push(drill::hold(&mut swarm, heartbeats, &relays)?);
    }
    for drill in &arguments.drill {
        phases.extend(match (drill, &cable) {
            (Drill::Partition, Some(cable)) => drill::cut_and_heal(&mut swarm, cable)?,
            (Drill::OneWay, _) => {
                drill::deafen_and_mend(&mut swarm, arguments.one_way.unwrap_or(ONE_WAY))?
            }
            _ => drill::kill_and_restart(&mut swarm)?,
        });
    }
    let heartbeat = swarm.heartbeat.as_secs_f64();
    drop(swarm);

    let cost = job.evaluate(&facilities)?.cost.total();
    let mut settings = Settings::default();
    settings.limits = terms.limits;
    let bound = job.run(&settings, &())?.solution.lower_bound;
    let mut summary = terms.summary();
    (summary["facilities"], summary["heartbeat"]) = (json!(facilities.len()), json!(heartbeat));
    (summary["cost"], summary["lower_bound"]) = (json!(cost), json!(bound));
    summary["phases"] = json!(phases);
    let mut lines = vec![terms.describe(), format!("Cost: {cost:.6e}, lower bound {bound:.6e}")];
    lines.extend(phases.iter().map(ToString::to_string));
    Ok(Findings { table: ("assignment.csv", table), summary, lines })
}

/// Splits the nodes into `parts` of equal size, from west to east.
fn sides(points: &Points, parts: usize) -> Vec<usize> {
    let mut order: Vec<_> = (0..points.nodes.len()).collect();
    order.sort_by(|&a, &b| points.positions[a][0].total_cmp(&points.positions[b][0]));
    let mut sides = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &node)| sides[node] = rank * parts / order.len());
    sides
}

/// The content of assignment.csv, with the facility that each node itself names; and the facilities.
fn assignment(points: &Points, swarm: &Swarm, backups: bool) -> Result<(Vec<u8>, Vec<NodeId>)> {
    let rows = swarm.nodes.iter().enumerate().map(|(node, process)| {
        let facility = process.facility.expect("a settled node is served").index();
        (
            process.name.as_str(),
            swarm.nodes[facility].name.as_str(),
            points.distance(node, facility),
        )
    });
    let mut table = Vec::new();
    if backups {
        let name = |backup: NodeId| swarm.nodes[backup.index()].name.as_str();
        let backups = swarm.nodes.iter().map(|node| node.backup.map_or("", name));
        formats::write_backed_facilities(&mut table, rows.zip(backups))?;
    } else {
        formats::write_facilities(&mut table, rows)?;
    }
    let open = swarm.nodes.iter().filter(|node| node.role == Role::Facility);
    Ok((table, open.filter_map(|node| node.facility).collect()))
}
