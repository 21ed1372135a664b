//! Costs and demands that change from row to row.

use crate::Reweighing;
use crate::log::Place;

/// An opening cost and a demand, as far as rows have given them.
pub(super) type Given = [Option<f64>; 2];

/// One node's weights in the order of the input: at first, and from each row on that changes them.
#[derive(Debug)]
pub(super) struct History {
    first: Given,
    changes: Vec<(Place, Given)>,
}

impl History {
    pub fn new(first: Given) -> Self {
        Self { first, changes: Vec::new() }
    }

    pub fn push(&mut self, place: Place, weights: Given) {
        self.changes.push((place, weights));
    }

    /// The weights at the first of `fixes`, and from each on that changes them. The fixes are in
    /// order of time, each with its row. A value that is given late also holds before.
    pub fn over_time(&self, fixes: impl Iterator<Item = (f64, Place)>) -> Vec<Reweighing> {
        let all = || [&self.first].into_iter().chain(self.changes.iter().map(|change| &change.1));
        let earliest = [0, 1].map(|side| all().find_map(|weights| weights[side]));
        let at = |(time, place): (f64, Place)| {
            let begun = &self.changes[..self.changes.partition_point(|change| change.0 <= place)];
            let [cost, demand] = begun.last().map_or(self.first, |change| change.1);
            Reweighing {
                time,
                cost: cost.or(earliest[0]),
                demand: demand.or(earliest[1]).unwrap_or(1.0),
            }
        };
        let mut steps: Vec<_> = fixes.map(at).collect();
        steps.dedup_by_key(|step| (step.cost, step.demand));
        steps
    }
}
