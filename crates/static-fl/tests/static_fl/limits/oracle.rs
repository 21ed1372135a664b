//! Small problems under limits, solved by trying every set of facilities and every assignment.

use fl_core::{Count, Instance, Limits, Objective, Weights};
use petgraph::graph::DiGraph;
use proptest::option::weighted;
use proptest::prelude::*;
use static_fl::{Problem, SiteRule, Solution};

use crate::oracle::{Plain, amount, any_weights, close, instance};

const NODES: usize = 7;

#[derive(Clone, Debug)]
pub struct Case {
    pub problem: Problem,
    pub plain: Plain,
}

/// The unserved demand, the objective unless that is the cost, and the cost.
#[derive(Clone, Copy, Debug)]
pub struct Rank(pub [f64; 3]);

impl Rank {
    pub fn ties(self, other: Self) -> bool {
        self.0.into_iter().zip(other.0).all(|(a, b)| close(a, b))
    }

    fn is_below(self, other: Self) -> bool {
        self.0.into_iter().zip(other.0).find(|&(a, b)| !close(a, b)).is_some_and(|(a, b)| a < b)
    }
}

fn at_most(a: f64, b: f64) -> bool {
    a <= b || close(a, b)
}

fn spaces() -> impl Strategy<Value = (Problem, Plain)> {
    let entry = || prop_oneof![5 => amount(6.0), 1 => Just(f64::INFINITY)];
    let table = || {
        (
            prop::collection::vec(any_weights(), 1..=NODES),
            prop::collection::vec(entry(), NODES * NODES),
        )
    };
    let points =
        |instance: Instance<2>| (Problem::points(&instance), Plain::of_points(&instance, |x| x));
    let matrix = |(weights, entries): (Vec<Weights>, Vec<f64>)| {
        let plain = Plain::of_nodes(&weights, |i, j| entries[i * NODES + j]);
        (Problem::matrix(&weights, plain.distances.concat()).unwrap(), plain)
    };
    let pairs = |((weights, entries), sites): ((Vec<Weights>, Vec<f64>), usize)| {
        let mut plain = Plain::of_nodes(&weights, |_, _| 0.0);
        plain.distances =
            entries.chunks(NODES).take(weights.len()).map(|row| row[..sites].to_vec()).collect();
        plain.opening_costs.resize(sites, 3.0);
        plain.rules.resize(sites, SiteRule::Optional);
        let Plain { opening_costs, demands, distances, .. } = plain.clone();
        (Problem::pairs(opening_costs, demands, distances.concat()).unwrap(), plain)
    };
    prop_oneof![
        3 => instance::<2>(NODES).prop_map(points),
        1 => table().prop_map(matrix),
        1 => table().prop_map(network),
        2 => (table(), 1..=5_usize).prop_map(pairs),
    ]
}

/// One edge in three, with lengths that add up without rounding.
fn network((weights, entries): (Vec<Weights>, Vec<f64>)) -> (Problem, Plain) {
    let length = |i: usize, j: usize| match (entries[i * NODES + j] * 8.0).round() {
        eighths if (i + 2 * j + weights.len()) % 3 == 1 => eighths / 8.0,
        _ => f64::INFINITY,
    };
    let (mut plain, mut graph) = (Plain::of_nodes(&weights, length), DiGraph::new());
    let nodes: Vec<_> = weights.iter().map(|&weights| graph.add_node(weights)).collect();
    let all = || (0..nodes.len()).flat_map(|i| (0..nodes.len()).map(move |j| (i, j)));
    all().for_each(|(i, j)| _ = graph.add_edge(nodes[i], nodes[j], length(i, j)));
    for (via, (i, j)) in (0..nodes.len()).flat_map(|via| all().map(move |pair| (via, pair))) {
        let distances = &mut plain.distances;
        distances[i][j] = distances[i][j].min(distances[i][via] + distances[via][j]);
    }
    (Problem::network(&graph).unwrap(), plain)
}

pub fn cases() -> impl Strategy<Value = Case> {
    use SiteRule::*;
    let rule =
        prop::sample::select(vec![Optional, Optional, Optional, Optional, Barred, Barred, Forced]);
    let count =
        prop_oneof![(1..4_usize).prop_map(Count::AtMost), (1..5_usize).prop_map(Count::Exactly)];
    let objective = prop::sample::select(vec![
        Objective::Cost,
        Objective::Cost,
        Objective::Facilities,
        Objective::Farthest,
    ]);
    let amounts = |most| weighted(0.5, prop::collection::vec(amount(most), NODES));
    let limits = (
        weighted(0.6, any::<prop::sample::Index>()),
        weighted(0.6, count),
        amounts(5.0),
        amounts(3.0),
        prop::bool::weighted(0.4),
        objective,
    );
    (spaces(), prop::collection::vec(rule, 0..NODES), limits).prop_map(
        |((mut problem, mut plain), rules, limits)| {
            let (range, count, capacities, loads, backup, objective) = limits;
            plain.impose(&rules, &mut problem);
            let mut limits = Limits::default();
            // A range that occurs is the hardest to keep to exactly.
            limits.range = range.map(|at| at.get(&plain.distances.concat()).min(1e9));
            limits.loads = loads.map(|loads| loads[..problem.clients()].to_vec());
            let loads = limits.loads.as_ref().unwrap_or(&plain.demands);
            let mean = loads.iter().sum::<f64>() / loads.len() as f64;
            limits.capacities =
                capacities.map(|all| all[..problem.sites()].iter().map(|it| it * mean).collect());
            (limits.count, limits.objective) = (count, objective);
            limits.backup = backup && range.is_some();
            limits.count = limits.count.or((!limits.any()).then_some(Count::AtMost(NODES)));
            problem.set_limits(limits).unwrap();
            Case { problem, plain }
        },
    )
}

