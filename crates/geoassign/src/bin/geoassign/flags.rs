//! The flags that several commands share.

use std::fmt;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use formats::{Columns, DecimalMark, Encoding, Format, Source, TimeFormat};
use geoassign::{Activation, Capacity, Choice, SwitchCost, text};

#[derive(Args)]
pub struct Input {
    /// The input, or - for standard input. Several files are read as one
    #[arg(required_unless_present_any = ["customers", "sites", "robots", "treasures"], value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Name columns by header or 1-based position, as in id=MMSI,time=2 or id=case+track
    #[arg(long, value_name = "LIST", help_heading = "Input")]
    columns: Option<Columns>,
    #[arg(long, help = format_help(), help_heading = "Input")]
    format: Option<Format>,
    /// day-first, month-first, number, epoch, epoch-ms, order, or a pattern such as "%d/%m/%Y %H:%M"
    #[arg(long, value_name = "FORMAT", help_heading = "Input")]
    time_format: Option<TimeFormat>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK", help_heading = "Input")]
    decimal: Option<DecimalMark>,
    /// The character encoding, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    encoding: Option<Encoding>,
    /// Count and skip malformed rows
    #[arg(long, help_heading = "Input")]
    skip_bad_rows: bool,
    /// The sheet to read from a workbook
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    sheet: Option<String>,
    /// Nodes with demand, joined by id to any matrix, pair table or network given as FILE
    #[arg(long, value_name = "FILE", help_heading = "Input of place")]
    customers: Option<PathBuf>,
    /// Nodes that may open, with their costs and rules, and no demand
    #[arg(long, value_name = "FILE", help_heading = "Input of place")]
    sites: Option<PathBuf>,
    /// The robots, in a table that needs no column for the kind
    #[arg(long, value_name = "FILE", help_heading = "Input of unearth")]
    robots: Option<PathBuf>,
    /// The treasures or jobs, likewise
    #[arg(long, value_name = "FILE", help_heading = "Input of unearth")]
    treasures: Option<PathBuf>,
    /// Skip and count fixes that only a higher speed could reach; m/s for lon/lat with dates
    #[arg(long, value_name = "V", help_heading = "Input of track")]
    #[arg(value_parser = not_negative, allow_negative_numbers = true)]
    max_speed: Option<f64>,
    /// Use the recording only from this time on
    #[arg(long, value_name = "T", help_heading = "Input of track", allow_negative_numbers = true)]
    from: Option<String>,
    /// Use the recording only up to this time
    #[arg(long, value_name = "T", help_heading = "Input of track", allow_negative_numbers = true)]
    until: Option<String>,
    /// A node is also present, at rest, for this long before its first fix and after its last
    #[arg(long, value_name = "T", help_heading = "Input of track")]
    #[arg(value_parser = not_negative, allow_negative_numbers = true)]
    linger: Option<f64>,
}

impl Input {
    /// Every file that is read.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let lists = [&self.customers, &self.sites, &self.robots, &self.treasures];
        self.files.iter().chain(lists.into_iter().flatten())
    }

    pub fn options(&self, max_gap: Option<f64>) -> formats::Options {
        let mut options = formats::Options::default();
        options.format = self.format;
        options.columns = self.columns.clone().unwrap_or_default();
        options.time_format = self.time_format.clone();
        options.decimal = self.decimal;
        options.encoding = self.encoding;
        options.skip_bad_rows = self.skip_bad_rows;
        options.sheet = self.sheet.clone();
        options.customers = self.customers.as_ref().map(Source::path);
        options.sites = self.sites.as_ref().map(Source::path);
        options.robots = self.robots.as_ref().map(Source::path);
        options.treasures = self.treasures.as_ref().map(Source::path);
        (options.max_gap, options.max_speed, options.linger) =
            (max_gap, self.max_speed, self.linger);
        (options.from, options.until) = (self.from.clone(), self.until.clone());
        options
    }
}

fn format_help() -> String {
    let names: Vec<_> = Format::ALL.iter().map(|&(_, name)| name).collect();
    format!("The format, if it is not detected: {}", names.join(", "))
}

#[derive(Args)]
pub struct Output {
    /// Write the results, summary.json and report.html into this folder
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    pub out: Option<PathBuf>,
    /// Print summary.json in place of the readable summary
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Only solve: skip report.html and the bounds
    #[arg(long, help_heading = "Output")]
    pub no_report: bool,
    #[command(flatten)]
    pub map: crate::tiles::Flags,
}

impl Output {
    pub fn wants_report(&self) -> bool {
        self.out.is_some() && !self.no_report
    }
}

#[derive(Args)]
pub struct Pricing {
    /// The opening cost of a facility, in distance times demand (metres for lon/lat). Costs in the
    /// input override it [default: one that opens about √n facilities]
    #[arg(long, value_name = "F", value_parser = not_negative, allow_negative_numbers = true)]
    cost: Option<f64>,
    /// The number of facilities: exact for search and exact in place, and otherwise approached by
    /// an opening cost
    #[arg(long, value_name = "K", conflicts_with = "cost", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    facilities: Option<u32>,
    /// The cost of a unit of demand over a unit of distance, for opening costs in money [default: 1]
    #[arg(long, value_name = "C", value_parser = positive, allow_negative_numbers = true)]
    rate: Option<f64>,
}

impl Pricing {
    pub fn is_given(&self) -> bool {
        self.cost.or(self.rate).is_some() || self.facilities.is_some()
    }
}

