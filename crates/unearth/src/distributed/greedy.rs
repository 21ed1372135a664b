//! A distributed greedy method on prices, as the program of one node.

use mis_local::{Message, Node, NodeId, Outbox, bits_of};
use serde::{Deserialize, Serialize};

use super::agent::{ids, place_of};
use super::bid::{markups, rank};
use crate::crew::{HIGHEST_PRICE, Price, Recruiter, SURCHARGE, WORTH};
use crate::instance::{ROUNDING, within};
use crate::{Agent, Decider, Decision, Kind, Load};

/// Prices travel in units of this cost.
const TICK: u64 = WORTH >> 16;

/// Robots name their final prices in this round, after 30 adjustments by shrinking steps.
const LAST_PRICE_ROUND: u32 = 60;
const FIRST_STEP: f32 = 0.3;
const STEP_SHRINK: f32 = 0.88;

/// Prices settle where a treasure hardly prefers its nearest robots. If they have fallen by this
/// factor, there are robots for all, and it bids with twice its markups for distance.
const GLUT: u64 = 4;

/// What [`GreedyNode`]s say to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum GreedyMessage {
    /// A robot's price, in 65,536ths of the worth of the treasure that it tells.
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
    /// For a robot, its [markup](markups). For a treasure, the highest value in range over its own.
    factor: f32,
}

#[derive(Clone, Debug)]
enum Role {
    Robot {
        price: Price,
        step: f32,
    },
    /// `first_prices` is the sum of those that its robots named first.
    Treasure {
        need: Load,
        crew: Vec<NodeId>,
        first_prices: u64,
    },
}

type Inbox<'a> = &'a [(NodeId, GreedyMessage)];

impl GreedyNode {
    /// A node must know every agent within this many ranges: 1, and a little for rounding.
    pub const VIEW: f64 = 1.0 + 2.0 * ROUNDING;

    /// The program of `me`. `view` must hold every agent within [`VIEW`](Self::VIEW) times `range`.
    /// Its order does not matter, and farther agents and `me` are ignored.
    pub fn new<const D: usize>(me: &Agent<D>, view: &[Agent<D>], range: f64) -> Self {
        let other_kind = if me.kind == Kind::Robot { Kind::Treasure } else { Kind::Robot };
        let mut others = me.sees(view, other_kind, range);
        others.retain(|&(_, other)| {
            let (robot, treasure) = if me.kind == Kind::Robot { (me, other) } else { (other, me) };
            let reaches = |own| within(&robot.position, &treasure.position, own);
            treasure.value > 0 && robot.range.is_none_or(reaches)
        });
        let (factors, role);
        if me.kind == Kind::Robot {
            let top = others.iter().map(|(_, treasure)| treasure.value).fold(1, u64::max) as f32;
            factors = others.iter().map(|(_, treasure)| top / treasure.value as f32).collect();
            let heaviest =
                others.iter().map(|(_, treasure)| treasure.load.amount).fold(1, u64::max);
            let share = me.load.amount.clamp(1, heaviest) as f32 / heaviest as f32;
            role = Role::Robot { price: Price::new(share), step: FIRST_STEP };
        } else {
            factors = markups(me, &others);
            role = Role::Treasure { need: me.load, crew: Vec::new(), first_prices: 0 };
        }
        let partner = |((id, other), factor): ((_, &Agent<D>), _)| {
            (id, Partner { load: other.load, price: 0, factor })
        };
        let partners = others.into_iter().zip(factors).map(partner).collect();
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
            let named = |factor: f32| {
                let cost = (price.cost() as f64 * f64::from(factor)) as u64;
                GreedyMessage::Price((cost.min(HIGHEST_PRICE * WORTH) / TICK) as u32)
            };
            if self.partners.iter().all(|(_, treasure)| treasure.factor == 1.0) {
                outbox.broadcast(named(1.0));
            } else {
                self.partners.iter().for_each(|(id, it)| outbox.send(*id, named(it.factor)));
            }
        } else if let Some((_, treasure)) = bids.min() {
            outbox.send(treasure, GreedyMessage::Grant);
        }
    }

    fn treasure_round(&mut self, inbox: Inbox<'_>, outbox: &mut Outbox<GreedyMessage>) {
        let Role::Treasure { need, crew, first_prices } = &mut self.role else { return };
        let granted = |robot: &NodeId| {
            place_of(inbox, *robot).is_some_and(|at| inbox[at].1 == GreedyMessage::Grant)
        };
        if self.round > LAST_PRICE_ROUND + 1 && crew.iter().all(granted) {
            crew.iter().for_each(|&robot| outbox.send(robot, GreedyMessage::Hire));
            return self.finish(Decision::Unearthed, outbox);
        }
        let prices: u64 = self.partners.iter().map(|(_, robot)| u64::from(robot.price)).sum();
        if self.round == 1 {
            *first_prices = prices;
        } else if self.round == LAST_PRICE_ROUND + 1 && GLUT * prices < *first_prices {
            self.partners.iter_mut().for_each(|(_, robot)| robot.factor *= 2.0);
        }
        let offers = (0..).zip(&self.partners).map(|(place, (_, robot))| {
            let cost = u64::from(robot.price) * TICK + WORTH / SURCHARGE;
            (place, cost + (WORTH as f32 * robot.factor) as u64, robot.load)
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
