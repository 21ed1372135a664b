//! The ready-made structures of any dimension on one clock, and the hull.

use std::collections::BTreeSet;

use kds_core::*;
use lifelike::crowds;
use proptest::prelude::*;

use crate::motion::{MOTIONS, Motion};
use crate::oracle::Germ;
use crate::runs::{Places, Subject, run, run_convoys};

#[derive(Clone, Copy, Debug)]
enum Owner {
    List(ListEvent),
    Highest(TournamentEvent),
    Bounds(BoxEvent),
    Pairs(PairsEvent),
    Closest(ClosestPairEvent),
}

struct Shared<E, const D: usize> {
    list: SortedList<Along, E>,
    highest: Tournament<Along, E>,
    bounds: BoundingBox<E, D>,
    pairs: PairsWithin<E, D>,
    closest: ClosestPair<E, D>,
    range: f64,
    /// The pairs according to the links reported.
    links: BTreeSet<[ObjectId; 2]>,
}

impl<const D: usize> Subject<D> for Shared<Owner, D> {
    type Event = Owner;

    fn new(range: f64) -> Self {
        Self {
            list: SortedList::new(Along::Rising(0), Owner::List),
            highest: Tournament::new(Along::Falling(D - 1), Owner::Highest),
            bounds: BoundingBox::new(Owner::Bounds),
            pairs: PairsWithin::new(range, Owner::Pairs).unwrap(),
            closest: ClosestPair::new(Owner::Closest),
            range,
            links: BTreeSet::new(),
        }
    }

    fn change(
        &mut self,
        simulator: &mut Simulator<Owner, D>,
        object: ObjectId,
        add: bool,
    ) -> Result<(), KdsError> {
        macro_rules! on_all {
            ($($structure:ident),*) => {$(
                if add { self.$structure.insert(simulator, object)? } else { self.$structure.remove(simulator, object)? }
            )*};
        }
        on_all!(list, highest, bounds, pairs, closest);
        self.links.retain(|pair| !pair.contains(&object));
        self.links.extend(
            self.pairs.neighbours(object).map(|other| [object.min(other), object.max(other)]),
        );
        Ok(())
    }

    fn handle(
        &mut self,
        simulator: &mut Simulator<Owner, D>,
        event: Owner,
    ) -> Result<(), KdsError> {
        match event {
            Owner::List(event) => self.list.handle(simulator, event).map(drop),
            Owner::Highest(event) => self.highest.handle(simulator, event).map(drop),
            Owner::Bounds(event) => self.bounds.handle(simulator, event).map(drop),
            Owner::Closest(event) => self.closest.handle(simulator, event).map(drop),
            Owner::Pairs(event) => self.pairs.handle(simulator, event).map(|link| match link {
                Some(Link::Made(pair)) => assert!(self.links.insert(pair)),
                Some(Link::Broken(pair)) => assert!(self.links.remove(&pair)),
                None => {}
            }),
        }
    }

    fn audit(&self, simulator: &Simulator<Owner, D>) -> Result<(), Violation> {
        self.list.audit(simulator)?;
        self.highest.audit(simulator)?;
        self.bounds.audit(simulator)?;
        self.pairs.audit(simulator)?;
        self.closest.audit(simulator)
    }

    fn assert_agrees(&self, places: &Places<D>) {
        let at_most = |a: ObjectId, b: ObjectId, axis: usize| {
            places[&a][axis].compare(&places[&b][axis]).is_le()
        };
        assert!(self.list.iter().is_sorted_by(|&a, &b| at_most(a, b, 0)));
        assert_eq!(self.list.len(), places.len());
        for &object in places.keys() {
            assert_eq!(self.list.get(self.list.rank(object).unwrap()), Some(object));
            assert!(at_most(object, self.highest.winner().unwrap(), D - 1));
            for axis in 0..D {
                let [low, high] = self.bounds.extremes(axis).unwrap();
                assert!(at_most(low, object, axis) && at_most(object, high, axis));
            }
        }
        let apart = |[a, b]: [ObjectId; 2]| Germ::squared_distance(&places[&a], &places[&b]);
        let pairs = places.keys().flat_map(|&a| places.keys().map(move |&b| [a, b]));
        let pairs: Vec<_> = pairs.filter(|[a, b]| a < b).map(|pair| (pair, apart(pair))).collect();
        let range = Germ::of(self.range);
        let near = pairs.iter().filter(|it| it.1.compare(&(&range * &range)).is_le());
        assert_eq!(self.links, near.map(|it| it.0).collect());
        assert_eq!(self.links, self.pairs.pairs().collect());
        let least = self.closest.pair().map(apart);
        assert_eq!(least.is_none(), pairs.is_empty());
        assert!(least.is_none_or(|least| pairs.iter().all(|it| least.compare(&it.1).is_le())));
    }
}

