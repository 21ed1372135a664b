use std::fmt;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::columns::Field;
use crate::error::{Result, unknown};
use crate::{Columns, Error, Source};

/// How to read. The default detects everything and refuses malformed rows.
///
/// Each field stands for the flag of the same name, which errors cite as the remedy. Their types
/// parse from the flags' values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format, in place of detection.
    pub format: Option<Format>,
    /// Columns named by header or position.
    pub columns: Columns,
    /// How times are written.
    pub time_format: Option<TimeFormat>,
    /// The character that starts the fraction of a number in a table.
    pub decimal: Option<DecimalMark>,
    /// The encoding of a file that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Count and skip malformed rows.
    pub skip_bad_rows: bool,
    /// A node is absent between fixes further apart than this: in seconds for dates, or else in
    /// the input's unit. It does not apply to tracks that are not
    /// [`sampled`](crate::Tracks::sampled).
    pub max_gap: Option<f64>,
    /// Skip and count fixes that only a higher speed could reach. Lengths are in metres for
    /// lon/lat, and times are as for [`max_gap`](Self::max_gap).
    pub max_speed: Option<f64>,
    /// Use a recording only from this time on, written as the input's times are or as a date.
    pub from: Option<String>,
    /// Use a recording only up to this time.
    pub until: Option<String>,
    /// A node is also present, at rest, for this long before its first fix and after its last,
    /// within the recording. It gets a fix at each new end.
    pub linger: Option<f64>,
    /// The name of the sheet to read from a workbook.
    pub sheet: Option<String>,
    /// The nodes with demand. They are joined by id to a matrix, pair table or network.
    pub customers: Option<Source>,
    /// The nodes that may open. They are joined as the customers are.
    pub sites: Option<Source>,
    /// A table of robots, which needs no column `kind`.
    pub robots: Option<Source>,
    /// A table of treasures, likewise.
    pub treasures: Option<Source>,
    /// Read the robots' column `range`, as `--range file` does. Otherwise it draws a warning.
    pub ranges: bool,
    /// Read the column `capacity`, as `--capacity file` does. Otherwise it draws a warning.
    pub capacities: bool,
    /// Read the column `load`, as any `--capacity` does. Otherwise it draws a warning.
    pub loads: bool,
}

impl Options {
    /// The sources that are named here: customers, sites, robots and treasures.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [&self.customers, &self.sites, &self.robots, &self.treasures].into_iter().flatten()
    }

    /// Whether a column for `field` is to be read, where the input has a use for it.
    pub(crate) fn wants(&self, field: Field) -> bool {
        match field {
            Field::Capacity => self.capacities,
            Field::Load => self.loads,
            Field::Range => self.ranges,
            _ => true,
        }
    }
}

/// The formats that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Columns separated by commas, semicolons, tabs, bars or spaces.
    Table,
    /// An ns-2 movement script.
    Ns2,
    /// BonnMotion's own `.movements`.
    BonnMotion,
    /// SUMO's floating car data, in XML.
    SumoFcd,
    /// GPS tracks and waypoints.
    Gpx,
    /// GeoJSON points, polygons, and lines with times.
    GeoJson,
    /// TSPLIB.
    Tsplib,
    /// OR-Library's warehouse location files, such as `cap71`.
    OrLibrary,
    /// UflLib's simple format.
    UflLib,
    /// OR-Library's p-median networks.
    PMedian,
    /// A square matrix of distances.
    Matrix,
    /// A row for each customer and a column for each site.
    CostMatrix,
    /// A table of links: from, to and length.
    Edges,
    /// Graph Modelling Language.
    Gml,
    /// GraphML.
    GraphMl,
    /// A DIMACS graph.
    Dimacs,
    /// A table with a row for each customer and site, and the distance between them.
    Pairs,
    /// The reply of OSRM's table service.
    Osrm,
    /// JSON objects, in a list or one a line, each of which is a row of a table.
    Records,
}

impl Format {
    /// Every format, with the name that parses to it.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Table, "table"),
        (Self::Ns2, "ns2"),
        (Self::BonnMotion, "bonnmotion"),
        (Self::SumoFcd, "sumo-fcd"),
        (Self::Gpx, "gpx"),
        (Self::GeoJson, "geojson"),
        (Self::Tsplib, "tsplib"),
        (Self::OrLibrary, "orlib"),
        (Self::UflLib, "ufllib"),
        (Self::PMedian, "pmed"),
        (Self::Matrix, "matrix"),
        (Self::CostMatrix, "cost-matrix"),
        (Self::Edges, "edges"),
        (Self::Gml, "gml"),
        (Self::GraphMl, "graphml"),
        (Self::Dimacs, "dimacs"),
        (Self::Pairs, "pairs"),
        (Self::Osrm, "osrm"),
        (Self::Records, "records"),
    ];
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::ALL[*self as usize].1)
    }
}

impl Serialize for Format {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wanted = text.to_lowercase().replace(['-', '_'], "");
        let wanted = match wanted.as_str() {
            "csv" | "tsv" | "txt" | "whitespace" => "table",
            "sumo" | "fcd" => "sumofcd",
            "json" => "geojson",
            "tsp" => "tsplib",
            "orlibrary" | "cap" => "orlib",
            "jsonl" | "ndjson" => "records",
            "edgelist" => "edges",
            other => other,
        };
        let found = Self::ALL.iter().find(|(_, name)| name.replace('-', "") == wanted);
        found.map(|&(format, _)| format).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|&(_, name)| name).collect();
            unknown(text, "a format", &names.join(", "))
        })
    }
}

/// How times are written, where detection is not enough.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeFormat {
    /// `day-first`: 01/06/2018 is in June.
    DayFirst,
    /// `month-first`: 01/06/2018 is in January.
    MonthFirst,
    /// `number`: plain numbers, even those that look like dates.
    Number,
    /// `epoch`: seconds since 1970, to be treated as dates.
    EpochSeconds,
    /// `epoch-ms`: milliseconds since 1970, to be treated as dates.
    EpochMilliseconds,
    /// `order`: there are no times; a node's fixes are at 0, 1, 2 and so on.
    Order,
    /// A `strftime` pattern, such as `%d/%m/%Y %H:%M`.
    Pattern(String),
}

impl FromStr for TimeFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        const CHOICES: &str = "day-first, month-first, number, epoch, epoch-ms, order, \
                               or a pattern such as \"%d/%m/%Y %H:%M\"";
        Ok(match text.to_lowercase().as_str() {
            "day-first" | "dmy" => Self::DayFirst,
            "month-first" | "mdy" => Self::MonthFirst,
            "number" => Self::Number,
            "epoch" | "epoch-s" | "unix" => Self::EpochSeconds,
            "epoch-ms" | "unix-ms" => Self::EpochMilliseconds,
            "order" => Self::Order,
            _ if text.contains('%') => Self::Pattern(text.into()),
            _ => return Err(unknown(text, "a time format", CHOICES)),
        })
    }
}

/// The character that starts the fraction of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `point`, as in 1,234.5.
    Point,
    /// `comma`, as in 1.234,5.
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(unknown(text, "a decimal mark", "point or comma")),
        }
    }
}

/// A character encoding. It parses from any label that web browsers know, such as `latin1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let label = match text.to_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin-1" => "latin1",
            _ => text,
        };
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let choices = "a label such as utf-8, utf-16le, windows-1252 or shift_jis";
        found.map(Self).ok_or_else(|| unknown(text, "an encoding", choices))
    }
}
