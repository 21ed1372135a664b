//! One robot for each post with the least travel, as a minimum-cost flow on few of the pairs.
//!
//! The flow's potentials are prices. A pair joins the flow only if it would pay at those, and the
//! flow is optimal among all pairs once none would.

use flow::{ArcId, MinCostFlow, Vertex};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;

use crate::Instance;
use crate::market::{Market, Party, Ruler, SOLD};
use crate::problem::{NOBODY, Pairs};
use crate::solve::Meter;

/// In a round a post takes on so many robots, and a robot as many posts: more in the first. Without
/// the limit for robots, all posts of a far cluster would ask for the same few.
const OFFERS: (usize, usize) = (10, 4);

/// The levels of the market that sort robots by what they bring.
const LEVELS_BY_LOAD: u32 = 5;

/// A gain below this many units of cost may be rounding. On a line, where most matchings tie,
/// chasing those would bring in all pairs.
const TOLERANCE: i128 = 1 << 8;

/// The work that is booked for a search of the market, and whenever the flow asks whether to stop.
const SEARCH_WORK: usize = 50;
const POLL_WORK: usize = 10_000;

const FITS: &str = "an instance is far smaller than a network may be";

/// A place for one robot.
pub(super) struct Post<const D: usize> {
    pub need: Party<D>,
    /// From 1. A post is left vacant only if filling it would vacate one of at least its rank.
    pub rank: u32,
    /// The robot that fills it now, or `NOBODY`.
    pub holder: u32,
}

/// Pairs of a robot and the number of a post. If the meter runs out they are valid, but may be fewer
/// or longer than they could be.
pub(super) fn transport<const D: usize>(
    instance: &Instance<D>,
    posts: &[Post<D>],
    meter: &mut Meter<'_>,
) -> Pairs {
    let mut plan = Plan::new(instance, posts);
    let held = posts.iter().zip(&plan.posts.lot_of).filter(|(post, _)| post.holder != NOBODY);
    let mut fresh: Pairs =
        held.map(|(post, &lot)| (plan.robots.lot_of[post.holder as usize], lot)).collect();
    let mut order: Vec<_> = (0..plan.posts.lots.len()).collect();
    order.shuffle(&mut Pcg64Mcg::seed_from_u64(0));
    let mut offers = OFFERS.0;
    while plan.flow.solve_until(|| !meter.spend(POLL_WORK)).is_ok() {
        plan.shop(&order, offers, &mut fresh, meter);
        if fresh.is_empty() || meter.is_spent() {
            break;
        }
        fresh.sort_unstable();
        fresh.dedup();
        fresh.drain(..).for_each(|(robots, posts)| plan.connect(robots, posts));
        offers = OFFERS.1;
    }
    plan.into_pairs()
}

/// Robots or posts that are alike in every way, as at a depot. They share a vertex.
struct Lot<const D: usize> {
    party: Party<D>,
    rank: u32,
    members: Vec<u32>,
}

struct Side<const D: usize> {
    lots: Vec<Lot<D>>,
    lot_of: Vec<u32>,
}

