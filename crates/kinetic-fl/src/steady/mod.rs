//! The `steady` method: priced local search on anchors. `docs/steady.md` has the proof.

mod anchors;
mod appraise;
mod audit;
mod batch;
mod carrier;
mod cell;
mod certificate;
mod course;
mod frame;
mod grouping;
mod layout;
mod look_ahead;
pub(crate) mod price;
mod reassign;
mod reframe;
mod repair;
mod savings;
mod settings;

use fl_core::{NodeId, Role, Weights};
use geom::{FlightPlan, distance};
use kds_core::{ObjectId, Simulator};
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use self::appraise::Appraiser;
pub use self::audit::SteadyViolation;
use self::cell::{CellKey, Member};
use self::certificate::Grid;
use self::frame::FrameKey;
use self::grouping::Grouping;
use self::layout::Layout;
use self::price::TypicalCost;
pub use self::settings::{SteadyCounters, SteadySettings};
use crate::log::RoleLog;
use crate::{RoleChange, TrackError, Tracker};

/// What the simulator wakes the tracker for.
#[derive(Clone, Copy, Debug)]
enum Due {
    /// The first certificate of a cell's members runs out.
    Cell(CellKey),
    /// A frame may have moved as far as its leash.
    Frame(FrameKey),
}

/// Keeps facilities that no open, close or swap improves by more than its price.
///
/// **Guarantee.** At every instant the cost is at most
/// [`guaranteed_ratio`](SteadySettings::guaranteed_ratio) times the optimum, except while a
/// certificate is [stretched](SteadyCounters::stretched). Every call returns.
///
/// **Cost.** The rule is applied to *anchors*, which stand in for the nodes. A node causes an event
/// only when it has to leave a leash around its anchor, so events grow with the distance travelled
/// and nodes at rest cost nothing. A group that travels together, apart from others, takes its
/// anchors along, so only motion within it counts.
///
/// Events of one instant share a repair, which looks at the nodes
/// of the facilities nearby: with m clients per facility it takes O(m + log n) for each site whose
/// gain may have passed its price. A new plan that keeps within the leash takes O(log n). Memory is O(n) beside
/// the plans.
///
/// Opening costs and demands may be 0. Large repairs use the `rayon` thread pool. The same calls
/// always give the same roles, with any number of threads.
#[derive(Clone, Debug)]
pub struct Steady<const D: usize> {
    settings: SteadySettings,
    grid: Grid,
    /// Holds the plans, and one event for each cell and frame.
    simulator: Simulator<Due, D>,
    /// Cells whose event has been handed out but not handled.
    due: Vec<CellKey>,
    objects: FxHashMap<NodeId, ObjectId>,
    ids: SecondaryMap<ObjectId, NodeId>,
    layout: Layout<D>,
    appraiser: Appraiser<D>,
    grouping: Grouping,
    typical_cost: TypicalCost,
    /// Nodes that got a stretched certificate since the last repair ended.
    stretched: Vec<ObjectId>,
    first_stretched: Option<(f64, NodeId)>,
    log: RoleLog,
    counters: SteadyCounters,
}

impl<const D: usize> Steady<D> {
    /// A tracker without nodes, whose clock is at `start`.
    ///
    /// # Errors
    /// If a setting is outside its range, or `start` is NaN or beyond 1e100.
    pub fn new(start: f64, settings: SteadySettings) -> Result<Self, TrackError> {
        settings.check()?;
        let simulator = Simulator::new(start);
        Ok(Self {
            settings,
            grid: Grid { origin: start, tick: settings.tick },
            simulator: simulator.map_err(|_| TrackError::Time { now: start, requested: start })?,
            due: Vec::new(),
            objects: FxHashMap::default(),
            ids: SecondaryMap::new(),
            layout: Layout::default(),
            appraiser: Appraiser::default(),
            grouping: Grouping::default(),
            typical_cost: TypicalCost::default(),
            stretched: Vec::new(),
            first_stretched: None,
            log: RoleLog::default(),
            counters: SteadyCounters::default(),
        })
    }

    /// The work done so far.
    pub fn counters(&self) -> SteadyCounters {
        self.counters
    }

    /// When and for which node a certificate was first [stretched](SteadyCounters::stretched).
    /// Until then the guarantee held without a break.
    pub fn first_stretched(&self) -> Option<(f64, NodeId)> {
        self.first_stretched
    }

    fn object(&self, node: NodeId) -> Result<ObjectId, TrackError> {
        self.objects.get(&node).copied().ok_or(TrackError::UnknownNode(node))
    }

    fn role_of(&self, object: ObjectId) -> Role {
        if self.layout.slots[object].is_facility() { Role::Facility } else { Role::Client }
    }
}

impl<const D: usize> Tracker<D> for Steady<D> {
    fn now(&self) -> f64 {
        self.simulator.now()
    }

