//! The shortest edge at each node of a changing graph.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use slotmap::{Key, KeyData};

use super::ledger::{Ledger, has_failed};
use super::order::ByLength;
use super::{Link, Order, Pair};
use crate::{CertificateId, Condition, Simulator};

/// An object, or a group of them.
pub(super) type Node = KeyData;

/// An edge, and the nodes that its two objects now belong to, unless it is gone.
pub(super) type Placing = (Pair, Option<[Node; 2]>);

/// A node's pick may no longer be its shortest edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct PickEvent {
    pub level: u32,
    pub node: Node,
}

/// Each node picks its shortest edge, and has a certificate against each of its others. A change at
/// a node with k edges costs O(k log n).
#[derive(Clone, Debug)]
pub(super) struct Picks {
    /// Tells the events of this graph from those of others in the same ledger.
    level: u32,
    ends: FxHashMap<Pair, [Node; 2]>,
    /// The nodes that have edges.
    stars: FxHashMap<Node, Star>,
}

#[derive(Clone, Debug, Default)]
struct Star {
    /// The edge, and the node that it leads to.
    pick: Option<(Pair, Node)>,
    edges: BTreeMap<Pair, CertificateId>,
}

/// A node whose pick is another edge, or leads to another node.
pub(super) struct Repick {
    pub node: Node,
    pub old: Option<Pair>,
    pub new: Option<Pair>,
}

/// The change to a graph whose nodes are the objects.
pub(super) fn placing(link: Link) -> Placing {
    let (edge, is_made) = link.parts();
    (edge, is_made.then(|| edge.map(|object| object.data())))
}

/// Handles settle ties, so that no picks go round in a circle.
fn shorter(a: Pair, b: Pair) -> Condition {
    let by_length = ByLength::<2>::Rising;
    if a < b { by_length.precedes(a, b) } else { !by_length.precedes(b, a) }
}

impl Picks {
    pub fn new(level: u32) -> Self {
        Self { level, ends: FxHashMap::default(), stars: FxHashMap::default() }
    }

    pub fn pick(&self, node: Node) -> Option<(Pair, Node)> {
        self.stars.get(&node)?.pick
    }

    pub fn ends(&self, edge: Pair) -> Option<[Node; 2]> {
        self.ends.get(&edge).copied()
    }

    pub fn edges(&self, node: Node) -> impl Iterator<Item = Pair> {
        self.stars.get(&node).into_iter().flat_map(|star| star.edges.keys()).copied()
    }

    pub fn expects<E>(&self, simulator: &Simulator<E, 2>, node: Node) -> bool {
        let star = self.stars.get(&node);
        star.is_some_and(|star| star.edges.values().any(|&id| has_failed(simulator, id)))
    }

    /// Applies `placings`, keeps those that change anything, and picks anew where they or the
    /// `events` of this level call for it.
    pub fn update<E>(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        ledger: &mut Ledger<PickEvent, E>,
        placings: &mut Vec<Placing>,
        events: &[PickEvent],
    ) -> Vec<Repick> {
        let mut nodes = Vec::new();
        for &PickEvent { node, .. } in events.iter().filter(|event| event.level == self.level) {
            nodes.push((node, true));
        }
        placings.retain(|&(edge, new)| {
            let old = match new {
                Some(ends) => self.ends.insert(edge, ends),
                None => self.ends.remove(&edge),
            };
            if old != new {
                self.move_edge(simulator, edge, old, new);
                nodes.extend([old, new].into_iter().flatten().flatten().map(|node| (node, false)));
            }
            old != new
        });
        nodes.sort_unstable_by_key(|&(node, has_failed)| (node, !has_failed));
        nodes.dedup_by_key(|&mut (node, _)| node);
        let repick = |(node, has_failed)| self.repick(simulator, ledger, node, has_failed);
        nodes.into_iter().filter_map(repick).collect()
    }

    /// A node that keeps the edge keeps its certificate too.
    fn move_edge<E>(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        edge: Pair,
        old: Option<[Node; 2]>,
        new: Option<[Node; 2]>,
    ) {
        for node in old.into_iter().flatten().filter(|node| new.is_none_or(|it| !it.contains(node)))
        {
            let id = self.stars.get_mut(&node).and_then(|star| star.edges.remove(&edge));
            id.and_then(|id| simulator.cancel(id));
        }
        for node in new.into_iter().flatten() {
            self.stars.entry(node).or_default().edges.entry(edge).or_default();
        }
    }

    /// An edge whose object has left the simulator too early goes uncertified until it is removed.
    fn repick<E>(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        ledger: &mut Ledger<PickEvent, E>,
        node: Node,
        has_failed: bool,
    ) -> Option<Repick> {
        let Star { pick, edges } = self.stars.get_mut(&node)?;
        let (before, uncertified) = (*pick, CertificateId::default());
        let old = before.map(|(edge, _)| edge);
        let holder = old.filter(|edge| !has_failed && edges.contains_key(edge));
        let mut new = holder;
        for (&edge, _) in edges.iter().filter(|&(_, &id)| holder.is_none() || id == uncertified) {
            new = match new {
                Some(best) if best == edge || simulator.holds(&shorter(best, edge)) == Ok(true) => {
                    new
                }
                _ => Some(edge),
            };
        }
        let Some(best) = new else {
            self.stars.remove(&node);
            return Some(Repick { node, old, new });
        };
        let event = PickEvent { level: self.level, node };
        for (&edge, id) in edges {
            if new != holder {
                simulator.cancel(std::mem::take(id));
            }
            if edge != best && *id == uncertified {
                *id = ledger.certify(simulator, shorter(best, edge), event).unwrap_or_default();
            }
        }
        let [a, b] = self.ends[&best];
        *pick = Some((best, if a == node { b } else { a }));
        (*pick != before).then_some(Repick { node, old, new })
    }
}
