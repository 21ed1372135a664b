//! Inputs, and brute-force judges of a simulator's state.

use fl_core::{Invariant, Level, NodeId, Problem, Role, Scenario, SwitchCost, Weights};
use geom::Point;
use local_fl::{Activation, Conditions, Links, Points, Report, Reweigh, Rule, Simulator, Space};
use proptest::prelude::*;

pub type Nodes = Vec<(Point<2>, Weights)>;

pub const SEQUENTIAL: [Activation; 3] =
    [Activation::RoundRobin, Activation::Random, Activation::Adversarial];

pub fn weights(opening_cost: f64, demand: f64) -> Weights {
    Weights::new(opening_cost, demand).unwrap()
}

/// Nodes with an opening cost and a demand of 1.
pub fn line(places: &[f64]) -> Nodes {
    places.iter().map(|&x| (Point::from([x, 0.0]), weights(1.0, 1.0))).collect()
}

/// Uniform nodes of unequal weights, 10 apart on average.
pub fn scattered(count: usize, opening_cost: f64, seed: u64) -> Nodes {
    let mut scenario = Scenario::mixed(count, seed);
    scenario.typical = weights(opening_cost, 1.0);
    scenario.snapshot().into()
}

/// Clusters with heavy-tailed weights, at any scale.
pub fn crowds(count: std::ops::Range<usize>) -> impl Strategy<Value = Nodes> {
    lifelike::crowds(count).prop_map(|crowd| {
        let weights = crowd.costs.into_iter().zip(crowd.demands).map(|(f, d)| weights(f, d));
        crowd.points.into_iter().map(Point::from).zip(weights).collect()
    })
}

/// Crowds, and nodes on grids of several scales, so that ties, coincident nodes and many radii
/// occur. On the grids, some opening costs and demands are 0.
pub fn nodes(most: usize) -> impl Strategy<Value = Nodes> {
    let cost = prop::sample::select(&[0.0, 0.1, 1.0, 1.0, 1.0, 3.0, 3.0, 8.0, 8.0, 50.0][..]);
    let demand = prop::sample::select(&[0.0, 0.3, 1.0, 1.0, 1.0, 1.0, 2.0, 16.0][..]);
    let node = (-4..5i8, -4..5i8, -4..3, cost, demand).prop_map(|(x, y, scale, cost, demand)| {
        (Point::from([x, y].map(|at| f64::from(at) * 2f64.powi(scale))), weights(cost, demand))
    });
    prop_oneof![2 => prop::collection::vec(node, 0..=most), 1 => crowds(1..most + 1)]
}

pub fn perfect(activation: Activation, seed: u64) -> Conditions {
    Conditions::new(activation, Links::default(), seed)
}

pub fn sequential_conditions() -> impl Strategy<Value = Conditions> {
    (prop::sample::select(&SEQUENTIAL[..]), any::<u64>())
        .prop_map(|(order, seed)| perfect(order, seed))
}

pub fn any_conditions() -> impl Strategy<Value = Conditions> {
    let orders = [&SEQUENTIAL[..], &[Activation::Simultaneous; 2]].concat();
    let links = prop::sample::select(&[(0.0, 0), (0.0, 0), (0.2, 0), (0.0, 4), (0.5, 2)][..]);
    (prop::sample::select(orders), links, any::<u64>()).prop_map(|(order, (loss, delay), seed)| {
        let mut conditions = Conditions::new(order, Links::new(loss, delay).unwrap(), seed);
        conditions.patience = 5000;
        conditions
    })
}

pub fn swarm<R: Rule>(rule: R, conditions: Conditions, nodes: &Nodes) -> Simulator<R, Points<2>> {
    let mut swarm = Simulator::new(rule, Points, conditions);
    swarm.populate(nodes.iter().copied()).unwrap();
    swarm
}

#[track_caller]
pub fn settle<R: Rule, S: Space>(swarm: &mut Simulator<R, S>) -> Report {
    let report = swarm.settle();
    assert!(report.settled);
    report
}

pub fn corrupt_all<R: Rule, S: Space>(swarm: &mut Simulator<R, S>) {
    swarm.nodes().into_iter().for_each(|node| swarm.corrupt(node).unwrap());
}

/// Something that happens to a swarm. The number picks a node.
#[derive(Clone, Copy, Debug)]
pub enum Disturbance {
    /// A move, or an arrival if the node is absent.
    Put(u32, Point<2>),
    Leave(u32),
    Crash(u32),
    Corrupt(u32),
    Reweigh(u32, Weights),
}

impl Disturbance {
    pub fn apply<R: Rule<Node: Reweigh>>(self, swarm: &mut Simulator<R, Points<2>>) {
        let (Self::Put(node, _)
        | Self::Leave(node)
        | Self::Crash(node)
        | Self::Corrupt(node)
        | Self::Reweigh(node, _)) = self;
        let (node, is_present) = (NodeId(node), swarm.role(NodeId(node)) != Role::Absent);
        let outcome = match self {
            Self::Put(_, place) if !is_present => {
                return swarm.arrive(node, place, weights(3.0, 1.0)).unwrap();
            }
            Self::Put(_, place) => swarm.move_to(node, place),
            Self::Leave(_) => swarm.leave(node),
            Self::Crash(_) => swarm.crash(node),
            Self::Corrupt(_) => swarm.corrupt(node),
            Self::Reweigh(_, weights) => swarm.set_weights(node, weights),
        };
        assert_eq!(outcome.is_ok(), is_present);
    }
}

