use rustc_hash::FxHashMap;

use super::bins::{Bins, Fixes, Repeat};
use super::gaps::{LONG_GAP, median_step, warn_of_long_gaps};
use super::interner::Interner;
use super::jumps::{Dash, warn_of_jumps};
use super::weights::{Given, History};
use super::{strays, window};
use crate::cell::{NumberStyle, Stamp, TimeReader, epoch_unit, is_missing};
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::log::{Log, Place, counted};
use crate::{Clock, Coordinates, ErrorKind, Options, Space, Track, Tracks, WarningKind};

/// Ids are taken to be shared by several nodes if one row in this many moves a node at a time for
/// which it has a position. Receivers repeat themselves far less.
const ROWS_PER_CLASH: u64 = 20;

#[derive(Debug)]
pub(crate) struct TrackSet {
    pub space: Space,
    pub times: TimeReader,
    /// What the id should be if ids turn out to start again, as `--columns` takes it.
    pub wider_id: Option<String>,
    axes: usize,
    interner: Interner,
    drafts: Vec<Draft>,
    bins: Bins,
    /// For some nodes, the times of fixes after which they are absent.
    departures: FxHashMap<usize, Vec<f64>>,
    /// For the nodes whose cost or demand changes.
    histories: FxHashMap<usize, History>,
    /// For some nodes, the capacity and the load.
    limits: FxHashMap<usize, [Option<f64>; 2]>,
    first_open_date: Option<(Place, String)>,
}

/// What is known of a node besides its fixes. It is small, since every row touches one.
#[derive(Clone, Copy, Debug)]
struct Draft {
    weights: Given,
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

/// The tracks, and for each the rows that a warning may have to name.
#[derive(Default)]
struct Built {
    tracks: Vec<Track>,
    dashes: Vec<Option<Dash>>,
    ends: Vec<[Place; 2]>,
}

impl TrackSet {
    pub fn new(space: Space, options: &Options) -> Self {
        let axes =
            space.axes() + usize::from(space == Space::LonLat && options.columns.names(Field::Z));
        Self {
            space,
            times: TimeReader::new(options.time_format.clone()),
            wider_id: None,
            axes,
            interner: Interner::default(),
            drafts: Vec::new(),
            bins: Bins::new(axes),
            departures: FxHashMap::default(),
            histories: FxHashMap::default(),
            limits: FxHashMap::default(),
            first_open_date: None,
        }
    }

