//! `geoassign place`: facilities in one snapshot.

use anyhow::Result;
use clap::Args;
use geoassign::SwitchCost;
use geoassign::place::{FILES, Method, Minimise, Settings};

use crate::console::Console;
use crate::flags::{Input, Limits, Output, Pricing, Simulation, TimeLimit, choice, switch_cost};
use crate::session::Session;

#[derive(Args)]
pub struct Arguments {
    /// How to choose the facilities
    #[arg(short, long, value_parser = choice::<Method>(), default_value_t)]
    method: Method,
    #[command(flatten)]
    pricing: Pricing,
    /// What to minimise, once as much demand as possible is served
    #[arg(long, alias = "minimize", value_name = "WHAT", value_parser = choice::<Minimise>(), default_value_t)]
    minimise: Minimise,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    limits: Limits,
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
    let Arguments {
        method,
        pricing,
        minimise,
        limit,
        limits,
        switch_cost,
        simulation,
        input,
        output,
    } = arguments;
    let mut settings = Settings::default();
    (settings.method, settings.pricing) = (*method, pricing.into());
    (settings.switch_cost, settings.simulation) = (*switch_cost, simulation.into());
    (settings.minimise, settings.limits) = (*minimise, limits.into());
    (settings.seed, settings.bounds) = (seed, !output.no_report);
    settings.check(console)?;
    let mut options = input.options(None);
    settings.limits.prepare(&mut options);
    let reading = (formats::read_snapshot as _, input, options);
    let (session, snapshot) = Session::open(reading, (&FILES, output), console)?;
    settings.time_limit = session.time_left(limit.time_limit);
    session.finish(&geoassign::place(snapshot, &settings, console)?)
}
