//! How good the roles of a run are.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fl_core::{NodeId, Role};
use kinetic_fl::RoleChange;
use rayon::prelude::*;

use super::limited::Rules;
use super::outline::Outline;
use super::playback::Playback;
use super::recording::{Recording, Sample};
use super::run::Run;
use super::settings::Settings;
use crate::error::Error;
use crate::limits::Limits;
use crate::observer::{Observer, check_stop, task};
use crate::summary::Summary;
use crate::text;

/// The instants at which cost is measured hold about this many nodes in all, or this share of the
/// input's fixes if that is more. So their bounds stay a small part of a long run.
const NODES_TO_BOUND: f64 = 30_000.0;
const SHARE_TO_BOUND: f64 = 0.05;
const FEWEST_INSTANTS: f64 = 3.0;
const MOST_INSTANTS: f64 = 100.0;

/// There are fewer still, down to one, where they would hold more nodes than this. A bound takes
/// about a kilobyte and the time below for each node.
const MOST_NODES_TO_BOUND: f64 = 1.5e6;
const SECONDS_A_NODE: f64 = 15e-6;

/// An instant of more nodes keeps the threads busy by itself, so they take turns and need less memory.
const NODES_FOR_ALL_THREADS: usize = 50_000;

/// Measures any method's roles on one recording, at the same 1 to 100 instants.
#[derive(Clone, Debug)]
pub struct Scorer<const D: usize> {
    instants: Vec<Sample<D>>,
    bounds: Vec<(f64, f64)>,
    outline: Arc<Outline>,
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
    /// If links are kept, how often a client goes from one facility to another.
    pub handovers: Option<usize>,
    /// The mean demand that is unserved, over all the time in which any node is present.
    pub mean_unserved_demand: f64,
    /// The most nodes with demand that are unserved at once.
    pub most_unserved: usize,
    /// When such a node is first unserved, and which.
    pub first_unserved: Option<(f64, NodeId)>,
}

impl<const D: usize> Scorer<D> {
    /// Takes the samples to measure at. There are no bounds yet.
    pub fn new(recording: &Recording<D>) -> Self {
        let nodes = NODES_TO_BOUND.max(SHARE_TO_BOUND * recording.outline.fixes as f64);
        let count = (nodes / recording.mean_present()).clamp(FEWEST_INSTANTS, MOST_INSTANTS);
        let count = count.min(MOST_NODES_TO_BOUND / recording.mean_present()).max(1.0);
        let (instants, busy) = (recording.spread(count as usize), recording.busy_time());
        Self { instants, bounds: Vec::new(), outline: recording.outline.clone(), busy }
    }

    /// Finds a lower bound at each instant, which takes about as long as to solve it.
    ///
    /// # Errors
    /// If the observer stops it.
    pub fn find_bounds(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        let bound = |_, instant: &Sample<D>| Ok(static_fl::lower_bound(&instant.instance));
        self.bounds = self.bound_each(bound, observer)?;
        Ok(())
    }

    /// About how long the bounds take that the settings ask for.
    pub(super) fn seconds_to_bound(&self, settings: &Settings) -> f64 {
        let nodes: usize = self.instants.iter().map(|instant| instant.nodes.len()).sum();
        if settings.bounds { SECONDS_A_NODE * nodes as f64 } else { 0.0 }
    }

    fn bound_each(
        &self,
        bound: impl Fn(usize, &Sample<D>) -> Result<f64, Error> + Sync,
        observer: &dyn Observer,
    ) -> Result<Vec<(f64, f64)>, Error> {
        let done = AtomicUsize::new(0);
        let timed = |(index, instant): (usize, &Sample<D>)| {
            check_stop(observer)?;
            let bound = bound(index, instant)?;
            observer.progress((done.fetch_add(1, Relaxed) + 1) as f64 / self.instants.len() as f64);
            Ok((instant.time, bound))
        };
        let instants = &self.instants;
        let all =
            || match instants.iter().any(|instant| instant.nodes.len() > NODES_FOR_ALL_THREADS) {
                true => instants.iter().enumerate().map(timed).collect(),
                false => instants.par_iter().enumerate().map(timed).collect(),
            };
        task(observer, ("Bounding the optimum", true), all)
    }

