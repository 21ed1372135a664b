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
    view: f64,
}

pub struct Process {
    pub name: String,
    /// Which relay it dials.
    pub side: usize,
    /// Where it has been told that it is, or `None` if it is absent or dead.
    pub position: Option<Point<3>>,
    pub role: Role,
    pub facility: Option<NodeId>,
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
            health: None,
            changes: 0,
            heartbeats: 0,
            is_ready: false,
            arguments: vec![
                "roles".into(),
                "--health".into(),
                relays[side].flag(),
                format!("--method={}", terms.method),
                format!("--view={:?}", terms.view),
                format!("--cost={:?}", weights.opening_cost()),
                format!("--demand={:?}", weights.demand()),
                format!("--switch-cost={}", terms.switch_cost.share()),
                format!("--heartbeat={}", heartbeat.as_secs_f64()),
            ],
        };
        let nodes: Vec<_> = names.zip(&terms.weights).map(process).collect();
        let fleet = Fleet::new(nodes.iter().map(|node| format!("node {:?}", node.name)).collect());
        let mut swarm =
            Self { fleet, nodes, is_split: false, heartbeat, timeout, view: terms.view };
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
            let facility = node.facility.and_then(|id| self.nodes.get(id.index()));
            let serves =
                |other: &Process| other.role == Role::Facility && self.can_meet(node, other);
            node.state().map(|state| Point::from(state.position)) == node.position
                && (node.position.is_none() || facility.is_some_and(serves))
        })
    }

    /// Whether nothing will change any more: every node has stopped changing, and has heard the
    /// present word of exactly the nodes in its view. Slow delivery cannot feign that. Takes O(n²).
    pub fn is_settled(&self) -> bool {
        let present = || self.nodes.iter().filter_map(|node| Some((node, node.state()?)));
        let has_heard_all = |(node, state): (&Process, State)| {
            let in_view = |(other, its): &(&Process, State)| {
                let distance = geom::distance(&state.position.into(), &its.position.into());
                distance <= self.view && self.can_meet(node, other)
            };
            let sum =
                present().filter(in_view).map(|(_, its)| its.digest).fold(0, u32::wrapping_add);
            sum == state.heard.wrapping_add(state.digest)
        };
        present().all(|(_, state)| state.calm) && self.is_served() && present().all(has_heard_all)
    }

    fn can_meet(&self, one: &Process, other: &Process) -> bool {
        !self.is_split || one.side == other.side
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
