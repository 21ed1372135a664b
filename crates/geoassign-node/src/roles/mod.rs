//! `geoassign-node roles`: one node of facility location.

mod cells;
mod member;
mod position;
mod process;
mod warnings;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use fl_core::{SwitchCost, Weights};
use geoassign::track::Itinerary;
use geom::Point;
use local_fl::{Local, LocalSteady};

use self::position::Source;
use self::process::Process;
use crate::flags::{self, Reading, not_negative, positive};
use crate::network::wire::Kind;
use crate::network::{self, Link};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Method {
    /// Near the optimum, with few role changes
    LocalSteady,
    /// Chapter 9 of Degener's thesis
    Local,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// This node's number, which no other node of the swarm may have
    #[arg(long, value_name = "N")]
    id: u32,
    /// What it costs as a facility, in distance times demand. A cost in --track overrides it
    #[arg(long, value_name = "F", value_parser = not_negative, required_unless_present = "track")]
    cost: Option<f64>,
    /// What it costs per unit of distance to its facility [default: 1, or that in --track]
    #[arg(long, value_name = "D", value_parser = not_negative)]
    demand: Option<f64>,
    /// How far nodes hear each other (metres for lon/lat). All nodes need the same
    #[arg(long, value_name = "V", value_parser = positive)]
    view: f64,
    /// For local-steady: be no farther than this from a facility [default: --view]
    #[arg(long, value_name = "R", value_parser = positive)]
    range: Option<f64>,
    /// For local-steady: keep a second facility within --range. All nodes need the same
    #[arg(long, requires = "range")]
    backup: bool,
    /// All nodes need the same
    #[arg(short, long, value_enum, default_value_t = Method::LocalSteady)]
    method: Method,
    /// For local-steady: the price of a role change, as a share of the opening cost [default: 0.15]
    #[arg(long, value_name = "E", value_parser = flags::switch_cost)]
    switch_cost: Option<SwitchCost>,
    /// The time between heartbeats. All nodes need the same
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = flags::seconds)]
    heartbeat: Duration,
    /// A neighbour expires after this many heartbeats of silence
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = clap::value_parser!(u32).range(2..=10_000))]
    expiry: u32,
    /// The start of all keys, which keeps swarms on one network apart
    #[arg(long, value_name = "KEY", default_value = "geoassign", value_parser = network::key)]
    swarm: String,
    /// Print the state and the counts of messages at every heartbeat
    #[arg(long)]
    health: bool,
    #[command(flatten)]
    position: PositionFlags,
    #[command(flatten)]
    network: network::Flags,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Position [default: JSON lines on standard input]")]
struct PositionFlags {
    /// Stay here
    #[arg(long, value_name = "X,Y[,Z]", group = "source", allow_hyphen_values = true)]
    #[arg(value_parser = position::coordinates)]
    at: Option<Point<3>>,
    /// Take JSON positions from this Zenoh key
    #[arg(long, value_name = "KEY", group = "source", value_parser = network::key)]
    position_key: Option<String>,
    /// Replay this node's track from a file, and stop at its end
    #[arg(long, value_name = "FILE", group = "source")]
    track: Option<PathBuf>,
    /// Stop when standard input ends, instead of staying at the last position
    #[arg(long, group = "source")]
    stop_with_input: bool,
    /// This node's id in --track [default: --id]
    #[arg(long, value_name = "ID", requires = "track")]
    track_id: Option<String>,
    /// How many of the file's units of time pass in a second
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = positive, requires = "track")]
    speed: f64,
    /// When the file's first fix is due, in seconds since 1970 [default: now]
    #[arg(long, value_name = "TIME", value_parser = not_negative, requires = "track")]
    start_at: Option<f64>,
}

/// This node's part of a file.
struct Recorded {
    itinerary: Itinerary<3>,
    /// The time of the file's first fix.
    origin: f64,
    cost: Option<f64>,
    demand: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    check_range(arguments.range, arguments.view, arguments.method == Method::Local)?;
    let recorded = arguments.recorded()?;
    let cost = recorded.as_ref().and_then(|it| it.cost).or(arguments.cost);
    let cost = cost.context("the track gives no opening cost; set one with --cost")?;
    let demand = arguments.demand.or(recorded.as_ref().map(|it| it.demand));
    let weights = Weights::new(cost, demand.unwrap_or(1.0))?;

    // The end of the input must stop the node even while it is still dialling.
    let PositionFlags { at, position_key, stop_with_input, .. } = &arguments.position;
    let reads_input = at.is_none() && position_key.is_none() && recorded.is_none();
    let source = reads_input.then(|| Source::standard_input(*stop_with_input));
    let link = Link::open(arguments.network.node_config()?)?;
    let source = match position_key {
        Some(key) => Source::key(&link, key)?,
        None => (source.or(at.map(Source::Fixed)))
            .or(recorded.map(|recorded| arguments.replay(recorded)))
            .expect("standard input is the default"),
    };
    let steady = LocalSteady::new(arguments.switch_cost.unwrap_or_default());
    match arguments.method {
        Method::LocalSteady if arguments.backup => {
            let rule = steady.with_backup(arguments.range())?;
            Process::new(rule, Kind::BackupHeartbeat, weights, arguments, link)?.run(&source)
        }
        Method::LocalSteady => {
            let rule = steady.with_range(arguments.range())?;
            Process::new(rule, Kind::SteadyHeartbeat, weights, arguments, link)?.run(&source)
        }
        Method::Local => {
            let rule = Local::Concurrent;
            Process::new(rule, Kind::LocalHeartbeat, weights, arguments, link)?.run(&source)
        }
    }
}

/// Refuses a `range` that nodes with this `view`, and `is_local` as their method, cannot keep.
pub fn check_range(range: Option<f64>, view: f64, is_local: bool) -> Result<()> {
    let Some(range) = range else { return Ok(()) };
    ensure!(!is_local, "--method local cannot keep to --range; use local-steady");
    ensure!(
        range <= view,
        "--range {range} is beyond --view {view}, where nothing is heard; raise --view"
    );
    Ok(())
}

impl Arguments {
    /// How far away a facility may be.
    fn range(&self) -> f64 {
        self.range.unwrap_or(self.view)
    }

    fn recorded(&self) -> Result<Option<Recorded>> {
        let Some(file) = &self.position.track else { return Ok(None) };
        let tracks = self.reading.read(formats::read_tracks, file)?;
        let id = self.position.track_id.clone().unwrap_or(self.id.to_string());
        let track = tracks.nodes.iter().find(|track| track.id == id).with_context(|| {
            let (file, other) = (file.display(), &tracks.nodes[0].id);
            format!("{file} has no node {id:?}; name one such as {other:?} with --track-id")
        })?;
        let (itinerary, origin) = (Itinerary::new(track)?, tracks.start);
        ensure!(
            !itinerary.is_over(origin),
            "node {id:?} never has two fixes in a row in {}; check --max-gap, or use --at",
            file.display()
        );
        Ok(Some(Recorded { itinerary, origin, cost: track.cost, demand: track.demand }))
    }

    fn replay(&self, Recorded { itinerary, origin, .. }: Recorded) -> Source {
        let start = self.position.start_at.unwrap_or_else(position::unix_seconds);
        Source::Replay { itinerary, origin, start, speed: self.position.speed }
    }
}
