//! Robots to treasures: send each robot to at most one treasure in its range, so that as many
//! treasures as possible, or the most value, get a crew that is strong enough, with little travel.
//!
//! ```
//! use unearth::{Instance, Robot, SearchOptions, Treasure};
//!
//! let robots = vec![Robot::new([0.0, 0.0], 2), Robot::new([1.0, 0.0], 3)];
//! let treasures = vec![Treasure::new([-0.5, 0.0], 2), Treasure::new([0.5, 0.0], 3)];
//! let instance = Instance::new(robots, treasures, 1.0)?;
//!
//! let solution = unearth::search(&instance, &SearchOptions::default(), || false);
//! assert_eq!(solution.unearthed.len(), 2);
//! assert!(solution.is_optimal());
//!
//! let verdict = unearth::verify(&instance, &solution.assignment, instance.range())?;
//! assert_eq!(verdict.longest_reach, 0.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Function | What it gives |
//! | --- | --- |
//! | [`search`] | A near-optimal assignment and an upper bound. The optimum if each treasure takes one robot |
//! | [`exact`] | The optimum, or the best found and a bound when its work runs out |
//! | [`shorten`] | Less travel for any solution |
//! | [`reasons`] | Why each buried treasure is left |
//! | [`decide`] | Whether k treasures can be unearthed, by the polynomial cases of the problem |
//! | [`local`] | Degener's distributed approximation, which may send a robot 5 times its range |
//! | [`local_greedy`] | A distributed method that keeps to the range |

mod crew;
mod decide;
mod distributed;
pub mod generate;
mod instance;
mod knapsack;
mod load;
mod market;
mod member;
mod pool;
mod problem;
mod reason;
mod roster;
mod rows;
mod solution;
mod solve;
mod travel;
mod verify;

pub use decide::{Answer, Method, Undecided, decide, decide_by};
pub use distributed::{
    Agent, ClusterSolver, Decider, Decision, DistributedError, GreedyMessage, GreedyNode, Kind,
    LocalMessage, LocalNode, LocalOptions, all_to_all, by_skills, local, local_greedy,
};
pub use geom::Point;
pub use instance::{Instance, InstanceError, MAX_PAIRS};
pub use load::{Load, Skills};
pub use member::{Robot, RobotId, Treasure, TreasureId};
pub use mis_local::{self, NodeId, RunError, Simulator, Traffic, WeightRule};
pub use reason::{Reason, reasons};
pub use solution::Solution;
pub use solve::{ExactOptions, SearchOptions, exact, search, upper_bound};
pub use travel::shorten;
pub use verify::{Verdict, Violation, verify};
