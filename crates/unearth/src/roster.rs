//! An assignment of a whole instance, and what can be done for it without listing all pairs.

use crate::crew::Recruiter;
use crate::instance::within;
use crate::knapsack::Item;
use crate::market::{Market, Party, SOLD};
use crate::pool::Pool;
use crate::problem::{NOBODY, Pairs};
use crate::rows::Rows;
use crate::{Instance, Load, RobotId, Solution, Treasure, TreasureId};

/// A new crew is chosen among so many of the nearest idle robots: the first number that gives a crew
/// with no strength to spare, or the last.
const CHOICES: [usize; 2] = [16, 128];

/// A treasure's shortlist has so many robots that stand near it, and as many that are sent near it.
const NEAR: usize = 16;

/// Every crew suffices, and is within the range.
#[derive(Clone)]
pub(crate) struct Roster<'a, const D: usize> {
    pub instance: &'a Instance<D>,
    /// The treasure of each robot, or `NOBODY`.
    pub owners: Vec<u32>,
}

impl<'a, const D: usize> Roster<'a, D> {
    /// From pairs in range, without the crews that fail and the robots that can be spared.
    pub fn of(instance: &'a Instance<D>, pairs: Pairs) -> Self {
        let mut owners = vec![NOBODY; instance.robots().len()];
        for (robot, treasure) in Solution::trimmed(instance, pairs).assignment {
            owners[robot.0] = treasure.0 as u32;
        }
        Self { instance, owners }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..).zip(self.owners.iter().copied()).filter(|&(_, owner)| owner != NOBODY)
    }

    pub fn into_solution(self) -> Solution {
        Solution::trimmed(self.instance, self.pairs().collect())
    }

    /// The robots of each treasure, ascending.
    pub fn crews(&self) -> Rows {
        let mut choices = Rows::default();
        for &owner in &self.owners {
            choices.entries.extend(Some(owner).filter(|&owner| owner != NOBODY));
            choices.end_row();
        }
        choices.transposed(self.instance.treasures().len())
    }

    pub fn value(&self) -> u64 {
        let (crews, treasures) = (self.crews(), self.instance.treasures().iter().enumerate());
        let dug = treasures.filter(|&(at, it)| !(it.wants_crew() && crews[at].is_empty()));
        dug.map(|(_, treasure)| treasure.value).sum()
    }

    pub fn distance(&self, robot: u32, treasure: u32) -> f64 {
        self.instance.distance(RobotId(robot as usize), TreasureId(treasure as usize))
    }

    pub fn travel(&self) -> f64 {
        self.pairs().map(|(robot, treasure)| self.distance(robot, treasure)).sum()
    }

    /// Leaves no treasure buried that the idle robots could unearth. The lightest for its value goes
    /// first, and takes near robots that waste little strength. Returns whether it added any.
    pub fn complete(&mut self) -> bool {
        let (treasures, crews) = (self.instance.treasures(), self.crews());
        let mut idle = Pool::of(self.instance, |robot| self.owners[robot] == NOBODY);
        let mut order: Vec<_> = (0..treasures.len()).collect();
        order.retain(|&at| treasures[at].wants_crew() && crews[at].is_empty());
        let item = |at: usize| Item { value: treasures[at].value, size: treasures[at].weight };
        order.sort_by(|&a, &b| item(a).by_yield(&item(b)));
        let (mut recruiter, mut added) = (Recruiter::default(), false);
        for at in order {
            if recruit(&treasures[at], &idle, &mut recruiter) {
                for &robot in &recruiter.crew {
                    self.owners[robot as usize] = at as u32;
                    idle.remove(robot);
                }
                added = true;
            }
        }
        added
    }

    /// For each treasure, its crew and a few other robots that could well join it, ascending.
    pub fn shortlist(&self) -> Rows {
        let (instance, crews) = (self.instance, self.crews());
        let arrived = |robot: usize| {
            let goal = instance.treasures().get(self.owners[robot] as usize);
            let Party { position, load, .. } = instance.party(robot);
            Party::asking(goal.map_or(position, |goal| goal.position), load)
        };
        let mut later = None;
        let mut rows = Rows::default();
        for (at, treasure) in instance.treasures().iter().enumerate() {
            let mut robots = crews[at].to_vec();
            if treasure.wants_crew() {
                let anyone = Party::asking(treasure.position, Load::default());
                let mut near = instance.fleet.cheapest(&anyone, NEAR, SOLD);
                if near.len() == NEAR {
                    let all = (0..self.owners.len()).map(arrived);
                    let later = later.get_or_insert_with(|| Market::new(all, instance.fleet.ruler));
                    near.extend(later.cheapest(&anyone, NEAR, SOLD));
                }
                robots.extend(near.into_iter().map(|(_, robot)| robot).filter(|&robot| {
                    let Party { position, range, .. } = instance.party(robot as usize);
                    within(&position, &treasure.position, range)
                }));
            }
            robots.sort_unstable();
            robots.dedup();
            rows.entries.extend(robots);
            rows.end_row();
        }
        rows
    }
}

/// Leaves a crew for `treasure` in `recruiter`, if there is one.
fn recruit<const D: usize>(
    treasure: &Treasure<D>,
    idle: &Pool<'_, D>,
    recruiter: &mut Recruiter,
) -> bool {
    let strength = |&robot: &u32| idle.load(robot).amount;
    for fewest in CHOICES {
        let robots = idle.nearest(treasure, fewest);
        // Costs are strengths, cut to 32 bits so that their sums fit.
        let coarse = robots.iter().map(strength).fold(1, u64::max).ilog2().saturating_sub(31);
        let offers = robots.iter().map(|it| (*it, (strength(it) >> coarse).max(1), idle.load(*it)));
        if recruiter.recruit(treasure.load(), offers, u64::MAX).cost.is_none() {
            return false;
        }
        let brought: u64 = recruiter.crew.iter().map(strength).sum();
        if brought == treasure.weight || robots.len() < fewest {
            break;
        }
    }
    true
}
