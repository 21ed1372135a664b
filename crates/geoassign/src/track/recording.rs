//! Who is where and when, in the form that the methods take.

use std::io::{self, Write};
use std::sync::Arc;

use fl_core::{Instance, NodeId, Weights};
use formats::Tracks;
use kinetic_fl::{LinkChange, RoleChange};
use static_fl::Problem;

use super::files;
use super::itinerary::{Itinerary, Visit};
use super::outline::Outline;
use crate::deadline::Deadline;
use crate::error::Error;
use crate::inspect;
use crate::observer::Observer;
use crate::pricing::{OpeningCosts, Pricing, Unpriced};
use crate::summary::Summary;

/// How many visits share one entry of [`Recording::latest_ends`].
const BLOCK: usize = 64;

/// The typical samples hold about this many nodes in all, which keeps trying a cost on them quick.
const TYPICAL_NODES: f64 = 5000.0;

/// More typical samples than this barely change the cost that is found.
const MOST_TYPICAL: f64 = 12.0;

/// A node arrives or leaves.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    pub time: f64,
    pub node: NodeId,
    pub arrives: bool,
}

/// The nodes that are present at one time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample<const D: usize> {
    /// The time.
    pub time: f64,
    /// The number in the recording of each node of `instance`.
    pub nodes: Vec<NodeId>,
    /// Their positions and weights.
    pub instance: Instance<D>,
}

/// Tracks with their opening costs, ready to be played. Nodes are numbered as in the input.
#[derive(Clone, Debug)]
pub struct Recording<const D: usize> {
    pub(super) outline: Arc<Outline>,
    /// The lines on the input and its opening costs.
    pub(super) summary: Summary,
    /// By rising start. There is at least one.
    pub(super) visits: Vec<(NodeId, Visit<D>)>,
    /// Lets a sample skip whole blocks of visits that are over.
    latest_ends: Vec<f64>,
    weights: Vec<Weights>,
    costs: OpeningCosts,
    /// The first arrival and the last departure.
    pub(super) start: f64,
    pub(super) end: f64,
}

impl<const D: usize> Recording<D> {
    /// Makes flight plans in linear time, and frees each track as it goes. Finding an opening cost
    /// takes some searches of the [typical samples](Self::typical_samples).
    ///
    /// # Errors
    /// If the tracks have more than `D` dimensions, a node goes faster than 1e100, no node is
    /// present for any length of time, the pricing is not valid, or the observer stops it.
    pub fn new(tracks: Tracks, pricing: &Pricing, observer: &dyn Observer) -> Result<Self, Error> {
        pricing.check(observer)?;
        if tracks.space.dimensions() > D {
            return Err(Error::setting(format!("the tracks have more than {D} dimensions")));
        }
        let (mut outline, mut summary) = (Outline::new(&tracks), Summary::new("track"));
        inspect::describe_tracks(&tracks, &mut summary);
        let (own, demands): (Vec<_>, Vec<_>) =
            tracks.nodes.iter().map(|track| (track.cost, track.demand)).unzip();
        let mut steps = outline.reweighings.values().flatten();
        steps.try_for_each(|step| pricing.free().weights(None, step.demand).map(drop))?;
        let weigh = |costs: OpeningCosts| -> Result<Vec<_>, Error> {
            own.iter().zip(&demands).map(|(&cost, &demand)| costs.weights(cost, demand)).collect()
        };
        // An input of one instant still gets its roles, as if it lasted a moment.
        let (is_instant, mut visits) = (tracks.start == tracks.end, Vec::new());
        for (track, node) in tracks.nodes.into_iter().zip((0..).map(NodeId)) {
            let own =
                Itinerary::ending(&track, |last| if is_instant { last.next_up() } else { last })?;
            if own.visits.is_empty() {
                outline.fleeting.extend(track.fixes().next().map(|(time, _)| (time, node)));
            }
            visits.extend(own.visits.into_iter().map(|visit| (node, visit)));
            outline.ids.push(track.id);
        }
        visits.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
        let Some(start) = visits.first().map(|(_, visit)| visit.start) else {
            return Err(Error::input(format!(
                "no node is present for any length of time, since none has two fixes in a row; check \
                 the id column and {}, or use `geoassign place` for points that do not move",
                observer.spell("max_gap"),
            )));
        };
        outline.warn_of_fleeting(observer);
        let latest =
            |block: &[(_, Visit<D>)]| block.iter().map(|it| it.1.end).fold(f64::MIN, f64::max);
        let mut recording = Self {
            outline: Arc::new(outline),
            summary: Summary::new("track"),
            latest_ends: visits.chunks(BLOCK).map(latest).collect(),
            weights: weigh(pricing.free())?,
            costs: pricing.free(),
            start,
            end: latest(&visits),
            visits,
        };
        let typical = || {
            Ok(recording.typical_samples().iter().map(|it| Problem::points(&it.instance)).collect())
        };
        let unpriced = Unpriced { own: &own, typical: &typical, explain: &Error::input };
        let costs = pricing.choose(unpriced, Deadline::after(None), &mut summary, observer)?;
        (recording.weights, recording.costs) = (weigh(costs)?, costs);
        Ok(Self { summary, ..recording })
    }

    /// The input's id of each node.
    pub fn ids(&self) -> &[String] {
        &self.outline.ids
    }

    /// The opening cost and demand of each node; where they change, those of its last row.
    pub fn weights(&self) -> &[Weights] {
        &self.weights
    }

