//! `geoassign unearth`: robots to treasures.

use anyhow::Result;
use clap::Args;
use geoassign::unearth::{FILES, Method, Rule, Settings};

use crate::console::Console;
use crate::flags::{Input, Limit, Output, choice, not_negative, number_in};
use crate::session::Session;

#[derive(Args)]
pub struct Arguments {
    /// How far a robot reaches, that distance included (metres for lon/lat)
    #[arg(long, value_name = "V", value_parser = not_negative, allow_negative_numbers = true)]
    range: f64,
    /// How to form the crews
    #[arg(short, long, value_parser = choice::<Method>(), default_value_t)]
    method: Method,
    /// How the method local chooses among clusters that overlap
    #[arg(long, value_parser = choice::<Rule>(), default_value_t)]
    rule: Rule,
    /// The work of the search, as a multiple of the usual
    #[arg(long, value_name = "X", default_value_t = Settings::default().effort)]
    #[arg(value_parser = |text: &str| number_in(text, 0.0, Settings::MOST_EFFORT))]
    effort: f64,
    #[command(flatten)]
    limit: Limit,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, console: &Console, seed: u64) -> Result<()> {
    let Arguments { range, method, rule, effort, limit, input, output } = arguments;
    let mut settings = Settings::default();
    (settings.range, settings.method) = (Some(*range), *method);
    (settings.rule, settings.effort) = (*rule, *effort);
    (settings.seed, settings.bounds) = (seed, !output.no_report);
    let reading = (formats::read_dig as _, input, None);
    let (session, dig) = Session::open(reading, (&FILES, output), console)?;
    settings.time_limit = session.time_left(limit.time_limit);
    session.finish(&geoassign::unearth(dig, &settings, console)?)
}
