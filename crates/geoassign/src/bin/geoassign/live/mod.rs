//! `geoassign live`: facilities on a feed of fixes.

mod input;
mod output;

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use formats::{Columns, DecimalMark, Feed, FeedForm, OutputFolder, TimeFormat};
use geoassign::live::{Live, Settings, Skips};
use geoassign::{SwitchCost, track};

use self::input::{Input, Next};
use self::output::Output;
use crate::console::Console;
use crate::flags::{BadUsage, Limits, not_negative, number_in, positive, switch_cost};

#[derive(Args)]
pub struct Arguments {
    /// The opening cost of a facility, in distance times demand (metres for lon/lat). Costs in the
    /// feed override it
    #[arg(long, value_name = "F", value_parser = not_negative, allow_negative_numbers = true)]
    cost: Option<f64>,
    /// The cost of a unit of demand over a unit of distance, for opening costs in money [default: 1]
    #[arg(long, value_name = "C", value_parser = positive, allow_negative_numbers = true)]
    rate: Option<f64>,
    /// The price of a role change, as a share of the node's opening cost, from 0 to below 1
    #[arg(long, value_name = "E", value_parser = switch_cost, allow_negative_numbers = true)]
    switch_cost: Option<SwitchCost>,
    /// How far ahead a move is judged, from 0 (off) to 10
    #[arg(long, value_name = "H")]
    #[arg(value_parser = |text: &str| number_in(text, 0.0, track::Settings::MOST_LOOK_AHEAD))]
    look_ahead: Option<f64>,
    /// A node leaves once it has been silent for this long; seconds for dates
    #[arg(long, value_name = "T", value_parser = not_negative, allow_negative_numbers = true)]
    max_gap: Option<f64>,
    /// Still use a fix that is up to this far behind the latest [default: 0]
    #[arg(long, value_name = "T", value_parser = not_negative, allow_negative_numbers = true)]
    max_lag: Option<f64>,
    /// Resume from this file if it exists, and save to it
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// The time between saves, in seconds of the wall clock
    #[arg(long, value_name = "SECONDS", default_value_t = 10.0, requires = "state")]
    #[arg(value_parser = |text: &str| number_in(text, 0.0, 1e9))]
    save_every: f64,
    #[command(flatten)]
    limits: Limits,
    /// Name columns or keys, as in id=MMSI,time=2
    #[arg(long, value_name = "LIST", help_heading = "Input")]
    columns: Option<Columns>,
    /// day-first, month-first, number, epoch, epoch-ms, or a pattern such as "%d/%m/%Y %H:%M"
    #[arg(long, value_name = "FORMAT", help_heading = "Input")]
    time_format: Option<TimeFormat>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK", help_heading = "Input")]
    decimal: Option<DecimalMark>,
    /// Also write roles.csv, links.csv and summary.json into this folder
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
}

impl Arguments {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.cost, settings.rate, settings.limits) =
            (self.cost, self.rate, (&self.limits).into());
        (settings.switch_cost, settings.look_ahead) = (self.switch_cost, self.look_ahead);
        (settings.max_gap, settings.max_lag) = (self.max_gap, self.max_lag);
        settings
    }

    fn options(&self) -> formats::Options {
        let mut options = formats::Options::default();
        options.columns = self.columns.clone().unwrap_or_default();
        (options.time_format, options.decimal) = (self.time_format.clone(), self.decimal);
        self.settings().limits.prepare(&mut options);
        options
    }
}

struct Run<'a> {
    arguments: &'a Arguments,
    live: Live,
    feed: Feed,
    output: Output,
    console: &'a Console,
    skips: Skips,
    first_fault: Option<formats::Error>,
    /// When the first line came that is not saved yet.
    unsaved_since: Option<Instant>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    if arguments.time_format == Some(TimeFormat::Order) {
        bail!(BadUsage("live needs a time on each fix; leave out --time-format order".into()));
    }
    let (mut live, form) = begin(arguments, console)?;
    let mut input = Input::open()?;
    let output = Output::open(
        arguments.out.as_deref(),
        arguments.settings().limits.backup,
        (&mut live, &form),
    )?;
    let (feed, skips) = (Feed::new(arguments.options(), form), Skips::default());
    let mut run = Run {
        arguments,
        live,
        feed,
        output,
        console,
        skips,
        first_fault: None,
        unsaved_since: None,
    };
    // A place that cannot be written to should show now, and not hours later.
    run.save()?;
    let ended = run.follow(&mut input);
    let Run { live, skips, .. } = &run;
    skips.sum_up(live.counts(), console);
    run.save()?;
    run.output.finish(&mut run.live, console)?;
    ended?;
    match run.first_fault.filter(|_| run.feed.form().dates.is_none()) {
        Some(fault) => Err(anyhow!(fault).context("no line of the feed was usable")),
        None => Ok(()),
    }
}

fn begin(arguments: &Arguments, console: &Console) -> Result<(Live, FeedForm)> {
    let fresh = (Live::new(arguments.settings(), console)?, FeedForm::default());
    let Some(path) = &arguments.state else { return Ok(fresh) };
    let resumed = match std::fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(fresh),
        Err(error) => Err(error.into()),
        Ok(saved) => {
            Live::resume(&saved, arguments.settings(), console).map_err(anyhow::Error::from)
        }
    };
    resumed
        .with_context(|| format!("cannot resume from {}, which is left as it is", path.display()))
}

impl Run<'_> {
    fn follow(&mut self, input: &mut Input) -> Result<()> {
        let every = Duration::from_secs_f64(self.arguments.save_every);
        loop {
            let due = self.unsaved_since.map(|since| every.saturating_sub(since.elapsed()));
            match if due == Some(Duration::ZERO) { Next::Quiet } else { input.next(due)? } {
                Next::Lines(lines) => {
                    self.unsaved_since.get_or_insert_with(Instant::now);
                    lines
                        .split_inclusive(|&byte| byte == b'\n')
                        .try_for_each(|line| self.take(line))?;
                    self.output.flush()?;
                }
                Next::Quiet => self.save()?,
                // With a state the feed may go on, even within its last instant.
                Next::End if self.arguments.state.is_some() => return Ok(()),
                Next::End => {
                    self.live.finish();
                    return self.pass_on().and_then(|()| Ok(self.output.flush()?));
                }
            }
        }
    }

    fn take(&mut self, line: &[u8]) -> Result<()> {
        match self.feed.read(line) {
            Ok(None) => {}
            Ok(Some(fix)) => self.live.report(fix, self.feed.form().space()).map_err(|_| {
                BadUsage("the feed gives no opening cost; add --cost F, or a cost to each node's first fix".into())
            })?,
            Err(fault) => {
                self.live.count_malformed();
                self.skips.malformed(&fault, self.console);
                self.first_fault.get_or_insert(fault);
            }
        }
        self.skips.assumed(&mut self.feed, self.console);
        self.pass_on()
    }

    fn pass_on(&mut self) -> Result<()> {
        for skipped in self.live.take_skipped() {
            self.skips.skipped(&skipped, self.feed.line(), self.feed.form().clock(), self.console);
        }
        Ok(self.output.write(&self.live.take_changes(), self.feed.form().clock())?)
    }

    /// The files follow the state, so that a run that resumes after a kill repeats none of their rows.
    fn save(&mut self) -> Result<()> {
        self.unsaved_since = None;
        if let Some(path) = &self.arguments.state {
            OutputFolder::replace(path, |out| self.live.save(self.feed.form(), out))
                .map_err(|error| anyhow!("cannot save to {}: {}", path.display(), error.cause()))?;
        }
        self.output.append()
    }
}
