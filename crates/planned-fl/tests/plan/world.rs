//! Inputs, and what a schedule means on them.

use std::ops::Range;

use fl_core::Scenario;
use geom::distance;
use lifelike::Crowd;
use planned_fl::{FlightPlan, Options, Point, Schedule, Vector, Visit, Weights};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub struct World<const D: usize> {
    pub nodes: Vec<(Weights, FlightPlan<D>, Range<f64>)>,
    /// A typical distance between neighbours.
    pub length: f64,
    /// From this time on, each node has the weights of the next.
    pub turn: Option<f64>,
}

impl World<2> {
    pub fn of(scenario: &Scenario, samples: usize) -> Self {
        let nodes = scenario.weights().into_iter().zip(scenario.plans(samples));
        let nodes = nodes.map(|(weights, path)| (weights, path, 0.0..samples as f64 - 1.0));
        Self { nodes: nodes.collect(), length: 10.0, turn: None }
    }
}

impl<const D: usize> World<D> {
    /// Nodes on a small lattice, with small whole weights and 0 among them, so that ties abound.
    /// They turn, arrive and leave at whole times.
    pub fn lattice(seed: u64, nodes: usize, end: u32) -> Self {
        let random = &mut Pcg64::seed_from_u64(seed);
        let node = |_| {
            let mut whole = |range: Range<i32>| f64::from(random.random_range(range));
            let weights = Weights::new(2.0 * whole(0..6), whole(0..3)).unwrap();
            let mut at = Point::from([(); D].map(|()| whole(0..5)));
            let path = FlightPlan::through((0..=end).map(|time| {
                at += Vector::from([(); D].map(|()| whole(-1..2)));
                (time.into(), at)
            }));
            let start = whole(-(end as i32)..end as i32).max(0.0);
            (weights, path.unwrap(), start..(start + whole(1..2 * end as i32)).min(end.into()))
        };
        Self {
            nodes: (0..nodes).map(node).collect(),
            length: 2.0,
            turn: seed.is_multiple_of(3).then_some(f64::from(end / 2)),
        }
    }

    /// A crowd whose clusters travel, and whose nodes turn, curve, arrive and leave at any time.
    pub fn crowd(seed: u64, nodes: usize, end: f64) -> Self {
        let (crowd, random) = (Crowd::<D>::draw(seed, nodes), &mut Pcg64::seed_from_u64(!seed));
        let length = crowd.length;
        let jolt = |random: &mut Pcg64| {
            Vector::from([(); D].map(|()| length * random.random_range(-0.4..0.4)))
        };
        let drifts: Vec<_> = (0..=2 * nodes).map(|_| jolt(random)).collect();
        let node = |node: usize| {
            let (mut at, drift) = (Point::from(crowd.points[node]), drifts[crowd.clusters[node]]);
            let (phase, curved) = (random.random::<f64>(), random.random_ratio(1, 4));
            let path = match curved {
                true => FlightPlan::polynomial(
                    0.0,
                    &[at.coords, drift + jolt(random), jolt(random) / end],
                ),
                false => FlightPlan::through((0..=end as u32 + 1).map(|fix| {
                    at += drift + jolt(random);
                    (f64::from(fix) - phase, at)
                })),
            };
            let start = random.random_range(-end..0.9 * end).max(0.0);
            let during = start..(start + end * random.random_range(0.01..2.0)).min(end);
            (Weights::new(crowd.costs[node], crowd.demands[node]).unwrap(), path.unwrap(), during)
        };
        Self {
            nodes: (0..nodes).map(node).collect(),
            length,
            turn: seed.is_multiple_of(3).then_some(0.4 * end),
        }
    }

    pub fn visits(&self) -> Vec<Visit<'_, D>> {
        let visits = self.nodes.iter().enumerate().map(|(node, (weights, path, during))| {
            let mut visit = Visit::new(*weights, path, during.clone());
            visit.reweighings.extend(self.turn.map(|time| (time, self.weights(node, time))));
            visit
        });
        visits.collect()
    }

    fn weights(&self, node: usize, time: f64) -> Weights {
        let has_turned = self.turn.is_some_and(|turn| turn <= time);
        self.nodes[(node + usize::from(has_turned)) % self.nodes.len()].0
    }

    pub fn plan(&self, change: impl FnOnce(&mut Options)) -> Schedule {
        let mut options = Options::default();
        change(&mut options);
        planned_fl::plan(&self.visits(), &options).unwrap()
    }

    pub fn present(&self, time: f64) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].2.contains(&time)).collect()
    }

    pub fn apart(&self, a: usize, b: usize, time: f64) -> f64 {
        distance(&self.nodes[a].1.position(time), &self.nodes[b].1.position(time))
    }

    /// The cost at `time`, which is infinite unless each node has a facility that `may_serve` it.
    pub fn cost(&self, time: f64, open: &[usize], may_serve: impl Fn(usize, usize) -> bool) -> f64 {
        let of_node = |node: usize| {
            let weights = self.weights(node, time);
            if open.contains(&node) {
                return weights.opening_cost();
            }
            let servers = open.iter().filter(|&&site| may_serve(site, node));
            servers
                .map(|&site| weights.demand() * self.apart(site, node, time))
                .fold(f64::INFINITY, f64::min)
        };
        self.present(time).into_iter().map(of_node).sum()
    }

    /// Checks what every schedule promises, but for its bound.
    pub fn check(&self, schedule: &Schedule, range: Option<f64>) {
        let Schedule { terms, steps, .. } = schedule;
        assert!(terms.is_sorted_by(|a, b| a.during.start <= b.during.start));
        assert!(steps.is_sorted_by(|a, b| a.end <= b.start));
        let mut changes = 0;
        for (node, (.., present)) in self.nodes.iter().enumerate() {
            let own: Vec<_> =
                terms.iter().filter(|it| it.visit == node).map(|it| &it.during).collect();
            assert!(own.is_sorted_by(|a, b| a.end < b.start));
            assert!(
                own.iter().all(|it| present.start <= it.start
                    && it.start < it.end
                    && it.end <= present.end)
            );
            changes += own
                .iter()
                .flat_map(|it| [it.start, it.end])
                .filter(|&it| present.start < it && it < present.end)
                .count();
        }
        assert_eq!(schedule.changes, changes);

        let range = range.map_or(f64::INFINITY, |range| range * (1.0 + 1e-9));
        let cost_at = |time: f64| {
            let open = terms.iter().filter(|term| term.during.contains(&time));
            let open: Vec<_> = open.map(|term| term.visit).collect();
            self.cost(time, &open, |site, client| self.apart(site, client, time) <= range)
        };
        let cost: f64 =
            steps.iter().map(|step| (step.end - step.start) * cost_at(middle(step))).sum();
        assert!((cost - schedule.cost).abs() <= 1e-9 * cost, "{cost} against {}", schedule.cost);

        let within = |it: &Range<f64>| {
            [it.start, it.start + 0.3 * (it.end - it.start), it.end.next_down(), it.end]
        };
        for time in steps.iter().chain(self.nodes.iter().map(|node| &node.2)).flat_map(within) {
            assert!(cost_at(time).is_finite(), "a node is unserved at {time}");
            assert!(self.present(time).is_empty() || steps.iter().any(|step| step.contains(&time)));
        }
    }
}

pub fn middle(step: &Range<f64>) -> f64 {
    (step.start + 0.5 * (step.end - step.start)).min(step.end.next_down())
}
