use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use unearth::generate::{Strengths, scatter};
use unearth::mis_local::{Delivery, Frame, RunError, Synchroniser, bits_of};
use unearth::{
    Agent, ClusterSolver, Decider, Decision, DistributedError, GreedyNode, Instance, Kind, Load,
    LocalNode, LocalOptions, Robot, Simulator, Skills, Solution, Treasure, WeightRule, all_to_all,
    by_skills, local, local_greedy, search, upper_bound,
};

use crate::config;
use crate::oracle::{
    best, check, clustered, effort, instances, is_maximal, optimum, reloaded, small, suffices,
    varied, within_polls,
};

const RULES: [WeightRule; 2] = [WeightRule::LocalMwis, WeightRule::LocalRatio];

fn with_rule(rule: WeightRule) -> LocalOptions {
    let mut options = LocalOptions::default();
    options.rule = rule;
    options
}

fn loads(amounts: &[u64]) -> Vec<Load> {
    amounts.iter().copied().map(Load::from).collect()
}

/// A robot has strength 1, and a treasure needs one robot for each skill.
fn skilled(skills: &[u64], weight: impl Fn(Skills) -> u64) -> Vec<Load> {
    skills.iter().map(|&bits| Load { amount: weight(Skills(bits)), skills: Skills(bits) }).collect()
}

/// How many treasures `solver` unearths. It must leave no crew unfinished.
fn count(solver: ClusterSolver, treasures: &[Load], robots: &[Load]) -> usize {
    let owners = solver(treasures, robots);
    let unearthed = |&(at, &need): &(usize, &Load)| {
        let crew = robots.iter().zip(&owners).filter(|(_, owner)| **owner == Some(at));
        let crew: Vec<_> = crew.map(|(robot, _)| *robot).collect();
        assert!(crew.is_empty() || suffices(need, &crew));
        suffices(need, &crew)
    };
    treasures.iter().enumerate().filter(unearthed).count()
}

/// The largest degree in the cluster graph.
fn cluster_degree<const D: usize>(instance: &Instance<D>) -> usize {
    let agents = instance.agents();
    let node = |me| LocalNode::new(me, &agents, instance.range(), &LocalOptions::default());
    let mut nodes: Vec<_> = agents.iter().map(node).collect();
    Simulator::new().run(&mut nodes).unwrap();

    let is_centre = |agent: &&Agent<D>| nodes[agent.id.0 as usize].cluster_degree().is_some();
    let apart =
        |a: &Agent<D>, b: &Agent<D>| geom::distance(&a.position, &b.position) / instance.range();
    for treasure in agents.iter().filter(|agent| agent.kind == Kind::Treasure) {
        let centres =
            agents.iter().filter(is_centre).filter(|at| apart(at, treasure) <= 2.0).count();
        assert!(if is_centre(&treasure) { centres == 1 } else { centres >= 1 });
    }
    nodes.iter().filter_map(LocalNode::cluster_degree).max().unwrap_or(0)
}

/// Theorem 4.5, with the degree that the cluster graph has.
fn assert_ratio_and_reach<const D: usize>(instance: &Instance<D>, optimum: usize) {
    let degree = cluster_degree(instance).max(1);
    for (rule, factor) in RULES.into_iter().zip([degree.pow(degree as u32), degree]) {
        let solution = local(instance, &with_rule(rule), &Simulator::new(), within_polls(1000));
        let solution = solution.unwrap();
        check(instance, &solution, LocalNode::REACH * instance.range());
        assert!(2 * (degree + 1) * factor * solution.unearthed.len() >= optimum);
    }
}

