//! The triangulation, and the structures on it, against the oracle after every instant.

use std::collections::{BTreeMap, BTreeSet};

use kds_core::*;
use lifelike::crowds;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::STARTS;
use crate::motion::{MOTIONS, Motion};
use crate::plane::{Pair, Plane};
use crate::runs::{Places, Subject, advance, run, run_convoys};

/// A graph according to the links reported.
#[derive(Default)]
struct Reported(BTreeSet<Pair>);

impl Reported {
    fn follow(&mut self, links: Vec<Link>) {
        assert!(links.is_sorted_by_key(|link| matches!(link, Link::Made(_))));
        let before = self.0.clone();
        for link in links {
            match link {
                Link::Made(pair) => assert!(!before.contains(&pair) && self.0.insert(pair)),
                Link::Broken(pair) => assert!(self.0.remove(&pair)),
            }
        }
    }
}

pub struct Bare(Delaunay<DelaunayEvent>, Reported);

impl Subject<2> for Bare {
    const IS_WATCHED: bool = true;
    type Event = DelaunayEvent;

    fn new(_: f64) -> Self {
        Self(Delaunay::new(|event| event), Reported::default())
    }

    fn change(
        &mut self,
        world: &mut Simulator<Self::Event, 2>,
        object: ObjectId,
        add: bool,
    ) -> Result<(), KdsError> {
        let links = if add { self.0.insert(world, object) } else { self.0.remove(world, object) };
        links.map(|links| self.1.follow(links))
    }

    fn handle(
        &mut self,
        world: &mut Simulator<Self::Event, 2>,
        event: Self::Event,
    ) -> Result<(), KdsError> {
        self.0.handle(world, event).map(|links| self.1.follow(links))
    }

    fn audit(&self, world: &Simulator<Self::Event, 2>) -> Result<(), Violation> {
        self.0.audit(world)
    }

    fn assert_agrees(&self, places: &Places<2>) {
        Plane::new(places).assert_delaunay(&self.0);
        assert_eq!(self.1.0, self.0.edges().collect());
    }
}

enum Owner {
    Nearest(NearestEvent),
    Tree(SpanningTreeEvent),
}

struct Both {
    neighbours: NearestNeighbours<Owner>,
    /// The nearest neighbours according to the changes reported.
    nearest: BTreeMap<ObjectId, Option<ObjectId>>,
    tree: SpanningTree<Owner>,
    edges: Reported,
}

impl Both {
    fn note(&mut self, changed: Vec<ObjectId>) {
        assert!(changed.is_sorted());
        for object in changed {
            let nearest = self.neighbours.nearest(object);
            assert_ne!(self.nearest.insert(object, nearest).flatten(), nearest);
        }
    }
}

impl Subject<2> for Both {
    const IS_WATCHED: bool = true;
    type Event = Owner;

    fn new(_: f64) -> Self {
        let (neighbours, tree) =
            (NearestNeighbours::new(Owner::Nearest), SpanningTree::new(Owner::Tree));
        Self { neighbours, nearest: BTreeMap::new(), tree, edges: Reported::default() }
    }

    fn change(
        &mut self,
        world: &mut Simulator<Owner, 2>,
        object: ObjectId,
        add: bool,
    ) -> Result<(), KdsError> {
        let (changed, links) = match add {
            true => (self.neighbours.insert(world, object)?, self.tree.insert(world, object)?),
            false => (self.neighbours.remove(world, object)?, self.tree.remove(world, object)?),
        };
        self.note(changed);
        self.edges.follow(links);
        Ok(())
    }

    fn handle(&mut self, world: &mut Simulator<Owner, 2>, event: Owner) -> Result<(), KdsError> {
        match event {
            Owner::Nearest(event) => self.neighbours.handle(world, event).map(|it| self.note(it)),
            Owner::Tree(event) => self.tree.handle(world, event).map(|it| self.edges.follow(it)),
        }
    }

    fn audit(&self, world: &Simulator<Owner, 2>) -> Result<(), Violation> {
        self.neighbours.audit(world).and(self.tree.audit(world))
    }

    fn assert_agrees(&self, places: &Places<2>) {
        let plane = Plane::new(places);
        plane.assert_nearest(&self.neighbours);
        plane.assert_spanning(&self.tree);
        assert_eq!(self.edges.0, self.tree.edges().collect());
        let reported = |object| self.nearest.get(object).copied().flatten();
        assert!(places.keys().all(|object| reported(object) == self.neighbours.nearest(*object)));
    }
}

