//! The Delaunay triangulation in the plane.

mod audit;
mod geometry;
mod insertion;
mod mesh;
mod proof;
mod removal;
mod triangulation;

use serde::{Deserialize, Serialize};

use self::mesh::{Corner, FaceIndex, Side};
pub(super) use self::triangulation::Triangulation;
use super::{Link, Wrap, external};
use crate::{KdsError, ObjectId, Simulator, Violation};

/// An event for [`Delaunay::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DelaunayEvent(Cause);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cause {
    Face(FaceIndex),
    Edge(Side),
    Guest(ObjectId),
}

/// The Delaunay triangulation of objects in the plane: triangles that cover the convex hull, and
/// whose circles have no object strictly inside.
///
/// | Objects that stay | Outcome |
/// | --- | --- |
/// | On one empty circle | Any triangles that fill their polygon. The tie itself flips no edge |
/// | In a line on the hull | Each is a corner. No triangle is flat |
/// | All on one line | No triangles, and edges from each object to the next |
/// | At one place | One is the corner. Each other has a single edge, to that one |
///
/// So the edges always connect all objects. Objects that only pass through each other, a line or a
/// circle are no tie, as the triangulation is that of just after the instant.
///
/// It has about 5n certificates, and three for each edge at an object. A flip costs O(log n).
/// Removing an object with k edges takes O(k²) tests as a rule. An insertion flips O(k) edges,
/// after a walk of about ∛n steps among evenly spread objects and O(n) at worst. A jump or a
/// collision is mended by flips, or by taking the objects out and putting them back.
///
/// Every call that changes it mends all that has failed at the instant, and cancels the events that
/// this settles. It returns the edges that differ from before: first the broken, then the new.
///
/// ```
/// use kds_core::{Delaunay, FlightPlan, Link, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut post = |x, y| FlightPlan::stationary(Point::from([x, y])).map(|at| simulator.insert(at));
/// let (west, east, north) = (post(-1.0, 0.0)?, post(1.0, 0.0)?, post(0.0, 1.0)?);
/// let boat = simulator.insert(FlightPlan::linear(0.0, Point::from([0.0, -4.0]), Vector::y())?);
/// let mut delaunay = Delaunay::new(|event| event);
/// delaunay.extend(&mut simulator, [west, east, north, boat])?;
/// assert_eq!((delaunay.triangles().count(), delaunay.neighbours(boat).count()), (2, 2));
///
/// let event = simulator.step().expect("the boat enters the circle of the posts");
/// let links = delaunay.handle(&mut simulator, event.payload)?;
/// assert_eq!(event.time, 3.0);
/// assert_eq!(links, [Link::Broken([west, east]), Link::Made([north, boat])]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Delaunay<E>(pub(super) Triangulation<E>);

impl<E> Delaunay<E> {
    /// An empty triangulation. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(DelaunayEvent) -> E + Send + Sync + 'static) -> Self {
        Self(Triangulation::new(Wrap::new(wrap)))
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each triangle once, anticlockwise, in O(n).
    pub fn triangles(&self) -> impl Iterator<Item = [ObjectId; 3]> {
        self.0.mesh.faces().filter_map(|face| {
            let [a, b, c] = self.0.mesh.corners(face).map(Corner::object);
            Some([a?, b?, c?])
        })
    }

    /// Each edge once, the lesser handle first, in O(n).
    pub fn edges(&self) -> impl Iterator<Item = [ObjectId; 2]> {
        self.0.edges()
    }

    /// The objects that `object` has an edge to, in O(1) each: anticlockwise around it, and then
    /// those at its own place. There are none if it is not in the structure.
    pub fn neighbours(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.0.neighbours(object)
    }

    /// Adds an object, and returns the edges that change.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`] or [`KdsError::UnknownObject`].
    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<Vec<Link>, KdsError> {
        self.extend(simulator, [object])
    }

    /// Adds many objects faster than one by one, and returns the edges that change. Building from
    /// nothing takes O(n log n) as a rule.
    ///
    /// # Errors
    /// As for [`insert`](Self::insert). No object is added then.
    pub fn extend(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        objects: impl IntoIterator<Item = ObjectId>,
    ) -> Result<Vec<Link>, KdsError> {
        self.0.extend(simulator, objects)
    }

    /// Takes an object out, and returns the edges that change.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<Vec<Link>, KdsError> {
        self.0.remove(simulator, object)
    }

    /// Handles an event, and returns the edges that change.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        event: DelaunayEvent,
    ) -> Result<Vec<Link>, KdsError> {
        self.0.handle(simulator, event).map(|links| external(simulator, links))
    }

    /// Checks, in O(n), that the triangles cover the hull just once and that no edge could be
    /// flipped, which proves all circles empty.
    ///
    /// # Errors
    /// The first face or edge that is wrong or lacks a certificate.
    pub fn audit(&self, simulator: &Simulator<E, 2>) -> Result<(), Violation> {
        self.0.audit(simulator)
    }
}
