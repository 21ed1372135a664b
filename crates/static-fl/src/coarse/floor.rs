//! A straight line under a distance rule, which lets convexity arguments apply to any rule.

use fl_core::space::DistanceRule;

/// The rule is sampled at lengths this far apart, which costs the bound as little as 0.02%.
const STEP: f64 = 1.0002;
/// These reach down to a ten-millionth of the diameter.
const STEPS: usize = 80_000;
/// How many lines are tried. The last has next to no dip.
const LINES: i32 = 32;
/// Each has this share of the dip of the one before.
const DIP_RATIO: f64 = 0.7;

/// A line that no distance is below: `slope` times the Euclidean distance, less `dip`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Floor {
    pub slope: f64,
    pub dip: f64,
}

impl Floor {
    /// A line under `rule` up to `diameter`, that is as high as may be where it says `typical`.
    pub fn under(rule: &DistanceRule, diameter: f64, typical: f64) -> Self {
        if rule.is_euclidean() {
            return Self { slope: 1.0, dip: 0.0 };
        }
        // As the rule never falls, on each step it is at least what it is at the step's start.
        let ends = std::iter::successors(Some(diameter), |end| Some(end / STEP)).take(STEPS);
        let mut steps: Vec<_> = ends.map(|end| (end, rule.apply(end / STEP))).collect();
        steps.push((steps[steps.len() - 1].0, 0.0));
        let there = steps.iter().find(|step| step.1 <= typical).map_or(0.0, |step| step.0);
        let lines = (0..LINES).map(|line| {
            let dip = typical * DIP_RATIO.powi(line);
            let slopes = steps.iter().map(|&(end, least)| (least + dip) / end);
            Self { slope: slopes.fold(f64::INFINITY, f64::min), dip }
        });
        let height = |line: &Self| line.slope * there - line.dip;
        lines.max_by(|a, b| height(a).total_cmp(&height(b))).expect("there are lines")
    }
}
