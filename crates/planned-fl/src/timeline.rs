//! Cutting time into steps.

use std::ops::Range;

use crate::Visit;

/// Arrivals and departures cut a period into at most so many steps, and into fewer where those
/// would hold more than so many entries.
const MOST_CUTS: usize = 64;
const ENTRIES_A_PERIOD: usize = 12_000;

/// A step, and the visits that have a part in it.
pub type Cut = (Range<f64>, Vec<u32>);

/// Hands out the periods in which any node is present. A period is the time between two multiples
/// of the step's length from the first arrival.
pub struct Timeline<'a, const D: usize> {
    visits: &'a [Visit<'a, D>],
    /// The visits that have not begun, the first last.
    coming: Vec<u32>,
    present: Vec<u32>,
    origin: f64,
    length: f64,
    now: f64,
    /// The entries that cutting a period may lead to.
    allowed: usize,
}

impl<'a, const D: usize> Timeline<'a, D> {
    /// Cutting a period takes it to no more than `allowed` entries.
    pub fn new(visits: &'a [Visit<'a, D>], length: f64, allowed: usize) -> Self {
        let start = |visit: &u32| visits[*visit as usize].during.start;
        let mut coming: Vec<_> = (0..visits.len() as u32).rev().collect();
        coming.sort_by(|a, b| start(b).total_cmp(&start(a)));
        let (origin, allowed) = (coming.last().map_or(0.0, start), allowed.min(ENTRIES_A_PERIOD));
        Self { visits, coming, present: Vec::new(), origin, length, now: origin, allowed }
    }

    pub fn is_over(&self) -> bool {
        self.present.is_empty() && self.coming.is_empty()
    }

    /// The end of so many periods, where 3 × 0.1 is the 0.3 that a file would hold.
    fn boundary(&self, periods: f64) -> f64 {
        let time = self.origin + periods * self.length;
        let short = format!("{time:.14e}").parse().unwrap_or(time);
        if (short - time).abs() < 1e-6 * self.length { short } else { time }
    }

    fn during(&self, visit: u32) -> &'a Range<f64> {
        &self.visits[visit as usize].during
    }
}

impl<const D: usize> Iterator for Timeline<'_, D> {
    /// The steps of a period, of which there is at least one.
    type Item = Vec<Cut>;

    fn next(&mut self) -> Option<Vec<Cut>> {
        if self.present.is_empty() {
            self.now = self.during(*self.coming.last()?).start;
        }
        let passed = ((self.now - self.origin) / self.length).floor();
        let mut ends = [1.0, 2.0].into_iter().map(|more| self.boundary(passed + more));
        let end = ends.find(|&end| end > self.now).unwrap_or(self.now.next_up());
        while let Some(visit) =
            self.coming.pop_if(|it| self.visits[*it as usize].during.start < end)
        {
            self.present.push(visit);
        }
        let visits = || self.present.iter().map(|&visit| self.during(visit));
        let end = visits().map(|it| it.end).fold(self.now, f64::max).min(end);
        let passages = visits().flat_map(|it| [it.start, it.end]);
        let mut times: Vec<_> = passages.filter(|&time| self.now < time && time < end).collect();
        times.extend([self.now, end]);
        times.sort_by(f64::total_cmp);
        times.dedup();
        let parts = (self.allowed / self.present.len()).clamp(1, MOST_CUTS).min(times.len() - 1);
        let time = |part: usize| times[part * (times.len() - 1) / parts];
        let cut = |part: usize| {
            let step = time(part)..time(part + 1);
            let is_in = |&visit: &u32| {
                self.during(visit).start < step.end && step.start < self.during(visit).end
            };
            let present: Vec<_> = self.present.iter().copied().filter(is_in).collect();
            (!present.is_empty()).then_some((step, present))
        };
        let cuts = (0..parts).filter_map(cut).collect();
        self.present.retain(|&visit| self.visits[visit as usize].during.end > end);
        self.now = end;
        Some(cuts)
    }
}
