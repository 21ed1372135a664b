//! A priority queue by float time that is cheap when times mostly rise.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::num::NonZero;

/// So that one word tells which buckets of a level have entries.
const DIGIT_BITS: u32 = 6;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;

/// The most entries that move to the binary heap together. Larger buckets are split.
const BATCH: usize = 64;

/// Fewer certificates than this are in the processor's cache anyway, and small batches serve them.
pub(super) const FITS_CACHE: usize = 2048;

/// A time as an integer of the same order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u64);

impl Key {
    /// Not the key of any time.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn of(time: f64) -> Self {
        // Adding 0 turns −0 into 0.
        let bits = (time + 0.0).to_bits();
        Self(bits ^ ((bits as i64 >> 63) as u64 | 1 << 63))
    }
}

/// An entry of the binary heap, which is greater if its key is less.
#[derive(Clone, Copy, Debug)]
struct Soon<T>(Key, T);

impl<T> Ord for Soon<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<T> PartialOrd for Soon<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Soon<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Soon<T> {}

/// A radix heap in front of a binary heap.
///
/// Most certificates are cancelled, or lie far ahead. A comparison heap sorts them all, at a cache
/// miss for each level. Here they are appended to a bucket, which is split only as it comes near.
#[derive(Clone, Debug)]
pub(super) struct RadixHeap<T> {
    /// The entries up to `bound`.
    soon: BinaryHeap<Soon<T>>,
    bound: u64,
    /// The others, by the highest digit in which they differ from `bound`, and by that digit.
    buckets: Vec<Vec<(Key, T)>>,
    /// One bit for each bucket that has entries.
    occupied: [u64; LEVELS],
    len: usize,
}

impl<T: Copy + Ord> RadixHeap<T> {
    pub fn new() -> Self {
        let buckets = vec![Vec::new(); LEVELS << DIGIT_BITS];
        Self { soon: BinaryHeap::new(), bound: 0, buckets, occupied: [0; LEVELS], len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn push(&mut self, key: Key, item: T) {
        self.len += 1;
        self.place(key, item);
    }

    /// Drops the entry that [`peek`](Self::peek) has just given.
    #[inline]
    pub fn drop_first(&mut self) {
        self.len -= 1;
        self.soon.pop();
    }

    /// The first entry, if it is no later than `limit`.
    ///
    /// `prefetch` is shown small batches of entries shortly before they come up, and may drop some.
    #[inline]
    pub fn peek(&mut self, limit: Key, prefetch: impl Fn(&mut Vec<(Key, T)>)) -> Option<(Key, T)> {
        while self.soon.is_empty() && self.open_bucket(limit, &prefetch) {}
        self.soon.peek().map(|&Soon(key, item)| (key, item)).filter(|&(key, _)| key <= limit)
    }

    /// Keeps one copy of each entry that passes `keep`.
    pub fn retain(&mut self, keep: impl Fn(Key, T) -> bool) {
        let old = std::mem::replace(self, Self::new());
        let soon = old.soon.into_iter().map(|Soon(key, item)| (key, item)).collect();
        for mut entries in old.buckets.into_iter().chain([soon]) {
            entries.retain(|&(key, item)| keep(key, item));
            entries.sort_unstable();
            entries.dedup();
            entries.into_iter().for_each(|(key, item)| self.push(key, item));
        }
    }

    #[inline]
    fn place(&mut self, key: Key, item: T) {
        if key.0 <= self.bound {
            return self.soon.push(Soon(key, item));
        }
        let level = (key.0 ^ self.bound).ilog2() / DIGIT_BITS;
        let digit = (key.0 >> (level * DIGIT_BITS)) % (1 << DIGIT_BITS);
        self.occupied[level as usize] |= 1 << digit;
        self.buckets[((level as usize) << DIGIT_BITS) + digit as usize].push((key, item));
    }

    /// Raises `bound` into the first bucket and places its entries anew, unless it starts after
    /// `limit`. A small bucket takes the next ones along, to fill a batch.
    fn open_bucket(&mut self, limit: Key, prefetch: impl Fn(&mut Vec<(Key, T)>)) -> bool {
        let Some(level) = self.occupied.iter().position(|&bits| bits != 0) else { return false };
        let Some(index) = self.take_first(level, limit, usize::MAX) else { return false };
        let mut entries = std::mem::take(&mut self.buckets[index]);
        let batch = if self.len < FITS_CACHE { BATCH / 8 } else { BATCH };
        if entries.len() > batch {
            self.bound = entries.iter().map(|(key, _)| key.0).min().unwrap_or(self.bound);
        } else {
            while let Some(next) = self.take_first(level, limit, batch - entries.len()) {
                entries.append(&mut self.buckets[next]);
            }
            self.bound = entries.iter().map(|(key, _)| key.0).max().unwrap_or(self.bound);
            self.len -= entries.len();
            prefetch(&mut entries);
            self.len += entries.len();
        }
        entries.drain(..).for_each(|(key, item)| self.place(key, item));
        // Each bucket in turn may get most of the entries, so large ones give their memory back.
        if entries.capacity() <= 4 * BATCH {
            self.buckets[index] = entries;
        }
        true
    }

    /// Marks the first bucket of a level as empty and returns it, if it starts by `limit` and has
    /// at most `room` entries.
    #[inline]
    fn take_first(&mut self, level: usize, limit: Key, room: usize) -> Option<usize> {
        let digit = NonZero::new(self.occupied[level])?.trailing_zeros();
        let (index, shift) = ((level << DIGIT_BITS) + digit as usize, level as u32 * DIGIT_BITS);
        let start = ((self.bound >> shift >> DIGIT_BITS << DIGIT_BITS) + u64::from(digit)) << shift;
        (start <= limit.0 && self.buckets[index].len() <= room).then(|| {
            self.occupied[level] &= !(1 << digit);
            index
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;

    #[test]
    fn agrees_with_a_sorted_set() {
        let mut random = Pcg64::seed_from_u64(1);
        let (mut heap, mut set) = (RadixHeap::new(), BTreeSet::new());
        for step in 0..50_000 {
            let spread = 2f64.powi(random.random_range(-50..20));
            let time =
                f64::from(step / 100 - 250) + spread * f64::from(random.random_range(-2..20));
            if step % 5000 == 4999 {
                heap.retain(|_, item| item % 2 == 0);
                set.retain(|(_, item)| item % 2 == 0);
            } else if random.random_bool(0.6) {
                heap.push(Key::of(time), step);
                set.insert((ordered_float::OrderedFloat(time), step));
            } else {
                let first = set.first().filter(|first| first.0.0 <= time).copied();
                let popped = heap.peek(Key::of(time), |_| {}).inspect(|_| heap.drop_first());
                assert_eq!(popped.map(|it| it.0), first.map(|it| Key::of(it.0.0)));
                assert!(
                    first
                        .zip(popped)
                        .is_none_or(|(first, popped)| set.remove(&(first.0, popped.1)))
                );
            }
            assert_eq!(heap.len(), set.len());
        }
    }
}
