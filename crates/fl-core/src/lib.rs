//! What the facility location crates share: the problem, its cost, radii and the gain of a move.
//!
//! Each node is a *facility*, which costs its opening cost, or a *client*, which costs its demand
//! times the distance to the nearest facility. The aim is the smallest total.
//!
//! ```
//! use fl_core::{Instance, NodeId, Weights};
//! use geom::Point;
//!
//! let weights = Weights::new(3.0, 1.0)?;
//! let instance = Instance::new([0.0, 1.0, 10.0].map(|x| (Point::from([x]), weights)))?;
//!
//! let cost = instance.cost([NodeId(0), NodeId(2)]);
//! assert_eq!((cost.opening, cost.service, cost.total()), (6.0, 1.0, 7.0));
//! assert_eq!(instance.radii(), [2.0, 2.0, 3.0]);
//! # Ok::<(), fl_core::InstanceError>(())
//! ```

mod gain;
mod instance;
mod invariant;
mod node;
mod radius;
#[cfg(feature = "scenario")]
mod scenario;

pub use gain::{Move, Savings, Service, SwitchCost};
pub use instance::{Cost, Instance, InstanceError};
pub use invariant::{Invariant, Level, Violation};
pub use node::{NodeId, Role, Weights};
pub use radius::{RadiusSearch, radius, radius_at};
#[cfg(feature = "scenario")]
pub use scenario::{Motion, Scenario};
