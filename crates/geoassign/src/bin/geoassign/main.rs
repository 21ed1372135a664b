//! The `geoassign` command. It parses flags, calls the library and presents the result.
//! `docs/cli.md` is its manual.

mod compare;
mod console;
mod dig;
mod flags;
mod generate;
mod inspect;
mod live;
mod place;
mod session;
mod tiles;
mod track;

use std::io;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::console::Console;
use crate::flags::BadUsage;

/// Unlike the system's, it lets one thread reuse what another has freed. That saves a quarter of the
/// memory on a million nodes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const EXAMPLES: &str = "\
Examples:
  geoassign track ships.csv --cost 10000 --out out
  geoassign generate waypoint --pace 5 | geoassign live --range 35
  geoassign place towns.csv --facilities 12
  geoassign generate dig-mixed | geoassign unearth - --range 1";

/// Chooses facilities among moving or fixed nodes, and sends robots to treasures.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print no warnings and no progress
    #[arg(short, long, global = true, help_heading = "Output")]
    quiet: bool,
    /// The seed of every random choice
    #[arg(long, global = true, default_value_t = 1, value_name = "N")]
    seed: u64,
}

#[derive(Subcommand)]
enum Command {
    /// Keep good facilities among moving nodes
    Track(track::Arguments),
    /// Do so on a live feed of fixes from standard input
    Live(live::Arguments),
    /// Choose facilities in one snapshot
    Place(place::Arguments),
    /// Send robots to treasures
    Unearth(dig::Arguments),
    /// Run the methods that suit the input, side by side
    Compare(compare::Arguments),
    /// Say what is understood of the input
    Inspect(inspect::Arguments),
    /// Make up an input
    Generate(generate::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn run(Arguments { command, quiet, seed }: Arguments) -> Result<()> {
    let console = Console::new(quiet);
    match command {
        Command::Track(arguments) => track::run(&arguments, &console, seed),
        Command::Live(arguments) => live::run(&arguments, &console),
        Command::Place(arguments) => place::run(&arguments, &console, seed),
        Command::Unearth(arguments) => dig::run(&arguments, &console, seed),
        Command::Compare(arguments) => compare::run(&arguments, &console, seed),
        Command::Inspect(arguments) => inspect::run(&arguments, &console),
        Command::Generate(arguments) => generate::run(&arguments, &console, seed),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "geoassign", &mut script);
            Ok(io::Write::write_all(&mut io::stdout(), &script)?)
        }
    }
}

fn main() -> ExitCode {
    let Err(error) = run(Arguments::parse()) else { return ExitCode::SUCCESS };
    // A reader such as `head` has seen enough.
    if error.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    console::complain("error", &format!("{error:#}"));
    let reading = error.downcast_ref::<formats::Error>().map(formats::Error::kind);
    let solving = error.downcast_ref::<geoassign::Error>().map(geoassign::Error::kind);
    let bad_usage = error.is::<BadUsage>()
        || reading == Some(formats::ErrorKind::Usage)
        || solving == Some(geoassign::ErrorKind::Setting);
    ExitCode::from(if bad_usage { 2 } else { 1 })
}

#[test]
fn the_flags_are_consistent() {
    Arguments::command().debug_assert();
}
