//! The entry points. They detect each source's format and call its reader.

use rustc_hash::FxHashSet;

use crate::collect::Collected;
use crate::error::Result;
use crate::instance::outline::Outline;
use crate::instance::{matrix, tsplib, ufl};
use crate::log::Log;
use crate::network::{dimacs, gml, graphml, pmedian};
use crate::reading::{Goal, Reading};
use crate::table::{self, Layout};
use crate::text::{Text, Words};
use crate::trace::{bonnmotion, fcd, gpx, ns2};
use crate::{
    Content, Description, Dig, ErrorKind, Format, Node, Options, Points, Snapshot, Source, Tracks,
    WarningKind, detect, geojson, limits,
};

/// Reads moving nodes. Rows with one id belong to one node, whichever source they are in.
///
/// Takes linear time, plus a sort for each node whose rows are out of order. The text is not
/// kept. A fix takes 8 bytes for its time and for each coordinate, and up to twice that on the way.
///
/// # Errors
/// As for [`read`], or if the sources hold something else.
pub fn read_tracks(sources: &[Source], options: &Options) -> Result<(Tracks, Description)> {
    match gather(sources, options, Goal::Tracks)? {
        (Content::Tracks(tracks), mut log) => {
            if stands_still(&tracks) {
                let message = "every node has a single fix; if the id column numbers rows, \
                               name the right one with --columns id=NAME";
                log.warn(WarningKind::Assumed, 1, message);
            }
            Ok((tracks, log.finish()))
        }
        _ => unreachable!("other content is refused by its format"),
    }
}

/// Reads one facility location problem, in linear time. Only tables, GeoJSON and GPX can be
/// spread over several sources.
///
/// # Errors
/// As for [`read`], or if the sources hold something else.
pub fn read_snapshot(sources: &[Source], options: &Options) -> Result<(Snapshot, Description)> {
    match gather(sources, options, Goal::Snapshot)? {
        (Content::Snapshot(snapshot), log) => Ok((snapshot, log.finish())),
        _ => unreachable!("other content is refused by its format"),
    }
}

/// Reads robots and treasures, in linear time.
///
/// # Errors
/// As for [`read`], or if the sources hold something else.
pub fn read_dig(sources: &[Source], options: &Options) -> Result<(Dig, Description)> {
    match gather(sources, options, Goal::Dig)? {
        (Content::Dig(dig), log) => Ok((dig, log.finish())),
        _ => unreachable!("other content is refused by its format"),
    }
}

/// Reads whatever the sources hold. Points with times are tracks, unless each id comes only once.
///
/// # Errors
/// If an option makes no sense, or a source cannot be read, is past a limit, has no usable row, or
/// is malformed or ambiguous. [`ErrorKind`] tells which.
pub fn read(sources: &[Source], options: &Options) -> Result<(Content, Description)> {
    let (content, log) = gather(sources, options, Goal::Any)?;
    let content = match content {
        Content::Tracks(tracks) if stands_still(&tracks) => {
            let Tracks { space, nodes, .. } = tracks;
            let positions = nodes.iter().flat_map(|track| track.fixes()).map(|fix| fix.1).collect();
            let nodes = nodes.into_iter().map(|track| Node {
                cost: track.cost,
                demand: track.demand,
                ..Node::named(track.id)
            });
            let points = Points { space, nodes: nodes.collect(), positions, rounding: None };
            Content::Snapshot(Snapshot::Points(points))
        }
        other => other,
    };
    Ok((content, log.finish()))
}

fn stands_still(tracks: &Tracks) -> bool {
    tracks.nodes.len() > 1 && tracks.nodes.iter().all(|track| track.fixes().len() == 1)
}

