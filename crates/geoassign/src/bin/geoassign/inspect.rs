//! `geoassign inspect`: what is understood of the input.

use anyhow::Result;
use clap::Args;

use crate::console::{self, Console};
use crate::flags::{Input, not_negative};
use crate::session;

#[derive(Args)]
pub struct Arguments {
    /// Take a node to be absent between fixes further apart than this; seconds for dates
    #[arg(long, value_name = "T", value_parser = not_negative)]
    max_gap: Option<f64>,
    /// Print JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let options = arguments.input.options(arguments.max_gap);
    let (content, description) = session::read(formats::read, &arguments.input, &options, console)?;
    let mut summary = geoassign::inspect(&content, &description);
    summary.set_warnings(console.warnings());
    Ok(console::print(&if arguments.json { summary.json() } else { summary.to_string() })?)
}
