//! `live`: its quality beside `track`, its speed, its delay and its memory.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::process::{Command, Stdio};

use anyhow::Result;
use benches::{Goal, Suite, Table, Trial, Usage, program, row, run_measured, timed};
use fl_core::{Motion, NodeId, Role, Scenario};
use formats::{Feed, Fix, Options, Space};
use geoassign::live::{Live, Settings};
use kinetic_fl::RoleLog;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

fn main() -> Result<()> {
    let mut suite = Suite::from_env("live");
    quality(&mut suite)?;
    speed(&mut suite)?;
    memory(&mut suite)?;
    suite.finish()
}

fn start() -> Result<Live> {
    let mut settings = Settings::default();
    settings.cost = Some(200.0);
    Ok(Live::new(settings, &())?)
}

fn quality(suite: &mut Suite) -> Result<()> {
    const NODES: usize = 1000;
    let mut table = Table::new(
        "Beside `track`",
        "`waypoint`, 1,000 nodes, 200 samples, scored on the true paths as in the suite `track`. Noise is \
         normal, with this deviation on each axis; a node travels about 1 between fixes.",
        &["Command", "Noise", "Mean ratio", "Role changes", "Over `track`"],
    );
    let scenario = Scenario::new(Motion::Waypoint, NODES, 1);
    let trial = Trial::new(&scenario, 200)?;
    let (known, _) = trial.run(|_| {})?;
    table.push(row!["track", "0", known.mean_ratio, known.changes, 1.0]);
    for (noise, most) in [(0.0, 1.25), (1.0, 1.5)] {
        let (mut live, mut random) = (start()?, Pcg64::seed_from_u64(1));
        for (time, frame) in (0..200).zip(scenario.frames()) {
            for (node, at) in frame.iter().enumerate() {
                let length = noise * (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
                let (sin, cos) = random.random_range(0.0..std::f64::consts::TAU).sin_cos();
                let position = [at.x + length * cos, at.y + length * sin, 0.0];
                live.report(Fix::new(node.to_string(), time.into(), Some(position)), Space::Plane)?;
            }
        }
        let (mut log, mut roles) = (RoleLog::default(), [Role::Absent; NODES]);
        for change in live.take_changes() {
            let node = NodeId(change.id.parse()?);
            log.record(
                change.time,
                node,
                std::mem::replace(&mut roles[node.index()], change.role),
                change.role,
            );
        }
        let ours = trial.quality(&log.take());
        let share = ours.changes as f64 / known.changes as f64;
        table.push(row!["live", noise.to_string(), ours.mean_ratio, ours.changes, share]);
        suite.target(&format!("Noise {noise}: mean ratio"), ours.mean_ratio, Goal::AtMost(1.035));
        suite.target(
            &format!("Noise {noise}: role changes over `track`"),
            share,
            Goal::AtMost(most),
        );
    }
    suite.table(table);
    Ok(())
}

/// JSON lines in which each node reports once a time unit, in `groups` groups one after another. It
/// gets a new id after every `life` fixes.
fn lines(
    nodes: usize,
    samples: usize,
    (groups, life): (usize, usize),
) -> impl Iterator<Item = String> {
    let frames = Scenario::new(Motion::Waypoint, nodes, 1).frames().take(samples).enumerate();
    frames.flat_map(move |(sample, frame)| {
        frame.into_iter().enumerate().map(move |(node, at)| {
            let (time, generation) = (
                sample as f64 + (node * groups / nodes) as f64 / groups as f64,
                (sample + node) / life,
            );
            format!(
                "{{\"id\":\"{node}-{generation}\",\"time\":{time},\"x\":{:.4},\"y\":{:.4}}}\n",
                at.x, at.y
            )
        })
    })
}

fn run(mut lines: impl Iterator<Item = String>, flags: &[&str]) -> Result<Usage> {
    let mut file = BufWriter::new(tempfile::tempfile()?);
    lines.try_for_each(|line| file.write_all(line.as_bytes()))?;
    let mut file: File = file.into_inner()?;
    file.rewind()?;
    let mut command = Command::new(program("geoassign")?);
    run_measured(
        command.args(["live", "--cost", "200"]).args(flags).stdin(file).stdout(Stdio::null()),
    )
}

fn speed(suite: &mut Suite) -> Result<()> {
    const NODES: usize = 100_000;
    const SAMPLES: usize = 30;
    let mut table = Table::new(
        "Speed",
        "The whole command on JSON lines: 100,000 `waypoint` nodes with 30 fixes each, the start included. \
         They report all at one time, or spread over 1,000 times in each step. One run.",
        &["Fixes", "Limit", "Fixes a second", "Peak memory (MB)"],
    );
    for (name, groups, flags) in
        [("Together", 1, &[][..]), ("Spread", 1000, &[]), ("Together", 1, &["--range", "35"])]
    {
        let usage = run(lines(NODES, SAMPLES, (groups, usize::MAX)), flags)?;
        let rate = (NODES * SAMPLES) as f64 / usage.seconds;
        table.push(row![
            name,
            if flags.is_empty() { "None" } else { "Range 35" },
            rate,
            usage.megabytes
        ]);
        if flags.is_empty() {
            suite.target(&format!("{name}: fixes a second"), rate, Goal::AtLeast(200_000.0));
        }
    }
    suite.table(table);

    let mut table = Table::new(
        "From a fix to its answer",
        "Each node reports once a second, spread over its 1,000 milliseconds. The library's time for each \
         line is measured, and lines queue behind it. A fix is answered when its instant is settled. The \
         first 5 of 15 seconds are left out.",
        &["Nodes", "Median (ms)", "99th percentile (ms)"],
    );
    for nodes in [1000, 10_000, NODES] {
        let mut delays = delays(nodes)?.split_off(5 * nodes);
        delays.sort_by(f64::total_cmp);
        table.push(row![
            nodes,
            1e3 * delays[delays.len() / 2],
            1e3 * delays[delays.len() * 99 / 100]
        ]);
    }
    suite.table(table);
    Ok(())
}

/// The seconds from each fix to its answer.
fn delays(nodes: usize) -> Result<Vec<f64>> {
    let (mut live, mut feed) = (start()?, Feed::new(Options::default(), Default::default()));
    let (mut arrivals, mut delays, mut clock) = (Vec::new(), Vec::new(), 0.0f64);
    for line in lines(nodes, 15, (1000, usize::MAX)) {
        let (taken, seconds) = timed(|| -> Result<()> {
            let fix = feed.read(line.as_bytes())?.expect("each line is a fix");
            arrivals.push(fix.time);
            live.report(fix, Space::Plane)?;
            live.take_changes();
            Ok(())
        });
        taken?;
        clock = clock.max(arrivals[arrivals.len() - 1]) + seconds;
        let answered = &arrivals[delays.len()..live.counts().fixes as usize];
        delays.extend(answered.iter().map(|arrival| clock - arrival));
    }
    Ok(delays)
}

fn memory(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Memory over a long feed",
        "The whole command with `--max-gap 3`. 2,000 nodes report, and each gets a new id after 20 fixes.",
        &["Fixes", "Ids", "Peak memory (MB)"],
    );
    let mut peaks = Vec::new();
    for samples in [100, 1000] {
        let usage = run(lines(2000, samples, (1, 20)), &["--max-gap", "3"])?;
        table.push(row![2000 * samples, 2000 + 100 * (samples - 1), usage.megabytes]);
        peaks.push(usage.megabytes);
    }
    suite.table(table);
    let growth = peaks[1].zip(peaks[0]).map(|(long, short)| long / short);
    suite.target("Memory for ten times the feed", growth, Goal::AtMost(1.1));
    Ok(())
}
