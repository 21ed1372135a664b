//! The triangulation, and the structures on it, against the oracle after every instant.

use std::collections::{BTreeMap, BTreeSet};

use kds_core::*;
use lifelike::crowds;
use proptest::prelude::*;

use crate::STARTS;
use crate::motion::{MOTIONS, Motion};
use crate::plane::{Pair, Plane};
use crate::runs::{Places, Subject, run, run_convoys};
use crate::scenes::{run_jumps, run_lattice, run_tours};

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

/// Runs every kind of input until there have been `thousands` of events, the cheap kinds for most.
fn soak<S: Subject<2>>(what: &str, thousands: u64) {
    let mut all = 0;
    let mut spend = |kind: &str, share: u64, run: &(dyn Fn(u64, usize, f64) -> u64 + Sync)| {
        let half = |mut seed: u64| {
            let mut events = 0;
            while 2 * events < share * thousands {
                seed += 1;
                events += run(seed, 4 + seed as usize % 10, STARTS[seed as usize % 3]);
            }
            events
        };
        let events = std::thread::scope(|scope| {
            let other = scope.spawn(|| half(1 << 20));
            half(0) + other.join().unwrap()
        });
        all += events;
        println!("{what} matched the oracle on {kind}: {events} events, {all} in all");
    };
    spend("lattices", 2, &|seed, size, start| {
        run_lattice::<S>(seed, [1 + size as i32 % 5, 1 + seed as i32 / 10 % 5], start)
    });
    spend("many jumps", 2, &|seed, size, _| {
        run_jumps::<S>(seed, MOTIONS[seed as usize % 4], 3 * size)
    });
    for motion in MOTIONS {
        let kind = format!("{motion:?} with churn");
        spend(
            &kind,
            if matches!(motion, Motion::Curved | Motion::GridCurved) { 3 } else { 5 },
            &|seed, size, start| run::<S, 2>(seed, motion, size, start),
        );
    }
    for (motion, share) in [(Motion::Grid, 30), (Motion::Straight, 940)] {
        let kind = format!("{motion:?} tours");
        spend(&kind, share, &|seed, size, start| run_tours::<S>(seed, motion, size, start));
    }
}

#[test]
#[ignore = "the extended run of `cargo xtask soak`"]
fn soak_delaunay() {
    soak::<Bare>("the triangulation", 1000);
}

#[test]
#[ignore = "the extended run of `cargo xtask soak`"]
fn soak_neighbours_and_tree() {
    soak::<Both>("nearest neighbours and the spanning tree", 50);
}
