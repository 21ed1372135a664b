//! Robots, treasures, and who reaches whom.

use geom::{NeighbourIndex, Point};
use serde::{Deserialize, Serialize};

use crate::rows::Rows;
use crate::{Load, Skills};

/// The most robots and treasures in an [`Instance`], the most pairs of a robot and a treasure in
/// range, and the most links in a simulation.
pub const MAX_PAIRS: usize = 30_000_000;

/// The most that rounding may add to a range, relative to it.
pub(crate) const ROUNDING: f64 = 1e-9;

/// A robot, by its place in [`Instance::robots`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RobotId(pub usize);

/// A treasure, by its place in [`Instance::treasures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TreasureId(pub usize);

/// A robot. It can work on one treasure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Robot<const D: usize> {
    /// Where it stands.
    pub position: Point<D>,
    /// How much it lifts.
    pub strength: u64,
    /// What it can do. In a crew it uses one of these.
    pub skills: Skills,
}

impl<const D: usize> Robot<D> {
    /// A robot without skills.
    pub fn new(position: impl Into<Point<D>>, strength: u64) -> Self {
        Self { position: position.into(), strength, skills: Skills::NONE }
    }

    /// The same robot with these skills.
    pub fn with_skills(self, skills: Skills) -> Self {
        Self { skills, ..self }
    }

    /// What it brings.
    pub fn load(&self) -> Load {
        Load { amount: self.strength, skills: self.skills }
    }
}

/// A treasure. One that weighs nothing and needs no skill is unearthed without a crew.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Treasure<const D: usize> {
    /// Where it lies.
    pub position: Point<D>,
    /// The strength that its crew must have in all.
    pub weight: u64,
    /// Its crew must have a different robot for each of these.
    pub skills: Skills,
}

impl<const D: usize> Treasure<D> {
    /// A treasure that needs no skill.
    pub fn new(position: impl Into<Point<D>>, weight: u64) -> Self {
        Self { position: position.into(), weight, skills: Skills::NONE }
    }

    /// The same treasure, needing these skills.
    pub fn with_skills(self, skills: Skills) -> Self {
        Self { skills, ..self }
    }

    /// What it needs.
    pub fn load(&self) -> Load {
        Load { amount: self.weight, skills: self.skills }
    }
}

/// Why robots and treasures do not make an [`Instance`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// The range is negative, too large or not a number.
    #[error("the range must be a number from 0 to 1e100, not {0}")]
    Range(f64),
    /// A coordinate of this robot is not [`geom::in_range`].
    #[error("the coordinates of a robot must be numbers from -1e100 to 1e100")]
    RobotPosition(RobotId),
    /// A coordinate of this treasure is not [`geom::in_range`].
    #[error("the coordinates of a treasure must be numbers from -1e100 to 1e100")]
    TreasurePosition(TreasureId),
    /// The sum of the strengths overflows at this robot.
    #[error("the strengths sum to more than {}; use a larger unit", i64::MAX)]
    StrengthOverflow(RobotId),
    /// The sum of the weights overflows at this treasure.
    #[error("the weights sum to more than {}; use a larger unit", i64::MAX)]
    WeightOverflow(TreasureId),
    /// There are more than [`MAX_PAIRS`] robots and treasures.
    #[error("there are more than {MAX_PAIRS} robots and treasures; split the area")]
    TooLarge,
    /// More than [`MAX_PAIRS`] pairs are in range.
    #[error(
        "more than {MAX_PAIRS} pairs of a robot and a treasure are in range; \
         use a shorter range or split the area"
    )]
    TooDense,
}

/// Robots and treasures in `D` dimensions, and the range of the robots.
///
/// The range is closed, and forgives the rounding of the coordinates: a robot at 0.1 reaches a
/// treasure at 0.4 with a range of 0.3. The allowance is never more than a billionth of the range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked<D>")]
pub struct Instance<const D: usize> {
    robots: Vec<Robot<D>>,
    treasures: Vec<Treasure<D>>,
    range: f64,
    /// The robots in range of each treasure, ascending.
    #[serde(skip)]
    pub(crate) in_range: Rows,
}

#[derive(Deserialize)]
struct Unchecked<const D: usize> {
    robots: Vec<Robot<D>>,
    treasures: Vec<Treasure<D>>,
    range: f64,
}

