//! The local rules: how they scale, what they cost on moving nodes, and how they bear faults.

use anyhow::{Context, Result, ensure};
use benches::{Goal, Plot, Quality, Scale, Suite, Table, Trial, row, timed};
use fl_core::{Instance, Motion, Scenario, Weights};
use geoassign::track::Method;
use local_fl::{
    Activation, Conditions, Links, Local, LocalSteady, Points, Report, Rule, Simulator,
};
use static_fl::lower_bound;

const NODES: usize = 1000;
const SAMPLES: usize = 200;
const SIZES: [usize; 3] = [1000, 10_000, 100_000];

fn main() -> Result<()> {
    let mut suite = Suite::from_env("local");
    scaling(&mut suite)?;
    tracking(&mut suite)?;
    faults(&mut suite)?;
    large_costs(&mut suite)?;
    suite.finish()
}

fn scenarios() -> [(&'static str, Scenario); 3] {
    [
        ("waypoint", Scenario::new(Motion::Waypoint, NODES, 1)),
        ("groups", Scenario::new(Motion::Groups, NODES, 1)),
        ("mixed", Scenario::mixed(NODES, 1)),
    ]
}

/// Nodes that have settled from a cold start.
struct Settled<R: Rule> {
    swarm: Simulator<R, Points<2>>,
    report: Report,
    seconds: f64,
}

fn cold_start<R: Rule>(
    rule: R,
    conditions: Conditions,
    instance: &Instance<2>,
) -> Result<Settled<R>> {
    let mut swarm = Simulator::new(rule, Points, conditions);
    swarm.populate(Vec::from(instance.clone()))?;
    let (report, seconds) = timed(|| swarm.settle());
    ensure!(report.settled, "the nodes did not settle");
    Ok(Settled { swarm, report, seconds })
}

/// Mean rounds, messages per node and seconds, over several seeds at the smaller sizes.
fn mean_run(
    rule: &impl Rule,
    activation: Activation,
    nodes: usize,
    work: usize,
) -> Result<[f64; 3]> {
    let (seeds, mut sums) = ((work / nodes).clamp(1, 20), [0.0; 3]);
    for seed in 1..=seeds as u64 {
        let instance = Scenario::new(Motion::Waypoint, nodes, seed).snapshot();
        let conditions = Conditions::new(activation, Links::default(), seed);
        let Settled { report, seconds, .. } = cold_start(rule.clone(), conditions, &instance)?;
        let figures = [report.rounds as f64, report.messages as f64 / nodes as f64, seconds];
        sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure / seeds as f64);
    }
    Ok(sums)
}

fn scaling(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Settling from a cold start",
        "`waypoint` snapshots of one density, over perfect links. Means over up to 20 seeds, fewer for longer runs. The time leaves out placing the nodes. Simultaneous `local-steady` runs under `--full` only.",
        &["Rule", "Nodes", "Rounds", "Messages per node", "Time (s)", "Time per round (ms)"],
    );
    let mut plot = Plot::new("Rounds to settle", ("Nodes", Scale::Log), ("Rounds", Scale::Log));
    let (in_turn, at_once, steady) =
        (Activation::RoundRobin, Activation::Simultaneous, LocalSteady::default());
    let mut series = vec![
        (
            "`local`, round-robin",
            SIZES.map(|nodes| mean_run(&Local::Sequential, in_turn, nodes, 100_000)),
        ),
        (
            "`local`, simultaneous",
            SIZES.map(|nodes| mean_run(&Local::Concurrent, at_once, nodes, 100_000)),
        ),
        (
            "`local-steady`, round-robin",
            SIZES.map(|nodes| mean_run(&steady, in_turn, nodes, 30_000)),
        ),
    ];
    if suite.full() {
        series.push((
            "`local-steady`, simultaneous",
            SIZES.map(|nodes| mean_run(&steady, at_once, nodes, 20_000)),
        ));
    }
    for (name, runs) in series {
        let (mut rounds, mut per_round) = (Vec::new(), Vec::new());
        for (nodes, run) in SIZES.into_iter().zip(runs) {
            let [count, messages, seconds] = run?;
            table.push(row![name, nodes, count, messages, seconds, 1e3 * seconds / count]);
            rounds.push((nodes as f64, count));
            per_round.push(seconds / count);
        }
        let per_log = |(nodes, count): (f64, f64)| count / nodes.ln();
        let what = format!("{name}: rounds over log n, at 100,000 nodes against 1,000");
        suite.target(&what, per_log(rounds[2]) / per_log(rounds[0]), Goal::AtMost(1.0));
        let growth = per_round.windows(2).map(|pair| pair[1] / pair[0]).fold(0.0, f64::max);
        suite.target(&format!("{name}: time per round, worst tenfold"), growth, Goal::AtMost(13.0));
        plot.series(&name.replace('`', ""), rounds);
    }
    suite.table(table);
    suite.plot("local-rounds", plot);
    Ok(())
}

