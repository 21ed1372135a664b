//! Makes moves with all the links that follow, and takes them back if they disappoint.

use super::appraise::Offer;
use super::{Patch, Place};

impl<const D: usize> Patch<'_, D> {
    /// Keeps the moves if `accepts` does, given what they save in links and penalties. Returns the
    /// cells that they concern, or none if they were taken back.
    pub(super) fn try_out(
        &mut self,
        offers: &[Offer],
        accepts: impl FnOnce(&Self, f64) -> bool,
    ) -> Vec<Place> {
        let opened = || offers.iter().filter_map(|offer| offer.opens);
        let closed = || offers.iter().filter_map(|offer| offer.closes);
        let around = opened().flat_map(|site| self.ways[site].iter().take(2).map(|way| way.to));
        let mut near: Vec<_> = around.chain(closed()).flat_map(|it| self.watchers(it)).collect();
        near.extend(opened().chain(closed()));
        near.sort_unstable();
        near.dedup();
        self.spent = 0.0;
        self.journal.clear();

        let cells: Vec<_> = closed().map(|facility| (facility, self.close(facility))).collect();
        opened().for_each(|site| self.open(site));
        let old_ways = self.list(&near);
        for (offer, (_, cell)) in offers.iter().filter(|it| it.closes.is_some()).zip(&cells) {
            if let Some(heir) = offer.opens.filter(|_| self.has_capacities) {
                self.set_toll(heir, cell.toll);
                for &client in cell.clients.iter().chain(&offer.closes) {
                    if self.may_join(client, heir) {
                        self.link(client, Some(heir));
                    }
                }
            }
        }
        // Those who lose their link free some room, which the unserved need most.
        let turn = |&place: &Place| {
            let is_drawn =
                || self.ways[place].iter().take(2).any(|way| opened().any(|it| it == way.to));
            let turns = [!self.is_covered(place), self.servers[place].is_none(), is_drawn()];
            Some((turns.into_iter().position(|is_due| is_due)?, place))
        };
        let mut turns: Vec<_> = near.iter().filter_map(turn).collect();
        turns.sort_unstable();
        turns.into_iter().for_each(|(_, place)| self.relink(place));

        if accepts(self, -self.spent) {
            for place in opened().chain(closed()) {
                self.spots[place].changes_left = self.spots[place].changes_left.saturating_sub(1);
            }
            let moved = self.journal.iter().flat_map(|&(place, old)| [old, self.servers[place]]);
            let sites =
                opened().chain(closed()).flat_map(|it| self.ways[it].iter().map(|way| way.to));
            return moved.flatten().chain(sites).chain(offers.iter().map(|it| it.cell)).collect();
        }
        let former = self.former_links();
        opened().for_each(|site| drop(self.close(site)));
        for (facility, cell) in cells {
            self.open(facility);
            self.set_toll(facility, cell.toll);
            self.cells[facility].as_mut().expect("it is open").watchers = cell.watchers;
        }
        former.into_iter().for_each(|(place, old)| self.link(place, old));
        near.into_iter().zip(old_ways).for_each(|(place, ways)| self.ways[place] = ways);
        Vec::new()
    }

    /// The spots whose link the trial has changed, each with the one before it.
    pub(super) fn former_links(&self) -> Vec<(Place, Option<Place>)> {
        let mut journal = self.journal.clone();
        journal.sort_by_key(|&(place, _)| place);
        journal.dedup_by_key(|(place, _)| *place);
        journal
    }
}
