//! What a site learns from the nodes that have it in reach.

use fl_core::{Move, NodeId, Savings, SwitchCost};

use super::bid::Bid;
use super::{SteadyAnnouncement, SteadyNode};
use crate::{Neighbour, View};

/// The share by which every term of a gain is rounded against the move, so that rounding errors
/// cannot make a cycle of moves look profitable.
const MARGIN: f64 = 1e-10;
/// A loss is rounded up to 32 bits, so that another order of summation makes no news.
const NOISY_BITS: u64 = (1 << 20) - 1;

/// Sums over a site's possible clients, itself included.
#[derive(Default)]
pub(super) struct Appraisal {
    /// The own clients are those of the site's server. For a facility, `open` is what it saves them.
    savings: Savings,
    /// The penalties that opening the site lifts, and that closing its server brings back.
    relapse: f64,
    /// Whether there is any besides itself.
    pub has_others: bool,
    /// Whether one of them does not back the site's own bid.
    pub lacks_pledges: bool,
    /// The highest bid that one of them is bound to, and who that is.
    pub rival: Option<(Bid, NodeId)>,
    /// The highest bid by one of them to take over from this facility.
    pub takeover: Option<Bid>,
}

impl Appraisal {
    /// Takes time linear in the number of nodes that have `site` in reach.
    pub fn of(site: &SteadyNode, view: &mut impl View<SteadyAnnouncement>) -> Self {
        Self::among(site, view, |_| true)
    }

    /// The same for those alone that back `bid`. The others may not hear the site at all.
    pub fn of_backers(
        site: &SteadyNode,
        bid: &Bid,
        view: &mut impl View<SteadyAnnouncement>,
    ) -> Self {
        Self::among(site, view, |says| says.stance.is_some_and(|it| it.backs(bid, site.id)))
    }

    fn among(
        site: &SteadyNode,
        view: &mut impl View<SteadyAnnouncement>,
        counts: impl Fn(&SteadyAnnouncement) -> bool,
    ) -> Self {
        let mut sums = Self::default();
        sums.add_service(site, &site.says, 0.0);
        sums.add_cover(site, site.id, &site.says);
        view.clients(|client| {
            if counts(client.says) {
                sums.has_others = true;
                sums.add_service(site, client.says, client.distance);
                sums.add_cover(site, client.id, client.says);
                sums.add_stance(site, client);
            }
        });
        sums
    }

    #[inline]
    fn add_service(&mut self, site: &SteadyNode, client: &SteadyAnnouncement, distance: f64) {
        let service = client.service;
        if client.server == Some(site.id) && site.says.is_facility {
            self.savings.open += service.close_loss();
        } else if client.server == site.says.server {
            self.savings.add_own(service, distance);
        } else {
            // A facility gets something here only from clients that have not yet heard of it.
            self.savings.add_foreign(service, distance);
        }
    }

    #[inline]
    fn add_cover(&mut self, site: &SteadyNode, id: NodeId, client: &SteadyAnnouncement) {
        if site.says.cover.is_none() {
            return;
        }
        let (penalty, here) = (|opens, closes| client.penalty(id, opens, closes), Some(site.id));
        if site.says.is_facility {
            self.savings.open += penalty(None, here) - penalty(None, None);
        } else {
            let saving = |closes| penalty(None, closes) - penalty(here, closes);
            let (beside, instead) = (saving(None), saving(site.says.server));
            self.savings.open += beside;
            self.savings.relief += (instead - beside).max(0.0);
            self.relapse += (beside - instead).max(0.0);
        }
    }

    #[inline]
    fn add_stance(&mut self, site: &SteadyNode, client: Neighbour<'_, SteadyAnnouncement>) {
        let Some(stance) = client.says.stance.filter(|it| Some(it.bid) != site.patience.spurned)
        else {
            self.lacks_pledges = true;
            return;
        };
        self.lacks_pledges |= !site.says.stance.is_some_and(|own| stance.backs(&own.bid, site.id));
        if self.rival.is_none_or(|(rival, _)| stance.bid.outranks(&rival)) {
            self.rival = Some((stance.bid, client.id));
        }
        if stance.bid.change == (Move::Swap { open: client.id, close: site.id })
            && !client.says.is_facility
        {
            stance.bid.challenge(&mut self.takeover);
        }
    }

    /// The client that is bound to a bid above `bid`, and that bid.
    pub fn obstacle_to(&self, bid: &Bid) -> Option<(Bid, NodeId)> {
        self.rival.filter(|(rival, _)| rival.outranks(bid))
    }

    /// The net gain of opening the site.
    pub fn opening_gain(&self, price: SwitchCost, opening_cost: f64) -> f64 {
        price.net_gain(self.savings.open * (1.0 - MARGIN), opening_cost * (1.0 + MARGIN), 0.0)
    }

    /// The net gain of closing the site.
    pub fn closing_gain(&self, price: SwitchCost, opening_cost: f64) -> f64 {
        let loss = f64::from_bits((self.savings.open * (1.0 + MARGIN)).to_bits() | NOISY_BITS);
        price.net_gain(-loss, 0.0, opening_cost * (1.0 - MARGIN))
    }

    /// What closing the site's server adds to the gain of opening the site.
    pub fn handover_bonus(&self, servers_closing_gain: f64) -> f64 {
        servers_closing_gain + self.savings.relief * (1.0 - MARGIN) - self.relapse * (1.0 + MARGIN)
    }
}
