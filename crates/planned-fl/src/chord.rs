//! Whether two nodes stay within range throughout a step.

use std::ops::Range;

use geom::{Piece, Point, distance};

use crate::Visit;

/// The straight way between a node's places at the two ends of a step, and how far the node is
/// from it at most.
#[derive(Clone, Copy, Debug)]
pub struct Chord<const D: usize> {
    ends: [Point<D>; 2],
    pub bend: f64,
}

impl<const D: usize> Chord<D> {
    /// Takes time linear in the pieces of the path within the step.
    pub fn new(visit: &Visit<'_, D>, step: &Range<f64>) -> Self {
        let ends = [step.start, step.end].map(|time| visit.position(time));
        let (start, end) = (step.start.max(visit.during.start), step.end.min(visit.during.end));
        let off = |time: f64| {
            let share = (time - step.start) / (step.end - step.start);
            let place = if share < 1.0 { ends[0] + (ends[1] - ends[0]) * share } else { ends[1] };
            distance(&visit.position(time), &place)
        };
        let (mut bend, mut from, mut index) = (0.0_f64, start, visit.path.piece_index(start));
        while from < end {
            let piece = visit.path.piece(index);
            let to = piece.end.min(end);
            bend = bend.max(off(from).max(off(to)) + sag(&piece, from, to));
            (from, index) = (to, index + 1);
        }
        Self { ends, bend }
    }

    /// A distance that the two nodes never exceed. On straight paths they reach it.
    #[inline]
    pub fn farthest(&self, other: &Self) -> f64 {
        let apart = |end: usize| (self.ends[end] - other.ends[end]).norm_squared();
        apart(0).max(apart(1)).sqrt() + self.bend + other.bend
    }
}

/// How far a piece can be from the straight way between its places at two times.
fn sag<const D: usize>(piece: &Piece<'_, D>, from: f64, to: f64) -> f64 {
    let elapsed = (from - piece.start).abs().max((to - piece.start).abs());
    let terms = piece.coefficients.iter().enumerate().skip(2);
    let acceleration = terms.rfold(0.0, |sum, (power, term)| {
        sum * elapsed + (power * (power - 1)) as f64 * term.norm()
    });
    acceleration * (to - from) * (to - from) / 8.0
}
