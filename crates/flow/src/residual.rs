//! The residual graph, in compressed rows, with a journal of its changes.

use std::ops::Range;

use crate::Network;

/// One direction of an arc. The residual capacities of its two directions sum to the capacity.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slot {
    pub residual: u64,
    pub head: u32,
    pub twin: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Residual {
    pub slots: Vec<Slot>,
    /// Where the slots of each vertex start, and the last one ends; then the forward slot of each
    /// arc. One allocation serves both, which tells on tiny networks.
    index: Vec<u32>,
    vertices: usize,
    /// Slots and their former residual capacities, while there is a checkpoint.
    pub journal: Option<Vec<(u32, u64)>>,
}

impl Residual {
    pub fn new(network: &Network) -> Self {
        let (vertices, arcs) = (network.vertex_count() as usize, network.arcs());
        let mut index = vec![0u32; vertices + 1 + arcs.len()];
        let (starts, forward) = index.split_at_mut(vertices + 1);
        for arc in arcs {
            starts[arc.from.0 as usize] += 1;
            starts[arc.to.0 as usize] += 1;
        }
        let mut end = 0;
        for start in starts.iter_mut() {
            end += *start;
            *start = end;
        }
        let mut slots = vec![Slot::default(); 2 * arcs.len()];
        for (arc, forward) in arcs.iter().zip(forward).rev() {
            let [along, back] = [arc.from, arc.to].map(|vertex| {
                starts[vertex.0 as usize] -= 1;
                starts[vertex.0 as usize]
            });
            slots[along as usize] = Slot { residual: arc.capacity, head: arc.to.0, twin: back };
            slots[back as usize] = Slot { residual: 0, head: arc.from.0, twin: along };
            *forward = along;
        }
        Self { slots, index, vertices, journal: None }
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// The slots that leave `vertex`.
    #[inline]
    pub fn row(&self, vertex: u32) -> Range<usize> {
        self.index[vertex as usize] as usize..self.index[vertex as usize + 1] as usize
    }

    /// The forward slot of each arc.
    #[inline]
    pub fn forward(&self) -> &[u32] {
        &self.index[self.vertices + 1..]
    }

    #[inline]
    pub fn twin(&self, slot: usize) -> usize {
        self.slots[slot].twin as usize
    }

    #[inline]
    pub fn set_residual(&mut self, slot: usize, residual: u64) {
        if let Some(journal) = &mut self.journal {
            journal.push((slot as u32, self.slots[slot].residual));
        }
        self.slots[slot].residual = residual;
    }

    #[inline]
    pub fn push(&mut self, slot: usize, amount: u64) {
        let twin = self.twin(slot);
        self.set_residual(slot, self.slots[slot].residual - amount);
        self.set_residual(twin, self.slots[twin].residual + amount);
    }

    /// Takes back all but the first `keep` changes of the journal.
    pub fn undo(&mut self, keep: usize) {
        let Some(journal) = &mut self.journal else { return };
        for (slot, residual) in journal.drain(keep..).rev() {
            self.slots[slot as usize].residual = residual;
        }
    }
}
