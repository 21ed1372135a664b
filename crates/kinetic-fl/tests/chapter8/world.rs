//! Random runs, checked after every instant.

use std::collections::BTreeMap;

use fl_core::{Instance, Invariant};
use geom::{Chebyshev, Metric};
use kinetic_fl::{FlightPlan, Kinetic, NodeId, Point, Role, Tracker, Vector, Weights};
use lifelike::Crowd;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    Straight,
    /// Integer places and few integer velocities: nodes coincide, ride walls and cross at once.
    Grid,
    /// Integer waypoints at shared times, whose pieces meet only up to rounding.
    Waypoints,
    /// Polynomials up to degree 5.
    Curved,
    /// Parabolas with small integer coefficients, which touch walls and each other.
    GridCurved,
}

pub const MOTIONS: [Motion; 5] =
    [Motion::Straight, Motion::Grid, Motion::Waypoints, Motion::Curved, Motion::GridCurved];

pub struct World<const D: usize> {
    pub tracker: Kinetic<D>,
    nodes: BTreeMap<NodeId, (Weights, FlightPlan<D>)>,
    /// The roles according to the changes reported.
    reported: BTreeMap<NodeId, Role>,
    random: Pcg64,
    motion: Motion,
    extent: f64,
    /// The levels that opening costs span.
    spread: i32,
    /// A run that goes beyond this is taken to be endless.
    most_events: u64,
}

