//! Priced local search on true positions, with explicit links that keep hard limits.
//! `docs/moving-limits.md` has the method.

mod audit;
mod fleet;
mod marks;
mod patch;
mod reach;
mod schedule;
mod settings;
mod settle;

use std::collections::BTreeSet;

use fl_core::{NodeId, Role, Weights};
use geom::FlightPlan;
use ordered_float::OrderedFloat;

pub use self::audit::LimitedViolation;
use self::fleet::{Fleet, Node};
use self::reach::Reach;
pub use self::schedule::Schedule;
pub use self::settings::{LimitedCounters, LimitedSettings, Roles};
use self::settings::{check_amount, check_capacity};
use crate::{Link, LinkChange, RoleChange, TrackError, Tracker};

/// A weight that changes by more than this factor does not wait for the next review.
const SUDDEN: f64 = 1.5;

/// Keeps facilities and links within a range, capacities and a count, with backups if asked.
///
/// ```
/// use kinetic_fl::{FlightPlan, Limited, LimitedSettings, NodeId, Point, Tracker, Vector, Weights};
///
/// let mut settings = LimitedSettings::default();
/// settings.range = Some(5.0);
/// let mut tracker = Limited::<2>::new(0.0, settings)?;
/// let (base, rover) = (NodeId(0), NodeId(1));
/// tracker.insert(base, Weights::new(10.0, 1.0)?, FlightPlan::stationary(Point::origin())?)?;
/// let away = FlightPlan::linear(0.0, Point::origin(), 3.0 * Vector::x())?;
/// tracker.insert(rover, Weights::new(900.0, 1.0)?, away)?;
/// assert_eq!(tracker.server(rover), Some(base));
///
/// // The rover opens just before it is out of range, at 5/3.
/// tracker.advance_to(2.0)?;
/// let last = *tracker.take_links().last().expect("there are links");
/// assert_eq!((last.time, last.node, last.link.facility), (1.666, rover, Some(rover)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// **Guarantee.** Every limit holds at every instant on the flight plans, up to a relative rounding
/// error of 10⁻⁹. Unless roles are [given](Roles::Given), a node with demand is unserved only while
/// the count is used up or its load is above its own capacity. No ratio to the optimum is proved.
///
/// **Cost.** A *review* searches all nodes, in O(n log n) plus some O(m) for each move, with m
/// clients per facility. There is one every tick or two; up to 16 a tick if cells mix within a few
/// ticks, and fewer where slow nodes go straight. Between reviews, an arrival, a new plan or a link that is
/// about to break takes O(m + log n) as a rule. Memory is O(n) beside the plans.
///
/// Reviews use the `rayon` thread pool. The same calls always give the same links, with any number
/// of threads.
#[derive(Clone, Debug)]
pub struct Limited<const D: usize> {
    settings: LimitedSettings,
    reach: Reach,
    fleet: Fleet<D>,
    start: f64,
    now: f64,
    /// The times of the last review and the next. Certificates hold until that one.
    reviewed: f64,
    next_review: f64,
    /// The links that break before the next review.
    expiries: BTreeSet<(OrderedFloat<f64>, NodeId)>,
    /// The nodes whose links may no longer be allowed, or who have none yet.
    doubtful: Vec<NodeId>,
    /// The nodes around which roles and links must be searched.
    troubled: Vec<NodeId>,
    counters: LimitedCounters,
}

impl<const D: usize> Limited<D> {
    /// A tracker without nodes, whose clock is at `start`.
    ///
    /// # Errors
    /// If a setting is outside its range, there are backups without a range, or `start` is NaN or
    /// beyond 1e100.
    pub fn new(start: f64, settings: LimitedSettings) -> Result<Self, TrackError> {
        settings.check()?;
        if !geom::in_range(start) {
            return Err(TrackError::Time { now: start, requested: start });
        }
        Ok(Self {
            settings,
            reach: Reach::new(settings.range, settings.tick),
            fleet: Fleet::default(),
            start,
            now: start,
            reviewed: f64::NEG_INFINITY,
            next_review: start,
            expiries: BTreeSet::new(),
            doubtful: Vec::new(),
            troubled: Vec::new(),
            counters: LimitedCounters::default(),
        })
    }

    /// The work done so far.
    pub fn counters(&self) -> LimitedCounters {
        self.counters
    }

    /// The node's link now.
    pub fn link(&mut self, node: NodeId) -> Link {
        self.settle();
        self.fleet.nodes.get(&node).map(|node| node.link).unwrap_or_default()
    }

    /// Gives a node a load, in place of its demand.
    ///
    /// # Errors
    /// If the node is not present, or the load is not from 0 to 1e100.
    pub fn set_load(&mut self, node: NodeId, load: f64) -> Result<(), TrackError> {
        check_amount("load", load)?;
        self.change(node, |node| node.load = Some(load))
    }

    /// Gives a node a capacity of its own, which may be infinite.
    ///
    /// # Errors
    /// If the node is not present, or the capacity is negative, NaN or otherwise beyond 1e100.
    pub fn set_capacity(&mut self, node: NodeId, capacity: f64) -> Result<(), TrackError> {
        check_capacity(capacity)?;
        self.change(node, |node| node.capacity = capacity)
    }

