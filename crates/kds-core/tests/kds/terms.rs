//! Ways to write conditions and handlers.

use kds_core::{Condition, FlightPlan, KdsError, ObjectId, Simulator, Term};

fn posts<const D: usize, const N: usize>(
    places: [[f64; D]; N],
) -> (Simulator<(), D>, [ObjectId; N]) {
    let mut simulator = Simulator::new(0.0).unwrap();
    let objects = places.map(|at| simulator.insert(FlightPlan::stationary(at.into()).unwrap()));
    (simulator, objects)
}

fn assert_value<const D: usize>(simulator: &Simulator<(), D>, term: Term, value: f64) {
    assert_eq!(simulator.holds(&term.clone().at_most(value)), Ok(true), "{term:?}");
    assert_eq!(simulator.holds(&term.less_than(value)), Ok(false));
}

#[test]
fn references_and_numbers_stand_on_either_side() {
    let (simulator, [post]) = posts([[3.0, 5.0]]);
    let (x, y) = (post.coordinate(0), post.coordinate(1));
    for (term, value) in [
        (&x + &y, 8.0),
        (&x - y.clone(), -2.0),
        (x.clone() * &y, 15.0),
        (&x * 2.0 - -&y, 11.0),
        (1.0 + x.clone(), 4.0),
        (1.0 - &x, -2.0),
        (2.0 * (&x - 1.0).squared(), 8.0),
    ] {
        assert_value(&simulator, term, value);
    }
    assert_eq!((1.0 + &x).at_most(&y), (&x + 1.0).at_most(y));
}

#[test]
fn areas_and_circles_have_their_values_in_any_order() {
    let (simulator, [a, b, c, d]) = posts([[5.0, 0.0], [0.0, 5.0], [-5.0, 0.0], [0.0, 3.0]]);
    for ([p, q, r], sign) in
        [([a, b, c], 1.0), ([b, c, a], 1.0), ([c, b, a], -1.0), ([a, a, c], 0.0)]
    {
        assert_value(&simulator, Term::signed_area(p, q, r), sign * 25.0);
        assert_value(&simulator, Term::in_circle(p, q, r, d), sign * 50.0 * (25.0 - 9.0));
        assert_eq!(simulator.holds(&Condition::in_circle(p, q, r, d)), Ok(sign > 0.0));
        assert_eq!(simulator.holds(&Term::in_circle(d, p, q, r).at_most(0.0)), Ok(sign >= 0.0));
    }
    let (line, [a]) = posts([[0.0]]);
    let refusal = Err(KdsError::Axis { axis: 1, dimensions: 1 });
    assert_eq!(line.holds(&Condition::in_circle(a, a, a, a)), refusal);
}

#[test]
fn the_simulator_measures_on_all_its_axes() {
    let (simulator, [a, b]) = posts([[0.0, 0.0, 0.0], [3.0, 4.0, 12.0]]);
    assert_value(&simulator, simulator.squared_distance(a, b), 169.0);
    assert_value(&simulator, Term::squared_distance::<2>(a, b), 25.0);
    assert_eq!(simulator.holds(&simulator.within(a, b, 12.0)), Ok(false));
    assert_eq!(simulator.holds(&Condition::within::<2>(a, b, 12.0)), Ok(true));
}

#[test]
fn a_handler_returns_its_own_error() {
    #[derive(Debug, PartialEq)]
    enum Failure {
        Own,
        Simulator(KdsError),
    }
    impl From<KdsError> for Failure {
        fn from(error: KdsError) -> Self {
            Self::Simulator(error)
        }
    }
    let (mut simulator, []) = posts::<1, 0>([]);
    simulator.schedule(2.0, ()).unwrap();
    let mut fail_by = |time| simulator.try_advance_to(time, |_, ()| Err(Failure::Own));
    assert_eq!([fail_by(1.0), fail_by(5.0)], [Ok(()), Err(Failure::Own)]);
    assert_eq!(fail_by(1.0), Err(Failure::Simulator(KdsError::Past { now: 2.0, requested: 1.0 })));
}
