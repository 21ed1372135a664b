//! Time and memory of the whole command.

use anyhow::Result;
use benches::{Goal, Input, Suite, Table, Usage, row};
use fl_core::{Motion, Scenario, Weights};

const SAMPLES: usize = 100;

fn waypoint(nodes: usize, opening_cost: f64) -> Result<Input> {
    let mut scenario = Scenario::new(Motion::Waypoint, nodes, 1);
    scenario.typical = Weights::new(opening_cost, 1.0)?;
    Input::new(&scenario, SAMPLES)
}

/// The fastest of `rounds` runs of each `(input, flags)`, which take turns.
pub fn fastest<const N: usize>(rounds: usize, runs: [(&Input, &[&str]); N]) -> Result<[Usage; N]> {
    let mut best = [Usage { seconds: f64::INFINITY, megabytes: None }; N];
    for _ in 0..rounds {
        for ((input, flags), best) in runs.iter().zip(&mut best) {
            let usage = input.run(flags)?;
            *best = if usage.seconds < best.seconds { usage } else { *best };
        }
    }
    Ok(best)
}

pub fn against_re_solving(suite: &mut Suite) -> Result<()> {
    let (usual, costly) = (waypoint(10_000, 200.0)?, waypoint(10_000, 20_000.0)?);
    let [steady, greedy, large_cells] =
        fastest(5, [(&usual, &[]), (&usual, &["--method", "mettu-plaxton"]), (&costly, &[])])?;
    let [resolve] = fastest(1, [(&usual, &["--method", "resolve"])])?;
    let mut table = Table::new(
        "Speed against re-solving",
        "The whole command with `--no-report`, on 10,000 `waypoint` nodes and 100 samples. Best of 5; \
         `resolve` runs once.",
        &["Method", "Opening cost", "Seconds"],
    );
    table.push(row!["steady", "200", steady.seconds]);
    table.push(row!["mettu-plaxton", "200", greedy.seconds]);
    table.push(row!["resolve", "200", resolve.seconds]);
    table.push(row!["steady", "20,000", large_cells.seconds]);
    suite.table(table);
    suite.target("Speed-up over resolve", resolve.seconds / steady.seconds, Goal::AtLeast(10.0));
    suite.target(
        "Speed-up over mettu-plaxton",
        greedy.seconds / steady.seconds,
        Goal::AtLeast(2.0),
    );
    let slowdown = large_cells.seconds / steady.seconds;
    suite.target(
        "Time with 100 times the opening cost, over the usual",
        slowdown,
        Goal::AtMost(3.0),
    );
    Ok(())
}

pub fn scaling(suite: &mut Suite) -> Result<()> {
    let (small, large) = (waypoint(10_000, 200.0)?, waypoint(100_000, 200.0)?);
    let [small, large] = fastest(2, [(&small, &[]), (&large, &[])])?;
    let mut table = Table::new(
        "`steady` at one density",
        "The whole command with `--no-report`, on `waypoint` nodes and 100 samples. Best of 2.",
        &["Nodes", "Seconds", "Peak memory (MB)"],
    );
    table.push(row!["10,000", small.seconds, small.megabytes]);
    table.push(row!["100,000", large.seconds, large.megabytes]);
    if suite.full() {
        let huge = waypoint(500_000, 200.0)?.run(&[])?;
        table.push(row!["500,000", huge.seconds, huge.megabytes]);
    }
    suite.table(table);
    suite.target("Time for ten times the nodes", large.seconds / small.seconds, Goal::AtMost(13.0));
    suite.target("Seconds for 100,000 nodes", large.seconds, Goal::AtMost(30.0));
    suite.target("Megabytes for 100,000 nodes", large.megabytes, Goal::AtMost(1000.0));
    Ok(())
}
