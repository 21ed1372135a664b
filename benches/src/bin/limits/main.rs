//! One snapshot under limits: gaps, published values, the peers, and growth with size.

mod peers;
mod published;

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, in_child, peak_megabytes, row, timed};
use fl_core::{Count, Limits, Motion, Problem, Scenario, Weights};
use petgraph::graph::UnGraph;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde::{Deserialize, Serialize};
use static_fl::{Options, Solution, solve};

fn main() -> Result<()> {
    let measure = in_child(measure)?;
    let mut suite = Suite::from_env("limits");
    gaps(&mut suite, &measure)?;
    published::values(&mut suite)?;
    peers::fasterpam(&mut suite)?;
    peers::spopt(&mut suite)?;
    growth(&mut suite, &measure)?;
    roads(&mut suite, &measure)?;
    suite.finish()
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Limit {
    Range(f64),
    Capacity(f64),
    Backup(f64),
    /// Exactly one facility for so many nodes, at no opening cost.
    OneFor(usize),
}

#[derive(Serialize, Deserialize)]
struct Job {
    nodes: usize,
    limit: Limit,
    /// A square grid of roads, in place of `waypoint`.
    on_roads: bool,
}

#[derive(Serialize, Deserialize)]
struct Run {
    facilities: usize,
    gap: f64,
    seconds: f64,
    megabytes: Option<f64>,
}

type Measure<'a> = &'a dyn Fn(Job) -> Result<Run>;

impl Limit {
    fn name(self) -> String {
        match self {
            Self::Range(range) => format!("Range {range}"),
            Self::Capacity(capacity) => format!("Capacity {capacity}"),
            Self::Backup(range) => format!("Range {range}, backups"),
            Self::OneFor(nodes) => format!("Count, one for {nodes}"),
        }
    }
}

/// The verified solution of `search`, and its time.
fn search(mut problem: Problem, limits: Limits) -> Result<(Solution, f64)> {
    if matches!(limits.count, Some(Count::Exactly(_))) {
        problem.set_opening_cost(0.0)?;
    }
    problem.set_limits(limits)?;
    let (solution, seconds) = timed(|| solve(&problem, &Options::default()));
    let solution = solution?;
    problem.verify(&solution.allocation())?;
    Ok((solution, seconds))
}

fn grid(side: usize) -> Result<Problem> {
    let (mut graph, mut random) = (UnGraph::new_undirected(), Pcg64::seed_from_u64(1));
    let weights = Weights::new(0.0, 1.0)?;
    let nodes: Vec<_> = (0..side * side).map(|_| graph.add_node(weights)).collect();
    for (at, &node) in nodes.iter().enumerate() {
        let east = nodes.get(at + 1).filter(|_| (at + 1) % side > 0);
        for &next in east.into_iter().chain(nodes.get(at + side)) {
            graph.add_edge(node, next, random.random_range(50.0..150.0));
        }
    }
    Ok(Problem::network(&graph)?)
}

fn measure(Job { nodes, limit, on_roads }: Job) -> Result<Run> {
    let waypoint = || Ok(Problem::points(&Scenario::new(Motion::Waypoint, nodes, 1).snapshot()));
    let (problem, mut limits) =
        (if on_roads { grid(nodes.isqrt()) } else { waypoint() }?, Limits::default());
    match limit {
        Limit::Range(range) => limits.range = Some(range),
        Limit::Capacity(capacity) => limits.capacities = Some(vec![capacity; nodes]),
        Limit::Backup(range) => (limits.range, limits.backup) = (Some(range), true),
        Limit::OneFor(each) => limits.count = Some(Count::Exactly(nodes / each)),
    }
    let (solution, seconds) = search(problem, limits)?;
    ensure!(solution.unserved.value == 0.0, "some are unserved under {}", limit.name());
    let (facilities, gap) = (solution.facilities.len(), 100.0 * solution.gap());
    Ok(Run { facilities, gap, seconds, megabytes: peak_megabytes() })
}

fn gaps(suite: &mut Suite, measure: Measure) -> Result<()> {
    let mut table = Table::new(
        "Certified gap under each limit",
        "`search` on `waypoint` with an opening cost of 200. One run, bound included.",
        &["Limit", "Nodes", "Facilities", "Gap (%)", "Time (s)"],
    );
    let cases = [
        (Limit::Range(30.0), 1000, 0.5),
        (Limit::Range(25.0), 1000, 1.5),
        (Limit::Capacity(18.0), 300, 1.5),
        (Limit::Backup(35.0), 300, 3.0),
    ];
    for (limit, nodes, gap) in cases {
        let (run, name) = (measure(Job { nodes, limit, on_roads: false })?, limit.name());
        suite.target(&format!("{name}: gap (%)"), run.gap, Goal::AtMost(gap));
        suite.target(&format!("{name}: time (s)"), run.seconds, Goal::AtMost(5.0));
        table.push(row![name, nodes, run.facilities, run.gap, run.seconds]);
    }
    suite.table(table);
    Ok(())
}

fn growth(suite: &mut Suite, measure: Measure) -> Result<()> {
    let mut table = Table::new(
        "Growth with size",
        "`search` on `waypoint` at one density. One run, each in a fresh process. A larger input gets \
         fewer rounds.",
        &["Limit", "Nodes", "Facilities", "Gap (%)", "Time (s)", "Memory (MB)"],
    );
    let (range, backup) = (Limit::Range(25.0), Limit::Backup(35.0));
    for limit in [range, Limit::Capacity(18.0), backup, Limit::OneFor(40), Limit::OneFor(5000)] {
        let (name, mut runs) = (limit.name(), Vec::new());
        for nodes in [10_000, 100_000] {
            let run = measure(Job { nodes, limit, on_roads: false })?;
            table.push(row![&*name, nodes, run.facilities, run.gap, run.seconds, run.megabytes]);
            runs.push(run);
        }
        let target = |what| format!("{name}, 100,000 points: {what}");
        suite.target(&target("time (s)"), runs[1].seconds, Goal::AtMost(60.0));
        suite.target(&target("memory (MB)"), runs[1].megabytes, Goal::AtMost(2000.0));
        suite.target(&target("over 10,000"), runs[1].seconds / runs[0].seconds, Goal::AtMost(13.0));
    }
    suite.table(table);
    Ok(())
}

fn roads(suite: &mut Suite, measure: Measure) -> Result<()> {
    let mut table = Table::new(
        "Few facilities on roads",
        "p-median on a square grid with random lengths. One run, each in a fresh process.",
        &["Nodes", "Facilities", "Gap (%)", "Time (s)", "Memory (MB)"],
    );
    let mut slowest = 0.0_f64;
    for (nodes, count) in (1..=10).map(|count| (55 * 55, count)).chain([(317 * 317, 10)]) {
        let run = measure(Job { nodes, limit: Limit::OneFor(nodes / count), on_roads: true })?;
        table.push(row![nodes, run.facilities, run.gap, run.seconds, run.megabytes]);
        if nodes < 100_000 {
            slowest = slowest.max(run.seconds);
        } else {
            suite.target("100,000 junctions: memory (MB)", run.megabytes, Goal::AtMost(2000.0));
        }
    }
    suite.table(table);
    suite.target("3,000 junctions: longest time (s)", slowest, Goal::AtMost(2.0));
    Ok(())
}
