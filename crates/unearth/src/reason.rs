//! Why a treasure stays buried.

use serde::{Deserialize, Serialize};

use crate::market::{Party, SOLD};
use crate::pool::Pool;
use crate::{Instance, Load, Solution, Treasure, TreasureId};

/// Why a treasure is not unearthed. The first that applies is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reason {
    /// No robot reaches it.
    NobodyInRange,
    /// All robots that reach it together lack strength or a skill.
    TooWeak,
    /// Its value is 0.
    NoValue,
    /// Its robots could unearth it, but some that it needs are in other crews.
    UsedElsewhere,
    /// The idle robots could unearth it. Only [`local`](crate::local) leaves such a treasure.
    Overlooked,
}

/// The treasures that `solution` leaves buried, ascending, each with the reason. It looks at about
/// as many robots as each would need.
///
/// # Panics
/// If `solution` names a robot that `instance` does not have.
pub fn reasons<const D: usize>(
    instance: &Instance<D>,
    solution: &Solution,
) -> Vec<(TreasureId, Reason)> {
    let mut is_idle = vec![true; instance.robots().len()];
    solution.assignment.iter().for_each(|(robot, _)| is_idle[robot.0] = false);
    let (all, idle) = (Pool::all(instance), Pool::of(instance, |robot| is_idle[robot]));
    let reason = |treasure: &Treasure<D>| {
        let anyone = Party::asking(treasure.position, Load::default());
        match all.can_unearth(treasure) {
            false if instance.fleet.cheapest(&anyone, 1, SOLD).is_empty() => Reason::NobodyInRange,
            false => Reason::TooWeak,
            true if treasure.value == 0 => Reason::NoValue,
            true if idle.can_unearth(treasure) => Reason::Overlooked,
            true => Reason::UsedElsewhere,
        }
    };
    let treasures = (0..).map(TreasureId).zip(instance.treasures());
    let buried = treasures.filter(|(id, _)| solution.unearthed.binary_search(id).is_err());
    buried.map(|(id, treasure)| (id, reason(treasure))).collect()
}
