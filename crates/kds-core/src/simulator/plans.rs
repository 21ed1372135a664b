//! Changes of flight plan, and when they are refused.

use geom::FlightPlan;
use rustc_hash::FxHashMap;

use super::{ObjectId, Simulator};
use crate::KdsError;

/// So many handlers may change one object's plan while the time shown stays the same, and
/// `REPLANS_PER_CERTIFICATE` more for each certificate, as all may fail together. A handler that
/// undoes its own work reaches that within moments.
const REPLANS: usize = 1000;
const REPLANS_PER_CERTIFICATE: usize = 4;

/// The changes of plan that handlers have made while the clock has shown `time`.
#[derive(Clone, Debug, Default)]
pub(super) struct Replans {
    time: f64,
    /// For each object: how many handlers, and the number of the last one's event.
    counts: FxHashMap<ObjectId, (usize, u64)>,
}

impl<E, const D: usize> Simulator<E, D> {
    /// Gives an object a plan that starts where the object is, up to rounding, and reschedules
    /// its certificates in O(log m) each.
    ///
    /// At an event, [`now`](Self::now) and [`position`](Self::position) are rounded, so a plan made
    /// from them may start on the wrong side of what the object has just reached. If it does, and
    /// is one piece that is straight or starts at `now`, it is corrected as by
    /// [`steer`](Self::steer), at that cost.
    ///
    /// # Errors
    /// As for [`jump`](Self::jump), and [`KdsError::Discontinuous`] if the plan starts elsewhere.
    pub fn set_plan(&mut self, object: ObjectId, plan: FlightPlan<D>) -> Result<(), KdsError> {
        if self.plan(object).is_some_and(|old| !self.meet(old, &plan)) {
            return Err(KdsError::Discontinuous(object));
        }
        let Some(onward) = self.as_turn(object, &plan) else { return self.switch(object, plan) };
        self.check_change(object, plan.degree())?;
        self.turn(object, onward, Some(plan))
    }

    /// Gives an object a plan that may start anywhere, and reschedules its certificates in
    /// O(log m) each. Those that the jump breaks fail at the current time.
    ///
    /// # Errors
    /// [`KdsError::UnknownObject`]; [`KdsError::Degree`] if the plan would take a certificate beyond
    /// [`Condition::MAX_DEGREE`](crate::Condition::MAX_DEGREE); and [`KdsError::Livelock`] once the
    /// handlers of 1,000 + 4m events have changed this object's plan with no time passing.
    pub fn jump(&mut self, object: ObjectId, plan: FlightPlan<D>) -> Result<(), KdsError> {
        self.switch(object, plan)?;
        self.present.jumped.insert(object);
        Ok(())
    }

    /// Whether the object's last change of plan was a jump at the current instant.
    pub(crate) fn has_jumped(&self, object: ObjectId) -> bool {
        self.present.jumped.contains(&object)
    }

    /// Takes a plan as it is.
    fn switch(&mut self, object: ObjectId, plan: FlightPlan<D>) -> Result<(), KdsError> {
        self.check_change(object, plan.degree())?;
        self.present.forget(object);
        self.replace_plan(object, plan);
        Ok(())
    }

    /// Whether two plans are at one place now, up to the rounding of places and of the time.
    fn meet(&self, old: &FlightPlan<D>, new: &FlightPlan<D>) -> bool {
        old.meets(new, self.now) || {
            let speed = old.velocity(self.now).amax() + new.velocity(self.now).amax();
            let gap = (old.position(self.now) - new.position(self.now)).amax();
            gap.is_finite() && gap <= speed * (self.instant.high - self.instant.low)
        }
    }

    /// Checks that `object` may get a plan of this degree.
    pub(super) fn check_change(&self, object: ObjectId, degree: usize) -> Result<(), KdsError> {
        self.objects.check(object)?;
        let Replans { time, counts } = &self.replans;
        let most = REPLANS + REPLANS_PER_CERTIFICATE * self.counters.most_certificates;
        let is_spent = counts.get(&object).is_some_and(|&(count, _)| count >= most);
        if is_spent && *time == self.now && self.handling.is_some() {
            return Err(KdsError::Livelock(object));
        } else if degree <= self.objects[object].degree() {
            return Ok(());
        }
        let degree_of = |other| if other == object { degree } else { self.objects[other].degree() };
        let claims = self.objects.certificates_of(object).map(|id| &self.certificates[id].claim);
        claims
            .filter_map(|claim| claim.condition().ok())
            .try_for_each(|it| it.check_degree(degree_of))
    }

    /// Makes a change that has been checked.
    pub(super) fn replace_plan(&mut self, object: ObjectId, plan: FlightPlan<D>) {
        self.objects.put(object, plan, &self.instant);
        let mut certificates: Vec<_> = self.objects.certificates_of(object).collect();
        certificates.sort_unstable_by_key(|&certificate| self.certificates[certificate].stamp);
        certificates.dedup();
        if self.objects.roster(object).is_some_and(|roster| roster.is_sparse()) {
            self.repack(object, &certificates);
        }
        certificates.into_iter().for_each(|certificate| self.renew(certificate));
        if self.handling.is_some() {
            if self.replans.time != self.now {
                self.replans = Replans { time: self.now, ..Replans::default() };
            }
            let (count, event) = self.replans.counts.entry(object).or_default();
            *count += usize::from(*event != self.counters.events);
            *event = self.counters.events;
        }
    }
}
