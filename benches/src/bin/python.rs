//! The Python package on a data frame, beside the command on the same fixes as CSV.

use anyhow::Result;
use benches::{Goal, Suite, Table, peer, program, row};

fn main() -> Result<()> {
    let mut suite = Suite::from_env("python");
    let mut table = Table::new(
        "A million fixes",
        "`track` on 10,000 `waypoint` nodes with 100 fixes each. The call gives its frames and the report, \
         and the command has `--out`. They take turns, and each time is the median of 7.",
        &["Columns", "Frame", "Call (s)", "Command (s)", "Ratio"],
    );
    let (command, folder) = (program("geoassign")?, tempfile::tempdir()?);
    let arguments = [command.as_os_str(), folder.path().as_os_str(), "7".as_ref()];
    let rows: Option<Vec<(String, String, f64, f64)>> = peer("frames.py", arguments)?;
    for (columns, frame, call, command) in rows.iter().flatten() {
        table.push(row![&**columns, &**frame, *call, *command, call / command]);
    }
    suite.table(table);
    let worst = rows.and_then(|rows| rows.iter().map(|row| row.2 / row.3).reduce(f64::max));
    suite.target("The call's time over the command's, at worst", worst, Goal::AtMost(1.0));
    suite.finish()
}
