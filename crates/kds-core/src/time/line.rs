use crate::math::{Algebraic, Dyadic, Ring, Sign, UNDERFLOW};

/// The coordinate `position` + `velocity` · (t − `start`).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Drift {
    pub position: f64,
    pub velocity: f64,
    pub start: f64,
}

/// The function `high` − `low` + Σ `offset`.
///
/// It keeps the numbers as given, so that equal lines are told without arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub low: Drift,
    pub high: Drift,
    pub offset: [f64; 2],
}

impl Line {
    /// Whether the other is this line or its mirror image, by the numbers as given.
    #[inline]
    pub fn is_like(&self, other: &Self) -> bool {
        let offset = [-other.offset[0], -other.offset[1]];
        *self == Self { low: other.high, high: other.low, offset } || self == other
    }

    /// The slope, rounded. Its sign is right.
    #[inline]
    pub fn slope(&self) -> f64 {
        self.high.velocity - self.low.velocity
    }

    /// The sign after the root, for a line with a slope.
    #[inline]
    pub fn direction(&self) -> Sign {
        if self.high.velocity > self.low.velocity { Sign::Greater } else { Sign::Less }
    }

    /// A time, the value at that time, and a bound on the value's error.
    #[inline]
    fn sample(&self) -> (f64, f64, f64) {
        let (low, high) = (self.low, self.high);
        let elapsed = high.start - low.start;
        let (time, travelled) = if low.velocity == 0.0 || (elapsed > 0.0 && high.velocity != 0.0) {
            (high.start, -low.velocity * elapsed)
        } else {
            (low.start, -high.velocity * elapsed)
        };
        let apart = high.position - low.position;
        let magnitude = apart.abs() + travelled.abs() + self.offset[0].abs();
        (time, apart + travelled + self.offset[0], 3.0 * f64::EPSILON * magnitude + UNDERFLOW)
    }

    /// The sign of a line without slope.
    pub fn level_sign(self) -> Sign {
        let (_, value, error) = self.sample();
        if value.abs() > error { value.total_cmp(&0.0) } else { self.exact_terms().0.sign() }
    }

    /// The root of a line with a slope, and a bound on its error, which may be infinite.
    #[inline]
    pub fn estimate_root(&self) -> (f64, f64) {
        let (time, value, error) = self.sample();
        let slope = self.slope();
        let root = time - value / slope;
        // Twice the value's error also covers the rounding of the slope and of the quotient.
        (root, 2.0 * error / slope.abs() + 2.0 * f64::EPSILON * root.abs() + UNDERFLOW)
    }

    pub fn exact_root(&self) -> Algebraic {
        let (constant, slope) = self.exact_terms();
        Algebraic::root_of_line(&constant, &slope)
    }

    fn exact_terms(&self) -> (Dyadic, Dyadic) {
        let [(low, low_slope), (high, high_slope)] = [self.low, self.high].map(|drift| {
            let slope = Dyadic::of(drift.velocity);
            (Dyadic::of(drift.position).minus(&slope.times(&Dyadic::of(drift.start))), slope)
        });
        let offset = Dyadic::of(self.offset[0]).plus(&Dyadic::of(self.offset[1]));
        (high.minus(&low).plus(&offset), high_slope.minus(&low_slope))
    }
}
