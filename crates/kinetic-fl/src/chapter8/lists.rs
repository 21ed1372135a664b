//! The sorted lists of section 8.3.5.1: one of nodes for each axis, and one of nodes and walls for
//! each axis and level.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fl_core::Level;
use kds_core::{Along, Condition, ListEvent, ObjectId, Order, Simulator, SortedList, Violation};

use super::infallible;

/// The first and last rank of the nodes in a box, on each axis.
pub(super) type Ranks<const D: usize> = [[i32; 2]; D];

#[derive(Clone, Copy, Debug)]
pub(super) struct Swap {
    /// The exponent of the walls in the list, if it has any.
    level: Option<i16>,
    axis: u8,
    event: ListEvent,
}

/// What a swap means.
pub(super) enum Outcome {
    Nothing,
    /// Two nodes have changed ranks.
    Overtaking([ObjectId; 2]),
    /// Two nodes have entered or left each other's cubes at this level.
    Crossing([ObjectId; 2], i32),
}

/// A node, or the upper face of its wall. Lower faces are not needed: one node is at the lower face
/// of another just when that one is at its upper face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Mark {
    node: ObjectId,
    wall: bool,
}

#[derive(Clone, Debug)]
struct Marks {
    axis: usize,
    reach: f64,
}

impl Order for Marks {
    type Item = Mark;

    #[inline]
    fn precedes(&self, a: Mark, b: Mark) -> Condition {
        let [here, there] = [a.node, b.node].map(|node| node.coordinate(self.axis));
        match (a.wall, b.wall) {
            (false, true) => here.at_most(there + self.reach),
            // Cubes are closed, so a node that stays on a wall is before it.
            (true, false) => (here + self.reach).less_than(there),
            _ => here.at_most(there),
        }
    }
}

fn marks(node: ObjectId) -> [Mark; 2] {
    [false, true].map(|wall| Mark { node, wall })
}

#[derive(Clone, Debug)]
pub(super) struct Lists<const D: usize> {
    pub simulator: Simulator<Swap, D>,
    nodes: [SortedList<Along, Swap>; D],
    walls: BTreeMap<i32, [SortedList<Marks, Swap>; D]>,
}

impl<const D: usize> Lists<D> {
    pub fn new(simulator: Simulator<Swap, D>) -> Self {
        let nodes =
            std::array::from_fn(|axis| SortedList::new(Along::Rising(axis), swap(None, axis)));
        Self { simulator, nodes, walls: BTreeMap::new() }
    }

    /// Adds nodes, and makes `levels` the exponents that have walls.
    pub fn admit(&mut self, arrivals: &[ObjectId], levels: RangeInclusive<i32>) {
        let simulator = &mut self.simulator;
        for (_, lists) in self.walls.extract_if(.., |level, _| !levels.contains(level)) {
            lists.into_iter().for_each(|mut list| list.clear(simulator));
        }
        self.nodes
            .iter_mut()
            .for_each(|list| infallible(list.extend(simulator, arrivals.iter().copied())));
        let everyone: Vec<_> = self.nodes[0].iter().collect();
        for level in levels {
            let missing = if self.walls.contains_key(&level) { arrivals } else { &everyone };
            let empty = |axis| {
                let order = Marks { axis, reach: Level::new(level).length() };
                SortedList::new(order, swap(Some(level as i16), axis))
            };
            for list in self.walls.entry(level).or_insert_with(|| std::array::from_fn(empty)) {
                infallible(list.extend(simulator, missing.iter().copied().flat_map(marks)));
            }
        }
    }

    pub fn remove(&mut self, node: ObjectId) {
        self.nodes.iter_mut().for_each(|list| infallible(list.remove(&mut self.simulator, node)));
        for list in self.walls.values_mut().flatten() {
            marks(node)
                .into_iter()
                .for_each(|mark| infallible(list.remove(&mut self.simulator, mark)));
        }
    }

    /// Carries out a swap.
    ///
    /// The other axes are judged by their lists, not by positions. Nodes that leave through a corner
    /// are outside on both axes just after the instant, yet one of the two swaps must count.
    pub fn handle(&mut self, Swap { level, axis, event }: Swap) -> Outcome {
        let axis = usize::from(axis);
        let Some(level) = level.map(i32::from) else {
            return Outcome::Overtaking(infallible(
                self.nodes[axis].handle(&mut self.simulator, event),
            ));
        };
        let lists = self.walls.get_mut(&level).expect("a dropped list has no certificates");
        let [a, b] = infallible(lists[axis].handle(&mut self.simulator, event));
        let near = |other_axis: usize| {
            let ranks = |node| marks(node).map(|mark| lists[other_axis].rank(mark));
            let ([a, a_wall], [b, b_wall]) = (ranks(a.node), ranks(b.node));
            a < b_wall && b < a_wall
        };
        if a.wall != b.wall && (0..D).filter(|&other| other != axis).all(near) {
            Outcome::Crossing([a.node, b.node], level)
        } else {
            Outcome::Nothing
        }
    }

    pub fn ranks(&self, node: ObjectId) -> [i32; D] {
        self.nodes.each_ref().map(|list| list.rank(node).expect("the node was admitted") as i32)
    }

    /// The nodes within 2^`level` of `centre` on every axis.
    pub fn cube(&self, centre: ObjectId, level: i32) -> Ranks<D> {
        let reach = Level::new(level).length();
        std::array::from_fn(|axis| {
            [self.first_from(centre, axis, -reach), self.last_up_to(centre, axis, reach)]
        })
    }

    /// The rank of the first node that is at least `offset` beyond `centre`.
    pub fn first_from(&self, centre: ObjectId, axis: usize, offset: f64) -> i32 {
        self.count(axis, |node| node.coordinate(axis).less_than(centre.coordinate(axis) + offset))
    }

    /// The rank of the last node that is at most `offset` beyond `centre`.
    pub fn last_up_to(&self, centre: ObjectId, axis: usize, offset: f64) -> i32 {
        self.count(axis, |node| node.coordinate(axis).at_most(centre.coordinate(axis) + offset)) - 1
    }

    fn count(&self, axis: usize, condition: impl Fn(ObjectId) -> Condition) -> i32 {
        self.nodes[axis].partition_point(|node| infallible(self.simulator.holds(&condition(node))))
            as i32
    }

    pub fn audit(&self) -> Result<(), Violation> {
        self.nodes.iter().try_for_each(|list| list.audit(&self.simulator))?;
        self.walls.values().flatten().try_for_each(|list| list.audit(&self.simulator))
    }
}

fn swap(level: Option<i16>, axis: usize) -> impl Fn(ListEvent) -> Swap {
    move |event| Swap { level, axis: axis as u8, event }
}
