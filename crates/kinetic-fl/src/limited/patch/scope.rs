//! Which nodes a patch holds.

use std::collections::BTreeSet;

use fl_core::{NodeId, Role};
use rustc_hash::FxHashMap;

use super::Place;
use crate::limited::fleet::Fleet;

pub(in crate::limited) struct Scope {
    /// Each node once. The links of the first `inner` may change.
    pub(super) nodes: Vec<NodeId>,
    pub(super) inner: usize,
    pub(super) places: FxHashMap<NodeId, Place>,
    /// The facilities that may close, unless all may. All who depend on them are in the patch.
    pub(super) movable: Option<BTreeSet<NodeId>>,
}

impl Scope {
    pub fn whole<const D: usize>(fleet: &Fleet<D>) -> Self {
        let nodes = fleet.all();
        let places = nodes.iter().copied().zip(0..).collect();
        Self { inner: nodes.len(), nodes, places, movable: None }
    }

    /// The `nodes`, which may repeat, and the facilities that they are linked to.
    pub fn around<const D: usize>(
        fleet: &Fleet<D>,
        nodes: Vec<NodeId>,
        movable: BTreeSet<NodeId>,
    ) -> Self {
        let (places, movable) = (FxHashMap::default(), Some(movable));
        let mut scope = Self { nodes: Vec::new(), inner: 0, places, movable };
        nodes.into_iter().for_each(|node| scope.add(node));
        scope.inner = scope.nodes.len();
        for place in 0..scope.inner {
            let link = fleet.nodes[&scope.nodes[place]].link;
            let ends = link.facility.into_iter().chain(link.backup);
            ends.filter(|&it| fleet.role(it) == Role::Facility).for_each(|it| scope.add(it));
        }
        scope
    }

    fn add(&mut self, node: NodeId) {
        self.places.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        });
    }
}
