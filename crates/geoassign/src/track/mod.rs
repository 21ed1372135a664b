//! Facilities among moving nodes.
//!
//! [`track()`] does the whole job. Its parts are here too, for a method of your own or for many runs
//! on one input: a [`Recording`] is played to a method, and a [`Scorer`] judges the roles.

mod continuous;
mod files;
mod itinerary;
mod job;
mod limited;
mod method;
mod outline;
mod picture;
mod planned;
mod playback;
mod recording;
mod run;
mod sampled;
mod samplers;
mod score;
mod settings;

pub use kinetic_fl::{Link, LinkChange, RoleChange};

pub use self::itinerary::Itinerary;
pub use self::job::{FILES, Tracking, compare, track};
pub(crate) use self::limited::tracker_settings;
pub use self::recording::{Recording, Sample};
pub use self::run::{Run, Total};
pub use self::sampled::Sampler;
pub use self::score::{Score, Scorer};
pub use self::settings::{Method, Settings};
