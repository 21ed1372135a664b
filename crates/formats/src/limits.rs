//! The most that the readers take. Input past a limit is refused as soon as that is known.

use crate::ErrorKind;
use crate::error::Result;

/// Sources in one input.
pub const FILES: u64 = 10_000_000;

/// Bytes in one file, before or after decompression.
pub const FILE_BYTES: u64 = 16 << 30;

/// Bytes in a JSON file, a sheet as text, or a zip archive from a pipe. They are held in memory.
pub const JSON_BYTES: u64 = 1 << 30;

/// Bytes in one line, or in one XML tag or text. XML and JSON may be a single line of any length.
pub const LINE_BYTES: u64 = 64 << 20;

/// Bytes in one line of a feed, with its end.
pub const FEED_LINE_BYTES: u64 = 64 << 10;

/// Cells in one row of a table or matrix.
pub const ROW_CELLS: u64 = 1_000_000;

/// Lines in one quoted cell.
pub const CELL_LINES: u64 = 1_000;

/// How many times its compressed size a file may grow to, once past [`FREE_EXPANSION_BYTES`].
pub const EXPANSION: u64 = 200;

/// Bytes that any compressed file may grow to.
pub const FREE_EXPANSION_BYTES: u64 = 64 << 20;

/// Levels of nesting in XML, JSON and GML.
pub const NESTING: u64 = 100;

/// Nodes in one input.
pub const NODES: u64 = 25_000_000;

/// Cells in a matrix.
pub const MATRIX_CELLS: u64 = 400_000_000;

/// Refuses an `amount` of `what` above `limit`.
#[inline]
pub(crate) fn check(amount: impl TryInto<u64>, limit: u64, what: &str) -> Result<()> {
    if amount.try_into().is_ok_and(|amount| amount <= limit) {
        Ok(())
    } else {
        Err(ErrorKind::Limit.because(format!("past the limit of {limit} {what}")))
    }
}
