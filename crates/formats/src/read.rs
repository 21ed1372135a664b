//! The entry points. They detect each source's format and call its reader.

use crate::columns::Field;
use crate::error::Result;
use crate::instance::outline::Outline;
use crate::instance::{matrix, tsplib, ufl};
use crate::log::Log;
use crate::network::{dimacs, gml, graphml, pmedian};
use crate::reading::{Goal, Reading, Side};
use crate::sides::{self, List};
use crate::source::short_names;
use crate::table::{self, Layout, Record};
use crate::text::{Text, Words};
use crate::trace::{bonnmotion, fcd, gpx, ns2};
use crate::{
    Content, Description, Dig, ErrorKind, Format, Node, Options, Points, Snapshot, Source, Track,
    Tracks, WarningKind, container, detect, frame, json, limits, review,
};

/// Reads moving nodes. Rows with one id belong to one node, whichever source they are in.
///
/// Takes linear time, plus a sort for each node whose rows are out of order. The text is not
/// kept. A fix takes 8 bytes for its time and for each coordinate, and up to twice that on the way.
/// Long tables use the `rayon` thread pool, with the same result.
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
/// spread over several sources. There may be none if [`Options::customers`] is given.
///
/// # Errors
/// As for [`read`], or if the sources hold something else.
pub fn read_snapshot(sources: &[Source], options: &Options) -> Result<(Snapshot, Description)> {
    match gather(sources, options, Goal::Snapshot)? {
        (Content::Snapshot(snapshot), log) => Ok((snapshot, log.finish())),
        _ => unreachable!("other content is refused by its format"),
    }
}

/// Reads robots and treasures, in linear time. There may be no source if [`Options::robots`] and
/// [`Options::treasures`] are given.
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
        Content::Tracks(tracks) if stands_still(&tracks) => at_start(tracks),
        other => other,
    };
    Ok((content, log.finish()))
}

fn stands_still(tracks: &Tracks) -> bool {
    tracks.nodes.len() > 1 && tracks.nodes.iter().all(|track| track.fixes().len() == 1)
}

/// Each node at its first fix.
fn at_start(Tracks { space, nodes, .. }: Tracks) -> Content {
    let positions = nodes.iter().filter_map(|track| Some(track.fixes().next()?.1)).collect();
    let nodes = nodes.into_iter().map(|track| Node {
        cost: track.cost,
        demand: track.demand,
        ..Node::named(track.id)
    });
    let points = Points { space, nodes: nodes.collect(), positions, rounding: None };
    Content::Snapshot(Snapshot::Points(points))
}

fn gather(sources: &[Source], options: &Options, goal: Goal) -> Result<(Content, Log)> {
    review::check_options(sources, options, goal)?;
    limits::check(sources.len(), limits::FILES, "files")?;
    let sided = options.customers.is_some() || options.sites.is_some();
    let crewed = options.robots.is_some() || options.treasures.is_some();
    let mut reading = Reading::new(options, goal);
    let content = if sided {
        reading.goal = Goal::Snapshot;
        Content::Snapshot(read_sides(sources, &mut reading)?)
    } else if crewed {
        reading.goal = Goal::Dig;
        read_members(sources, &mut reading)?
    } else {
        read_all(sources, &mut reading)?
    };
    review::finish(&content, &mut reading)?;
    Ok((content, reading.log))
}

fn read_sides(sources: &[Source], reading: &mut Reading<'_>) -> Result<Snapshot> {
    let snapshot = |content| match content {
        Content::Snapshot(snapshot) => snapshot,
        _ => unreachable!("other content is refused by its format"),
    };
    let base = (!sources.is_empty()).then(|| read_all(sources, reading)).transpose()?.map(snapshot);
    reading.joined = !matches!(base, None | Some(Snapshot::Points(_)));
    let Options { customers, sites, .. } = reading.options;
    let [customers, sites] = [(Side::Customers, customers), (Side::Sites, sites)];
    let mut list = |(side, source): (Side, &Option<Source>)| {
        let Some(source) = source else { return Ok(None) };
        reading.side = side;
        reading.log.restart_rows();
        let Snapshot::Points(points) = snapshot(read_all(std::slice::from_ref(source), reading)?)
        else {
            let error = ErrorKind::Format.because("it holds distances, not a list of nodes");
            return Err(error.advise("Name it without a flag").in_file(source.name()));
        };
        reading.log.detail("holds", if side == Side::Sites { "sites" } else { "customers" });
        let file = reading.log.file();
        let [named, weighted] = [Field::Id, Field::Demand].map(|it| file.column(it).is_some());
        Ok(Some(List { name: file.name.clone(), points, named, weighted }))
    };
    let (customers, sites) = (list(customers)?, list(sites)?);
    sides::join(base, customers, sites, &mut reading.log)
}

