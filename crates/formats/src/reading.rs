//! What the readers of one input share and fill.

use crate::Options;
use crate::collect::Collected;
use crate::log::Log;

/// What the caller wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Tracks,
    Snapshot,
    Dig,
    Any,
}

pub(crate) struct Reading<'a> {
    pub options: &'a Options,
    pub goal: Goal,
    pub log: Log,
    pub collected: Collected,
    /// The id of a node that is named by the file being read.
    pub file_id: String,
    /// Whether there is more than one source.
    pub several: bool,
}

impl Reading<'_> {
    /// What goes before an id that means something only within its file.
    pub fn id_prefix(&self) -> String {
        if self.several { format!("{}:", self.file_id) } else { String::new() }
    }
}
