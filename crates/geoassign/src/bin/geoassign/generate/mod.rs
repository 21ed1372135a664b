//! `geoassign generate`: made-up input.

mod content;

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum, value_parser};
use fl_core::{Motion, Weights};
use formats::OutputFolder;
use geoassign::{Observer, text};
use kinetic_fl::CrossingGroups;
use local_fl::{Cascade, Star};
use unearth::generate::{self as dig, Question, Strengths};

use self::content::{Content, Moving};
use crate::console::Console;
use crate::flags::{BadUsage, not_negative, number_in};

#[derive(Args)]
pub struct Arguments {
    /// What to make
    #[arg(value_enum)]
    scenario: Scenario,
    /// How many nodes, or treasures [default: 1000 in random scenarios, fewer in constructions]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    nodes: Option<u32>,
    /// How many fixes each node has; 1 gives a snapshot for `place` [default: 200 in random motion]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    samples: Option<u32>,
    /// The typical opening cost in random motion [default: 200]
    #[arg(long, value_name = "F", value_parser = not_negative, allow_negative_numbers = true)]
    cost: Option<f64>,
    /// The size of a group in crossing-groups, which defeats ratios up to an eighth of it
    /// [default: 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(2..=10_000))]
    group_size: Option<u32>,
    /// Write so many samples a second to standard output, as a feed for `live`
    #[arg(long, value_name = "N", conflicts_with = "out", help_heading = "Output")]
    #[arg(value_parser = |text: &str| number_in(text, 1e-6, 1e9))]
    pace: Option<f64>,
    /// Write to this .csv file, or to SCENARIO.csv in this folder, not to standard output
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Scenario {
    /// Nodes head for one random goal after another
    #[value(alias = "random-waypoint")]
    Waypoint,
    /// Groups of about 50 travel together
    #[value(alias = "group")]
    Groups,
    /// Waypoint motion with unequal opening costs and demands
    Mixed,
    /// Nodes drift with slowly changing velocities
    GaussMarkov,
    /// Treasures, and three times as many robots of strength 1, for --range 1
    DigEqual,
    /// The same with strengths from 1 to 6
    DigMixed,
    /// A hard dig for --range 1, made from PARTITION of --nodes random numbers
    Partition,
    /// The same from a random 3-SAT formula of --nodes variables
    ThreeSat,
    /// The same from independent set in a random planar graph of --nodes vertices
    PlanarSet,
    /// Theorem 7.1 of Degener's thesis: distances on which nodes that see too little must do badly
    #[value(alias = "theorem-7.1")]
    Star,
    /// Theorem 7.2: one node's move changes two thirds of the roles in the optimum
    #[value(alias = "theorem-7.2")]
    OptimumCascade,
    /// Theorem 7.3: the same for Mettu-Plaxton
    #[value(alias = "theorem-7.3")]
    MettuPlaxtonCascade,
    /// Section 7.3: straight motion that forces about n² role changes on any good method
    #[value(alias = "section-7.3")]
    CrossingGroups,
}

impl Scenario {
    fn is_random_motion(self) -> bool {
        matches!(self, Self::Waypoint | Self::Groups | Self::Mixed | Self::GaussMarkov)
    }

