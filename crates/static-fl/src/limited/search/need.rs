//! The facilities that a client needs, as a penalty for lacking them.

use crate::limited::table::Table;
use crate::limited::task::{Goal, Task};

/// What a client needs, and pays for going without.
#[derive(Clone, Copy)]
pub(super) struct Need {
    /// The facilities that it needs among those that it lists. With 0, one beyond those will do.
    pub facilities: u8,
    /// What it pays with none, and with one if it needs two.
    pub penalties: [f64; 2],
}

impl Need {
    /// A client of `table` that pays `extra` for each facility that it lacks, or with `once` for
    /// lacking any, beside the cost of its longest way.
    pub fn new(
        task: &Task,
        table: &Table,
        client: usize,
        longest: f64,
        (extra, once): (f64, bool),
    ) -> Self {
        let row = &table.rows[client];
        if !row.is_complete && task.goal == Goal::Cost && !task.has_capacities() {
            return Self { facilities: 0, penalties: [row.weight * row.limit; 2] };
        }
        let facilities = if task.backup && row.is_complete { 2 } else { 1 };
        let lacks = [if once { 1.0 } else { f64::from(facilities) }, 1.0];
        Self { facilities, penalties: lacks.map(|lack| row.weight * longest + lack * extra) }
    }

    /// What it pays at the cost `nearest` with `count` facilities.
    #[inline]
    pub fn pays(&self, nearest: f64, count: usize) -> f64 {
        if self.is_met(nearest, count) { nearest } else { self.penalties[count.min(1)] }
    }

    #[inline]
    pub fn is_met(&self, nearest: f64, count: usize) -> bool {
        nearest < f64::INFINITY && count >= usize::from(self.facilities)
    }
}
