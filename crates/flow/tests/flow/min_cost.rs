//! Cheapest flows against their potentials, and against all flows.

use flow::{ArcId, FlowError, MinCostFlow, Network, Vertex, min_cost_flow};
use petgraph::graph::NodeIndex;
use petgraph::stable_graph::StableUnGraph;
use proptest::collection::vec;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// From, to, capacity and cost.
type Arc = (u32, u32, u64, i64);

fn balanced(mut supplies: Vec<i64>) -> Vec<i64> {
    supplies.push(-supplies.iter().sum::<i64>());
    supplies
}

fn built(supplies: &[i64], arcs: &[Arc]) -> MinCostFlow {
    let mut network = Network::new(supplies.len() as u32);
    arcs.iter().for_each(|arc| _ = network.add_arc(Vertex(arc.0), Vertex(arc.1), arc.2));
    MinCostFlow::from_network(&network, |at| supplies[at.0 as usize], |arc| arcs[arc.0].3).unwrap()
}

/// The supply that `flows` leave behind, and their cost.
fn judged(supplies: &[i64], arcs: &[Arc], flows: impl Iterator<Item = u64>) -> (i128, i128) {
    let (mut left, mut total): (Vec<_>, _) = (supplies.iter().map(|&it| it.into()).collect(), 0);
    for (&(from, to, capacity, cost), flow) in arcs.iter().zip(flows) {
        assert!(flow <= capacity);
        left[from as usize] -= i128::from(flow);
        left[to as usize] += i128::from(flow);
        total += i128::from(flow) * i128::from(cost);
    }
    (left.into_iter().filter(|&left: &i128| left > 0).sum(), total)
}

fn by_all_flows(supplies: &[i64], arcs: &[Arc]) -> Result<i128, FlowError> {
    let flows = |mut code: u64| {
        arcs.iter().map(move |arc| {
            let flow = code % (arc.2 + 1);
            code /= arc.2 + 1;
            flow
        })
    };
    let codes = 0..arcs.iter().map(|arc| arc.2 + 1).product();
    match codes.map(|code| judged(supplies, arcs, flows(code))).min().unwrap() {
        (0, cost) => Ok(cost),
        (stranded, _) => Err(FlowError::Infeasible { stranded: stranded as u64 }),
    }
}

/// Solves, and asserts that the flow meets the supplies and that the potentials prove it cheapest.
fn certified(supplies: &[i64], arcs: &[Arc], flow: &mut MinCostFlow) -> Result<i128, FlowError> {
    let total = flow.solve()?;
    let flows = (0..arcs.len()).map(|arc| flow.flow(ArcId(arc)));
    assert_eq!(judged(supplies, arcs, flows.clone()), (0, total));
    for (&(from, to, capacity, cost), amount) in arcs.iter().zip(flows) {
        let rise = flow.potential(Vertex(to)) - flow.potential(Vertex(from));
        assert!(rise <= cost.into() || amount == capacity);
        assert!(rise >= cost.into() || amount == 0);
    }
    Ok(total)
}

/// A dear ring that makes it feasible, and then arcs with many ties or a heavy tail of costs.
fn large(seed: u64, vertices: u32) -> (Vec<i64>, Vec<Arc>) {
    let random = &mut Pcg64::seed_from_u64(seed);
    let supplies = balanced((1..vertices).map(|_| random.random_range(-2..=2)).collect());
    let ring = (0..vertices).map(|at| (at, (at + 1) % vertices, u64::MAX, 1 << 50));
    let others = (0..8 * vertices).map(|_| {
        let [from, to] = [(); 2].map(|()| random.random_range(0..vertices));
        let cost = random.random_range(-1..4) << (seed % 2 * random.random_range(0..40));
        (from, to, random.random_range(0..4), cost)
    });
    (supplies, ring.chain(others).collect())
}

