//! The kinetic Delaunay triangulation against building one afresh for each frame.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, row, timed};
use kds_core::{Delaunay, DelaunayEvent, FlightPlan, ObjectId, Point, Simulator, Vector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// Numbers of points, each with the seconds of motion in one round.
const SIZES: [(usize, u32); 2] = [(10_000, 4), (100_000, 1)];
const ROUNDS: u32 = 3;
const FRAME_RATES: [u32; 5] = [1, 10, 30, 60, 120];
/// So many frames are timed for each rate, and so many points leave and come back.
const FRAMES: u32 = 5;
const CHANGES: usize = 2000;

struct Swarm {
    simulator: Simulator<DelaunayEvent, 2>,
    objects: Vec<ObjectId>,
    delaunay: Delaunay<DelaunayEvent>,
}

impl Swarm {
    fn new(count: usize) -> Result<Self> {
        let (mut random, mut simulator) = (Pcg64::seed_from_u64(1), Simulator::new(0.0)?);
        let mut vector = |size: f64| Vector::from_fn(|_, _| random.random_range(-size..size));
        for _ in 0..count {
            let place = Point::from(vector(0.5 * (count as f64).sqrt()));
            simulator.insert(FlightPlan::linear(0.0, place, vector(1.0))?);
        }
        let objects = simulator.objects().collect();
        Ok(Self { simulator, objects, delaunay: Delaunay::new(|event| event) })
    }

    /// Moves on, and returns the events and the seconds that it took.
    fn advance(&mut self, by: f64) -> Result<(u64, f64)> {
        let Self { simulator, delaunay, .. } = self;
        let (before, until) = (simulator.counters().events, simulator.now() + by);
        let (outcome, seconds) = timed(|| {
            simulator
                .advance_to(until, |simulator, event| delaunay.handle(simulator, event).map(drop))
        });
        Ok(outcome.map(|()| (simulator.counters().events - before, seconds))?)
    }

    /// The triangulation by `spade`, and the seconds that it took once it had the places.
    fn rebuild(&self) -> Result<(DelaunayTriangulation<Point2<f64>>, f64)> {
        let places = self.objects.iter().filter_map(|&object| self.simulator.position(object));
        let places = places.map(|at| Point2::new(at.x, at.y)).collect();
        let (built, seconds) = timed(|| DelaunayTriangulation::bulk_load(places));
        Ok((built?, seconds))
    }

    fn check(&self) -> Result<()> {
        let key = |ends: [[f64; 2]; 2]| BTreeSet::from(ends.map(|at| at.map(f64::to_bits)));
        let place = |object| self.simulator.position(object).unwrap_or_default().into();
        let ours: BTreeSet<_> = self.delaunay.edges().map(|edge| key(edge.map(place))).collect();
        let (built, _) = self.rebuild()?;
        let theirs = built.undirected_edges().map(|edge| key(edge.positions().map(Into::into)));
        ensure!(ours == theirs.collect(), "the two triangulations differ");
        Ok(())
    }
}

pub fn measure(suite: &mut Suite) -> Result<()> {
    let mut flips = Table::new(
        "Kinetic Delaunay",
        "Random points, one to a unit of area, with velocities from −1 to 1 a second on each axis. \
         The times of flips and of `bulk_load` in `spade` are the best of 3 rounds, and both give the \
         same edges. We win from the frame rate at which a frame's flips take as long as that.",
        &[
            "Points",
            "Build (ms)",
            "Flips a second of motion",
            "µs a flip",
            "Removal and insertion (µs)",
            "`spade` (ms)",
            "We win from (frames a second)",
        ],
    );
    let mut frames = Table::new(
        "Against rebuilding at each frame",
        "The same points, in ms a frame, as the mean of 5 frames. Twice the speeds take twice the \
         frame rate. Only the kinetic version tells what changes between frames.",
        &["Points", "Frames a second", "Kinetic", "`spade`", "Speed-up"],
    );
    for (count, span) in SIZES {
        let mut swarm = Swarm::new(count)?;
        let (built, build) =
            timed(|| swarm.delaunay.extend(&mut swarm.simulator, swarm.objects.clone()));
        built?;
        let (mut events, mut flip, mut rebuild) = (0, f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            let (new, seconds) = swarm.advance(span.into())?;
            events += new;
            flip = flip.min(seconds / new as f64);
            rebuild = rebuild.min(swarm.rebuild()?.1);
        }
        for rate in FRAME_RATES {
            let [mut ours, mut theirs] = [0.0; 2];
            for _ in 0..FRAMES {
                ours += 1e3 * swarm.advance(1.0 / f64::from(rate))?.1 / f64::from(FRAMES);
                theirs += 1e3 * swarm.rebuild()?.1 / f64::from(FRAMES);
            }
            frames.push(row![count, rate, ours, theirs, theirs / ours]);
        }
        let Swarm { simulator, objects, delaunay } = &mut swarm;
        let (changed, change) = timed(|| {
            let some = &objects[..CHANGES];
            some.iter().try_for_each(|&object| delaunay.remove(simulator, object).map(drop))?;
            some.iter().try_for_each(|&object| delaunay.insert(simulator, object).map(drop))
        });
        changed?;
        swarm.check()?;
        let rate = events / u64::from(ROUNDS * span);
        let (change, even) = (1e6 * change / CHANGES as f64, rate as f64 * flip / rebuild);
        flips.push(row![count, 1e3 * build, rate, 1e6 * flip, change, 1e3 * rebuild, even]);
        suite.target(
            &format!("µs a Delaunay flip, {count} points"),
            1e6 * flip,
            Goal::AtMost(10.0),
        );
    }
    suite.table(flips);
    suite.table(frames);
    Ok(())
}
