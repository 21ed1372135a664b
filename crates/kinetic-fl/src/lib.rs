//! Facility location on moving nodes, with a global view: who should be a hub right now?
//!
//! [`Steady`] is the method to use. It stays within a few per cent of the optimum in practice and
//! within a proved factor at every instant, and it changes few roles. It works online, through the
//! [`Tracker`] trait. [`Limited`] keeps a range, capacities, a count and backups at every instant,
//! and reports who serves whom. [`Linked`] adds such links to any other tracker.
//!
//! ```
//! use kinetic_fl::{FlightPlan, NodeId, Point, Role, Steady, SteadySettings, Tracker, Vector, Weights};
//!
//! let mut tracker = Steady::<2>::new(0.0, SteadySettings::default())?;
//! let weights = Weights::new(10.0, 1.0)?;
//! let (base, rover) = (NodeId(0), NodeId(1));
//! tracker.insert(base, weights, FlightPlan::stationary(Point::origin())?)?;
//! tracker.insert(rover, weights, FlightPlan::linear(0.0, Point::origin(), Vector::x())?)?;
//! assert_eq!(tracker.server(rover), Some(base));
//! tracker.take_changes();
//!
//! // Once the rover is well over 10 away, a facility of its own is cheaper.
//! tracker.advance_to(20.0)?;
//! let changes = tracker.take_changes();
//! assert_eq!((changes.len(), changes[0].node, changes[0].role), (1, rover, Role::Facility));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chapter8;
mod limited;
mod link;
mod linked;
mod log;
mod steady;
mod tracker;

pub use chapter8::{CrossingGroups, Kinetic, KineticCounters, KineticViolation};
pub use fl_core::{InstanceError, Move, NodeId, Role, SwitchCost, Weights};
pub use geom::{FlightPlan, PlanError, Point, Vector};
pub use limited::{Limited, LimitedCounters, LimitedSettings, LimitedViolation, Roles, Schedule};
pub use link::{Link, LinkChange};
pub use linked::Linked;
pub use log::RoleLog;
pub use steady::{Steady, SteadyCounters, SteadySettings, SteadyViolation};
pub use tracker::{RoleChange, TrackError, Tracker};
