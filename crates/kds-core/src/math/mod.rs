//! Polynomials and their roots, twice: fast with error bounds, and exact.

mod algebraic;
mod ball;
mod band;
mod dyadic;
mod filter;
mod fine;
mod modular;
mod poly;

pub(crate) use algebraic::Algebraic;
pub(crate) use ball::{Ball, UNDERFLOW, two_sum};
pub(crate) use band::{BAND_MARGIN, Band, Quartic, Reach};
pub(crate) use dyadic::Dyadic;
pub(crate) use filter::{Sketch, Span};
pub(crate) use fine::Fine;
pub(crate) use poly::{Poly, Ring};

/// A sign, as the result of a comparison with zero.
pub(crate) type Sign = std::cmp::Ordering;
