//! When a condition first fails, within one piece of each flight plan.

use geom::{FlightPlan, Piece};

use super::Instant;
use super::curve::Curve;
use super::line::{Drift, Line};
use super::straight::Straight;
use crate::condition::{Coordinate, Gap, Quantity, Sense};
use crate::math::{Algebraic, Sign, Sketch};
use crate::{Condition, ObjectId};

/// How the objects of a condition move.
pub(crate) trait Motions<const D: usize> {
    fn plan(&self, object: ObjectId) -> &FlightPlan<D>;

    /// How a coordinate moves just after `from`, and until when. The velocity is NaN on a curve.
    fn drift(&self, coordinate: Coordinate, from: &Instant) -> (Drift, f64);

    /// The same for the first two coordinates of an object.
    fn drifts(&self, object: ObjectId, from: &Instant) -> ([Drift; 2], f64);
}

/// What a condition does from some instant on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Outlook<Time> {
    /// It does not hold just after that instant.
    Broken,
    /// It holds until this later time.
    Fails(Time),
    /// It holds at least until this time, which may be infinite. Mostly a piece starts then.
    HoldsUntil(f64),
}

impl<Time> Outlook<Time> {
    #[inline]
    fn unchanging(holds: bool, end: f64) -> Self {
        if holds { Self::HoldsUntil(end) } else { Self::Broken }
    }

    #[inline]
    pub fn map<Other>(self, convert: impl FnOnce(Time) -> Other) -> Outlook<Other> {
        match self {
            Self::Broken => Outlook::Broken,
            Self::Fails(time) => Outlook::Fails(convert(time)),
            Self::HoldsUntil(end) => Outlook::HoldsUntil(end),
        }
    }
}

/// A condition from an instant until the next piece of any of its objects starts.
pub(crate) struct Window<'a, M, const D: usize> {
    pub condition: &'a Condition,
    pub from: &'a Instant,
    pub motions: &'a M,
}

impl<M: Motions<D>, const D: usize> Window<'_, M, D> {
    /// Whether the condition holds just after the first instant.
    #[inline]
    pub fn holds(&self) -> bool {
        self.condition.sense.accepts(match self.line() {
            Some((line, _)) if line.slope() == 0.0 => line.level_sign(),
            Some((line, _)) if self.from.is_before_root(&line) => line.direction().reverse(),
            Some((line, _)) => line.direction(),
            None => return self.curve_holds(),
        })
    }

    /// Whether the condition holds, if it is a figure whose sides are clearly apart at the first
    /// instant. Then the motion from there on has no say.
    pub fn clearly_holds(&self) -> Option<bool> {
        Some(self.condition.sense.accepts(self.straight()?.clear_sign()?))
    }

    /// The same by exact arithmetic alone.
    pub fn holds_exactly(&self) -> bool {
        let (curve, sense, _) = self.curve();
        sense.accepts(self.from.exact().sign_after(&curve.exact()))
    }

    /// The outlook, with a float that is not after the failure.
    #[inline]
    pub fn outlook(&self) -> Outlook<f64> {
        match self.line() {
            Some((line, end)) => line.outlook(self.condition.sense, self.from, end),
            None => match self.straight().and_then(|it| it.outlook(self.condition.sense)) {
                Some(outlook) => outlook.map(|root| root.low),
                None => self.curve_outlook().map(|at| at.low),
            },
        }
    }

    /// The exact outlook of a condition that is known to fail in the window.
    #[inline]
    pub fn failure(&self) -> Outlook<Instant> {
        match self.line() {
            Some((line, _)) => Outlook::Fails(Instant::root_of_line(line)),
            None => self.curve_failure(),
        }
    }

    #[inline(always)]
    fn line(&self) -> Option<(Line, f64)> {
        let Quantity::Gap(gap) = &self.condition.quantity else { return None };
        Line::of(
            gap,
            self.motions.drift(gap.low, self.from),
            self.motions.drift(gap.high, self.from),
        )
    }

    #[inline(always)]
    fn straight(&self) -> Option<Straight<'_>> {
        let Quantity::Figure(figure) = &self.condition.quantity else { return None };
        let (motions, from, [a, b, c, d]) = (self.motions, self.from, figure.objects);
        let (a, b) = (motions.drifts(a, from), motions.drifts(b, from));
        let (c, d) = (motions.drifts(c, from), motions.drifts(d, from));
        let end = a.1.min(b.1).min(c.1.min(d.1));
        Some(Straight { figure, drifts: [a.0, b.0, c.0, d.0], from, end })
    }

    fn curve(&self) -> (Curve, Sense, f64) {
        let (quantity, sense) = self.condition.canonical();
        let (mut curve, mut end) = (Curve::new(quantity.clone()), f64::INFINITY);
        quantity.for_each_coordinate(|Coordinate { object, axis }| {
            let piece = piece_after(self.motions.plan(object), self.from);
            curve
                .substitute(piece.start, piece.coefficients.iter().map(|term| term[axis as usize]));
            end = end.min(piece.end);
        });
        (curve, sense, end)
    }

    #[inline(never)]
    fn curve_holds(&self) -> bool {
        if let Some(sign) = self.straight().and_then(|straight| straight.first_sign()) {
            return self.condition.sense.accepts(sign);
        }
        let (curve, sense, _) = self.curve();
        sense.accepts(self.first_sign(&curve, &curve.sketch()))
    }

    #[inline(never)]
    fn curve_failure(&self) -> Outlook<Instant> {
        let quickly = |straight: Straight| {
            Some(straight.outlook(self.condition.sense)?.map(|root| straight.instant(root)))
        };
        self.straight().and_then(quickly).unwrap_or_else(|| self.curve_outlook())
    }

    fn first_sign(&self, curve: &Curve, sketch: &Sketch) -> Sign {
        (sketch.sign_over(self.from.low, self.from.high))
            .or_else(|| self.from.as_crossing_of(curve)?.crosses_to)
            .unwrap_or_else(|| self.from.exact().sign_after(&curve.exact()))
    }

    #[inline(never)]
    fn curve_outlook(&self) -> Outlook<Instant> {
        let (curve, sense, end) = self.curve();
        let sketch = curve.sketch();
        let sign = self.first_sign(&curve, &sketch);
        if sign.is_eq() || !sense.accepts(sign) {
            return Outlook::unchanging(sense.accepts(sign), end);
        }
        // The curve has no other root in the span of the crossing that has just happened.
        let start = self.from.as_crossing_of(&curve).map_or(self.from.low, |span| span.high);
        let horizon = sketch.horizon(self.from.high).filter(|&horizon| horizon < last(end));
        for span in sketch.spans(start, horizon.unwrap_or(last(end))) {
            let failure = match span.crosses_to {
                Some(after) if after == sign => None,
                Some(_) => Some(Instant::crossing(curve.clone(), span)),
                None if horizon.is_some() => {
                    let failure = self.exact_failure(&curve, sense, span.low, last(end));
                    return failure.map_or(Outlook::HoldsUntil(end), Outlook::Fails);
                }
                None => {
                    self.exact_failure(&curve, sense, span.low, span.high.next_up().min(last(end)))
                }
            };
            if let Some(failure) = failure.filter(|failure| failure > self.from) {
                return Outlook::Fails(failure);
            }
        }
        Outlook::HoldsUntil(horizon.unwrap_or(end))
    }

    /// The first failure in the window from `low` to before `high`, where floats cannot tell.
    #[cold]
    fn exact_failure(&self, curve: &Curve, sense: Sense, low: f64, high: f64) -> Option<Instant> {
        let (poly, from) = (curve.exact(), self.from.exact());
        let fails = |root: &Algebraic| {
            root.compare(&from).is_gt() && !sense.accepts(root.sign_after(&poly))
        };
        Algebraic::roots(&poly, low.next_down(), high).into_iter().find(fails).map(Instant::of)
    }
}

