//! Ejection chains: a client takes the place of another, which takes that of a third, and so on.

use super::cover::Cover;
use super::packing::{Packing, penalty};
use crate::limited::task::{NONE, NOWHERE, Way};

/// A chain must gain this share of what its first client pays, or rounding could make it circle.
const LEAST_GAIN: f64 = 1e-9;
/// Trying or moving one client takes as long as this many looks at a way.
pub(super) const STEP_WORK: usize = 10;

/// A client that enters a facility, after those before it in its chain.
#[derive(Clone, Copy)]
struct Step {
    client: u32,
    way: Way,
    before: u32,
    cost: f64,
}

/// Room for the search for chains.
pub(super) struct Chains {
    steps: Vec<Step>,
    /// The steps into full facilities that have not been followed up.
    frontier: Vec<u32>,
    /// The step into each facility, in this search.
    entries: Vec<u32>,
    /// The last step of the best chain.
    best: Step,
}

impl Chains {
    pub fn new(cover: &Cover) -> Self {
        let sites = cover.table.columns.len();
        Self {
            steps: Vec::new(),
            frontier: Vec::new(),
            entries: vec![NONE; sites],
            best: Step { client: NONE, way: NOWHERE, before: NONE, cost: 0.0 },
        }
    }

    /// Moves `client` by the best chain that gains, if one is found within `visits` facilities.
    /// It is Dijkstra's algorithm on facilities, and like that never returns to one.
    pub fn improve(
        &mut self,
        cover: &mut Cover,
        packing: &mut Packing,
        client: u32,
        visits: usize,
    ) {
        let (at, loads) = (client as usize, &cover.task.loads);
        let (home, paid) = (packing.ways[at].to, packing.paid[at]);
        if cover.lacking.contains(client) || paid <= cover.paid(at) {
            return;
        }
        // The chain may end in the room that the client leaves.
        let room = packing.rooms.get(home as usize).copied();
        room.inspect(|room| packing.rooms[home as usize] = room + loads[at]);
        self.best = Step { client: NONE, cost: paid * (1.0 - LEAST_GAIN), ..self.best };
        self.offer(cover, packing, client, (NONE, 0.0));
        for _ in 0..visits {
            let cost = |at: usize| self.steps[self.frontier[at] as usize].cost;
            let cheapest = (0..self.frontier.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            let Some(cheapest) = cheapest.filter(|&at| cost(at) < self.best.cost) else { break };
            let number = self.frontier.swap_remove(cheapest);
            let step = self.steps[number as usize];
            // No later step can be cheaper than this, so none replaces it.
            self.steps[number as usize].cost = f64::NEG_INFINITY;
            let missing = loads[step.client as usize] - packing.rooms[step.way.to as usize];
            let members = &packing.members[step.way.to as usize];
            cover.work += STEP_WORK * (2 + members.len());
            for &member in
                members.iter().filter(|&&it| it != client && loads[it as usize] >= missing)
            {
                let cost = step.cost - packing.paid[member as usize];
                let dropped = cost + penalty(cover, member as usize);
                if dropped < self.best.cost {
                    self.best =
                        Step { client: member, way: NOWHERE, before: number, cost: dropped };
                }
                self.offer(cover, packing, member, (number, cost));
            }
        }
        room.inspect(|&room| packing.rooms[home as usize] = room);
        let mut step = Some(self.best).filter(|step| step.client != NONE);
        while let Some(Step { client, way, before, .. }) = step {
            packing.assign(cover, client, way);
            step = self.steps.get(before as usize).copied();
        }
        cover.work += 2 * STEP_WORK;
        self.frontier.clear();
        self.steps.drain(..).for_each(|step| self.entries[step.way.to as usize] = NONE);
    }

    /// Notes where `client` could go, after the chain `before` of some cost.
    #[inline]
    fn offer(&mut self, cover: &Cover, packing: &Packing, client: u32, (before, cost): (u32, f64)) {
        let load = cover.task.loads[client as usize];
        for &way in &cover.options[client as usize] {
            let step = Step {
                client,
                way,
                before,
                cost: cost + cover.cost(client as usize, way.distance),
            };
            let (site, entry) = (way.to as usize, self.entries[way.to as usize]);
            let earlier = self.steps.get(entry as usize).map_or(f64::INFINITY, |it| it.cost);
            if step.cost >= self.best.cost {
                return;
            } else if earlier == f64::NEG_INFINITY {
                continue;
            } else if load <= packing.rooms[site] {
                self.best = step;
            } else if entry == NONE {
                self.entries[site] = self.steps.len() as u32;
                self.frontier.push(self.steps.len() as u32);
                self.steps.push(step);
            } else if step.cost < earlier {
                self.steps[entry as usize] = step;
            }
        }
    }
}
