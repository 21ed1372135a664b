//! A few treasures that buy their crews together, so that no two of them buy the same robot.
//!
//! That lowers the bound of [`pricing`](super::pricing) by what the group must give up: the profit
//! that its treasures forgo, and the prices of robots that stay idle though no outsider reaches them.

use rustc_hash::FxHashMap;

use super::Meter;
use crate::crew::Price;
use crate::problem::Problem;

/// The search through a group goes on from at least so many states after each treasure.
const BEAM: usize = 400;

/// A set of the robots of a group.
pub(super) type Robots = u128;

pub(super) struct Group {
    /// The robot of each bit.
    robots: Vec<u32>,
    /// Those that no treasure outside reaches.
    own: Robots,
    buyers: Vec<Buyer>,
}

struct Buyer {
    worth: i64,
    /// Every crew that it might need, and the empty one. Those that differ only in robots that do
    /// not matter to the others are side by side.
    crews: Vec<Robots>,
    /// The robots that others reach too, or that are the group's own.
    matter: Robots,
    /// The robots that later buyers reach, and the group's own that it is the last to reach.
    later: Robots,
    closing: Robots,
    /// Its crew in the last purchase.
    bought: Robots,
}

/// A crew, and what it earns.
type Offer = (i64, Robots);

/// The least loss with which the first few buyers take some of the robots that later ones reach.
#[derive(Clone, Copy, Default)]
struct State {
    taken: Robots,
    loss: i64,
    /// The state before, and the offer that leads here.
    from: u32,
    offer: u32,
}

fn members(set: Robots) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

fn cost(set: Robots, prices: &[i64]) -> i64 {
    members(set).map(|robot| prices[robot]).sum()
}

/// The robots that reach any of `treasures`, ascending.
pub(super) fn robots_of(problem: &Problem, treasures: &[usize]) -> Vec<u32> {
    let mut robots: Vec<_> =
        treasures.iter().flat_map(|&at| &problem.robots_of[at]).copied().collect();
    robots.sort_unstable();
    robots.dedup();
    robots
}

impl Group {
    /// `crews` has those of each of `treasures`, as sets of places in its row of `robots_of`.
    pub fn new(problem: &Problem, treasures: &[usize], crews: &[Vec<u32>]) -> Self {
        let robots = robots_of(problem, treasures);
        let bit = |robot: &u32| 1 << robots.partition_point(|other| other < robot);
        let is_own = |&&robot: &&u32| {
            problem.treasures_of.of(robot as usize).all(|at| treasures.contains(&at))
        };
        let own: Robots = robots.iter().filter(is_own).map(bit).sum();
        let reached = |&at: &usize| (at, problem.robots_of[at].iter().map(bit).sum());
        let mut waiting: Vec<(usize, Robots)> = treasures.iter().map(reached).collect();
        let (mut buyers, mut earlier) = (Vec::new(), 0);
        while !waiting.is_empty() {
            let later = |next: usize| {
                let others = waiting.iter().enumerate().filter(|&(at, _)| at != next);
                others.fold(0, |set, (_, (_, reached))| set | reached)
            };
            // Few robots between the earlier buyers and the later ones make for few states.
            let between = |&next: &usize| ((earlier | waiting[next].1) & later(next)).count_ones();
            let next = (0..waiting.len()).min_by_key(between).unwrap_or(0);
            let later: Robots = later(next);
            let (treasure, reached) = waiting.remove(next);
            let bits: Vec<Robots> = problem.robots_of[treasure].iter().map(bit).collect();
            let crew = |&places: &u32| members(places.into()).map(|place| bits[place]).sum();
            let mut crews: Vec<Robots> = crews[treasure].iter().map(crew).chain([0]).collect();
            let matter = earlier | later | own;
            crews.sort_unstable_by_key(|crew| crew & matter);
            let (worth, closing) = (problem.worth(treasure) as i64, reached & own & !later);
            buyers.push(Buyer { worth, crews, matter, later, closing, bought: 0 });
            earlier |= reached;
        }
        Self { robots, own, buyers }
    }

