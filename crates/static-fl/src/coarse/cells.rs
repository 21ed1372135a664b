//! Groups clients into cells that are small beside the area that a facility serves.

use std::ops::Range;

use fl_core::space::halve;
use geom::Point;

use crate::group::{Client, Group};
use crate::space::{Places, Space};

/// The bulk, in opening costs, of the clients of one facility.
const CATCHMENT_BULK: f64 = 4.0;
/// A cell has at most this many times the bulk of one of its grains.
const GRAINS_BULK: f64 = 60.0;

/// A position and an opening cost.
type Site = (Point<3>, f64);

/// Groups of clients, each about as large as one facility's.
pub(super) struct Catchments {
    clients: Vec<Client>,
    /// The members of each, and the opening cost that sets its scale.
    groups: Vec<(Range<usize>, f64)>,
    /// The pairs of a client and a site that share a catchment, which a table would all list.
    pub pairs: usize,
}

/// A cell is the unit that gets a price. Its grains are finer groups, to check that price with.
#[derive(Default)]
pub(super) struct Cells {
    pub cells: Vec<(Group, Range<usize>)>,
    pub grains: Vec<Group>,
}

impl Catchments {
    /// Takes O(n log n).
    pub fn new(space: &Space, places: &Places) -> Self {
        let clients = places.clients.iter().copied().zip(space.demands.iter().copied()).collect();
        let mut sites: Vec<Site> =
            places.sites.iter().copied().zip(space.opening_costs.iter().copied()).collect();
        let mut catchments = Self { clients, groups: Vec::new(), pairs: 0 };
        catchments.divide(0..places.clients.len(), &mut sites, f64::INFINITY);
        catchments
    }

    fn divide(&mut self, members: Range<usize>, sites: &mut [Site], bulk_above: f64) {
        let clients = &mut self.clients[members.clone()];
        let bulk = Group::of(clients).bulk();
        let cheapest = sites.iter().map(|site| site.1).fold(f64::INFINITY, f64::min);
        if bulk <= CATCHMENT_BULK * cheapest {
            // Where all sites are dear, a cheap one next door or the whole extent sets the scale.
            let extent = if bulk_above.is_finite() { bulk_above } else { bulk };
            self.pairs += clients.len() * sites.len();
            self.groups.push((members, cheapest.min(extent / CATCHMENT_BULK)));
            return;
        }
        let (middle, axis) = (clients.len() / 2, halve(clients, |client| client.0, |_| ()));
        let wall = clients[middle].0[axis];
        let mut below = 0;
        for index in 0..sites.len() {
            let is_below = sites[index].0[axis] < wall;
            sites.swap(below, index);
            below += usize::from(is_below);
        }
        let (low, high) = sites.split_at_mut(below);
        self.divide(members.start..members.start + middle, low, bulk);
        self.divide(members.start + middle..members.end, high, bulk);
    }

    /// Splits each catchment into about `count` cells, if it is flat and has enough clients.
    pub fn cells(&mut self, count: f64) -> Cells {
        let mut found = Cells::default();
        for (members, opening_cost) in &self.groups {
            let most = CATCHMENT_BULK * opening_cost / count.powf(1.5);
            split(&mut self.clients[members.clone()], most, &mut |cell, clients| {
                let first = found.grains.len();
                split(clients, most / GRAINS_BULK, &mut |grain, _| found.grains.push(grain));
                found.cells.push((cell, first..found.grains.len()));
            });
        }
        found
    }
}

/// Halves `clients` until each group has a bulk of at most `most`.
fn split(clients: &mut [Client], most: f64, emit: &mut impl FnMut(Group, &mut [Client])) {
    let group = Group::of(clients);
    if group.bulk() <= most {
        return emit(group, clients);
    }
    halve(clients, |client| client.0, |_| ());
    let (low, high) = clients.split_at_mut(clients.len() / 2);
    split(low, most, emit);
    split(high, most, emit);
}