impl From<&Pricing> for geoassign::Pricing {
    fn from(flags: &Pricing) -> Self {
        let mut pricing = Self::default();
        (pricing.cost, pricing.facilities) = (flags.cost, flags.facilities.map(|it| it as usize));
        pricing.rate = flags.rate;
        pricing
    }
}

#[derive(Args)]
pub struct Limits {
    /// No client is further than this from its facility (metres for lon/lat)
    #[arg(long, value_name = "R", help_heading = "Limits")]
    #[arg(value_parser = not_negative, allow_negative_numbers = true)]
    range: Option<f64>,
    /// No facility carries more load, its own included; `file` takes each site's own. A node's load
    /// is its load column, or else its demand
    #[arg(long, value_name = "Q", help_heading = "Limits", allow_negative_numbers = true)]
    capacity: Option<Capacity>,
    /// Never open more than K. Opening costs still count
    #[arg(long, value_name = "K", help_heading = "Limits", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_facilities: Option<u32>,
    /// Give each client a second facility within --range
    #[arg(long, help_heading = "Limits")]
    backup: bool,
}

impl From<&Limits> for geoassign::Limits {
    fn from(&Limits { range, capacity, max_facilities, backup }: &Limits) -> Self {
        let mut limits = Self::default();
        (limits.range, limits.capacity, limits.backup) = (range, capacity, backup);
        limits.max_facilities = max_facilities.map(|most| most as usize);
        limits
    }
}

#[derive(Args)]
pub struct Simulation {
    /// When nodes act [default: round-robin]
    #[arg(long, value_name = "ORDER", help_heading = "Distributed methods")]
    #[arg(value_parser = choice::<Activation>())]
    activation: Option<Activation>,
    /// The share of messages that are lost, up to 0.9
    #[arg(long, value_name = "SHARE", help_heading = "Distributed methods")]
    #[arg(value_parser = |text: &str| number_in(text, 0.0, geoassign::Simulation::MOST_LOSS))]
    loss: Option<f64>,
    /// The most rounds by which a message is late
    #[arg(long, value_name = "ROUNDS", help_heading = "Distributed methods")]
    delay: Option<u8>,
    /// The share of pairs in which one node never hears the other
    #[arg(long, value_name = "SHARE", help_heading = "Distributed methods")]
    #[arg(value_parser = |text: &str| number_in(text, 0.0, 1.0), allow_negative_numbers = true)]
    one_way: Option<f64>,
    /// Each node measures distances wrong by a fixed share of its own, of at most this (up to 0.5)
    #[arg(
        long,
        value_name = "SHARE",
        help_heading = "Distributed methods",
        allow_negative_numbers = true
    )]
    #[arg(value_parser = |text: &str| number_in(text, 0.0, geoassign::Simulation::MOST_RANGING_ERROR))]
    ranging_error: Option<f64>,
    /// A link loses all messages or none for so many heartbeats at a time
    #[arg(long, value_name = "HEARTBEATS", help_heading = "Distributed methods")]
    burst: Option<u32>,
    /// The distance at which half of the messages fade away
    #[arg(long, value_name = "DISTANCE", help_heading = "Distributed methods")]
    #[arg(value_parser = positive, allow_negative_numbers = true)]
    fade: Option<f64>,
}

impl Simulation {
    /// Each flag, and whether it is given.
    pub fn given(&self) -> [(&'static str, bool); 7] {
        let Self { activation, loss, delay, one_way, ranging_error, burst, fade } = self;
        [
            ("--activation", activation.is_some()),
            ("--loss", loss.is_some()),
            ("--delay", delay.is_some()),
            ("--one-way", one_way.is_some()),
            ("--ranging-error", ranging_error.is_some()),
            ("--burst", burst.is_some()),
            ("--fade", fade.is_some()),
        ]
    }
}

impl From<&Simulation> for geoassign::Simulation {
    fn from(flags: &Simulation) -> Self {
        let Simulation { activation, loss, delay, one_way, ranging_error, burst, fade } = *flags;
        let mut simulation = Self::default();
        (simulation.activation, simulation.loss, simulation.delay) = (activation, loss, delay);
        (simulation.one_way, simulation.ranging_error) = (one_way, ranging_error);
        (simulation.burst, simulation.fade) = (burst, fade);
        simulation
    }
}

#[derive(Args)]
pub struct TimeLimit {
    /// Return the best found this long after the command starts
    #[arg(long, value_name = "SECONDS", value_parser = not_negative, allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
}

/// A mistake in the command line that only shows once the input is read.
#[derive(Debug)]
pub struct BadUsage(pub String);

impl fmt::Display for BadUsage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for BadUsage {}

/// Takes the names of a choice of the library, and lists them in the help.
pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    let values = T::ALL.iter().map(|it| PossibleValue::new(it.name()).help(it.description()));
    PossibleValuesParser::new(values).map(|name| T::named(&name).expect("it is one of the names"))
}

pub fn number_in(text: &str, low: f64, high: f64) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
    let [low, high] = [low, high].map(|end| text::amount(end).replace(".000e", "e"));
    // Adding 0 turns −0 into 0.
    number.map(|number| number + 0.0).ok_or_else(|| format!("give a number from {low} to {high}"))
}

pub fn switch_cost(text: &str) -> Result<SwitchCost, &'static str> {
    let share = text.parse().ok().and_then(|share| SwitchCost::new(share).ok());
    share.ok_or("give a number that is at least 0 and below 1")
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    number_in(text, 0.0, geom::MAX_MAGNITUDE)
}

pub fn positive(text: &str) -> Result<f64, String> {
    number_in(text, 1.0 / geom::MAX_MAGNITUDE, geom::MAX_MAGNITUDE)
}
