//! What the triangulation promises besides being right: local work, ties and refusals.

use kds_core::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::motion::Motion;
use crate::runs::{Subject, advance};
use crate::triangulated::Bare;

type World = Simulator<DelaunayEvent, 2>;

fn wanderer(random: &mut Pcg64, now: f64) -> FlightPlan<2> {
    let place = Motion::Straight.place(random);
    Motion::Straight.plan(random, now, place)
}

fn triangulate(
    plans: impl IntoIterator<Item = FlightPlan<2>>,
) -> (World, Delaunay<DelaunayEvent>, Vec<ObjectId>) {
    let (mut world, mut delaunay) = (World::new(0.0).unwrap(), Delaunay::new(|event| event));
    let objects: Vec<_> = plans.into_iter().map(|plan| world.insert(plan)).collect();
    let links = delaunay.extend(&mut world, objects.iter().copied()).unwrap();
    assert_eq!((links.len(), delaunay.audit(&world)), (delaunay.edges().count(), Ok(())));
    (world, delaunay, objects)
}

fn line(place: [f64; 2], velocity: [f64; 2]) -> FlightPlan<2> {
    FlightPlan::linear(0.0, place.into(), velocity.into()).unwrap()
}

#[test]
fn changes_touch_few_certificates() {
    let random = &mut Pcg64::seed_from_u64(1);
    let (mut world, mut delaunay, objects) = triangulate((0..2000).map(|_| wanderer(random, 0.0)));
    assert!(world.certificate_count() <= 5 * objects.len());
    for (index, &object) in objects[..200].iter().enumerate() {
        let before = world.counters().updates;
        if index % 2 == 0 {
            world.jump(object, wanderer(random, 0.0)).unwrap();
            world.advance_to(0.0, |world, event| delaunay.handle(world, event).map(drop)).unwrap();
        } else {
            delaunay.remove(&mut world, object).unwrap();
            let newcomer = world.insert(wanderer(random, 0.0));
            delaunay.insert(&mut world, newcomer).unwrap();
        }
        assert!(world.counters().updates - before < 250);
    }
    let before = world.counters();
    while let Some(event) = world.step_until(0.02).unwrap() {
        assert!(delaunay.handle(&mut world, event.payload).unwrap().len() <= 2);
    }
    let after = world.counters();
    assert!(after.events > before.events + 1000 && after.efficiency() < 1.01);
    assert!(after.updates - before.updates <= 13 * (after.events - before.events));
    assert_eq!(delaunay.audit(&world), Ok(()));
}

#[test]
fn the_tree_compares_only_what_is_near() {
    let (random, mut world) = (&mut Pcg64::seed_from_u64(2), Simulator::new(0.0).unwrap());
    let objects: Vec<_> = (0..1500).map(|_| world.insert(wanderer(random, 0.0))).collect();
    let mut tree = SpanningTree::new(|event| event);
    assert_eq!(tree.extend(&mut world, objects).unwrap().len(), 1499);
    world.advance_to(0.01, |world, event| tree.handle(world, event).map(drop)).unwrap();
    let counters = world.counters();
    assert!(counters.compactness() < 22.0 && counters.efficiency() < 10.0, "{counters:?}");
    assert_eq!(tree.audit(&world), Ok(()));
}

#[test]
fn a_tie_flips_no_edge() {
    // A lattice turns, and its columns pass through the vertical at time 1.
    let places = (0..36).map(|index| [index % 6, index / 6].map(f64::from));
    let plans = places.map(|[x, y]| line([x + y, y - x], [-y, x]));
    let (mut world, mut delaunay, _) = triangulate(plans);
    while let Some(event) = world.step() {
        assert_eq!((event.time, delaunay.handle(&mut world, event.payload)), (1.0, Ok(vec![])));
    }
    assert_eq!((world.now(), delaunay.triangles().count()), (1.0, 50));
    assert_eq!(delaunay.audit(&world), Ok(()));
}

#[test]
fn neighbours_come_anticlockwise_and_then_those_at_the_same_place() {
    let ring = [[2.0, 0.0], [1.0, 2.0], [-2.0, 1.0], [-1.0, -2.0], [1.0, -2.0], [0.0, 0.0]];
    let (mut world, mut delaunay, objects) = triangulate(ring.map(|at| line(at, [0.0; 2])));
    let (centre, twin) = (objects[5], world.insert(line([0.0; 2], [0.0; 2])));
    assert_eq!(delaunay.insert(&mut world, twin), Ok(vec![Link::Made([centre, twin])]));
    let mut neighbours: Vec<_> = delaunay.neighbours(centre).collect();
    assert_eq!(neighbours.pop(), Some(twin));
    let first = neighbours.iter().position(|&it| it == objects[0]).unwrap();
    neighbours.rotate_left(first);
    assert_eq!(neighbours, objects[..5]);
    assert_eq!(delaunay.remove(&mut world, centre).unwrap().len(), 11);
    assert_eq!((delaunay.neighbours(twin).count(), delaunay.neighbours(centre).count()), (5, 0));
}

