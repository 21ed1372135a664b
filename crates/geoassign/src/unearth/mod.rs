//! Robots to treasures.

mod crews;
mod files;
mod method;
mod picture;
mod settings;
mod show;

pub use ::unearth::{Reason, RobotId, Solution, TreasureId};

pub use self::crews::{Crews, compare, unearth};
pub use self::files::{BURIED, FILES};
pub use self::method::Run;
pub use self::settings::{Method, Rule, Settings};
