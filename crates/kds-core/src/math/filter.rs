//! Root finding in floating point that knows when it cannot be trusted.

use smallvec::SmallVec;

use super::{Ball, Poly, Ring, Sign, UNDERFLOW};

/// Enough to halve a wide bracket down to where Newton's method converges. An estimate that is
/// still poor only gives a wider span.
const NEWTON_STEPS: usize = 200;

/// The most of a bracket that a span starts with. Near a flat root the estimate of the error is
/// far too large.
const FIRST_SHARE: f64 = 1e-6;

/// How many times the scale of the known roots a horizon lies ahead. So all of time takes about a
/// hundred horizons.
const HORIZON: f64 = 16.0;

/// A polynomial in the time since `origin`, with bounds on the errors of its coefficients.
pub(crate) struct Sketch {
    pub poly: Poly<Ball>,
    pub origin: f64,
}

/// An interval that may hold roots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub low: f64,
    pub near: f64,
    pub high: f64,
    /// The sign at `high`, if the polynomial is proved to be strictly monotone here and to have
    /// the opposite sign at `low`.
    pub crosses_to: Option<Sign>,
}

type Spans = SmallVec<[Span; 2]>;

impl Span {
    fn unclear(low: f64, high: f64) -> Self {
        Self { low, near: low, high, crosses_to: None }
    }
}

impl Sketch {
    /// The sign from `low` to just after `high`, if it is proved to be the same throughout.
    pub fn sign_over(&self, low: f64, high: f64) -> Option<Sign> {
        let sign = self.poly.at(&Ball::spanning(low, high).minus(&Ball::of(self.origin))).sign();
        sign.filter(|sign| sign.is_ne() || self.poly.is_zero())
    }

    fn at(&self, time: f64) -> Ball {
        self.poly.at(&Ball::of(time).minus(&Ball::of(self.origin)))
    }

    fn strict_sign(&self, time: f64) -> Option<Sign> {
        self.at(time).sign().filter(|sign| sign.is_ne())
    }

    pub fn derivative(&self) -> Self {
        Self { poly: self.poly.derivative(), origin: self.origin }
    }

    /// Intervals, in rising order, that cover every root from `low` to `high`.
    pub fn spans(&self, low: f64, high: f64) -> Spans {
        let reach = root_bound(self.poly.coefficients());
        let low = low.max((self.origin - reach).next_down());
        let high = high.min((self.origin + reach).next_up());
        if low <= high { self.spans_within(low, high) } else { Spans::new() }
    }

    /// Between the roots of its derivative a polynomial is monotone, and has one root at most.
    fn spans_within(&self, low: f64, high: f64) -> Spans {
        let mut spans = Spans::new();
        if self.sign_over(low, high).is_some() {
            return spans;
        } else if self.poly.degree() == 0 {
            spans.push(Span::unclear(low, high));
            return spans;
        }
        let slope = self.derivative();
        let mut from = low;
        for turn in slope.spans_within(low, high) {
            spans.extend(self.monotone_span(&slope, from, turn.low));
            if self.sign_over(turn.low, turn.high).is_none() {
                spans.push(Span::unclear(turn.low, turn.high));
            }
            from = turn.high;
        }
        spans.extend(self.monotone_span(&slope, from, high));
        // Around a multiple root, unclear spans would otherwise double with each derivative.
        spans.dedup_by(|next, last| {
            let joins = next.low <= last.high && next.crosses_to.or(last.crosses_to).is_none();
            if joins {
                last.high = last.high.max(next.high);
            }
            joins
        });
        spans
    }

    fn monotone_span(&self, slope: &Self, low: f64, high: f64) -> Option<Span> {
        if low >= high {
            return (low == high && self.strict_sign(low).is_none())
                .then(|| Span::unclear(low, high));
        }
        let (before, after) = (self.strict_sign(low), self.strict_sign(high));
        let near = match (before, after) {
            (None, None) => return Some(Span::unclear(low, high)),
            _ if before == after => return None,
            (None, _) => low,
            (_, None) => high,
            (Some(before), _) => self.estimate_root(before, low, high),
        };
        let value = self.at(near);
        let error = 2.0 * (value.error + value.centre.abs()) / slope.at(near).centre.abs();
        let error =
            error.min(FIRST_SHARE * (high - low)).max(f64::EPSILON * near.abs()).max(UNDERFLOW);
        let widen = |sign: Option<Sign>, mut step: f64| loop {
            let end = (near + step).clamp(low, high);
            if sign.is_none() {
                return near;
            } else if end == if step < 0.0 { low } else { high } || self.strict_sign(end) == sign {
                return end;
            }
            step *= 4.0;
        };
        let crosses_to = before.and(after);
        Some(Span { low: widen(before, -error), near, high: widen(after, error), crosses_to })
    }

    /// Newton's method, kept inside the bracket by bisection. Nothing relies on its accuracy.
    fn estimate_root(&self, before: Sign, mut low: f64, mut high: f64) -> f64 {
        let mut guess = 0.5 * (low + high);
        for _ in 0..NEWTON_STEPS {
            let elapsed = guess - self.origin;
            let horner = |(value, slope): (f64, f64), term: &Ball| {
                (value * elapsed + term.centre, slope * elapsed + value)
            };
            let (value, slope) = self.poly.coefficients().iter().rfold((0.0, 0.0), horner);
            *(if (value < 0.0) == before.is_lt() { &mut low } else { &mut high }) = guess;
            let newton = guess - value / slope;
            let next = if low < newton && newton < high { newton } else { 0.5 * (low + high) };
            if newton == guess || next == guess {
                break;
            }
            guess = next;
        }
        guess
    }

    /// How far ahead of `from` floats can be trusted, if that is not for ever.
    ///
    /// High powers often cancel, as when one object moves and two rest. Floats cannot tell that from
    /// a tiny coefficient, which would make a root in the far future.
    pub fn horizon(&self, from: f64) -> Option<f64> {
        let terms = self.poly.coefficients();
        let known = terms.iter().rposition(|term| term.sign().is_some_and(Sign::is_ne))? + 1;
        let scale = || root_bound(&terms[..known]).max((from - self.origin).abs());
        (known < terms.len()).then(|| self.origin + HORIZON * scale()).filter(|&end| end > from)
    }
}

/// A bound on the magnitude of the roots (Fujiwara's), which may be infinite.
fn root_bound(terms: &[Ball]) -> f64 {
    let Some((lead, lower)) = terms.split_last() else { return 0.0 };
    let least = lead.centre.abs() - lead.error;
    let mut bound = 0.0_f64;
    for (term, depth) in lower.iter().rev().zip(1..) {
        let ratio = (term.centre.abs() + term.error) / least + UNDERFLOW;
        if !(least > 0.0 && ratio.is_finite()) {
            return f64::INFINITY;
        }
        bound = bound.max(match depth {
            1 => ratio,
            2 => ratio.sqrt(),
            _ => ratio.powf(1.0 / f64::from(depth)),
        });
    }
    if least > 0.0 { 2.5 * bound } else { f64::INFINITY }
}
