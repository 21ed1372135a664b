use std::collections::BTreeMap;

use super::groups::Groups;
use crate::Simulator;
use crate::structures::ledger::Ledger;
use crate::structures::links::LinkLog;
use crate::structures::picks::{PickEvent, Picks, Repick, placing};
use crate::structures::{Link, Pair, Wrap};

/// The minimum spanning tree of a changing graph, as all the rounds of Borůvka's method.
///
/// On the first level the nodes are the objects. Every node picks its shortest edge, which belongs
/// to the tree. The groups that these connect are the nodes of the next level, at most half as many.
#[derive(Clone, Debug)]
pub(super) struct Levels<E> {
    levels: Vec<(Picks, Groups)>,
    /// The edges of the tree, and how many nodes pick each.
    picked: BTreeMap<Pair, u8>,
    ledger: Ledger<PickEvent, E>,
}

impl<E> Levels<E> {
    pub fn new(wrap: Wrap<PickEvent, E>) -> Self {
        Self { levels: Vec::new(), picked: BTreeMap::new(), ledger: Ledger::new(wrap) }
    }

    pub fn edges(&self) -> impl ExactSizeIterator<Item = Pair> {
        self.picked.keys().copied()
    }

    pub fn contains(&self, edge: Pair) -> bool {
        self.picked.contains_key(&edge)
    }

    pub fn expects(&self, simulator: &Simulator<E, 2>, event: PickEvent) -> bool {
        let level = self.levels.get(event.level as usize);
        level.is_some_and(|(picks, _)| picks.expects(simulator, event.node))
    }

    /// Follows changes to the graph, and mends all that has failed. Returns the tree's changes.
    pub fn update(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        links: Vec<Link>,
        event: Option<PickEvent>,
    ) -> Vec<Link> {
        let (mut events, mut log) = (self.ledger.due(simulator), LinkLog::default());
        events.extend(event);
        let mut placings: Vec<_> = links.into_iter().map(placing).collect();
        let mut level = 0;
        while !placings.is_empty() || events.iter().any(|event| event.level >= level) {
            if self.levels.len() == level as usize {
                self.levels.push((Picks::new(level), Groups::default()));
            }
            let (picks, groups) = &mut self.levels[level as usize];
            let repicks = picks.update(simulator, &mut self.ledger, &mut placings, &events);
            let moved = groups.update(picks, repicks.iter().map(|repick| repick.node));
            let edges = placings.iter().map(|&(edge, _)| edge);
            let edges = edges.chain(moved.into_iter().flat_map(|node| picks.edges(node)));
            let ends = |edge| picks.ends(edge).map(|ends| ends.map(|node| groups.of(node)));
            placings = edges.map(|edge| (edge, ends(edge).filter(|[a, b]| a != b))).collect();
            repicks.iter().for_each(|repick| self.count(repick, &mut log));
            level += 1;
        }
        log.take()
    }

    fn count(&mut self, repick: &Repick, log: &mut LinkLog) {
        if let Some(edge) = repick.new {
            *self.picked.entry(edge).or_insert_with(|| {
                log.push(Link::Made(edge));
                0
            }) += 1;
        }
        if let Some(edge) = repick.old
            && let Some(count) = self.picked.get_mut(&edge)
        {
            *count -= 1;
            if *count == 0 {
                self.picked.remove(&edge);
                log.push(Link::Broken(edge));
            }
        }
    }
}
