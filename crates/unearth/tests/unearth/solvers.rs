use proptest::prelude::*;
use unearth::generate::{Strengths, scatter};
use unearth::{
    ExactOptions, Instance, Method, Robot, Skills, Solution, Treasure, decide_by, exact, search,
    upper_bound,
};

use crate::config;
use crate::oracle::{
    check, clustered, crew, effort, is_maximal, optimum, small, suffices, varied, within_polls,
};

/// With no effort in the first search, so that the branching has to find the optimum itself.
fn branched<const D: usize>(instance: &Instance<D>, work: u64) -> Solution {
    let mut options = ExactOptions::default();
    (options.search, options.work) = (effort(0.0), work);
    exact(instance, &options, within_polls(100_000))
}

fn assert_solved<const D: usize>(instance: &Instance<D>) {
    let best = optimum(instance);
    let found = search(instance, &effort(0.1), within_polls(100));
    for solution in [&found, &branched(instance, u64::MAX)] {
        check(instance, solution, instance.range());
        assert_eq!(solution.value as usize, best);
        assert!((best..=upper_bound(instance, || false)).contains(&solution.upper_bound.unwrap()));
    }
    assert!(branched(instance, u64::MAX).is_optimal());
    for &treasure in &found.unearthed {
        let (need, crew) =
            (instance.treasures()[treasure.0].load(), crew(instance, &found, treasure));
        let without = |at: usize| [&crew[..at], &crew[at + 1..]].concat();
        assert!((0..crew.len()).all(|at| !suffices(need, &without(at))));
    }
}

/// The robots and treasures of a mixed scatter, each with some of three skills.
fn skilled(treasures: usize, seed: u64) -> Instance<2> {
    let plain = scatter::<2>(Strengths::Mixed, treasures, seed).unwrap();
    let robots = plain.robots().iter().zip(0..).map(|(at, id)| at.with_skills(Skills(id % 7 % 5)));
    let treasures =
        plain.treasures().iter().zip(0..).map(|(at, id)| at.with_skills(Skills(id % 8)));
    Instance::new(robots.collect(), treasures.collect(), 1.0).unwrap()
}

