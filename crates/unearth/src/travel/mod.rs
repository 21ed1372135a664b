//! The second aim: the least travel for the same value.

mod exchange;
mod transport;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use self::exchange::exchange;
use self::transport::{Post, transport};
use crate::market::Party;
use crate::pool::Pool;
use crate::problem::NOBODY;
use crate::roster::Roster;
use crate::solve::Meter;
use crate::{Instance, Load, SearchOptions, Skills, Solution, Treasure, verify};

/// The work of exchanges for each robot in a crew: at least the first, and up to the second if that
/// keeps the total within `SMALL_JOB`.
const EXCHANGE_WORK: (f64, f64) = (500.0, 20_000.0);
const SMALL_JOB: f64 = 10e6;

/// Exchanges and flows take turns while a round cuts the travel to this share or less.
const ANOTHER_ROUND: f64 = 0.9;

/// Where strengths differ a flow proves nothing, so it gets only so much work for each robot.
const FLOW_WORK: f64 = 5000.0;

/// A solution that is worth at least as much as `solution`, and travels no more if it is worth the
/// same. [`search`](crate::search) and [`exact`](crate::exact) end with this, unless they are stopped.
///
/// If all robots are equally strong and no treasure needs a skill, no crews for the same treasures
/// travel less. Otherwise it exchanges robots and treasures for a counted amount of work. A solution
/// that is not within the ranges of `instance` is returned as it is.
pub fn shorten<const D: usize>(
    instance: &Instance<D>,
    solution: Solution,
    options: &SearchOptions,
    mut should_stop: impl FnMut() -> bool,
) -> Solution {
    if verify(instance, &solution.assignment, instance.range()).is_err() {
        return solution;
    }
    let pairs = solution.assignment.iter().map(|(robot, goal)| (robot.0 as u32, goal.0 as u32));
    let (mut roster, meter) =
        (Roster::of(instance, pairs.collect()), &mut Meter::new(&mut should_stop));
    shorten_roster(&mut roster, options, meter);
    let Solution { upper_bound, traffic, stopped, .. } = solution;
    Solution { upper_bound, traffic, stopped: stopped || meter.stopped, ..roster.into_solution() }
}

/// A flow moves robots far, but keeps the make-up of each crew. Exchanges change that, nearby.
pub(crate) fn shorten_roster<const D: usize>(
    roster: &mut Roster<'_, D>,
    options: &SearchOptions,
    meter: &mut Meter<'_>,
) {
    let (instance, busy) = (roster.instance, roster.pairs().count() as f64);
    if busy == 0.0 || !meter.spend(1) {
        return;
    }
    let strength = instance.robots()[0].strength;
    let is_uniform = instance.robots().iter().all(|robot| robot.strength == strength)
        && instance.treasures().iter().all(|treasure| treasure.skills == Skills::NONE);
    let flow_work = if is_uniform { f64::INFINITY } else { options.effort * FLOW_WORK * busy };
    let settle = |roster: &mut Roster<'_, D>, meter: &mut Meter<'_>| {
        meter.allow(flow_work as u64, |meter| reassign(roster, meter));
        // The robots that are idle now may suffice for a buried treasure.
        while roster.complete() {
            meter.allow(flow_work as u64, |meter| reassign(roster, meter));
        }
    };
    settle(roster, meter);
    let work = options.effort * (SMALL_JOB / busy).clamp(EXCHANGE_WORK.0, EXCHANGE_WORK.1) * busy;
    let random = &mut Pcg64Mcg::seed_from_u64(options.seed);
    let mut before = f64::INFINITY;
    while roster.travel() < ANOTHER_ROUND * before {
        before = roster.travel();
        if exchange(roster, work, random, meter) {
            settle(roster, meter);
        }
    }
}

/// Gives every place in a crew to a robot that is as good there, with the least travel.
fn reassign<const D: usize>(roster: &mut Roster<'_, D>, meter: &mut Meter<'_>) {
    if meter.is_spent() {
        return;
    }
    let (instance, crews) = (roster.instance, roster.crews());
    let (mut posts, mut owners) = (Vec::new(), Vec::new());
    for (at, treasure) in instance.treasures().iter().enumerate() {
        let loads = crews.of(at).map(|robot| instance.robots()[robot].load());
        let strength: u64 = loads.clone().map(|load| load.amount).sum();
        let mut surplus = strength.saturating_sub(treasure.weight);
        for (load, &holder) in loads.zip(&crews[at]) {
            let spared = std::mem::take(&mut surplus).min(load.amount);
            let skills = Skills(load.skills.0 & treasure.skills.0);
            let need =
                Party::asking(treasure.position, Load { amount: load.amount - spared, skills });
            posts.push(Post { need, rank: 1, holder });
            owners.push(at as u32);
        }
    }
    let pairs = transport(instance, &posts, meter);
    if pairs.len() == posts.len() {
        let pairs = pairs.into_iter().map(|(robot, post)| (robot, owners[post as usize]));
        let found = Roster::of(instance, pairs.collect());
        if found.travel() < roster.travel() {
            *roster = found;
        }
    }
}

/// If no treasure can use more than one robot: the most value with the least travel, unless the
/// meter is stopped.
pub(crate) fn match_singles<'a, const D: usize>(
    instance: &'a Instance<D>,
    meter: &mut Meter<'_>,
) -> Option<Roster<'a, D>> {
    // The weakest robot of each skill, and last the weakest with any strength.
    let mut weakest = [u64::MAX; 65];
    for robot in instance.robots() {
        for skill in robot.skills.each().chain((robot.strength > 0).then_some(Skills::NONE)) {
            let weakest = &mut weakest[skill.0.trailing_zeros() as usize];
            *weakest = robot.strength.min(*weakest);
        }
    }
    let takes_one = |it: &Treasure<D>| {
        it.skills.count() <= 1 && it.weight <= weakest[it.skills.0.trailing_zeros() as usize]
    };
    let wanting = (0u32..).zip(instance.treasures()).filter(|(_, treasure)| treasure.wants_crew());
    let (singles, others): (Vec<_>, Vec<_>) = wanting.partition(|(_, it)| takes_one(it));
    let pool = Pool::all(instance);
    if others.iter().any(|(_, treasure)| pool.can_unearth(treasure)) {
        return None;
    }
    // The sets of treasures that can be served form a matroid, so only the order of the values counts.
    let mut values: Vec<_> = singles.iter().map(|(_, treasure)| treasure.value).collect();
    values.sort_unstable();
    values.dedup();
    let post = |(_, treasure): &(u32, &Treasure<D>)| Post {
        need: Party::asking(treasure.position, treasure.load()),
        rank: values.partition_point(|&value| value <= treasure.value) as u32,
        holder: NOBODY,
    };
    let pairs = transport(instance, &singles.iter().map(post).collect::<Vec<_>>(), meter);
    let pairs = pairs.into_iter().map(|(robot, post)| (robot, singles[post as usize].0));
    Some(Roster::of(instance, pairs.collect()))
}
