//! A facility with the nodes that it serves, on anchors.

use fl_core::{Service, Weights};
use geom::{IndexHandle, Point};
use kds_core::{CertificateId, ObjectId};

use super::certificate::Certificate;
use super::frame::FrameKey;

slotmap::new_key_type! {
    pub(super) struct CellKey;
}

/// The share θ of its opening cost that a facility's core radius collects.
pub(super) const CORE_SHARE: f64 = 0.25;

/// A facility is *lone* if every other node is this many times its cost ÷ demand away. It is then
/// open in the optimum too.
pub(super) const LONE_DISTANCE: f64 = 2.0;

/// In a frame, a node is *sheltered* if the facilities outside are this many times its scale away
/// from its own. The optimum then serves it from within the frame.
pub(super) const SHELTER: f64 = 20.0;

/// A node as its cell sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member<const D: usize> {
    pub node: ObjectId,
    pub weights: Weights,
    /// The frame that its anchor rests in, which is that of its cell; `None` is the ground.
    pub frame: Option<FrameKey>,
    pub anchor: Point<D>,
    pub certificate: Certificate<D>,
    /// How far it may be from its anchor.
    pub leash: f64,
    /// The distances to the nearest two facilities. `second` may be out of date in an isolated
    /// cell, where it is too large to matter.
    pub nearest: f64,
    pub second: f64,
    /// With the cell's `gain_rise` added, a bound on the net gain, after its price, of any move
    /// that opens this node.
    pub gain_bound: f64,
    /// The share of its opening cost that it pays for a role change.
    pub share: f64,
    pub arrived: f64,
    /// It has never been in a cell.
    pub is_new: bool,
}

impl<const D: usize> Member<D> {
    pub fn newcomer(node: ObjectId, weights: Weights, anchor: Point<D>, now: f64) -> Self {
        let (certificate, gain_bound) = (Certificate::expired(), f64::INFINITY);
        Self {
            node,
            weights,
            frame: None,
            anchor,
            certificate,
            leash: 0.0,
            nearest: 0.0,
            second: 0.0,
            gain_bound,
            share: 0.0,
            arrived: now,
            is_new: true,
        }
    }

    /// A certificate says nothing in another frame.
    pub fn set_frame(&mut self, frame: Option<FrameKey>) {
        if std::mem::replace(&mut self.frame, frame) != frame {
            self.certificate.expiry = f64::NEG_INFINITY;
        }
    }

    pub fn service(&self) -> Service {
        Service { demand: self.weights.demand(), nearest: self.nearest, second: self.second }
    }

