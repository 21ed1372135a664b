//! Facility location on paths that are known in advance: who should be a hub, and when?
//!
//! [`plan`] minimises the cost over time plus a price for each role change, and proves how much
//! lower that total can be at most.
//!
//! ```
//! use planned_fl::{FlightPlan, Options, Point, Vector, Visit, Weights};
//!
//! let weights = Weights::new(10.0, 1.0)?;
//! let base = FlightPlan::<2>::stationary(Point::origin())?;
//! let rover = FlightPlan::linear(0.0, Point::origin(), Vector::x())?;
//! let visits = [&base, &rover].map(|path| Visit::new(weights, path, 0.0..20.0));
//! let mut options = Options::default();
//! options.step = Some(1.0);
//!
//! // From the time when the rover is 10 away, a second facility is cheaper.
//! let schedule = planned_fl::plan(&visits, &options)?;
//! assert_eq!((schedule.changes, schedule.terms[1].during.clone()), (1, 10.0..20.0));
//! assert!(schedule.total() <= 1.001 * schedule.lower_bound);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod bound;
mod chord;
mod options;
mod pace;
mod schedule;
mod search;
mod serving;
mod step;
mod timeline;
mod visit;
mod watch;
mod windows;

pub use fl_core::{SwitchCost, Weights};
pub use geom::{FlightPlan, Point, Vector};

pub use options::{Error, Options};
pub use schedule::{Schedule, Term};
pub use visit::Visit;
pub use watch::Watch;
pub use windows::{plan, plan_watched};
