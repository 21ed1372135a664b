use geom::Aabb;
use serde::{Deserialize, Serialize};

use super::{Along, Tournament, TournamentEvent, Wrap};
use crate::{KdsError, ObjectId, Simulator, Violation};

/// An event for [`BoundingBox::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BoxEvent {
    side: usize,
    event: TournamentEvent,
}

/// The smallest axis-aligned box around some objects: one [`Tournament`] for each side, at those
/// costs.
///
/// ```
/// use kds_core::{BoundingBox, FlightPlan, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut herd = BoundingBox::new(|event| event);
/// for (place, velocity) in [([0.0, 0.0], [1.0, 0.0]), ([2.0, 1.0], [0.0, -1.0])] {
///     let goat = simulator.insert(FlightPlan::linear(0.0, place.into(), Vector::from(velocity))?);
///     herd.insert(&mut simulator, goat)?;
/// }
/// simulator.advance_to(4.0, |simulator, event| herd.handle(simulator, event).map(drop))?;
/// assert_eq!(herd.bounds(&simulator).min, Point::from([2.0, -3.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoundingBox<E, const D: usize> {
    sides: [[Tournament<Along, E>; 2]; D],
}

impl<E: 'static, const D: usize> BoundingBox<E, D> {
    /// An empty box. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(BoxEvent) -> E + Send + Sync + 'static) -> Self {
        let wrap = Wrap::new(wrap);
        let tournament = |order, side| {
            let wrap = wrap.clone();
            Tournament::new(order, move |event| wrap.event(BoxEvent { side, event }))
        };
        let sides = std::array::from_fn(|axis| {
            [
                tournament(Along::Rising(axis), 2 * axis),
                tournament(Along::Falling(axis), 2 * axis + 1),
            ]
        });
        Self { sides }
    }

    /// The objects with the smallest and the largest coordinate on `axis`, in O(1), or `None` if
    /// there is no object or no such axis.
    pub fn extremes(&self, axis: usize) -> Option<[ObjectId; 2]> {
        let [low, high] = self.sides.get(axis)?;
        Some([low.winner()?, high.winner()?])
    }

    /// The box now, rounded. It is empty if there is no object.
    pub fn bounds(&self, simulator: &Simulator<E, D>) -> Aabb<D> {
        let extremes = self.sides.as_flattened().iter().filter_map(Tournament::winner);
        Aabb::around(extremes.filter_map(|object| simulator.position(object)))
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
        self.sides.as_flattened_mut().iter_mut().try_for_each(|side| side.insert(simulator, object))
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
        self.sides.as_flattened_mut().iter_mut().try_for_each(|side| side.remove(simulator, object))
    }

    /// Handles an event. Returns whether another object now touches a side.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, D>,
        BoxEvent { side, event }: BoxEvent,
    ) -> Result<bool, KdsError> {
        let side = self.sides.as_flattened_mut().get_mut(side).ok_or(KdsError::StaleEvent)?;
        side.handle(simulator, event)
    }

    /// Checks every side against every object, in O(n log n).
    ///
    /// # Errors
    /// The first object that is outside the box.
    pub fn audit(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        self.sides.as_flattened().iter().try_for_each(|side| side.audit(simulator))
    }
}