impl Subject<2> for ConvexHull<HullEvent> {
    type Event = HullEvent;

    fn new(_: f64) -> Self {
        Self::new(|event| event)
    }

    fn change(
        &mut self,
        simulator: &mut Simulator<HullEvent, 2>,
        object: ObjectId,
        add: bool,
    ) -> Result<(), KdsError> {
        if add { self.insert(simulator, object) } else { self.remove(simulator, object) }
    }

    fn handle(
        &mut self,
        simulator: &mut Simulator<HullEvent, 2>,
        event: HullEvent,
    ) -> Result<(), KdsError> {
        self.handle(simulator, event).map(drop)
    }

    fn audit(&self, simulator: &Simulator<HullEvent, 2>) -> Result<(), Violation> {
        self.audit(simulator)
    }

    /// Wraps the places like a gift, from the lowest of the leftmost.
    fn assert_agrees(&self, places: &Places<2>) {
        let order = |a: &&[Germ; 2], b: &&[Germ; 2]| a[0].compare(&b[0]).then(a[1].compare(&b[1]));
        let mut expected = Vec::from_iter(places.values().min_by(order));
        while let Some(&last) = expected.last() {
            let others = places.values().filter(|place| order(place, &last).is_ne());
            let next = others.max_by(|a, b| {
                let apart = |place| Germ::squared_distance(last, place);
                Germ::turn(last, *a, *b).then_with(|| apart(a).compare(&apart(b)))
            });
            match next {
                Some(next) if order(&next, &expected[0]).is_ne() => expected.push(next),
                _ => break,
            }
        }
        assert_eq!(self.corners().len(), expected.len());
        assert!(
            self.corners()
                .iter()
                .zip(expected)
                .all(|(id, place)| order(&&places[id], &place).is_eq())
        );
    }
}

type Run = fn(u64, Motion, usize, f64) -> u64;

const RUNS: [Run; 4] = [
    run::<Shared<Owner, 1>, 1>,
    run::<Shared<Owner, 2>, 2>,
    run::<Shared<Owner, 3>, 3>,
    run::<ConvexHull<HullEvent>, 2>,
];

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn every_structure_matches_brute_force(seed: u64, motion in prop::sample::select(&MOTIONS), size in 0..9_usize) {
        for run in RUNS {
            run(seed, motion, size, 0.0);
        }
    }

    #[test]
    fn so_they_do_on_convoys_at_any_scale(
        (flat, solid) in (crowds::<2>(0..12), crowds::<3>(0..8)),
        seed: u64,
        start in prop::sample::select(&crate::STARTS),
    ) {
        run_convoys::<Shared<Owner, 2>, 2>(&flat, seed, start);
        run_convoys::<ConvexHull<HullEvent>, 2>(&flat, seed, start);
        run_convoys::<Shared<Owner, 3>, 3>(&solid, seed, start);
    }
}

#[test]
#[ignore = "the extended run of `cargo xtask soak`"]
fn soak_structures() {
    let (mut events, mut seed) = (0, 0);
    while events < 100_000 {
        seed += 1;
        for motion in MOTIONS {
            events +=
                RUNS.map(|run| run(seed, motion, 6 + seed as usize % 9, 0.0)).iter().sum::<u64>();
        }
    }
    println!("the ready-made structures were right after every instant of {events} events");
}

#[test]
fn pairs_are_found_at_extreme_scales() {
    for (distance, place) in [(f64::from_bits(1), 1.0), (1e-9, -1e99), (1e100, 1e100), (0.1, 0.3)] {
        let mut simulator = Simulator::new(0.0).unwrap();
        let mut pairs = PairsWithin::new(distance, |event| event).unwrap();
        for _ in 0..2 {
            let object = simulator.insert(FlightPlan::stationary(Point::from([place])).unwrap());
            pairs.insert(&mut simulator, object).unwrap();
        }
        assert_eq!((pairs.pairs().count(), simulator.step()), (1, None));
    }
    assert!([0.0, -1.0, f64::NAN].iter().all(|&bad| PairsWithin::<_, 1>::new(bad, drop).is_err()));
}
