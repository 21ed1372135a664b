//! Why a treasure stays buried.

use serde::{Deserialize, Serialize};

use crate::market::{Market, Party, SOLD};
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
    let mut fleet = instance.fleet.clone();
    let mut is_idle = vec![true; instance.robots().len()];
    solution.assignment.iter().for_each(|(robot, _)| is_idle[robot.0] = false);
    fleet.set_prices(|robot| if is_idle[robot] { 0 } else { SOLD });
    let strengths = instance.robots().iter().zip(is_idle).filter(|(_, is_idle)| *is_idle);
    let idle = Prospects { fleet: &fleet, strength: strengths.map(|at| at.0.strength).sum() };
    let all = Prospects::new(instance);
    let reason = |treasure: &Treasure<D>| {
        let anyone = Party::asking(treasure.position, Load::default());
        match all.can_unearth(treasure) {
            false if all.fleet.cheapest(&anyone, 1, SOLD).is_empty() => Reason::NobodyInRange,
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

/// What some robots could do for one treasure, if there were no other.
pub(crate) struct Prospects<'a, const D: usize> {
    fleet: &'a Market<D>,
    /// Their sum, which saves asking them all for a hopeless treasure.
    strength: u64,
}

impl<'a, const D: usize> Prospects<'a, D> {
    /// Of all robots.
    pub fn new(instance: &'a Instance<D>) -> Self {
        let strength = instance.robots().iter().map(|robot| robot.strength).sum();
        Self { fleet: &instance.fleet, strength }
    }

    pub fn can_unearth(&self, treasure: &Treasure<D>) -> bool {
        let robots = || self.fleet.recruits(treasure.position, treasure.load(), 8).into_iter();
        treasure.weight <= self.strength
            && treasure.load().is_met_by(robots().map(|robot| self.fleet.load(robot)))
    }
}
