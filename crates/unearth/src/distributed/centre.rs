//! The part of Algorithm 1 that only the centre of a cluster runs.

use std::collections::{BTreeMap, BTreeSet};

use mis_local::{Bounds, Colouring, Node, NodeId, Outbox, Statement, WeightRule, WeightedSet};

use super::local::run_inside;
use crate::{ClusterSolver, Load, LocalMessage, LocalOptions};

/// What a centre knows of a robot or treasure in its cluster.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub load: Load,
    pub value: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Centre {
    id: NodeId,
    rule: WeightRule,
    max_degree: u32,
    /// What each member, and the centre itself, is told if the cluster is chosen.
    orders: BTreeMap<NodeId, Option<NodeId>>,
    /// The value that the orders bring.
    value: u64,
    /// How many members have not named their centres yet.
    unheard: usize,
    /// The centres that share a member: its neighbours in the cluster graph.
    rivals: BTreeSet<NodeId>,
    /// What they have said and the choice has not heard yet.
    statements: Vec<(NodeId, Statement)>,
    choice: Option<WeightedSet>,
}

impl Centre {
    /// Solves the cluster. `treasures` includes the centre.
    ///
    /// The solver only counts. So it is given the treasures of each power of two in value or more,
    /// and the most valuable answer is kept.
    pub fn new(
        id: NodeId,
        treasures: &[(NodeId, Member)],
        robots: &[(NodeId, Member)],
        options: &LocalOptions,
        max_degree: u32,
    ) -> Self {
        let powers = treasures.iter().filter_map(|(_, treasure)| treasure.value.checked_ilog2());
        let answers = BTreeSet::from_iter(powers).into_iter().map(|power| {
            let valuable = treasures.iter().filter(|(_, treasure)| treasure.value >> power > 0);
            solve(&valuable.copied().collect::<Vec<_>>(), robots, options.solver)
        });
        let (value, told) = answers.max_by_key(|answer| answer.0).unwrap_or_default();
        let mut orders: BTreeMap<_, _> =
            treasures.iter().chain(robots).map(|member| (member.0, None)).collect();
        orders.extend(told.into_iter().map(|(member, treasure)| (member, Some(treasure))));
        Self {
            id,
            rule: options.rule,
            max_degree,
            unheard: orders.len() - 1,
            orders,
            value,
            rivals: BTreeSet::new(),
            statements: Vec::new(),
            choice: None,
        }
    }

    pub fn degree(&self) -> usize {
        self.rivals.len()
    }

    pub fn is_done(&self) -> bool {
        self.choice.as_ref().is_some_and(WeightedSet::is_done)
    }

    /// Runs a round, and returns the centre's order to itself once there is one.
    pub fn round(
        &mut self,
        inbox: &[(NodeId, LocalMessage)],
        outbox: &mut Outbox<LocalMessage>,
    ) -> Option<NodeId> {
        for (from, message) in inbox {
            match message {
                LocalMessage::Centres(centres) if self.unheard > 0 => {
                    self.unheard -= 1;
                    self.rivals.extend(centres.iter().filter(|&&centre| centre != self.id));
                }
                LocalMessage::Choose(statement) => self.statements.push((*from, *statement)),
                _ => {}
            }
        }
        if self.unheard == 0 && self.choice.is_none() {
            // Lemma 4.2 keeps the degree within the bound, unless a member lies.
            let max_degree = self.max_degree.max(self.rivals.len() as u32);
            let bounds = Bounds { max_degree, max_id: NodeId(u32::MAX) };
            let colouring = Colouring::new(self.id, self.rivals.iter().copied(), bounds).ok()?;
            self.choice = Some(WeightedSet::new(colouring, self.value, self.rule));
        }
        let choice = self.choice.as_mut()?;
        if let Some(statement) = run_inside(choice, &std::mem::take(&mut self.statements)) {
            for &rival in &self.rivals {
                outbox.send(rival, LocalMessage::Choose(statement));
            }
        }
        let chosen = choice.is_member()?;
        let own = self.orders.remove(&self.id).flatten();
        for (&member, order) in &self.orders {
            outbox.send(member, LocalMessage::Order(order.filter(|_| chosen)));
        }
        own.filter(|_| chosen)
    }
}

/// The value that `solver` unearths, and the members that take part, each with its treasure.
fn solve(
    treasures: &[(NodeId, Member)],
    robots: &[(NodeId, Member)],
    solver: ClusterSolver,
) -> (u64, Vec<(NodeId, NodeId)>) {
    let loads = |list: &[(NodeId, Member)]| list.iter().map(|at| at.1.load).collect::<Vec<_>>();
    let mut crews = vec![Vec::new(); treasures.len()];
    for (robot, owner) in robots.iter().zip(solver(&loads(treasures), &loads(robots))) {
        if let Some(crew) = owner.and_then(|treasure| crews.get_mut(treasure)) {
            crew.push(robot);
        }
    }
    let (mut value, mut told) = (0u64, Vec::new());
    for (&(id, treasure), crew) in treasures.iter().zip(crews) {
        if treasure.load.is_met_by(crew.iter().map(|robot| robot.1.load)) {
            told.extend(crew.iter().map(|robot| robot.0).chain([id]).map(|member| (member, id)));
            value = value.saturating_add(treasure.value);
        }
    }
    (value, told)
}
