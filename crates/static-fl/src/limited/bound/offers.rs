//! What the clients offer one site, and the bound that follows from all sites' slacks.

use super::knapsack::{self, Item};
use crate::limited::task::{Goal, Task, Way};
use crate::prices::positive;
use crate::table::Choice;

/// The share of a bound's terms that is given up for their rounding errors.
const ROUNDING: f64 = 1e-13;

/// What one client would pay.
#[derive(Clone, Copy, Debug)]
pub(in crate::limited) struct Price {
    /// For being served. It offers a site this, less the cost of the way there.
    pub service: f64,
    /// For each of the two facilities that it needs in range, if it needs a backup.
    pub backup: f64,
    pub weight: f64,
    /// The unit of the steps that its prices take.
    pub step: f64,
}

impl Price {
    #[inline]
    pub fn offer(&self, way: &Way) -> f64 {
        self.service - self.weight * way.distance
    }

    pub fn total(&self) -> f64 {
        self.service + 2.0 * self.backup
    }
}

/// `value` if `test` is positive, or else 0. Which it is, is too irregular to branch on.
#[inline]
pub(super) fn where_positive(test: f64, value: f64) -> f64 {
    f64::from_bits(std::hint::select_unpredictable(test > 0.0, value.to_bits(), 0))
}

/// A site as the prices see it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub ways: &'a [Way],
    /// Those by which it can serve.
    pub serving: &'a [Way],
    pub own_client: u32,
    pub room: f64,
    /// Offers below this need not be exact, as the site stays closed anyway.
    pub needed: f64,
}

/// The most that `site` can collect, and the sum of the steps of those who pay it. Under
/// capacities, `taken` becomes those clients, apart from its own.
pub(super) fn offers(
    task: &Task,
    site: Site,
    prices: &[Price],
    taken: &mut Vec<Item>,
) -> (f64, f64) {
    let (mut offers, mut mass) = (0.0, 0.0);
    let own = prices.get(site.own_client as usize);
    if task.has_capacities() {
        taken.clear();
        for way in site.serving {
            let client = way.to as usize;
            let (offer, load) = (prices[client].offer(way), task.loads[client]);
            if offer > 0.0 && load <= site.room && way.to != site.own_client {
                taken.push(Item::new(client, offer, load));
            }
        }
        own.inspect(|own| (offers, mass) = (own.service, own.step));
        offers += match task.loads_are_equal {
            true => knapsack::fractional(taken, site.room),
            false => knapsack::whole(taken, site.room, site.needed - offers),
        };
        mass += taken.iter().map(|item| prices[item.client as usize].step).sum::<f64>();
    } else {
        for way in site.serving {
            let price = &prices[way.to as usize];
            let offer = price.offer(way);
            offers += positive(offer);
            mass += where_positive(offer, price.step);
        }
    }
    if task.backup {
        // A facility needs no backup, so it counts twice for its own node.
        let payers = site.ways.iter().map(|way| &prices[way.to as usize]).chain(own);
        let backups: f64 = payers.map(|price| price.backup).sum();
        (offers, mass) = (offers + backups, mass + backups);
    }
    (offers, mass)
}

/// What the clients pay in all, less what they save where going unserved is cheaper. `dropped`
/// becomes those clients.
pub(super) fn payments(
    task: &Task,
    prices: &[Price],
    allowance: f64,
    dropped: &mut Vec<Item>,
) -> f64 {
    let is_goal = task.goal == Goal::Unserved;
    dropped.clear();
    let clients = prices.iter().zip(&task.space.demands).enumerate();
    for (client, (price, &demand)) in clients.take_while(|_| is_goal || allowance > 0.0) {
        let saving = price.total() - if is_goal { demand } else { 0.0 };
        if saving > 0.0 && (is_goal || demand <= allowance) {
            dropped.push(Item::new(client, saving, demand));
        }
    }
    let saved = knapsack::fractional(dropped, if is_goal { f64::INFINITY } else { allowance });
    prices.iter().map(Price::total).sum::<f64>() * (1.0 - ROUNDING) - saved
}

/// The least sum of slacks that the count allows, and the price of a facility that proves it.
/// The sum is infinite if the choices break the count.
pub(super) fn least_slack(
    (fewest, most): (usize, usize),
    sites: impl Iterator<Item = (f64, Choice)>,
) -> (f64, f64) {
    let (mut open, mut free) = (Vec::new(), Vec::new());
    for (slack, choice) in sites {
        match choice {
            Choice::Open => open.push(slack),
            Choice::Undecided => free.push(slack),
            Choice::Closed => {}
        }
    }
    if open.len() > most || open.len() + free.len() < fewest {
        return (f64::INFINITY, 0.0);
    }
    let paid = free.iter().filter(|&&slack| slack < 0.0).count();
    let count = paid.clamp(fewest.saturating_sub(open.len()), most - open.len());
    let mut price = 0.0;
    if count < free.len() {
        free.select_nth_unstable_by(count, f64::total_cmp);
    }
    if count != paid {
        let last_in = free[..count].iter().copied().reduce(f64::max);
        let ends = last_in.into_iter().chain(free.get(count).copied());
        let middle = -ends.clone().sum::<f64>() / ends.count() as f64;
        price = if count < paid { middle.max(0.0) } else { middle.min(0.0) };
    }
    let chosen = open.iter().chain(&free[..count]);
    (chosen.map(|slack| slack - ROUNDING * slack.abs()).sum(), price)
}
