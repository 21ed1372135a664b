//! Turns CR and CR LF into LF, in input that comes in chunks.

/// Never waits to see whether an LF follows a CR, as a feed may pause there.
#[derive(Default)]
pub(super) struct Returns {
    /// Whether the last chunk ended in CR.
    after_return: bool,
}

impl Returns {
    /// Whether [`replace`](Self::replace) may change `chunk`.
    pub fn affect(&self, chunk: &[u8]) -> bool {
        self.after_return || memchr::memchr(b'\r', chunk).is_some()
    }

    /// Rewrites the next chunk in place, and gives its new length.
    pub fn replace(&mut self, chunk: &mut [u8]) -> usize {
        let (mut at, mut kept) = (0, 0);
        while at < chunk.len() {
            at += usize::from(self.after_return && chunk[at] == b'\n');
            let found = memchr::memchr(b'\r', &chunk[at..]);
            let length = found.map_or(chunk.len() - at, |before| before + 1);
            chunk.copy_within(at..at + length, kept);
            (at, kept, self.after_return) = (at + length, kept + length, found.is_some());
            if self.after_return {
                chunk[kept - 1] = b'\n';
            }
        }
        kept
    }
}
