//! Less travel by chains of exchanges: a treasure takes nearer robots from other crews, which then
//! recruit in turn. If the first was buried, one that is robbed may be given up for it.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::crew::Recruiter;
use crate::market::Ruler;
use crate::problem::NOBODY;
use crate::roster::Roster;
use crate::rows::Rows;
use crate::solve::Meter;

/// A chain robs at most about so many crews.
const LONGEST_CHAIN: usize = 6;

/// The highest toll on a robot of another crew, in distances to the farthest on the shortlist: for
/// the first treasure of a chain, and for the rest.
const TOLLS: (f64, f64) = (1.0, 4.0);

/// Where robots are scarce, chains succeed only with crews that waste no strength. So in this share
/// of the choices, a treasure's weight in strength costs so many of those distances.
const THRIFT: (f64, f64) = (0.7, 16.0);

/// Chains that travel more are kept as in simulated annealing. This is the first temperature, in
/// mean trips.
const HEAT: f64 = 0.25;

/// An attempt looks at about so many shortlists.
const LOOKS: f64 = 3.0;

/// The bits of a distance in the choice of a crew.
const BITS: u32 = 30;

/// Exchanges with about so much `work`. Returns whether it changed `roster`, which it only improves.
pub(super) fn exchange<const D: usize>(
    roster: &mut Roster<'_, D>,
    work: f64,
    random: &mut Pcg64Mcg,
    meter: &mut Meter<'_>,
) -> bool {
    if work == 0.0 || meter.is_spent() {
        return false;
    }
    let (shortlist, treasures) = (roster.shortlist(), roster.instance.treasures());
    let mut distances = Vec::with_capacity(shortlist.entries.len());
    for at in 0..treasures.len() {
        distances.extend(shortlist[at].iter().map(|&robot| roster.distance(robot, at as u32)));
    }
    let loads = |at| shortlist.of(at).map(|robot| roster.instance.robots()[robot].load());
    let mut starts: Vec<_> = (0..treasures.len()).collect();
    starts.retain(|&at| treasures[at].wants_crew() && treasures[at].load().is_met_by(loads(at)));
    let before = roster.clone();
    let trip = roster.travel() / roster.pairs().count() as f64;
    let sweeps = (work / LOOKS / shortlist.entries.len() as f64).ceil() as usize;
    let mut chain = Chain {
        roster,
        shortlist,
        distances,
        recruiter: Recruiter::default(),
        journal: Vec::new(),
        waiting: Vec::new(),
        served: Vec::new(),
        longer: 0.0,
    };
    let attempts =
        (0..sweeps).rev().flat_map(|left| starts.iter().map(move |&first| (left, first)));
    for (left, first) in attempts {
        let temperature = HEAT * trip * left as f64 / sweeps as f64;
        chain.attempt(first, -temperature * (1.0 - random.random::<f64>()).ln(), random, meter);
        if meter.is_spent() {
            break;
        }
    }
    let is_better = (roster.value(), before.travel()) > (before.value(), roster.travel());
    if !is_better {
        *roster = before;
    }
    is_better
}

struct Chain<'a, 'b, const D: usize> {
    roster: &'a mut Roster<'b, D>,
    shortlist: Rows,
    /// The length of each pair of the shortlist.
    distances: Vec<f64>,
    recruiter: Recruiter,
    /// Robots and their former treasures.
    journal: Vec<(usize, u32)>,
    /// The treasures that have lost their crews, and those that have got new ones.
    waiting: Vec<usize>,
    served: Vec<u32>,
    /// The change in travel.
    longer: f64,
}

impl<const D: usize> Chain<'_, '_, D> {
    /// Tries one chain from `first`, and keeps it if it brings value, or keeps that and adds less
    /// travel than `allowed`.
    fn attempt(
        &mut self,
        first: usize,
        allowed: f64,
        random: &mut Pcg64Mcg,
        meter: &mut Meter<'_>,
    ) {
        let treasures = self.roster.instance.treasures();
        self.longer = 0.0;
        self.dismiss(first);
        // The value that may be given up.
        let mut credit = Some(if self.journal.is_empty() { treasures[first].value } else { 0 });
        let mut next = 0;
        while let (Some(&treasure), Some(left)) = (self.waiting.get(next), credit) {
            next += 1;
            meter.spend(self.shortlist[treasure].len());
            let dropped = left.checked_sub(treasures[treasure].value);
            let is_dropped = next > 1 && dropped.is_some() && random.random_bool(0.5);
            if is_dropped || !self.recruit(treasure, random) {
                credit = dropped;
            }
        }
        let is_kept = credit.is_some_and(|left| left > 0 || self.longer < allowed);
        for (robot, owner) in self.journal.drain(..).rev().filter(|_| !is_kept) {
            self.roster.owners[robot] = owner;
        }
        self.waiting.clear();
        self.served.clear();
    }

    fn dismiss(&mut self, treasure: usize) {
        for (pair, robot) in self.shortlist.span(treasure).zip(self.shortlist.of(treasure)) {
            if self.roster.owners[robot] as usize == treasure {
                self.journal.push((robot, treasure as u32));
                self.roster.owners[robot] = NOBODY;
                self.longer -= self.distances[pair];
            }
        }
        self.waiting.push(treasure);
    }

    /// Gives `treasure` a near crew. Robots of other crews cost a random toll.
    fn recruit(&mut self, treasure: usize, random: &mut Pcg64Mcg) -> bool {
        let (instance, span) = (self.roster.instance, self.shortlist.span(treasure));
        let farthest = self.distances[span.clone()].iter().copied().fold(0.0, f64::max);
        let (ruler, may_rob) = (Ruler::new(farthest, BITS), self.waiting.len() <= LONGEST_CHAIN);
        let toll = if self.served.is_empty() { TOLLS.0 } else { TOLLS.1 } * farthest;
        let need = instance.treasures()[treasure].load();
        let thrift = if random.random_bool(THRIFT.0) { THRIFT.1 * farthest } else { 0.0 };
        let offers = span.filter_map(|pair| {
            let robot = self.shortlist.entries[pair] as usize;
            let toll = match self.roster.owners[robot] {
                NOBODY => 0.0,
                owner if may_rob && !self.served.contains(&owner) => toll * random.random::<f64>(),
                _ => return None,
            };
            let load = instance.robots()[robot].load();
            let share = (load.amount as f64 / need.amount.max(1) as f64).min(2.0);
            let cost = ruler.cost(self.distances[pair] + toll + thrift * share) as u64 + 1;
            Some((pair as u32, cost, load))
        });
        if self.recruiter.recruit(need, offers, u64::MAX).cost.is_none() {
            return false;
        }
        for member in 0..self.recruiter.crew.len() {
            let pair = self.recruiter.crew[member] as usize;
            let robot = self.shortlist.entries[pair] as usize;
            if self.roster.owners[robot] != NOBODY {
                self.dismiss(self.roster.owners[robot] as usize);
            }
            self.journal.push((robot, NOBODY));
            self.roster.owners[robot] = treasure as u32;
            self.longer += self.distances[pair];
        }
        self.served.push(treasure as u32);
        true
    }
}
