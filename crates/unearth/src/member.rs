//! Robots and treasures.

use geom::Point;
use serde::{Deserialize, Serialize};

use crate::{Load, Skills};

/// A robot, by its place in [`Instance::robots`](crate::Instance::robots).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RobotId(pub usize);

/// A treasure, by its place in [`Instance::treasures`](crate::Instance::treasures).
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
    /// How far it may go, if it has a range of its own. The instance's range holds as well.
    #[serde(default)]
    pub range: Option<f64>,
}

impl<const D: usize> Robot<D> {
    /// A robot without skills.
    pub fn new(position: impl Into<Point<D>>, strength: u64) -> Self {
        Self { position: position.into(), strength, skills: Skills::NONE, range: None }
    }

    /// The same robot with these skills.
    pub fn with_skills(self, skills: Skills) -> Self {
        Self { skills, ..self }
    }

    /// The same robot with a range of its own.
    pub fn with_range(self, range: f64) -> Self {
        Self { range: Some(range), ..self }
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
    /// What unearthing it brings. No robot is sent for a value of 0.
    #[serde(default = "usual_value")]
    pub value: u64,
}

impl<const D: usize> Treasure<D> {
    /// A treasure of value 1 that needs no skill.
    pub fn new(position: impl Into<Point<D>>, weight: u64) -> Self {
        Self { position: position.into(), weight, skills: Skills::NONE, value: usual_value() }
    }

    /// The same treasure, needing these skills.
    pub fn with_skills(self, skills: Skills) -> Self {
        Self { skills, ..self }
    }

    /// The same treasure with this value.
    pub fn with_value(self, value: u64) -> Self {
        Self { value, ..self }
    }

    /// What it needs.
    pub fn load(&self) -> Load {
        Load { amount: self.weight, skills: self.skills }
    }

    /// Whether it takes robots, and is worth sending them.
    pub(crate) fn wants_crew(&self) -> bool {
        self.value > 0 && self.load() != Load::default()
    }
}

/// The value of a treasure for which none is given.
pub(crate) fn usual_value() -> u64 {
    1
}