    /// Proposes a link: one that names the node itself opens it, and any other closes it. The
    /// default link leaves the choice of a facility to the tracker.
    ///
    /// Like every change, it is judged with the rest of its instant. What breaks a limit is then
    /// dropped, and what is no longer worth keeping is changed as [`Roles`] allows.
    ///
    /// # Errors
    /// If the node is not present.
    pub fn assign(&mut self, node: NodeId, link: Link) -> Result<(), TrackError> {
        let is_client = link.facility.is_some_and(|facility| facility != node);
        let link =
            Link { backup: link.backup.filter(|_| is_client && self.settings.backup), ..link };
        self.change(node, |_| ())?;
        self.doubtful.extend(self.fleet.dependants(node));
        self.fleet.set_link(self.now, node, link);
        self.troubled.push(node);
        Ok(())
    }

    /// Changes a node, and has its link checked.
    fn change(&mut self, id: NodeId, change: impl FnOnce(&mut Node<D>)) -> Result<(), TrackError> {
        let node = self.fleet.nodes.get_mut(&id).ok_or(TrackError::UnknownNode(id))?;
        let before = (node.load(), node.capacity);
        change(node);
        let (facility, is_tighter) =
            (node.link.facility, node.load() > before.0 || node.capacity < before.1);
        if is_tighter && facility.is_some_and(|it| !self.has_room(it, 0.0)) {
            self.troubled.push(id);
        }
        self.doubtful.push(id);
        self.wake();
        Ok(())
    }
}

impl<const D: usize> Tracker<D> for Limited<D> {
    fn now(&self) -> f64 {
        self.now
    }

    fn insert(
        &mut self,
        node: NodeId,
        weights: Weights,
        plan: FlightPlan<D>,
    ) -> Result<(), TrackError> {
        if self.fleet.nodes.contains_key(&node) {
            return Err(TrackError::DuplicateNode(node));
        }
        let (capacity, link) = (self.settings.capacity.unwrap_or(f64::INFINITY), Link::default());
        let newcomer =
            Node { plan, weights, load: None, capacity, is_new: true, link, expiry: None };
        self.fleet.admit(self.now, node, newcomer);
        self.change(node, |_| ())
    }

    fn remove(&mut self, node: NodeId) -> Result<(), TrackError> {
        self.change(node, |_| ())?;
        self.set_expiry(node, None);
        if self.fleet.role(node) == Role::Facility {
            self.troubled.extend(self.fleet.dependants(node));
            // The count has room again.
            if self.fleet.open >= self.settings.most_open() && !self.fleet.unserved.is_empty() {
                self.next_review = self.now;
            }
        }
        self.fleet.withdraw(self.now, node);
        Ok(())
    }

    fn set_plan(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        let old = &self.fleet.nodes.get(&node).ok_or(TrackError::UnknownNode(node))?.plan;
        if !old.meets(&plan, self.now) {
            return Err(TrackError::Discontinuous(node));
        }
        self.jump(node, plan)
    }

    fn jump(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        let mut is_open = false;
        self.change(node, |it| (it.plan, is_open) = (plan, it.link.facility == Some(node)))?;
        if is_open {
            self.fleet.rechart(node);
            if self.settings.range.is_some() {
                self.doubtful.extend(self.fleet.dependants(node));
            }
        }
        Ok(())
    }

    fn set_weights(&mut self, node: NodeId, weights: Weights) -> Result<(), TrackError> {
        let mut before = weights;
        self.change(node, |node| before = std::mem::replace(&mut node.weights, weights))?;
        let is_sudden = |of: fn(&Weights) -> f64| {
            let [old, new] = [&before, &weights].map(of);
            old.max(new) > SUDDEN * old.min(new)
        };
        if is_sudden(|it| it.opening_cost()) || is_sudden(|it| it.demand()) {
            self.troubled.push(node);
        }
        Ok(())
    }

    fn advance_to(&mut self, time: f64) -> Result<(), TrackError> {
        if !(time >= self.now && geom::in_range(time)) {
            return Err(TrackError::Time { now: self.now, requested: time });
        }
        // The last instant stays unsettled, so that the caller's changes at it join its search.
        while self.now < time {
            self.settle();
            let expiry = self.expiries.first().map_or(f64::INFINITY, |(time, _)| time.0);
            self.now = time.min(self.next_review).min(expiry);
        }
        Ok(())
    }

    fn take_changes(&mut self) -> Vec<RoleChange> {
        self.settle();
        self.fleet.roles.take()
    }

    fn take_links(&mut self) -> Vec<LinkChange> {
        self.settle();
        self.fleet.links.take(LinkChange::new)
    }

    fn role(&mut self, node: NodeId) -> Role {
        self.settle();
        self.fleet.role(node)
    }

    fn server(&mut self, node: NodeId) -> Option<NodeId> {
        self.link(node).facility
    }

    fn facilities(&mut self) -> Vec<NodeId> {
        self.settle();
        self.fleet.facilities().collect()
    }
}
