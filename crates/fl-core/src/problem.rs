use std::sync::Arc;

use geom::Point;
use petgraph::visit::EdgeRef;
use petgraph::{EdgeType, Graph};
use serde::{Deserialize, Serialize};

use crate::space::{DistanceRule, Distances, Matrix, Network, Points};
use crate::{Instance, Limits, NodeId, ProblemError, Weights};

/// Whether the solver decides about a site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SiteRule {
    /// It opens if that pays.
    #[default]
    Optional,
    /// It is open, and its opening cost is paid.
    Forced,
    /// It stays closed.
    Barred,
}

/// Sites with opening costs, clients with demands, and the distance from each client to each site.
///
/// Both are numbered from 0. Except in [`Problem::costs`] and [`Problem::pairs`], each node is both a
/// site and a client: give it no demand to make it a site only, or [bar](SiteRule::Barred) it to
/// make it a client only.
/// Clones share the distances. Serialising fails if there is a distance rule.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "StoredProblem")]
pub struct Problem {
    opening_costs: Vec<f64>,
    rules: Vec<SiteRule>,
    demands: Vec<f64>,
    distances: Distances,
    limits: Limits,
}

#[derive(Deserialize)]
struct StoredProblem {
    opening_costs: Vec<f64>,
    rules: Vec<SiteRule>,
    demands: Vec<f64>,
    distances: Distances,
    #[serde(default)]
    limits: Limits,
}

impl TryFrom<StoredProblem> for Problem {
    type Error = ProblemError;

    fn try_from(stored: StoredProblem) -> Result<Self, ProblemError> {
        let StoredProblem { opening_costs, rules, demands, distances, limits } = stored;
        if rules.len() != opening_costs.len() {
            return Err(ProblemError::Shape { entries: rules.len(), sites: opening_costs.len() });
        }
        Self { opening_costs, rules, demands, distances, limits }.checked()
    }
}

impl Problem {
    /// Nodes in Euclidean space of 1, 2 or 3 dimensions. Takes O(n); no matrix is ever built.
    pub fn points<const D: usize>(instance: &Instance<D>) -> Self {
        Self::measured_by(instance, |_| DistanceRule::default())
    }

