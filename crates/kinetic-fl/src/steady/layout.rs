//! Which facility serves which node, on anchors, and which cells need attention after a change.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use geom::{NeighbourIndex, Point, distance};
use kds_core::ObjectId;
use slotmap::{SecondaryMap, SlotMap};

use super::cell::{Cell, CellKey, Member};
use super::frame::{FrameKey, Frames};

/// A set of cells that keeps the order of insertion.
#[derive(Clone, Debug, Default)]
pub(super) struct CellSet {
    order: Vec<CellKey>,
    listed: SecondaryMap<CellKey, ()>,
}

impl CellSet {
    pub fn add(&mut self, cell: CellKey) {
        if self.listed.insert(cell, ()).is_none() {
            self.order.push(cell);
        }
    }

    /// Empties the set. Cells that have closed meanwhile are among those returned.
    pub fn take(&mut self) -> Vec<CellKey> {
        self.order.iter().for_each(|&cell| _ = self.listed.remove(cell));
        std::mem::take(&mut self.order)
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }
}

/// Where a node's [`Member`] is kept: in a cell or, without one, among the waiting.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub cell: Option<CellKey>,
    pub index: usize,
}

impl Slot {
    pub fn is_facility(self) -> bool {
        self.cell.is_some() && self.index == 0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout<const D: usize> {
    pub cells: SlotMap<CellKey, Cell<D>>,
    pub slots: SecondaryMap<ObjectId, Slot>,
    /// The facilities' anchors, each reaching as far as its cell's horizon.
    pub index: NeighbourIndex<CellKey, D>,
    pub frames: Frames<D>,
    /// A hash of the set of facilities.
    pub fingerprint: u64,
    /// Newcomers and the members of closed cells.
    pub waiting: Vec<Member<D>>,
    /// Cells whose members' distances may be wrong.
    pub stale: CellSet,
    /// Every cell is stale, and will be appraised afresh. When most facilities move at once, that is
    /// cheaper than to find the cells that each affects.
    pub is_all_stale: bool,
    /// Cells whose summary may be wrong.
    pub changed: CellSet,
    /// Cells that may have a move worth its price.
    pub unappraised: CellSet,
}

impl<const D: usize> Layout<D> {
    pub fn is_refreshed(&self) -> bool {
        self.waiting.is_empty() && self.stale.is_empty() && self.frames.due.is_empty()
    }

    pub fn member(&self, slot: Slot) -> &Member<D> {
        &slot.cell.map_or(&self.waiting, |cell| &self.cells[cell].members)[slot.index]
    }

    pub fn member_mut(&mut self, slot: Slot) -> &mut Member<D> {
        match slot.cell {
            Some(cell) => &mut self.cells[cell].members[slot.index],
            None => &mut self.waiting[slot.index],
        }
    }

    /// Adds a node that has no facility yet.
    pub fn admit(&mut self, member: Member<D>) {
        self.slots.insert(member.node, Slot { cell: None, index: self.waiting.len() });
        self.waiting.push(member);
    }

    /// Takes out a node that is not a facility.
    pub fn withdraw(&mut self, node: ObjectId) -> Member<D> {
        let slot = self.slots[node];
        slot.cell.into_iter().for_each(|cell| self.stale.add(cell));
        self.take_member(slot)
    }

    /// Makes a client a facility, with a cell of its own.
    pub fn open(&mut self, node: ObjectId) {
        let member = self.withdraw(node);
        self.open_cell(member);
    }

    /// Makes a cell's facility a client.
    pub fn close(&mut self, key: CellKey) {
        if let Some(cell) = self.cells.remove(key) {
            self.index.remove(cell.handle);
            self.frames.transfer(key, cell.facility().frame, None);
            self.fingerprint ^= hash(cell.facility().node);
            self.mark_stale_near(&cell.centre());
            cell.members.into_iter().for_each(|member| self.admit(member));
        }
    }

    /// Moves a cell to another frame. Its members' certificates run out.
    pub fn set_frame(&mut self, key: CellKey, frame: Option<FrameKey>) {
        let cell = &mut self.cells[key];
        self.frames.transfer(key, cell.facility().frame, frame);
        cell.members.iter_mut().for_each(|member| member.set_frame(frame));
        self.stale.add(key);
    }

    pub fn move_anchor(&mut self, slot: Slot, anchor: Point<D>) {
        let member = self.member_mut(slot);
        let before = std::mem::replace(&mut member.anchor, anchor);
        let spillover = member.weighted(distance(&before, &anchor));
        if before == anchor {
            return;
        }
        member.gain_bound = f64::INFINITY;
        let Some(key) = slot.cell else { return };
        self.cells[key].spillover += spillover;
        self.stale.add(key);
        if slot.is_facility() {
            self.index.relocate(self.cells[key].handle, anchor);
            self.mark_stale_near(&before);
            self.mark_stale_near(&anchor);
        }
    }

    /// Calls `visit(cell, distance)` for every other cell that can feed or be fed by `key`, and
    /// for some more.
    pub fn neighbours(&self, key: CellKey, mut visit: impl FnMut(CellKey, f64)) {
        let cell = &self.cells[key];
        self.index.within_or_reached(&cell.centre(), 3.0 * cell.spread, |other, apart| {
            if other != key {
                visit(other, apart);
            }
        });
    }

    /// Marks the cells that a facility appearing or vanishing at `place` can affect.
    fn mark_stale_near(&mut self, place: &Point<D>) {
        if !self.is_all_stale {
            self.index.within_or_reached(place, -1.0, |cell, _| self.stale.add(cell));
        }
    }

    pub fn mark_all_stale(&mut self) {
        self.is_all_stale = true;
        self.cells.keys().for_each(|key| self.stale.add(key));
    }

    pub fn open_cell(&mut self, mut member: Member<D>) {
        (member.nearest, member.second) = (0.0, 0.0);
        self.mark_stale_near(&member.anchor);
        let key = self
            .cells
            .insert_with_key(|key| Cell::new(member, self.index.insert(member.anchor, key)));
        self.slots.insert(member.node, Slot { cell: Some(key), index: 0 });
        self.frames.transfer(key, None, member.frame);
        self.fingerprint ^= hash(member.node);
        self.stale.add(key);
    }

    pub fn add_member(&mut self, key: CellKey, mut member: Member<D>) {
        let cell = &mut self.cells[key];
        member.gain_bound = f64::INFINITY;
        if member.frame != cell.facility().frame {
            // Once both have caught up they agree on where the node is, so it stays in one.
            self.frames.due.extend(member.frame.into_iter().chain(cell.facility().frame));
            member.set_frame(cell.facility().frame);
        }
        cell.spillover += member.weighted(member.nearest);
        self.slots.insert(member.node, Slot { cell: Some(key), index: cell.members.len() });
        cell.members.push(member);
    }

    pub fn take_member(&mut self, slot: Slot) -> Member<D> {
        let members = match slot.cell {
            Some(key) => {
                let cell = &mut self.cells[key];
                cell.gain_rise += cell.members[slot.index].weighted(cell.spread);
                &mut cell.members
            }
            None => &mut self.waiting,
        };
        let member = members.swap_remove(slot.index);
        if let Some(moved) = members.get(slot.index) {
            self.slots[moved.node] = slot;
        }
        self.slots.remove(member.node);
        member
    }
}

fn hash(node: ObjectId) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(node)
}
