use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::log::{Log, counted};
use crate::{Link, Network, Node};

#[derive(Debug, Default)]
pub(crate) struct LinkSet {
    pub directed: bool,
    /// Of links that join the same nodes the last counts, and not the shortest.
    pub last_wins: bool,
    nodes: Vec<Node>,
    links: Vec<Link>,
    by_ends: FxHashMap<(usize, usize), usize>,
    conflicts: u64,
}

impl LinkSet {
    /// Supplies the nodes, for a format that numbers them itself.
    pub fn with_nodes(self, nodes: Vec<Node>) -> Self {
        Self { nodes, ..self }
    }

    /// Adds a node, and returns its index.
    pub fn add(&mut self, id: &str) -> usize {
        self.nodes.push(Node::named(id));
        self.nodes.len() - 1
    }

    pub fn join(&mut self, from: usize, to: usize, length: f64) {
        let ends = if self.directed { (from, to) } else { (from.min(to), from.max(to)) };
        match self.by_ends.entry(ends) {
            _ if from == to => {}
            Entry::Vacant(entry) => {
                entry.insert(self.links.len());
                self.links.push(Link { from, to, length });
            }
            Entry::Occupied(entry) => {
                let known = &mut self.links[*entry.get()].length;
                self.conflicts += u64::from(*known != length);
                *known = if self.last_wins { length } else { known.min(length) };
            }
        }
    }

    pub fn finish(self, log: &mut Log) -> Result<Network> {
        if self.nodes.is_empty() {
            return Err(log.nothing_usable());
        } else if self.conflicts > 0 {
            let repeats = counted(self.conflicts, "repeat");
            let winner = if self.last_wins { "last" } else { "shortest" };
            log.assume(format!("{repeats} of a link with another length; the {winner} counts"));
        }
        Ok(Network { nodes: self.nodes, links: self.links, directed: self.directed, layout: None })
    }
}
