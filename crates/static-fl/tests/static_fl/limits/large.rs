//! Inputs that are too large for a table to list every pair, or even every site.

use fl_core::{Count, Instance, Limits, Motion, Objective, Scenario};
use lifelike::Crowd;
use petgraph::graph::UnGraph;
use proptest::prelude::*;
use static_fl::{Method, Options, Problem, Solution, solve};

use super::oracle::Case;
use crate::oracle::{Plain, close, of_crowd, stopped_after, weights};

fn limited(mut problem: Problem, change: impl FnOnce(&mut Limits)) -> Problem {
    let mut limits = Limits::default();
    change(&mut limits);
    problem.set_limits(limits).unwrap();
    problem
}

fn search(problem: &Problem) -> Solution {
    let solution = solve(problem, &Method::Search.into()).unwrap();
    assert_eq!(problem.verify(&solution.allocation()), Ok(solution.cost));
    solution
}

proptest! {
    #![proptest_config(lifelike::seeded(6))]

    #[test]
    fn two_facilities_among_cut_rows_are_the_best_pair(seed in any::<u64>().no_shrink()) {
        let instance = of_crowd(&Crowd::<2>::draw(seed, 160));
        let plain = Plain::of_points(&instance, |x| x);
        let problem = limited(Problem::points(&instance), |it| it.count = Some(Count::Exactly(2)));
        let pairs = (0..160).flat_map(|one| (0..one).map(move |other| [one, other]));
        let best = pairs.map(|pair| plain.cost(&pair)).fold(f64::INFINITY, f64::min);
        let solution = search(&problem);
        prop_assert!(solution.lower_bound <= best * (1.0 + 1e-9));
        prop_assert!(solution.cost.total() <= best * 1.001);
        let exact = solve(&problem, &Method::Exact.into()).unwrap();
        prop_assert!(exact.is_optimal() && close(exact.cost.total(), best));
    }

    #[test]
    fn one_facility_among_thinned_sites_is_the_best(seed in any::<u64>().no_shrink()) {
        let instance = of_crowd(&Crowd::<2>::draw(seed, 1000));
        let plain = Plain::of_points(&instance, |x| x);
        let best = (0..1000).map(|site| plain.cost(&[site])).fold(f64::INFINITY, f64::min);
        let problem = limited(Problem::points(&instance), |it| it.count = Some(Count::AtMost(1)));
        let solution = search(&problem);
        prop_assert!(solution.lower_bound <= best * (1.0 + 1e-9));
        prop_assert!(solution.cost.total() <= best * 1.001 && solution.gap() < 0.05, "{}", solution.gap());
    }
}

proptest! {
    #![proptest_config(lifelike::seeded(24))]

    /// Any node can open for itself, so without a count nobody may be left out, even by a stop.
    #[test]
    fn crowds_are_served_in_full_within_every_limit(
        seed in any::<u64>().no_shrink(),
        (has_range, backup, has_capacity) in any::<(bool, bool, bool)>(),
        objective in prop::sample::select(vec![Objective::Cost, Objective::Facilities, Objective::Farthest]),
        polls in prop::sample::select(vec![0, 30, 3000]),
    ) {
        let crowd = Crowd::<2>::draw(seed, 200);
        let (instance, heaviest) = (of_crowd(&crowd), crowd.demands.iter().copied().fold(0.0, f64::max));
        let problem = limited(Problem::points(&instance), |limits| {
            limits.range = (has_range || backup || !has_capacity).then_some(crowd.length);
            limits.capacities = has_capacity.then(|| vec![3.0 * heaviest; 200]);
            (limits.backup, limits.objective) = (backup, objective);
        });
        let solution = stopped_after(&problem, Method::Search, polls).unwrap();
        let case = Case { problem, plain: Plain::of_points(&instance, |x| x) };
        prop_assert_eq!(case.check_limits(&solution).0[0], 0.0);
    }
}

#[test]
fn each_limit_is_solved_to_a_small_gap_on_any_number_of_threads() {
    let problem = Problem::points(&Scenario::new(Motion::Waypoint, 150, 1).snapshot());
    type Change = fn(&mut Limits);
    let changes: [(Change, f64); 4] = [
        (|limits| limits.count = Some(Count::Exactly(20)), 0.003),
        (|limits| limits.range = Some(28.0), 0.01),
        (|limits| limits.capacities = Some(vec![17.0; 150]), 0.015),
        (|limits| (limits.range, limits.backup) = (Some(40.0), true), 0.04),
    ];
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (change, gap) in changes {
        let problem = limited(problem.clone(), change);
        let mut options = Options::default();
        // The search aims well below its target, and would take long to give that up.
        options.target_gap = 3.0 * gap;
        let solution = solve(&problem, &options).unwrap();
        assert!(solution.gap() < gap && solution.unserved.value == 0.0, "{}", solution.gap());
        assert_eq!(alone.install(|| solve(&problem, &options)), Ok(solution));
    }
}

#[test]
fn the_price_of_a_count_opens_about_as_many() {
    let mut free = Problem::points(&Scenario::new(Motion::Groups, 400, 1).snapshot());
    free.set_opening_cost(0.0).unwrap();
    for count in [3, 30, 100] {
        let price =
            search(&limited(free.clone(), |it| it.count = Some(Count::Exactly(count)))).count_price;
        let mut priced = free.clone();
        priced.set_opening_cost(price).unwrap();
        assert!(search(&priced).facilities.len().abs_diff(count) <= 1 + count / 20, "{count}");
    }
}

#[test]
fn a_long_road_gets_evenly_spaced_facilities() {
    let mut road = UnGraph::new_undirected();
    let nodes: Vec<_> = (0..1503).map(|_| road.add_node(weights(0.0, 1.0))).collect();
    nodes.windows(2).for_each(|pair| _ = road.add_edge(pair[0], pair[1], 1.0));
    let problem = Problem::network(&road).unwrap();
    let (three, best) = (Some(Count::Exactly(3)), 3.0 * 250.0 * 251.0);
    let median = search(&limited(problem.clone(), |limits| limits.count = three));
    assert!(
        median.cost.total() <= best * 1.0005 && (0.98 * best..=best).contains(&median.lower_bound)
    );
}

#[test]
fn a_heap_of_coincident_nodes_is_packed_into_the_fewest_facilities() {
    let heap =
        Instance::<2>::new((0..2000).map(|_| ([1.0, 1.0].into(), weights(5.0, 1.0)))).unwrap();
    let solution =
        search(&limited(Problem::points(&heap), |it| it.capacities = Some(vec![2.0; 2000])));
    assert_eq!((solution.facilities.len(), solution.unserved.value), (1000, 0.0));
    assert!(solution.is_optimal());
}
