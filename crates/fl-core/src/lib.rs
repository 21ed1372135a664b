//! The model that the facility location crates share. They search; this crate says what for.
//!
//! Each node is a *facility*, which costs its opening cost, or a *client*, which costs its demand
//! times the distance to the nearest facility. The aim is the smallest total.
//!
//! | To say | Use |
//! | --- | --- |
//! | What is asked | A [`Problem`] in any [`space`], or an [`Instance`] of points |
//! | What must hold besides | [`Limits`]: a range, a count, capacities and backups |
//! | What a client pays at a site | [`Problem::service_cost`] |
//! | What a [`Move`] gains | [`Service`], [`Savings`] and [`SwitchCost`] |
//! | Who serves whom, and whether that is allowed | An [`Allocation`], and [`Problem::verify`] |
//!
//! ```
//! use fl_core::{Instance, NodeId, Point, Weights};
//!
//! let weights = Weights::new(3.0, 1.0)?;
//! let instance = Instance::new([0.0, 1.0, 10.0].map(|x| (Point::from([x]), weights)))?;
//!
//! let cost = instance.cost([NodeId(0), NodeId(2)]);
//! assert_eq!((cost.opening, cost.service, cost.total()), (6.0, 1.0, 7.0));
//! assert_eq!(instance.radii(), [2.0, 2.0, 3.0]);
//! # Ok::<(), fl_core::InstanceError>(())
//! ```

mod allocation;
mod error;
mod gain;
mod instance;
mod invariant;
mod limits;
mod node;
mod problem;
mod radius;
#[cfg(feature = "scenario")]
mod scenario;
pub mod space;
mod verify;

pub use geom::{self, FlightPlan, NeighbourIndex, Point};
pub use petgraph;

pub use allocation::{Allocation, Assignment};
pub use error::ProblemError;
pub use gain::{Move, Savings, Service, SwitchCost};
pub use instance::{Cost, Instance, InstanceError};
pub use invariant::{Invariant, Level, Violation};
pub use limits::{Count, Limit, Limits, Objective};
pub use node::{NodeId, Role, Weights};
pub use problem::{Problem, SiteRule};
pub use radius::{RadiusSearch, radius, radius_at};
#[cfg(feature = "scenario")]
pub use scenario::{Motion, Scenario};
pub use verify::AllocationError;
