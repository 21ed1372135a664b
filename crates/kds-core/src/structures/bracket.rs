use std::hash::Hash;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::KdsError;

/// Names a node of a [`Bracket`], and keeps doing so while the bracket grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Seat")]
pub(super) struct NodeIndex {
    round: u32,
    index: u32,
}

/// A balanced binary tree with one item at each leaf, in no order. Its height is ⌈log₂⌉ of the
/// most items that it has held.
#[derive(Clone, Debug)]
pub(super) struct Bracket<Item, Node> {
    /// The leaves first and the root last.
    rounds: Vec<Vec<Node>>,
    leaves: FxHashMap<Item, u32>,
    vacant: Vec<u32>,
}

impl<Item: Copy + Eq + Hash, Node: Default> Bracket<Item, Node> {
    pub fn new() -> Self {
        Self { rounds: vec![Vec::new()], leaves: FxHashMap::default(), vacant: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.leaves.len()
    }

    /// The items by their leaves.
    pub fn items(&self) -> Vec<Item> {
        let mut items: Vec<_> = self.leaves.iter().collect();
        items.sort_unstable_by_key(|&(_, leaf)| leaf);
        items.into_iter().map(|(&item, _)| item).collect()
    }

    /// Gives an item a leaf that holds `node`. The caller brings the nodes above it up to date.
    pub fn insert(&mut self, item: Item, node: Node) -> Result<NodeIndex, KdsError> {
        if self.leaves.contains_key(&item) {
            return Err(KdsError::AlreadyMember);
        }
        let index = self.vacant.pop().unwrap_or_else(|| self.grow());
        self.leaves.insert(item, index);
        self.rounds[0][index as usize] = node;
        Ok(NodeIndex { round: 0, index })
    }

    /// Empties an item's leaf. The caller brings the nodes above it up to date.
    pub fn remove(&mut self, item: Item) -> Result<NodeIndex, KdsError> {
        let index = self.leaves.remove(&item).ok_or(KdsError::NotAMember)?;
        self.vacant.push(index);
        self.rounds[0][index as usize] = Node::default();
        Ok(NodeIndex { round: 0, index })
    }

    fn grow(&mut self) -> u32 {
        let leaves = self.rounds[0].len() + 1;
        let height = leaves.next_power_of_two().ilog2() as usize;
        self.rounds.resize_with(height + 1, Vec::new);
        for (round, nodes) in self.rounds.iter_mut().enumerate() {
            nodes.resize_with(leaves.div_ceil(1 << round), Node::default);
        }
        leaves as u32 - 1
    }

    pub fn root(&self) -> Option<&Node> {
        self.rounds.last()?.first()
    }

    pub fn parent(&self, at: NodeIndex) -> Option<NodeIndex> {
        let round = at.round + 1;
        ((round as usize) < self.rounds.len()).then_some(NodeIndex { round, index: at.index / 2 })
    }

    /// The node at `at` and its one or two children. A leaf has none, and is an error.
    pub fn family(&mut self, at: NodeIndex) -> Result<(&mut Node, &[Node]), KdsError> {
        let (below, rest) = self.rounds.split_at_mut_checked(at.round as usize).unzip();
        let node = rest.and_then(|rest| rest.first_mut()?.get_mut(at.index as usize));
        let children = below.and_then(|below| below.last()?.chunks(2).nth(at.index as usize));
        node.zip(children).ok_or(KdsError::StaleEvent)
    }
}
