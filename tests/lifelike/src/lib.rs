//! Input for property tests that has what uniform random input lacks: clusters, ties,
//! heavy-tailed weights and widely different scales.
//!
//! ```
//! let crowd = lifelike::Crowd::<2>::draw(7, 100);
//! assert_eq!((crowd.points.len(), crowd.costs.len()), (100, 100));
//! ```

use std::ops::Range;

use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Nodes in clusters. Each list has one entry for each node.
#[derive(Clone, Debug)]
pub struct Crowd<const D: usize> {
    /// Where the nodes are. Some clusters are lattices, and some are a single point.
    pub points: Vec<[f64; D]>,
    /// The number of each node's cluster, from 0, for tests that move clusters as convoys.
    pub clusters: Vec<usize>,
    /// Positive opening costs: equal, or log-normal over up to six orders of magnitude.
    pub costs: Vec<f64>,
    /// Positive demands, spread in the same way.
    pub demands: Vec<f64>,
    /// The width of a typical cluster, from 10⁻⁶ to 10⁶.
    pub length: f64,
}

impl<const D: usize> Crowd<D> {
    /// The crowd of `nodes` nodes that belongs to `seed`, in linear time.
    pub fn draw(seed: u64, nodes: usize) -> Self {
        let random = &mut Pcg64::seed_from_u64(seed);
        let [length, weight] = [(); 2].map(|()| 10f64.powi(3 * random.random_range(-2..=2)));
        let count = random.random_range(1..=2 * nodes.isqrt().max(1));
        let side = length * 10f64.powf(random.random_range(0.0..4.0));
        let shapes: Vec<_> = (0..count).map(|_| Cluster::draw(side, length, random)).collect();
        // Squaring makes the first clusters the largest.
        let clusters: Vec<_> =
            (0..nodes).map(|_| (random.random::<f64>().powi(2) * count as f64) as usize).collect();
        let points = clusters.iter().map(|&cluster| shapes[cluster].member(random)).collect();
        let typical_cost = weight * length * log_normal(1.5, random);
        let [costs, demands] = [typical_cost, weight].map(|typical| {
            let deviation = [0.0, 1.0, 2.5][random.random_range(0..3)];
            (0..nodes).map(|_| typical * log_normal(deviation, random)).collect()
        });
        Self { points, clusters, costs, demands, length }
    }
}

/// Crowds whose number of nodes is in `nodes`. A failure shrinks to fewer nodes.
pub fn crowds<const D: usize>(nodes: Range<usize>) -> impl Strategy<Value = Crowd<D>> {
    (any::<u64>().no_shrink(), nodes).prop_map(|(seed, nodes)| Crowd::draw(seed, nodes))
}

/// Settings under which proptest tries the same `cases` on every run, and writes no file.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

struct Cluster<const D: usize> {
    centre: [f64; D],
    width: f64,
    is_lattice: bool,
}

impl<const D: usize> Cluster<D> {
    fn draw(side: f64, length: f64, random: &mut Pcg64) -> Self {
        let centre = [(); D].map(|()| random.random_range(0.0..side));
        let width = if random.random_ratio(1, 12) { 0.0 } else { length * log_normal(1.0, random) };
        Self { centre, width, is_lattice: random.random_ratio(1, 5) }
    }

    fn member(&self, random: &mut Pcg64) -> [f64; D] {
        self.centre.map(|centre| {
            let offset = normal(random);
            centre + self.width * if self.is_lattice { offset.round() } else { offset }
        })
    }
}

/// A standard normal number, by the Box-Muller transform.
fn normal(random: &mut Pcg64) -> f64 {
    let length = (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
    length * random.random_range(0.0..std::f64::consts::TAU).cos()
}

fn log_normal(deviation: f64, random: &mut Pcg64) -> f64 {
    (deviation * normal(random)).exp()
}