impl Case {
    /// Calls `visit` with the rank of every solution that could be the best in some respect.
    fn each(&self, visit: &mut dyn FnMut(Rank)) {
        let (limits, sites) = (self.problem.limits(), self.plain.rules.len());
        let (fewest, most) = limits.count.map_or((0, sites), Count::bounds);
        for set in 0..1_u32 << sites {
            let open: Vec<_> = (0..sites).filter(|site| set >> site & 1 == 1).collect();
            let obeys = |(site, &rule): (usize, &SiteRule)| {
                rule != if open.contains(&site) { SiteRule::Barred } else { SiteRule::Forced }
            };
            if (fewest..=most).contains(&open.len())
                && self.plain.rules.iter().enumerate().all(obeys)
            {
                self.assign(&open, &mut Vec::new(), visit);
            }
        }
    }

    /// Where `client` may go.
    fn choices(&self, open: &[usize], client: usize) -> Vec<Option<usize>> {
        let (limits, distances) = (self.problem.limits(), &self.plain.distances[client]);
        if self.problem.distances().sites_are_clients() && open.contains(&client) {
            return vec![Some(client)];
        }
        let reaches = |&site: &usize| distances[site] <= limits.range.unwrap_or(f64::MAX);
        let mut sites: Vec<_> = open.iter().copied().filter(reaches).collect();
        sites.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let usable = if limits.backup && sites.len() < 2 { 0 } else { sites.len() };
        sites.into_iter().take(usable).map(Some).chain([None]).collect()
    }

    fn assign(&self, open: &[usize], served: &mut Vec<Option<usize>>, visit: &mut dyn FnMut(Rank)) {
        if !self.fits(served) {
            return;
        } else if served.len() == self.plain.demands.len() {
            return visit(self.rank(open, served));
        }
        let choices = self.choices(open, served.len());
        let tried = if self.problem.limits().capacities.is_some() { choices.len() } else { 1 };
        for &choice in &choices[..tried] {
            served.push(choice);
            self.assign(open, served, visit);
            served.pop();
        }
    }

    fn fits(&self, served: &[Option<usize>]) -> bool {
        let limits = self.problem.limits();
        let loads = served.iter().zip(limits.loads.as_ref().unwrap_or(&self.plain.demands));
        let load = |site| loads.clone().filter(|it| *it.0 == Some(site)).map(|it| it.1).sum();
        limits
            .capacities
            .iter()
            .flatten()
            .enumerate()
            .all(|(site, &most)| at_most(load(site), most))
    }

    fn rank(&self, open: &[usize], served: &[Option<usize>]) -> Rank {
        let (mut unserved, mut farthest) = (0.0, 0.0_f64);
        let mut cost = open.iter().map(|&site| self.plain.opening_costs[site]).sum();
        for ((site, &demand), distances) in
            served.iter().zip(&self.plain.demands).zip(&self.plain.distances)
        {
            match *site {
                Some(site) if demand > 0.0 => {
                    cost += demand * distances[site];
                    farthest = farthest.max(distances[site]);
                }
                _ => unserved += demand,
            }
        }
        let objective = match self.problem.limits().objective {
            Objective::Facilities => open.len() as f64,
            Objective::Farthest => farthest,
            _ => 0.0,
        };
        Rank([unserved, objective, cost])
    }

    /// `None` if the rules and the limits contradict each other.
    pub fn best(&self) -> Option<Rank> {
        let mut best = None::<Rank>;
        self.each(&mut |rank| best = best.filter(|&best| !rank.is_below(best)).or(Some(rank)));
        best
    }

    /// Checks that `solution` keeps the limits, by the model and by this file, and that it is as
    /// good as it says. Returns its rank.
    pub fn check_limits(&self, solution: &Solution) -> Rank {
        assert_eq!(self.problem.verify(&solution.allocation()), Ok(solution.cost));
        let open: Vec<_> = solution.facilities.iter().map(|site| site.index()).collect();
        let served = solution.assignment.iter().map(|it| it.map(|it| it.facility.index()));
        let served: Vec<_> = served.collect();
        assert!(served.iter().enumerate().all(|(at, site)| self.choices(&open, at).contains(site)));
        let (rank, objective) = (self.rank(&open, &served), solution.objective.unwrap_or_default());
        let stated = Rank([solution.unserved.value, objective.value, solution.cost.total()]);
        assert!(self.fits(&served) && rank.ties(stated), "{rank:?} {solution:?}");
        rank
    }

    /// Checks its bounds as well.
    pub fn check(&self, solution: &Solution) -> Rank {
        let (rank, objective) =
            (self.check_limits(solution), solution.objective.unwrap_or_default());
        let bounds = [solution.unserved.lower_bound, objective.lower_bound, solution.lower_bound];
        self.each(&mut |other| {
            for (goal, bound) in bounds.into_iter().enumerate() {
                let competes = (0..goal).all(|before| other.0[before] <= rank.0[before]);
                assert!(!competes || at_most(bound, other.0[goal]), "{other:?} {solution:?}");
            }
        });
        rank
    }
}
