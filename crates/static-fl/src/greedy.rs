//! The greedy rule of Mettu and Plaxton.

use std::collections::BTreeMap;

use fl_core::{NodeId, RadiusSearch};
use ordered_float::OrderedFloat;
use rayon::prelude::*;

use crate::space::{Lookup, Space};
use crate::{QUERIES_PER_POLL, SiteRule, Stop};

/// Sites are in one tier if their opening costs are within about this power of 2.
const TIER_BITS: f64 = 5.0;
/// Sites in a run share a thread, and each guesses its radius from the one before.
const RUN: usize = 256;
/// A guess is this much above that radius: one too low costs a second query.
const GUESS_MARGIN: f64 = 1.15;

/// The Mettu-Plaxton radius of each site, or infinity for a site that is ruled out.
///
/// A prohibitive opening cost makes a radius so large that finding it would take linear time. So
/// cheap sites go first, and a dearer site is ruled out once its radius is seen to hold one of them
/// with room to spare, as it could then never open. Returns `None` if told to stop.
pub(crate) fn radii(space: &Space, stop: Stop) -> Option<Vec<f64>> {
    let mut radii = vec![f64::INFINITY; space.sites.len()];
    let mut cheaper: Vec<(NodeId, f64)> = Vec::new();
    for tier in tiers(space) {
        let nodes: Vec<_> = tier.iter().map(|&site| space.sites[site]).collect();
        let mut sites: Vec<_> = tier.iter().map(|&site| (site, f64::INFINITY)).collect();
        if !cheaper.is_empty() {
            cheaper.sort_unstable_by_key(|&(node, _)| node);
            let rivals: Vec<_> = cheaper.iter().map(|&(node, _)| node).collect();
            let nearest = space.problem.distances.assign(&rivals, &nodes);
            for ((_, ceiling), rival) in sites.iter_mut().zip(nearest) {
                if let Some(rival) = rival {
                    let radius = cheaper[rivals.partition_point(|&node| node < rival.facility)].1;
                    *ceiling = 2.0 * (radius + rival.distance);
                }
            }
        }
        sites.par_chunks_mut(RUN).try_for_each(|run| replace_ceilings(space, run, stop))?;
        for ((site, radius), node) in sites.into_iter().zip(nodes) {
            radii[site] = radius;
            cheaper.extend(radius.is_finite().then_some((node, radius)));
        }
    }
    Some(radii)
}

/// The sites by rising tier. A matrix has only one, as it takes quadratic time anyway.
fn tiers(space: &Space) -> impl Iterator<Item = Vec<usize>> {
    let costs = &space.opening_costs;
    let least = costs.iter().copied().filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min);
    let tiered = !matches!(space.lookup, Lookup::Matrix(_));
    let mut tiers = BTreeMap::<_, Vec<_>>::new();
    for (site, cost) in costs.iter().enumerate() {
        let tier = if tiered { ((cost / least).log2() / TIER_BITS) as i32 } else { 0 };
        tiers.entry(tier).or_default().push(site);
    }
    tiers.into_values()
}

/// Turns each `(site, ceiling)` of a run of neighbours into `(site, radius)`.
fn replace_ceilings(space: &Space, run: &mut [(usize, f64)], stop: Stop) -> Option<()> {
    let mut search = RadiusSearch::default();
    let mut last = f64::INFINITY;
    for (offset, (site, value)) in run.iter_mut().enumerate() {
        if offset.is_multiple_of(QUERIES_PER_POLL) && stop() {
            return None;
        }
        // Fewer clients give a larger radius, so an answer beyond a limit is a safe next limit.
        let mut within = |limit: f64| radius_within(space, *site, limit, &mut search);
        let guess = value.min(GUESS_MARGIN * last);
        last = within(guess);
        if last > guess && guess < *value {
            last = within(value.min(last.next_up()));
        }
        last = if last > *value { f64::INFINITY } else { last };
        *value = last;
    }
    Some(())
}

/// The radius of `site` if only the clients closer than `limit` count.
fn radius_within(space: &Space, site: usize, limit: f64, search: &mut RadiusSearch) -> f64 {
    search.start(space.opening_costs[site]);
    space.clients_near(site, limit, |client, distance| {
        let bound = search.offer(distance, space.demands[client as usize]);
        if bound < limit { bound } else { limit }
    });
    search.finish()
}

/// Takes the forced sites, then by rising radius each site that has none of those taken within
/// `spacing` times its radius. Ties go to the lower node.
pub(crate) fn spaced_sites(space: &Space, radii: &[f64], spacing: f64) -> Vec<u32> {
    let rank = |(site, node): (u32, &NodeId)| {
        let forced = space.problem.rules[node.index()] == SiteRule::Forced;
        (OrderedFloat(if forced { -1.0 } else { radii[site as usize] }), *node, site)
    };
    let mut order: Vec<_> = (0..).zip(&space.sites).map(rank).collect();
    order.retain(|(radius, ..)| radius.is_finite());
    if order.is_empty() {
        // Every radius overflowed: service is as nothing beside any opening cost.
        let cost = |&site: &u32| OrderedFloat(space.opening_costs[site as usize]);
        return (0..space.sites.len() as u32).min_by_key(cost).into_iter().collect();
    }
    order.par_sort_unstable();
    space.spread(order.into_iter().map(|(radius, _, site)| (site, spacing * radius.0)))
}

/// The sites that the rule opens. Outside a metric it can leave clients that reach none of them,
/// and those get their nearest site.
pub(crate) fn mettu_plaxton(space: &Space, radii: &[f64]) -> Vec<u32> {
    let mut open = spaced_sites(space, radii, 2.0);
    if space.places().is_some() {
        return open;
    }
    let everyone: Vec<u32> = (0..space.clients.len() as u32).collect();
    for (client, cost) in space.service_costs(&open, &everyone).into_iter().enumerate() {
        if cost.is_infinite() {
            let mut nearest = None;
            space.sites_near(client, f64::INFINITY, |site, distance| {
                nearest = Some(site);
                distance
            });
            open.extend(nearest);
        }
    }
    open.sort_unstable();
    open.dedup();
    open
}
