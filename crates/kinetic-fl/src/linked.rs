use fl_core::{NodeId, Role, Weights};
use geom::FlightPlan;

use crate::{Limited, LimitedSettings, Link, LinkChange, RoleChange, Roles, TrackError, Tracker};

/// Adds explicit links to a tracker that has only roles, and leaves those as they are.
///
/// A client keeps its facility until that closes, or another is nearer by half the share
/// [`switch_cost`](LimitedSettings::switch_cost) at a review. It holds a [`Limited`] with a copy of
/// each plan, and has that one's cost.
///
/// ```
/// use kinetic_fl::{FlightPlan, LimitedSettings, Linked, NodeId, Point, Steady, Tracker, Weights};
///
/// let steady = Steady::<1>::new(0.0, Default::default())?;
/// let mut tracker = Linked::new(steady, LimitedSettings::default())?;
/// for (node, cost) in [(0, 1.0), (1, 50.0)] {
///     let plan = FlightPlan::stationary(Point::from([f64::from(node)]))?;
///     tracker.insert(NodeId(node), Weights::new(cost, 1.0)?, plan)?;
/// }
/// let links = tracker.take_links();
/// assert_eq!((links[1].node, links[1].link.facility), (NodeId(1), Some(NodeId(0))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Linked<T, const D: usize> {
    tracker: T,
    links: Limited<D>,
}

impl<T: Tracker<D>, const D: usize> Linked<T, D> {
    /// Wraps a tracker that has no nodes yet. The [`roles`](LimitedSettings::roles) of `settings`
    /// are ignored. Under limits, a client that the given facilities cannot take is unserved.
    ///
    /// # Errors
    /// If a setting is outside its range, or there is a count, which would change roles.
    pub fn new(tracker: T, settings: LimitedSettings) -> Result<Self, TrackError> {
        if settings.max_facilities.is_some() {
            return Err(TrackError::Setting { name: "max_facilities", range: "unset" });
        }
        let settings = LimitedSettings { roles: Roles::Given, ..settings };
        Ok(Self { links: Limited::new(tracker.now(), settings)?, tracker })
    }

    /// The tracker that chooses the roles.
    pub fn inner(&self) -> &T {
        &self.tracker
    }

    /// Gives it back.
    pub fn into_inner(self) -> T {
        self.tracker
    }

    /// Passes on the roles that the tracker has chosen.
    fn catch_up(&mut self) -> &mut Limited<D> {
        for RoleChange { time, node, role, .. } in self.tracker.take_changes() {
            self.links.advance_to(time).expect("changes come in time order");
            if role != Role::Absent {
                let link =
                    Link { facility: (role == Role::Facility).then_some(node), backup: None };
                // It may have left again at this instant.
                self.links.assign(node, link).ok();
            }
        }
        &mut self.links
    }
}

impl<T: Tracker<D>, const D: usize> Tracker<D> for Linked<T, D> {
    fn now(&self) -> f64 {
        self.tracker.now()
    }

    fn insert(
        &mut self,
        node: NodeId,
        weights: Weights,
        plan: FlightPlan<D>,
    ) -> Result<(), TrackError> {
        self.tracker.insert(node, weights, plan.clone())?;
        self.links.insert(node, weights, plan)
    }

    fn remove(&mut self, node: NodeId) -> Result<(), TrackError> {
        self.tracker.remove(node).and_then(|()| self.links.remove(node))
    }

    fn set_plan(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        self.tracker.set_plan(node, plan.clone()).and_then(|()| self.links.jump(node, plan))
    }

    fn jump(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError> {
        self.tracker.jump(node, plan.clone()).and_then(|()| self.links.jump(node, plan))
    }

    fn set_weights(&mut self, node: NodeId, weights: Weights) -> Result<(), TrackError> {
        self.tracker.set_weights(node, weights).and_then(|()| self.links.set_weights(node, weights))
    }

    fn advance_to(&mut self, time: f64) -> Result<(), TrackError> {
        self.tracker.advance_to(time)?;
        self.catch_up().advance_to(time)
    }

    fn take_changes(&mut self) -> Vec<RoleChange> {
        self.catch_up().take_changes()
    }

    fn take_links(&mut self) -> Vec<LinkChange> {
        self.catch_up().take_links()
    }

    fn role(&mut self, node: NodeId) -> Role {
        self.tracker.role(node)
    }

    fn server(&mut self, node: NodeId) -> Option<NodeId> {
        self.catch_up().server(node)
    }

    fn facilities(&mut self) -> Vec<NodeId> {
        self.tracker.facilities()
    }
}
