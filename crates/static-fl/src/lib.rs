//! Facility location in one snapshot, with a certified gap to the optimum.
//!
//! Build a [`Problem`] from points, a distance matrix, a network or a cost matrix, and [`solve`]
//! it. Every [`Solution`] carries a lower bound that holds for any input, metric or not. Give the
//! problem [`Limits`] for a range, a count, capacities or backups.
//!
//! ```
//! use static_fl::{Instance, NodeId, Options, Point, Problem, Weights, solve};
//!
//! let weights = Weights::new(5.0, 1.0)?;
//! let houses = Instance::new([0.0, 1.0, 2.0, 20.0].map(|x| (Point::from([x]), weights)))?;
//!
//! let solution = solve(&Problem::points(&houses), &Options::default())?;
//! assert_eq!(solution.facilities, [NodeId(1), NodeId(3)]);
//! assert_eq!(solution.cost.total(), 12.0);
//! assert!(solution.gap() < 0.001);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Work is spread over rayon's threads, and no result depends on their number.

mod budget;
mod coarse;
mod descent;
mod dive;
mod exact;
mod greedy;
mod group;
mod limited;
mod moves;
mod prices;
mod search;
mod solution;
mod solve;
mod space;
mod stop;
mod table;

pub use fl_core::{
    self, Allocation, AllocationError, Assignment, Cost, Count, Instance, InstanceError, Limit,
    Limits, NodeId, Objective, Problem, ProblemError, SiteRule, Weights,
};
pub use geom::{self, Point};
pub use petgraph;

pub use budget::{CostEstimate, opening_cost_for, opening_cost_until};
pub use solution::{Bounded, Method, Options, Solution};
pub use solve::{evaluate, lower_bound, lower_bound_for, mettu_plaxton, solve, solve_until};
use stop::{QUERIES_PER_POLL, Stop};
