//! Robots, treasures, and who reaches whom.

use geom::{Aabb, Point};
use serde::{Deserialize, Serialize};

use crate::market::{Market, Party, Ruler, SOLD};
use crate::rows::Rows;
use crate::{Load, Robot, RobotId, Treasure, TreasureId};

/// The most robots and treasures in an [`Instance`], the most pairs of a robot and a treasure that
/// a solver lists, and the most links in a simulation.
pub const MAX_PAIRS: usize = 30_000_000;

/// The largest sum of the values. Bounds and their differences then fit an `isize`.
const MAX_VALUE: u64 = usize::MAX as u64 >> 2;

/// The most that rounding may add to a range, relative to it.
pub(crate) const ROUNDING: f64 = 1e-9;

/// Why robots and treasures do not make an [`Instance`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// The range, or that of a robot, is negative, too large or not a number.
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
    /// The sum of the values overflows at this treasure.
    #[error("the values sum to more than {MAX_VALUE}; use a larger unit")]
    ValueOverflow(TreasureId),
    /// There are more than [`MAX_PAIRS`] robots and treasures.
    #[error("there are more than {MAX_PAIRS} robots and treasures; split the area")]
    TooLarge,
    /// A [generated](crate::generate) instance would have more than [`MAX_PAIRS`] pairs in range.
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
    range: Option<f64>,
    /// The robots, all free of charge.
    #[serde(skip)]
    pub(crate) fleet: Market<D>,
}

#[derive(Deserialize)]
struct Unchecked<const D: usize> {
    robots: Vec<Robot<D>>,
    treasures: Vec<Treasure<D>>,
    range: Option<f64>,
}

impl<const D: usize> TryFrom<Unchecked<D>> for Instance<D> {
    type Error = InstanceError;

    fn try_from(parts: Unchecked<D>) -> Result<Self, InstanceError> {
        Self::checked(parts.robots, parts.treasures, parts.range)
    }
}

impl<const D: usize> Instance<D> {
    /// Checks the input and indexes the robots, in O(n log n). No robot goes beyond `range`.
    ///
    /// # Errors
    /// An [`InstanceError`] for a number out of range, or for more than [`MAX_PAIRS`] members.
    pub fn new(
        robots: Vec<Robot<D>>,
        treasures: Vec<Treasure<D>>,
        range: f64,
    ) -> Result<Self, InstanceError> {
        Self::checked(robots, treasures, Some(range))
    }

    /// Like [`new`](Self::new), but a robot without a range of its own reaches every treasure.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn unlimited(
        robots: Vec<Robot<D>>,
        treasures: Vec<Treasure<D>>,
    ) -> Result<Self, InstanceError> {
        Self::checked(robots, treasures, None)
    }

    fn checked(
        robots: Vec<Robot<D>>,
        treasures: Vec<Treasure<D>>,
        range: Option<f64>,
    ) -> Result<Self, InstanceError> {
        let mut instance = Self { robots, treasures, range, fleet: Market::default() };
        instance.check()?;
        let robots = (0..instance.robots.len()).map(|robot| instance.party(robot));
        instance.fleet = Market::new(robots, Ruler::new(instance.longest_trip(), Ruler::FINEST));
        Ok(instance)
    }

    fn check(&self) -> Result<(), InstanceError> {
        let mut ranges = self.robots.iter().filter_map(|robot| robot.range).chain(self.range);
        if let Some(range) = ranges.find(|&range| !(range >= 0.0 && geom::in_range(range))) {
            return Err(InstanceError::Range(range));
        }
        if self.robots.len() + self.treasures.len() > MAX_PAIRS {
            return Err(InstanceError::TooLarge);
        }
        let (mut strength, mut weight, mut value) = (0u64, 0u64, 0u64);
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
            let sum = value.checked_add(treasure.value).filter(|&sum| sum <= MAX_VALUE);
            value = sum.ok_or(InstanceError::ValueOverflow(id))?;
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

    /// How far any robot may go; infinite for an [`unlimited`](Self::unlimited) instance.
    pub fn range(&self) -> f64 {
        self.range.unwrap_or(f64::INFINITY)
    }

    /// The k robots that reach `treasure`, ascending, typically in O(log n + k log k).
    ///
    /// # Panics
    /// If there is no such treasure.
    pub fn robots_in_range(&self, treasure: TreasureId) -> impl ExactSizeIterator<Item = RobotId> {
        let mut robots = Vec::new();
        self.list(&self.treasures[treasure.0], &mut robots);
        robots.into_iter().map(|robot| RobotId(robot as usize))
    }

    /// The distance from a robot to a treasure; its range if only rounding exceeds that.
    ///
    /// # Panics
    /// If there is no such robot or treasure.
    pub fn distance(&self, robot: RobotId, treasure: TreasureId) -> f64 {
        let (from, to) = (self.party(robot.0), &self.treasures[treasure.0].position);
        let distance = geom::distance(&from.position, to);
        if within(&from.position, to, from.range) { distance.min(from.range) } else { distance }
    }

    /// A robot, with the range that holds for it.
    pub(crate) fn party(&self, robot: usize) -> Party<D> {
        let robot = &self.robots[robot];
        let range = robot.range.map_or(self.range(), |own| own.min(self.range()));
        Party { position: robot.position, range, load: robot.load() }
    }

    /// A finite distance that no robot can be sent beyond, but for rounding.
    pub(crate) fn longest_trip(&self) -> f64 {
        let robots = self.robots.iter().map(|robot| robot.position);
        let Aabb { min, max } =
            Aabb::around(robots.chain(self.treasures.iter().map(|treasure| treasure.position)));
        let ranges = (0..self.robots.len()).map(|robot| self.party(robot).range);
        ranges.fold(0.0, f64::max).min(geom::distance(&min, &max))
    }

    /// The robots in range of each treasure, ascending, unless there are more than `most` pairs.
    pub(crate) fn pairs(&self, most: usize) -> Option<Rows> {
        let mut rows = Rows::default();
        for treasure in &self.treasures {
            self.list(treasure, &mut rows.entries);
            rows.end_row();
            if rows.entries.len() > most {
                return None;
            }
        }
        Some(rows)
    }

    fn list(&self, treasure: &Treasure<D>, robots: &mut Vec<u32>) {
        let start = robots.len();
        let anyone = Party::asking(treasure.position, Load::default());
        self.fleet.offers(&anyone, SOLD, |robot, _| {
            robots.push(robot);
            SOLD
        });
        robots[start..].sort_unstable();
    }
}

/// Whether two points are at most `reach` apart, but for the rounding of their coordinates.
pub(crate) fn within<const D: usize>(a: &Point<D>, b: &Point<D>, reach: f64) -> bool {
    let excess = geom::distance(a, b) - reach;
    let magnitude = || a.iter().chain(b.iter()).fold(reach, |most, value| most.max(value.abs()));
    excess <= 0.0 || excess <= reach * ROUNDING && excess <= 4.0 * f64::EPSILON * magnitude()
}
