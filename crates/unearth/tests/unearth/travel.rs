use flow::{MinCostFlow, Vertex};
use proptest::prelude::*;
use unearth::generate::{Strengths, scatter};
use unearth::{
    ExactOptions, Instance, LocalOptions, Robot, Simulator, Skills, Treasure, exact, local,
    local_greedy, search, shorten,
};

use crate::config;
use crate::oracle::{
    best_dispatch, check, clustered, effort, instances, is_maximal, is_near, reaches, reloaded,
    small, varied,
};

/// The least travel that brings each of `wanted` treasures so many robots, by a flow on all pairs.
fn by_all_pairs(instance: &Instance<2>, wanted: &[(usize, u64)]) -> f64 {
    let (robots, treasures) = (instance.robots(), instance.treasures());
    let mut supplies = vec![1; robots.len()];
    supplies.extend(wanted.iter().map(|&(_, crew)| -(crew as i64)));
    supplies.push(-supplies.iter().sum::<i64>());
    let (mut flow, idle) = (MinCostFlow::new(&supplies).unwrap(), supplies.len() as u32 - 1);
    for (robot, from) in robots.iter().zip(0..) {
        flow.add_arc(Vertex(from), Vertex(idle), 1, 0).unwrap();
        for (&(at, _), to) in wanted.iter().zip(robots.len() as u32..) {
            let cost = geom::distance(&robot.position, &treasures[at].position) * 1e16;
            if reaches(instance, from as usize, at) {
                flow.add_arc(Vertex(from), Vertex(to), 1, cost as i128).unwrap();
            }
        }
    }
    flow.solve().unwrap() as f64 / 1e16
}

/// The most value of treasures that each take one robot: the matroid's greedy choice.
fn by_augmenting(instance: &Instance<2>) -> u64 {
    fn place(
        instance: &Instance<2>,
        at: usize,
        owners: &mut [Option<usize>],
        seen: &mut [bool],
    ) -> bool {
        (0..owners.len()).any(|robot| {
            let is_new = reaches(instance, robot, at) && !std::mem::replace(&mut seen[robot], true);
            let placed =
                is_new && owners[robot].is_none_or(|other| place(instance, other, owners, seen));
            owners[robot] = if placed { Some(at) } else { owners[robot] };
            placed
        })
    }
    let (robots, value) = (instance.robots().len(), |at: usize| instance.treasures()[at].value);
    let (mut order, mut owners) =
        (Vec::from_iter(0..instance.treasures().len()), vec![None; robots]);
    order.sort_by_key(|&at| std::cmp::Reverse(value(at)));
    order.retain(|&at| place(instance, at, &mut owners, &mut vec![false; robots]));
    order.into_iter().map(value).sum()
}

/// Each treasure needs at most one skill, and any robot is strong enough or has no strength.
fn small_singles() -> impl Strategy<Value = Instance<2>> {
    let strengths = prop_oneof![5 => 3..6u64, 1 => Just(0)];
    instances(5, 10, strengths, 0..4u64, 2).prop_map(|plain| {
        let lowest =
            |it: &Treasure<2>| it.with_skills(Skills(it.skills.0 & it.skills.0.wrapping_neg()));
        let unskilled =
            |it: &Robot<2>| if it.strength == 0 { it.with_skills(Skills::NONE) } else { *it };
        let robots = plain.robots().iter().map(unskilled).collect();
        Instance::new(robots, plain.treasures().iter().map(lowest).collect(), 1.0).unwrap()
    })
}

