//! Dynamic range trees: report, find, count and sum the points in a box in polylogarithmic time.
//!
//! ```
//! use rangetree::RangeTree;
//!
//! let mut towns = RangeTree::new();
//! towns.insert([1.0, 2.0], "Ash", 300_u64)?;
//! towns.insert([4.0, 3.0], "Birch", 50)?;
//! let cedar = towns.insert([9.0, 9.0], "Cedar", 7)?;
//!
//! let valley = || [0.0..=5.0, 0.0..=5.0];
//! assert_eq!((towns.count(valley()), towns.sum(valley())), (2, 350));
//! towns.relocate(cedar, [5.0, 5.0])?;
//! assert_eq!(towns.sum(valley()), 357);
//! assert_eq!(towns.any([2.0..=4.0, 0.0..=9.0]), Some(&"Birch"));
//! # Ok::<(), rangetree::RangeError>(())
//! ```

mod aggregate;
mod layer;
mod region;
#[cfg(test)]
mod tests;
mod tree;

pub use aggregate::Aggregate;
pub use geom::{Aabb, Point};
pub use region::Region;
pub use tree::{Handle, RangeError, RangeTree};
