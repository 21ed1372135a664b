//! The map or replay, and how it is thinned. `page/model.js` mirrors [`Drawing`].

use std::collections::HashMap;

use geom::Aabb;
use serde::Serialize;

use super::Projection;
use crate::text;

/// The most marks that a browser draws without a lag: in a still, and in each frame of a replay.
const STILL_ROOM: usize = 50_000;
const FRAME_ROOM: usize = 8000;

/// The steps of a mark's coordinates along the longer side of the scene.
const RESOLUTION: f64 = 1e6;

/// In the order of `KINDS` in `page/model.js`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Client,
    Facility,
    Idle,
    Crew,
    Buried,
    Unearthed,
    Unserved,
}

#[derive(Debug)]
pub struct Mark {
    /// An index into the scene's names.
    pub node: u32,
    /// The projected position.
    pub at: [f64; 2],
    pub kind: Kind,
    /// The mark of the same moment that this one is assigned to.
    pub link: Option<u32>,
}

#[derive(Debug)]
pub struct Moment {
    pub time: f64,
    pub marks: Vec<Mark>,
}

#[derive(Debug)]
pub struct Scene {
    title: String,
    projection: Projection,
    /// Evenly spaced in time.
    moments: Vec<Moment>,
    names: Vec<String>,
    /// A line about each name, or none.
    pub remarks: Vec<String>,
    /// Whether times are seconds since 1970.
    pub dates: bool,
    /// The radius of a circle around each hub.
    pub range: Option<f64>,
    /// For each moment, the mark that each mark falls back on, if there are backups.
    pub backups: Vec<Vec<Option<u32>>>,
}

#[derive(Serialize)]
pub struct Drawing {
    title: String,
    caption: String,
    grain: f64,
    origin: [f64; 2],
    centre: Option<[f64; 2]>,
    girth: Option<f64>,
    metres: bool,
    dates: bool,
    range: Option<f64>,
    names: Vec<String>,
    remarks: Vec<String>,
    frames: Vec<Frame>,
    typical: usize,
}

#[derive(Serialize)]
struct Frame {
    time: f64,
    present: usize,
    hubs: usize,
    name: Vec<u32>,
    x: Vec<u32>,
    y: Vec<u32>,
    kind: Vec<u8>,
    link: Vec<i32>,
    backup: Vec<i32>,
    load: Vec<u32>,
}

impl Mark {
    fn is_hub(&self) -> bool {
        matches!(self.kind, Kind::Facility | Kind::Buried | Kind::Unearthed)
    }
}

impl Moment {
    /// The indices of at most `room` marks: hubs first, then marks whose hub is among them. The
    /// choice goes by a hash of the node, so that the same nodes stay from frame to frame.
    fn thinned(&self, room: usize) -> Vec<usize> {
        let sample = |mut indices: Vec<usize>, count: usize| {
            if indices.len() > count {
                let hash = |&index: &usize| self.marks[index].node.wrapping_mul(0x9e37_79b9);
                indices.select_nth_unstable_by_key(count, hash);
                indices.truncate(count);
                indices.sort_unstable();
            }
            indices
        };
        let (hubs, mut others): (Vec<_>, Vec<_>) =
            (0..self.marks.len()).partition(|&index| self.marks[index].is_hub());
        let hubs = sample(hubs, room - others.len().min(room / 2));
        let drawn = |hub: u32| hubs.binary_search(&(hub as usize)).is_ok();
        others.retain(|&index| self.marks[index].link.is_none_or(drawn));
        let others = sample(others, room - hubs.len());
        [hubs, others].concat()
    }

    fn frame(
        &self,
        room: usize,
        (grid, backups): (&Grid, &[Option<u32>]),
        mut name: impl FnMut(u32) -> u32,
    ) -> Frame {
        let kept = self.thinned(room);
        let (mut places, mut loads) = (vec![-1; self.marks.len()], vec![0; self.marks.len()]);
        (0..).zip(&kept).for_each(|(place, &index)| places[index] = place);
        self.marks.iter().filter_map(|mark| mark.link).for_each(|hub| loads[hub as usize] += 1);
        let marks = || kept.iter().map(|&index| &self.marks[index]);
        let place = |hub: Option<u32>| hub.map_or(-1, |hub| places[hub as usize]);
        Frame {
            time: self.time,
            present: self.marks.len(),
            hubs: self.marks.iter().filter(|mark| mark.is_hub()).count(),
            name: marks().map(|mark| name(mark.node)).collect(),
            x: marks().map(|mark| grid.steps(mark, 0)).collect(),
            y: marks().map(|mark| grid.steps(mark, 1)).collect(),
            kind: marks().map(|mark| mark.kind as u8).collect(),
            link: marks().map(|mark| place(mark.link)).collect(),
            backup: kept
                .iter()
                .filter_map(|&index| backups.get(index).copied())
                .map(place)
                .collect(),
            load: kept.iter().map(|&index| loads[index]).collect(),
        }
    }
}

