//! Jobs that each take one robot: the assignment problem.

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, peer_on, row, timed};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde::Deserialize;
use serde_json::json;
use unearth::{Instance, Robot, RobotId, Treasure, TreasureId, verify};

use crate::searched;

const SIZE: usize = 10_000;

/// The side of a square with one job in each unit of area.
const SIDE: f64 = 100.0;

#[derive(Deserialize)]
struct Answer {
    assignment: Vec<(RobotId, TreasureId)>,
    seconds: f64,
}

type Points = Vec<[f64; 2]>;

fn uniform(count: usize, side: f64, seed: u64) -> Points {
    let mut random = Pcg64::seed_from_u64(seed);
    (0..count).map(|_| [(); 2].map(|()| side * random.random::<f64>())).collect()
}

fn instance(robots: &Points, jobs: &Points, range: Option<f64>) -> Result<Instance<2>> {
    let robots = robots.iter().map(|&at| Robot::new(at, 1)).collect();
    let jobs = jobs.iter().map(|&at| Treasure::new(at, 1)).collect();
    Ok(match range {
        Some(range) => Instance::new(robots, jobs, range)?,
        None => Instance::unlimited(robots, jobs)?,
    })
}

pub fn against_peers(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "10,000 robots and 10,000 jobs",
        "Uniform in a square of side 100; one run each. Our seconds are from the points to the \
         verified solution, and the peers' leave out finding the distances. SciPy's \
         `linear_sum_assignment` gets all pairs, with a penalty beyond the range. OR-Tools' \
         minimum-cost flow gets the pairs in range; without a range, only those up to the longest \
         trip of our solution.",
        &["Range", "Jobs done", "Travel", "`search` (s)", "SciPy (s)", "OR-Tools (s)"],
    );
    let (robots, jobs) = (uniform(SIZE, SIDE, 1), uniform(SIZE, SIDE, 2));
    let input = json!({"robots": robots, "jobs": jobs});
    let (mut speed_ups, mut excess) = ([None; 2], None);
    for range in [None, Some(3.0), Some(1.5)] {
        let (instance, building) = timed(|| instance(&robots, &jobs, range));
        let instance = instance?;
        let (ours, solving) = timed(|| searched(&instance));
        let peers = [("scipy", 2.0 * SIDE), ("ortools", ours.longest_reach * 1.001)];
        let mut times = [None; 2];
        for (at, (solver, reach)) in peers.into_iter().enumerate() {
            let arguments = [solver, &range.unwrap_or(reach).to_string()];
            let Some(answer) = peer_on::<Answer>("assignment.py", &input, &arguments)? else {
                continue;
            };
            let theirs = verify(&instance, &answer.assignment, instance.range())?;
            ensure!(theirs.value == ours.value, "{solver} does {} jobs", theirs.value);
            let speed_up = answer.seconds / (building + solving);
            speed_ups[at] = Some(speed_up.min(speed_ups[at].unwrap_or(speed_up)));
            excess = Some((ours.travel / theirs.travel - 1.0).abs().max(excess.unwrap_or(0.0)));
            times[at] = Some(answer.seconds);
        }
        let name = range.map_or("None".into(), |range| range.to_string());
        table.push(row![name, ours.value, ours.travel, building + solving, times[0], times[1]]);
    }
    suite.table(table);
    suite.target("Largest share by which travel differs from a peer's", excess, Goal::AtMost(1e-9));
    suite.target("Least speed-up over SciPy", speed_ups[0], Goal::AtLeast(1.0));
    suite.target(
        "Least speed-up over OR-Tools' minimum-cost flow",
        speed_ups[1],
        Goal::AtLeast(1.0),
    );
    Ok(())
}

pub fn layouts(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Single-robot jobs by layout",
        "As many robots as jobs, which are uniform in a square, and no range; one run each.",
        &["Robots", "Jobs", "Travel", "Seconds"],
    );
    let beside = uniform(SIZE, SIDE, 1).into_iter().map(|[x, y]| [x + 2.0 * SIDE, y]);
    let layouts = [
        ("At 10 depots", uniform(10, SIDE, 1).repeat(SIZE / 10)),
        ("In another square", beside.collect()),
        ("Among the jobs", uniform(5 * SIZE, SIDE, 1)),
    ];
    for (name, robots) in layouts {
        let instance = instance(&robots, &uniform(robots.len(), SIDE, 2), None)?;
        let (solution, seconds) = timed(|| searched(&instance));
        table.push(row![name, robots.len(), solution.travel, seconds]);
    }
    suite.table(table);
    Ok(())
}
