//! Kinetic sorting of linear motion, exactly and in plain floats.

use kds_core::{Along, FlightPlan, KdsError, Point, Simulator, SortedList, Vector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::queues::Queue;

/// A place at time 0 and a speed.
pub type Runner = (f64, f64);

pub fn random_runners(count: usize) -> Vec<Runner> {
    let mut random = Pcg64::seed_from_u64(1);
    (0..count).map(|_| (random.random_range(0.0..1.0), random.random_range(-1.0..1.0))).collect()
}

/// The number of swaps up to time `end`, by `kds-core`.
pub fn exact(runners: &[Runner], end: f64) -> Result<u64, KdsError> {
    let mut simulator = Simulator::new(0.0)?;
    let plan = |&(place, speed): &Runner| {
        FlightPlan::linear(0.0, Point::from([place]), Vector::from([speed])).expect("all is finite")
    };
    let objects: Vec<_> = runners.iter().map(|runner| simulator.insert(plan(runner))).collect();
    let mut list = SortedList::new(Along::Rising(0), |event| event);
    list.extend(&mut simulator, objects)?;
    simulator.advance_to(end, |simulator, event| list.handle(simulator, event).map(drop))?;
    Ok(simulator.counters().events)
}

/// The same by the textbook: an array, and rounded times in a queue.
pub fn plain<Q: Queue>(runners: &[Runner], end: f64) -> u64 {
    let mut order = runners.to_vec();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut queue = Q::new(order.len());
    let mut changed = 0..order.len() - 1;
    let mut swaps = 0;
    loop {
        for rank in changed {
            let (behind, ahead) = (order[rank], order[rank + 1]);
            queue.set(
                rank,
                (behind.1 > ahead.1).then(|| (ahead.0 - behind.0) / (behind.1 - ahead.1)),
            );
        }
        let Some(rank) = queue.first(end) else { return swaps };
        order.swap(rank, rank + 1);
        swaps += 1;
        changed = rank.saturating_sub(1)..(rank + 2).min(order.len() - 1);
    }
}
