use std::hint::black_box;
use std::ops::ControlFlow;

use super::{Body, Entry, Layer};
use crate::Aggregate;

/// A part of the answer to a search. The parts are disjoint.
pub(crate) enum Found<'a, K, A, const D: usize> {
    One(&'a Entry<K, A, D>),
    /// A whole subtree on the last axis.
    All(&'a Layer<K, A, D>),
}

/// The one traversal under every query.
pub(crate) struct Search<K, Visit, const D: usize> {
    pub min: [K; D],
    pub max: [K; D],
    pub visit: Visit,
}

/// A subtree that the box cuts. On the axes before `axis` it lies inside.
struct Task<'a, K, A, const D: usize> {
    layer: &'a Layer<K, A, D>,
    axis: usize,
    /// Whether it may have keys below and above the box on `axis`.
    cut: [bool; 2],
}

type Tasks<'a, K, A, const D: usize> = Vec<Task<'a, K, A, D>>;

impl<K: Copy + PartialOrd, Visit, const D: usize> Search<K, Visit, D> {
    /// Visits what a tree has in the box.
    ///
    /// It goes breadth first and reads each round's nodes before it looks at them, so that they
    /// come from memory together. Depth first, a large tree spends its time on one miss after another.
    pub fn run<'a, A: Aggregate, B>(&mut self, root: &'a Layer<K, A, D>) -> ControlFlow<B>
    where
        Visit: FnMut(Found<'a, K, A, D>) -> ControlFlow<B>,
    {
        let (mut round, mut next) = (Tasks::new(), Tasks::new());
        self.step(&Task { layer: root, axis: 0, cut: [true; 2] }, &mut next)?;
        while !next.is_empty() {
            std::mem::swap(&mut round, &mut next);
            round.iter().for_each(|task| task.layer.prefetch());
            round.drain(..).try_for_each(|task| self.step(&task, &mut next))?;
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn step<'a, A: Aggregate, B>(
        &mut self,
        &Task { layer, axis, cut }: &Task<'a, K, A, D>,
        next: &mut Tasks<'a, K, A, D>,
    ) -> ControlFlow<B>
    where
        Visit: FnMut(Found<'a, K, A, D>) -> ControlFlow<B>,
    {
        let (min, max) = (self.min, self.max);
        let children = match &layer.body {
            Body::Leaf(entries) => {
                let is_inside = |entry: &&Entry<K, A, D>| {
                    let within = |axis: usize| {
                        (min[axis] <= entry.point[axis]) & (entry.point[axis] <= max[axis])
                    };
                    (0..D).fold(true, |inside, axis| inside & within(axis))
                };
                return entries
                    .iter()
                    .filter(is_inside)
                    .map(Found::One)
                    .try_for_each(&mut self.visit);
            }
            Body::Branch(children) => children,
        };
        let starts = || children[1..].iter().map(|child| child.start.0);
        let first = starts().filter(|&start| cut[0] & (start < min[axis])).count();
        let last = starts().filter(|&start| !cut[1] | (start <= max[axis])).count();
        next.reserve(32);
        for (index, child) in children.iter().enumerate().take(last + 1).skip(first) {
            match ([cut[0] && index == first, cut[1] && index == last], &child.next) {
                ([false, false], _) if axis + 1 == D => (self.visit)(Found::All(&child.layer))?,
                ([false, false], Some(layer)) => {
                    next.push(Task { layer, axis: axis + 1, cut: [true; 2] })
                }
                (cut, _) => next.push(Task { layer: &child.layer, axis, cut }),
            }
        }
        ControlFlow::Continue(())
    }
}

impl<'a, K, A, const D: usize> Found<'a, K, A, D> {
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::All(layer) => layer.count as usize,
        }
    }

    #[inline]
    pub fn total(&self) -> &'a A {
        match self {
            Self::One(entry) => &entry.weight,
            Self::All(layer) => &layer.total,
        }
    }

    #[inline]
    pub fn try_for_each<B>(
        &self,
        visit: &mut impl FnMut(&'a Entry<K, A, D>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match self {
            Self::One(entry) => visit(entry),
            Self::All(layer) => layer.try_for_each(visit),
        }
    }
}

impl<K, A, const D: usize> Layer<K, A, D> {
    /// Reads the node into the cache.
    #[inline]
    fn prefetch(&self) {
        const CACHE_LINE: usize = 64;
        match &self.body {
            Body::Leaf(entries) => {
                for entry in
                    entries.iter().step_by((CACHE_LINE / size_of::<Entry<K, A, D>>()).max(1))
                {
                    black_box(entry.handle);
                }
            }
            Body::Branch(children) => {
                for child in children {
                    black_box(child.start.1);
                }
            }
        }
    }

    /// Visits all entries in order.
    pub(super) fn try_for_each<'a, B>(
        &'a self,
        visit: &mut impl FnMut(&'a Entry<K, A, D>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match &self.body {
            Body::Leaf(entries) => entries.iter().try_for_each(visit),
            Body::Branch(children) => {
                children.iter().try_for_each(|child| child.layer.try_for_each(visit))
            }
        }
    }
}