/// As many treasures as robots, or nearly, so that robots are passed on a long way.
fn large(weight: fn(u64) -> u64) -> impl Strategy<Value = Instance<2>> {
    let crowds = prop_oneof![clustered(300), instances(30, 200, Just(1), 1..9u64, 0)];
    varied((crowds, 0..3usize).prop_map(move |(plain, spare)| {
        let robots = plain.robots().len().min(plain.treasures().len() * (1 + spare));
        let fewer = Instance::new(
            plain.robots()[..robots].into(),
            plain.treasures().into(),
            3.0 * plain.range(),
        );
        reloaded(&fewer.unwrap(), |_| 2, weight)
    }))
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn single_robot_jobs_get_the_most_value_and_the_least_travel(instance in varied(small_singles())) {
        let (value, travel) = best_dispatch(&instance);
        let searched = search(&instance, &effort(0.0), || false);
        for solution in [searched, exact(&instance, &ExactOptions::default(), || false)] {
            check(&instance, &solution, instance.range());
            prop_assert!(solution.is_optimal() && solution.value == value);
            prop_assert!(is_near(solution.travel, travel), "{} for {travel}", solution.travel);
        }
    }

    #[test]
    fn shortening_never_does_harm(instance in varied(prop_oneof![small::<2>(), clustered(60)])) {
        let before = local_greedy(&instance, &Simulator::new(), || false).unwrap();
        let after = shorten(&instance, before.clone(), &effort(0.01), || false);
        check(&instance, &after, instance.range());
        prop_assert!((after.value, before.travel * (1.0 + 1e-12)) >= (before.value, after.travel));
        prop_assert!(is_maximal(&instance, &after));
    }
}

proptest! {
    #![proptest_config(config(80))]

    #[test]
    fn few_pairs_give_what_all_pairs_give(instance in large(|_| 1)) {
        let solution = search(&instance, &effort(0.0), || false);
        check(&instance, &solution, instance.range());
        let chosen: Vec<_> = solution.unearthed.iter().map(|id| (id.0, 1)).collect();
        prop_assert_eq!(solution.value, by_augmenting(&instance));
        prop_assert!(is_near(solution.travel, by_all_pairs(&instance, &chosen)));
    }

    #[test]
    fn equal_robots_travel_least_for_the_chosen_treasures(instance in large(|weight| 1 + weight % 7)) {
        let solution = search(&instance, &effort(0.002), || false);
        check(&instance, &solution, instance.range());
        let crew = |at: usize| (at, instance.treasures()[at].weight.div_ceil(2));
        let chosen: Vec<_> = solution.unearthed.iter().map(|id| crew(id.0)).collect();
        prop_assert!(is_near(solution.travel, by_all_pairs(&instance, &chosen)));
    }
}

#[test]
fn exchanges_come_near_the_least_travel() {
    let (mut found, mut unexchanged, mut least) = (0.0, 0.0, 0.0);
    for seed in 0..20 {
        let plain =
            reloaded(&scatter::<2>(Strengths::Mixed, 6, seed).unwrap(), |it| it, |it| it / 2 + 1);
        let instance =
            Instance::unlimited(plain.robots()[..10].into(), plain.treasures().into()).unwrap();
        let (solution, (value, travel)) =
            (search(&instance, &effort(0.1), || false), best_dispatch(&instance));
        assert_eq!(solution.value, value);
        unexchanged += search(&instance, &effort(0.0), || false).travel;
        (found, least) = (found + solution.travel, least + travel);
    }
    assert!(found < 1.01 * least && unexchanged > 1.2 * least, "{found}, {unexchanged}, {least}");
}

#[test]
fn a_stopped_assignment_is_complete_and_can_be_shortened_later() {
    let plain = reloaded(&scatter::<2>(Strengths::Equal, 1500, 1).unwrap(), |_| 1, |_| 1);
    let instance =
        Instance::unlimited(plain.robots()[..1500].into(), plain.treasures().into()).unwrap();
    let best = search(&instance, &effort(1.0), || false);
    for patience in [0, 3, 12, 20] {
        let mut polls = 0..patience;
        let cut = search(&instance, &effort(1.0), || polls.next().is_none());
        check(&instance, &cut, f64::INFINITY);
        assert!(cut.stopped && cut.is_optimal() && cut.value == 1500 && cut.travel > best.travel);
        assert!(is_near(shorten(&instance, cut, &effort(0.0), || false).travel, best.travel));
    }
}

#[test]
fn crews_beyond_the_range_are_not_shortened() {
    let instance = scatter::<2>(Strengths::Mixed, 30, 1).unwrap();
    let far = local(&instance, &LocalOptions::default(), &Simulator::new(), || false).unwrap();
    assert!(far.longest_reach > 1.0);
    assert_eq!(shorten(&instance, far.clone(), &effort(1.0), || false), far);
}
