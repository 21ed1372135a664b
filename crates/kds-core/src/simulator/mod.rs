//! The clock, the moving objects and their certificates.

mod certificates;
mod claim;
mod clock;
mod deadlines;
mod objects;
mod plans;
mod prefetch;
mod queue;
mod radix_heap;
mod roster;
mod status;
mod steering;

use slotmap::{SlotMap, new_key_type};

use self::certificates::Certificate;
use self::objects::Objects;
use self::plans::Replans;
use self::queue::Queues;
use self::steering::Present;
use crate::time::Instant;
use crate::{Counters, KdsError};

new_key_type! {
    /// Names a moving object. After its removal the handle names nothing, never another object.
    pub struct ObjectId;

    /// Names a certificate or deadline until its event is handed out or it is cancelled. After
    /// that the handle names nothing, never another certificate.
    pub struct CertificateId;
}

type Certificates<E> = SlotMap<CertificateId, Certificate<E>>;

/// The failure of a certificate, or the arrival of a deadline. The certificate is gone.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Event<E> {
    /// When it happened, as [`Simulator::now`] gives it.
    pub time: f64,
    /// The handle that the certificate had.
    pub certificate: CertificateId,
    /// What was stored with the certificate.
    pub payload: E,
}

/// Objects that move in `D` dimensions, and certificates about them that fail with events of
/// type `E`.
///
/// Events come in the exact order of their times, taking every `f64` given as exact. Simultaneous
/// events come in the order in which their certificates were made or last rescheduled.
///
/// Costs are amortised, for m certificates of bounded size and degree. A certificate also costs O(log m) at
/// most for each piece of a flight plan that it lives through; an object on its own costs nothing.
#[derive(Clone, Debug)]
pub struct Simulator<E, const D: usize> {
    objects: Objects<D>,
    certificates: Certificates<E>,
    queues: Queues,
    instant: Instant,
    /// The float that stands for `instant`.
    now: f64,
    present: Present<D>,
    replans: Replans,
    counters: Counters,
    /// While an event is being handled: the count of updates before it, and whether it is external.
    handling: Option<(u64, bool)>,
}

impl<E, const D: usize> Simulator<E, D> {
    /// An empty simulator whose clock is at `start`.
    ///
    /// # Errors
    /// [`KdsError::OutOfRange`] if `start` is NaN or beyond 10¹⁰⁰.
    pub fn new(start: f64) -> Result<Self, KdsError> {
        if !geom::in_range(start) {
            return Err(KdsError::OutOfRange);
        }
        Ok(Self {
            objects: Objects::default(),
            certificates: SlotMap::with_key(),
            queues: Queues::new(),
            instant: Instant::at(start),
            now: start,
            present: Present::default(),
            replans: Replans::default(),
            counters: Counters::default(),
            handling: None,
        })
    }

    /// The counts so far.
    pub fn counters(&self) -> Counters {
        let mut counters = self.counters;
        counters.most_updates_per_event = self.most_updates_per_event();
        counters
    }

    /// Counts the event being handled as one that changed a structure's answer.
    #[inline]
    pub fn mark_external(&mut self) {
        if let Some((_, external @ false)) = &mut self.handling {
            *external = true;
            self.counters.external_events += 1;
        }
    }

    #[inline]
    fn most_updates_per_event(&self) -> u64 {
        let current = self.handling.map_or(0, |(before, _)| self.counters.updates - before);
        self.counters.most_updates_per_event.max(current)
    }
}
