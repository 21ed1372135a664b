//! Minimum-cost flow beside OR-Tools.

use anyhow::{Result, ensure};
use benches::{Table, peer_on, row, timed};
use flow::{MinCostFlow, Vertex};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde::Deserialize;
use serde_json::json;

const SIDE: u32 = 150;
const VERTICES: u32 = SIDE * SIDE;

#[derive(Deserialize)]
struct Answer {
    cost: i128,
    seconds: f64,
}

pub fn beside_or_tools() -> Result<Table> {
    let mut table = Table::new(
        "Minimum-cost flow",
        "Milliseconds to build the network and solve it, one run each. Of 22,500 vertices, 150 \
         supply 100 units each and as many demand them. Capacities are uniform from 30 to 200, and \
         costs from 1 to 10,000.",
        &["Network", "Arcs", "`flow`", "OR-Tools"],
    );
    let random = &mut Pcg64::seed_from_u64(1);
    let steps = [1, SIDE, VERTICES - 1, VERTICES - SIDE];
    let torus = (0..VERTICES).flat_map(|at| steps.map(|step| (at, (at + step) % VERTICES)));
    let shortcuts = (0..4 * VERTICES).map(|at| (at / 4, random.random_range(0..VERTICES)));
    let networks: [(_, Vec<_>); 2] = [
        ("A grid on a torus", torus.clone().collect()),
        ("The same with random shortcuts", torus.chain(shortcuts).collect()),
    ];
    let mut supplies = vec![0; VERTICES as usize];
    let ends = rand::seq::index::sample(random, supplies.len(), 2 * SIDE as usize);
    ends.into_iter()
        .zip([100, -100].into_iter().cycle())
        .for_each(|(at, supply)| supplies[at] = supply);
    for (name, links) in networks {
        let arc =
            |(from, to)| (from, to, random.random_range(30..=200), random.random_range(1..=10_000));
        let arcs: Vec<(u32, u32, u64, i64)> = links.into_iter().map(arc).collect();
        let (cost, seconds) = timed(|| {
            let mut flow = MinCostFlow::new(&supplies)?;
            for &(from, to, capacity, cost) in &arcs {
                flow.add_arc(Vertex(from), Vertex(to), capacity, cost)?;
            }
            flow.solve()
        });
        let (cost, input) = (cost?, json!({"supplies": supplies, "arcs": arcs}));
        let theirs = peer_on::<Answer>("mincost.py", &input, &[])?;
        ensure!(theirs.as_ref().is_none_or(|it| it.cost == cost), "OR-Tools has another cost");
        table.push(row![name, arcs.len(), 1e3 * seconds, theirs.map(|it| 1e3 * it.seconds)]);
    }
    Ok(table)
}