#[test]
fn a_pentagon_that_jumps_into_a_star_is_unwound() {
    let corner = |index: u32| {
        let angle = f64::from(index % 5) * std::f64::consts::TAU / 5.0;
        line([angle.cos(), angle.sin()], [0.0; 2])
    };
    let (mut world, mut subject) = (World::new(0.0).unwrap(), Bare::new(1.0));
    for plan in (0..5).map(corner).chain([line([0.0; 2], [0.0; 2])]) {
        let object = world.insert(plan);
        subject.change(&mut world, object, true).unwrap();
    }
    for (index, object) in (0..5).zip(world.objects().collect::<Vec<_>>()) {
        world.jump(object, corner(2 * index)).unwrap();
    }
    advance(&mut subject, &mut world, 0.0, 1);
}

#[test]
fn objects_may_be_steered_between_an_event_and_its_handling() {
    let random = &mut Pcg64::seed_from_u64(3);
    let (mut world, mut delaunay, objects) = triangulate((0..8).map(|_| wanderer(random, 0.0)));
    for _ in 0..300 {
        let event = world.step().unwrap();
        let object = objects[random.random_range(0..objects.len())];
        let inwards = Motion::Straight.place(random) - world.position(object).unwrap();
        world.steer(object, &[inwards]).unwrap();
        delaunay.handle(&mut world, event.payload).unwrap();
        assert!(world.is_settled());
        assert_eq!(delaunay.audit(&world), Ok(()));
    }
}

#[test]
fn scale_changes_nothing() {
    let flips = |length: f64, time: f64| {
        let random = &mut Pcg64::seed_from_u64(4);
        let mut vector = |scale| (Motion::Straight.place::<2>(random) * scale).into();
        let (mut world, mut delaunay, _) =
            triangulate((0..7).map(|_| line(vector(length), vector(length / time))));
        let mut flips = Vec::new();
        while let Some(event) = world.step_until(2.0 * time).unwrap() {
            flips.extend(delaunay.handle(&mut world, event.payload).unwrap());
        }
        flips
    };
    assert!(flips(1.0, 1.0).len() > 10);
    for powers in [[-600, 0], [320, 0], [-75, 0], [75, 0], [-70, -140], [70, 140], [0, 300]] {
        let [length, time] = powers.map(|power| 2f64.powi(power));
        assert_eq!(flips(length, time), flips(1.0, 1.0), "{powers:?}");
    }
}

#[test]
fn bad_calls_are_refused_and_change_nothing() {
    let random = &mut Pcg64::seed_from_u64(5);
    let (mut world, mut delaunay, objects) = triangulate((0..9).map(|_| wanderer(random, 0.0)));
    let [new, gone] = [(); 2].map(|()| world.insert(wanderer(random, 0.0)));
    world.remove(gone).unwrap();
    assert_eq!(delaunay.extend(&mut world, [new, objects[0]]), Err(KdsError::AlreadyMember));
    assert_eq!(delaunay.extend(&mut world, [new, new]), Err(KdsError::AlreadyMember));
    assert_eq!(delaunay.extend(&mut world, [new, gone]), Err(KdsError::UnknownObject(gone)));
    assert_eq!(delaunay.remove(&mut world, new), Err(KdsError::NotAMember));
    let event = world.step().unwrap().payload;
    assert!(delaunay.audit(&world).is_err());
    delaunay.handle(&mut world, event).unwrap();
    assert_eq!(delaunay.handle(&mut world, event), Err(KdsError::StaleEvent));
    assert_eq!((delaunay.len(), delaunay.audit(&world)), (9, Ok(())));
}

#[test]
fn the_structures_on_it_ignore_an_event_that_comes_twice() {
    macro_rules! check {
        ($structure:ident) => {
            let (random, mut world) = (&mut Pcg64::seed_from_u64(6), Simulator::new(0.0).unwrap());
            let objects: Vec<_> = (0..12).map(|_| world.insert(wanderer(random, 0.0))).collect();
            let mut structure = $structure::new(|event| event);
            structure.extend(&mut world, objects).unwrap();
            let mut refusals = 0;
            while let Some(event) = world.step_until(1.0).unwrap() {
                structure.handle(&mut world, event.payload).unwrap();
                match structure.handle(&mut world, event.payload) {
                    Ok(changes) => assert_eq!(changes, []),
                    Err(error) => refusals += u64::from(error == KdsError::StaleEvent),
                }
            }
            // A tournament plays a match again, to no effect.
            assert!(refusals > world.counters().events / 2);
            assert_eq!(structure.audit(&world), Ok(()));
        };
    }
    check!(NearestNeighbours);
    check!(SpanningTree);
}

#[test]
fn lost_events_and_objects_are_found_and_cause_no_panic_or_hang() {
    for seed in 0..30 {
        let (random, mut world) = (&mut Pcg64::seed_from_u64(seed), Simulator::new(0.0).unwrap());
        let mut objects: Vec<_> = (0..20).map(|_| world.insert(wanderer(random, 0.0))).collect();
        let mut tree = SpanningTree::new(|event| event);
        tree.extend(&mut world, objects.iter().copied()).unwrap();
        let mut faults = 0;
        for step in 0..300 {
            let Some(event) = world.step() else { break };
            if random.random_bool(0.7) {
                _ = tree.handle(&mut world, event.payload);
            }
            if step % 10 == 9 {
                faults += u32::from(tree.audit(&world).is_err());
                let newcomer = world.insert(wanderer(random, world.now()));
                let gone = std::mem::replace(&mut objects[step / 10 % 20], newcomer);
                if seed % 2 == 0 {
                    world.remove(gone).unwrap();
                }
                _ = tree.insert(&mut world, newcomer);
                _ = tree.remove(&mut world, gone);
            }
        }
        assert!(faults > 0);
    }
}
