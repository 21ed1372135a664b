//! Files in and out: tracks, points, matrices and networks from the files that people have, and
//! results that are safe to open in a spreadsheet.
//!
//! The format, compression, encoding, separator, columns and style of numbers and dates are
//! detected from content. What can be read in two ways is refused, with an [`Error`] that names
//! the file, line, cause and remedy. What is skipped or assumed is in the [`Description`].
//!
//! ```
//! use formats::{Clock, Options, Source, Space, read_tracks};
//!
//! let file = "Harbour traffic\n\
//!             MMSI;Date;Time;Latitude;Longitude\n\
//!             7;30.06.2020;12:01:00;50,86;4,35\n\
//!             7;30.06.2020;12:00:00;50,85;4,35\n\
//!             8;30.06.2020;12:00:00;91;181\n";
//! let sources = [Source::memory("ships.csv", file)];
//! let (tracks, description) = read_tracks(&sources, &Options::default())?;
//!
//! assert_eq!((tracks.space, tracks.clock), (Space::LonLat, Clock::Dates));
//! assert_eq!(tracks.end - tracks.start, 60.0);
//! assert_eq!(tracks.nodes[0].fixes().next(), Some((1593518400.0, [4.35, 50.85, 0.0])));
//! assert_eq!(
//!     description.warnings[0].to_string(),
//!     "ships.csv, line 5: skipped 1 row with the AIS marker 181/91"
//! );
//! # Ok::<(), formats::Error>(())
//! ```

mod cell;
mod clock;
mod collect;
mod columns;
mod container;
mod crs;
mod description;
mod detect;
mod error;
mod feed;
mod frame;
mod instance;
mod json;
pub mod limits;
mod log;
mod model;
mod network;
mod options;
mod read;
mod reading;
mod review;
mod sides;
mod source;
mod table;
mod text;
mod trace;
mod write;

pub use clock::Clock;
pub use columns::Columns;
pub use description::{Description, FileDescription, Warning, WarningKind};
pub use error::{Error, ErrorKind};
pub use feed::{Feed, FeedForm, Fix};
pub use geom::{LonLat, LonLatError, Point};
pub use model::{
    Column, Content, Coordinates, Dig, Frame, Geometry, Key, Keys, Link, Matrix, Member, Network,
    Node, Opening, Points, Reweighing, Rounding, Snapshot, Space, Track, Tracks,
};
pub use network::dimacs::{DimacsFlow, DimacsGraph, read_dimacs_flow, read_dimacs_graph};
pub use options::{DecimalMark, Encoding, Format, Options, TimeFormat};
pub use read::{read, read_dig, read_snapshot, read_tracks};
pub use source::Source;
pub use write::{
    Cell, GeoJsonWriter, OutputFolder, TableWriter, write_backed_facilities, write_crews,
    write_facilities, write_links, write_roles,
};
