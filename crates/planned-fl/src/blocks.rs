//! The nodes of one step in a k-d tree that is built once, and whose reaches change.
//!
//! Unlike `geom::NeighbourIndex` it keeps neighbours next to each other in the caller's slice, and
//! renews all reaches near a place in one pass.

use std::ops::Range;

use geom::{Aabb, Euclidean, Point};

/// The most items in a leaf.
const LEAF: usize = 16;

/// Block 1 holds all items, and blocks 2k and 2k + 1 are the halves of block k.
#[derive(Clone, Debug)]
pub struct Blocks<const D: usize> {
    /// The box around each block's items, and their longest reach.
    blocks: Vec<(Aabb<D>, f64)>,
    items: usize,
}

impl<const D: usize> Blocks<D> {
    /// Reorders `items`, in O(n log n). Their reaches are infinite.
    pub fn new<T>(items: &mut [(Point<D>, T)]) -> Self {
        let count = 2 * items.len().div_ceil(LEAF).next_power_of_two();
        let mut tree =
            Self { blocks: vec![(Aabb::empty(), f64::INFINITY); count], items: items.len() };
        tree.build(1, items);
        tree
    }

    fn build<T>(&mut self, block: usize, items: &mut [(Point<D>, T)]) {
        let bounds = Aabb::around(items.iter().map(|item| item.0));
        self.blocks[block].0 = bounds;
        if items.len() > LEAF {
            let (axis, half) = (bounds.longest_axis(), items.len() / 2);
            items.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (low, high) = items.split_at_mut(half);
            self.build(2 * block, low);
            self.build(2 * block + 1, high);
        }
    }

    pub fn bounds(&self) -> &Aabb<D> {
        &self.blocks[1].0
    }

    /// Calls `visit` with runs of items, among which are all that reach to within `margin` of `centre`.
    pub fn near(&self, centre: &Point<D>, margin: f64, visit: &mut impl FnMut(Range<usize>)) {
        self.search((1, 0..self.items), centre, margin, visit);
    }

    fn search(
        &self,
        (block, run): (usize, Range<usize>),
        centre: &Point<D>,
        margin: f64,
        visit: &mut impl FnMut(Range<usize>),
    ) {
        if self.reaches(block, centre, margin) {
            match halves(block, &run) {
                Some(halves) => {
                    for half in halves {
                        self.search(half, centre, margin, visit);
                    }
                }
                None => visit(run),
            }
        }
    }

    /// As [`near`](Self::near), but `renew` returns the longest reach that its run has afterwards.
    pub fn renew(
        &mut self,
        centre: &Point<D>,
        margin: f64,
        renew: &mut impl FnMut(Range<usize>) -> f64,
    ) {
        self.update((1, 0..self.items), centre, margin, renew);
    }

    fn update(
        &mut self,
        (block, run): (usize, Range<usize>),
        centre: &Point<D>,
        margin: f64,
        renew: &mut impl FnMut(Range<usize>) -> f64,
    ) -> f64 {
        if self.reaches(block, centre, margin) {
            self.blocks[block].1 = match halves(block, &run) {
                Some([low, high]) => self
                    .update(low, centre, margin, renew)
                    .max(self.update(high, centre, margin, renew)),
                None => renew(run),
            };
        }
        self.blocks[block].1
    }

    #[inline]
    fn reaches(&self, block: usize, centre: &Point<D>, margin: f64) -> bool {
        let (bounds, reach) = &self.blocks[block];
        bounds.distance(centre, &Euclidean) <= reach + margin
    }
}

#[inline]
fn halves(block: usize, run: &Range<usize>) -> Option<[(usize, Range<usize>); 2]> {
    let middle = run.start + run.len() / 2;
    (run.len() > LEAF).then_some([(2 * block, run.start..middle), (2 * block + 1, middle..run.end)])
}
