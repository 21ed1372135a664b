//! Whole jobs, from the input as it was read to a scored result: [`track()`] for facilities among
//! moving nodes, [`place()`] for one snapshot, and [`unearth()`] for robots and treasures.
//!
//! The `geoassign` command is a front end of this library, and gives the same results. To leave
//! the command and its dependencies out, turn the default features off.
//!
//! ```
//! use geoassign::formats::{Options, Source, read_snapshot};
//! use geoassign::{Outcome, place};
//!
//! let towns = Source::memory("towns.csv", "id,x,y\nA,0,0\nB,3,0\nC,4,0\nD,90,0\n");
//! let (snapshot, _) = read_snapshot(&[towns], &Options::default())?;
//!
//! let mut settings = place::Settings::default();
//! settings.pricing.cost = Some(10.0);
//! let placement = place(snapshot, &settings, &())?;
//!
//! assert_eq!(placement.run.solution.cost.total(), 24.0);
//! assert!(placement.summary().to_string().starts_with("4 nodes served by 2 facilities"));
//! assert!(placement.report().html().contains("Facilities and their clients"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each job takes an [`Observer`], which hears of progress and warnings and can stop the job;
//! `&()` is one that does nothing. Each result is an [`Outcome`], which gives the summary, the
//! files and the report.

mod choice;
mod comparison;
mod deadline;
mod error;
mod inspect;
mod limits;
pub mod live;
mod observer;
mod outcome;
pub mod place;
mod pricing;
mod report;
mod simulation;
mod summary;
#[doc(hidden)]
pub mod text;
pub mod track;
pub mod unearth;

pub use fl_core::{Cost, Instance, NodeId, Role, SwitchCost, Weights};
pub use formats;
pub use geom::Point;

pub use crate::choice::Choice;
pub use crate::comparison::Comparison;
pub use crate::error::{Error, ErrorKind};
pub use crate::inspect::inspect;
pub use crate::limits::{Capacity, Limits};
pub use crate::observer::Observer;
pub use crate::outcome::{
    Members, Outcome, OutputFile, OutputTable, REPORT_FILE, SUMMARY_FILE, Values,
};
pub use crate::place::place;
pub use crate::pricing::Pricing;
pub use crate::report::{Report, Tiles};
pub use crate::simulation::{Activation, Simulation};
pub use crate::summary::{Summary, Traffic};
pub use crate::track::track;
pub use crate::unearth::unearth;