    /// The usual and the largest number of nodes.
    fn sizes(self) -> (u32, u32) {
        match self {
            Self::DigEqual | Self::DigMixed => (1000, 2_000_000),
            Self::Partition | Self::PlanarSet => (20, 100_000),
            Self::ThreeSat => (4, 100),
            Self::Star => (30, 2000),
            Self::OptimumCascade | Self::MettuPlaxtonCascade => (31, 1_000_000),
            Self::CrossingGroups => (256, 1_000_000),
            _ => (1000, 10_000_000),
        }
    }
}

pub fn run(arguments: &Arguments, console: &Console, seed: u64) -> Result<()> {
    let mut content = content(arguments, console, seed)?;
    if let Content::Moving(moving) = &mut content {
        moving.pace = arguments.pace;
    }
    let name = name_of(&arguments.scenario);
    let unused = [
        arguments.cost.map(|_| "--cost").filter(|_| !arguments.scenario.is_random_motion()),
        arguments.pace.map(|_| "--pace").filter(|_| !matches!(content, Content::Moving(_))),
        arguments.samples.map(|_| "--samples").filter(|_| !matches!(content, Content::Moving(_))),
        arguments
            .group_size
            .map(|_| "--group-size")
            .filter(|_| arguments.scenario != Scenario::CrossingGroups),
    ];
    for flag in unused.into_iter().flatten() {
        console.warn(&format!("{flag} has no effect on the scenario {name}"));
    }
    // A bar would tangle with the rows on a terminal, or with the next command's in a pipe.
    let Some(path) = &arguments.out else {
        return Ok(content.write(&mut io::stdout().lock(), &())?);
    };
    let (folder, name) = match (path.parent(), path.file_name().and_then(|name| name.to_str())) {
        (Some(parent), Some(name)) if name.ends_with(".csv") => {
            (Path::new(".").join(parent), name.to_owned())
        }
        _ => (path.clone(), format!("{name}.csv")),
    };
    let mut folder = OutputFolder::create(folder)?;
    console.during("Writing", true, || folder.write(&name, |out| content.write(out, console)))?;
    folder.commit()?;
    Ok(())
}

fn name_of(scenario: &Scenario) -> String {
    scenario.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn content(arguments: &Arguments, console: &Console, seed: u64) -> Result<Content> {
    let (usual, most) = arguments.scenario.sizes();
    let count = arguments.nodes.unwrap_or(usual);
    let limit =
        format!("--nodes is at most {} for {}", text::whole(most), name_of(&arguments.scenario));
    ensure!(count <= most, BadUsage(limit));
    let nodes = count as usize;
    let random = |mut scenario: fl_core::Scenario| -> Result<Moving> {
        if let Some(cost) = arguments.cost {
            scenario.typical = Weights::new(cost, scenario.typical.demand())?;
        }
        Moving::random(&scenario)
    };
    let asking = |Question { instance, goal }| {
        console.note(&format!(
            "the answer is yes if {} can be unearthed",
            text::counted(goal, "treasure")
        ));
        Ok(Content::Dig(instance))
    };
    let mut moving = match arguments.scenario {
        Scenario::DigEqual => {
            return Ok(Content::Dig(dig::scatter(Strengths::Equal, nodes, seed)?));
        }
        Scenario::DigMixed => {
            return Ok(Content::Dig(dig::scatter(Strengths::Mixed, nodes, seed)?));
        }
        Scenario::Partition => return asking(dig::random_partition(nodes, seed)?),
        Scenario::ThreeSat => return asking(dig::random_three_sat(nodes, seed)?),
        Scenario::PlanarSet => return asking(dig::random_planar_set(nodes, seed)?),
        Scenario::Star => return Ok(Content::Star(Star::new(nodes))),
        Scenario::Waypoint => random(fl_core::Scenario::new(Motion::Waypoint, nodes, seed))?,
        Scenario::Groups => random(fl_core::Scenario::new(Motion::Groups, nodes, seed))?,
        Scenario::Mixed => random(fl_core::Scenario::mixed(nodes, seed))?,
        Scenario::GaussMarkov => random(fl_core::Scenario::new(Motion::GaussMarkov, nodes, seed))?,
        Scenario::OptimumCascade => Moving::cascade(Cascade::of_optimum(nodes)),
        Scenario::MettuPlaxtonCascade => Moving::cascade(Cascade::of_mettu_plaxton(nodes)),
        Scenario::CrossingGroups => {
            let size = arguments.group_size.unwrap_or(8);
            Moving::crossing(&CrossingGroups::new(count, size), size)
        }
    };
    moving.samples = arguments.samples.map_or(moving.samples, |samples| samples as usize);
    Ok(Content::Moving(moving))
}
