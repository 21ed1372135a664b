//! Cost against role changes.

use anyhow::{Context, Result};
use benches::{Goal, Plot, Quality, Scale, Suite, Table, Trial, row};
use fl_core::{Motion, Role, Scenario, SwitchCost};
use formats::{Options, Source};
use geoassign::track::{Method, Settings};

use crate::baselines::{Fixed, LeastClusterChange};

const NODES: usize = 1000;
const SAMPLES: usize = 200;

/// The events of `kinetic` grow as n², so it runs on fewer nodes.
const KINETIC_NODES: usize = 200;

pub fn defaults(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`steady` with default settings",
        "1,000 nodes, 200 samples. A ratio is the cost over a Lagrangian lower bound, at the 30 \
         instants that `track` measures. The share sets the role changes against those of Mettu-Plaxton run afresh at \
         each sample.",
        &[
            "Scenario",
            "Mean ratio",
            "Max ratio",
            "Role changes",
            "Share",
            "Mettu-Plaxton's mean ratio",
        ],
    );
    let scenarios = [
        ("waypoint", Scenario::new(Motion::Waypoint, NODES, 1), Some(0.1666)),
        ("groups", Scenario::new(Motion::Groups, NODES, 1), Some(0.25)),
        ("mixed", Scenario::mixed(NODES, 1), Some(0.4)),
        ("gauss-markov", Scenario::new(Motion::GaussMarkov, NODES, 1), None),
    ];
    for (name, scenario, goal) in scenarios {
        let trial = Trial::new(&scenario, SAMPLES)?;
        let (ours, _) = trial.run(|_| {})?;
        let (afresh, _) = trial.run(|settings| settings.method = Method::MettuPlaxton)?;
        let share = ours.changes as f64 / afresh.changes as f64;
        table.push(row![
            name,
            ours.mean_ratio,
            ours.max_ratio,
            ours.changes,
            share,
            afresh.mean_ratio
        ]);
        if let Some(goal) = goal {
            suite.target(&format!("Mean ratio on {name}"), ours.mean_ratio, Goal::AtMost(1.03));
            suite.target(&format!("Share of role changes on {name}"), share, Goal::AtMost(goal));
        }
    }
    suite.table(table);
    Ok(())
}

/// A method's name, and its score under each setting.
type Series = (&'static str, Vec<(String, Quality)>);

pub fn trade_off(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Cost against role changes",
        "`waypoint`, 1,000 nodes, 200 samples, scored as above. `kinetic` runs on 200 nodes at the same \
         density, and its changes are scaled to 1,000. Least cluster change uses the range, from 20 to 60 \
         in steps of 2, that gives it the lowest cost. The bound is the least cost of any method with so \
         many changes, by the bounds that `plan` proves at its prices.",
        &["Method", "Setting", "Mean ratio", "Role changes"],
    );
    let axes = (("Role changes + 1", Scale::Log), ("Cost above the lower bound (%)", Scale::Log));
    let mut plot = Plot::new("Cost against role changes, 1,000 moving nodes", axes.0, axes.1);
    for (method, scores) in all_methods()? {
        let place =
            |score: &Quality| (score.changes as f64 + 1.0, 100.0 * (score.mean_ratio - 1.0));
        plot.series(method, scores.iter().map(|(_, score)| place(score)));
        for (setting, score) in scores {
            table.push(row![method, setting, score.mean_ratio, score.changes]);
        }
    }
    suite.table(table);
    suite.plot("trade-off", plot);
    Ok(())
}

