//! Merges coincident points, and orders the rest by place.

use fl_core::NodeId;
use fl_core::space::{Points, halve};
use geom::Point;
use rustc_hash::FxHashMap;

/// So few points share a few cache lines in any order.
const LEAF: usize = 16;
/// Fewer points than this are not worth handing to another thread.
const SPOTS_PER_TASK: usize = 2048;

/// Unless nodes are to stay `apart`, leaves at each point one client with all its demand, and the
/// site that is `better` than the others. Orders both lists so that neighbours in space are mostly
/// neighbours in memory.
pub(super) fn merge_and_sort(
    (points, apart): (&Points, bool),
    sites: &mut Vec<NodeId>,
    clients: &mut Vec<(NodeId, f64)>,
    better: impl Fn(NodeId, NodeId) -> bool,
) {
    let (mut spots, spot_of) = spots(points, apart);
    for site in sites.drain(..) {
        let best = &mut spots[spot_of[site.index()] as usize].site;
        if best.is_none_or(|best| better(site, best)) {
            *best = Some(site);
        }
    }
    for (client, demand) in clients.drain(..) {
        spots[spot_of[client.index()] as usize].client.get_or_insert((client, 0.0)).1 += demand;
    }
    sort_in_space(&mut spots);
    sites.extend(spots.iter().filter_map(|spot| spot.site));
    clients.extend(spots.iter().filter_map(|spot| spot.client));
}

/// The distinct points, and which of them each node is at.
fn spots(points: &Points, apart: bool) -> (Vec<Spot>, Vec<u32>) {
    let (apart, points) = (apart || points.rule().separates_twins(), points.positions());
    let mut known = FxHashMap::with_capacity_and_hasher(points.len(), Default::default());
    let mut spots = Vec::with_capacity(points.len());
    let spot_of = points.iter().map(|&point| {
        let mut add = || {
            spots.push(Spot { point, site: None, client: None });
            spots.len() as u32 - 1
        };
        // Adding 0 turns −0 into 0.
        let key = [0, 1, 2].map(|axis| (point[axis] + 0.0).to_bits());
        if apart { add() } else { *known.entry(key).or_insert_with(add) }
    });
    let spot_of = spot_of.collect();
    (spots, spot_of)
}

struct Spot {
    point: Point<3>,
    site: Option<NodeId>,
    client: Option<(NodeId, f64)>,
}

/// Puts `spots` in the order of the leaves of a k-d tree.
fn sort_in_space(spots: &mut [Spot]) {
    if spots.len() <= LEAF {
        return;
    }
    halve(spots, |spot| spot.point, |_| ());
    let middle = spots.len() / 2;
    let (low, high) = spots.split_at_mut(middle);
    if middle > SPOTS_PER_TASK {
        rayon::join(|| sort_in_space(low), || sort_in_space(high));
    } else {
        sort_in_space(low);
        sort_in_space(high);
    }
}
