//! The kinetic data structure of chapter 8 of the thesis.

mod audit;
mod crossing_groups;
mod estimate;
mod lists;
mod restore;
mod trees;
mod update;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fl_core::{Invariant, Level, NodeId, Role, Weights};
use geom::FlightPlan;
use kds_core::{KdsError, ObjectId, Simulator};
use serde::{Deserialize, Serialize};
use slotmap::SecondaryMap;

pub use self::audit::KineticViolation;
pub use self::crossing_groups::CrossingGroups;
use self::lists::Lists;
use self::trees::Trees;
use crate::log::RoleLog;
use crate::{RoleChange, TrackError, Tracker};

/// The opening costs and demands that keep every wall within the range of coordinates.
const WEIGHTS: RangeInclusive<f64> = 1e-40..=1e40;

/// The method of chapter 8, in 1, 2 or 3 dimensions. It keeps [`Invariant::cubes`] at every instant,
/// so its cost is at most 64·`D` + 1 times the optimum (theorem 8.20).
///
/// Let L be the number of possible radii, O(log nR) for weights that vary by a factor R. An event
/// takes O(L·logᴰ⁺² n) amortised and changes O(L) roles. A change of plan takes O(L·log n), and a
/// batch of arrivals and departures O(n·L·logᴰ⁺¹ n). Linear motion causes O(n²·L) events however
/// far apart the nodes are, so see [`estimate_events`](Self::estimate_events) before a large run.
///
/// Opening costs and demands must be from 10⁻⁴⁰ to 10⁴⁰; [`supports`](Self::supports) tells.
///
/// ```
/// use kinetic_fl::{FlightPlan, Kinetic, NodeId, Point, Role, Tracker, Vector, Weights};
///
/// let mut tracker = Kinetic::<1>::new(0.0)?;
/// let weights = Weights::new(1.0, 1.0)?;
/// tracker.insert(NodeId(0), weights, FlightPlan::stationary(Point::origin())?)?;
/// tracker.insert(NodeId(1), weights, FlightPlan::linear(0.0, Point::origin(), Vector::x())?)?;
/// tracker.take_changes();
///
/// // Both radii grow to 4, and a client needs a facility within four radii.
/// tracker.advance_to(100.0)?;
/// let changes = tracker.take_changes();
/// assert_eq!((changes[0].time, changes[0].role), (16.0, Role::Facility));
/// assert_eq!(tracker.audit(), Ok(()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Kinetic<const D: usize> {
    lists: Lists<D>,
    trees: Trees<D>,
    objects: BTreeMap<NodeId, ObjectId>,
    nodes: SecondaryMap<ObjectId, Node>,
    /// The exponents that a base level can have.
    bases: RangeInclusive<i32>,
    /// Whether nodes have arrived or left since the last instant was finished.
    nodes_changed: bool,
    weights_changed: bool,
    /// Nodes for which a wall that matters was crossed at this instant, perhaps more than once.
    touched: Vec<ObjectId>,
    /// Nodes whose ranks in the trees are out of date.
    overtaken: Vec<ObjectId>,
    log: RoleLog,
    counters: KineticCounters,
}

#[derive(Clone, Debug)]
struct Node {
    id: NodeId,
    weights: Weights,
    /// The exponent of the radius.
    radius: i32,
    /// A node is `Absent`, and in no list or tree, until the instant of its arrival is finished.
    role: Role,
    entry: rangetree::Handle,
    overtaken: bool,
}

/// What a [`Kinetic`] has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KineticCounters {
    /// Swaps in the sorted lists.
    pub events: u64,
    /// Events at which two nodes entered or left each other's cubes.
    pub wall_crossings: u64,
    /// Runs of RESTORE.
    pub restores: u64,
    /// Openings and closings due to motion, with those that were undone within the instant.
    pub status_changes: u64,
    /// The most of them that one node's event led to.
    pub most_status_changes: u64,
    /// The most certificates at one time.
    pub most_certificates: usize,
    /// The most certificates that a change of flight plan could have involved.
    pub most_certificates_per_node: usize,
}

impl<const D: usize> Kinetic<D> {
    const INVARIANT: Invariant = Invariant::cubes(D);

    /// Whether a node may have these weights, in O(1): both must be from 10⁻⁴⁰ to 10⁴⁰.
    pub fn supports(weights: Weights) -> bool {
        WEIGHTS.contains(&weights.opening_cost()) && WEIGHTS.contains(&weights.demand())
    }

    /// A tracker without nodes whose clock is at `start`.
    ///
    /// # Errors
    /// [`TrackError::Time`] if `start` is NaN or beyond 10¹⁰⁰.
    pub fn new(start: f64) -> Result<Self, TrackError> {
        const { assert!(1 <= D && D <= 3, "`Kinetic` works in 1, 2 or 3 dimensions") };
        let simulator =
            Simulator::new(start).map_err(|_| TrackError::Time { now: 0.0, requested: start })?;
        Ok(Self {
            lists: Lists::new(simulator),
            trees: Trees::build([]).0,
            objects: BTreeMap::new(),
            nodes: SecondaryMap::new(),
            bases: 0..=0,
            nodes_changed: false,
            weights_changed: false,
            touched: Vec::new(),
            overtaken: Vec::new(),
            log: RoleLog::default(),
            counters: KineticCounters::default(),
        })
    }

