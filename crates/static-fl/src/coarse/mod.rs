//! Search for points where a facility has so many clients that a table would be quadratic.
//!
//! Clients are merged into cells and sites are thinned, which leaves a fixed number of each per
//! facility. That *sketch* is searched. Its facilities are then refined, and its prices checked,
//! against the whole problem.

mod cells;
mod certify;
mod floor;
mod recentre;

use geom::{Aabb, Point, Vector};

use self::cells::{Catchments, Cells};
use self::certify::{Market, Tariff};
use self::floor::Floor;
use crate::search::{Outcome, Search};
use crate::space::{Cloud, Distances, Places, Space};
use crate::{Options, Problem, SiteRule, Stop, greedy};

/// With fewer sites than this in the average client's catchment, a sketch saves nothing.
const CROWDED: usize = 80;
/// No finer sketch follows one whose table has more links than this.
const MOST_LINKS: usize = 12_000_000;

/// The gap that the roughest sketch is good for.
pub(crate) const ROUGH_GAP: f64 = 0.02;

/// How fine a sketch is.
struct Level {
    /// The cells in a catchment.
    cells: f64,
    /// The least distance between sites, in units of their radius.
    spacing: f64,
    /// The gap at which no finer sketch is tried.
    enough: f64,
}

/// The first is used only for a target gap of at least its own.
const LEVELS: [Level; 4] = [
    Level { cells: 16.0, spacing: 0.3, enough: ROUGH_GAP },
    Level { cells: 64.0, spacing: 0.15, enough: 0.007 },
    Level { cells: 180.0, spacing: 0.1, enough: 0.009 },
    Level { cells: 500.0, spacing: 0.07, enough: 0.0 },
];

/// Searches ever finer sketches. Returns `None` unless the problem has points, and so many for each
/// facility that its own table would cost more than the target gap is worth.
pub(crate) fn search(space: &Space, options: &Options, stop: Stop) -> Option<Outcome> {
    let places = space.places().filter(|_| space.sites.len() > CROWDED && !stop())?;
    let mut catchments = Catchments::new(space, places);
    let rough = options.target_gap >= ROUGH_GAP;
    let crowded = if rough { CROWDED / 3 } else { CROWDED };
    let affordable = if options.target_gap < 0.004 { 600_000 } else { 0 };
    if catchments.pairs <= affordable.max(crowded * space.clients.len()) {
        return None;
    }
    let best = Outcome::default();
    let mut sketcher = Sketcher { space, places, options, stop, best, overpaid: Vec::new() };
    for level in LEVELS[usize::from(!rough)..].iter().take_while(|_| !stop()) {
        let Some(links) = sketcher.run(&catchments.cells(level.cells), level.spacing) else {
            break;
        };
        let enough = level.enough.max(options.target_gap);
        if !options.bound || sketcher.best.within(enough) || links > MOST_LINKS {
            break;
        }
    }
    Some(sketcher.best)
}

struct Sketcher<'a> {
    space: &'a Space<'a>,
    places: &'a Places<'a>,
    options: &'a Options,
    stop: Stop<'a>,
    best: Outcome,
    /// The sites that the last sketch's prices overpaid, worst first.
    overpaid: Vec<u32>,
}

