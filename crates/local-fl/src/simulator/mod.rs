//! A deterministic simulator.

mod agenda;
mod air;
mod attention;
mod conditions;
mod disturb;
mod medium;
mod radio;
mod report;
mod rounds;
mod slot;

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use fl_core::{NodeId, Role, Weights};
use rustc_hash::FxHashMap;

use agenda::Agenda;
use air::Air;
use attention::Attention;
pub use conditions::{Activation, Conditions, Links};
use medium::{Medium, Window};
pub use radio::Radio;
pub use report::{Affected, Report};
pub use slot::Slot;

use crate::{Announcement, LocalError, Node, Rule, Space, View};

/// Runs the nodes of one [`Rule`] in one [`Space`].
///
/// Disturb it (nodes arrive, move, leave, crash or are corrupted, or distances change), let it
/// [`settle`](Self::settle), and read the roles. The same calls and [`Conditions`] give the same
/// results. Memory is linear in the nodes. A node is activated only if something that it last
/// looked at has changed, so the work after a disturbance is local to it.
///
/// Among themselves the nodes go by small numbers, which are reused, and not by the caller's ids.
#[derive(Clone, Debug)]
pub struct Simulator<R: Rule, S: Space> {
    rule: R,
    conditions: Conditions,
    slots: FxHashMap<NodeId, Slot>,
    residents: Vec<Resident<R::Node>>,
    vacant: Vec<Slot>,
    medium: Medium<R::Announcement, S>,
    /// On radios, what the nodes hear. The medium then only holds the truth.
    air: Option<Air<R::Announcement, S>>,
    attention: Attention<S>,
    agenda: Agenda,
    /// The slots of crashed nodes, each with the round before which it expires.
    crashed: VecDeque<(u64, Slot)>,
    /// The slots whose latest announcement some may not have heard.
    repeating: Vec<Slot>,
    /// The longest view radius so far, which is the range of a broadcast.
    range: f64,
    /// How many nodes this round's messages have been checked against.
    checked: usize,
    /// Counts arrivals and corruptions, to give each a seed of its own.
    draws: u64,
    /// Where the disturbances since the nodes last settled were.
    disturbances: Vec<S::Place>,
    /// How often the nodes have settled.
    epoch: u64,
    /// The role, when changes were last taken, of each node whose role may have changed since.
    former_roles: BTreeMap<NodeId, Role>,
    /// The role changes of this run, by slot.
    flips: BTreeMap<Slot, u32>,
    report: Report,
}

#[derive(Clone, Debug)]
struct Resident<N> {
    id: NodeId,
    weights: Weights,
    node: N,
    /// The last epoch in which it was itself among the disturbances.
    disturbed: u64,
}

impl<R: Rule, S: Space> Simulator<R, S> {
    /// A simulator without nodes, on good links: they work both ways, both ends measure the same
    /// distance, and only a crashed node expires.
    pub fn new(rule: R, space: S, conditions: Conditions) -> Self {
        Self {
            rule,
            conditions,
            slots: FxHashMap::default(),
            residents: Vec::new(),
            vacant: Vec::new(),
            medium: Medium::new(space, &conditions),
            air: None,
            attention: Attention::new(),
            agenda: Agenda::new(&conditions),
            crashed: VecDeque::new(),
            repeating: Vec::new(),
            range: 0.0,
            checked: 0,
            draws: 0,
            disturbances: Vec::new(),
            epoch: 0,
            former_roles: BTreeMap::new(),
            flips: BTreeMap::new(),
            report: Report::default(),
        }
    }

