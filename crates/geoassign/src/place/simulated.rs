//! The distributed methods on a snapshot.

use fl_core::NodeId;
use formats::Snapshot;
use local_fl::{Matrix, Network, Points, Rule, Space};
use petgraph::Undirected;
use static_fl::{Problem, Solution};

use super::job::Job;
use super::posing;
use super::settings::{Method, Settings};
use crate::deadline::Deadline;
use crate::error::{Error, ErrorKind, Result};
use crate::observer::{Observer, check_stop};
use crate::simulation::{SteadyRule, or_cheapest};
use crate::summary::Traffic;

/// Nodes on radios that have not settled by then are taken as they are.
const MOST_HEARTBEATS: u64 = 500;

/// What a run is carried out under.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub settings: &'a Settings,
    pub deadline: Deadline,
    pub observer: &'a dyn Observer,
}

impl Job {
    /// Runs `local` or `local-steady`. `problem` is the job's, with the limits.
    pub(super) fn simulate(
        &self,
        problem: &Problem,
        terms: Terms<'_>,
    ) -> Result<(Solution, Option<Traffic>)> {
        let Settings { method, simulation, switch_cost, mut limits, .. } = *terms.settings;
        if matches!(&self.snapshot, Snapshot::Points(points) if points.rounding.is_some()) {
            // The nodes may measure exact distances, which must be in range once they are rounded.
            limits.range = limits.range.map(f64::floor);
        }
        let (facilities, traffic) =
            match simulation.local_steady(switch_cost.unwrap_or_default(), &limits)? {
                _ if method == Method::Local => self.settle(simulation.local()?, terms)?,
                SteadyRule::Plain(rule) => self.settle(rule, terms)?,
                SteadyRule::Backed(rule) => self.settle(rule, terms)?,
            };
        let mut solution = self.evaluate(&or_cheapest(facilities, self.weights()))?;
        if limits.range.is_some() {
            keep_in_range(problem, &mut solution);
        }
        Ok((solution, Some(traffic)))
    }

    /// Lets the nodes settle under `rule`, in the space that the snapshot has.
    fn settle(&self, rule: impl Rule, terms: Terms<'_>) -> Result<(Vec<NodeId>, Traffic)> {
        let nodes = self.sites().len();
        match &self.snapshot {
            Snapshot::Points(points) if posing::is_tabulated(points) => {
                let space = Matrix::new(nodes, |from, to| points.distance(from, to));
                self.settle_in(space.map_err(Error::input)?, 0..nodes, rule, terms)
            }
            Snapshot::Points(points) => {
                let places =
                    points.positions.iter().map(|&position| points.space.point::<3>(position));
                self.settle_in(Points, places, rule, terms)
            }
            Snapshot::Distances { matrix, .. } => {
                let space = Matrix::new(nodes, |from, to| matrix.get(from, to));
                self.settle_in(space.map_err(Error::input)?, 0..nodes, rule, terms)
            }
            Snapshot::Network(network) => {
                let graph = posing::graph::<Undirected>(network, self.weights());
                let space = Network::new(&graph, |link| *link.weight());
                self.settle_in(space.map_err(Error::input)?, 0..nodes, rule, terms)
            }
            Snapshot::Costs { .. } => unreachable!("there is an objection to a cost matrix"),
        }
    }

    fn settle_in<S: Space>(
        &self,
        space: S,
        places: impl Iterator<Item = S::Place>,
        rule: impl Rule,
        Terms { settings, deadline, observer }: Terms<'_>,
    ) -> Result<(Vec<NodeId>, Traffic)> {
        let mut simulator = settings.simulation.simulator(rule, space, settings.seed)?;
        simulator.populate(places.zip(self.weights().iter().copied())).map_err(Error::input)?;
        let (mut traffic, patience) =
            (Traffic::default(), settings.simulation.patience(MOST_HEARTBEATS));
        let unfinished = |message| Err(Error::new(ErrorKind::Unfinished, message));
        while traffic.rounds < patience {
            let report = simulator.run(if deadline.is_set() { 1 } else { patience });
            traffic.add(&report);
            check_stop(observer)?;
            if report.settled {
                return Ok((simulator.facilities(), traffic));
            } else if deadline.has_passed() {
                let limit = observer.spell("time_limit");
                return unfinished(format!(
                    "the time limit came before the nodes had settled; raise {limit}"
                ));
            }
        }
        if !settings.simulation.is_on_radios() {
            return unfinished(format!(
                "the nodes did not settle in {patience} rounds; lower {}",
                observer.spell("delay")
            ));
        }
        observer.warn(&format!("the nodes had not settled after {MOST_HEARTBEATS} heartbeats, so these are their roles at that moment"));
        Ok((simulator.facilities(), traffic))
    }
}

/// Names the backups, and leaves unserved any client that lacks what the limits ask for.
fn keep_in_range(problem: &Problem, solution: &mut Solution) {
    let (limits, clients) =
        (problem.limits(), Vec::from_iter((0..problem.clients() as u32).map(NodeId)));
    for (&client, two) in
        clients.iter().zip(problem.distances().nearest_two(&solution.facilities, &clients))
    {
        let served = &mut solution.assignment[client.index()];
        let is_facility = solution.facilities.binary_search(&client).is_ok();
        let others = two
            .into_iter()
            .flatten()
            .filter(|it| Some(it.facility) != served.map(|it| it.facility));
        let backup = others
            .filter(|it| !is_facility && limits.reaches(it.distance))
            .map(|it| it.facility)
            .next();
        *served = served.filter(|it| {
            limits.reaches(it.distance) && (is_facility || !limits.backup || backup.is_some())
        });
        solution.backups.extend(limits.backup.then_some(backup));
        solution.unserved.value += served.map_or(problem.demands()[client.index()], |_| 0.0);
    }
    solution.cost = problem.cost(&solution.allocation());
}
