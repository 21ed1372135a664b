//! Changes to the tree. A subtree that has grown lopsided is rebuilt from its entries.

use super::{Content, Entry, IndexHandle, NeighbourIndex, Node, ROOT};
use crate::{Aabb, Point};

/// The most entries in a leaf that is built; one that grows to twice as many is split. Scanning a
/// few neighbouring entries is cheaper than descending to each.
const LEAF_SIZE: usize = 16;

impl<T: Copy, const D: usize, M> NeighbourIndex<T, D, M> {
    /// Adds `item` at `point`, with a reach of 0.
    pub fn insert(&mut self, point: Point<D>, item: T) -> IndexHandle {
        let handle = self.leaf_of.insert(ROOT);
        self.attach(Entry { point, reach: 0.0, handle, item });
        handle
    }

    /// Adds many items and rebuilds the whole tree, in O(n log n). Returns their handles in order.
    pub fn insert_all(
        &mut self,
        items: impl IntoIterator<Item = (Point<D>, T)>,
    ) -> Vec<IndexHandle> {
        let mut entries: Vec<_> = items
            .into_iter()
            .map(|(point, item)| Entry {
                point,
                reach: 0.0,
                handle: self.leaf_of.insert(ROOT),
                item,
            })
            .collect();
        let handles = entries.iter().map(|entry| entry.handle).collect();
        self.take_entries(ROOT, &mut entries);
        self.build(ROOT, &mut entries);
        handles
    }

    /// Removes an entry and returns its item, or `None` if it was removed before.
    pub fn remove(&mut self, handle: IndexHandle) -> Option<T> {
        let entry = self.detach(handle)?;
        self.leaf_of.remove(handle);
        Some(entry.item)
    }

    /// Moves an entry to `point`. Returns whether the entry exists.
    pub fn relocate(&mut self, handle: IndexHandle, point: Point<D>) -> bool {
        let Some((leaf, entry)) = self.entry_mut(handle) else { return false };
        entry.point = point;
        if self.belongs_in(leaf, &point) {
            self.refit_upwards(leaf);
        } else if let Some(entry) = self.detach(handle) {
            self.attach(entry);
        }
        true
    }

    /// Sets the distance from which [`within_or_reached`](Self::within_or_reached) finds an
    /// entry. Returns whether the entry exists. Takes O(log n).
    pub fn set_reach(&mut self, handle: IndexHandle, reach: f64) -> bool {
        let Some((leaf, entry)) = self.entry_mut(handle) else { return false };
        entry.reach = reach;
        self.refit_upwards(leaf);
        true
    }

    fn entry_mut(&mut self, handle: IndexHandle) -> Option<(u32, &mut Entry<T, D>)> {
        let leaf = *self.leaf_of.get(handle)?;
        let Content::Leaf(entries) = &mut self.node_mut(leaf).content else { return None };
        Some((leaf, entries.iter_mut().find(|entry| entry.handle == handle)?))
    }

    /// Whether `point` is on the same side of every split as the node `id`.
    fn belongs_in(&self, mut id: u32, point: &Point<D>) -> bool {
        while id != ROOT && !self.node(id).bounds.contains(point) {
            let parent = self.node(id).parent;
            if let Content::Split { children: [low, _], axis, at } = self.node(parent).content
                && if id == low { point[axis] > at } else { point[axis] < at }
            {
                return false;
            }
            id = parent;
        }
        true
    }

    fn attach(&mut self, entry: Entry<T, D>) {
        let mut id = ROOT;
        while let Content::Split { children: [low, high], axis, at } = self.node(id).content {
            let value = entry.point[axis];
            let lighter_is_low = self.node(low).count <= self.node(high).count;
            id = if value < at || (value == at && lighter_is_low) { low } else { high };
        }
        if let Content::Leaf(entries) = &mut self.node_mut(id).content {
            entries.push(entry);
        }
        self.leaf_of[entry.handle] = id;
        self.refit_upwards(id);
    }

    fn detach(&mut self, handle: IndexHandle) -> Option<Entry<T, D>> {
        let leaf = *self.leaf_of.get(handle)?;
        let Content::Leaf(entries) = &mut self.node_mut(leaf).content else { return None };
        let entry = entries.swap_remove(entries.iter().position(|entry| entry.handle == handle)?);
        self.refit_upwards(leaf);
        Some(entry)
    }

