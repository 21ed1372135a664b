//! Every method on every kind of input, against the optimum by brute force.

use fl_core::{Instance, NodeId};
use petgraph::{Directed, EdgeType, Graph, Undirected};
use proptest::collection::vec;
use proptest::prelude::*;
use static_fl::{Method, Problem, SiteRule};

use crate::oracle::{Plain, amount, any_weights, close, instance, stopped_after, weights};

/// No problem here needs a tenth as many looks at the stop, so one that does will never end.
const PATIENCE: usize = 1_000_000;

fn rules() -> impl Strategy<Value = Vec<SiteRule>> {
    let rule = prop_oneof![
        5 => Just(SiteRule::Optional),
        1 => Just(SiteRule::Forced),
        2 => Just(SiteRule::Barred),
    ];
    prop_oneof![Just(Vec::new()), vec(rule, 10)]
}

fn entry() -> impl Strategy<Value = f64> {
    prop_oneof![6 => amount(15.0), 2 => Just(f64::INFINITY), 1 => Just(1e9)]
}

fn check(mut problem: Problem, mut plain: Plain, rules: &[SiteRule]) {
    plain.impose(rules, &mut problem);
    for (client, (row, &demand)) in (0..).zip(plain.distances.iter().zip(&plain.demands)) {
        for (site, distance) in (0..).zip(row) {
            let cost = problem.service_cost(NodeId(client), NodeId(site));
            let expected = if demand > 0.0 { demand * distance } else { 0.0 };
            assert!(cost == expected || (cost - expected).abs() < 1e-12 * expected);
        }
    }
    let optimum = plain.optimum();
    let greedy_ratio = if problem.is_metric() { 3.0 } else { f64::INFINITY };
    let ratios =
        [(Method::MettuPlaxton, greedy_ratio), (Method::Search, 1.001), (Method::Exact, 1.0)];
    for (method, ratio) in ratios {
        let outcome = stopped_after(&problem, method, PATIENCE);
        assert_eq!(outcome.is_ok(), optimum.is_finite(), "{outcome:?}");
        let Ok(solution) = outcome else { continue };
        plain.verify(&solution);
        assert_eq!(problem.verify(&solution.allocation()), Ok(solution.cost));
        assert!(!solution.stopped, "{method:?} does not end");
        if method != Method::MettuPlaxton {
            plain.check_local_optimum(&solution);
            for early in [0, 3, 20].map(|polls| stopped_after(&problem, method, polls).unwrap()) {
                plain.verify(&early);
                plain.check_local_optimum(&early);
            }
        }
        let (cost, bound) = (solution.cost.total(), solution.lower_bound);
        assert!(bound <= optimum || close(bound, optimum), "{method:?}: {bound} > {optimum}");
        assert!(cost / ratio <= optimum * (1.0 + 1e-9), "{method:?}: {cost} against {optimum}");
        assert!(method != Method::Exact || solution.is_optimal(), "{solution:?}");
    }
}

fn check_network<Kind: EdgeType>(
    nodes: &[fl_core::Weights],
    edges: &[(usize, usize, f64)],
    rules: &[SiteRule],
) {
    let mut graph = Graph::<_, _, Kind>::default();
    let ids: Vec<_> = nodes.iter().map(|&weights| graph.add_node(weights)).collect();
    for &(from, to, length) in edges {
        graph.add_edge(ids[from % ids.len()], ids[to % ids.len()], length);
    }
    let paths = |&from| petgraph::algo::dijkstra(&graph, from, None, |edge| *edge.weight());
    let paths: Vec<_> = ids.iter().map(paths).collect();
    let plain =
        Plain::of_nodes(nodes, |i, j| paths[i].get(&ids[j]).copied().unwrap_or(f64::INFINITY));
    check(Problem::network(&graph).unwrap(), plain, rules);
}

proptest! {
    #![proptest_config(lifelike::seeded(300))]

    #[test]
    fn points(line in instance::<1>(9), plane in instance::<2>(10), space in instance::<3>(9), rules in rules()) {
        check(Problem::points(&line), Plain::of_points(&line, |x| x), &rules);
        check(Problem::points(&plane), Plain::of_points(&plane, |x| x), &rules);
        check(Problem::points(&space), Plain::of_points(&space, |x| x), &rules);
    }

    #[test]
    fn points_under_a_rule(plane in instance::<2>(9), rules in rules()) {
        let distance_rules: [fn(f64) -> f64; 4] =
            [f64::round, f64::ceil, |x| (x + 1.0).floor(), |x| x * x];
        for rule in distance_rules {
            check(Problem::points_with_rule(&plane, rule), Plain::of_points(&plane, rule), &rules);
        }
    }

    #[test]
    fn distance_matrices(nodes in vec(any_weights(), 1..=10), entries in vec(entry(), 100), rules in rules()) {
        let count = nodes.len();
        let problem = Problem::matrix(&nodes, entries[..count * count].to_vec()).unwrap();
        check(problem, Plain::of_nodes(&nodes, |i, j| entries[i * count + j]), &rules);
    }

    #[test]
    fn cost_matrices(opening_costs in vec(amount(30.0), 1..=10), rows in vec(vec(entry(), 10), 1..25), rules in rules()) {
        let sites = opening_costs.len();
        let distances: Vec<_> = rows.iter().map(|row| row[..sites].to_vec()).collect();
        let problem = Problem::costs(opening_costs.clone(), distances.concat()).unwrap();
        let (demands, optional) = (vec![1.0; rows.len()], vec![SiteRule::Optional; sites]);
        check(problem, Plain { opening_costs, demands, distances, rules: optional }, &rules);
    }

    /// Their linear relaxation is weak, so the tree is deep.
    #[test]
    fn covering_problems(rows in vec(vec((0..11_usize, 0..4_u8), 3), 20..40), whole: bool) {
        let row = |cheap: &Vec<(usize, u8)>| {
            let mut row = vec![f64::INFINITY; 11];
            cheap.iter().for_each(|&(site, cost)| row[site] = f64::from(cost));
            row
        };
        let distances: Vec<_> = rows.iter().map(row).collect();
        let opening_costs = vec![if whole { 100.0 } else { 1000.3 }; 11];
        let problem = Problem::costs(opening_costs.clone(), distances.concat()).unwrap();
        let (demands, rules) = (vec![1.0; rows.len()], vec![SiteRule::Optional; 11]);
        check(problem, Plain { opening_costs, demands, distances, rules }, &[]);
    }

    #[test]
    fn networks(nodes in vec(any_weights(), 1..=10), edges in vec((0..10_usize, 0..10_usize, amount(8.0)), 0..20), rules in rules()) {
        check_network::<Undirected>(&nodes, &edges, &rules);
        check_network::<Directed>(&nodes, &edges, &rules);
    }

    #[test]
    fn numbers_of_every_size(exponents in vec([-99..100, -99..100, -99..100], 1..8), shrink in 1..12) {
        let node = |exponents: &[i32; 3]| {
            let [x, opening_cost, demand] = exponents.map(|exponent| 10_f64.powi(exponent / shrink));
            ([x].into(), weights(opening_cost, demand))
        };
        let line = Instance::<1>::new(exponents.iter().map(node)).unwrap();
        check(Problem::points(&line), Plain::of_points(&line, |x| x), &[]);
    }
}