    /// Moves the clock to the next instant with events and handles them all, if that is no later
    /// than `time`. Otherwise it moves the clock to `time` and returns `false`.
    ///
    /// # Errors
    /// [`TrackError::Time`] if `time` is past, NaN or beyond 10¹⁰⁰.
    pub fn step_until(&mut self, time: f64) -> Result<bool, TrackError> {
        self.finish_instant();
        let refusal = TrackError::Time { now: self.now(), requested: time };
        let Some(event) = self.lists.simulator.step_until(time).map_err(|_| refusal)? else {
            return Ok(false);
        };
        self.handle(event.payload);
        self.finish_instant();
        Ok(true)
    }

    /// The node's radius now, or `None` if it is absent.
    pub fn radius(&mut self, node: NodeId) -> Option<f64> {
        self.finish_instant();
        Some(Level::new(self.nodes[*self.objects.get(&node)?].radius).length())
    }

    /// The counts so far.
    pub fn counters(&self) -> KineticCounters {
        let simulator = self.lists.simulator.counters();
        KineticCounters {
            events: simulator.events,
            most_certificates: simulator.most_certificates,
            most_certificates_per_node: simulator.locality(),
            ..self.counters
        }
    }

    fn object(&self, node: NodeId) -> Result<ObjectId, TrackError> {
        self.objects.get(&node).copied().ok_or(TrackError::UnknownNode(node))
    }
}

impl<const D: usize> Tracker<D> for Kinetic<D> {
    fn now(&self) -> f64 {
        self.lists.simulator.now()
    }

    fn insert(
        &mut self,
        id: NodeId,
        weights: Weights,
        plan: FlightPlan<D>,
    ) -> Result<(), TrackError> {
        if self.objects.contains_key(&id) {
            return Err(TrackError::DuplicateNode(id));
        } else if !Self::supports(weights) {
            return Err(TrackError::UnsupportedWeights(id));
        }
        let object = self.lists.simulator.insert(plan);
        let (role, entry) = (Role::Absent, rangetree::Handle::default());
        self.nodes.insert(object, Node { id, weights, radius: 0, role, entry, overtaken: false });
        self.objects.insert(id, object);
        self.nodes_changed = true;
        Ok(())
    }

    fn remove(&mut self, node: NodeId) -> Result<(), TrackError> {
        let object = self.objects.remove(&node).ok_or(TrackError::UnknownNode(node))?;
        let role = self.nodes[object].role;
        if role != Role::Absent {
            self.lists.remove(object);
            self.log.record(self.now(), node, role, Role::Absent);
        }
        self.nodes.remove(object);
        infallible(self.lists.simulator.remove(object));
        self.nodes_changed = true;
        Ok(())
    }

    fn set_plan(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        let object = self.object(node)?;
        self.lists.simulator.set_plan(object, plan).map_err(|_| TrackError::Discontinuous(node))
    }

    fn jump(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        let object = self.object(node)?;
        infallible(self.lists.simulator.jump(object, plan));
        Ok(())
    }

    /// The next call then takes O(n logᴰ n). Weights far from all others need new walls, for which
    /// roles are chosen afresh, as after an arrival.
    fn set_weights(&mut self, node: NodeId, weights: Weights) -> Result<(), TrackError> {
        let object = self.object(node)?;
        if !Self::supports(weights) {
            return Err(TrackError::UnsupportedWeights(node));
        }
        (self.nodes[object].weights, self.weights_changed) = (weights, true);
        Ok(())
    }

    fn advance_to(&mut self, time: f64) -> Result<(), TrackError> {
        while self.step_until(time)? {}
        Ok(())
    }

    fn take_changes(&mut self) -> Vec<RoleChange> {
        self.finish_instant();
        self.log.take()
    }

    fn role(&mut self, node: NodeId) -> Role {
        self.finish_instant();
        self.object(node).map_or(Role::Absent, |object| self.nodes[object].role)
    }

    fn server(&mut self, node: NodeId) -> Option<NodeId> {
        if self.role(node) == Role::Facility {
            return Some(node);
        }
        let object = self.object(node).ok()?;
        self.update_ranks();
        // Some facility is in the cube of 4 radii, and this larger one holds all that are nearer.
        let cube = self.lists.cube(object, self.nodes[object].radius + Self::INVARIANT.shift());
        let position = |object| self.lists.simulator.position(object).unwrap_or_default();
        let candidates = self.trees.facilities.report(cube, trees::ANY_RADIUS).into_iter();
        candidates
            .map(|other| {
                (geom::distance(&position(object), &position(other)), self.nodes[other].id)
            })
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map(|(_, facility)| facility)
    }

    fn facilities(&mut self) -> Vec<NodeId> {
        self.finish_instant();
        let nodes = self.objects.values().map(|&object| &self.nodes[object]);
        nodes.filter(|node| node.role == Role::Facility).map(|node| node.id).collect()
    }
}

/// The exponents of the walls: from the least base level to 4 times the largest radius.
fn wall_levels<const D: usize>(bases: &RangeInclusive<i32>) -> RangeInclusive<i32> {
    *bases.start()..=bases.end() + Invariant::cubes(D).shift() + 2
}

/// The exponents that the base levels of these nodes can have.
fn base_levels(weights: impl IntoIterator<Item = Weights>) -> RangeInclusive<i32> {
    let levels = Invariant::base_levels(weights);
    levels.start().exponent()..=levels.end().exponent()
}

fn infallible<T>(result: Result<T, KdsError>) -> T {
    result.expect("objects are present, walls are in range and events are handled at once")
}
