//! Small instances, and their optima by trying everything.

use lifelike::crowds;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use unearth::{
    Instance, Load, Robot, RobotId, SearchOptions, Skills, Solution, Treasure, TreasureId, verify,
};

/// Whether the skills in `needed` can go to different robots of `crew`.
fn staffs(needed: u64, crew: &[Load]) -> bool {
    let skill = needed & needed.wrapping_neg();
    let takes = |at: usize| {
        let rest = [&crew[..at], &crew[at + 1..]].concat();
        crew[at].skills.0 & skill != 0 && staffs(needed ^ skill, &rest)
    };
    needed == 0 || (0..crew.len()).any(takes)
}

pub fn suffices(need: Load, crew: &[Load]) -> bool {
    crew.iter().map(|robot| robot.amount).sum::<u64>() >= need.amount && staffs(need.skills.0, crew)
}

/// The most value that disjoint sets of robots unearth, and their least travel, by a table over all
/// sets of robots.
fn by_table(
    treasures: &[(Load, u64)],
    robots: &[Load],
    trip: impl Fn(usize, usize) -> Option<f64>,
) -> (u64, f64) {
    let mut most = vec![(0, 0.0); 1 << robots.len()];
    for (treasure, &(need, value)) in treasures.iter().enumerate() {
        let members = |set: usize| (0..robots.len()).filter(move |robot| set >> robot & 1 == 1);
        let works = |set: usize| {
            let travel = members(set).map(|robot| trip(robot, treasure)).sum::<Option<f64>>()?;
            let crew: Vec<_> = members(set).map(|robot| robots[robot]).collect();
            suffices(need, &crew).then_some((set, travel))
        };
        let before = most.clone();
        for (crew, travel) in (0..most.len()).filter_map(works) {
            for set in (0..most.len()).filter(|set| set & crew == crew) {
                let with = (before[set ^ crew].0 + value, before[set ^ crew].1 - travel);
                most[set] = if with > most[set] { with } else { most[set] };
            }
        }
    }
    most.last().map(|&(value, saved)| (value, -saved)).unwrap()
}

/// The most treasures that disjoint sets of robots unearth.
pub fn best(treasures: &[Load], robots: &[Load], reaches: impl Fn(usize, usize) -> bool) -> usize {
    let treasures: Vec<_> = treasures.iter().map(|&need| (need, 1)).collect();
    by_table(&treasures, robots, |robot, treasure| reaches(robot, treasure).then_some(0.0)).0
        as usize
}

pub fn reaches<const D: usize>(instance: &Instance<D>, robot: usize, treasure: usize) -> bool {
    let (robot, treasure) = (&instance.robots()[robot], &instance.treasures()[treasure]);
    let range = robot.range.unwrap_or(f64::INFINITY).min(instance.range());
    geom::distance(&robot.position, &treasure.position) <= range
}

/// The most value, and the least travel for it.
pub fn best_dispatch<const D: usize>(instance: &Instance<D>) -> (u64, f64) {
    let (treasures, robots) = (instance.treasures(), instance.robots());
    let needs: Vec<_> = treasures.iter().map(|it| (it.load(), it.value)).collect();
    let trip = |robot: usize, treasure: usize| {
        let distance = geom::distance(&robots[robot].position, &treasures[treasure].position);
        reaches(instance, robot, treasure).then_some(distance)
    };
    by_table(&needs, &robots.iter().map(Robot::load).collect::<Vec<_>>(), trip)
}

pub fn optimum<const D: usize>(instance: &Instance<D>) -> usize {
    best_dispatch(instance).0 as usize
}

pub fn crew<const D: usize>(
    instance: &Instance<D>,
    solution: &Solution,
    of: TreasureId,
) -> Vec<Load> {
    let pairs = solution.assignment.iter().filter(|pair| pair.1 == of);
    pairs.map(|pair| instance.robots()[pair.0.0].load()).collect()
}

pub fn is_near(found: f64, right: f64) -> bool {
    (found - right).abs() <= 1e-8 * right
}

/// Asserts that the solution is what it says, and sends robots only to unearthed treasures.
pub fn check<const D: usize>(instance: &Instance<D>, solution: &Solution, reach: f64) {
    let verdict = verify(instance, &solution.assignment, reach).unwrap();
    assert_eq!(verdict.unearthed, solution.unearthed);
    assert!(verdict.longest_reach == solution.longest_reach && solution.longest_reach <= reach);
    let value: u64 = solution.unearthed.iter().map(|id| instance.treasures()[id.0].value).sum();
    let trip = |pair: &(RobotId, TreasureId)| {
        geom::distance(
            &instance.robots()[pair.0.0].position,
            &instance.treasures()[pair.1.0].position,
        )
    };
    assert_eq!([verdict.value, solution.value], [value; 2]);
    assert!(
        verdict.travel == solution.travel
            && is_near(solution.travel, solution.assignment.iter().map(trip).sum())
    );
    assert!(solution.assignment.iter().all(|pair| solution.unearthed.contains(&pair.1)));
    for &id in &solution.unearthed {
        assert!(suffices(instance.treasures()[id.0].load(), &crew(instance, solution, id)));
    }
}