/// Disturbances of nodes below `count` in a square of half-side `extent`, each with the rounds to
/// run after it.
pub fn disturbances(count: u32, extent: f64) -> impl Strategy<Value = Vec<(Disturbance, u64)>> {
    let put = (0..count, -extent..extent, -extent..extent);
    let disturbance = prop_oneof![
        3 => put.prop_map(|(node, x, y)| Disturbance::Put(node, Point::from([x, y]))),
        1 => (0..count).prop_map(Disturbance::Leave),
        1 => (0..count).prop_map(Disturbance::Crash),
        2 => (0..count).prop_map(Disturbance::Corrupt),
        2 => (0..count, 0.1..30.0, 0.1..4.0).prop_map(|(node, cost, demand)| Disturbance::Reweigh(node, weights(cost, demand))),
    ];
    prop::collection::vec((disturbance, prop::sample::select(&[0, 1, 2, 3, 7, 40][..])), 0..12)
}

/// Where the nodes settle after `script`.
pub fn after<R: Rule<Node: Reweigh>>(
    rule: R,
    conditions: Conditions,
    nodes: &Nodes,
    script: &[(Disturbance, u64)],
) -> Snapshot {
    let mut swarm = swarm(rule, conditions, nodes);
    for &(disturbance, rounds) in script {
        disturbance.apply(&mut swarm);
        let _ = swarm.run(rounds);
    }
    settle(&mut swarm);
    Snapshot::of(&swarm)
}

/// The nodes that are present, renumbered from 0.
#[derive(Debug)]
pub struct Snapshot {
    pub weights: Vec<Weights>,
    pub distances: Vec<Vec<f64>>,
    pub open: Vec<bool>,
}

impl Snapshot {
    pub fn of<R: Rule, S: Space>(swarm: &Simulator<R, S>) -> Self {
        let nodes = swarm.nodes();
        let places: Vec<_> = nodes.iter().map(|&node| swarm.place(node).unwrap()).collect();
        let row =
            |&from: &S::Place| places.iter().map(|&to| swarm.space().distance(from, to)).collect();
        Self {
            weights: nodes.iter().map(|&node| swarm.weights(node).unwrap()).collect(),
            distances: places.iter().map(row).collect(),
            open: nodes.iter().map(|&node| swarm.role(node) == Role::Facility).collect(),
        }
    }

    fn distance(&self) -> impl Fn(NodeId, NodeId) -> f64 {
        |a, b| self.distances[a.index()][b.index()]
    }

    pub fn radii(&self) -> Vec<Level> {
        Invariant::BALLS.radii(&self.weights, self.distance())
    }

    /// The distance from `node` to the nearest of the sites that are `open`.
    pub fn served_from(&self, node: usize, open: impl Fn(usize) -> bool) -> f64 {
        let sites = (0..self.open.len()).filter(|&site| open(site));
        sites.map(|site| self.distances[node][site]).fold(f64::INFINITY, f64::min)
    }

    fn cost_of(&self, open: impl Fn(usize) -> bool) -> f64 {
        let share = |(node, weights): (usize, &Weights)| match self.served_from(node, &open) {
            _ if open(node) => weights.opening_cost(),
            f64::INFINITY => f64::INFINITY,
            distance => weights.demand() * distance,
        };
        self.weights.iter().enumerate().map(share).sum()
    }

    /// The cost, which the model's verifier must confirm wherever it is finite.
    pub fn cost(&self) -> f64 {
        let cost = self.cost_of(|site| self.open[site]);
        if cost.is_finite() {
            let problem = Problem::matrix(&self.weights, self.distances.concat()).unwrap();
            let open = (0..).zip(&self.open).filter(|(_, open)| **open).map(|(it, _)| NodeId(it));
            let verified = problem.verify(&problem.allocate(open.collect()).unwrap()).unwrap();
            assert!((verified.total() - cost).abs() <= 1e-12 * cost);
        }
        cost
    }

    pub fn optimum(&self) -> f64 {
        let sets = 0..1u32 << self.open.len();
        sets.map(|set| self.cost_of(|site| set >> site & 1 == 1)).fold(f64::INFINITY, f64::min)
    }

    pub fn has_demand(&self) -> bool {
        self.weights.iter().any(|weights| weights.demand() > 0.0)
    }

    #[track_caller]
    pub fn assert_invariant(&self) {
        assert_eq!(
            Invariant::BALLS.check(&self.weights, self.distance(), |node| self.open[node.index()]),
            Ok(())
        );
    }

    /// No open, close or handover to a client gains more than its price.
    #[track_caller]
    pub fn assert_steady(&self, price: SwitchCost) {
        self.assert_steady_among(price, |_| true);
    }

    /// The same for the moves that lead to facilities that are `allowed`.
    #[track_caller]
    pub fn assert_steady_among(
        &self,
        price: SwitchCost,
        allowed: impl Fn(&dyn Fn(usize) -> bool) -> bool,
    ) {
        let (cost, count) = (self.cost(), self.open.len());
        assert!(cost.is_finite());
        let gain = |flipped: &[usize]| {
            let prices =
                flipped.iter().map(|&node| price.share() * self.weights[node].opening_cost());
            let open = |site: usize| self.open[site] ^ flipped.contains(&site);
            if allowed(&open) { cost - self.cost_of(open) - prices.sum::<f64>() } else { 0.0 }
        };
        for node in 0..count {
            assert!(gain(&[node]) <= 1e-8 * cost, "flipping {node} gains {}", gain(&[node]));
            let by_distance = |&a: &usize, &b: &usize| {
                self.distances[node][a].total_cmp(&self.distances[node][b])
            };
            let servers = (0..count).filter(|&site| self.open[site] && !self.open[node]);
            let Some(nearest) = servers.clone().min_by(by_distance) else { continue };
            let mut tied = servers.filter(|server| by_distance(server, &nearest).is_eq());
            assert!(
                tied.any(|server| gain(&[node, server]) <= 1e-8 * cost),
                "{node} should take over"
            );
        }
    }
}
