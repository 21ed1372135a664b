//! How a treasure of [`local_greedy`](crate::local_greedy) weighs robots, and ranks its bid.

use mis_local::NodeId;

use crate::Agent;
use crate::crew::WORTH;

/// A treasure adds this share of its worth to the cost of its crew, times the root of the number of
/// robots that are nearer than its members. More would shorten travel further, but cost treasures.
const DISTANCE_MARKUP: f64 = 0.02;

/// It sees distances longer by up to this share, by a fixed hash. Otherwise all treasures of a crowd
/// would bid for one crew, and be served one at a time.
const BLUR: f64 = 0.125;

/// A bid tells so many costs apart within a treasure's worth. Finer steps make longer chains.
const COST_STEPS: u64 = 64;

/// What `treasure` adds to the price of each of `robots`, as a share of its worth.
pub(super) fn markups<const D: usize>(
    treasure: &Agent<D>,
    robots: &[(NodeId, &Agent<D>)],
) -> Vec<f32> {
    let blurred = |(id, robot): &(NodeId, &Agent<D>)| {
        let hash = scramble(scramble(treasure.id.0) ^ id.0);
        let blur = 1.0 + BLUR * f64::from(hash) / f64::from(u32::MAX);
        ((blur * geom::distance(&treasure.position, &robot.position)).to_bits(), hash)
    };
    let mut order: Vec<_> = robots.iter().map(blurred).zip(0..).collect();
    order.sort_unstable();
    let mut markups = vec![0.0; robots.len()];
    for (nearer, (_, robot)) in order.into_iter().enumerate() {
        let weight = treasure.load.amount.max(1);
        let part = robots[robot].1.load.amount.clamp(1, weight) as f64 / weight as f64;
        markups[robot] = (DISTANCE_MARKUP * part * (nearer as f64).sqrt()) as f32;
    }
    markups
}

/// The cost in coarse steps, and then a hash of the id. Chains of ever better bids, which would
/// have to be served one after the other, stay short that way.
pub(super) fn rank(cost: u64, id: NodeId) -> u32 {
    let level = (cost / (WORTH / COST_STEPS)).min(255) as u32;
    level << 12 | scramble(id.0) >> 20
}

/// A hash whose high bits depend on all of `number`.
fn scramble(number: u32) -> u32 {
    let mixed = number.wrapping_mul(0x9e37_79b9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b)
}
