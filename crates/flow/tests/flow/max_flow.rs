//! Flows against their cuts, against all cuts, and against solving afresh.

use flow::{ArcId, FlowError, MaxFlow, Network, Vertex, max_flow};
use petgraph::graph::DiGraph;
use petgraph::stable_graph::StableUnGraph;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const SOURCE: Vertex = Vertex(0);
const SINK: Vertex = Vertex(1);

fn network(vertices: u32, arcs: &[(u32, u32, u64)]) -> Network {
    let mut network = Network::new(vertices);
    for &(from, to, capacity) in arcs {
        network.add_arc(Vertex(from), Vertex(to), capacity);
    }
    network
}

/// Asserts capacities and conservation, and returns the net flow into the sink.
fn feasible_value(network: &Network, flow: &MaxFlow) -> i128 {
    let mut net = vec![0i128; network.vertex_count() as usize];
    for (index, arc) in network.arcs().iter().enumerate() {
        let amount = flow.flow(ArcId(index));
        assert!(amount <= flow.capacity(ArcId(index)));
        net[arc.from.0 as usize] -= i128::from(amount);
        net[arc.to.0 as usize] += i128::from(amount);
    }
    assert!(net[2..].iter().all(|&net| net == 0));
    net[1]
}

/// Solves, and asserts that a feasible flow meets a cut.
fn certified(network: &Network, flow: &mut MaxFlow) -> u64 {
    let value = flow.solve().unwrap();
    assert_eq!(feasible_value(network, flow), value.into());
    let cut = flow.min_cut().unwrap();
    let inside = |vertex| cut.source_side.binary_search(&vertex).is_ok();
    assert!(inside(SOURCE) && !inside(SINK));
    let arcs = network.arcs().iter().enumerate();
    let leaving = arcs.filter(|(_, arc)| inside(arc.from) && !inside(arc.to));
    assert_eq!(leaving.map(|(index, _)| ArcId(index)).collect::<Vec<_>>(), cut.arcs);
    assert_eq!(cut.arcs.iter().map(|&arc| flow.capacity(arc)).sum::<u64>(), value);
    assert_eq!(cut.capacity, value);
    value
}

fn smallest_cut(vertices: u32, arcs: &[(u32, u32, u64)]) -> u64 {
    let capacity = |side: u32| {
        let leaving = arcs.iter().filter(|arc| side >> arc.0 & 1 == 1 && side >> arc.1 & 1 == 0);
        leaving.map(|arc| arc.2).sum()
    };
    (0..1 << vertices).filter(|side| side & 3 == 1).map(capacity).min().unwrap()
}

fn state(network: &Network, flow: &MaxFlow) -> Vec<(u64, u64)> {
    (0..network.arcs().len()).map(ArcId).map(|arc| (flow.flow(arc), flow.capacity(arc))).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn flow_equals_the_smallest_of_all_cuts(arcs in vec((0..7u32, 0..7u32, 0..9u64), 0..30)) {
        let network = network(7, &arcs);
        let mut flow = MaxFlow::new(&network, SOURCE, SINK).unwrap();
        prop_assert_eq!(certified(&network, &mut flow), smallest_cut(7, &arcs));
    }

    #[test]
    fn warm_starts_stay_feasible_and_reach_the_maximum(
        mut arcs in vec((0..6u32, 0..6u32, 0..9u64), 1..25),
        changes in vec((0..25usize, 0..9u64, any::<bool>()), 0..30),
    ) {
        let network = network(6, &arcs);
        let mut flow = MaxFlow::new(&network, SOURCE, SINK).unwrap();
        for (arc, capacity, solve) in changes {
            let arc = arc % arcs.len();
            arcs[arc].2 = capacity;
            flow.set_capacity(ArcId(arc), capacity);
            feasible_value(&network, &flow);
            if solve {
                prop_assert_eq!(certified(&network, &mut flow), smallest_cut(6, &arcs));
            }
        }
    }

    #[test]
    fn undirected_graphs_with_holes_work(mut edges in vec((0..6u32, 0..6u32, 0..9u64), 0..15)) {
        edges.push((0, 1, 0));
        let mut graph = StableUnGraph::<(), u64>::from_edges(&edges);
        let hole = graph.add_node(());
        let [source, sink] = [(); 2].map(|()| graph.add_node(()));
        graph.add_edge(hole, source, 99);
        graph.add_edge(0.into(), source, 99);
        graph.add_edge(sink, 1.into(), 99);
        graph.remove_node(hole);
        let found = max_flow(&graph, source, sink, |edge| *edge.weight()).unwrap();
        let both: Vec<_> = edges.iter().flat_map(|&(a, b, c)| [(a, b, c), (b, a, c)]).collect();
        prop_assert_eq!(found.value, smallest_cut(6, &both).min(99));
        prop_assert_eq!(found.cut.iter().map(|&edge| graph[edge]).sum::<u64>(), found.value);
        let arriving = found.flows.iter().filter(|flow| flow.to == sink);
        prop_assert_eq!(arriving.map(|flow| flow.amount).sum::<u64>(), found.value);
    }
}

