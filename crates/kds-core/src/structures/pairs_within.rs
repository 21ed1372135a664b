use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use slotmap::SecondaryMap;

use super::grid::{Cell, Grid};
use super::{Link, Wrap, pair, require};
use crate::{CertificateId, Condition, KdsError, ObjectId, Simulator, Violation};

/// An event for [`PairsWithin::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PairsEvent(Cause);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cause {
    LeftCell(ObjectId),
    Distance([ObjectId; 2]),
}

/// All pairs of objects that are at most a fixed Euclidean distance apart: the unit-disk graph.
///
/// Each object is certified to stay in its cell of a grid as wide as the distance, and pairs in
/// adjacent cells to stay near or apart. That makes O(n + pairs) certificates. A link changes in
/// O(log n). Entering a cell, like an insertion or removal, costs O(log n) for each object in the
/// cells around, and an object that travels for ever does it for ever.
///
/// ```
/// use kds_core::{FlightPlan, Link, PairsWithin, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut radio = PairsWithin::new(5.0, |event| event)?;
/// let mast = simulator.insert(FlightPlan::stationary(Point::from([0.0, 3.0]))?);
/// let bus = FlightPlan::linear(0.0, Point::from([-10.0, 0.0]), Vector::from([1.0, 0.0]))?;
/// let bus = simulator.insert(bus);
/// radio.insert(&mut simulator, mast)?;
/// radio.insert(&mut simulator, bus)?;
///
/// let mut log = Vec::new();
/// while let Some(event) = simulator.step_until(20.0)? {
///     log.extend(radio.handle(&mut simulator, event.payload)?.map(|link| (event.time, link)));
/// }
/// assert_eq!(log, [(6.0, Link::Made([mast, bus])), (14.0, Link::Broken([mast, bus]))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct PairsWithin<E, const D: usize> {
    distance: f64,
    wrap: Wrap<PairsEvent, E>,
    grid: Grid<D>,
    members: SecondaryMap<ObjectId, Member<D>>,
    /// The pairs that are linked or in adjacent cells.
    watched: FxHashMap<[ObjectId; 2], CertificateId>,
}

#[derive(Clone, Debug)]
struct Member<const D: usize> {
    cell: Cell<D>,
    walls: Vec<CertificateId>,
    neighbours: BTreeSet<ObjectId>,
}

impl<E, const D: usize> PairsWithin<E, D> {
    /// An empty graph. `wrap` turns its events into the simulator's.
    ///
    /// # Errors
    /// [`KdsError::Distance`] unless `distance` is positive and at most 10¹⁰⁰.
    pub fn new(
        distance: f64,
        wrap: impl Fn(PairsEvent) -> E + Send + Sync + 'static,
    ) -> Result<Self, KdsError> {
        if !(distance > 0.0 && geom::in_range(distance)) {
            return Err(KdsError::Distance(distance));
        }
        let (members, watched) = (SecondaryMap::new(), FxHashMap::default());
        Ok(Self { distance, wrap: Wrap::new(wrap), grid: Grid::new(distance), members, watched })
    }

    /// The objects within the distance of `object`, by rising handle.
    pub fn neighbours(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.members.get(object).into_iter().flat_map(|member| &member.neighbours).copied()
    }

    /// Each pair once, the lesser handle first, in O(n + pairs).
    pub fn pairs(&self) -> impl Iterator<Item = [ObjectId; 2]> {
        let members = self.members.iter();
        members.flat_map(|(a, member)| member.neighbours.range(a..).map(move |&b| [a, b]))
    }

