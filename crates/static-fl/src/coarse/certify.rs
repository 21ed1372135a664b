//! Turns prices for cells into a bound on the whole problem, by checking them at every site.
//!
//! Within a cell the price per unit of demand is an affine function of position, so the prices add
//! up to the cell's demand times the price at its centre. Distance from a site is convex, so it is
//! at least its tangent plane at that centre. Each member's offer is then at most an affine function
//! whose mean and range are known, and the offers add up to no more than if half the demand sat at
//! each end of that range.

use std::slice::from_ref;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use geom::{NeighbourIndex, Point, Vector};
use rayon::prelude::*;

use super::cells::Cells;
use super::floor::Floor;
use crate::Stop;
use crate::group::{Group, Offer};
use crate::prices::positive;
use crate::space::{Places, Space};

/// Checking a site is quick, so this many go by between two looks at the stop.
const SITES_PER_POLL: usize = 64;
/// Fewer are not worth handing to another thread.
const SITES_PER_TASK: usize = 256;

/// The price per unit of demand within one cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CellPrice {
    pub at_centre: f64,
    /// No longer than 1.
    pub gradient: Vector<3>,
}

impl Offer {
    #[inline]
    fn flat(site: &Point<3>, group: &Group, price: f64) -> Self {
        let mean = price - geom::distance(site, &group.centre);
        Self { demand: group.demand, mean, range: group.radius }
    }

    /// From a `group` in the cell whose centre is `centre`.
    fn tilted(site: &Point<3>, group: &Group, centre: &Point<3>, cell_price: &CellPrice) -> Self {
        let price = cell_price.at_centre + cell_price.gradient.dot(&(group.centre - centre));
        let away = (group.centre - site).try_normalize(0.0).unwrap_or(cell_price.gradient);
        let range = (away - cell_price.gradient).norm() * group.radius;
        Self { range, ..Self::flat(site, group, price) }
    }
}

/// The offers to one site.
#[derive(Default)]
struct Offers {
    cells: Vec<u32>,
    offers: Vec<Offer>,
}

impl Offers {
    /// By how much all prices must fall for the offers to add up to `opening_cost`.
    fn cut(&self, opening_cost: f64) -> f64 {
        let ends = self.offers.iter().flat_map(|&Offer { demand, mean, range }| {
            [(-mean - range, 0.5 * demand), (range - mean, 0.5 * demand)]
        });
        fl_core::radius(opening_cost, &mut ends.filter(|end| end.0 < 0.0).collect()).abs()
    }
}

/// Cells with prices, in units of Euclidean distance.
pub(super) struct PricedCells<'a> {
    cells: &'a Cells,
    floor: Floor,
    cell_prices: Vec<CellPrice>,
    /// Finds a cell from every site that it could make an offer to.
    index: NeighbourIndex<u32, 3>,
}

impl<'a> PricedCells<'a> {
    /// Takes one price for each cell, in the problem's own units.
    pub fn new(cells: &'a Cells, floor: Floor, mut cell_prices: Vec<CellPrice>) -> Self {
        let mut index = NeighbourIndex::new();
        let handles = index.insert_all(cells.cells.iter().map(|(cell, _)| cell.centre).zip(0..));
        for ((handle, (cell, _)), cell_price) in
            handles.into_iter().zip(&cells.cells).zip(&mut cell_prices)
        {
            cell_price.at_centre = (cell_price.at_centre + floor.dip) / floor.slope;
            index.set_reach(
                handle,
                cell_price.at_centre + cell.radius * (1.0 + cell_price.gradient.norm()),
            );
        }
        Self { cells, floor, cell_prices, index }
    }

    /// The most that a site is offered, in the problem's own units.
    fn offered(&self, site: &Point<3>, found: &mut Offers) -> f64 {
        self.find_cells(site, found);
        self.floor.slope * self.add_up(site, true, found)
    }

    fn find_cells(&self, site: &Point<3>, found: &mut Offers) {
        found.cells.clear();
        self.index.within_or_reached(site, 0.0, |cell, _| found.cells.push(cell));
    }

    /// Lists and adds the offers of the cells found, or with `finely` those of their grains.
    fn add_up(&self, site: &Point<3>, finely: bool, Offers { cells, offers }: &mut Offers) -> f64 {
        offers.clear();
        for &number in cells.iter() {
            let (cell, grains) = &self.cells.cells[number as usize];
            let cell_price = &self.cell_prices[number as usize];
            let groups = if finely { &self.cells.grains[grains.clone()] } else { from_ref(cell) };
            if cell_price.gradient.norm_squared() == 0.0 {
                offers.extend(
                    groups.iter().map(|group| Offer::flat(site, group, cell_price.at_centre)),
                );
            } else {
                offers.extend(
                    groups.iter().map(|group| Offer::tilted(site, group, &cell.centre, cell_price)),
                );
            }
        }
        offers.iter().map(Offer::value).sum()
    }

