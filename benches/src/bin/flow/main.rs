//! Maximum flow beside petgraph's Dinic and OR-Tools, what a warm start saves, and minimum-cost flow.

mod min_cost;

use std::fmt::Write;
use std::hint::black_box;

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, data_dir, peer, race, row, timed};
use flow::{ArcId, MaxFlow, Network, Vertex};
use formats::{Source, read_dimacs_flow};
use petgraph::graph::DiGraph;
use serde::Deserialize;
use unearth::TreasureId;
use unearth::generate::{Strengths, scatter};

/// petgraph's time grows with the square of the size, so it skips networks with more arcs.
const PETGRAPH_ARCS: usize = 150_000;

/// With fewer arcs both take about a microsecond, much of it to allocate.
const TOY_ARCS: usize = 1000;

struct Case {
    name: String,
    vertices: usize,
    source: u32,
    sink: u32,
    arcs: Vec<(u32, u32, u64)>,
}

#[derive(Deserialize)]
struct PeerResult {
    value: u64,
    seconds: f64,
}

impl Case {
    /// The arcs into the sink come first, one for each treasure.
    fn assignment(strengths: Strengths, treasures: usize) -> Result<Self> {
        let instance = scatter::<2>(strengths, treasures, 1)?;
        let source = (treasures + instance.robots().len()) as u32;
        let (sink, first_robot) = (source + 1, treasures as u32);
        let weights = instance.treasures().iter().zip(0..).map(|(at, id)| (id, sink, at.weight));
        let robots = instance.robots().iter().zip(first_robot..);
        let mut arcs: Vec<_> =
            weights.chain(robots.map(|(at, id)| (source, id, at.strength))).collect();
        for treasure in 0..treasures {
            for robot in instance.robots_in_range(TreasureId(treasure)) {
                let strength = instance.robots()[robot.0].strength;
                arcs.push((first_robot + robot.0 as u32, treasure as u32, strength));
            }
        }
        let name = format!("{treasures} treasures, {strengths:?}").to_lowercase();
        Ok(Self { name, vertices: sink as usize + 1, source, sink, arcs })
    }

    fn flow(&self) -> MaxFlow {
        let mut network = Network::with_capacity(self.vertices as u32, self.arcs.len());
        for &(from, to, capacity) in &self.arcs {
            network.add_arc(Vertex(from), Vertex(to), capacity);
        }
        MaxFlow::new(&network, Vertex(self.source), Vertex(self.sink)).expect("the case is valid")
    }

    fn ours(&self) -> u64 {
        self.flow().solve().expect("the value fits")
    }

    fn petgraph(&self) -> u64 {
        let mut graph = DiGraph::<(), u64>::with_capacity(self.vertices, self.arcs.len());
        (0..self.vertices).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(&self.arcs);
        petgraph::algo::dinics(&graph, self.source.into(), self.sink.into()).0
    }
}

fn main() -> Result<()> {
    let mut suite = Suite::from_env("flow");
    let public = public_files()?;
    let files = compare(&mut suite, "Maximum flow on public files", &public)?;
    let mut networks = Vec::new();
    for treasures in [3000, 10_000, if suite.full() { 1_000_000 } else { 100_000 }] {
        for strengths in [Strengths::Equal, Strengths::Mixed] {
            networks.push(Case::assignment(strengths, treasures)?);
        }
    }
    let assignments = compare(&mut suite, "Maximum flow on assignment networks", &networks)?;
    suite.table(warm_starts(&networks)?);
    suite.table(min_cost::beside_or_tools()?);

    let total = |side: usize| files.iter().map(|seconds| seconds[side]).sum::<f64>();
    let overall = (!files.is_empty()).then(|| total(1) / total(0));
    suite.target(
        "Speed-up over petgraph on the public files together",
        overall,
        Goal::AtLeast(3.0),
    );
    let sizeable = public.iter().zip(&files).filter(|(case, _)| case.arcs.len() >= TOY_ARCS);
    let least = sizeable.map(|(_, [ours, theirs])| theirs / ours).reduce(f64::min);
    let what = format!("Least speed-up over petgraph on a file of {TOY_ARCS} arcs or more");
    suite.target(&what, least, Goal::AtLeast(3.0));
    let least = assignments.iter().map(|[ours, theirs]| theirs / ours).reduce(f64::min);
    suite.target(
        "Least speed-up over petgraph on an assignment network",
        least,
        Goal::AtLeast(3.0),
    );
    suite.finish()
}

