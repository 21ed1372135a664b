//! One search for every combination of limits.
//!
//! [`goals`] poses one [`Task`](task::Task) after another. For each, [`rounds`] lists the pairs that
//! matter in a [`table`], prices them for a [`bound`], and runs the local [`search`] from what the
//! prices suggest. [`branch`] closes the gap that is left.

mod answer;
mod bound;
mod branch;
mod describe;
mod goals;
mod rounds;
mod search;
mod start;
mod table;
mod task;
#[cfg(test)]
mod tests;

use fl_core::{Allocation, NodeId, Problem, ProblemError, SiteRule};

use self::describe::describe;
use self::task::Facts;
use crate::space::{ProblemView, Space};
use crate::{Method, Options, Solution, Stop};

/// Solves a problem that has limits.
pub(crate) fn solve(
    problem: &Problem,
    options: &Options,
    stop: Stop,
) -> Result<Solution, ProblemError> {
    if let (Method::MettuPlaxton, Some(limit)) = (options.method, problem.limits().given().next()) {
        return Err(ProblemError::Unsupported(limit));
    }
    let stop = &|| stop() || problem.distances().check_rule().is_err();
    with_facts(problem, |facts| describe(facts, &goals::pursue(facts, options, stop)))
}

/// Bounds the cost of the solutions that serve as much as this one.
pub(crate) fn bound_for(problem: &Problem, allocation: &Allocation) -> Result<f64, ProblemError> {
    with_facts(problem, |facts| goals::bound_for(facts, allocation))
}

fn with_facts<T>(problem: &Problem, work: impl FnOnce(&Facts) -> T) -> Result<T, ProblemError> {
    let rules = &problem.rules_under_limits()?;
    let demands = &servable_demands(problem, rules);
    let facts = Facts::new(problem, Space::apart(ProblemView { rules, demands, ..problem.into() }));
    let result = work(&facts);
    problem.distances().check_rule()?;
    Ok(result)
}

/// The demands, with 0 for those that would be unserved even if every site were open. Most tasks
/// can then serve all that is left.
fn servable_demands(problem: &Problem, rules: &[SiteRule]) -> Vec<f64> {
    let (limits, mut demands) = (problem.limits(), problem.demands().to_vec());
    let may_open = |node: &NodeId| rules[node.index()] != SiteRule::Barred;
    let is_site = |node: &NodeId| problem.distances().sites_are_clients() && may_open(node);
    let clients = (0..problem.clients() as u32).map(NodeId);
    let doubtful: Vec<_> = clients.filter(|it| demands[it.index()] > 0.0 && !is_site(it)).collect();
    if doubtful.is_empty() {
        return demands;
    }
    let sites: Vec<_> = (0..problem.sites() as u32).map(NodeId).filter(may_open).collect();
    let capacity = |site: &NodeId| limits.capacities.as_ref().map_or(0.0, |all| all[site.index()]);
    let largest = sites.iter().max_by(|a, b| capacity(a).total_cmp(&capacity(b)));
    for (client, two) in doubtful.iter().zip(problem.distances().nearest_two(&sites, &doubtful)) {
        let last_needed = two[usize::from(limits.backup)];
        let fits =
            largest.is_some_and(|&site| limits.carries(site, problem.loads()[client.index()]));
        if !fits || !last_needed.is_some_and(|it| limits.reaches(it.distance)) {
            demands[client.index()] = 0.0;
        }
    }
    demands
}
