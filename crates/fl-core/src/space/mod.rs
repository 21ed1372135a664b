//! The kinds of distance, and the questions that methods ask of them.
//!
//! Only those who write a method need this. Its queries may panic on a node that does not exist.
//! Its types are stored as part of a [`Problem`](crate::Problem), which checks them when it is read.

mod matrix;
mod network;
mod points;
mod rule;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use matrix::Matrix;
pub use network::{Network, Reached};
pub use points::{Points, halve};
pub use rule::DistanceRule;

use crate::{Assignment, NodeId, ProblemError};

/// How far each client is from each site.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Distances {
    /// Measured between points.
    Points(Points),
    /// Listed one by one.
    Matrix(Arc<Matrix>),
    /// Along the shortest paths in a graph.
    Network(Arc<Network>),
}

impl Distances {
    pub(crate) fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        match self {
            Self::Points(points) => points.check(clients, sites),
            Self::Matrix(matrix) => matrix.check(clients, sites),
            Self::Network(network) => network.check(clients, sites),
        }
    }

    pub(crate) fn is_metric(&self) -> bool {
        match self {
            Self::Points(points) => points.rule().is_euclidean(),
            Self::Matrix(matrix) => matrix.is_metric(),
            Self::Network(network) => !network.is_directed(),
        }
    }

    /// Whether client i and site i are one node.
    pub fn sites_are_clients(&self) -> bool {
        if let Self::Matrix(matrix) = self { matrix.same_nodes } else { true }
    }

    /// How far each of `clients` is from `site`.
    pub(crate) fn to_site(&self, clients: &[NodeId], site: NodeId) -> Vec<f64> {
        match self {
            Self::Points(points) => clients.iter().map(|&it| points.distance(it, site)).collect(),
            Self::Matrix(matrix) => clients.iter().map(|&it| matrix.get(it, site)).collect(),
            Self::Network(network) => network.to_site(clients, site),
        }
    }

    /// The nearest of `facilities`, which are in rising order, for each of `clients`. It typically
    /// takes O(log n) for each client among points, and for each edge of a network.
    pub fn assign(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<Option<Assignment>> {
        match self {
            Self::Points(points) => points.assign(facilities, clients),
            Self::Matrix(matrix) => matrix.assign(facilities, clients),
            Self::Network(network) => network.assign(facilities, clients),
        }
    }

    /// Like [`assign`](Self::assign), with the second nearest as well. Ties may fall otherwise.
    pub fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        match self {
            Self::Points(points) => points.nearest_two(facilities, clients),
            Self::Matrix(matrix) => matrix.nearest_two(facilities, clients),
            Self::Network(network) => network.nearest_two(facilities, clients),
        }
    }

    /// Whether a [`DistanceRule`] has kept its contract so far, in O(1).
    ///
    /// # Errors
    /// Its first breach. Whatever has been measured is then void.
    pub fn check_rule(&self) -> Result<(), ProblemError> {
        if let Self::Points(points) = self { points.rule().check() } else { Ok(()) }
    }
}

/// A client's nearest facility, and the next.
type NearestTwo = [Option<Assignment>; 2];

/// Enters a facility among the `best`, and returns the distance that the next one must beat.
fn rank(best: &mut NearestTwo, facility: NodeId, distance: f64) -> f64 {
    let to_beat = |held: Option<Assignment>| held.map_or(f64::INFINITY, |held| held.distance);
    let new = Some(Assignment { facility, distance });
    if distance < to_beat(best[0]) {
        *best = [new, best[0]];
    } else if distance < to_beat(best[1]) {
        best[1] = new;
    }
    to_beat(best[1])
}

/// A matrix entry or the length of an edge is negative, NaN, or finite and above 1e100.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("the distance {distance} from {from} to {to} is not infinite or from 0 to 1e100")]
#[non_exhaustive]
pub struct DistanceError {
    /// The row, or the start of the edge.
    pub from: NodeId,
    /// The column, or the end of the edge.
    pub to: NodeId,
    /// The value given.
    pub distance: f64,
}

/// Passes on a distance that a [`Matrix`] or a [`Network`] can hold, with −0 as 0.
///
/// # Errors
/// If they cannot.
pub fn checked_distance(from: NodeId, to: NodeId, distance: f64) -> Result<f64, DistanceError> {
    let is_valid = (0.0..=geom::MAX_MAGNITUDE).contains(&distance) || distance == f64::INFINITY;
    if is_valid { Ok(distance.abs()) } else { Err(DistanceError { from, to, distance }) }
}
