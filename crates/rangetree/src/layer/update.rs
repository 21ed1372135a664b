use super::{Body, Entry, Layer};
use crate::Aggregate;

/// How many entries a full leaf makes room for. Doubling would double the tree's memory.
const GROWTH: usize = 4;

impl<K: Copy + PartialOrd, A: Aggregate, const D: usize> Layer<K, A, D> {
    /// Adds an entry, or else removes one that is present.
    pub fn update(&mut self, entry: &Entry<K, A, D>, axis: usize, add: bool) {
        let position = entry.position(axis);
        match &mut self.body {
            Body::Leaf(entries) => {
                let index = entries.iter().take_while(|it| it.position(axis) < position).count();
                if !add {
                    entries.remove(index);
                } else {
                    entries
                        .reserve_exact(GROWTH * usize::from(entries.len() == entries.capacity()));
                    entries.insert(index, entry.clone());
                }
            }
            Body::Branch(children) => {
                let index = children[1..].iter().take_while(|it| it.start <= position).count();
                let child = &mut children[index];
                child.layer.update(entry, axis, add);
                if let Some(next) = &mut child.next {
                    next.update(entry, axis + 1, add);
                }
                child.sync_next_axis(axis);
            }
        }
        self.count = if add { self.count + 1 } else { self.count - 1 };
        if self.is_out_of_shape(axis) {
            *self = Self::from_sorted(&self.entries(), axis);
        } else {
            self.add_up(axis);
        }
    }

    /// Each of these takes a number of updates in proportion to the count, which pays for the
    /// rebuild. Short of them no child has over 3/4 of the entries, so the height is logarithmic.
    fn is_out_of_shape(&self, axis: usize) -> bool {
        let (count, built) = (self.count as usize, self.built as usize);
        match &self.body {
            Body::Leaf(_) => count > 2 * Self::shape(axis).leaf,
            Body::Branch(children) => {
                // Halfway from an even share to everything.
                let most = count * (children.len() + 1) / (2 * children.len());
                count > 2 * built
                    || 2 * count < built
                    || children.iter().any(|child| child.layer.count as usize > most)
            }
        }
    }
}
