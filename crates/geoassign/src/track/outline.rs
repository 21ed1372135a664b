//! What is known of a recording apart from the motion, which a method may consume.

use fl_core::NodeId;
use formats::{Clock, Reweighing, Space, Tracks};
use rustc_hash::FxHashMap;

use crate::observer::Observer;
use crate::text;

/// Tracks that give only the corners of their paths are sampled at least this often.
const SAMPLES_OF_CORNERS: f64 = 200.0;

#[derive(Clone, Debug)]
pub struct Outline {
    pub ids: Vec<String>,
    demands: Vec<f64>,
    /// For the nodes whose cost or demand changes, the first values and each change.
    pub reweighings: FxHashMap<NodeId, Vec<Reweighing>>,
    /// Each node's load and capacity, if the input gives one.
    loads: Vec<Option<f64>>,
    pub capacities: Vec<Option<f64>>,
    pub fixes: usize,
    pub space: Space,
    pub clock: Clock,
    /// The times of the first and the last fix, which are equal if the input is one instant.
    pub start: f64,
    pub end: f64,
    /// The typical time between fixes.
    pub interval: f64,
    /// The nodes that are never present for any length of time, each with its first fix.
    pub fleeting: Vec<(f64, NodeId)>,
}

impl Outline {
    /// It has no ids yet.
    pub fn new(tracks: &Tracks) -> Self {
        let Tracks { space, clock, start, end, .. } = *tracks;
        let fixes = tracks.nodes.iter().map(|track| track.fixes().len()).sum();
        let interval = interval(tracks);
        let nodes = || tracks.nodes.iter();
        let demands = nodes().map(|track| track.demand).collect();
        let loads = nodes().map(|track| track.load).collect();
        let changing = (0..).map(NodeId).zip(nodes()).filter(|it| !it.1.reweighings.is_empty());
        let reweighings = changing.map(|(node, track)| (node, track.reweighings.clone())).collect();
        let capacities = nodes().map(|track| track.capacity).collect();
        let (ids, fleeting) = Default::default();
        Self {
            ids,
            demands,
            reweighings,
            loads,
            capacities,
            fixes,
            space,
            clock,
            start,
            end,
            interval,
            fleeting,
        }
    }

    /// A node's cost and demand at `time`, if those ever change.
    pub fn reweighing(&self, node: NodeId, time: f64) -> Option<&Reweighing> {
        let steps = self.reweighings.get(&node)?;
        steps.get(steps.partition_point(|step| step.time <= time).saturating_sub(1))
    }

    /// Without any rate.
    pub fn demand(&self, node: NodeId, time: f64) -> f64 {
        self.reweighing(node, time).map_or(self.demands[node.index()], |step| step.demand)
    }

    pub fn load(&self, node: NodeId, time: f64) -> f64 {
        self.loads[node.index()].unwrap_or_else(|| self.demand(node, time))
    }

    pub fn has_dates(&self) -> bool {
        self.clock == Clock::Dates
    }

    /// A distance, for a person to read.
    pub fn length(&self, distance: f64) -> String {
        text::length(distance, self.space == Space::LonLat)
    }

    /// A node's id, for a message.
    pub fn name(&self, node: NodeId) -> String {
        text::shortened(&self.ids[node.index()])
    }

    pub fn warn_of_fleeting(&self, observer: &dyn Observer) {
        if let Some(&(_, first)) = self.fleeting.first() {
            observer.warn(&format!(
                "no role for {} seen only at single instants, such as {}",
                text::counted(self.fleeting.len(), "node"),
                self.name(first),
            ));
        }
    }
}

fn interval(tracks: &Tracks) -> f64 {
    let Some(step) = tracks.step else { return 1.0 };
    let interval = match tracks.sampled {
        // Differences of large times carry noise in their last digits.
        true => text::rounded(step, 6),
        false => text::rounded(step.min((tracks.end - tracks.start) / SAMPLES_OF_CORNERS), 1),
    };
    interval.clamp(1.0 / geom::MAX_MAGNITUDE, geom::MAX_MAGNITUDE)
}
