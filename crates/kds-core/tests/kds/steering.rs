//! Changes of motion in a handler.

use kds_core::{Condition, FlightPlan, KdsError, ObjectId, Simulator, Term, Vector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::STARTS;

type Turn = fn(&mut Simulator<f64, 1>, ObjectId, f64, Vector<1>) -> Result<(), KdsError>;

fn launch<E, const D: usize>(simulator: &mut Simulator<E, D>, terms: &[[f64; D]]) -> ObjectId {
    let terms: Vec<_> = terms.iter().copied().map(Vector::from).collect();
    simulator.insert(FlightPlan::polynomial(simulator.now(), &terms).unwrap())
}

/// Lets `turn` reverse a point at the walls −1 and 1, and gives the times of the first bounces.
fn bounces(start: f64, speed: f64, count: usize, turn: Turn) -> Result<Vec<f64>, KdsError> {
    let mut simulator = Simulator::new(start)?;
    let ball = launch(&mut simulator, &[[0.0], [speed]]);
    let inside = |wall: f64| match wall > 0.0 {
        true => ball.coordinate(0).at_most(wall),
        false => Term::from(wall).at_most(ball.coordinate(0)),
    };
    for wall in [-1.0, 1.0] {
        simulator.certify(inside(wall), wall)?;
    }
    let bounce = |_| {
        let event = simulator.step().unwrap();
        let back = -simulator.velocity(ball).unwrap();
        turn(&mut simulator, ball, event.payload, back)?;
        simulator.certify(inside(event.payload), event.payload)?;
        assert_eq!(simulator.audit(), Ok(()));
        Ok(event.time)
    };
    (0..count).map(bounce).collect()
}

/// Each bounce may add `drift` to the error of the times, as a share of their size.
fn assert_regular(count: usize, speeds: std::ops::Range<u32>, drift: f64, turn: Turn) {
    for (start, speed) in STARTS.into_iter().flat_map(|at| speeds.clone().map(move |v| (at, v))) {
        let times = bounces(start, speed.into(), count, turn).unwrap();
        for (time, done) in times.into_iter().zip((0..).map(f64::from)) {
            let flight = (2.0 * done + 1.0) / f64::from(speed);
            let allowed = (2e-15 + drift * done) * (start.abs() + flight);
            assert!((time - (start + flight)).abs() <= allowed, "{start}, {speed}, {done}: {time}");
        }
    }
}

#[test]
fn a_steered_point_bounces_on_time_at_every_speed() {
    let turn: Turn = |simulator, ball, _, back| simulator.steer(ball, &[back]);
    assert_regular(6, 1..100, 0.0, turn);
    assert_regular(3000, 3..4, 1e-18, turn);
}

#[test]
fn so_does_one_whose_plan_is_made_from_the_rounded_time() {
    assert_regular(6, 1..100, 2e-15, |simulator, ball, _, back| {
        let here = simulator.position(ball).unwrap();
        simulator.set_plan(ball, FlightPlan::linear(simulator.now(), here, back).unwrap())
    });
    assert_regular(6, 1..100, 2e-15, |simulator, ball, wall, back| {
        simulator.set_plan(ball, FlightPlan::linear(simulator.now(), [wall].into(), back).unwrap())
    });
}

#[test]
fn a_handler_that_undoes_its_own_work_is_told_the_remedy() {
    let outside: Turn = |simulator, ball, wall, back| {
        let plan = FlightPlan::linear(simulator.now(), [1.1 * wall].into(), back);
        simulator.jump(ball, plan.unwrap())
    };
    assert!(bounces(0.0, 3.0, 1008, outside).is_ok());
    let error = bounces(0.0, 3.0, 1009, outside).unwrap_err();
    assert!(matches!(error, KdsError::Livelock(_)) && error.to_string().contains("`steer`"));
}

#[test]
fn a_ball_under_gravity_keeps_its_period() {
    for (start, floor) in STARTS.into_iter().zip([0.0, 0.3, -7.0]) {
        let mut simulator = Simulator::new(start).unwrap();
        let ball = launch(&mut simulator, &[[floor + 2.0], [0.0], [-4.9]]);
        let fall = (2.0_f64 / 4.9).sqrt();
        for done in (0..1000).map(f64::from) {
            simulator.certify(Term::from(floor).at_most(ball.coordinate(0)), ()).unwrap();
            let late = simulator.step().unwrap().time - (start + (2.0 * done + 1.0) * fall);
            assert!(late.abs() < 1e-8 + 1e-15 * start, "bounce {done} is {late} late");
            let up = -simulator.velocity(ball).unwrap();
            simulator.steer(ball, &[up, Vector::from([-9.8])]).unwrap();
        }
    }
}

/// Discs of diameter 1 in a round table. A spurious event would find two of them moving apart.
#[test]
fn billiard_balls_only_collide_as_they_approach() {
    for (seed, start) in (0..).zip(STARTS) {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut simulator = Simulator::new(start).unwrap();
        let centre = launch(&mut simulator, &[[0.1, 0.2]]);
        let balls = [[-1.2, 0.0], [0.0, 0.0], [1.2, 0.0]].map(|at| {
            launch(&mut simulator, &[at, [(); 2].map(|()| random.random_range(-3.0..3.0))])
        });
        let clear = |[a, b]: [ObjectId; 2]| match b == centre {
            true => Condition::within::<2>(a, b, 2.0),
            false => !Condition::within::<2>(a, b, 1.0),
        };
        for (index, &ball) in balls.iter().enumerate() {
            for &other in balls[..index].iter().chain([&centre]) {
                simulator.certify(clear([ball, other]), [ball, other]).unwrap();
            }
        }
        for _ in 0..400 {
            let pair @ [a, b] = simulator.step().unwrap().payload;
            let [here, there] = pair.map(|ball| simulator.position(ball).unwrap());
            let [own, other] = pair.map(|ball| simulator.velocity(ball).unwrap());
            let normal = (there - here).normalize();
            let closing = (own - other).dot(&normal);
            assert_eq!(closing > 0.0, b != centre);
            if b == centre {
                simulator.steer(a, &[own - 2.0 * closing * normal]).unwrap();
            } else {
                simulator.steer(a, &[own - closing * normal]).unwrap();
                simulator.steer(b, &[other + closing * normal]).unwrap();
            }
            simulator.certify(clear(pair), pair).unwrap();
            assert!(simulator.is_settled());
        }
    }
}

#[test]
fn a_point_that_goes_on_stays_across_and_one_that_stops_stays_inside() {
    for (start, speed) in STARTS.into_iter().flat_map(|at| (1..40).map(move |speed| (at, speed))) {
        for onward in [&[Vector::from([0.7])][..], &[]] {
            let mut simulator = Simulator::new(start).unwrap();
            let point = launch(&mut simulator, &[[-0.3], [f64::from(speed)]]);
            let inside = point.coordinate(0).squared().at_most(2.0);
            simulator.certify(inside.clone(), ()).unwrap();
            simulator.step().unwrap();
            simulator.steer(point, onward).unwrap();
            assert_eq!(simulator.holds(&inside), Ok(onward.is_empty()));
        }
    }
}

#[test]
fn events_of_one_instant_may_be_collected_before_the_turn() {
    for speed in (1..40).map(f64::from) {
        let mut simulator = Simulator::new(0.0).unwrap();
        let ball = launch(&mut simulator, &[[0.0, 0.0], [speed, -speed]]);
        let walls = [0, 1].map(|axis| ball.coordinate(axis).squared().at_most(2.0));
        walls.iter().for_each(|wall| _ = simulator.certify(wall.clone(), ()).unwrap());
        assert!(simulator.step().and(simulator.step_now()).is_some());
        simulator.steer(ball, &[Vector::from([-1.0, 0.3])]).unwrap();
        assert_eq!(walls.map(|wall| simulator.holds(&wall)), [Ok(true); 2]);
    }
}

#[test]
fn steering_takes_derivatives_and_refuses_bad_ones() {
    let mut simulator = Simulator::<(), 1>::new(1.0).unwrap();
    let point = launch(&mut simulator, &[[5.0]]);
    let refusal = KdsError::Degree { degree: 8, limit: 7 };
    assert_eq!(simulator.steer(point, &[Vector::x(); 8]), Err(refusal));
    assert_eq!(simulator.steer(point, &[Vector::from([f64::NAN])]), Err(KdsError::OutOfRange));
    simulator.steer(point, &[1.0, 4.0, 18.0].map(|value| Vector::from([value]))).unwrap();
    simulator.step_until(3.0).unwrap();
    assert_eq!(simulator.position(point), Some([5.0 + 2.0 + 8.0 + 24.0].into()));
    assert_eq!(simulator.velocity(point), Some([1.0 + 8.0 + 36.0].into()));
    simulator.remove(point).unwrap();
    assert_eq!(simulator.velocity(point), None);
    assert_eq!(simulator.steer(point, &[]), Err(KdsError::UnknownObject(point)));
}
