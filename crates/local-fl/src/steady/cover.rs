//! A client's need of a second facility, as a price that it pays while it has none.

use fl_core::{NodeId, Weights};
use serde::{Deserialize, Serialize};

use super::{REACH, SteadyAnnouncement};

/// What a node that needs a backup announces besides its service.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Cover {
    /// The nearest facility in range after its server.
    pub backup: Option<NodeId>,
    /// Whether a third is in range.
    pub has_spare: bool,
    /// What it pays as a client without a backup. That is more than it would pay to open.
    pub penalty: f64,
}

impl Cover {
    pub fn penalty(weights: Weights) -> f64 {
        REACH * weights.opening_cost()
    }
}

impl SteadyAnnouncement {
    /// The penalty of this node, whose id is `own`, once `opens` has opened and `closes` has closed.
    /// The first must be in its range.
    #[inline]
    pub(super) fn penalty(
        &self,
        own: NodeId,
        opens: Option<NodeId>,
        closes: Option<NodeId>,
    ) -> f64 {
        let Some(Cover { backup, has_spare, penalty }) = self.cover else { return 0.0 };
        let is_open = opens == Some(own) || (self.is_facility && closes != Some(own));
        let staying = [self.server, backup].into_iter().flatten().filter(|&it| Some(it) != closes);
        let in_range = staying.count() + usize::from(has_spare) + usize::from(opens.is_some());
        if is_open || in_range >= 2 { 0.0 } else { penalty }
    }
}
