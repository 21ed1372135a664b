//! The methods of `track`, and their settings.

use fl_core::SwitchCost;

use crate::choice::choice;
use crate::error::{Error, ErrorKind};
use crate::limits::Limits;
use crate::observer::{Observer, check_setting, warn_of_unused};
use crate::pricing::Pricing;
use crate::simulation::Simulation;

choice! {
    /// How to choose the facilities among moving nodes.
    pub enum Method {
        /// Near the optimum at every instant, with few role changes
        #[default]
        Steady = "steady",
        /// The kinetic data structure of chapter 8 of Degener's thesis; its events grow as n²
        Kinetic = "kinetic",
        /// Distributed, from chapter 9 of the thesis
        Local = "local",
        /// Distributed, with the priced moves of steady
        LocalSteady = "local-steady",
        /// The search of `place`, afresh at each sample
        Resolve = "resolve",
        /// The greedy rule of Mettu and Plaxton, afresh at each sample
        MettuPlaxton = "mettu-plaxton",
        /// The best schedule for the whole time, with a lower bound; slower than steady, with fewer changes
        Plan = "plan",
    }
}

impl Method {
    /// The name of a limit that is set, and that the method cannot keep.
    pub(super) fn broken_limit(self, limits: &Limits) -> Option<&'static str> {
        match self {
            Self::Steady | Self::Resolve => None,
            Self::LocalSteady => limits.beyond_local_steady().given(),
            Self::Plan => Limits { range: None, ..*limits }.given(),
            _ => limits.given(),
        }
    }
}

/// The settings of [`track()`](crate::track()). Change the fields of the default, which are those of
/// the command. A setting that the method ignores draws a warning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How to choose the facilities.
    pub method: Method,
    /// How nodes get an opening cost.
    pub pricing: Pricing,
    /// What must hold at every instant. `steady` and `resolve` keep all limits, `local-steady` a
    /// range and backups, and `plan` a range. A method refuses any other.
    pub limits: Limits,
    /// Whether to keep explicit links even without limits. Costs are then taken along them.
    pub links: bool,
    /// The price of a role change in `steady`, `local-steady` and `plan`, in place of the method's own.
    pub switch_cost: Option<SwitchCost>,
    /// How far ahead `steady` judges a move, from 0 to [`MOST_LOOK_AHEAD`](Self::MOST_LOOK_AHEAD).
    pub look_ahead: Option<f64>,
    /// The time between samples, in place of the median time between fixes; or the step of `plan`.
    pub step: Option<f64>,
    /// `plan` returns the best found this many seconds after the call.
    pub time_limit: Option<f64>,
    /// The network of the distributed methods.
    pub simulation: Simulation,
    /// The seed of every random choice.
    pub seed: u64,
    /// Whether to find lower bounds, without which the gap is unknown.
    pub bounds: bool,
    /// Whether to keep frames for the report's replay, which takes up to some 200 MB.
    pub replay: bool,
    /// Whether to keep lon/lat paths, for `roles.geojson`.
    pub geojson: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            pricing: Pricing::default(),
            limits: Limits::default(),
            links: false,
            switch_cost: None,
            look_ahead: None,
            step: None,
            time_limit: None,
            simulation: Simulation::default(),
            seed: 1,
            bounds: true,
            replay: true,
            geojson: true,
        }
    }
}

impl Settings {
    /// Present velocities say nothing about a time further ahead than this.
    pub const MOST_LOOK_AHEAD: f64 = 10.0;

    /// Warns of the settings that the method ignores. The job does so too, but a front end can
    /// call this before it reads a large input.
    ///
    /// # Errors
    /// If a setting is outside its range, or the method cannot keep a limit.
    pub fn check(&self, observer: &dyn Observer) -> Result<(), Error> {
        self.warn_of_unused(&[self.method], observer);
        self.check_ranges(observer).and_then(|()| self.check_method(observer))
    }

    pub(super) fn keeps_links(&self) -> bool {
        self.links || self.limits.given().is_some()
    }

    pub(super) fn check_method(&self, observer: &dyn Observer) -> Result<(), Error> {
        let Some(limit) = self.method.broken_limit(&self.limits) else { return Ok(()) };
        let [limit, method] = [limit, "method"].map(|setting| observer.spell(setting));
        let message = format!("{} cannot keep to {limit}; use {method} steady", self.method);
        Err(Error::new(ErrorKind::Unsupported, message))
    }

    pub(super) fn warn_of_unused(&self, methods: &[Method], observer: &dyn Observer) {
        use Method::{Kinetic, Local, LocalSteady, Plan, Steady};
        let unused = |method: Method| {
            [
                self.switch_cost
                    .map(|_| "switch_cost")
                    .filter(|_| !matches!(method, Steady | LocalSteady | Plan)),
                self.look_ahead.map(|_| "look_ahead").filter(|_| method != Steady),
                self.step.map(|_| "step").filter(|_| matches!(method, Steady | Kinetic)),
                self.time_limit.map(|_| "time_limit").filter(|_| method != Plan),
                self.simulation.given().filter(|_| !matches!(method, Local | LocalSteady)),
            ]
        };
        warn_of_unused(methods, unused, observer);
    }

    pub(super) fn check_ranges(&self, observer: &dyn Observer) -> Result<(), Error> {
        check_setting(("look_ahead", self.look_ahead), 0.0..=Self::MOST_LOOK_AHEAD, observer)?;
        check_setting(("time_limit", self.time_limit), 0.0..=f64::INFINITY, observer)?;
        self.step.map_or(Ok(()), |step| check_step(step, observer))?;
        self.limits.check(observer)?;
        self.pricing.check(observer).and(self.simulation.check(observer))
    }
}

pub(super) fn check_step(step: f64, observer: &dyn Observer) -> Result<(), Error> {
    check_setting(("step", Some(step)), 1.0 / geom::MAX_MAGNITUDE..=geom::MAX_MAGNITUDE, observer)
}
