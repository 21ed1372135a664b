//! The life of a frame: it is formed, its anchors catch up with it, and it is dissolved.

use std::collections::BTreeSet;

use geom::distance;

use super::anchors::LEASH_USE;
use super::cell::{CellKey, Member};
use super::certificate::{Certificate, Certifier};
use super::course::Course;
use super::frame::{Footprint, FrameKey};
use super::grouping::Group;
use super::layout::{Layout, Slot};
use super::{Due, Steady};

/// A turning frame is certified for anchors this many times as far from its origin as they are,
/// so that its members can move about.
const REACH_MARGIN: f64 = 1.5;

/// A newcomer joins a frame if it is within this share of the clearance from one of its cells.
const JOINING_SHARE: f64 = 0.25;

impl<const D: usize> Steady<D> {
    /// How far a frame of these cells is allowed to move before its anchors catch up.
    pub(super) fn frame_leash(&self, cells: &BTreeSet<CellKey>, footprint: &Footprint<D>) -> f64 {
        let (clearance, share) = (footprint.clearance(), self.settings.leash);
        let leashes = cells.iter().map(|&key| self.layout.cells[key].frame_leash(clearance, share));
        LEASH_USE * leashes.fold(f64::INFINITY, f64::min)
    }

    /// Puts a newcomer into the frame of the group that it arrives in, if any. On the ground it
    /// would break that frame up.
    pub(super) fn join_frame(&self, newcomer: &mut Member<D>) {
        let layout = &self.layout;
        if layout.frames.all.is_empty() {
            return;
        }
        let Some((key, _)) = layout.index.nearest(&newcomer.anchor) else { return };
        let facility = layout.cells[key].facility();
        let Some(frame) = facility.frame.map(|key| &layout.frames.all[key]) else { return };
        let anchor = frame.carrier.sees(newcomer.anchor, self.simulator.now());
        if (anchor - facility.anchor).norm() <= JOINING_SHARE * frame.footprint.clearance() {
            (newcomer.anchor, newcomer.frame) = (anchor, facility.frame);
        }
    }

    pub(super) fn form_frame(&mut self, group: Group<D>) {
        let mut former: Vec<_> =
            group.cells.iter().filter_map(|&key| self.layout.cells[key].facility().frame).collect();
        former.sort_unstable();
        former.dedup();
        former.iter().for_each(|&key| self.catch_up(key));
        let frames = &mut self.layout.frames;
        let key = frames.insert(group.carrier, group.footprint);
        // A new frame does not get a new burst of events, or there would be no end of them.
        let bursts = former.iter().map(|&key| frames.all[key].certificate.burst);
        frames.all[key].certificate.burst = bursts.max().unwrap_or(0);
        frames.due.extend(former);
        group.cells.into_iter().for_each(|cell| self.layout.set_frame(cell, Some(key)));
    }

    /// Measures and certifies each frame that is due, or dissolves it. No node may be waiting.
    pub(super) fn renew_frames(&mut self) {
        while let Some(key) = self.layout.frames.due.pop_first() {
            let Some(frame) = self.layout.frames.all.get_mut(key) else { continue };
            if let Some(event) = frame.event.take() {
                self.simulator.cancel(event);
            }
            self.catch_up(key);
            if !self.certify_frame(key) {
                let cells: Vec<CellKey> =
                    self.layout.frames.all[key].cells.iter().copied().collect();
                cells.into_iter().for_each(|cell| self.layout.set_frame(cell, None));
                self.layout.frames.remove(key);
            }
        }
    }

    /// Moves the frame's anchors by as much as the frame has moved. Their certificates still hold.
    fn catch_up(&mut self, key: FrameKey) {
        let frame = &mut self.layout.frames.all[key];
        let carry = frame.carrier.carry(self.simulator.now());
        if !frame.carrier.restart(self.simulator.now()) {
            return;
        }
        self.counters.events += 1;
        for cell in frame.cells.clone() {
            for index in 0..self.layout.cells[cell].members.len() {
                let slot = Slot { cell: Some(cell), index };
                self.layout.move_anchor(slot, carry(self.layout.member(slot).anchor));
            }
        }
    }

    /// Schedules the frame's next event. Returns false if the frame no longer saves events.
    fn certify_frame(&mut self, key: FrameKey) -> bool {
        let (layout, now) = (&self.layout, self.simulator.now());
        let frame = &layout.frames.all[key];
        if frame.cells.is_empty() {
            return false;
        }
        let footprint = Footprint::new(&frame.cells, &layout.cells, &layout.index);
        let leash = self.frame_leash(&frame.cells, &footprint);
        if !self.saves_events(frame, leash) {
            return false;
        }
        let course = Course::new(&frame.carrier.path, 0, None, now);
        let certifier = Certifier { course, grid: self.grid, burst: frame.certificate.burst };
        let (carrier, mut reach) = (&frame.carrier, f64::INFINITY);
        let certificate = if carrier.turns() && leash.is_finite() {
            // Half of the leash is for the path, and half for the turning.
            let cells = frame.cells.iter().map(|&cell| &layout.cells[cell]);
            let extents = cells.map(|cell| distance(&cell.centre(), &carrier.origin) + cell.spread);
            reach = REACH_MARGIN * extents.fold(0.0, f64::max);
            certifier.certify_until(
                &carrier.origin,
                0.5 * leash,
                carrier.time_to_turn(0.5 * leash / reach),
            )
        } else {
            certifier.certify(&carrier.origin, leash)
        };
        let Certificate { expiry, stretched, .. } = certificate;
        let first = frame.cells.first().map(|&cell| layout.cells[cell].facility().node);
        self.stretched.extend(first.filter(|_| stretched));
        let Layout { frames, cells, stale, .. } = &mut self.layout;
        frames.set_footprint(key, footprint);
        let frame = &mut frames.all[key];
        // The members' leashes depend on the clearance.
        frame.cells.iter().for_each(|&cell| stale.add(cell));
        frame.nodes = frame.cells.iter().map(|&cell| cells[cell].members.len()).sum();
        (frame.leash, frame.reach, frame.certificate) = (leash, reach, certificate);
        frame.event = expiry
            .is_finite()
            .then(|| self.simulator.schedule(expiry, Due::Frame(key)).expect("it is a number"));
        self.watch_frame(key, expiry - now);
        true
    }
}
