//! The methods of `unearth`, and their settings.

use formats::Dig;

use crate::choice::choice;
use crate::error::Error;
use crate::observer::{Observer, check_setting, warn_of_unused};

choice! {
    /// How to form the crews.
    pub enum Method {
        /// Near the optimum, with an upper bound; optimal if each treasure takes one robot
        #[default]
        Search = "search",
        /// Branch and bound, until the time limit or else a fixed amount of work
        Exact = "exact",
        /// Distributed, from chapter 4 of Degener's thesis; it may send a robot 5 times its range
        Local = "local",
        /// Distributed, and within the range
        LocalGreedy = "local-greedy",
    }
}

impl Method {
    pub(super) fn is_distributed(self) -> bool {
        matches!(self, Self::Local | Self::LocalGreedy)
    }

    /// Why it cannot take this input.
    pub(super) fn objection(self, dig: &Dig) -> Option<String> {
        let has_own = dig.robots.iter().any(|robot| robot.range.is_some());
        (self == Self::Local && has_own)
            .then(|| "it cannot keep each robot to its own range".into())
    }
}

choice! {
    /// How the method `local` chooses among clusters that overlap.
    pub enum Rule {
        /// Algorithm 3 of the thesis
        #[default]
        LocalMwis = "local-mwis",
        /// The local-ratio rule, which has the better guarantee
        LocalRatio = "local-ratio",
    }
}

/// The settings of [`unearth()`](crate::unearth()). Change the fields of the default, which are
/// those of the command.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How far a robot reaches, that distance included; metres for lon/lat. A range that
    /// a robot has in the input holds as well. Without either it reaches every treasure.
    pub range: Option<f64>,
    /// How to form the crews.
    pub method: Method,
    /// How `local` chooses among clusters that overlap.
    pub rule: Rule,
    /// The work of the search, as a multiple of the usual, up to [`MOST_EFFORT`](Self::MOST_EFFORT).
    pub effort: f64,
    /// Return the best found this many seconds after the call.
    pub time_limit: Option<f64>,
    /// The seed of every random choice.
    pub seed: u64,
    /// Whether to find an upper bound, where the method does not have one anyway.
    pub bounds: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let (method, rule) = Default::default();
        Self { range: None, method, rule, effort: 1.0, time_limit: None, seed: 1, bounds: true }
    }
}

impl Settings {
    /// With more effort than this, even a small input would take days.
    pub const MOST_EFFORT: f64 = 1e6;

    pub(super) fn warn_of_unused(&self, methods: &[Method], observer: &dyn Observer) {
        let usual = Self::default();
        let unused = |method: Method| {
            [
                (self.rule != usual.rule && method != Method::Local).then_some("rule"),
                (self.effort != usual.effort && method.is_distributed()).then_some("effort"),
            ]
        };
        warn_of_unused(methods, unused, observer);
    }

    pub(super) fn check(&self, observer: &dyn Observer) -> Result<(), Error> {
        check_setting(("range", self.range), 0.0..=geom::MAX_MAGNITUDE, observer)?;
        check_setting(("effort", Some(self.effort)), 0.0..=Self::MOST_EFFORT, observer)?;
        check_setting(("time_limit", self.time_limit), 0.0..=f64::INFINITY, observer)
    }
}
