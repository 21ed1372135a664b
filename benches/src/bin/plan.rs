//! `track --method plan`: its quality beside `steady`, its gap, and its time and memory.

use anyhow::{Context, Result};
use benches::{Goal, Input, Suite, Table, Trial, data_dir, row};
use fl_core::{Motion, Scenario};
use formats::{Options, Source};
use geoassign::track::{Method, Run, Settings};

fn main() -> Result<()> {
    let mut suite = Suite::from_env("plan");
    defaults(&mut suite)?;
    recordings(&mut suite)?;
    under_a_range(&mut suite)?;
    time_and_memory(&mut suite)?;
    suite.finish()
}

/// By how many per cent the total is above its lower bound.
fn gap(run: &Run) -> Result<f64> {
    let total = run.total.context("plan has a total")?;
    Ok(100.0 * (total.cost / total.lower_bound - 1.0))
}

fn defaults(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`plan` with default settings",
        "1,000 nodes, 200 samples. Ratios and shares are as for `steady` in the suite `track`. The gap is \
         that of the total, which includes the price of the role changes.",
        &[
            "Scenario",
            "Mean ratio",
            "Role changes",
            "Share",
            "Gap (%)",
            "Seconds",
            "Ratio of steady",
            "Changes of steady",
        ],
    );
    let scenarios = [
        ("waypoint", Scenario::new(Motion::Waypoint, 1000, 1), Some(0.1111)),
        ("groups", Scenario::new(Motion::Groups, 1000, 1), Some(0.1428)),
        ("mixed", Scenario::mixed(1000, 1), None),
    ];
    for (name, scenario, goal) in scenarios {
        let trial = Trial::new(&scenario, 200)?;
        let method = |method| trial.run(|settings| settings.method = method);
        let ((ours, run), (steady, _)) = (method(Method::Plan)?, method(Method::Steady)?);
        let share = ours.changes as f64 / method(Method::MettuPlaxton)?.0.changes as f64;
        table.push(row![
            name,
            ours.mean_ratio,
            ours.changes,
            share,
            gap(&run)?,
            run.seconds,
            steady.mean_ratio,
            steady.changes
        ]);
        if let Some(goal) = goal {
            suite.target(&format!("Mean ratio on {name}"), ours.mean_ratio, Goal::AtMost(1.02));
            suite.target(&format!("Share of role changes on {name}"), share, Goal::AtMost(goal));
            suite.target(&format!("Seconds on {name}"), run.seconds, Goal::AtMost(30.0));
        }
    }
    suite.table(table);
    Ok(())
}

fn recordings(suite: &mut Suite) -> Result<()> {
    let Some(folder) = data_dir() else { return Ok(()) };
    let mut table = Table::new(
        "On public recordings",
        "Default settings, scored at the 100 instants that `track` measures. The opening costs are 10 km \
         for the ships, 20 km for the buses and 10 m for the pedestrians.",
        &[
            "Recording",
            "Mean ratio",
            "Role changes",
            "Gap (%)",
            "Seconds",
            "Ratio of steady",
            "Changes of steady",
        ],
    );
    for (name, file, cost, columns) in [
        ("New York harbour", "ais_NYHarbor_2020_06_30_first_hour.csv", 10_000.0, None),
        ("Austin buses", "bus_austin_2016-12-16.csv", 20_000.0, None),
        ("UCY students", "ucy_students001.txt", 10.0, Some("time=1,id=2,x=3,y=4")),
    ] {
        let (mut options, mut settings) = (Options::default(), Settings::default());
        options.columns = columns.map(str::parse).transpose()?.unwrap_or_default();
        (settings.pricing.cost, settings.replay) = (Some(cost), false);
        let (tracks, _) =
            formats::read_tracks(&[Source::path(folder.join("recordings").join(file))], &options)?;
        let both =
            geoassign::track::compare(tracks, &[Method::Plan, Method::Steady], &settings, &())?;
        let [(run, ours), (_, steady)] = [0, 1].map(|index| &both.runs()[index]);
        let bound = ours.mean_lower_bound.context("the bounds were found")?;
        let [ratio, steady_ratio] = [ours, steady].map(|score| score.mean_cost / bound);
        table.push(row![
            name,
            ratio,
            ours.role_changes,
            gap(run)?,
            run.seconds,
            steady_ratio,
            steady.role_changes
        ]);
        let share = ours.role_changes as f64 / steady.role_changes as f64;
        suite.target(
            &format!("{name}: cost over that of steady"),
            ratio / steady_ratio,
            Goal::AtMost(1.0),
        );
        suite.target(&format!("{name}: changes over those of steady"), share, Goal::AtMost(1.0));
    }
    suite.table(table);
    Ok(())
}

fn under_a_range(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Under a range",
        "`waypoint`, 400 nodes, 200 samples, range 35. A ratio is the cost along the links over a lower \
         bound under that range.",
        &["Method", "Mean ratio", "Role changes", "Handovers"],
    );
    let trial = Trial::new(&Scenario::new(Motion::Waypoint, 400, 1), 200)?;
    for method in [Method::Plan, Method::Steady] {
        let mut settings = Settings::default();
        (settings.method, settings.limits.range) = (method, Some(35.0));
        let score = trial.run_limited(&settings)?;
        let (bound, handovers) = score.mean_lower_bound.zip(score.handovers).context("no links")?;
        table.push(row![
            method.to_string(),
            score.mean_cost / bound,
            score.role_changes,
            handovers
        ]);
    }
    suite.table(table);
    Ok(())
}

fn time_and_memory(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Time limits and long recordings",
        "The whole command with the report, on `waypoint` nodes. What grows with the samples is the input.",
        &["Nodes", "Samples", "Time limit", "Seconds", "Peak memory (MB)"],
    );
    for (nodes, samples, limit) in
        [(1000, 200, 2.0), (1000, 500, 10.0), (1000, 2000, 20.0), (20_000, 100, 5.0)]
    {
        let input = Input::new(&Scenario::new(Motion::Waypoint, nodes, 1), samples)?;
        let usage =
            input.run_with_report(&["--method", "plan", "--time-limit", &limit.to_string()])?;
        table.push(row![nodes, samples, limit as usize, usage.seconds, usage.megabytes]);
        suite.target(
            &format!("Seconds for {nodes} nodes, {samples} samples"),
            usage.seconds,
            Goal::AtMost(limit),
        );
    }
    suite.table(table);
    Ok(())
}
