//! The distributed methods on a whole instance, in one process.

use geom::NeighbourIndex;
use mis_local::{RunError, Simulator};

use crate::{
    Agent, Decider, Decision, GreedyNode, Instance, LocalNode, LocalOptions, MAX_PAIRS, RobotId,
    Solution, TreasureId,
};

/// `should_stop` is asked once for so many nodes built, as it may cost more than one of them.
const NODES_PER_POLL: usize = 256;

/// Why a simulation gave no assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DistributedError {
    /// The network has more than [`MAX_PAIRS`] links.
    #[error("the network has more than {MAX_PAIRS} links; use a shorter range or another method")]
    TooDense,
    /// A robot has a range of its own, which [`local`] cannot keep.
    #[error(
        "local sends robots beyond their ranges, so it cannot keep their own; use another method"
    )]
    OwnRange,
    /// The simulator's limits, or the caller's `should_stop`, ended the run.
    #[error(transparent)]
    Run(#[from] RunError),
}

/// Chapter 4 of Degener's thesis, by one [`LocalNode`] for each robot and treasure.
///
/// Robots may be sent up to [`LocalNode::REACH`] times the range. With Δ = 7^D − 1, it unearths at
/// least 1 / (2(Δ + 1)c) of the optimum within the range, where c is the factor of the
/// [`WeightRule`](crate::WeightRule). If the values have k different numbers of binary digits,
/// it gets 1 / 2k of that share of the best value. It takes O(log* n) rounds.
///
/// # Errors
/// [`DistributedError`] if the network is too dense, a robot has a range of its own, or the run is
/// stopped or exceeds a limit of `simulator`.
pub fn local<const D: usize>(
    instance: &Instance<D>,
    options: &LocalOptions,
    simulator: &Simulator,
    should_stop: impl FnMut() -> bool,
) -> Result<Solution, DistributedError> {
    if instance.robots().iter().any(|robot| robot.range.is_some()) {
        return Err(DistributedError::OwnRange);
    }
    let range = instance.range();
    let views = Views { between_treasures: Some(LocalNode::VIEW), across: LocalNode::VIEW / 2.0 };
    let build = |me: &_, view: &_| LocalNode::new(me, view, range, options);
    simulate(instance, views, build, LocalNode::REACH, simulator, should_stop)
}

/// A distributed method that keeps to the range, by one [`GreedyNode`] for each robot and treasure.
///
/// For a fixed number of rounds robots adjust their prices to demand. Then each treasure bids for
/// its cheapest crew, in which near robots count as cheaper, and each robot grants the cheapest bid, until no treasure can get a crew from
/// the robots that are left.
///
/// # Errors
/// As for [`local`].
pub fn local_greedy<const D: usize>(
    instance: &Instance<D>,
    simulator: &Simulator,
    should_stop: impl FnMut() -> bool,
) -> Result<Solution, DistributedError> {
    let views = Views { between_treasures: None, across: GreedyNode::VIEW };
    let build = |me: &_, view: &_| GreedyNode::new(me, view, instance.range());
    simulate(instance, views, build, 1.0, simulator, should_stop)
}

/// The part of its view that a node uses, in ranges.
struct Views {
    between_treasures: Option<f64>,
    /// Between a robot and a treasure.
    across: f64,
}

fn simulate<const D: usize, N: Decider>(
    instance: &Instance<D>,
    views: Views,
    build: impl Fn(&Agent<D>, &[Agent<D>]) -> N,
    reach: f64,
    simulator: &Simulator,
    mut should_stop: impl FnMut() -> bool,
) -> Result<Solution, DistributedError> {
    let (agents, range) = (instance.agents(), instance.range());
    let (treasures, robots) = agents.split_at(instance.treasures().len());
    let treasure_index: NeighbourIndex<_, D> =
        treasures.iter().map(|agent| (agent.position, agent)).collect();
    let reach_of = |robot: usize| views.across * instance.party(robot).range;
    let mut robot_index = NeighbourIndex::new();
    let handles = robot_index.insert_all(robots.iter().map(|agent| (agent.position, agent)));
    for (robot, handle) in handles.into_iter().enumerate() {
        robot_index.set_reach(handle, reach_of(robot));
    }
    let look = |me: &Agent<D>, see: &mut dyn FnMut(&Agent<D>)| {
        let radius = match (me.id.0 as usize).checked_sub(treasures.len()) {
            Some(robot) => Some(reach_of(robot)),
            None => {
                robot_index.within_or_reached(&me.position, 0.0, |agent, _| see(agent));
                views.between_treasures.map(|ranges| ranges * range)
            }
        };
        if let Some(radius) = radius {
            treasure_index.within(&me.position, radius, |agent, _| see(agent));
        }
    };
    let mut poll = |done: usize| match done.is_multiple_of(NODES_PER_POLL) && should_stop() {
        true => Err(RunError::Stopped),
        false => Ok(()),
    };
    let mut link_ends = 0;
    for (done, me) in agents.iter().enumerate() {
        poll(done)?;
        look(me, &mut |_| link_ends += 1);
        if link_ends > 2 * MAX_PAIRS {
            return Err(DistributedError::TooDense);
        }
    }
    let (mut nodes, mut view) = (Vec::with_capacity(agents.len()), Vec::new());
    for me in &agents {
        poll(nodes.len())?;
        view.clear();
        look(me, &mut |agent| view.push(*agent));
        nodes.push(build(me, &view));
    }
    let traffic = Some(simulator.run_until(&mut nodes, should_stop)?);
    let pair = |(robot, node): (usize, &N)| match node.decision()? {
        Decision::Dig(treasure) => Some((RobotId(robot), TreasureId(treasure.0 as usize))),
        _ => None,
    };
    let assignment = nodes[treasures.len()..].iter().enumerate().filter_map(pair).collect();
    // The allowances for rounding on the way from a robot over its centre to a treasure add up.
    let reach = if reach > 1.0 { reach * LocalNode::VIEW / 6.0 } else { reach };
    Ok(Solution { traffic, ..Solution::verified(instance, assignment, reach * range) })
}
