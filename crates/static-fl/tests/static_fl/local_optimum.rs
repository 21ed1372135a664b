//! Beyond the reach of brute force, searches still end, and no one opening or closing gains.

use fl_core::Instance;
use lifelike::{Crowd, seeded};
use petgraph::graph::DiGraph;
use proptest::prelude::*;
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use static_fl::{Method, Options, Problem, SiteRule, solve};

use crate::oracle::{Plain, of_crowd, stopped_after, weights};

/// No search here needs a tenth as many looks at the stop, so one that does will never end.
const PATIENCE: usize = 5_000_000;

fn check(problem: &Problem, plain: &Plain) {
    let runs = [0, 30, 150].map(|polls| (Method::Search, polls));
    for (method, polls) in
        runs.into_iter().chain([(Method::Exact, 400), (Method::Search, PATIENCE)])
    {
        let solution = stopped_after(problem, method, polls).unwrap();
        assert!(polls < PATIENCE || !solution.stopped);
        plain.verify(&solution);
        plain.check_local_optimum(&solution);
    }
}

/// Each of `size` customers has `cheap` sites, and pays `huge` at any other.
fn covering(seed: u64, size: usize, cheap: usize, huge: f64) -> (Problem, Plain) {
    let random = &mut Pcg64::seed_from_u64(seed);
    let mut distances = vec![vec![huge; size]; size];
    for row in &mut distances {
        sample(random, size, cheap)
            .iter()
            .for_each(|at| row[at] = random.random_range(0..5).into());
    }
    let (opening_costs, rules) = (vec![3000.0; size], vec![SiteRule::Optional; size]);
    let problem = Problem::costs(opening_costs.clone(), distances.concat()).unwrap();
    (problem, Plain { opening_costs, demands: vec![1.0; size], distances, rules })
}

/// A crowd whose opening costs are `scale` times as high.
fn crowd(seed: u64, nodes: usize, scale: f64) -> Instance<2> {
    let mut crowd = Crowd::draw(seed, nodes);
    crowd.costs.iter_mut().for_each(|cost| *cost *= scale);
    of_crowd(&crowd)
}

#[test]
fn huge_costs_do_not_mislead_the_search() {
    for seed in 0..4 {
        let (problem, _) = covering(seed, 60, 6, 30_000.0);
        let optimum = solve(&problem, &Method::Exact.into()).unwrap().cost.total();
        assert!(solve(&problem, &Options::default()).unwrap().cost.total() <= 1.01 * optimum);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn huge_costs(seed: u64, cheap in 2..8_usize, huge in prop_oneof![Just(4e3), Just(3e4), Just(1e12)]) {
        let (problem, plain) = covering(seed, 50, cheap, huge);
        check(&problem, &plain);
    }

    #[test]
    fn crowds(seed: u64, barred in 0..200_usize) {
        let instance = crowd(seed, 300, 1.0);
        let (mut problem, mut plain) = (Problem::points(&instance), Plain::of_points(&instance, |x| x));
        plain.impose(&vec![SiteRule::Barred; barred], &mut problem);
        check(&problem, &plain);
        let rule = |x: f64| (x + 1.0).floor();
        check(&Problem::points_with_rule(&instance, rule), &Plain::of_points(&instance, rule));
    }

    #[test]
    fn crowds_that_are_sketched(seed: u64) {
        let instance = crowd(seed, 1500, 300.0);
        check(&Problem::points(&instance), &Plain::of_points(&instance, |x| x));
    }

    /// Each node has one-way links to its nearest few, and every third has no demand.
    #[test]
    fn networks(seed: u64) {
        let instance = crowd(seed, 200, 10.0);
        let (points, index, mut graph) = (instance.points(), instance.index(), DiGraph::new());
        let nodes: Vec<_> = (0..).zip(instance.weights()).map(|(node, own)| {
            weights(own.opening_cost(), if node % 3 == 0 { 0.0 } else { own.demand() })
        }).collect();
        let ids: Vec<_> = nodes.iter().map(|&weights| graph.add_node(weights)).collect();
        for (&from, point) in ids.iter().zip(points) {
            for (to, length) in index.nearest_few(point, 5) {
                graph.add_edge(from, ids[to.index()], length);
            }
        }
        let paths = |&from| petgraph::algo::dijkstra(&graph, from, None, |edge| *edge.weight());
        let paths: Vec<_> = ids.iter().map(paths).collect();
        let apart = |i: usize, j: usize| paths[i].get(&ids[j]).copied().unwrap_or(f64::INFINITY);
        check(&Problem::network(&graph).unwrap(), &Plain::of_nodes(&nodes, apart));
    }
}
