//! Each bound of chapters 7 and 9, beside what we measure.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, row, timed};
use fl_core::{Instance, Invariant, Level, Motion, NodeId, Scenario, Weights};
use geom::Point;
use local_fl::{
    Activation, Cascade, Conditions, Dynamics, Links, Local, LocalSteady, Matrix, Points, Report,
    Rule, Simulator, Space, Star,
};
use static_fl::{Method, Problem, lower_bound, mettu_plaxton, solve};

type Swarm = Simulator<Local, Points<2>>;

fn main() -> Result<()> {
    let mut suite = Suite::from_env("thesis-local");
    short_views(&mut suite)?;
    cascades(&mut suite)?;
    forced_changes(&mut suite)?;
    settling(&mut suite)?;
    events(&mut suite)?;
    effects(&mut suite)?;
    suite.finish()
}

fn run_until_settled<R: Rule, S: Space>(swarm: &mut Simulator<R, S>) -> Result<Report> {
    let report = swarm.settle();
    ensure!(report.settled, "the nodes did not settle");
    Ok(report)
}

fn settled<R: Rule>(
    rule: R,
    activation: Activation,
    nodes: &Instance<2>,
) -> Result<Simulator<R, Points<2>>> {
    let mut swarm = Simulator::new(rule, Points, Conditions::new(activation, Links::default(), 1));
    swarm.populate(Vec::from(nodes.clone()))?;
    run_until_settled(&mut swarm)?;
    Ok(swarm)
}

fn radius(swarm: &Swarm, node: NodeId) -> Level {
    swarm.announcement(node).map_or(Level::ZERO, |says| says.radius())
}

/// Unequal nodes whose opening costs are low, so that there are many facilities and radii.
fn cheap_nodes(nodes: usize, opening_cost: f64) -> Result<Scenario> {
    let mut scenario = Scenario::mixed(nodes, 1);
    scenario.typical = Weights::new(opening_cost, 1.0)?;
    Ok(scenario)
}

fn short_views(suite: &mut Suite) -> Result<()> {
    fn ratio(star: Star, rule: impl Rule) -> Result<f64> {
        let weights = star.weights();
        let leaves = (weights.len() - 1) as f64;
        let matrix = Matrix::new(weights.len(), |from, to| star.distance(from, to))?;
        let mut swarm = Simulator::new(rule, matrix, Conditions::default());
        swarm.populate(weights.into_iter().enumerate())?;
        run_until_settled(&mut swarm)?;
        // The hub is free and so always open.
        let open = (swarm.facilities().len() - 1) as f64;
        Ok((open + (leaves - open) * star.spoke()) / (leaves * star.spoke()))
    }
    let mut table = Table::new(
        "Theorem 7.1: a view shorter than 1/n costs a factor n",
        "Cost over the optimum, on a star whose spokes are 1/n long.",
        &["Nodes", "Lower bound", "`local-steady`, range 0.9/n", "`local-steady`", "`local`"],
    );
    for nodes in [10, 100, 1000] {
        let (star, steady) = (Star::new(nodes), LocalSteady::default());
        let short = ratio(star, steady.with_range(0.9 * star.spoke())?)?;
        table.push(row![
            nodes,
            nodes,
            short,
            ratio(star, steady)?,
            ratio(star, Local::Sequential)?
        ]);
    }
    suite.table(table);
    Ok(())
}

