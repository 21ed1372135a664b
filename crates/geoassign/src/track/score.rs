//! How good the roles of a run are.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fl_core::{NodeId, Role};
use kinetic_fl::RoleChange;
use rayon::prelude::*;

use super::recording::{Recording, Sample};
use crate::error::Error;
use crate::observer::{Observer, check_stop, task};
use crate::summary::Summary;
use crate::text;

/// The instants at which cost is measured hold about this many nodes in all, or this share of the
/// input's fixes if that is more. So their bounds stay a small part of a long run.
const NODES_TO_BOUND: f64 = 30_000.0;
const SHARE_TO_BOUND: f64 = 0.05;
const FEWEST_INSTANTS: f64 = 3.0;
const MOST_INSTANTS: f64 = 100.0;

/// Measures any method's roles on one recording, at the same 3 to 100 instants.
#[derive(Clone, Debug)]
pub struct Scorer<const D: usize> {
    instants: Vec<Sample<D>>,
    bounds: Vec<(f64, f64)>,
    nodes: usize,
    /// How long any node is present.
    busy: f64,
}

/// What roles cost, and how often they change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The time and the cost at each instant that was measured.
    pub costs: Vec<(f64, f64)>,
    /// The time and a lower bound on the optimum at each, if bounds were found.
    pub lower_bounds: Vec<(f64, f64)>,
    /// The mean of the costs.
    pub mean_cost: f64,
    /// The mean of the lower bounds.
    pub mean_lower_bound: Option<f64>,
    /// The flips between facility and client.
    pub role_changes: usize,
    /// The mean number of facilities, over all the time in which any node is present.
    pub mean_facilities: f64,
    /// The most that are open at once.
    pub most_facilities: usize,
}

impl<const D: usize> Scorer<D> {
    /// Takes the samples to measure at. There are no bounds yet.
    pub fn new(recording: &Recording<D>) -> Self {
        let nodes = NODES_TO_BOUND.max(SHARE_TO_BOUND * recording.outline.fixes as f64);
        let count = (nodes / recording.mean_present()).clamp(FEWEST_INSTANTS, MOST_INSTANTS);
        let (instants, busy) = (recording.spread(count as usize), recording.busy_time());
        Self { instants, bounds: Vec::new(), nodes: recording.weights().len(), busy }
    }

    /// Finds a lower bound at each instant, which takes about as long as to solve it.
    ///
    /// # Errors
    /// If the observer stops it.
    pub fn find_bounds(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        let done = AtomicUsize::new(0);
        let bound = |instant: &Sample<D>| {
            check_stop(observer)?;
            let bound = static_fl::lower_bound(&instant.instance);
            observer.progress((done.fetch_add(1, Relaxed) + 1) as f64 / self.instants.len() as f64);
            Ok((instant.time, bound))
        };
        let all = || self.instants.par_iter().map(bound).collect();
        self.bounds = task(observer, ("Bounding the optimum", true), all)?;
        Ok(())
    }

    /// Scores the roles of a run on this recording, in O(n log n) an instant.
    ///
    /// # Panics
    /// It may, if the roles are not those of such a run.
    pub fn score(&self, roles: &[RoleChange]) -> Score {
        let mut playback = Playback::new(roles, self.nodes);
        let cost = |sample: &Sample<D>| {
            (sample.time, sample.instance.cost(playback.facilities(sample)).total())
        };
        let costs: Vec<_> = self.instants.iter().map(cost).collect();
        let (mut open, mut most_facilities, mut mean_facilities, mut since) = (0, 0, 0.0, 0.0);
        for instant in roles.chunk_by(|a, b| a.time == b.time) {
            mean_facilities += open as f64 * (instant[0].time - since) / self.busy;
            open += instant.iter().filter(|row| row.role == Role::Facility).count();
            open -= instant.iter().filter(|row| row.before == Role::Facility).count();
            (most_facilities, since) = (most_facilities.max(open), instant[0].time);
        }
        Score {
            mean_cost: mean(&costs),
            mean_lower_bound: (!self.bounds.is_empty()).then(|| mean(&self.bounds)),
            costs,
            lower_bounds: self.bounds.clone(),
            role_changes: roles.iter().filter(|row| row.is_change()).count(),
            mean_facilities,
            most_facilities,
        }
    }
}

impl Score {
    pub(super) fn describe(&self, nodes: usize, summary: &mut Summary) {
        let instants = format!("over {}", text::counted(self.costs.len(), "instant"));
        summary.figure("Mean cost", text::amount(self.mean_cost), instants);
        summary.gap(self.mean_cost, "mean_lower_bound", self.mean_lower_bound);
        let most = format!("mean; at most {}", text::whole(self.most_facilities));
        summary.figure("Facilities", text::amount(text::rounded(self.mean_facilities, 3)), most);
        let each = text::amount(text::rounded(self.role_changes as f64 / nodes as f64, 2));
        summary.figure("Role changes", text::whole(self.role_changes), format!("{each} a node"));
        summary.field("mean_cost", self.mean_cost);
        summary.field("instants", self.costs.len());
        summary.field("mean_facilities", self.mean_facilities);
        summary.field("role_changes", self.role_changes);
    }
}

fn mean(points: &[(f64, f64)]) -> f64 {
    points.iter().map(|&(_, value)| value).sum::<f64>() / points.len() as f64
}

/// The roles of a run, at times that do not fall.
pub(super) struct Playback<'a> {
    rows: &'a [RoleChange],
    roles: Vec<Role>,
}

impl<'a> Playback<'a> {
    pub fn new(rows: &'a [RoleChange], nodes: usize) -> Self {
        Self { rows, roles: vec![Role::Absent; nodes] }
    }

    /// The facilities of a sample, by their numbers in its instance.
    pub fn facilities<const D: usize>(&mut self, sample: &Sample<D>) -> Vec<NodeId> {
        let (due, later) =
            self.rows.split_at(self.rows.partition_point(|row| row.time <= sample.time));
        due.iter().for_each(|row| self.roles[row.node.index()] = row.role);
        self.rows = later;
        let is_open =
            |place: &NodeId| self.roles[sample.nodes[place.index()].index()] == Role::Facility;
        sample.instance.ids().filter(is_open).collect()
    }
}