    /// The index of the node with this id. A node that never gets a fix is dropped.
    #[inline]
    pub fn node(&mut self, id: &str) -> Result<usize> {
        let node = self.interner.number(id)?;
        if node == self.drafts.len() {
            self.drafts.push(Draft { weights: [None; 2], rows: 0, origin: Origin::Samples });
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

    /// Sets the cost and demand that a row gives, from its fix on.
    #[inline]
    pub fn set_weights(&mut self, node: usize, given: Given, place: Place) {
        let weights = &mut self.drafts[node].weights;
        let after = [given[0].or(weights[0]), given[1].or(weights[1])];
        let before = std::mem::replace(weights, after);
        if before != after && before != [None; 2] {
            self.histories.entry(node).or_insert_with(|| History::new(before)).push(place, after);
        }
    }

    /// Sets the capacity and the load that are given, and says whether they differ from earlier rows'.
    pub fn set_limits(&mut self, node: usize, given: [Option<f64>; 2]) -> bool {
        let limits = self.limits.entry(node).or_insert(given);
        let after = [0, 1].map(|it| given[it].or(limits[it]));
        std::mem::replace(limits, after) != after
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

    pub fn finish(mut self, options: &Options, log: &mut Log) -> Result<Tracks> {
        let Built { tracks, mut dashes, mut ends } = self.build_tracks(options, log)?;
        if tracks.is_empty() {
            return Err(log.nothing_usable());
        }
        let sampled = self.drafts.iter().all(|draft| draft.origin != Origin::Waypoints);
        let mut tracks = self.recording(tracks, sampled);
        if let Some(bounds) = window::bounds(&tracks, &self.times, options, log)? {
            let Tracks { clock, start, end, step, mut nodes, .. } = tracks;
            let step = step.filter(|_| sampled && options.max_gap.is_none());
            let longest = step.map_or(f64::INFINITY, |step| LONG_GAP * step);
            nodes.iter_mut().for_each(|track| track.cut(bounds, longest));
            let kept = nodes.into_iter().zip(dashes).zip(ends);
            ((nodes, dashes), ends) = kept
                .filter(|((track, _), _)| !track.numbers.is_empty())
                .map(|((track, dash), ends)| {
                    ((track, dash.filter(|dash| dash.is_within(bounds))), ends)
                })
                .unzip();
            if nodes.is_empty() {
                let span =
                    format!("Choose times from {} to {}", clock.show(start), clock.show(end));
                return Err(ErrorKind::Usage
                    .because("--from and --until leave no fix")
                    .advise(span));
            }
            tracks = self.recording(nodes, sampled);
        }
        self.describe_times(&tracks, options, log);
        if sampled {
            strays::check(&tracks, &ends, log)?;
            if let Some(step) = tracks.step.filter(|_| options.max_gap.is_none()) {
                warn_of_long_gaps(&tracks.nodes, step, tracks.clock, log);
            }
            let seconds = tracks.clock == Clock::Dates || epoch_unit(tracks.start) == Some(1.0);
            let unit = if seconds && self.space == Space::LonLat { " m/s" } else { "" };
            warn_of_jumps(&tracks.nodes, &dashes, unit, log);
        }
        if let Some(track) = tracks.nodes.iter().find(|track| is_missing(&track.id)) {
            let message = format!("took the rows whose id is {} as one node", quoted(&track.id));
            log.warn(WarningKind::Assumed, 1, message);
        }
        if let Some(length) = options.linger {
            let span = [tracks.start, tracks.end];
            tracks.nodes.iter_mut().for_each(|track| track.linger(length, span));
        }
        Ok(tracks)
    }

    fn recording(&self, nodes: Vec<Track>, sampled: bool) -> Tracks {
        let start = nodes.iter().map(Track::first_time).fold(f64::MAX, f64::min);
        let end = nodes.iter().map(Track::last_time).fold(f64::MIN, f64::max);
        let (step, clock) = (median_step(&nodes), self.times.clock());
        Tracks { space: self.space, clock, start, end, step, sampled, nodes }
    }

    fn build_tracks(&mut self, options: &Options, log: &mut Log) -> Result<Built> {
        let month_first = self.month_first(log)?;
        let all_fixes = std::mem::replace(&mut self.bins, Bins::new(0)).by_node(month_first);
        let ids = std::mem::take(&mut self.interner).ids;
        let mut built = Built { tracks: Vec::with_capacity(ids.len()), ..Built::default() };
        let (mut clashes, mut first_clash) = (0, None::<Repeat>);
        for (node, ((id, draft), fixes)) in ids
            .into_iter()
            .zip(&self.drafts)
            .zip(all_fixes)
            .enumerate()
            .filter(|it| it.1.0.1.rows > 0)
        {
            draft.count_repeats(&fixes, log)?;
            let Fixes { numbers, mut places, repeats } = fixes;
            let Draft { weights: [cost, demand], origin, .. } = *draft;
            let times = numbers.iter().copied().step_by(1 + self.axes).zip(places.iter().copied());
            let reweighings = self.histories.remove(&node).map(|it| it.over_time(times));
            let (demand, reweighings) = (demand.unwrap_or(1.0), reweighings.unwrap_or_default());
            let (space, axes) = (self.space, self.axes);
            let ([capacity, load], returns) =
                (self.limits.remove(&node).unwrap_or_default(), Vec::new());
            let mut track = Track {
                id,
                cost,
                demand,
                reweighings,
                capacity,
                load,
                space,
                axes,
                numbers,
                returns,
            };
            let sampled = origin != Origin::Waypoints;
            let moved = repeats.into_iter().filter(|repeat| repeat.moved && sampled);
            clashes += moved.clone().count() as u64;
            first_clash = moved.chain(first_clash).min_by_key(|repeat| repeat.place);
            let max_speed = options.max_speed.filter(|_| sampled);
            max_speed.into_iter().for_each(|limit| track.keep_to(limit, &mut places, log));
            let max_gap = options.max_gap.filter(|_| sampled);
            track.split(&mut self.departures.remove(&node).unwrap_or_default(), max_gap);
            built
                .dashes
                .push((sampled && max_speed.is_none()).then(|| track.dash(&places)).flatten());
            built.ends.push([places[0], places[places.len() - 1]]);
            built.tracks.push(track);
        }
        if let Some(clash) =
            first_clash.filter(|_| clashes > 1 && clashes * ROWS_PER_CLASH > log.rows())
        {
            self.warn_of_shared_ids(clashes, clash, log);
        }
        Ok(built)
    }

    fn warn_of_shared_ids(&self, clashes: u64, first: Repeat, log: &mut Log) {
        let id = log.files.iter().find_map(|file| file.column(Field::Id));
        let advice = match (&self.wider_id, id.map(|id| id.replace(' ', "_"))) {
            (_, Some(id)) if !first.place.shares_file_with(first.earlier) => {
                format!("if ids start again in each file, add --columns id=file+{id}")
            }
            (Some(wider), _) => format!("if ids start again, add --columns id={wider}"),
            _ => "if several nodes share an id, join columns as in --columns id=A+B".into(),
        };
        let rows = counted(clashes, "row");
        let message = format!("{rows} put a node in a second place at one time; {advice}");
        log.warn_at(WarningKind::SharedId, clashes, first.place, message);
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

    fn describe_times(&self, tracks: &Tracks, options: &Options, log: &mut Log) {
        let since_1970 = |unit| [tracks.start, tracks.end].map(epoch_unit) == [Some(unit); 2];
        let unit = if self.times.clock() == Clock::Dates {
            "dates, counted in seconds"
        } else if self.times.lacks_dates() {
            log.assume("times have no date, so they are seconds since one midnight");
            "seconds since midnight"
        } else if since_1970(1e3) {
            for (given, consequence) in [
                (options.max_gap, "--max-gap is in milliseconds too"),
                (options.linger, "--linger is in milliseconds too"),
                (options.max_speed, "--max-speed is per millisecond"),
            ] {
                given.iter().for_each(|_| {
                    log.assume(format!("times look like milliseconds, so {consequence}"))
                });
            }
            "numbers, like milliseconds since 1970"
        } else if since_1970(1.0) {
            "numbers, like seconds since 1970"
        } else {
            if [tracks.start, tracks.end].map(epoch_unit) == [Some(1.0), Some(1e3)] {
                log.assume("times seem to mix seconds and milliseconds since 1970; use one unit");
            }
            "numbers"
        };
        log.detail_of_all("times", unit);
    }
}

impl Draft {
    fn count_repeats(&self, fixes: &Fixes, log: &mut Log) -> Result<()> {
        let moved = fixes.repeats.iter().filter(|repeat| repeat.moved).map(|repeat| repeat.place);
        if self.origin == Origin::UnnamedSamples
            && 4 * moved.clone().count() > self.rows as usize
            && let Some(first) = moved.min()
        {
            let cause = "no id column was found, and many rows give other positions for one time";
            let remedy = "Name it with --columns id=NAME; for a single node use --columns id=none";
            return Err(log.locate(ErrorKind::Columns.because(cause).advise(remedy), first));
        }
        fixes.repeats.iter().for_each(|repeat| log.skip_at(WarningKind::Repeated, repeat.place));
        Ok(())
    }
}
