//! A running swarm of `roles` processes, as their own reports show it.

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use fl_core::{NodeId, Role};
use geom::Point;
use serde_json::json;

use super::fleet::Fleet;
use super::relays::Relay;
use super::terms::Terms;
use crate::event::{Event, Health, State, complain};

pub struct Swarm {
    fleet: Fleet,
    pub nodes: Vec<Process>,
    /// Whether the nodes of different relays cannot hear each other.
    pub is_split: bool,
    pub heartbeat: Duration,
    timeout: Duration,
    pub view: f64,
    needs_backups: bool,
}

pub struct Process {
    pub name: String,
    /// Which relay it dials.
    pub side: usize,
    /// Where it has been told that it is, or `None` if it is absent or dead.
    pub position: Option<Point<3>>,
    pub role: Role,
    pub facility: Option<NodeId>,
    pub backup: Option<NodeId>,
    /// The nodes that it has been told not to hear.
    deaf_to: Vec<NodeId>,
    pub health: Option<Health>,
    /// How often it has gone from client to facility or back.
    pub changes: u64,
    heartbeats: u64,
    is_ready: bool,
    arguments: Vec<String>,
}

/// Each node's count of heartbeats and of role changes at one moment.
pub struct Mark(Vec<(u64, u64)>);

impl Swarm {
    /// Starts a process for each name, which dials the relay of its side. All begin absent.
    pub fn start(
        names: impl Iterator<Item = (String, usize)>,
        relays: &[Relay],
        terms: &Terms,
        (heartbeat, timeout): (Duration, Duration),
    ) -> Result<Self> {
        let process = |((name, side), weights): ((String, usize), &fl_core::Weights)| Process {
            name,
            side,
            position: None,
            role: Role::Absent,
            facility: None,
            backup: None,
            deaf_to: Vec::new(),
            health: None,
            changes: 0,
            heartbeats: 0,
            is_ready: false,
            arguments: [
                "roles".into(),
                "--health".into(),
                relays[side].flag(),
                format!("--method={}", terms.method),
                format!("--view={:?}", terms.view),
                format!("--cost={:?}", weights.opening_cost()),
                format!("--demand={:?}", weights.demand()),
                format!("--switch-cost={}", terms.switch_cost.share()),
                format!("--heartbeat={}", heartbeat.as_secs_f64()),
            ]
            .into_iter()
            .chain(terms.limit_flags())
            .collect(),
        };
        let nodes: Vec<_> = names.zip(&terms.weights).map(process).collect();
        let fleet = Fleet::new(nodes.iter().map(|node| format!("node {:?}", node.name)).collect());
        let (view, needs_backups) = (terms.view, terms.limits.backup);
        let mut swarm =
            Self { fleet, nodes, is_split: false, heartbeat, timeout, view, needs_backups };
        for (node, process) in swarm.nodes.iter().enumerate() {
            swarm.fleet.start(node, &process.arguments)?;
        }
        swarm.wait("connect", |swarm| swarm.nodes.iter().all(|node| node.is_ready))?;
        complain(format!("Processes connected: {}", swarm.nodes.len()));
        Ok(swarm)
    }

    /// Tells a node where it is, or that it is absent.
    pub fn place(&mut self, node: usize, position: Option<Point<3>>) {
        if std::mem::replace(&mut self.nodes[node].position, position) != position {
            let line = position.map(|at| json!({"x": at.x, "y": at.y, "z": at.z}));
            self.fleet.tell(node, &json!(line).to_string());
        }
    }

    /// Tells a node to ignore the messages of exactly these `others`.
    pub fn deafen(&mut self, node: usize, others: Vec<NodeId>) {
        self.fleet.tell(node, &json!({"deaf_to": others}).to_string());
        self.nodes[node].deaf_to = others;
    }

    pub fn kill(&mut self, node: usize) {
        self.fleet.kill(node);
        let process = &mut self.nodes[node];
        (process.position, process.role, process.facility) = (None, Role::Absent, None);
        (process.health, process.heartbeats, process.is_ready) = (None, 0, false);
    }

    /// Starts a killed node again, absent.
    pub fn restart(&mut self, node: usize) -> Result<()> {
        self.fleet.start(node, &self.nodes[node].arguments)
    }

