//! What a solution must keep to, and what makes one better than another.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{NodeId, Problem, ProblemError, SiteRule};

/// The share by which a sum of loads may pass a capacity, as 0.1 and 0.2 must fit in 0.3.
const LOAD_ROUNDING: f64 = 1e-9;

/// Hard limits, in any combination. Start from the default, which has none, and change fields.
///
/// Under limits a client may go unserved. One solution is better than another if it serves more
/// demand; or as much, with a lower [`Objective`]; or else at a lower cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// No client is further than this from its facility.
    pub range: Option<f64>,
    /// How many facilities there are, forced ones included.
    pub count: Option<Count>,
    /// The most load that each site carries, its own included. It may be infinite.
    pub capacities: Option<Vec<f64>>,
    /// The load of each client, in place of its demand.
    pub loads: Option<Vec<f64>>,
    /// Each client that is no facility has a second one within the range, or else is unserved.
    /// That costs nothing and takes no capacity.
    pub backup: bool,
    /// What to minimise, once as much demand as possible is served.
    pub objective: Objective,
}

/// A limit on the number of facilities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Count {
    /// No more than so many.
    AtMost(usize),
    /// So many, even if some serve nobody.
    Exactly(usize),
}

/// What a solution minimises. Ties go by cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// The opening costs plus the service costs.
    #[default]
    Cost,
    /// The number of facilities.
    Facilities,
    /// The longest distance from a client with demand to its facility.
    Farthest,
}

/// One of the [`Limits`], as a method names it when it cannot keep it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::range`].
    Range,
    /// [`Limits::count`].
    Count,
    /// [`Limits::capacities`].
    Capacity,
    /// [`Limits::backup`].
    Backup,
    /// A [`Limits::objective`] other than the cost.
    Objective,
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Range => "a range",
            Self::Count => "a number of facilities",
            Self::Capacity => "capacities",
            Self::Backup => "backups",
            Self::Objective => "an objective other than the cost",
        })
    }
}

impl Count {
    /// The fewest and the most facilities.
    pub fn bounds(self) -> (usize, usize) {
        match self {
            Self::AtMost(most) => (0, most),
            Self::Exactly(count) => (count, count),
        }
    }
}

impl Limits {
    /// The limits that are set.
    pub fn given(&self) -> impl Iterator<Item = Limit> + use<> {
        let all = [
            (Limit::Range, self.range.is_some()),
            (Limit::Count, self.count.is_some()),
            (Limit::Capacity, self.capacities.is_some()),
            (Limit::Backup, self.backup),
            (Limit::Objective, self.objective != Objective::Cost),
        ];
        all.into_iter().filter_map(|(limit, is_set)| is_set.then_some(limit))
    }

    /// Whether any limit is set.
    pub fn any(&self) -> bool {
        self.given().next().is_some()
    }

    /// Whether a client may use a facility at `distance`.
    pub fn reaches(&self, distance: f64) -> bool {
        distance.is_finite() && self.range.is_none_or(|range| distance <= range)
    }

    /// Whether `site` can carry `load`, up to a relative rounding error of 1e-9.
    ///
    /// # Panics
    /// If there are capacities, and none for this site.
    pub fn carries(&self, site: NodeId, load: f64) -> bool {
        self.capacities.as_ref().is_none_or(|all| Self::fits(load, all[site.index()]))
    }

    /// Whether `load` is within `capacity`, up to a relative rounding error of 1e-9.
    #[inline]
    pub fn fits(load: f64, capacity: f64) -> bool {
        load <= capacity * (1.0 + LOAD_ROUNDING)
    }

    /// Checks each limit by itself.
    pub(crate) fn check(&self, clients: usize, sites: usize) -> Result<(), ProblemError> {
        let is_amount = |value: &f64| (0.0..=geom::MAX_MAGNITUDE).contains(value);
        let is_capacity = |value: &f64| is_amount(value) || *value == f64::INFINITY;
        let fits = |list: &Option<Vec<f64>>, length, is_valid: &dyn Fn(&f64) -> bool| {
            list.as_ref().is_none_or(|list| list.len() == length && list.iter().all(is_valid))
        };
        if let Some(range) = self.range.filter(|range| !is_amount(range)) {
            Err(ProblemError::Range(range))
        } else if self.backup && self.range.is_none() {
            Err(ProblemError::BackupWithoutRange)
        } else if self.count.is_some_and(|count| count.bounds().1 == 0) {
            Err(ProblemError::NoFacilities)
        } else if !fits(&self.capacities, sites, &is_capacity) {
            Err(ProblemError::Capacities)
        } else if !fits(&self.loads, clients, &is_amount) {
            Err(ProblemError::Loads)
        } else {
            Ok(())
        }
    }
}

impl Problem {
    /// The load of each client: that of the [`Limits`], or else its demand.
    pub fn loads(&self) -> &[f64] {
        self.limits().loads.as_deref().unwrap_or(self.demands())
    }

    /// The load that `site` has from the moment it opens: that of its own node, if it is one.
    ///
    /// # Panics
    /// If there is no such site.
    pub fn own_load(&self, site: NodeId) -> f64 {
        if self.distances().sites_are_clients() { self.loads()[site.index()] } else { 0.0 }
    }

    /// The rule of each site, where one that cannot carry its own load is barred. Takes O(n).
    ///
    /// # Errors
    /// If the rules contradict the limits, so that there is no solution at all.
    pub fn rules_under_limits(&self) -> Result<Vec<SiteRule>, ProblemError> {
        let mut rules = self.site_rules().to_vec();
        for (site, rule) in (0..).map(NodeId).zip(&mut rules) {
            if !self.limits().carries(site, self.own_load(site)) {
                if *rule == SiteRule::Forced {
                    return Err(ProblemError::Overloaded(site));
                }
                *rule = SiteRule::Barred;
            }
        }
        let forced = self.sites_under(SiteRule::Forced).count();
        let allowed = rules.iter().filter(|&&rule| rule != SiteRule::Barred).count();
        match self.limits().count.map(Count::bounds) {
            Some((_, most)) if forced > most => Err(ProblemError::TooManyForced { forced, most }),
            Some((wanted, _)) if allowed < wanted => {
                Err(ProblemError::TooFewSites { allowed, wanted })
            }
            _ => Ok(rules),
        }
    }
}