impl<const D: usize> World<D> {
    pub fn new(seed: u64, motion: Motion, nodes: u32) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let (extent, spread) = (2f64.powi(random.random_range(2..9)), random.random_range(0..5));
        let (tracker, reported) = (Kinetic::new(0.0).unwrap(), BTreeMap::new());
        let mut world = Self {
            tracker,
            nodes: BTreeMap::new(),
            reported,
            random,
            motion,
            extent,
            spread,
            most_events: 1_000_000,
        };
        (0..nodes).for_each(|node| world.arrive(NodeId(3 * node)));
        world
    }

    /// Each cluster of `crowd` moves as a convoy, and most pass through the first node at time 1.
    pub fn of_convoys(seed: u64, crowd: &Crowd<D>) -> Self {
        let (mut world, mut velocities) = (Self::new(seed, Motion::Straight, 0), BTreeMap::new());
        for (index, &point) in crowd.points.iter().enumerate() {
            let velocity = *velocities.entry(crowd.clusters[index]).or_insert_with(|| {
                let pace = [1e-6, 1.0, 1.0][world.random.random_range(0..3)];
                pace * (Vector::from(crowd.points[0]) - Vector::from(point))
            });
            let weights = Weights::new(crowd.costs[index], crowd.demands[index]).unwrap();
            let plan = FlightPlan::linear(0.0, point.into(), velocity).unwrap();
            world.tracker.insert(NodeId(index as u32), weights, plan.clone()).unwrap();
            world.nodes.insert(NodeId(index as u32), (weights, plan));
        }
        // Two nodes of different convoys swap once in each list of nodes, and 4 times in the others.
        let bases = Invariant::base_levels(world.nodes.values().map(|node| node.0));
        let levels =
            bases.end().exponent() - bases.start().exponent() + Invariant::cubes(D).shift() + 3;
        let clusters = &crowd.clusters;
        let pairs = clusters.iter().flat_map(|a| clusters.iter().filter(move |&b| a < b)).count();
        world.most_events = (D * pairs) as u64 * (1 + 4 * levels as u64);
        world
    }

    /// Runs to time 4, with plan changes, jumps, arrivals and departures on the way.
    pub fn run(&mut self) {
        for quarter in 1..=16 {
            self.advance_to(f64::from(quarter) / 4.0);
            for _ in 0..self.random.random_range(0..3) {
                self.disturb();
            }
            self.audit();
        }
    }

    pub fn advance_to(&mut self, time: f64) {
        let mut more = true;
        while more {
            self.audit();
            let (before, facilities) = (self.tracker.now(), self.tracker.facilities());
            more = self.tracker.step_until(time).unwrap();
            assert!(self.tracker.counters().events <= self.most_events);
            if self.tracker.now() - before > 1e-4 {
                self.check_in_floats(before + 0.382 * (self.tracker.now() - before), &facilities);
            }
        }
    }

    pub fn instance(&self, time: f64) -> Instance<D> {
        Instance::new(self.nodes.values().map(|(weights, plan)| (plan.position(time), *weights)))
            .unwrap()
    }

    fn audit(&mut self) {
        assert_eq!(self.tracker.audit(), Ok(()), "at time {}", self.tracker.now());
        for change in self.tracker.take_changes() {
            let before = self.reported.insert(change.node, change.role);
            assert_eq!(before.unwrap_or(Role::Absent), change.before);
        }
        assert!(self.reported.iter().all(|(&node, &role)| self.tracker.role(node) == role));
        assert!(self.nodes.keys().all(|node| self.reported[node] != Role::Absent));
    }

    /// A second opinion between events, which shares no arithmetic with the tracker.
    fn check_in_floats(&self, time: f64, facilities: &[NodeId]) {
        let (ids, instance): (Vec<_>, _) = (self.nodes.keys().collect(), self.instance(time));
        // Floats cannot tell on which side of a wall a node is that rides along it.
        let on_a_wall = |a: &Point<D>, b: &Point<D>| {
            let level = Chebyshev.distance(a, b).log2();
            (level - level.round()).abs() < 1e-9
        };
        let points = instance.points();
        if !points.iter().any(|a| points.iter().any(|b| on_a_wall(a, b))) {
            let distance =
                |a: NodeId, b: NodeId| Chebyshev.distance(&points[a.index()], &points[b.index()]);
            let is_facility = |node: NodeId| facilities.contains(ids[node.index()]);
            let verdict = Invariant::cubes(D).check(instance.weights(), distance, is_facility);
            assert_eq!(verdict, Ok(()), "at time {time}");
        }
    }

    fn disturb(&mut self) {
        let node = NodeId(3 * self.random.random_range(0..self.nodes.len() as u32 + 2));
        let Some((_, old)) = self.nodes.get(&node) else { return self.arrive(node) };
        let here = old.position(self.tracker.now());
        let (action, elsewhere) = (self.random.random_range(0..5), self.place());
        let plan = self.plan(if action == 0 { elsewhere } else { here });
        match action {
            0 => self.tracker.jump(node, plan.clone()).unwrap(),
            1 => {
                self.nodes.remove(&node);
                return self.tracker.remove(node).unwrap();
            }
            2 => {
                let (weights, factor) =
                    (&mut self.nodes.get_mut(&node).unwrap().0, self.random.random_range(-2..=2));
                *weights = Weights::new(weights.opening_cost() * 2f64.powi(factor), 1.0).unwrap();
                return self.tracker.set_weights(node, *weights).unwrap();
            }
            _ => self.tracker.set_plan(node, plan.clone()).unwrap(),
        }
        self.nodes.get_mut(&node).unwrap().1 = plan;
    }

    fn arrive(&mut self, node: NodeId) {
        let cost = 2f64.powi(self.random.random_range(0..=self.spread));
        let weights = match self.motion {
            Motion::Straight | Motion::Curved => Weights::new(
                cost * self.random.random_range(0.5..1.0),
                self.random.random_range(1.0..2.0),
            ),
            _ => Weights::new(cost, 1.0),
        };
        let place = self.place();
        let plan = self.plan(place);
        self.tracker.insert(node, weights.unwrap(), plan.clone()).unwrap();
        self.nodes.insert(node, (weights.unwrap(), plan));
    }

    fn place(&mut self) -> Point<D> {
        self.vector(self.extent, 8).into()
    }

    /// Up to `size` on each axis, in `steps` steps unless the motion is free of ties.
    fn vector(&mut self, size: f64, steps: i32) -> Vector<D> {
        Vector::from_fn(|_, _| match self.motion {
            Motion::Straight | Motion::Curved => self.random.random_range(-size..size),
            _ => f64::from(self.random.random_range(-steps..=steps)) * size / f64::from(steps),
        })
    }

    fn plan(&mut self, from: Point<D>) -> FlightPlan<D> {
        let now = self.tracker.now();
        let degree = match self.motion {
            Motion::Waypoints => {
                let later = (1..4).map(|leg| (now + 0.75 * f64::from(leg), self.place()));
                return FlightPlan::through([(now, from)].into_iter().chain(later)).unwrap();
            }
            Motion::Curved => self.random.random_range(2..=5),
            Motion::GridCurved => 2,
            _ => 1,
        };
        let terms = (1..=degree).map(|power| self.vector(2.0 * self.extent / 4f64.powi(power), 1));
        FlightPlan::polynomial(now, &[from.coords].into_iter().chain(terms).collect::<Vec<_>>())
            .unwrap()
    }
}
