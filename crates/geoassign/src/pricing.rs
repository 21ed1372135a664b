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
    /// The opening cost of nodes that have none in the input, in distance times demand.
    pub cost: Option<f64>,
    /// Give every node the one opening cost at which about this many open.
    pub facilities: Option<usize>,
}

/// The rule that gives each node its opening cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct OpeningCosts {
    /// For nodes without a cost of their own, if there are any.
    pub common: Option<f64>,
    /// Whether it holds for those with one, too.
    for_all: bool,
}

impl OpeningCosts {
    pub fn weights(self, cost: Option<f64>, demand: f64) -> Result<Weights> {
        let cost = cost.filter(|_| !self.for_all).or(self.common);
        Weights::new(cost.unwrap_or(0.0), demand).map_err(Error::input)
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
        match (self.cost, self.facilities) {
            (Some(_), Some(_)) => {
                Err(Error::setting(format!("give {cost} or {facilities}, not both")))
            }
            (_, Some(0)) => Err(Error::setting(format!("{facilities} must be at least 1"))),
            _ => check_setting(("cost", self.cost), 0.0..=geom::MAX_MAGNITUDE, observer),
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
        self.check(observer)?;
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
                return Ok(left_to_input(own, summary));
            }
            (None, Some(cost)) => (cost, String::new()),
            (Some(count), _) => {
                if priced > 0 {
                    observer.warn(&format!("{facilities} replaces the opening costs in the input"));
                }
                let about = text::counted(count, "facility");
                (find(&typical()?, count)?, format!("found for about {about}"))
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
        let for_all = self.facilities.is_some();
        let mut value = text::amount(common);
        if priced > 0 && !for_all {
            value += &format!(" for the {} without one", text::counted(own.len() - priced, "node"));
        }
        summary.detail("Opening cost", value, origin);
        summary.field("opening_cost", common);
        Ok(OpeningCosts { common: Some(common), for_all })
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

fn left_to_input(own: &[Option<f64>], summary: &mut Summary) -> OpeningCosts {
    let ends = [f64::min, f64::max].map(|pick| own.iter().flatten().copied().reduce(pick));
    let [least, most] = ends.map(|cost| text::amount(cost.unwrap_or(0.0)));
    let value = if least == most { least } else { format!("{least} to {most}") };
    summary.detail("Opening cost", value, "from the input");
    summary.field("opening_cost", ());
    OpeningCosts::default()
}