impl<const D: usize> Side<D> {
    /// Numbers the lots in the order of `members`, so that neighbours are close in memory.
    fn new(members: &Market<D>, rank: impl Fn(usize) -> u32) -> Self {
        let (mut lots, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut lot_of = vec![0; members.sellers().len()];
        for &(party, member) in members.sellers() {
            let rank = rank(member as usize);
            let key = (party.position.map(f64::to_bits), party.range.to_bits(), party.load, rank);
            let lot = *numbers.entry(key).or_insert_with(|| {
                lots.push(Lot { party, rank, members: Vec::new() });
                lots.len() - 1
            });
            lots[lot].members.push(member);
            lot_of[member as usize] = lot as u32;
        }
        Self { lots, lot_of }
    }

    fn sizes(&self) -> impl Iterator<Item = i64> {
        self.lots.iter().map(|lot| lot.members.len() as i64)
    }
}

/// The vertices are the lots of robots, those of posts, one that takes idle robots, and one that
/// stands in at vacant posts.
struct Plan<const D: usize> {
    robots: Side<D>,
    posts: Side<D>,
    market: Market<D>,
    flow: MinCostFlow,
    /// The arcs between a lot of robots and one of posts.
    routes: Vec<(ArcId, u32, u32)>,
}

impl<const D: usize> Plan<D> {
    fn new(instance: &Instance<D>, posts: &[Post<D>]) -> Self {
        // Each rank of a vacancy costs more than all travel together.
        let ranks = posts.iter().map(|post| post.rank).fold(1, u32::max);
        let trips = 2 * (posts.len() as i128 + 1);
        let bits = (MinCostFlow::MAX_COST / trips / i128::from(ranks)).ilog2().min(Ruler::FINEST);
        let ruler = Ruler::new(instance.longest_trip(), bits);

        let robots = Side::new(&instance.fleet, |_| 0);
        let places = Market::new(posts.iter().map(|post| post.need), ruler);
        let posts = Side::new(&places, |post| posts[post].rank);
        let spare = [-robots.sizes().sum::<i64>(), posts.sizes().sum()];
        let supplies: Vec<_> =
            robots.sizes().chain(posts.sizes().map(|size| -size)).chain(spare).collect();
        let [idle, stand_in] = [2, 1].map(|back| Vertex(supplies.len() as u32 - back));
        let mut flow = MinCostFlow::new(&supplies).expect(FITS);
        let mut add = |from, to, cost: i128| flow.add_arc(from, to, u64::MAX, cost).expect(FITS);
        (0..robots.lots.len() as u32).for_each(|lot| _ = add(Vertex(lot), idle, 0));
        for (lot, vertex) in posts.lots.iter().zip(robots.lots.len() as u32..) {
            add(stand_in, Vertex(vertex), (i128::from(lot.rank) * trips) << bits);
        }
        // While the two stars are apart, no pivot has to move either of them.
        flow.solve().expect("the costs of the vacancies fit an `i128`");
        flow.add_arc(stand_in, idle, u64::MAX, 0).expect(FITS);
        let market = Market::sorted(robots.lots.iter().map(|lot| lot.party), ruler, LEVELS_BY_LOAD);
        Self { robots, posts, market, flow, routes: Vec::new() }
    }

    fn post_vertex(&self, lot: usize) -> Vertex {
        Vertex((self.robots.lots.len() + lot) as u32)
    }

    /// Adds pairs of lots that would pay to `fresh`: at least one, if there is any.
    fn shop(&mut self, order: &[usize], offers: usize, fresh: &mut Pairs, meter: &mut Meter<'_>) {
        self.market.set_prices(|lot| self.flow.potential(Vertex(lot as u32)));
        let mut left: Vec<_> = self.robots.sizes().map(|size| offers * size as usize).collect();
        for &post in order.iter().take_while(|_| meter.spend(SEARCH_WORK)) {
            let Lot { party, members, .. } = &self.posts.lots[post];
            let limit = self.flow.potential(self.post_vertex(post)) - TOLERANCE;
            for (_, robot) in self.market.cheapest(party, offers + members.len() - 1, limit) {
                fresh.push((robot, post as u32));
                left[robot as usize] -= 1;
                if left[robot as usize] == 0 {
                    self.market.set_price(robot as usize, SOLD);
                }
            }
        }
    }

    fn connect(&mut self, robots: u32, posts: u32) {
        let (from, to) = (&self.robots.lots[robots as usize], &self.posts.lots[posts as usize]);
        let cost = self.market.ruler.cost(geom::distance(&from.party.position, &to.party.position));
        let arc =
            self.flow.add_arc(Vertex(robots), self.post_vertex(posts as usize), u64::MAX, cost);
        self.routes.push((arc.expect(FITS), robots, posts));
    }

    fn into_pairs(mut self) -> Pairs {
        let mut pairs = Pairs::new();
        for (arc, robots, posts) in self.routes {
            let robots = &mut self.robots.lots[robots as usize].members;
            let posts = &mut self.posts.lots[posts as usize].members;
            pairs.extend((0..self.flow.flow(arc)).filter_map(|_| robots.pop().zip(posts.pop())));
        }
        pairs
    }
}
