//! What every method returns.

use mis_local::Traffic;
use serde::{Deserialize, Serialize};

use crate::{Instance, RobotId, TreasureId, Verdict, verify};

/// An assignment that has passed [`verify`], and what is known of its quality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The crews of the unearthed treasures, in ascending order of robot.
    pub assignment: Vec<(RobotId, TreasureId)>,
    /// The unearthed treasures, ascending.
    pub unearthed: Vec<TreasureId>,
    /// The farthest that a robot is sent; 0 if none is.
    pub longest_reach: f64,
    /// The sum of the values of the unearthed treasures: their number, unless values were given.
    #[serde(default)]
    pub value: u64,
    /// The sum of the distances that the robots are sent.
    #[serde(default)]
    pub travel: f64,
    /// No assignment within the range has a higher [`value`](Self::value). The distributed methods
    /// leave it to [`upper_bound`](crate::upper_bound).
    pub upper_bound: Option<usize>,
    /// The rounds, messages and bits of a distributed method.
    pub traffic: Option<Traffic>,
    /// Whether the caller's `should_stop` cut the work short, so that another run may differ.
    pub stopped: bool,
}

impl Solution {
    /// Whether the upper bound proves that no assignment has a higher value.
    pub fn is_optimal(&self) -> bool {
        self.upper_bound == Some(self.value as usize)
    }

    pub(crate) fn verified<const D: usize>(
        instance: &Instance<D>,
        mut assignment: Vec<(RobotId, TreasureId)>,
        reach: f64,
    ) -> Self {
        assignment.sort_unstable();
        let Verdict { unearthed, longest_reach, value, travel } =
            verify(instance, &assignment, reach).expect("solvers keep to the rules");
        Self {
            assignment,
            unearthed,
            longest_reach,
            value,
            travel,
            upper_bound: None,
            traffic: None,
            stopped: false,
        }
    }

    /// From pairs of robot and treasure indices. Crews that fail are dismissed, and so is every
    /// robot that its crew can spare, the farthest first.
    pub(crate) fn trimmed<const D: usize>(instance: &Instance<D>, pairs: Vec<(u32, u32)>) -> Self {
        let with_distance = |(robot, treasure): (u32, u32)| {
            let (robot, treasure) = (RobotId(robot as usize), TreasureId(treasure as usize));
            (treasure, instance.distance(robot, treasure), robot)
        };
        let mut pairs: Vec<_> = pairs.into_iter().map(with_distance).collect();
        pairs.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)).then(a.2.cmp(&b.2)));
        let mut assignment = Vec::new();
        for crew in pairs.chunk_by(|a, b| a.0 == b.0) {
            let need = instance.treasures()[crew[0].0.0].load();
            let loads = crew.iter().map(|pair| instance.robots()[pair.2.0].load());
            let kept = crew.iter().zip(need.needed_among(loads)).filter(|(_, needed)| *needed);
            assignment.extend(kept.map(|(pair, _)| (pair.2, pair.0)));
        }
        Self::verified(instance, assignment, instance.range())
    }
}
