//! How work is cut short.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Tells a long computation to wind up. Once it has said so, it always does.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// A neighbour query can take linear time, so only this many go by between two looks at a [`Stop`].
pub(crate) const QUERIES_PER_POLL: usize = 16;

/// Holds a caller's `should_stop` to its first yes.
pub(crate) struct Latch<F> {
    should_stop: F,
    stopped: AtomicBool,
}

impl<F: Fn() -> bool> Latch<F> {
    pub fn new(should_stop: F) -> Self {
        Self { should_stop, stopped: AtomicBool::new(false) }
    }

    pub fn poll(&self) -> bool {
        if !self.has_stopped() && (self.should_stop)() {
            self.stopped.store(true, Relaxed);
        }
        self.has_stopped()
    }

    pub fn has_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }
}
