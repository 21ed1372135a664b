//! The formats of simulators and GPS receivers.

pub(crate) mod bonnmotion;
pub(crate) mod fcd;
pub(crate) mod gpx;
mod motion;
pub(crate) mod ns2;
