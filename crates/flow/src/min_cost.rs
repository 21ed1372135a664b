//! The cheapest flow from supplies to demands, by the network simplex method.

use crate::basis::{ARTIFICIAL, Basis, Link};
use crate::{ArcId, FlowError, Network, Vertex};

/// Arcs that would lower the cost are sought in blocks of this size, whenever fewer than
/// `CANDIDATES` are known. The best of those enters the tree.
const BLOCK: usize = 32;
const CANDIDATES: usize = 16;

/// `should_stop` is asked after about so many looks at an arc or a vertex.
const WORK_PER_POLL: usize = 100_000;

/// A flow that meets the supply or demand of every vertex, at the least cost after
/// [`solve`](Self::solve). Arcs can be added at any time, and the next solve continues.
///
/// ```
/// use flow::{MinCostFlow, Vertex};
///
/// let [mine, port, mill] = [0, 1, 2].map(Vertex);
/// let mut flow = MinCostFlow::new(&[5, 0, -5])?;
/// let road = flow.add_arc(mine, mill, 9, 10)?;
/// assert_eq!(flow.solve()?, 50);
///
/// flow.add_arc(mine, port, 3, 2)?;
/// flow.add_arc(port, mill, 9, 4)?;
/// assert_eq!((flow.solve()?, flow.flow(road)), (38, 2));
/// assert_eq!(flow.potential(mill) - flow.potential(mine), 10);
/// # Ok::<(), flow::FlowError>(())
/// ```
///
/// Methods that only take an [`ArcId`] or a [`Vertex`] panic if there is no such arc or vertex.
#[derive(Clone, Debug)]
pub struct MinCostFlow {
    ways: Vec<Way>,
    /// Whether each arc is full and outside the tree. Its way then points backwards.
    full: Vec<bool>,
    basis: Basis,
    /// Where the search for an entering arc goes on.
    cursor: usize,
}

/// An arc, in the direction in which it has room if it is outside the tree.
#[derive(Clone, Copy, Debug)]
struct Way {
    cost: i128,
    capacity: u64,
    tail: u32,
    head: u32,
}

impl MinCostFlow {
    /// The largest magnitude of an arc's cost. Every `i64` and `u64` is within it.
    pub const MAX_COST: i128 = 1 << 90;

    /// A vertex for each of `supplies`, without arcs, in O(n). A negative supply is a demand.
    ///
    /// # Errors
    /// [`FlowError::Unbalanced`] unless they sum to 0, [`FlowError::Overflow`] if the positive ones
    /// sum to `u64::MAX` or more, and [`FlowError::TooLarge`] above [`Network::MAX_SIZE`].
    pub fn new(supplies: &[i64]) -> Result<Self, FlowError> {
        if supplies.len() > Network::MAX_SIZE {
            return Err(FlowError::TooLarge);
        }
        let supplies_wide = supplies.iter().map(|&supply| i128::from(supply));
        let surplus = supplies_wide.clone().sum();
        if surplus != 0 {
            return Err(FlowError::Unbalanced { surplus });
        }
        if supplies_wide.filter(|&supply| supply > 0).sum::<i128>() >= u64::MAX.into() {
            return Err(FlowError::Overflow);
        }
        Ok(Self { ways: Vec::new(), full: Vec::new(), basis: Basis::new(supplies), cursor: 0 })
    }

    /// The arcs of `network` under their ids, with the `supply` of each vertex and the `cost` of a
    /// unit on each arc, in O(n + m).
    ///
    /// # Errors
    /// As for [`new`](Self::new) and [`add_arc`](Self::add_arc).
    pub fn from_network(
        network: &Network,
        supply: impl FnMut(Vertex) -> i64,
        mut cost: impl FnMut(ArcId) -> i64,
    ) -> Result<Self, FlowError> {
        network.check_size()?;
        let supplies: Vec<_> = (0..network.vertex_count()).map(Vertex).map(supply).collect();
        let mut flow = Self::new(&supplies)?;
        for (index, arc) in network.arcs().iter().enumerate() {
            flow.add_arc(arc.from, arc.to, arc.capacity, cost(ArcId(index)))?;
        }
        Ok(flow)
    }

    /// Adds an empty arc, in amortised O(1). Its `cost` for each unit may be negative.
    ///
    /// # Errors
    /// If an end is not a vertex, the cost is beyond [`MAX_COST`](Self::MAX_COST), or there are
    /// [`Network::MAX_SIZE`] arcs already.
    pub fn add_arc(
        &mut self,
        from: Vertex,
        to: Vertex,
        capacity: u64,
        cost: impl Into<i128>,
    ) -> Result<ArcId, FlowError> {
        let (vertex, count, cost) = (from.max(to), self.basis.links.len() as u32, cost.into());
        if vertex.0 >= count {
            return Err(FlowError::UnknownVertex { vertex, count });
        }
        if !(-Self::MAX_COST..=Self::MAX_COST).contains(&cost) {
            return Err(FlowError::CostOverflow);
        }
        if self.ways.len() == Network::MAX_SIZE {
            return Err(FlowError::TooLarge);
        }
        self.ways.push(Way { cost, capacity, tail: from.0, head: to.0 });
        self.full.push(false);
        Ok(ArcId(self.ways.len() - 1))
    }

