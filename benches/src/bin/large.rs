//! `track` on the largest inputs: time and memory of the whole command.

use std::io::Write;

use anyhow::Result;
use benches::{Goal, Input, Suite, Table, row};
use fl_core::{Motion, Scenario};

/// A unit of the scenario is then about 100 m.
const DEGREES_A_UNIT: f64 = 0.0009;

fn main() -> Result<()> {
    let mut suite = Suite::from_env("large");
    let million =
        Input::new(&Scenario::new(Motion::Waypoint, 1_000_000, 1), 20)?.run_with_report(&[])?;
    let on_earth = on_earth(100_000, 100)?.run_with_report(&["--cost", "20000"])?;
    let mut table = Table::new(
        "`steady` on the largest inputs",
        "The whole command on `waypoint` nodes, with `--out`, the lower bounds and the report; on lon/lat \
         that includes `roles.geojson`. One run each.",
        &["Input", "Samples", "Seconds", "Peak memory (MB)"],
    );
    table.push(row!["1,000,000 nodes", "20", million.seconds, million.megabytes]);
    table.push(row!["100,000 lon/lat nodes", "100", on_earth.seconds, on_earth.megabytes]);
    suite.table(table);
    suite.target("Seconds for a million nodes", million.seconds, Goal::AtMost(60.0));
    suite.target("Megabytes for a million nodes", million.megabytes, Goal::AtMost(3000.0));
    suite.target("Megabytes for 100,000 lon/lat nodes", on_earth.megabytes, Goal::AtMost(1000.0));
    suite.finish()
}

/// Nodes near the equator, with a fix a minute.
fn on_earth(nodes: usize, samples: usize) -> Result<Input> {
    Input::written(|file| {
        writeln!(file, "id,time,lon,lat")?;
        for (minute, frame) in
            Scenario::new(Motion::Waypoint, nodes, 1).frames().take(samples).enumerate()
        {
            for (id, at) in frame.iter().map(|at| at * DEGREES_A_UNIT).enumerate() {
                writeln!(file, "{id},{},{:.6},{:.6}", 60 * minute, at.x, at.y)?;
            }
        }
        Ok(())
    })
}
