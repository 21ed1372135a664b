//! From the outcome of the search to a solution of the problem as it was given.

use fl_core::{Allocation, Assignment, NodeId, Objective, Problem, SiteRule};

use super::goals::Outcome;
use super::task::{Facts, Way};
use crate::exact::TOLERANCE;
use crate::{Bounded, Solution};

pub(super) fn describe(facts: &Facts, outcome: &Outcome) -> Solution {
    let (problem, space, answer) = (facts.problem, &facts.space, &outcome.answer);
    let mut allocation = Allocation::new(space.nodes(&answer.open), vec![None; problem.clients()]);
    for (client, way) in space.clients.iter().zip(&answer.served) {
        let assignment = |way: Way| Assignment {
            facility: space.sites[way.to as usize],
            distance: way.distance,
        };
        allocation.assignment[client.index()] = way.map(assignment);
    }
    complete(problem, &mut allocation);
    let (cost, demands) = (problem.cost(&allocation), problem.demands());
    let unserved = allocation.assignment.iter().zip(demands).filter(|it| it.0.is_none());
    let unserved = unserved.fold(0.0, |sum, (_, demand)| sum + demand);
    let forced =
        problem.sites_under(SiteRule::Forced).map(|it| problem.opening_costs()[it.index()]);
    let is_least = answer.unserved <= outcome.least_unserved * (1.0 + TOLERANCE);
    let hopeless = (unserved - answer.unserved).max(0.0);
    let objective = match problem.limits().objective {
        Objective::Facilities => Some(answer.open.len() as f64),
        Objective::Farthest => Some(answer.farthest),
        _ => None,
    };
    Solution {
        lower_bound: Bounded::new(cost.total(), outcome.least_cost + forced.sum::<f64>())
            .lower_bound,
        unserved: Bounded::new(
            unserved,
            if is_least { unserved } else { hopeless + outcome.least_unserved },
        ),
        objective: objective.map(|value| Bounded::new(value, outcome.least_objective)),
        count_price: outcome.count_price,
        facilities: allocation.facilities,
        assignment: allocation.assignment,
        backups: allocation.backups,
        cost,
        stopped: false,
    }
}

/// Names the backups, and gives each client without demand its nearest facility if the limits let
/// it.
fn complete(problem: &Problem, allocation: &mut Allocation) {
    let limits = problem.limits();
    let is_idle = |client: &NodeId| problem.demands()[client.index()] == 0.0;
    let clients = (0..problem.clients() as u32).map(NodeId);
    let clients: Vec<_> = clients.filter(|client| limits.backup || is_idle(client)).collect();
    if problem.distances().sites_are_clients() {
        for &facility in &allocation.facilities {
            allocation.assignment[facility.index()] = Some(Assignment { facility, distance: 0.0 });
        }
    }
    if clients.is_empty() {
        return;
    }
    let mut loads = problem.facility_loads(allocation);
    let Allocation { facilities, assignment, backups, .. } = allocation;
    backups.resize(if limits.backup { problem.clients() } else { 0 }, None);
    for (client, two) in clients.iter().zip(problem.distances().nearest_two(facilities, &clients)) {
        let two = two.map(|found| found.filter(|it| limits.reaches(it.distance)));
        let served = &mut assignment[client.index()];
        if let (None, Some(nearest)) = (*served, two[0])
            && is_idle(client)
            && (!limits.backup || two[1].is_some())
        {
            let load = &mut loads[facilities.partition_point(|&it| it < nearest.facility)];
            let added = problem.loads()[client.index()];
            // The verifier adds up in another order, so this leaves a margin.
            if added == 0.0 || limits.carries(nearest.facility, (*load + added) * (1.0 + TOLERANCE))
            {
                (*served, *load) = (Some(nearest), *load + added);
            }
        }
        let is_facility =
            |it: &Assignment| problem.distances().sites_are_clients() && it.facility == *client;
        if let Some(served) = served.filter(|it| limits.backup && !is_facility(it)) {
            let mut facilities = two.into_iter().flatten().map(|it| it.facility);
            backups[client.index()] = facilities.find(|&it| it != served.facility);
        }
    }
}
