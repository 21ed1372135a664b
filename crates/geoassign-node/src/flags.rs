//! Flags and value parsers that several commands share.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use clap::{Args, ValueEnum};
use fl_core::SwitchCost;
use formats::{Description, Options, Source};

use crate::event::warn;

/// How to read a file, where detection is not enough.
#[derive(Args)]
#[command(next_help_heading = "Input files, as for geoassign")]
pub struct Reading {
    /// Columns by header or 1-based position, as in id=MMSI,time=2
    #[arg(long, value_name = "LIST")]
    columns: Option<formats::Columns>,
    /// The file format
    #[arg(long)]
    format: Option<formats::Format>,
    /// How times are written
    #[arg(long, value_name = "FORMAT")]
    time_format: Option<formats::TimeFormat>,
    /// point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<formats::DecimalMark>,
    /// The character encoding
    #[arg(long, value_name = "NAME")]
    encoding: Option<formats::Encoding>,
    /// Skip malformed rows, with a warning
    #[arg(long)]
    skip_bad_rows: bool,
    /// A node is absent between fixes further apart than this
    #[arg(long, value_name = "T", value_parser = not_negative)]
    max_gap: Option<f64>,
    /// Skip fixes that only a higher speed could reach
    #[arg(long, value_name = "V", value_parser = not_negative)]
    max_speed: Option<f64>,
    /// Use the recording only from this time on
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    from: Option<String>,
    /// Use the recording only up to this time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    until: Option<String>,
    /// A node is also present, at rest, for this long before its first fix and after its last
    #[arg(long, value_name = "T", value_parser = not_negative)]
    linger: Option<f64>,
    /// The sheet to read from a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

type Reader<T> = fn(&[Source], &Options) -> Result<(T, Description), formats::Error>;

impl Reading {
    /// Reads `file`, and prints the warnings.
    pub fn read<T>(&self, reader: Reader<T>, file: &Path) -> Result<T> {
        let mut options = Options::default();
        options.columns = self.columns.clone().unwrap_or_default();
        options.time_format = self.time_format.clone();
        (options.from, options.until) = (self.from.clone(), self.until.clone());
        (options.max_speed, options.linger) = (self.max_speed, self.linger);
        options.sheet = self.sheet.clone();
        (options.format, options.decimal) = (self.format, self.decimal);
        (options.encoding, options.max_gap) = (self.encoding, self.max_gap);
        options.skip_bad_rows = self.skip_bad_rows;
        let (content, description) = reader(&[Source::path(file)], &options)?;
        description.warnings.iter().for_each(warn);
        Ok(content)
    }
}

/// How a choice is spelled on the command line.
pub fn spelling(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().expect("no choice is skipped").get_name().into()
}

fn between(text: &str, low: f64, high: f64) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if low <= number && number <= high => Ok(number.abs()),
        _ => Err(format!("give a number from {low:?} to {high:?}")),
    }
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    between(text, 0.0, geom::MAX_MAGNITUDE)
}

pub fn positive(text: &str) -> Result<f64, String> {
    between(text, geom::MAX_MAGNITUDE.recip(), geom::MAX_MAGNITUDE)
}

pub fn share(text: &str) -> Result<f64, String> {
    between(text, 0.0, 1.0)
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    between(text, 0.01, 1e6).map(Duration::from_secs_f64)
}

pub fn switch_cost(text: &str) -> Result<SwitchCost, String> {
    SwitchCost::new(not_negative(text)?).map_err(|error| error.to_string())
}
