//! `geoassign compare`: several methods on one input.

use anyhow::{Result, bail, ensure};
use clap::Args;
use formats::Content;
use geoassign::{Choice, Observer, place, track, unearth};

use crate::console::Console;
use crate::dig::Range;
use crate::flags::{BadUsage, Input, Output, Pricing, not_negative};
use crate::session::Session;
use crate::track::Tuning;

/// In seconds. A comparison should end while the user waits.
const TIME_LIMIT: f64 = 10.0;

#[derive(Args)]
pub struct Arguments {
    /// The methods to run, as in steady,resolve [default: all that suit the input]
    #[arg(short, long, alias = "method", value_name = "LIST", value_delimiter = ',')]
    methods: Vec<String>,
    #[command(flatten)]
    pricing: Pricing,
    #[command(flatten)]
    tuning: Tuning,
    /// How far a robot reaches; or `file`, for each robot's own
    #[arg(long, value_name = "V", value_parser = Range::parse, allow_negative_numbers = true)]
    range: Option<Range>,
    /// The most time for each search or exact method of `place` and `unearth` [default: 10], and
    /// for plan [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = not_negative)]
    time_limit: Option<f64>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, console: &Console, seed: u64) -> Result<()> {
    let Arguments { methods, pricing, tuning, range, time_limit, input, output } = arguments;
    let mut options = input.options(tuning.max_gap);
    options.ranges = matches!(range, Some(Range::File));
    let reading = (formats::read as _, input, options);
    let (session, content) = Session::open(reading, (&[], output), console)?;
    warn_of_other_jobs_flags(arguments, &content, console);
    let (time_limit, bounds) = (time_limit.or(Some(TIME_LIMIT)), !output.no_report);
    match content {
        Content::Dig(_) if pricing.is_given() => {
            bail!(BadUsage("robots and treasures have no opening cost; give only --range".into()))
        }
        Content::Dig(dig) => {
            let mut settings = unearth::Settings::default();
            (settings.range, settings.time_limit) = (range.and_then(Range::common), time_limit);
            (settings.seed, settings.bounds) = (seed, bounds);
            session.finish(&unearth::compare(dig, &named(methods)?, &settings, console)?)
        }
        _ if range.is_some() => {
            bail!(BadUsage("compare takes --range for robots and treasures only".into()))
        }
        Content::Tracks(tracks) => {
            let mut settings = tuning.settings(pricing, output, seed);
            settings.time_limit = arguments.time_limit;
            session.finish(&track::compare(tracks, &named(methods)?, &settings, console)?)
        }
        Content::Snapshot(snapshot) => {
            let mut settings = place::Settings::default();
            (settings.pricing, settings.simulation) = (pricing.into(), (&tuning.simulation).into());
            (settings.switch_cost, settings.time_limit) = (tuning.switch_cost, time_limit);
            (settings.seed, settings.bounds) = (seed, bounds);
            session.finish(&place::compare(snapshot, &named(methods)?, &settings, console)?)
        }
    }
}

/// Such flags never reach the library.
fn warn_of_other_jobs_flags(arguments: &Arguments, content: &Content, console: &Console) {
    let tuning = &arguments.tuning;
    let mut flags =
        vec![("--look-ahead", tuning.look_ahead.is_some()), ("--step", tuning.step.is_some())];
    match content {
        Content::Tracks(_) => flags.clear(),
        Content::Snapshot(_) => {}
        Content::Dig(_) => {
            flags.push(("--switch-cost", tuning.switch_cost.is_some()));
            flags.extend(tuning.simulation.given());
        }
    }
    for (flag, _) in flags.into_iter().filter(|&(_, given)| given) {
        console.warn(&format!("{flag} has no effect on the methods for this input"));
    }
}

fn named<Method: Choice>(names: &[String]) -> Result<Vec<Method>> {
    ensure!(names.len() <= Method::ALL.len(), BadUsage("--methods names too many".into()));
    let parse = |name: &String| {
        Method::named(name.trim()).ok_or_else(|| {
            let choices = Method::ALL.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ");
            BadUsage(format!("\"{name}\" is no method for this input; choose from {choices}"))
                .into()
        })
    };
    names.iter().map(parse).collect()
}
