//! Problems written out in full, and solved by trying every set of facilities.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fl_core::{Instance, NodeId, Weights};
use lifelike::{Crowd, crowds};
use proptest::prelude::*;
use static_fl::{Method, Problem, ProblemError, SiteRule, Solution, solve_until};

/// Solves with a stop that comes once it has been asked for `polls` times.
pub fn stopped_after(
    problem: &Problem,
    method: Method,
    polls: usize,
) -> Result<Solution, ProblemError> {
    let asked = AtomicUsize::new(0);
    solve_until(problem, &method.into(), || asked.fetch_add(1, Relaxed) >= polls)
}

pub fn weights(opening_cost: f64, demand: f64) -> Weights {
    Weights::new(opening_cost, demand).unwrap()
}

pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

/// Zeros, ties, and values of ordinary size.
pub fn amount(most: f64) -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 3 => (1..=most as u32).prop_map(f64::from), 3 => 0.01..most]
}

pub fn any_weights() -> impl Strategy<Value = Weights> {
    (amount(20.0), amount(3.0)).prop_map(|(opening_cost, demand)| weights(opening_cost, demand))
}

pub fn of_crowd<const D: usize>(crowd: &Crowd<D>) -> Instance<D> {
    let weights = crowd.costs.iter().zip(&crowd.demands).map(|(&f, &d)| weights(f, d));
    Instance::new(crowd.points.iter().map(|&point| point.into()).zip(weights)).unwrap()
}

/// Either a crowd, or points of which many coincide or lie on a grid.
pub fn instance<const D: usize>(most: usize) -> impl Strategy<Value = Instance<D>> {
    let point = prop::array::uniform::<_, D>(amount(6.0)).prop_map(geom::Point::from);
    let nodes = prop::collection::vec((point, any_weights()), 1..=most);
    prop_oneof![
        nodes.prop_map(|nodes| Instance::new(nodes).unwrap()),
        crowds(1..most + 1).prop_map(|crowd| of_crowd(&crowd)),
    ]
}

#[derive(Clone, Debug)]
pub struct Plain {
    pub opening_costs: Vec<f64>,
    pub demands: Vec<f64>,
    /// By client, then by site.
    pub distances: Vec<Vec<f64>>,
    pub rules: Vec<SiteRule>,
}

impl Plain {
    pub fn of_nodes(weights: &[Weights], distance: impl Fn(usize, usize) -> f64) -> Self {
        let nodes = 0..weights.len();
        let row = |i| nodes.clone().map(|j| if i == j { 0.0 } else { distance(i, j) }).collect();
        Self {
            opening_costs: weights.iter().map(|weights| weights.opening_cost()).collect(),
            demands: weights.iter().map(|weights| weights.demand()).collect(),
            distances: nodes.clone().map(row).collect(),
            rules: vec![SiteRule::Optional; weights.len()],
        }
    }

    pub fn of_points<const D: usize>(instance: &Instance<D>, rule: impl Fn(f64) -> f64) -> Self {
        let points = instance.points();
        Self::of_nodes(instance.weights(), |i, j| rule(geom::distance(&points[i], &points[j])))
    }

    /// Gives the first sites `rules`, here and in `problem`.
    pub fn impose(&mut self, rules: &[SiteRule], problem: &mut Problem) {
        for (site, (own, &rule)) in (0..).zip(self.rules.iter_mut().zip(rules)) {
            *own = rule;
            problem.set_site_rule(NodeId(site), rule).unwrap();
        }
    }

    fn nearest(&self, client: usize, open: &[usize]) -> f64 {
        open.iter().map(|&site| self.distances[client][site]).fold(f64::INFINITY, f64::min)
    }

    /// Infinite if `open` is not allowed.
    pub fn cost(&self, open: &[usize]) -> f64 {
        let obeys = |(site, rule): (usize, &SiteRule)| {
            *rule != if open.contains(&site) { SiteRule::Barred } else { SiteRule::Forced }
        };
        if open.is_empty() || !self.rules.iter().enumerate().all(obeys) {
            return f64::INFINITY;
        }
        let clients = self.demands.iter().enumerate().filter(|(_, demand)| **demand > 0.0);
        let service: f64 =
            clients.map(|(client, demand)| demand * self.nearest(client, open)).sum();
        service + open.iter().map(|&site| self.opening_costs[site]).sum::<f64>()
    }

    pub fn optimum(&self) -> f64 {
        let sites = self.opening_costs.len();
        let members = |set: u32| (0..sites).filter(|site| set >> site & 1 == 1).collect::<Vec<_>>();
        (1..1 << sites).map(|set| self.cost(&members(set))).fold(f64::INFINITY, f64::min)
    }

    /// Checks that no one opening or closing makes `solution` cheaper.
    pub fn check_local_optimum(&self, solution: &Solution) {
        let open: Vec<_> = solution.facilities.iter().map(|site| site.index()).collect();
        let cost = self.cost(&open);
        let nearest: Vec<_> = (0..self.demands.len()).map(|at| self.nearest(at, &open)).collect();
        for site in (0..self.rules.len()).filter(|&site| self.rules[site] == SiteRule::Optional) {
            let closes = open.contains(&site);
            let others: Vec<_> = open.iter().copied().filter(|&other| other != site).collect();
            let clients = (0..nearest.len()).filter(|&client| self.demands[client] > 0.0);
            let savings = clients.map(|client| {
                let (before, there) = (nearest[client], self.distances[client][site]);
                let moves = closes && there == before;
                let after = if moves { self.nearest(client, &others) } else { before.min(there) };
                self.demands[client] * (before - after)
            });
            let gain =
                savings.sum::<f64>() + self.opening_costs[site] * if closes { 1.0 } else { -1.0 };
            assert!(others.is_empty() || gain <= 1e-9 * cost, "{site} gains {gain} of {cost}");
        }
    }

    /// Checks that `solution` is allowed, and costs and assigns as it says.
    pub fn verify(&self, solution: &Solution) {
        let open: Vec<_> = solution.facilities.iter().map(|site| site.index()).collect();
        assert!(open.is_sorted_by(|a, b| a < b));
        let cost = self.cost(&open);
        assert!(cost.is_finite() && close(cost, solution.cost.total()), "{cost}: {solution:?}");
        assert_eq!(solution.assignment.len(), self.demands.len());
        for (client, served) in solution.assignment.iter().enumerate() {
            let nearest = self.nearest(client, &open);
            assert_eq!(served.is_some(), nearest.is_finite());
            if let Some(served) = served {
                assert!(open.contains(&served.facility.index()));
                assert!(close(served.distance, nearest));
                assert!(close(self.distances[client][served.facility.index()], nearest));
            }
        }
    }
}