    /// By how much the prices of the cells found must fall for a site not to be overpaid.
    fn cut_for(&self, site: &Point<3>, opening_cost: f64, found: &mut Offers) -> Option<f64> {
        let opening_cost = opening_cost / self.floor.slope;
        self.find_cells(site, found);
        let overpaid = |finely| self.add_up(site, finely, found) > opening_cost;
        [false, true].into_iter().all(overpaid).then(|| found.cut(opening_cost))
    }

    /// A lower bound on the cost in `space`, and for each site the cut in prices that it called for.
    /// Returns `None` if told to stop.
    ///
    /// Prices are cut until no site is offered more than its opening cost, except for the sites
    /// `open`, in rising order, whose excess is taken off the bound instead.
    pub fn certify(
        mut self,
        space: &Space,
        places: &Places,
        open: &[u32],
        stop: Stop,
    ) -> Option<(f64, Vec<f64>)> {
        // Numbers that are not negative are in the same order as their bits.
        let cell_cuts: Vec<_> = self.cell_prices.iter().map(|_| AtomicU64::new(0)).collect();
        let check = |found: &mut Offers, site: usize| {
            let exempt = || open.binary_search(&(site as u32)).is_ok();
            let cut = self.cut_for(&places.sites[site], space.opening_costs[site], found);
            let cut = cut.filter(|_| !exempt()).inspect(|cut| {
                for &cell in &found.cells {
                    cell_cuts[cell as usize].fetch_max(cut.to_bits(), Relaxed);
                }
            });
            (!site.is_multiple_of(SITES_PER_POLL) || !stop()).then_some(cut.unwrap_or(0.0))
        };
        let sites = (0..places.sites.len()).into_par_iter().with_min_len(SITES_PER_TASK);
        let site_cuts = sites.map_init(Offers::default, check).collect::<Option<_>>()?;
        let mut bound = 0.0;
        for ((cell_price, cut), (cell, _)) in
            self.cell_prices.iter_mut().zip(cell_cuts).zip(&self.cells.cells)
        {
            cell_price.at_centre -= f64::from_bits(cut.into_inner());
            bound += cell.demand * (self.floor.slope * cell_price.at_centre - self.floor.dip);
        }
        let mut found = Offers::default();
        for &site in open {
            let offered = self.offered(&places.sites[site as usize], &mut found);
            bound -= positive(offered - space.opening_costs[site as usize]);
        }
        Some((bound, site_cuts))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::group::Client;

    #[test]
    fn no_site_is_offered_more_than_the_check_allows_for() {
        for seed in 0..200 {
            let random = &mut rand_pcg::Pcg64::seed_from_u64(seed);
            let crowd = lifelike::Crowd::<3>::draw(seed, 48);
            let points = crowd.points.iter().map(|&point| Point::from(point));
            let mut clients: Vec<Client> = points.zip(crowd.demands).collect();
            clients.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
            let (mut cells, mut cell_prices) = (Cells::default(), Vec::new());
            for (number, members) in clients.chunks(8).enumerate() {
                let cell = Group::of(members);
                cells.cells.push((cell, 2 * number..2 * number + 2));
                cells.grains.extend(members.chunks(4).map(Group::of));
                let tilt = Vector::from([(); 3].map(|()| random.random_range(-0.57..0.57)));
                let at_centre = cell.radius.max(crowd.length) * random.random_range(0.0..2.0);
                cell_prices.push(CellPrice { at_centre, gradient: tilt * (seed % 2) as f64 });
            }
            let priced =
                PricedCells::new(&cells, Floor { slope: 1.0, dip: 0.0 }, cell_prices.clone());
            let one_by_one = |site: &Point<3>, cut: f64| -> f64 {
                let offer = |(client, (at, demand)): (usize, &Client)| {
                    let (cell_price, (cell, _)) =
                        (cell_prices[client / 8], &cells.cells[client / 8]);
                    let price = cell_price.at_centre + cell_price.gradient.dot(&(at - cell.centre));
                    demand * positive(price - cut - geom::distance(at, site))
                };
                clients.iter().enumerate().map(offer).sum()
            };
            for (site, _) in &clients {
                let (truth, found) = (one_by_one(site, 0.0), &mut Offers::default());
                assert!(priced.offered(site, found) >= truth * (1.0 - 1e-6), "seed {seed}");
                let opening_cost = truth * random.random_range(0.1..1.0);
                let cut = priced.cut_for(site, opening_cost, found).unwrap_or(0.0);
                assert!(one_by_one(site, cut) <= opening_cost * (1.0 + 1e-6), "seed {seed}");
            }
        }
    }
}
