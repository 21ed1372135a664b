//! What a node prints: one JSON object a line.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};
use fl_core::{NodeId, Role};
use serde::{Deserialize, Serialize};

use crate::network::Traffic;

/// The `version` of every printed line.
const VERSION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "lowercase")]
pub enum Event {
    /// The session is open.
    Ready { listening: Vec<String> },
    /// The role, the facility or the backup has changed.
    Role(Standing),
    /// A heartbeat has passed.
    Health(Health),
    /// A robot or treasure is done.
    Decision {
        id: u32,
        decision: Outcome,
        treasure: Option<u32>,
        treasure_name: Option<String>,
        rounds: u32,
    },
    /// The node is about to exit.
    Stopped { traffic: Traffic },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    pub id: NodeId,
    pub role: Role,
    /// The nearest facility in view and in range.
    pub facility: Option<NodeId>,
    pub distance: Option<f64>,
    /// With `--backup`, the next nearest facility in range.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backup: Option<NodeId>,
    /// How many heartbeats the process has lived.
    pub heartbeat: u64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Health {
    #[serde(flatten)]
    pub standing: Standing,
    /// `None` unless it is present and has begun to act.
    pub state: Option<State>,
    pub seconds: f64,
    pub traffic: Traffic,
}

/// Enough to tell from outside that a swarm has settled: it has if every node is `calm`, and has
/// `heard` the sum of the `digest`s of the nodes in its view.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct State {
    pub position: [f64; 3],
    pub neighbours: usize,
    /// A checksum of its id, position and announcement.
    pub digest: u32,
    /// The wrapping sum of the digests that it has of its neighbours.
    pub heard: u32,
    /// Whether neither checksum has changed for half a heartbeat.
    pub calm: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Dig,
    Idle,
    Unearthed,
    Buried,
}

impl Event {
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Line<'a> {
            version: u32,
            #[serde(flatten)]
            event: &'a Event,
        }
        serde_json::to_string(&Line { version: VERSION, event: self }).expect("keys are strings")
    }

    pub fn print(&self) -> Result<()> {
        print(self.to_json())
    }
}

pub fn print(line: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{line}").context("cannot write to standard output")
}

/// Prints the library's warnings.
pub struct Terminal;

impl geoassign::Observer for Terminal {
    fn warn(&self, warning: &str) {
        warn(geoassign::text::printable(warning));
    }

    fn spell(&self, setting: &str) -> String {
        geoassign::text::flag(setting)
    }
}

pub fn warn(message: impl Display) {
    complain(format_args!("warning: {message}"));
}

/// Writes one line to standard error in one piece, since many processes may share it.
pub fn complain(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_version_1_are_read_and_written_as_they_were() {
        for line in include_str!("../tests/fixtures/events-1.jsonl").lines() {
            assert_eq!(serde_json::from_str::<Event>(line).unwrap().to_json(), line);
        }
    }
}
