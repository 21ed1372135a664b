//! Three event queues behind one interface.

// The queue of `kds-core` is private, so its source is compiled here too.
#[allow(dead_code)]
#[path = "../../../../crates/kds-core/src/simulator/radix_heap.rs"]
mod radix_heap;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use self::radix_heap::{Key, RadixHeap};

/// The failure times of certificates that are numbered from 0.
pub trait Queue {
    fn new(certificates: usize) -> Self;
    /// Replaces a certificate's time. `None` is never.
    fn set(&mut self, certificate: usize, time: Option<f64>);
    /// The first certificate, if it fails by `end`. The caller sets its time anew.
    fn first(&mut self, end: f64) -> Option<usize>;
}

/// The standard heap. Entries of an old version are skipped when they come up.
pub struct Standard {
    heap: BinaryHeap<Reverse<(OrderedFloat<f64>, u32, u32)>>,
    versions: Vec<u32>,
}

impl Queue for Standard {
    fn new(certificates: usize) -> Self {
        Self { heap: BinaryHeap::new(), versions: vec![0; certificates] }
    }

    fn set(&mut self, certificate: usize, time: Option<f64>) {
        self.versions[certificate] += 1;
        if let Some(time) = time {
            self.heap.push(Reverse((time.into(), certificate as u32, self.versions[certificate])));
        }
    }

    fn first(&mut self, end: f64) -> Option<usize> {
        loop {
            let Reverse((_, certificate, version)) =
                self.heap.pop().filter(|it| it.0.0.0 <= end)?;
            if self.versions[certificate as usize] == version {
                return Some(certificate as usize);
            }
        }
    }
}

/// The `priority-queue` crate, which changes keys in place.
pub struct Indexed(PriorityQueue<u32, Reverse<Key>, FxBuildHasher>);

impl Queue for Indexed {
    fn new(certificates: usize) -> Self {
        Self(PriorityQueue::with_capacity_and_default_hasher(certificates))
    }

    fn set(&mut self, certificate: usize, time: Option<f64>) {
        match time {
            Some(time) => _ = self.0.push(certificate as u32, Reverse(Key::of(time))),
            None => _ = self.0.remove(&(certificate as u32)),
        }
    }

    fn first(&mut self, end: f64) -> Option<usize> {
        let (&certificate, &Reverse(key)) = self.0.peek()?;
        (key <= Key::of(end)).then_some(certificate as usize)
    }
}

/// The queue of `kds-core`, used as the simulator does. Entries with an old key are dropped.
pub struct Radix {
    heap: RadixHeap<u32>,
    keys: Vec<Key>,
}

impl Queue for Radix {
    fn new(certificates: usize) -> Self {
        Self { heap: RadixHeap::new(), keys: vec![Key::NONE; certificates] }
    }

    fn set(&mut self, certificate: usize, time: Option<f64>) {
        self.keys[certificate] = time.map_or(Key::NONE, Key::of);
        if time.is_some() {
            self.heap.push(self.keys[certificate], certificate as u32);
        }
    }

    fn first(&mut self, end: f64) -> Option<usize> {
        let is_current = |&(key, certificate): &(Key, u32)| self.keys[certificate as usize] == key;
        let pop = || {
            let first = self.heap.peek(Key::of(end), |batch| batch.retain(is_current));
            first.inspect(|_| self.heap.drop_first())
        };
        std::iter::from_fn(pop).find(is_current).map(|(_, certificate)| certificate as usize)
    }
}
