//! The Euclidean minimum spanning tree in the plane.

mod groups;
mod levels;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use self::levels::Levels;
use super::delaunay::Triangulation;
use super::order::ByLength;
use super::picks::PickEvent;
use super::{
    Delaunay, DelaunayEvent, Link, Order, Tournament, TournamentEvent, Wrap, external, pair,
    require,
};
use crate::{KdsError, ObjectId, Simulator, Violation};

/// An event for [`SpanningTree::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SpanningTreeEvent(Cause);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cause {
    Mesh(DelaunayEvent),
    Pick(PickEvent),
    Match(TournamentEvent),
}

/// The Euclidean minimum spanning tree of objects in the plane, and its longest edge: the least
/// radio range that keeps them all connected. Among trees of equal length it is any one.
///
/// It certifies each round of Borůvka's method on the edges of the [`Delaunay`] triangulation. So
/// only edges around one group of objects are ever compared. There are O(n log n) certificates, and
/// about 20n among evenly spread objects. A change costs what it does in the triangulation, plus
/// O(log n) for each edge around the groups that it alters: few as a rule, and O(n log n) at worst.
///
/// Every call that changes it returns the edges of the tree that differ from before: first the
/// broken, then the new.
///
/// ```
/// use kds_core::{FlightPlan, Point, Simulator, SpanningTree, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let base = simulator.insert(FlightPlan::stationary(Point::from([0.0, 0.0]))?);
/// let mast = simulator.insert(FlightPlan::stationary(Point::from([4.0, 0.0]))?);
/// let drone = simulator.insert(FlightPlan::linear(0.0, Point::from([1.0, 1.0]), Vector::x())?);
/// let mut tree = SpanningTree::new(|event| event);
/// tree.extend(&mut simulator, [base, mast, drone])?;
///
/// simulator.advance_to(9.0, |simulator, event| tree.handle(simulator, event).map(drop))?;
/// assert!(tree.edges().eq([[base, mast], [mast, drone]]));
/// assert_eq!(tree.longest_edge(), Some([mast, drone]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SpanningTree<E> {
    delaunay: Delaunay<E>,
    levels: Levels<E>,
    longest: Tournament<ByLength<2>, E>,
}

impl<E: 'static> SpanningTree<E> {
    /// An empty tree. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(SpanningTreeEvent) -> E + Send + Sync + 'static) -> Self {
        let wrap = Wrap::new(move |cause| wrap(SpanningTreeEvent(cause)));
        Self {
            delaunay: Delaunay(Triangulation::new(wrap.after(Cause::Mesh))),
            levels: Levels::new(wrap.after(Cause::Pick)),
            longest: Tournament::new(ByLength::Falling, move |it| wrap.event(Cause::Match(it))),
        }
    }

    /// The n − 1 edges by rising handles, each with the lesser handle first.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = [ObjectId; 2]> {
        self.levels.edges()
    }

    /// The objects that `object` has an edge of the tree to, in O(log n) for each of its neighbours
    /// in the triangulation.
    pub fn neighbours(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.delaunay.neighbours(object).filter(move |&it| self.levels.contains(pair(object, it)))
    }

    /// The longest edge, in O(1), or `None` without two objects.
    pub fn longest_edge(&self) -> Option<[ObjectId; 2]> {
        self.longest.winner()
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
    ) -> Result<Vec<Link>, KdsError> {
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
    ) -> Result<Vec<Link>, KdsError> {
        self.delaunay
            .extend(simulator, objects)
            .and_then(|links| self.follow(simulator, links, None))
    }

    /// Takes an object out.
    ///
    /// # Errors
    /// As for [`Delaunay::remove`].
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<Vec<Link>, KdsError> {
        self.delaunay
            .remove(simulator, object)
            .and_then(|links| self.follow(simulator, links, None))
    }

    /// Handles an event. Another edge may become the longest although none changes.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        event: SpanningTreeEvent,
    ) -> Result<Vec<Link>, KdsError> {
        let (links, event) = match event.0 {
            Cause::Match(event) => {
                return self.longest.handle(simulator, event).map(|_| Vec::new());
            }
            Cause::Pick(event) if !self.levels.expects(simulator, event) => {
                return Err(KdsError::StaleEvent);
            }
            Cause::Pick(event) => (self.delaunay.0.repair(simulator, None, None)?, Some(event)),
            Cause::Mesh(event) => (self.delaunay.0.handle(simulator, event)?, None),
        };
        self.follow(simulator, links, event).map(|links| external(simulator, links))
    }

    /// Checks the triangulation, and each of its edges against those on the tree's path between
    /// its ends, in O(n²) at worst.
    ///
    /// # Errors
    /// As for [`Delaunay::audit`], or the first edge that would make the tree shorter.
    pub fn audit(&self, simulator: &Simulator<E, 2>) -> Result<(), Violation> {
        self.delaunay.audit(simulator)?;
        // Each object's depth and parent, from any root.
        let mut places = FxHashMap::default();
        let mut pending =
            Vec::from_iter(self.delaunay.0.objects().first().map(|&it| (it, (0, it))));
        while let Some((object, place @ (depth, _))) = pending.pop() {
            places.insert(object, place);
            let children = self.neighbours(object).filter(|child| !places.contains_key(child));
            pending.extend(children.map(|child| (child, (depth + 1, object))));
        }
        let size = self.delaunay.len();
        if places.len() != size || [self.edges().len(), self.longest.len()] != [size.max(1) - 1; 2]
        {
            return Err(Violation::new("the edges do not make a spanning tree", []));
        }
        for edge in self.delaunay.edges() {
            let mut ends = edge;
            while ends[0] != ends[1] {
                ends.sort_by_key(|end| places[end].0);
                let step = [ends[1], places[&ends[1]].1];
                let is_shorter = ByLength::<2>::Rising.precedes(step, edge);
                require(simulator, is_shorter, "another edge would make the tree shorter")?;
                ends[1] = step[1];
            }
        }
        self.longest.audit(simulator)
    }

    fn follow(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        links: Vec<Link>,
        event: Option<PickEvent>,
    ) -> Result<Vec<Link>, KdsError> {
        let links = self.levels.update(simulator, links, event);
        self.longest.follow(simulator, &links).map(|()| links)
    }
}
