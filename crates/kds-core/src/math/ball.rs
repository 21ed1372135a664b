use super::{Ring, Sign};

/// Covers the rounding of the error bound's own few operations.
pub(super) const SLACK: f64 = 1.0 + 8.0 * f64::EPSILON;

/// Covers what a product loses to underflow.
pub(crate) const UNDERFLOW: f64 = 1e-290;

/// `a` + `b` rounded, and what the rounding lost.
#[inline]
pub(crate) fn two_sum(a: f64, b: f64) -> [f64; 2] {
    let rounded = a + b;
    let from_b = rounded - a;
    [rounded, (a - (rounded - from_b)) + (b - from_b)]
}

/// A real number that is within `error` of `centre`. After an overflow it has no known sign.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ball {
    pub centre: f64,
    pub error: f64,
}

impl Ball {
    /// A ball that holds all numbers from `low` to `high`.
    pub fn spanning(low: f64, high: f64) -> Self {
        let centre = 0.5 * (low + high);
        Self { centre, error: (high - centre).max(centre - low) * SLACK }
    }

    /// The sign, if the error is too small to change it.
    #[inline]
    pub fn sign(&self) -> Option<Sign> {
        if self.centre.abs() > self.error {
            Some(if self.centre > 0.0 { Sign::Greater } else { Sign::Less })
        } else {
            self.is_zero().then_some(Sign::Equal)
        }
    }
}

impl Ring for Ball {
    #[inline]
    fn of(value: f64) -> Self {
        Self { centre: value, error: 0.0 }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.centre == 0.0 && self.error == 0.0
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        // The rounding error of a sum is itself a float, so sums without one stay exact.
        let [centre, lost] = two_sum(self.centre, other.centre);
        Self { centre, error: (self.error + other.error + lost.abs()) * SLACK }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::of(0.0);
        }
        let centre = self.centre * other.centre;
        let carried =
            self.centre.abs() * other.error + self.error * (other.centre.abs() + other.error);
        Self { centre, error: (carried + 0.5 * f64::EPSILON * centre.abs()) * SLACK + UNDERFLOW }
    }

    #[inline]
    fn negated(&self) -> Self {
        Self { centre: -self.centre, error: self.error }
    }
}
