//! Events come at exactly the right instants, in exactly the right order.

use kds_core::{Along, Condition, FlightPlan, Simulator, SortedList, Term, Vector};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::motion::{MOTIONS, Motion};
use crate::oracle::Germ;
use crate::plane::circle;

pub fn polynomial(terms: &[f64]) -> FlightPlan<1> {
    let terms: Vec<_> = terms.iter().map(|&term| Vector::from([term])).collect();
    FlightPlan::polynomial(0.0, &terms).unwrap()
}

/// Certifies that each polynomial is not negative from time 0, and returns the events.
fn failures(polynomials: &[&[f64]]) -> Vec<(f64, usize)> {
    let mut simulator = Simulator::new(0.0).unwrap();
    for (index, terms) in polynomials.iter().enumerate() {
        let object = simulator.insert(polynomial(terms));
        simulator.certify(!object.coordinate(0).less_than(0.0), index).unwrap();
    }
    std::iter::from_fn(|| simulator.step()).map(|event| (event.time, event.payload)).collect()
}

fn order(polynomials: &[&[f64]]) -> Vec<usize> {
    failures(polynomials).into_iter().map(|(_, index)| index).collect()
}

#[test]
fn a_tangent_root_is_no_failure_but_a_near_miss_is() {
    assert_eq!(failures(&[&[1.0, -6.0, 9.0], &[4.0, 0.0, -4.0, 0.0, 1.0]]), []);
    assert_eq!(order(&[&[1_f64.next_up(), -6.0, 9.0], &[1_f64.next_down(), -6.0, 9.0]]), [1]);
    // (1 − t)³, and (1 − t)²·(2 − t).
    assert_eq!(failures(&[&[1.0, -3.0, 3.0, -1.0], &[2.0, -5.0, 4.0, -1.0]]), [(1.0, 0), (2.0, 1)]);
}

#[test]
fn a_root_at_the_current_time_is_judged_by_what_follows() {
    let polynomials: [&[f64]; 4] =
        [&[0.0, 1.0], &[0.0, -1.0], &[0.0, 0.0, 1.0], &[0.0, 0.0, 0.0, -1.0]];
    assert_eq!(failures(&polynomials), [(0.0, 1), (0.0, 3)]);
}

#[test]
fn sides_that_stay_equal_satisfy_only_the_weak_comparison() {
    let mut simulator = Simulator::new(0.0).unwrap();
    for terms in [&[0.1, 0.3][..], &[0.1, 0.3, 0.7]] {
        let [a, b] = [(); 2].map(|()| simulator.insert(polynomial(terms)));
        simulator.certify(a.coordinate(0).at_most(b.coordinate(0)), "weak").unwrap();
        simulator.certify(a.coordinate(0).less_than(b.coordinate(0)), "strict").unwrap();
        assert_eq!(
            simulator.step().map(|event| (event.time, event.payload)),
            Some((0.0, "strict"))
        );
        assert_eq!(simulator.step(), None);
    }
}

#[test]
fn roots_closer_than_any_float_are_ordered() {
    let root = std::f64::consts::SQRT_2;
    // The float is above the root. The third polynomial has it too: (2 − t²)·(3 + t).
    let polynomials: [&[f64]; 5] = [
        &[root, -1.0],
        &[2.0, 0.0, -1.0, 1e-60],
        &[6.0, 2.0, -3.0, -1.0],
        &[2.0, 0.0, -1.0],
        &[2.0, 0.0, -1.0, 0.0, 0.0, -1e-60],
    ];
    assert_eq!(order(&polynomials), [4, 2, 3, 1, 0]);
    assert_eq!(order(&[&[1.0, -3.0], &[1.0 / 3.0, -1.0], &[0.1, -0.3]]), [1, 0, 2]);
}

#[test]
fn simultaneous_events_are_one_instant_in_order_of_scheduling() {
    let mut simulator = Simulator::new(0.0).unwrap();
    let polynomials: [&[f64]; 3] =
        [&[6.0, 2.0, -3.0, -1.0], &[2.0, 0.0, -1.0], &[4.0, 0.0, 0.0, 0.0, -1.0]];
    let objects = polynomials.map(|terms| simulator.insert(polynomial(terms)));
    for (index, object) in objects.iter().enumerate() {
        simulator.certify(Term::from(0.0).at_most(object.coordinate(0)), index).unwrap();
    }
    simulator.set_plan(objects[0], polynomial(polynomials[0])).unwrap();
    let events = [simulator.step(), simulator.step_now(), simulator.step_now()];
    assert_eq!(events.map(|event| event.unwrap().payload), [1, 2, 0]);
}

#[test]
fn overflow_and_underflow_fall_back_on_exact_arithmetic() {
    assert_eq!(failures(&[&[1e100, -1e-300], &[1e100, 0.0, -1e-300]]), []);
    let tiny = f64::from_bits(1);
    assert_eq!(order(&[&[3.0 * tiny, -7.0], &[tiny, -3.0], &[tiny, -1e100]]), [2, 1, 0]);
    let mut simulator = Simulator::new(0.0).unwrap();
    let far = simulator.insert(polynomial(&[2f64.powi(300), -(2f64.powi(299))]));
    let fifth_power = far.coordinate(0).squared().squared() * far.coordinate(0);
    simulator.certify((-fifth_power).at_most(0.0), ()).unwrap();
    assert_eq!(simulator.next_time(), Some(2.0));
}

