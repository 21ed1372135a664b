//! One client's steps against their definitions. Any prices give a valid bound, so a wrong step
//! shows elsewhere only as a looser or slower one.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::steps::{Multiplier, TRUST, Window, balance, polish, positive};
use crate::table::{Link, Row};

/// The window holds so many sites, from this number on.
const SITES: usize = 5;
const FIRST: usize = 3;

/// A client, its price, and its cost at each site.
fn client(random: &mut Pcg64) -> (Row, f64, [f64; SITES]) {
    let mut costs = [(); SITES].map(|()| random.random_range(0.0..10.0));
    costs.sort_by(f64::total_cmp);
    let links = costs.iter().zip(FIRST as u32..).map(|(&cost, to)| Link { cost, to }).collect();
    (Row { links, cap: 10.0, ..Row::default() }, random.random_range(1.0..9.0), costs)
}

#[test]
fn polishing_gives_the_best_bound_that_one_price_can() {
    let random = &mut Pcg64::seed_from_u64(1);
    for _ in 0..500 {
        let (row, old, costs) = client(random);
        let before = [(); SITES].map(|()| random.random_range(-3.0..5.0));
        let bound = |price: f64| {
            let slack =
                |at: usize| before[at] + positive(old - costs[at]) - positive(price - costs[at]);
            price + (0..SITES).map(|at| slack(at).min(0.0)).sum::<f64>()
        };
        let new = polish(&row, old, &mut Window::new(&mut before.clone(), FIRST));
        assert!((0..=100).all(|tenths| bound(f64::from(tenths) / 10.0) <= bound(new) + 1e-9));
    }
}

#[test]
fn balancing_moves_towards_shares_of_one_as_far_as_it_is_trusted() {
    let random = &mut Pcg64::seed_from_u64(2);
    for _ in 0..500 {
        let (row, old, costs) = client(random);
        let before = [(); SITES].map(|()| Multiplier {
            level: random.random_range(-0.5..1.0),
            rate: random.random_range(0.1..2.0),
        });
        let shares = |price: f64| -> f64 {
            let sites = before.iter().zip(costs).filter(|&(_, cost)| cost < price);
            let change = |cost: f64| price - cost - positive(old - cost);
            sites.map(|(site, cost)| positive(site.level + site.rate * change(cost))).sum()
        };
        let new = balance(&row, old, &mut Window::new(&mut before.clone(), FIRST));
        let (lowest, highest) = (old * (1.0 - TRUST), old * (1.0 + TRUST));
        assert!((lowest..=highest).contains(&new));
        assert!(new == lowest || shares(new - 1e-9) <= 1.0);
        assert!(new == highest || shares(new + 1e-9) >= 1.0);
    }
}
