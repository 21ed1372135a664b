use fl_core::{Instance, Problem, Savings, Weights};
use rand::SeedableRng;

use super::*;
use crate::greedy;
use crate::space::Space;

/// What `step` gains by the model's sums, with every client's service worked out afresh.
fn gain_in_model(table: &Table, is_open: &[bool], step: Move<u32>) -> f64 {
    let (mut own, mut foreign) = (Vec::new(), Vec::new());
    for row in &table.rows {
        let cost = |link: Option<&Link>| link.map_or(row.cap, |link| link.cost);
        let mut open = row.links.iter().filter(|link| is_open[link.to as usize]);
        let first = open.next();
        let service = Service { demand: 1.0, nearest: cost(first), second: cost(open.next()) };
        let is_own = first.is_some_and(|link| Some(link.to) == step.closes());
        let there = cost(row.links.iter().find(|link| Some(link.to) == step.opens()));
        if is_own { &mut own } else { &mut foreign }.push((service, there));
    }
    let cost = |site: Option<u32>| site.map_or(0.0, |site| table.opening_costs[site as usize]);
    Savings::of(own, foreign).swap - cost(step.opens()) + cost(step.closes())
}

#[test]
fn running_gains_agree_with_the_model() {
    for seed in 0..40 {
        let crowd = lifelike::Crowd::<2>::draw(seed, 40);
        let weights = crowd.costs.iter().zip(crowd.demands).flat_map(|(&f, d)| Weights::new(f, d));
        let instance = Instance::new(crowd.points.into_iter().map(Into::into).zip(weights));
        let problem = Problem::points(&instance.unwrap());
        let (space, never) = (Space::new(&problem), &|| false);
        let (table, _) = Table::new(&space, &greedy::radii(&space, never).unwrap(), never).unwrap();
        let (mut local, mut random) = (LocalSearch::new(&table), Pcg64::seed_from_u64(seed));
        for _ in 0..60 {
            let site = random.random_range(0..space.sites.len() as u32);
            let (gain, step) = local.best_move(site, None);
            let expected = gain_in_model(&table, &local.is_open, step);
            assert!((gain - expected).abs() <= 1e-12 * expected.abs() + 100.0 * local.noise);
            local.flip(site, false);
        }
    }
}
