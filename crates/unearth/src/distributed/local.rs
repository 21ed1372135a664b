//! LocalUnearthTreasures, Algorithm 1 of Degener's thesis, as the program of one node.

use mis_local::{
    Contest, LogStarMis, Message, Node, NodeId, Outbox, Statement, WeightRule, bits_of,
};
use serde::{Deserialize, Serialize};

use super::agent::{ids, place_of};
use super::centre::{Centre, Member};
use crate::instance::ROUNDING;
use crate::{Agent, ClusterSolver, Decider, Decision, Kind, by_skills};

/// The settings of [`local`](crate::local). All nodes need the same.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LocalOptions {
    /// How clusters that overlap are chosen among.
    pub rule: WeightRule,
    /// How a cluster is solved: [`by_skills`] by default, and after deserialising.
    #[serde(skip)]
    pub solver: ClusterSolver,
}

impl Default for LocalOptions {
    fn default() -> Self {
        Self { rule: WeightRule::default(), solver: by_skills }
    }
}

/// What [`LocalNode`]s say to each other, in this order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LocalMessage {
    /// A robot has no treasure in range, and takes no part.
    Off,
    /// Between treasures within 2 ranges, to elect the centres of clusters.
    Elect(Contest),
    /// Whether the sender has become a centre.
    Elected(bool),
    /// From a member to each of its centres: all of them. There are at most 4^D.
    Centres(Vec<NodeId>),
    /// Between centres that share a member, to choose clusters.
    Choose(Statement),
    /// From a centre to a member: the treasure that a robot is to dig, or a treasure's own id if it
    /// gets a crew.
    Order(Option<NodeId>),
}

impl Message for LocalMessage {
    fn bits(&self) -> u32 {
        3 + match self {
            Self::Off => 0,
            Self::Elect(contest) => contest.bits(),
            Self::Elected(_) => 1,
            Self::Centres(centres) => centres.iter().map(|id| 1 + bits_of(id.0)).sum(),
            Self::Choose(statement) => statement.bits(),
            Self::Order(treasure) => 1 + treasure.map_or(0, |id| bits_of(id.0)),
        }
    }
}

#[derive(Clone, Debug)]
enum Phase {
    /// A robot without a treasure in range.
    Off,
    Electing(LogStarMis),
    /// A treasure that knows whether it is a centre, and is about to say so.
    Elected(bool),
    /// Waiting to hear which of the treasures around are centres.
    Joining,
    /// Waiting for the orders of those centres.
    Member,
    Centre(Box<Centre>),
    Done,
}

/// One robot or treasure of [`local`](crate::local). It is done after O(log* n) rounds, and its
/// messages have O(log n) bits.
///
/// Treasures have links to the treasures within 6 ranges and the robots within 3.
#[derive(Clone, Debug)]
pub struct LocalNode {
    id: NodeId,
    member: Member,
    options: LocalOptions,
    max_degree: u32,
    neighbours: Vec<NodeId>,
    /// The robots within 3 ranges of a treasure that take part.
    robots: Vec<(NodeId, Member)>,
    /// The treasures whose clusters it would be in.
    treasures: Vec<(NodeId, Member)>,
    /// Those of them that have not said whether they are centres.
    unheard: usize,
    /// Those that are, and have not given their order.
    centres: Vec<NodeId>,
    phase: Phase,
    decision: Decision,
}

impl LocalNode {
    /// A robot is sent at most this many ranges far.
    pub const REACH: f64 = 5.0;

    /// A node must know every agent within this many ranges: 6, and a little for rounding.
    pub const VIEW: f64 = 6.0 * (1.0 + 4.0 * ROUNDING);

    /// The program of `me`. `view` must hold every agent within [`VIEW`](Self::VIEW) times `range`.
    /// Its order does not matter, and farther agents and `me` are ignored.
    pub fn new<const D: usize>(
        me: &Agent<D>,
        view: &[Agent<D>],
        range: f64,
        options: &LocalOptions,
    ) -> Self {
        let member = |agent: &Agent<D>| Member { load: agent.load, value: agent.value };
        let sees = |kind, ranges: f64| -> Vec<_> {
            let seen = me.sees(view, kind, ranges * range).into_iter();
            seen.map(|(id, agent)| (id, member(agent))).collect()
        };
        let (robots, treasures, mut neighbours, phase, decision);
        if me.kind == Kind::Robot {
            (robots, treasures) = (Vec::new(), sees(Kind::Treasure, 3.0));
            neighbours = ids(&treasures);
            phase = if sees(Kind::Treasure, 1.0).is_empty() { Phase::Off } else { Phase::Joining };
            decision = Decision::Idle;
        } else {
            (robots, treasures) = (sees(Kind::Robot, 3.0), sees(Kind::Treasure, 2.0));
            let linked = sees(Kind::Treasure, 6.0 * (1.0 + 2.0 * ROUNDING));
            neighbours = [ids(&linked), ids(&robots)].concat();
            neighbours.sort();
            phase = Phase::Electing(LogStarMis::new(me.id, ids(&treasures)));
            decision = if me.load.is_met_by([]) { Decision::Unearthed } else { Decision::Buried };
        }
        let (id, member, options, unheard) = (me.id, member(me), *options, treasures.len());
        let max_degree = 7u32.saturating_pow(D as u32) - 1;
        let centres = Vec::new();
        Self {
            id,
            member,
            options,
            max_degree,
            neighbours,
            robots,
            treasures,
            unheard,
            centres,
            phase,
            decision,
        }
    }

