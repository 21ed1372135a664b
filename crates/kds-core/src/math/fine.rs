use super::ball::{SLACK, two_sum};
use super::{Ball, Ring, UNDERFLOW};

/// A real number that is within `error` of `high` + `low`: a ball with twice the digits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fine {
    high: f64,
    low: f64,
    error: f64,
}

impl Fine {
    #[inline]
    pub fn ball(self) -> Ball {
        Ball::of(self.high).plus(&Ball { centre: self.low, error: self.error })
    }
}

impl Ring for Fine {
    #[inline]
    fn of(value: f64) -> Self {
        Self { high: value, low: 0.0, error: 0.0 }
    }

    fn is_zero(&self) -> bool {
        self.ball().is_zero()
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let [high, lost] = two_sum(self.high, other.high);
        let rounding = f64::EPSILON * (lost.abs() + self.low.abs() + other.low.abs());
        let error = (self.error + other.error + rounding) * SLACK;
        Self { high, low: lost + self.low + other.low, error }
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let high = self.high * other.high;
        let lost = self.high.mul_add(other.high, -high);
        let mixed = [self.high * other.low, self.low * (other.high + other.low)];
        let rounding = 2.0 * f64::EPSILON * (lost.abs() + mixed[0].abs() + mixed[1].abs());
        let size = |it: &Self| it.high.abs() + it.low.abs();
        let carried = size(self) * other.error + self.error * (size(other) + other.error);
        let error = (carried + rounding) * SLACK + UNDERFLOW;
        Self { high, low: lost + mixed[0] + mixed[1], error }
    }

    #[inline]
    fn negated(&self) -> Self {
        Self { high: -self.high, low: -self.low, error: self.error }
    }
}
