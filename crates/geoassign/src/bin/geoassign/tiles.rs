//! The flags for a map behind the report's nodes.

use clap::Args;
use geoassign::{Error, Tiles};

#[derive(Args)]
#[group(id = "map")]
pub struct Flags {
    /// Draw a map behind lon/lat nodes in the report, as in https://tiles.example.org/{z}/{x}/{y}.png.
    /// The page then needs that server
    #[arg(long, value_name = "URL", help_heading = "Output")]
    tiles: Option<String>,
    /// The credit that the map's provider asks for [default: the name of its host]
    #[arg(long, value_name = "TEXT", requires = "tiles", help_heading = "Output")]
    attribution: Option<String>,
}

impl Flags {
    pub fn tiles(&self) -> Result<Option<Tiles>, Error> {
        self.tiles.as_deref().map(|url| Tiles::new(url, self.attribution.as_deref())).transpose()
    }
}