    /// If it is the centre of a cluster: how many clusters share a member with that. Known once it
    /// is done, and at most 7^D − 1.
    pub fn cluster_degree(&self) -> Option<usize> {
        if let Phase::Centre(centre) = &self.phase { Some(centre.degree()) } else { None }
    }

    /// Notes the messages that may come at any phase.
    fn listen(&mut self, inbox: &[(NodeId, LocalMessage)]) {
        if inbox.iter().any(|(_, message)| *message == LocalMessage::Off) {
            let is_off =
                |id| place_of(inbox, id).is_some_and(|at| inbox[at].1 == LocalMessage::Off);
            self.robots.retain(|robot| !is_off(robot.0));
        }
        for &(from, ref message) in inbox {
            match *message {
                LocalMessage::Elected(centre) if place_of(&self.treasures, from).is_some() => {
                    self.unheard = self.unheard.saturating_sub(1);
                    self.centres.extend(centre.then_some(from));
                }
                LocalMessage::Order(order) if self.centres.contains(&from) => {
                    self.centres.retain(|&centre| centre != from);
                    self.obey(order);
                }
                _ => {}
            }
        }
    }

    fn obey(&mut self, order: Option<NodeId>) {
        match (self.decision, order) {
            (Decision::Idle, Some(treasure)) => self.decision = Decision::Dig(treasure),
            (Decision::Buried, Some(_)) => self.decision = Decision::Unearthed,
            _ => {}
        }
    }

    fn announce(&mut self, centre: bool, outbox: &mut Outbox<LocalMessage>) -> Phase {
        let mut members = [ids(&self.treasures), ids(&self.robots)].concat();
        members.sort();
        for &member in &members {
            outbox.send(member, LocalMessage::Elected(centre));
        }
        let robots = std::mem::take(&mut self.robots);
        if !centre {
            return Phase::Joining;
        }
        let mut treasures = self.treasures.clone();
        treasures.insert(treasures.partition_point(|at| at.0 < self.id), (self.id, self.member));
        let (options, degree) = (&self.options, self.max_degree);
        Phase::Centre(Box::new(Centre::new(self.id, &treasures, &robots, options, degree)))
    }
}

impl Node for LocalNode {
    type Message = LocalMessage;

    fn id(&self) -> NodeId {
        self.id
    }

    fn neighbours(&self) -> Vec<NodeId> {
        self.neighbours.clone()
    }

    fn round(&mut self, inbox: &[(NodeId, LocalMessage)], outbox: &mut Outbox<LocalMessage>) {
        self.listen(inbox);
        match &mut self.phase {
            Phase::Off => {
                outbox.broadcast(LocalMessage::Off);
                self.phase = Phase::Done;
            }
            Phase::Electing(election) => {
                let contests = inbox.iter().filter_map(|(from, message)| match message {
                    LocalMessage::Elect(contest) => Some((*from, *contest)),
                    _ => None,
                });
                if let Some(contest) = run_inside(election, &contests.collect::<Vec<_>>()) {
                    for &(treasure, _) in &self.treasures {
                        outbox.send(treasure, LocalMessage::Elect(contest));
                    }
                }
                if let Some(centre) = election.is_member() {
                    self.phase = Phase::Elected(centre);
                }
            }
            &mut Phase::Elected(centre) => self.phase = self.announce(centre, outbox),
            Phase::Joining if self.unheard == 0 => {
                for &centre in &self.centres {
                    outbox.send(centre, LocalMessage::Centres(self.centres.clone()));
                }
                self.phase = Phase::Member;
            }
            Phase::Member if self.centres.is_empty() => self.phase = Phase::Done,
            Phase::Centre(centre) => {
                let own_order = centre.round(inbox, outbox);
                self.obey(own_order);
            }
            Phase::Joining | Phase::Member | Phase::Done => {}
        }
    }

    fn is_done(&self) -> bool {
        match &self.phase {
            Phase::Centre(centre) => centre.is_done(),
            phase => matches!(phase, Phase::Done),
        }
    }
}

impl Decider for LocalNode {
    fn decision(&self) -> Option<Decision> {
        self.is_done().then_some(self.decision)
    }
}

/// Runs a round of a program that only broadcasts, and returns what it says.
pub(super) fn run_inside<N: Node>(
    program: &mut N,
    inbox: &[(NodeId, N::Message)],
) -> Option<N::Message> {
    let mut outbox = Outbox::default();
    program.round(inbox, &mut outbox);
    outbox.into_broadcast()
}
