//! Holds fixes until all have come, and then groups them by node.
//!
//! Appending each fix to its own node's list would miss the processor's cache on every row. So
//! fixes go to a bin that a few nodes share, and one bin at a time is split up.

use crate::Coordinates;
use crate::cell::Stamp;
use crate::log::Place;

/// So that one byte tells a fix's node within its bin.
const NODES_PER_BIN: usize = 1 << u8::BITS;

#[derive(Debug)]
pub(super) struct Bins {
    axes: usize,
    bins: Vec<Bin>,
}

#[derive(Debug, Default)]
struct Bin {
    /// For each fix: its place and node in one word, then the bits of its time and coordinates.
    /// One list is faster to append to than three.
    words: Vec<u64>,
    /// Where each fix starts whose date would change if dates have the month first, and that time.
    if_month_first: Vec<(usize, f64)>,
}

/// One node's fixes.
#[derive(Debug, Default)]
pub(super) struct Fixes {
    /// In strictly rising order of time.
    pub numbers: Vec<f64>,
    /// The row of each.
    pub places: Vec<Place>,
    pub repeats: Vec<Repeat>,
}

/// A row that replaced an earlier one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Repeat {
    pub place: Place,
    pub earlier: Place,
    /// Whether it changed the position.
    pub moved: bool,
}

impl Bins {
    pub fn new(axes: usize) -> Self {
        Self { axes, bins: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, node: usize, stamp: Stamp, position: Coordinates, place: Place) {
        if self.bins.len() <= node / NODES_PER_BIN {
            self.bins.resize_with(node / NODES_PER_BIN + 1, Bin::default);
        }
        let bin = &mut self.bins[node / NODES_PER_BIN];
        if let Some(time) = stamp.if_month_first {
            bin.if_month_first.push((bin.words.len(), time));
        }
        let label = place.to_bits() << u8::BITS | (node % NODES_PER_BIN) as u64;
        let (time, [x, y, z]) = (stamp.time.to_bits(), position.map(f64::to_bits));
        match self.axes {
            1 => bin.words.extend([label, time, x]),
            2 => bin.words.extend([label, time, x, y]),
            _ => bin.words.extend([label, time, x, y, z]),
        }
    }

    /// The fixes of node 0, 1 and so on, up to the last that has any. Bins are freed on the way.
    pub fn by_node(self, month_first: bool) -> impl Iterator<Item = Fixes> {
        let stride = 2 + self.axes;
        self.bins.into_iter().flat_map(move |mut bin| {
            for &(start, time) in bin.if_month_first.iter().filter(|_| month_first) {
                bin.words[start + 1] = time.to_bits();
            }
            let starts = (0..bin.words.len()).step_by(stride);
            let node = |start: usize| usize::from(bin.words[start] as u8);
            let mut counts = [0; NODES_PER_BIN];
            starts.clone().for_each(|start| counts[node(start)] += 1);
            let mut timelines = counts.map(Vec::with_capacity);
            for start in starts {
                timelines[node(start)].push((ordered(f64::from_bits(bin.words[start + 1])), start));
            }
            timelines.into_iter().map(move |timeline| bin.gather(timeline, stride))
        })
    }
}

impl Bin {
    /// Sorts one node's fixes by time, and keeps the last of those that share one.
    fn gather(&self, mut timeline: Vec<(i64, usize)>, stride: usize) -> Fixes {
        timeline.sort_unstable_by_key(|&(time, _)| time);
        let bits = |start: usize| &self.words[start + 1..start + stride];
        let numbers = Vec::with_capacity(timeline.len() * (stride - 1));
        let mut fixes = Fixes { numbers, ..Fixes::default() };
        let place = |start: usize| Place::from_bits(self.words[start] >> u8::BITS);
        for same_time in timeline.chunk_by_mut(|a, b| a.0 == b.0) {
            same_time.sort_unstable();
            let last = same_time[same_time.len() - 1].1;
            fixes.numbers.extend(bits(last).iter().copied().map(f64::from_bits));
            for &[(_, earlier), (_, later)] in same_time.array_windows() {
                let moved = bits(earlier) != bits(later);
                fixes.repeats.push(Repeat { place: place(later), earlier: place(earlier), moved });
            }
            same_time[0].1 = last;
        }
        timeline.dedup_by_key(|&mut (time, _)| time);
        fixes.places = timeline.into_iter().map(|(_, start)| place(start)).collect();
        fixes
    }
}

/// A whole number that sorts as `time` does, and is the same for 0 and −0.
fn ordered(time: f64) -> i64 {
    let magnitude = time.abs().to_bits() as i64;
    if time < 0.0 { -magnitude } else { magnitude }
}
