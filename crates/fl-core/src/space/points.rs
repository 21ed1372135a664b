//! Distances between points, found by neighbour search.

use std::sync::Arc;

use geom::{Aabb, Metric, Point};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{DistanceRule, NearestTwo, rank};
use crate::{Assignment, InstanceError, NodeId, ProblemError};

/// Fewer neighbour queries than this are not worth handing to another thread.
const CLIENTS_PER_TASK: usize = 2048;

/// Nodes at points. Those of fewer than three dimensions are padded with zeros.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Points {
    points: Arc<[Point<3>]>,
    #[serde(rename = "ruler")]
    rule: DistanceRule,
}

impl Points {
    /// Nodes at `points`, which should be [in range](geom::point_in_range). Takes O(1).
    pub fn new(points: Arc<[Point<3>]>, rule: DistanceRule) -> Self {
        Self { points, rule }
    }

    /// The position of each node.
    pub fn positions(&self) -> &[Point<3>] {
        &self.points
    }

    /// How they are measured.
    pub fn rule(&self) -> &DistanceRule {
        &self.rule
    }

    pub(super) fn distance(&self, client: NodeId, site: NodeId) -> f64 {
        let (from, to) = (&self.points[client.index()], &self.points[site.index()]);
        if client == site { 0.0 } else { self.rule.distance(from, to) }
    }

    pub(super) fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        if clients != sites || sites != self.points.len() {
            return Err(ProblemError::Shape { entries: self.points.len(), sites });
        }
        match self.points.iter().position(|point| !geom::point_in_range(point)) {
            Some(node) => Err(InstanceError::Position(NodeId(node as u32)).into()),
            None => Ok(()),
        }
    }

    pub(super) fn assign(
        &self,
        facilities: &[NodeId],
        clients: &[NodeId],
    ) -> Vec<Option<Assignment>> {
        let open = self.rule.index(facilities.iter().map(|&id| (self.points[id.index()], id)));
        let at_zero = self.rule.apply(0.0);
        let nearest = |client: &NodeId| {
            let (facility, distance) = open.nearest(&self.points[client.index()])?;
            Some(if distance <= at_zero && facilities.binary_search(client).is_ok() {
                Assignment { facility: *client, distance: 0.0 }
            } else {
                Assignment { facility, distance }
            })
        };
        clients.par_iter().with_min_len(CLIENTS_PER_TASK).map(nearest).collect()
    }

    pub(super) fn nearest_two(&self, facilities: &[NodeId], clients: &[NodeId]) -> Vec<NearestTwo> {
        let open = self.rule.index(facilities.iter().map(|&id| (self.points[id.index()], id)));
        let separates_twins = self.rule.separates_twins();
        let nearest = |&client: &NodeId| {
            let (mut best, mut limit) = ([None; 2], f64::INFINITY);
            let is_own = separates_twins && facilities.binary_search(&client).is_ok();
            best[0] = is_own.then_some(Assignment { facility: client, distance: 0.0 });
            open.closer_than(&self.points[client.index()], limit, |facility, distance| {
                if !(is_own && facility == client) {
                    limit = rank(&mut best, facility, distance);
                }
                limit
            });
            best
        };
        clients.par_iter().with_min_len(CLIENTS_PER_TASK).map(nearest).collect()
    }
}

/// One split of a k-d tree, in O(n): puts the lower half of `items` along their longest axis first,
/// and returns that axis. Items that are level on it go by `tie_break`.
///
/// # Panics
/// If there is no item.
pub fn halve<T, K: Ord, const D: usize>(
    items: &mut [T],
    position: impl Fn(&T) -> Point<D>,
    tie_break: impl Fn(&T) -> K,
) -> usize {
    let axis = Aabb::around(items.iter().map(&position)).longest_axis();
    items.select_nth_unstable_by(items.len() / 2, |a, b| {
        let along = position(a)[axis].total_cmp(&position(b)[axis]);
        along.then_with(|| tie_break(a).cmp(&tie_break(b)))
    });
    axis
}
