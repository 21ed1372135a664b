//! Theorem 3.3: sets of treasures, each checked by a dynamic program.

use std::collections::BTreeMap;

use super::{Method, Undecided};
use crate::Skills;
use crate::problem::{Pairs, Problem};
use crate::solve::Meter;

/// The most numbers that the table of one set may hold.
const MAX_ENTRIES: usize = 4_000_000;

/// The work of one step in the table, which copies a row and searches a tree.
const STEP_WORK: usize = 8;

const UNFINISHED: Undecided = Undecided::Unfinished(Method::Table);

/// Tries the sets of `goal` candidates depth first. A set that cannot be served is not extended.
pub(super) fn find(
    problem: &Problem,
    candidates: &[usize],
    goal: usize,
    meter: &mut Meter<'_>,
) -> Result<Option<Pairs>, Undecided> {
    if problem.treasures.iter().any(|treasure| treasure.skills != Skills::NONE) {
        return Err(Undecided::NotApplicable(Method::Table));
    }
    let (mut places, mut pairs, mut next) = (Vec::new(), Pairs::new(), 0);
    while places.len() < goal {
        if candidates.len() - next >= goal - places.len() {
            let set: Vec<_> = places.iter().chain([&next]).map(|&at| candidates[at]).collect();
            if let Some(found) = serve(problem, &set, meter)? {
                places.push(next);
                pairs = found;
            }
            next += 1;
        } else if let Some(last) = places.pop() {
            next = last + 1;
        } else {
            return Ok(None);
        }
    }
    Ok(Some(pairs))
}

/// A row of the table: what each treasure still lacks, after the robots so far.
type Lacks = Vec<u64>;

/// An assignment that unearths all of `set`. The table holds only the rows that can be reached, each
/// with the earlier row and the pair that lead to it.
fn serve(
    problem: &Problem,
    set: &[usize],
    meter: &mut Meter<'_>,
) -> Result<Option<Pairs>, Undecided> {
    let mut choices = BTreeMap::<usize, Vec<usize>>::new();
    for (column, &treasure) in set.iter().enumerate() {
        problem.robots_of.of(treasure).for_each(|at| choices.entry(at).or_default().push(column));
    }
    let start: Lacks = set.iter().map(|&treasure| problem.treasures[treasure].amount).collect();
    let mut table = BTreeMap::<Lacks, Option<(Lacks, u32, u32)>>::from([(start, None)]);
    let done = vec![0; set.len()];
    for (robot, columns) in choices {
        if table.contains_key(&done) {
            break;
        }
        for row in table.keys().cloned().collect::<Vec<_>>() {
            if table.len() * set.len() > MAX_ENTRIES || !meter.spend(STEP_WORK * columns.len()) {
                return Err(UNFINISHED);
            }
            for &column in &columns {
                let mut after = row.clone();
                after[column] = after[column].saturating_sub(problem.robots[robot].amount);
                let step = || Some((row.clone(), robot as u32, set[column] as u32));
                table.entry(after).or_insert_with(step);
            }
        }
    }
    let steps =
        |last| std::iter::successors(last, |(row, ..): &&(Lacks, _, _)| table[row].as_ref());
    Ok(table.get(&done).map(|last| steps(last.as_ref()).map(|step| (step.1, step.2)).collect()))
}
