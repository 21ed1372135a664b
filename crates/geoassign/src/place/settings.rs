//! The methods of `place`, and their settings.

use fl_core::SwitchCost;

use crate::choice::choice;
use crate::error::Error;
use crate::limits::Limits;
use crate::observer::{Observer, check_setting, warn_of_unused};
use crate::pricing::Pricing;
use crate::simulation::Simulation;

choice! {
    /// How to choose the facilities of one snapshot.
    pub enum Method {
        /// Local search, with a certified gap
        #[default]
        Search = "search",
        /// Branch and bound; it can take very long without a time limit
        Exact = "exact",
        /// The greedy rule of Mettu and Plaxton
        MettuPlaxton = "mettu-plaxton",
        /// Distributed, from chapter 9 of Degener's thesis
        Local = "local",
        /// Distributed, with priced opens, closes and handovers
        LocalSteady = "local-steady",
    }
}

choice! {
    /// What to minimise, once as much demand as possible is served.
    pub enum Minimise {
        /// The opening costs plus the service costs
        #[default]
        Cost = "cost",
        /// The number of facilities, and then the cost
        Facilities = "facilities",
        /// The longest distance from a client to its facility, and then the cost
        Farthest = "farthest",
    }
}

impl Method {
    pub(super) fn keeps_limits(self) -> bool {
        matches!(self, Self::Search | Self::Exact)
    }

    pub(super) fn is_distributed(self) -> bool {
        matches!(self, Self::Local | Self::LocalSteady)
    }
}

/// The settings of [`place()`](crate::place()). Change the fields of the default, which are those of
/// the command. A setting that the method ignores draws a warning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How to choose the facilities.
    pub method: Method,
    /// How sites get an opening cost. With a number of facilities, `search` and `exact` open
    /// exactly so many, at the least service cost.
    pub pricing: Pricing,
    /// What every solution keeps to. `search` and `exact` take all limits, and `local-steady` a range
    /// and backups.
    pub limits: Limits,
    /// What they minimise. The other methods take only the cost.
    pub minimise: Minimise,
    /// Return the best found this many seconds after the call. The search for an opening cost
    /// gets at most half of them.
    pub time_limit: Option<f64>,
    /// The price of a role change in `local-steady`, in place of its own.
    pub switch_cost: Option<SwitchCost>,
    /// The network of the distributed methods.
    pub simulation: Simulation,
    /// The seed of every random choice.
    pub seed: u64,
    /// Whether to find a lower bound, where the method does not have one anyway.
    pub bounds: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            pricing: Pricing::default(),
            limits: Limits::default(),
            minimise: Minimise::default(),
            time_limit: None,
            switch_cost: None,
            simulation: Simulation::default(),
            seed: 1,
            bounds: true,
        }
    }
}

impl Settings {
    /// Warns of the settings that the method ignores. The job does so too, but a front end can
    /// call this before it reads a large input.
    ///
    /// # Errors
    /// If a setting is outside its range.
    pub fn check(&self, observer: &dyn Observer) -> Result<(), Error> {
        self.warn_of_unused(&[self.method], observer);
        let is_counted = self.pricing.facilities.or(self.limits.max_facilities).is_some();
        if self.minimise == Minimise::Farthest && !is_counted {
            let [minimise, facilities] = ["minimise", "facilities"].map(|it| observer.spell(it));
            observer.warn(&format!(
                "{minimise} farthest opens every site that shortens the longest way; to limit them, add {facilities}"
            ));
        }
        self.check_ranges(observer)
    }

    /// The number of facilities, if the method is to open exactly so many.
    pub(super) fn count(&self) -> Option<usize> {
        self.pricing.facilities.filter(|_| self.method.keeps_limits())
    }

    /// The name of a setting that only some methods can keep to.
    pub(super) fn limit(&self) -> Option<&'static str> {
        self.limits.given().or((self.minimise != Minimise::Cost).then_some("minimise"))
    }

    /// The name of a setting that `method` cannot keep to.
    pub(super) fn limit_beyond(&self, method: Method) -> Option<&'static str> {
        let mut rest = self.clone();
        if method == Method::LocalSteady {
            rest.limits = rest.limits.beyond_local_steady();
        }
        rest.limit().filter(|_| !method.keeps_limits())
    }

    pub(super) fn warn_of_unused(&self, methods: &[Method], observer: &dyn Observer) {
        let unused = |method: Method| {
            [
                self.switch_cost.map(|_| "switch_cost").filter(|_| method != Method::LocalSteady),
                self.simulation.given().filter(|_| !method.is_distributed()),
            ]
        };
        warn_of_unused(methods, unused, observer);
    }

    pub(super) fn check_ranges(&self, observer: &dyn Observer) -> Result<(), Error> {
        check_setting(("time_limit", self.time_limit), 0.0..=f64::INFINITY, observer)?;
        self.limits.check(observer)?;
        if let (Some(count), Some(most)) = (self.pricing.facilities, self.limits.max_facilities)
            && count > most
        {
            let [count, most] = ["facilities", "max_facilities"].map(|it| observer.spell(it));
            return Err(Error::setting(format!("{count} is above {most}; give only one of them")));
        }
        self.pricing.check(observer).and(self.simulation.check(observer))
    }
}
