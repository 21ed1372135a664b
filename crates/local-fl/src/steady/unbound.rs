//! The activation of a node that is bound to no bid: it measures, and then bids or pledges.

use std::ops::ControlFlow;

use fl_core::{Move, Service};

use super::appraisal::Appraisal;
use super::bid::{Bid, Part, Stance};
use super::{REACH, REACH_BAND, SteadyAnnouncement, SteadyNode};
use crate::chance::draw;
use crate::radius::{FIRST_LOOK, find_radius};
use crate::{Node, View};

/// What the beacons in reach say, besides where the facilities are.
#[derive(Default)]
struct News {
    highest_bid: Option<Bid>,
    servers_closing_gain: Option<f64>,
}

impl SteadyNode {
    /// Returns the stance that the node takes, if any.
    pub(super) fn step_unbound(
        &mut self,
        was_bound: bool,
        view: &mut impl View<SteadyAnnouncement>,
    ) -> Option<Stance> {
        let before = (self.says.reach, self.says.service);
        self.says.is_facility |= self.is_free();
        let fallback = self.measure_reach(view);
        let News { mut highest_bid, servers_closing_gain } = self.listen(fallback, view);
        // An appraisal is the costly part. It would be wasted just after a change, which the
        // neighbours have yet to announce, and mostly wasted on a node that is about to pledge.
        let is_calm = !was_bound && before == (self.says.reach, self.says.service);

        let may_bid = is_calm && (self.is_hopeful || highest_bid.is_none());

        self.says.closing_gain = None;
        if self.says.is_facility || (may_bid && !self.is_obstructed(view)) {
            let appraisal = Appraisal::of(self, view);
            if let Some(takeover) = appraisal.takeover.filter(|_| self.says.is_facility) {
                takeover.challenge(&mut highest_bid);
            }
            let own = self.best_move(&appraisal, servers_closing_gain);
            self.is_hopeful = own.is_some();
            let own = own.filter(|own| is_calm && highest_bid.is_none_or(|bid| own.outranks(&bid)));
            self.obstacle = own.and_then(|own| appraisal.obstacle_to(&own));
            if let Some(bid) = own.filter(|_| !self.is_obstructed(view)) {
                self.serial = self.serial.wrapping_add(1);
                return Some(Stance { bid, part: Part::Asking });
            }
        }
        let bid = highest_bid?;
        let hands_over = bid.change.closes() == Some(self.id);
        if hands_over { Some(Stance { bid, part: Part::Asking }) } else { self.pledge(bid, view) }
    }

    /// Sets the reach. Returns the distance at which the node counts a facility that it lacks.
    fn measure_reach(&mut self, view: &mut impl View<SteadyAnnouncement>) -> f64 {
        let (lone, range) = (self.lone_radius(), self.rule.range());
        if self.says.cover.is_some() {
            // A backup may be anywhere in range.
            self.says.reach = range;
            return range.max(REACH * lone);
        }
        let guess =
            if self.horizon > 0.0 { self.horizon / REACH_BAND.start() } else { lone * FIRST_LOOK };
        let radius = find_radius(view, self.demand(), (guess, lone.min(range)), |clients| {
            fl_core::radius(self.weights.opening_cost(), clients).min(lone)
        });
        if !REACH_BAND.contains(&(self.horizon / radius)) {
            self.horizon = REACH * radius;
        }
        self.says.reach = self.horizon.min(self.view_radius());
        // Out of range of its neighbours' help, it must find opening worthwhile for itself alone.
        if self.horizon > range { REACH * lone } else { self.says.reach }
    }

    /// Sets the server and the service from the facilities in reach.
    fn listen(&mut self, fallback: f64, view: &mut impl View<SteadyAnnouncement>) -> News {
        let (id, is_facility) = (self.id, self.says.is_facility);
        let (mut news, mut facilities) = (News::default(), usize::from(is_facility));
        let (mut nearest, mut second) = (is_facility.then_some((0.0, id)), None);
        view.beacons(self.says.reach, |beacon| {
            // A bid that names this node counts only as a takeover, which comes from the bidder.
            let counts = |bid: &Bid| {
                ![bid.change.opens(), bid.change.closes()].contains(&Some(id))
                    && Some(*bid) != self.patience.spurned
            };
            if let Some(bid) = beacon.says.claim().filter(counts) {
                bid.challenge(&mut news.highest_bid);
            }
            if beacon.says.is_facility {
                let found = (beacon.distance, beacon.id);
                facilities += 1;
                if !is_facility && nearest.is_none_or(|nearest| found < nearest) {
                    second = nearest.replace(found);
                    news.servers_closing_gain = beacon.says.closing_gain;
                } else if second.is_none_or(|second| found < second) {
                    second = Some(found);
                }
            }
            ControlFlow::Continue(())
        });
        self.says.server = nearest.map(|(_, server)| server);
        if let Some(cover) = &mut self.says.cover {
            (cover.backup, cover.has_spare) = (second.map(|(_, backup)| backup), facilities > 2);
        }
        let [nearest, second] = [nearest, second].map(|it| it.map_or(fallback, |found| found.0));
        self.says.service = Service { demand: self.demand(), nearest, second };
        news
    }

    /// Whether the node that stood in the way of its last try is still bound to the same bid.
    fn is_obstructed(&mut self, view: &mut impl View<SteadyAnnouncement>) -> bool {
        self.obstacle = self.obstacle.filter(|&(bid, node)| {
            view.neighbour(node)
                .and_then(|node| node.says.stance)
                .is_some_and(|stance| stance.bid == bid)
        });
        self.obstacle.is_some()
    }

    /// A bid for the node's most gainful move, if one gains. Sets a facility's closing gain.
    fn best_move(
        &mut self,
        appraisal: &Appraisal,
        servers_closing_gain: Option<f64>,
    ) -> Option<Bid> {
        let (change, gain) = if self.says.is_facility {
            (Move::Close(self.id), self.update_closing_gain(appraisal)?)
        } else if !self.patience.may_open() {
            return None;
        } else {
            let gain = self.opening_gain(appraisal);
            let bonus = servers_closing_gain.map(|gain| appraisal.handover_bonus(gain));
            match self.says.server.zip(bonus).filter(|&(_, bonus)| bonus > 0.0) {
                Some((close, bonus)) => (Move::Swap { open: self.id, close }, gain + bonus),
                None => (Move::Open(self.id), gain),
            }
        };
        let lot = draw([self.seed, self.serial.into()]) as u16;
        self.patience.credit(gain).map(|gain| Bid::new(change, gain, lot, self.serial))
    }

    pub(super) fn opening_gain(&self, appraisal: &Appraisal) -> f64 {
        appraisal.opening_gain(self.rule.switch_cost, self.weights.opening_cost())
    }

    /// Announces and returns what closing this facility would gain, unless it must stay open. One
    /// that hears no client announces nothing: it may be deaf, and no handover could then succeed.
    pub(super) fn update_closing_gain(&mut self, appraisal: &Appraisal) -> Option<f64> {
        let gain = appraisal.closing_gain(self.rule.switch_cost, self.weights.opening_cost());
        let gain =
            (!self.is_free() && self.patience.may_close() && gain.is_finite()).then_some(gain);
        self.says.closing_gain = gain.filter(|_| appraisal.has_others);
        gain
    }
}
