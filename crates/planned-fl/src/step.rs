//! One step: who is present, and who can serve whom.

use std::ops::Range;

use fl_core::Instance;
use geom::{IndexHandle, NeighbourIndex, Point, distance};

use crate::Visit;
use crate::blocks::Blocks;
use crate::chord::Chord;

/// In place of the number of an entry.
pub const NONE: u32 = u32::MAX;

/// The indices of [`Entry::links`].
pub const EARLIER: usize = 0;
pub const LATER: usize = 1;

/// A node in one step.
#[derive(Clone, Copy, Debug)]
pub struct Entry<const D: usize> {
    /// Where it is at the middle of the step.
    pub point: Point<D>,
    /// The nearest facility that can serve it, if there is one, and the distance to that.
    pub server: u32,
    pub nearest: f64,
    /// Its weights times the length of the step, or 0 if it is absent at the middle.
    pub demand: f64,
    pub cost: f64,
    pub visit: u32,
    /// Its entries in the steps on either side.
    pub links: [u32; 2],
    /// The last sweep of the search that dealt with it.
    pub sweep: u32,
    /// Whether it is present throughout the step. If not, it can serve only itself.
    pub is_whole: bool,
    /// Whether it is present at the middle.
    pub counts: bool,
    pub is_open: bool,
}

/// Who can serve whom in a step.
#[derive(Clone, Debug)]
pub struct Ways<const D: usize> {
    /// Infinite if there is none.
    pub range: f64,
    /// One for each entry, if there is a range.
    chords: Vec<Chord<D>>,
}

impl<const D: usize> Ways<D> {
    /// Whether two entries, which are `apart` at the middle, stay within range.
    #[inline]
    pub fn connect(&self, a: u32, b: u32, apart: f64) -> bool {
        self.chords.is_empty()
            || (apart <= self.range
                && self.chords[a as usize].farthest(&self.chords[b as usize]) <= self.range)
    }
}

#[derive(Clone, Debug)]
pub struct Step<const D: usize> {
    pub during: Range<f64>,
    /// In the order of `blocks`, where each reaches as far as a facility can be of use to it.
    pub entries: Vec<Entry<D>>,
    pub blocks: Blocks<D>,
    pub ways: Ways<D>,
    /// No client is further than this from a facility that can serve it.
    pub farthest: f64,
    /// The open entries that are whole, and the handle of each there.
    pub facilities: NeighbourIndex<u32, D>,
    pub handles: Vec<IndexHandle>,
}

fn middle(during: &Range<f64>) -> f64 {
    (during.start + 0.5 * (during.end - during.start)).min(during.end.next_down())
}

impl<const D: usize> Step<D> {
    /// A step of the visits numbered in `present`, without links or facilities. Takes O(n log n).
    pub fn new(
        during: Range<f64>,
        present: &[u32],
        visits: &[Visit<'_, D>],
        range: Option<f64>,
    ) -> Self {
        let length = during.end - during.start;
        let middle = middle(&during);
        let place = |&visit: &u32| (visits[visit as usize].position(middle), visit);
        let mut places: Vec<_> = present.iter().map(place).collect();
        let blocks = Blocks::new(&mut places);
        let entry = |&(point, visit): &(Point<D>, u32)| {
            let (weights, own) =
                (visits[visit as usize].weights_at(middle), &visits[visit as usize].during);
            let counts = own.contains(&middle);
            let time = if counts { length } else { 0.0 };
            Entry {
                point,
                server: NONE,
                nearest: f64::INFINITY,
                demand: weights.demand() * time,
                cost: weights.opening_cost() * time,
                visit,
                links: [NONE; 2],
                sweep: 0,
                is_whole: own.start <= during.start && during.end <= own.end,
                counts,
                is_open: false,
            }
        };
        let chord =
            |&(_, visit): &(_, u32)| range.map(|_| Chord::new(&visits[visit as usize], &during));
        let chords = places.iter().map_while(chord).collect();
        let ways = Ways { range: range.unwrap_or(f64::INFINITY), chords };
        Self {
            entries: places.iter().map(entry).collect(),
            farthest: distance(&blocks.bounds().min, &blocks.bounds().max).min(ways.range),
            facilities: NeighbourIndex::new(),
            handles: vec![IndexHandle::default(); places.len()],
            during,
            blocks,
            ways,
        }
    }

    /// Links the entries of one visit. `places` is room with a number for each visit.
    pub fn follow(&mut self, earlier: &mut Self, places: &mut [u32]) {
        earlier.entries.iter().zip(0..).for_each(|(entry, at)| places[entry.visit as usize] = at);
        for (entry, at) in self.entries.iter_mut().zip(0..) {
            let place = places[entry.visit as usize];
            let before = earlier.entries.get_mut(place as usize);
            if let Some(before) = before.filter(|before| before.visit == entry.visit) {
                (before.links[LATER], entry.links[EARLIER]) = (at, place);
            }
        }
    }

    #[inline]
    pub fn entry(&self, entry: u32) -> &Entry<D> {
        &self.entries[entry as usize]
    }

    /// Whether there is such an entry, and it is open.
    #[inline]
    pub fn is_open(&self, entry: u32) -> bool {
        self.entries.get(entry as usize).is_some_and(|entry| entry.is_open)
    }

    pub fn open_entries(&self) -> Vec<u32> {
        (0..self.entries.len() as u32).filter(|&entry| self.is_open(entry)).collect()
    }

    /// The entries that are present at the middle, each with its number.
    pub fn counted(&self) -> impl Iterator<Item = (&Entry<D>, u32)> {
        self.entries.iter().zip(0..).filter(|(entry, _)| entry.counts)
    }

    /// The same by place.
    pub fn index(&self) -> NeighbourIndex<u32, D> {
        self.counted().map(|(entry, at)| (entry.point, at)).collect()
    }

    /// The nodes that are present at the middle, with their weights for a unit of time, and the
    /// entry of each.
    pub fn instance(&self, visits: &[Visit<'_, D>]) -> (Instance<D>, Vec<u32>) {
        let middle = middle(&self.during);
        let node =
            |entry: &Entry<D>| (entry.point, visits[entry.visit as usize].weights_at(middle));
        let instance = Instance::new(self.counted().map(|(entry, _)| node(entry)));
        (instance.expect("positions are clamped"), self.counted().map(|(_, at)| at).collect())
    }

    /// The cost at the middle times the length, where a client has the nearest facility then, even
    /// one that cannot serve it throughout.
    pub fn measured_cost(&self) -> f64 {
        let open = || self.entries.iter().filter(|entry| entry.is_open && entry.counts);
        let index: NeighbourIndex<(), D> = open().map(|entry| (entry.point, ())).collect();
        let service =
            |entry: &Entry<D>| index.nearest(&entry.point).map_or(0.0, |it| entry.demand * it.1);
        open().map(|entry| entry.cost).sum::<f64>() + self.entries.iter().map(service).sum::<f64>()
    }
}
