//! How long a node waits, and what it does when the wait is in vain. All times are in expiries. In a
//! [`View`] without time nothing here has any effect.

use std::ops::ControlFlow;

use super::bid::Bid;
use super::{SteadyAnnouncement, SteadyNode};
use crate::chance::{draw, share};
use crate::{Node, View};

/// After this long a bidder goes on with the nodes that have answered.
const ANSWER: f64 = 0.5;
/// If those do not pay for the move, it waits longer on lossy links, but at most so long.
const LONGEST_WAIT: f64 = 2.0;
/// No node is bound to one bid for longer.
const LONGEST_BOND: f64 = 3.0;
/// One activation counts for no more of these waits, since an answer takes several.
const LONGEST_STEP: f64 = 0.1;
/// The pause before a failed bid is tried again doubles, from one expiry up to this.
const LONGEST_PAUSE: f64 = 32.0;
/// A client that lacks a facility opens within this time, and at most one expiry earlier.
const LONGEST_LACK: f64 = 3.0;
/// In that last expiry the number of clients that are due doubles so often. Whatever the size of a
/// crowd, its first is then heard before many follow.
const DOUBLINGS: f64 = 10.0;
/// A node bids to open only so often while all distances in its reach stay the same. If it must open
/// once more, it stays open. This ends the cycles that links which disagree can cause.
const MOST_OPENINGS: u8 = 4;

/// A node's timers. They are not stored with the node, and so do not count in comparing nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Patience {
    /// For how long the node has been bound to its bid.
    bound: f64,
    /// For how long it has lacked a facility.
    lacking: Option<f64>,
    /// A bid that outlasted its patience, and that it ignores.
    pub spurned: Option<Bid>,
    setback: Option<Setback>,
    /// How often it has opened among the `surroundings`, which is a checksum of its distances.
    openings: u8,
    surroundings: u64,
}

/// What is left of a bid that found too few answers.
#[derive(Clone, Copy, Debug)]
struct Setback {
    /// A gain up to this may be as hollow as the last.
    doubted: f64,
    pause: f64,
    /// What is left of the pause.
    left: f64,
}

impl PartialEq for Patience {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Patience {
    pub fn is_overdue(&self) -> bool {
        self.bound >= ANSWER
    }

    /// A server hears of a handover after its successor has begun to wait, and must be ready first.
    pub fn is_half_overdue(&self) -> bool {
        self.bound >= ANSWER / 2.0
    }

    pub fn is_lacking(&self) -> bool {
        self.lacking.is_some()
    }

    pub fn forget_openings(&mut self) {
        self.openings = 0;
    }

    pub fn may_open(&self) -> bool {
        self.openings < MOST_OPENINGS
    }

    pub fn may_close(&self) -> bool {
        self.openings <= MOST_OPENINGS
    }

    /// Whether to give up a bid that promised `gain`. If so, such gains are doubted from now on.
    pub fn gives_up(&mut self, gain: f64, view: &impl View<SteadyAnnouncement>) -> bool {
        // A bid and its answer must both get through.
        let wait = || (ANSWER / (1.0 - view.loss()).powi(2)).min(LONGEST_WAIT);
        let gives_up = self.is_overdue() && self.bound >= wait();
        if gives_up {
            let pause = self.setback.map_or(1.0, |last| (2.0 * last.pause).min(LONGEST_PAUSE));
            self.setback = Some(Setback { doubted: 2.0 * gain, pause, left: pause });
        }
        gives_up
    }

    /// The gain by which to rank a bid for `gain`, or `None` to make no bid.
    pub fn credit(&mut self, gain: f64) -> Option<f64> {
        self.setback = self.setback.filter(|_| gain > 0.0);
        match self.setback {
            Some(last) if gain <= last.doubted => (last.left <= 0.0).then_some(Bid::RETRY),
            _ => (gain > 0.0).then_some(gain),
        }
    }
}

impl SteadyNode {
    /// Lets `lapse` pass. The node leaves a bid that has lasted too long, and opens if it has lacked
    /// a facility for too long.
    pub(super) fn wait(&mut self, lapse: f64, view: &mut impl View<SteadyAnnouncement>) {
        let lacks = !self.says.is_facility && !self.hears_enough(view);
        let patience = &mut self.patience;
        patience.lacking = lacks.then(|| patience.lacking.map_or(0.0, |so_far| so_far + lapse));
        patience.bound += lapse.min(LONGEST_STEP);
        patience.setback.iter_mut().for_each(|setback| setback.left -= lapse);

        if let Some(stance) = self.says.stance.take_if(|_| patience.bound >= LONGEST_BOND) {
            (patience.spurned, self.obstacle) = (Some(stance.bid), None);
        }
        let head_start = || (-share([self.seed]).log2() / DOUBLINGS).min(1.0);
        if patience.lacking.is_some_and(|so_far| so_far + head_start() >= LONGEST_LACK) {
            (self.says.is_facility, self.says.stance, patience.lacking) = (true, None, None);
        }
    }

    /// Starts the timers of what an activation has changed since `before`.
    pub(super) fn take_stock(
        &mut self,
        before: &SteadyAnnouncement,
        view: &mut impl View<SteadyAnnouncement>,
    ) {
        let (patience, says) = (&mut self.patience, &self.says);
        let bid = |of: &SteadyAnnouncement| of.stance.map(|stance| stance.bid);
        if bid(says) != bid(before) {
            patience.bound = 0.0;
        }
        if says.is_facility != before.is_facility {
            patience.setback = None;
        }
        let has_opened = says.is_facility && !before.is_facility;
        if has_opened || !patience.may_open() {
            let mut surroundings = 0u64;
            view.demands(says.reach, |distance, demand| {
                surroundings =
                    surroundings.wrapping_add(draw([distance, demand].map(f64::to_bits)));
            });
            if std::mem::replace(&mut patience.surroundings, surroundings) != surroundings {
                patience.openings = 0;
            }
            patience.openings = patience.openings.saturating_add(has_opened.into());
        }
    }

    /// Whether it hears, in its view, the facilities that it needs as a client.
    pub(super) fn hears_enough(&self, view: &mut impl View<SteadyAnnouncement>) -> bool {
        let mut needed = 1 + u8::from(self.says.cover.is_some());
        view.facilities(self.view_radius(), |_| {
            needed = needed.saturating_sub(1);
            if needed == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        needed == 0
    }
}
