//! Search for points where a facility has so many clients that a table would be quadratic.
//!
//! Clients are merged into cells and sites are thinned, which leaves a fixed number of each per
//! facility. That *sketch* is searched. Its facilities are then refined, and its prices checked,
//! against the whole problem.

mod cells;
mod certify;
mod floor;
mod recentre;
mod sketch;

use geom::Aabb;

use self::cells::{Catchments, Cells};
use self::certify::{CellPrice, PricedCells};
use self::floor::Floor;
use self::sketch::{Sketch, cell_prices};
use crate::search::{Outcome, Search};
use crate::space::{Places, Space};
use crate::{Options, Stop, greedy};

/// With fewer sites than this in the average client's catchment, a sketch saves nothing.
const CROWDED: usize = 80;
/// The same for the roughest sketch, which is smaller.
const ROUGHLY_CROWDED: usize = CROWDED / 3;
/// No finer sketch follows one whose table has more links than this.
const MOST_LINKS: usize = 12_000_000;
/// A sketch seldom reaches a smaller gap than this.
const FINE_GAP: f64 = 0.004;
/// For such a gap, a table of this many pairs is quick enough to be preferred.
const AFFORDABLE_PAIRS: usize = 600_000;
/// The share of the target gap that the search of a sketch may use. Sketching takes the rest.
const SEARCH_SHARE: f64 = 0.4;
/// A smaller gap in that search is lost in the sketch's own error.
const LEAST_SEARCH_GAP: f64 = 0.002;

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
    let crowded = if rough { ROUGHLY_CROWDED } else { CROWDED };
    let affordable = if options.target_gap < FINE_GAP { AFFORDABLE_PAIRS } else { 0 };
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
        let sketch = Sketch::new(space, places, &sites, cells);
        let small = sketch.space();
        let options = Options {
            target_gap: (SEARCH_SHARE * self.options.target_gap).max(LEAST_SEARCH_GAP),
            ..*self.options
        };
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
            self.certify(cells, cell_prices(&small, &found, &prices, cells), &open);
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
        let sketch = Sketch::new(self.space, self.places, &everywhere, cells);
        let all = sketch.space();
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

    fn certify(&mut self, cells: &Cells, cell_prices: Vec<CellPrice>, open: &[u32]) {
        let Self { space, places, stop, .. } = *self;
        let extent = Aabb::around(places.sites.iter().chain(&places.clients).copied());
        let typical = self.best.cost / space.demands.iter().sum::<f64>();
        let floor = Floor::under(places.rule, geom::distance(&extent.min, &extent.max), typical);
        let priced = floor.slope.is_normal().then(|| PricedCells::new(cells, floor, cell_prices));
        if let Some((bound, cuts)) = priced.and_then(|it| it.certify(space, places, open, stop)) {
            self.best.bound = self.best.bound.max(bound);
            self.overpaid = (0..cuts.len() as u32).filter(|&at| cuts[at as usize] > 0.0).collect();
            self.overpaid.sort_by(|&a, &b| cuts[b as usize].total_cmp(&cuts[a as usize]));
        }
    }
}