/// Runs each node in its own synchroniser on only its stated view, with frames as JSON.
fn assert_alone_as_simulated<N: Decider>(
    instance: &Instance<2>,
    view: f64,
    build: impl Fn(&Agent<2>, &[Agent<2>]) -> N,
    simulated: &Solution,
) where
    N::Message: serde::Serialize + serde::de::DeserializeOwned,
{
    let agents = instance.agents();
    let start = |me: &Agent<2>| {
        let seen =
            agents.iter().rev().filter(|at| geom::distance(&at.position, &me.position) <= view);
        let node = build(me, &seen.copied().collect::<Vec<_>>());
        (node.neighbours(), Synchroniser::new(node))
    };
    let (neighbours, mut nodes): (Vec<_>, Vec<_>) = agents.iter().map(start).unzip();
    while !nodes.iter().all(Synchroniser::is_done) {
        for from in 0..nodes.len() {
            while let Some(frame) = nodes[from].poll_frame() {
                let text = serde_json::to_string(&frame).unwrap();
                let frame: Frame<N::Message> = serde_json::from_str(&text).unwrap();
                for to in &neighbours[from] {
                    nodes[to.0 as usize].handle_frame(&frame).unwrap();
                }
            }
        }
    }
    let treasures = instance.treasures().len();
    let mut expected = vec![Decision::Buried; treasures];
    expected.resize(agents.len(), Decision::Idle);
    simulated.unearthed.iter().for_each(|treasure| expected[treasure.0] = Decision::Unearthed);
    for &(robot, treasure) in &simulated.assignment {
        expected[treasures + robot.0] = Decision::Dig(agents[treasure.0].id);
    }
    assert!(nodes.iter().map(|node| node.node().decision().unwrap()).eq(expected));
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn all_to_all_gets_half(weights in vec(0..14u64, 0..8), strengths in vec(0..9u64, 0..9)) {
        let (treasures, robots) = (loads(&weights), loads(&strengths));
        prop_assert!(2 * count(all_to_all, &treasures, &robots) >= best(&treasures, &robots, |_, _| true));
    }

    #[test]
    fn by_skills_gets_half_with_two_skills(needs in vec(1..4u64, 0..7), has in vec(0..4u64, 0..8)) {
        let (treasures, robots) = (skilled(&needs, |at| at.count().into()), skilled(&has, |_| 1));
        prop_assert!(2 * count(by_skills, &treasures, &robots) >= best(&treasures, &robots, |_, _| true));
    }

    #[test]
    fn local_keeps_its_ratio_and_reach(
        (even, uneven) in (instances::<1>(24, 10, 0..5u64, 0..7u64, 0), clustered::<2>(14)),
        piles in vec((0..12, 0..5u32), 2..4),
    ) {
        assert_ratio_and_reach(&even, optimum(&even));
        assert_ratio_and_reach(&uneven, optimum(&uneven));
        // Only clusters of very unequal worth tell a heavy choice from a light one. In a pile, every
        // treasure has a robot of its own.
        let pile = |&(place, size)| vec![[f64::from(place) / 2.0]; 2usize.pow(size)];
        let places: Vec<_> = piles.iter().flat_map(pile).collect();
        let robots = places.iter().map(|&at| Robot::new(at, 1)).collect();
        let treasures = places.iter().map(|&at| Treasure::new(at, 1)).collect();
        assert_ratio_and_reach(&Instance::new(robots, treasures, 1.0).unwrap(), places.len());
    }

    /// All are within one cluster, so only its solver and the powers of two can lose value.
    #[test]
    fn local_keeps_its_ratio_of_the_value(instance in varied(instances::<1>(3, 9, 0..5u64, 0..7u64, 0))) {
        let found = local(&instance, &LocalOptions::default(), &Simulator::new(), || false);
        if instance.robots().iter().any(|robot| robot.range.is_some()) {
            prop_assert_eq!(found, Err(DistributedError::OwnRange));
        } else {
            let powers = instance.treasures().iter().filter_map(|it| it.value.checked_ilog2());
            let powers = BTreeSet::from_iter(powers).len();
            check(&instance, found.as_ref().unwrap(), LocalNode::REACH * instance.range());
            prop_assert!(4 * powers * found.unwrap().value as usize >= optimum(&instance));
        }
    }

    #[test]
    fn local_greedy_is_maximal_within_the_range(instance in prop_oneof![2 => small::<3>(), 1 => varied(small()), 1 => varied(clustered(60))]) {
        let solution = local_greedy(&instance, &Simulator::new(), within_polls(1000)).unwrap();
        check(&instance, &solution, instance.range());
        // After the prices are set, the cheapest bid wins every four rounds at the latest.
        prop_assert!(solution.traffic.unwrap().rounds as usize <= 66 + 4 * instance.treasures().len());
        prop_assert!(is_maximal(&instance, &solution));
    }
}

proptest! {
    #![proptest_config(config(25))]

    #[test]
    fn nodes_on_their_own_match_the_simulator(
        instance in instances::<2>(16, 60, 0..5u64, 0..5u64, 1),
        ranged in varied(instances::<2>(16, 40, 0..5u64, 0..5u64, 1)),
        seed: u64,
    ) {
        let delayed = Simulator::new().with_delivery(Delivery::Delayed { seed, longest: 99 });
        let greedy = local_greedy(&ranged, &delayed, || false).unwrap();
        let build = |me: &_, view: &_| GreedyNode::new(me, view, ranged.range());
        assert_alone_as_simulated(&ranged, GreedyNode::VIEW * ranged.range(), build, &greedy);

        let options = with_rule(RULES[seed as usize % 2]);
        let clustered = local(&instance, &options, &delayed, || false).unwrap();
        check(&instance, &clustered, LocalNode::REACH);
        let build = |me: &_, view: &_| LocalNode::new(me, view, 1.0, &options);
        assert_alone_as_simulated(&instance, LocalNode::VIEW, build, &clustered);
    }
}

#[test]
fn all_to_all_ends_and_uses_each_robot_once() {
    assert_eq!(count(all_to_all, &loads(&[1]), &[]), 0);
    assert_eq!(all_to_all(&loads(&[2]), &loads(&[1])), [None]);
    assert_eq!(all_to_all(&loads(&[2]), &loads(&[9, 1, 3])), [None, None, Some(0)]);
}

#[test]
fn the_factor_of_all_to_all_is_tight() {
    let (treasures, robots) = (loads(&[2, 3]), loads(&[1, 1, 3]));
    assert_eq!(count(all_to_all, &treasures, &robots), 1);
    assert_eq!(best(&treasures, &robots, |_, _| true), 2);
}