/// Whole-number coordinates, which take little room in the page.
struct Grid {
    origin: [f64; 2],
    grain: f64,
}

impl Grid {
    fn around(moments: &[Moment]) -> Self {
        let marks = moments.iter().flat_map(|moment| &moment.marks);
        let bounds = Aabb::<2>::around(marks.map(|mark| mark.at.into()));
        let grain = (bounds.max - bounds.min).max() / RESOLUTION;
        Self { origin: bounds.min.into(), grain: if grain > 0.0 { grain } else { 1.0 } }
    }

    fn steps(&self, mark: &Mark, axis: usize) -> u32 {
        ((mark.at[axis] - self.origin[axis]) / self.grain).round() as u32
    }
}

impl Scene {
    pub fn new(
        title: &str,
        projection: Projection,
        moments: Vec<Moment>,
        names: Vec<String>,
    ) -> Self {
        let title = title.to_owned();
        let (remarks, backups) = Default::default();
        Self { title, projection, moments, names, remarks, dates: false, range: None, backups }
    }

    pub(super) fn is_on_earth(&self) -> bool {
        self.projection.in_metres()
    }

    /// The first moment with as many nodes as there mostly are. The very first often has few, as
    /// nodes come in with their first fix.
    fn typical_moment(&self) -> usize {
        let counts = || self.moments.iter().map(|moment| moment.marks.len());
        let mut busy: Vec<_> = counts().filter(|&count| count > 0).collect();
        busy.sort_unstable();
        let median = busy.get(busy.len() / 2).copied().unwrap_or(0);
        counts().position(|count| count >= median).unwrap_or(0)
    }

    pub(super) fn room(&self) -> usize {
        if self.moments.len() > 1 { FRAME_ROOM } else { STILL_ROOM }
    }

    /// The scene with at most `room` marks in each frame.
    pub(super) fn draw(&self, room: usize) -> Drawing {
        let grid = Grid::around(&self.moments);
        let (mut numbers, mut nodes) = (HashMap::new(), Vec::new());
        let mut number = |node: u32| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node as usize);
                nodes.len() as u32 - 1
            })
        };
        let backups = self.backups.iter().map(Vec::as_slice).chain(std::iter::repeat(&[][..]));
        let frames = self.moments.iter().zip(backups);
        let frames: Vec<_> = frames
            .map(|(moment, backups)| moment.frame(room, (&grid, backups), &mut number))
            .collect();
        let of_drawn = |texts: &[String]| {
            nodes.iter().filter_map(|&node| texts.get(node)).map(|it| text::shortened(it)).collect()
        };
        Drawing {
            title: self.title.clone(),
            caption: self.caption(&frames),
            grain: grid.grain,
            origin: grid.origin,
            centre: self.projection.centre(),
            girth: self.projection.girth().map(|girth| girth / grid.grain),
            metres: self.projection.in_metres(),
            dates: self.dates,
            range: self.range,
            names: of_drawn(&self.names),
            remarks: of_drawn(&self.remarks),
            frames,
            typical: self.typical_moment(),
        }
    }

    fn caption(&self, frames: &[Frame]) -> String {
        let mut sentences = vec![self.projection.caption()];
        if frames.len() > 1 {
            sentences.push(format!(
                "The replay has {} frames; roles.csv has every change.",
                frames.len()
            ));
        }
        let fullest = frames.iter().max_by_key(|frame| frame.present);
        if let Some(frame) = fullest.filter(|frame| frame.name.len() < frame.present) {
            sentences.push(format!(
                "Thinned: {} of {} nodes are drawn, and the figures count them all.",
                text::whole(frame.name.len()),
                text::whole(frame.present),
            ));
        }
        sentences.push("Point at a node for its name; double-click or pinch to zoom.".into());
        sentences.join(" ")
    }
}
