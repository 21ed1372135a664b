use fl_core::NodeId;
use serde::{Deserialize, Serialize};

/// Who serves a node. The default is that of a node which is absent or unserved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// Its facility. A facility names itself.
    pub facility: Option<NodeId>,
    /// Where backups are asked for, a client's second facility.
    pub backup: Option<NodeId>,
}

impl Link {
    /// A link with a facility, and perhaps a backup.
    pub fn new(facility: NodeId, backup: Option<NodeId>) -> Self {
        Self { facility: Some(facility), backup }
    }
}

/// A node gets another [`Link`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkChange {
    /// When the new link starts.
    pub time: f64,
    /// The node.
    pub node: NodeId,
    /// Its link until then.
    pub before: Link,
    /// Its link from then on.
    pub link: Link,
}

impl LinkChange {
    /// Puts the fields together.
    pub fn new(time: f64, node: NodeId, before: Link, link: Link) -> Self {
        Self { time, node, before, link }
    }

    /// Whether it is a *handover*: a client goes from one facility to another.
    pub fn is_handover(&self) -> bool {
        let [old, new] =
            [self.before, self.link].map(|link| link.facility.filter(|&it| it != self.node));
        old.is_some() && new.is_some() && old != new
    }
}
