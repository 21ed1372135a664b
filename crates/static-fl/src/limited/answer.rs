//! A solution at true distances, which is all that one step of the search hands to the next.

use std::cmp::Ordering;

use super::task::{Goal, Task, Way};
use crate::exact::TOLERANCE;

/// It keeps every limit of the task that it was made for.
#[derive(Clone, Debug)]
pub(super) struct Answer {
    /// In rising order.
    pub open: Vec<u32>,
    pub served: Vec<Option<Way>>,
    pub unserved: f64,
    /// Without the opening costs of forced sites.
    pub cost: f64,
    pub farthest: f64,
}

impl Answer {
    /// Serves whom the sites `open` can. Under capacities, clients keep their ways in `packed`,
    /// which must fit, and the others take what room is left. Without that, the nearest come first.
    /// If the count asks for more facilities, the cheapest sites open too.
    pub fn new(task: &Task, mut open: Vec<u32>, packed: Option<&[Option<Way>]>) -> Self {
        open.sort_unstable();
        if let Some(missing @ 1..) = task.fewest.checked_sub(open.len()) {
            let cost = |&site: &u32| task.space.opening_costs[site as usize].to_bits();
            let mut closed: Vec<_> = (0..task.sites() as u32).collect();
            closed.retain(|site| open.binary_search(site).is_err());
            closed.sort_by_key(cost);
            open.extend(&closed[..missing]);
            open.sort_unstable();
        }
        let horizon = task.horizon();
        let reached = |(&[first, second], &own): (&[Option<Way>; 2], &u32)| {
            let is_backed =
                |way: &Way| way.to == own || second.is_some_and(|it| it.distance <= horizon);
            first.filter(|way| way.distance <= task.range && (!task.backup || is_backed(way)))
        };
        let nearest = task.nearest(&open, task.backup);
        let mut served: Vec<_> = nearest.iter().zip(&task.own_site).map(reached).collect();
        if task.has_capacities() {
            served = pack(task, &open, &served, packed);
        }
        let mut cost = open.iter().map(|&site| task.space.opening_costs[site as usize]).sum();
        let (mut unserved, mut farthest) = (0.0, 0.0_f64);
        for (way, demand) in served.iter().zip(&task.space.demands) {
            match *way {
                Some(way) => {
                    cost += demand * way.distance;
                    farthest = farthest.max(way.distance);
                }
                None => unserved += demand,
            }
        }
        Self { open, served, unserved, cost, farthest }
    }

    /// The same facilities and ways, as far as `task` allows them.
    pub fn under(&self, task: &Task) -> Self {
        Self::new(task, self.open.clone(), Some(&self.served))
    }

    pub fn value(&self, goal: Goal) -> f64 {
        match goal {
            Goal::Unserved => self.unserved,
            Goal::Facilities => self.open.len() as f64,
            Goal::Cost => self.cost,
        }
    }

    /// Becomes `other` if that serves more, or as much with a lower value or else cost. Returns the
    /// one of the two that it is not.
    pub fn keep_better(&mut self, other: Self, goal: Goal) -> Self {
        let key = |answer: &Self| [answer.unserved, answer.value(goal), answer.cost];
        let mut orders = key(&other).into_iter().zip(key(self)).map(|(new, old)| compare(new, old));
        let is_better = orders.find(|order| order.is_ne()) == Some(Ordering::Less);
        if is_better { std::mem::replace(self, other) } else { other }
    }
}

/// Sums that differ only by rounding are equal.
pub(super) fn compare(a: f64, b: f64) -> Ordering {
    if (a - b).abs() <= TOLERANCE * a.min(b) { Ordering::Equal } else { a.total_cmp(&b) }
}

/// Ways within the capacities, for clients that have a `nearest` one.
fn pack(
    task: &Task,
    open: &[u32],
    nearest: &[Option<Way>],
    packed: Option<&[Option<Way>]>,
) -> Vec<Option<Way>> {
    let (mut rooms, mut served) = (task.rooms.clone(), vec![None; nearest.len()]);
    let mut waiting = Vec::new();
    for (client, &first) in nearest.iter().enumerate() {
        let Some(first) = first else { continue };
        let kept = packed.and_then(|packed| packed[client]);
        if first.to == task.own_site[client] {
            served[client] = Some(first);
        } else if let Some(way) = kept.filter(|way| way.distance <= task.range) {
            rooms[way.to as usize] -= task.loads[client];
            served[client] = Some(way);
        } else {
            waiting.push((client, first));
        }
    }
    waiting.sort_by(|a, b| { a.1.distance }.total_cmp(&{ b.1.distance }));
    let mut admit = |client: usize, way: Way, rooms: &mut [f64]| {
        let fits = task.loads[client] <= rooms[way.to as usize];
        if fits {
            rooms[way.to as usize] -= task.loads[client];
            served[client] = Some(way);
        }
        fits
    };
    waiting.retain(|&(client, way)| !admit(client, way, &mut rooms));

    // The lightest is last, and tells when a facility need look no further.
    waiting.sort_by(|a, b| task.loads[b.0].total_cmp(&task.loads[a.0]));
    let mut is_waiting = vec![false; nearest.len()];
    waiting.iter().for_each(|&(client, _)| is_waiting[client] = true);
    // In the order of their places, each would have to look past all that the last had served.
    let mut scrambled = open.to_vec();
    scrambled.sort_unstable_by_key(|site| site.wrapping_mul(0x9E37_79B9));
    for site in scrambled {
        let limit = |waiting: &[(usize, Way)], rooms: &[f64]| match waiting.last() {
            Some(&(lightest, _)) if task.loads[lightest] <= rooms[site as usize] => {
                task.range.next_up()
            }
            _ => 0.0,
        };
        task.space.clients_near(site as usize, limit(&waiting, &rooms), |client, distance| {
            let client = client as usize;
            if is_waiting[client] && admit(client, Way { to: site, distance }, &mut rooms) {
                is_waiting[client] = false;
                while waiting.pop_if(|last| !is_waiting[last.0]).is_some() {}
            }
            limit(&waiting, &rooms)
        });
    }
    served
}
