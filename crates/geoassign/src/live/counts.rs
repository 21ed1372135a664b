//! What a feed has used and skipped.

use serde::{Deserialize, Serialize};

/// Why a fix is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Skip {
    /// Its time is behind that of the feed.
    Late,
    /// Its node has a fix at this time or a later one.
    Repeated,
    /// Its time is far ahead of the feed, and the next fixes do not follow it.
    Ahead,
    /// It is its node's first, and there is no opening cost for it.
    NoCost,
    /// A number in it is out of range, or there are too many nodes.
    Malformed,
}

/// What has happened since the feed began, in this run and in those that it resumes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Counts {
    /// The fixes that were used.
    pub fixes: u64,
    /// The flips between facility and client.
    pub role_changes: u64,
    /// The times that a client went from one facility to another.
    pub handovers: u64,
    /// The fixes skipped as [`Skip::Late`].
    pub late: u64,
    /// As [`Skip::Repeated`].
    pub repeated: u64,
    /// As [`Skip::Ahead`].
    pub ahead: u64,
    /// For any other reason, with the [lines that gave none](super::Live::count_malformed).
    pub malformed: u64,
}
