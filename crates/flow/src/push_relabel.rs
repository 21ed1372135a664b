//! Goldberg and Tarjan's push-relabel method: first in, first out, with global relabelling.

use std::collections::VecDeque;

use crate::residual::Residual;

/// The label of a vertex that cannot reach the target.
const CUT_OFF: u32 = u32::MAX;

/// Labels are set afresh after this much work for each vertex, and one unit for each arc. That is
/// about what doing so costs, so neither stale labels nor renewing them can dominate.
const RELABEL_WORK_PER_VERTEX: usize = 4;

/// Makes the flow in `graph` maximum, and returns what that added to its value.
pub(crate) fn maximise(graph: &mut Residual, source: u32, sink: u32) -> u128 {
    let vertices = graph.vertices();
    let mut preflow = Preflow {
        graph,
        excess: vec![0; vertices],
        label: vec![CUT_OFF; vertices],
        current: vec![0; vertices],
        active: VecDeque::new(),
        order: Vec::with_capacity(vertices),
    };
    preflow.relabel_all(sink, source);
    preflow.saturate_source(source);
    preflow.drain(sink, source);
    let stranded = |vertex: usize| vertex != sink as usize && preflow.excess[vertex] > 0;
    if (0..vertices).any(stranded) {
        preflow.relabel_all(source, sink);
        preflow.drain(source, sink);
    }
    preflow.excess[sink as usize]
}

struct Preflow<'a> {
    graph: &'a mut Residual,
    /// Wide enough for every capacity at once, so nothing overflows on the way.
    excess: Vec<u128>,
    /// At most the distance to the target in the residual graph.
    label: Vec<u32>,
    /// The slots of a vertex before this one do not lead downhill.
    current: Vec<u32>,
    active: VecDeque<u32>,
    order: Vec<u32>,
}

impl Preflow<'_> {
    /// Saturates the arcs from the source that may lead to the sink.
    fn saturate_source(&mut self, source: u32) {
        for at in self.graph.row(source) {
            let slot = self.graph.slots[at];
            if slot.residual > 0 && self.label[slot.head as usize] != CUT_OFF {
                self.push(at, slot.residual);
            }
        }
    }

    /// Moves as much excess as possible to `target`, never through `other`.
    fn drain(&mut self, target: u32, other: u32) {
        let period = RELABEL_WORK_PER_VERTEX * self.label.len() + self.graph.slots.len() / 2;
        let mut work = 0;
        while let Some(vertex) = self.active.pop_front() {
            if vertex != target {
                work += self.discharge(vertex);
            }
            if work > period {
                work = 0;
                self.relabel_all(target, other);
            }
        }
    }

    /// Sets every label to the true distance, and lists the active vertices, farthest first.
    fn relabel_all(&mut self, target: u32, other: u32) {
        self.label.fill(CUT_OFF);
        self.label[target as usize] = 0;
        self.label[other as usize] = 0;
        self.active.clear();
        self.order.clear();
        self.order.push(target);
        let mut next = 0;
        while let Some(&vertex) = self.order.get(next) {
            next += 1;
            let (row, above) = (self.graph.row(vertex), self.label[vertex as usize] + 1);
            self.current[vertex as usize] = row.start as u32;
            for slot in &self.graph.slots[row] {
                let head = slot.head as usize;
                if self.label[head] == CUT_OFF && self.graph.slots[slot.twin as usize].residual > 0
                {
                    self.label[head] = above;
                    self.order.push(slot.head);
                    if self.excess[head] > 0 {
                        self.active.push_front(slot.head);
                    }
                }
            }
        }
        self.label[other as usize] = CUT_OFF;
    }

    #[inline]
    fn push(&mut self, at: usize, amount: u64) {
        let head = self.graph.slots[at].head;
        self.graph.push(at, amount);
        if self.excess[head as usize] == 0 {
            self.active.push_back(head);
        }
        self.excess[head as usize] += u128::from(amount);
    }

    /// Pushes and relabels until `vertex` has no excess or is cut off. Returns the relabelling work.
    #[inline]
    fn discharge(&mut self, vertex: u32) -> usize {
        let (row, index) = (self.graph.row(vertex), vertex as usize);
        let mut work = 0;
        while self.label[index] != CUT_OFF {
            let below = self.label[index] - 1;
            for at in self.current[index] as usize..row.end {
                let slot = self.graph.slots[at];
                if slot.residual > 0 && self.label[slot.head as usize] == below {
                    let amount = self.excess[index].min(slot.residual.into());
                    self.push(at, amount as u64);
                    self.excess[index] -= amount;
                    if self.excess[index] == 0 {
                        self.current[index] = at as u32;
                        return work;
                    }
                }
            }
            self.relabel(vertex);
            work += row.len() + 8;
        }
        work
    }

    #[inline]
    fn relabel(&mut self, vertex: u32) {
        let row = self.graph.row(vertex);
        let (mut lowest, mut first) = (CUT_OFF, row.start);
        for (at, slot) in row.clone().zip(&self.graph.slots[row]) {
            if slot.residual > 0 && self.label[slot.head as usize] < lowest {
                (lowest, first) = (self.label[slot.head as usize], at);
            }
        }
        let reachable = (lowest as usize) < self.label.len() - 1;
        self.label[vertex as usize] = if reachable { lowest + 1 } else { CUT_OFF };
        self.current[vertex as usize] = first as u32;
    }
}
