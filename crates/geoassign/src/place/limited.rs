//! From the settings of a run to the limits of its problem.

use fl_core::{Count, Objective};
use formats::Opening;
use static_fl::{Problem, ProblemError};

use super::job::{self, Job};
use super::settings::{Minimise, Settings};
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::text;

impl Job {
    /// The job's problem under the limits of `settings`.
    pub(super) fn limited(&self, settings: &Settings, observer: &dyn Observer) -> Result<Problem> {
        let (given, sites, mut limits) =
            (settings.limits, self.sites(), settings.limits.of_model());
        limits.count = settings.count().map(Count::Exactly).or(limits.count);
        let own: Vec<_> = sites.iter().map(|site| site.capacity).collect();
        limits.capacities =
            given.capacities(&own, |site| sites[site].opening != Opening::Barred, observer)?;
        // The problem's own demands are scaled by the rate.
        let loads = || self.clients().iter().map(|it| it.load.unwrap_or(it.demand)).collect();
        limits.loads = given.capacity.is_some().then(loads);
        limits.objective = match settings.minimise {
            Minimise::Cost => Objective::Cost,
            Minimise::Facilities => Objective::Facilities,
            Minimise::Farthest => Objective::Farthest,
        };
        let mut problem = self.problem.clone();
        problem.set_limits(limits).map_err(Error::input)?;
        problem
            .rules_under_limits()
            .map_err(|error| self.contradiction(error, settings, observer))?;
        Ok(problem)
    }

    /// Names the setting that the sites do not allow.
    fn contradiction(
        &self,
        error: ProblemError,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Error {
        let count = observer.spell(if settings.count().is_some() {
            "facilities"
        } else {
            "max_facilities"
        });
        let capacity = observer.spell("capacity");
        Error::setting(match error {
            ProblemError::TooFewSites { allowed, wanted } => {
                let sites = text::counted(allowed, "site");
                let able = settings
                    .limits
                    .capacity
                    .map(|_| format!(" and carry their own load under {capacity}"));
                format!(
                    "{count} is {wanted}, and only {sites} may open{}; ask for fewer",
                    able.unwrap_or_default()
                )
            }
            ProblemError::TooManyForced { forced, most } => {
                format!(
                    "{count} is {most}, and the input forces {forced} sites open, which count too; ask for more"
                )
            }
            ProblemError::Overloaded(site) => format!(
                "site {} is forced open, and its own load is above its {capacity}; raise that, or leave the site free",
                text::shortened(&self.sites()[site.index()].id),
            ),
            other => return job::explained(other, self.clients()),
        })
    }
}
