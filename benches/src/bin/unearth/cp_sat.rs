//! `search` beside CP-SAT. `GEOASSIGN_CPSAT_SECONDS` changes CP-SAT's limit from 60 s.

use anyhow::{Result, ensure};
use benches::{Goal, Suite, Table, peer_on, row, timed};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde::Deserialize;
use serde_json::json;
use unearth::generate::{Strengths, scatter};
use unearth::{Instance, RobotId, TreasureId, verify};

use crate::searched;

#[derive(Deserialize)]
struct Answer {
    assignment: Vec<(RobotId, TreasureId)>,
    bound: Option<usize>,
    seconds: f64,
    workers: usize,
}

/// What one solver did.
struct Figures {
    value: f64,
    bound: Option<usize>,
    seconds: f64,
}

pub fn counts(suite: &mut Suite) -> Result<()> {
    let instance = scatter(Strengths::Mixed, 3000, 1)?;
    let both = side_by_side(suite, "`dig-mixed 3000`", "Unearthed", &instance)?;
    let both = both.as_ref();
    let lead = both.map(|[ours, theirs]| ours.value - theirs.value);
    suite.target("Treasures more than CP-SAT", lead, Goal::AtLeast(1.0));
    let bounds = both.and_then(|[ours, theirs]| Some(ours.bound? as f64 / theirs.bound? as f64));
    suite.target("The upper bound over CP-SAT's", bounds, Goal::AtMost(1.0));
    let time = both.map(|[ours, theirs]| ours.seconds / theirs.seconds);
    suite.target("Share of CP-SAT's time", time, Goal::AtMost(0.1));
    Ok(())
}

pub fn values(suite: &mut Suite) -> Result<()> {
    let (plain, mut random) = (scatter(Strengths::Mixed, 300, 1)?, Pcg64::seed_from_u64(1));
    let treasures = plain.treasures().iter().map(|it| it.with_value(random.random_range(1..=100)));
    let instance = Instance::new(plain.robots().into(), treasures.collect(), plain.range())?;
    let both =
        side_by_side(suite, "`dig-mixed 300` with values from 1 to 100", "Value", &instance)?;
    let share = both.as_ref().map(|[ours, theirs]| ours.value / theirs.value);
    suite.target("Share of CP-SAT's value", share, Goal::AtLeast(0.99));
    let time = both.map(|[ours, theirs]| ours.seconds / theirs.seconds);
    suite.target("Share of CP-SAT's time, with values", time, Goal::AtMost(0.1));
    Ok(())
}

/// Adds a table, and returns our figures and CP-SAT's, if it ran.
fn side_by_side(
    suite: &mut Suite,
    name: &str,
    measure: &str,
    instance: &Instance<2>,
) -> Result<Option<[Figures; 2]>> {
    let limit = std::env::var("GEOASSIGN_CPSAT_SECONDS").map_or(Ok(60.0), |text| text.parse())?;
    let mut table = Table::new(
        &format!("`search` and CP-SAT on {name}"),
        &format!(
            "One run each on the same pairs in range, and the same verifier. CP-SAT has a variable \
             for each pair and each treasure, and {limit} s after building its model. It is not \
             asked for short travel."
        ),
        &["Solver", "Threads", measure, "Upper bound", "Travel", "Seconds"],
    );
    let (found, seconds) = timed(|| searched(instance));
    table.push(row!["`search`", 1u32, found.value, found.upper_bound, found.travel, seconds]);
    let ours = Figures { value: found.value as f64, bound: found.upper_bound, seconds };
    let mut both = None;
    if let Some(Answer { assignment, bound, seconds, workers }) = cp_sat(instance, limit)? {
        let verdict = verify(instance, &assignment, instance.range())?;
        ensure!(Some(verdict.value as usize) <= ours.bound, "CP-SAT beat the upper bound");
        table.push(row!["CP-SAT", workers, verdict.value, bound, verdict.travel, seconds]);
        both = Some([ours, Figures { value: verdict.value as f64, bound, seconds }]);
    }
    suite.table(table);
    Ok(both)
}

fn cp_sat(instance: &Instance<2>, seconds: f64) -> Result<Option<Answer>> {
    let (robots, treasures) = (instance.robots(), instance.treasures());
    let in_range = |at| instance.robots_in_range(TreasureId(at)).collect::<Vec<_>>();
    let input = json!({
        "strengths": robots.iter().map(|robot| robot.strength).collect::<Vec<_>>(),
        "weights": treasures.iter().map(|treasure| treasure.weight).collect::<Vec<_>>(),
        "values": treasures.iter().map(|treasure| treasure.value).collect::<Vec<_>>(),
        "in_range": (0..treasures.len()).map(in_range).collect::<Vec<_>>(),
    });
    peer_on("cpsat.py", &input, &[&seconds.to_string()])
}
