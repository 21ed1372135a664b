//! Each ready-made structure on the same motion.

use anyhow::Result;
use benches::{Table, row, timed};
use fl_core::{Motion, Scenario};
use kds_core::{
    Along, BoundingBox, ClosestPair, ConvexHull, Delaunay, NearestNeighbours, PairsWithin,
    Simulator, SortedList, SpanningTree, Tournament,
};

const SAMPLES: usize = 30;

pub fn measure(nodes: usize) -> Result<Table> {
    let method = format!(
        "{nodes} random-waypoint nodes over {SAMPLES} samples. Times include following the \
         certificates from one sample to the next. Responsiveness is the most certificate updates in \
         one event, compactness the certificates a node, locality the most on one node, and \
         efficiency the events for each that changes the answer."
    );
    let columns = [
        "Structure",
        "Events",
        "Time (s)",
        "Responsiveness",
        "Compactness",
        "Locality",
        "Efficiency",
    ];
    let mut table = Table::new("Ready-made structures", &method, &columns);
    let plans = Scenario::new(Motion::Waypoint, nodes, 1).plans(SAMPLES);
    macro_rules! run {
        ($name:literal, $structure:expr) => {
            let (mut simulator, mut structure) = (Simulator::new(0.0)?, $structure);
            for plan in &plans {
                let object = simulator.insert(plan.clone());
                structure.insert(&mut simulator, object)?;
            }
            let (outcome, seconds) = timed(|| {
                let end = (SAMPLES - 1) as f64;
                simulator.advance_to(end, |simulator, event| {
                    structure.handle(simulator, event).map(drop)
                })
            });
            outcome?;
            structure.audit(&simulator)?;
            let it = simulator.counters();
            let (compactness, efficiency) = (it.compactness(), it.efficiency());
            table.push(row![
                $name,
                it.events,
                seconds,
                it.responsiveness(),
                compactness,
                it.locality(),
                efficiency
            ]);
        };
    }
    run!("Sorted list", SortedList::new(Along::Rising(0), |event| event));
    run!("Tournament", Tournament::new(Along::Rising(0), |event| event));
    run!("Bounding box", BoundingBox::new(|event| event));
    run!("Pairs within 10", PairsWithin::new(10.0, |event| event)?);
    run!("Closest pair", ClosestPair::new(|event| event));
    run!("Convex hull", ConvexHull::new(|event| event));
    run!("Delaunay", Delaunay::new(|event| event));
    run!("Nearest neighbours", NearestNeighbours::new(|event| event));
    run!("Spanning tree", SpanningTree::new(|event| event));
    Ok(table)
}
