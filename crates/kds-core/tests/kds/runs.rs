//! Runs that audit a structure after every instant, and set it against the oracle at regular
//! times, which on a grid are instants with events.

use std::collections::BTreeMap;

use kds_core::*;
use lifelike::Crowd;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::motion::Motion;
use crate::oracle::Germ;

const RANGE: f64 = 2.0;

pub type Places<const D: usize> = BTreeMap<ObjectId, [Germ; D]>;

pub trait Subject<const D: usize> {
    /// Whether to ask the oracle after every instant with events too, at the next float.
    const IS_WATCHED: bool = false;
    type Event;
    fn new(range: f64) -> Self;
    fn change(
        &mut self,
        simulator: &mut Simulator<Self::Event, D>,
        object: ObjectId,
        add: bool,
    ) -> Result<(), KdsError>;
    fn handle(
        &mut self,
        simulator: &mut Simulator<Self::Event, D>,
        event: Self::Event,
    ) -> Result<(), KdsError>;
    fn audit(&self, simulator: &Simulator<Self::Event, D>) -> Result<(), Violation>;
    fn assert_agrees(&self, places: &Places<D>);
}

/// Handles the events up to `time`, of which there may be `most_events` in all.
pub fn advance<S: Subject<D>, const D: usize>(
    subject: &mut S,
    simulator: &mut Simulator<S::Event, D>,
    time: f64,
    most_events: u64,
) {
    loop {
        let stop = S::IS_WATCHED.then(|| simulator.next_time()).flatten().unwrap_or(time).min(time);
        while let Some(event) = simulator.step_until(stop).unwrap() {
            assert!(simulator.counters().events <= most_events);
            subject.handle(simulator, event.payload).unwrap();
            if simulator.is_settled() {
                assert_eq!(subject.audit(simulator), Ok(()), "at time {}", event.time);
            }
        }
        let place = |object| (object, Germ::position(simulator.plan(object).unwrap(), stop));
        subject.assert_agrees(&simulator.objects().map(place).collect());
        if stop == time {
            return;
        }
    }
}

/// Runs for 3 seconds with arrivals, departures, changes of plan and jumps, and returns the events.
pub fn run<S: Subject<D>, const D: usize>(
    seed: u64,
    motion: Motion,
    size: usize,
    start: f64,
) -> u64 {
    let (mut random, mut subject) = (Pcg64::seed_from_u64(seed), S::new(RANGE));
    let mut simulator = Simulator::new(start).unwrap();
    for time in (0..=12).map(|quarter| start + f64::from(quarter) / 4.0) {
        advance(&mut subject, &mut simulator, time, u64::MAX);
        for _ in 0..if time == start { size } else { random.random_range(0..4) } {
            let chosen = simulator.objects().nth(random.random_range(0..size + 1));
            let (action, elsewhere) = (random.random_range(0..3), motion.place(&mut random));
            match chosen.filter(|_| time > start) {
                None => {
                    let object = simulator.insert(motion.plan(&mut random, time, elsewhere));
                    subject.change(&mut simulator, object, true).unwrap();
                }
                Some(object) if action == 0 => {
                    subject.change(&mut simulator, object, false).unwrap();
                    simulator.remove(object).unwrap();
                }
                Some(object) if action == 1 => {
                    simulator.jump(object, motion.plan(&mut random, time, elsewhere)).unwrap();
                }
                Some(object) => {
                    let here = simulator.position(object).unwrap();
                    simulator.set_plan(object, motion.plan(&mut random, time, here)).unwrap();
                }
            }
        }
        advance(&mut subject, &mut simulator, time, u64::MAX);
        assert_eq!(simulator.audit().and(subject.audit(&simulator)), Ok(()));
    }
    for object in simulator.objects().collect::<Vec<_>>() {
        subject.change(&mut simulator, object, false).unwrap();
        assert_eq!(subject.change(&mut simulator, object, false), Err(KdsError::NotAMember));
    }
    assert_eq!(simulator.certificate_count(), 0);
    simulator.counters().events
}

/// Moves each cluster as a convoy, some towards each other, and allows O(n²) events.
pub fn run_convoys<S: Subject<D>, const D: usize>(crowd: &Crowd<D>, seed: u64, start: f64) {
    let (mut random, mut subject) = (Pcg64::seed_from_u64(seed), S::new(crowd.length));
    let (mut simulator, mut velocities) = (Simulator::new(start).unwrap(), BTreeMap::new());
    for (&point, &cluster) in crowd.points.iter().zip(&crowd.clusters) {
        let velocity = *velocities.entry(cluster).or_insert_with(|| {
            let speed = crowd.length * [0.0, 1e-6, 1.0, 3.0][random.random_range(0..4)];
            let inward = Vector::from(crowd.points[0]) - Vector::from(point);
            speed * inward.try_normalize(0.0).unwrap_or(Vector::repeat(0.6))
        });
        let object = simulator.insert(FlightPlan::linear(start, point.into(), velocity).unwrap());
        subject.change(&mut simulator, object, true).unwrap();
    }
    let most_events = 20 * (D * crowd.points.len().pow(2)) as u64;
    for time in [0.0, 0.7, 4.0].map(|elapsed| start + elapsed) {
        advance(&mut subject, &mut simulator, time, most_events);
    }
}