impl Line {
    /// The line of a gap and when it ends, given the same for its sides, unless one is curved.
    #[inline(always)]
    pub fn of(
        gap: &Gap,
        (low, low_end): (Drift, f64),
        (high, high_end): (Drift, f64),
    ) -> Option<(Self, f64)> {
        let line = Self { low, high, offset: gap.offset };
        (!line.slope().is_nan())
            .then_some((line, if low_end < high_end { low_end } else { high_end }))
    }

    /// The outlook from `from` to `end`, with a float that is not after the failure.
    #[inline(always)]
    pub fn outlook(self, sense: Sense, from: &Instant, end: f64) -> Outlook<f64> {
        if self.slope() == 0.0 {
            return Outlook::unchanging(sense.accepts(self.level_sign()), end);
        }
        // This is hard to predict, so it is settled before the division that the rest waits for.
        if sense.accepts(self.direction()) {
            return Outlook::unchanging(!from.is_before_root(&self), end);
        }
        let (near, error) = self.estimate_root();
        if !from.is_before_root(&self) {
            Outlook::Broken
        } else if near + error < last(end) {
            Outlook::Fails(near - error)
        } else if near - error >= last(end) {
            Outlook::HoldsUntil(end)
        } else {
            self.close_call(end)
        }
    }

    #[cold]
    fn close_call(self, end: f64) -> Outlook<f64> {
        let root = Instant::root_of_line(self);
        if root.is_before(last(end)) { Outlook::Fails(root.low) } else { Outlook::HoldsUntil(end) }
    }
}

/// The end of a window, or of time.
#[inline]
pub(super) fn last(end: f64) -> f64 {
    if end <= geom::MAX_MAGNITUDE { end } else { geom::MAX_MAGNITUDE.next_up() }
}

/// The piece of `plan` that holds just after `instant`.
#[inline]
pub(crate) fn piece_after<'a, const D: usize>(
    plan: &'a FlightPlan<D>,
    instant: &Instant,
) -> Piece<'a, D> {
    let mut index = plan.piece_index(instant.high);
    while index > 0 && instant.is_before(plan.piece(index).start) {
        index -= 1;
    }
    plan.piece(index)
}
