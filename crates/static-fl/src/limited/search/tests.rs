use fl_core::Move;
use proptest::prelude::*;

use super::cover::Cover;
use super::need::Need;
use crate::limited::answer::Answer;
use crate::limited::task::{Facts, Goal, NONE, Task};
use crate::limited::tests::{full_table, problems, task};
use crate::space::Space;

/// What the sites `open` cost, from the table alone.
fn total(cover: &Cover, open: &[u32]) -> f64 {
    let columns = || open.iter().map(|&site| &cover.table.columns[site as usize]);
    let paid = |(client, need): (u32, &Need)| {
        let ways = || columns().flat_map(|it| &it.ways).filter(move |way| way.to == client);
        let nearest = ways().map(|way| cover.cost(client as usize, way.distance));
        let is_own = columns().any(|column| column.own_client == client);
        need.pays(nearest.fold(f64::INFINITY, f64::min), ways().count() + usize::from(is_own))
    };
    columns().map(|it| it.opening).chain((0..).zip(&cover.needs).map(paid)).sum()
}

proptest! {
    #![proptest_config(lifelike::seeded(100))]

    #[test]
    fn every_gain_is_the_true_fall_in_cost(problem in problems(12), flips in prop::collection::vec(0..12_u32, 0..16)) {
        let facts = Facts::new(&problem, Space::apart((&problem).into()));
        let task = task(&facts, Goal::Cost);
        let task = Task { range: 0.7 * task.range, ..task };
        let (table, _) = full_table(&task, &Answer::new(&task, Vec::new(), None));
        let longest = table.columns.iter().flat_map(|it| &it.ways).fold(0.0, |most, way| way.distance.max(most));
        let need = |client| Need::new(&task, &table, client, longest, (task.opening(client), false));
        let mut cover = Cover::new(&task, &table, (0..12).map(need).collect());
        flips.into_iter().for_each(|site| cover.flip(site));
        let open = cover.open.members().to_vec();
        let mut moves: Vec<_> = open.iter().map(|&it| (cover.close_gain(it), Move::Close(it))).collect();
        for site in (0..12).filter(|site| !open.contains(site)) {
            let spare = open.first().copied().unwrap_or(NONE);
            let gain = cover.judge(site, spare, |close, gain| moves.push((gain, Move::Swap { open: site, close })));
            moves.push((gain, Move::Open(site)));
        }
        let (before, scale) = (total(&cover, &open), total(&cover, &[]));
        for (gain, step) in moves {
            let after = open.iter().copied().filter(|&it| Some(it) != step.closes()).chain(step.opens());
            let fall = before - total(&cover, &Vec::from_iter(after));
            prop_assert!((gain - fall).abs() <= 1e-9 * scale, "{step:?} {gain} {fall}");
        }
    }
}
