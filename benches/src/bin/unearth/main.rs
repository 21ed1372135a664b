//! Robots to treasures: the four methods, `search` beside CP-SAT and beside solvers of the
//! assignment problem, and how it scales.

mod assignment;
mod cp_sat;

use anyhow::Result;
use benches::{Goal, Suite, Table, race, row, timed};
use unearth::generate::{Strengths, scatter};
use unearth::{
    ExactOptions, Instance, LocalOptions, SearchOptions, Simulator, Solution, exact, local,
    local_greedy, search,
};

const KINDS: [(&str, Strengths); 2] =
    [("dig-equal", Strengths::Equal), ("dig-mixed", Strengths::Mixed)];

fn main() -> Result<()> {
    let mut suite = Suite::from_env("unearth");
    quality(&mut suite)?;
    proofs(&mut suite)?;
    cp_sat::counts(&mut suite)?;
    cp_sat::values(&mut suite)?;
    assignment::against_peers(&mut suite)?;
    assignment::layouts(&mut suite)?;
    scaling(&mut suite)?;
    suite.finish()
}

fn searched(instance: &Instance<2>) -> Solution {
    search(instance, &SearchOptions::default(), || false)
}

/// A longer search from another seed, and then branch and bound with so much work.
fn best_known(instance: &Instance<2>, effort: f64, work: u64) -> Solution {
    let mut options = ExactOptions::default();
    (options.search.seed, options.search.effort, options.work) = (2, effort, work);
    exact(instance, &options, || false)
}

fn quality(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Treasures unearthed, of 300",
        "Range 1, default options. The optimum lies between the best \
         known, from `search` with 4 times the effort and another seed, and the bound. `local` may \
         send a robot 5 times as far; the others keep to the range.",
        &["Instance", "`search`", "Seconds", "Best known", "Bound", "`local-greedy`", "`local`"],
    );
    let (mut search_share, mut greedy_share, mut bound_ratio) = (1.0f64, 1.0f64, 1.0f64);
    for (name, strengths) in KINDS {
        for seed in 1..=if suite.full() { 10 } else { 2 } {
            let instance = scatter(strengths, 300, seed)?;
            let (found, seconds) = timed(|| searched(&instance));
            let (count, bound) = (found.unearthed.len(), found.upper_bound.unwrap_or(300));
            let best = best_known(&instance, 4.0, 0).unearthed.len().max(count);
            let greedy = local_greedy(&instance, &Simulator::new(), || false)?.unearthed.len();
            let clustered = local(&instance, &LocalOptions::default(), &Simulator::new(), || false);
            search_share = search_share.min(count as f64 / best as f64);
            greedy_share = greedy_share.min(greedy as f64 / bound as f64);
            bound_ratio = bound_ratio.max(bound as f64 / count as f64);
            let (name, clustered) = (format!("{name}, seed {seed}"), clustered?.unearthed.len());
            table.push(row![name, count, seconds, best, bound, greedy, clustered]);
        }
    }
    suite.table(table);
    suite.target(
        "`search` over the best known of 300, at worst",
        search_share,
        Goal::AtLeast(0.98),
    );
    suite.target("The bound of `search` over its count, at worst", bound_ratio, Goal::AtMost(1.1));
    suite.target("`local-greedy` over the bound, at worst", greedy_share, Goal::AtLeast(0.85));
    Ok(())
}

fn proofs(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "What `exact` proves",
        "Seeds 1 to 5 of each size, with a tenth of the default effort and work. The last two \
         columns are sums over the instances that were proved.",
        &["Instances", "Proved, of 5", "Mean seconds", "Optimum", "`search`"],
    );
    let (work, mut share) = (ExactOptions::default().work / 10, None);
    for (name, strengths) in KINDS {
        for treasures in [50, 100] {
            let (mut proved, mut seconds, mut optima, mut counts) = (0u32, 0.0, 0, 0);
            for seed in 1..=5 {
                let instance = scatter(strengths, treasures, seed)?;
                let (best, took) = timed(|| best_known(&instance, 0.1, work));
                seconds += took / 5.0;
                if best.is_optimal() {
                    let (optimum, count) =
                        (best.unearthed.len(), searched(&instance).unearthed.len());
                    (proved, optima, counts) = (proved + 1, optima + optimum, counts + count);
                    share = Some(share.unwrap_or(1.0f64).min(count as f64 / optimum as f64));
                }
            }
            table.push(row![format!("{name} {treasures}"), proved, seconds, optima, counts]);
        }
    }
    suite.table(table);
    suite.target("`search` over a proved optimum, at worst", share, Goal::AtLeast(0.98));
    Ok(())
}

fn scaling(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`search` by size",
        "`dig-mixed` at one density, from making the instance to the verified solution; one run of \
         the larger sizes, and the best of 3 for the smallest.",
        &["Treasures", "Unearthed", "Upper bound", "Travel", "Seconds"],
    );
    let mut times = Vec::new();
    for treasures in [10_000, 100_000].into_iter().chain(suite.full().then_some(1_000_000)) {
        let mut solution = None;
        let mut run =
            || solution = Some(scatter(Strengths::Mixed, treasures, 1).map(|at| searched(&at)));
        let [seconds] = race(if times.is_empty() { 3 } else { 1 }, [&mut run]);
        let solution = solution.expect("it has run")?;
        table.push(row![
            treasures,
            solution.unearthed.len(),
            solution.upper_bound,
            solution.travel,
            seconds
        ]);
        times.push(seconds);
    }
    suite.table(table);
    suite.target("Time for 100,000 treasures over 10,000", times[1] / times[0], Goal::AtMost(13.0));
    Ok(())
}
