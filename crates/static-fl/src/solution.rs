use fl_core::{Allocation, Assignment, Cost, NodeId};
use serde::{Deserialize, Serialize};

use crate::exact::TOLERANCE;

/// How to choose the facilities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Mettu-Plaxton, then local search guided by Lagrangian prices. On points it takes close to
    /// linear time, however many clients share a facility. Under limits it anneals, from what
    /// such prices suggest.
    #[default]
    Search,
    /// `Search`, then branch and bound until the gap is closed. It can take exponential time.
    Exact,
    /// The greedy rule of Mettu and Plaxton: at most 3 times the optimum in a metric. It keeps no
    /// limits.
    MettuPlaxton,
}

/// Settings of [`solve`](crate::solve). Start from the default and change fields.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// [`Method::Search`] ends once its [gap](Solution::gap) is this small, or else when more work
    /// stops paying. The default is 0.001.
    pub target_gap: f64,
    /// Whether the bound is wanted, as it is by default. If not, work that serves only the bound is
    /// left out, and the bound is still valid but may be as low as 0.
    pub bound: bool,
    /// The seed of the random steps in local search.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Search, target_gap: 0.001, bound: true, seed: 0 }
    }
}

impl From<Method> for Options {
    fn from(method: Method) -> Self {
        Self { method, ..Self::default() }
    }
}

/// Facilities, what they cost, and how much better any others could be.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The open sites, in rising order. Without limits there is at least one if there is a client.
    pub facilities: Vec<NodeId>,
    /// The facility of each client: the nearest, unless there are capacities. Without limits it is
    /// `None` only if the client has no demand and reaches none.
    pub assignment: Vec<Option<Assignment>>,
    /// As [`Allocation::backups`].
    #[serde(default)]
    pub backups: Vec<Option<NodeId>>,
    /// What the solution costs.
    pub cost: Cost,
    /// No solution costs less, up to a relative rounding error of 1e-10. Under limits, that is of
    /// the solutions that serve as much demand and whose objective is no higher.
    pub lower_bound: f64,
    /// The demand that is not served, which is 0 without limits.
    #[serde(default)]
    pub unserved: Bounded,
    /// The [objective](fl_core::Objective), if it is not the cost. Its bound is on the solutions
    /// that serve as much demand.
    #[serde(default)]
    pub objective: Option<Bounded>,
    /// If the [count](fl_core::Count) binds: about what would have to be added to every opening
    /// cost for as many to open without it.
    #[serde(default)]
    pub count_price: f64,
    /// Whether the caller's `should_stop` cut the work short.
    pub stopped: bool,
}

/// An amount that is minimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bounded {
    /// What the solution has.
    pub value: f64,
    /// No solution has less, up to a relative rounding error of 1e-10.
    pub lower_bound: f64,
}

impl Bounded {
    pub(crate) fn new(value: f64, bound: f64) -> Self {
        let closed = value <= bound * (1.0 + TOLERANCE);
        Self { value, lower_bound: if closed { value } else { bound } }
    }

    /// Whether the bound proves that no solution has less.
    pub fn is_optimal(self) -> bool {
        self.value <= self.lower_bound
    }
}

impl Solution {
    /// A copy of the facilities, the assignment and the backups, as [`Problem::verify`](crate::Problem::verify)
    /// takes them.
    pub fn allocation(&self) -> Allocation {
        let mut allocation = Allocation::new(self.facilities.clone(), self.assignment.clone());
        allocation.backups.clone_from(&self.backups);
        allocation
    }

    /// The cost over the bound, less 1: the most by which the cost can exceed the optimum, as a
    /// share of the optimum.
    pub fn gap(&self) -> f64 {
        let cost = self.cost.total();
        if cost <= self.lower_bound { 0.0 } else { cost / self.lower_bound - 1.0 }
    }

    /// Whether the bounds prove that no solution is better.
    pub fn is_optimal(&self) -> bool {
        let goals = [self.unserved].into_iter().chain(self.objective);
        self.cost.total() <= self.lower_bound && goals.into_iter().all(Bounded::is_optimal)
    }
}