fn tracking(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Moving nodes",
        "1,000 nodes settle, round-robin, at each of 200 samples, the cold start included. The ratio is the mean cost over the mean lower bound, at the 30 instants that `track` measures. The share compares the role changes with those of Mettu-Plaxton afresh at each sample.",
        &[
            "Scenario",
            "Rule",
            "Ratio",
            "Role changes",
            "Share",
            "Rounds per sample",
            "Messages per node and sample",
            "Time (s)",
        ],
    );
    for (name, scenario) in scenarios() {
        let trial = Trial::new(&scenario, SAMPLES)?;
        let afresh = trial.run(|settings| settings.method = Method::MettuPlaxton)?.0.changes;
        for rule in [Method::Local, Method::LocalSteady] {
            let (Quality { mean_ratio: ratio, changes, .. }, run) =
                trial.run(|it| it.method = rule)?;
            let (traffic, (samples, _)) =
                run.traffic.zip(run.samples).context("it is distributed")?;
            let rounds = traffic.rounds as f64 / samples as f64;
            let (messages, seconds) =
                (traffic.messages as f64 / (samples * NODES) as f64, run.seconds);
            let share = changes as f64 / afresh as f64;
            table.push(row![
                name,
                format!("`{rule}`"),
                ratio,
                changes,
                share,
                rounds,
                messages,
                seconds
            ]);
            if rule == Method::LocalSteady {
                suite.target(
                    &format!("`{rule}` on `{name}`: mean ratio"),
                    ratio,
                    Goal::AtMost(1.07),
                );
                let goal = Goal::AtMost(if scenario.unequal { 0.6 } else { 0.333 });
                suite.target(&format!("`{rule}` on `{name}`: share of role changes"), share, goal);
            }
        }
    }
    suite.table(table);
    Ok(())
}

fn faults(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`local-steady` under faults",
        "A cold start on a snapshot of 1,000 nodes. The ratio is the cost over a lower bound. Delays are up to the given number of rounds.",
        &[
            "Scenario",
            "Activation",
            "Loss",
            "Delay",
            "Ratio",
            "Rounds",
            "Messages per node",
            "Bits per message",
        ],
    );
    let cases = [
        (Activation::Random, 0.0, 0),
        (Activation::Adversarial, 0.0, 0),
        (Activation::Simultaneous, 0.0, 0),
        (Activation::Simultaneous, 0.2, 0),
        (Activation::Simultaneous, 0.2, 3),
    ];
    for (name, scenario) in scenarios() {
        let instance = scenario.snapshot();
        let bound = lower_bound(&instance);
        for (activation, loss, delay) in cases {
            let conditions = Conditions::new(activation, Links::new(loss, delay)?, 1);
            let Settled { swarm, report, .. } =
                cold_start(LocalSteady::default(), conditions, &instance)?;
            let (ratio, messages) =
                (instance.cost(swarm.facilities()).total() / bound, report.messages as f64);
            let (per_node, bits) = (messages / NODES as f64, report.bits as f64 / messages);
            table.push(row![
                name,
                format!("{activation:?}"),
                loss,
                u32::from(delay),
                ratio,
                report.rounds,
                per_node,
                bits
            ]);
            if loss > 0.0 && delay == 0 {
                let what = format!("`local-steady` on `{name}`, simultaneous with 20% lost: ratio");
                suite.target(&what, ratio, Goal::AtMost(1.1));
            }
        }
    }
    suite.table(table);
    Ok(())
}

fn large_costs(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`local-steady` as the opening cost grows",
        "A cold start, round-robin, on a `waypoint` snapshot of 3,000 nodes.",
        &["Opening cost", "Clients per facility", "Rounds", "Time (s)"],
    );
    for cost in [20.0, 200.0, 2000.0, 20_000.0] {
        let mut scenario = Scenario::new(Motion::Waypoint, 3000, 1);
        scenario.typical = Weights::new(cost, 1.0)?;
        let run = cold_start(LocalSteady::default(), Conditions::default(), &scenario.snapshot())?;
        table.push(row![
            cost,
            scenario.nodes / run.swarm.facilities().len(),
            run.report.rounds,
            run.seconds
        ]);
    }
    suite.table(table);
    Ok(())
}