proptest! {
    #![proptest_config(lifelike::seeded(1000))]

    #[test]
    fn the_cost_is_the_least_of_all_flows_after_every_arc(
        supplies in vec(-1..=1i64, 3).prop_map(balanced),
        arcs in vec((0..4u32, 0..4u32, 0..3u64, -3..6i64), 0..8),
    ) {
        let mut flow = MinCostFlow::new(&supplies).unwrap();
        for (count, &(from, to, capacity, cost)) in (1..).zip(&arcs) {
            flow.add_arc(Vertex(from), Vertex(to), capacity, cost).unwrap();
            let arcs = &arcs[..count];
            prop_assert_eq!(certified(&supplies, arcs, &mut flow), by_all_flows(&supplies, arcs));
        }
    }

    #[test]
    fn an_undirected_graph_with_holes_is_solved_in_its_own_ids(
        supplies in vec(-2..=2i64, 4).prop_map(balanced),
        edges in vec((0..5u32, 0..5u32, 0..4u64, 0..6i64), 0..14),
    ) {
        let mut graph = StableUnGraph::<i64, (u64, i64)>::default();
        let hole = graph.add_node(99);
        let nodes: Vec<_> = supplies.iter().map(|&supply| graph.add_node(supply)).collect();
        for &(from, to, capacity, cost) in &edges {
            graph.add_edge(nodes[from as usize], nodes[to as usize], (capacity, cost));
        }
        graph.remove_node(hole);
        let found = min_cost_flow(&graph, |at| graph[at], |it| it.weight().0, |it| it.weight().1);
        let both: Vec<_> = edges.iter().flat_map(|&it| [it, (it.1, it.0, it.2, it.3)]).collect();
        prop_assert_eq!(found.clone().map(|found| found.cost), built(&supplies, &both).solve());
        let Ok(found) = found else { return Ok(()) };
        let place = |node: NodeIndex| node.index() as u32 - 1;
        let along = |it: &flow::EdgeFlow<_, _>| {
            let (capacity, cost) = graph[it.edge];
            (place(it.from), place(it.to), capacity, cost)
        };
        let arcs: Vec<_> = found.flows.iter().map(along).collect();
        let flows = found.flows.iter().map(|edge| edge.amount);
        prop_assert_eq!(judged(&supplies, &arcs, flows.clone()), (0, found.cost));
        prop_assert!(found.potentials.iter().map(|it| it.0).eq(nodes));
        for (arc, _) in arcs.iter().zip(flows).filter(|&(_, amount)| amount > 0) {
            let rise = found.potentials[arc.1 as usize].1 - found.potentials[arc.0 as usize].1;
            prop_assert!(rise >= arc.3.into());
        }
    }
}

#[test]
fn large_networks_are_certified() {
    for seed in 0..40 {
        let (supplies, arcs) = large(seed, 10 + 10 * seed as u32);
        certified(&supplies, &arcs, &mut built(&supplies, &arcs)).unwrap();
    }
}

#[test]
fn a_stop_leaves_a_feasible_flow_that_is_no_dearer() {
    let (supplies, arcs) = large(0, 2000);
    let mut flow = built(&supplies, &arcs[..2000]);
    let (mut before, mut stops) = (flow.solve().unwrap(), 0);
    for &(from, to, capacity, cost) in &arcs[2000..] {
        flow.add_arc(Vertex(from), Vertex(to), capacity, cost).unwrap();
    }
    while flow.solve_until(|| true) == Err(FlowError::Stopped) {
        let (left, cost) =
            judged(&supplies, &arcs, (0..).map(|arc| flow.flow(ArcId(arc))).take(arcs.len()));
        assert!(left == 0 && cost <= before);
        (before, stops) = (cost, stops + 1);
    }
    assert!(stops > 1);
    assert_eq!(certified(&supplies, &arcs, &mut flow), built(&supplies, &arcs).solve());
}

#[test]
fn extreme_numbers_are_solved_or_refused() {
    let (most, [first, second]) = (i64::MAX, [0, 1].map(Vertex));
    let (supplies, arcs) = ([most, -most], [(0, 1, u64::MAX, i64::MIN)]);
    let cost = certified(&supplies, &arcs, &mut built(&supplies, &arcs));
    assert_eq!(cost, Ok(i128::from(most) * i128::from(i64::MIN)));
    let cycle = [(0, 1, u64::MAX, i64::MIN), (1, 0, u64::MAX, i64::MIN)];
    assert_eq!(built(&[0, 0], &cycle).solve(), Err(FlowError::CostOverflow));
    assert_eq!(MinCostFlow::new(&[]).unwrap().solve(), Ok(0));

    let refusal = |supplies: &[i64]| MinCostFlow::new(supplies).unwrap_err();
    assert_eq!(refusal(&[3, -1]), FlowError::Unbalanced { surplus: 2 });
    assert_eq!(refusal(&[most, most, most, -most, -most, -most]), FlowError::Overflow);
    let mut flow = MinCostFlow::new(&[0]).unwrap();
    let unknown = FlowError::UnknownVertex { vertex: second, count: 1 };
    assert_eq!(flow.add_arc(first, second, 1, 1), Err(unknown));
    let dear = MinCostFlow::MAX_COST + 1;
    assert_eq!(flow.add_arc(first, first, 1, dear), Err(FlowError::CostOverflow));
    let graph = StableUnGraph::<(), ()>::from_edges([(0, 1)]);
    assert_eq!(min_cost_flow(&graph, |_| 0, |_| 1, |_| -1), Err(FlowError::NegativeEdge));
}