    /// Adds an object, with its links.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`] or [`KdsError::UnknownObject`].
    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        if self.members.contains_key(object) {
            return Err(KdsError::AlreadyMember);
        }
        let cell = self.grid.locate(simulator, object)?;
        self.members
            .insert(object, Member { cell, walls: Vec::new(), neighbours: BTreeSet::new() });
        for other in self.grid.around(cell) {
            let near = simulator.holds(&self.near([object, other]))?;
            self.set_linked([object, other], near);
        }
        self.enter(simulator, object, cell)
    }

    /// Takes an object out, with its links.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        let member = self.members.remove(object).ok_or(KdsError::NotAMember)?;
        self.grid.remove(member.cell, object);
        for wall in member.walls {
            simulator.cancel(wall);
        }
        for other in self.grid.around(member.cell).into_iter().chain(member.neighbours) {
            self.members[other].neighbours.remove(&object);
            self.unwatch(simulator, pair(object, other));
        }
        Ok(())
    }

    /// Handles an event, and returns the link that it made or broke, if any.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: PairsEvent,
    ) -> Result<Option<Link>, KdsError> {
        match event.0 {
            Cause::LeftCell(object) => self.change_cell(simulator, object).map(|()| None),
            Cause::Distance(two) => self.change_link(simulator, two).map(Some),
        }
    }

    /// Checks every pair against its distance, in O(n²).
    ///
    /// # Errors
    /// The first pair that is wrongly linked or not linked.
    pub fn audit(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        let mut pairs = self.members.keys().flat_map(|a| self.members.keys().map(move |b| [a, b]));
        pairs.try_for_each(|two| match self.is_linked(two) {
            _ if two[0] == two[1] => Ok(()),
            true => require(simulator, self.near(two), "a linked pair is too far apart"),
            false => require(simulator, !self.near(two), "a near pair is not linked"),
        })
    }

    fn change_cell(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        let old = self.members.get(object).ok_or(KdsError::StaleEvent)?.cell;
        let cell = self.grid.locate(simulator, object)?;
        self.grid.remove(old, object);
        // Links change by their own events only, which come at once if they are overdue.
        for other in self.grid.around(old) {
            if !self.members[other].cell.touches(cell) && !self.is_linked([object, other]) {
                self.unwatch(simulator, pair(object, other));
            }
        }
        self.enter(simulator, object, cell)
    }

    fn change_link(
        &mut self,
        simulator: &mut Simulator<E, D>,
        two: [ObjectId; 2],
    ) -> Result<Link, KdsError> {
        if self.watched.get(&two).is_none_or(|&certificate| simulator.is_pending(certificate)) {
            return Err(KdsError::StaleEvent);
        }
        self.watched.remove(&two);
        let linked = !self.is_linked(two);
        self.set_linked(two, linked);
        if linked || self.members[two[0]].cell.touches(self.members[two[1]].cell) {
            self.watch(simulator, two)?;
        }
        simulator.mark_external();
        Ok(if linked { Link::Made(two) } else { Link::Broken(two) })
    }

    fn enter(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
        cell: Cell<D>,
    ) -> Result<(), KdsError> {
        for other in self.grid.around(cell) {
            self.watch(simulator, pair(object, other))?;
        }
        self.grid.insert(cell, object);
        let member = &mut self.members[object];
        member.cell = cell;
        for wall in member.walls.drain(..) {
            simulator.cancel(wall);
        }
        for inside in self.grid.walls(cell, object) {
            let event = self.wrap.event(PairsEvent(Cause::LeftCell(object)));
            member.walls.push(simulator.certify(inside, event)?);
        }
        Ok(())
    }

    fn watch(
        &mut self,
        simulator: &mut Simulator<E, D>,
        two: [ObjectId; 2],
    ) -> Result<(), KdsError> {
        if !self.watched.contains_key(&two) {
            let condition = if self.is_linked(two) { self.near(two) } else { !self.near(two) };
            let event = self.wrap.event(PairsEvent(Cause::Distance(two)));
            self.watched.insert(two, simulator.certify(condition, event)?);
        }
        Ok(())
    }

    fn unwatch(&mut self, simulator: &mut Simulator<E, D>, two: [ObjectId; 2]) {
        if let Some(certificate) = self.watched.remove(&two) {
            simulator.cancel(certificate);
        }
    }

    fn near(&self, [a, b]: [ObjectId; 2]) -> Condition {
        Condition::within::<D>(a, b, self.distance)
    }

    fn is_linked(&self, [a, b]: [ObjectId; 2]) -> bool {
        self.members[a].neighbours.contains(&b)
    }

    fn set_linked(&mut self, [a, b]: [ObjectId; 2], linked: bool) {
        for (one, other) in [(a, b), (b, a)] {
            let neighbours = &mut self.members[one].neighbours;
            if linked {
                neighbours.insert(other);
            } else {
                neighbours.remove(&other);
            }
        }
    }
}