    /// Continues from the present flow to a cheapest one, and returns its cost.
    ///
    /// It typically takes a few pivots for each vertex, and a pivot O(n + m) at worst. No
    /// polynomial bound on their number is known.
    ///
    /// # Errors
    /// [`FlowError::Infeasible`] if the arcs cannot carry the supplies, and
    /// [`FlowError::CostOverflow`] if the cost does not fit. More arcs can be added after either.
    pub fn solve(&mut self) -> Result<i128, FlowError> {
        self.solve_until(|| false)
    }

    /// Like [`solve`](Self::solve), but asks `should_stop` a few times a millisecond. A flow that
    /// met the supplies before still does after a stop, and costs no more.
    ///
    /// # Errors
    /// Also [`FlowError::Stopped`]. The next solve continues.
    pub fn solve_until(
        &mut self,
        mut should_stop: impl FnMut() -> bool,
    ) -> Result<i128, FlowError> {
        let (mut candidates, mut work) = (Vec::new(), 0);
        while let Some((arc, looks)) = self.entering(&mut candidates) {
            work += looks + self.pivot(arc);
            if work >= WORK_PER_POLL {
                work = 0;
                if should_stop() {
                    return Err(FlowError::Stopped);
                }
            }
        }
        self.cost()
    }

    /// What `arc` carries. Takes O(1).
    pub fn flow(&self, arc: ArcId) -> u64 {
        let way = &self.ways[arc.0];
        let links = [way.tail, way.head].map(|end| self.basis.links[end as usize]);
        let outside = if self.full[arc.0] { way.capacity } else { 0 };
        links.into_iter().find(|link| link.arc as usize == arc.0).map_or(outside, Link::flow)
    }

    /// The price of a unit at `vertex`, in O(1). After a solve, the potentials prove that no flow is
    /// cheaper: an arc is full if the potential rises along it by more than its cost, and empty if
    /// by less. So only a new arc of the first kind could lower the cost.
    pub fn potential(&self, vertex: Vertex) -> i128 {
        let root = self.basis.links.len() as u32;
        assert!(vertex.0 < root, "there is no vertex {}", vertex.0);
        self.basis.rise(root, vertex.0)
    }

    /// Renews `candidates`, which are arcs with their reduced costs. Takes the best of them out, and
    /// returns it with the number of arcs looked at.
    fn entering(&mut self, candidates: &mut Vec<(i128, usize)>) -> Option<(usize, usize)> {
        let reduced_cost = |way: &Way| way.cost - self.basis.rise(way.tail, way.head);
        candidates.retain_mut(|(cost, arc)| {
            *cost = reduced_cost(&self.ways[*arc]);
            *cost < 0
        });
        let (mut looks, mut wanted) = (0, CANDIDATES);
        while candidates.len() < wanted && looks < self.ways.len() {
            let end = self.ways.len().min(self.cursor + BLOCK);
            let costs = self.ways[self.cursor..end].iter().map(reduced_cost).zip(self.cursor..);
            candidates.extend(costs.filter(|&(cost, _)| cost < 0));
            (looks, wanted) = (looks + end - self.cursor, 1);
            self.cursor = end % self.ways.len();
        }
        if candidates.len() > 2 * CANDIDATES {
            candidates.select_nth_unstable(CANDIDATES);
            candidates.truncate(CANDIDATES);
        }
        let best = (0..candidates.len()).min_by_key(|&at| candidates[at].0)?;
        Some((candidates.swap_remove(best).1, looks + candidates.len()))
    }

    /// Sends all it can around the cycle that `arc` closes. Returns how many vertices it visited.
    fn pivot(&mut self, arc: usize) -> usize {
        let Way { cost, capacity, tail, head } = self.ways[arc];
        let cycle = self.basis.cycle(tail, head, capacity);
        self.basis.send(&cycle);
        let was_full = self.full[arc];
        let Some(blocked) = cycle.blocked else {
            self.set_full(arc, !was_full);
            return cycle.length;
        };
        let leaving = self.basis.links[blocked.0 as usize];
        if leaving.arc != ARTIFICIAL {
            self.set_full(leaving.arc as usize, leaving.flow() > 0);
        }
        self.set_full(arc, false);
        let (room_up, room_down) = (capacity - cycle.amount, cycle.amount);
        let link = Link { arc: arc as u32, rises: !was_full, room_up, room_down };
        let reduced_cost = cost - self.basis.rise(tail, head);
        cycle.length + self.basis.exchange(&cycle, blocked, link, reduced_cost)
    }

    fn set_full(&mut self, arc: usize, full: bool) {
        if std::mem::replace(&mut self.full[arc], full) != full {
            let way = &mut self.ways[arc];
            (way.tail, way.head, way.cost) = (way.head, way.tail, -way.cost);
        }
    }

    fn cost(&self) -> Result<i128, FlowError> {
        let links = self.basis.links.iter();
        let stranded = links.clone().filter(|link| link.arc == ARTIFICIAL && link.rises);
        let stranded = stranded.map(|link| link.flow()).sum();
        if stranded > 0 {
            return Err(FlowError::Infeasible { stranded });
        }
        let inside = links.filter(|link| link.arc != ARTIFICIAL);
        let inside = inside.map(|link| (self.ways[link.arc as usize].cost, link.flow()));
        let full = self.full.iter().zip(&self.ways).filter(|(full, _)| **full);
        let mut terms = inside.chain(full.map(|(_, way)| (-way.cost, way.capacity)));
        let add =
            |sum: i128, (cost, flow): (i128, u64)| sum.checked_add(cost.checked_mul(flow.into())?);
        terms.try_fold(0, add).ok_or(FlowError::CostOverflow)
    }
}
