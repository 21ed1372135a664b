//! Numbers the ids of a large input quickly.

use rustc_hash::FxHashMap;

use crate::cell::canonical_id;
use crate::error::Result;
use crate::limits;

/// An id of up to 15 bytes with its length, which compares without a visit to the heap.
type ShortId = [u64; 2];

#[derive(Debug, Default)]
pub(super) struct Interner {
    /// Each node's id as first spelled.
    pub ids: Vec<String>,
    shorts: Vec<Option<ShortId>>,
    by_short: FxHashMap<ShortId, u32>,
    by_id: FxHashMap<Box<str>, u32>,
    previous: usize,
    /// Whether the last row named the same node as the one before, or the next. Rows sorted by id
    /// or by time go on so, which saves hashing.
    in_order: bool,
}

impl Interner {
    /// The number of the node with this id. New ids are numbered in turn from 0.
    #[inline]
    pub fn number(&mut self, id: &str) -> Result<usize> {
        let short = short(id);
        let likely = [self.previous + 1, self.previous];
        let is_it = |&node: &usize| self.in_order && self.shorts.get(node) == Some(&short);
        let known = short.and_then(|key| {
            likely.into_iter().find(is_it).or_else(|| Some(*self.by_short.get(&key)? as usize))
        });
        let node = match known {
            Some(node) => node,
            None => self.look_up(id, short)?,
        };
        (self.previous, self.in_order) = (node, likely.contains(&node));
        Ok(node)
    }

    fn look_up(&mut self, id: &str, short: Option<ShortId>) -> Result<usize> {
        let key = canonical_id(id);
        let node = match self.by_id.get(key.as_ref()) {
            Some(&node) => node,
            None => {
                let node = self.ids.len() as u32;
                limits::check(node + 1, limits::NODES, "nodes")?;
                self.by_id.insert(key.into(), node);
                self.ids.push(id.into());
                self.shorts.push(short);
                node
            }
        };
        self.by_short.extend(short.map(|short| (short, node)));
        Ok(node as usize)
    }
}

/// Takes the bytes in overlapping pieces, since a loop over them is several times slower.
#[inline]
fn short(id: &str) -> Option<ShortId> {
    let (bytes, length) = (id.as_bytes(), id.len() as u64);
    let [start, end] = match length {
        1..4 => [
            u64::from_le_bytes([
                bytes[0],
                bytes[bytes.len() / 2],
                bytes[bytes.len() - 1],
                0,
                0,
                0,
                0,
                0,
            ]),
            0,
        ],
        4..8 => {
            [bytes.first_chunk()?, bytes.last_chunk()?].map(|&four| u32::from_le_bytes(four).into())
        }
        8..16 => [
            u64::from_le_bytes(*bytes.first_chunk()?),
            u64::from_le_bytes(*bytes.last_chunk()?) >> 8,
        ],
        _ => return None,
    };
    Some([start, end | length << 56])
}