fn gather(sources: &[Source], options: &Options, goal: Goal) -> Result<(Content, Log)> {
    if sources.is_empty() {
        return Err(ErrorKind::Usage
            .because("no input was named")
            .advise("Name a file, or - for stdin"));
    } else if options.max_gap.is_some_and(|gap| gap.is_nan() || gap < 0.0) {
        return Err(ErrorKind::Usage.because("--max-gap must be a number, 0 or more"));
    }
    limits::check(sources.len(), limits::FILES, "files")?;
    let mut reading = Reading {
        options,
        goal,
        log: Log::new(options.skip_bad_rows),
        collected: Collected::default(),
        file_id: String::new(),
        several: sources.len() > 1,
    };
    let stems_differ =
        sources.iter().map(Source::stem).collect::<FxHashSet<_>>().len() == sources.len();
    for source in sources {
        reading.file_id = if stems_differ { source.stem() } else { source.name() }.into();
        read_file(&mut reading, source).map_err(|error| error.in_file(source.name()))?;
    }
    let Reading { mut log, collected, .. } = reading;
    Ok((collected.finish(&mut log)?, log))
}

fn read_file(reading: &mut Reading<'_>, source: &Source) -> Result<()> {
    let Options { format, columns, encoding, .. } = reading.options;
    let mut text = Text::open(source, *encoding)?;
    if text.start().trim().is_empty() && text.head()?.whole {
        return Err(ErrorKind::Empty.because("the file is empty").at(1));
    }
    let mut format = if format.is_some() { *format } else { detect::by_marks(text.start())? };
    if format.is_none() {
        format = detect::by_shape(text.head()?, source.name(), columns);
    }
    let layout = match format {
        None | Some(Format::Table | Format::Edges | Format::Matrix | Format::CostMatrix) => {
            Layout::detect(text.head()?.text, columns)
        }
        _ => Layout::detect("", columns),
    };
    let format = match format {
        Some(format) => format,
        None => detect::by_cells(text.head()?, &layout, columns, reading.goal),
    };
    check_goal(reading.goal, format)?;
    reading.log.begin_file(source.name(), format);
    read_as(reading, format, &mut text, &layout)?;
    text.describe(&mut reading.log);
    Ok(())
}

fn read_as(
    reading: &mut Reading<'_>,
    format: Format,
    text: &mut Text<'_>,
    layout: &Layout,
) -> Result<()> {
    match format {
        Format::Table | Format::Edges => table::read(text, layout, reading),
        Format::Matrix | Format::CostMatrix => {
            let outline = Outline::of(text.head()?.text, layout.separator);
            matrix::read(text, &outline, reading)
        }
        Format::Ns2 => ns2::read(text, reading),
        Format::BonnMotion => bonnmotion::read(text, reading),
        Format::SumoFcd => fcd::read(text, reading),
        Format::Gpx => gpx::read(text, reading),
        Format::GeoJson => geojson::read(text, reading),
        Format::Tsplib => tsplib::read(text, reading),
        Format::OrLibrary => ufl::read_or_library(Words::new(text), reading),
        Format::UflLib => ufl::read_ufl_lib(Words::new(text), reading),
        Format::PMedian => pmedian::read(Words::new(text), reading),
        Format::Gml => gml::read(text, reading),
        Format::GraphMl => graphml::read(text, reading),
        Format::Dimacs => dimacs::read(text, reading),
    }
}

/// Refuses a format that cannot hold what is wanted.
fn check_goal(goal: Goal, format: Format) -> Result<()> {
    let moving = matches!(format, Format::Ns2 | Format::BonnMotion | Format::SumoFcd);
    let (content, command) = match (goal, format) {
        (Goal::Any, _) | (_, Format::Table | Format::GeoJson) => return Ok(()),
        (Goal::Tracks | Goal::Snapshot, Format::Gpx) => return Ok(()),
        (Goal::Tracks, _) if moving => return Ok(()),
        (Goal::Snapshot, _) if !moving => return Ok(()),
        _ if moving || format == Format::Gpx => ("moving nodes", "track"),
        _ => ("nodes that do not move", "place"),
    };
    let cause = format!("its format is {format}, which holds {content}");
    let remedy = format!("Use geoassign {command}, or set --format if the format is wrong");
    Err(ErrorKind::Format.because(cause).advise(remedy))
}
