use fl_core::{Allocation, Instance, NodeId};
use ordered_float::OrderedFloat;

use crate::descent::descend;
use crate::exact::{self, TOLERANCE};
use crate::search::{Outcome, Search};
use crate::space::Space;
use crate::stop::Latch;
use crate::{
    Bounded, Method, Options, Problem, ProblemError, SiteRule, Solution, Stop, coarse, greedy,
    limited,
};

/// The target of a search that is run only for its bound. It is usually met in one round.
const QUICK_GAP: f64 = 0.005;

/// Chooses facilities, and bounds the optimum from below. [`Method`] gives costs and guarantees.
///
/// The same problem and options always give the same solution.
///
/// # Errors
/// If a distance rule breaks its contract. Without limits, also if there are clients but no site
/// may open, or a client with demand reaches none that may. Under limits, also if they
/// [contradict the site rules](Problem::rules_under_limits), or the method keeps none.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, ProblemError> {
    solve_until(problem, options, || false)
}

/// Like [`solve`], but returns the best solution and bound so far once `should_stop` says so.
///
/// It is asked often, from several threads. What cannot be skipped is to index the problem, open
/// and close sites until neither gains, and assign the clients. That typically takes O(n log n)
/// for points and networks, and a few sweeps of a matrix. Under limits it is to find a first
/// solution, in O(n log² n), which keeps them but may serve less demand than can be.
///
/// # Errors
/// As [`solve`].
pub fn solve_until(
    problem: &Problem,
    options: &Options,
    should_stop: impl Fn() -> bool + Sync,
) -> Result<Solution, ProblemError> {
    let latch = Latch::new(should_stop);
    let solution = match problem.limits().any() {
        true => limited::solve(problem, options, &|| latch.poll())?,
        false => Draft::new(problem, options, &|| latch.poll())?.finish()?,
    };
    debug_assert_eq!(problem.verify(&solution.allocation()), Ok(solution.cost));
    Ok(Solution { stopped: latch.has_stopped() && !solution.is_optimal(), ..solution })
}

/// The facilities that the greedy rule of Mettu and Plaxton opens, in rising order: by rising
/// [radius](fl_core::radius), each node that has no facility within twice its radius.
///
/// They cost at most 3 times the optimum. Takes O(n log n), plus time linear in the number of
/// distinct points inside each radius. `D` is 1, 2 or 3.
pub fn mettu_plaxton<const D: usize>(instance: &Instance<D>) -> Vec<NodeId> {
    greedy_facilities(&Problem::points(instance))
}

/// A lower bound on the cost of any facilities for `instance`, typically within 0.5% of the
/// optimum. It is that of a short [`Method::Search`]. `D` is 1, 2 or 3.
pub fn lower_bound<const D: usize>(instance: &Instance<D>) -> f64 {
    let options = Options { target_gap: QUICK_GAP, ..Options::default() };
    solve(&Problem::points(instance), &options).expect("any point can open").lower_bound
}

/// A lower bound on the cost of any solution that keeps the limits of `problem` and serves as much
/// demand as `allocation`, which must be a solution. The objective is ignored.
///
/// It searches for no better solution, so it takes a small part of the time of [`solve`], whose
/// bound is typically some tenths of a percent higher.
///
/// # Errors
/// As [`solve`].
///
/// # Panics
/// If `allocation` has a site or a client that the problem lacks.
pub fn lower_bound_for(problem: &Problem, allocation: &Allocation) -> Result<f64, ProblemError> {
    limited::bound_for(problem, allocation)
}

/// Assigns the clients to facilities chosen elsewhere, and adds up the cost. Site rules and
/// limits are ignored, and the lower bound is 0. Takes O(n log n) for points.
///
/// # Errors
/// As [`Problem::allocate`].
pub fn evaluate(problem: &Problem, facilities: &[NodeId]) -> Result<Solution, ProblemError> {
    describe(problem, facilities.to_vec(), 0.0)
}

fn greedy_facilities(problem: &Problem) -> Vec<NodeId> {
    let space = Space::new(problem);
    if space.clients.is_empty() {
        return without_demand(problem);
    }
    let radii = greedy::radii(&space, &|| false).expect("there is no stop");
    space.nodes(&greedy::mettu_plaxton(&space, &radii))
}

/// The work that a stop can cut short, as far as it got.
pub(crate) struct Draft<'a> {
    problem: &'a Problem,
    space: Space<'a>,
    outcome: Outcome,
    /// Whether the sites are those of Mettu and Plaxton, which are left as they are.
    is_greedy: bool,
}

