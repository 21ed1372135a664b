//! The verifier finds each kind of fault, in each kind of space.

use fl_core::petgraph::graph::DiGraph;
use fl_core::{
    Allocation, AllocationError, Assignment, Count, Instance, Limits, NodeId, Problem,
    ProblemError, SiteRule, Weights,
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
fn each_broken_limit_is_named() {
    use AllocationError::{Backup, OutOfRange, OverCapacity, ServedElsewhere};
    for problem in problems() {
        let mut backed = problem.allocate([0, 2].map(NodeId).into()).unwrap();
        (backed.assignment[3], backed.backups) = (None, vec![None, Some(NodeId(2)), None, None]);
        let after = |tighten: &dyn Fn(&mut Limits), change: &dyn Fn(&mut Allocation)| {
            let (mut problem, mut allocation) = (problem.clone(), backed.clone());
            let mut limits = Limits::default();
            (limits.range, limits.backup) = (Some(2.0), true);
            (limits.count, limits.capacities) = (Some(Count::Exactly(2)), Some(vec![4.0; 4]));
            tighten(&mut limits);
            change(&mut allocation);
            problem.set_limits(limits).unwrap();
            problem.verify(&allocation).map(|cost| cost.total())
        };
        let under = |tighten: &dyn Fn(&mut Limits)| after(tighten, &|_| ());
        assert_eq!(under(&|_| ()), Ok(12.0));
        assert_eq!(under(&|it| it.range = Some(0.9)), Err(OutOfRange(NodeId(1))));
        assert_eq!(under(&|it| it.range = Some(1.9)), Err(Backup(NodeId(1))));
        assert_eq!(under(&|it| it.loads = Some(vec![2.1; 4])), Err(OverCapacity(NodeId(0))));
        for count in [Count::AtMost(1), Count::Exactly(3)] {
            assert_eq!(under(&|it| it.count = Some(count)), Err(AllocationError::Count(2)));
        }
        assert_eq!(after(&|_| (), &|it| it.assignment[1] = None), Ok(10.0));
        assert_eq!(after(&|_| (), &|it| it.assignment[0] = None), Err(ServedElsewhere(NodeId(0))));
        for backup in [None, Some(NodeId(0)), Some(NodeId(1))] {
            assert_eq!(after(&|_| (), &|it| it.backups[1] = backup), Err(Backup(NodeId(1))));
        }
    }
}

#[test]
fn limits_are_checked_on_entry_and_a_problem_stored_without_them_has_none() {
    let [problem, ..] = problems();
    let refusal = |change: &dyn Fn(&mut Limits)| {
        let mut limits = Limits::default();
        change(&mut limits);
        problem.clone().set_limits(limits).unwrap_err()
    };
    assert_eq!(refusal(&|it| it.range = Some(-1.0)), ProblemError::Range(-1.0));
    assert_eq!(refusal(&|it| it.backup = true), ProblemError::BackupWithoutRange);
    assert_eq!(refusal(&|it| it.count = Some(Count::AtMost(0))), ProblemError::NoFacilities);
    assert_eq!(refusal(&|it| it.capacities = Some(vec![1.0; 3])), ProblemError::Capacities);
    assert_eq!(refusal(&|it| it.loads = Some(vec![f64::NAN; 4])), ProblemError::Loads);
    let mut stored = serde_json::to_value(&problem).unwrap();
    stored.as_object_mut().unwrap().remove("limits").unwrap();
    assert!(!serde_json::from_value::<Problem>(stored).unwrap().limits().any());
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
