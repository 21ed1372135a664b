use std::sync::Arc;

use smallvec::SmallVec;

use crate::condition::{Coordinate, Op};
use crate::math::{Dyadic, Poly, Ring, Sketch};

/// A formula with one piece of a flight plan put in for each coordinate: a polynomial in time.
///
/// It keeps the numbers as given, so that equal curves are told without arithmetic.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    formula: Arc<[Op]>,
    /// For each coordinate in the formula: its start, its number of terms, and those terms.
    pieces: Vec<f64>,
    /// The latest start of a coordinate that moves. Polynomials around it lose least to rounding.
    origin: Option<f64>,
}

impl Curve {
    pub fn new(formula: Arc<[Op]>) -> Self {
        Self { pieces: Vec::with_capacity(3 * formula.len()), formula, origin: None }
    }

    /// Puts in a piece for the formula's next coordinate.
    pub fn substitute(&mut self, start: f64, terms: impl ExactSizeIterator<Item = f64>) {
        let count = terms.len();
        self.pieces.extend([start, count as f64]);
        self.pieces.extend(terms);
        if self.pieces.iter().rev().take(count - 1).any(|&term| term != 0.0) {
            self.origin = Some(self.origin.map_or(start, |origin| origin.max(start)));
        }
    }

    pub fn sketch(&self) -> Sketch {
        let origin = self.origin.unwrap_or(0.0);
        Sketch { poly: self.expand(origin), origin }
    }

    pub fn exact(&self) -> Poly<Dyadic> {
        self.expand(0.0)
    }

    /// The polynomial in the time since `origin`.
    fn expand<R: Ring>(&self, origin: f64) -> Poly<R> {
        let mut pieces = self.pieces.as_slice();
        evaluate(&self.formula, &R::of(origin), |_| {
            let (start, terms) = (pieces[0], &pieces[2..][..pieces[1] as usize]);
            pieces = &pieces[2 + terms.len()..];
            let path: Poly<R> = terms.iter().map(|&term| R::of(term)).collect();
            path.shifted(&R::of(origin).minus(&R::of(start)))
        })
    }
}

/// A formula as a polynomial in the time since `origin`, given each coordinate in turn as one.
#[inline]
pub(crate) fn evaluate<R: Ring>(
    formula: &[Op],
    origin: &R,
    mut coordinate: impl FnMut(Coordinate) -> Poly<R>,
) -> Poly<R> {
    let mut stack = SmallVec::<[Poly<R>; 4]>::new();
    for op in formula {
        let mut pop = || stack.pop().expect("terms build whole formulas");
        let value = match *op {
            Op::Constant(value) => Poly::of(value.0),
            Op::Time => Poly::from_iter([origin.clone(), R::of(1.0)]),
            Op::Coordinate(named) => coordinate(named),
            Op::Add => pop().plus(&pop()),
            Op::Subtract => pop().negated().plus(&pop()),
            Op::Multiply => pop().times(&pop()),
            Op::Square => {
                let base = pop();
                base.times(&base)
            }
        };
        stack.push(value);
    }
    stack.pop().expect("terms build whole formulas")
}
