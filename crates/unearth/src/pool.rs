//! The robots that a treasure can still get, nearest first.

use std::borrow::Cow;

use crate::market::{Market, Party, SOLD};
use crate::{Instance, Load, Treasure};

pub(crate) struct Pool<'a, const D: usize> {
    instance: &'a Instance<D>,
    fleet: Cow<'a, Market<D>>,
    /// Their sum, which saves asking them all for a hopeless treasure.
    strength: u64,
}

impl<'a, const D: usize> Pool<'a, D> {
    pub fn all(instance: &'a Instance<D>) -> Self {
        let strength = instance.robots().iter().map(|robot| robot.strength).sum();
        Self { instance, fleet: Cow::Borrowed(&instance.fleet), strength }
    }

    pub fn of(instance: &'a Instance<D>, is_member: impl Fn(usize) -> bool) -> Self {
        let mut fleet = instance.fleet.clone();
        fleet.set_prices(|robot| if is_member(robot) { 0 } else { SOLD });
        let members = instance.robots().iter().enumerate().filter(|&(at, _)| is_member(at));
        let strength = members.map(|(_, robot)| robot.strength).sum();
        Self { instance, fleet: Cow::Owned(fleet), strength }
    }

    pub fn remove(&mut self, member: u32) {
        self.fleet.to_mut().set_price(member as usize, SOLD);
        self.strength -= self.load(member).amount;
    }

    pub fn load(&self, robot: u32) -> Load {
        self.instance.robots()[robot as usize].load()
    }

    /// Whether they suffice for `treasure`, if no other gets any.
    pub fn can_unearth(&self, treasure: &Treasure<D>) -> bool {
        treasure.load().is_met_by(self.nearest(treasure, 8).into_iter().map(|it| self.load(it)))
    }

    /// Enough robots in range to unearth `treasure`, if all are, and among them at least `fewest`
    /// for their strength. Ascending.
    pub fn nearest(&self, treasure: &Treasure<D>, fewest: usize) -> Vec<u32> {
        if treasure.weight > self.strength {
            return Vec::new();
        }
        let nearest = |load, count| {
            let offers = self.fleet.cheapest(&Party::asking(treasure.position, load), count, SOLD);
            offers.into_iter().map(|(_, robot)| robot)
        };
        let (mut robots, mut count) = (Vec::new(), fewest);
        while !Load::from(treasure.weight).is_met_by(robots.iter().map(|&it| self.load(it))) {
            robots = nearest(Load::from(1), count).collect();
            if robots.len() < count {
                break;
            }
            count *= 2;
        }
        for skills in treasure.skills.each() {
            robots.extend(nearest(Load { amount: 0, skills }, treasure.skills.count() as usize));
        }
        robots.sort_unstable();
        robots.dedup();
        robots
    }
}
