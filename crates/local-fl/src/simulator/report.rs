use fl_core::NodeId;
use serde::{Deserialize, Serialize};

/// What happened in one [`settle`](crate::Simulator::settle) or [`run`](crate::Simulator::run).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether no node will change anything until the next disturbance. No guarantee holds if not.
    /// [On radios](crate::Simulator::on_radios) it says that they have been calm for an expiry.
    pub settled: bool,
    /// The rounds up to the last that changed an announcement, or all of them if not settled.
    pub rounds: u64,
    /// The activations simulated. The others could not have changed anything.
    pub activations: u64,
    /// Local broadcasts: one for each new announcement and, over faulty links, one more in each
    /// round until all have surely heard it. Heartbeats that bring no news are not counted.
    pub messages: u64,
    /// The same as `messages` over radio. On a network, the link crossings that carry them as far
    /// as the longest view radius.
    pub transmissions: u64,
    /// The total size of the messages.
    pub bits: u64,
    /// The size of the longest message.
    pub longest_message: u32,
    /// The nodes that changed role, by rising id.
    pub affected: Vec<Affected>,
}

/// A node that changed role during a run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Affected {
    /// The node.
    pub node: NodeId,
    /// How often it changed role.
    pub changes: u32,
    /// How far it is from the nearest disturbance since the nodes last settled.
    pub distance: f64,
}

impl Report {
    /// All role changes, those that were undone later included.
    pub fn role_changes(&self) -> u64 {
        self.affected.iter().map(|node| u64::from(node.changes)).sum()
    }

    /// How far from the disturbances a role changed.
    pub fn reach(&self) -> f64 {
        self.affected.iter().map(|node| node.distance).fold(0.0, f64::max)
    }
}
