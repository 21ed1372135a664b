//! Moves each facility to the best site near the median of its clients.

use geom::{Metric, Point, Vector};
use rayon::prelude::*;

use crate::space::{Places, Space};
use crate::{SiteRule, Stop};

/// A sketch's facilities are near their goal, so later rounds gain next to nothing.
const ROUNDS: usize = 6;
/// How many sites around a median are tried.
const CANDIDATES: usize = 12;
/// Steps towards a median, which need only come near enough for the best site to be a candidate.
const MEDIAN_STEPS: usize = 4;

/// Assigns the clients and moves the facilities in turns. Each round takes O(n log n), and none
/// raises the cost. `open` stays in rising order.
pub(super) fn recentre(space: &Space, places: &Places, open: &mut Vec<u32>, stop: Stop) {
    for _ in (0..ROUNDS).take_while(|_| !stop()) {
        let index =
            places.rule.index(open.iter().map(|&site| places.sites[site as usize]).zip(0..));
        let nearest = |client| index.nearest(client).map_or(0, |(facility, _)| facility);
        let nearest: Vec<usize> = places.clients.par_iter().map(nearest).collect();
        let mut served = vec![Vec::new(); open.len()];
        for (client, facility) in nearest.into_iter().enumerate() {
            served[facility].push((places.clients[client], space.demands[client]));
        }
        let best = |(&site, clients): (&u32, Vec<_>)| best_site(space, places, site, &clients);
        let mut moved: Vec<_> = open.par_iter().zip(served).map(best).collect();
        moved.sort_unstable();
        moved.dedup();
        if moved == *open {
            return;
        }
        *open = moved;
    }
}

fn best_site(space: &Space, places: &Places, site: u32, clients: &[(Point<3>, f64)]) -> u32 {
    if space.problem.rules[space.sites[site as usize].index()] == SiteRule::Forced {
        return site;
    }
    let cost = |site: u32| {
        let at = &places.sites[site as usize];
        let service =
            clients.iter().map(|(client, demand)| demand * places.rule.distance(client, at));
        space.opening_costs[site as usize] + service.sum::<f64>()
    };
    let median =
        (0..MEDIAN_STEPS).fold(places.sites[site as usize], |at, _| towards_median(at, clients));
    let nearby = places.site_index().nearest_few(&median, CANDIDATES);
    let tried = nearby.into_iter().map(|(site, _)| (site, cost(site)));
    tried.fold((site, cost(site)), |best, new| if new.1 < best.1 { new } else { best }).0
}

/// One step of Weiszfeld's iteration.
fn towards_median(at: Point<3>, clients: &[(Point<3>, f64)]) -> Point<3> {
    let (mut pull, mut stiffness) = (Vector::zeros(), 0.0);
    for (client, demand) in clients {
        let distance = geom::distance(client, &at);
        if distance > 0.0 {
            pull += (client - at) * (demand / distance);
            stiffness += demand / distance;
        }
    }
    if stiffness.is_normal() { at + pull / stiffness } else { at }
}
