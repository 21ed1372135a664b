use serde::{Deserialize, Serialize};

use super::delaunay::Triangulation;
use super::order::ByLength;
use super::rivals::Rivals;
use super::{DelaunayEvent, ListEvent, Order, Tournament, TournamentEvent, Wrap, require};
use crate::{KdsError, ObjectId, Simulator, Violation};

/// An event for [`ClosestPair::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClosestPairEvent(Cause);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cause {
    Swap(usize, ListEvent),
    Match(TournamentEvent),
    Mesh(DelaunayEvent),
}

/// The two objects with the least Euclidean distance.
///
/// A [`Tournament`] picks the winner from a few candidates. In the plane these are the edges of the
/// [`Delaunay`](crate::Delaunay) triangulation. That makes O(n) certificates, and each change costs
/// what it does there, plus O(log² n) for each edge that is made or broken.
///
/// In other dimensions they are the *rivals*, pairs that span an empty box: an object in the box is
/// at least as near to each as they are to each other. With k rivals an object, there are O(nk)
/// certificates. A swap on an axis costs O(k²), plus O(log² n) for each pair that it makes or
/// breaks, and an insertion or removal O(nk + k³). For objects in random order k is O(logᴰ⁻¹ n); on
/// two facing diagonals it is n/2.
///
/// ```
/// use kds_core::{ClosestPair, FlightPlan, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut closest = ClosestPair::new(|event| event);
/// let west = simulator.insert(FlightPlan::stationary(Point::from([0.0, 0.0]))?);
/// let east = simulator.insert(FlightPlan::stationary(Point::from([9.0, 0.0]))?);
/// let ferry = FlightPlan::linear(0.0, Point::from([0.0, 1.0]), Vector::from([1.0, 0.0]))?;
/// let ferry = simulator.insert(ferry);
/// for object in [west, east, ferry] {
///     closest.insert(&mut simulator, object)?;
/// }
/// simulator.advance_to(5.0, |simulator, event| closest.handle(simulator, event).map(drop))?;
/// assert_eq!(closest.pair(), Some([east, ferry]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClosestPair<E, const D: usize> {
    candidates: Candidates<E, D>,
    tournament: Tournament<ByLength<D>, E>,
}

#[derive(Clone, Debug)]
enum Candidates<E, const D: usize> {
    Edges(Box<Triangulation<E>>),
    Rivals(Rivals<E, D>),
}

impl<E: 'static, const D: usize> ClosestPair<E, D> {
    /// An empty structure. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(ClosestPairEvent) -> E + Send + Sync + 'static) -> Self {
        const { assert!(D > 0, "a distance needs an axis") };
        let wrap = Wrap::new(move |cause| wrap(ClosestPairEvent(cause)));
        let candidates = if D == 2 {
            Candidates::Edges(Box::new(Triangulation::new(wrap.after(Cause::Mesh))))
        } else {
            Candidates::Rivals(Rivals::new(wrap.after(|(axis, event)| Cause::Swap(axis, event))))
        };
        let judge = move |event| wrap.event(Cause::Match(event));
        Self { candidates, tournament: Tournament::new(ByLength::Rising, judge) }
    }

    /// The closest pair, the lesser handle first, in O(1), or `None` without two objects.
    pub fn pair(&self) -> Option<[ObjectId; 2]> {
        self.tournament.winner()
    }

    /// Adds an object.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`] or [`KdsError::UnknownObject`].
    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        let links = match &mut self.candidates {
            Candidates::Edges(edges) => edges.extend(simulator, [object])?,
            Candidates::Rivals(rivals) => rivals.insert(simulator, object)?,
        };
        self.tournament.follow(simulator, &links)
    }

    /// Takes an object out.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        let links = match &mut self.candidates {
            Candidates::Edges(edges) => edges.remove(simulator, object)?,
            Candidates::Rivals(rivals) => rivals.remove(simulator, object)?,
        };
        self.tournament.follow(simulator, &links)
    }

    /// Handles an event. Returns whether another pair is now the closest.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: ClosestPairEvent,
    ) -> Result<bool, KdsError> {
        let before = self.pair();
        let links = match (event.0, &mut self.candidates) {
            (Cause::Match(event), _) => return self.tournament.handle(simulator, event),
            (Cause::Mesh(event), Candidates::Edges(edges)) => edges.handle(simulator, event)?,
            (Cause::Swap(axis, event), Candidates::Rivals(it)) => {
                it.swap(simulator, axis, event)?
            }
            _ => return Err(KdsError::StaleEvent),
        };
        self.tournament.follow(simulator, &links)?;
        if self.pair() != before {
            simulator.mark_external();
        }
        Ok(self.pair() != before)
    }

    /// Checks the closest pair against every pair, in O(n²).
    ///
    /// # Errors
    /// The first pair that is closer.
    pub fn audit(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        let objects: Vec<_> = match &self.candidates {
            Candidates::Edges(edges) => edges.objects(),
            Candidates::Rivals(rivals) => rivals.objects().collect(),
        };
        let pairs = objects.iter().flat_map(|&a| objects.iter().map(move |&b| [a, b]));
        pairs.filter(|[a, b]| a < b).try_for_each(|other| {
            let closest = self.pair().ok_or(Violation::new("no pair is closest", other))?;
            let is_closer = ByLength::<D>::Rising.precedes(closest, other);
            require(simulator, is_closer, "another pair is closer")
        })
    }
}