fn cascades(suite: &mut Suite) -> Result<()> {
    fn local_changes(rule: impl Rule, cascade: &Cascade) -> Result<u64> {
        let mut swarm = settled(rule, Activation::RoundRobin, &cascade.before)?;
        swarm.move_to(Cascade::MOVER, cascade.after.points()[Cascade::MOVER.index()])?;
        Ok(run_until_settled(&mut swarm)?.role_changes())
    }
    let mut table = Table::new(
        "Theorems 7.2 and 7.3: one move changes Ω(n) roles",
        "Role changes when the first node of each construction moves away.",
        &["Afresh by", "Nodes", "2n/3", "Afresh", "`local`", "`local-steady`"],
    );
    for nodes in [16, 61, 124] {
        let lines = [
            (Method::Exact, Cascade::of_optimum(nodes)),
            (Method::MettuPlaxton, Cascade::of_mettu_plaxton(nodes)),
        ];
        for (method, cascade) in lines {
            let open = |nodes| {
                solve(&Problem::points(nodes), &method.into())
                    .map(|best| BTreeSet::from_iter(best.facilities))
            };
            let afresh =
                open(&cascade.before)?.symmetric_difference(&open(&cascade.after)?).count();
            let local = local_changes(Local::Sequential, &cascade)?;
            let steady = local_changes(LocalSteady::default(), &cascade)?;
            table.push(row![format!("{method:?}"), nodes, 2 * nodes / 3, afresh, local, steady]);
        }
    }
    suite.table(table);
    Ok(())
}

fn forced_changes(suite: &mut Suite) -> Result<()> {
    const GROUP: usize = 8;
    fn changes(rule: impl Rule, frames: &[Instance<2>]) -> Result<u64> {
        let (mut swarm, mut changes) = (settled(rule, Activation::RoundRobin, &frames[0])?, 0);
        for frame in &frames[1..] {
            frame
                .ids()
                .zip(frame.points())
                .try_for_each(|(node, &place)| swarm.move_to(node, place))?;
            changes += run_until_settled(&mut swarm)?.role_changes();
        }
        Ok(changes)
    }
    let mut table = Table::new(
        "Section 7.3: straight motion can force Ω(n²) changes",
        "Groups of 8 nodes start on a line, one node at each of 8 speeds, so that they part and meet again n/64 times. Apart, all must open; the forced changes are the least by which the optimum's number of facilities swings.",
        &["Nodes", "Forced", "`local`", "`local-steady`", "`local` over n²"],
    );
    let unit = Weights::new(1.0, 1.0)?;
    for nodes in [128, 512, 2048] {
        let place = |node: usize, time: usize| {
            [1e3 * (node / GROUP * GROUP + node % GROUP * time) as f64, 0.0]
        };
        let frame =
            |time| Instance::new((0..nodes).map(|node| (Point::from(place(node, time)), unit)));
        let times =
            (0..nodes / GROUP / GROUP).flat_map(|meeting| [meeting * GROUP, meeting * GROUP + 1]);
        let frames = times.map(frame).collect::<Result<Vec<_>, _>>()?;
        let counts: Vec<_> = frames.iter().map(|frame| mettu_plaxton(frame).len()).collect();
        let forced: usize = counts.windows(2).map(|pair| pair[0].abs_diff(pair[1])).sum();
        let (local, steady) =
            (changes(Local::Sequential, &frames)?, changes(LocalSteady::default(), &frames)?);
        table.push(row![nodes, forced, local, steady, local as f64 / (nodes * nodes) as f64]);
    }
    suite.table(table);
    Ok(())
}

fn settling(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Theorems 9.2, 9.5 and 9.7: cost, message size and rounds",
        "`local` on `mixed` snapshots, from a corrupted state at every node, under adversarial activation. The bound on rounds is two per distinct radius, and one to restore the radii. The ratio is the cost over a lower bound, up to 10,000 nodes. Sizes leave out the 64 bits of a demand other than 1.",
        &[
            "Nodes",
            "Ratio (bound 17)",
            "Rounds",
            "Bound on rounds",
            "Longest message (bits)",
            "Time per activation (µs)",
        ],
    );
    let (mut worst_ratio, mut worst_rounds) = (0.0_f64, 0.0_f64);
    for nodes in [100, 1000, 10_000, 100_000] {
        let instance = Scenario::mixed(nodes, 1).snapshot();
        let mut swarm = settled(Local::Sequential, Activation::Adversarial, &instance)?;
        instance.ids().try_for_each(|node| swarm.corrupt(node))?;
        let (report, seconds) = timed(|| run_until_settled(&mut swarm));
        let report = report?;
        let bound =
            1 + 2 * instance.ids().map(|node| radius(&swarm, node)).collect::<BTreeSet<_>>().len();
        let ratio = (nodes <= 10_000)
            .then(|| instance.cost(swarm.facilities()).total() / lower_bound(&instance));
        let micros = 1e6 * seconds / report.activations as f64;
        table.push(row![nodes, ratio, report.rounds, bound, report.longest_message - 64, micros]);
        worst_ratio = worst_ratio.max(ratio.unwrap_or(0.0));
        worst_rounds = worst_rounds.max(report.rounds as f64 / bound as f64);
    }
    suite.table(table);
    suite.target("Theorem 9.2: ratio", worst_ratio, Goal::AtMost(Invariant::BALLS.ratio()));
    suite.target("Theorem 9.7: rounds over their bound", worst_rounds, Goal::AtMost(1.0));
    Ok(())
}

