//! The spanning tree of the network simplex method, with its flows and potentials.

/// The parent of the root.
const NONE: u32 = u32::MAX;

/// The arc that ties a vertex to the root at the start, and is not in the network.
pub(crate) const ARTIFICIAL: u32 = u32::MAX;

/// The cost of an artificial arc into a demand. It exceeds that of every path.
const PROHIBITIVE: i128 = 1 << 122;

/// The arc between a vertex and its parent. Its two rooms sum to its capacity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub arc: u32,
    /// Whether the arc points to the parent.
    pub rises: bool,
    /// How much more can flow to the parent.
    pub room_up: u64,
    /// How much more can flow from the parent.
    pub room_down: u64,
}

impl Link {
    pub fn flow(self) -> u64 {
        if self.rises { self.room_down } else { self.room_up }
    }

    /// The same arc, once parent and child have changed places.
    pub fn reversed(self) -> Self {
        Self { rises: !self.rises, room_up: self.room_down, room_down: self.room_up, ..self }
    }
}

/// A strongly feasible tree: every vertex can send some flow up to the root. That rules out cycling.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub links: Vec<Link>,
    parent: Vec<u32>,
    /// How many vertices each subtree has, and its last one in preorder.
    size: Vec<u32>,
    last: Vec<u32>,
    /// The preorder, as a ring.
    next: Vec<u32>,
    previous: Vec<u32>,
    /// Only differences count, so they may drift and wrap around.
    potentials: Vec<i128>,
    /// A buffer for the stretches of the preorder that a subtree is put together from.
    stretches: Vec<(u32, u32)>,
}

/// The cycle that an arc from `tail` to `head` closes.
pub(crate) struct Cycle {
    tail: u32,
    head: u32,
    apex: u32,
    /// The most that can be sent around it.
    pub amount: u64,
    /// The vertex whose link is full then, and whether it is above the head. `None` for the new arc.
    pub blocked: Option<(u32, bool)>,
    pub length: usize,
}

impl Basis {
    /// A star around an extra vertex, the root, through which all supplies flow.
    pub fn new(supplies: &[i64]) -> Self {
        let root = supplies.len() as u32;
        let link = |&supply: &i64| {
            let flow = supply.unsigned_abs();
            let link =
                Link { arc: ARTIFICIAL, rises: true, room_up: u64::MAX - flow, room_down: flow };
            if supply < 0 { link.reversed() } else { link }
        };
        let potential = |&supply: &i64| if supply < 0 { PROHIBITIVE } else { 0 };
        Self {
            links: supplies.iter().map(link).collect(),
            parent: (0..root).map(|_| root).chain([NONE]).collect(),
            size: (0..root).map(|_| 1).chain([root + 1]).collect(),
            last: (0..root).chain([root.saturating_sub(1)]).collect(),
            next: (1..=root).chain([0]).collect(),
            previous: [root].into_iter().chain(0..root).collect(),
            potentials: supplies.iter().map(potential).chain([0]).collect(),
            stretches: Vec::new(),
        }
    }

    /// The potential of `head` less that of `tail`. Along an arc of the tree it is the cost.
    #[inline]
    pub fn rise(&self, tail: u32, head: u32) -> i128 {
        self.potentials[head as usize].wrapping_sub(self.potentials[tail as usize])
    }

    /// Of several arcs that block the cycle, it takes the last from the apex on, which keeps the
    /// tree strongly feasible.
    pub fn cycle(&self, tail: u32, head: u32, capacity: u64) -> Cycle {
        let (mut before, mut after, mut length) = (tail as usize, head as usize, 0);
        let (mut tightest_before, mut tightest_after) = ((capacity, None), (u64::MAX, None));
        while before != after {
            if self.size[before] < self.size[after] {
                if self.links[before].room_down < tightest_before.0 {
                    tightest_before = (self.links[before].room_down, Some((before as u32, false)));
                }
                before = self.parent[before] as usize;
            } else {
                if self.links[after].room_up <= tightest_after.0 {
                    tightest_after = (self.links[after].room_up, Some((after as u32, true)));
                }
                after = self.parent[after] as usize;
            }
            length += 1;
        }
        let is_after = tightest_after.1.is_some() && tightest_after.0 <= tightest_before.0;
        let (amount, blocked) = if is_after { tightest_after } else { tightest_before };
        Cycle { tail, head, apex: before as u32, amount, blocked, length }
    }

