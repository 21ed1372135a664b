//! The graph formats of the DIMACS challenges.

use crate::collect::LinkSet;
use crate::error::{Result, quoted};
use crate::instance::numbered;
use crate::reading::Reading;
use crate::text::{Text, amount, count, cut_short, node_index, trimmed};
use crate::{Error, ErrorKind, Snapshot, Source, limits};

/// A maximum-flow problem. Vertices are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DimacsFlow {
    /// How many vertices there are.
    pub vertices: usize,
    /// Where the flow starts.
    pub source: usize,
    /// Where it ends.
    pub sink: usize,
    /// The tail, head and capacity of each arc.
    pub arcs: Vec<(usize, usize, u64)>,
}

/// An undirected graph with weighted vertices, numbered from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DimacsGraph {
    /// The weight of each vertex: 1 unless the file gives one.
    pub weights: Vec<f64>,
    /// The ends of each edge, as listed.
    pub edges: Vec<(usize, usize)>,
}

/// Reads a `p max` file, in linear time.
///
/// ```
/// use formats::{Source, read_dimacs_flow};
///
/// let flow = read_dimacs_flow(&Source::memory("pipe.max", "p max 2 1\nn 1 s\nn 2 t\na 1 2 7\n"))?;
/// assert_eq!((flow.source, flow.sink, flow.arcs), (0, 1, vec![(0, 1, 7)]));
/// # Ok::<(), formats::Error>(())
/// ```
///
/// # Errors
/// If the source cannot be read, is past a limit, or is not a whole file of that kind.
pub fn read_dimacs_flow(source: &Source) -> Result<DimacsFlow> {
    let read = || {
        let (mut terminals, mut arcs) = ([None; 2], Vec::new());
        let vertices = scan(&mut Text::open(source, None)?, &["max"], |words, vertices| {
            let vertex = |word| node_index(word, vertices);
            match *words {
                ["n", id, role @ ("s" | "t")] => {
                    terminals[usize::from(role == "t")] = Some(vertex(id)?)
                }
                ["a", tail, head, capacity] => {
                    arcs.push((vertex(tail)?, vertex(head)?, count(capacity)? as u64))
                }
                _ => return Err(unexpected(words)),
            }
            Ok(())
        })?;
        match terminals {
            [Some(source), Some(sink)] => Ok(DimacsFlow { vertices, source, sink, arcs }),
            _ => Err(cut_short("the source or the sink is not named")),
        }
    };
    read().map_err(|error| error.in_file(source.name()))
}

/// Reads a `p edge` or `p col` file, with any weights on its `n` or `v` lines, in linear time.
///
/// # Errors
/// If the source cannot be read, is past a limit, or is not a whole file of that kind.
pub fn read_dimacs_graph(source: &Source) -> Result<DimacsGraph> {
    let read = || {
        let (mut given, mut edges) = (Vec::new(), Vec::new());
        let vertices = scan(&mut Text::open(source, None)?, UNDIRECTED, |words, vertices| {
            let vertex = |word| node_index(word, vertices);
            match *words {
                ["n" | "v", id, weight] => given.push((vertex(id)?, amount(weight)?)),
                ["e", one, other] => edges.push((vertex(one)?, vertex(other)?)),
                _ => return Err(unexpected(words)),
            }
            Ok(())
        })?;
        let mut weights = vec![1.0; vertices];
        given.into_iter().for_each(|(vertex, weight)| weights[vertex] = weight);
        Ok(DimacsGraph { weights, edges })
    };
    read().map_err(|error: Error| error.in_file(source.name()))
}

const UNDIRECTED: &[&str] = &["edge", "edges", "col"];

/// More than any valid line has, so an overlong line is refused without being split whole.
const MOST_WORDS: usize = 6;

pub(crate) fn looks_like(lines: &[Vec<&str>]) -> bool {
    let first = lines.iter().find(|line| line[0] != "c");
    first.is_some_and(
        |line| matches!(line[..], ["p", _, a, b] if count(a).is_ok() && count(b).is_ok()),
    )
}

/// Reads a `p sp` or `p edge` file as a network to place facilities on.
pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let (mut links, log) = (LinkSet::default(), &mut reading.log);
    links.directed =
        text.start().lines().any(|line| line.split_whitespace().take(2).eq(["p", "sp"]));
    let (mut unmeasured, mut weighted) = (false, false);
    let vertices = scan(text, &[UNDIRECTED, &["sp"]].concat(), |words, vertices| {
        let (from, to, length) = match *words {
            ["a" | "e", from, to, length] => (from, to, amount(length)?),
            ["e", from, to] => (from, to, 1.0),
            ["n" | "v", _, _] => {
                weighted = true;
                return Ok(());
            }
            _ => return Err(unexpected(words)),
        };
        unmeasured |= words.len() == 3;
        log.file().rows += 1;
        links.join(node_index(from, vertices)?, node_index(to, vertices)?, length);
        Ok(())
    })?;
    if unmeasured {
        log.assume("links have no length, so each counts as 1");
    }
    if weighted {
        log.assume("the weights of vertices are ignored");
    }
    let network = links.with_nodes(numbered(vertices)).finish(log)?;
    reading.collected.whole(Snapshot::Network(network))
}

/// Gives `take` the words of each line after the problem line, and returns the number of vertices.
fn scan(
    text: &mut Text<'_>,
    problems: &[&str],
    mut take: impl FnMut(&[&str], usize) -> Result<()>,
) -> Result<usize> {
    let (mut sizes, mut links) = (None, 0);
    while let Some((line, content)) = text.next_line()? {
        let words: Vec<&str> = trimmed(content).split_whitespace().take(MOST_WORDS).collect();
        links += usize::from(matches!(words.first(), Some(&("a" | "e"))));
        let outcome = match (&words[..], sizes) {
            ([] | ["c", ..], _) => Ok(()),
            (words, None) => problem_line(words, problems).map(|found| sizes = Some(found)),
            (words, Some((vertices, _))) => take(words, vertices),
        };
        outcome.map_err(|error| error.at(line).fatal().advise("Correct the line"))?;
    }
    match sizes {
        None => Err(cut_short("there is no problem line")),
        // Some files count each edge once in either direction.
        Some((vertices, announced))
            if links >= announced || 2 * links == announced && problems.contains(&"edge") =>
        {
            Ok(vertices)
        }
        Some((_, announced)) => {
            Err(cut_short(format!("{announced} links are announced, but {links} are listed"))
                .at(text.line() - 1))
        }
    }
}

fn problem_line(words: &[&str], problems: &[&str]) -> Result<(usize, usize)> {
    let ["p", problem, vertices, links] = *words else { return Err(unexpected(words)) };
    if !problems.contains(&problem) {
        let cause = format!("it is a DIMACS problem of type {}", quoted(problem));
        return Err(ErrorKind::Format
            .because(cause)
            .advise(format!("Use one of type {}", problems.join(", "))));
    }
    let vertices = count(vertices)?;
    limits::check(vertices, limits::NODES, "nodes")?;
    Ok((vertices, count(links)?))
}

fn unexpected(words: &[&str]) -> Error {
    ErrorKind::Malformed.because(format!("{} is not expected here", quoted(&words.join(" "))))
}
