//! Holds the options against the input: what makes no sense, what had no effect, and what the
//! input as a whole suggests.

use crate::columns::{Choice, Field};
use crate::crs::look_like_degrees;
use crate::error::{Result, quoted};
use crate::log::Log;
use crate::reading::{Goal, Reading};
use crate::table::why_unread;
use crate::{
    Content, ErrorKind, FileDescription, Format, Options, Snapshot, Source, Space, WarningKind,
};

pub(crate) fn check_options(sources: &[Source], options: &Options, goal: Goal) -> Result<()> {
    let refuse = |cause: &str, remedy| Err(ErrorKind::Usage.because(cause).advise(remedy));
    let Options { max_gap, max_speed, linger, customers, sites, .. } = options;
    for (flag, value) in [("--max-gap", max_gap), ("--max-speed", max_speed), ("--linger", linger)]
    {
        if value.is_some_and(|value| value.is_nan() || value < 0.0) {
            return Err(ErrorKind::Usage.because(format!("{flag} must be a number, 0 or more")));
        }
    }
    let sided = customers.is_some() || sites.is_some();
    match (options.robots.is_some(), options.treasures.is_some()) {
        (false, false) => {}
        _ if sided || matches!(goal, Goal::Tracks | Goal::Snapshot) => {
            let remedy = "Use geoassign unearth, without --customers and --sites";
            return refuse("--robots and --treasures are for sending robots to treasures", remedy);
        }
        (true, false) if sources.is_empty() => {
            return refuse("there are robots but nothing to do", "Add --treasures FILE");
        }
        (false, true) if sources.is_empty() => {
            return refuse("there are treasures but nobody to send", "Add --robots FILE");
        }
        _ => return Ok(()),
    }
    match (customers.is_some(), sites.is_some()) {
        (true, _) | (_, true) if matches!(goal, Goal::Tracks | Goal::Dig) => {
            refuse("--customers and --sites are for nodes that do not move", "Use geoassign place")
        }
        (false, true) if sources.is_empty() => {
            refuse("there are sites but nobody to serve", "Add --customers FILE")
        }
        (false, _) if sources.is_empty() => {
            refuse("no input was named", "Name a file, or - for stdin")
        }
        _ => Ok(()),
    }
}

pub(crate) fn finish(content: &Content, reading: &mut Reading<'_>) -> Result<()> {
    let Reading { options, log, found, .. } = reading;
    for field in Field::all().filter(|&field| found[field as usize] == Some(false)) {
        if let Some(Choice::Header(name)) = options.columns.get(field) {
            let cause = format!("no file has a column {} to take {field} from", quoted(name));
            let error = ErrorKind::Columns.because(cause).advise("Correct --columns");
            return Err(error.in_file(&log.files[0].name));
        }
    }
    warn_of_idle_flags(content, options, log);
    warn_of_degrees(content, options, log);
    warn_of_unlike_files(content, options, log);
    Ok(())
}

fn warn_of_idle_flags(content: &Content, options: &Options, log: &mut Log) {
    use Format::*;
    let any = |holds: &dyn Fn(&FileDescription) -> bool| log.files.iter().any(holds);
    let (moving, sampled) = match content {
        Content::Tracks(_) => (true, any(&|file| !matches!(file.format, Ns2 | BonnMotion))),
        _ => (false, false),
    };
    let still = "the input is not of moving nodes";
    let exact = if moving { "the input gives whole paths, not samples" } else { still };
    let dated = moving && any(&|file| !matches!(file.format, Ns2 | BonnMotion | SumoFcd));
    let tabular = any(&|file| matches!(file.format, Table | Edges | Pairs | Matrix | CostMatrix));
    let encoded =
        options.encoding.is_some_and(|given| any(&|file| file.encoding == given.0.name()));
    let flags = [
        ("--max-gap", options.max_gap.is_some() && !sampled, exact),
        ("--max-speed", options.max_speed.is_some() && !sampled, exact),
        ("--from", options.from.is_some() && !moving, still),
        ("--until", options.until.is_some() && !moving, still),
        ("--linger", options.linger.is_some() && !moving, still),
        ("--time-format", options.time_format.is_some() && !dated, "no times are read by it"),
        ("--decimal", options.decimal.is_some() && !tabular, "the input is not a table"),
        ("--encoding", options.encoding.is_some() && !encoded, "the input states its own"),
        (
            "--sheet",
            options.sheet.is_some() && !any(&|it| it.has_detail("sheet")),
            "the input is not a workbook",
        ),
    ];
    let idle = flags.into_iter().filter(|flag| flag.1);
    let mut messages: Vec<_> =
        idle.map(|(flag, _, why)| format!("{flag} has no effect: {why}")).collect();
    for field in Field::all().filter(|&field| options.columns.names(field)) {
        if !options.wants(field) {
            messages.push(format!("--columns {field}=… has no effect: {}", why_unread(field)));
        } else if !any(&|file| file.column(field).is_some()) {
            messages.push(format!(
                "--columns {field}=… has no effect: this input has no use for {field}"
            ));
        }
    }
    messages.into_iter().for_each(|message| log.warn(WarningKind::NoEffect, 1, message));
}

fn warn_of_degrees(content: &Content, options: &Options, log: &mut Log) {
    let mut plain = log.files.iter().filter(|file| !file.has_detail("crs"));
    let titles = plain.find_map(|file| file.column(Field::X).zip(file.column(Field::Y)));
    let Some((x, y)) = titles.filter(|_| !options.columns.names(Field::X)) else { return };
    let suspect = match content {
        Content::Tracks(tracks) => {
            look_like_degrees(tracks.nodes.iter().flat_map(|track| track.fixes().map(|fix| fix.1)))
        }
        Content::Snapshot(Snapshot::Points(points)) => {
            look_like_degrees(points.positions.iter().copied())
        }
        Content::Snapshot(Snapshot::Network(network)) => match &network.layout {
            Some((Space::Plane, all)) if log.files[0].has_detail("lengths") => {
                look_like_degrees(all.iter().copied())
            }
            _ => false,
        },
        Content::Snapshot(_) => false,
        Content::Dig(dig) => {
            look_like_degrees(dig.robots.iter().chain(&dig.treasures).map(|it| it.position))
        }
    };
    if suspect {
        let [x, y] = [x, y].map(|title| title.replace(' ', "_"));
        let message = format!(
            "x and y look like degrees, but are taken as lengths; if they are degrees, add \
             --columns lon={x},lat={y}"
        );
        log.warn(WarningKind::Assumed, 1, message);
    }
}

/// Files are read as one, so a column that only some have leaves the others with a default.
fn warn_of_unlike_files(content: &Content, options: &Options, log: &mut Log) {
    let lacking = |field| {
        let some = log.files.iter().any(|file| file.column(field).is_some());
        log.files
            .iter()
            .find(|file| some && file.column(field).is_none())
            .map(|file| quoted(&file.name))
    };
    let mut messages = Vec::new();
    if let (Content::Snapshot(_), None, None) = (content, &options.customers, &options.sites) {
        let fields = [Field::Demand, Field::Cost, Field::Candidate];
        messages.extend(fields.into_iter().find_map(|field| Some((field, lacking(field)?))).map(
            |(field, file)| {
                format!(
                    "{file} has no {field}, but all files are read as one list; if they are \
                 customers and sites, name them with --customers and --sites"
                )
            },
        ));
    }
    messages
        .extend(lacking(Field::Z).map(|file| format!("{file} has no z, so its nodes are at 0")));
    messages.into_iter().for_each(|message| log.warn(WarningKind::Assumed, 1, message));
}