    /// Sends the cycle's amount along its arcs in the tree.
    pub fn send(&mut self, cycle: &Cycle) {
        if cycle.amount == 0 {
            return;
        }
        for (mut at, up) in [(cycle.tail, cycle.amount.wrapping_neg()), (cycle.head, cycle.amount)]
        {
            while at != cycle.apex {
                let link = &mut self.links[at as usize];
                link.room_up = link.room_up.wrapping_sub(up);
                link.room_down = link.room_down.wrapping_add(up);
                at = self.parent[at as usize];
            }
        }
    }

    /// Puts the arc that closes `cycle` in place of the link of `top`. `link` is that arc as seen
    /// from its tail. Returns how many potentials had to change.
    pub fn exchange(
        &mut self,
        cycle: &Cycle,
        (top, above_head): (u32, bool),
        link: Link,
        reduced_cost: i128,
    ) -> usize {
        let (inside, outside, link, shift) = match above_head {
            true => (cycle.head, cycle.tail, link.reversed(), reduced_cost),
            false => (cycle.tail, cycle.head, link, -reduced_cost),
        };
        let (moved, end) = (self.size[top as usize], self.last[top as usize]);
        let (before, former_parent) = (self.previous[top as usize], self.parent[top as usize]);
        self.join(before, self.next[end as usize]);
        self.update_ancestors(former_parent, cycle.apex, moved.wrapping_neg(), (end, before));

        let end = self.turn_over(top, inside, outside, link);
        let after = self.next[outside as usize];
        self.join(outside, inside);
        self.join(end, after);
        self.update_ancestors(outside, cycle.apex, moved, (outside, end));

        let others = self.size.len() as u32 - moved;
        if moved <= others {
            self.shift(inside, end, moved, shift);
        } else {
            self.shift(after, outside, others, -shift);
        }
        moved.min(others) as usize
    }

    /// Makes `bottom` the top of the subtree of `top`, below `parent`. Returns its last vertex.
    fn turn_over(&mut self, top: u32, bottom: u32, mut parent: u32, mut link: Link) -> u32 {
        let mut stretches = std::mem::take(&mut self.stretches);
        let mut at = bottom as usize;
        while at != top as usize {
            let above = self.parent[at] as usize;
            stretches.push((above as u32, self.previous[at]));
            if self.last[above] != self.last[at] {
                stretches.push((self.next[self.last[at] as usize], self.last[above]));
            }
            at = above;
        }
        let mut end = self.last[bottom as usize];
        for (first, last) in stretches.drain(..) {
            self.join(end, first);
            end = last;
        }
        self.stretches = stretches;

        let (total, mut below, mut at) = (self.size[top as usize], 0, bottom);
        while parent != top {
            let index = at as usize;
            below = std::mem::replace(&mut self.size[index], total - below);
            link = std::mem::replace(&mut self.links[index], link).reversed();
            self.last[index] = end;
            (parent, at) = (at, std::mem::replace(&mut self.parent[index], parent));
        }
        end
    }

    /// From `lowest` up, subtrees below `apex` have grown, and those that ended at `old` end at `new`.
    fn update_ancestors(&mut self, lowest: u32, apex: u32, growth: u32, (old, new): (u32, u32)) {
        let mut at = lowest;
        while at != apex {
            self.size[at as usize] = self.size[at as usize].wrapping_add(growth);
            at = self.parent[at as usize];
        }
        let mut at = lowest;
        while at != NONE && self.last[at as usize] == old {
            self.last[at as usize] = new;
            at = self.parent[at as usize];
        }
    }

    #[inline]
    fn join(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    /// Adds to the potentials of a stretch. It walks from both ends, so that two loads are in flight.
    fn shift(&mut self, mut first: u32, mut last: u32, count: u32, by: i128) {
        let Self { potentials, next, previous, .. } = self;
        let mut add = |at: u32| potentials[at as usize] = potentials[at as usize].wrapping_add(by);
        for _ in 0..count / 2 {
            add(first);
            add(last);
            (first, last) = (next[first as usize], previous[last as usize]);
        }
        if count % 2 == 1 {
            add(first);
        }
    }
}
