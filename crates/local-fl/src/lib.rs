//! Facility location by nodes that see only their neighbours.
//!
//! A [`Node`] is a state machine without I/O. It reads a [`View`], which holds distances and
//! [`Announcement`]s and nothing else. There are two [`Rule`]s: [`Local`], from chapter 9 of
//! Degener's thesis, and [`LocalSteady`], whose facilities cost far less. A [`Simulator`] runs many
//! nodes among [`Points`], in a [`Matrix`] or on a [`Network`], also with the faults of a [`Radio`].
//! A [`Peer`] runs one node over any transport.
//!
//! ```
//! use local_fl::{Conditions, LocalSteady, NodeId, Point, Points, Role, Simulator, Weights};
//!
//! let weights = Weights::new(5.0, 1.0)?;
//! let nodes = [0.0, 2.0, 4.0, 50.0].map(|x| (Point::from([x]), weights));
//! let mut swarm = Simulator::new(LocalSteady::default(), Points, Conditions::default());
//! swarm.populate(nodes)?;
//! assert!(swarm.settle().settled);
//! assert_eq!(swarm.facilities(), [NodeId(1), NodeId(3)]);
//! swarm.take_changes();
//!
//! swarm.move_to(NodeId(3), Point::from([2.5]))?;
//! swarm.leave(NodeId(1))?;
//! swarm.arrive(NodeId(9), Point::from([3.0]), weights)?;
//! assert!(swarm.settle().settled);
//! assert_eq!(swarm.take_changes(), [(NodeId(1), Role::Absent), (NodeId(9), Role::Client)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chance;
mod constructions;
mod dynamics;
mod error;
mod inbox;
mod local;
mod node;
mod pace;
mod peer;
mod radius;
mod simulator;
mod space;
mod steady;

pub use fl_core::{self, Instance, InstanceError, Level, NodeId, Role, SwitchCost, Weights};
pub use geom::{self, Point};
pub use petgraph;

pub use constructions::{Cascade, Star};
pub use dynamics::Dynamics;
pub use error::LocalError;
pub use inbox::{Dropped, Message};
pub use local::{Local, LocalAnnouncement, LocalNode};
pub use node::{Announcement, Audience, Neighbour, Node, Reweigh, Rule, View};
pub use peer::Peer;
pub use simulator::{Activation, Affected, Conditions, Links, Radio, Report, Simulator};
pub use space::{Matrix, Network, Points, Space};
pub use steady::{
    BackupAnnouncement, BackupNode, LocalSteady, SteadyAnnouncement, SteadyBackup, SteadyNode,
};
