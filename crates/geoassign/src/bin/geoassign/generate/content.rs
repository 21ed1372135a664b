//! Scenarios as tables.

use std::io::{self, Write};
use std::iter::{once, repeat};
use std::time::{Duration, Instant};

use anyhow::Result;
use fl_core::{Scenario, Weights};
use formats::{Cell, TableWriter};
use geoassign::{Observer, text};
use geom::Point;
use kinetic_fl::CrossingGroups;
use local_fl::{Cascade, Star};

pub enum Content {
    Moving(Moving),
    Dig(unearth::Instance<2>),
    Star(Star),
}

pub struct Moving {
    weights: Vec<Weights>,
    /// The positions of all nodes at each sample, without end.
    frames: Box<dyn Iterator<Item = Vec<Point<2>>>>,
    samples_per_unit: f64,
    pub samples: usize,
    /// The samples to write in a second, if not as many as can be.
    pub pace: Option<f64>,
}

impl Moving {
    /// Numbers are cut to a few digits, which halves the file.
    pub fn random(scenario: &Scenario) -> Result<Self> {
        let short = |value| if scenario.unequal { text::rounded(value, 4) } else { value };
        let weights = scenario.weights().into_iter();
        let weights = weights.map(|it| Weights::new(short(it.opening_cost()), short(it.demand())));
        let round = |point: Point<2>| point.map(|at| (at * 1e4).round() / 1e4);
        let frames = scenario.frames().map(move |frame| frame.into_iter().map(round).collect());
        let weights = weights.collect::<Result<_, _>>()?;
        Ok(Self {
            weights,
            frames: Box::new(frames),
            samples_per_unit: 1.0,
            samples: 200,
            pace: None,
        })
    }

    /// The move takes from time 0 to 1. The nodes stay until 2, so that its effect is on record.
    pub fn cascade(Cascade { before, after, .. }: Cascade) -> Self {
        let frames =
            Box::new(once(before.points().to_vec()).chain(repeat(after.points().to_vec())));
        Self {
            weights: before.weights().to_vec(),
            frames,
            samples_per_unit: 1.0,
            samples: 3,
            pace: None,
        }
    }

    /// The samples take in both the times when the nodes meet and those when they are apart.
    pub fn crossing(motion: &CrossingGroups, group_size: u32) -> Self {
        let (plans, samples_per_unit) = (motion.plans::<2>(), f64::from(group_size));
        let weights = vec![motion.weights(); plans.len()];
        let times = (0_u64..).map(move |sample| sample as f64 / samples_per_unit);
        let frames = times.map(move |time| plans.iter().map(|plan| plan.position(time)).collect());
        let samples = (motion.duration() * samples_per_unit) as usize + 1;
        Self { weights, frames: Box::new(frames), samples_per_unit, samples, pace: None }
    }

    fn write(self, out: &mut dyn Write, observer: &dyn Observer) -> io::Result<()> {
        let mut header = vec!["id", "time", "x", "y", "cost", "demand"];
        header.retain(|&column| column != "time" || self.samples > 1);
        let (mut table, started) = (TableWriter::new(out, &header)?, Instant::now());
        for (sample, frame) in (0..self.samples).zip(self.frames) {
            if let Some(pace) = self.pace {
                table.flush()?;
                let due = Duration::from_secs_f64(sample as f64 / pace);
                std::thread::sleep(due.saturating_sub(started.elapsed()));
            }
            let time = Cell::Number(sample as f64 / self.samples_per_unit);
            for ((id, at), weights) in (0..).map(Cell::Whole).zip(frame).zip(&self.weights) {
                let [x, y, cost, demand] =
                    [at.x, at.y, weights.opening_cost(), weights.demand()].map(Cell::Number);
                match self.samples {
                    1 => table.row(&[id, x, y, cost, demand])?,
                    _ => table.row(&[id, time, x, y, cost, demand])?,
                }
            }
            observer.progress((sample + 1) as f64 / self.samples as f64);
        }
        table.finish()
    }
}

impl Content {
    pub fn write(self, out: &mut dyn Write, observer: &dyn Observer) -> io::Result<()> {
        match self {
            Self::Moving(moving) => moving.write(out, observer),
            Self::Dig(instance) => write_dig(out, &instance),
            Self::Star(star) => write_star(out, &star),
        }
    }
}

fn write_dig(out: &mut dyn Write, instance: &unearth::Instance<2>) -> io::Result<()> {
    let mut table = TableWriter::new(out, &["kind", "id", "x", "y", "strength", "weight"])?;
    let mut row = |kind, id: String, at: Point<2>, strength, weight| {
        table.row(&[
            Cell::Text(kind),
            Cell::Text(&id),
            Cell::Number(at.x),
            Cell::Number(at.y),
            strength,
            weight,
        ])
    };
    for (number, it) in instance.treasures().iter().enumerate() {
        row("treasure", format!("t{number}"), it.position, Cell::Empty, Cell::Whole(it.weight))?;
    }
    for (number, it) in instance.robots().iter().enumerate() {
        row("robot", format!("r{number}"), it.position, Cell::Whole(it.strength), Cell::Empty)?;
    }
    table.finish()
}

/// A distance matrix, with columns for the opening cost and the demand.
fn write_star(out: &mut dyn Write, star: &Star) -> io::Result<()> {
    let weights = star.weights();
    let leaves = (1..weights.len()).map(|leaf| format!("leaf{leaf}"));
    let ids: Vec<_> = once("hub".to_owned()).chain(leaves).collect();
    let header = once("id").chain(ids.iter().map(String::as_str)).chain(["cost", "demand"]);
    let mut table = TableWriter::new(out, &header.collect::<Vec<_>>())?;
    for (from, (id, weights)) in ids.iter().zip(weights).enumerate() {
        let distances = (0..ids.len()).map(|to| star.distance(from, to));
        let numbers = distances.chain([weights.opening_cost(), weights.demand()]).map(Cell::Number);
        table.row(&once(Cell::Text(id)).chain(numbers).collect::<Vec<_>>())?;
    }
    table.finish()
}
