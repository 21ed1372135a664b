//! Edge cases and refusals.

use planned_fl::{
    Error, FlightPlan, Options, Point, Schedule, Visit, Watch, Weights, plan, plan_watched,
};

use crate::world::World;

#[test]
fn no_visits_give_an_empty_schedule() {
    assert_eq!(plan::<2>(&[], &Options::default()), Ok(Schedule::default()));
}

#[test]
fn bad_options_and_visits_are_refused() {
    let path = FlightPlan::<1>::stationary(Point::origin()).unwrap();
    let refusal = |during, change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        plan(&[Visit::new(Weights::new(1.0, 1.0).unwrap(), &path, during)], &options).unwrap_err()
    };
    for during in [1.0..1.0, 0.0..f64::NAN, 0.0..f64::INFINITY] {
        assert_eq!(refusal(during, |_| {}), Error::Visit(0));
    }
    assert!(matches!(
        refusal(0.0..1.0, |it| it.range = Some(-1.0)),
        Error::Setting { name: "range", .. }
    ));
    assert!(matches!(
        refusal(0.0..1.0, |it| it.price = Some(f64::NAN)),
        Error::Setting { name: "price", .. }
    ));
    assert!(matches!(
        refusal(0.0..1.0, |it| it.step = Some(0.0)),
        Error::Setting { name: "step", .. }
    ));
    assert!(matches!(refusal(0.0..1.0, |it| it.step = Some(1e-12)), Error::StepTooShort { .. }));
}

#[test]
fn a_watch_can_stop_it() {
    struct Stop;
    impl Watch for Stop {
        fn should_stop(&self) -> bool {
            true
        }
    }
    let world = World::<2>::lattice(1, 5, 5);
    assert_eq!(plan_watched(&world.visits(), &Options::default(), &Stop), Err(Error::Stopped));
}

#[test]
fn extreme_magnitudes_give_valid_schedules() {
    let times = [0.0..f64::MIN_POSITIVE, 1e9..1e9_f64.next_up(), -1e100..1e100, 0.0..1.0];
    for (during, size) in
        times.iter().flat_map(|it| [0.0, 1e-100, 1.0, 1e99].map(|size| (it, size)))
    {
        for (cost, demand) in [(0.0, 0.0), (1e100, 1e-100), (1e-100, 1e100), (1e100, 1e100)] {
            let node = |at: f64| {
                let path = FlightPlan::<1>::stationary([at * size].into()).unwrap();
                (Weights::new(cost, demand).unwrap(), path, during.clone())
            };
            let world = World { nodes: [0.0, 1.0, 5.0].map(node).into(), length: size, turn: None };
            for range in [None, Some(size)] {
                let schedule = world.plan(|it| (it.range, it.effort) = (range, 0.01));
                world.check(&schedule, range);
                assert!(schedule.lower_bound <= schedule.total() && schedule.total().is_finite());
            }
        }
    }
}

#[test]
fn a_long_silence_takes_no_steps() {
    let mut world = World::<2>::lattice(1, 4, 5);
    world.nodes[0].2 = 1e9..1e9 + 5.0;
    let schedule = world.plan(|options| options.step = Some(1.0));
    world.check(&schedule, None);
    assert!(schedule.steps.len() <= 10);
}
