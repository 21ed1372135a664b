//! Building, storing and evaluating problems.

use fl_core::{Instance, InstanceError, NodeId};
use petgraph::graph::UnGraph;
use static_fl::{
    Method, Options, Problem, ProblemError, SiteRule, evaluate, opening_cost_for, solve,
};

use crate::oracle::weights;

fn triangle(long_way: [f64; 2]) -> Problem {
    let [there, back] = long_way;
    let distances = vec![99.0, 1.0, there, 1.0, 99.0, 1.0, back, 1.0, 99.0];
    Problem::matrix(&[weights(5.0, 1.0); 3], distances).unwrap()
}

/// Nodes 0 and 1 are joined, and node 2 is on its own.
fn islands(length: f64, demand: f64) -> Result<Problem, ProblemError> {
    let mut graph = UnGraph::new_undirected();
    let [a, b, _] = [1.0, 2.0, demand].map(|demand| graph.add_node(weights(5.0, demand)));
    graph.add_edge(a, b, length);
    Problem::network(&graph)
}

#[test]
fn bad_numbers_and_shapes_are_refused() {
    let nodes = [weights(1.0, 1.0); 2];
    let shape = ProblemError::Shape { entries: 3, sites: 2 };
    assert_eq!(Problem::matrix(&nodes, vec![0.0; 3]).unwrap_err(), shape);
    assert_eq!(Problem::costs(vec![1.0; 2], vec![0.0; 3]).unwrap_err(), shape);
    assert!(Problem::costs(Vec::new(), vec![0.0]).is_err());
    assert_eq!(
        Problem::costs(vec![-1.0], vec![0.0]).unwrap_err(),
        InstanceError::OpeningCost(-1.0).into()
    );
    for bad in [-1.0, f64::NAN, 1e101] {
        let matrix = Problem::matrix(&nodes, vec![0.0, bad, 1.0, 0.0]);
        for error in [matrix.unwrap_err(), islands(bad, 1.0).unwrap_err()] {
            assert!(matches!(error, ProblemError::Distance { from: NodeId(0), to: NodeId(1), .. }));
        }
    }
}

#[test]
fn a_rule_that_breaks_its_contract_is_an_error_everywhere() {
    let line = [0.0, 10.0, 17.0, 30.0].map(|x| ([x].into(), weights(50.0, 1.0)));
    let line = Instance::<1>::new(line).unwrap();
    let errors = |rule: &dyn Fn() -> Problem| {
        let [search, exact, greedy] = [Method::Search, Method::Exact, Method::MettuPlaxton]
            .map(|method| solve(&rule(), &method.into()).unwrap_err());
        let priced = opening_cost_for(&[rule()], 1).unwrap_err();
        [search, exact, greedy, priced, evaluate(&rule(), &[NodeId(0)]).unwrap_err()]
    };
    // The second is met only while solving.
    for broken in [0.0..=f64::MAX, 17.0..=17.0] {
        for bad in [f64::NAN, -1.0, f64::INFINITY, 1e300] {
            let problem = || {
                let broken = broken.clone();
                Problem::points_with_rule(&line, move |x| if broken.contains(&x) { bad } else { x })
            };
            assert!(errors(&problem).iter().all(|it| matches!(it, ProblemError::RuleValue { .. })));
        }
    }
    for rule in [|x| 1.0 / (1.0 + x), |x| x % 20.0] {
        let errors = errors(&|| Problem::points_with_rule(&line, rule as fn(f64) -> f64));
        assert!(errors.iter().all(|error| matches!(error, ProblemError::RuleFalls { .. })));
    }
}

#[test]
fn problems_without_a_solution_name_the_cause() {
    let mut problem = islands(1.0, 1.0).unwrap();
    assert_eq!(evaluate(&problem, &[NodeId(0)]), Err(ProblemError::Unreachable(NodeId(2))));
    assert_eq!(evaluate(&problem, &[NodeId(3)]), Err(ProblemError::UnknownSite(NodeId(3))));
    assert!(problem.set_site_rule(NodeId(3), SiteRule::Barred).is_err());
    problem.set_site_rule(NodeId(2), SiteRule::Barred).unwrap();
    assert_eq!(solve(&problem, &Options::default()), Err(ProblemError::Unreachable(NodeId(2))));
    (0..2).for_each(|site| problem.set_site_rule(NodeId(site), SiteRule::Barred).unwrap());
    assert_eq!(solve(&problem, &Options::default()), Err(ProblemError::NoSite));
}

#[test]
fn an_island_without_demand_gets_no_facility() {
    let solution = solve(&islands(1.0, 0.0).unwrap(), &Options::default()).unwrap();
    assert_eq!((solution.facilities, solution.assignment[2]), (vec![NodeId(1)], None));
}

#[test]
fn a_facility_serves_itself_even_beside_another() {
    let twins = Instance::<1>::new([([0.0].into(), weights(1.0, 1.0)); 2]).unwrap();
    let matrix = Problem::matrix(twins.weights(), vec![0.0; 4]).unwrap();
    for problem in [Problem::points(&twins), matrix, islands(0.0, 0.0).unwrap()] {
        let both = [NodeId(0), NodeId(1)];
        let assignment = evaluate(&problem, &both).unwrap().assignment;
        assert_eq!([0, 1].map(|node| assignment[node].unwrap().facility), both);
    }
}

#[test]
fn knows_which_distances_are_metric() {
    assert!(triangle([2.0, 2.0]).is_metric() && islands(1.0, 1.0).unwrap().is_metric());
    assert!(!triangle([2.1, 2.1]).is_metric() && !triangle([2.0, 1.5]).is_metric());
    assert!(!Problem::costs(vec![1.0], vec![1.0]).unwrap().is_metric());
}

#[test]
fn problems_and_solutions_survive_storage() {
    let pair = Instance::<1>::new([0.0, 3.0].map(|x| ([x].into(), weights(5.0, 1.0)))).unwrap();
    for problem in [Problem::points(&pair), triangle([3.0, 1.0]), islands(1.0, 1.0).unwrap()] {
        let stored = serde_json::to_string(&problem).unwrap();
        let solution = solve(&serde_json::from_str(&stored).unwrap(), &Options::default()).unwrap();
        assert_eq!(solution, solve(&problem, &Options::default()).unwrap());
        assert_eq!(solution, serde_json::from_value(serde_json::json!(solution)).unwrap());
        for (good, bad) in [("5.0", "-5.0"), ("\"demands\":[", "\"demands\":[1,")] {
            assert!(serde_json::from_str::<Problem>(&stored.replace(good, bad)).is_err());
        }
    }
    let distances = serde_json::json!(Problem::points(&pair))["distances"].to_string();
    assert_eq!(
        distances,
        r#"{"points":{"points":[[0.0,0.0,0.0],[3.0,0.0,0.0]],"ruler":"euclidean"}}"#
    );
    assert!(serde_json::to_string(&Problem::points_with_rule(&pair, f64::ceil)).is_err());
}
