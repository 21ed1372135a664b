use fl_core::{NodeId, Role, Weights};
use geom::{FlightPlan, PlanError, Point};
use serde::{Deserialize, Serialize};

use crate::LinkChange;

/// A node arrives, changes role or leaves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoleChange {
    /// When the new role starts.
    pub time: f64,
    /// The node.
    pub node: NodeId,
    /// Its role until then.
    pub before: Role,
    /// Its role from then on.
    pub role: Role,
}

impl RoleChange {
    /// Whether it counts as a role change, which arrivals and departures do not.
    pub fn is_change(&self) -> bool {
        self.before.is_change_to(self.role)
    }
}

/// Why a [`Tracker`] refused a call. The call changed nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TrackError {
    /// The node is not present.
    #[error("node {0} is not present; insert it first")]
    UnknownNode(NodeId),
    /// The node is present already.
    #[error("node {0} is already present")]
    DuplicateNode(NodeId),
    /// The time is in the past, NaN or beyond [`geom::MAX_MAGNITUDE`].
    #[error("cannot go to time {requested}: the clock is at {now} and runs forward, up to 1e100")]
    Time {
        /// The tracker's time.
        now: f64,
        /// The time asked for.
        requested: f64,
    },
    /// The new flight plan does not start where the node is.
    #[error("the new flight plan of node {0} does not start where the node is; use `jump`")]
    Discontinuous(NodeId),
    /// The method cannot take this node's opening cost or demand.
    #[error(
        "this method needs an opening cost and a demand from 1e-40 to 1e40, which node {0} lacks"
    )]
    UnsupportedWeights(NodeId),
    /// The method cannot change the weights of a node.
    #[error("this method cannot change the opening cost or demand of node {0}")]
    FixedWeights(NodeId),
    /// A setting is outside its range.
    #[error("the setting `{name}` must be {range}")]
    Setting {
        /// The field that is wrong.
        name: &'static str,
        /// What it may be.
        range: &'static str,
    },
    /// A position is not valid.
    #[error(transparent)]
    Plan(#[from] PlanError),
}

/// The online interface of every kinetic method.
///
/// Changes apply at the current time. Their effect on roles is worked out once for the whole
/// batch, by the next call that reads roles or moves the clock. That is why reading takes
/// `&mut self`.
pub trait Tracker<const D: usize> {
    /// The current time.
    fn now(&self) -> f64;

    /// Adds a node that follows `plan` from now on.
    ///
    /// # Errors
    /// If the node is present already, or the method cannot take its weights.
    fn insert(
        &mut self,
        node: NodeId,
        weights: Weights,
        plan: FlightPlan<D>,
    ) -> Result<(), TrackError>;

    /// Removes a node. Its id may be used again.
    ///
    /// # Errors
    /// If the node is not present.
    fn remove(&mut self, node: NodeId) -> Result<(), TrackError>;

    /// Gives a node a new flight plan, which must start where the node is.
    ///
    /// # Errors
    /// If the node is not present, or the plan starts elsewhere.
    fn set_plan(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError>;

    /// Gives a node a new flight plan, which may start anywhere.
    ///
    /// # Errors
    /// If the node is not present.
    fn jump(&mut self, node: NodeId, plan: FlightPlan<D>) -> Result<(), TrackError>;

    /// Puts a node at `position`, where it is taken to stay until the next report.
    ///
    /// # Errors
    /// If the node is not present, or a coordinate is NaN or beyond 1e100.
    fn report_position(&mut self, node: NodeId, position: Point<D>) -> Result<(), TrackError> {
        self.jump(node, FlightPlan::stationary(position)?)
    }

    /// Gives a node another opening cost and demand. It keeps its role until the method has a reason
    /// to change that, which the new weights may be.
    ///
    /// # Errors
    /// If the node is not present, or the method cannot take the weights. A tracker that does not
    /// implement this takes none.
    fn set_weights(&mut self, node: NodeId, _weights: Weights) -> Result<(), TrackError> {
        Err(TrackError::FixedWeights(node))
    }

    /// Moves the clock to `time`, and handles the events on the way.
    ///
    /// # Errors
    /// If the time is in the past, NaN or beyond 1e100.
    fn advance_to(&mut self, time: f64) -> Result<(), TrackError>;

    /// Takes the role changes since the last call, in time order.
    ///
    /// Within one call's answer, a node has at most one change per instant, to its final role.
    fn take_changes(&mut self) -> Vec<RoleChange>;

    /// Takes the changes of links since the last call, like [`take_changes`](Self::take_changes).
    ///
    /// There are none unless the tracker keeps links, as [`Limited`](crate::Limited) does. Any other
    /// does so inside a [`Linked`](crate::Linked).
    fn take_links(&mut self) -> Vec<LinkChange> {
        Vec::new()
    }

    /// The node's role now.
    fn role(&mut self, node: NodeId) -> Role;

    /// The node's facility now, or `None` if the node is absent or unserved. A facility serves
    /// itself. Unless the tracker keeps links, that of a client is the nearest.
    fn server(&mut self, node: NodeId) -> Option<NodeId>;

    /// The facilities now, by rising id.
    fn facilities(&mut self) -> Vec<NodeId>;
}
