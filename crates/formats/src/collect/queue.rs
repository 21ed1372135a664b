//! Passes the rows of a table to a [`TrackSet`] in batches.
//!
//! Finding a row's node misses the processor's cache when ids come in no order. In a tight loop over
//! many rows those waits overlap.

use super::TrackSet;
use crate::cell::Stamp;
use crate::error::Result;
use crate::log::Log;
use crate::{Coordinates, WarningKind};

/// Enough rows for the waits to overlap, and few enough to stay in the cache themselves.
const BATCH_ROWS: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FixRow {
    pub line: u64,
    /// `None` if only the order of fixes is known.
    pub stamp: Option<Stamp>,
    pub position: Coordinates,
    pub cost: Option<f64>,
    pub demand: Option<f64>,
    /// The capacity and the load.
    pub limits: [Option<f64>; 2],
}

#[derive(Debug)]
pub(crate) struct Queue<'a> {
    pub tracks: &'a mut TrackSet,
    /// Each with the end of its id in `ids`.
    waiting: Vec<(FixRow, usize)>,
    ids: String,
}

impl<'a> Queue<'a> {
    pub fn new(tracks: &'a mut TrackSet) -> Self {
        Self { tracks, waiting: Vec::with_capacity(BATCH_ROWS), ids: String::new() }
    }

    #[inline]
    pub fn push(&mut self, id: &str, row: FixRow, log: &mut Log) -> Result<()> {
        self.ids.push_str(id);
        self.waiting.push((row, self.ids.len()));
        if self.waiting.len() == BATCH_ROWS { self.flush(log) } else { Ok(()) }
    }

    /// Must be called after the last row.
    pub fn flush(&mut self, log: &mut Log) -> Result<()> {
        let (mut nodes, mut start) = ([0; BATCH_ROWS], 0);
        for (node, &(_, end)) in nodes.iter_mut().zip(&self.waiting) {
            *node = self.tracks.node(&self.ids[std::mem::replace(&mut start, end)..end])?;
        }
        for (&node, (row, _)) in nodes.iter().zip(&self.waiting) {
            let stamp = row.stamp.unwrap_or_else(|| self.tracks.next_in_order(node));
            self.tracks.push(node, stamp, row.position, log.place(row.line));
            self.tracks.set_weights(node, [row.cost, row.demand], log.place(row.line));
            if row.limits != [None; 2] && self.tracks.set_limits(node, row.limits) {
                log.count(WarningKind::ChangedWeight, row.line);
            }
        }
        self.waiting.clear();
        self.ids.clear();
        Ok(())
    }
}
