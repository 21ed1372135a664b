use geom::{NeighbourIndex, Point};
use serde::{Deserialize, Serialize};

use crate::{NodeId, Weights, radius_at};

/// A value that no facility location problem can have.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// An opening cost is negative, NaN or too large.
    #[error("the opening cost {0} is not a number from 0 to 1e100")]
    OpeningCost(f64),
    /// A demand is negative, NaN or too large.
    #[error("the demand {0} is not a number from 0 to 1e100")]
    Demand(f64),
    /// A coordinate is NaN or too large.
    #[error("node {0} has a coordinate that is NaN or beyond 1e100")]
    Position(NodeId),
    /// A switch cost is outside its range.
    #[error("the switch cost {0} is not at least 0 and below 1")]
    SwitchCost(f64),
}

/// The two parts of what a solution costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cost {
    /// The opening costs of the facilities.
    pub opening: f64,
    /// Demand times distance, over all clients.
    pub service: f64,
}

impl Cost {
    /// Opening plus service.
    pub fn total(self) -> f64 {
        self.opening + self.service
    }
}

/// One snapshot of nodes in Euclidean space, numbered from 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<(Point<D>, Weights)>", into = "Vec<(Point<D>, Weights)>")]
pub struct Instance<const D: usize> {
    points: Vec<Point<D>>,
    weights: Vec<Weights>,
}

impl<const D: usize> Instance<D> {
    /// Checks the coordinates, in O(n).
    ///
    /// # Errors
    /// If one is NaN or beyond 1e100.
    pub fn new(
        nodes: impl IntoIterator<Item = (Point<D>, Weights)>,
    ) -> Result<Self, InstanceError> {
        let (points, weights): (Vec<_>, Vec<_>) = nodes.into_iter().unzip();
        match points.iter().position(|point| !geom::point_in_range(point)) {
            Some(index) => Err(InstanceError::Position(NodeId(index as u32))),
            None => Ok(Self { points, weights }),
        }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Whether there is no node.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// All nodes in order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<D> {
        (0..self.len() as u32).map(NodeId)
    }

    /// The position of each node.
    pub fn points(&self) -> &[Point<D>] {
        &self.points
    }

    /// The opening cost and demand of each node.
    pub fn weights(&self) -> &[Weights] {
        &self.weights
    }

    /// A neighbour index of all nodes, built in O(n log n).
    pub fn index(&self) -> NeighbourIndex<NodeId, D> {
        self.points.iter().copied().zip(self.ids()).collect()
    }

    /// The cost of opening the distinct nodes `facilities`, in O(n log n). It is infinite if
    /// there are nodes but no facility.
    ///
    /// # Panics
    /// If a facility is not a node of this instance.
    pub fn cost(&self, facilities: impl IntoIterator<Item = NodeId>) -> Cost {
        let mut cost = Cost::default();
        let open: NeighbourIndex<(), D> = facilities
            .into_iter()
            .inspect(|id| cost.opening += self.weights[id.index()].opening_cost())
            .map(|id| (self.points[id.index()], ()))
            .collect();
        for (point, weights) in self.points.iter().zip(&self.weights) {
            let nearest = open.nearest(point);
            cost.service += nearest.map_or(f64::INFINITY, |(_, apart)| weights.demand() * apart);
        }
        cost
    }

    /// The Mettu-Plaxton [`radius`](crate::radius) of each node. Takes one neighbour query per
    /// node, and time linear in the number of nodes inside its radius.
    pub fn radii(&self) -> Vec<f64> {
        let demands = self.weights.iter().map(|weights| weights.demand());
        let index: NeighbourIndex<f64, D> = self.points.iter().copied().zip(demands).collect();
        let sites = self.points.iter().zip(&self.weights);
        sites.map(|(point, weights)| radius_at(&index, point, weights.opening_cost())).collect()
    }
}

impl<const D: usize> TryFrom<Vec<(Point<D>, Weights)>> for Instance<D> {
    type Error = InstanceError;

    fn try_from(nodes: Vec<(Point<D>, Weights)>) -> Result<Self, InstanceError> {
        Self::new(nodes)
    }
}

impl<const D: usize> From<Instance<D>> for Vec<(Point<D>, Weights)> {
    fn from(instance: Instance<D>) -> Self {
        instance.points.into_iter().zip(instance.weights).collect()
    }
}
