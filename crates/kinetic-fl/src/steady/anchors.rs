//! Keeping every node's certificate within its leash, and each cell's event in the queue.

use fl_core::Role;
use geom::Point;
use kds_core::ObjectId;
use smallvec::SmallVec;

use super::batch::map_cells;
use super::cell::{Cell, CellKey, Member};
use super::certificate::{Certificate, Certifier};
use super::course::Course;
use super::layout::Slot;
use super::{Due, Steady};

/// The share of its leash that a new certificate uses, so that it outlives small changes of it.
pub(super) const LEASH_USE: f64 = 0.9;

/// A round of a refresh follows from a node being anchored exactly, or from a frame catching up or
/// being measured. Each happens only a few times at one instant, and debug builds check that.
const MOST_ROUNDS: usize = 8;

impl<const D: usize> Steady<D> {
    /// Gives new anchors to the nodes whose certificates have run out.
    pub(super) fn renew_anchors(&mut self) {
        while let Some(event) = self.simulator.step_now() {
            self.note(event.payload);
        }
        let mut due = std::mem::take(&mut self.due);
        due.retain(|&key| self.layout.cells.contains_key(key));
        let renewals = map_cells(&due, |(), key| self.renewals(&self.layout.cells[key]));
        let moves_facility =
            |renewals: &&Vec<(usize, _, _)>| renewals.first().is_some_and(|it| it.0 == 0);
        if 2 * renewals.iter().filter(moves_facility).count() > self.layout.cells.len() {
            self.layout.mark_all_stale();
        }
        for (key, renewals) in due.into_iter().zip(renewals) {
            self.watch_cell(key, renewals.len());
            for (index, anchor, certificate) in renewals {
                self.re_anchor(Slot { cell: Some(key), index }, anchor, certificate);
            }
            self.set_deadline(key);
        }
    }

    /// Keeps an event for the next repair.
    pub(super) fn note(&mut self, event: Due) {
        match event {
            Due::Cell(key) => self.due.push(key),
            Due::Frame(key) => {
                self.grouping.count_events(self.layout.frames.all[key].nodes);
                self.layout.frames.due.insert(key);
            }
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
        let certifiers: SmallVec<[_; 32]> =
            due.map(|(index, member)| (index, self.certifier(member))).collect();
        let renew = |&(index, certifier): &(usize, Certifier<'_, D>)| {
            let (anchor, certificate) =
                certifier.anchor_ahead(LEASH_USE * cell.members[index].leash);
            (index, anchor, certificate)
        };
        certifiers.iter().map(renew).collect()
    }

    /// Renews the certificate of a node whose plan has changed, or lets it run out now.
    pub(super) fn follow_new_plan(&mut self, node: ObjectId) {
        let slot = self.layout.slots[node];
        self.layout.member_mut(slot).certificate = Certificate::expired();
        self.grouping.count_plan();
        let Some(key) = slot.cell else { return };
        let member = self.layout.member(slot);
        if let Some(certificate) =
            self.certifier(member).certify_if_near(&member.anchor, LEASH_USE * member.leash)
        {
            self.set_certificate(slot, certificate);
        }
        self.hasten_deadline(key, self.layout.member(slot).certificate.expiry);
    }

    /// Brings all cells and frames up to date, and all certificates within their leashes.
    pub(super) fn refresh(&mut self) {
        let (now, mut rounds) = (self.simulator.now(), 0);
        while !self.layout.is_refreshed() {
            rounds += 1;
            debug_assert!(
                rounds <= MOST_ROUNDS * (1 + self.objects.len()),
                "anchors keep changing"
            );
            let opened = |node| self.log.record(now, self.ids[node], Role::Client, Role::Facility);
            let changed = self.layout.refresh(self.settings.leash, opened);
            self.renew_frames();
            for key in changed {
                for index in 0..self.layout.cells[key].members.len() {
                    let member = &self.layout.cells[key].members[index];
                    let Certificate { stray, expiry, stretched, .. } = member.certificate;
                    if stray > member.leash || expiry <= now || stretched {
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
        let (certifier, radius) = (self.certifier(member), LEASH_USE * member.leash);
        let here = certifier.course.position;
        match certifier.certify_if_near(&member.anchor, radius) {
            Some(certificate) => self.set_certificate(slot, certificate),
            None => self.re_anchor(slot, here, certifier.certify(&here, radius)),
        }
    }

    fn re_anchor(&mut self, slot: Slot, anchor: Point<D>, certificate: Certificate<D>) {
        self.counters.events += 1;
        self.layout.move_anchor(slot, anchor);
        self.set_certificate(slot, certificate);
    }

    fn set_certificate(&mut self, slot: Slot, certificate: Certificate<D>) {
        let member = self.layout.member_mut(slot);
        member.certificate = certificate;
        self.stretched.extend(certificate.stretched.then_some(member.node));
    }

    /// Whether the node's certificate or that of its frame lasts longer than its leash allows.
    pub(super) fn is_stretched(&self, member: &Member<D>) -> bool {
        let frame = member.frame.map(|key| &self.layout.frames.all[key]);
        member.certificate.stretched || frame.is_some_and(|frame| frame.certificate.stretched)
    }

    /// Counts the stretched certificates that a repair leaves. Those that it replaced never held.
    pub(super) fn count_stretched(&mut self) {
        self.stretched.sort_unstable();
        self.stretched.dedup();
        for node in std::mem::take(&mut self.stretched) {
            let slot = self.layout.slots.get(node);
            if slot.is_some_and(|&slot| self.is_stretched(self.layout.member(slot))) {
                self.counters.stretched += 1;
                self.first_stretched.get_or_insert((self.simulator.now(), self.ids[node]));
            }
        }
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
            let certificate =
                self.simulator.schedule(time, Due::Cell(key)).expect("an expiry is never NaN");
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
        let carrier = self.layout.frames.carrier(member.frame);
        Course::new(plan, member.certificate.piece, carrier, self.simulator.now())
    }

    fn certifier(&self, member: &Member<D>) -> Certifier<'_, D> {
        Certifier { course: self.course(member), grid: self.grid, burst: member.certificate.burst }
    }
}
