//! Objects, handles, deadlines and counters.

use kds_core::{
    Along, Condition, FlightPlan, KdsError, ObjectId, Order, Point, Simulator, SortedList, Term,
    Tournament, Vector,
};

use crate::STARTS;
use crate::exactness::polynomial;

fn events<E>(simulator: &mut Simulator<E, 1>, until: f64) -> Vec<(f64, E)> {
    let step = || simulator.step_until(until).unwrap();
    std::iter::from_fn(step).map(|event| (event.time, event.payload)).collect()
}

#[test]
fn deadlines_can_be_moved_and_cancelled() {
    let mut simulator = Simulator::<_, 1>::new(1.0).unwrap();
    let times = [(5.0, 'a'), (3.0, 'b'), (5.0, 'c'), (0.0, 'd'), (f64::INFINITY, 'e'), (4.0, 'f')];
    let [a, b, _, _, e, f] = times.map(|(time, name)| simulator.schedule(time, name).unwrap());
    assert_eq!(events(&mut simulator, 2.0), [(1.0, 'd')]);
    assert_eq!((simulator.now(), simulator.next_time()), (2.0, Some(3.0)));
    simulator.reschedule(b, 5.0).unwrap();
    assert_eq!((simulator.cancel(f), simulator.cancel(f)), (Some('f'), None));
    assert_eq!(events(&mut simulator, 5.0), [(5.0, 'a'), (5.0, 'c'), (5.0, 'b')]);
    assert_eq!(simulator.reschedule(a, 9.0), Err(KdsError::UnknownDeadline(a)));
    assert_eq!((simulator.next_time(), simulator.is_pending(e)), (None, true));
}

#[test]
fn certificates_follow_changes_of_plan() {
    let mut simulator = Simulator::new(0.0).unwrap();
    let [car, wall] = [[0.0, 1.0], [10.0, 0.0]].map(|terms| simulator.insert(polynomial(&terms)));
    let apart = || car.coordinate(0).at_most(wall.coordinate(0));
    simulator.certify(apart(), ()).unwrap();
    assert_eq!((events(&mut simulator, 2.0), simulator.next_time()), (vec![], Some(10.0)));
    simulator.set_plan(car, polynomial(&[-6.0, 4.0])).unwrap();
    assert_eq!(simulator.next_time(), Some(4.0));

    assert_eq!(simulator.set_plan(car, polynomial(&[11.0])), Err(KdsError::Discontinuous(car)));
    simulator.jump(car, polynomial(&[11.0])).unwrap();
    assert!(!simulator.is_settled());
    simulator.jump(wall, polynomial(&[12.0])).unwrap();
    assert_eq!(simulator.next_time(), None);
    simulator.jump(wall, polynomial(&[0.0])).unwrap();
    assert_eq!(events(&mut simulator, 3.0), [(2.0, ())]);

    let certificate = simulator.certify(apart(), ()).unwrap();
    simulator.remove(wall).unwrap();
    simulator.insert(polynomial(&[0.0]));
    assert_eq!((simulator.is_pending(certificate), simulator.step()), (false, None));
    assert_eq!(simulator.certify(apart(), ()), Err(KdsError::UnknownObject(wall)));
}

#[test]
fn a_sign_that_flips_between_two_pieces_fails_at_their_boundary() {
    let pieces = [(0.0, 1.0), (1.0, 1.0), (2.0, 1_f64.next_up())];
    let plan = FlightPlan::piecewise(pieces.map(|(start, at)| (start, [Vector::from([at])])));
    let mut simulator = Simulator::new(0.0).unwrap();
    let object = simulator.insert(plan.unwrap());
    simulator.certify(object.coordinate(0).at_most(1.0), ()).unwrap();
    assert_eq!(events(&mut simulator, 9.0), [(2.0, ())]);
}

#[test]
fn pieces_cause_no_events_and_peeking_leaves_the_clock() {
    let zigzag = (0..1000).map(|time| (f64::from(time), Point::from([f64::from(time % 2 * time)])));
    let mut simulator = Simulator::new(0.0).unwrap();
    let object = simulator.insert(FlightPlan::through(zigzag).unwrap());
    simulator.certify(object.coordinate(0).at_most(901.0), "peak").unwrap();
    assert!((902.0..903.0).contains(&simulator.next_time().unwrap()));
    assert_eq!(simulator.now(), 0.0);
    simulator.schedule(7.0, "sooner").unwrap();
    assert_eq!(events(&mut simulator, 902.0), [(7.0, "sooner")]);
    assert_eq!(simulator.counters().events, 1);
}

#[test]
fn bad_input_is_refused() {
    assert!(Simulator::<(), 1>::new(f64::NAN).is_err());
    let mut simulator = Simulator::new(1.0).unwrap();
    let x = simulator.insert(polynomial(&[0.0]));
    let refusal = simulator.certify(x.coordinate(1).at_most(0.0), ());
    assert_eq!(refusal, Err(KdsError::Axis { axis: 1, dimensions: 1 }));
    for bad in [f64::NAN, f64::INFINITY, 1e200] {
        for term in [x.coordinate(0) + bad, x.coordinate(0) * bad] {
            assert_eq!(simulator.certify(term.at_most(0.0), ()), Err(KdsError::OutOfRange));
        }
        assert_eq!(simulator.step_until(bad), Err(KdsError::OutOfRange));
    }
    assert_eq!(simulator.schedule(f64::NAN, ()), Err(KdsError::OutOfRange));
    assert_eq!(simulator.step_until(0.0), Err(KdsError::Past { now: 1.0, requested: 0.0 }));
    assert_eq!(simulator.certificate_count(), 0);
}

