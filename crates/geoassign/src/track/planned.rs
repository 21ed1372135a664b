//! The method `plan`, which sees the whole recording at once.

use fl_core::Role;
use kinetic_fl::{RoleChange, RoleLog};
use planned_fl::{Options, Term, Visit, Watch};

use super::limited::kept_limits;
use super::recording::Recording;
use super::run::{Run, Total};
use super::settings::Settings;
use crate::deadline::{Deadline, warn_of_time_limit};
use crate::error::Error;
use crate::observer::Observer;

/// Under a time limit, there are no more entries than can be set up and bounded in a part of it; but so
/// many take next to no time.
const ENTRIES_A_SECOND: f64 = 30_000.0;
const FEWEST_ENTRIES: f64 = 10_000.0;

/// Of a time limit, planning gets the first share, or the second if links are to follow.
const TIME_SHARES: [f64; 2] = [0.9, 0.7];

struct Clock<'a> {
    deadline: Deadline,
    observer: &'a dyn Observer,
}

impl Watch for Clock<'_> {
    fn time_used(&self) -> f64 {
        self.deadline.share_used()
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop()
    }

    fn progress(&self, share: f64) {
        self.observer.progress(share);
    }
}

impl<const D: usize> Recording<D> {
    pub(super) fn run_plan(
        &self,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Run, Error> {
        let deadline = Deadline::after(settings.time_limit)
            .part(TIME_SHARES[usize::from(settings.keeps_links())]);
        let mut options = Options::default();
        options.switch_cost = settings.switch_cost.unwrap_or(options.switch_cost);
        options.range = kept_limits(settings.limits, self.outline.space).range;
        (options.step, options.seed) = (settings.step, settings.seed);
        if let Some(seconds) = settings.time_limit {
            options.most_entries = (ENTRIES_A_SECOND * seconds).max(FEWEST_ENTRIES) as usize;
        }
        let visits = self.visits.iter().map(|(node, it)| {
            let mut visit =
                Visit::new(self.weights_at(*node, it.start), &it.plan, it.start..it.end);
            let times = self.reweighings_in(*node, it);
            visit.reweighings.extend(times.map(|time| (time, self.weights_at(*node, time))));
            visit
        });
        let visits: Vec<_> = visits.collect();
        let schedule = planned_fl::plan_watched(&visits, &options, &Clock { deadline, observer })
            .map_err(Error::input)?;
        if schedule.hurried {
            warn_of_time_limit("plan", observer);
        }
        let total = Total {
            cost: schedule.total(),
            lower_bound: schedule.lower_bound,
            change_price: schedule.price,
        };
        Ok(Run {
            samples: Some((schedule.steps.len(), schedule.step)),
            switch_cost: Some(options.switch_cost),
            total: Some(total),
            ..self.link_roles(self.roles(&schedule.terms), &[], settings, observer)?
        })
    }

    fn roles(&self, terms: &[Term]) -> Vec<RoleChange> {
        let node = |term: &Term| self.visits[term.visit].0;
        let ends = terms.iter().map(|term| (term.during.end, node(term), Role::Client));
        let passages = self.passages().into_iter();
        let passages = passages
            .map(|it| (it.time, it.node, if it.arrives { Role::Client } else { Role::Absent }));
        let starts = terms.iter().map(|term| (term.during.start, node(term), Role::Facility));
        // The sort keeps this order within an instant, where the last role counts.
        let mut rows: Vec<_> = ends.chain(passages).chain(starts).collect();
        rows.sort_by(|a, b| a.0.partial_cmp(&b.0).expect("times are numbers"));
        let (mut log, mut roles) = (RoleLog::default(), vec![Role::Absent; self.weights().len()]);
        for (time, node, role) in rows {
            log.record(time, node, std::mem::replace(&mut roles[node.index()], role), role);
        }
        log.take()
    }
}
