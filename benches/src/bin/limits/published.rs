//! The command on public instances, against their published values.
//!
//! They are in a folder `benchmarks` beside the data. Each row of its `optima.tsv` has a file, the
//! flags of `place`, a field of the summary, and the value.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use benches::{Goal, Suite, Table, data_dir, program, row};
use serde_json::Value;

/// Published values have two decimals.
const PRINTED: f64 = 0.005;

/// The rows that share a target.
struct Family {
    name: &'static str,
    /// How their files' paths start, and their field unless any will do.
    paths: &'static [&'static str],
    field: Option<&'static str>,
    /// The most by which a value may be worse, in percent.
    worst: f64,
}

const FAMILIES: [Family; 6] = [
    Family {
        name: "p-median",
        paths: &["pmed/", "points/"],
        field: Some("service_cost"),
        worst: 0.1,
    },
    Family { name: "p-center, `pmed`", paths: &["pmed/"], field: Some("farthest"), worst: 0.0 },
    Family { name: "p-center, `u1060`", paths: &["points/"], field: Some("farthest"), worst: 1.0 },
    Family {
        name: "Capacitated, `SJC` and Holmberg",
        paths: &["capacitated/SJC", "capacitated/holmberg"],
        field: None,
        worst: 0.3,
    },
    Family {
        name: "Capacitated, `u724` and `pr2392`",
        paths: &["capacitated/u", "capacitated/pr"],
        field: None,
        worst: 1.0,
    },
    Family { name: "spopt's San Francisco", paths: &["spopt/"], field: None, worst: 0.0 },
];

pub fn values(suite: &mut Suite) -> Result<()> {
    let Some(folder) = data_dir().map(|data| data.join("../benchmarks")).filter(|it| it.is_dir())
    else {
        return Ok(());
    };
    let mut table = Table::new(
        "Published values",
        "The whole command with default settings, once for each instance, against the optimum or the best \
         known value. The instances are by Beasley; Reinelt; Lorena and Senne; Stefanello, de Araujo and \
         Müller; Holmberg et al.; and the spopt project. Below 0 is better than published.",
        &["Family", "Instances", "Mean excess (%)", "Worst excess (%)", "Longest time (s)"],
    );
    let listing = std::fs::read_to_string(folder.join("optima.tsv"))?;
    let rows: Vec<Vec<_>> = listing.lines().map(|line| line.split('\t').collect()).collect();
    for Family { name, paths, field, worst } in FAMILIES {
        let (mut excesses, mut longest) = (Vec::new(), 0.0_f64);
        for row in &rows {
            let [file, flags, measured, published, ..] = row[..] else { continue };
            if !paths.iter().any(|path| file.starts_with(path))
                || field.is_some_and(|it| it != measured)
            {
                continue;
            }
            let mut command = Command::new(program("geoassign")?);
            command.arg("place").arg(folder.join(file)).args(flags.split_whitespace());
            let output = command.args(["--json", "--quiet"]).output()?;
            ensure!(output.status.success(), "{command:?} failed");
            let (summary, published) =
                (serde_json::from_slice::<Value>(&output.stdout)?, published.parse::<f64>()?);
            let number = |name: &str| summary[name].as_f64().with_context(|| format!("no {name}"));
            let above = (number(measured)? - published)
                * if measured == "served_demand" { -1.0 } else { 1.0 };
            excesses.push(if above.abs() <= PRINTED { 0.0 } else { 100.0 * above / published });
            longest = longest.max(number("total_seconds")?);
        }
        let (mean, most) = (
            excesses.iter().sum::<f64>() / excesses.len() as f64,
            excesses.iter().copied().reduce(f64::max),
        );
        table.push(row![name, excesses.len(), mean, most, longest]);
        suite.target(&format!("{name}: worst excess (%)"), most, Goal::AtMost(worst));
    }
    suite.table(table);
    Ok(())
}