#[test]
fn counters_give_the_four_measures() {
    let mut simulator = Simulator::new(0.0).unwrap();
    let plans = (0..8).map(f64::from).map(|index| polynomial(&[index, -index * index]));
    let objects: Vec<_> = plans.map(|plan| simulator.insert(plan)).collect();
    let mut list = SortedList::new(Along::Rising(0), |event| event);
    list.extend(&mut simulator, objects).unwrap();
    simulator.advance_to(9.0, |simulator, event| list.handle(simulator, event).map(drop)).unwrap();
    let counters = simulator.counters();
    assert_eq!((counters.events, counters.efficiency()), (28, 1.0));
    assert_eq!((counters.compactness(), counters.responsiveness()), (7.0 / 8.0, 5));
    assert_eq!(counters.locality(), 2);
}

#[test]
fn audits_name_the_objects_of_an_event_that_was_dropped() {
    let mut simulator = Simulator::new(0.0).unwrap();
    let objects = [[0.0, 1.0], [1.0, 0.0]].map(|terms| simulator.insert(polynomial(&terms)));
    let mut least = Tournament::new(Along::Rising(0), |_| ());
    objects.iter().for_each(|&object| least.insert(&mut simulator, object).unwrap());
    assert_eq!(least.insert(&mut simulator, objects[0]), Err(KdsError::AlreadyMember));
    assert_eq!(events(&mut simulator, 2.0), [(1.0, ())]);
    let violation = kds_core::Violation::new("the winner is not first", objects);
    assert_eq!(least.audit(&simulator), Err(violation));
}

#[test]
fn an_event_cannot_be_handled_twice() {
    let mut simulator = Simulator::new(0.0).unwrap();
    let objects = [[0.0, 1.0], [1.0, 0.0]].map(|terms| simulator.insert(polynomial(&terms)));
    let mut list = SortedList::new(Along::Rising(0), |event| event);
    list.extend(&mut simulator, objects).unwrap();
    let event = simulator.step().unwrap().payload;
    assert_eq!(list.handle(&mut simulator, event), Ok([objects[1], objects[0]]));
    assert_eq!(list.handle(&mut simulator, event), Err(KdsError::StaleEvent));
}

#[test]
fn advancing_to_the_next_time_reaches_the_event() {
    for (start, speed) in STARTS.into_iter().flat_map(|at| (1..100).map(move |speed| (at, speed))) {
        let mut simulator = Simulator::new(start).unwrap();
        let plan = FlightPlan::linear(start, Point::origin(), Vector::from([f64::from(speed)]));
        let point = simulator.insert(plan.unwrap());
        simulator.certify(point.coordinate(0).at_most(1.0), ()).unwrap();
        simulator.certify(point.coordinate(0).squared().at_most(2.0), ()).unwrap();
        for _ in 0..2 {
            let time = simulator.next_time().unwrap();
            assert_eq!(simulator.clone().step().unwrap().time, time);
            assert_eq!(events(&mut simulator, time.next_down()), []);
            assert_eq!(events(&mut simulator, time), [(time, ())]);
        }
        assert_eq!(simulator.next_time(), None);
    }
}

#[test]
fn a_degree_beyond_the_limit_is_refused_by_every_way_in() {
    struct ByPower;
    impl Order for ByPower {
        type Item = ObjectId;
        fn precedes(&self, a: ObjectId, b: ObjectId) -> Condition {
            power(a.coordinate(0), 24).at_most(power(b.coordinate(0), 24))
        }
    }
    fn power(base: Term, exponent: usize) -> Term {
        (1..exponent).fold(base.clone(), |product, _| product * base.clone())
    }
    let refusal = |degree, limit| Some(KdsError::Degree { degree, limit });
    let mut simulator = Simulator::new(0.0).unwrap();
    let curved = simulator.insert(polynomial(&[0.5; 8]));
    let condition = ByPower.precedes(curved, curved);
    assert_eq!(simulator.holds(&condition).err(), refusal(168, 64));
    assert_eq!(simulator.certify(condition, ()).err(), refusal(168, 64));
    assert_eq!(
        SortedList::new(ByPower, drop).insert(&mut simulator, curved).err(),
        refusal(168, 64)
    );
    assert_eq!(
        Tournament::new(ByPower, drop).insert(&mut simulator, curved).err(),
        refusal(168, 64)
    );
    let huge = (0..40).fold(Term::from(3.0), |term, _| term.squared());
    assert_eq!(simulator.holds(&huge.at_most(0.0)).err(), refusal(1 << 40, 1024));

    let straight = simulator.insert(polynomial(&[0.0, 0.5]));
    let highest = || power(straight.coordinate(0), 32).squared();
    assert_eq!(simulator.holds(&(highest() * Term::time()).at_most(1.0)).err(), refusal(65, 64));
    simulator.certify(highest().at_most(1.0), ()).unwrap();
    let parabola = || polynomial(&[0.0, 1.0, 1.0]);
    assert_eq!(simulator.set_plan(straight, parabola()).err(), refusal(128, 64));
    assert_eq!(simulator.jump(straight, parabola()).err(), refusal(128, 64));
    assert_eq!(simulator.steer(straight, &[Vector::x(); 2]).err(), refusal(128, 64));
    assert_eq!(simulator.next_time(), Some(2.0));
}
