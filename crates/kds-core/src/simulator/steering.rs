//! Changes of motion at the exact instant.
//!
//! Neither that instant nor the position then is a float, and keeping them exact would make every
//! bounce dearer than the last. So the new plan is rounded, but to the side on which certificates
//! are judged as they would be without rounding.

use geom::{FlightPlan, MAX_DEGREE, Piece, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::Claim;
use super::{ObjectId, Simulator};
use crate::condition::Coordinate;
use crate::math::{Dyadic, Poly, Ring, Sign};
use crate::time::{evaluate, piece_after};
use crate::{Condition, KdsError};

/// The multiples of a rounding error by which a start is moved. More than one is needed where a
/// boundary is oblique to the axis.
const NUDGES: [f64; 4] = [1.0, 2.0, 4.0, 8.0];

/// What has happened at the current instant.
#[derive(Clone, Debug, Default)]
pub(super) struct Present<const D: usize> {
    /// The claims that have failed. Handlers are likely to certify them again.
    failed: Vec<Claim>,
    turns: FxHashMap<ObjectId, Turn<D>>,
    pub jumped: FxHashSet<ObjectId>,
}

/// The motion that a rounded plan stands for.
#[derive(Clone, Debug)]
struct Turn<const D: usize> {
    /// The start and coefficients of the piece that gives the position at the instant.
    arrival: (f64, Vec<Vector<D>>),
    /// The coefficients in the time since the instant, from the first power up.
    onward: Vec<Vector<D>>,
    /// How far from that position the plan may be, on any axis.
    error: f64,
}

impl<const D: usize> Present<D> {
    #[inline]
    pub fn clear(&mut self) {
        self.failed.clear();
        if self.turns.len() + self.jumped.len() > 0 {
            self.turns.clear();
            self.jumped.clear();
            // Or else one instant with many jumps would make every later clearing slow.
            self.jumped.shrink_to(64);
        }
    }

    /// Notes a failure, and remembers at least the last `room`.
    #[inline]
    pub fn note_failure(&mut self, claim: Claim, room: usize) {
        if self.failed.len() > 2 * room {
            self.failed.drain(..room);
        }
        self.failed.push(claim);
    }

    pub fn forget(&mut self, object: ObjectId) {
        self.turns.remove(&object);
        self.jumped.remove(&object);
    }
}

impl<E, const D: usize> Simulator<E, D> {
    /// The object's velocity just after the exact instant, rounded, or `None` if there is no such
    /// object. Takes O(log pieces).
    pub fn velocity(&self, object: ObjectId) -> Option<Vector<D>> {
        let onward = match self.present.turns.get(&object) {
            Some(turn) => turn.onward.first().copied(),
            None => {
                let piece = piece_after(self.plan(object)?, &self.instant);
                let elapsed = (self.now - piece.start) + self.instant.since(self.now);
                shifted(piece.coefficients, &Dyadic::of(elapsed)).get(1).copied()
            }
        };
        Some(onward.unwrap_or_else(Vector::zeros))
    }

    /// Sends an object on from where it is at the exact instant, with these `derivatives`: its
    /// velocity, its acceleration and so on. With none it stops.
    ///
    /// The new plan is one piece of floats, so later events cost no more than earlier ones. It
    /// misses the exact position by a few units in the last place, on a side that is chosen so that
    /// the object's certificates, and those that have just failed, hold just if they would without
    /// rounding. A ball that turns at a wall is thus inside it. Where no such side is found, as when
    /// it must stay between two others that meet there, the miss acts as a [`jump`](Self::jump).
    ///
    /// Takes O(log m) and some exact arithmetic for each of those certificates, and O(1) for each
    /// event so far at this instant.
    ///
    /// # Errors
    /// As for [`jump`](Self::jump). Also [`KdsError::Degree`] for more than [`MAX_DEGREE`]
    /// derivatives, and [`KdsError::OutOfRange`] if one, or the position, is NaN or beyond 10¹⁰⁰.
    pub fn steer(&mut self, object: ObjectId, derivatives: &[Vector<D>]) -> Result<(), KdsError> {
        if derivatives.len() > MAX_DEGREE {
            return Err(KdsError::Degree { degree: derivatives.len(), limit: MAX_DEGREE });
        } else if !derivatives.iter().flatten().all(|&value| geom::in_range(value)) {
            return Err(KdsError::OutOfRange);
        }
        self.check_change(object, derivatives.len())?;
        let mut factorial = 1.0;
        let onward = derivatives.iter().zip(1..).map(|(derivative, order)| {
            factorial *= f64::from(order);
            derivative / factorial
        });
        self.turn(object, onward.collect(), None)
    }

    /// The coefficients of `plan` from the first power up, if it is how a handler would turn
    /// `object`: after an event about it, one piece that is straight or starts now.
    pub(super) fn as_turn(&self, object: ObjectId, plan: &FlightPlan<D>) -> Option<Vec<Vector<D>>> {
        let Piece { start, coefficients, .. } = plan.piece(0);
        let is_simple = plan.piece_count() == 1 && (plan.degree() <= 1 || start == self.now);
        (is_simple && self.failed_on(object).next().is_some()).then(|| coefficients[1..].to_vec())
    }

    /// Gives an object the plan that is `proposed`, unless a certificate could tell it from the
    /// continuous motion with the coefficients `onward`. Otherwise it rounds that motion.
    pub(super) fn turn(
        &mut self,
        object: ObjectId,
        onward: Vec<Vector<D>>,
        proposed: Option<FlightPlan<D>>,
    ) -> Result<(), KdsError> {
        let mut turn = Turn { arrival: self.arrival(object), onward, error: 0.0 };
        let (rounded, rounding) = self.round(&turn);
        let mut plan =
            FlightPlan::polynomial(self.now, &rounded).map_err(|_| KdsError::OutOfRange)?;
        let has_turned = self.present.turns.insert(object, turn.clone()).is_some();
        // Until it is replaced, a plan that has not turned gives the exact place at the instant.
        let is_rounded = |&it: &ObjectId| {
            if it == object { has_turned } else { self.present.turns.contains_key(&it) }
        };
        let verdict = |condition: &Condition| {
            (self.window(condition, &self.instant).clearly_holds())
                .filter(|_| !condition.objects().iter().any(is_rounded))
                .unwrap_or_else(|| self.holds_unrounded(condition))
        };
        let pending = self.objects.certificates_of(object);
        let pending = pending.filter_map(|id| self.certificates[id].claim.condition().ok());
        let verdicts: Vec<_> = (pending.chain(self.failed_on(object)))
            .map(|condition| (verdict(&condition), condition))
            .collect();
        plan = match proposed.filter(|plan| self.misjudged(object, plan, &verdicts) == 0) {
            Some(proposed) => proposed,
            None => self.nudged(object, plan, rounding, &verdicts),
        };
        turn.error = rounding + (plan.position(self.now).coords - rounded[0]).amax();
        self.replace_plan(object, plan);
        self.present.turns.insert(object, turn);
        Ok(())
    }

    /// The conditions on `object` that have failed at this instant, and can still be judged.
    fn failed_on(&self, object: ObjectId) -> impl Iterator<Item = Condition> {
        let claims = self.present.failed.iter().filter(move |claim| claim.names(object));
        claims.filter_map(|claim| claim.condition().ok()).filter(|it| self.check(it).is_ok())
    }

    fn arrival(&self, object: ObjectId) -> (f64, Vec<Vector<D>>) {
        let unturned = || {
            let piece = piece_after(&self.objects[object], &self.instant);
            (piece.start, piece.coefficients.to_vec())
        };
        self.present.turns.get(&object).map_or_else(unturned, |turn| turn.arrival.clone())
    }

    /// The coefficients of a turn in the time since `now`, and a bound on its error at the instant.
    fn round(&self, turn: &Turn<D>) -> (Vec<Vector<D>>, f64) {
        let ((start, before), lag) = (&turn.arrival, self.instant.since(self.now));
        let elapsed = Dyadic::of(self.now).minus(&Dyadic::of(*start)).plus(&Dyadic::of(lag));
        let before = shifted(before, &elapsed);
        let after = [&before[..1], &turn.onward].concat();
        let size =
            |terms: &[Vector<D>]| terms.iter().rfold(0.0, |sum, at| sum * lag.abs() + at.amax());
        (shifted(&after, &Dyadic::of(-lag)), f64::EPSILON * (size(&before) + size(&after)))
    }

    /// Whether `condition` would hold just after the instant if no turn had been rounded.
    fn holds_unrounded(&self, condition: &Condition) -> bool {
        // These are polynomials in the time since the instant, over polynomials in the instant.
        let (constant, instant) = (Poly::<Dyadic>::of, Poly::from_iter([0.0, 1.0].map(Dyadic::of)));
        let coordinate = |Coordinate { object, axis }| {
            let on_axis = |term: &Vector<D>| constant(term[axis as usize]);
            let (start, terms) = self.arrival(object);
            let path: Poly<_> = terms.iter().map(on_axis).collect();
            let elapsed = instant.minus(&constant(start));
            match self.present.turns.get(&object) {
                Some(turn) => {
                    [path.at(&elapsed)].into_iter().chain(turn.onward.iter().map(on_axis)).collect()
                }
                None => path.shifted(&elapsed),
            }
        };
        let value = evaluate(&condition.quantity, &instant, coordinate);
        let instant = self.instant.exact();
        let mut signs = value.coefficients().iter().map(|term| instant.sign_of(term));
        condition.sense.accepts(signs.find(|sign| sign.is_ne()).unwrap_or(Sign::Equal))
    }

    /// Tries out `plan`, and counts the conditions that then go against their verdicts.
    fn misjudged(
        &mut self,
        object: ObjectId,
        plan: &FlightPlan<D>,
        verdicts: &[(bool, Condition)],
    ) -> usize {
        self.objects.put(object, plan.clone(), &self.instant);
        let holds = |condition| self.window(condition, &self.instant).holds();
        verdicts.iter().filter(|(verdict, condition)| holds(condition) != *verdict).count()
    }

    /// Moves the start of `plan` along the axes while that sets verdicts right: first by its own
    /// rounding error, and then by that of the others that have turned.
    fn nudged(
        &mut self,
        object: ObjectId,
        mut plan: FlightPlan<D>,
        rounding: f64,
        verdicts: &[(bool, Condition)],
    ) -> FlightPlan<D> {
        let others = verdicts.iter().flat_map(|(_, condition)| condition.objects());
        let errors = others.filter_map(|other| Some(self.present.turns.get(&other)?.error));
        let units = [rounding, rounding + errors.fold(0.0, f64::max)];
        let steps = units.into_iter().flat_map(|unit| NUDGES.map(|multiple| multiple * unit));
        let mut wrong = self.misjudged(object, &plan, verdicts);
        for step in steps.flat_map(|step| [step, -step]) {
            for axis in 0..D {
                if wrong == 0 {
                    return plan;
                }
                let mut terms = plan.piece(0).coefficients.to_vec();
                terms[0][axis] += step;
                let Ok(moved) = FlightPlan::polynomial(self.now, &terms) else { continue };
                let still_wrong = self.misjudged(object, &moved, verdicts);
                if still_wrong < wrong {
                    (plan, wrong) = (moved, still_wrong);
                }
            }
        }
        plan
    }
}

/// The coefficients of t ↦ p(t + `shift`), each rounded once.
fn shifted<const D: usize>(terms: &[Vector<D>], shift: &Dyadic) -> Vec<Vector<D>> {
    let mut result = vec![Vector::zeros(); terms.len()];
    for axis in 0..D {
        let exact = Poly::from_iter(terms.iter().map(|term| Dyadic::of(term[axis]))).shifted(shift);
        for (term, exact) in result.iter_mut().zip(exact.coefficients()) {
            term[axis] = exact.rounded();
        }
    }
    result
}
