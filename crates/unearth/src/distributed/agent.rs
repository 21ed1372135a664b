//! What one node knows at the start, and at the end.

use geom::Point;
use mis_local::{Node, NodeId};
use serde::{Deserialize, Serialize};

use crate::instance::within;
use crate::member::usual_value;
use crate::{Instance, Load};

/// Which side an [`Agent`] is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// It brings strength and skills.
    Robot,
    /// It needs them. A treasure computes and talks like a robot.
    Treasure,
}

/// A robot or a treasure as a node of the network, and all that its neighbours know of it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agent<const D: usize> {
    /// Unique among robots and treasures together. Ids break ties, so they affect the result.
    pub id: NodeId,
    /// Robot or treasure.
    pub kind: Kind,
    /// Where it is.
    pub position: Point<D>,
    /// What it brings or needs.
    pub load: Load,
    /// What a treasure is worth.
    #[serde(default = "usual_value")]
    pub value: u64,
    /// A robot's own range, which only [`GreedyNode`](crate::GreedyNode) keeps.
    #[serde(default)]
    pub range: Option<f64>,
}

impl<const D: usize> Agent<D> {
    /// An agent with these fields, a value of 1 and no range of its own.
    pub fn new(id: NodeId, kind: Kind, position: Point<D>, load: Load) -> Self {
        Self { id, kind, position, load, value: usual_value(), range: None }
    }

    /// The other agents of `kind` in `view` within `reach`, ascending by id.
    pub(super) fn sees<'a>(
        &self,
        view: &'a [Self],
        kind: Kind,
        reach: f64,
    ) -> Vec<(NodeId, &'a Self)> {
        let others = view.iter().filter(|other| other.kind == kind && other.id != self.id);
        let near = others.filter(|other| within(&self.position, &other.position, reach));
        let mut seen: Vec<_> = near.map(|other| (other.id, other)).collect();
        seen.sort_by_key(|other| other.0);
        seen.dedup_by_key(|other| other.0);
        seen
    }
}

impl<const D: usize> Instance<D> {
    /// The agents as the simulations number them: the treasures from 0, and then the robots.
    pub fn agents(&self) -> Vec<Agent<D>> {
        let treasures = self.treasures().iter().zip(0..).map(|(at, id)| Agent {
            value: at.value,
            ..Agent::new(NodeId(id), Kind::Treasure, at.position, at.load())
        });
        let robots = self.robots().iter().zip(self.treasures().len() as u32..).map(|(at, id)| {
            Agent { range: at.range, ..Agent::new(NodeId(id), Kind::Robot, at.position, at.load()) }
        });
        treasures.chain(robots).collect()
    }
}

/// How a node ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Decision {
    /// A robot goes to this treasure, whose crew suffices.
    Dig(NodeId),
    /// A robot stays.
    Idle,
    /// A treasure gets its crew.
    Unearthed,
    /// A treasure does not.
    Buried,
}

/// A [`Node`] that ends with a [`Decision`].
pub trait Decider: Node {
    /// Its decision, once it is done.
    fn decision(&self) -> Option<Decision>;
}

/// The place of `id` in a list that is ascending by id.
pub(super) fn place_of<T>(list: &[(NodeId, T)], id: NodeId) -> Option<usize> {
    list.binary_search_by_key(&id, |entry| entry.0).ok()
}

/// The ids of such a list.
pub(super) fn ids<T>(list: &[(NodeId, T)]) -> Vec<NodeId> {
    list.iter().map(|entry| entry.0).collect()
}
