//! Facilities in one snapshot.
//!
//! [`place()`] does the whole job. For several runs on one input, or to score facilities that were
//! chosen elsewhere, use a [`Job`].

mod figures;
mod job;
mod limited;
mod method;
mod placement;
mod posing;
mod run;
mod settings;
mod show;
mod simulated;

pub use static_fl::{Assignment, Bounded, Solution};

pub use self::job::Job;
pub use self::placement::{FILES, Placement, compare, place};
pub use self::run::Run;
pub use self::settings::{Method, Minimise, Settings};
