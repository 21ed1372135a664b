//! What is done to a swarm of points: letting it settle, watching it, and disturbing it.

use std::fmt;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::ValueEnum;
use fl_core::{NodeId, Role};
use serde::Serialize;

use super::cable::Cable;
use super::relays::Relay;
use super::running::{Mark, Process, Swarm};
use crate::network::Traffic;
use crate::network::wire::checksum;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Drill {
    /// Kill the process of the busiest facility, and then restart it
    Kill,
    /// Cut the western half of the nodes off from the eastern, and then join them again
    Partition,
    /// Make some links work one way only and start all nodes afresh, and then mend the links
    OneWay,
}

/// A stretch of a run, at whose end the swarm is settled.
#[derive(Default, Serialize)]
pub struct Phase {
    name: &'static str,
    heartbeats: u64,
    /// At its end.
    facilities: Vec<String>,
    /// The nodes whose role changed in it.
    changed: Vec<String>,
    /// The nodes that are dead, or cut off from the rest.
    lost: Vec<String>,
    /// The pairs in which the first node does not hear the second.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    one_way: Vec<[String; 2]>,
    /// The heartbeats until every node had a live facility again.
    #[serde(skip_serializing_if = "Option::is_none")]
    served_after: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    per_node_and_second: Option<Rates>,
}

/// `wire` is all that TCP carries, including Zenoh's framing and upkeep.
#[derive(Serialize)]
struct Rates {
    sent: f64,
    sent_bytes: f64,
    sent_wire_bytes: f64,
    received: f64,
    received_bytes: f64,
    received_wire_bytes: f64,
}

/// Makes a change, and follows the swarm until it has settled.
pub fn phase(
    name: &'static str,
    swarm: &mut Swarm,
    change: impl FnOnce(&mut Swarm) -> Result<()>,
) -> Result<Phase> {
    let mark = swarm.mark();
    change(swarm)?;
    swarm.wait("serve every node", Swarm::is_served)?;
    let served_after = Some(swarm.heartbeats_since(&mark));
    swarm.wait("settle", Swarm::is_settled)?;
    Ok(Phase { served_after, ..Phase::since(&mark, name, swarm) })
}

/// Watches for `heartbeats`. The `relays` must be metered.
pub fn hold(swarm: &mut Swarm, heartbeats: u32, relays: &[Relay]) -> Result<Phase> {
    let healths = |swarm: &Swarm| Vec::from_iter(swarm.nodes.iter().filter_map(|node| node.health));
    let wire = |way: usize| relays.iter().map(|relay| relay.metered()[way]).sum::<u64>();
    let (mark, before) = (swarm.mark(), healths(swarm));
    let (started, wire_before) = (Instant::now(), [0, 1].map(wire));
    while started.elapsed() < swarm.heartbeat * heartbeats {
        swarm.listen()?;
    }
    swarm.wait("report", |swarm| {
        healths(swarm).iter().zip(&before).all(|(now, then)| now.seconds > then.seconds)
    })?;
    let (after, nodes) = (healths(swarm), before.len() as f64);
    let rate = |count: fn(&Traffic) -> u64| {
        let of_each = after.iter().zip(&before).map(|(after, before)| {
            (count(&after.traffic) - count(&before.traffic)) as f64
                / (after.seconds - before.seconds)
        });
        of_each.sum::<f64>() / nodes
    };
    let wire_rate =
        |way| (wire(way) - wire_before[way]) as f64 / started.elapsed().as_secs_f64() / nodes;
    let rates = Rates {
        sent: rate(|traffic| traffic.sent),
        sent_bytes: rate(|traffic| traffic.sent_bytes),
        sent_wire_bytes: wire_rate(0),
        received: rate(|traffic| traffic.received),
        received_bytes: rate(|traffic| traffic.received_bytes),
        received_wire_bytes: wire_rate(1),
    };
    Ok(Phase { per_node_and_second: Some(rates), ..Phase::since(&mark, "hold", swarm) })
}

