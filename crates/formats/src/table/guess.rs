//! Suggests columns for a table that has no header. A suggestion is only ever shown, never used.

use std::collections::BTreeMap;

use super::record::{Record, count_distinct};
use crate::cell::{epoch_unit, is_numeric, is_time};
use crate::crs::{fits_degrees, look_like_degrees};
use crate::reading::Goal;

/// How many columns are tried. Ids, times and coordinates come early.
const TRIED_COLUMNS: usize = 12;

pub(super) struct Guess {
    /// A value for `--columns`.
    pub flag: String,
    /// Whether the values show which coordinate is which.
    pub order_known: bool,
}

pub(super) fn likely_columns(sample: &[Record], width: usize, goal: Goal) -> Option<Guess> {
    let rows: Vec<&Record> = sample.iter().filter(|row| row.len() == width).collect();
    let first = rows.first().filter(|_| rows.len() > 1)?;
    let table = Table { rows: &rows, width: width.min(TRIED_COLUMNS) };
    let crewed = ["robot", "treasure"].iter().any(|kind| first.get(0).eq_ignore_ascii_case(kind));
    let named = table.distinct(&[0]) == rows.len() && table.is_label(0);
    let (id, time, x) = match goal {
        _ if crewed && width >= 6 => {
            let flag = "kind=1,id=2,x=3,y=4,strength=5,weight=6".into();
            return Some(Guess { flag, order_known: true });
        }
        Goal::Dig => return None,
        Goal::Tracks => table.tracks()?,
        Goal::Any
            if (!named || table.is_clock(0))
                && let Some(found @ (id, Some(time), _)) = table.tracks()
                && (id.is_some() || table.is_clock(time)) =>
        {
            found
        }
        _ if named && table.is_pair(1) => (Some(0), None, 1),
        _ if table.is_pair(0) && (width == 2 || !table.is_label(0)) => (None, None, 0),
        _ => return None,
    };
    let positions = |exchanged: usize| {
        rows.iter().filter_map(move |row| {
            Some([
                row.get(x + exchanged).parse().ok()?,
                row.get(x + 1 - exchanged).parse().ok()?,
                0.0,
            ])
        })
    };
    let (axes, order_known) = match [0, 1].map(|order| look_like_degrees(positions(order))) {
        [false, false] => (["x", "y"], true),
        [true, false] => (["lon", "lat"], true),
        _ => (["lat", "lon"], !positions(0).all(fits_degrees)),
    };
    let mut fields = [(id, "id"), (time, "time"), (Some(x), axes[0]), (Some(x + 1), axes[1])];
    fields.sort();
    let fields = fields.iter().filter_map(|&(at, field)| Some(format!("{field}={}", at? + 1)));
    Some(Guess { flag: fields.collect::<Vec<_>>().join(","), order_known })
}

struct Table<'a> {
    rows: &'a [&'a Record],
    width: usize,
}

impl Table<'_> {
    /// The columns of the id, the time and the first coordinate.
    fn tracks(&self) -> Option<(Option<usize>, Option<usize>, usize)> {
        let clock = (0..self.width).find(|&column| self.is_clock(column));
        let choices: Vec<_> = match clock {
            Some(time) => {
                let pairs =
                    (0..self.width).filter(|&x| x != time && x + 1 != time && self.is_pair(x));
                let x = pairs.min_by_key(|&x| [x, x + 1].map(|it| self.is_label(it)))?;
                let ids = (0..self.width).filter(|id| ![time, x, x + 1].contains(id));
                ids.map(Some).chain([None]).map(|id| (id, time, x)).collect()
            }
            None => vec![(Some(0), 1, 2), (Some(1), 0, 2), (None, 0, 1)],
        };
        let rows = self.rows.len();
        let sound = choices.into_iter().filter(|&(id, time, x)| {
            let key = Vec::from_iter(id.into_iter().chain([time]));
            // A few fixes may be repeated.
            10 * self.distinct(&key) >= 9 * rows
                && self.is_pair(x)
                && (clock.is_some() || self.cells(time).all(is_numeric))
                && id.is_none_or(|id| self.is_label(id) && self.distinct(&[id]) < rows)
        });
        // An id after the coordinates is more often a state, such as whether a taxi is taken.
        let penalty = |&(id, time, x): &(Option<usize>, usize, usize)| {
            let factor = match id {
                Some(id) if id < x => 1.0,
                None => 2.0,
                Some(_) => 4.0,
            };
            factor * self.mean_step_length(id, time, x)
        };
        let (id, time, x) = sound.min_by(|a, b| penalty(a).total_cmp(&penalty(b)))?;
        Some((id, Some(time), x))
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.get(column))
    }

    fn distinct(&self, columns: &[usize]) -> usize {
        count_distinct(self.rows.iter().copied(), columns)
    }

    /// Whether a column holds words or whole numbers.
    fn is_label(&self, column: usize) -> bool {
        self.cells(column).all(|cell| cell.parse().ok().is_none_or(|id: f64| id.fract() == 0.0))
    }

    fn is_pair(&self, first: usize) -> bool {
        [first, first + 1].iter().all(|&column| is_numeric(self.rows[0].get(column)))
    }

    /// Whether a column holds dates, or numbers that count from 1970.
    fn is_clock(&self, column: usize) -> bool {
        self.cells(column)
            .all(|cell| is_time(cell) || cell.parse().ok().and_then(epoch_unit).is_some())
    }

    /// The mean distance from a fix to the next, were these the columns. The right ones make it
    /// short. Dates are taken to be in order.
    fn mean_step_length(&self, id: Option<usize>, time: usize, x: usize) -> f64 {
        let mut tracks: BTreeMap<_, Vec<[f64; 3]>> = BTreeMap::new();
        for row in self.rows {
            if let [time, Ok(x), Ok(y)] = [time, x, x + 1].map(|column| row.get(column).parse()) {
                tracks.entry(id.map(|id| row.get(id))).or_default().push([
                    time.unwrap_or(0.0),
                    x,
                    y,
                ]);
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
}
