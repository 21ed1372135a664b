//! `local-steady` on radios that fail, and under limits. No figure depends on the machine.

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, row};
use fl_core::{Instance, Limits, Motion, NodeId, Problem, Role, Scenario};
use local_fl::{Activation, Conditions, Links, LocalSteady, Points, Radio, Rule, Simulator};
use rayon::prelude::*;

const NODES: usize = 100;
const HEARTBEATS: u64 = 100;

fn main() -> Result<()> {
    let mut suite = Suite::from_env("radios");
    faults(&mut suite)?;
    limits(&mut suite)?;
    suite.finish()
}

/// What a case must show besides that every node is served.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Service,
    Ratio,
}

/// A name, the share lost, the other faults, and the aim.
type Case = (&'static str, f64, fn(&mut Radio), Aim);

const CASES: [Case; 10] = [
    ("None", 0.0, |_| {}, Aim::Ratio),
    ("5% one-way", 0.0, |it| it.one_way = 0.05, Aim::Ratio),
    ("2% ranging error", 0.0, |it| it.ranging_error = 0.02, Aim::Ratio),
    ("50% loss", 0.5, |_| {}, Aim::Ratio),
    (
        "2% one-way, 2% error, 20% loss",
        0.2,
        |it| (it.one_way, it.ranging_error) = (0.02, 0.02),
        Aim::Ratio,
    ),
    ("70% loss", 0.7, |_| {}, Aim::Service),
    ("20% one-way", 0.0, |it| it.one_way = 0.2, Aim::Service),
    ("20% ranging error", 0.0, |it| it.ranging_error = 0.2, Aim::Service),
    ("20% loss in bursts of 3 heartbeats", 0.2, |it| it.burst = 3, Aim::Service),
    ("Half faded at a distance of 40", 0.0, |it| it.fade = Some(40.0), Aim::Service),
];

struct Outcome {
    ratio: f64,
    unserved: usize,
    /// The first heartbeat at which every node was served.
    served_after: u64,
    later_changes: u64,
}

fn faults(suite: &mut Suite) -> Result<()> {
    let seeds = if suite.full() { 1000 } else { 100 };
    let mut table = Table::new(
        "100 nodes after 100 heartbeats",
        &format!(
            "A cold start on {seeds} `waypoint` snapshots, with the timing and the expiry of a real node. \
             A node is served if the facility that it names is open, and its cost is the true distance \
             to that one. The ratio is the cost over a lower bound. Unserved nodes, and the role changes \
             of the next 100 heartbeats, are summed over all runs. Times include the 3 heartbeats for \
             which a new node only listens."
        ),
        &[
            "Fault",
            "Mean ratio",
            "Worst ratio",
            "Unserved",
            "All first served after, at worst",
            "Later role changes",
        ],
    );
    let instances: Vec<_> = (1..=seeds)
        .into_par_iter()
        .map(|seed| {
            let instance = Scenario::new(Motion::Waypoint, NODES, seed).snapshot();
            (static_fl::lower_bound(&instance), instance, seed)
        })
        .collect();
    for case @ (name, loss, _, aim) in CASES {
        let runs =
            instances.par_iter().map(|(bound, instance, seed)| run(instance, *bound, case, *seed));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        let [mean, worst] = mean_and_worst(runs.iter().map(|run| run.ratio).collect());
        let unserved: usize = runs.iter().map(|run| run.unserved).sum();
        let slowest = runs.iter().map(|run| run.served_after).fold(0, u64::max);
        let changes: u64 = runs.iter().map(|run| run.later_changes).sum();
        table.push(row![name, mean, worst, unserved, slowest, changes]);
        suite.target(&format!("{name}: unserved nodes"), unserved as f64, Goal::AtMost(0.0));
        if aim == Aim::Ratio {
            suite.target(&format!("{name}: worst ratio"), worst, Goal::AtMost(1.15));
        }
        if aim == Aim::Ratio && loss == 0.0 {
            suite.target(&format!("{name}: later role changes"), changes as f64, Goal::AtMost(0.0));
        }
    }
    suite.table(table);
    Ok(())
}

fn run(
    instance: &Instance<2>,
    bound: f64,
    (_, loss, spoil, _): Case,
    seed: u64,
) -> Result<Outcome> {
    let mut radio = Radio::default();
    spoil(&mut radio);
    let conditions = Conditions::new(Activation::Random, Links::new(loss, 0)?, seed);
    let mut swarm = Simulator::on_radios(LocalSteady::default(), Points, conditions, radio)?;
    swarm.populate(Vec::from(instance.clone()))?;

    let (mut served_after, mut servers) = (HEARTBEATS, Vec::new());
    for heartbeat in 1..=HEARTBEATS {
        let _ = swarm.run_heartbeats(1);
        let is_open = |server: &NodeId| swarm.role(*server) == Role::Facility;
        servers = instance
            .ids()
            .filter_map(|node| Some((node, swarm.server(node).filter(is_open)?)))
            .collect();
        if servers.len() == NODES {
            served_after = served_after.min(heartbeat);
        }
    }
    let share = |&(node, server): &(NodeId, NodeId)| {
        let (points, weights) = (instance.points(), instance.weights()[node.index()]);
        let service =
            weights.demand() * geom::distance(&points[node.index()], &points[server.index()]);
        if node == server { weights.opening_cost() } else { service }
    };
    let (ratio, unserved) = (servers.iter().map(share).sum::<f64>() / bound, NODES - servers.len());
    let later_changes = swarm.run_heartbeats(HEARTBEATS).role_changes();
    Ok(Outcome { ratio, unserved, served_after, later_changes })
}

fn limits(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "A range and backups",
        "Settled on good links, on 5 `waypoint` snapshots of 400 nodes. The ratio is the cost over the \
         lower bound of `place` under the same limits. Every client is checked to have what they ask for.",
        &["Range", "Backup", "Mean ratio", "Worst ratio"],
    );
    for (range, backup) in [(25.0, false), (35.0, false), (35.0, true), (50.0, true)] {
        let mut limits = Limits::default();
        (limits.range, limits.backup) = (Some(range), backup);
        let ratios = (1..=5).into_par_iter().map(|seed| {
            let (instance, rule) =
                (Scenario::new(Motion::Waypoint, 400, seed).snapshot(), LocalSteady::default());
            let open = match backup {
                true => settled(rule.with_backup(range)?, &instance)?,
                false => settled(rule.with_range(range)?, &instance)?,
            };
            let mut problem = Problem::points(&instance);
            problem.set_limits(limits.clone())?;
            let in_range = |at| {
                open.iter()
                    .filter(|it| geom::distance(at, &instance.points()[it.index()]) <= range)
                    .count()
            };
            let mut clients = instance.ids().filter(|node| !open.contains(node));
            let is_served =
                |node: NodeId| in_range(&instance.points()[node.index()]) > usize::from(backup);
            ensure!(clients.all(is_served), "a client lacks a facility");
            Ok(instance.cost(open).total()
                / static_fl::solve(&problem, &Default::default())?.lower_bound)
        });
        let [mean, worst] = mean_and_worst(ratios.collect::<Result<_>>()?);
        table.push(row![range, if backup { "yes" } else { "no" }, mean, worst]);
    }
    suite.table(table);
    Ok(())
}

fn settled(rule: impl Rule, instance: &Instance<2>) -> Result<Vec<NodeId>> {
    let mut swarm = Simulator::new(rule, Points, Conditions::default());
    swarm.populate(Vec::from(instance.clone()))?;
    ensure!(swarm.settle().settled, "the nodes did not settle");
    Ok(swarm.facilities())
}

fn mean_and_worst(ratios: Vec<f64>) -> [f64; 2] {
    [ratios.iter().sum::<f64>() / ratios.len() as f64, ratios.into_iter().fold(0.0, f64::max)]
}
