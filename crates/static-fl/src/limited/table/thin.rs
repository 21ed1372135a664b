//! Chooses the sites of a table that cannot hold all.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::scales::Scales;
use crate::limited::answer::Answer;
use crate::limited::start::Picker;
use crate::limited::task::Task;

/// This share more sites are drawn near the unserved, if there are any.
const UNSERVED: f64 = 0.25;

/// Which sites a thinned table should have beside the facilities.
#[derive(Clone, Copy)]
pub(in crate::limited) struct Wishes<'a> {
    /// These, as far as a third of the table goes.
    pub sites: &'a [u32],
    /// The share of the others that are drawn near the facilities, and not everywhere.
    pub near: f64,
    /// Whether a far smaller table will do.
    pub is_rough: bool,
}

/// About `count` sites, in rising order. The facilities of `answer` are among them in any case.
pub(super) fn thin(
    task: &Task,
    (answer, scales): (&Answer, &Scales),
    (count, wishes): (usize, Wishes),
    random: &mut Pcg64,
) -> Vec<u32> {
    let mut picker = Picker::new(task);
    answer.open.iter().chain(wishes.sites.iter().take(count / 3)).for_each(|&it| picker.pick(it));
    let draws = count.saturating_sub(picker.picked.len()) as f64;
    // A site stands for those around it, which are about as many as would share its cell.
    let demand = task.space.demands.iter().sum::<f64>() / answer.open.len().max(1) as f64;

    // The chance of the k-th nearest client of a facility goes with 1/k, which covers all scales.
    let mut order: Vec<_> = (0..task.clients()).collect();
    order.sort_unstable_by_key(|&it| (scales.cells[it].0, scales.cells[it].1.to_bits(), it));
    let cells = order.chunk_by(|&a, &b| scales.cells[a].0 == scales.cells[b].0);
    let near: Vec<_> = cells
        .flat_map(|cell| {
            cell.iter().zip(1..).map(|(&client, rank)| (client, 1.0 / f64::from(rank)))
        })
        .collect();
    // Prices add up to about the same in every cell.
    let everywhere: Vec<_> = scales.prices.iter().copied().enumerate().collect();
    let unserved =
        everywhere.iter().copied().filter(|&(client, _)| answer.served[client].is_none());
    let unserved: Vec<_> = unserved.collect();
    for (chances, draws) in [
        (&near, wishes.near * draws),
        (&everywhere, (1.0 - wishes.near) * draws),
        (&unserved, UNSERVED * draws),
    ] {
        for client in spread_draws(chances, draws, random) {
            picker.best_for(client, demand, f64::INFINITY).inspect(|&site| picker.pick(site));
        }
    }
    picker.picked.sort_unstable();
    picker.picked
}

/// Up to about `draws` items, at even steps through their summed chances. Neighbours in space are
/// neighbours in the list, so the draws are spread out.
pub(in crate::limited) fn spread_draws(
    chances: &[(usize, f64)],
    draws: f64,
    random: &mut Pcg64,
) -> Vec<usize> {
    let step = chances.iter().map(|item| item.1).sum::<f64>() / draws;
    let mut left = step * random.random::<f64>();
    let is_drawn = |&&(_, chance): &&(usize, f64)| {
        left -= chance;
        let is_drawn = left < 0.0;
        left += if is_drawn { step } else { 0.0 };
        is_drawn
    };
    chances.iter().filter(is_drawn).map(|item| item.0).collect()
}