fn events(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Theorem 9.9 and corollary 9.10: O(x log n) events and O(x log² n) busy rounds",
        "`local` on 200 samples with an opening cost of 5. With L possible radii, a change of mode allows 2(L + 4) events, and an event 2L rounds.",
        &[
            "Motion",
            "Nodes",
            "Dynamics parameter x",
            "Events",
            "Bound on events",
            "Busy rounds",
            "Bound on rounds",
        ],
    );
    let mut worst = 0.0_f64;
    for (motion, nodes) in [Motion::Waypoint, Motion::GaussMarkov]
        .into_iter()
        .flat_map(|motion| [(motion, 30), (motion, 300)])
    {
        let mut scenario = cheap_nodes(nodes, 5.0)?;
        scenario.motion = motion;
        let mut swarm = settled(Local::Sequential, Activation::RoundRobin, &scenario.snapshot())?;
        let (mut dynamics, mut rounds) = (Dynamics::default(), 0);
        for frame in scenario.frames().take(200) {
            (0..)
                .map(NodeId)
                .zip(frame)
                .try_for_each(|(node, place)| swarm.move_to(node, place))?;
            rounds += run_until_settled(&mut swarm)?.rounds;
            dynamics.observe(&swarm);
        }
        let levels = Invariant::base_levels(scenario.weights());
        let radii = u64::from(levels.end().exponent().abs_diff(levels.start().exponent())) + 1;
        let (x, events) = (dynamics.parameter(), dynamics.events());
        let bound = 2 * (radii + 4) * x;
        table.push(row![format!("{motion:?}"), nodes, x, events, bound, rounds, 2 * radii * bound]);
        worst = worst.max(events as f64 / bound as f64);
    }
    suite.table(table);
    suite.target("Theorem 9.9: events over their bound", worst, Goal::AtMost(1.0));
    Ok(())
}

fn effects(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Theorems 9.11 to 9.13: what one event does",
        "`local` on `mixed` snapshots with an opening cost of 5, under random activation. Up to 2,000 facilities leave, one at a time; each figure is the worst of them.",
        &[
            "Nodes",
            "Reach in radii (bound 12)",
            "Nodes affected",
            "log₂² n",
            "Changes of one node (bound 2)",
        ],
    );
    let (mut worst_reach, mut worst_changes) = (0.0_f64, 0);
    for nodes in [1000, 10_000, 100_000] {
        let mut swarm =
            settled(Local::Sequential, Activation::Random, &cheap_nodes(nodes, 5.0)?.snapshot())?;
        let (mut reach, mut affected, mut changes) = (0.0_f64, 0, 0);
        for facility in swarm.facilities().into_iter().take(2000) {
            swarm.leave(facility)?;
            let report = run_until_settled(&mut swarm)?;
            affected = affected.max(report.affected.len());
            for node in report.affected {
                reach = reach.max(node.distance / radius(&swarm, node.node).length());
                changes = changes.max(node.changes);
            }
        }
        table.push(row![nodes, reach, affected, (nodes as f64).log2().powi(2), changes]);
        (worst_reach, worst_changes) = (worst_reach.max(reach), worst_changes.max(changes));
    }
    suite.table(table);
    suite.target("Theorem 9.11: reach in radii", worst_reach, Goal::AtMost(12.0));
    suite.target("Theorem 9.13: changes of one node", f64::from(worst_changes), Goal::AtMost(2.0));
    Ok(())
}
