//! Parts that a whole search would cover up for, if they were wrong.

use fl_core::{Count, Instance, Limits, Motion, Problem, Scenario, Weights};
use lifelike::Crowd;
use petgraph::graph::UnGraph;
use proptest::prelude::*;
use rand::SeedableRng;
use rand_pcg::Pcg64;

use super::answer::Answer;
use super::bound::{Prices, certify_within};
use super::branch::branch_and_bound;
use super::rounds::{ROUGH, Rounds};
use super::start::first_answer;
use super::table::{Scales, Table};
use super::task::{Facts, Goal, Task};
use crate::space::Space;
use crate::{Method, solve};

pub(super) fn task<'a>(facts: &'a Facts<'a>, goal: Goal) -> Task<'a> {
    let limits = facts.problem.limits();
    let (fewest, most) = limits.count.map_or((0, facts.sites()), Count::bounds);
    let range = limits.range.unwrap_or(f64::INFINITY);
    Task { facts, goal, range, fewest, most, allowance: 0.0, stop: &|| false }
}

/// The table of all pairs in range, with first prices.
pub(super) fn full_table(task: &Task, answer: &Answer) -> (Table, Prices) {
    let table =
        Table::whole(task, answer, &vec![task.horizon(); task.clients()], usize::MAX).unwrap();
    let prices = Prices::new(&table, &Scales::new(task, answer, &[]), None);
    (table, prices)
}

/// Crowds of `nodes` nodes, under any of the limits.
pub(super) fn problems(nodes: usize) -> impl Strategy<Value = Problem> {
    let limits = (any::<[bool; 3]>(), prop::option::of(1..5_usize));
    (any::<u64>().no_shrink(), limits).prop_map(
        move |(seed, ([has_range, backup, has_capacity], count))| {
            let crowd = Crowd::<2>::draw(seed, nodes);
            let weights =
                crowd.costs.iter().zip(&crowd.demands).map(|(&f, &d)| Weights::new(f, d).unwrap());
            let instance =
                Instance::new(crowd.points.iter().map(|&it| it.into()).zip(weights)).unwrap();
            let (mut problem, mut limits) = (Problem::points(&instance), Limits::default());
            let heaviest = crowd.demands.iter().copied().fold(0.0, f64::max);
            limits.capacities = has_capacity.then(|| vec![2.5 * heaviest; nodes]);
            (limits.range, limits.backup) =
                (has_range.then_some(3.0 * crowd.length), has_range && backup);
            limits.count = Some(Count::AtMost(count.unwrap_or(nodes)));
            problem.set_limits(limits).unwrap();
            problem
        },
    )
}

proptest! {
    #![proptest_config(lifelike::seeded(150))]

    #[test]
    fn branching_from_a_poor_answer_ends_at_the_best(problem in problems(8)) {
        let best = solve(&problem, &Method::Search.into()).unwrap();
        let facts = Facts::new(&problem, Space::apart((&problem).into()));
        let mut answer = first_answer(&task(&facts, Goal::Cost), &mut Pcg64::seed_from_u64(1));
        for (goal, value) in [(Goal::Unserved, best.unserved.value), (Goal::Cost, best.cost.total())] {
            let allowance = if goal == Goal::Cost { answer.unserved } else { 0.0 };
            let task = Task { allowance, ..task(&facts, goal) };
            let (table, prices) = full_table(&task, &answer);
            let bound = branch_and_bound((&task, &table), prices, &mut answer, usize::MAX);
            prop_assert_eq!(bound, answer.value(goal));
            prop_assert!((bound - value).abs() <= 1e-9 * value, "{goal:?} {bound} {value}");
        }
    }
}

#[test]
fn bounds_that_skip_most_pairs_hold_and_say_something() {
    let side = 40;
    let mut grid = UnGraph::new_undirected();
    let nodes: Vec<_> =
        (0..side * side).map(|_| grid.add_node(Weights::new(0.0, 1.0).unwrap())).collect();
    for at in 0..nodes.len() {
        let ends = [
            (at % side + 1 < side).then_some(at + 1),
            (at + side < nodes.len()).then_some(at + side),
        ];
        ends.into_iter()
            .flatten()
            .for_each(|end| _ = grid.add_edge(nodes[at], nodes[end], 1.0 + (at * end % 7) as f64));
    }
    let points = Problem::points(&Scenario::new(Motion::Waypoint, 1600, 1).snapshot());
    for (mut problem, share) in [(Problem::network(&grid).unwrap(), 0.7), (points, 0.97)] {
        let mut limits = Limits::default();
        limits.count = Some(Count::Exactly(3));
        problem.set_limits(limits).unwrap();
        let facts = Facts::new(&problem, Space::apart((&problem).into()));
        let (task, random) = (task(&facts, Goal::Cost), &mut Pcg64::seed_from_u64(1));
        let mut rounds = Rounds::new(task, first_answer(&task, random), random);
        rounds.run(0.03);
        rounds.price(ROUGH, false, f64::INFINITY);
        let Rounds { best, priced: Some((table, prices)), .. } = rounds else {
            panic!("no prices")
        };
        let certified = certify_within((&task, &table), &prices, 4e5, random);
        assert!(certified.overpaid.is_empty(), "it looked at every site");
        assert!(
            (share * best.cost..=best.cost).contains(&certified.bound),
            "{} {}",
            certified.bound,
            best.cost
        );
    }
}
