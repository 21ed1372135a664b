//! Exact instants, and the instant at which a condition fails.

mod curve;
mod failure;
mod instant;
mod line;
mod straight;

pub(crate) use curve::evaluate;
pub(crate) use failure::{Motions, Outlook, Window, piece_after};
pub(crate) use instant::Instant;
pub(crate) use line::{Drift, Line};
