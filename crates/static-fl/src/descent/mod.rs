//! The last word on every solution: opens and closes sites until neither gains at true costs.
//!
//! A table has caps, a sketch has cells, and a stop can come at any moment, so no search can promise
//! that. This needs no table, and typically takes a few passes of O(n log n).

mod bisection;
mod opening;
mod patches;

use fl_core::{NodeId, Service};
use rustc_hash::FxHashSet;

use self::opening::Opening;
use crate::exact::TOLERANCE;
use crate::space::Space;
use crate::{Assignment, SiteRule};

/// Improves the sites `open`, which may be none at all. The result has the forced sites, and is in
/// rising order.
pub(crate) fn descend(space: &Space, open: &[u32]) -> Vec<u32> {
    let forced = |node: &NodeId| space.problem.rules[node.index()] == SiteRule::Forced;
    let mut is_open: Vec<_> = space.sites.iter().map(forced).collect();
    open.iter().for_each(|&site| is_open[site as usize] = true);
    if !is_open.contains(&true) {
        let costs = &space.opening_costs;
        is_open[(0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0)] =
            true;
    }
    let mut opening = Opening::new(space);
    // Each move lowers the cost, so only a rule that breaks its contract can bring a set back.
    let mut seen = FxHashSet::default();
    loop {
        let nearest = close_gainful(space, opening.clients(), &mut is_open);
        let open = members(&is_open);
        let opened = opening.open_gainful(nearest);
        if opened.is_empty() || !seen.insert(open.clone()) {
            return open;
        }
        opened.into_iter().for_each(|site| is_open[site as usize] = true);
    }
}

fn members(is_open: &[bool]) -> Vec<u32> {
    (0..).zip(is_open).filter(|&(_, &open)| open).map(|(site, _)| site).collect()
}

/// Closes facilities until no closing gains. Returns each client's distance from its facility.
fn close_gainful(
    space: &Space,
    (clients, demands): (&[NodeId], &[f64]),
    is_open: &mut [bool],
) -> Vec<f64> {
    let distance = |served: Option<Assignment>| served.map_or(f64::INFINITY, |it| it.distance);
    let distances = space.problem.distances;
    let mut open = members(is_open);
    let mut served = distances.nearest_two(&space.nodes(&open), clients);
    loop {
        let mut losses = vec![0.0; space.problem.rules.len()];
        // Each facility with those that its clients fall back on.
        let mut fallbacks = FxHashSet::default();
        let paying = || served.iter().zip(demands).filter(|&(_, &demand)| demand > 0.0);
        for (&[first, second], &demand) in paying() {
            if let Some(Assignment { facility, distance: nearest }) = first {
                let service = Service { demand, nearest, second: distance(second) };
                losses[facility.index()] += service.close_loss();
                fallbacks.extend(second.map(|second| (facility, second.facility)));
            }
        }
        let gain = |site: u32| {
            let loss = losses[space.sites[site as usize].index()];
            space.opening_costs[site as usize] - loss * (1.0 + TOLERANCE)
        };
        let mut gainful: Vec<_> = open.iter().copied().filter(|&site| gain(site) > 0.0).collect();
        if gainful.is_empty() {
            return served.into_iter().map(|[first, _]| distance(first)).collect();
        }
        gainful.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));

        // Gains add up among facilities of which none falls back on another.
        let mut ties: Vec<_> = fallbacks.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        ties.sort_unstable();
        let mut closed = vec![false; losses.len()];
        for site in gainful {
            let node = space.sites[site as usize];
            let from = ties.partition_point(|tie| tie.0 < node);
            let mut tied = ties[from..].iter().take_while(|tie| tie.0 == node);
            if !tied.any(|tie| closed[tie.1.index()]) {
                (closed[node.index()], is_open[site as usize]) = (true, false);
            }
        }

        open = members(is_open);
        let is_stale = |&client: &usize| {
            served[client].iter().flatten().any(|served| closed[served.facility.index()])
        };
        let stale: Vec<_> = (0..clients.len()).filter(is_stale).collect();
        let nodes: Vec<_> = stale.iter().map(|&client| clients[client]).collect();
        let fresh = distances.nearest_two(&space.nodes(&open), &nodes);
        stale.into_iter().zip(fresh).for_each(|(client, fresh)| served[client] = fresh);
    }
}
