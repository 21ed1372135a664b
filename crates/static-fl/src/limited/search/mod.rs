//! Local search on a table: sites open, close and swap, and under capacities clients are moved.

mod anneal;
mod chains;
mod cover;
mod landscape;
mod merge;
mod need;
mod packing;
mod repair;
mod set;
mod state;
#[cfg(test)]
mod tests;
mod weighting;

pub(super) use self::anneal::Heat;
pub(super) use self::landscape::Landscape;
pub(super) use self::merge::merge;
