//! The solvers with a global view.

mod anneal;
mod branch;
mod crews;
mod exact;
mod group;
mod grouping;
mod meter;
mod part;
mod pricing;
mod search;
mod stages;
mod supply;
mod window;

use crews::Crews;
pub(crate) use exact::reach_goal;
pub use exact::{ExactOptions, exact};
pub(crate) use meter::Meter;
pub use search::{SearchOptions, search, upper_bound};
pub(crate) use supply::Supply;
