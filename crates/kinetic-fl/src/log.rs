use fl_core::{NodeId, Role};
use rustc_hash::FxHashMap;

use crate::RoleChange;

/// Collects role changes, and reduces them to one for each node and instant. Every tracker keeps
/// one, and so can a method of your own.
#[derive(Clone, Debug, Default)]
pub struct RoleLog(Log<Role>);

impl RoleLog {
    /// Notes a change, in O(1). Times must not fall from one call to the next.
    pub fn record(&mut self, time: f64, node: NodeId, before: Role, role: Role) {
        self.0.record(time, node, before, role);
    }

    /// Takes the changes in time order, and by node within an instant.
    pub fn take(&mut self) -> Vec<RoleChange> {
        self.0.take(|time, node, before, role| RoleChange { time, node, before, role })
    }
}

/// The same for any state of a node.
#[derive(Clone, Debug)]
pub(crate) struct Log<T> {
    /// The time, the node, and its state before and after.
    changes: Vec<(f64, NodeId, T, T)>,
    /// Where in `changes` each node's change of the latest instant is.
    latest: FxHashMap<NodeId, usize>,
}

impl<T> Default for Log<T> {
    fn default() -> Self {
        Self { changes: Vec::new(), latest: FxHashMap::default() }
    }
}

impl<T: PartialEq> Log<T> {
    pub fn record(&mut self, time: f64, node: NodeId, before: T, after: T) {
        if self.changes.last().is_some_and(|last| last.0 != time) {
            // Clearing would keep the capacity, and cost that much at every later instant.
            self.latest = FxHashMap::default();
        }
        let index = *self.latest.entry(node).or_insert(self.changes.len());
        match self.changes.get_mut(index) {
            Some(change) => change.3 = after,
            None => self.changes.push((time, node, before, after)),
        }
    }

    pub fn take<Change>(&mut self, change: impl Fn(f64, NodeId, T, T) -> Change) -> Vec<Change> {
        let mut changes = std::mem::take(self).changes;
        changes.retain(|(_, _, before, after)| before != after);
        for instant in changes.chunk_by_mut(|a, b| a.0 == b.0) {
            instant.sort_unstable_by_key(|change| change.1);
        }
        changes.into_iter().map(|it| change(it.0, it.1, it.2, it.3)).collect()
    }
}

#[cfg(test)]
mod tests {
    use Role::{Absent, Client, Facility};

    use super::*;

    #[test]
    fn keeps_only_the_last_role_of_an_instant() {
        let mut log = RoleLog::default();
        log.record(0.0, NodeId(1), Absent, Client);
        log.record(0.0, NodeId(1), Client, Facility);
        log.record(1.0, NodeId(1), Facility, Client);
        log.record(1.0, NodeId(1), Client, Facility);
        log.record(2.0, NodeId(1), Facility, Absent);
        let changes: Vec<_> = log.take().iter().map(|c| (c.time, c.before, c.role)).collect();
        assert_eq!(changes, [(0.0, Absent, Facility), (2.0, Facility, Absent)]);
        assert!(log.take().is_empty());
    }
}
