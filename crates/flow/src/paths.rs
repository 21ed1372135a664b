//! Augmenting paths by breadth-first search, at a cost that depends only on the part searched.

use crate::residual::Residual;

/// The entry slot of the vertex at which a search starts.
const START: u32 = u32::MAX;

/// Which way flow runs between the start of a search and what it finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    FromStart,
    ToStart,
}

#[derive(Clone, Debug, Default)]
struct Queue {
    reached: Vec<u32>,
    expanded: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Paths {
    /// Which search reached each vertex, and by which slot.
    entries: Vec<Option<(Direction, u32)>>,
    /// One for each direction.
    queues: [Queue; 2],
    /// No search passes through these.
    terminals: [u32; 2],
    /// The slots of the path that is being put together, in any order.
    pub route: Vec<usize>,
    /// Slots scanned so far.
    pub work: usize,
}

impl Paths {
    pub fn new(vertices: usize, terminals: [u32; 2]) -> Self {
        let (entries, queues) = (vec![None; vertices], Default::default());
        Self { entries, queues, terminals, route: Vec::new(), work: 0 }
    }

    /// Whether the last search reached `vertex`.
    pub fn has_reached(&self, vertex: u32) -> bool {
        self.entries[vertex as usize].is_some()
    }

    /// Adds a shortest path between `start` and a goal to the route, and returns the goal.
    #[inline]
    pub fn extend_route(
        &mut self,
        graph: &Residual,
        start: u32,
        direction: Direction,
        is_goal: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        if is_goal(start) {
            return Some(start);
        }
        self.restart(&[(start, direction)]);
        loop {
            let vertex = self.next(direction)?;
            if let Some(goal) = self.expand(graph, vertex, direction, &is_goal) {
                return Some(goal);
            }
        }
    }

    /// Adds a path from the source to the sink to the route, searching from both with equal work.
    /// If there is none, that costs no more than twice the smaller side of a minimum cut.
    pub fn connect(&mut self, graph: &Residual) -> Option<u32> {
        let sides = [Direction::FromStart, Direction::ToStart];
        self.restart(&[0, 1].map(|side| (self.terminals[side], sides[side])));
        let mut spent = [0; 2];
        loop {
            let fronts = [self.next(sides[0])?, self.next(sides[1])?];
            let after = [0, 1].map(|side| spent[side] + graph.row(fronts[side]).len());
            let side = usize::from(after[1] < after[0]);
            spent[side] = after[side];
            if let Some(meeting) = self.expand(graph, fronts[side], sides[side], |_| false) {
                return Some(meeting);
            }
        }
    }

    /// Sends as much along the route as fits, up to `limit`, and forgets it. Returns the amount.
    #[inline]
    pub fn send(&mut self, graph: &mut Residual, limit: u64) -> u64 {
        let amount =
            self.route.iter().map(|&slot| graph.slots[slot].residual).fold(limit, u64::min);
        self.route.drain(..).for_each(|slot| graph.push(slot, amount));
        amount
    }

    #[inline]
    fn restart(&mut self, starts: &[(u32, Direction)]) {
        for queue in &mut self.queues {
            queue.reached.drain(..).for_each(|vertex| self.entries[vertex as usize] = None);
            queue.expanded = 0;
        }
        for &(start, direction) in starts {
            self.entries[start as usize] = Some((direction, START));
            self.queues[direction as usize].reached.reserve(64);
            self.queues[direction as usize].reached.push(start);
        }
    }

    #[inline]
    fn next(&self, direction: Direction) -> Option<u32> {
        let queue = &self.queues[direction as usize];
        queue.reached.get(queue.expanded).copied()
    }

    /// Scans `vertex`, the next of its queue. If that finds a goal or the other search, it adds the
    /// whole path to the route, and returns what it found.
    #[inline]
    fn expand(
        &mut self,
        graph: &Residual,
        vertex: u32,
        direction: Direction,
        is_goal: impl Fn(u32) -> bool,
    ) -> Option<u32> {
        let queue = &mut self.queues[direction as usize];
        queue.expanded += 1;
        let row = graph.row(vertex);
        self.work += row.len();
        for (at, slot) in row.clone().zip(&graph.slots[row]) {
            let entry = &mut self.entries[slot.head as usize];
            let known = entry.is_some_and(|(by, _)| by == direction);
            if known || graph.slots[used(graph, at, direction)].residual == 0 {
                continue;
            }
            if entry.is_some() || is_goal(slot.head) {
                self.route.reserve(16);
                self.route.push(used(graph, at, direction));
                self.trace(graph, vertex);
                self.trace(graph, slot.head);
                return Some(slot.head);
            }
            if !self.terminals.contains(&slot.head) {
                *entry = Some((direction, at as u32));
                queue.reached.push(slot.head);
            }
        }
        None
    }

    /// Adds the way between `vertex` and the start of the search that reached it, if one did.
    fn trace(&mut self, graph: &Residual, mut vertex: u32) {
        while let Some((direction, slot)) = self.entries[vertex as usize].filter(|at| at.1 != START)
        {
            self.route.push(used(graph, slot as usize, direction));
            vertex = graph.slots[graph.twin(slot as usize)].head;
        }
    }
}

/// The slot that carries flow when a search crosses `slot`.
#[inline]
fn used(graph: &Residual, slot: usize, direction: Direction) -> usize {
    if direction == Direction::FromStart { slot } else { graph.twin(slot) }
}
