//! Where opening costs come from: the input, a given cost, a number of facilities, or the default.

use fl_core::Weights;
use static_fl::{Problem, ProblemError};

use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::observer::{Observer, check_setting, task};
use crate::summary::Summary;
use crate::text;

/// The digits of the default cost. It is rounded to what is printed, so that giving it as the cost
/// repeats the run.
const PRINTED_DIGITS: usize = 4;

/// A count that is off by more than this share, and by a whole facility, draws a warning.
const COUNT_TOLERANCE: f64 = 0.2;

/// How nodes get an opening cost. With neither setting, those that have none in the input get
/// one that opens about √n facilities.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pricing {
    /// The opening cost of nodes that have none in the input, in distance times demand, times
    /// any rate.
    pub cost: Option<f64>,
    /// Give every node the one opening cost at which about this many open.
    pub facilities: Option<usize>,
    /// What a unit of demand costs over a unit of distance, for opening costs in money. It is 1
    /// if not given.
    pub rate: Option<f64>,
}

/// The rule that gives each node its opening cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpeningCosts {
    /// For nodes without a cost of their own, if there are any.
    pub common: Option<f64>,
    /// Whether it holds for those with one, too.
    for_all: bool,
    /// The factor on every demand.
    pub rate: f64,
}

impl OpeningCosts {
    pub fn weights(self, cost: Option<f64>, demand: f64) -> Result<Weights> {
        let cost = cost.filter(|_| !self.for_all).or(self.common);
        Weights::new(cost.unwrap_or(0.0), self.rate * demand).map_err(Error::input)
    }
}

/// An input whose opening costs are to be chosen.
pub(crate) struct Unpriced<'a> {
    /// Each site's cost in the input.
    pub own: &'a [Option<f64>],
    /// Snapshots to try costs on. It is only called if one must be found.
    pub typical: &'a dyn Fn() -> Result<Vec<Problem>>,
    /// Puts a fault of those snapshots in the user's terms.
    pub explain: &'a dyn Fn(ProblemError) -> Error,
}

impl Pricing {
    pub(crate) fn check(&self, observer: &dyn Observer) -> Result<()> {
        let [cost, facilities] = ["cost", "facilities"].map(|setting| observer.spell(setting));
        check_setting(
            ("rate", self.rate),
            1.0 / geom::MAX_MAGNITUDE..=geom::MAX_MAGNITUDE,
            observer,
        )?;
        match (self.cost, self.facilities) {
            (Some(_), Some(_)) => {
                Err(Error::setting(format!("give {cost} or {facilities}, not both")))
            }
            (_, Some(0)) => Err(Error::setting(format!("{facilities} must be at least 1"))),
            _ => check_setting(("cost", self.cost), 0.0..=geom::MAX_MAGNITUDE, observer),
        }
    }

    /// The rule under which every site opens for nothing.
    pub(crate) fn free(&self) -> OpeningCosts {
        OpeningCosts { common: Some(0.0), for_all: true, rate: self.rate.unwrap_or(1.0) }
    }

    /// The rule under which every site costs the `price` that was found for the number of
    /// facilities. It is added to the summary. `is_priced` says whether the input has any costs.
    pub(crate) fn of_count(
        &self,
        price: f64,
        is_priced: bool,
        summary: &mut Summary,
        observer: &dyn Observer,
    ) -> OpeningCosts {
        if is_priced {
            let facilities = observer.spell("facilities");
            observer.warn(&format!("{facilities} replaces the opening costs in the input"));
        }
        let about = text::counted(self.facilities.unwrap_or(0), "facility");
        self.describe(
            Some(price),
            (text::amount(price), format!("found for about {about}")),
            summary,
        );
        OpeningCosts { common: Some(price), ..self.free() }
    }

    fn describe(
        &self,
        common: Option<f64>,
        (value, origin): (String, String),
        summary: &mut Summary,
    ) {
        summary.detail("Opening cost", value, origin);
        summary.field("opening_cost", common);
        if let Some(rate) = self.rate {
            summary.detail(
                "Rate",
                text::amount(rate),
                "for a unit of demand over a unit of distance",
            );
            summary.field("rate", rate);
        }
    }

    /// Chooses the opening costs, and adds them to the summary.
    pub(crate) fn choose(
        &self,
        Unpriced { own, typical, explain }: Unpriced<'_>,
        deadline: Deadline,
        summary: &mut Summary,
        observer: &dyn Observer,
    ) -> Result<OpeningCosts> {
        let find = |problems: &[Problem], count| -> Result<f64> {
            let estimate = task(observer, ("Finding an opening cost", false), || {
                static_fl::opening_cost_until(problems, count, deadline.or_stop(observer))
                    .map_err(explain)
            })?;
            if estimate.stopped {
                observer.warn(
                    "the time limit stopped the search for an opening cost, so the number of \
                     facilities may be far off",
                );
            }
            Ok(estimate.opening_cost)
        };
        let [cost, facilities] = ["cost", "facilities"].map(|setting| observer.spell(setting));
        let priced = own.iter().flatten().count();
        let (common, origin) = match (self.facilities, self.cost) {
            (None, _) if priced == own.len() => {
                if self.cost.is_some() {
                    observer.warn(&format!(
                        "{cost} has no effect, since the input gives every opening cost"
                    ));
                }
                self.describe(None, (span(own), "from the input".into()), summary);
                return Ok(OpeningCosts { common: None, for_all: false, ..self.free() });
            }
            (None, Some(cost)) => (cost, String::new()),
            (Some(count), _) => {
                return Ok(self.of_count(find(&typical()?, count)?, priced > 0, summary, observer));
            }
            (None, None) => {
                let problems = typical()?;
                let nodes: usize = problems.iter().map(Problem::clients).sum();
                let count = (nodes as f64 / problems.len() as f64).sqrt().round().max(1.0) as usize;
                let about = text::counted(count, "facility");
                let origin =
                    format!("picked for about {about}; set it with {cost} or {facilities}");
                (text::rounded(find(&problems, count)?, PRINTED_DIGITS), origin)
            }
        };
        let mut value = text::amount(common);
        if priced > 0 {
            value += &format!(" for the {} without one", text::counted(own.len() - priced, "node"));
        }
        self.describe(Some(common), (value, origin), summary);
        Ok(OpeningCosts { common: Some(common), for_all: false, ..self.free() })
    }

    /// Warns if the number of facilities could not be met.
    pub(crate) fn check_count(&self, opened: f64, observer: &dyn Observer) {
        if let Some(wanted) = self.facilities.map(|count| count as f64)
            && (opened - wanted).abs() > (COUNT_TOLERANCE * wanted).max(0.99)
        {
            let (setting, opened) = (observer.spell("facilities"), text::amount(opened));
            observer.warn(&format!(
                "{setting} asked for {wanted}, and the method opened {opened}: the cost is fitted \
                 to near-optimal solutions, and not every count has such a cost"
            ));
        }
    }
}

/// The least and the greatest of the costs.
fn span(own: &[Option<f64>]) -> String {
    let ends = [f64::min, f64::max].map(|pick| own.iter().flatten().copied().reduce(pick));
    let [least, most] = ends.map(|cost| text::amount(cost.unwrap_or(0.0)));
    if least == most { least } else { format!("{least} to {most}") }
}
