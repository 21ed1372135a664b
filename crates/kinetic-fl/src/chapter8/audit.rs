use fl_core::{Level, NodeId, Role, Violation, Weights};
use geom::{Chebyshev, Metric};
use kds_core::ObjectId;

use super::{Kinetic, infallible, wall_levels};

/// The share by which sums of demands may differ when they are added in another order.
const ROUNDING: f64 = 1e-12;

/// What [`Kinetic::audit`] found.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum KineticViolation {
    /// A sorted list does not agree with the positions.
    #[error(transparent)]
    Order(#[from] kds_core::Violation),
    /// A node's radius is not what the positions give.
    #[error("the radius of node {0} is out of date")]
    Radius(NodeId),
    /// The invariant fails.
    #[error(transparent)]
    Invariant(#[from] Violation),
}

impl<const D: usize> Kinetic<D> {
    /// Checks the lists, every radius and the invariant against the exact positions just after the
    /// current instant, by brute force in O(n²).
    ///
    /// # Errors
    /// The first fault that it finds.
    pub fn audit(&mut self) -> Result<(), KineticViolation> {
        self.finish_instant();
        self.lists.audit()?;
        let objects: Vec<_> = self.objects.values().copied().collect();
        let below = |a: usize| objects[..a].iter().map(|&b| self.apart(objects[a], b)).collect();
        let distances: Vec<Vec<f64>> = (0..objects.len()).map(below).collect();
        let distance = |a: NodeId, b: NodeId| {
            distances[a.max(b).index()].get(a.min(b).index()).copied().unwrap_or(0.0)
        };
        let indices = || (0..).map(NodeId).zip(objects.iter().map(|&object| &self.nodes[object]));

        // Where rounding decides a radius, the check is given the cost that decides it our way.
        let mut weights = Vec::new();
        for (index, node) in indices() {
            let clients =
                || indices().map(|(other, it)| (distance(index, other), it.weights.demand()));
            let costs =
                [1.0, 1.0 - ROUNDING, 1.0 + ROUNDING].map(|by| by * node.weights.opening_cost());
            let agrees =
                |&cost: &f64| Self::INVARIANT.radius(cost, clients()).exponent() == node.radius;
            let cost = costs.into_iter().find(agrees).ok_or(KineticViolation::Radius(node.id))?;
            weights.push(Weights::new(cost, node.weights.demand()).unwrap_or(node.weights));
        }
        let node = |index: NodeId| &self.nodes[objects[index.index()]];
        let verdict =
            Self::INVARIANT.check(&weights, distance, |at| node(at).role == Role::Facility);
        Ok(verdict.map_err(|violation| match violation {
            Violation::Uncovered(client) => Violation::Uncovered(node(client).id),
            Violation::Crowded { facility, by } => {
                Violation::Crowded { facility: node(facility).id, by: node(by).id }
            }
        })?)
    }

    /// The radius of the smallest cube around one node that holds the other, among powers of two
    /// from a little below the walls to a little above. The invariant cannot tell it from the
    /// distance.
    fn apart(&self, a: ObjectId, b: ObjectId) -> f64 {
        let simulator = &self.lists.simulator;
        let holds_within = |level: i32| {
            let reach = Level::new(level).length();
            let reaches = |from: ObjectId, to: ObjectId, axis| {
                infallible(
                    simulator.holds(&to.coordinate(axis).at_most(from.coordinate(axis) + reach)),
                )
            };
            (0..D).all(|axis| reaches(a, b, axis) && reaches(b, a, axis))
        };
        let walls = wall_levels::<D>(&self.bases);
        let (least, most) = (walls.start() - 2, walls.end() + 2);
        let [here, there] = [a, b].map(|node| simulator.position(node).unwrap_or_default());
        let mut level =
            Level::covering(Chebyshev.distance(&here, &there)).exponent().clamp(least, most);
        while level > least && holds_within(level - 1) {
            level -= 1;
        }
        while level < most && !holds_within(level) {
            level += 1;
        }
        Level::new(level).length()
    }
}
