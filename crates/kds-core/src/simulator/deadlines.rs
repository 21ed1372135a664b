use super::certificates::Certificate;
use super::claim::Claim;
use super::{CertificateId, Simulator};
use crate::KdsError;

impl<E, const D: usize> Simulator<E, D> {
    /// Makes a deadline, in O(log m): a certificate that fails at `time`, or at once if that is
    /// past. An infinite time never comes.
    ///
    /// # Errors
    /// [`KdsError::OutOfRange`] if `time` is NaN.
    pub fn schedule(&mut self, time: f64, payload: E) -> Result<CertificateId, KdsError> {
        if time.is_nan() {
            return Err(KdsError::OutOfRange);
        }
        let claim = Claim::Deadline(time);
        let status = self.status_of(&claim);
        Ok(self.add(claim, status, payload))
    }

    /// Moves a pending deadline to `time`, in O(log m).
    ///
    /// # Errors
    /// [`KdsError::UnknownDeadline`] if it is not pending, and [`KdsError::OutOfRange`] if `time`
    /// is NaN.
    pub fn reschedule(&mut self, deadline: CertificateId, time: f64) -> Result<(), KdsError> {
        match self.certificates.get_mut(deadline) {
            _ if time.is_nan() => return Err(KdsError::OutOfRange),
            Some(Certificate { claim: Claim::Deadline(old), .. }) => *old = time,
            _ => return Err(KdsError::UnknownDeadline(deadline)),
        }
        self.renew(deadline);
        Ok(())
    }
}
