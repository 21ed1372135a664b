//! `geoassign place`: facilities in one snapshot.

use anyhow::Result;
use clap::Args;
use geoassign::SwitchCost;
use geoassign::place::{FILES, Method, Settings};

use crate::console::Console;
use crate::flags::{Input, Limit, Output, Pricing, Simulation, choice, switch_cost};
use crate::session::Session;

#[derive(Args)]
pub struct Arguments {
    /// How to choose the facilities
    #[arg(short, long, value_parser = choice::<Method>(), default_value_t)]
    method: Method,
    #[command(flatten)]
    pricing: Pricing,
    #[command(flatten)]
    limit: Limit,
    /// The price of a role change in local-steady, as a share of the node's opening cost
    #[arg(long, value_name = "E", value_parser = switch_cost, help_heading = "Distributed methods")]
    switch_cost: Option<SwitchCost>,
    #[command(flatten)]
    simulation: Simulation,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, console: &Console, seed: u64) -> Result<()> {
    let Arguments { method, pricing, limit, switch_cost, simulation, input, output } = arguments;
    let mut settings = Settings::default();
    (settings.method, settings.pricing) = (*method, pricing.into());
    (settings.switch_cost, settings.simulation) = (*switch_cost, simulation.into());
    (settings.seed, settings.bounds) = (seed, !output.no_report);
    settings.check(console)?;
    let reading = (formats::read_snapshot as _, input, None);
    let (session, snapshot) = Session::open(reading, (&FILES, output), console)?;
    settings.time_limit = session.time_left(limit.time_limit);
    session.finish(&geoassign::place(snapshot, &settings, console)?)
}
