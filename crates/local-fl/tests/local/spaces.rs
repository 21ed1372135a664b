//! Matrices and networks.

use fl_core::SwitchCost;
use local_fl::*;
use petgraph::graph::UnGraph;
use proptest::prelude::*;

use crate::common::*;

const SIZE: usize = 14;

fn network(links: &[(usize, usize, f64)]) -> Network {
    let mut graph = UnGraph::<(), f64, usize>::default();
    let vertices = [(); SIZE].map(|()| graph.add_node(()));
    graph.extend_with_edges(
        links.iter().map(|&(from, to, latency)| (vertices[from], vertices[to], latency)),
    );
    Network::new(&graph, |link| *link.weight()).unwrap()
}

/// With loops, parallel links, links that are down and parts that no path joins.
fn links() -> impl Strategy<Value = Vec<(usize, usize, f64)>> {
    prop::collection::vec((0..SIZE, 0..SIZE, latencies()), 1..24)
}

fn latencies() -> impl Strategy<Value = f64> {
    prop::sample::select(&[0.0, 0.1, 0.2, 0.3, 1.0, 1.0, 4.0, 9.7, f64::INFINITY][..])
}

fn populated<R: Rule, S: Space<Place = usize>>(
    rule: R,
    space: S,
    conditions: Conditions,
) -> Simulator<R, S> {
    let mut swarm = Simulator::new(rule, space, conditions);
    // The first places hold two nodes each.
    swarm
        .populate((0..SIZE + 3).map(|node| (node % SIZE, weights([0.3, 1.0, 4.0][node % 3], 1.0))))
        .unwrap();
    swarm
}

proptest! {
    #![proptest_config(lifelike::seeded(100))]

    #[test]
    fn distances_are_shortest_paths_and_exactly_symmetric(links in links()) {
        let mut shortest = [[f64::INFINITY; SIZE]; SIZE];
        let loops = (0..SIZE).map(|vertex| (vertex, vertex, 0.0));
        for (from, to, latency) in links.iter().copied().chain(loops) {
            shortest[from][to] = shortest[from][to].min(latency);
            shortest[to][from] = shortest[from][to];
        }
        let pairs = || (0..SIZE).flat_map(|from| (0..SIZE).map(move |to| (from, to)));
        for (via, (from, to)) in (0..SIZE).flat_map(|via| pairs().map(move |pair| (via, pair))) {
            shortest[from][to] = shortest[from][to].min(shortest[from][via] + shortest[via][to]);
        }
        let network = network(&links);
        for (from, to) in pairs() {
            let (distance, expected) = (network.distance(from, to), shortest[from][to]);
            prop_assert!(distance == expected || (distance - expected).abs() < 1e-11);
            prop_assert_eq!(distance, network.distance(to, from));
        }
    }

    #[test]
    fn both_rules_follow_changing_latencies(
        links in links(),
        changes in prop::collection::vec((any::<prop::sample::Index>(), latencies()), 3),
        conditions in any_conditions(),
    ) {
        let mut local = populated(Local::suited_to(&conditions), network(&links), conditions);
        let mut steady = populated(LocalSteady::default(), network(&links), conditions);
        for (link, latency) in changes {
            let &(from, to, _) = link.get(&links);
            local.set_latency(from, to, latency).unwrap();
            steady.set_latency(to, from, latency).unwrap();
            settle(&mut local);
            settle(&mut steady);
            Snapshot::of(&local).assert_invariant();
            Snapshot::of(&steady).assert_steady(SwitchCost::default());
        }
    }

    #[test]
    fn both_rules_keep_their_conditions_in_a_metric_matrix(links in links(), conditions in any_conditions()) {
        let network = network(&links);
        let matrix = Matrix::new(SIZE, |from, to| network.distance(from, to)).unwrap();
        let mut local = populated(Local::suited_to(&conditions), matrix.clone(), conditions);
        let mut steady = populated(LocalSteady::default(), matrix, conditions);
        settle(&mut local);
        settle(&mut steady);
        Snapshot::of(&local).assert_invariant();
        Snapshot::of(&steady).assert_steady(SwitchCost::default());
    }

    #[test]
    fn both_rules_settle_in_a_matrix_that_is_no_metric(
        entries in prop::collection::vec(latencies(), SIZE * SIZE),
        conditions in any_conditions(),
    ) {
        let matrix = Matrix::new(SIZE, |from, to| entries[from * SIZE + to]).unwrap();
        let mut local = populated(Local::suited_to(&conditions), matrix.clone(), conditions);
        let mut steady = populated(LocalSteady::default(), matrix, conditions);
        settle(&mut local);
        settle(&mut steady);
        Snapshot::of(&local).assert_invariant();
        prop_assert!(Snapshot::of(&steady).cost().is_finite());
    }
}

#[test]
fn a_broadcast_stops_at_the_view_radius() {
    let path: Vec<_> = (1..SIZE).map(|vertex| (vertex - 1, vertex, 2.0)).collect();
    let mut swarm = Simulator::new(Local::Sequential, network(&path), Conditions::default());
    swarm.populate([(6, weights(1.0, 1.0))]).unwrap();
    // A view radius of 8 is four links each way.
    let report = settle(&mut swarm);
    assert_eq!((report.messages, report.transmissions), (2, 16));
}

#[test]
fn bad_distances_and_places_are_refused() {
    let negative = LocalError::Distance { from: 1, to: 0, length: -1.0 };
    assert_eq!(Matrix::new(2, |_, _| -1.0), Err(negative));
    assert!(Matrix::new(2, |_, _| f64::NAN).is_err());
    let mut matrix = Matrix::new(2, |from, _| from as f64).unwrap();
    assert_eq!((matrix.distance(0, 1), matrix.distance(1, 1)), (0.5, 0.0));
    assert_eq!(matrix.set(0, 2, 1.0), Err(LocalError::UnknownLink { from: 0, to: 2 }));

    let mut swarm =
        Simulator::new(Local::Sequential, network(&[(0, 1, 1.0)]), Conditions::default());
    assert_eq!(swarm.set_latency(1, 0, -1.0), Err(negative));
    assert_eq!(swarm.set_latency(0, 99, 1.0), Err(LocalError::UnknownLink { from: 0, to: 99 }));
    assert!(matches!(swarm.populate([(SIZE, weights(1.0, 1.0))]), Err(LocalError::Place(_))));
}
