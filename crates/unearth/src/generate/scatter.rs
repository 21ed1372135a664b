//! Random instances.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde::{Deserialize, Serialize};

use crate::{Instance, InstanceError, MAX_PAIRS, Robot, Treasure};

/// The strengths and weights of [`scatter`], each uniform in its interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Strengths {
    /// `dig-equal`: strength 1, and weights from 1 to 8.
    Equal,
    /// `dig-mixed`: strengths from 1 to 6, and weights from 1 to 28.
    Mixed,
}

/// Treasures and three times as many robots, uniform in a cube that grows with their number, so
/// that about 8 robots reach a treasure. The same arguments give the same instance.
///
/// # Errors
/// [`InstanceError::TooDense`] if the instance would exceed [`MAX_PAIRS`].
pub fn scatter<const D: usize>(
    strengths: Strengths,
    treasures: usize,
    seed: u64,
) -> Result<Instance<D>, InstanceError> {
    const ROBOTS_IN_RANGE: usize = 8;
    if treasures > MAX_PAIRS / ROBOTS_IN_RANGE {
        return Err(InstanceError::TooDense);
    }
    let (strongest, heaviest) = if strengths == Strengths::Equal { (1, 8) } else { (6, 28) };
    let robots = 3 * treasures;
    let side = (robots as f64 * unit_ball(D) / ROBOTS_IN_RANGE as f64).powf(1.0 / D as f64);
    let mut random = Pcg64::seed_from_u64(seed);
    let mut draw = |most: u64| {
        let position: [f64; D] = std::array::from_fn(|_| side * random.random::<f64>());
        (position.map(|value| (value * 1e5).round() / 1e5), random.random_range(1..=most))
    };
    let treasures = (0..treasures).map(|_| draw(heaviest)).map(|at| Treasure::new(at.0, at.1));
    let treasures = treasures.collect();
    let robots = (0..robots).map(|_| draw(strongest)).map(|at| Robot::new(at.0, at.1));
    Instance::new(robots.collect(), treasures, 1.0)
}

/// The volume of a ball of radius 1.
fn unit_ball(dimensions: usize) -> f64 {
    match dimensions {
        0 => 1.0,
        1 => 2.0,
        _ => unit_ball(dimensions - 2) * std::f64::consts::TAU / dimensions as f64,
    }
}
