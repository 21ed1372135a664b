//! The opening cost that buys a given number of facilities.

use crate::coarse::ROUGH_GAP;
use crate::solve::Draft;
use crate::stop::Latch;
use crate::{Options, Problem, ProblemError, SiteRule, Stop};

/// The most opening costs that are tried.
const MOST_TRIALS: usize = 24;
/// The share by which the count may miss. The search itself is no more certain of it.
const COUNT_TOLERANCE: f64 = 0.02;
/// A mean count that misses by less than this rounds to the one wanted.
const ROUNDS_TO_WANTED: f64 = 0.499;
/// With this many facilities, a rough search finds their count to within the tolerance.
const MANY_FACILITIES: usize = 50;
/// With more clients than this, a rough search saves time worth having.
const MANY_CLIENTS: usize = 2000;
/// No facility that may close is open at this multiple of the whole service cost.
const PROHIBITIVE: f64 = 1e6;
/// An opening cost below this share of the service cost is lost in rounding.
const NEGLIGIBLE: f64 = 1e-12;
/// In the plane, the cost goes with the count to the power of minus this.
const COST_EXPONENT: f64 = 1.5;
/// Costs that are closer than this factor give the same solution.
const LEAST_STEP: f64 = 1.0001;
/// In the plane a facility best costs half its clients' service, and evenly picked sites serve
/// about a third worse than chosen ones.
const FIRST_GUESS: f64 = 0.375;

/// What [`opening_cost_until`] found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CostEstimate {
    /// The opening cost for every site.
    pub opening_cost: f64,
    /// Whether the caller's `should_stop` cut the work short, so that the count may be far off.
    pub stopped: bool,
}

/// What one opening cost leads to, on average over the problems.
#[derive(Clone, Copy)]
struct Trial {
    opening_cost: f64,
    facilities: f64,
    service: f64,
}

/// The opening cost, the same for every site, at which [`Method::Search`](crate::Method::Search)
/// opens about `facilities` facilities, on average over those `problems` that have clients. Their
/// own opening costs and limits are ignored. Pass the result to [`Problem::set_opening_cost`].
///
/// It aims to be within 2%. Some counts are optimal at no cost, or are ruled
/// out by forced, barred or coincident sites; then the cost with the nearest count is returned.
/// Takes a handful of searches of each problem, and at most 24.
///
/// # Errors
/// If `facilities` is 0, or [`solve`](crate::solve) fails on one of the problems.
pub fn opening_cost_for(problems: &[Problem], facilities: usize) -> Result<f64, ProblemError> {
    Ok(opening_cost_until(problems, facilities, || false)?.opening_cost)
}

