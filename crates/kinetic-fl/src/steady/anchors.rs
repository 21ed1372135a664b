//! Keeping every node's certificate within its leash, and each cell's event in the queue.

use fl_core::Role;
use geom::Point;
use kds_core::ObjectId;
use smallvec::SmallVec;

use super::Steady;
use super::cell::{Cell, CellKey, Member, map_cells};
use super::certificate::{Certificate, Course};
use super::layout::Slot;

/// The share of its leash that a new certificate uses, so that it outlives small changes of it.
const LEASH_USE: f64 = 0.9;

impl<const D: usize> Steady<D> {
    /// Gives new anchors to the nodes whose certificates have run out.
    pub(super) fn renew_anchors(&mut self) {
        let mut due = std::mem::take(&mut self.due);
        due.extend(std::iter::from_fn(|| self.simulator.step_now()).map(|event| event.payload));
        due.retain(|&key| self.layout.cells.contains_key(key));
        let renewals = map_cells(&due, |(), key| self.renewals(&self.layout.cells[key]));
        for (key, renewals) in due.into_iter().zip(renewals) {
            for (index, anchor, certificate) in renewals {
                self.re_anchor(Slot { cell: Some(key), index }, anchor, certificate);
            }
            self.set_deadline(key);
        }
    }

    /// The index, new anchor and new certificate of each member that is due.
    fn renewals(&self, cell: &Cell<D>) -> Vec<(usize, Point<D>, Certificate<D>)> {
        let now = self.simulator.now();
        // Nodes that report bare positions have no expiry to share. Taking along those that are
        // halfway out gives them one repair between them too.
        let is_due = |member: &Member<D>| match member.certificate.expiry {
            f64::INFINITY => member.certificate.stray > 0.5 * member.leash,
            expiry => expiry <= now,
        };
        // Plans are seldom in the cache. Opening all of them first lets their loads overlap.
        let due = cell.members.iter().enumerate().filter(|(_, member)| is_due(member));
        let courses: SmallVec<[_; 32]> =
            due.map(|(index, member)| (index, self.course(member))).collect();
        let renew = |&(index, course): &(usize, Course<'_, D>)| {
            let (anchor, certificate) = course.anchor_ahead(LEASH_USE * cell.members[index].leash);
            (index, anchor, certificate)
        };
        courses.iter().map(renew).collect()
    }

    /// Renews the certificate of a node whose plan has changed, or lets it run out now.
    pub(super) fn follow_new_plan(&mut self, node: ObjectId) {
        let slot = self.layout.slots[node];
        self.layout.member_mut(slot).certificate = Certificate::expired();
        let member = self.layout.member(slot);
        if let Some(certificate) =
            self.course(member).certify_if_near(&member.anchor, LEASH_USE * member.leash)
        {
            self.set_certificate(slot, certificate);
        }
        if let Some(key) = slot.cell {
            self.hasten_deadline(key, self.layout.member(slot).certificate.expiry);
        }
    }

    /// Brings all cells up to date, and all certificates within their leashes.
    pub(super) fn refresh(&mut self) {
        let now = self.simulator.now();
        while !self.layout.is_refreshed() {
            let opened = |node| self.log.record(now, self.ids[node], Role::Client, Role::Facility);
            for key in self.layout.refresh(now, self.settings.leash, opened) {
                for index in 0..self.layout.cells[key].members.len() {
                    let member = &self.layout.cells[key].members[index];
                    if member.certificate.stray > member.leash || member.certificate.expiry <= now {
                        self.tighten(Slot { cell: Some(key), index });
                    }
                }
                self.set_deadline(key);
            }
        }
    }

    /// Fits a certificate into the leash. A node that is too far out is anchored exactly where it
    /// is, which fits any leash.
    fn tighten(&mut self, slot: Slot) {
        let member = self.layout.member(slot);
        let (course, radius) = (self.course(member), LEASH_USE * member.leash);
        match course.certify_if_near(&member.anchor, radius) {
            Some(certificate) => self.set_certificate(slot, certificate),
            None => self.re_anchor(slot, course.position, course.certify(&course.position, radius)),
        }
    }

    fn re_anchor(&mut self, slot: Slot, anchor: Point<D>, certificate: Certificate<D>) {
        self.counters.events += 1;
        self.layout.move_anchor(slot, anchor);
        self.set_certificate(slot, certificate);
    }

    fn set_certificate(&mut self, slot: Slot, certificate: Certificate<D>) {
        self.counters.stretched += u64::from(certificate.stretched);
        self.layout.member_mut(slot).certificate = certificate;
    }

    /// Schedules the cell's event for the first expiry among its members.
    fn set_deadline(&mut self, key: CellKey) {
        let Some(cell) = self.layout.cells.get_mut(key) else { return };
        let first = cell
            .members
            .iter()
            .map(|member| member.certificate.expiry)
            .fold(f64::INFINITY, f64::min);
        if let Some((_, certificate)) = cell.deadline.take_if(|(time, _)| *time != first) {
            self.simulator.cancel(certificate);
        }
        self.hasten_deadline(key, first);
    }

    fn hasten_deadline(&mut self, key: CellKey, time: f64) {
        let deadline = &mut self.layout.cells[key].deadline;
        if time < deadline.map_or(f64::INFINITY, |(time, _)| time) {
            let certificate = self.simulator.schedule(time, key).expect("an expiry is never NaN");
            if let Some((_, old)) = deadline.replace((time, certificate)) {
                self.simulator.cancel(old);
            }
        }
    }

    /// Closes a cell and cancels its event.
    pub(super) fn close(&mut self, key: CellKey) {
        if let Some((_, certificate)) = self.layout.cells[key].deadline {
            self.simulator.cancel(certificate);
        }
        self.layout.close(key);
    }

    pub(super) fn course(&self, member: &Member<D>) -> Course<'_, D> {
        let plan = self.simulator.plan(member.node).expect("every member is an object");
        Course::new(plan, member.certificate.piece, self.simulator.now(), self.grid)
    }
}
