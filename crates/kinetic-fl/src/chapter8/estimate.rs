use std::ops::RangeInclusive;

use fl_core::{Level, Weights};
use geom::FlightPlan;

use super::{Kinetic, base_levels, wall_levels};

/// The most pairs of nodes that an estimate looks at, and the most steps in time for each.
const PAIRS: usize = 1000;
const STEPS: usize = 512;

/// The golden ratio and the square root of 2, whose multiples spread evenly modulo 1.
const STRIDES: [f64; 2] = [1.618_033_988_749_895, std::f64::consts::SQRT_2];

impl<const D: usize> Kinetic<D> {
    /// About how many events a run will have, given each node's weights, its plan and the finite
    /// span of time for which it is present.
    ///
    /// It follows a sample of 1,000 pairs, so beyond one pass over the nodes it takes some tens of
    /// milliseconds at most. It misses swaps that are undone within 1/512 of a pair's time.
    pub fn estimate_events(nodes: &[(Weights, &FlightPlan<D>, RangeInclusive<f64>)]) -> f64 {
        let weights = nodes.iter().map(|node| node.0).filter(|&weights| Self::supports(weights));
        let walls = wall_levels::<D>(&base_levels(weights));
        let pairs = nodes.len() * nodes.len().saturating_sub(1) / 2;
        if pairs == 0 || walls.is_empty() {
            return 0.0;
        }
        let sample: Vec<_> = if pairs <= PAIRS {
            (0..nodes.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect()
        } else {
            let pick = |index: usize, stride: f64, among: usize| {
                ((index as f64 * stride).fract() * among as f64) as usize
            };
            let pair = |index| {
                let a = pick(index, STRIDES[0], nodes.len());
                (a, (a + 1 + pick(index, STRIDES[1], nodes.len() - 1)) % nodes.len())
            };
            (0..PAIRS).map(pair).collect()
        };
        let swaps = |&(a, b): &(usize, usize)| {
            let ((_, a, a_span), (_, b, b_span)) = (&nodes[a], &nodes[b]);
            let together = a_span.start().max(*b_span.start())..=a_span.end().min(*b_span.end());
            swaps_of_pair([a, b], together, &walls)
        };
        sample.iter().map(swaps).sum::<f64>() / sample.len() as f64 * pairs as f64
    }
}

fn swaps_of_pair<const D: usize>(
    [a, b]: [&FlightPlan<D>; 2],
    together: RangeInclusive<f64>,
    walls: &RangeInclusive<i32>,
) -> f64 {
    if together.is_empty() {
        return 0.0;
    }
    let levels = walls.end() - walls.start() + 1;
    // The swaps between no gap and this one. Two nodes pass in every list, and so do their walls.
    let swaps_to = |gap: f64| {
        let passed = (Level::covering(gap.abs()).exponent() - walls.start()).clamp(0, levels);
        if gap == 0.0 { 0.0 } else { (f64::from(passed + levels) + 0.5).copysign(gap) }
    };
    let state = |step: usize| {
        let time =
            together.start() + (together.end() - together.start()) * step as f64 / STEPS as f64;
        (a.position(time) - b.position(time)).map(swaps_to)
    };
    let states: Vec<_> = (0..=STEPS).map(state).collect();
    states.windows(2).map(|two| (two[1] - two[0]).abs().sum()).sum()
}