    fn insert(
        &mut self,
        node: NodeId,
        weights: Weights,
        plan: FlightPlan<D>,
    ) -> Result<(), TrackError> {
        let now = self.now();
        if self.objects.contains_key(&node) {
            return Err(TrackError::DuplicateNode(node));
        }
        let position = plan.position(now);
        let object = self.simulator.insert(plan);
        self.objects.insert(node, object);
        self.ids.insert(object, node);
        self.typical_cost.count(weights.opening_cost(), 1.0);
        let mut newcomer = Member::newcomer(object, weights, position, now);
        self.join_frame(&mut newcomer);
        self.layout.admit(newcomer);
        self.grouping.count_plan();
        self.log.record(now, node, Role::Absent, Role::Client);
        Ok(())
    }

    fn remove(&mut self, node: NodeId) -> Result<(), TrackError> {
        let object = self.object(node)?;
        let slot = self.layout.slots[object];
        self.log.record(self.now(), node, self.role_of(object), Role::Absent);
        if let Some(key) = slot.cell.filter(|_| slot.is_facility()) {
            self.close(key);
        }
        let weights = self.layout.withdraw(object).weights;
        self.typical_cost.count(weights.opening_cost(), -1.0);
        self.objects.remove(&node);
        self.ids.remove(object);
        self.simulator.remove(object).map(drop).map_err(|_| TrackError::UnknownNode(node))
    }

    fn set_plan(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        let object = self.object(node)?;
        self.simulator.set_plan(object, plan).map_err(|_| TrackError::Discontinuous(node))?;
        self.follow_new_plan(object);
        Ok(())
    }

    fn jump(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        let object = self.object(node)?;
        self.simulator.jump(object, plan).map_err(|_| TrackError::UnknownNode(node))?;
        self.follow_new_plan(object);
        Ok(())
    }

    fn set_weights(&mut self, node: NodeId, weights: Weights) -> Result<(), TrackError> {
        let (object, now) = (self.object(node)?, self.now());
        let slot = self.layout.slots[object];
        if let Some(key) = slot.cell.filter(|_| slot.is_facility()) {
            self.close(key);
        }
        let old = self.layout.withdraw(object);
        self.typical_cost.count(old.weights.opening_cost(), -1.0);
        self.typical_cost.count(weights.opening_cost(), 1.0);
        let position = self.simulator.position(object).ok_or(TrackError::UnknownNode(node))?;
        let mut member = Member::newcomer(object, weights, position, now);
        (member.arrived, member.is_new) = (old.arrived, old.is_new);
        member.share = self.typical_cost.share(weights.opening_cost(), self.settings.switch_cost);
        self.join_frame(&mut member);
        if slot.is_facility() {
            self.layout.open_cell(member)
        } else {
            self.layout.admit(member)
        }
        Ok(())
    }

    fn advance_to(&mut self, time: f64) -> Result<(), TrackError> {
        let refusal = TrackError::Time { now: self.now(), requested: time };
        if !(time >= self.now() && geom::in_range(time)) {
            return Err(refusal);
        }
        // The last instant stays unrepaired, so that the caller's changes at it join its repair.
        while self.now() < time {
            self.repair();
            if let Some(event) = self.simulator.step_until(time).map_err(|_| refusal.clone())? {
                self.note(event.payload);
            }
        }
        Ok(())
    }

    fn take_changes(&mut self) -> Vec<RoleChange> {
        self.repair();
        self.log.take()
    }

    fn role(&mut self, node: NodeId) -> Role {
        self.repair();
        self.object(node).map_or(Role::Absent, |object| self.role_of(object))
    }

    fn server(&mut self, node: NodeId) -> Option<NodeId> {
        self.repair();
        let slot = self.layout.slots[self.object(node).ok()?];
        let (own, course) = (slot.cell?, self.course(self.layout.member(slot)));
        let facility = |key: CellKey| self.layout.cells[key].facility();
        let apart =
            |key| distance(&course.true_position, &self.course(facility(key)).true_position);
        let mut best = (apart(own), own);
        // A facility is off its anchor by at most a share δ of its distance to our own: in our
        // frame if it shares that, and on the ground if not. So one that is truly nearer has its
        // anchor in this radius of one of our two positions.
        let (leash, views) = (self.settings.leash, [course.position, course.true_position]);
        for here in &views[usize::from(views[0] == views[1])..] {
            let to_own = distance(here, &self.layout.cells[own].centre());
            let radius = (best.0 + leash * to_own) / (1.0 - leash);
            if best.0 > 0.0 {
                self.layout.index.within(here, radius, |key, _| {
                    let apart = apart(key);
                    best = if apart < best.0 { (apart, key) } else { best };
                });
            }
        }
        Some(self.ids[facility(best.1).node])
    }

    fn facilities(&mut self) -> Vec<NodeId> {
        self.repair();
        let mut facilities: Vec<_> =
            self.layout.cells.values().map(|cell| self.ids[cell.facility().node]).collect();
        facilities.sort_unstable();
        facilities
    }
}
