//! Working on many cells at once.

use geom::{Aabb, Point};
use rayon::prelude::*;
use slotmap::SlotMap;

use super::cell::{Cell, CellKey};

/// With fewer cells than this, handing them to other threads costs more than it saves.
const WORTH_THREADS: usize = 96;

/// The same on a thread of the pool, which need not sleep while the others work.
const WORTH_THREADS_IN_POOL: usize = 16;

/// A thread takes at least this many cells at a time, for the same reason.
const CELLS_A_TASK: usize = 8;

/// So many cells fit in the processor's cache in any order.
pub(super) const CELLS_IN_CACHE: usize = 128;

fn worth_threads() -> usize {
    rayon::current_thread_index().map_or(WORTH_THREADS, |_| WORTH_THREADS_IN_POOL)
}

/// Applies `work` to each cell, with a scratch value, and on several threads if there are many.
pub(super) fn map_cells<Scratch: Default, T: Send>(
    keys: &[CellKey],
    work: impl Fn(&mut Scratch, CellKey) -> T + Sync,
) -> Vec<T> {
    map_in_tasks(keys, 1, work)
}

/// The same for work that takes several times as long.
pub(super) fn map_slowly<Scratch: Default, T: Send>(
    keys: &[CellKey],
    work: impl Fn(&mut Scratch, CellKey) -> T + Sync,
) -> Vec<T> {
    map_in_tasks(keys, 4, work)
}

fn map_in_tasks<Scratch: Default, T: Send>(
    keys: &[CellKey],
    weight: usize,
    work: impl Fn(&mut Scratch, CellKey) -> T + Sync,
) -> Vec<T> {
    if weight * keys.len() < worth_threads() {
        let mut scratch = Scratch::default();
        return keys.iter().map(|&key| work(&mut scratch, key)).collect();
    }
    keys.par_iter()
        .with_min_len(CELLS_A_TASK / weight)
        .map_init(Scratch::default, |scratch, &key| work(scratch, key))
        .collect()
}

/// Like [`map_cells`], for work that changes its cell and sees no other. No key may repeat.
pub(super) fn change_cells<Scratch: Default, T: Send, const D: usize>(
    cells: &mut SlotMap<CellKey, Cell<D>>,
    keys: &[CellKey],
    work: impl Fn(&mut Scratch, &mut Cell<D>) -> T + Sync,
) -> Vec<T> {
    if keys.len() < worth_threads() {
        let mut scratch = Scratch::default();
        return keys.iter().map(|&key| work(&mut scratch, &mut cells[key])).collect();
    }
    let mut taken: Vec<_> = keys.iter().map(|&key| std::mem::take(&mut cells[key])).collect();
    let results =
        taken.par_iter_mut().with_min_len(CELLS_A_TASK).map_init(Scratch::default, &work).collect();
    keys.iter().zip(taken).for_each(|(&key, cell)| cells[key] = cell);
    results
}

/// Puts cells that are near each other next to each other, so that a cell's neighbours are still in
/// the processor's cache when its turn comes.
pub(super) fn sort_by_place<const D: usize>(
    cells: &SlotMap<CellKey, Cell<D>>,
    keys: &mut [CellKey],
) {
    fn halve<const D: usize>(places: &mut [(Point<D>, CellKey)]) {
        if places.len() > CELLS_IN_CACHE {
            let (axis, half) =
                (Aabb::around(places.iter().map(|it| it.0)).longest_axis(), places.len() / 2);
            places.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (low, high) = places.split_at_mut(half);
            halve(low);
            halve(high);
        }
    }
    if keys.len() > CELLS_IN_CACHE {
        let mut places: Vec<_> = keys.iter().map(|&key| (cells[key].centre(), key)).collect();
        halve(&mut places);
        keys.iter_mut().zip(places).for_each(|(key, place)| *key = place.1);
    }
}
