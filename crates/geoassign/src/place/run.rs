//! What a method found.

use static_fl::{Problem, Solution};

use super::settings::Method;
use crate::summary::Traffic;

/// What one method found in a snapshot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The method.
    pub method: Method,
    /// The facilities, who serves whom, and the cost.
    pub solution: Solution,
    /// No solution costs less. It is `None` unless it was asked for or the method is `exact`.
    pub lower_bound: Option<f64>,
    /// How long the method took.
    pub seconds: f64,
    /// What a distributed method sent.
    pub traffic: Option<Traffic>,
    /// The job's problem, with the limits of this run.
    pub(super) problem: Problem,
}
