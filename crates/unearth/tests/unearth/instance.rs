use proptest::prelude::*;
use unearth::generate::{Strengths, scatter};
use unearth::{
    Instance, InstanceError, Load, Robot, RobotId, Skills, Treasure, TreasureId, Violation, verify,
};

use crate::config;
use crate::oracle::{self, instances, suffices, varied};

fn reaches(robot: f64, treasure: f64, range: f64) -> bool {
    let (robot, treasure) = (Robot::new([robot], 1), Treasure::new([treasure], 1));
    let instance = Instance::new(vec![robot], vec![treasure], range).unwrap();
    let verdict = verify(&instance, &[(RobotId(0), TreasureId(0))], range);
    assert_eq!(verdict.is_ok(), instance.robots_in_range(TreasureId(0)).len() == 1);
    verdict.is_ok_and(|verdict| verdict.longest_reach <= range)
}

#[test]
fn the_range_is_closed_and_forgives_only_rounding() {
    assert!(reaches(0.0, 1.0, 1.0) && reaches(0.1, 0.4, 0.3) && reaches(2.0, 2.0, 0.0));
    assert!(reaches(1000.1, 1000.2, 0.1));
    assert!(!reaches(0.0, 1.0 + 1e-14, 1.0) && !reaches(1e15, 1e15 + 1.125, 1.0));
}

#[test]
fn bad_instances_are_refused() {
    let robots = |x, strength| vec![Robot::new([0.0], 1), Robot::new([x], strength)];
    let treasures = |x, weight| vec![Treasure::new([0.0], 1), Treasure::new([x], weight)];
    let error = |robots, treasures| Instance::new(robots, treasures, 1.0).unwrap_err();
    let (robot, treasure, most) = (RobotId(1), TreasureId(1), i64::MAX as u64);
    assert_eq!(error(robots(f64::NAN, 1), vec![]), InstanceError::RobotPosition(robot));
    assert_eq!(error(vec![], treasures(1e200, 1)), InstanceError::TreasurePosition(treasure));
    assert_eq!(error(robots(0.0, most), vec![]), InstanceError::StrengthOverflow(robot));
    assert_eq!(error(vec![], treasures(0.0, u64::MAX)), InstanceError::WeightOverflow(treasure));
    for range in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Instance::<2>::new(vec![], vec![], range), Err(InstanceError::Range(_))));
    }
    let far = vec![Robot::new([0.0], 1).with_range(-2.0)];
    assert_eq!(error(far, vec![]), InstanceError::Range(-2.0));
    let precious = vec![Treasure::new([0.0], 1).with_value(1 << 61); 2];
    assert_eq!(error(vec![], precious), InstanceError::ValueOverflow(treasure));
}

#[test]
fn the_verifier_names_each_violation() {
    let robots = vec![Robot::new([0.0], 1), Robot::new([3.0], 1)];
    let instance = Instance::new(robots, vec![Treasure::new([0.5], 2)], 1.0).unwrap();
    let judge = |pairs: &[(usize, usize)], reach| {
        let pairs: Vec<_> = pairs.iter().map(|at| (RobotId(at.0), TreasureId(at.1))).collect();
        verify(&instance, &pairs, reach).map(|found| (found.unearthed.len(), found.longest_reach))
    };
    assert_eq!(judge(&[(0, 0)], 1.0), Ok((0, 0.5)));
    assert_eq!(judge(&[(0, 0), (1, 0)], 5.0), Ok((1, 2.5)));
    assert_eq!(judge(&[(0, 0), (0, 0)], 1.0), Err(Violation::AssignedTwice(RobotId(0))));
    assert_eq!(judge(&[(2, 0)], 1.0), Err(Violation::UnknownRobot(RobotId(2))));
    assert_eq!(judge(&[(0, 1)], 1.0), Err(Violation::UnknownTreasure(TreasureId(1))));
    let (robot, treasure) = (RobotId(1), TreasureId(0));
    assert_eq!(
        judge(&[(1, 0)], 1.0),
        Err(Violation::OutOfReach { robot, treasure, distance: 2.5 })
    );
    let robots = vec![Robot::new([0.0], 1).with_range(0.4)];
    let tethered = Instance::unlimited(robots, instance.treasures().into()).unwrap();
    let beyond = Violation::OutOfReach { robot: RobotId(0), treasure, distance: 0.5 };
    assert_eq!(verify(&tethered, &[(RobotId(0), treasure)], tethered.range()), Err(beyond));
}

#[test]
fn scattered_instances_repeat_and_have_their_density() {
    let instance = scatter::<3>(Strengths::Mixed, 3000, 1).unwrap();
    assert_eq!(Ok(&instance), scatter(Strengths::Mixed, 3000, 1).as_ref());
    assert_ne!(Ok(&instance), scatter(Strengths::Mixed, 3000, 2).as_ref());
    let pairs: usize = (0..3000).map(|at| instance.robots_in_range(TreasureId(at)).len()).sum();
    assert!((7 * 3000..8 * 3000).contains(&pairs));
    assert_eq!(scatter::<2>(Strengths::Equal, usize::MAX, 1), Err(InstanceError::TooDense));
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn pairs_in_range_are_found_and_survive_serde(
        instance in varied(instances::<3>(6, 60, 0..9u64, 0..9u64, 2)),
    ) {
        for id in 0..instance.treasures().len() {
            let near = |robot: &RobotId| oracle::reaches(&instance, robot.0, id);
            let expected = (0..instance.robots().len()).map(RobotId).filter(near);
            prop_assert!(instance.robots_in_range(TreasureId(id)).eq(expected));
        }
        let text = serde_json::to_string(&instance).unwrap();
        prop_assert_eq!(serde_json::from_str::<Instance<3>>(&text).unwrap(), instance);
        let negative = format!("{}:-1.0}}", text.rsplit_once(':').unwrap().0);
        prop_assert!(serde_json::from_str::<Instance<3>>(&negative).is_err());
    }

    #[test]
    fn each_skill_needs_its_own_robot(needed in 0..32u64, crew in prop::collection::vec(0..32u64, 0..7)) {
        let load = |skills| Load { amount: 1, skills: Skills(skills << 59) };
        let crew: Vec<_> = crew.into_iter().map(load).collect();
        prop_assert_eq!(load(needed).is_met_by(crew.iter().copied()), suffices(load(needed), &crew));
    }
}

#[test]
fn a_strong_robot_without_the_skill_unearths_nothing() {
    let robots = [0b01, 0b10].map(|bits| Robot::new([0.0], 9).with_skills(Skills(bits)));
    let treasure = Treasure::new([0.0], 1).with_skills(Skills(0b10));
    let instance = Instance::new(robots.to_vec(), vec![treasure], 1.0).unwrap();
    let verdict = |robot| verify(&instance, &[(RobotId(robot), TreasureId(0))], 1.0).unwrap();
    assert_eq!([0, 1].map(|robot| verdict(robot).unearthed.len()), [0, 1]);
}
