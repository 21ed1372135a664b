//! Whenever the work is cut short, the solution and the bound still hold.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fl_core::{Motion, NodeId, Scenario};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use static_fl::{Method, Problem, SiteRule, evaluate, solve};

use crate::oracle::{stopped_after, weights};

/// Random costs, on which the bound is weak.
fn hard(sites: usize) -> Problem {
    let mut random = Pcg64::seed_from_u64(1);
    let costs = (0..sites * sites).map(|_| random.random_range(10.0..20.0)).collect();
    Problem::costs(vec![15.0; sites], costs).unwrap()
}

#[test]
fn a_stop_at_any_moment_leaves_a_valid_solution_and_bound() {
    let mut crowded = Scenario::new(Motion::Groups, 1200, 1);
    let mut sparse = Problem::points(&crowded.snapshot());
    sparse.set_site_rule(NodeId(9), SiteRule::Forced).unwrap();
    crowded.typical = weights(4e5, 1.0);
    for problem in [hard(45), sparse, Problem::points(&crowded.snapshot())] {
        let optimum = solve(&problem, &Method::Exact.into()).unwrap();
        assert!(optimum.is_optimal() && !optimum.stopped);
        for polls in [0, 1, 5, 20, 60, 90, 120, 150, 200, 300, 1000] {
            let solution = stopped_after(&problem, Method::Exact, polls).unwrap();
            assert_eq!(evaluate(&problem, &solution.facilities).unwrap().cost, solution.cost);
            assert!(solution.lower_bound <= optimum.cost.total() * (1.0 + 1e-10));
            assert_ne!(solution.stopped, solution.is_optimal());
        }
    }
}

#[test]
fn a_hopeless_exact_run_ends_when_told_with_a_small_gap() {
    let solution = stopped_after(&hard(150), Method::Exact, 10_000).unwrap();
    assert!(solution.stopped && solution.gap() > 0.0 && solution.gap() < 0.03);
}

/// A rule sees every distance that is measured. With 10 facilities, pairs of a site and a client
/// that it could attract grow with the square.
#[test]
fn the_work_after_a_stop_is_nearly_linear() {
    let work_per_node = |nodes: usize, polls| {
        let mut scenario = Scenario::new(Motion::Waypoint, nodes, 1);
        scenario.typical = weights(0.06 * (nodes as f64).powf(1.5), 1.0);
        let [measured, at_stop, asked] = [(); 3].map(|()| Arc::new(AtomicUsize::new(0)));
        let counter = Arc::clone(&measured);
        let problem = Problem::points_with_rule(&scenario.snapshot(), move |length| {
            counter.fetch_add(1, Relaxed);
            length
        });
        let solution = static_fl::solve_until(&problem, &Method::Search.into(), || {
            at_stop.store(measured.load(Relaxed), Relaxed);
            asked.fetch_add(1, Relaxed) >= polls
        });
        assert!(solution.unwrap().stopped);
        (measured.load(Relaxed) - at_stop.load(Relaxed)) / nodes
    };
    for polls in [0, 100, 1400] {
        let work = work_per_node(20_000, polls);
        assert!(work < 1000, "{work} distances a node after {polls} polls");
    }
}
