//! A distributed greedy method on prices, as the program of one node.

use mis_local::{Message, Node, NodeId, Outbox, bits_of};
use serde::{Deserialize, Serialize};

use super::agent::{ids, place_of};
use crate::crew::{Price, Recruiter, SURCHARGE, WORTH};
use crate::instance::ROUNDING;
use crate::{Agent, Decider, Decision, Kind, Load};

/// Prices travel in units of this cost.
const TICK: u64 = WORTH >> 16;

/// Robots name their final prices in this round, after 30 adjustments by shrinking steps.
const LAST_PRICE_ROUND: u32 = 60;
const FIRST_STEP: f32 = 0.3;
const STEP_SHRINK: f32 = 0.88;

/// A treasure sees prices higher by up to one part in so many: enough to spread the bids of a crowd.
const PRICE_JITTER: u64 = 16;

/// A bid tells so many costs apart within a treasure's worth. Finer steps make longer chains.
const COST_STEPS: u64 = 64;

/// What [`GreedyNode`]s say to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum GreedyMessage {
    /// A robot's price, in 65,536ths of a treasure's worth.
    Price(u32),
    /// A treasure would buy this robot at the present prices.
    Want,
    /// A treasure asks for this robot. Lower ranks go first.
    Bid(u32),
    /// A robot will serve this treasure, if the rest of its crew will.
    Grant,
    /// A treasure has its crew, and this robot is in it.
    Hire,
    /// The sender is done, and has no more to do with this node.
    Gone,
}

impl Message for GreedyMessage {
    fn bits(&self) -> u32 {
        3 + if let Self::Price(number) | Self::Bid(number) = *self { bits_of(number) } else { 0 }
    }
}

/// One robot or treasure of [`local_greedy`](crate::local_greedy).
///
/// Its only links are between a robot and a treasure in its range. Robots speak in even rounds and
/// treasures in odd ones.
#[derive(Clone, Debug)]
pub struct GreedyNode {
    id: NodeId,
    /// The neighbours that are not done.
    partners: Vec<(NodeId, Partner)>,
    round: u32,
    role: Role,
    decision: Option<Decision>,
}

#[derive(Clone, Copy, Debug)]
struct Partner {
    load: Load,
    price: u32,
}

#[derive(Clone, Debug)]
enum Role {
    Robot { price: Price, step: f32 },
    Treasure { need: Load, crew: Vec<NodeId> },
}

type Inbox<'a> = &'a [(NodeId, GreedyMessage)];

impl GreedyNode {
    /// A node must know every agent within this many ranges: 1, and a little for rounding.
    pub const VIEW: f64 = 1.0 + 2.0 * ROUNDING;

    /// The program of `me`. `view` must hold every agent within [`VIEW`](Self::VIEW) times `range`.
    /// Its order does not matter, and farther agents and `me` are ignored.
    pub fn new<const D: usize>(me: &Agent<D>, view: &[Agent<D>], range: f64) -> Self {
        let (others, role);
        if me.kind == Kind::Robot {
            others = me.sees(view, Kind::Treasure, range);
            let heaviest = others.iter().map(|treasure| treasure.1.amount).fold(1, u64::max);
            let share = me.load.amount.clamp(1, heaviest) as f32 / heaviest as f32;
            role = Role::Robot { price: Price::new(share), step: FIRST_STEP };
        } else {
            others = me.sees(view, Kind::Robot, range);
            role = Role::Treasure { need: me.load, crew: Vec::new() };
        }
        let partner = |(id, load)| (id, Partner { load, price: 0 });
        let partners = others.into_iter().map(partner).collect();
        Self { id: me.id, partners, round: 0, role, decision: None }
    }

