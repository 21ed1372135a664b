//! `geoassign track`: facilities among moving nodes.

use anyhow::Result;
use clap::Args;
use geoassign::SwitchCost;
use geoassign::track::{FILES, Method, Settings};
use kinetic_fl::{LimitedSettings, SteadySettings};

use crate::console::Console;
use crate::flags::{
    Input, Limits, Output, Pricing, Simulation, choice, not_negative, number_in, positive,
    switch_cost,
};
use crate::session::Session;

#[derive(Args)]
pub struct Arguments {
    /// How to choose the facilities
    #[arg(short, long, value_parser = choice::<Method>(), default_value_t)]
    method: Method,
    #[command(flatten)]
    pricing: Pricing,
    #[command(flatten)]
    limits: Limits,
    /// Keep explicit links and write links.csv, as any limit does
    #[arg(long)]
    links: bool,
    /// For plan: return the best found this long after the command starts
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    time_limit: Option<f64>,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

#[derive(Args)]
pub struct Tuning {
    #[arg(long, value_name = "E", value_parser = switch_cost, allow_negative_numbers = true, help = format!(
        "The price of a role change, as a share of the node's opening cost, from 0 to below 1. More \
         gives fewer changes at a higher cost [default for steady: {}, and under limits {}; for plan: {}]",
        SteadySettings::default().switch_cost.share(),
        LimitedSettings::default().switch_cost.share(),
        planned_fl::Options::default().switch_cost.share(),
    ))]
    pub switch_cost: Option<SwitchCost>,
    #[arg(value_parser = |text: &str| number_in(text, 0.0, Settings::MOST_LOOK_AHEAD))]
    #[arg(long, value_name = "H", help = format!(
        "How far ahead steady judges a move, from 0 (off) to 10 [default: {}, and under limits {}]",
        SteadySettings::default().look_ahead,
        LimitedSettings::default().look_ahead,
    ))]
    pub look_ahead: Option<f64>,
    /// The time between samples, for methods that work sample by sample [default: the median time
    /// between fixes; for plan, one that suits the motion]
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    pub step: Option<f64>,
    /// Take a node to be absent between fixes further apart than this; seconds for dates
    #[arg(long, value_name = "T", value_parser = not_negative, allow_negative_numbers = true)]
    pub max_gap: Option<f64>,
    #[command(flatten)]
    pub simulation: Simulation,
}

impl Tuning {
    pub fn settings(&self, pricing: &Pricing, output: &Output, seed: u64) -> Settings {
        let mut settings = Settings::default();
        (settings.pricing, settings.simulation) = (pricing.into(), (&self.simulation).into());
        (settings.switch_cost, settings.look_ahead) = (self.switch_cost, self.look_ahead);
        (settings.step, settings.seed) = (self.step, seed);
        (settings.bounds, settings.replay) = (!output.no_report, output.wants_report());
        settings.geojson = output.out.is_some();
        settings
    }
}

pub fn run(arguments: &Arguments, console: &Console, seed: u64) -> Result<()> {
    let Arguments { method, pricing, limits, links, time_limit, tuning, input, output } = arguments;
    let mut settings = tuning.settings(pricing, output, seed);
    (settings.method, settings.limits, settings.links) = (*method, limits.into(), *links);
    settings.time_limit = *time_limit;
    settings.check(console)?;
    let mut options = input.options(tuning.max_gap);
    settings.limits.prepare(&mut options);
    let reading = (formats::read_tracks as _, input, options);
    let (session, tracks) = Session::open(reading, (&FILES, output), console)?;
    settings.time_limit = session.time_left(*time_limit);
    session.finish(&geoassign::track(tracks, &settings, console)?)
}
