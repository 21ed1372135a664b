//! What every method returns.

use mis_local::Traffic;
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Instance, RobotId, TreasureId, Verdict, verify};

/// An assignment that has passed [`verify`], and what is known of its quality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored")]
#[non_exhaustive]
pub struct Solution {
    /// The crews of the unearthed treasures, in ascending order of robot.
    pub assignment: Vec<(RobotId, TreasureId)>,
    /// The unearthed treasures, ascending.
    pub unearthed: Vec<TreasureId>,
    /// The farthest that a robot is sent; 0 if none is.
    pub longest_reach: f64,
    /// The sum of the values of the unearthed treasures: their number, unless values were given.
    pub value: u64,
    /// The sum of the distances that the robots are sent.
    pub travel: f64,
    /// No assignment within the range has a higher [`value`](Self::value). The distributed methods
    /// leave it to [`upper_bound`](crate::upper_bound).
    pub upper_bound: Option<usize>,
    /// The rounds, messages and bits of a distributed method.
    pub traffic: Option<Traffic>,
    /// Whether the caller's `should_stop` cut the work short, so that another run may differ.
    pub stopped: bool,
}

/// A stored solution may lack its value, which is then its count, and its travel.
#[derive(Deserialize)]
struct Stored {
    assignment: Vec<(RobotId, TreasureId)>,
    unearthed: Vec<TreasureId>,
    longest_reach: f64,
    #[serde(default, deserialize_with = "given")]
    value: Option<u64>,
    #[serde(default)]
    travel: f64,
    upper_bound: Option<usize>,
    traffic: Option<Traffic>,
    stopped: bool,
}

/// Reads a bare number, as it was written, also in formats that mark an `Option`.
fn given<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    u64::deserialize(deserializer).map(Some)
}

impl From<Stored> for Solution {
    fn from(stored: Stored) -> Self {
        let Stored { assignment, unearthed, longest_reach, travel, upper_bound, traffic, .. } =
            stored;
        let (value, stopped) = (stored.value.unwrap_or(unearthed.len() as u64), stored.stopped);
        Self { assignment, unearthed, longest_reach, value, travel, upper_bound, traffic, stopped }
    }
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

#[cfg(test)]
mod tests {
    use super::Solution;

    #[test]
    fn one_that_was_stored_without_a_value_has_its_count() {
        let stored = r#"{"assignment": [[0, 0], [1, 2]], "unearthed": [0, 2], "longest_reach": 1.5,
                         "upper_bound": 2, "traffic": null, "stopped": false}"#;
        let solution: Solution = serde_json::from_str(stored).unwrap();
        assert!(solution.value == 2 && solution.is_optimal());
    }
}
