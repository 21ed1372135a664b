//! The optimum, part by part.

use serde::{Deserialize, Serialize};

use super::Meter;
use super::part::Parts;
use super::search::improve;
use super::stages::Stages;
use crate::problem::{Pairs, Problem};
use crate::{Instance, SearchOptions, Solution};

/// The work that each open part gets grows from the first by this factor a turn. A turn starts its
/// branching afresh, so a large factor keeps the repeated work small.
const FIRST_SHARE: u64 = 1 << 18;
const SHARE_GROWTH: u64 = 8;

/// The settings of [`exact`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ExactOptions {
    /// The settings of the search that gives the first assignment.
    pub search: SearchOptions,
    /// The limit of the branch and bound, in looks at a pair of a robot and a treasure. The default
    /// takes about ten seconds; `u64::MAX` leaves the limit to `should_stop`.
    pub work: u64,
}

impl Default for ExactOptions {
    fn default() -> Self {
        Self { search: SearchOptions::default(), work: 400_000_000 }
    }
}

/// An assignment of the highest value within the range, by branch and bound on each connected part.
/// Its travel is shortened as by [`search`](crate::search).
///
/// The time can be exponential. When the work runs out or `should_stop` returns true, the result is
/// the best assignment found with a valid upper bound, and [`Solution::is_optimal`] is false.
pub fn exact<const D: usize>(
    instance: &Instance<D>,
    options: &ExactOptions,
    mut should_stop: impl FnMut() -> bool,
) -> Solution {
    let meter = &mut Meter::new(&mut should_stop);
    Stages::new(instance)
        .solve(&options.search, meter, |parts, meter| branch(parts, options.work, None, meter))
}

/// Like [`exact`], but it ends once it knows whether the value `goal` can be reached. Returns the
/// best assignment and the bound.
pub(crate) fn reach_goal(problem: Problem, goal: u64, meter: &mut Meter<'_>) -> (Pairs, u64) {
    let (mut parts, options) = (Parts::new(problem, &[]), ExactOptions::default());
    improve(&mut parts, &options.search, meter);
    branch(&mut parts, options.work, Some(goal), meter);
    let bound = parts.bound();
    (parts.into_pairs(), bound)
}

fn branch(parts: &mut Parts, work: u64, goal: Option<u64>, meter: &mut Meter<'_>) {
    let is_decided = |parts: &Parts| goal.is_some_and(|k| k <= parts.value() || parts.bound() < k);
    meter.allow(work, |meter| {
        // Each turn gives every open part more work, so that a hard one does not starve the rest.
        let mut share = FIRST_SHARE;
        while share < u64::MAX && !meter.is_spent() && !is_decided(parts) {
            share = if parts.open().count() > 1 {
                share.saturating_mul(SHARE_GROWTH)
            } else {
                u64::MAX
            };
            parts.each(meter, |part, meter| meter.allow(share, |meter| part.branch(meter)));
        }
    });
}