/// A lattice whose velocities, and on a curve whose accelerations, are a linear map of the places.
/// So it rests, turns, shears, folds through a line or falls through one point.
fn run_lattice<S: Subject<2>>(seed: u64, [columns, rows]: [i32; 2], start: f64) -> u64 {
    let (mut random, mut subject) = (Pcg64::seed_from_u64(seed), S::new(1.0));
    let mut small = || f64::from(random.random_range(-2..=2));
    let maps: Vec<_> =
        (0..1 + seed % 4 / 3).map(|_| [(); 2].map(|()| [small(), small()])).collect();
    let maps = if seed % 8 == 1 { vec![[[-1.5, 0.0], [0.0, -1.5]]] } else { maps };
    let mut simulator = Simulator::new(start).unwrap();
    for index in 0..columns * rows {
        let [x, y] = [index % columns - 1, index / columns - 2].map(f64::from);
        let motion = maps.iter().map(|map| Vector::from(map.map(|[a, b]| a * x + b * y)));
        let terms: Vec<_> = [Vector::from([x, y])].into_iter().chain(motion).collect();
        let object = simulator.insert(FlightPlan::polynomial(start, &terms).unwrap());
        subject.change(&mut simulator, object, true).unwrap();
    }
    advance(&mut subject, &mut simulator, start + 2.0, 100_000);
    simulator.counters().events
}

/// Lets ever more of the objects jump at once, with one leaving before the events are handled.
fn run_jumps<S: Subject<2>>(seed: u64, motion: Motion, size: usize) -> u64 {
    let (mut random, mut subject) = (Pcg64::seed_from_u64(seed), S::new(1.0));
    let mut simulator = Simulator::new(0.0).unwrap();
    let plan = |random: &mut Pcg64| {
        let place = motion.place(random) * 2.0 + motion.place(random).coords;
        motion.plan(random, 0.0, place)
    };
    for _ in 0..size {
        let object = simulator.insert(plan(&mut random));
        subject.change(&mut simulator, object, true).unwrap();
    }
    for share in [0.05, 0.05, 0.1, 0.2, 0.4, 1.0] {
        let objects: Vec<_> = simulator.objects().collect();
        for &object in &objects {
            if random.random_bool(share) {
                simulator.jump(object, plan(&mut random)).unwrap();
            }
        }
        if let Some(&object) = objects.get(random.random_range(0..2 * size)) {
            subject.change(&mut simulator, object, false).unwrap();
            simulator.remove(object).unwrap();
        }
        advance(&mut subject, &mut simulator, 0.0, 1000);
    }
    simulator.counters().events
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn they_match_brute_force(
        seed: u64,
        motion in prop::sample::select(&MOTIONS),
        size in 0..11_usize,
        start in prop::sample::select(&STARTS),
    ) {
        run::<Bare, 2>(seed, motion, size, start);
        run::<Both, 2>(seed, motion, size.min(6), start);
    }

    #[test]
    fn so_they_do_on_lattices_and_lines(seed: u64, sides in [1..5, 1..5], start in prop::sample::select(&STARTS)) {
        run_lattice::<Bare>(seed, sides, start);
        run_lattice::<Both>(seed, sides, start);
    }

    #[test]
    fn so_they_do_after_many_jumps(seed: u64, motion in prop::sample::select(&MOTIONS[..4]), size in 1..50_usize) {
        run_jumps::<Bare>(seed, motion, size);
        run_jumps::<Both>(seed, motion, size.min(20));
    }

    #[test]
    fn so_they_do_on_convoys_at_any_scale(crowd in crowds::<2>(0..11), seed: u64, start in prop::sample::select(&STARTS)) {
        run_convoys::<Bare, 2>(&crowd, seed, start);
        run_convoys::<Both, 2>(&crowd, seed, start);
    }
}

/// Runs every kind of input, the dear ones more rarely, until there have been `least` events.
fn soak<S: Subject<2>>(what: &str, least: u64) {
    let (mut events, mut seed) = (BTreeMap::<String, u64>::new(), 0);
    while events.values().sum::<u64>() < least {
        seed += 1;
        let (size, start) = (5 + seed as usize % 11, STARTS[seed as usize % 3]);
        let mut count = |kind: &str, new| *events.entry(kind.into()).or_default() += new;
        for (motion, period) in MOTIONS.into_iter().zip([1, 1, 2, 4, 16, 8]) {
            if seed % period == 0 {
                count(&format!("{motion:?}"), run::<S, 2>(seed, motion, size, start));
            }
        }
        let sides = [1 + seed as i32 % 5, 1 + seed as i32 / 5 % 5];
        count("Lattice", run_lattice::<S>(seed, sides, start));
        count("Jumps", run_jumps::<S>(seed, MOTIONS[seed as usize % 4], 2 * size));
    }
    let all: u64 = events.values().sum();
    println!("{what} matched the oracle after every instant of {all} events: {events:?}");
}

#[test]
#[ignore = "the extended run of `cargo xtask soak`"]
fn soak_delaunay() {
    soak::<Bare>("the triangulation", 1_000_000);
}

#[test]
#[ignore = "the extended run of `cargo xtask soak`"]
fn soak_neighbours_and_tree() {
    soak::<Both>("nearest neighbours and the spanning tree", 100_000);
}
