//! OR-Library's p-median networks: `nodes links p`, then `from to length` for each link.

use crate::collect::LinkSet;
use crate::error::Result;
use crate::instance::numbered;
use crate::reading::Reading;
use crate::text::{Words, count, node_index};
use crate::{Snapshot, limits};

/// A file with more lines of links than this that falls short is a damaged network, not a table.
const TOO_MANY_FOR_CHANCE: usize = 20;

pub(crate) fn looks_like(lines: &[Vec<&str>], whole: bool) -> bool {
    let Some((first, links)) = lines.split_first() else { return false };
    let [Ok(nodes), Ok(announced), Ok(medians)] =
        first.iter().map(|word| count(word)).collect::<Vec<_>>()[..]
    else {
        return false;
    };
    let is_link = |line: &Vec<&str>| {
        line.len() == 3 && line[..2].iter().all(|end| node_index(end, nodes).is_ok())
    };
    let complete = links.len() == announced
        || links.len() < announced && (!whole || links.len() > TOO_MANY_FOR_CHANCE);
    (1..=nodes).contains(&medians) && announced > 0 && complete && links.iter().all(is_link)
}

pub(crate) fn read(mut words: Words<'_, '_>, reading: &mut Reading<'_>) -> Result<()> {
    let nodes = words.take("the number of nodes", count)?;
    limits::check(nodes, limits::NODES, "nodes").map_err(|error| error.at(words.line))?;
    let announced = words.take("the number of links", count)?;
    reading.log.detail("medians", words.take("the number of medians", count)?);
    let mut links = LinkSet::default();
    // The published optima hold only so.
    links.last_wins = true;
    for _ in 0..announced {
        let mut end = || words.take("a link's node", |word| node_index(word, nodes));
        links.join(end()?, end()?, words.amount("a link's length")?);
    }
    words.expect_end()?;
    reading.log.file().rows = announced as u64;
    let network = links.with_nodes(numbered(nodes)).finish(&mut reading.log)?;
    reading.collected.whole(Snapshot::Network(network))
}
