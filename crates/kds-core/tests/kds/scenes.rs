//! Runs in the plane that are hard for a triangulation. Each returns its number of events.

use kds_core::{FlightPlan, Simulator, Vector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::motion::Motion;
use crate::runs::{Subject, advance};

/// A lattice whose velocities, and on a curve whose accelerations, are a linear map of the places.
/// So it rests, turns, shears, folds through a line or falls through one point.
pub fn run_lattice<S: Subject<2>>(seed: u64, [columns, rows]: [i32; 2], start: f64) -> u64 {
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
pub fn run_jumps<S: Subject<2>>(seed: u64, motion: Motion, size: usize) -> u64 {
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

/// Each object flies to another place every second. On a grid they collide all the time.
pub fn run_tours<S: Subject<2>>(seed: u64, motion: Motion, size: usize, start: f64) -> u64 {
    let (mut random, mut subject) = (Pcg64::seed_from_u64(seed), S::new(1.0));
    let mut simulator = Simulator::new(start).unwrap();
    for _ in 0..size {
        let stops = (0..=20).map(|leg| (start + f64::from(leg), motion.place(&mut random)));
        let object = simulator.insert(FlightPlan::through(stops).unwrap());
        subject.change(&mut simulator, object, true).unwrap();
    }
    advance(&mut subject, &mut simulator, start + 20.0, 100_000);
    simulator.counters().events
}
