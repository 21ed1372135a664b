use fl_core::SwitchCost;
use geom::MAX_MAGNITUDE;

use crate::Visit;

/// The settings of [`plan`](crate::plan). Change the fields of the default.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// A role change costs this share of what a typical facility costs in the
    /// [mixing time](crate::Schedule::mixing_time), and less where facilities have few clients.
    /// More gives fewer changes at a higher cost.
    pub switch_cost: SwitchCost,
    /// What a role change costs, in place of the price that follows from `switch_cost`.
    pub price: Option<f64>,
    /// No client is ever further than this from its nearest facility.
    pub range: Option<f64>,
    /// The length of a step, in place of one that suits the motion. Arrivals and departures cut
    /// steps shorter.
    pub step: Option<f64>,
    /// Without a `step`, steps are made up to four times as long if the nodes of all of them would
    /// be more than this. That cuts the work which a time limit cannot cut short.
    pub most_entries: usize,
    /// How long to search and bound, in multiples of the usual; from 0 to 1,000.
    pub effort: f64,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            switch_cost: SwitchCost::new(0.09).expect("it is in range"),
            price: None,
            range: None,
            step: None,
            most_entries: usize::MAX,
            effort: 1.0,
            seed: 1,
        }
    }
}

/// Why there is no schedule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A field of the [`Options`] is outside its range.
    #[error("the setting `{name}` must be {range}")]
    Setting {
        /// The field that is wrong.
        name: &'static str,
        /// What it may be.
        range: &'static str,
    },
    /// The visit with this number does not end after it starts, or a time is NaN or beyond 1e100.
    #[error("visit {0} must end after it starts, at times within 1e100")]
    Visit(usize),
    /// The times of the reweighings of the visit with this number do not rise.
    #[error("the weights of visit {0} must change at rising times")]
    Reweighings(usize),
    /// The step is so short that planning would take hours.
    #[error(
        "the step makes {entries:.1e} pairs of a node and a step; give one of {least:.1e} or more"
    )]
    StepTooShort {
        /// The nodes of all steps.
        entries: f64,
        /// A step that is long enough.
        least: f64,
    },
    /// The [`Watch`](crate::Watch) said so.
    #[error("stopped before there was a schedule")]
    Stopped,
}

impl Options {
    pub(crate) fn check<const D: usize>(&self, visits: &[Visit<'_, D>]) -> Result<(), Error> {
        let settings = [
            ("price", self.price, 0.0..=1e200, "from 0 to 1e200"),
            ("range", self.range, 0.0..=MAX_MAGNITUDE, "from 0 to 1e100"),
            ("step", self.step, 1e-100..=MAX_MAGNITUDE, "from 1e-100 to 1e100"),
            ("effort", Some(self.effort), 0.0..=1000.0, "from 0 to 1,000"),
        ];
        for (name, value, allowed, range) in settings {
            if value.is_some_and(|value| !allowed.contains(&value)) {
                return Err(Error::Setting { name, range });
            }
        }
        let is_wrong = |Visit { during, .. }: &Visit<'_, D>| {
            during.is_empty() || !geom::in_range(during.start) || !geom::in_range(during.end)
        };
        let is_jumbled = |visit: &Visit<'_, D>| !visit.reweighings.is_sorted_by(|a, b| a.0 < b.0);
        let wrong = visits.iter().position(is_wrong).map(Error::Visit);
        wrong.or(visits.iter().position(is_jumbled).map(Error::Reweighings)).map_or(Ok(()), Err)
    }
}