fn public_files() -> Result<Vec<Case>> {
    let Some(folder) = data_dir() else { return Ok(Vec::new()) };
    let mut cases = Vec::new();
    for entry in std::fs::read_dir(folder.join("graphs"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|end| end == "max" || end == "dat" || end == "dmf") {
            let read = read_dimacs_flow(&Source::path(&path))?;
            cases.push(Case {
                name: path.file_name().unwrap_or_default().to_string_lossy().into(),
                vertices: read.vertices,
                source: read.source as u32,
                sink: read.sink as u32,
                arcs: read.arcs.iter().map(|arc| (arc.0 as u32, arc.1 as u32, arc.2)).collect(),
            });
        }
    }
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(cases)
}

/// Adds a table, and returns our and petgraph's seconds for each case that both ran.
fn compare(suite: &mut Suite, title: &str, cases: &[Case]) -> Result<Vec<[f64; 2]>> {
    if cases.is_empty() {
        return Ok(Vec::new());
    }
    let mut table = Table::new(
        title,
        "Milliseconds to build the network from one list of arcs and solve it, best of 2. All \
         solvers must agree on the value. OR-Tools is called through Python, which dominates its \
         time on the smallest files.",
        &["Network", "Arcs", "Value", "flow", "petgraph", "Speed-up", "OR-Tools", "Speed-up"],
    );
    let (or_tools, mut times) = (or_tools(cases)?, Vec::new());
    for (place, case) in cases.iter().enumerate() {
        let (value, repeats) = (case.ours(), 1 + 20_000 / case.arcs.len().max(1));
        let (raced, mut agreed) = (case.arcs.len() <= PETGRAPH_ARCS, true);
        let mut run_ours = || (0..repeats).for_each(|_| _ = black_box(black_box(case).ours()));
        let mut run_theirs =
            || (0..repeats).for_each(|_| agreed &= !raced || black_box(case).petgraph() == value);
        let [ours, theirs] =
            race(2, [&mut run_ours, &mut run_theirs]).map(|at| 1e3 * at / repeats as f64);
        let peer = or_tools.as_ref().map(|results| &results[place]);
        ensure!(
            agreed && peer.is_none_or(|at| at.value == value),
            "values differ on {}",
            case.name
        );
        let (theirs, peer) = (raced.then_some(theirs), peer.map(|at| 1e3 * at.seconds));
        let gain = |other: Option<f64>| other.map(|other| other / ours);
        let arcs = case.arcs.len();
        table.push(row![&*case.name, arcs, value, ours, theirs, gain(theirs), peer, gain(peer)]);
        times.extend(theirs.map(|theirs| [ours, theirs]));
    }
    suite.table(table);
    Ok(times)
}

fn or_tools(cases: &[Case]) -> Result<Option<Vec<PeerResult>>> {
    let folder = tempfile::tempdir()?;
    let mut paths = Vec::new();
    for case in cases {
        let mut text = format!("{} {} 0\n", case.source, case.sink);
        for (from, to, capacity) in &case.arcs {
            writeln!(text, "{from} {to} {capacity}")?;
        }
        let path = folder.path().join(paths.len().to_string());
        std::fs::write(&path, text)?;
        paths.push(path);
    }
    peer("maxflow.py", paths)
}

fn warm_starts(cases: &[Case]) -> Result<Table> {
    const CHANGES: usize = 300;
    let mut table = Table::new(
        "Warm start",
        &format!(
            "Mean over {CHANGES} treasures of: a checkpoint, doubling the treasure's weight, solving \
             and rolling back. Beside it, one solve from the zero flow. In microseconds."
        ),
        &["Network", "Warm", "Cold", "Speed-up"],
    );
    for case in cases {
        let mut flow = case.flow();
        let (value, cold) = timed(|| flow.solve());
        let ((), warm) = timed(|| {
            for arc in (0..CHANGES).map(ArcId) {
                let checkpoint = flow.checkpoint();
                flow.set_capacity(arc, 2 * flow.capacity(arc));
                black_box(flow.solve().ok());
                flow.rollback(checkpoint);
            }
        });
        ensure!(flow.solve() == value, "rolling back changed the value of {}", case.name);
        let warm = warm / CHANGES as f64;
        table.push(row![&*case.name, 1e6 * warm, 1e6 * cold, cold / warm]);
    }
    Ok(table)
}
