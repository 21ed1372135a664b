//! The limits, checked from the plans alone.

use fl_core::{Limits, NodeId, Role};
use geom::distance;
use rustc_hash::FxHashMap;

use super::{Limited, Roles};

/// The share by which the audit lets rounding take a link past the range.
const ROUNDING: f64 = 1e-9;

/// What [`Limited::audit`] found.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitedViolation {
    /// A client is linked to a node that is no facility.
    #[error("node {0} is linked to a node that is no facility")]
    Closed(NodeId),
    /// A client's facility or backup is out of range now, or will be before its certificate ends.
    #[error("node {0} is out of range of its facility or backup at time {1}")]
    OutOfRange(NodeId, f64),
    /// A client lacks a backup, or has its own facility for one.
    #[error("node {0} has no second facility as its backup")]
    Backup(NodeId),
    /// A facility's load is above its capacity.
    #[error("facility {0} is over its capacity")]
    OverCapacity(NodeId),
    /// There are too many facilities.
    #[error("{0} facilities are open, which the count does not allow")]
    Count(usize),
    /// A node with demand has no facility, though it could open.
    #[error("node {0} is unserved, though it could open")]
    Unserved(NodeId),
}

impl<const D: usize> Limited<D> {
    /// Checks every limit now, and each link at the end of its certificate too. Takes O(n).
    ///
    /// # Errors
    /// A violation, which would be a bug.
    pub fn audit(&mut self) -> Result<(), LimitedViolation> {
        self.settle();
        let (nodes, settings) = (&self.fleet.nodes, &self.settings);
        let open = nodes.keys().filter(|&&id| self.fleet.role(id) == Role::Facility).count();
        if open > settings.most_open() {
            return Err(LimitedViolation::Count(open));
        }
        let may_open = open < settings.most_open() && settings.roles != Roles::Given;
        let mut loads = FxHashMap::<NodeId, f64>::default();
        for (&id, node) in nodes {
            let Some(facility) = node.link.facility else {
                let can_open = may_open && Limits::fits(node.load(), node.capacity);
                if can_open && node.weights.demand() > 0.0 {
                    return Err(LimitedViolation::Unserved(id));
                }
                continue;
            };
            *loads.entry(facility).or_default() += node.load();
            if settings.backup && facility != id && node.link.backup.is_none_or(|it| it == facility)
            {
                return Err(LimitedViolation::Backup(id));
            }
            let end = node.expiry.unwrap_or(self.next_review).min(geom::MAX_MAGNITUDE);
            for other in [facility].into_iter().chain(node.link.backup) {
                if self.fleet.role(other) != Role::Facility {
                    return Err(LimitedViolation::Closed(id));
                }
                let apart = |time| distance(&node.position(time), &nodes[&other].position(time));
                let limit = settings.range.map_or(f64::INFINITY, |range| range * (1.0 + ROUNDING));
                if let Some(time) = [self.now, end].into_iter().find(|&time| apart(time) > limit) {
                    return Err(LimitedViolation::OutOfRange(id, time));
                }
            }
        }
        let over = loads.into_iter().find(|(id, load)| !Limits::fits(*load, nodes[id].capacity));
        over.map_or(Ok(()), |(id, _)| Err(LimitedViolation::OverCapacity(id)))
    }
}