/// Whether the idle robots could unearth no further treasure.
pub fn is_maximal<const D: usize>(instance: &Instance<D>, solution: &Solution) -> bool {
    let idle = |robot: &RobotId| solution.assignment.iter().all(|pair| pair.0 != *robot);
    instance.treasures().iter().zip((0..).map(TreasureId)).all(|(treasure, id)| {
        let robots = instance.robots_in_range(id).filter(idle);
        let loads = robots.map(|robot| instance.robots()[robot.0].load());
        solution.unearthed.contains(&id) || treasure.value == 0 || !treasure.load().is_met_by(loads)
    })
}

/// Points on a grid of half ranges, so that many coincide or are exactly in range.
pub fn instances<const D: usize>(
    cells: u32,
    most: usize,
    strengths: impl Strategy<Value = u64>,
    weights: impl Strategy<Value = u64>,
    skills: u64,
) -> impl Strategy<Value = Instance<D>> {
    let point = || prop::array::uniform::<_, D>((0..cells).prop_map(|cell| f64::from(cell) / 2.0));
    let robot = (point(), strengths, 0..1u64 << skills)
        .prop_map(|(at, strength, skills)| Robot::new(at, strength).with_skills(Skills(skills)));
    let treasure = (point(), weights, 0..1u64 << skills)
        .prop_map(|(at, weight, skills)| Treasure::new(at, weight).with_skills(Skills(skills)));
    (vec(robot, 0..=most), vec(treasure, 0..=most * 3 / 4))
        .prop_map(|(robots, treasures)| Instance::new(robots, treasures, 1.0).unwrap())
}

/// Equal, mixed, huge and skilled, each small enough for [`optimum`].
pub fn small<const D: usize>() -> impl Strategy<Value = Instance<D>> {
    let huge = || (1..9u64, 0..3u64).prop_map(|(high, low)| (high << 55) + low);
    prop_oneof![
        instances(5, 10, Just(2), 0..7u64, 0),
        instances(4, 10, 0..7u64, 0..13u64, 0),
        instances(4, 10, huge(), huge(), 0),
        instances(4, 9, 0..3u64, 0..4u64, 3),
    ]
}

/// Clusters at any scale, with heavy-tailed strengths and weights. Two in five are treasures.
pub fn clustered<const D: usize>(most: usize) -> impl Strategy<Value = Instance<D>> {
    let (unit, ranges) = (select(&[1.0, 5.0, 1e9]), select(&[0.5, 2.0, 1e3]));
    (crowds::<D>(0..most + 1), unit, ranges).prop_map(|(crowd, unit, ranges)| {
        let amount = |all: &[f64], node: usize| (unit * all[node] / all[0]).min(1e15).ceil() as u64;
        let (treasures, robots): (Vec<_>, Vec<_>) =
            (0..crowd.points.len()).partition(|at| at % 5 >= 3);
        let robot = |at: usize| Robot::new(crowd.points[at], amount(&crowd.demands, at));
        let treasure = |at: usize| Treasure::new(crowd.points[at], 2 * amount(&crowd.costs, at));
        let (robots, treasures) =
            (robots.into_iter().map(robot), treasures.into_iter().map(treasure));
        Instance::new(robots.collect(), treasures.collect(), ranges * crowd.length).unwrap()
    })
}

/// The same robots and treasures, perhaps with values, with ranges of their own, or without a range.
pub fn varied<const D: usize>(
    plain: impl Strategy<Value = Instance<D>>,
) -> impl Strategy<Value = Instance<D>> {
    let values = select(&[(1, 1), (0, 3), (1, 100), (1 << 50, 3), (1, 1 << 50)]);
    (plain, values, 0..4, any::<u64>()).prop_map(|(plain, (least, span), ranges, seed)| {
        let random = &mut Pcg64::seed_from_u64(seed);
        let (mut robots, mut treasures) = (plain.robots().to_vec(), plain.treasures().to_vec());
        for treasure in &mut treasures {
            let tail = if span > 100 { random.random_range(0..50) } else { 0 };
            treasure.value = least + (random.random_range(0..span) >> tail);
        }
        for robot in robots.iter_mut().filter(|_| ranges % 2 == 1) {
            let share =
                [None, Some(0.0), Some(0.5), Some(1.0), Some(2.0)][random.random_range(0..5)];
            robot.range = share.map(|share| share * plain.range());
        }
        match ranges {
            ..2 => Instance::new(robots, treasures, plain.range()).unwrap(),
            _ => Instance::unlimited(robots, treasures).unwrap(),
        }
    })
}

/// The same robots and treasures, with other loads.
pub fn reloaded<const D: usize>(
    instance: &Instance<D>,
    strength: impl Fn(u64) -> u64,
    weight: impl Fn(u64) -> u64,
) -> Instance<D> {
    let (mut robots, mut treasures) = (instance.robots().to_vec(), instance.treasures().to_vec());
    robots.iter_mut().for_each(|robot| robot.strength = strength(robot.strength));
    treasures.iter_mut().for_each(|treasure| treasure.weight = weight(treasure.weight));
    Instance::new(robots, treasures, instance.range()).unwrap()
}

pub fn effort(effort: f64) -> SearchOptions {
    let mut options = SearchOptions::default();
    options.effort = effort;
    options
}

/// A `should_stop` that fails the test when it is asked too often. Solvers ask by counted work.
pub fn within_polls(mut polls: usize) -> impl FnMut() -> bool {
    move || {
        polls = polls.checked_sub(1).expect("the solver should have finished");
        false
    }
}
