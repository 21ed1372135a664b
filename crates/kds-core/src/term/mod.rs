use crate::condition::{Coordinate, Gap, Op, Quantity, Sense};
use crate::figure::Figure;
use crate::math::two_sum;
use crate::{Condition, ObjectId, Simulator};

mod operators;

/// A polynomial in coordinates, time and constants, built with `+`, `-` and `*` on terms,
/// references to terms and numbers.
///
/// Nothing is rounded: a term records its operations, and they are carried out exactly where that
/// matters. Comparisons of one coordinate plus a constant with another are the fastest. Next come
/// those of [`signed_area`](Self::signed_area) or [`in_circle`](Self::in_circle) with 0, and of two
/// squared distances in the plane.
///
/// ```
/// use kds_core::{FlightPlan, Point, Simulator, Term, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let kite = FlightPlan::linear(0.0, Point::from([0.0, 0.0]), Vector::from([1.0, 2.0]))?;
/// let kite = simulator.insert(kite);
/// let area = kite.coordinate(0) * kite.coordinate(1);
/// simulator.certify(area.at_most(Term::time() + 6.0), "outgrown")?;
/// assert_eq!(simulator.next_time(), Some(2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Term(Form);

#[derive(Clone, Debug)]
enum Form {
    Constant(f64),
    /// A coordinate plus a constant.
    Shifted(Coordinate, f64),
    /// The squared distance on the first two axes, the lesser handle first.
    Apart([ObjectId; 2]),
    /// A figure times a factor other than zero.
    Figure(Figure, f64),
    Formula(Vec<Op>),
}

impl ObjectId {
    /// The object's coordinate on an axis, counted from 0.
    #[inline]
    pub fn coordinate(self, axis: usize) -> Term {
        let axis = axis.min(Coordinate::NO_AXIS as usize - 1) as u32;
        Term(Form::Shifted(Coordinate { object: self, axis }, 0.0))
    }
}

impl<E, const D: usize> Simulator<E, D> {
    /// [`Term::squared_distance`] on all of this simulator's axes.
    pub fn squared_distance(&self, a: ObjectId, b: ObjectId) -> Term {
        Term::squared_distance::<D>(a, b)
    }

    /// [`Condition::within`] on all of this simulator's axes.
    pub fn within(&self, a: ObjectId, b: ObjectId, distance: f64) -> Condition {
        Condition::within::<D>(a, b, distance)
    }
}

impl Term {
    /// The time on the simulator's clock.
    pub fn time() -> Self {
        Self(Form::Formula(vec![Op::Time]))
    }

    /// The square of the Euclidean distance between two objects on the first `D` axes.
    ///
    /// **Further axes are left out.** [`Simulator::squared_distance`] takes all that there are.
    #[inline]
    pub fn squared_distance<const D: usize>(a: ObjectId, b: ObjectId) -> Self {
        let pair = [a.min(b), a.max(b)];
        if D == 2 { Self(Form::Apart(pair)) } else { sum_of_squares(pair, D) }
    }

    /// The area of the triangle `a`, `b`, `c` on the first two axes: positive if it is
    /// anticlockwise, and negative if it is clockwise.
    #[inline]
    pub fn signed_area(a: ObjectId, b: ObjectId, c: ObjectId) -> Self {
        let (figure, sign) = Figure::area([a, b, c]);
        Self(Form::Figure(figure, 0.5 * sign))
    }

    /// The in-circle determinant on the first two axes: twice the signed area of `a`, `b`, `c`,
    /// times r² − s², where their circle has the radius r and its centre is s away from `d`. So for
    /// an anticlockwise triangle it is positive just if `d` is inside.
    #[inline]
    pub fn in_circle(a: ObjectId, b: ObjectId, c: ObjectId, d: ObjectId) -> Self {
        let (figure, sign) = Figure::circle([a, b, c, d]);
        Self(Form::Figure(figure, sign))
    }

    /// This term times itself.
    pub fn squared(self) -> Self {
        let mut formula = self.into_formula();
        formula.push(Op::Square);
        Self(Form::Formula(formula))
    }

    /// The condition `self` ≤ `other`.
    #[inline(always)]
    pub fn at_most(self, other: impl Into<Self>) -> Condition {
        let other = other.into();
        let (Some((a, a_offset)), Some((b, b_offset))) = (self.shifted(), other.shifted()) else {
            return self.unshifted_at_most(other);
        };
        let gap = Gap { low: a, high: b, offset: two_sum(b_offset, -a_offset) };
        Condition { quantity: Quantity::Gap(gap), sense: Sense { negative: false, strict: false } }
    }

    /// The condition `self` < `other`.
    #[inline]
    pub fn less_than(self, other: impl Into<Self>) -> Condition {
        let mut condition = self.at_most(other);
        condition.sense.strict = true;
        condition
    }

    #[inline(always)]
    fn unshifted_at_most(self, other: Self) -> Condition {
        let (figure, factor) = match (&self.0, &other.0) {
            (Form::Constant(0.0), &Form::Figure(figure, factor)) => (figure, factor),
            (&Form::Figure(figure, factor), Form::Constant(0.0)) => (figure, -factor),
            (&Form::Apart(a), &Form::Apart(b)) => Figure::lengths([a, b]),
            _ => return formula_at_most(self, other),
        };
        let sense = Sense { negative: factor < 0.0, strict: false };
        Condition { quantity: Quantity::Figure(figure), sense }
    }

    #[inline]
    fn shifted(&self) -> Option<(Coordinate, f64)> {
        match self.0 {
            Form::Constant(constant) => Some((Coordinate::zero(), constant)),
            Form::Shifted(coordinate, offset) => Some((coordinate, offset)),
            _ => None,
        }
    }

    fn into_formula(self) -> Vec<Op> {
        match self.0 {
            Form::Formula(formula) => formula,
            Form::Apart(pair) => sum_of_squares(pair, 2).into_formula(),
            Form::Figure(figure, factor) => {
                let mut formula = figure.formula();
                formula.extend([Op::Constant(factor.into()), Op::Multiply]);
                formula
            }
            Form::Constant(value) => vec![Op::Constant(value.into())],
            Form::Shifted(coordinate, offset) => {
                let mut formula = Vec::with_capacity(16);
                formula.push(Op::Coordinate(coordinate));
                if offset != 0.0 {
                    formula.extend([Op::Constant(offset.into()), Op::Add]);
                }
                formula
            }
        }
    }

    fn combined(self, other: Self, op: Op) -> Self {
        let mut formula = self.into_formula();
        formula.extend(other.into_formula());
        formula.push(op);
        Self(Form::Formula(formula))
    }
}

fn formula_at_most(a: Term, b: Term) -> Condition {
    let (a, b) = (a.into_formula(), b.into_formula());
    let negative = a > b;
    let (low, high) = if negative { (b, a) } else { (a, b) };
    let formula = high.into_iter().chain(low).chain([Op::Subtract]).collect();
    Condition { quantity: Quantity::Formula(formula), sense: Sense { negative, strict: false } }
}

fn sum_of_squares([a, b]: [ObjectId; 2], axes: usize) -> Term {
    let squares = (0..axes).map(|axis| (a.coordinate(axis) - b.coordinate(axis)).squared());
    squares.reduce(|sum, square| sum + square).unwrap_or(Term::from(0.0))
}

impl Figure {
    pub fn formula(self) -> Vec<Op> {
        let places = self.objects.map(|object| [0, 1].map(|axis| object.coordinate(axis)));
        self.shape.value(&places).into_formula()
    }
}
