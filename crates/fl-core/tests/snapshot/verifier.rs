//! The verifier finds each kind of fault, in each kind of space.

use fl_core::petgraph::graph::DiGraph;
use fl_core::{
    Allocation, AllocationError, Assignment, Instance, NodeId, Problem, ProblemError, SiteRule,
    Weights,
};

const PLACES: [f64; 4] = [0.0, 1.0, 3.0, 7.0];

/// The same line as points, as a matrix and as a network. The last node has no demand.
fn problems() -> [Problem; 3] {
    let weights = [2.0, 2.0, 2.0, 0.0].map(|demand| Weights::new(5.0, demand).unwrap());
    let points = Instance::<1>::new(PLACES.map(|x| [x].into()).into_iter().zip(weights)).unwrap();
    let entries = PLACES.map(|from| PLACES.map(|to| (from - to).abs())).concat();
    let mut graph = DiGraph::new();
    let nodes = weights.map(|weights| graph.add_node(weights));
    for (from, to) in (1..4).flat_map(|node| [(node - 1, node), (node, node - 1)]) {
        graph.add_edge(nodes[from], nodes[to], entries[4 * from + to]);
    }
    let (matrix, network) = (Problem::matrix(&weights, entries), Problem::network(&graph));
    [Problem::points(&points), matrix.unwrap(), network.unwrap()]
}

fn served(facility: u32, distance: f64) -> Option<Assignment> {
    Some(Assignment { facility: NodeId(facility), distance })
}

#[test]
fn each_fault_is_named() {
    use AllocationError::*;
    for problem in problems() {
        let nearest = problem.allocate([2, 0, 2].map(NodeId).into()).unwrap();
        let after = |change: &dyn Fn(&mut Allocation)| {
            let mut allocation = nearest.clone();
            change(&mut allocation);
            problem.verify(&allocation).map(|cost| cost.total())
        };
        assert_eq!(after(&|_| ()), Ok(12.0));
        assert_eq!(after(&|it| it.assignment[1] = served(2, 2.0)), Ok(14.0));
        assert_eq!(after(&|it| it.assignment[3] = None), Ok(12.0));

        let unknown = ProblemError::UnknownSite(NodeId(4));
        assert_eq!(after(&|it| it.facilities.push(NodeId(4))), Err(unknown.into()));
        assert_eq!(after(&|it| it.facilities.push(NodeId(2))), Err(Order(NodeId(2))));
        assert_eq!(after(&|it| it.assignment.push(None)), Err(Length { entries: 5, clients: 4 }));
        assert_eq!(after(&|it| it.assignment[1] = None), Err(Unserved(NodeId(1))));
        assert_eq!(after(&|it| it.assignment[1] = served(1, 0.0)), Err(Closed(NodeId(1))));
        assert_eq!(after(&|it| it.assignment[2] = served(0, 3.0)), Err(ServedElsewhere(NodeId(2))));
        for stated in [0.999, 1.001, f64::NAN] {
            let outcome = after(&|it| it.assignment[1] = served(0, stated));
            assert!(matches!(outcome, Err(Distance { client: NodeId(1), actual: 1.0, .. })));
        }
    }
}

#[test]
fn site_rules_and_forbidden_pairs_are_kept() {
    for (site, rule) in [(NodeId(0), SiteRule::Barred), (NodeId(1), SiteRule::Forced)] {
        let [mut problem, ..] = problems();
        problem.set_site_rule(site, rule).unwrap();
        let allocation = problem.allocate(vec![NodeId(0)]).unwrap();
        assert_eq!(problem.verify(&allocation), Err(AllocationError::SiteRule(site)));
    }
    let no_way = Problem::costs(vec![1.0], vec![f64::INFINITY]).unwrap();
    let outcome = no_way.verify(&Allocation::new(vec![NodeId(0)], vec![served(0, 1.0)]));
    assert!(matches!(outcome, Err(AllocationError::Distance { .. })));
}
