use std::sync::Arc;

use super::claim::Claim;
use super::status::{Kind, Status};
use super::{CertificateId, ObjectId, Objects, Simulator};
use crate::condition::{Coordinate, Gap, Op, Quantity, Sense};
use crate::figure::Figure;
use crate::time::{Instant, Line, Window};
use crate::{Condition, KdsError, Violation};

#[derive(Clone, Debug)]
pub(super) struct Certificate<E> {
    pub claim: Claim,
    pub payload: E,
    /// Rises with each scheduling, and orders simultaneous events.
    pub stamp: u64,
    pub status: Status,
}

impl<E, const D: usize> Simulator<E, D> {
    /// Whether `condition` holds just after the current instant, exactly.
    ///
    /// # Errors
    /// [`KdsError::UnknownObject`] or [`KdsError::Axis`] if it names what is not there,
    /// [`KdsError::OutOfRange`] for a constant that is NaN or beyond 10¹⁰⁰, and
    /// [`KdsError::Degree`] beyond [`Condition::MAX_DEGREE`].
    #[inline]
    pub fn holds(&self, condition: &Condition) -> Result<bool, KdsError> {
        self.check(condition)?;
        Ok(self.window(condition, &self.instant).holds())
    }

    /// Makes a certificate, in O(log m). Its event comes at the first instant just after which
    /// `condition` does not hold, which may be the current one.
    ///
    /// It is rescheduled when one of its objects gets a new plan, and cancelled when one is
    /// removed.
    ///
    /// # Errors
    /// As for [`holds`](Self::holds).
    #[inline(always)]
    pub fn certify(&mut self, condition: Condition, payload: E) -> Result<CertificateId, KdsError> {
        match condition.quantity {
            Quantity::Gap(gap) => {
                let status = self.status_of_gap(gap, condition.sense)?;
                Ok(self.add(Claim::Gap(gap, condition.sense, [0; 2]), status, payload))
            }
            Quantity::Figure(figure) => self.certify_figure(figure, condition.sense, payload),
            Quantity::Formula(formula) => self.certify_formula(formula, condition.sense, payload),
        }
    }

    /// Cancels `old` and certifies `condition`. It is quicker than the two, as the handle may stay.
    #[inline(always)]
    pub(crate) fn recertify(
        &mut self,
        old: CertificateId,
        condition: Condition,
        payload: E,
    ) -> Result<CertificateId, KdsError> {
        let Quantity::Gap(gap) = condition.quantity else {
            self.cancel(old);
            return self.certify(condition, payload);
        };
        let status = self.status_of_gap(gap, condition.sense)?;
        let Some(Certificate {
            claim: Claim::Gap(was, sense, places),
            payload: kept,
            stamp,
            status: state,
        }) = self.certificates.get_mut(old)
        else {
            self.cancel(old);
            return Ok(self.add(Claim::Gap(gap, condition.sense, [0; 2]), status, payload));
        };
        for (side, (from, to)) in [(was.low, gap.low), (was.high, gap.high)].into_iter().enumerate()
        {
            if from.object != to.object {
                self.objects.withdraw(from.object, places[side]);
                let most = &mut self.counters.most_certificates_per_object;
                places[side] = self.objects.enrol(to.object, old, most);
            }
        }
        self.counters.updates += 2;
        (*was, *sense, *kept, *stamp, *state) =
            (gap, condition.sense, payload, self.counters.updates, status);
        self.queues.push(old, self.counters.updates, status, &self.certificates);
        Ok(old)
    }

    #[inline(always)]
    fn status_of_gap(&mut self, gap: Gap, sense: Sense) -> Result<Status, KdsError> {
        if !gap.offset_in_range() {
            return Err(KdsError::OutOfRange);
        }
        let low = self.objects.catch_up(gap.low, &self.instant)?;
        let high = self.objects.catch_up(gap.high, &self.instant)?;
        Ok(match Line::of(&gap, low, high) {
            Some((line, end)) => Status::from_now(line.outlook(sense, &self.instant, end)),
            None => self.status_of(&Claim::Gap(gap, sense, [0; 2])),
        })
    }

    #[inline(never)]
    fn certify_figure(
        &mut self,
        figure: Figure,
        sense: Sense,
        payload: E,
    ) -> Result<CertificateId, KdsError> {
        for object in figure.objects {
            self.objects.catch_up(Coordinate { object, axis: 1 }, &self.instant)?;
        }
        let claim = Claim::Figure(figure, sense, [0; 4]);
        let status = self.status_of(&claim);
        Ok(self.add(claim, status, payload))
    }

