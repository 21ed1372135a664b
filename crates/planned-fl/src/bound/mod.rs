//! The Lagrangian lower bound.
//!
//! Each client has a *bid* in each step, and offers every site that bid less the cost of being served
//! there, if that is positive. Each site by itself then chooses when to be open, at its opening cost
//! less the offers, and the price of its role changes. Whatever the bids, their sum plus what the
//! sites pay is at most the least total.

mod market;

use rayon::prelude::*;

use self::market::Market;
use crate::Visit;
use crate::step::{EARLIER, Entry, Step};
use crate::watch::Allowance;

/// The pairs of a client and a site that a window may hold, in all and for each entry.
const MOST_PAIRS: usize = 40_000_000;
const MOST_PAIRS_AN_ENTRY: usize = 400;

/// Beyond those, each step is bounded by itself, to within this gap.
const STATIC_GAP: f64 = 0.005;

/// The rounds of bids at full effort, and the passes over the tolls before each.
const ROUNDS: f64 = 70.0;
const TOLL_PASSES: usize = 4;

/// This margin covers rounding, as a share of the bids and of the bound.
const ROUNDING: f64 = 1e-11;

/// The bound on the steps so far.
pub struct Bound<'a, const D: usize> {
    visits: &'a [Visit<'a, D>],
    price: f64,
    value: f64,
    /// For each entry of the last step, how much more its site has paid if it is open then than if
    /// it is closed. Without them the changes to the next step are free.
    leads: Vec<f64>,
}

impl<'a, const D: usize> Bound<'a, D> {
    pub fn new(visits: &'a [Visit<'a, D>], price: f64) -> Self {
        Self { visits, price, value: 0.0, leads: Vec::new() }
    }

    pub fn value(&self) -> f64 {
        (self.value * (1.0 - ROUNDING)).max(0.0)
    }

    /// Adds the first `count` of the next steps. The others help to find good bids for those.
    /// Returns whether there was time for all the work.
    pub fn extend(
        &mut self,
        steps: &[Step<D>],
        count: usize,
        effort: f64,
        allowance: Allowance<'_>,
    ) -> bool {
        let entries: usize = steps.iter().map(|step| step.entries.len()).sum();
        let pairs = (MOST_PAIRS / entries).min(MOST_PAIRS_AN_ENTRY);
        let market = |step| Market::new(step, self.price, pairs, allowance);
        let (gain, leads) = match steps.par_iter().map(market).collect::<Option<Vec<_>>>() {
            Some(mut markets) => {
                self.ascend(
                    steps,
                    &mut markets,
                    (ROUNDS * effort.sqrt()).ceil() as usize,
                    allowance,
                );
                self.evaluate(&steps[..count], &markets)
            }
            None => (without_changes(&steps[..count], self.visits, allowance), Vec::new()),
        };
        (self.value, self.leads) = (self.value + gain, leads);
        !allowance.is_over()
    }

    /// Looks for good bids by the method of multipliers. Beside the bids it has a *toll* between
    /// each two steps of a site, within the price, which passes offers from one step to the other.
    fn ascend(
        &self,
        steps: &[Step<D>],
        markets: &mut [Market],
        rounds: usize,
        allowance: Allowance<'_>,
    ) {
        for (entry, site) in steps[0].entries.iter().zip(&mut markets[0].sites) {
            site.charge(self.carried(&self.leads, entry.links[EARLIER]));
        }
        for round in (0..rounds).take_while(|_| !allowance.is_over()) {
            let passes = (1..steps.len()).chain((1..steps.len()).rev());
            for index in passes.cycle().take(TOLL_PASSES * (steps.len() - 1)) {
                let (earlier, later) = markets.split_at_mut(index);
                for (entry, site) in steps[index].entries.iter().zip(&mut later[0].sites) {
                    if let Some(before) =
                        earlier[index - 1].sites.get_mut(entry.links[EARLIER] as usize)
                    {
                        site.level_with(before, self.price);
                    }
                }
            }
            markets.par_iter_mut().for_each(Market::trade);
            allowance.report((round + 1) as f64 / rounds as f64);
        }
    }

    /// What the bids add to the bound, and the leads after them. It rests on nothing but the bids.
    fn evaluate(&self, steps: &[Step<D>], markets: &[Market]) -> (f64, Vec<f64>) {
        let slacks: Vec<_> =
            steps.par_iter().zip(markets).map(|(step, it)| it.slacks(step)).collect();
        let (mut gain, mut leads) = (0.0, self.leads.clone());
        for ((step, market), mut slacks) in steps.iter().zip(markets).zip(slacks) {
            let mut sum = market.bids() * (1.0 - ROUNDING);
            for (entry, lead) in step.entries.iter().zip(&mut slacks) {
                let carried = self.carried(&leads, entry.links[EARLIER]);
                *lead += carried;
                sum += lead.min(0.0) - carried.min(0.0);
            }
            (gain, leads) = (gain + sum, slacks);
        }
        (gain, leads)
    }

    /// The lead with which a site starts a step, given its entry in the one before.
    fn carried(&self, leads: &[f64], link: u32) -> f64 {
        leads.get(link as usize).map_or(0.0, |lead| lead.clamp(-self.price, self.price))
    }
}

/// The sum of the steps' own bounds, as far as there is time. It needs no list of pairs, but counts
/// neither role changes nor the range.
fn without_changes<const D: usize>(
    steps: &[Step<D>],
    visits: &[Visit<'_, D>],
    allowance: Allowance<'_>,
) -> f64 {
    let mut options = static_fl::Options::default();
    options.target_gap = STATIC_GAP;
    let bound = |step: &Step<D>| {
        if allowance.is_over() {
            return floor(step);
        }
        let problem = static_fl::Problem::points(&step.instance(visits).0);
        let solution = static_fl::solve_until(&problem, &options, || allowance.is_over());
        let bound = solution.expect("any point can open").lower_bound;
        floor(step).max(bound * (step.during.end - step.during.start))
    };
    steps.par_iter().map(bound).collect::<Vec<_>>().iter().sum()
}

/// A weak bound that takes next to no time: each node opens, or goes at least to the next one.
fn floor<const D: usize>(step: &Step<D>) -> f64 {
    let index = step.index();
    let least = |(entry, at): (&Entry<D>, u32)| {
        let next = index.nearest_where(&entry.point, |other| other != at);
        next.map_or(entry.cost, |(_, apart)| entry.cost.min(entry.demand * apart))
    };
    step.counted().map(least).sum()
}
