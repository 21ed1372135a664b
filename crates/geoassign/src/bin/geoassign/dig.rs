//! `geoassign unearth`: robots to treasures.

use anyhow::Result;
use clap::Args;
use geoassign::unearth::{BURIED, FILES, Method, Rule, Settings};

use crate::console::Console;
use crate::flags::{Input, Output, TimeLimit, choice, not_negative, number_in};
use crate::session::Session;

/// The value of `--range`.
#[derive(Clone, Copy)]
pub enum Range {
    Common(f64),
    File,
}

impl Range {
    pub fn parse(text: &str) -> Result<Self, String> {
        if text.trim().eq_ignore_ascii_case("file") {
            return Ok(Self::File);
        }
        let advice = |advice| format!("{advice}, or `file`; leave it out for no limit");
        not_negative(text).map(Self::Common).map_err(advice)
    }

    pub fn common(self) -> Option<f64> {
        if let Self::Common(range) = self { Some(range) } else { None }
    }
}

#[derive(Args)]
pub struct Arguments {
    /// How far a robot reaches, that distance included (metres for lon/lat); or `file`, for each
    /// robot's own [default: no limit]
    #[arg(long, value_name = "V", value_parser = Range::parse, allow_negative_numbers = true)]
    range: Option<Range>,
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
    limit: TimeLimit,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: &Arguments, console: &Console, seed: u64) -> Result<()> {
    let Arguments { range, method, rule, effort, limit, input, output } = arguments;
    let mut settings = Settings::default();
    (settings.range, settings.method) = (range.and_then(Range::common), *method);
    (settings.rule, settings.effort) = (*rule, *effort);
    (settings.seed, settings.bounds) = (seed, !output.no_report);
    let mut options = input.options(None);
    options.ranges = matches!(range, Some(Range::File));
    let (reading, files) =
        ((formats::read_dig as _, input, options), [&FILES[..], &[BURIED]].concat());
    let (session, dig) = Session::open(reading, (&files, output), console)?;
    settings.time_limit = session.time_left(limit.time_limit);
    session.finish(&geoassign::unearth(dig, &settings, console)?)
}
