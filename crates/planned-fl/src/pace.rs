//! How fast the nodes mix, and the price and the step that follow from it.

use fl_core::radius_at;
use geom::{NeighbourIndex, distance};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use crate::chord::Chord;
use crate::{Error, Options, Visit};

/// Mixing is measured on about so many pairs of neighbours, at up to so many instants, which hold
/// about so many nodes in all.
const PAIRS: usize = 4096;
const MOST_INSTANTS: f64 = 32.0;
const NODES_TO_INDEX: f64 = 100_000.0;

/// Its speed is that over the time in which pairs drift this share of their scale. A much shorter
/// time would measure the noise of the fixes.
const DRIFT: f64 = 0.1;

/// A role change disturbs a facility's clients, and costs less where they are fewer than this.
const FULL_CELL: f64 = 30.0;

/// The default step is this part of the mixing time, or of the whole time if that is shorter.
const STEPS_A_MIXING_TIME: f64 = 7.0;
const FEWEST_STEPS: f64 = 50.0;

/// Under a range, paths may bend within a step by this share of it on average.
const BEND: f64 = 0.005;

/// A default step makes no more entries than this for each piece of a path, or so many in all.
const ENTRIES_A_PIECE: f64 = 8.0;
const ENTRIES_ANYWAY: f64 = 200_000.0;

/// To save entries it grows to at most this multiple. Beyond that few nodes could serve each other
/// throughout a step.
const LONGEST_STEP: f64 = 4.0;

/// More than these would take hours.
const MOST_ENTRIES: f64 = 1e9;
const MOST_STEPS: f64 = 1e7;

#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub mixing_time: f64,
    pub price: f64,
    pub step: f64,
    /// How long any node is present, and the sum of the visits' durations.
    pub busy_time: f64,
    pub node_time: f64,
}

/// A node and a neighbour at one time.
struct Pair<'a, const D: usize> {
    time: f64,
    nodes: [&'a Visit<'a, D>; 2],
    /// How far a typical client is from its facility there, or half the way to the next node.
    scale: f64,
    /// About what it costs to serve the first.
    weight: f64,
    /// The nodes within its radius, which are about those that a facility serves there.
    crowd: f64,
}

impl Pace {
    /// There must be visits. Takes O(n log n).
    pub fn new<const D: usize>(visits: &[Visit<'_, D>], options: &Options) -> Result<Self, Error> {
        let (busy_time, node_time) =
            (busy_time(visits), visits.iter().map(Visit::duration).sum::<f64>());
        let instants = (NODES_TO_INDEX * busy_time / node_time).clamp(1.0, MOST_INSTANTS) as usize;
        let pairs = sample_pairs(visits, (instants, node_time), options.range);
        let end = visits.iter().map(|visit| visit.during.end).fold(f64::MIN, f64::max);
        let mixing_time = mixing_time(&pairs, busy_time, end);
        let crowd = mean(pairs.iter().map(|pair| (pair.crowd.ln(), 1.0))).exp();
        let disturbance = (crowd / FULL_CELL).sqrt().min(1.0);
        let price = options.switch_cost.share() * typical_cost(visits) * mixing_time * disturbance;

        let least = (node_time / MOST_ENTRIES).max(busy_time / MOST_STEPS);
        let step = match options.step {
            Some(step) if step < least => {
                return Err(Error::StepTooShort { entries: node_time / step, least: 1.1 * least });
            }
            Some(step) => step,
            None => {
                let pieces: usize = visits.iter().map(|visit| visit.path.piece_count()).sum();
                let entries = (ENTRIES_A_PIECE * pieces as f64).max(ENTRIES_ANYWAY);
                let least = least.max(node_time / entries);
                let is_bent = |step| options.range.is_some_and(|it| bend(&pairs, step) > BEND * it);
                let mut step = (mixing_time / STEPS_A_MIXING_TIME).min(busy_time / FEWEST_STEPS);
                while step > least && is_bent(step) {
                    step /= 2.0;
                }
                let hurried = (node_time / options.most_entries as f64).min(LONGEST_STEP * step);
                rounded(step.max(least).max(hurried))
            }
        };
        Ok(Self { mixing_time, price: options.price.unwrap_or(price), step, busy_time, node_time })
    }
}

/// The nearest number with two digits, so that role changes fall on times that are short to write.
fn rounded(step: f64) -> f64 {
    format!("{step:.1e}").parse().unwrap_or(step).max(f64::MIN_POSITIVE)
}

fn busy_time<const D: usize>(visits: &[Visit<'_, D>]) -> f64 {
    let mut all: Vec<_> = visits.iter().map(|visit| visit.during.clone()).collect();
    all.sort_by(|a, b| a.start.total_cmp(&b.start));
    let (mut busy, mut covered) = (0.0, f64::MIN);
    for during in all {
        busy += (during.end - during.start.max(covered)).max(0.0);
        covered = covered.max(during.end);
    }
    busy
}

/// The geometric mean of the positive opening costs on arrival. A change disturbs a network no less because
/// the node is cheap, so all pay alike.
fn typical_cost<const D: usize>(visits: &[Visit<'_, D>]) -> f64 {
    let costs = visits.iter().map(|visit| visit.weights.opening_cost()).filter(|&cost| cost > 0.0);
    let (sum, count) = costs.fold((0.0, 0.0), |(sum, count), cost| (sum + cost.ln(), count + 1.0));
    if count > 0.0 { (sum / count).exp() } else { 0.0 }
}

/// Pairs at instants that are spread over the visits' durations. They do not depend on the seed of
/// the options, so that totals of different seeds can be compared.
fn sample_pairs<'a, const D: usize>(
    visits: &'a [Visit<'a, D>],
    (instants, node_time): (usize, f64),
    range: Option<f64>,
) -> Vec<Pair<'a, D>> {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    let (mut times, mut passed) = (Vec::new(), 0.0);
    for visit in visits {
        passed += visit.duration() / node_time * instants as f64;
        while times.len() as f64 + 0.5 < passed {
            let share = ((times.len() + 1) as f64 * GOLDEN_RATIO).fract();
            let time = visit.during.start + share * visit.duration();
            times.push(time.min(visit.during.end.next_down()));
        }
    }
    let at = |(instant, time): (usize, f64)| {
        let random = &mut Pcg64::seed_from_u64(instant as u64);
        pairs_at(visits, time, (PAIRS / instants, range.unwrap_or(f64::INFINITY)), random)
    };
    times.into_par_iter().enumerate().flat_map_iter(at).collect()
}

