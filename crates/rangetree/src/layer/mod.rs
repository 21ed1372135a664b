//! A search tree on one axis, whose subtrees carry search trees on the next.

mod search;
mod update;

use std::cmp::Ordering;

pub(crate) use search::{Found, Search};

use crate::{Aggregate, Handle};

/// The children of a branch, and the entries that a leaf is built with. It splits at twice that.
#[derive(Clone, Copy)]
struct Shape {
    fan_out: usize,
    leaf: usize,
}

/// Every level of a tree before the last axis holds a copy of all points, so few levels save memory
/// and updates. But a query visits up to two branches' worth of children on each.
const OUTER: Shape = Shape { fan_out: 4, leaf: if cfg!(test) { 2 } else { 128 } };
const LAST: Shape = Shape { fan_out: 8, leaf: if cfg!(test) { 2 } else { 24 } };

#[derive(Clone, Debug)]
pub(crate) struct Entry<K, A, const D: usize> {
    pub point: [K; D],
    pub handle: Handle,
    pub weight: A,
}

/// A key made unique by its handle, so that equal keys split like any others.
type Position<K> = (K, Handle);

impl<K: Copy, A, const D: usize> Entry<K, A, D> {
    fn position(&self, axis: usize) -> Position<K> {
        (self.point[axis], self.handle)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Layer<K, A, const D: usize> {
    count: u32,
    /// The count at the last rebuild.
    built: u32,
    /// Worked out afresh from the level below at each change. It is kept on the last axis only.
    total: A,
    body: Body<K, A, D>,
}

#[derive(Clone, Debug)]
enum Body<K, A, const D: usize> {
    /// Sorted by position.
    Leaf(Vec<Entry<K, A, D>>),
    Branch(Box<[Child<K, A, D>]>),
}

#[derive(Clone, Debug)]
struct Child<K, A, const D: usize> {
    /// Separates this child from the one before. It means nothing in the first.
    start: Position<K>,
    layer: Layer<K, A, D>,
    /// The same entries on the next axis, if there is one and `layer` is a branch.
    next: Option<Box<Layer<K, A, D>>>,
}

impl<K: Copy + PartialOrd, A: Aggregate, const D: usize> Layer<K, A, D> {
    pub fn build(mut entries: Vec<Entry<K, A, D>>, axis: usize) -> Self {
        entries.sort_unstable_by(|a, b| {
            a.position(axis).partial_cmp(&b.position(axis)).unwrap_or(Ordering::Equal)
        });
        Self::from_sorted(&entries, axis)
    }

    fn from_sorted(entries: &[Entry<K, A, D>], axis: usize) -> Self {
        let (count, Shape { fan_out, leaf }) = (entries.len(), Self::shape(axis));
        let body = if count <= leaf {
            Body::Leaf(entries.to_vec())
        } else {
            let full_child = leaf * fan_out.pow(((count - 1) / leaf).ilog(fan_out));
            let parts = count.div_ceil(full_child);
            let child = |part: usize| {
                let entries = &entries[part * count / parts..(part + 1) * count / parts];
                let layer = Self::from_sorted(entries, axis);
                let mut child = Child { start: entries[0].position(axis), layer, next: None };
                child.sync_next_axis(axis);
                child
            };
            Body::Branch((0..parts).map(child).collect())
        };
        let mut layer = Self { count: count as u32, built: count as u32, total: A::empty(), body };
        layer.add_up(axis);
        layer
    }

    fn shape(axis: usize) -> Shape {
        if axis + 1 == D { LAST } else { OUTER }
    }

    fn add_up(&mut self, axis: usize) {
        if axis + 1 == D {
            self.total = match &self.body {
                Body::Leaf(entries) => sum(entries.iter().map(|entry| &entry.weight)),
                Body::Branch(children) => sum(children.iter().map(|child| &child.layer.total)),
            };
        }
    }

    fn entries(&self) -> Vec<Entry<K, A, D>> {
        let mut entries = Vec::with_capacity(self.count as usize);
        let _ = self.try_for_each(&mut |entry| {
            entries.push(entry.clone());
            std::ops::ControlFlow::<()>::Continue(())
        });
        entries
    }
}

impl<K: Copy + PartialOrd, A: Aggregate, const D: usize> Child<K, A, D> {
    /// Builds or drops the tree on the next axis, after `layer` has become a branch or a leaf.
    fn sync_next_axis(&mut self, axis: usize) {
        if axis + 1 == D || matches!(self.layer.body, Body::Leaf(_)) {
            self.next = None;
        } else if self.next.is_none() {
            self.next = Some(Box::new(Layer::build(self.layer.entries(), axis + 1)));
        }
    }
}

fn sum<'a, A: Aggregate + 'a>(weights: impl Iterator<Item = &'a A>) -> A {
    weights.fold(A::empty(), |sum, weight| sum.combine(weight))
}
