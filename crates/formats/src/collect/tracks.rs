use rustc_hash::FxHashMap;

use super::bins::{Bins, Fixes};
use super::gaps::{median_step, warn_of_long_gaps};
use super::interner::Interner;
use crate::cell::{NumberStyle, Stamp, TimeReader};
use crate::error::{Result, quoted};
use crate::log::{Log, Place};
use crate::{Clock, Coordinates, ErrorKind, Options, Space, Track, Tracks, WarningKind};

#[derive(Debug)]
pub(crate) struct TrackSet {
    pub space: Space,
    pub times: TimeReader,
    max_gap: Option<f64>,
    interner: Interner,
    drafts: Vec<Draft>,
    bins: Bins,
    /// For some nodes, the times of fixes after which they are absent.
    departures: FxHashMap<usize, Vec<f64>>,
    first_open_date: Option<(Place, String)>,
}

/// What is known of a node besides its fixes. It is small, since every row touches one.
#[derive(Clone, Copy, Debug)]
struct Draft {
    cost: Option<f64>,
    demand: f64,
    rows: u32,
    origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Samples,
    /// Samples from a table with no id column.
    UnnamedSamples,
    Waypoints,
}

impl TrackSet {
    pub fn new(space: Space, options: &Options) -> Self {
        Self {
            space,
            times: TimeReader::new(options.time_format.clone()),
            max_gap: options.max_gap,
            interner: Interner::default(),
            drafts: Vec::new(),
            bins: Bins::new(space.axes()),
            departures: FxHashMap::default(),
            first_open_date: None,
        }
    }

    /// The index of the node with this id. A node that never gets a fix is dropped.
    #[inline]
    pub fn node(&mut self, id: &str) -> Result<usize> {
        let node = self.interner.number(id)?;
        if node == self.drafts.len() {
            self.drafts.push(Draft { cost: None, demand: 1.0, rows: 0, origin: Origin::Samples });
        }
        Ok(node)
    }

    /// Reads a time. The first date that has two readings is kept for the error, should no other
    /// date settle it.
    #[inline]
    pub fn stamp(&mut self, cell: &str, numbers: NumberStyle, place: Place) -> Result<Stamp> {
        let stamp = self.times.read(cell, numbers)?;
        if stamp.if_month_first.is_some() {
            self.first_open_date.get_or_insert_with(|| (place, cell.into()));
        }
        Ok(stamp)
    }

    /// The time after the node's latest fix, for input that gives only their order.
    pub fn next_in_order(&self, node: usize) -> Stamp {
        f64::from(self.drafts[node].rows).into()
    }

    #[inline]
    pub fn push(&mut self, node: usize, stamp: Stamp, position: Coordinates, place: Place) {
        self.drafts[node].rows = self.drafts[node].rows.saturating_add(1);
        self.bins.push(node, stamp, position, place);
    }

    /// Sets the cost and demand that are given, and says whether they differ from earlier rows'.
    #[inline]
    pub fn set_weights(&mut self, node: usize, cost: Option<f64>, demand: Option<f64>) -> bool {
        let draft = &mut self.drafts[node];
        let before = (draft.cost, draft.demand);
        (draft.cost, draft.demand) = (cost.or(draft.cost), demand.unwrap_or(draft.demand));
        draft.rows > 1 && before != (draft.cost, draft.demand)
    }

    /// Makes the node absent from its fix at `time` until the next.
    pub fn depart(&mut self, node: usize, time: f64) {
        self.departures.entry(node).or_default().push(time);
    }

    /// Says that the node's fixes are the corners of its path, so that it has no gaps.
    pub fn mark_waypoints(&mut self, node: usize) {
        self.drafts[node].origin = Origin::Waypoints;
    }

    /// Says that the node stands for all the rows of a table in which no id was found.
    pub fn mark_unnamed(&mut self, node: usize) {
        self.drafts[node].origin = Origin::UnnamedSamples;
    }

