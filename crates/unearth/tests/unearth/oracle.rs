//! Small instances, and their optima by trying everything.

use lifelike::crowds;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unearth::{Instance, Load, Robot, RobotId, Skills, Solution, Treasure, TreasureId, verify};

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

/// The most treasures that disjoint sets of robots unearth, by a table over all sets of robots.
pub fn best(treasures: &[Load], robots: &[Load], reaches: impl Fn(usize, usize) -> bool) -> usize {
    let mut most = vec![0; 1 << robots.len()];
    for (treasure, &need) in treasures.iter().enumerate() {
        let members = |set: usize| (0..robots.len()).filter(move |robot| set >> robot & 1 == 1);
        let works = |&set: &usize| {
            members(set).all(|robot| reaches(robot, treasure))
                && suffices(need, &members(set).map(|robot| robots[robot]).collect::<Vec<_>>())
        };
        let before = most.clone();
        for crew in (0..most.len()).filter(works) {
            for set in (0..most.len()).filter(|set| set & crew == crew) {
                most[set] = most[set].max(before[set ^ crew] + 1);
            }
        }
    }
    most[most.len() - 1]
}

pub fn optimum<const D: usize>(instance: &Instance<D>) -> usize {
    let (treasures, robots) = (instance.treasures(), instance.robots());
    let reaches = |robot: usize, treasure: usize| {
        geom::distance(&robots[robot].position, &treasures[treasure].position) <= instance.range()
    };
    let needs: Vec<_> = treasures.iter().map(Treasure::load).collect();
    best(&needs, &robots.iter().map(Robot::load).collect::<Vec<_>>(), reaches)
}

pub fn crew<const D: usize>(
    instance: &Instance<D>,
    solution: &Solution,
    of: TreasureId,
) -> Vec<Load> {
    let pairs = solution.assignment.iter().filter(|pair| pair.1 == of);
    pairs.map(|pair| instance.robots()[pair.0.0].load()).collect()
}

/// Asserts that the solution is what it says, and sends robots only to unearthed treasures.
pub fn check<const D: usize>(instance: &Instance<D>, solution: &Solution, reach: f64) {
    let verdict = verify(instance, &solution.assignment, reach).unwrap();
    assert_eq!(verdict.unearthed, solution.unearthed);
    assert!(verdict.longest_reach == solution.longest_reach && solution.longest_reach <= reach);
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
        solution.unearthed.contains(&id) || !treasure.load().is_met_by(loads)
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

/// A `should_stop` that fails the test when it is asked too often. Solvers ask by counted work.
pub fn within_polls(mut polls: usize) -> impl FnMut() -> bool {
    move || {
        polls = polls.checked_sub(1).expect("the solver should have finished");
        false
    }
}
