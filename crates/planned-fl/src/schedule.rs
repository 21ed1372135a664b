use std::ops::Range;

use crate::Visit;
use crate::step::Step;

/// A stretch of time in which a node is a facility.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// The number of the node's visit.
    pub visit: usize,
    /// When. It is within the visit, and not empty.
    pub during: Range<f64>,
}

/// Who is a facility when, and how good that is.
///
/// Costs over time are measured by steps: each counts with its length times the cost at its middle.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// By rising start. The terms of one visit do not touch, and outside them the node is a client.
    pub terms: Vec<Term>,
    /// The cost over time.
    pub cost: f64,
    /// The flips between facility and client. Arrivals and departures are none.
    pub changes: usize,
    /// What each of them costs.
    pub price: f64,
    /// No roles that keep the range have a lower [`total`](Self::total), even if they change within
    /// steps.
    pub lower_bound: f64,
    /// The time in which a typical node moves as far among its neighbours as a facility reaches,
    /// or leaves. It is at most the time in which any node is present.
    pub mixing_time: f64,
    /// The length of a step that no arrival or departure cuts.
    pub step: f64,
    /// The steps, in order. They cover the time in which any node is present.
    pub steps: Vec<Range<f64>>,
    /// Whether the time limit cut the search or the bound short.
    pub hurried: bool,
}

impl Schedule {
    /// What was minimised: the cost over time, plus the price of the role changes.
    pub fn total(&self) -> f64 {
        self.cost + self.price * self.changes as f64
    }
}

/// Writes the steps that are final into a schedule.
pub(crate) struct Ledger<'a, const D: usize> {
    visits: &'a [Visit<'a, D>],
    /// For each visit, the number of its latest term.
    latest: Vec<usize>,
    pub schedule: Schedule,
}

impl<'a, const D: usize> Ledger<'a, D> {
    pub fn new(visits: &'a [Visit<'a, D>], schedule: Schedule) -> Self {
        Self { visits, latest: vec![usize::MAX; visits.len()], schedule }
    }

    pub fn add(&mut self, step: &Step<D>) {
        let Schedule { terms, cost, steps, .. } = &mut self.schedule;
        for entry in step.entries.iter().filter(|entry| entry.is_open) {
            let visit = entry.visit as usize;
            let Range { start, end } = self.visits[visit].during;
            let during = start.max(step.during.start)..end.min(step.during.end);
            match terms.get_mut(self.latest[visit]).filter(|it| it.during.end == during.start) {
                Some(term) => term.during.end = during.end,
                None => {
                    self.latest[visit] = terms.len();
                    terms.push(Term { visit, during });
                }
            }
        }
        *cost += step.measured_cost();
        steps.push(step.during.clone());
    }

    pub fn finish(mut self) -> Schedule {
        let Schedule { terms, changes, .. } = &mut self.schedule;
        terms.sort_by(|a, b| a.during.start.total_cmp(&b.during.start).then(a.visit.cmp(&b.visit)));
        for Term { visit, during } in terms {
            let present = &self.visits[*visit].during;
            *changes += usize::from(during.start > present.start);
            *changes += usize::from(during.end < present.end);
        }
        self.schedule
    }
}