    /// Renews the summaries above a changed leaf, and rebuilds the highest node that is out of shape.
    fn refit_upwards(&mut self, mut id: u32) {
        let mut misshapen = None;
        while self.refit(id) {
            if self.is_misshapen(id) {
                misshapen = Some(id);
            }
            if id == ROOT {
                break;
            }
            id = self.node(id).parent;
        }
        if let Some(id) = misshapen {
            let mut entries = Vec::with_capacity(self.node(id).count as usize);
            self.take_entries(id, &mut entries);
            self.build(id, &mut entries);
        }
    }

    /// Renews the summary of one node, and returns whether it changed.
    fn refit(&mut self, id: u32) -> bool {
        let summary = match &self.node(id).content {
            Content::Leaf(entries) => (
                Aabb::around(entries.iter().map(|entry| entry.point)),
                entries.iter().map(|entry| entry.reach).fold(0.0, f64::max),
                entries.len() as u32,
            ),
            Content::Split { children, .. } => {
                let [low, high] = children.map(|child| self.node(child));
                (low.bounds.union(&high.bounds), low.reach.max(high.reach), low.count + high.count)
            }
        };
        let node = self.node_mut(id);
        let changed = (node.bounds, node.reach, node.count) != summary;
        (node.bounds, node.reach, node.count) = summary;
        changed
    }

    fn is_misshapen(&self, id: u32) -> bool {
        let count = self.node(id).count as usize;
        match self.node(id).content {
            Content::Leaf(_) => count >= 2 * LEAF_SIZE,
            Content::Split { children, .. } => {
                count <= LEAF_SIZE / 2
                    || children.iter().any(|&child| 4 * (self.node(child).count as usize) < count)
            }
        }
    }

    /// Moves the entries below `id` into `entries`, and frees its descendants.
    fn take_entries(&mut self, id: u32, entries: &mut Vec<Entry<T, D>>) {
        match std::mem::replace(&mut self.node_mut(id).content, Content::Leaf(Vec::new())) {
            Content::Leaf(own) => entries.extend(own),
            Content::Split { children, .. } => {
                for child in children {
                    self.take_entries(child, entries);
                    self.free_nodes.push(child);
                }
            }
        }
    }

    fn build(&mut self, id: u32, entries: &mut [Entry<T, D>]) {
        self.node_mut(id).content = if entries.len() <= LEAF_SIZE {
            entries.iter().for_each(|entry| self.leaf_of[entry.handle] = id);
            Content::Leaf(entries.to_vec())
        } else {
            let axis = Aabb::around(entries.iter().map(|entry| entry.point)).longest_axis();
            let middle = entries.len() / 2;
            entries.select_nth_unstable_by(middle, |a, b| a.point[axis].total_cmp(&b.point[axis]));
            let at = entries[middle].point[axis];
            let children = [self.allocate(id), self.allocate(id)];
            let (low, high) = entries.split_at_mut(middle);
            self.build(children[0], low);
            self.build(children[1], high);
            Content::Split { children, axis, at }
        };
        self.refit(id);
    }

    fn allocate(&mut self, parent: u32) -> u32 {
        if let Some(id) = self.free_nodes.pop() {
            *self.node_mut(id) = Node::empty(parent);
            return id;
        }
        self.nodes.push(Node::empty(parent));
        (self.nodes.len() - 1) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn depth(index: &NeighbourIndex<usize, 2>, id: u32) -> usize {
        match index.node(id).content {
            Content::Leaf(_) => 0,
            Content::Split { children: [low, high], .. } => {
                1 + depth(index, low).max(depth(index, high))
            }
        }
    }

    #[test]
    fn stays_shallow_on_coincident_sorted_and_exponential_input() {
        let layouts: [fn(usize) -> f64; 3] = [|_| 1.0, |i| i as f64, |i| 1.04f64.powi(i as i32)];
        for layout in layouts {
            let mut index = NeighbourIndex::new();
            let handles: Vec<_> =
                (0..5000).map(|i| index.insert([layout(i), 0.0].into(), i)).collect();
            assert!(depth(&index, ROOT) <= 22);
            handles[..4980].iter().for_each(|&handle| assert!(index.remove(handle).is_some()));
            assert!(depth(&index, ROOT) <= 3);
        }
    }
}