fn all_methods() -> Result<Vec<Series>> {
    let trial = Trial::new(&Scenario::new(Motion::Waypoint, NODES, 1), SAMPLES)?;
    let sweep = |look_ahead: Option<f64>| -> Result<Vec<_>> {
        let score = |price: f64| {
            let switch_cost = Some(SwitchCost::new(price)?);
            let (quality, _) =
                trial.run(|it| (it.switch_cost, it.look_ahead) = (switch_cost, look_ahead))?;
            Ok((format!("switch cost {price}"), quality))
        };
        [0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64].into_iter().map(score).collect()
    };
    let plain = |quality| vec![(String::new(), quality)];
    let method = |method| trial.run(|settings| settings.method = method);

    let (resolved, run) = method(Method::Resolve)?;
    let first = run.roles.iter().filter(|row| row.time == 0.0 && row.role == Role::Facility);
    let never = trial.play(&mut Fixed(first.map(|row| row.node).collect()))?;
    let ranges = (20..=60).step_by(2).map(|range| {
        let mut clustering = LeastClusterChange { range: range.into(), heads: Vec::new() };
        Ok((format!("range {range}"), trial.play(&mut clustering)?))
    });
    let ranges = ranges.collect::<Result<Vec<_>>>()?.into_iter();
    let clustering = ranges.min_by(|a, b| a.1.mean_ratio.total_cmp(&b.1.mean_ratio));
    let [planned, bound] = plan_and_bound(&trial)?;
    Ok(vec![
        ("steady", sweep(None)?),
        ("steady without look-ahead", sweep(Some(0.0))?),
        planned,
        bound,
        ("local-steady", plain(method(Method::LocalSteady)?.0)),
        ("resolve", plain(resolved)),
        ("mettu-plaxton", plain(method(Method::MettuPlaxton)?.0)),
        ("never re-solving", plain(never)),
        ("least cluster change", vec![clustering.context("no range was tried")?]),
        ("local (chapter 9)", plain(method(Method::Local)?.0)),
        ("kinetic (chapter 8)", plain(kinetic()?)),
    ])
}

fn plan_and_bound(trial: &Trial) -> Result<[Series; 2]> {
    let (mut planned, mut lines) = (Vec::new(), Vec::new());
    for price in [0.01, 0.03, 0.09, 0.3, 0.9] {
        let switch_cost = Some(SwitchCost::new(price)?);
        let (quality, run) =
            trial.run(|it| (it.method, it.switch_cost) = (Method::Plan, switch_cost))?;
        let total = run.total.context("plan has a total")?;
        // The run itself converts a cost over time into a ratio.
        let scale = quality.mean_ratio / (total.cost - total.change_price * quality.changes as f64);
        lines.push(move |changes: usize| {
            scale * (total.lower_bound - total.change_price * changes as f64)
        });
        planned.push((format!("switch cost {price}"), quality));
    }
    let least = |&(_, Quality { changes, .. }): &(String, Quality)| {
        let ratio = lines.iter().map(|line| line(changes)).fold(1.0, f64::max);
        (format!("{changes} changes"), Quality { mean_ratio: ratio, max_ratio: ratio, changes })
    };
    let bound = planned.iter().map(least).collect();
    Ok([("plan", planned), ("bound for any method", bound)])
}

fn kinetic() -> Result<Quality> {
    let trial = Trial::new(&Scenario::new(Motion::Waypoint, KINETIC_NODES, 1), SAMPLES)?;
    let (quality, _) = trial.run(|settings| settings.method = Method::Kinetic)?;
    Ok(Quality { changes: quality.changes * NODES / KINETIC_NODES, ..quality })
}

pub fn convoys(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`steady` on convoys",
        "Rigid groups of 300 nodes, each in a 200 m square, go at 25 m/s with a fix a minute for 100 \
         minutes. They start 3 km apart and fan out. The opening cost is 600.",
        &["Convoys", "Events", "Events a fix", "Stretched", "Seconds"],
    );
    let places = Scenario::new(Motion::Waypoint, 400, 1).snapshot();
    for convoys in [1, 4] {
        let mut fixes = String::from("id,time,x,y\n");
        for (convoy, minute) in (0..convoys).flat_map(|it| (0..100).map(move |minute| (it, minute)))
        {
            let (sin, cos) = (0.3 * f64::from(convoy)).sin_cos();
            let (way, side) = (1500.0 * f64::from(minute), 3000.0 * f64::from(convoy));
            for (node, at) in places.points()[..300].iter().enumerate() {
                let (x, y) = (at.x + way * cos, at.y + side + way * sin);
                fixes += &format!("{convoy}-{node},{},{x:.2},{y:.2}\n", 60 * minute);
            }
        }
        let (tracks, _) =
            formats::read_tracks(&[Source::memory("convoys.csv", fixes)], &Options::default())?;
        let mut settings = Settings::default();
        (settings.pricing.cost, settings.bounds) = (Some(600.0), false);
        let run = geoassign::track(tracks, &settings, &())?.run;
        let (events, stretched) = run.events.zip(run.stretched).context("steady counts both")?;
        let each = events as f64 / f64::from(convoys * 300 * 100);
        table.push(row![convoys as usize, events, each, stretched, run.seconds]);
        suite.target(&format!("Events a fix with {convoys} convoys"), each, Goal::AtMost(3.0));
    }
    suite.table(table);
    Ok(())
}
