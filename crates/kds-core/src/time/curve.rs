use smallvec::SmallVec;

use crate::condition::{Coordinate, Op, Quantity};
use crate::math::{Dyadic, Poly, Ring, Sketch};

/// A quantity with one piece of a flight plan put in for each coordinate: a polynomial in time.
///
/// It keeps the numbers as given, so that equal curves are told without arithmetic.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    quantity: Quantity,
    /// For each coordinate in the quantity: its start, its number of terms, and those terms.
    pieces: Vec<f64>,
    /// The latest start of a coordinate that moves. Polynomials around it lose least to rounding.
    origin: Option<f64>,
}

impl Curve {
    pub fn new(quantity: Quantity) -> Self {
        let room = match &quantity {
            Quantity::Formula(formula) => 3 * formula.len(),
            _ => 32,
        };
        Self { quantity, pieces: Vec::with_capacity(room), origin: None }
    }

    /// Puts in a piece for the quantity's next coordinate.
    #[inline(always)]
    pub fn substitute(&mut self, start: f64, terms: impl Iterator<Item = f64>) {
        self.pieces.extend([start, 0.0]);
        let first = self.pieces.len();
        self.pieces.extend(terms);
        let degree = self.pieces[first..].iter().rposition(|&term| term != 0.0).unwrap_or(0);
        self.pieces.truncate(first + degree + 1);
        self.pieces[first - 1] = (degree + 1) as f64;
        if degree > 0 {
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
        evaluate(&self.quantity, &R::of(origin), |_| {
            let (start, terms) = (pieces[0], &pieces[2..][..pieces[1] as usize]);
            pieces = &pieces[2 + terms.len()..];
            let path: Poly<R> = terms.iter().map(|&term| R::of(term)).collect();
            path.shifted(&R::of(origin).minus(&R::of(start)))
        })
    }
}

/// A quantity as a polynomial in the time since `origin`, given each coordinate in turn as one.
#[inline]
pub(crate) fn evaluate<R: Ring>(
    quantity: &Quantity,
    origin: &R,
    mut coordinate: impl FnMut(Coordinate) -> Poly<R>,
) -> Poly<R> {
    if let Quantity::Figure(figure) = quantity {
        return figure.shape.value(&figure.coordinates().map(|axes| axes.map(&mut coordinate)));
    }
    let mut stack = SmallVec::<[Poly<R>; 4]>::new();
    for op in quantity.formula().iter() {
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
