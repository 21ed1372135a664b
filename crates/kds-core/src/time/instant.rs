use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use super::curve::Curve;
use super::line::Line;
use crate::math::{Algebraic, Dyadic, Ring, Span};

/// The relative error up to which the float that stands for an instant is left as it is.
const TOLERANCE: f64 = 1e-12;

/// A point in time, held exactly. Two floats enclose it, and they decide most comparisons.
#[derive(Clone, Debug)]
pub(crate) struct Instant {
    pub low: f64,
    /// The best guess.
    pub near: f64,
    pub high: f64,
    definition: Definition,
}

#[derive(Clone, Debug)]
enum Definition {
    Float,
    Line(Line),
    Crossing(Arc<Crossing>),
    Algebraic(Arc<Algebraic>),
}

/// The root of a curve that is strictly monotone over the span.
#[derive(Debug)]
struct Crossing {
    curve: Curve,
    span: Span,
    exact: OnceLock<Algebraic>,
}

impl Instant {
    #[inline]
    pub fn at(time: f64) -> Self {
        Self { low: time, near: time, high: time, definition: Definition::Float }
    }

    /// The root of a line with a slope. Roots beyond the range of times are moved to just past it.
    #[inline]
    pub fn root_of_line(line: Line) -> Self {
        let (near, error) = line.estimate_root();
        if error < geom::MAX_MAGNITUDE {
            Self::near_root(line, near, error)
        } else {
            Self::of(line.exact_root())
        }
    }

    /// The root of a line, given its estimate with an error in range.
    #[inline(always)]
    pub fn near_root(line: Line, near: f64, error: f64) -> Self {
        Self { low: near - error, near, high: near + error, definition: Definition::Line(line) }
    }

    pub fn crossing(curve: Curve, span: Span) -> Self {
        let crossing = Arc::new(Crossing { curve, span, exact: OnceLock::new() });
        let Span { low, near, high, .. } = span;
        Self { low, near, high, definition: Definition::Crossing(crossing) }
    }

    /// An exact number. One beyond the range of times is moved to just past it.
    #[cold]
    pub fn of(mut number: Algebraic) -> Self {
        let limit = 2.0 * geom::MAX_MAGNITUDE;
        for (limit, beyond) in [(-limit, Ordering::Less), (limit, Ordering::Greater)] {
            if number.compare_point(&Dyadic::of(limit)) == beyond {
                return Self::at(limit);
            }
        }
        let (low, near, high) = round(&number, -limit, limit);
        if low == high {
            return Self::at(low);
        } else if let Algebraic::Root { low: from, high: to, .. } = &mut number {
            *from = std::cmp::max_by(from.clone(), Dyadic::of(low), Dyadic::compare);
            *to = std::cmp::min_by(to.clone(), Dyadic::of(high), Dyadic::compare);
        }
        Self { low, near, high, definition: Definition::Algebraic(Arc::new(number)) }
    }

    /// Narrows the enclosure if cancellation has left it wide.
    #[inline]
    pub fn sharpen(&mut self) {
        if self.high - self.low > TOLERANCE * self.near.abs() {
            (self.low, self.near, self.high) = round(&self.exact(), self.low, self.high);
        }
    }

    /// Makes the first float that is not before this instant stand for it, and returns that.
    pub fn round_up(&mut self) -> f64 {
        if self.low < self.high {
            (self.low, self.high) = self.exact().enclose(self.low, self.high);
        }
        self.near = self.high;
        self.near
    }

    /// How long after `time` this is, to the precision of that difference.
    pub fn since(&self, time: f64) -> f64 {
        let (low, high) = ((self.low - time).next_down(), (self.high - time).next_up());
        self.exact().minus(&Dyadic::of(time)).enclose(low, high).0
    }

    #[inline]
    pub fn is_before(&self, time: f64) -> bool {
        self.high < time || (self.low < time && *self < Self::at(time))
    }

    #[inline]
    pub fn is_after(&self, time: f64) -> bool {
        self.low > time || (self.high > time && *self > Self::at(time))
    }

    /// Whether this is before the root of a line with a slope.
    #[inline(always)]
    pub fn is_before_root(&self, line: &Line) -> bool {
        let (near, error) = line.estimate_root();
        let (before, after) = (self.high < near - error, near + error < self.low);
        if before | after { before } else { self.is_just_before_root(*line) }
    }

    #[inline(never)]
    fn is_just_before_root(&self, line: Line) -> bool {
        !matches!(&self.definition, Definition::Line(own) if own.is_like(&line))
            && *self < Self::root_of_line(line)
    }

    /// The span over which `curve` crosses zero at this instant, if that is what defines it.
    pub fn as_crossing_of(&self, curve: &Curve) -> Option<Span> {
        match &self.definition {
            Definition::Crossing(crossing) if crossing.curve == *curve => Some(crossing.span),
            _ => None,
        }
    }

    pub fn exact(&self) -> Cow<'_, Algebraic> {
        match &self.definition {
            Definition::Float => Cow::Owned(Algebraic::point(Dyadic::of(self.low))),
            Definition::Line(line) => Cow::Owned(line.exact_root()),
            Definition::Crossing(crossing) => Cow::Borrowed(crossing.exact.get_or_init(|| {
                let Span { low, high, .. } = crossing.span;
                Algebraic::root(crossing.curve.exact(), Dyadic::of(low), Dyadic::of(high))
            })),
            Definition::Algebraic(number) => Cow::Borrowed(number),
        }
    }

    /// Compares two instants whose enclosures overlap.
    fn compare_closely(&self, other: &Self) -> Ordering {
        let alike = match (&self.definition, &other.definition) {
            (Definition::Float, Definition::Float) => true,
            (Definition::Line(a), Definition::Line(b)) => a.is_like(b),
            // The curve is monotone over both spans, which overlap, so they hold the same root.
            (Definition::Crossing(a), Definition::Crossing(b)) => a.curve == b.curve,
            _ => false,
        };
        if alike { Ordering::Equal } else { self.exact().compare(&other.exact()) }
    }
}

/// The floats next below, nearest to and next above a number from `low` to `high`.
fn round(number: &Algebraic, low: f64, high: f64) -> (f64, f64, f64) {
    let (low, high) = number.enclose(low, high);
    let middle = Dyadic::of(low).midpoint(&Dyadic::of(high));
    (low, if number.compare_point(&middle).is_le() { low } else { high }, high)
}

impl Ord for Instant {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.high < other.low {
            Ordering::Less
        } else if other.high < self.low {
            Ordering::Greater
        } else {
            self.compare_closely(other)
        }
    }
}

impl PartialOrd for Instant {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Instant {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Instant {}
