use std::ops::ControlFlow;

use slotmap::{SlotMap, new_key_type};

use crate::layer::{Entry, Found, Layer, Search};
use crate::{Aggregate, Region};

new_key_type! {
    /// Names an item of a [`RangeTree`]. After its removal the handle names nothing, never another
    /// item.
    pub struct Handle;
}

/// Why a [`RangeTree`] refused a call. The call changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RangeError {
    /// A key cannot be ordered.
    #[error("the key on axis {0} is NaN or otherwise has no order")]
    Unordered(usize),
    /// The handle names no item.
    #[error("the item was removed or never inserted")]
    UnknownHandle,
}

/// Items of type `T` at points with `D` keys of type `K`, each with a weight of type `A`.
///
/// Keys can be floats, ranks or anything else that is totally ordered, and may repeat. Queries take
/// O(logᴰ n) in the worst case. Updates take O(logᴰ⁺¹ n) amortised: now and then one rebuilds a
/// subtree, which may be the whole. Memory is O(n logᴰ⁻¹ n).
#[derive(Clone, Debug)]
pub struct RangeTree<K, T, A, const D: usize> {
    items: SlotMap<Handle, (Entry<K, A, D>, T)>,
    root: Layer<K, A, D>,
}

impl<K: Copy + PartialOrd, T, A: Aggregate, const D: usize> Default for RangeTree<K, T, A, D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Copy + PartialOrd, T, A: Aggregate, const D: usize> RangeTree<K, T, A, D> {
    /// An empty tree.
    pub fn new() -> Self {
        const { assert!(D > 0, "a range tree needs an axis") };
        Self { items: SlotMap::with_key(), root: Layer::build(Vec::new(), 0) }
    }

    /// A tree of `(point, item, weight)`s, and their handles in the same order. Takes O(n logᴰ n).
    ///
    /// # Errors
    /// If a key has no order, as NaN has none.
    pub fn build(
        items: impl IntoIterator<Item = ([K; D], T, A)>,
    ) -> Result<(Self, Vec<Handle>), RangeError> {
        let mut tree = Self::new();
        let store = |(point, item, weight)| tree.store(point, item, weight);
        let handles = items.into_iter().map(store).collect::<Result<_, _>>()?;
        tree.root = Layer::build(tree.items.values().map(|(entry, _)| entry.clone()).collect(), 0);
        Ok((tree, handles))
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The point, item and weight that a handle names, in O(1).
    pub fn get(&self, handle: Handle) -> Option<(&[K; D], &T, &A)> {
        self.items.get(handle).map(|(entry, item)| (&entry.point, item, &entry.weight))
    }

    /// Adds an item.
    ///
    /// # Errors
    /// If a key has no order, as NaN has none.
    pub fn insert(&mut self, point: [K; D], item: T, weight: A) -> Result<Handle, RangeError> {
        let handle = self.store(point, item, weight)?;
        self.root.update(&self.items[handle].0, 0, true);
        Ok(handle)
    }

    /// Takes an item out, or gives `None` if the handle names none.
    pub fn remove(&mut self, handle: Handle) -> Option<T> {
        let (entry, item) = self.items.remove(handle)?;
        self.root.update(&entry, 0, false);
        Some(item)
    }

    /// Moves an item, which keeps its handle. To follow a kinetic order, use ranks as keys and
    /// relocate the two items of each swap.
    ///
    /// # Errors
    /// If a key has no order, or the handle names no item.
    pub fn relocate(&mut self, handle: Handle, point: [K; D]) -> Result<(), RangeError> {
        check(&point)?;
        self.change(handle, |entry| entry.point = point)
    }

    /// Gives an item a new weight.
    ///
    /// # Errors
    /// If the handle names no item.
    pub fn set_weight(&mut self, handle: Handle, weight: A) -> Result<(), RangeError> {
        self.change(handle, |entry| entry.weight = weight)
    }

    /// The number of items in `region`.
    pub fn count(&self, region: impl Region<K, D>) -> usize {
        let mut count = 0;
        self.search(region, |found| {
            count += found.count();
            ControlFlow::<()>::Continue(())
        });
        count
    }

    /// The sum of the weights in `region`. Its rounding error is that of adding these weights
    /// afresh, whatever updates came before.
    pub fn sum(&self, region: impl Region<K, D>) -> A {
        let mut sum = A::empty();
        self.search(region, |found| {
            sum = sum.combine(found.total());
            ControlFlow::<()>::Continue(())
        });
        sum
    }

    /// Some item in `region`, if there is one. The same calls always give the same one.
    pub fn any(&self, region: impl Region<K, D>) -> Option<&T> {
        let first = self.search(region, |found| found.try_for_each(&mut ControlFlow::Break));
        first.map(|entry| &self.items[entry.handle].1)
    }

    /// The items in `region`, in O(logᴰ n + their number). The same calls give the same order.
    pub fn report(&self, region: impl Region<K, D>) -> Vec<&T> {
        let mut items = Vec::new();
        self.search(region, |found| {
            found.try_for_each(&mut |entry| {
                items.push(&self.items[entry.handle].1);
                ControlFlow::<()>::Continue(())
            })
        });
        items
    }

    fn search<'a, B>(
        &'a self,
        region: impl Region<K, D>,
        visit: impl FnMut(Found<'a, K, A, D>) -> ControlFlow<B>,
    ) -> Option<B> {
        let (min, max) = region.corners();
        if !(0..D).all(|axis| min[axis] <= max[axis]) {
            return None;
        }
        Search { min, max, visit }.run(&self.root).break_value()
    }

    fn store(&mut self, point: [K; D], item: T, weight: A) -> Result<Handle, RangeError> {
        check(&point)?;
        Ok(self.items.insert_with_key(|handle| (Entry { point, handle, weight }, item)))
    }

    fn change(
        &mut self,
        handle: Handle,
        edit: impl FnOnce(&mut Entry<K, A, D>),
    ) -> Result<(), RangeError> {
        let (entry, _) = self.items.get_mut(handle).ok_or(RangeError::UnknownHandle)?;
        self.root.update(entry, 0, false);
        edit(entry);
        self.root.update(entry, 0, true);
        Ok(())
    }
}

fn check<K: PartialOrd>(point: &[K]) -> Result<(), RangeError> {
    let unordered = point.iter().position(|key| key.partial_cmp(key).is_none());
    unordered.map_or(Ok(()), |axis| Err(RangeError::Unordered(axis)))
}