    /// Follows the reports until `holds`. The time-out says that the swarm did not `verb`.
    pub fn wait(&mut self, verb: &str, holds: impl Fn(&Self) -> bool) -> Result<()> {
        let started = Instant::now();
        while !holds(self) {
            ensure!(
                started.elapsed() < self.timeout,
                "the swarm did not {verb} within {:?}; if the machine is overloaded, lengthen \
                 --heartbeat, or else --timeout",
                self.timeout
            );
            self.listen()?;
        }
        Ok(())
    }

    /// Takes in the next report, if one comes soon.
    pub fn listen(&mut self) -> Result<()> {
        let Some((node, event)) = self.fleet.next()? else { return Ok(()) };
        let process = &mut self.nodes[node];
        match event {
            Event::Ready { .. } => process.is_ready = true,
            Event::Role(now) => {
                process.changes += u64::from(process.role.is_change_to(now.role));
                (process.role, process.facility, process.heartbeats) =
                    (now.role, now.facility, now.heartbeat);
                process.backup = now.backup;
            }
            Event::Health(health) => {
                (process.heartbeats, process.health) = (health.standing.heartbeat, Some(health));
            }
            _ => bail!("{} was stopped from outside", self.fleet.name(node)),
        }
        Ok(())
    }

    /// Whether every node is where it was told, and each that is present has a live facility.
    pub fn is_served(&self) -> bool {
        self.nodes.iter().all(|node| {
            node.state().map(|state| Point::from(state.position)) == node.position
                && (node.position.is_none() || self.serves(node.facility, node))
        })
    }

    fn serves(&self, facility: Option<NodeId>, node: &Process) -> bool {
        let is_open =
            |id: &NodeId| self.nodes.get(id.index()).is_some_and(|it| it.role == Role::Facility);
        facility.filter(is_open).is_some_and(|id| self.can_hear(node, id))
    }

    /// Whether the swarm is at rest: every node has stopped changing, and has heard the
    /// present word of exactly the nodes that it can hear. Slow delivery cannot feign that. Takes O(n²).
    pub fn is_settled(&self) -> bool {
        let present = || {
            let nodes = (0..).map(NodeId).zip(&self.nodes);
            nodes.filter_map(|(id, node)| Some((id, node, node.state()?)))
        };
        let has_heard_all = |(_, node, state): (NodeId, &Process, State)| {
            let in_view = |(other, _, its): &(NodeId, &Process, State)| {
                let distance = geom::distance(&state.position.into(), &its.position.into());
                distance <= self.view && self.can_hear(node, *other)
            };
            let sum =
                present().filter(in_view).map(|(.., its)| its.digest).fold(0, u32::wrapping_add);
            sum == state.heard.wrapping_add(state.digest)
        };
        let is_backed = |node: &Process| {
            !self.needs_backups || node.role != Role::Client || self.serves(node.backup, node)
        };
        present().all(|(_, node, state)| state.calm && is_backed(node))
            && self.is_served()
            && present().all(has_heard_all)
    }

    fn can_hear(&self, node: &Process, other: NodeId) -> bool {
        !node.deaf_to.contains(&other)
            && (!self.is_split || node.side == self.nodes[other.index()].side)
    }

    pub fn mark(&self) -> Mark {
        Mark(self.nodes.iter().map(|node| (node.heartbeats, node.changes)).collect())
    }

    /// The most heartbeats that any node has counted since `mark`.
    pub fn heartbeats_since(&self, mark: &Mark) -> u64 {
        let since =
            self.nodes.iter().zip(&mark.0).map(|(now, then)| now.heartbeats.saturating_sub(then.0));
        since.max().unwrap_or(0)
    }

    /// The nodes whose role has changed since `mark`, if only for a moment.
    pub fn changed_since(&self, mark: &Mark) -> impl Iterator<Item = &Process> {
        self.nodes.iter().zip(&mark.0).filter(|(now, then)| now.changes > then.1).map(|pair| pair.0)
    }
}

impl Process {
    fn state(&self) -> Option<State> {
        self.health?.state
    }
}