    /// Demand times `length`, where no demand costs nothing however far.
    pub fn weighted(&self, length: f64) -> f64 {
        if self.weights.demand() > 0.0 && length > 0.0 {
            self.weights.demand() * length
        } else {
            0.0
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cell<const D: usize> {
    /// The facility comes first.
    pub members: Vec<Member<D>>,
    pub handle: IndexHandle,
    /// When the first certificate of a member runs out, and the event for it.
    pub deadline: Option<(f64, CertificateId)>,
    /// The distance to the nearest other facility.
    pub gap: f64,
    /// The distance to the farthest member.
    pub spread: f64,
    core_radius: f64,
    is_lone: bool,
    /// No other facility is near enough to matter, wherever exactly it is.
    pub isolated: bool,
    /// By how much changes since the last appraisal can have raised the gain of a move here.
    pub gain_rise: f64,
    /// By how much changes here can have raised gains, in this cell and in those it touches.
    pub spillover: f64,
    /// The events of its members since `counted_since`.
    pub events: usize,
    pub counted_since: f64,
}

impl<const D: usize> Cell<D> {
    pub fn new(facility: Member<D>, handle: IndexHandle) -> Self {
        let members = vec![facility];
        Self {
            members,
            handle,
            deadline: None,
            gap: 0.0,
            spread: 0.0,
            core_radius: 0.0,
            is_lone: false,
            isolated: false,
            gain_rise: 0.0,
            spillover: 0.0,
            events: 0,
            counted_since: facility.arrived,
        }
    }

    pub fn facility(&self) -> &Member<D> {
        &self.members[0]
    }

    pub fn centre(&self) -> Point<D> {
        self.facility().anchor
    }

    /// Whether a site of `other`, whose facility is `apart` away, can attract a member of this cell.
    pub fn feeds(&self, other: &Self, apart: f64) -> bool {
        apart <= 2.0 * self.spread + other.spread
    }

    /// How far a frame with this cell and this clearance may move before its anchors catch up.
    pub fn frame_leash(&self, clearance: f64, leash_share: f64) -> f64 {
        let exposed = (0..self.members.len()).filter(|&index| self.is_exposed(index, clearance));
        let scale = |member: &Member<D>| self.core_radius.max(member.nearest).min(member.second);
        0.5 * leash_share
            * exposed.map(|index| scale(&self.members[index])).fold(clearance, f64::min)
    }

    /// Members that are not sheltered leave half of their leash to their frame. Call it once after
    /// each [summary](Self::summarise).
    pub fn share_leashes(&mut self, clearance: f64) {
        for index in 0..self.members.len() {
            if self.is_exposed(index, clearance) {
                self.members[index].leash *= 0.5;
            }
        }
    }

    fn is_exposed(&self, index: usize, clearance: f64) -> bool {
        let scale = self.core_radius.max(self.members[index].nearest);
        SHELTER * scale > clearance && !(index == 0 && self.is_lone)
    }

    /// Renews what follows from the members' distances. Returns the horizon: no facility beyond
    /// it affects this cell, and every cell that it [`feeds`](Self::feeds) or is fed by lies
    /// within the longer of the two horizons.
    pub fn summarise(&mut self, leash_share: f64, scratch: &mut Vec<(f64, f64)>) -> f64 {
        let weights = self.facility().weights;
        scratch.clear();
        scratch.extend(self.members.iter().map(|member| (member.nearest, member.weights.demand())));
        let demand: f64 = scratch.iter().map(|client| client.1).sum();
        self.spread = scratch.iter().map(|client| client.0).fold(0.0, f64::max);
        // No member of another cell is nearer than half the gap.
        let solitude = scratch[1..].iter().map(|client| client.0).fold(0.5 * self.gap, f64::min);
        let core = fl_core::radius(CORE_SHARE * weights.opening_cost(), scratch);
        for member in &mut self.members {
            member.leash = leash_share * core.max(member.nearest).min(member.second);
        }
        let is_lone = weights.demand() * solitude > LONE_DISTANCE * weights.opening_cost();
        (self.core_radius, self.is_lone) = (core, is_lone);
        if is_lone {
            self.members[0].leash = leash_share * solitude;
        }

        let break_even = if demand > 0.0 { weights.opening_cost() / demand } else { f64::INFINITY };
        let isolation = 3.0 * self.spread + break_even;
        self.isolated = self.gap > isolation;
        if is_lone && self.members.len() == 1 {
            self.gap
        } else if self.isolated {
            isolation
        } else {
            self.gap.max(self.spread) + 2.0 * self.spread
        }
    }
}

/// Like `filter`, but it gathers the answers of `keep` in a mask instead of branching on each.
/// That is much faster where they are as good as random.
#[inline]
pub(super) fn sift<T>(items: &[T], keep: impl Fn(&T) -> bool) -> impl Iterator<Item = &T> {
    items.chunks(64).flat_map(move |chunk| {
        let mut mask = chunk.iter().rfold(0u64, |mask, item| mask << 1 | u64::from(keep(item)));
        std::iter::from_fn(move || {
            let item = chunk.get(mask.trailing_zeros() as usize)?;
            mask &= mask - 1;
            Some(item)
        })
    })
}
