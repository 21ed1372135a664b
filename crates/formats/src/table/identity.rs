//! Which columns tell one node from another, judged by their names and first cells.

use std::path::Path;

use super::heading::Heading;
use super::record::count_distinct;
use crate::cell::is_numeric;
use crate::columns::{Choice, Field};
use crate::error::quoted;
use crate::reading::{Goal, Reading};

/// Fewer rows than this may count up by chance.
const FEWEST_COUNTED: usize = 3;

/// What people call the parts of a data set in each of which ids start again.
const GROUP_WORDS: &str = "case scene scenario run episode trial recording session experiment";

#[derive(Debug)]
pub(super) enum IdPart {
    Column(usize),
    /// From the path, and so the same in every row.
    Text(String),
}

/// The parts of an id that the user chose as `case+track`, `file` or `folder`. A column of that
/// very name comes first.
pub(super) fn chosen_parts(
    heading: &Heading<'_>,
    reading: &mut Reading<'_>,
) -> Option<Vec<IdPart>> {
    let Some(Choice::Header(wanted)) = heading.chosen.get(Field::Id) else { return None };
    let path = std::path::absolute(Path::new(&reading.log.file().name)).ok();
    let folder = path.as_deref().and_then(|path| Some(path.parent()?.file_name()?.display()));
    let part = |name: &str| match (heading.find(name), name.parse::<usize>()) {
        (_, Ok(position)) => {
            (1..=heading.width).contains(&position).then(|| IdPart::Column(position - 1))
        }
        (Some(column), _) => Some(IdPart::Column(column)),
        _ if name == "file" => Some(IdPart::Text(reading.file_id.clone())),
        _ => folder.as_ref().filter(|_| name == "folder").map(|it| IdPart::Text(it.to_string())),
    };
    heading.find(wanted).is_none().then(|| wanted.split('+').map(str::trim).map(part).collect())?
}

/// The columns that are called like the id of a moving node, but are none: a frame, and a number
/// that counts the rows. `time` has the columns that make up a time.
pub(super) fn false_ids(
    heading: &Heading<'_>,
    time: &[usize],
    reading: &mut Reading<'_>,
) -> Vec<usize> {
    let rows = heading.sample.len();
    let named = (0..heading.names.len()).filter(|&at| heading.names[at].rank(Field::Id).is_some());
    let (mut wrong, others): (Vec<_>, Vec<_>) = named.partition(|&column| {
        heading.names[column].is_frame()
            && (count_distinct(heading.sample, &[column]) < 2
                || heading.cells(column).all(is_numeric))
    });
    let counts_rows = |&&column: &&usize| {
        let numbers: Option<Vec<u64>> = heading.cells(column).map(|it| it.parse().ok()).collect();
        numbers.is_some_and(|all| all.len() == rows && all.is_sorted_by(|a, b| a < b))
    };
    let names_nodes = |&column: &usize| {
        count_distinct(heading.sample, &[column]) < rows
            && count_distinct(heading.sample, &[&[column], time].concat()) == rows
    };
    let file_is_node = reading.several && reading.goal == Goal::Tracks;
    let better = || {
        others.iter().any(names_nodes)
            || file_is_node && count_distinct(heading.sample, time) == rows
    };
    let taken: Vec<_> = wrong.iter().copied().map(Some).collect();
    let (surest, _) = heading.candidates(Field::Id, &taken);
    if let Some(&column) =
        surest.iter().find(counts_rows).filter(|_| rows >= FEWEST_COUNTED && better())
    {
        let title = quoted(&heading.title(column));
        reading.log.assume(format!("the column {title} numbers the rows, so it is not the id"));
        wrong.push(column);
    }
    wrong
}

/// A column with which ids may start again, and whether the first rows show that they do.
pub(super) fn group_column(
    heading: &Heading<'_>,
    id: usize,
    time: &[usize],
    unused: &[usize],
) -> Option<(usize, bool)> {
    let named = |&column: &usize| {
        heading.names.get(column).is_some_and(|name| name.is_label_of(GROUP_WORDS))
    };
    if let Some(column) = unused.iter().copied().find(named) {
        return Some((
            column,
            count_distinct(heading.sample, &[id, column]) > count_distinct(heading.sample, &[id]),
        ));
    }
    let (key, rows) = ([&[id], time].concat(), heading.sample.len());
    let keys = count_distinct(heading.sample, &key);
    // A measurement also tells rows apart, but only by having about as many values.
    let separates = |&column: &usize| {
        2 * count_distinct(heading.sample, &[id, column]) <= rows
            && count_distinct(heading.sample, &[&key[..], &[column]].concat()) == rows
    };
    unused.iter().copied().take_while(|_| keys < rows).find(separates).map(|column| (column, false))
}
