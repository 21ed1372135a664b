//! Distance rules, and the check that they keep their contract.

use std::fmt;
use std::sync::{Arc, OnceLock};

use geom::{Aabb, Euclidean, Metric, NeighbourIndex, Point};
use serde::{Deserialize, Serialize};

use crate::ProblemError;

/// The most that a rule may give. Times a demand, and summed, it still cannot overflow.
const LONGEST: f64 = 1e200;
/// How many lengths of each kind a new rule is tried at. It is a small part of the shortest search.
const PROBES: usize = 256;
/// The share by which a rule may fall through rounding errors of its own.
const ROUNDING: f64 = 1e-12;

/// Turns a Euclidean distance into a problem's own. The default leaves it as it is.
///
/// It never falls, which is all that neighbour search needs of a [`Metric`].
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct DistanceRule(Kind);

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    #[default]
    Euclidean,
    #[serde(skip)]
    Custom(Arc<Custom>),
}

/// A caller's function, and the first breach of contract that it has shown.
struct Custom {
    function: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    fault: OnceLock<ProblemError>,
}

impl Custom {
    /// A value out of range is noted and replaced, so that work under way can wind up.
    fn apply(&self, length: f64) -> f64 {
        let distance = (self.function)(length);
        if (0.0..=LONGEST).contains(&distance) {
            return distance.abs();
        }
        self.fault.get_or_init(|| ProblemError::RuleValue { length, distance });
        0.0
    }
}

impl DistanceRule {
    /// Tries `function` at the distances between some of `points`, and at even and at shrinking
    /// steps across their extent.
    pub(crate) fn custom(
        function: impl Fn(f64) -> f64 + Send + Sync + 'static,
        points: &[Point<3>],
    ) -> Self {
        let rule = Custom { function: Box::new(function), fault: OnceLock::new() };
        let pairs = points.windows(2).step_by(1 + points.len() / PROBES);
        let mut lengths: Vec<_> = pairs.map(|pair| geom::distance(&pair[0], &pair[1])).collect();
        if !points.is_empty() {
            let bounds = Aabb::around(points.iter().copied());
            let extent = geom::distance(&bounds.min, &bounds.max);
            lengths.extend((0..PROBES).map(|step| extent * step as f64 / PROBES as f64));
            lengths.extend((0..PROBES).map(|step| extent * (-(step as f64) / 8.0).exp2()));
        }
        lengths.sort_unstable_by(f64::total_cmp);
        let values: Vec<_> = lengths.iter().map(|&length| rule.apply(length)).collect();
        if let Some(at) = values.windows(2).position(|pair| pair[1] < pair[0] * (1.0 - ROUNDING)) {
            let (shorter, longer) = (lengths[at], lengths[at + 1]);
            rule.fault.get_or_init(|| ProblemError::RuleFalls { shorter, longer });
        }
        Self(Kind::Custom(Arc::new(rule)))
    }

    /// Whether it leaves every distance as it is.
    pub fn is_euclidean(&self) -> bool {
        matches!(self.0, Kind::Euclidean)
    }

    /// The distance between two different nodes that are `euclidean` apart.
    #[inline]
    pub fn apply(&self, euclidean: f64) -> f64 {
        match &self.0 {
            Kind::Euclidean => euclidean,
            Kind::Custom(rule) => rule.apply(euclidean),
        }
    }

    /// Fails if the rule has broken its contract so far.
    pub(super) fn check(&self) -> Result<(), ProblemError> {
        match &self.0 {
            Kind::Euclidean => Ok(()),
            Kind::Custom(rule) => rule.fault.get().map_or(Ok(()), |&fault| Err(fault)),
        }
    }

    /// Whether two nodes at one point are apart all the same, as in TSPLIB's GEO.
    pub fn separates_twins(&self) -> bool {
        self.apply(0.0) > 0.0
    }

    /// A neighbour index that measures by this rule, built in O(n log n).
    pub fn index<T: Copy>(
        &self,
        items: impl Iterator<Item = (Point<3>, T)>,
    ) -> NeighbourIndex<T, 3, Self> {
        let mut index = NeighbourIndex::with_metric(self.clone());
        index.insert_all(items);
        index
    }
}

impl Metric for DistanceRule {
    #[inline]
    fn length<const D: usize>(&self, gaps: [f64; D]) -> f64 {
        self.apply(Euclidean.length(gaps))
    }
}

impl fmt::Debug for DistanceRule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.is_euclidean() { "Euclidean" } else { "Rule" })
    }
}
