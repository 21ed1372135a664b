//! The default method: prices and solutions improve in turns until they nearly meet.

use rand::SeedableRng;
use rand_pcg::Pcg64;

use crate::dive::dive;
use crate::exact::{self, TOLERANCE};
use crate::moves::LocalSearch;
use crate::prices::{Bound, Prices};
use crate::space::Space;
use crate::table::{Choice, Part, Table};
use crate::{Options, Stop, greedy};

/// A backstop: the target gap or a stall ends nearly every search sooner.
const MOST_ROUNDS: i32 = 16;
/// How fast shares follow offers. More makes them swing, and less makes them slow.
const STIFFNESS: f64 = 5.0;
/// On a table with more links than this, a near miss of the target gap is not worth more rounds.
const LARGE: usize = 1_500_000;
/// Sweeps of the prices in each of the first two rounds, which often suffice, and in later ones.
const SWEEPS: [usize; 2] = [16, 30];
/// Where the first dive starts. The next four start lower, which is slower and a little better.
const FIRST_DISCOUNT: f64 = 0.03;
/// A cap that a price runs into grows by this factor, and by more in later rounds.
const CAP_GROWTH: f64 = 1.5;
/// A cap that a client pays rises to this multiple of its true cost, to list some rival sites too.
const CAP_MARGIN: f64 = 1.2;
/// It rises by no more than this factor, or one poor solution could blow up the table.
const MOST_CAP_RISE: f64 = 3.0;
/// A round that leaves this share of the gap has stalled, and the next would do little better.
const STALL: f64 = 0.9;
/// The first round in which a stall ends the search, without and with new links to make use of.
const FIRST_STALL: [i32; 2] = [2, 4];
/// A site with less slack than this share of its cost is searched, as prices are not exact.
const CORE_SLACK: f64 = 0.05;
/// The slacks of the optimum's sites add up to no more than the gap. Kicks use the sites with up to
/// this many times their mean.
const KICK_SLACK: f64 = 4.0;
/// Kicks may look at each link this often, which keeps their time linear in the table.
const KICK_PASSES: usize = 4;
/// A small table can afford this many more looks at each link.
const EXTRA_KICK_PASSES: usize = 200;
/// The most of those looks in a round, which take a small part of a second.
const MOST_EXTRA_KICK_WORK: usize = 5_000_000;

/// The best sites found, their cost and a lower bound, all without the cost of forced sites.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub open: Vec<u32>,
    pub cost: f64,
    pub bound: f64,
}

impl Default for Outcome {
    fn default() -> Self {
        Self { open: Vec::new(), cost: f64::INFINITY, bound: 0.0 }
    }
}

impl Outcome {
    pub fn within(&self, gap: f64) -> bool {
        self.cost <= self.bound * (1.0 + gap)
    }

    /// Takes the better solution and the better bound.
    pub fn merge(&mut self, other: Self) {
        self.bound = self.bound.max(other.bound);
        if other.cost < self.cost {
            (self.open, self.cost) = (other.open, other.cost);
        }
    }
}

/// A search on the table of a whole problem.
pub(crate) struct Search<'a> {
    pub space: &'a Space<'a>,
    pub table: Table,
    pub prices: Prices,
    pub best: Outcome,
    pub stop: Stop<'a>,
}

impl<'a> Search<'a> {
    /// Starts from Mettu-Plaxton, whose sites, or none, are all there is if told to stop.
    pub fn new(space: &'a Space, stop: Stop<'a>) -> Result<Self, Vec<u32>> {
        let radii = greedy::radii(space, stop).ok_or(Vec::new())?;
        let open = || greedy::mettu_plaxton(space, &radii);
        let (open, priced) = rayon::join(open, || Table::new(space, &radii, stop));
        let Some((table, prices)) = priced else { return Err(open) };
        let best = Outcome { cost: space.cost(&open), open, bound: 0.0 };
        Ok(Self { space, prices: Prices::new(&table, prices), table, best, stop })
    }

