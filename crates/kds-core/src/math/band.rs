//! The first root of a polynomial of degree 4 at most, by steps that cannot pass one.

use super::{Ball, Sign};

/// Coefficients, lowest power first.
pub(crate) type Quartic = [f64; 5];

/// The share of a coefficient's magnitude that covers the rounding in this module.
pub(crate) const BAND_MARGIN: f64 = 24.0 * f64::EPSILON;

/// Most roots take three to six steps. One that takes more than these is left for later.
const STEPS: usize = 12;

/// A polynomial whose coefficients are within `error` of `centre`. The errors include
/// [`BAND_MARGIN`], and the coefficients can be squared without overflow or underflow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub centre: Quartic,
    pub error: Quartic,
}

/// How far a positive polynomial stays so.
pub(crate) enum Reach {
    /// At least this far, which may be for ever.
    Clear(f64),
    /// This far, where floats can no longer tell it from zero.
    Zero(f64),
}

impl Band {
    /// The sign from −`back` to 0, if it is proved to be the same throughout and not zero.
    #[inline]
    pub fn sign(&self, back: f64) -> Option<Sign> {
        let mut doubt: Quartic = std::array::from_fn(|k| self.centre[k].abs() + self.error[k]);
        doubt[0] = self.error[0];
        (self.centre[0].abs() > value(&doubt, back)).then(|| self.centre[0].total_cmp(&0.0))
    }

    /// This polynomial times `sign`.
    #[inline]
    pub fn signed(self, sign: Sign) -> Self {
        Self { centre: self.centre.map(|term| f64::from(sign as i8) * term), ..self }
    }

    /// Follows a polynomial that is not negative at 0, at most until it is past `limit`.
    ///
    /// Each step goes to the root of a parabola that lies below it over a trusted distance.
    #[inline]
    pub fn reach(&self, limit: f64) -> Reach {
        let mut lower: Quartic = std::array::from_fn(|k| self.centre[k] - self.error[k]);
        lower[0] = lower[0].max(0.0);
        let is_parabola = self.error[3] == 0.0;
        let mut trusted =
            if is_parabola { geom::MAX_MAGNITUDE } else { self.error[0] / self.error[1] };
        let (mut at, mut terms) = (0.0, lower);
        for _ in 0..STEPS {
            let [level, slope, second, third, fourth] = terms;
            if level + slope > 0.0 && terms.iter().all(|&term| term >= 0.0) {
                return Reach::Clear(f64::INFINITY);
            }
            let bend = second + trusted * (third + trusted * fourth.min(0.0)).min(0.0);
            let discriminant = slope * slope - 4.0 * bend * level;
            let step = if !discriminant.is_finite() {
                break;
            } else if discriminant < 0.0 || (slope > 0.0 && bend >= 0.0) {
                f64::INFINITY
            } else if slope > 0.0 {
                (slope + discriminant.sqrt()) / (-2.0 * bend)
            } else if level > 0.0 {
                2.0 * level / (discriminant.sqrt() + slope.abs())
            } else {
                return Reach::Zero(at);
            };
            if is_parabola && step == f64::INFINITY {
                return Reach::Clear(step);
            }
            at += step.min(trusted);
            if at >= limit {
                break;
            }
            trusted = 2.0 * step.min(trusted);
            terms = shifted(lower, at);
            if terms[0] <= value(&self.error, at) {
                return Reach::Zero(at);
            }
        }
        Reach::Clear(at)
    }

    /// The value at `at`, which is not negative.
    #[inline]
    pub fn at(&self, at: f64) -> Ball {
        Ball { centre: value(&self.centre, at), error: value(&self.error, at) }
    }

    /// The slopes from `low` to `high`, which are not negative.
    #[inline]
    pub fn slope(&self, low: f64, high: f64) -> Ball {
        let derivative = |[_, a, b, c, d]: Quartic| [a, 2.0 * b, 3.0 * c, 4.0 * d, 0.0];
        let slope = derivative(self.centre);
        let change = (high - low) * value(&derivative(slope).map(f64::abs), high);
        Ball { centre: value(&slope, low), error: value(&derivative(self.error), high) + change }
    }
}

#[inline]
fn value(&[a, b, c, d, e]: &Quartic, at: f64) -> f64 {
    a + at * (b + at * (c + at * (d + at * e)))
}

/// The polynomial x ↦ p(x + `shift`).
#[inline]
fn shifted(terms @ [_, a, b, c, d]: Quartic, shift: f64) -> Quartic {
    let e = d * shift;
    let slope = a + shift * (2.0 * b + shift * (3.0 * c + 4.0 * e));
    [value(&terms, shift), slope, b + shift * (3.0 * c + 6.0 * e), c + 4.0 * e, d]
}
