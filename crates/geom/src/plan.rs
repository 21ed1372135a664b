use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Point, Vector, in_range};

/// The highest degree of a piece of a [`FlightPlan`].
pub const MAX_DEGREE: usize = 7;

/// The share of the magnitudes involved by which two pieces may miss each other through rounding.
const CONTINUITY_TOLERANCE: f64 = 1e-9;

/// A continuous, piecewise-polynomial path through space.
///
/// Each [`Piece`] is a polynomial in the time since its own start, so epoch timestamps cost no
/// precision. A plan covers all time: the first piece also holds before its start, and the last
/// holds for ever. Pieces meet up to rounding, which is one part in 10⁹ of the terms summed.
///
/// A clone shares the pieces, and takes O(1).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredPlan<D>", into = "StoredPlan<D>")]
pub struct FlightPlan<const D: usize> {
    starts: Arc<[f64]>,
    /// `terms` coefficients for each piece, lowest power first.
    coefficients: Arc<[Vector<D>]>,
    terms: usize,
}

type StoredPlan<const D: usize> = Vec<(f64, Vec<Vector<D>>)>;

/// One polynomial of a [`FlightPlan`]: the position is Σ `coefficients[k]` · (t − `start`)ᵏ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece<'a, const D: usize> {
    /// When the piece takes over.
    pub start: f64,
    /// When the next piece takes over; infinite for the last.
    pub end: f64,
    /// Lowest power first. Never empty, and the highest may be zero.
    pub coefficients: &'a [Vector<D>],
}

/// Why pieces or waypoints do not make a [`FlightPlan`]. They are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// There is no piece, or a piece has no coefficient.
    #[error("a flight plan needs at least one piece, each with a position")]
    Empty,
    /// A time or coefficient is NaN or beyond [`MAX_MAGNITUDE`](crate::MAX_MAGNITUDE).
    #[error("piece {0} has a time, position or speed that is NaN or beyond 1e100")]
    OutOfRange(usize),
    /// A piece does not start after the one before it.
    #[error("piece {0} does not start after the piece before it")]
    OutOfOrder(usize),
    /// A piece has a degree above [`MAX_DEGREE`].
    #[error("piece {0} has a degree above {MAX_DEGREE}")]
    DegreeTooHigh(usize),
    /// A piece does not start where the one before it ends.
    #[error("piece {0} does not start where the piece before it ends")]
    Discontinuous(usize),
}

impl<const D: usize> FlightPlan<D> {
    /// Stays at `position`.
    ///
    /// # Errors
    /// If a number is not [`in_range`].
    pub fn stationary(position: Point<D>) -> Result<Self, PlanError> {
        Self::polynomial(0.0, &[position.coords])
    }

    /// Passes `position` at `time`, with a constant `velocity`.
    ///
    /// # Errors
    /// If a number is not [`in_range`].
    pub fn linear(time: f64, position: Point<D>, velocity: Vector<D>) -> Result<Self, PlanError> {
        Self::polynomial(time, &[position.coords, velocity])
    }

    /// Follows Σ `coefficients[k]` · (t − `start`)ᵏ.
    ///
    /// # Errors
    /// If there is no coefficient, the degree is above [`MAX_DEGREE`], or a number is not
    /// [`in_range`].
    pub fn polynomial(start: f64, coefficients: &[Vector<D>]) -> Result<Self, PlanError> {
        Self::piecewise([(start, coefficients)])
    }

    /// Follows each `(start, coefficients)` until the next starts. Takes linear time.
    ///
    /// # Errors
    /// As for [`polynomial`](Self::polynomial), or if there is no piece, the starts do not rise, or
    /// a piece does not start where the one before it ends.
    pub fn piecewise<C: AsRef<[Vector<D>]>>(
        pieces: impl IntoIterator<Item = (f64, C)>,
    ) -> Result<Self, PlanError> {
        let pieces: Vec<(f64, C)> = pieces.into_iter().collect();
        let terms = pieces.iter().map(|(_, piece)| piece.as_ref().len()).max().unwrap_or(0);
        let mut plan = Draft::with_capacity(pieces.len(), terms.min(MAX_DEGREE + 1));
        let piece = |index: usize| {
            let (start, coefficients) = &pieces[index];
            Piece { start: *start, end: f64::INFINITY, coefficients: coefficients.as_ref() }
        };
        for (index, (start, coefficients)) in pieces.iter().enumerate() {
            plan.push(index, *start, coefficients.as_ref())?;
            if index > 0 && !piece(index - 1).meets(&piece(index), *start) {
                return Err(PlanError::Discontinuous(index));
            }
        }
        if pieces.is_empty() { Err(PlanError::Empty) } else { Ok(plan.finish()) }
    }

    /// Moves straight from each `(time, position)` to the next, and rests before the first and
    /// after the last. Takes linear time.
    ///
    /// # Errors
    /// If there is no waypoint, the times do not rise, or a number or a velocity is not
    /// [`in_range`].
    pub fn through(
        waypoints: impl IntoIterator<Item = (f64, Point<D>)>,
    ) -> Result<Self, PlanError> {
        let mut waypoints = waypoints.into_iter();
        let (mut time, mut position) = waypoints.next().ok_or(PlanError::Empty)?;
        let mut plan = Draft::with_capacity(waypoints.size_hint().0 + 2, 2);
        plan.push(0, time.next_down(), &[position.coords])?;
        let mut index = 0;
        for (next_time, next_position) in waypoints {
            if !(in_range(next_time) && crate::point_in_range(&next_position)) {
                return Err(PlanError::OutOfRange(index + 1));
            } else if next_time <= time {
                return Err(PlanError::OutOfOrder(index + 1));
            }
            let velocity = (next_position - position) / (next_time - time);
            plan.push(index, time, &[position.coords, velocity])?;
            (index, time, position) = (index + 1, next_time, next_position);
        }
        plan.push(index, time, &[position.coords])?;
        Ok(plan.finish())
    }

