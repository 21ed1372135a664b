//! Kinetic data structures with exact event order.
//!
//! A [`Simulator`] holds objects that follow [`FlightPlan`]s, and certificates: [`Condition`]s on
//! their positions, each with an event of your own type. It hands out the event when the condition
//! fails.
//!
//! ```
//! use kds_core::{FlightPlan, Point, Simulator, Vector};
//!
//! let mut simulator = Simulator::new(0.0)?;
//! let hare = simulator.insert(FlightPlan::linear(0.0, Point::from([0.0]), Vector::from([3.0]))?);
//! let snail = simulator.insert(FlightPlan::linear(0.0, Point::from([8.0]), Vector::from([1.0]))?);
//! simulator.certify(hare.coordinate(0).at_most(snail.coordinate(0)), "overtaken")?;
//! simulator.schedule(10.0, "time is up")?;
//!
//! let event = simulator.step().expect("two events are pending");
//! assert_eq!((event.time, event.payload), (4.0, "overtaken"));
//! assert_eq!(simulator.next_time(), Some(10.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Ready-made structures
//!
//! [`SortedList`], [`Tournament`], [`BoundingBox`], [`PairsWithin`], [`ClosestPair`],
//! [`ConvexHull`], [`Delaunay`], [`NearestNeighbours`] and [`SpanningTree`] all work alike, and any
//! number can share one simulator:
//!
//! - `new` takes a function that wraps the structure's events in yours, such as an enum variant.
//! - Pass each event back to `handle` before you change the structure in another way.
//! - Plans change, and objects jump, on the simulator alone.
//! - `remove` an object from its structures before you remove it from the simulator.
//! - Answers describe the positions just after the current instant, once the simulator
//!   [`is_settled`](Simulator::is_settled). That is also when `audit` applies.

mod condition;
mod counters;
mod error;
mod figure;
mod math;
mod simulator;
mod structures;
mod term;
mod time;

pub use condition::Condition;
pub use counters::Counters;
pub use error::{KdsError, Violation};
pub use geom::{Aabb, FlightPlan, MAX_DEGREE, Piece, PlanError, Point, Vector};
pub use simulator::{CertificateId, Event, ObjectId, Simulator};
pub use structures::{
    Along, BoundingBox, BoxEvent, ClosestPair, ClosestPairEvent, ConvexHull, Delaunay,
    DelaunayEvent, HullEvent, Link, ListEvent, NearestEvent, NearestNeighbours, Order, PairsEvent,
    PairsWithin, SortedList, SpanningTree, SpanningTreeEvent, Tournament, TournamentEvent,
};
pub use term::Term;
