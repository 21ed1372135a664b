//! What the readers of one input share and fill.

use crate::collect::Collected;
use crate::columns::{Choice, Field};
use crate::error::Result;
use crate::log::Log;
use crate::table::Name;
use crate::{Columns, ErrorKind, Format, Options};

/// What the caller wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Tracks,
    Snapshot,
    Dig,
    Any,
}

impl Goal {
    /// Refuses a format that cannot hold what is wanted.
    pub fn check(self, format: Format) -> Result<()> {
        let moving = matches!(format, Format::Ns2 | Format::BonnMotion | Format::SumoFcd);
        let (content, command) = match (self, format) {
            (Goal::Any, _) | (_, Format::Table | Format::GeoJson | Format::Records) => {
                return Ok(());
            }
            (Goal::Tracks | Goal::Snapshot, Format::Gpx) => return Ok(()),
            (Goal::Tracks, _) if moving => return Ok(()),
            // Whether the nodes of a simulation move shows only later.
            (Goal::Snapshot, _) if format != Format::SumoFcd => return Ok(()),
            _ if moving || format == Format::Gpx => ("moving nodes", "track"),
            _ => ("nodes that do not move", "place"),
        };
        let cause = format!("its format is {format}, which holds {content}");
        let remedy = format!("Use geoassign {command}, or set --format if the format is wrong");
        Err(ErrorKind::Format.because(cause).advise(remedy))
    }
}

/// What a list of nodes is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Both,
    Customers,
    Sites,
    Robots,
    Treasures,
}

pub(crate) struct Reading<'a> {
    pub options: &'a Options,
    pub goal: Goal,
    pub log: Log,
    pub collected: Collected,
    /// The id of a node that is named by the file being read.
    pub file_id: String,
    /// Whether there is more than one source.
    pub several: bool,
    pub side: Side,
    /// Whether the nodes being read are joined by id to distances, and so need no positions.
    pub joined: bool,
    /// For each field that is chosen by a name: whether any file so far has that name.
    pub found: [Option<bool>; Field::ALL.len()],
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a Options, goal: Goal) -> Self {
        Self {
            options,
            goal,
            log: Log::new(options.skip_bad_rows),
            collected: Collected::default(),
            file_id: String::new(),
            several: false,
            side: Side::Both,
            joined: false,
            found: [None; _],
        }
    }

    /// The user's choices for a file with these `titles`. Among several files, a name applies to
    /// those that have it.
    pub fn columns_among<'t>(&mut self, titles: impl Iterator<Item = &'t str> + Clone) -> Columns {
        let alone = !self.several && self.options.sources().next().is_none();
        let has = |wanted: &str| {
            let name = Name::new(wanted);
            titles.clone().any(|title| title == wanted || Name::new(title).is_like(&name))
        };
        let is_part = |part: &str| {
            has(part) || matches!(part, "file" | "folder") || part.parse::<usize>().is_ok()
        };
        self.options.columns.filtered(|field, choice| {
            let Choice::Header(wanted) = choice else { return true };
            let here = alone || has(wanted) || field == Field::Id && wanted.split('+').all(is_part);
            *self.found[field as usize].get_or_insert(false) |= here;
            here
        })
    }

    /// What goes before an id that means something only within its file.
    pub fn id_prefix(&self) -> String {
        if self.several { format!("{}:", self.file_id) } else { String::new() }
    }
}
