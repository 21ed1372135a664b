//! A snapshot with its opening costs.

use fl_core::Weights;
use formats::{Coordinates, Node, Opening, Points, Snapshot, Space};
use static_fl::{Problem, ProblemError, Solution};

use super::posing::{check_size, is_tabulated, problem, reachable, weights};
use super::run::Run;
use super::settings::Settings;
use crate::deadline::Deadline;
use crate::error::{Error, Result};
use crate::inspect::{self, sites_and_clients};
use crate::observer::Observer;
use crate::pricing::{OpeningCosts, Pricing, Unpriced};
use crate::summary::Summary;
use crate::text;

/// A snapshot with its opening costs, ready to be solved. Nodes are numbered as in the input.
#[derive(Debug)]
pub struct Job {
    pub(super) snapshot: Snapshot,
    pub(super) problem: Problem,
    /// The lines on the input and its opening costs.
    pub(super) summary: Summary,
    weights: Vec<Weights>,
    opening_cost: Option<f64>,
    /// The factor between the input's demands and the problem's.
    pub(super) rate: f64,
}

impl Job {
    /// Takes about linear time, and some searches if an opening cost must be found.
    ///
    /// # Errors
    /// If the pricing is not valid, the snapshot is past a limit, a cost is sought although a
    /// client reaches no site, or the observer stops it.
    pub fn new(snapshot: Snapshot, pricing: &Pricing, observer: &dyn Observer) -> Result<Self> {
        pricing.check(observer)?;
        let settings = Settings { pricing: *pricing, ..Settings::default() };
        Self::until(snapshot, &settings, Deadline::after(None), observer)
    }

    /// A job for runs with `settings`. The search for an opening cost ends at `deadline`.
    pub(super) fn until(
        snapshot: Snapshot,
        settings: &Settings,
        deadline: Deadline,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (mut summary, pricing) = (Self::introduce(&snapshot)?, &settings.pricing);
        let (sites, clients) = sites_and_clients(&snapshot);
        let candidates = sites.iter().filter(|site| site.opening != Opening::Barred);
        let own: Vec<_> = candidates.map(|site| site.cost).collect();
        let typical = || {
            let problem = |clients: &[Node]| problem(&snapshot, clients, pricing.free());
            let whole = problem(clients)?;
            if settings.limit().is_none() {
                return Ok(vec![whole]);
            }
            // Under limits, a client that reaches no site is just unserved.
            let reachable = reachable(&whole, clients);
            Ok(Vec::from_iter(reachable.map(|it| problem(&it)).transpose()?))
        };
        let unpriced =
            Unpriced { own: &own, typical: &typical, explain: &|it| explained(it, clients) };
        let costs = pricing.choose(unpriced, deadline, &mut summary, observer)?;
        Self::at(snapshot, costs, summary)
    }

    /// A job in which every site is free, until a run for a count has shown what one is worth.
    pub(super) fn free(snapshot: Snapshot, pricing: &Pricing) -> Result<Self> {
        let summary = Self::introduce(&snapshot)?;
        Self::at(snapshot, pricing.free(), summary)
    }

    /// Gives every site of a [free](Self::free) job the price that `run` has found, also in `run`.
    pub(super) fn charge(
        self,
        run: &mut Run,
        pricing: &Pricing,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (Self { snapshot, mut summary, .. }, solution) = (self, &mut run.solution);
        let price = solution.count_price.clamp(0.0, geom::MAX_MAGNITUDE);
        let opening = price * solution.facilities.len() as f64;
        (solution.cost.opening, solution.lower_bound) = (opening, opening + solution.lower_bound);
        run.lower_bound = run.lower_bound.map(|bound| opening + bound);
        let is_priced = sites_and_clients(&snapshot).0.iter().any(|site| site.cost.is_some());
        let costs = pricing.of_count(price, is_priced, &mut summary, observer);
        Self::at(snapshot, costs, summary)
    }

    fn introduce(snapshot: &Snapshot) -> Result<Summary> {
        let mut summary = Summary::new("place");
        inspect::describe_snapshot(snapshot, &mut summary);
        check_size(snapshot).map(|()| summary)
    }

    fn at(snapshot: Snapshot, costs: OpeningCosts, summary: Summary) -> Result<Self> {
        let (sites, clients) = sites_and_clients(&snapshot);
        let (weights, problem) = (weights(sites, costs)?, problem(&snapshot, clients, costs)?);
        Ok(Self {
            snapshot,
            problem,
            summary,
            weights,
            opening_cost: costs.common,
            rate: costs.rate,
        })
    }

    /// The input.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// The nodes that a solution's facilities are numbered by.
    pub fn sites(&self) -> &[Node] {
        sites_and_clients(&self.snapshot).0
    }

    /// The nodes that its assignment is for: the same as the sites, except in a cost matrix.
    pub fn clients(&self) -> &[Node] {
        sites_and_clients(&self.snapshot).1
    }

    /// The opening cost and demand of each site.
    pub fn weights(&self) -> &[Weights] {
        &self.weights
    }

    /// The opening cost of the sites that do not keep their own, if there are any.
    pub fn opening_cost(&self) -> Option<f64> {
        self.opening_cost
    }

    /// The summary so far. It says if no ratio is proved.
    pub(super) fn describe(&self, settings: &Settings) -> Summary {
        let mut summary = self.summary.clone();
        if settings.limit().is_some() || settings.count().is_some() {
            summary.detail(
                "Guarantee",
                "only the certified gap applies",
                "no ratio is proved under limits",
            );
        } else if settings.bounds && !self.problem.is_metric() {
            let remark = "the distances are not known to be symmetric and metric";
            summary.detail("Guarantee", "only the certified gap applies", remark);
        }
        summary
    }

    /// What a client is called.
    pub(super) fn noun(&self) -> &'static str {
        if inspect::has_sides(&self.snapshot) { "customer" } else { "node" }
    }

    /// How many nodes are to be served.
    pub(super) fn served(&self) -> usize {
        self.clients().iter().filter(|node| node.client).count()
    }

    /// The clients with demand that have no facility in `solution`.
    pub(super) fn unserved<'a>(&'a self, solution: &'a Solution) -> impl Iterator<Item = &'a Node> {
        let clients = self.clients().iter().zip(&solution.assignment);
        clients.filter(|(client, served)| served.is_none() && client.demand > 0.0).map(|it| it.0)
    }

    /// Whether distances are those on the map.
    pub(super) fn is_straight(&self) -> bool {
        matches!(&self.snapshot, Snapshot::Points(points) if !is_tabulated(points))
    }

    /// A distance, for people to read.
    pub(super) fn length(&self, distance: f64) -> String {
        let on_earth = |points: &Points| points.space == Space::LonLat && points.rounding.is_none();
        text::length(
            distance,
            matches!(&self.snapshot, Snapshot::Points(points) if on_earth(points)),
        )
    }

    /// Where the nodes are, if that is known.
    pub(super) fn layout(&self) -> Option<(Space, &[Coordinates])> {
        match &self.snapshot {
            Snapshot::Points(points) => Some((points.space, &points.positions)),
            Snapshot::Network(network) => {
                network.layout.as_ref().map(|(space, at)| (*space, &at[..]))
            }
            _ => None,
        }
    }
}

/// The error, with the user's id in place of a node's number.
pub(super) fn explained(error: ProblemError, clients: &[Node]) -> Error {
    match error {
        ProblemError::Unreachable(client) => Error::input(format!(
            "node {} reaches no site that may open; connect it, or set its demand to 0",
            text::shortened(&clients[client.index()].id)
        )),
        _ => Error::input(error),
    }
}
