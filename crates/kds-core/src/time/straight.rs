//! Figures whose objects all move straight. Plain floats settle nearly all of them, and the rest
//! is left to the general path.

use std::array::from_fn;

use super::curve::Curve;
use super::failure::{Outlook, last};
use super::{Drift, Instant};
use crate::condition::{Quantity, Sense};
use crate::figure::{Figure, Shape};
use crate::math::{BAND_MARGIN, Ball, Band, Fine, Quartic, Reach, Ring, Sign, Span};

/// Lengths and speeds from the inverse of this up to it keep the squares of fourth powers in range.
const SCALE: f64 = 1e25;

/// The share of a coefficient's magnitude that covers the rounding in working it out.
const MARGIN: f64 = 12.0 * f64::EPSILON;

/// A look that settles nothing must get ahead by this share of the newest piece's age. So such looks
/// are few, however they come about.
const LEAST_STRIDE: f64 = 0.25;

/// A figure from an instant until `end`, when the next piece of any of its objects starts.
pub(super) struct Straight<'a> {
    pub figure: &'a Figure,
    pub drifts: [[Drift; 2]; 4],
    pub from: &'a Instant,
    pub end: f64,
}

/// The vector from one object to another, as polynomials in the time since an origin.
struct Side {
    axes: [[f64; 2]; 2],
    /// A bound on the sum of the magnitudes on both axes.
    size: [f64; 2],
    /// The error at the origin, as a share of the size.
    doubt: f64,
}

/// A root that is known to be the only one from `low` to `high`, where the figure has this slope.
pub(super) struct Root {
    pub low: f64,
    near: f64,
    high: f64,
    slope: Ball,
}

