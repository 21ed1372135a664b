//! The power-of-two radius and the invariant of chapters 8 and 9, for any metric.

mod level;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub use level::Level;

use crate::{NodeId, Weights};

/// Conditions on the facilities that bound their cost by a constant times the optimum.
///
/// A node's *base level* is the smallest power of two b at which b times the demand within b of it
/// pays its opening cost. Its *radius* r is b times 2^[`shift`](Self::shift). Counting only
/// facilities whose radius is at most r, and with all balls closed:
///
/// - a client has a facility within 4r, which [`covers`](Self::covers) it;
/// - a facility has no other within 2r, which would [`crowd`](Self::crowds) it.
///
/// ```
/// use fl_core::{Invariant, NodeId, Violation, Weights};
///
/// let (weights, places) = ([Weights::new(1.0, 1.0)?; 2], [0.0_f64, 4.0]);
/// let distance = |a: NodeId, b: NodeId| (places[a.index()] - places[b.index()]).abs();
///
/// assert_eq!(Invariant::BALLS.radii(&weights, distance)[0].length(), 2.0);
/// assert_eq!(Invariant::BALLS.check(&weights, distance, |node| node == NodeId(0)), Ok(()));
/// assert_eq!(
///     Invariant::BALLS.check(&weights, distance, |_| true),
///     Err(Violation::Crowded { facility: NodeId(0), by: NodeId(1) })
/// );
/// # Ok::<(), fl_core::InstanceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Invariant {
    /// The dimension of the cubes, or `None` for balls.
    cubes: Option<u32>,
}

/// A node at which an [`Invariant`] fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
pub enum Violation {
    /// A client is too far from every facility that counts for it.
    #[error("client {0} has no facility of at most its radius within 4 times its radius")]
    Uncovered(NodeId),
    /// A facility is too close to another that counts for it.
    #[error(
        "facility {facility} has facility {by}, of at most its radius, within twice its radius"
    )]
    Crowded {
        /// The facility that should close.
        facility: NodeId,
        /// The facility that is too close.
        by: NodeId,
    },
}

impl Invariant {
    /// Chapter 9: distances are those of the problem's own metric, whichever it is.
    pub const BALLS: Self = Self { cubes: None };

    /// Chapter 8: the problem is Euclidean, and the distances given to these methods are
    /// [`geom::Chebyshev`].
    pub const fn cubes(dimensions: usize) -> Self {
        Self { cubes: Some(dimensions as u32) }
    }

    /// How many levels a radius lies above its base level: 1 for balls, and ⌈log₂(4√d)⌉ for
    /// cubes. That makes it at least the Mettu-Plaxton [`radius`](crate::radius).
    pub fn shift(self) -> i32 {
        let half_log =
            |dimensions: u32| u64::from(dimensions).next_power_of_two().ilog2().div_ceil(2);
        self.cubes.map_or(1, |dimensions| 2 + half_log(dimensions) as i32)
    }

    /// The most that facilities which keep the invariant cost, as a multiple of the optimum: 17
    /// for balls (theorem 9.2) and 64d + 1 for cubes (proposition 8.4).
    pub fn ratio(self) -> f64 {
        self.cubes.map_or(17.0, |dimensions| 64.0 * f64::from(dimensions) + 1.0)
    }

    /// The base levels that nodes with these weights can have, wherever they are: from
    /// ⌈log₂(f_min/(n·d_max))⌉ to ⌈log₂(f_max/d_min)⌉. It is empty without nodes. Takes O(n).
    pub fn base_levels(weights: impl IntoIterator<Item = Weights>) -> RangeInclusive<Level> {
        let (mut count, mut cheapest, mut dearest) = (0.0, f64::INFINITY, 0.0_f64);
        let (mut lightest, mut heaviest) = (f64::INFINITY, 0.0_f64);
        for node in weights {
            count += 1.0;
            (cheapest, dearest) =
                (cheapest.min(node.opening_cost()), dearest.max(node.opening_cost()));
            (lightest, heaviest) = (lightest.min(node.demand()), heaviest.max(node.demand()));
        }
        Level::paying(cheapest, count * heaviest)..=Level::paying(dearest, lightest)
    }

