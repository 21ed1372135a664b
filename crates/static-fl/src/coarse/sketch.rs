//! A small problem that stands for a large one, and the way back for its prices.

use fl_core::SiteRule;
use fl_core::space::{Distances, Points};
use geom::{Point, Vector};

use super::cells::Cells;
use super::certify::CellPrice;
use crate::space::{Places, ProblemView, Space};

/// The share of its clients' service cost below which a facility's opening cost hardly shows in
/// their prices. A facility that the search is free to place costs about half.
const NEXT_TO_NOTHING: f64 = 0.2;

/// The problem whose nodes are some sites, then one client for each cell.
pub(super) struct Sketch {
    opening_costs: Vec<f64>,
    rules: Vec<SiteRule>,
    demands: Vec<f64>,
    distances: Distances,
}

impl Sketch {
    pub fn new(space: &Space, places: &Places, sites: &[u32], cells: &Cells) -> Self {
        let sites = sites.iter().map(|&site| {
            let (site, node) = (site as usize, space.sites[site as usize]);
            (
                places.sites[site],
                (space.opening_costs[site], (space.problem.rules[node.index()], 0.0)),
            )
        });
        let cells = cells
            .cells
            .iter()
            .map(|(cell, _)| (cell.centre, (0.0, (SiteRule::Barred, cell.demand))));
        let (points, (opening_costs, (rules, demands))): (Vec<Point<3>>, _) =
            sites.chain(cells).collect();
        let distances = Distances::Points(Points::new(points.into(), places.rule.clone()));
        Self { opening_costs, rules, demands, distances }
    }

    pub fn space(&self) -> Space<'_> {
        let Self { opening_costs, rules, demands, distances } = self;
        Space::new(ProblemView { opening_costs, rules, demands, distances })
    }
}

/// Spreads the prices of a sketch's clients over their cells. Around a facility that costs next to
/// nothing, a price is just the distance to it, and must rise across the cell as that does.
pub(super) fn cell_prices(
    sketch: &Space,
    open: &[u32],
    prices: &[f64],
    cells: &Cells,
) -> Vec<CellPrice> {
    let Distances::Points(points) = sketch.problem.distances else { return Vec::new() };
    let first_cell = points.positions().len() - cells.cells.len();
    let assignment = sketch.problem.distances.assign(&sketch.nodes(open), &sketch.clients);
    let mut service = vec![0.0; first_cell];
    for (served, demand) in assignment.iter().flatten().zip(&sketch.demands) {
        service[served.facility.index()] += demand * served.distance;
    }
    let mut cell_prices = vec![CellPrice::default(); cells.cells.len()];
    for (client, (price, served)) in prices.iter().zip(assignment).enumerate() {
        let number = sketch.clients[client].index() - first_cell;
        let (cell, at_centre) = (&cells.cells[number].0, price / sketch.demands[client]);
        let gradient = served.and_then(|served| {
            let away =
                (cell.centre - points.positions()[served.facility.index()]).try_normalize(0.0)?;
            let facility = served.facility.index();
            let steepness = 1.0
                - sketch.problem.opening_costs[facility] / (NEXT_TO_NOTHING * service[facility]);
            (steepness > 0.0).then(|| away * steepness)
        });
        cell_prices[number] =
            CellPrice { at_centre, gradient: gradient.unwrap_or_else(Vector::zeros) };
    }
    cell_prices
}
