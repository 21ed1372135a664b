use std::slice::from_ref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fl_core::{Instance, Motion, NodeId, Scenario};
use static_fl::{
    Options, Problem, ProblemError, SiteRule, opening_cost_for, opening_cost_until, solve,
};

use crate::oracle::weights;

fn count_at(problem: &Problem, opening_cost: f64) -> usize {
    let mut problem = problem.clone();
    problem.set_opening_cost(opening_cost).unwrap();
    solve(&problem, &Options::default()).unwrap().facilities.len()
}

fn count_for(problem: &Problem, wanted: usize) -> usize {
    count_at(problem, opening_cost_for(from_ref(problem), wanted).unwrap())
}

fn line(nodes: &[f64], demand: f64) -> Problem {
    let nodes = nodes.iter().map(|&x| ([x].into(), weights(1.0, demand)));
    Problem::points(&Instance::<1>::new(nodes).unwrap())
}

#[test]
fn finds_the_cost_for_a_count() {
    for motion in [Motion::Waypoint, Motion::Groups] {
        let problem = Problem::points(&Scenario::new(motion, 400, 1).snapshot());
        for wanted in [1, 2, 7, 20, 150, 400] {
            // The count can jump: on the first snapshot, the optimum goes from 21 to 19.
            let allowed = if wanted == 20 { 1 } else { wanted / 50 };
            assert!(count_for(&problem, wanted).abs_diff(wanted) <= allowed, "{wanted}");
        }
    }
}

#[test]
fn a_count_out_of_reach_gets_the_nearest() {
    let mut problem = line(&[0.0, 0.0, 1.0, 1e6, 1e12], 1.0);
    assert_eq!([1, 2, 3, 4, 99].map(|wanted| count_for(&problem, wanted)), [1, 2, 3, 4, 4]);
    (2..5).for_each(|site| problem.set_site_rule(NodeId(site), SiteRule::Forced).unwrap());
    assert_eq!(count_for(&problem, 1), 3);
    assert_eq!(count_for(&line(&[0.0, 1.0], 0.0), 2), 1);
    assert_eq!(count_for(&line(&[], 1.0), 2), 0);
    assert_eq!(opening_cost_for(&[problem], 0), Err(ProblemError::NoFacilities));
}

#[test]
fn several_snapshots_meet_the_count_on_average() {
    let snapshot = |nodes| Problem::points(&Scenario::new(Motion::Waypoint, nodes, 1).snapshot());
    let problems = [snapshot(100), snapshot(0), snapshot(400)];
    let opening_cost = opening_cost_for(&problems, 30).unwrap();
    let total: usize = problems.iter().map(|problem| count_at(problem, opening_cost)).sum();
    assert!(total.abs_diff(60) <= 1);
}

#[test]
fn a_stop_at_any_moment_leaves_a_fair_estimate() {
    let problems = [Problem::points(&Scenario::new(Motion::Waypoint, 1000, 1).snapshot())];
    let after = |polls: usize| {
        let asked = AtomicUsize::new(0);
        let estimate = opening_cost_until(&problems, 40, || asked.fetch_add(1, Relaxed) >= polls);
        (estimate.unwrap(), asked.into_inner())
    };
    let (finished, polls) = after(usize::MAX);
    assert!(!finished.stopped);
    for polls in [0, polls / 4, polls / 2] {
        let (estimate, asked) = after(polls);
        assert!(estimate.stopped && asked <= polls + 1 + rayon::current_num_threads());
        assert!(count_at(&problems[0], estimate.opening_cost).abs_diff(40) <= 8);
    }
}
