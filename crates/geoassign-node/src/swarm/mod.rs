//! `geoassign-node swarm`: a whole swarm on this machine, with one process for each node.

mod cable;
mod dig;
mod drill;
mod fleet;
mod place;
mod relays;
mod running;
mod terms;
mod track;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};
use fl_core::SwitchCost;
use formats::{Content, OutputFolder, Snapshot};
use serde_json::{Value, json};

use self::drill::Drill;
use crate::flags::{self, Reading, not_negative, positive, spelling};

/// The launcher holds three files open for each process, and 1,024 is a common limit.
const MAX_PROCESSES: usize = 300;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// For facilities, and their default
    LocalSteady,
    /// For treasures, and their default
    LocalGreedy,
    /// The thesis's method for either
    Local,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// Points, tracks, or robots and treasures, as for geoassign place, track or unearth
    file: PathBuf,
    /// Write assignment.csv or roles.csv, and summary.json, into this folder
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The distributed method
    #[arg(short, long, value_enum)]
    method: Option<Method>,
    /// The opening cost of nodes that have none in the file [default: for about √n facilities]
    #[arg(long, value_name = "F", value_parser = not_negative)]
    cost: Option<f64>,
    /// For local-steady: the price of a role change, as a share of the opening cost [default: 0.05
    /// for points, and 0.15 for tracks]
    #[arg(long, value_name = "E", value_parser = flags::switch_cost)]
    switch_cost: Option<SwitchCost>,
    /// How far nodes hear each other [default: as far as the method's guarantee needs]
    #[arg(long, value_name = "V", value_parser = positive)]
    view: Option<f64>,
    /// How far a robot reaches for treasures, or how far a client may be from its facility
    #[arg(long, value_name = "V", value_parser = not_negative)]
    range: Option<f64>,
    /// For local-steady: each client also has a second facility within --range
    #[arg(long, requires = "range")]
    backup: bool,
    /// For treasures: how local chooses among clusters that overlap
    #[arg(long, value_enum, default_value_t)]
    rule: crate::dig::Rule,
    /// The time between heartbeats [default: 0.01 for each node, and at least 0.1]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    heartbeat: Option<Duration>,
    /// Give up on any one wait after this long [default: 200 heartbeats, and at least 120]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds)]
    timeout: Option<Duration>,
    /// For tracks: how far the file's time moves on in a heartbeat [default: from fix to fix]
    #[arg(long, value_name = "T", value_parser = positive)]
    step: Option<f64>,
    /// For tracks: let the swarm settle after every step
    #[arg(long)]
    settle: bool,
    /// For points: once settled, count role changes and traffic for N heartbeats
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    hold: Option<u32>,
    /// For points: once settled, disturb the swarm and report how it recovers
    #[arg(long, value_enum, value_delimiter = ',')]
    drill: Vec<Drill>,
    /// For --drill one-way: the share of the pairs in view that hear one way only [default: 0.05]
    #[arg(long, value_name = "SHARE", value_parser = flags::share)]
    one_way: Option<f64>,
    /// Print summary.json in place of the readable summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// What a run has found.
struct Findings {
    /// The name and content of the CSV file.
    table: (&'static str, Vec<u8>),
    /// The fields of summary.json.
    summary: Value,
    /// The readable summary.
    lines: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let started = Instant::now();
    let content = arguments.reading.read(formats::read, &arguments.file)?;
    arguments.check_flags_suit(&content)?;
    let folder = arguments.out.as_ref().map(OutputFolder::create).transpose()?;
    let Findings { table: (name, table), mut summary, mut lines } = match content {
        Content::Snapshot(Snapshot::Points(points)) => place::run(&points, arguments)?,
        Content::Tracks(tracks) => track::run(tracks, arguments)?,
        Content::Dig(dig) => dig::run(&dig, arguments)?,
        Content::Snapshot(_) => bail!(
            "{} has a matrix or a network, but a swarm needs positions; use geoassign place",
            arguments.file.display()
        ),
    };
    summary["format_version"] = json!(1);
    summary["seconds"] = json!(started.elapsed().as_secs_f64());
    if let Some(mut folder) = folder {
        folder.write(name, |out| out.write_all(&table))?;
        folder.write("summary.json", |out| writeln!(out, "{summary:#}"))?;
        lines.extend(folder.commit()?.iter().map(|path| format!("Wrote {}", path.display())));
    }
    crate::event::print(if arguments.json { format!("{summary:#}") } else { lines.join("\n") })
}

impl Arguments {
    /// A flag that would have no effect is more likely a mistake about the file.
    fn check_flags_suit(&self, content: &Content) -> Result<()> {
        let (holds, processes) = match content {
            Content::Snapshot(Snapshot::Points(points)) => ("points", points.nodes.len()),
            Content::Snapshot(_) => return Ok(()),
            Content::Tracks(tracks) => ("tracks", tracks.nodes.len()),
            Content::Dig(dig) => ("treasures", dig.robots.len() + dig.treasures.len()),
        };
        let (file, facilities) = (self.file.display(), "points or tracks");
        for (flag, given, suits) in [
            ("--method local-steady", self.method == Some(Method::LocalSteady), facilities),
            ("--method local-greedy", self.method == Some(Method::LocalGreedy), "treasures"),
            ("--cost", self.cost.is_some(), facilities),
            ("--switch-cost", self.switch_cost.is_some(), facilities),
            ("--view", self.view.is_some(), facilities),
            ("--backup", self.backup, facilities),
            ("--step", self.step.is_some(), "tracks"),
            ("--settle", self.settle, "tracks"),
            ("--hold", self.hold.is_some(), "points"),
            ("--drill", !self.drill.is_empty(), "points"),
        ] {
            ensure!(
                !given || suits.contains(holds),
                "{flag} is for {suits}, but {file} has {holds}"
            );
        }
        ensure!(
            self.one_way.is_none() || self.drill.contains(&Drill::OneWay),
            "--one-way sets the share for a drill; add --drill one-way"
        );
        ensure!(
            processes <= MAX_PROCESSES,
            "{file} would take {processes} processes, and the limit is {MAX_PROCESSES}; use fewer \
             nodes, or simulate them with geoassign and the same --method"
        );
        Ok(())
    }

    fn pricing(&self) -> geoassign::Pricing {
        let mut pricing = geoassign::Pricing::default();
        pricing.cost = self.cost;
        pricing
    }

    /// The heartbeat and the time-out, if `nodes` are present at once. In a crowd the work of a
    /// heartbeat grows with their square, and one machine must keep up with it.
    fn pace(&self, nodes: usize) -> (Duration, Duration) {
        let heartbeat = self.heartbeat.unwrap_or(Duration::from_millis(10 * nodes.max(10) as u64));
        (heartbeat, self.timeout.unwrap_or((200 * heartbeat).max(Duration::from_secs(120))))
    }

    /// The method's name, where `default` is that for the kind of input.
    fn method_name(&self, default: Method) -> String {
        spelling(&self.method.unwrap_or(default))
    }
}
