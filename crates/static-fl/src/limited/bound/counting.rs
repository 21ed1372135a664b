//! Bounds from the total load and the total capacity, wherever the nodes are.

use super::knapsack::{Item, fractional};
use crate::exact::TOLERANCE;
use crate::limited::task::Task;

/// The capacity of each site, largest first, with the forced sites before all others.
fn capacities(task: &Task) -> Vec<f64> {
    let mut sites: Vec<_> =
        (0..task.sites()).map(|site| (task.forced[site], task.capacity(site))).collect();
    sites.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
    sites.into_iter().map(|site| site.1).collect()
}

/// The greatest sum of `profits` among clients whose `loads` fit in `room`, or more.
fn most(profits: &[f64], loads: &[f64], room: f64) -> f64 {
    let items = profits.iter().zip(loads).enumerate().filter(|(_, (profit, _))| **profit > 0.0);
    fractional(&mut items.map(|(at, (&profit, &load))| Item::new(at, profit, load)).collect(), room)
}

/// No answer within the allowance has fewer facilities.
pub(in crate::limited) fn fewest_facilities(task: &Task) -> usize {
    let demands = &task.space.demands;
    if !task.has_capacities() {
        return usize::from(!task.allows(demands.iter().sum()));
    }
    let total: f64 = task.loads.iter().sum();
    let dropped = most(&task.loads, demands, task.allowance * (1.0 + TOLERANCE));
    let mut missing = total * (1.0 - TOLERANCE) - dropped;
    let is_needed = |&&capacity: &&f64| {
        let is_needed = missing > 0.0;
        missing -= capacity;
        is_needed
    };
    capacities(task).iter().take_while(is_needed).count()
}

/// No answer leaves less demand unserved.
pub(in crate::limited) fn least_unserved(task: &Task) -> f64 {
    if !task.has_capacities() {
        return 0.0;
    }
    let (demands, room) = (&task.space.demands, capacities(task).iter().take(task.most).sum());
    let total: f64 = demands.iter().sum();
    let least = total - most(demands, &task.loads, room);
    if demands.iter().all(|demand| demand.fract() == 0.0) {
        (least - TOLERANCE * total).ceil().max(0.0)
    } else {
        (least - TOLERANCE * total).max(0.0)
    }
}
