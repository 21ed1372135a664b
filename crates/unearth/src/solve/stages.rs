//! From an instance to a solution, listing only as many pairs as it takes.

use super::Meter;
use super::part::{Part, Parts};
use super::search::{improve, tighten};
use crate::knapsack::{bound_without_range, common_unit};
use crate::problem::Problem;
use crate::roster::Roster;
use crate::rows::Rows;
use crate::{Instance, MAX_PAIRS, SearchOptions, Solution, travel};

/// Where no robot has a range, more pairs than this are not listed. A shortlist does about as well
/// there, as any robot can stand in for one of its kind.
const PAIRS_WITHOUT_RANGE: usize = 1_000_000;

/// An instance, with the values in their largest common unit, which lets bounds round down further.
pub(super) struct Stages<'a, const D: usize> {
    instance: &'a Instance<D>,
    values: Vec<u64>,
    unit: u64,
}

impl<'a, const D: usize> Stages<'a, D> {
    pub fn new(instance: &'a Instance<D>) -> Self {
        let values = instance.treasures().iter().map(|treasure| treasure.value);
        let unit = common_unit(values.clone());
        Self { instance, values: values.map(|value| value / unit).collect(), unit }
    }

    pub fn bound(&self, meter: &mut Meter<'_>) -> u64 {
        let priced = self.listed().map_or(u64::MAX, |pairs| {
            let mut parts = self.parts(pairs, &[]);
            parts.each(meter, Part::price);
            parts.bound()
        });
        priced.min(bound_without_range(self.instance, &self.values)) * self.unit
    }

    /// Searches, lets `further` work on the parts if all pairs are listed, and shortens the travel.
    pub fn solve(
        &self,
        options: &SearchOptions,
        meter: &mut Meter<'_>,
        further: impl FnOnce(&mut Parts, &mut Meter<'_>),
    ) -> Solution {
        let singles = travel::match_singles(self.instance, meter);
        let (roster, bound) = match singles {
            Some(roster) if !meter.stopped => {
                let bound = roster.value();
                (roster, bound)
            }
            _ => {
                let start = singles.unwrap_or_else(|| Roster::of(self.instance, Vec::new()));
                let (mut roster, bound) = self.most_value(start, options, meter, further);
                travel::shorten_roster(&mut roster, options, meter);
                (roster, bound)
            }
        };
        let (upper_bound, stopped) = (Some(bound as usize), meter.stopped);
        Solution { upper_bound, stopped, ..roster.into_solution() }
    }

    /// The best assignment found from `roster` on, and a bound.
    fn most_value(
        &self,
        mut roster: Roster<'a, D>,
        options: &SearchOptions,
        meter: &mut Meter<'_>,
        further: impl FnOnce(&mut Parts, &mut Meter<'_>),
    ) -> (Roster<'a, D>, u64) {
        let mut bound = bound_without_range(self.instance, &self.values) * self.unit;
        roster.complete();
        if roster.value() == bound {
            return (roster, bound);
        }
        // Where most pairs are in range, a search on all of them would scatter the crews.
        let pairs = self.listed();
        let all = self.instance.robots().len() as u64 * self.values.len() as u64;
        if pairs.as_ref().is_none_or(|it| 2 * it.entries.len() as u64 > all) && meter.spend(1) {
            let mut parts = self.parts(roster.shortlist(), &roster.owners);
            improve(&mut parts, options, meter);
            roster = Roster::of(self.instance, parts.into_pairs());
            roster.complete();
        }
        if let Some(pairs) = pairs.filter(|_| roster.value() < bound) {
            let mut parts = self.parts(pairs, &[]);
            improve(&mut parts, options, meter);
            tighten(&mut parts, options.effort, meter);
            further(&mut parts, meter);
            bound = bound.min(parts.bound() * self.unit);
            let found = Roster::of(self.instance, parts.into_pairs());
            if found.value() > roster.value() {
                roster = found;
            }
        }
        (roster, bound)
    }

    /// All pairs in range, unless they are too many.
    fn listed(&self) -> Option<Rows> {
        let has_range = |robot| self.instance.party(robot).range.is_finite();
        let is_limited = (0..self.instance.robots().len()).any(has_range);
        self.instance.pairs(if is_limited { MAX_PAIRS } else { PAIRS_WITHOUT_RANGE })
    }

    fn parts(&self, pairs: Rows, start: &[u32]) -> Parts {
        Parts::new(Problem::new(self.instance, pairs, self.values.clone()), start)
    }
}
