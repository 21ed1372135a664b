use super::certificates::Certificate;
use super::{Event, Simulator};
use crate::KdsError;
use crate::time::Instant;

impl<E, const D: usize> Simulator<E, D> {
    /// The current time. It never falls.
    ///
    /// At an event the clock holds the exact instant, and this is within a relative 10⁻¹² of it.
    #[inline]
    pub fn now(&self) -> f64 {
        self.now
    }

    /// The time of the next event, or `None` if none will come. It is rounded up, so
    /// [`advance_to`](Self::advance_to) that time reaches the event, and the event then shows it.
    ///
    /// It follows certificates through as many pieces as it takes to find out.
    pub fn next_time(&mut self) -> Option<f64> {
        if !self.is_settled() {
            return Some(self.now);
        }
        Some(self.peek_time()?.max(self.now))
    }

    /// Whether no more events are due at the current instant. Structures are right only then.
    #[inline]
    pub fn is_settled(&mut self) -> bool {
        self.first_due().is_none()
    }

    /// Moves the clock to the next event and hands it out, in O(log m) amortised.
    #[inline]
    pub fn step(&mut self) -> Option<Event<E>> {
        if self.is_settled() {
            self.tick(f64::INFINITY);
        }
        self.step_now()
    }

    /// Like [`step`](Self::step), if the next event comes no later than `time`. Otherwise it
    /// moves the clock to `time` and gives `None`.
    ///
    /// # Errors
    /// [`KdsError::Past`] if `time` is before [`now`](Self::now), and [`KdsError::OutOfRange`] if
    /// it is NaN or beyond 10¹⁰⁰.
    #[inline]
    pub fn step_until(&mut self, time: f64) -> Result<Option<Event<E>>, KdsError> {
        if !geom::in_range(time) {
            return Err(KdsError::OutOfRange);
        } else if time < self.now {
            return Err(KdsError::Past { now: self.now, requested: time });
        }
        if self.is_settled() && !self.tick(time) {
            if self.instant.is_before(time) {
                self.instant = Instant::at(time);
                self.present.clear();
            }
            self.now = time;
        }
        Ok(self.step_now())
    }

    /// Hands out the next event that is due at the current instant. The clock stays.
    #[inline]
    pub fn step_now(&mut self) -> Option<Event<E>> {
        self.counters.most_updates_per_event = self.most_updates_per_event();
        self.handling = None;
        let certificate = self.pop_due()?;
        let Certificate { claim, payload, .. } = self.take(certificate)?;
        self.present.note_failure(claim, self.counters.most_certificates);
        self.counters.events += 1;
        self.handling = Some((self.counters.updates, false));
        Some(Event { time: self.now, certificate, payload })
    }

    /// Moves the clock to `time`, and gives each event up to and at that time to `handle`.
    ///
    /// # Errors
    /// As for [`step_until`](Self::step_until), or the first error of `handle`. The clock then
    /// stays at that event.
    pub fn advance_to(
        &mut self,
        time: f64,
        handle: impl FnMut(&mut Self, E) -> Result<(), KdsError>,
    ) -> Result<(), KdsError> {
        self.try_advance_to(time, handle)
    }

    /// [`advance_to`](Self::advance_to) for a handler with an error type of your own.
    ///
    /// # Errors
    /// As for `advance_to`.
    pub fn try_advance_to<Error: From<KdsError>>(
        &mut self,
        time: f64,
        mut handle: impl FnMut(&mut Self, E) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(event) = self.step_until(time)? {
            handle(self, event.payload)?;
        }
        Ok(())
    }

    /// Moves the clock to the next instant with events, if that is no later than `limit`.
    #[inline]
    fn tick(&mut self, limit: f64) -> bool {
        let moved = self.enter_next_instant(limit);
        if moved {
            self.present.clear();
            self.instant.sharpen();
            self.now = self.instant.near.min(limit).max(self.now);
        }
        moved
    }
}