    #[inline(never)]
    fn certify_formula(
        &mut self,
        formula: Arc<[Op]>,
        sense: Sense,
        payload: E,
    ) -> Result<CertificateId, KdsError> {
        let condition = Condition { quantity: Quantity::Formula(formula.clone()), sense };
        self.check(&condition)?;
        let claim = Claim::Formula(
            formula,
            sense,
            condition.objects().iter().map(|&object| (object, 0)).collect(),
        );
        let status = self.status_of(&claim);
        Ok(self.add(claim, status, payload))
    }

    /// Cancels a certificate or deadline in O(1), and returns its payload. A handle that names
    /// nothing gives `None`.
    #[inline]
    pub fn cancel(&mut self, certificate: CertificateId) -> Option<E> {
        let payload = self.take(certificate)?.payload;
        self.counters.updates += 1;
        Some(payload)
    }

    /// Whether the handle still names a certificate or deadline.
    #[inline]
    pub fn is_pending(&self, certificate: CertificateId) -> bool {
        self.certificates.contains_key(certificate)
    }

    /// The number of certificates and deadlines.
    pub fn certificate_count(&self) -> usize {
        self.certificates.len()
    }

    /// Checks, by exact arithmetic alone, that the certificates whose events are due are just
    /// those that do not hold. Takes O(m).
    ///
    /// # Errors
    /// The first certificate that is due but holds, or the other way round.
    pub fn audit(&self) -> Result<(), Violation> {
        for (id, certificate) in &self.certificates {
            let holds = match certificate.claim.condition() {
                Ok(condition) => self.window(&condition, &self.instant).holds_exactly(),
                Err(deadline) => self.instant.is_before(deadline),
            };
            match (holds, certificate.status.kind == Kind::Due) {
                (false, false) => return Err(Violation::Missed(id)),
                (true, true) => return Err(Violation::Spurious(id)),
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn window<'a>(
        &'a self,
        condition: &'a Condition,
        from: &'a Instant,
    ) -> Window<'a, Objects<D>, D> {
        Window { condition, from, motions: &self.objects }
    }

    #[inline(always)]
    pub(crate) fn check(&self, condition: &Condition) -> Result<(), KdsError> {
        match &condition.quantity {
            Quantity::Gap(gap) if !gap.offset_in_range() => Err(KdsError::OutOfRange),
            Quantity::Gap(gap) => {
                self.objects.check_coordinate(gap.low).and(self.objects.check_coordinate(gap.high))
            }
            Quantity::Figure(figure) => figure.objects.iter().try_for_each(|&object| {
                self.objects.check_coordinate(Coordinate { object, axis: 1 })
            }),
            Quantity::Formula(formula) => {
                formula.iter().try_for_each(|op| match *op {
                    Op::Constant(value) if !geom::in_range(value.0) => Err(KdsError::OutOfRange),
                    Op::Coordinate(coordinate) => self.objects.check_coordinate(coordinate),
                    _ => Ok(()),
                })?;
                condition.check_degree(|object| self.objects[object].degree())
            }
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, claim: Claim, status: Status, payload: E) -> CertificateId {
        let Self { counters, objects, certificates, .. } = self;
        counters.updates += 1;
        let (stamp, most) = (counters.updates, &mut counters.most_certificates_per_object);
        let id = certificates.insert(Certificate { claim, payload, stamp, status });
        certificates[id]
            .claim
            .for_each_place(|object, place| *place = objects.enrol(object, id, most));
        counters.most_certificates = self.certificates.len().max(counters.most_certificates);
        self.queues.push(id, stamp, status, &self.certificates);
        id
    }

    /// Works out afresh when a certificate fails.
    pub(super) fn renew(&mut self, id: CertificateId) {
        let status = self.status_of(&self.certificates[id].claim);
        self.counters.updates += 1;
        self.certificates[id].stamp = self.counters.updates;
        self.enqueue(id, status);
    }

    /// Closes the gaps in the roster of an object, given each of its certificates once.
    pub(super) fn repack(&mut self, object: ObjectId, certificates: &[CertificateId]) {
        let Some(roster) = self.objects.roster(object) else { return };
        *roster = Default::default();
        for &id in certificates {
            self.certificates[id].claim.for_each_place(|named, place| {
                if named == object {
                    *place = roster.insert(id);
                }
            });
        }
    }

    /// Removes a certificate. What the queues have of it is skipped when it comes up.
    #[inline(always)]
    pub(super) fn take(&mut self, id: CertificateId) -> Option<Certificate<E>> {
        let mut certificate = self.certificates.remove(id)?;
        certificate.claim.for_each_place(|object, place| self.objects.withdraw(object, *place));
        Some(certificate)
    }
}