impl Sketcher<'_> {
    /// Searches one sketch, and returns the size of its table, or `None` if told to stop early.
    fn run(&mut self, cells: &Cells, spacing: f64) -> Option<usize> {
        let Self { space, places, stop, .. } = *self;
        let sites = self.thin(cells, spacing)?;
        let problem = sketch(space, places, &sites, cells);
        let small = Space::new(&problem);
        let options =
            Options { target_gap: (0.4 * self.options.target_gap).max(0.002), ..*self.options };
        let (found, prices, links) = match Search::new(&small, stop) {
            Ok(mut search) => {
                search.run(&options);
                (
                    search.best.open,
                    search.prices.polished(&search.table, stop),
                    search.table.links(),
                )
            }
            Err(open) => (open, Vec::new(), 0),
        };
        let open: Vec<_> = small.nodes(&found).iter().map(|node| sites[node.index()]).collect();
        let mut moved = open.clone();
        recentre::recentre(space, places, &mut moved, stop);
        self.best.merge(Outcome { cost: space.cost(&moved), open: moved, bound: 0.0 });
        if self.options.bound && !stop() {
            self.certify(cells, tariffs(&small, &found, &prices, cells), &open);
        }
        Some(links)
    }

    /// The sites of a sketch, in rising order: the most attractive ones that are `spacing` radii
    /// apart, and those that earlier sketches showed to matter. Returns `None` if told to stop.
    fn thin(&self, cells: &Cells, spacing: f64) -> Option<Vec<u32>> {
        if (self.stop)() {
            return None;
        }
        let everywhere: Vec<u32> = (0..self.space.sites.len() as u32).collect();
        let problem = sketch(self.space, self.places, &everywhere, cells);
        let all = Space::new(&problem);
        let radii = greedy::radii(&all, self.stop)?;
        let mut sites: Vec<_> =
            all.nodes(&greedy::spaced_sites(&all, &radii, spacing)).iter().map(|id| id.0).collect();
        let mut clearances = vec![0.0; everywhere.len()];
        all.sites
            .iter()
            .zip(radii)
            .for_each(|(id, radius)| clearances[id.index()] = spacing * radius);
        sites.extend(
            self.space.spread(self.overpaid.iter().map(|&at| (at, clearances[at as usize]))),
        );
        sites.extend(everywhere.iter().filter(|&&at| self.space.opening_costs[at as usize] == 0.0));
        sites.extend(&self.best.open);
        sites.sort_unstable();
        sites.dedup();
        Some(sites)
    }

    fn certify(&mut self, cells: &Cells, tariffs: Vec<Tariff>, open: &[u32]) {
        let Self { space, places, stop, .. } = *self;
        let extent = Aabb::around(places.sites.iter().chain(&places.clients).copied());
        let typical = self.best.cost / space.demands.iter().sum::<f64>();
        let floor = Floor::under(places.ruler, geom::distance(&extent.min, &extent.max), typical);
        let market = floor.slope.is_normal().then(|| Market::new(cells, floor, tariffs));
        if let Some((bound, cuts)) = market.and_then(|it| it.certify(space, places, open, stop)) {
            self.best.bound = self.best.bound.max(bound);
            self.overpaid = (0..cuts.len() as u32).filter(|&at| cuts[at as usize] > 0.0).collect();
            self.overpaid.sort_by(|&a, &b| cuts[b as usize].total_cmp(&cuts[a as usize]));
        }
    }
}

/// The problem whose nodes are `sites`, then one client for each cell.
fn sketch(space: &Space, places: &Places, sites: &[u32], cells: &Cells) -> Problem {
    let sites = sites.iter().map(|&site| {
        let (site, node) = (site as usize, space.sites[site as usize]);
        (places.sites[site], (space.opening_costs[site], (space.problem.rules[node.index()], 0.0)))
    });
    let cells =
        cells.cells.iter().map(|(cell, _)| (cell.centre, (0.0, (SiteRule::Barred, cell.demand))));
    let (points, (opening_costs, (rules, demands))): (Vec<Point<3>>, _) =
        sites.chain(cells).collect();
    let cloud = Cloud { points: points.into(), ruler: places.ruler.clone() };
    Problem { opening_costs, rules, demands, distances: Distances::Points(cloud) }
}

/// Spreads the prices of a sketch's clients over their cells. Around a facility that costs next to
/// nothing, a price is just the distance to it, and must rise across the cell as that does.
fn tariffs(sketch: &Space, open: &[u32], prices: &[f64], cells: &Cells) -> Vec<Tariff> {
    let Distances::Points(cloud) = &sketch.problem.distances else { return Vec::new() };
    let first_cell = cloud.points.len() - cells.cells.len();
    let assignment = cloud.assign(&sketch.nodes(open), &sketch.clients);
    let mut service = vec![0.0; first_cell];
    for (served, demand) in assignment.iter().flatten().zip(&sketch.demands) {
        service[served.facility.index()] += demand * served.distance;
    }
    let mut tariffs = vec![Tariff::default(); cells.cells.len()];
    for (client, (price, served)) in prices.iter().zip(assignment).enumerate() {
        let number = sketch.clients[client].index() - first_cell;
        let (cell, at_centre) = (&cells.cells[number].0, price / sketch.demands[client]);
        let gradient = served.and_then(|served| {
            let away = (cell.centre - cloud.points[served.facility.index()]).try_normalize(0.0)?;
            let facility = served.facility.index();
            let steepness =
                1.0 - sketch.problem.opening_costs[facility] / (0.2 * service[facility]);
            (steepness > 0.0).then(|| away * steepness)
        });
        tariffs[number] = Tariff { at_centre, gradient: gradient.unwrap_or_else(Vector::zeros) };
    }
    tariffs
}