#[test]
fn a_root_at_the_end_of_a_piece_is_reached_where_floats_are_dense() {
    // The three come into line at time 0, as two of them stop.
    let legs = [
        (-0.75, [-2.0, 0.0], [1.0, -2.0]),
        (-0.75, [-2.0, -1.0], [0.0, -2.0]),
        (-0.5, [-1.0, -2.0], [0.0, -2.0]),
    ];
    let mut simulator = Simulator::new(-0.5).unwrap();
    let [a, b, c] = legs.map(|(start, from, to)| {
        simulator
            .insert(FlightPlan::through([(start, from.into()), (start + 0.75, to.into())]).unwrap())
    });
    let mut condition = Condition::left_turn(a, b, c);
    simulator.certify(condition.clone(), ()).unwrap();
    while simulator.step().is_some() {
        condition = !condition;
        simulator.certify(condition.clone(), ()).unwrap();
    }
    assert_eq!(
        (simulator.holds(&Condition::left_turn(a, b, c)), simulator.audit()),
        (Ok(false), Ok(()))
    );
}

#[test]
fn two_thousand_points_through_one_place_come_out_reversed() {
    let mut simulator = Simulator::new(0.0).unwrap();
    let plans = (0..2000).map(f64::from).map(|place| polynomial(&[place, -3.0 * place]));
    let points: Vec<_> = plans.map(|plan| simulator.insert(plan)).collect();
    let mut list = SortedList::new(Along::Rising(0), |event| event);
    list.extend(&mut simulator, points.iter().copied()).unwrap();
    assert!(list.iter().eq(points.iter().copied()));
    while let Some(event) = simulator.step() {
        assert_eq!(event.time, 1.0 / 3.0);
        list.handle(&mut simulator, event.payload).unwrap();
    }
    assert!(list.iter().eq(points.into_iter().rev()));
    assert_eq!(simulator.counters().events, 2000 * 1999 / 2);
}

/// Follows six conditions through all their changes. At the floats around each event, and at
/// random times, what the events say must be what the oracle says.
fn follow_conditions(seed: u64, motion: Motion, start: f64) {
    let mut random = Pcg64::seed_from_u64(seed);
    let plans = [(); 4].map(|()| {
        let from = motion.place::<2>(&mut random);
        motion.plan(&mut random, start, from)
    });
    let mut simulator = Simulator::new(start).unwrap();
    let [a, b, c, d] = plans.clone().map(|plan| simulator.insert(plan));
    let conditions = [
        (a.coordinate(0) + 0.7).at_most(b.coordinate(1) - 0.7),
        c.coordinate(0).less_than(a.coordinate(0)),
        Condition::within::<2>(b, c, 2.0),
        Condition::left_turn(b, a, c),
        Condition::in_circle(c, a, d, b),
        simulator.squared_distance(d, b).at_most(simulator.squared_distance(a, c)),
    ];
    let expected = |time: f64| {
        let [a, b, c, d] = plans.each_ref().map(|plan| Germ::position(plan, time));
        [
            (&a[0] + &Germ::of(1.4)).compare(&b[1]).is_le(),
            c[0].compare(&a[0]).is_lt(),
            Germ::squared_distance(&b, &c).compare(&Germ::of(4.0)).is_le(),
            Germ::turn(&b, &a, &c).is_gt(),
            circle([&c, &a, &d, &b]).compare(&Germ::of(0.0)).is_gt(),
            Germ::squared_distance(&d, &b).compare(&Germ::squared_distance(&a, &c)).is_le(),
        ]
    };
    let mut believed = [true; 6];
    for (index, condition) in conditions.iter().enumerate() {
        simulator.certify(condition.clone(), index).unwrap();
    }
    let mut time = start;
    while time < start + 4.0 {
        while let Some(event) = simulator.step_until(time).unwrap() {
            let index = event.payload;
            believed[index] ^= true;
            let condition = conditions[index].clone();
            simulator.certify(if believed[index] { condition } else { !condition }, index).unwrap();
            assert_eq!(simulator.audit(), Ok(()));
        }
        assert_eq!(believed, expected(time), "at time {time}");
        assert_eq!(conditions.each_ref().map(|it| simulator.holds(it).unwrap()), believed);
        let next =
            simulator.next_time().unwrap_or(f64::INFINITY).min(time + random.random::<f64>());
        time = next.next_down().next_down().max(time.next_up());
    }
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn events_match_the_oracle_to_the_last_bit(
        seed: u64,
        motion in prop::sample::select(&MOTIONS),
        start in prop::sample::select(&crate::STARTS),
    ) {
        follow_conditions(seed, motion, start);
    }

    /// A product of factors (a − b·t) first turns negative at its least root of odd multiplicity.
    #[test]
    fn repeated_roots_fail_by_their_multiplicity(factors in prop::collection::vec((1..5, 1..4), 1..=7)) {
        let mut terms = vec![1.0];
        for &(a, b) in &factors {
            let (same, raised) = (terms.iter().chain([&0.0]), [&0.0].into_iter().chain(&terms));
            terms = same.zip(raised).map(|(same, raised)| f64::from(a) * same - f64::from(b) * raised).collect();
        }
        let roots: Vec<_> = factors.iter().map(|&(a, b)| f64::from(a) / f64::from(b)).collect();
        let odd = |root: &f64| roots.iter().filter(|&other| other == root).count() % 2 == 1;
        let expected = roots.iter().copied().filter(odd).reduce(f64::min);
        let found = failures(&[&terms]).first().map(|event| event.0);
        prop_assert_eq!(found.is_some(), expected.is_some());
        prop_assert!(found.zip(expected).is_none_or(|(found, root)| (found - root).abs() <= 1e-12 * root));
    }
}