/// Like [`opening_cost_for`], but once `should_stop` says so it returns the cost that it was about
/// to try. What cannot be skipped is a first guess: O(n log n) for points.
///
/// # Errors
/// As [`opening_cost_for`], but a stop may come before a problem's fault is found.
pub fn opening_cost_until(
    problems: &[Problem],
    facilities: usize,
    should_stop: impl Fn() -> bool + Sync,
) -> Result<CostEstimate, ProblemError> {
    if facilities == 0 {
        return Err(ProblemError::NoFacilities);
    }
    let mut problems: Vec<_> = problems.iter().filter(|p| p.clients() > 0).cloned().collect();
    let wanted = facilities as f64;
    let mut opening_cost = first_guess(&problems, facilities);
    problems.iter().try_for_each(|problem| problem.distances().check_rule())?;
    if problems.is_empty() {
        return Ok(CostEstimate { opening_cost, stopped: false });
    }
    let mut options = Options { bound: false, ..Options::default() };
    if facilities >= MANY_FACILITIES
        && problems.iter().any(|problem| problem.clients() > MANY_CLIENTS)
    {
        options.target_gap = ROUGH_GAP;
    }
    let latch = Latch::new(should_stop);
    let tolerance = (COUNT_TOLERANCE * wanted).max(ROUNDS_TO_WANTED);
    let miss = |trial: &Trial| (trial.facilities - wanted).abs();
    let (mut cheap, mut dear, mut best) = (None::<Trial>, None::<Trial>, None::<Trial>);
    for _ in 0..MOST_TRIALS {
        let Some(trial) = run(&mut problems, opening_cost, &options, &|| latch.poll())? else {
            return Ok(CostEstimate { opening_cost, stopped: true });
        };
        if best.is_none_or(|best| miss(&trial) < miss(&best)) {
            best = Some(trial);
        }
        let too_many = trial.facilities > wanted;
        let last = if too_many { &mut cheap } else { &mut dear }.replace(trial);
        let stuck = last.filter(|last| last.facilities == trial.facilities);
        opening_cost = match (cheap, dear) {
            _ if miss(&trial) <= tolerance => break,
            (Some(cheap), Some(dear)) => match between(cheap, dear, wanted, stuck.is_some()) {
                Some(next) => next,
                None => break,
            },
            // No higher cost can close a facility, or no lower one can open a useful one.
            _ if stuck.is_some()
                && too_many
                && opening_cost > PROHIBITIVE * trial.service.max(1.0) =>
            {
                break;
            }
            _ if !too_many
                && (trial.service == 0.0 || opening_cost < NEGLIGIBLE * trial.service) =>
            {
                break;
            }
            _ => {
                let step = (trial.facilities / wanted).powf(COST_EXPONENT);
                let last_step = stuck.map_or(1.0, |last| opening_cost / last.opening_cost);
                (opening_cost * step * last_step.powi(2)).clamp(1e-100, geom::MAX_MAGNITUDE)
            }
        };
    }
    let opening_cost = best.map_or(opening_cost, |best| best.opening_cost);
    Ok(CostEstimate { opening_cost, stopped: false })
}

/// The next cost to try between one that opens too many and one that opens too few, if any.
fn between(cheap: Trial, dear: Trial, wanted: f64, stuck: bool) -> Option<f64> {
    let ratio = dear.opening_cost / cheap.opening_cost;
    let next = if stuck {
        // Where the two solutions tie, any with a count between theirs does best against them.
        (dear.service - cheap.service) / (cheap.facilities - dear.facilities)
    } else {
        let share = (cheap.facilities / wanted).ln() / (cheap.facilities / dear.facilities).ln();
        cheap.opening_cost * ratio.powf(share)
    };
    (next > LEAST_STEP * cheap.opening_cost && LEAST_STEP * next < dear.opening_cost)
        .then_some(next)
}

/// An opening cost from the service cost per facility with evenly picked sites.
fn first_guess(problems: &[Problem], facilities: usize) -> f64 {
    let service = |problem: &Problem| {
        let sites: Vec<_> = problem.sites_under(SiteRule::Optional).collect();
        let picked: Vec<_> =
            sites.iter().copied().step_by(sites.len().div_ceil(facilities).max(1)).collect();
        let clients: Vec<_> = (0..problem.clients() as u32).map(fl_core::NodeId).collect();
        let assignment = problem.distances().assign(&picked, &clients);
        let paid = assignment.iter().zip(problem.demands());
        paid.filter_map(|(served, demand)| Some(demand * (*served)?.distance)).sum::<f64>()
    };
    let mean = problems.iter().map(service).sum::<f64>() / problems.len() as f64;
    let guess = FIRST_GUESS * mean / facilities as f64;
    if guess > 0.0 { guess.min(geom::MAX_MAGNITUDE) } else { 1.0 }
}

/// Returns `None` if told to stop, as the count of an unfinished search says little.
fn run(
    problems: &mut [Problem],
    opening_cost: f64,
    options: &Options,
    stop: Stop,
) -> Result<Option<Trial>, ProblemError> {
    let (mut facilities, mut service) = (0, 0.0);
    for problem in problems.iter_mut() {
        if stop() {
            return Ok(None);
        }
        problem.set_opening_cost(opening_cost)?;
        let draft = Draft::new(problem, options, stop)?;
        if stop() {
            return Ok(None);
        }
        let solution = draft.finish()?;
        facilities += solution.facilities.len();
        service += solution.cost.service;
    }
    let count = problems.len() as f64;
    Ok(Some(Trial {
        opening_cost,
        facilities: facilities as f64 / count,
        service: service / count,
    }))
}
