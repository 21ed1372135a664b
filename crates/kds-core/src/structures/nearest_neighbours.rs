use serde::{Deserialize, Serialize};
use slotmap::Key;

use super::delaunay::Triangulation;
use super::ledger::Ledger;
use super::order::ByLength;
use super::picks::{PickEvent, Picks, placing};
use super::{Delaunay, DelaunayEvent, Link, Order, Wrap, external, require};
use crate::{KdsError, ObjectId, Simulator, Violation};

/// An event for [`NearestNeighbours::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NearestEvent(Cause);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cause {
    Mesh(DelaunayEvent),
    Pick(PickEvent),
}

/// Every object's nearest neighbour in the plane.
///
/// That is one of its neighbours in the [`Delaunay`] triangulation, and it is certified against the
/// others, which makes about 10n certificates in all. A change costs what it does there, plus
/// O(k log n) for each object with k edges that it concerns.
///
/// Every call that changes it returns the objects whose nearest neighbour is now another, by rising
/// handle. Those that gain or lose their only one count too, and so does one that leaves.
///
/// ```
/// use kds_core::{FlightPlan, NearestNeighbours, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let west = simulator.insert(FlightPlan::stationary(Point::from([0.0, 0.0]))?);
/// let east = simulator.insert(FlightPlan::stationary(Point::from([8.0, 0.0]))?);
/// let ferry = simulator.insert(FlightPlan::linear(0.0, Point::from([1.0, 1.0]), Vector::x())?);
/// let mut neighbours = NearestNeighbours::new(|event| event);
/// neighbours.extend(&mut simulator, [west, east, ferry])?;
/// assert_eq!(neighbours.nearest(ferry), Some(west));
///
/// simulator.advance_to(3.0, |simulator, event| neighbours.handle(simulator, event).map(drop))?;
/// assert_eq!(neighbours.nearest(ferry), Some(east));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct NearestNeighbours<E> {
    delaunay: Delaunay<E>,
    picks: Picks,
    ledger: Ledger<PickEvent, E>,
}

impl<E: 'static> NearestNeighbours<E> {
    /// An empty structure. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(NearestEvent) -> E + Send + Sync + 'static) -> Self {
        let wrap = Wrap::new(move |cause| wrap(NearestEvent(cause)));
        let delaunay = Delaunay(Triangulation::new(wrap.after(Cause::Mesh)));
        Self { delaunay, picks: Picks::new(0), ledger: Ledger::new(wrap.after(Cause::Pick)) }
    }

    /// An object than which no other is nearer to `object`, in O(1). It is `None` if `object` is
    /// alone or not in the structure.
    pub fn nearest(&self, object: ObjectId) -> Option<ObjectId> {
        self.picks.pick(object.data()).map(|(_, target)| target.into())
    }

    /// The triangulation of the objects.
    pub fn delaunay(&self) -> &Delaunay<E> {
        &self.delaunay
    }

    /// Adds an object.
    ///
    /// # Errors
    /// As for [`Delaunay::insert`].
    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<Vec<ObjectId>, KdsError> {
        self.extend(simulator, [object])
    }

    /// Adds many objects faster than one by one.
    ///
    /// # Errors
    /// As for [`Delaunay::extend`].
    pub fn extend(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        objects: impl IntoIterator<Item = ObjectId>,
    ) -> Result<Vec<ObjectId>, KdsError> {
        self.delaunay.extend(simulator, objects).map(|links| self.follow(simulator, links, None))
    }

    /// Takes an object out.
    ///
    /// # Errors
    /// As for [`Delaunay::remove`].
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<Vec<ObjectId>, KdsError> {
        self.delaunay.remove(simulator, object).map(|links| self.follow(simulator, links, None))
    }

    /// Handles an event.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        event: NearestEvent,
    ) -> Result<Vec<ObjectId>, KdsError> {
        let (links, event) = match event.0 {
            Cause::Mesh(event) => (self.delaunay.0.handle(simulator, event)?, None),
            Cause::Pick(event) if self.picks.expects(simulator, event.node) => {
                (self.delaunay.0.repair(simulator, None, None)?, Some(event))
            }
            Cause::Pick(_) => return Err(KdsError::StaleEvent),
        };
        let changed = self.follow(simulator, links, event);
        Ok(external(simulator, changed))
    }

    /// Checks the triangulation, and each object's nearest neighbour against its others, in O(n).
    ///
    /// # Errors
    /// As for [`Delaunay::audit`], or the first object that has a nearer neighbour.
    pub fn audit(&self, simulator: &Simulator<E, 2>) -> Result<(), Violation> {
        self.delaunay.audit(simulator)?;
        self.delaunay.edges().flat_map(|[a, b]| [[a, b], [b, a]]).try_for_each(
            |edge @ [object, _]| {
                let nearest =
                    self.nearest(object).filter(|&it| it != object && self.delaunay.0.contains(it));
                let nearest =
                    nearest.ok_or_else(|| Violation::new("no object is nearest", [object]))?;
                let is_nearer = ByLength::<2>::Rising.precedes([object, nearest], edge);
                require(simulator, is_nearer, "another neighbour is nearer")
            },
        )
    }

    fn follow(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        links: Vec<Link>,
        event: Option<PickEvent>,
    ) -> Vec<ObjectId> {
        let mut events = self.ledger.due(simulator);
        events.extend(event);
        let mut placings = links.into_iter().map(placing).collect();
        let changed = self.picks.update(simulator, &mut self.ledger, &mut placings, &events);
        changed.into_iter().map(|repick| repick.node.into()).collect()
    }
}