#[test]
fn robots_with_one_skill_are_spent_first() {
    assert_eq!(count(by_skills, &skilled(&[0b11], |_| 2), &skilled(&[0b11, 0b01], |_| 1)), 1);
    assert_eq!(count(by_skills, &skilled(&[0b01, 0b10], |_| 1), &skilled(&[0b11, 0b01], |_| 1)), 2);
}

#[test]
fn clusters_that_share_only_a_treasure_are_neighbours() {
    let robots = vec![Robot::new([0.0], 2), Robot::new([4.0], 2)];
    let treasures = [(0.0, 2), (4.0, 2), (2.0, 1)].map(|(x, weight)| Treasure::new([x], weight));
    let instance = Instance::new(robots, treasures.to_vec(), 1.0).unwrap();
    assert_eq!(cluster_degree(&instance), 1);
    let solution = local(&instance, &LocalOptions::default(), &Simulator::new(), || false).unwrap();
    assert_eq!((solution.assignment.len(), solution.unearthed.len()), (1, 1));
}

#[test]
fn clusters_are_valid_and_have_few_neighbours() {
    assert!((2..=6).contains(&cluster_degree(&scatter::<1>(Strengths::Equal, 400, 1).unwrap())));
    assert!((7..=48).contains(&cluster_degree(&scatter::<2>(Strengths::Equal, 400, 1).unwrap())));
    assert!((7..=342).contains(&cluster_degree(&scatter::<3>(Strengths::Equal, 400, 1).unwrap())));
}

#[test]
fn rounds_stay_flat_and_messages_small() {
    let rounds = |treasures: usize| {
        let instance = scatter::<2>(Strengths::Mixed, treasures, 1).unwrap();
        let limit = 3 + 16 * (1 + bits_of(treasures as u64));
        let simulator = Simulator::new().with_bit_limit(limit);
        let [mwis, ratio] = RULES.map(|at| local(&instance, &with_rule(at), &simulator, || false));
        let greedy = local_greedy(&instance, &Simulator::new().with_bit_limit(26), || false);
        [mwis, ratio, greedy].map(|solution| solution.unwrap().traffic.unwrap().rounds)
    };
    for (small, large) in rounds(500).into_iter().zip(rounds(5000)) {
        assert!(2 * large <= 3 * small, "{small} rounds grew to {large}");
    }
}

#[test]
fn local_greedy_comes_near_the_bound() {
    for (strengths, seed) in [Strengths::Equal, Strengths::Mixed].into_iter().cycle().zip(0..6) {
        let instance = scatter::<2>(strengths, 300, seed).unwrap();
        let solution = local_greedy(&instance, &Simulator::new(), || false).unwrap();
        assert!(100 * solution.unearthed.len() >= 88 * upper_bound(&instance, || false));
    }
}

#[test]
fn local_greedy_prefers_near_robots_and_valuable_treasures() {
    let plain = reloaded(&scatter::<2>(Strengths::Equal, 100, 1).unwrap(), |_| 1, |_| 1);
    let open = Instance::unlimited(plain.robots()[..150].into(), plain.treasures().into()).unwrap();
    let greedy = local_greedy(&open, &Simulator::new(), || false).unwrap();
    assert!(
        greedy.value == 100 && greedy.travel < 1.25 * search(&open, &effort(1.0), || false).travel
    );

    for values in [[1, 3], [3, 1], [100, 1]] {
        let treasures = [1, 2].map(|at| Treasure::new([at as f64], 1).with_value(values[at - 1]));
        let instance = Instance::new(vec![Robot::new([0.0], 1)], treasures.into(), 5.0).unwrap();
        let greedy = local_greedy(&instance, &Simulator::new(), || false).unwrap();
        assert_eq!(greedy.value, values[0].max(values[1]));
    }
}

#[test]
fn a_cluster_solver_can_be_plugged_in_but_not_cheat() {
    let treasures = vec![Treasure::new([0.0], 1), Treasure::new([0.5], 2)];
    let instance = Instance::new(vec![Robot::new([0.0], 1); 2], treasures, 1.0).unwrap();
    let unearthed = |solver: ClusterSolver| {
        let mut options = LocalOptions::default();
        options.solver = solver;
        let solution = local(&instance, &options, &Simulator::new(), || false).unwrap();
        check(&instance, &solution, 1.0);
        solution.unearthed.iter().map(|treasure| treasure.0).collect::<Vec<_>>()
    };
    assert_eq!(unearthed(all_to_all), [0]);
    assert_eq!(unearthed(|_, robots| vec![Some(1); robots.len()]), [1]);
    assert!(unearthed(|_, _| vec![Some(1), Some(7), Some(0)]).is_empty());
}

#[test]
fn simulations_can_be_stopped() {
    let instance = scatter::<2>(Strengths::Equal, 10, 1).unwrap();
    let stopped = Err(DistributedError::Run(RunError::Stopped));
    assert_eq!(local_greedy(&instance, &Simulator::new(), || true), stopped);
}