fn pairs_at<'a, const D: usize>(
    visits: &'a [Visit<'a, D>],
    time: f64,
    (count, range): (usize, f64),
    random: &mut Pcg64,
) -> Vec<Pair<'a, D>> {
    let present = visits.iter().filter(|visit| visit.during.contains(&time));
    let nodes: Vec<_> = present.map(|visit| (visit.position(time), visit)).collect();
    let demands: NeighbourIndex<f64, D> =
        nodes.iter().map(|it| (it.0, it.1.weights_at(time).demand())).collect();
    let index: NeighbourIndex<usize, D> = nodes.iter().map(|it| it.0).zip(0..).collect();
    let count = count.min(nodes.len());
    let pair = |drawn: usize| {
        let own = drawn * nodes.len() / count;
        let (point, visit) = nodes[own];
        let weights = visit.weights_at(time);
        let radius = radius_at(&demands, &point, weights.opening_cost());
        let (mut other, nearest) = index.nearest_where(&point, |other| other != own)?;
        let (mut seen, mut inside) = (0, Vec::new());
        index.within(&point, (2.0 * radius).min(range), |near, apart| {
            inside.extend(
                (apart <= radius).then(|| (apart, nodes[near].1.weights_at(time).demand())),
            );
            seen += u32::from(near != own);
            if near != own && random.random_ratio(1, seen) {
                other = near;
            }
        });
        let crowd = inside.len() as f64;
        let scale = mean(inside.into_iter()).max(0.5 * nearest);
        let weight = weights.demand() * scale.min(radius) / count as f64;
        (scale > 0.0 && weight > 0.0).then_some(Pair {
            time,
            nodes: [visit, nodes[other].1],
            scale,
            weight,
            crowd,
        })
    };
    (0..count).filter_map(pair).collect()
}

/// The time in which the pairs would drift by their scale, at the speed with which they start.
fn mixing_time<const D: usize>(pairs: &[Pair<'_, D>], busy_time: f64, end: f64) -> f64 {
    let drift = |lag: f64| {
        // The end of the whole time is no departure.
        let lasting = pairs.iter().filter(|pair| pair.time + lag < end);
        mean(lasting.map(|pair| {
            let ([own, other], later) = (pair.nodes, pair.time + lag);
            let offset = |time: f64| (own.position(time) - other.position(time)).into();
            let moved = distance::<D>(&offset(pair.time), &offset(later)) / pair.scale;
            (if own.during.contains(&later) { moved.min(1.0) } else { 1.0 }, pair.weight)
        }))
    };
    // From below, since paths that repeat come back to no drift at all.
    let lags = (2..=60).rev().map(|power| busy_time * 0.5_f64.powf(0.5 * f64::from(power)));
    let mut speed = 0.0;
    for lag in lags {
        let drift = drift(lag);
        speed = drift / lag;
        if drift >= DRIFT {
            break;
        }
    }
    speed.recip().min(busy_time)
}

/// How far the nodes are from a straight way over one step, on average.
fn bend<const D: usize>(pairs: &[Pair<'_, D>], step: f64) -> f64 {
    let whole = pairs.iter().filter(|pair| pair.nodes[0].during.contains(&(pair.time + step)));
    mean(whole.map(|pair| (Chord::new(pair.nodes[0], &(pair.time..pair.time + step)).bend, 1.0)))
}

/// The mean of values with weights, or 0 without any.
fn mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (sum, total) =
        values.fold((0.0, 0.0), |sums, (value, weight)| (sums.0 + value * weight, sums.1 + weight));
    if total > 0.0 { sum / total } else { 0.0 }
}