impl<'a> Draft<'a> {
    pub fn new(problem: &'a Problem, options: &Options, stop: Stop) -> Result<Self, ProblemError> {
        let stop = &|| stop() || problem.distances().check_rule().is_err();
        let space = Space::new(problem);
        if space.sites.is_empty() && problem.clients() > 0 {
            return Err(ProblemError::NoSite);
        }
        check_reachable(&space)?;
        let (mut outcome, mut is_greedy) = (Outcome::default(), false);
        if space.clients.is_empty() {
            return Ok(Self { problem, space, outcome, is_greedy });
        }
        if options.method != Method::MettuPlaxton {
            outcome = search(&space, options, stop);
        } else if let Some(radii) = greedy::radii(&space, stop) {
            (outcome.open, is_greedy) = (greedy::mettu_plaxton(&space, &radii), true);
            if options.bound && !stop() {
                let quick = Options { target_gap: QUICK_GAP, ..*options };
                outcome.bound = search(&space, &quick, stop).bound;
            }
        }
        problem.distances().check_rule()?;
        Ok(Self { problem, space, outcome, is_greedy })
    }

    /// Makes the last openings and closings, and assigns the clients.
    pub fn finish(self) -> Result<Solution, ProblemError> {
        let Self { problem, space, outcome, is_greedy } = self;
        if space.clients.is_empty() {
            return describe(problem, without_demand(problem), f64::INFINITY);
        }
        let is_final = is_greedy || outcome.within(TOLERANCE);
        let open = if is_final { outcome.open } else { descend(&space, &outcome.open) };
        let forced = || problem.sites_under(SiteRule::Forced);
        let forced_cost: f64 = forced().map(|site| problem.opening_costs()[site.index()]).sum();
        let bound = outcome.bound + forced_cost;
        let solution =
            describe(problem, space.nodes(&open).into_iter().chain(forced()).collect(), bound)?;
        let needed = needed(problem, &solution);
        if is_greedy || needed == solution.facilities {
            return Ok(solution);
        }
        describe(problem, needed, bound)
    }
}

/// The facilities that are forced or serve some demand. A search opens all sites that are free.
fn needed(problem: &Problem, solution: &Solution) -> Vec<NodeId> {
    let mut needed: Vec<_> =
        problem.site_rules().iter().map(|&rule| rule == SiteRule::Forced).collect();
    for (served, &demand) in solution.assignment.iter().zip(problem.demands()) {
        if let Some(served) = served {
            needed[served.facility.index()] |= demand > 0.0;
        }
    }
    solution.facilities.iter().copied().filter(|site| needed[site.index()]).collect()
}

fn search(space: &Space, options: &Options, stop: Stop) -> Outcome {
    let exact = options.method == Method::Exact;
    let sketched = match coarse::search(space, options, stop) {
        Some(outcome) if !exact || stop() => return outcome,
        None if stop() => return Outcome::default(),
        sketched => sketched,
    };
    let mut search = match Search::new(space, stop) {
        Ok(search) => search,
        Err(open) => return sketched.unwrap_or(Outcome { open, ..Outcome::default() }),
    };
    sketched.into_iter().for_each(|outcome| search.best.merge(outcome));
    search.run(options);
    if exact {
        exact::close_gap(&mut search);
    }
    search.best
}

fn check_reachable(space: &Space) -> Result<(), ProblemError> {
    if space.places().is_some() {
        return Ok(());
    }
    let nearest = space.problem.distances.assign(&space.sites, &space.clients);
    match nearest.iter().position(Option::is_none) {
        Some(client) => Err(ProblemError::Unreachable(space.clients[client])),
        None => Ok(()),
    }
}

/// The forced sites, or else the cheapest one if there is a client to assign.
fn without_demand(problem: &Problem) -> Vec<NodeId> {
    let mut facilities: Vec<_> = problem.sites_under(SiteRule::Forced).collect();
    if facilities.is_empty() && problem.clients() > 0 {
        let opening_cost = |site: &NodeId| OrderedFloat(problem.opening_costs()[site.index()]);
        facilities.extend(problem.sites_under(SiteRule::Optional).min_by_key(opening_cost));
    }
    facilities
}

/// Assigns the clients and adds up the cost, from the problem as it was given.
fn describe(
    problem: &Problem,
    facilities: Vec<NodeId>,
    bound: f64,
) -> Result<Solution, ProblemError> {
    let allocation = problem.allocate(facilities)?;
    let cost = problem.cost(&allocation);
    let Allocation { facilities, assignment, .. } = allocation;
    let lower_bound = Bounded::new(cost.total(), bound).lower_bound;
    Ok(Solution { facilities, assignment, cost, lower_bound, ..Solution::default() })
}
