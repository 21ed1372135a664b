//! Limits in random combinations, against brute force.

mod large;
mod oracle;

use fl_core::{Count, Limit, Limits, NodeId, Objective};
use proptest::prelude::*;
use static_fl::{Method, Problem, ProblemError, SiteRule, lower_bound_for, solve};

use self::oracle::{Rank, cases};
use crate::oracle::{stopped_after, weights};

proptest! {
    #![proptest_config(lifelike::seeded(1500))]

    #[test]
    fn exact_finds_the_best_and_proves_it(case in cases()) {
        match (case.best(), solve(&case.problem, &Method::Exact.into())) {
            (Some(best), Ok(solution)) => {
                prop_assert!(best.ties(case.check(&solution)), "{best:?} {solution:?}");
                prop_assert!(solution.is_optimal(), "{solution:?}");
            }
            (best, outcome) => prop_assert!(best.is_none() && outcome.is_err(), "{outcome:?}"),
        }
    }

    /// Its trial of branch and bound is enough for so few nodes.
    #[test]
    fn search_finds_the_best_and_a_stop_leaves_valid_bounds(case in cases(), polls in 0..400_usize) {
        if let Some(best) = case.best() {
            let solution = solve(&case.problem, &Method::Search.into()).unwrap();
            prop_assert!(best.ties(case.check(&solution)), "{best:?} {solution:?}");
            case.check(&stopped_after(&case.problem, Method::Search, polls * polls / 400).unwrap());
        }
    }

    #[test]
    fn the_bound_for_a_poor_solution_holds_for_the_best(mut case in cases()) {
        let mut limits = case.problem.limits().clone();
        (limits.objective, limits.range) = (Objective::Cost, limits.range.or(Some(1e9)));
        case.problem.set_limits(limits).unwrap();
        if let Some(Rank([.., least])) = case.best() {
            let poor = stopped_after(&case.problem, Method::Search, 0).unwrap().allocation();
            let bound = lower_bound_for(&case.problem, &poor).unwrap();
            prop_assert!(bound <= least * (1.0 + 1e-9), "{bound} {least}");
        }
    }
}

fn line(places: &[f64], change: impl FnOnce(&mut Limits)) -> Problem {
    let nodes = places.iter().map(|&x| ([x].into(), weights(1.0, 1.0)));
    let mut problem = Problem::points(&fl_core::Instance::<1>::new(nodes).unwrap());
    let mut limits = Limits::default();
    change(&mut limits);
    problem.set_limits(limits).unwrap();
    problem
}

#[test]
fn contradictions_and_methods_without_limits_are_refused_by_name() {
    let error = |problem: &Problem, method: Method| solve(problem, &method.into()).unwrap_err();
    let three = line(&[0.0, 1.0], |limits| limits.count = Some(Count::Exactly(3)));
    assert_eq!(error(&three, Method::Search), ProblemError::TooFewSites { allowed: 2, wanted: 3 });
    assert_eq!(error(&three, Method::MettuPlaxton), ProblemError::Unsupported(Limit::Count));

    let mut one = line(&[0.0, 1.0], |limits| limits.count = Some(Count::AtMost(1)));
    (0..2).for_each(|site| one.set_site_rule(NodeId(site), SiteRule::Forced).unwrap());
    assert_eq!(error(&one, Method::Exact), ProblemError::TooManyForced { forced: 2, most: 1 });

    let mut small = line(&[0.0], |limits| limits.capacities = Some(vec![0.5]));
    small.set_site_rule(NodeId(0), SiteRule::Forced).unwrap();
    assert_eq!(error(&small, Method::Search), ProblemError::Overloaded(NodeId(0)));
}

#[test]
fn no_nodes_need_no_facilities() {
    for objective in [Objective::Cost, Objective::Facilities, Objective::Farthest] {
        let problem = line(&[], |limits| (limits.range, limits.objective) = (Some(1.0), objective));
        let solution = solve(&problem, &Method::Search.into()).unwrap();
        assert!(solution.facilities.is_empty() && solution.is_optimal());
    }
}

#[test]
fn decimal_loads_fill_a_capacity_to_the_brim() {
    let problem = line(&[0.0, 0.1], |limits| {
        (limits.capacities, limits.loads) = (Some(vec![0.3; 2]), Some(vec![0.1, 0.2]));
    });
    assert_eq!(solve(&problem, &Method::Search.into()).unwrap().facilities.len(), 1);
}