/// Large enough for push-relabel, cold and warm.
#[test]
fn large_networks_meet_their_cuts_and_roll_back_exactly() {
    for seed in 0..60 {
        let mut random = Pcg64::seed_from_u64(seed);
        let vertices = random.random_range(30..300);
        let most = [2, 20, 1 << 50][seed as usize % 3];
        let mut arcs = Vec::new();
        for _ in 0..vertices * random.random_range(2..8) {
            let [from, to] = [(); 2].map(|()| random.random_range(0..vertices));
            let (from, to) =
                [(0, to), (from, 1)].get(from as usize % 7).copied().unwrap_or((from, to));
            arcs.push((from, to, random.random_range(0..most)));
        }
        let network = network(vertices, &arcs);
        let mut flow = MaxFlow::new(&network, SOURCE, SINK).unwrap();
        let graph = DiGraph::<(), u64>::from_edges(&arcs);
        let expected = petgraph::algo::dinics(&graph, 0.into(), 1.into()).0;
        assert_eq!(certified(&network, &mut flow), expected);

        let mut saved = Vec::new();
        for changes in [1, 10, arcs.len()] {
            saved.push((state(&network, &flow), flow.solve(), flow.checkpoint()));
            for _ in 0..changes {
                let arc = ArcId(random.random_range(0..arcs.len()));
                flow.set_capacity(arc, random.random_range(0..most));
            }
            certified(&network, &mut flow);
        }
        flow.commit(saved.pop().unwrap().2);
        for (before, value, checkpoint) in saved.into_iter().rev() {
            flow.rollback(checkpoint);
            assert_eq!(state(&network, &flow), before);
            assert_eq!(flow.solve(), value);
        }
    }
}

#[test]
fn only_a_value_that_does_not_fit_is_refused() {
    for width in [2, 2000] {
        let mut arcs = vec![(3, 1, u64::MAX), (0, 1, 0)];
        arcs.extend((0..width).flat_map(|_| [(0, 2, u64::MAX), (2, 3, u64::MAX), (2, 1, 0)]));
        let network = network(4, &arcs);
        let mut flow = MaxFlow::new(&network, SOURCE, SINK).unwrap();
        assert_eq!(certified(&network, &mut flow), u64::MAX);
        flow.set_capacity(ArcId(1), 1);
        assert_eq!(flow.solve(), Err(FlowError::Overflow));
        assert_eq!(flow.min_cut(), Err(FlowError::Overflow));
        flow.set_capacity(ArcId(0), 5);
        assert_eq!(certified(&network, &mut flow), 6);
    }
}

#[test]
fn bad_networks_are_refused() {
    let error = |network, sink| MaxFlow::new(&network, SOURCE, sink).unwrap_err();
    let unknown = FlowError::UnknownVertex { vertex: Vertex(5), count: 2 };
    assert_eq!(error(network(2, &[(0, 5, 1)]), SINK), unknown);
    assert_eq!(error(network(2, &[]), Vertex(5)), unknown);
    assert_eq!(error(network(2, &[]), SOURCE), FlowError::SourceIsSink);
    assert_eq!(error(Network::new(u32::MAX), SINK), FlowError::TooLarge);
}

#[test]
fn networks_survive_serde() {
    let network = network(3, &[(0, 2, 4), (2, 1, u64::MAX)]);
    let text = serde_json::to_string(&network).unwrap();
    assert_eq!(serde_json::from_str::<Network>(&text).unwrap(), network);
}
