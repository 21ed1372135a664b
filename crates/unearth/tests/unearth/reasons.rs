use proptest::prelude::*;
use unearth::{
    Instance, Load, LocalOptions, Reason, Simulator, Solution, TreasureId, local, reasons, search,
};

use crate::config;
use crate::oracle::{clustered, effort, instances, reaches, varied};

fn by_all_pairs(instance: &Instance<2>, solution: &Solution, at: usize) -> Reason {
    let (treasure, all) = (&instance.treasures()[at], 0..instance.robots().len());
    let near: Vec<_> = all.filter(|&robot| reaches(instance, robot, at)).collect();
    let load = |robot: &usize| -> Load { instance.robots()[*robot].load() };
    let is_idle = |robot: &&usize| solution.assignment.iter().all(|pair| pair.0.0 != **robot);
    if near.is_empty() {
        Reason::NobodyInRange
    } else if !treasure.load().is_met_by(near.iter().map(load)) {
        Reason::TooWeak
    } else if treasure.value == 0 {
        Reason::NoValue
    } else if treasure.load().is_met_by(near.iter().filter(is_idle).map(load)) {
        Reason::Overlooked
    } else {
        Reason::UsedElsewhere
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn each_buried_treasure_gets_the_first_reason_that_applies(
        instance in varied(prop_oneof![instances(9, 60, 0..4u64, 0..40u64, 2), clustered(80)]),
    ) {
        let searched = search(&instance, &effort(0.0), || false);
        prop_assert!(reasons(&instance, &searched).iter().all(|it| it.1 != Reason::Overlooked));
        let clustered = local(&instance, &LocalOptions::default(), &Simulator::new(), || false);
        for solution in clustered.into_iter().chain([searched]) {
            let all = (0..instance.treasures().len()).map(TreasureId);
            let buried = all.filter(|id| !solution.unearthed.contains(id));
            let right: Vec<_> = buried.map(|id| (id, by_all_pairs(&instance, &solution, id.0))).collect();
            prop_assert_eq!(reasons(&instance, &solution), right);
        }
    }
}