    /// Scores a run on this recording along its links, or by its roles if it has none.
    ///
    /// With `limits`, it finds lower bounds under those, in place of any that the scorer has. Each
    /// holds for all solutions that serve as much demand as the run does at that instant.
    ///
    /// # Errors
    /// If the limits are not valid for the input, or the observer stops it.
    ///
    /// # Panics
    /// It may, if the run is not one on this recording.
    pub fn score_run(
        &self,
        run: &Run,
        limits: Option<&Limits>,
        observer: &dyn Observer,
    ) -> Result<Score, Error> {
        let mut score = self.score(&run.roles);
        let Some(links) = &run.links else { return Ok(score) };
        let playback = || Playback::new(&run.roles, links, self.outline.ids.len());
        let allocations: Vec<_> =
            self.instants.iter().scan(playback(), |it, at| Some(it.allocation(at))).collect();
        for ((sample, allocation), cost) in
            self.instants.iter().zip(&allocations).zip(&mut score.costs)
        {
            cost.1 = static_fl::Problem::points(&sample.instance).cost(allocation).total();
        }
        if let Some(&limits) = limits {
            let rules = Rules::new(limits, &self.outline, &())?;
            let bound = |index: usize, instant: &Sample<D>| {
                static_fl::lower_bound_for(&rules.problem(instant)?, &allocations[index])
                    .map_err(Error::input)
            };
            score.lower_bounds = self.bound_each(bound, observer)?;
            score.mean_lower_bound = Some(mean(&score.lower_bounds));
        }
        let shortfall = playback().shortfall(&self.outline);
        Ok(Score {
            mean_cost: mean(&score.costs),
            handovers: Some(links.iter().filter(|link| link.is_handover()).count()),
            mean_unserved_demand: shortfall.demand_time / self.busy,
            most_unserved: shortfall.most,
            first_unserved: shortfall.first,
            ..score
        })
    }

    /// Scores the roles of a run on this recording, with each client at its nearest facility. Takes
    /// O(n log n) an instant.
    ///
    /// # Panics
    /// It may, if the roles are not those of such a run.
    pub fn score(&self, roles: &[RoleChange]) -> Score {
        let mut playback = Playback::new(roles, &[], self.outline.ids.len());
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
            handovers: None,
            mean_unserved_demand: 0.0,
            most_unserved: 0,
            first_unserved: None,
        }
    }
}

impl Score {
    pub(super) fn describe(
        &self,
        outline: &Outline,
        summary: &mut Summary,
        observer: &dyn Observer,
    ) {
        let each = |count: usize| {
            format!(
                "{} a node",
                text::amount(text::rounded(count as f64 / outline.ids.len() as f64, 2))
            )
        };
        let instants = format!("over {}", text::counted(self.costs.len(), "instant"));
        summary.figure("Mean cost", text::amount(self.mean_cost), instants);
        summary.gap(self.mean_cost, "mean_lower_bound", self.mean_lower_bound);
        let most = format!("mean; at most {}", text::whole(self.most_facilities));
        summary.figure("Facilities", text::amount(text::rounded(self.mean_facilities, 3)), most);
        summary.figure("Role changes", text::whole(self.role_changes), each(self.role_changes));
        summary.field("mean_cost", self.mean_cost);
        summary.field("instants", self.costs.len());
        summary.field("mean_facilities", self.mean_facilities);
        summary.field("role_changes", self.role_changes);
        if let Some(handovers) = self.handovers {
            summary.figure("Handovers", text::whole(handovers), each(handovers));
            summary.field("handovers", handovers);
            summary.field("mean_unserved_demand", self.mean_unserved_demand);
            summary.field("most_unserved", self.most_unserved);
        }
        if let Some((time, node)) = self.first_unserved {
            let (mean, most) = (text::rounded(self.mean_unserved_demand, 3), self.most_unserved);
            let (mean, most) = (text::amount(mean), text::counted(most, "node"));
            summary.figure("Demand unserved", &mean, format!("mean; at most {most} at once"));
            observer.warn(&format!(
                "left up to {most} unserved at once, first {} at time {}; the mean demand unserved is \
                 {mean}, and links.csv says who and when. Loosen the limits to serve more",
                outline.name(node),
                outline.clock.show(time),
            ));
        }
    }
}

fn mean(points: &[(f64, f64)]) -> f64 {
    points.iter().map(|&(_, value)| value).sum::<f64>() / points.len() as f64
}