    fn robot_round(&mut self, inbox: Inbox<'_>, outbox: &mut Outbox<GreedyMessage>) {
        let Role::Robot { price, step } = &mut self.role else { return };
        let bids = inbox.iter().filter_map(|&(from, message)| match message {
            GreedyMessage::Bid(rank) => Some((rank, from)),
            _ => None,
        });
        if let Some(&(treasure, _)) = inbox.iter().find(|at| at.1 == GreedyMessage::Hire) {
            self.finish(Decision::Dig(treasure), outbox);
        } else if self.partners.is_empty() {
            self.decision = Some(Decision::Idle);
        } else if self.round <= LAST_PRICE_ROUND {
            if self.round > 0 {
                let demand = inbox.iter().filter(|at| at.1 == GreedyMessage::Want).count();
                price.follow(demand as u32, *step);
                *step *= STEP_SHRINK;
            }
            outbox.broadcast(GreedyMessage::Price((price.cost() / TICK) as u32));
        } else if let Some((_, treasure)) = bids.min() {
            outbox.send(treasure, GreedyMessage::Grant);
        }
    }

    fn treasure_round(&mut self, inbox: Inbox<'_>, outbox: &mut Outbox<GreedyMessage>) {
        let Role::Treasure { need, crew } = &mut self.role else { return };
        let granted = |robot: &NodeId| {
            place_of(inbox, *robot).is_some_and(|at| inbox[at].1 == GreedyMessage::Grant)
        };
        if self.round > LAST_PRICE_ROUND + 1 && crew.iter().all(granted) {
            crew.iter().for_each(|&robot| outbox.send(robot, GreedyMessage::Hire));
            return self.finish(Decision::Unearthed, outbox);
        }
        // In a crowd all would bid for one crew, and be served one at a time. So each treasure sees
        // prices a little higher, by a fixed hash.
        let offers = (0..).zip(&self.partners).map(|(place, (id, robot))| {
            let cost = u64::from(robot.price) * TICK + SURCHARGE;
            let jitter = u64::from(scramble(scramble(self.id.0) ^ id.0) >> 24);
            (place, cost + cost * jitter / (PRICE_JITTER * 256), robot.load)
        });
        let mut recruiter = Recruiter::default();
        let Some(cost) = recruiter.recruit(*need, offers, u64::MAX).cost else {
            return self.finish(Decision::Buried, outbox);
        };
        recruiter.crew.sort_unstable();
        *crew = recruiter.crew.iter().map(|&place| self.partners[place as usize].0).collect();
        let message = if self.round > LAST_PRICE_ROUND {
            GreedyMessage::Bid(rank(cost, self.id))
        } else if cost < WORTH {
            GreedyMessage::Want
        } else {
            return;
        };
        crew.iter().for_each(|&robot| outbox.send(robot, message));
    }

    fn finish(&mut self, decision: Decision, outbox: &mut Outbox<GreedyMessage>) {
        self.decision = Some(decision);
        outbox.broadcast(GreedyMessage::Gone);
    }
}

/// The cost in coarse steps, and then a hash of the id. Chains of ever better bids, which would
/// have to be served one after the other, stay short that way.
fn rank(cost: u64, id: NodeId) -> u32 {
    let level = (cost / (WORTH / COST_STEPS)).min(255) as u32;
    level << 12 | scramble(id.0) >> 20
}

/// A hash whose high bits depend on all of `number`.
fn scramble(number: u32) -> u32 {
    let mixed = number.wrapping_mul(0x9e37_79b9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b)
}

impl Node for GreedyNode {
    type Message = GreedyMessage;

    fn id(&self) -> NodeId {
        self.id
    }

    fn neighbours(&self) -> Vec<NodeId> {
        ids(&self.partners)
    }

    fn round(&mut self, inbox: Inbox<'_>, outbox: &mut Outbox<GreedyMessage>) {
        self.partners.retain_mut(|(id, partner)| {
            let message = place_of(inbox, *id).map(|at| inbox[at].1);
            if let Some(GreedyMessage::Price(price)) = message {
                partner.price = price;
            }
            message != Some(GreedyMessage::Gone)
        });
        if self.round.is_multiple_of(2) {
            self.robot_round(inbox, outbox);
        } else {
            self.treasure_round(inbox, outbox);
        }
        self.round += 1;
    }

    fn is_done(&self) -> bool {
        self.decision.is_some()
    }
}

impl Decider for GreedyNode {
    fn decision(&self) -> Option<Decision> {
        self.decision
    }
}
