use slotmap::SecondaryMap;

use super::Wrap;
use crate::{CertificateId, Condition, KdsError, Simulator};

/// Makes a structure's certificates, and can tell which of them are due. A repair that starts from
/// all of those knows that every other certificate holds.
#[derive(Clone, Debug)]
pub(super) struct Ledger<Own, E> {
    wrap: Wrap<Own, E>,
    /// Entries stay until the simulator uses their place again.
    events: SecondaryMap<CertificateId, Own>,
    mark: u64,
}

impl<Own: Copy, E> Ledger<Own, E> {
    pub fn new(wrap: Wrap<Own, E>) -> Self {
        Self { wrap, events: SecondaryMap::new(), mark: 0 }
    }

    #[inline]
    pub fn certify<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        condition: Condition,
        event: Own,
    ) -> Result<CertificateId, KdsError> {
        let certificate = simulator.certify(condition, self.wrap.event(event))?;
        self.events.insert(certificate, event);
        Ok(certificate)
    }

    /// Reads into the cache what it takes to replace these certificates.
    #[inline]
    pub fn prefetch<const D: usize>(&self, simulator: &Simulator<E, D>, ids: &[CertificateId]) {
        ids.iter().for_each(|&id| _ = std::hint::black_box(self.events.contains_key(id)));
        simulator.prefetch(ids);
    }

    /// The events that have become due since the last call, in O(1) for each of any structure. The
    /// caller cancels their certificates.
    pub fn due<const D: usize>(&mut self, simulator: &Simulator<E, D>) -> Vec<Own> {
        simulator.newly_due(&mut self.mark).filter_map(|id| self.events.get(id).copied()).collect()
    }
}

/// Whether a certificate has been made, and its event handed out.
pub(super) fn has_failed<E, const D: usize>(
    simulator: &Simulator<E, D>,
    id: CertificateId,
) -> bool {
    id != CertificateId::default() && !simulator.is_pending(id)
}
