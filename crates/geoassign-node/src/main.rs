//! One robot's process. It runs the state machines of `local-fl` and `unearth` over Zenoh.
//!
//! ```sh
//! geoassign-node relay --listen tcp/127.0.0.1:7447 &
//! geoassign-node roles --connect tcp/127.0.0.1:7447 --id 1 --at 0,0 --cost 50 --view 100 &
//! geoassign-node roles --connect tcp/127.0.0.1:7447 --id 2 --at 3,4 --cost 50 --view 100
//! ```
//!
//! `docs/swarm.md` describes the commands, the keys and the wire format.

mod dig;
mod event;
mod flags;
mod network;
mod roles;
mod stop;
mod swarm;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::Parser;

use crate::event::Event;

/// One robot of a swarm: it agrees on roles or crews with its neighbours, over Zenoh.
///
/// Without --zenoh-config it listens and dials on loopback only, and looks for nobody.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Be a facility or a client, wherever this node goes
    Roles(roles::Arguments),
    /// Be one robot or treasure of an assignment
    Dig(dig::Arguments),
    /// Only pass on the messages of other nodes
    Relay(network::Flags),
    /// Start one process for each node of a file, on loopback, and write their result
    Swarm(swarm::Arguments),
}

fn main() -> ExitCode {
    let command = Command::parse();
    let outcome = stop::watch_signals().and_then(|()| match command {
        Command::Roles(arguments) => roles::run(&arguments),
        Command::Dig(arguments) => dig::run(&arguments),
        Command::Relay(flags) => relay(&flags),
        Command::Swarm(arguments) => swarm::run(&arguments),
    });
    if let Err(error) = &outcome {
        event::complain(format_args!("error: {error:#}"));
    }
    ExitCode::from(u8::from(outcome.is_err()))
}

fn relay(flags: &network::Flags) -> Result<()> {
    let session = network::open(flags.relay_config()?)?;
    Event::Ready { listening: network::endpoints(&session) }.print()?;
    while !stop::is_requested() {
        stop::pause(Duration::from_secs(60));
    }
    network::close(&session);
    Ok(())
}
