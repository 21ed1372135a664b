//! The judge of every assignment.

use serde::{Deserialize, Serialize};

use crate::instance::within;
use crate::{Instance, RobotId, TreasureId};

/// What a valid assignment achieves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The treasures whose crews suffice, ascending.
    pub unearthed: Vec<TreasureId>,
    /// The farthest that a robot is sent; 0 if none is.
    pub longest_reach: f64,
    /// The sum of the values of the unearthed treasures.
    #[serde(default)]
    pub value: u64,
    /// The sum of the distances that the robots are sent.
    #[serde(default)]
    pub travel: f64,
}

/// Why an assignment is not valid.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The instance has no such robot.
    #[error("there is no robot {}", .0.0)]
    UnknownRobot(RobotId),
    /// The instance has no such treasure.
    #[error("there is no treasure {}", .0.0)]
    UnknownTreasure(TreasureId),
    /// This robot is in two pairs.
    #[error("robot {} is assigned twice", .0.0)]
    AssignedTwice(RobotId),
    /// A robot is sent too far.
    #[error("robot {} is sent {distance} to treasure {}, which is too far", robot.0, treasure.0)]
    OutOfReach {
        /// The robot.
        robot: RobotId,
        /// Its treasure.
        treasure: TreasureId,
        /// How far apart they are.
        distance: f64,
    },
}

/// Checks any `assignment`, and finds the treasures that it unearths, in linear time.
///
/// No robot may go farther than `reach`: the instance's range, or [`LocalNode::REACH`] times that
/// for [`local`](crate::local). Nor may it go beyond a range of its own. A crew that is too weak is
/// no violation; it unearths nothing.
///
/// [`LocalNode::REACH`]: crate::LocalNode::REACH
///
/// # Errors
/// The [`Violation`] of the first pair that breaks a rule.
pub fn verify<const D: usize>(
    instance: &Instance<D>,
    assignment: &[(RobotId, TreasureId)],
    reach: f64,
) -> Result<Verdict, Violation> {
    let (robots, treasures) = (instance.robots(), instance.treasures());
    let mut busy = vec![false; robots.len()];
    let mut crews = vec![Vec::new(); treasures.len()];
    let (mut longest_reach, mut travel) = (0.0f64, 0.0);
    for &(robot, treasure) in assignment {
        let from = robots.get(robot.0).ok_or(Violation::UnknownRobot(robot))?;
        let to = treasures.get(treasure.0).ok_or(Violation::UnknownTreasure(treasure))?;
        if std::mem::replace(&mut busy[robot.0], true) {
            return Err(Violation::AssignedTwice(robot));
        }
        let distance = instance.distance(robot, treasure);
        if !within(&from.position, &to.position, from.range.map_or(reach, |own| own.min(reach))) {
            return Err(Violation::OutOfReach { robot, treasure, distance });
        }
        longest_reach = longest_reach.max(distance);
        travel += distance;
        crews[treasure.0].push(from.load());
    }
    let crews = treasures.iter().zip(crews).enumerate();
    let met = crews.filter(|(_, (treasure, crew))| treasure.load().is_met_by(crew.iter().copied()));
    let unearthed: Vec<_> = met.map(|(id, _)| TreasureId(id)).collect();
    let value = unearthed.iter().map(|id| treasures[id.0].value).sum();
    Ok(Verdict { unearthed, longest_reach, value, travel })
}