fn read_members(sources: &[Source], reading: &mut Reading<'_>) -> Result<Content> {
    let options = reading.options;
    collect(sources, reading)?;
    for (side, list) in [(Side::Robots, &options.robots), (Side::Treasures, &options.treasures)] {
        reading.side = side;
        reading.log.restart_rows();
        collect(list.as_slice(), reading)?;
    }
    let first = sources.iter().chain(options.sources()).next().map_or("", Source::name);
    let content = std::mem::take(&mut reading.collected).finish(options, &mut reading.log);
    content.map_err(|error| error.in_file(first))
}

fn collect(sources: &[Source], reading: &mut Reading<'_>) -> Result<()> {
    let mut scripts = Vec::new();
    for (source, id) in sources.iter().zip(short_names(sources.iter().map(Source::name))) {
        (reading.file_id, reading.several) = (id.into(), sources.len() > 1);
        match source.as_frame() {
            Some(held) => frame::read(held, source.name(), reading),
            None => container::each_text(source, reading, |reading, name, text| {
                read_text(reading, name, text, &mut scripts)
            }),
        }
        .map_err(|error| error.in_file(source.name()))?;
    }
    ns2::play(scripts, reading)
}

fn read_all(sources: &[Source], reading: &mut Reading<'_>) -> Result<Content> {
    collect(sources, reading)?;
    let content = std::mem::take(&mut reading.collected).finish(reading.options, &mut reading.log);
    match content.map_err(|error| error.in_file(sources[0].name()))? {
        Content::Tracks(tracks) if reading.goal == Goal::Snapshot => {
            let rests =
                |track: &Track| track.fixes().all(|fix| fix.1[..track.axes] == track.fix(0)[1..]);
            let error =
                ErrorKind::Format.because("it holds moving nodes").advise("Use geoassign track");
            let resting = tracks.nodes.iter().all(rests);
            resting.then(|| at_start(tracks)).ok_or(error.in_file(sources[0].name()))
        }
        content => Ok(content),
    }
}

fn read_text(
    reading: &mut Reading<'_>,
    name: &str,
    mut text: Text<'_>,
    scripts: &mut Vec<ns2::Script>,
) -> Result<()> {
    let Options { format, columns, .. } = reading.options;
    if text.start().trim().is_empty() && text.head()?.whole {
        return Err(ErrorKind::Empty.because("the file is empty").at(1));
    }
    // A stated format is that of the distances, not of the lists beside them.
    let mut format = format.filter(|_| !reading.joined);
    if format.is_none() {
        format = detect::by_marks(text.start())?;
    }
    if format.is_none() && reading.side != Side::Both {
        format = Some(Format::Table);
    } else if format.is_none() {
        format = detect::by_shape(text.head()?, name, columns);
    }
    let (layout, chosen) = match format {
        None
        | Some(
            Format::Table | Format::Edges | Format::Pairs | Format::Matrix | Format::CostMatrix,
        ) => {
            let layout = Layout::detect(text.head()?.text, columns);
            let chosen = reading.columns_among(layout.header.iter().flat_map(Record::cells));
            (layout, chosen)
        }
        _ => (Layout::detect("", columns), columns.clone()),
    };
    let format = match format {
        Some(format) => format,
        None => detect::by_cells(text.head()?, &layout, &chosen, reading.goal),
    };
    reading.goal.check(format)?;
    reading.log.begin_file(name, format);
    let text = &mut text;
    match format {
        Format::Table | Format::Edges | Format::Pairs => {
            table::read(text, &layout, &chosen, reading)
        }
        Format::Matrix | Format::CostMatrix => {
            let outline = Outline::of(text.head()?.text, layout.separator);
            matrix::read(text, &outline, reading)
        }
        Format::Ns2 => ns2::read(text, reading).map(|script| scripts.push(script)),
        Format::BonnMotion => bonnmotion::read(text, reading),
        Format::SumoFcd => fcd::read(text, reading),
        Format::Gpx => gpx::read(text, reading),
        Format::GeoJson | Format::Records | Format::Osrm => json::read(text, reading),
        Format::Tsplib => tsplib::read(text, reading),
        Format::OrLibrary => ufl::read_or_library(Words::new(text), reading),
        Format::UflLib => ufl::read_ufl_lib(Words::new(text), reading),
        Format::PMedian => pmedian::read(Words::new(text), reading),
        Format::Gml => gml::read(text, reading),
        Format::GraphMl => graphml::read(text, reading),
        Format::Dimacs => dimacs::read(text, reading),
    }?;
    text.describe(&mut reading.log);
    Ok(())
}
