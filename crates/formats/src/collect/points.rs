use rustc_hash::FxHashMap;

use crate::cell::canonical_id;
use crate::columns::Field;
use crate::error::Result;
use crate::log::{Log, Place};
use crate::{Coordinates, Node, Points, Space, WarningKind, limits};

#[derive(Debug)]
pub(crate) struct PointSet {
    pub space: Space,
    /// Whether the ids are only labels, such as the names of towns, which may well repeat.
    pub labels_only: bool,
    nodes: Vec<Node>,
    positions: Vec<Coordinates>,
    /// The number and place of each node's row.
    rows: Vec<(u64, Place)>,
}

impl PointSet {
    pub fn new(space: Space) -> Self {
        let (nodes, positions, rows) = Default::default();
        Self { space, labels_only: false, nodes, positions, rows }
    }

    /// Adds the row that `log` is about to count. A node with an empty id gets the row's number.
    pub fn push(&mut self, node: Node, position: Coordinates, line: u64, log: &Log) -> Result<()> {
        self.nodes.push(node);
        self.positions.push(position);
        self.rows.push((log.rows() + 1, log.place(line)));
        limits::check(self.nodes.len(), limits::NODES, "nodes")
    }

    pub fn finish(mut self, log: &mut Log) -> Result<Points> {
        if self.nodes.is_empty() {
            return Err(log.nothing_usable());
        }
        let unnamed = self.nodes.iter().filter(|node| node.id.is_empty()).count();
        let repeats = if unnamed == 0 { self.repeats() } else { Vec::new() };
        if unnamed > 0 || self.labels_only && !repeats.is_empty() {
            if unnamed < self.nodes.len() {
                log.assume("names are missing or repeated, so rows are numbered from 1");
            }
            for (node, (row, _)) in self.nodes.iter_mut().zip(&self.rows) {
                node.id = row.to_string();
            }
        } else if !repeats.is_empty() {
            let across = repeats.iter().find(|&&(earlier, later)| {
                !self.rows[earlier].1.shares_file_with(self.rows[later].1)
                    && self.positions[earlier] != self.positions[later]
            });
            if let Some(&(_, later)) = across {
                let message = "an earlier file has this id elsewhere; if ids start again in each \
                               file, add --columns id=file+NAME, or use --customers and --sites";
                let id = log.files.iter().find_map(|file| file.column(Field::Id));
                let message = message.replace("NAME", &id.unwrap_or("NAME").replace(' ', "_"));
                log.warn_at(WarningKind::SharedId, 1, self.rows[later].1, message);
            }
            let mut kept = vec![true; self.nodes.len()];
            for (earlier, later) in repeats {
                kept[earlier] = false;
                log.skip_at(WarningKind::Repeated, self.rows[later].1);
            }
            let [mut nodes_kept, mut positions_kept] = [kept.iter(), kept.iter()];
            self.nodes.retain(|_| nodes_kept.next() == Some(&true));
            self.positions.retain(|_| positions_kept.next() == Some(&true));
        }
        Ok(Points {
            space: self.space,
            nodes: self.nodes,
            positions: self.positions,
            rounding: None,
        })
    }

    /// Each node whose id comes again, with the node where it next does.
    fn repeats(&self) -> Vec<(usize, usize)> {
        let mut latest = FxHashMap::with_capacity_and_hasher(self.nodes.len(), Default::default());
        let nodes = self.nodes.iter().enumerate();
        nodes
            .filter_map(|(index, node)| {
                Some((latest.insert(canonical_id(&node.id), index)?, index))
            })
            .collect()
    }
}