    /// Works in rounds of rising effort, until the gap is met or a round barely narrows it.
    pub fn run(&mut self, options: &Options) {
        let gap = options.target_gap.max(TOLERANCE);
        let mut random = Pcg64::seed_from_u64(options.seed);
        for round in 0..MOST_ROUNDS {
            let before = self.best.cost - self.best.bound;
            self.prices.ascend(&self.table, SWEEPS[usize::from(round >= 2)], STIFFNESS, self.stop);
            if round > 0 && (self.stop)() {
                return;
            }
            let bound = self.prices.bound(&self.table, self.stop);
            self.best.bound = self.best.bound.max(bound.value);
            let done = |search: &Self| search.best.within(gap) || (search.stop)();
            if done(self) {
                return;
            }
            let found = self.dive(&bound, FIRST_DISCOUNT / f64::from(1 + round.min(4)));
            let mut widened = self.offer(found);
            if self.best.within(gap * f64::from(2 + round)) && self.table.links() > LARGE {
                return;
            }
            if round > 0 && !done(self) {
                let found = self.kick(&bound, bound.value * (1.0 + gap), &mut random);
                widened |= self.offer(found);
            }
            if done(self) {
                return;
            }
            let (prices, growth) = (&self.prices.of_clients, CAP_GROWTH.powi(1 + round / 2));
            widened |= self.table.widen(self.space, self.stop, |client, row| {
                if prices[client] >= row.cap { growth * row.cap } else { 0.0 }
            });
            let stalled = self.best.cost - self.best.bound > STALL * before;
            if stalled && round >= FIRST_STALL[usize::from(widened)] {
                break;
            }
        }
        exact::narrow_gap(self, gap);
    }

    /// The table of the sites `kept` and of those with too little slack to rule them out.
    fn core(&self, bound: &Bound, kept: &[u32], slack: f64) -> Part {
        let choose = |(&own, &opening_cost): (&f64, &f64)| {
            let promising = own <= slack.max(CORE_SLACK * opening_cost) && opening_cost > 0.0;
            if promising { Choice::Undecided } else { Choice::Closed }
        };
        let mut choices: Vec<_> =
            bound.slacks.iter().zip(&self.table.opening_costs).map(choose).collect();
        kept.iter().for_each(|&site| choices[site as usize] = Choice::Undecided);
        self.table.part(&choices)
    }

    /// A local optimum near what the prices suggest.
    fn dive(&self, bound: &Bound, discount: f64) -> Vec<u32> {
        let core = self.core(bound, &[], 0.0);
        let (start, mut local) = rayon::join(
            || dive(&core.table, &self.prices.within(&core), discount, self.stop),
            || LocalSearch::new(&core.table),
        );
        local.open(start);
        local.descend(self.stop);
        core.lift(&[], local.open_sites())
    }

    /// The best solution after some kicks, which end once it costs no more than `enough`.
    fn kick(&self, bound: &Bound, enough: f64, random: &mut Pcg64) -> Vec<u32> {
        let open = &self.best.open;
        let core =
            self.core(bound, open, KICK_SLACK * (self.best.cost - bound.value) / open.len() as f64);
        let mut local = LocalSearch::new(&core.table);
        local.open(open.iter().flat_map(|site| core.sites.binary_search(site)).map(|at| at as u32));
        local.descend(self.stop);
        let links = core.table.links();
        local.kick(
            KICK_PASSES * links + (EXTRA_KICK_PASSES * links).min(MOST_EXTRA_KICK_WORK),
            enough,
            random,
            self.stop,
        );
        core.lift(&[], local.open_sites())
    }

    /// Keeps `open` if it is the best yet. Raises the caps that it makes clients pay, and returns
    /// whether there were any to raise.
    pub fn offer(&mut self, mut open: Vec<u32>) -> bool {
        let costs = &self.space.opening_costs;
        open.retain(|&site| costs[site as usize] > 0.0);
        open.extend((0..).zip(costs).filter(|&(_, &cost)| cost == 0.0).map(|(site, _)| site));
        let (mut cost, capped) = self.table.cost(&open);
        let mut wanted = vec![0.0; self.table.rows.len()];
        if !capped.is_empty() {
            for (&client, paid) in capped.iter().zip(self.space.service_costs(&open, &capped)) {
                let cap = self.table.rows[client as usize].cap;
                cost += paid - cap;
                wanted[client as usize] = (CAP_MARGIN * paid).min(MOST_CAP_RISE * cap);
            }
        }
        self.best.merge(Outcome { open, cost, bound: 0.0 });
        !capped.is_empty() && self.table.widen(self.space, self.stop, |client, _| wanted[client])
    }
}