    /// An upper bound on the degree of every piece.
    pub fn degree(&self) -> usize {
        self.terms - 1
    }

    /// The number of pieces, which is at least 1.
    pub fn piece_count(&self) -> usize {
        self.starts.len()
    }

    /// The piece at `index`, in O(1).
    ///
    /// # Panics
    /// If `index` is not below [`piece_count`](Self::piece_count).
    #[inline]
    pub fn piece(&self, index: usize) -> Piece<'_, D> {
        Piece {
            start: self.starts[index],
            end: self.starts.get(index + 1).copied().unwrap_or(f64::INFINITY),
            coefficients: &self.coefficients[index * self.terms..][..self.terms],
        }
    }

    /// The index of the piece that holds at `time`: at a boundary, the later. Takes O(log pieces).
    #[inline]
    pub fn piece_index(&self, time: f64) -> usize {
        self.starts.partition_point(|&start| start <= time).saturating_sub(1)
    }

    /// The piece that holds at `time`: at a boundary, the later. Takes O(log pieces).
    #[inline]
    pub fn piece_at(&self, time: f64) -> Piece<'_, D> {
        self.piece(self.piece_index(time))
    }

    /// All pieces in time order.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece<'_, D>> {
        (0..self.piece_count()).map(|index| self.piece(index))
    }

    /// The position at `time`. Takes O(log pieces).
    #[inline]
    pub fn position(&self, time: f64) -> Point<D> {
        self.piece_at(time).position(time)
    }

    /// The velocity just after `time`. Takes O(log pieces).
    #[inline]
    pub fn velocity(&self, time: f64) -> Vector<D> {
        self.piece_at(time).velocity(time)
    }

    /// Whether both plans are at one place at `time`, up to rounding, so that changing from one
    /// to the other is no jump. Takes O(log pieces).
    pub fn meets(&self, other: &Self, time: f64) -> bool {
        self.piece_at(time).meets(&other.piece_at(time), time)
    }
}

/// The pieces of a plan that is being made.
struct Draft<const D: usize> {
    starts: Vec<f64>,
    coefficients: Vec<Vector<D>>,
    terms: usize,
}

impl<const D: usize> Draft<D> {
    fn with_capacity(pieces: usize, terms: usize) -> Self {
        let coefficients = Vec::with_capacity(pieces * terms);
        Self { starts: Vec::with_capacity(pieces), coefficients, terms }
    }

    fn push(&mut self, index: usize, start: f64, terms: &[Vector<D>]) -> Result<(), PlanError> {
        if terms.is_empty() {
            return Err(PlanError::Empty);
        } else if terms.len() > self.terms {
            return Err(PlanError::DegreeTooHigh(index));
        } else if !(in_range(start) && terms.iter().flatten().all(|&value| in_range(value))) {
            return Err(PlanError::OutOfRange(index));
        } else if self.starts.last().is_some_and(|&last| start <= last) {
            return Err(PlanError::OutOfOrder(index));
        }
        self.starts.push(start);
        self.coefficients.extend_from_slice(terms);
        self.coefficients.resize(self.starts.len() * self.terms, Vector::zeros());
        Ok(())
    }

    fn finish(self) -> FlightPlan<D> {
        let Self { starts, coefficients, terms } = self;
        FlightPlan { starts: starts.into(), coefficients: coefficients.into(), terms }
    }
}

impl<const D: usize> Piece<'_, D> {
    /// The polynomial's value at `time`, whether or not the piece holds then.
    #[inline]
    pub fn position(&self, time: f64) -> Point<D> {
        let elapsed = time - self.start;
        self.coefficients.iter().rfold(Vector::zeros(), |sum, term| sum * elapsed + term).into()
    }

    /// The polynomial's derivative at `time`.
    #[inline]
    pub fn velocity(&self, time: f64) -> Vector<D> {
        let elapsed = time - self.start;
        let terms = self.coefficients.iter().enumerate().skip(1);
        terms.rfold(Vector::zeros(), |sum, (power, term)| sum * elapsed + term * power as f64)
    }

    fn meets(&self, other: &Piece<'_, D>, time: f64) -> bool {
        let magnitude = |piece: &Piece<'_, D>| {
            let elapsed = (time - piece.start).abs();
            piece.coefficients.iter().rfold(0.0, |sum, term| sum * elapsed + term.amax())
        };
        let gap = (self.position(time) - other.position(time)).amax();
        gap.is_finite() && gap <= CONTINUITY_TOLERANCE * (magnitude(self) + magnitude(other))
    }
}

impl<const D: usize> TryFrom<StoredPlan<D>> for FlightPlan<D> {
    type Error = PlanError;

    fn try_from(pieces: StoredPlan<D>) -> Result<Self, PlanError> {
        Self::piecewise(pieces)
    }
}

impl<const D: usize> From<FlightPlan<D>> for StoredPlan<D> {
    fn from(plan: FlightPlan<D>) -> Self {
        plan.pieces().map(|piece| (piece.start, piece.coefficients.to_vec())).collect()
    }
}