pub fn kill_and_restart(swarm: &mut Swarm) -> Result<[Phase; 2]> {
    let clients = |facility: &usize| {
        swarm
            .nodes
            .iter()
            .filter(|node| node.facility.is_some_and(|id| id.index() == *facility))
            .count()
    };
    let victim = (0..swarm.nodes.len()).max_by_key(clients).context("there is no node")?;
    let position = swarm.nodes[victim].position;
    let killed = phase("kill", swarm, |swarm| {
        swarm.kill(victim);
        Ok(())
    })?;
    let restarted = phase("restart", swarm, |swarm| {
        swarm.restart(victim).map(|()| swarm.place(victim, position))
    })?;
    Ok([killed, restarted])
}

/// `cable` must be all that joins the relays of the two sides.
pub fn cut_and_heal(swarm: &mut Swarm, cable: &Cable) -> Result<[Phase; 2]> {
    let mut turn = |name, is_split, change: fn(&Cable)| {
        phase(name, swarm, |swarm| {
            swarm.is_split = is_split;
            change(cable);
            Ok(())
        })
    };
    Ok([turn("partition", true, Cable::cut)?, turn("heal", false, Cable::mend)?])
}

/// Makes the `share` of the pairs in view one-way. The nodes start afresh, since a swarm that is at
/// rest has nothing to agree on.
pub fn deafen_and_mend(swarm: &mut Swarm, share: f64) -> Result<[Phase; 2]> {
    let positions: Vec<_> = swarm.nodes.iter().map(|node| node.position).collect();
    let nodes = 0..positions.len();
    let is_in_view = |&(a, b): &(usize, usize)| {
        positions[a].zip(positions[b]).is_some_and(|(a, b)| geom::distance(&a, &b) <= swarm.view)
    };
    let pairs = nodes.clone().flat_map(|a| (0..a).map(move |b| (a, b))).filter(is_in_view);
    let mut pairs: Vec<_> =
        pairs.map(|(a, b)| if checksum(&(b, a)) % 2 == 0 { [a, b] } else { [b, a] }).collect();
    pairs.sort_by_cached_key(checksum);
    pairs.truncate((share * pairs.len() as f64).ceil() as usize);

    for node in nodes.clone() {
        let unheard =
            pairs.iter().filter(|pair| pair[0] == node).map(|pair| NodeId(pair[1] as u32));
        swarm.deafen(node, unheard.collect());
        swarm.place(node, None);
    }
    swarm.wait("leave", Swarm::is_served)?;
    let deafened = phase("one-way", swarm, |swarm| {
        nodes.clone().for_each(|node| swarm.place(node, positions[node]));
        Ok(())
    })?;
    let mended = phase("two-way", swarm, |swarm| {
        nodes.for_each(|node| swarm.deafen(node, Vec::new()));
        Ok(())
    })?;
    let one_way =
        pairs.iter().map(|pair| pair.map(|node| swarm.nodes[node].name.clone())).collect();
    Ok([Phase { one_way, ..deafened }, mended])
}

impl Phase {
    fn since(mark: &Mark, name: &'static str, swarm: &Swarm) -> Self {
        let named = |node: &Process| node.name.clone();
        let all =
            |test: &dyn Fn(&&Process) -> bool| swarm.nodes.iter().filter(test).map(named).collect();
        Self {
            name,
            heartbeats: swarm.heartbeats_since(mark),
            facilities: all(&|node| node.role == Role::Facility),
            changed: swarm.changed_since(mark).map(named).collect(),
            lost: all(&|node| node.position.is_none() || (swarm.is_split && node.side > 0)),
            ..Self::default()
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, open, changed) = (self.name, self.facilities.len(), self.changed.len());
        write!(out, "{name:>9}: heartbeats {}, facilities {open}, ", self.heartbeats)?;
        write!(out, "nodes that changed role {changed}")?;
        if let Some(heartbeats) = self.served_after {
            write!(out, ", all served after {heartbeats}")?;
        }
        self.per_node_and_second.iter().try_for_each(|Rates { received, received_wire_bytes, .. }| {
            write!(out, "; a node hears {received:.1} messages in {received_wire_bytes:.0} bytes a second")
        })
    }
}
