use std::ops::Not;
use std::sync::Arc;

use ordered_float::OrderedFloat;
use slotmap::Key;
use smallvec::SmallVec;

use crate::figure::Figure;
use crate::math::Sign;
use crate::{KdsError, ObjectId, Term};

/// The most factors in a product. Constants and objects at rest add nothing to the degree in time,
/// but each adds its digits to the exact numbers.
const MOST_FACTORS: usize = 1024;

/// A comparison of two [`Term`]s, which a certificate promises to hold.
///
/// A condition is always judged *just after* an instant. So two sides that only touch never make
/// it fail, and `<` differs from `≤` only while both sides stay equal for some time. `!` gives the
/// opposite condition.
#[derive(Clone, Debug)]
pub struct Condition {
    pub(crate) quantity: Quantity,
    pub(crate) sense: Sense,
}

/// The signs of a quantity that satisfy a condition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sense {
    /// Whether the quantity is to be negative rather than positive.
    pub negative: bool,
    /// Whether a quantity that stays at zero is a failure.
    pub strict: bool,
}

impl Sense {
    #[inline]
    pub fn accepts(self, sign: Sign) -> bool {
        if sign.is_eq() { !self.strict } else { sign.is_lt() == self.negative }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    Gap(Gap),
    Figure(Figure),
    Formula(Arc<[Op]>),
}

/// `high` − `low` + Σ `offset`: the common case, which has a path of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gap {
    pub low: Coordinate,
    pub high: Coordinate,
    pub offset: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Coordinate {
    pub object: ObjectId,
    pub axis: u32,
}

impl Coordinate {
    /// The axis of the stand-in for a coordinate that is always zero. No term can ask for it.
    pub const NO_AXIS: u32 = u32::MAX;

    #[inline]
    pub fn zero() -> Self {
        Self { object: ObjectId::null(), axis: Self::NO_AXIS }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.axis == Self::NO_AXIS
    }

    pub fn op(self) -> Op {
        if self.is_zero() { Op::Constant(0.0.into()) } else { Op::Coordinate(self) }
    }
}

impl Gap {
    #[inline]
    pub fn offset_in_range(&self) -> bool {
        // It is the difference of two constants.
        geom::in_range(0.5 * self.offset[0])
    }
}

/// One step of a formula in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Op {
    Constant(OrderedFloat<f64>),
    Time,
    Coordinate(Coordinate),
    Add,
    Subtract,
    Multiply,
    Square,
}

impl Op {
    pub fn coordinate(&self) -> Option<Coordinate> {
        if let Self::Coordinate(coordinate) = *self { Some(coordinate) } else { None }
    }
}

impl Quantity {
    pub fn formula(&self) -> Arc<[Op]> {
        match *self {
            Self::Formula(ref formula) => formula.clone(),
            Self::Figure(figure) => figure.formula().into(),
            Self::Gap(Gap { low, high, offset }) => {
                let [most, rest] = offset.map(|part| Op::Constant(part.into()));
                Arc::new([high.op(), low.op(), Op::Subtract, most, Op::Add, rest, Op::Add])
            }
        }
    }

    /// Visits the coordinates in the order in which [`evaluate`](crate::time::evaluate) asks.
    pub fn for_each_coordinate(&self, visit: impl FnMut(Coordinate)) {
        match self {
            Self::Gap(gap) => {
                [gap.high, gap.low].into_iter().filter(|it| !it.is_zero()).for_each(visit)
            }
            Self::Figure(figure) => figure.coordinates().into_iter().flatten().for_each(visit),
            Self::Formula(formula) => formula.iter().filter_map(Op::coordinate).for_each(visit),
        }
    }
}

impl Condition {
    /// The highest degree in time that a condition may have.
    ///
    /// A coordinate has the [`degree`](crate::FlightPlan::degree) of its object's plan, and terms
    /// that cancel still count. Nor may a product have more than 1,024 factors of any kind.
    pub const MAX_DEGREE: usize = 64;

    /// The way from `a` through `b` to `c` turns strictly left, seen on the first two axes.
    #[inline]
    pub fn left_turn(a: ObjectId, b: ObjectId, c: ObjectId) -> Self {
        Term::from(0.0).less_than(Term::signed_area(a, b, c))
    }

    /// `d` is strictly inside the circle through `a`, `b` and `c` if those turn left, and strictly
    /// outside it if they turn right. It is seen on the first two axes.
    #[inline]
    pub fn in_circle(a: ObjectId, b: ObjectId, c: ObjectId, d: ObjectId) -> Self {
        Term::from(0.0).less_than(Term::in_circle(a, b, c, d))
    }

    /// `a` and `b` are at most `distance` apart on the first `D` axes.
    ///
    /// **Further axes are left out**: in space, `within::<2>` is the distance over ground.
    /// [`Simulator::within`](crate::Simulator::within) takes all the axes that there are.
    pub fn within<const D: usize>(a: ObjectId, b: ObjectId, distance: f64) -> Self {
        let signed_square = Term::from(distance) * distance.abs();
        Term::squared_distance::<D>(a, b).at_most(signed_square)
    }

    /// The objects that the condition names, by rising handle.
    pub fn objects(&self) -> Vec<ObjectId> {
        let mut objects = Vec::with_capacity(16);
        self.quantity.for_each_coordinate(|at| objects.push(at.object));
        objects.sort_unstable();
        objects.dedup();
        objects
    }

    /// The form in which mirrored comparisons share one quantity. That is how the simulator sees,
    /// without exact arithmetic, that the opposite of a condition that has just failed holds. Only
    /// a gap is not made in this form, as on straight plans it does without.
    pub(crate) fn canonical(&self) -> (Quantity, Sense) {
        match self.quantity {
            Quantity::Gap(Gap { low, high, offset }) if low > high => {
                let mirrored = Gap { low: high, high: low, offset: offset.map(|part| -part) };
                (Quantity::Gap(mirrored), Sense { negative: !self.sense.negative, ..self.sense })
            }
            _ => (self.quantity.clone(), self.sense),
        }
    }

    /// Checks the limits of [`MAX_DEGREE`](Self::MAX_DEGREE), given the degree of each plan.
    pub(crate) fn check_degree(
        &self,
        degree_of: impl Fn(ObjectId) -> usize,
    ) -> Result<(), KdsError> {
        let Quantity::Formula(formula) = &self.quantity else { return Ok(()) };
        let mut stack = SmallVec::<[[usize; 2]; 8]>::new();
        for op in formula.iter() {
            let mut pop = || stack.pop().expect("terms build whole formulas");
            let mut join = |by: fn(usize, usize) -> usize| {
                let (a, b) = (pop(), pop());
                [by(a[0], b[0]), by(a[1], b[1])]
            };
            let degree_and_factors = match *op {
                Op::Constant(_) => [0, 1],
                Op::Time => [1, 1],
                Op::Coordinate(coordinate) => [degree_of(coordinate.object), 1],
                Op::Add | Op::Subtract => join(usize::max),
                Op::Multiply => join(usize::saturating_add),
                Op::Square => pop().map(|count| count.saturating_mul(2)),
            };
            stack.push(degree_and_factors);
        }
        let mut counts = stack[0].into_iter().zip([Self::MAX_DEGREE, MOST_FACTORS]);
        let excess = counts.find(|(count, limit)| count > limit);
        excess.map_or(Ok(()), |(degree, limit)| Err(KdsError::Degree { degree, limit }))
    }
}

impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        self.canonical() == other.canonical()
    }
}

impl Not for Condition {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self { sense: Sense { negative: !self.sense.negative, strict: !self.sense.strict }, ..self }
    }
}