impl Straight<'_> {
    /// The sign at the first instant, if it is clear and not zero.
    pub fn clear_sign(&self) -> Option<Sign> {
        self.band()?.sign(self.from.high - self.from.low)
    }

    /// The sign just after the first instant, if it takes no exact arithmetic.
    pub fn first_sign(&self) -> Option<Sign> {
        self.clear_sign().or_else(|| self.crossed_to())
    }

    /// The same for the outlook.
    pub fn outlook(&self, sense: Sense) -> Option<Outlook<Root>> {
        let (band, origin) = (self.band()?, self.from.high);
        let sign = band.sign(origin - self.from.low).or_else(|| self.crossed_to())?;
        if !sense.accepts(sign) {
            return Some(Outlook::Broken);
        }
        let limit = (last(self.end) - origin).next_up();
        let clear = match band.signed(sign).reach(limit) {
            Reach::Zero(at) if let Some(root) = self.root(&band, sign, at) => {
                return Some(Outlook::Fails(root));
            }
            Reach::Zero(at) | Reach::Clear(at) => at,
        };
        if clear >= limit {
            return Some(Outlook::HoldsUntil(self.end));
        }
        let ages = self.drifts.iter().map(|[x, _]| (origin - x.start).abs());
        let until = (origin + clear).next_down().min(self.end);
        let is_stride = until - origin > LEAST_STRIDE * ages.fold(f64::INFINITY, f64::min);
        is_stride.then_some(Outlook::HoldsUntil(until))
    }

    /// The root just beyond `at`, up to which the band has `sign`, if it is a plain crossing.
    #[inline]
    fn root(&self, band: &Band, sign: Sign, at: f64) -> Option<Root> {
        let (origin, value, slope) = (self.from.high, band.at(at), band.slope(at, at).centre);
        let beyond = at + 2.0 * (value.centre.abs() + value.error) / slope.abs();
        let (low, high) = ((origin + at).next_down(), (origin + beyond).next_up());
        let near = (origin + (at - value.centre / slope)).max(low).min(high);
        let slope = band.slope((low - origin).next_down(), (high - origin).next_up());
        let crosses = [slope, band.at(beyond)].iter().all(|it| it.sign() == Some(sign.reverse()));
        (crosses && origin < low && high < last(self.end)).then_some(Root {
            low,
            near,
            high,
            slope,
        })
    }

    /// The instant of a root, narrowed to the last digits by a step of Newton's method.
    pub fn instant(&self, Root { low, near, high, slope }: Root) -> Instant {
        let place = |Drift { position, velocity, start }| {
            let elapsed = Fine::of(near).minus(&Fine::of(start));
            Fine::of(position).plus(&Fine::of(velocity).times(&elapsed))
        };
        let value = self.figure.shape.value(&self.drifts.map(|axes| axes.map(place))).ball();
        let step = value.centre / slope.centre;
        let doubt =
            2.0 * (value.error + step.abs() * slope.error) / (slope.centre.abs() - slope.error);
        let low = low.max((near - (step + doubt)).next_down());
        let high = high.min((near - (step - doubt)).next_up());
        let near = (near - step).max(low).min(high);
        Instant::crossing(self.curve(), Span { low, near, high, crosses_to: slope.sign() })
    }

    /// The sign after the first instant, if that is defined as a root of this figure.
    fn crossed_to(&self) -> Option<Sign> {
        self.from.as_crossing_of(&self.curve())?.crosses_to
    }

    fn curve(&self) -> Curve {
        let mut curve = Curve::new(Quantity::Figure(*self.figure));
        for drift in self.drifts.as_flattened() {
            curve.substitute(drift.start, [drift.position, drift.velocity].into_iter());
        }
        curve
    }

    /// [`Shape::value`] in the time since the end of the first instant's enclosure, or `None` on a
    /// curve or at an extreme scale.
    #[inline]
    fn band(&self) -> Option<Band> {
        let square = |side: &Side| -> [f64; 3] {
            let [x, y] = side.axes;
            sum(product(x, x), 1.0, product(y, y))
        };
        let cross = |p: &Side, q: &Side| -> [f64; 3] {
            sum(product(p.axes[0], q.axes[1]), -1.0, product(p.axes[1], q.axes[0]))
        };
        let padded = |[a, b, c]: [f64; 3]| [a, b, c, 0.0, 0.0];
        let (centre, size, doubt): (Quartic, Quartic, f64) = match self.figure.shape {
            Shape::Area => {
                let (p, q) = (self.side(0, 1)?, self.side(0, 2)?);
                (padded(cross(&p, &q)), product(p.size, q.size), p.doubt + q.doubt)
            }
            Shape::Lengths => {
                let (p, q) = (self.side(0, 1)?, self.side(2, 3)?);
                let size = sum(product(p.size, p.size), 1.0, product(q.size, q.size));
                (padded(sum(square(&q), -1.0, square(&p))), size, 2.0 * p.doubt.max(q.doubt))
            }
            Shape::Circle => {
                let (a, b, c) = (self.side(3, 0)?, self.side(3, 1)?, self.side(3, 2)?);
                let term = |p, q, r| product(square(p), cross(q, r));
                let centre =
                    sum(sum(term(&a, &b, &c), 1.0, term(&b, &c, &a)), 1.0, term(&c, &a, &b));
                let all = sum(sum(a.size, 1.0, b.size), 1.0, c.size);
                let size = product::<3, 3, 5>(product(a.size, b.size), product(c.size, all));
                (centre, size, 4.0 * a.doubt.max(b.doubt).max(c.doubt))
            }
        };
        Some(Band { centre, error: size.map(|size| size * (doubt + (MARGIN + BAND_MARGIN))) })
    }

    #[inline(always)]
    fn side(&self, from: usize, to: usize) -> Option<Side> {
        let (from, to, origin) = (&self.drifts[from], &self.drifts[to], self.from.high);
        let (x, x_error) = offset(&from[0], &to[0], origin);
        let (y, y_error) = offset(&from[1], &to[1], origin);
        let error = x_error + y_error;
        let length = x[0].abs() + y[0].abs() + error + 1.0 / SCALE;
        let speed = x[1].abs() + y[1].abs();
        let is_in_scale = length + speed < SCALE && (speed == 0.0 || speed > 1.0 / SCALE);
        is_in_scale.then_some(Side { axes: [x, y], size: [length, speed], doubt: error / length })
    }
}

/// `to` − `from` in the time since `origin`, and a bound on its error at the origin.
#[inline(always)]
fn offset(from: &Drift, to: &Drift, origin: f64) -> ([f64; 2], f64) {
    let (left, came) = (from.velocity * (origin - from.start), to.velocity * (origin - to.start));
    let apart = to.position - from.position;
    let error = 3.0 * f64::EPSILON * (apart.abs() + left.abs() + came.abs());
    ([apart + (came - left), to.velocity - from.velocity], error)
}

/// `a` + `factor` · `b`.
#[inline(always)]
fn sum<const N: usize>(a: [f64; N], factor: f64, b: [f64; N]) -> [f64; N] {
    from_fn(|power| a[power] + factor * b[power])
}

#[inline(always)]
fn product<const A: usize, const B: usize, const N: usize>(a: [f64; A], b: [f64; B]) -> [f64; N] {
    // Adding to −0 changes nothing, so the compiler leaves that step out.
    let mut product = [-0.0; N];
    for (power, factor) in a.into_iter().enumerate() {
        product[power..].iter_mut().zip(b).for_each(|(sum, term)| *sum += factor * term);
    }
    product
}
