//! Theorem 3.8: the reduction from independent set in planar graphs.
//!
//! A vertex is a treasure that weighs its degree. An edge is a straight wire with one robot to
//! spare, which either end can have.

use geom::{Point, distance};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::question::MAX_SIZE;
use super::{GenerateError, Question};
use crate::{Robot, Treasure};

/// Every pair of vertices and edges is compared.
const MAX_ELEMENTS: usize = 10_000;

/// After scaling, no edge is shorter than four times this, or nearer than this to anything but the
/// halves of edges that share its end.
const CLEARANCE: f64 = 4.0;

/// The spacing near a vertex. A robot reaches the treasures beside it on its own wire despite
/// rounding, and those of another wire from the same vertex are just too far.
const STEP: f64 = 1.0 - 1e-10;

type Segment = [Point<2>; 2];

/// An instance with unit robots whose goal can be met exactly if the graph has `size` vertices of
/// which no two are adjacent.
///
/// The graph comes as a drawing with straight edges and no crossing, which every planar graph has.
/// It is scaled up until wires cannot disturb each other, so near misses make it large. Takes time
/// quadratic in the graph, which may have 10,000 vertices and edges in all.
///
/// # Errors
/// [`GenerateError::BadEdge`] or [`GenerateError::NotPlane`] for a faulty drawing, and
/// [`GenerateError::TooLarge`] if the instance would be too large.
pub fn planar_set(
    vertices: &[Point<2>],
    edges: &[(usize, usize)],
    size: usize,
) -> Result<Question, GenerateError> {
    if vertices.len() + edges.len() > MAX_ELEMENTS {
        return Err(GenerateError::TooLarge);
    }
    let (tightest, room) = clearance(vertices, edges)?;
    let scale = if edges.is_empty() { 1.0 } else { CLEARANCE / room };
    let length: f64 = edges.iter().map(|&(a, b)| distance(&vertices[a], &vertices[b])).sum();
    if length * scale > MAX_SIZE as f64 {
        return Err(GenerateError::TooLarge);
    }
    let place = |vertex: &Point<2>| Point::from((vertex - vertices[0]) * scale);
    let mut treasures: Vec<_> = vertices.iter().map(|at| Treasure::new(place(at), 0)).collect();
    let mut robots = Vec::new();
    for &(a, b) in edges {
        treasures[a].weight += 1;
        treasures[b].weight += 1;
        for (step, at) in wire([treasures[a].position, treasures[b].position]).enumerate() {
            if step % 2 == 0 {
                robots.push(Robot::new(at, 1));
            } else {
                treasures.push(Treasure::new(at, 1));
            }
        }
    }
    let goal = (treasures.len() - vertices.len()).saturating_add(size);
    let question = Question::new(robots, treasures, goal)?;
    // Rounding could still join or part something in a huge drawing with very sharp angles.
    let instance = &question.instance;
    let robots = instance.robots().len();
    let choices = instance.pairs(2 * robots).map(|pairs| pairs.transposed(robots));
    let intact = choices.is_some_and(|choices| (0..robots).all(|robot| choices[robot].len() == 2));
    if intact { Ok(question) } else { Err(GenerateError::NotPlane(tightest)) }
}

/// [`planar_set`] of a random part of a triangular grid, asking for half of its `vertices`.
///
/// # Errors
/// [`GenerateError::TooLarge`] if the instance would be too large.
pub fn random_planar_set(vertices: usize, seed: u64) -> Result<Question, GenerateError> {
    if vertices > MAX_ELEMENTS {
        return Err(GenerateError::TooLarge);
    }
    let mut random = Pcg64::seed_from_u64(seed);
    let side = vertices.isqrt().max(1);
    let point = |at: usize| Point::from([(at % side) as f64, (at / side) as f64]);
    let edges = (0..vertices).flat_map(|at| {
        let right = at % side + 1 < side;
        let ends = [(right, at + 1), (true, at + side), (right, at + side + 1)];
        ends.into_iter().filter(|&(exists, to)| exists && to < vertices).map(move |end| (at, end.1))
    });
    let edges: Vec<_> = edges.filter(|_| random.random_bool(0.6)).collect();
    planar_set(&(0..vertices).map(point).collect::<Vec<_>>(), &edges, vertices.div_ceil(2))
}

/// The points of a wire, an odd number. The steps in its middle are shorter, to fit its length.
fn wire([a, b]: Segment) -> impl Iterator<Item = Point<2>> {
    let (length, direction) = (distance(&a, &b), (b - a).normalize());
    let regular = ((length / 2.0) as usize - 2) | 1;
    let gap = length - 2.0 * regular as f64 * STEP;
    let short = 2 * (gap / (2.0 * STEP)).ceil() as usize;
    let from_a = (1..=regular).map(move |step| a + direction * (step as f64 * STEP));
    let middle =
        (1..short).map(move |step| regular as f64 * STEP + gap * step as f64 / short as f64);
    let from_b = (1..=regular).rev().map(move |step| b - direction * (step as f64 * STEP));
    from_a.chain(middle.map(move |along| a + direction * along)).chain(from_b)
}

/// The edge with the least room around it, and that room.
fn clearance(
    vertices: &[Point<2>],
    edges: &[(usize, usize)],
) -> Result<(usize, f64), GenerateError> {
    let segment = |(edge, &(a, b)): (usize, &(usize, usize))| {
        let end = |at: usize| vertices.get(at).copied().filter(geom::point_in_range);
        let ends = end(a).zip(end(b)).filter(|(a, b)| a != b);
        ends.map(|(a, b)| [a, b]).ok_or(GenerateError::BadEdge(edge))
    };
    let segments: Vec<Segment> = edges.iter().enumerate().map(segment).collect::<Result<_, _>>()?;
    let mut tightest = (0, f64::INFINITY);
    for (edge, (own, &(a, b))) in segments.iter().zip(edges).enumerate() {
        let others = || segments.iter().enumerate().filter(|&(other, _)| other != edge);
        let middle = own[0] + (own[1] - own[0]) / 2.0;
        let strangers = vertices.iter().enumerate().filter(|&(at, _)| at != a && at != b);
        let gaps = strangers.map(|(_, vertex)| gap(vertex, own));
        let gaps = gaps.chain(others().map(|(_, other)| gap(&middle, other)));
        let length = distance(&own[0], &own[1]);
        let room = gaps.fold(length / 4.0, f64::min);
        if room <= length * 1e-9 || others().any(|(_, at)| parts(own, at) && parts(at, own)) {
            return Err(GenerateError::NotPlane(edge));
        }
        if room < tightest.1 {
            tightest = (edge, room);
        }
    }
    Ok(tightest)
}

fn gap(point: &Point<2>, [a, b]: &Segment) -> f64 {
    let along = ((point - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0);
    distance(point, &(a + (b - a) * along))
}

/// Whether the line through the first segment has the ends of the second on opposite sides.
fn parts([a, b]: &Segment, ends: &Segment) -> bool {
    let [first, second] = ends.map(|end| (b - a).perp(&(end - a)));
    first.min(second) < 0.0 && first.max(second) > 0.0
}