    /// The radius of a site among `clients`, given as `(distance, demand)` in any order with the
    /// site's own node included (Algorithm 9). Clients beyond the base level may be left out.
    ///
    /// Takes O(m log m) at worst, and O(m) if the distances span a bounded number of levels.
    pub fn radius(self, opening_cost: f64, clients: impl IntoIterator<Item = (f64, f64)>) -> Level {
        // The demand in each shell between two levels, innermost first.
        let mut shells: Vec<(Level, f64)> = Vec::with_capacity(16);
        for (distance, demand) in clients {
            let level = Level::covering(distance);
            match shells.binary_search_by_key(&level, |shell| shell.0) {
                Ok(index) => shells[index].1 += demand,
                Err(index) => shells.insert(index, (level, demand)),
            }
        }
        let (mut base, mut inside) = (Level::paying(opening_cost, 0.0), 0.0);
        for (level, demand) in shells {
            inside += demand;
            base = base.min(level.max(Level::paying(opening_cost, inside)));
        }
        base.shifted(self.shift())
    }

    /// Whether a facility of radius `other` at `distance` lets a node of radius `own` be a client.
    #[inline]
    pub fn covers(own: Level, other: Level, distance: f64) -> bool {
        other <= own && distance <= 4.0 * own.length()
    }

    /// Whether a facility of radius `other` at `distance` bars a node of radius `own` from being
    /// a facility.
    #[inline]
    pub fn crowds(own: Level, other: Level, distance: f64) -> bool {
        other <= own && distance <= 2.0 * own.length()
    }

    /// The radius of each of the nodes numbered from 0, by brute force with n² distances.
    /// None of them may be negative or NaN; [`check`](Self::check) finds those that are.
    pub fn radii(
        self,
        weights: &[Weights],
        distance: impl Fn(NodeId, NodeId) -> f64,
    ) -> Vec<Level> {
        let nodes = || (0..).map(NodeId).zip(weights);
        let radius = |(site, own): (NodeId, &Weights)| {
            let clients = nodes().map(|(node, weights)| (distance(site, node), weights.demand()));
            self.radius(own.opening_cost(), clients)
        };
        nodes().map(radius).collect()
    }

    /// Finds the first of the nodes numbered from 0 at which the invariant fails, by brute force
    /// with O(n²) distances. It works the radii out itself.
    ///
    /// # Errors
    /// The violation at that node. A negative or NaN distance proves nothing, so a client that has
    /// one counts as uncovered, and a facility as crowded.
    pub fn check(
        self,
        weights: &[Weights],
        distance: impl Fn(NodeId, NodeId) -> f64,
        is_facility: impl Fn(NodeId) -> bool,
    ) -> Result<(), Violation> {
        let radii = self.radii(weights, &distance);
        let nodes = || (0..weights.len() as u32).map(NodeId);
        let facilities: Vec<_> = nodes().filter(|&node| is_facility(node)).collect();
        nodes().try_for_each(|node| {
            let find = |test: fn(Level, Level, f64) -> bool| {
                facilities.iter().copied().filter(|&other| other != node).find(|&other| {
                    test(radii[node.index()], radii[other.index()], distance(node, other))
                })
            };
            let is_sound = |other| distance(node, other) >= 0.0;
            let unsound = nodes().find(|&other| !is_sound(other));
            if is_facility(node) {
                let by = unsound.or_else(|| find(Self::crowds));
                by.map_or(Ok(()), |by| Err(Violation::Crowded { facility: node, by }))
            } else {
                let cover = find(Self::covers).filter(|_| unsound.is_none());
                cover.map(drop).ok_or(Violation::Uncovered(node))
            }
        })
    }
}
