use rustc_hash::FxHashMap;
use slotmap::{DefaultKey, Key, SlotMap};

use crate::structures::picks::{Node, Picks};

/// The sets of nodes that their picks connect. Each has a *core*: two nodes that pick each other,
/// and to which all its picks lead.
#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    of: FxHashMap<Node, DefaultKey>,
    members: SlotMap<DefaultKey, Vec<Node>>,
}

impl Groups {
    /// The group of a node that has edges, as a node of the next graph.
    pub fn of(&self, node: Node) -> Node {
        self.of[&node].data()
    }

    /// Works out afresh the groups of nodes whose picks have `changed`, in time linear in their
    /// size. Returns the nodes that are now in another group. A group's name stays with its core.
    pub fn update(&mut self, picks: &Picks, changed: impl Iterator<Item = Node>) -> Vec<Node> {
        let mut loose = Vec::new();
        for node in changed {
            match self.of.get(&node) {
                Some(&group) => {
                    loose.extend(self.members[group].drain(..).map(|it| (it, Some(group))))
                }
                None => loose.push((node, None)),
            }
        }
        let old: FxHashMap<_, _> =
            loose.iter().filter_map(|(node, _)| self.of.remove_entry(node)).collect();
        let target = |node| picks.pick(node).map(|(_, target)| target);
        let mut path = Vec::new();
        for &(mut node, _) in &loose {
            while !self.of.contains_key(&node)
                && let Some(next) = target(node)
            {
                path.push(node);
                // Only a lost event can make a longer circle.
                if target(next) == Some(node) || path.len() > loose.len() {
                    let mut names = [node, next].into_iter().filter_map(|it| old.get(&it).copied());
                    let free = names.find(|&group| self.members[group].is_empty());
                    let group = free.unwrap_or_else(|| self.members.insert(Vec::new()));
                    [node, next].into_iter().for_each(|member| self.join(member, group));
                } else {
                    node = next;
                }
            }
            path.drain(..).for_each(|member| self.join(member, self.of[&node]));
        }
        for group in loose.iter().filter_map(|&(_, group)| group) {
            if self.members.get(group).is_some_and(Vec::is_empty) {
                self.members.remove(group);
            }
        }
        loose.retain(|(node, group)| self.of.get(node) != group.as_ref());
        loose.into_iter().map(|(node, _)| node).collect()
    }

    fn join(&mut self, node: Node, group: DefaultKey) {
        if self.of.insert(node, group).is_none() {
            self.members[group].push(node);
        }
    }
}
