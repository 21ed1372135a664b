//! Prices of robots, and the cheapest crew for one treasure.

use crate::load::Posts;
use crate::{Load, Skills};

/// What the most valuable treasure is worth. Costs are whole numbers on this scale, so that bounds are exact.
pub(crate) const WORTH: u64 = 1 << 30;

/// What greedy choices add to each price, as one part in so many of the treasure's worth, so that
/// robots that cost nothing are not wasted.
pub(crate) const SURCHARGE: u64 = 1 << 10;

/// A price's floor, as a share of its first value. Steps are relative, so 0 would be final without.
const FLOOR: f32 = 0.3;

/// The weight of the latest excess of demand in the trend.
const TREND_WEIGHT: f32 = 0.5;

/// More demand counts as this, so that a crowd does not throw a price far past its level.
const MOST_DEMAND: u32 = 4;

/// The highest price, in treasures' worths. Sums over all robots then fit an `i64`.
pub(crate) const HIGHEST_PRICE: u64 = 64;

/// The steps of the search for one crew, and those added for each offer, which keep it linear.
const STEPS: usize = 200;
const STEPS_PER_OFFER: usize = 4;

/// A robot's price as a share of [`WORTH`], following demand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Price {
    share: f32,
    /// What the price can rise by when it is 0.
    floor: f32,
    /// The recent excess of demand. Steps along it zigzag less than steps along the last excess.
    trend: f32,
}

impl Price {
    pub fn new(share: f32) -> Self {
        Self { share, floor: share * FLOOR, trend: 0.0 }
    }

    #[inline]
    pub fn cost(self) -> u64 {
        (self.share * WORTH as f32) as u64
    }

    /// Moves the price up if more than one treasure wants the robot, and down if none does.
    #[inline]
    pub fn follow(&mut self, demand: u32, step: f32) {
        self.trend += TREND_WEIGHT * (demand.min(MOST_DEMAND) as f32 - 1.0 - self.trend);
        self.share = (self.share + step * self.trend * (self.share + self.floor))
            .clamp(0.0, HIGHEST_PRICE as f32);
    }
}

#[derive(Clone, Copy, Debug)]
struct Offer {
    tag: u32,
    cost: u64,
    load: Load,
    /// The cost of a unit of strength.
    rate: f64,
}

/// Finds cheap crews. It keeps its buffers between calls.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recruiter {
    offers: Vec<Offer>,
    /// The strength and cost of the offers before each.
    sums: Vec<(u64, u64)>,
    chosen: Vec<usize>,
    best: Vec<usize>,
    /// The tags of the crew that the last call found.
    pub crew: Vec<u32>,
}

/// What [`Recruiter::recruit`] learnt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quote {
    /// The cost of the crew found, if there is one below the ceiling.
    pub cost: Option<u64>,
    /// No crew costs less. At most the ceiling.
    pub at_least: u64,
}

impl Recruiter {
    /// Looks for the cheapest crew below `ceiling` among `robots`: tag, cost and load of each.
    ///
    /// Without skills this is a covering knapsack, solved exactly unless its branch and bound runs
    /// out of steps. With no ceiling it finds a crew whenever there is one.
    pub fn recruit(
        &mut self,
        need: Load,
        robots: impl Iterator<Item = (u32, u64, Load)>,
        ceiling: u64,
    ) -> Quote {
        self.offers.clear();
        self.offers.extend(robots.map(|(tag, cost, mut load)| {
            load.amount = load.amount.min(need.amount);
            let rate = if load.amount == 0 { f64::MAX } else { cost as f64 / load.amount as f64 };
            Offer { tag, cost, load, rate }
        }));
        self.crew.clear();
        if need.skills == Skills::NONE {
            self.lift(need.amount, ceiling)
        } else {
            self.staff_and_lift(need, ceiling)
        }
    }

    /// Fills the posts as cheaply as possible, and then adds strength. Each half alone is a bound.
    fn staff_and_lift(&mut self, need: Load, ceiling: u64) -> Quote {
        let lifting = self.lift(need.amount, ceiling).at_least;
        self.crew.clear();
        self.offers.sort_unstable_by_key(|offer| (offer.cost, offer.tag));
        let (mut posts, mut staffing, mut lacking) = (Posts::new(need.skills), 0, need.amount);
        self.offers.retain(|offer| {
            let hired = posts.offer(offer.load.skills);
            if hired {
                self.crew.push(offer.tag);
                staffing += offer.cost;
                lacking = lacking.saturating_sub(offer.load.amount);
            }
            !hired
        });
        if posts.vacant() > 0 || staffing >= ceiling {
            return Quote { cost: None, at_least: ceiling };
        }
        let cost = self.lift(lacking, ceiling - staffing).cost.map(|cost| cost + staffing);
        Quote { cost, at_least: lifting.max(staffing) }
    }

    /// Depth-first search over the offers in order of rate, taking before skipping.
    fn lift(&mut self, weight: u64, ceiling: u64) -> Quote {
        // Rates are not negative, so their bits order them.
        self.offers.sort_unstable_by_key(|offer| (offer.rate.to_bits(), offer.tag));
        let mut sum = (0u64, 0);
        self.sums.clear();
        self.sums.push(sum);
        self.sums.extend(self.offers.iter().map(|offer| {
            sum = (sum.0.saturating_add(offer.load.amount), sum.1 + offer.cost);
            sum
        }));
        self.chosen.clear();
        let (mut lifted, mut cost, mut next, mut best) = (0, 0, 0, ceiling);
        let mut steps = STEPS + STEPS_PER_OFFER * self.offers.len();
        let at_least = loop {
            if lifted >= weight {
                if cost < best {
                    best = cost;
                    self.best.clone_from(&self.chosen);
                }
            } else if self.split_cost(next, weight - lifted).saturating_add(cost) < best {
                if steps == 0 {
                    break self.split_cost(0, weight).min(best);
                }
                steps -= 1;
                self.chosen.push(next);
                lifted = lifted.saturating_add(self.offers[next].load.amount);
                cost += self.offers[next].cost;
                next += 1;
                continue;
            }
            let Some(last) = self.chosen.pop() else { break best };
            let skipped = self.offers[last];
            (lifted, cost) = (lifted - skipped.load.amount, cost - skipped.cost);
            let no_better = |offer: &&Offer| {
                offer.load.amount <= skipped.load.amount && offer.cost >= skipped.cost
            };
            next = last + 1 + self.offers[last + 1..].iter().take_while(no_better).count();
        };
        if best < ceiling {
            self.crew.extend(self.best.iter().map(|&at| self.offers[at].tag));
        }
        Quote { cost: (best < ceiling).then_some(best), at_least }
    }

    /// The cost of lifting `weight` with the offers from `first` on, if robots could be split.
    /// Rounding in the rates is far below one unit of cost, so rounding down keeps it a bound.
    #[inline]
    fn split_cost(&self, first: usize, weight: u64) -> u64 {
        let (strength, cost) = self.sums[first];
        let whole = self.sums[first + 1..].partition_point(|sum| sum.0 - strength < weight);
        let Some(last) = self.offers.get(first + whole) else { return u64::MAX };
        let before = self.sums[first + whole];
        before.1 - cost + ((weight - (before.0 - strength)) as f64 * last.rate) as u64
    }
}