    /// Those of one node at `time`, in O(log changes).
    ///
    /// # Panics
    /// If there is no such node.
    pub fn weights_at(&self, node: NodeId, time: f64) -> Weights {
        let step = self.outline.reweighing(node, time);
        let changed = step.and_then(|step| self.costs.weights(step.cost, step.demand).ok());
        changed.unwrap_or(self.weights[node.index()])
    }

    /// The times at which a node's weights change while it is present, in order.
    pub(super) fn reweighings(&self) -> Vec<(f64, NodeId)> {
        let during = self
            .visits
            .iter()
            .flat_map(|(node, visit)| self.reweighings_in(*node, visit).map(|time| (time, *node)));
        let mut all: Vec<_> = during.collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    /// The same for one visit.
    pub(super) fn reweighings_in(
        &self,
        node: NodeId,
        visit: &Visit<D>,
    ) -> impl Iterator<Item = f64> {
        let steps = self.outline.reweighings.get(&node).map_or(&[][..], Vec::as_slice);
        let later = &steps[steps.partition_point(|step| step.time <= visit.start)..];
        later.iter().map(|step| step.time).take_while(|&time| time < visit.end)
    }

    /// The opening cost of the nodes that do not keep their own, if there are any.
    pub fn opening_cost(&self) -> Option<f64> {
        self.costs.common
    }

    /// Up to 12 samples that stand for the whole recording; fewer where each is large.
    pub fn typical_samples(&self) -> Vec<Sample<D>> {
        self.spread((TYPICAL_NODES / self.mean_present()).clamp(1.0, MOST_TYPICAL) as usize)
    }

    /// Writes the roles of a run on this recording as `roles.csv`.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_roles(&self, roles: &[RoleChange], out: &mut dyn Write) -> io::Result<()> {
        files::write_roles(out, roles, &self.outline)
    }

    /// Writes the links of a run on this recording as `links.csv`, with a column of `backups` or not.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_links(
        &self,
        links: &[LinkChange],
        backups: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        files::write_links(out, (links, backups), &self.outline)
    }

    /// The share of the recording that is over at `time`.
    pub(super) fn share_at(&self, time: f64) -> f64 {
        (time - self.start) / (self.end - self.start)
    }

    /// The time when `share` of the recording is over, but before its end, when nobody is left.
    pub(super) fn time_at(&self, share: f64) -> f64 {
        (self.start + share * (self.end - self.start)).min(self.end.next_down())
    }

    /// How long any node is present.
    pub fn busy_time(&self) -> f64 {
        self.busy_periods().iter().map(|(start, end)| end - start).sum()
    }

    /// The number of nodes present, averaged over the [busy time](Self::busy_time).
    pub(super) fn mean_present(&self) -> f64 {
        self.visits.iter().map(|(_, visit)| visit.end - visit.start).sum::<f64>() / self.busy_time()
    }

    /// All arrivals and departures in time order.
    pub(super) fn passages(&self) -> Vec<Passage> {
        let ends = |&(node, Visit { start, end, .. }): &(NodeId, Visit<D>)| {
            [(start, true), (end, false)].map(|(time, arrives)| Passage { time, node, arrives })
        };
        let mut passages: Vec<_> = self.visits.iter().flat_map(ends).collect();
        passages.sort_by(|a, b| a.time.total_cmp(&b.time));
        passages
    }

    /// The nodes that are present at `time`, in O(log fixes) for each.
    pub fn sample(&self, time: f64) -> Sample<D> {
        let begun = &self.visits[..self.visits.partition_point(|(_, visit)| visit.start <= time)];
        let blocks = begun.chunks(BLOCK).zip(&self.latest_ends).filter(|&(_, &end)| time < end);
        let present = blocks.flat_map(|(block, _)| block).filter(|(_, visit)| time < visit.end);
        let mut nodes = Vec::new();
        let instance = Instance::new(present.map(|(node, visit)| {
            nodes.push(*node);
            (visit.position(time), self.weights_at(*node, time))
        }));
        Sample { time, nodes, instance: instance.expect("positions are clamped") }
    }

    /// At most `count` samples, spread evenly over the time in which any node is present. They
    /// are off any regular grid, where a method that works sample by sample is at its best.
    pub(super) fn spread(&self, count: usize) -> Vec<Sample<D>> {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let (periods, busy) = (self.busy_periods(), self.busy_time());
        let (mut period, mut passed) = (0, 0.0);
        let mut times = Vec::new();
        for index in (0..count).map(|index| index as f64) {
            let due = busy * (index + ((index + 1.0) * GOLDEN_RATIO).fract()) / count as f64;
            while period + 1 < periods.len()
                && passed + periods[period].1 - periods[period].0 <= due
            {
                passed += periods[period].1 - periods[period].0;
                period += 1;
            }
            let (start, end) = periods[period];
            times.push((start + (due - passed)).clamp(start, end.next_down()));
        }
        times.dedup();
        times.into_iter().map(|time| self.sample(time)).collect()
    }

    /// The longest intervals in which some node is present throughout.
    pub(super) fn busy_periods(&self) -> Vec<(f64, f64)> {
        let mut periods: Vec<(f64, f64)> = Vec::new();
        for (_, visit) in &self.visits {
            match periods.last_mut() {
                Some((_, end)) if visit.start <= *end => *end = end.max(visit.end),
                _ => periods.push((visit.start, visit.end)),
            }
        }
        periods
    }
}
