//! `kds-core`: the price of exact event order, the Delaunay triangulation beside a peer, and the
//! four measures of each ready-made structure.

mod delaunay;
mod queues;
mod sorting;
mod structures;

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, race, row, timed};

use crate::queues::{Indexed, Radix, Standard};

/// Numbers of points, each with the time at which its sorting ends.
const SORTINGS: [(usize, f64); 3] = [(1000, 100.0), (10_000, 0.03), (100_000, 0.0004)];

fn main() -> Result<()> {
    let mut suite = Suite::from_env("kds");
    against_plain_floats(&mut suite)?;
    event_queues(&mut suite)?;
    through_one_place(&mut suite)?;
    delaunay::measure(&mut suite)?;
    suite.table(structures::measure(if suite.full() { 4000 } else { 500 })?);
    suite.finish()
}

fn against_plain_floats(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Kinetic sorting",
        "Random places from 0 to 1 and speeds from −1 to 1, set-up included, best of 5. The plain \
         version is an array with rounded event times in the standard binary heap.",
        &["Points", "Swaps", "Plain f64 (ns a swap)", "Exact (ns a swap)", "Ratio"],
    );
    for (count, end) in SORTINGS {
        let runners = sorting::random_runners(count);
        let (mut swaps, mut exact_swaps) = (0, Ok(0));
        let [plain, exact] = race(
            5,
            [&mut || swaps = sorting::plain::<Standard>(&runners, end), &mut || {
                exact_swaps = sorting::exact(&runners, end)
            }],
        );
        ensure!(exact_swaps? == swaps, "the two versions disagree");
        let [plain, exact] = [plain, exact].map(|seconds| 1e9 * seconds / swaps as f64);
        table.push(row![count, swaps, plain, exact, exact / plain]);
        let what = format!("Exact over plain kinetic sorting, {count} points");
        suite.target(&what, exact / plain, Goal::AtMost(2.0));
    }
    suite.table(table);
    Ok(())
}

fn event_queues(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Event queues",
        "The plain kinetic sorting with only its queue exchanged, in ns a swap, best of 5. \
         `priority-queue` changes keys in place, with a fast hasher; the other two skip old entries.",
        &[
            "Points",
            "Standard heap",
            "`priority-queue`",
            "Radix heap of `kds-core`",
            "Speed-up over `priority-queue`",
        ],
    );
    for (count, end) in SORTINGS {
        let runners = sorting::random_runners(count);
        let mut swaps = [0; 3];
        let [a, b, c] = &mut swaps;
        let seconds = race(
            5,
            [
                &mut || *a = sorting::plain::<Standard>(&runners, end),
                &mut || *b = sorting::plain::<Indexed>(&runners, end),
                &mut || *c = sorting::plain::<Radix>(&runners, end),
            ],
        );
        ensure!(swaps == [swaps[0]; 3], "the queues disagree");
        let [standard, indexed, radix] = seconds.map(|seconds| 1e9 * seconds / swaps[0] as f64);
        table.push(row![count, standard, indexed, radix, indexed / radix]);
        let what = format!("Speed-up of the event queue over `priority-queue`, {count} points");
        suite.target(&what, indexed / radix, Goal::AtLeast(1.0));
    }
    suite.table(table);
    Ok(())
}

fn through_one_place(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Sorting where floats cannot tell",
        "Points that all pass one place at time 1/3, exactly or up to the rounding of their speeds. \
         Every event needs exact arithmetic.",
        &["Meeting", "Points", "Swaps", "µs a swap"],
    );
    for (meeting, count, spacing) in [("exact", 2000_u32, 1.0), ("rounded", 500, 0.1)] {
        let places = (0..count).map(|index| f64::from(index) * spacing);
        let runners: Vec<_> = places.map(|place| (place, -3.0 * place)).collect();
        let (swaps, seconds) = timed(|| sorting::exact(&runners, 1.0));
        let swaps = swaps?;
        ensure!(swaps == u64::from(count * (count - 1) / 2), "the order is not reversed");
        table.push(row![meeting, count, swaps, 1e6 * seconds / swaps as f64]);
    }
    suite.table(table);
    Ok(())
}