    /// A simulator without nodes, in which each has the inbox and the timing of a real
    /// [`Peer`](crate::Peer), and a radio with these faults.
    ///
    /// A heartbeat is [ten rounds](Radio::ROUNDS_PER_HEARTBEAT). A node listens for three after its
    /// arrival. It sends each heartbeat and whenever its announcement changes, to the nodes within
    /// the larger of the two [sights](Node::sight). The nodes count as settled once no role has
    /// changed, and no node has been busy, for longer than an expiry. Under loss that does not rule
    /// out later changes. Memory, and the time of a heartbeat, are linear in the pairs in sight.
    ///
    /// # Errors
    /// If a field of `radio` is outside its range.
    pub fn on_radios(
        rule: R,
        space: S,
        conditions: Conditions,
        radio: Radio,
    ) -> Result<Self, LocalError> {
        radio.check()?;
        let good = Self::new(rule, space, Conditions { links: Links::default(), ..conditions });
        Ok(Self { air: Some(Air::new(radio, conditions)), ..good })
    }

    /// The space.
    pub fn space(&self) -> &S {
        &self.medium.space
    }

    /// The nodes that are present, by rising id. Takes O(n log n).
    pub fn nodes(&self) -> Vec<NodeId> {
        let mut nodes: Vec<_> = self.slots.keys().copied().collect();
        nodes.sort_unstable();
        nodes
    }

    /// The facilities, by rising id. Takes O(n log n).
    pub fn facilities(&self) -> Vec<NodeId> {
        self.nodes().into_iter().filter(|&node| self.role(node) == Role::Facility).collect()
    }

    /// A node's role, in O(1).
    pub fn role(&self, node: NodeId) -> Role {
        self.slots.get(&node).map_or(Role::Absent, |&slot| self.role_at(slot))
    }

    /// The nearest facility that a node has heard of, which may since have closed or crashed. A
    /// facility serves itself. Takes time linear in the nodes that it hears.
    pub fn server(&self, node: NodeId) -> Option<NodeId> {
        let slot = self.slot(node).ok()?;
        if self.role(node) == Role::Facility {
            return Some(node);
        }
        let (address, _) = match &self.air {
            Some(air) => air.inbox(slot)?.nearest_facility(None)?,
            None => {
                let (radius, mut heard) =
                    (self.residents[slot.index()].node.view_radius(), Vec::new());
                Window::new(&self.medium, slot, radius, self.agenda.round).facilities(
                    radius,
                    |it| {
                        heard.push((it.id, it.distance));
                        ControlFlow::Continue(())
                    },
                );
                heard.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?
            }
        };
        Some(self.residents[Slot::at(address).index()].id)
    }

    /// What a node announces, if it is present.
    pub fn announcement(&self, node: NodeId) -> Option<R::Announcement> {
        self.slots.get(&node).map(|slot| self.residents[slot.index()].node.announcement())
    }

    /// A node's opening cost and demand, if it is present.
    pub fn weights(&self, node: NodeId) -> Option<Weights> {
        self.slots.get(&node).map(|slot| self.residents[slot.index()].weights)
    }

    /// Where a node is, if it is present.
    pub fn place(&self, node: NodeId) -> Option<S::Place> {
        self.slots.get(&node).map(|slot| self.medium.places[slot.index()])
    }

    /// Takes the nodes whose role differs from that at the last call, with their role now, by
    /// rising id. Arrivals and departures count. The time depends on the changes alone.
    pub fn take_changes(&mut self) -> Vec<(NodeId, Role)> {
        let former = std::mem::take(&mut self.former_roles).into_iter();
        let changed = former.filter(|&(node, before)| self.role(node) != before);
        changed.map(|(node, _)| (node, self.role(node))).collect()
    }

    fn role_at(&self, slot: Slot) -> Role {
        let announced = self.residents[slot.index()].node.announcement().role();
        self.air
            .as_ref()
            .and_then(|air| air.pace(slot))
            .map_or(announced, |pace| pace.role(announced))
    }

    fn slot(&self, node: NodeId) -> Result<Slot, LocalError> {
        self.slots.get(&node).copied().ok_or(LocalError::UnknownNode(node))
    }
}

/// Sets the entry of a slot that exists, or of the next new one.
fn put<T>(list: &mut Vec<T>, slot: Slot, value: T) {
    match list.get_mut(slot.index()) {
        Some(entry) => *entry = value,
        None => list.push(value),
    }
}
