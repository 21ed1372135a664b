//! Uncapacitated facility location in one snapshot, with a certified gap to the optimum.
//!
//! Build a [`Problem`] from points, a distance matrix, a network or a cost matrix, and [`solve`]
//! it. Every [`Solution`] carries a lower bound that holds for any input, metric or not.
//!
//! ```
//! use fl_core::{Instance, NodeId, Weights};
//! use geom::Point;
//! use static_fl::{Options, Problem, solve};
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
mod error;
mod exact;
mod greedy;
mod group;
mod moves;
mod prices;
mod problem;
mod search;
mod solution;
mod solve;
mod space;
mod stop;
mod table;

pub use budget::{CostEstimate, opening_cost_for, opening_cost_until};
pub use error::ProblemError;
pub use problem::{Problem, SiteRule};
pub use solution::{Assignment, Method, Options, Solution};
pub use solve::{evaluate, lower_bound, mettu_plaxton, solve, solve_until};
use stop::{QUERIES_PER_POLL, Stop};