impl<const D: usize> TryFrom<Unchecked<D>> for Instance<D> {
    type Error = InstanceError;

    fn try_from(parts: Unchecked<D>) -> Result<Self, InstanceError> {
        Self::new(parts.robots, parts.treasures, parts.range)
    }
}

impl<const D: usize> Instance<D> {
    /// Checks the input and finds the p pairs in range, typically in O((n + p) log n).
    ///
    /// # Errors
    /// An [`InstanceError`] for a number out of range, or for more than [`MAX_PAIRS`] allows.
    pub fn new(
        robots: Vec<Robot<D>>,
        treasures: Vec<Treasure<D>>,
        range: f64,
    ) -> Result<Self, InstanceError> {
        let mut instance = Self { robots, treasures, range, in_range: Rows::default() };
        instance.check()?;
        let index: NeighbourIndex<u32, D> =
            instance.robots.iter().map(|robot| robot.position).zip(0..).collect();
        let Self { robots, treasures, in_range, .. } = &mut instance;
        for treasure in treasures {
            let start = in_range.entries.len();
            index.within(&treasure.position, range * (1.0 + ROUNDING), |robot, distance| {
                if distance <= range
                    || within(&robots[robot as usize].position, &treasure.position, range)
                {
                    in_range.entries.push(robot);
                }
            });
            if in_range.entries.len() > MAX_PAIRS {
                return Err(InstanceError::TooDense);
            }
            in_range.entries[start..].sort_unstable();
            in_range.end_row();
        }
        Ok(instance)
    }

    fn check(&self) -> Result<(), InstanceError> {
        if !(self.range >= 0.0 && geom::in_range(self.range)) {
            return Err(InstanceError::Range(self.range));
        }
        if self.robots.len() + self.treasures.len() > MAX_PAIRS {
            return Err(InstanceError::TooLarge);
        }
        let (mut strength, mut weight) = (0u64, 0u64);
        let fits = |&sum: &u64| i64::try_from(sum).is_ok();
        for (robot, id) in self.robots.iter().zip((0..).map(RobotId)) {
            if !geom::point_in_range(&robot.position) {
                return Err(InstanceError::RobotPosition(id));
            }
            let sum = strength.checked_add(robot.strength).filter(fits);
            strength = sum.ok_or(InstanceError::StrengthOverflow(id))?;
        }
        for (treasure, id) in self.treasures.iter().zip((0..).map(TreasureId)) {
            if !geom::point_in_range(&treasure.position) {
                return Err(InstanceError::TreasurePosition(id));
            }
            let sum = weight.checked_add(treasure.weight).filter(fits);
            weight = sum.ok_or(InstanceError::WeightOverflow(id))?;
        }
        Ok(())
    }

    /// The robots, in the order given.
    pub fn robots(&self) -> &[Robot<D>] {
        &self.robots
    }

    /// The treasures, in the order given.
    pub fn treasures(&self) -> &[Treasure<D>] {
        &self.treasures
    }

    /// How far a robot may go.
    pub fn range(&self) -> f64 {
        self.range
    }

    /// The robots that reach `treasure`, ascending.
    ///
    /// # Panics
    /// If there is no such treasure.
    pub fn robots_in_range(&self, treasure: TreasureId) -> impl ExactSizeIterator<Item = RobotId> {
        self.in_range.of(treasure.0).map(RobotId)
    }

    /// The distance from a robot to a treasure; the range itself if only rounding exceeds that.
    ///
    /// # Panics
    /// If there is no such robot or treasure.
    pub fn distance(&self, robot: RobotId, treasure: TreasureId) -> f64 {
        let (from, to) = (&self.robots[robot.0].position, &self.treasures[treasure.0].position);
        let distance = geom::distance(from, to);
        if within(from, to, self.range) { distance.min(self.range) } else { distance }
    }
}

/// Whether two points are at most `reach` apart, but for the rounding of their coordinates.
pub(crate) fn within<const D: usize>(a: &Point<D>, b: &Point<D>, reach: f64) -> bool {
    let excess = geom::distance(a, b) - reach;
    let magnitude = || a.iter().chain(b.iter()).fold(reach, |most, value| most.max(value.abs()));
    excess <= 0.0 || excess <= reach * ROUNDING && excess <= 4.0 * f64::EPSILON * magnitude()
}
