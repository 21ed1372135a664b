//! The fixes that wait.

use std::mem;

use formats::Fix;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// The fixes that have not been applied yet.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Gate {
    /// The time of the feed.
    pub time: Option<f64>,
    /// The fixes of that time.
    pub waiting: Vec<Fix>,
    /// Those that are far ahead of it.
    pub held: Vec<Fix>,
    /// How many nodes from before that time have yet to report for it.
    pub silent: usize,
    /// The ids of `waiting`.
    #[serde(skip)]
    pub claimed: FxHashSet<String>,
}

impl Gate {
    pub fn take_waiting(&mut self) -> Vec<Fix> {
        // Clearing would keep the capacity, and cost that much at every later instant.
        self.claimed = FxHashSet::with_capacity_and_hasher(self.waiting.len(), Default::default());
        mem::take(&mut self.waiting)
    }
}
