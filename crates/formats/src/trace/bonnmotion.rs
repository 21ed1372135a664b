//! BonnMotion's `.movements`: a line for each node, of `time x y` or, after `#3D`, `time x y z`.

use crate::cell::plain_number;
use crate::error::Result;
use crate::reading::Reading;
use crate::text::{Text, trimmed};
use crate::{ErrorKind, Space};

/// Whether the lines are waypoints. A table with six or eight columns might pass by chance, so
/// those need the file's name.
pub(crate) fn looks_like(head: &str, name: &str) -> bool {
    let stride = 1 + space_of(head).axes();
    let lines = head.lines().map(trimmed).filter(|line| is_data(line));
    let Ok(paths) = lines.map(|line| waypoints(line, stride)).collect::<Result<Vec<_>>>() else {
        return name.contains(".movements");
    };
    let moves = |path: &Vec<f64>| path.len() > 2 * stride && path[0] < path[path.len() - stride];
    !paths.is_empty()
        && (name.contains(".movements") || is_marked_3d(head) || paths.iter().any(moves))
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let (space, prefix) = (space_of(text.head()?.text), reading.id_prefix());
    let Reading { collected, options, log, .. } = reading;
    let tracks = collected.tracks(space, options)?;
    tracks.times.expect_numbers()?;
    let mut last_fixes = Vec::new();
    while let Some((line, content)) = text.next_line()? {
        if is_data(trimmed(content)) {
            let id = format!("{prefix}{}", log.file().rows);
            let outcome = waypoints(trimmed(content), 1 + space.axes()).and_then(|numbers| {
                let (node, mut last) = (tracks.node(&id)?, None);
                tracks.mark_waypoints(node);
                for fix in numbers.chunks(1 + space.axes()) {
                    let position = [fix[1], fix[2], fix.get(3).copied().unwrap_or(0.0)];
                    tracks.push(node, fix[0].into(), position, log.place(line));
                    last = Some((fix[0], node, position, log.place(line)));
                }
                last_fixes.extend(last);
                Ok(())
            });
            log.row(line, outcome)?;
        }
    }
    // No waypoint is written for a rest that lasts to the end.
    let end = last_fixes.iter().map(|fix| fix.0).fold(f64::MIN, f64::max);
    for (_, node, position, place) in last_fixes.into_iter().filter(|fix| fix.0 < end) {
        tracks.push(node, end.into(), position, place);
    }
    Ok(())
}

fn is_data(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('#')
}

fn is_marked_3d(head: &str) -> bool {
    head.trim_start().starts_with("#3D")
}

/// Files for OMNeT++ have three dimensions without the mark.
fn space_of(head: &str) -> Space {
    let lines = || head.lines().map(trimmed).filter(|line| is_data(line));
    let fits = |stride| lines().all(|line| waypoints(line, stride).is_ok());
    if is_marked_3d(head) || !fits(3) && fits(4) { Space::Volume } else { Space::Plane }
}

fn waypoints(line: &str, stride: usize) -> Result<Vec<f64>> {
    let numbers = line.split_whitespace().map(plain_number).collect::<Result<Vec<_>>>()?;
    let times = numbers.iter().step_by(stride);
    if numbers.len() % stride != 0 {
        let cause = format!("{} numbers do not make waypoints of {stride} each", numbers.len());
        Err(ErrorKind::Row.because(cause))
    } else if let Some((before, after)) = times.clone().zip(times.skip(1)).find(|(a, b)| a > b) {
        Err(ErrorKind::Row.because(format!("time goes back from {before} to {after}")))
    } else {
        Ok(numbers)
    }
}