    /// Like [`points`](Self::points), but distinct nodes at a Euclidean distance x are `rule(x)`
    /// apart. The rule must give a number from 0 to 1e200 and never fall, as rounding does.
    ///
    /// If it breaks that contract, whatever solves or evaluates the problem returns an error. Every
    /// value is checked for its range. A fall is looked for at several hundred lengths, so a narrow
    /// one can go unseen, and then voids the bound.
    ///
    /// ```
    /// # use fl_core::{Instance, NodeId, Problem, Weights};
    /// let weights = Weights::new(10.0, 1.0)?;
    /// let pair = Instance::<2>::new([([0.0, 0.0].into(), weights), ([1.0, 1.0].into(), weights)])?;
    /// let rounded = Problem::points_with_rule(&pair, f64::ceil);
    /// assert_eq!(rounded.service_cost(NodeId(0), NodeId(1)), 2.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn points_with_rule<const D: usize>(
        instance: &Instance<D>,
        rule: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::measured_by(instance, |points| DistanceRule::custom(rule, points))
    }

    fn measured_by<const D: usize>(
        instance: &Instance<D>,
        rule: impl FnOnce(&[Point<3>]) -> DistanceRule,
    ) -> Self {
        const { assert!(D <= 3, "points have at most 3 dimensions") };
        let pad = |point: &Point<D>| {
            Point::from([0, 1, 2].map(|axis| if axis < D { point[axis] } else { 0.0 }))
        };
        let points: Arc<[_]> = instance.points().iter().map(pad).collect();
        let rule = rule(&points);
        Self::of_nodes(instance.weights(), Distances::Points(Points::new(points, rule)))
    }

    /// Nodes with a square matrix, row by row: `distances[i * n + j]` is how far client i is from a
    /// facility at j. It need not be symmetric or metric. An infinite entry means "cannot be served
    /// from there", and the diagonal is taken to be 0. Takes O(n²).
    ///
    /// # Errors
    /// If there are not n² entries, or one is negative, NaN, or finite and above 1e100.
    pub fn matrix(weights: &[Weights], mut distances: Vec<f64>) -> Result<Self, ProblemError> {
        let sites = weights.len();
        if sites.checked_mul(sites) != Some(distances.len()) {
            return Err(ProblemError::Shape { entries: distances.len(), sites });
        }
        distances.iter_mut().step_by(sites + 1).for_each(|own| *own = 0.0);
        let matrix = Matrix { entries: distances, sites, same_nodes: true };
        Self::of_nodes(weights, Distances::Matrix(Arc::new(matrix))).checked()
    }

    /// Sites apart from customers, with one row for each customer: `service_costs[c * sites + s]`
    /// is the whole cost of serving customer c from site s, and may be infinite. Takes linear time.
    ///
    /// # Errors
    /// If the last row is not full, or a cost is negative, NaN, or above 1e100 and not an infinite
    /// service cost.
    pub fn costs(opening_costs: Vec<f64>, service_costs: Vec<f64>) -> Result<Self, ProblemError> {
        let customers = service_costs.len().checked_div(opening_costs.len()).unwrap_or(0);
        Self::pairs(opening_costs, vec![1.0; customers], service_costs)
    }

    /// Like [`costs`](Self::costs), but customer c pays `demands[c]` times the entry, which is thus
    /// a distance that a range can limit.
    ///
    /// # Errors
    /// As `costs`, or if there is not one valid demand for each row.
    pub fn pairs(
        opening_costs: Vec<f64>,
        demands: Vec<f64>,
        distances: Vec<f64>,
    ) -> Result<Self, ProblemError> {
        let sites = opening_costs.len();
        let matrix = Matrix { entries: distances, sites, same_nodes: false };
        let (rules, distances) =
            (vec![SiteRule::Optional; sites], Distances::Matrix(matrix.into()));
        Self { opening_costs, rules, demands, distances, limits: Limits::default() }.checked()
    }

    /// Nodes of a graph whose edges carry lengths, numbered by their indices. A client takes the
    /// shortest path to its facility, in the edges' direction if they have one. The graph need not
    /// be connected. Takes linear time; no matrix is ever built.
    ///
    /// # Errors
    /// If a length is negative, NaN, or finite and above 1e100.
    pub fn network<Kind: EdgeType>(
        graph: &Graph<Weights, f64, Kind>,
    ) -> Result<Self, ProblemError> {
        let weights: Vec<Weights> = graph.node_weights().copied().collect();
        let edges = graph.edge_references().map(|edge| {
            let [from, to] = [edge.source(), edge.target()].map(|end| NodeId(end.index() as u32));
            (from, to, *edge.weight())
        });
        let network = Network::new(weights.len(), edges, graph.is_directed())?;
        Ok(Self::of_nodes(&weights, Distances::Network(Arc::new(network))))
    }

    fn of_nodes(weights: &[Weights], distances: Distances) -> Self {
        Self {
            opening_costs: weights.iter().map(|weights| weights.opening_cost()).collect(),
            rules: vec![SiteRule::Optional; weights.len()],
            demands: weights.iter().map(|weights| weights.demand()).collect(),
            distances,
            limits: Limits::default(),
        }
    }

    fn checked(self) -> Result<Self, ProblemError> {
        for &opening_cost in &self.opening_costs {
            Weights::new(opening_cost, 0.0)?;
        }
        for &demand in &self.demands {
            Weights::new(0.0, demand)?;
        }
        self.distances.check(self.clients(), self.sites())?;
        self.limits.check(self.clients(), self.sites())?;
        Ok(self)
    }

    /// Replaces the limits, in linear time.
    ///
    /// # Errors
    /// If a number is out of range, a list has the wrong length, or there are backups without a
    /// range. Whether the limits suit the site rules shows only when the problem is solved.
    pub fn set_limits(&mut self, limits: Limits) -> Result<(), ProblemError> {
        limits.check(self.clients(), self.sites())?;
        self.limits = limits;
        Ok(())
    }

    /// The limits. A new problem has none.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Forces a site open, bars it, or leaves it to the solver again.
    ///
    /// # Errors
    /// If there is no such site.
    pub fn set_site_rule(&mut self, site: NodeId, rule: SiteRule) -> Result<(), ProblemError> {
        *self.rules.get_mut(site.index()).ok_or(ProblemError::UnknownSite(site))? = rule;
        Ok(())
    }

    /// Gives every site the same opening cost.
    ///
    /// # Errors
    /// If it is not a number from 0 to 1e100.
    pub fn set_opening_cost(&mut self, opening_cost: f64) -> Result<(), ProblemError> {
        self.opening_costs.fill(Weights::new(opening_cost, 0.0)?.opening_cost());
        Ok(())
    }

    /// The number of sites, barred ones included.
    pub fn sites(&self) -> usize {
        self.opening_costs.len()
    }

    /// The number of clients, those without demand included.
    pub fn clients(&self) -> usize {
        self.demands.len()
    }

    /// The opening cost of each site.
    pub fn opening_costs(&self) -> &[f64] {
        &self.opening_costs
    }

    /// The rule of each site.
    pub fn site_rules(&self) -> &[SiteRule] {
        &self.rules
    }

    /// The demand of each client. In [`Problem::costs`] each is 1.
    pub fn demands(&self) -> &[f64] {
        &self.demands
    }

    /// How far each client is from each site.
    pub fn distances(&self) -> &Distances {
        &self.distances
    }

    /// What `client` pays if `site` serves it: its demand times the distance, which is infinite if
    /// there is no way. Without demand it pays nothing. Takes O(1), or one search of a network.
    ///
    /// # Panics
    /// If there is no such client or site.
    pub fn service_cost(&self, client: NodeId, site: NodeId) -> f64 {
        self.cost_at(client, self.distances.to_site(&[client], site)[0])
    }

    /// What `client` pays at `distance` from its facility.
    pub(crate) fn cost_at(&self, client: NodeId, distance: f64) -> f64 {
        let demand = self.demands[client.index()];
        if demand > 0.0 { demand * distance } else { 0.0 }
    }

    /// Whether the distances are known to be symmetric and to obey the triangle inequality. If
    /// not, no ratio is guaranteed beforehand, and only a solution's certified gap applies.
    ///
    /// It is false under a distance rule, for a directed network, and for a cost matrix. A distance
    /// matrix of up to 1,000 nodes is checked in O(n³); a larger one gives false.
    pub fn is_metric(&self) -> bool {
        self.distances.is_metric()
    }

    /// The sites that are under `rule`, in rising order.
    pub fn sites_under(&self, rule: SiteRule) -> impl Iterator<Item = NodeId> {
        (0..).zip(&self.rules).filter(move |&(_, &own)| own == rule).map(|(site, _)| NodeId(site))
    }
}
