//! Robots to treasures.

mod crews;
mod method;
mod settings;
mod show;

pub use ::unearth::{RobotId, Solution, TreasureId};

pub use self::crews::{Crews, FILES, compare, unearth};
pub use self::method::Run;
pub use self::settings::{Method, Rule, Settings};
