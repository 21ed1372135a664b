//! The methods in which every robot and treasure runs its own program.

mod agent;
mod bid;
mod centre;
mod cluster;
mod greedy;
mod local;
mod simulate;

pub use agent::{Agent, Decider, Decision, Kind};
pub use cluster::{ClusterSolver, all_to_all, by_skills};
pub use greedy::{GreedyMessage, GreedyNode};
pub use local::{LocalMessage, LocalNode, LocalOptions};
pub use simulate::{DistributedError, local, local_greedy};