    /// At least the profit that the group can make, less the prices of its own idle robots. Adds
    /// the robots that it buys to `demand`. Its own count as bought, so that their prices stay.
    pub fn buy(&mut self, prices: &[Price], demand: &mut [u32], meter: &mut Meter<'_>) -> i64 {
        let prices: Vec<_> =
            self.robots.iter().map(|&at| prices[at as usize].cost() as i64).collect();
        let offers: Vec<_> = self.buyers.iter().map(|it| it.offers(self.own, &prices)).collect();
        let apart: i64 = offers.iter().map(|offers| offers[0].0).sum();
        let last_profit: i64 = self.buyers.iter().map(|it| it.profit(it.bought, &prices)).sum();
        let last_loss = apart - last_profit + cost(self.own & !self.bought(), &prices);

        // No purchase that loses less than `least_loss` is left out.
        let (mut layers, mut least_loss) = (vec![vec![State::default()]], last_loss);
        for (at, buyer) in self.buyers.iter().enumerate() {
            let (next, ceiling) = buyer.extend(&layers[at], &offers[at], &prices, last_loss, meter);
            least_loss = least_loss.min(ceiling);
            layers.push(next);
        }
        if let Some(mut state) = layers[self.buyers.len()].first() {
            least_loss = least_loss.min(state.loss);
            for (at, buyer) in self.buyers.iter_mut().enumerate().rev() {
                buyer.bought = offers[at][state.offer as usize].1;
                state = &layers[at][state.from as usize];
            }
        }
        members(self.own | self.bought())
            .for_each(|robot| demand[self.robots[robot] as usize] += 1);
        apart - least_loss
    }

    fn bought(&self) -> Robots {
        self.buyers.iter().map(|buyer| buyer.bought).sum()
    }
}

impl Buyer {
    fn profit(&self, crew: Robots, prices: &[i64]) -> i64 {
        if crew == 0 { 0 } else { self.worth - cost(crew, prices) }
    }

    /// The crews that may be of use, the best first. One that loses is so only if it has `own` robots.
    fn offers(&self, own: Robots, prices: &[i64]) -> Vec<Offer> {
        let offer = |&crew: &Robots| (self.profit(crew, prices), crew);
        let alike = self.crews.chunk_by(|a, b| (a ^ b) & self.matter == 0);
        let best = alike.filter_map(|crews| crews.iter().map(offer).max());
        let mut offers: Vec<_> = best.filter(|offer| offer.0 >= 0 || offer.1 & own != 0).collect();
        offers.sort_unstable_by_key(|offer| -offer.0);
        offers
    }

    /// The states after this buyer that lose less than a ceiling, the best first, and that ceiling.
    /// It is lower than the one given if there would be too many.
    fn extend(
        &self,
        states: &[State],
        offers: &[Offer],
        prices: &[i64],
        mut ceiling: i64,
        meter: &mut Meter<'_>,
    ) -> (Vec<State>, i64) {
        let (mut next, mut places) = (Vec::<State>::new(), FxHashMap::default());
        let mut work = self.crews.len();
        for (state, from) in states.iter().zip(0..) {
            for (&(profit, crew), offer) in offers.iter().zip(0..) {
                let (loss, taken) = (state.loss + offers[0].0 - profit, crew | state.taken);
                if loss >= ceiling {
                    break;
                }
                work += 1;
                if crew & state.taken != 0 {
                    continue;
                }
                let loss = loss + cost(self.closing & !taken, prices);
                if loss < ceiling {
                    let state = State { taken: taken & self.later, loss, from, offer };
                    let place = *places.entry(state.taken).or_insert(next.len());
                    match next.get_mut(place) {
                        Some(known) if loss < known.loss => *known = state,
                        Some(_) => {}
                        None => next.push(state),
                    }
                }
            }
            if next.len() > 2 * BEAM {
                let dropped = next.select_nth_unstable_by_key(BEAM, |state| state.loss).1;
                ceiling = ceiling.min(dropped.loss);
                next.truncate(BEAM);
                places = next.iter().map(|state| state.taken).zip(0..).collect();
            }
        }
        meter.spend(work);
        next.sort_unstable_by_key(|state| state.loss);
        (next, ceiling)
    }
}