/// The same treasures, with values from 1 to 100.
fn valued(plain: &Instance<2>) -> Instance<2> {
    let treasures =
        plain.treasures().iter().zip(0..).map(|(at, id)| at.with_value(1 + id * 37 % 100));
    Instance::new(plain.robots().to_vec(), treasures.collect(), 1.0).unwrap()
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn small_plane_instances_are_solved(instance in small::<2>()) {
        assert_solved(&instance);
    }

    #[test]
    fn small_space_instances_are_solved(instance in small::<3>()) {
        assert_solved(&instance);
    }

    #[test]
    fn small_clustered_instances_are_solved(instance in clustered::<2>(16)) {
        assert_solved(&instance);
    }
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn values_and_own_ranges_are_solved(instance in varied(prop_oneof![small(), clustered::<2>(14)])) {
        assert_solved(&instance);
    }

    /// With so little effort, branching proves nothing before the treasures buy in groups.
    #[test]
    fn groups_keep_the_bound_valid(instance in varied(small::<2>())) {
        let bound = search(&instance, &effort(0.0005), || false).upper_bound.unwrap();
        prop_assert!(bound >= optimum(&instance));
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn large_clustered_instances_get_sound_results_in_bounded_work(instance in prop_oneof![clustered::<2>(200), varied(clustered(120))]) {
        let found = search(&instance, &effort(0.03), within_polls(1000));
        let solutions = [found, branched(&instance, 200_000)];
        let bound = upper_bound(&instance, within_polls(100));
        for solution in &solutions {
            check(&instance, solution, instance.range());
            prop_assert!(is_maximal(&instance, solution));
            let bounds = solutions.iter().filter_map(|other| other.upper_bound).chain([bound]);
            prop_assert!(bounds.min() >= Some(solution.value as usize));
        }
    }
}

/// Too large for brute force, and large enough for deep branching: the flows of theorem 3.6 judge.
#[test]
fn branching_agrees_with_enumeration() {
    for seed in 0..60 {
        let instance = scatter::<2>(Strengths::Equal, 20, seed).unwrap();
        let solution = branched(&instance, u64::MAX);
        check(&instance, &solution, 1.0);
        let more = decide_by(Method::Flows, &instance, solution.unearthed.len() + 1, || false);
        assert!(solution.is_optimal() && more.unwrap().witness.is_none());
    }
}

/// Annealing and branching share no reasoning, so each checks the other.
#[test]
fn branching_agrees_with_annealing_and_is_honest_at_its_limit() {
    let mut unproved = 0;
    for seed in 0..24 {
        let mixed = scatter(Strengths::Mixed, 36, seed).unwrap();
        let instance = if seed % 3 == 0 { skilled(18, seed) } else { mixed };
        let solution = branched(&instance, u64::MAX);
        let best = solution.unearthed.len();
        assert!(solution.is_optimal());
        assert_eq!(search(&instance, &effort(0.3), || false).unearthed.len(), best);
        for work in [0, 30_000, 100_000, 300_000] {
            let limited = branched(&instance, work);
            check(&instance, &limited, 1.0);
            assert!((limited.unearthed.len()..=limited.upper_bound.unwrap()).contains(&best));
            unproved += usize::from(!limited.is_optimal());
        }
    }
    assert!(unproved > 5);
}

#[test]
fn groups_close_much_of_the_gap_of_the_bound() {
    let (mut apart, mut grouped) = (0, 0);
    for seed in 0..16 {
        let plain = if seed % 4 == 0 {
            skilled(20, seed)
        } else {
            scatter(Strengths::Mixed, 30, seed).unwrap()
        };
        let instance = valued(&plain);
        let best = branched(&instance, u64::MAX).value as usize;
        let bound = search(&instance, &effort(0.005), || false).upper_bound.unwrap();
        assert!(bound >= best);
        (apart, grouped) =
            (apart + upper_bound(&instance, || false) - best, grouped + bound - best);
    }
    assert!(2 * grouped < apart, "{grouped} of {apart}");
}

#[test]
fn search_repeats_and_comes_near_its_bound() {
    let scattered = |strengths| scatter(strengths, 300, 3).unwrap();
    let (equal, mixed) = (scattered(Strengths::Equal), scattered(Strengths::Mixed));
    for instance in [valued(&equal), valued(&mixed), equal, mixed, skilled(300, 3)] {
        let solution = search(&instance, &effort(0.05), || false);
        check(&instance, &solution, 1.0);
        assert!(is_maximal(&instance, &solution) && !solution.stopped);
        assert!(solution.value as usize * 110 >= solution.upper_bound.unwrap() * 100);
        assert_eq!(solution, search(&instance, &effort(0.05), || false));
    }
}

#[test]
fn a_stop_at_any_time_is_obeyed_and_leaves_a_sound_result() {
    let instance = scatter::<2>(Strengths::Equal, 300, 1).unwrap();
    let good = search(&instance, &effort(0.05), || false).unearthed.len();
    let mut options = ExactOptions::default();
    (options.search, options.work) = (effort(0.01), u64::MAX);
    for patience in [0, 1, 5, 15, 30, 60, 120] {
        let mut asked = 0;
        let solution = exact(&instance, &options, || {
            asked += 1;
            asked > patience
        });
        check(&instance, &solution, 1.0);
        assert!(solution.stopped && asked == patience + 1);
        assert!(is_maximal(&instance, &solution) && solution.upper_bound >= Some(good));
    }
}

/// Every treasure must pass its robot on to the next.
#[test]
fn long_chains_of_equal_robots_are_found() {
    let robots = (0..900).map(|at| Robot::new([f64::from(2 * at + 1)], 1));
    let mut treasures: Vec<_> = (1..900).map(|at| Treasure::new([f64::from(2 * at)], 1)).collect();
    treasures.extend([Treasure::new([0.0], 1), Treasure::new([1800.0], 1)]);
    treasures.swap(0, 450);
    let instance = Instance::new(robots.collect(), treasures, 1.0).unwrap();
    assert_eq!(search(&instance, &effort(0.0), || false).unearthed.len(), 900);
}

#[test]
fn crowds_are_solved() {
    let robots = (0..600).map(|at| Robot::new([0.0, 0.0], 1 + at % 6));
    let treasures = (0..200).map(|at| Treasure::new([0.0, 0.0], 1 + at % 28));
    let instance = Instance::new(robots.collect(), treasures.collect(), 1.0).unwrap();
    let solution = search(&instance, &effort(0.1), || false);
    check(&instance, &solution, 1.0);
    assert!(solution.is_optimal());
}

/// These have more pairs than are ever listed without a range.
#[test]
fn without_a_range_the_value_comes_near_the_bound() {
    let mixed = scatter(Strengths::Mixed, 600, 1).unwrap();
    for plain in [valued(&mixed), mixed, skilled(600, 1)] {
        let instance =
            Instance::unlimited(plain.robots().into(), plain.treasures().into()).unwrap();
        let solution = search(&instance, &effort(0.02), || false);
        check(&instance, &solution, f64::INFINITY);
        assert!(is_maximal(&instance, &solution));
        let bound = solution.upper_bound.unwrap() as u64;
        assert!(
            (solution.value..solution.value * 102 / 100).contains(&bound),
            "{} of {bound}",
            solution.value
        );
    }
}

#[test]
fn ten_billion_pairs_are_not_listed() {
    for (weight, unearthed) in [(1, 100_000), (3, 33_333), (100_001, 0)] {
        let robots = vec![Robot::new([0.0], 1); 100_000];
        let treasures = vec![Treasure::new([1.0], weight); 100_000];
        let instance = Instance::new(robots, treasures, 1.0).unwrap();
        let solution = search(&instance, &effort(0.0), || false);
        assert!(solution.is_optimal() && solution.value == unearthed);
    }
}
