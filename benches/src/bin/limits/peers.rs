//! Against FasterPAM and spopt.

use std::io::Write;

use anyhow::Result;
use benches::{Goal, Suite, Table, peer, row};
use fl_core::{Count, Instance, Limits, Motion, Objective, Problem, Scenario};
use serde::Deserialize;

use crate::search;

/// Costs that differ by less than this share are the same sum in another order.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Deserialize)]
struct PeerRun {
    cost: f64,
    seconds: f64,
}

fn run_peer(script: &str, instance: &Instance<2>, numbers: &[f64]) -> Result<Option<PeerRun>> {
    let mut file = tempfile::NamedTempFile::new()?;
    instance.points().iter().try_for_each(|point| writeln!(file, "{},{}", point.x, point.y))?;
    let path = file.path().display().to_string();
    peer(script, [path].into_iter().chain(numbers.iter().map(f64::to_string)))
}

pub fn fasterpam(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Against FasterPAM",
        "p-median. FasterPAM is the package `kmedoids` with its default threads; its time includes the \
         matrix, and both its figures are the medians of three seeds. Ours is one run, bound included.",
        &[
            "Input",
            "Facilities",
            "Gap (%)",
            "Time (s)",
            "FasterPAM above ours (%)",
            "FasterPAM (s)",
        ],
    );
    let (mut excesses, mut speed_ups) = (Vec::new(), Vec::new());
    let inputs = [
        ("waypoint", Motion::Waypoint, 3000),
        ("groups", Motion::Groups, 4500),
        ("waypoint", Motion::Waypoint, 6000),
    ];
    for (name, motion, nodes) in inputs {
        let instance = Scenario::new(motion, nodes, 1).snapshot();
        for count in [20, 100, 400] {
            let mut limits = Limits::default();
            limits.count = Some(Count::Exactly(count));
            let (ours, seconds) = search(Problem::points(&instance), limits)?;
            let theirs = run_peer("fasterpam.py", &instance, &[count as f64])?;
            let excess = theirs.map(|run| run.cost / ours.cost.service - 1.0);
            let excess =
                excess.map(|share| if share.abs() < ROUNDING { 0.0 } else { 100.0 * share });
            let (input, their_time) = (format!("{name} {nodes}"), theirs.map(|run| run.seconds));
            table.push(row![input, count, 100.0 * ours.gap(), seconds, excess, their_time]);
            excesses.extend(excess);
            speed_ups.extend(their_time.map(|theirs| theirs / seconds));
        }
    }
    suite.table(table);
    let least = |all: Vec<f64>| all.into_iter().reduce(f64::min);
    suite.target("FasterPAM's least cost above ours (%)", least(excesses), Goal::AtLeast(0.0));
    suite.target("Least speed-up over FasterPAM", least(speed_ups), Goal::AtLeast(1.0));
    Ok(())
}

pub fn spopt(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Against spopt",
        "300 `waypoint` nodes. spopt builds a MIP, which CBC solves to the optimum. One run of each. \
         Our time includes the bounds, and breaking ties by cost, which spopt does not do.",
        &["Model", "Ours", "Time (s)", "spopt", "spopt (s)"],
    );
    let instance = Scenario::new(Motion::Waypoint, 300, 1).snapshot();
    for (model, count, range) in
        [("p-median", 12, 0.0), ("Set covering", 0, 30.0), ("Maximal covering", 10, 30.0)]
    {
        let mut limits = Limits::default();
        limits.count = (count > 0).then_some(Count::Exactly(count));
        limits.range = (range > 0.0).then_some(range);
        limits.objective = if count > 0 { Objective::Cost } else { Objective::Facilities };
        let (ours, seconds) = search(Problem::points(&instance), limits)?;
        let value = match ours.objective {
            Some(objective) => objective.value,
            None if range > 0.0 => instance.len() as f64 - ours.unserved.value,
            None => ours.cost.service,
        };
        let theirs = run_peer("spopt_models.py", &instance, &[count as f64, range])?;
        table.push(row![
            model,
            value,
            seconds,
            theirs.map(|run| run.cost),
            theirs.map(|run| run.seconds)
        ]);
    }
    suite.table(table);
    Ok(())
}