    pub fn finish(mut self, log: &mut Log) -> Result<Tracks> {
        let nodes = self.build_tracks(log)?;
        if nodes.is_empty() {
            return Err(log.nothing_usable());
        }
        let (step, clock) = (median_step(&nodes), self.times.clock());
        let sampled = self.drafts.iter().all(|draft| draft.origin != Origin::Waypoints);
        if let Some(step) = step.filter(|_| sampled && self.max_gap.is_none()) {
            warn_of_long_gaps(&nodes, step, clock, log);
        }
        let start = nodes.iter().map(|track| track.numbers[0]).fold(f64::MAX, f64::min);
        let ends = nodes.iter().map(|track| track.numbers[track.numbers.len() - track.stride()]);
        let end = ends.fold(f64::MIN, f64::max);
        self.describe_times(start, end, log);
        Ok(Tracks { space: self.space, clock, start, end, step, sampled, nodes })
    }

    fn build_tracks(&mut self, log: &mut Log) -> Result<Vec<Track>> {
        let month_first = self.month_first(log)?;
        let all_fixes = std::mem::replace(&mut self.bins, Bins::new(0)).by_node(month_first);
        let ids = std::mem::take(&mut self.interner).ids;
        let mut tracks = Vec::with_capacity(ids.len());
        for (node, ((id, draft), fixes)) in
            ids.into_iter().zip(&self.drafts).zip(all_fixes).enumerate()
        {
            draft.count_repeats(&fixes, log)?;
            let Draft { cost, demand, origin, .. } = *draft;
            let (space, numbers) = (self.space, fixes.numbers);
            let mut track = Track { id, cost, demand, space, numbers, returns: Vec::new() };
            let max_gap = self.max_gap.filter(|_| origin != Origin::Waypoints);
            track.split(&mut self.departures.remove(&node).unwrap_or_default(), max_gap);
            tracks.extend((draft.rows > 0).then_some(track));
        }
        Ok(tracks)
    }

    fn month_first(&self, log: &Log) -> Result<bool> {
        let (None, Some((place, cell))) = (self.times.month_first(), &self.first_open_date) else {
            return Ok(self.times.month_first() == Some(true));
        };
        let cause =
            format!("no date tells whether {} has the day or the month first", quoted(cell));
        let remedy = "Say which with --time-format day-first or --time-format month-first";
        Err(log.locate(ErrorKind::Ambiguous.because(cause).advise(remedy), *place))
    }

    fn describe_times(&self, start: f64, end: f64, log: &mut Log) {
        // From 1985 to 2096.
        let since_1970 = |time: f64, unit: f64| (5e8..4e9).contains(&(time / unit));
        let unit = if self.times.clock() == Clock::Dates {
            "dates, counted in seconds"
        } else if self.times.lacks_dates() {
            log.assume("times have no date, so they are seconds since one midnight");
            "seconds since midnight"
        } else if since_1970(start, 1e3) && since_1970(end, 1e3) {
            if self.max_gap.is_some() {
                log.assume("times look like milliseconds, so --max-gap is in milliseconds too");
            }
            "numbers, like milliseconds since 1970"
        } else if since_1970(start, 1.0) && since_1970(end, 1.0) {
            "numbers, like seconds since 1970"
        } else {
            if since_1970(start, 1.0) && since_1970(end, 1e3) {
                log.assume("times seem to mix seconds and milliseconds since 1970; use one unit");
            }
            "numbers"
        };
        log.detail_of_all("times", unit);
    }
}

impl Draft {
    fn count_repeats(&self, fixes: &Fixes, log: &mut Log) -> Result<()> {
        let moved = fixes.repeats.iter().filter(|(_, moved)| *moved).map(|&(place, _)| place);
        if self.origin == Origin::UnnamedSamples
            && 4 * moved.clone().count() > self.rows as usize
            && let Some(first) = moved.min()
        {
            let cause = "no id column was found, and many rows give other positions for one time";
            let remedy = "Name it with --columns id=NAME; for a single node use --columns id=none";
            return Err(log.locate(ErrorKind::Columns.because(cause).advise(remedy), first));
        }
        fixes.repeats.iter().for_each(|&(place, _)| log.skip_at(WarningKind::Repeated, place));
        Ok(())
    }
}
