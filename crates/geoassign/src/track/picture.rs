//! The replay and the charts of a run.

use fl_core::{Allocation, NodeId};
use geom::NeighbourIndex;
use kinetic_fl::RoleChange;
use rayon::prelude::*;

use super::outline::Outline;
use super::playback::Playback;
use super::recording::{Recording, Sample};
use super::run::Run;
use super::score::Score;
use crate::report::{Chart, Kind, Mark, Moment, Projection, Scene, Series, Stroke};

/// The bars of the chart of role changes, which are still wide enough to point at.
const INTERVALS: usize = 60;

/// The frames of a replay hold about this many nodes in all, which keeps the page small.
const NODES_TO_REPLAY: f64 = 200_000.0;

/// Fewer frames than the first would jerk, and more than the second add nothing.
const SMOOTH_FRAMES: [f64; 2] = [48.0, 300.0];

/// Memory comes before smoothness: the frames hold no more nodes than this, down to a few frames.
const MOST_NODES_TO_REPLAY: f64 = 2e6;
const FEWEST_FRAMES: f64 = 8.0;

/// The nodes at evenly spaced times.
pub struct Replay<const D: usize>(Vec<Sample<D>>);

impl<const D: usize> Replay<D> {
    pub fn new(recording: &Recording<D>) -> Self {
        let nodes = recording.mean_present();
        let smooth = (NODES_TO_REPLAY / nodes).clamp(SMOOTH_FRAMES[0], SMOOTH_FRAMES[1]);
        let steps = smooth.min(MOST_NODES_TO_REPLAY / nodes).max(FEWEST_FRAMES) as u32;
        let last = if recording.outline.start == recording.outline.end { 0 } else { steps };
        let times = (0..=last).map(|frame| recording.time_at(f64::from(frame) / f64::from(steps)));
        Self(times.map(|time| recording.sample(time)).collect())
    }

    pub fn scene(self, title: &str, (run, range): (&Run, Option<f64>), outline: &Outline) -> Scene {
        let points = self.0.iter().flat_map(|frame| frame.instance.points());
        let projection = Projection::fitting(outline.space, points);
        let links = run.links.as_deref();
        let mut playback = Playback::new(&run.roles, links.unwrap_or_default(), outline.ids.len());
        let allocation = |frame| match links {
            Some(_) => playback.allocation(frame),
            None => Allocation::new(playback.facilities(frame), Vec::new()),
        };
        let allocations: Vec<_> = self.0.iter().map(allocation).collect();
        let backups = |it: &Allocation| it.backups.iter().map(|hub| hub.map(|hub| hub.0)).collect();
        let backups = allocations.iter().map(backups).collect();
        let frames = self.0.into_par_iter().zip(allocations);
        let moments = frames.map(|(frame, it)| moment(&frame, &it, &projection)).collect();
        let mut scene = Scene::new(title, projection, moments, outline.ids.clone());
        (scene.dates, scene.range, scene.backups) = (outline.has_dates(), range, backups);
        scene
    }
}

/// If the allocation has no assignment, each client is drawn with its nearest facility.
fn moment<const D: usize>(
    frame: &Sample<D>,
    allocation: &Allocation,
    projection: &Projection,
) -> Moment {
    let (points, open) = (frame.instance.points(), &allocation.facilities);
    let hubs: NeighbourIndex<u32, D> =
        open.iter().map(|hub| (points[hub.index()], hub.0)).collect();
    let mark = |place: NodeId| {
        let point = &points[place.index()];
        let (kind, link) = match allocation.assignment.get(place.index()) {
            _ if open.binary_search(&place).is_ok() => (Kind::Facility, None),
            Some(Some(served)) => (Kind::Client, Some(served.facility.0)),
            Some(None) => (Kind::Unserved, None),
            None => (Kind::Client, hubs.nearest(point).map(|(hub, _)| hub)),
        };
        Mark { node: frame.nodes[place.index()].0, at: projection.apply(point), kind, link }
    };
    Moment { time: frame.time, marks: frame.instance.ids().map(mark).collect() }
}

/// A chart over the whole run, unless that is one instant.
fn chart(title: &str, series: Vec<Series>, outline: &Outline) -> Option<Chart> {
    let (title, span) = (title.to_owned(), [outline.start, outline.end]);
    (outline.start < outline.end).then(|| Chart { title, dates: outline.has_dates(), span, series })
}

fn series(name: &str, stroke: Stroke, points: Vec<(f64, f64)>) -> Series {
    Series { name: name.to_owned(), stroke, points }
}

/// The costs of runs that were scored at the same instants.
pub fn cost_chart<'a>(
    scores: impl IntoIterator<Item = (String, &'a Score)>,
    outline: &Outline,
) -> Option<Chart> {
    let scores: Vec<_> = scores.into_iter().collect();
    let costs = scores.iter().map(|(name, score)| series(name, Stroke::Line, score.costs.clone()));
    let bound = series("Lower bound", Stroke::Dashed, scores.first()?.1.lower_bounds.clone());
    chart("Cost over time", costs.chain([bound]).collect(), outline)
}

pub fn change_chart(rows: &[RoleChange], outline: &Outline) -> Option<Chart> {
    let middles = (0..).map(|interval| time_after(f64::from(interval) + 0.5, outline));
    let name = format!("In each {}", crate::inspect::time_length(width(outline), outline.clock));
    let bars = series(&name, Stroke::Bars, middles.zip(changes(rows, outline)).collect());
    chart("Role changes over time", vec![bars], outline)
}

/// The role changes so far, for each of several runs.
pub fn running_chart<'a>(
    runs: impl Iterator<Item = (String, &'a [RoleChange])>,
    outline: &Outline,
) -> Option<Chart> {
    let running = |(name, rows): (String, &[RoleChange])| {
        let mut points = vec![(outline.start, 0.0)];
        for (interval, count) in changes(rows, outline).into_iter().enumerate() {
            points.push((time_after(interval as f64 + 1.0, outline), points[interval].1 + count));
        }
        series(&name, Stroke::Line, points)
    };
    chart("Role changes so far", runs.map(running).collect(), outline)
}

fn width(outline: &Outline) -> f64 {
    (outline.end - outline.start) / INTERVALS as f64
}

fn time_after(intervals: f64, outline: &Outline) -> f64 {
    outline.start + intervals * width(outline)
}

fn changes(rows: &[RoleChange], outline: &Outline) -> [f64; INTERVALS] {
    let mut counts = [0.0; INTERVALS];
    for row in rows.iter().filter(|row| row.is_change()) {
        counts[(((row.time - outline.start) / width(outline)) as usize).min(INTERVALS - 1)] += 1.0;
    }
    counts
}
