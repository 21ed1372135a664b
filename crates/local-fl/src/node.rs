//! The model: what a node can know, and what it can do.

use std::fmt::Debug;
use std::ops::ControlFlow;

use fl_core::{NodeId, Role, Weights};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A method with its settings, which all nodes of a swarm share.
pub trait Rule: Clone + Debug {
    /// What its nodes broadcast.
    type Announcement: Announcement;
    /// Its state machine.
    type Node: Node<Announcement = Self::Announcement>;

    /// A node that has seen nothing yet. Its random choices follow from `id` and `seed`.
    fn start(&self, id: NodeId, weights: Weights, seed: u64) -> Self::Node;
}

/// One node's state machine. It has no clock of its own, no coordinates and no count of the nodes.
pub trait Node: Clone + Debug {
    /// What it broadcasts.
    type Announcement: Announcement;

    /// One activation: looks around, and perhaps changes its announcement.
    fn step(&mut self, view: &mut impl View<Self::Announcement>);

    /// What it shows to its neighbours now.
    fn announcement(&self) -> Self::Announcement;

    /// The farthest that it ever looks. This depends on its own weights alone.
    ///
    /// It is not how far the node must be heard. Two nodes must hear each other within the larger
    /// of their two radii, so a cheap node must carry as far as its dear neighbours look.
    fn view_radius(&self) -> f64;

    /// How far it looks in its present surroundings. This is at most the
    /// [`view_radius`](Self::view_radius), and far less in a crowd.
    fn sight(&self) -> f64;

    /// Whether it must be activated again even if no [`Audience`] that it is in hears news.
    fn is_busy(&self) -> bool;

    /// Overwrites its state with arbitrary values that follow from `seed`, as a fault would.
    fn corrupt(&mut self, seed: u64);
}

/// A node whose opening cost and demand can change, as when its battery drains.
pub trait Reweigh: Node {
    /// Takes new weights in O(1), and keeps its role until its rule says otherwise. Its
    /// [`view_radius`](Node::view_radius) follows them.
    fn set_weights(&mut self, weights: Weights);
}

/// The whole state that a node shows. A later one replaces all earlier ones, so any of them may be
/// lost or repeated. Deserialising checks every number.
pub trait Announcement: Copy + Debug + PartialEq + Serialize + DeserializeOwned {
    /// Facility or client.
    fn role(&self) -> Role;

    /// The node's demand.
    fn demand(&self) -> f64;

    /// Whether [`View::beacons`] shows the node: it is a facility, or is asking to change a role.
    fn is_beacon(&self) -> bool;

    /// The distance within which [`View::clients`] shows the node, or `None` if it never does.
    fn reach(&self) -> Option<f64>;

    /// Its size when packed.
    fn bits(&self) -> u32;

    /// Whom the change from `before` concerns, besides those who use [`View::neighbour`].
    fn audience(&self, before: &Self) -> Audience;
}

/// Which kinds of look at a [`View`] a change concerns. The simulator skips the activations of
/// nodes that no change concerns, since they would do nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Audience {
    /// [`View::demands`].
    pub demands: bool,
    /// [`View::beacons`] and [`View::facilities`].
    pub beacons: bool,
    /// [`View::clients`].
    pub clients: bool,
}

/// Another node, as one node sees it.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour<'a, A> {
    /// Its name, which says nothing about its place or the number of nodes.
    pub id: NodeId,
    /// How far away it is. A rule's bound on the cost needs both ends to measure the same.
    pub distance: f64,
    /// The latest of its announcements that has arrived.
    pub says: &'a A,
}

/// All that a node can learn in one activation. It never shows the node itself, and all balls are
/// closed.
pub trait View<A> {
    /// Calls `visit(distance, demand)` for each node within `radius`.
    fn demands(&mut self, radius: f64, visit: impl FnMut(f64, f64));

    /// Visits the [beacons](Announcement::is_beacon) within `radius`, until `visit` breaks.
    fn beacons(&mut self, radius: f64, visit: impl FnMut(Neighbour<'_, A>) -> ControlFlow<()>);

    /// The same as [`beacons`](Self::beacons) for the facilities among them.
    fn facilities(
        &mut self,
        radius: f64,
        mut visit: impl FnMut(Neighbour<'_, A>) -> ControlFlow<()>,
    ) where
        A: Announcement,
    {
        self.beacons(radius, |beacon| match beacon.says.role() {
            Role::Facility => visit(beacon),
            _ => ControlFlow::Continue(()),
        });
    }

    /// Visits the nodes that have this one within their [reach](Announcement::reach).
    fn clients(&mut self, visit: impl FnMut(Neighbour<'_, A>));

    /// One node by name, if it can be heard.
    fn neighbour(&mut self, id: NodeId) -> Option<Neighbour<'_, A>>;

    /// The time since the node's last activation, in expiries. It is `None` where links cannot
    /// fail, and a node then waits for any answer without limit.
    fn lapse(&self) -> Option<f64> {
        None
    }

    /// The share of its neighbours' messages that the node has lately missed.
    fn loss(&self) -> f64 {
        0.0
    }
}

/// The role of a node that is present.
pub(crate) fn role_of(is_facility: bool) -> Role {
    if is_facility { Role::Facility } else { Role::Client }
}
