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
        let mut sums = Self::default();
        let own = site.says.stance.map(|stance| stance.bid);
        sums.add_service(site, &site.says, 0.0);
        view.clients(|client| {
            sums.add_service(site, client.says, client.distance);
            sums.add_stance(site.id, own, client);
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
    fn add_stance(
        &mut self,
        site: NodeId,
        own: Option<Bid>,
        client: Neighbour<'_, SteadyAnnouncement>,
    ) {
        let Some(stance) = client.says.stance else {
            self.lacks_pledges = true;
            return;
        };
        self.lacks_pledges |= !own.is_some_and(|own| stance.backs(&own, site));
        if self.rival.is_none_or(|(rival, _)| stance.bid.outranks(&rival)) {
            self.rival = Some((stance.bid, client.id));
        }
        if stance.bid.change == (Move::Swap { open: client.id, close: site })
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
        servers_closing_gain + self.savings.relief * (1.0 - MARGIN)
    }
}
