//! The activation of a node that is bound to a bid. Each function returns the node's part from now
//! on, or `None` to leave the bid.

use fl_core::{Move, NodeId};

use super::appraisal::Appraisal;
use super::bid::{Bid, Part, Stance};
use super::{SteadyAnnouncement, SteadyNode};
use crate::View;

impl SteadyNode {
    pub(super) fn step_bound(
        &mut self,
        Stance { bid, part }: Stance,
        view: &mut impl View<SteadyAnnouncement>,
    ) -> Option<Stance> {
        let part = match bid.change {
            Move::Open(site) if site == self.id && !self.says.is_facility => self.flip(bid, view),
            Move::Close(site) if site == self.id && self.says.is_facility => self.flip(bid, view),
            Move::Swap { open, close } if open == self.id => self.take_over(bid, close, view),
            Move::Swap { open, close } if close == self.id => self.hand_over(bid, part, open, view),
            _ => return self.pledge(bid, view),
        };
        part.map(|part| Stance { bid, part })
    }

    /// Backs `bid` for as long as one of its sites is in reach and stands by it.
    pub(super) fn pledge(
        &self,
        bid: Bid,
        view: &mut impl View<SteadyAnnouncement>,
    ) -> Option<Stance> {
        let mut stands_by = |site: Option<NodeId>| {
            let site = site.and_then(|site| view.neighbour(site));
            site.is_some_and(|site| {
                site.distance <= self.says.reach && site.says.claim() == Some(bid)
            })
        };
        let (opener, closer) = (stands_by(bid.change.opens()), stands_by(bid.change.closes()));
        (opener || closer).then_some(Stance { bid, part: Part::Pledged { opener, closer } })
    }

    /// Opens or closes once all pledges are in, or if the move is safe without those that are overdue.
    fn flip(&mut self, bid: Bid, view: &mut impl View<SteadyAnnouncement>) -> Option<Part> {
        let appraisal = Appraisal::of(self, view);
        let gain = if self.says.is_facility {
            self.update_closing_gain(&appraisal)?
        } else {
            self.opening_gain(&appraisal)
        };
        self.obstacle = appraisal.obstacle_to(&bid);
        let stands = gain > 0.0 && self.obstacle.is_none();
        let mut is_safe = || match self.says.is_facility {
            true => self.hears_enough(view),
            false => self.opening_gain(&Appraisal::of_backers(self, &bid, view)) > 0.0,
        };
        let flips =
            stands && (!appraisal.lacks_pledges || (self.patience.is_overdue() && is_safe()));
        self.says.is_facility ^= flips;
        (stands && !flips && !self.patience.gives_up(gain, view)).then_some(Part::Asking)
    }

    /// Opens once all pledges are in at both ends, and then waits for `server` to close.
    fn take_over(
        &mut self,
        bid: Bid,
        server: NodeId,
        view: &mut impl View<SteadyAnnouncement>,
    ) -> Option<Part> {
        let heard = view.neighbour(server).filter(|heard| heard.distance <= self.says.reach)?;
        let SteadyAnnouncement { is_facility, closing_gain, stance, .. } = *heard.says;
        let servers_part = stance.filter(|stance| stance.bid == bid).map(|stance| stance.part);
        if self.says.is_facility {
            return servers_part.map(|_| Part::Asking);
        }
        if !is_facility || self.says.server != Some(server) || servers_part == Some(Part::Refused) {
            return None;
        }
        let (appraisal, closing_gain) = (Appraisal::of(self, view), closing_gain?);
        let gain_by =
            |site: &Self, it: &Appraisal| site.opening_gain(it) + it.handover_bonus(closing_gain);
        let gain = gain_by(self, &appraisal);
        let at_server = stance.map(|stance| (stance.bid, server));
        self.obstacle =
            at_server.filter(|(rival, _)| rival.outranks(&bid)).or(appraisal.obstacle_to(&bid));
        let stands = gain > 0.0 && self.obstacle.is_none();
        let mut is_safe = || gain_by(self, &Appraisal::of_backers(self, &bid, view)) > 0.0;
        let opens = stands
            && servers_part == Some(Part::Ready)
            && (!appraisal.lacks_pledges || (self.patience.is_overdue() && is_safe()));
        self.says.is_facility = opens;
        (opens || (stands && !self.patience.gives_up(gain, view))).then_some(Part::Asking)
    }

    /// Collects pledges for `successor`, and closes once that has opened. Only the successor can
    /// withdraw the bid, so that a pledge to it is never left over from an earlier try.
    fn hand_over(
        &mut self,
        bid: Bid,
        part: Part,
        successor: NodeId,
        view: &mut impl View<SteadyAnnouncement>,
    ) -> Option<Part> {
        let heard = view.neighbour(successor).filter(|heard| heard.says.claim() == Some(bid))?;
        self.says.is_facility &= !heard.says.is_facility;
        if !self.says.is_facility {
            return None;
        }
        if matches!(part, Part::Ready | Part::Refused) {
            return Some(part);
        }
        let appraisal = Appraisal::of(self, view);
        self.update_closing_gain(&appraisal);
        Some(match appraisal.obstacle_to(&bid) {
            Some(_) => Part::Refused,
            None if appraisal.lacks_pledges && !self.patience.is_half_overdue() => Part::Asking,
            None => Part::Ready,
        })
    }
}
