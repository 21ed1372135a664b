//! What an answer suggests about each client: how far to look, and what it might pay.

use crate::limited::answer::Answer;
use crate::limited::task::{Goal, NONE, Task, Way};

/// In the plane a facility is worth about this share of its clients' service cost.
pub(in crate::limited) const WORTH: f64 = 0.45;
/// A client lists the sites up to this many radii of its cell.
const HEADROOM: f64 = 1.5;
/// Under capacities it lists those up to this multiple of the way to its second facility, at least
/// and at most. Prices say little there, as they include what room costs.
const NEIGHBOURS: [f64; 2] = [1.35, 2.2];
/// A limit that is this near to the range becomes the range, which makes the list complete.
const NEARLY_ALL: f64 = 0.6;
/// No cell counts as smaller than this share of the mean cost of a unit of demand.
const LEAST_RADIUS: f64 = 1e-3;
/// With no more pairs of a client and a site than this, all are listed.
const FEW_PAIRS: usize = 20_000;

pub(in crate::limited) struct Scales {
    /// The site of each client's nearest facility, and how far that is.
    pub cells: Vec<(u32, f64)>,
    /// A first price for each client, which is positive.
    pub prices: Vec<f64>,
    /// The distance up to which each client lists sites.
    pub limits: Vec<f64>,
}

impl Scales {
    /// `wanted` has a limit for each client that earlier searches have asked for, or is empty.
    pub fn new(task: &Task, answer: &Answer, wanted: &[f64]) -> Self {
        let nearest = task.nearest(&answer.open, task.has_capacities());
        let cell =
            |two: &[Option<_>; 2]| two[0].map_or((NONE, 0.0), |way: Way| (way.to, way.distance));
        let cells: Vec<_> = nearest.iter().map(cell).collect();
        // For each facility its clients, their demand and their service cost.
        let mut sums = vec![[0.0; 3]; task.sites()];
        for (&(site, distance), &demand) in cells.iter().zip(&task.space.demands) {
            if let Some([clients, total, service]) = sums.get_mut(site as usize) {
                (*clients, *total) = (*clients + 1.0, *total + demand);
                *service += demand * distance.min(task.range);
            }
        }
        let count = answer.open.len();
        let typical = WORTH * sums.iter().map(|sum| sum[2]).sum::<f64>() / count.max(1) as f64;
        let worth = |site: usize| match task.space.opening_costs[site] {
            cost if count <= task.fewest && typical > 0.0 => cost.clamp(typical, 3.0 * typical),
            cost if count >= task.most => cost.max(typical),
            cost => cost,
        };
        let all_demand: f64 = task.space.demands.iter().sum();
        let usual = if answer.cost > 0.0 { answer.cost / all_demand } else { 1.0 };
        let is_small = task.sites().saturating_mul(task.clients()) <= FEW_PAIRS;
        let (mut prices, mut limits) = (Vec::new(), Vec::new());
        for (client, &(site, distance)) in cells.iter().enumerate() {
            let (demand, sum) = (task.space.demands[client], sums.get(site as usize));
            let radius = sum.map_or(usual, |sum| (worth(site as usize) + sum[2]) / sum[1]);
            let radius = radius.max(distance.min(task.range)).max(LEAST_RADIUS * usual);
            prices.push(match task.goal {
                Goal::Unserved => 0.5 * demand,
                Goal::Facilities => sum.map_or(1.0, |sum| 1.0 / sum[0]),
                Goal::Cost => (demand * radius).max(f64::MIN_POSITIVE),
            });
            let wanted = wanted.get(client).copied().unwrap_or(0.0);
            let limit = match nearest[client][1].map(|way| way.distance) {
                _ if is_small || site == NONE => f64::INFINITY,
                Some(second) if task.has_capacities() => {
                    let [least, most] = NEIGHBOURS.map(|factor| factor * second);
                    let limit = if task.goal == Goal::Cost { HEADROOM * radius } else { most };
                    limit.clamp(least, most).max(wanted.min(2.0 * most))
                }
                _ if task.goal != Goal::Cost => f64::INFINITY,
                _ => (HEADROOM * radius).max(wanted),
            };
            limits.push(if limit >= NEARLY_ALL * task.horizon() { task.horizon() } else { limit });
        }
        Self { cells, prices, limits }
    }
}
