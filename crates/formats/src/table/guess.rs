//! Suggests columns for a table that has no header. A suggestion is only ever shown, never used.

use std::collections::{BTreeMap, BTreeSet};

use super::record::Record;
use crate::cell::{is_numeric, is_time};
use crate::reading::Goal;

/// A value for `--columns`.
pub(super) fn likely_columns(sample: &[Record], width: usize, goal: Goal) -> Option<&'static str> {
    let rows: Vec<&Record> = sample.iter().filter(|row| row.len() == width).collect();
    let first = rows.first().filter(|_| rows.len() > 1)?;
    let numeric = |columns: [usize; 2]| columns.iter().all(|&column| is_numeric(first.get(column)));
    let unique = rows.iter().map(|row| row.get(0)).collect::<BTreeSet<_>>().len() == rows.len();
    let names =
        rows.iter().all(|row| row.get(0).parse().ok().is_none_or(|id: f64| id.fract() == 0.0));
    let crewed = ["robot", "treasure"].iter().any(|kind| first.get(0).eq_ignore_ascii_case(kind));
    Some(match goal {
        _ if crewed && width >= 6 => "kind=1,id=2,x=3,y=4,strength=5,weight=6",
        Goal::Dig => return None,
        Goal::Tracks | Goal::Any if numeric([2, 3]) && (goal == Goal::Tracks || !unique) => {
            let is_clock = |column| is_time(first.get(column));
            let time_first = is_clock(0)
                || !is_clock(1)
                    && is_numeric(first.get(0))
                    && mean_step_length(&rows, 1, 0) < mean_step_length(&rows, 0, 1);
            if time_first { "time=1,id=2,x=3,y=4" } else { "id=1,time=2,x=3,y=4" }
        }
        Goal::Tracks if numeric([1, 2]) => "time=1,x=2,y=3",
        Goal::Tracks => return None,
        _ if unique && names && numeric([1, 2]) => "id=1,x=2,y=3",
        _ if numeric([0, 1]) && (width == 2 || !names) => "x=1,y=2",
        _ => return None,
    })
}

/// The mean distance from a fix to the next, were these the columns. The right ones make it short.
fn mean_step_length(rows: &[&Record], id: usize, time: usize) -> f64 {
    let mut tracks: BTreeMap<&str, Vec<[f64; 3]>> = BTreeMap::new();
    for row in rows {
        if let [Ok(time), Ok(x), Ok(y)] = [time, 2, 3].map(|column| row.get(column).parse()) {
            tracks.entry(row.get(id)).or_default().push([time, x, y]);
        }
    }
    let (mut total, mut steps) = (0.0, 0.0);
    for fixes in tracks.values_mut() {
        fixes.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for [from, to] in fixes.array_windows() {
            (total, steps) = (total + (to[1] - from[1]).hypot(to[2] - from[2]), steps + 1.0);
        }
    }
    if steps > 0.0 { total / steps } else { f64::INFINITY }
}
