//! Decision problems, and their padding.

use serde::{Deserialize, Serialize};

use crate::{Instance, InstanceError, Robot, Treasure};

/// The most robots and treasures that a reduction makes.
pub(super) const MAX_SIZE: usize = 5_000_000;

/// Can `goal` treasures of `instance` be unearthed?
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// The robots and treasures.
    pub instance: Instance<2>,
    /// How many treasures make the answer yes.
    pub goal: usize,
}

/// Why a reduction made no [`Question`].
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// It would need more than 5 million robots and treasures.
    #[error(
        "the instance would have more than {MAX_SIZE} robots and treasures; use a smaller input"
    )]
    TooLarge,
    /// The clause at this place holds the literal 0.
    #[error("clause {0} holds 0, but literals are 1, 2, … and their negatives")]
    ZeroLiteral(usize),
    /// The edge at this place is a loop, or names a vertex without a finite position.
    #[error("edge {0} must join two vertices at different, finite positions")]
    BadEdge(usize),
    /// The edge at this place crosses, repeats or all but touches another edge or a vertex.
    #[error("edge {0} meets another edge or a vertex; give a drawing without crossings")]
    NotPlane(usize),
    /// The numbers do not make an instance.
    #[error(transparent)]
    Instance(#[from] InstanceError),
}

impl Question {
    pub(super) fn new(
        robots: Vec<Robot<2>>,
        treasures: Vec<Treasure<2>>,
        goal: usize,
    ) -> Result<Self, GenerateError> {
        Ok(Self { instance: Instance::new(robots, treasures, 1.0)?, goal })
    }

    /// Theorems 3.5 and 3.9: a question with the same answer, whose goal is `goal_for(n)` for its
    /// number n of treasures.
    ///
    /// It adds as few treasures as it can: some with a robot of their own, and some out of reach.
    /// Robots of equal strength stay so. Takes time linear in the result, which is polynomial if
    /// `goal_for(n)` and `n − goal_for(n)` grow like powers of n. If this question asks for all
    /// treasures, only the first need grow.
    ///
    /// # Errors
    /// [`GenerateError::TooLarge`] if no size within the limit fits, and
    /// [`GenerateError::Instance`] if a position or sum gets out of range.
    pub fn padded(&self, goal_for: impl Fn(usize) -> usize) -> Result<Self, GenerateError> {
        let (mut robots, mut treasures) =
            (self.instance.robots().to_vec(), self.instance.treasures().to_vec());
        let (given, range) = (treasures.len(), self.instance.range());
        let fits = |total: usize| {
            let free = goal_for(total).checked_sub(self.goal)?;
            (free <= total - given).then_some((total - given, free))
        };
        let (added, free) = (given..MAX_SIZE / 2).find_map(fits).ok_or(GenerateError::TooLarge)?;

        let all = robots.iter().map(|at| at.position).chain(treasures.iter().map(|at| at.position));
        let edge = all.map(|position| position.x).fold(0.0, f64::max);
        let gap = 3.0 * range.max(1.0).max(edge * 1e-6);
        let strength = robots.first().map_or(1, |robot| robot.strength.max(1));
        for place in 0..added {
            let position = [edge + gap, gap * place as f64];
            treasures.push(Treasure::new(position, 1));
            robots.extend((place < free).then(|| Robot::new(position, strength)));
        }
        Ok(Self { instance: Instance::new(robots, treasures, range)?, goal: self.goal + free })
    }
}
