//! Tables that a program holds in memory.

mod read;
mod view;

pub(crate) use self::read::read;
pub(crate) use self::view::{Form, View};
