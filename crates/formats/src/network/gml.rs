//! The Graph Modelling Language: keys, each followed by a number, a string or a list in brackets.

use super::attributed::{Graph, Item};
use crate::error::{Result, quoted};
use crate::reading::Reading;
use crate::text::{Text, cut_short, trimmed};
use crate::{ErrorKind, limits};

/// How many uses of the word `graph` are tried, so that a file full of them is not slow to detect.
const GRAPH_TRIES: usize = 100;

pub(crate) fn looks_like(start: &str) -> bool {
    start.match_indices("graph").take(GRAPH_TRIES).any(|(at, word)| {
        let starts_line = start[..at]
            .trim_end_matches([' ', '\t'])
            .bytes()
            .last()
            .is_none_or(|byte| byte == b'\n');
        starts_line && start[at + word.len()..].trim_start().starts_with('[')
    })
}

#[derive(Debug, Default)]
struct Parser {
    graph: Graph,
    directed: bool,
    /// The keys of the lists that are open.
    path: Vec<String>,
    /// The key whose value comes next.
    key: Option<String>,
    /// A string that runs on to the next line.
    open_string: Option<String>,
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let mut parser = Parser::default();
    while let Some((line, content)) = text.next_line()? {
        parser.take_line(content, line).map_err(|error| error.at(line))?;
    }
    if !parser.path.is_empty() || parser.key.is_some() {
        return Err(cut_short("the file ends inside a list or a string").at(text.line() - 1));
    }
    parser.graph.edges.iter_mut().for_each(|edge| edge.directed = parser.directed);
    parser.graph.collect(reading)
}

impl Parser {
    fn take_line(&mut self, mut rest: &str, line: u64) -> Result<()> {
        loop {
            if let Some(mut string) = self.open_string.take() {
                let Some((end, after)) = rest.split_once('"') else {
                    string.extend([rest, " "]);
                    limits::check(string.len(), limits::LINE_BYTES, "bytes in a string")?;
                    self.open_string = Some(string);
                    return Ok(());
                };
                string.push_str(end);
                self.value(&quick_xml::escape::unescape(&string).unwrap_or(string.as_str().into()));
                rest = after;
            }
            rest = rest.trim_start();
            let length =
                rest.find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter));
            let token;
            (token, rest) = rest.split_at(length.map_or(rest.len(), |length| length.max(1)));
            match trimmed(token) {
                "" => return Ok(()),
                comment if comment.starts_with('#') => return Ok(()),
                "\"" if self.key.is_some() => self.open_string = Some(String::new()),
                "[" if self.key.is_some() => self.open(line)?,
                "]" if self.key.is_none() && !self.path.is_empty() => _ = self.path.pop(),
                word if self.key.is_some() && word != "]" => self.value(word),
                word if word
                    .starts_with(|letter: char| letter.is_alphabetic() || letter == '_') =>
                {
                    self.key = Some(word.into());
                }
                other => {
                    let cause = format!("{} is not expected here", quoted(other));
                    return Err(ErrorKind::Malformed
                        .because(cause)
                        .advise("Give each key one value"));
                }
            }
        }
    }

    fn open(&mut self, line: u64) -> Result<()> {
        self.path.extend(self.key.take());
        if let Some(items) = self.items() {
            items.push(Item { line, ..Item::default() });
        }
        limits::check(self.path.len(), limits::NESTING, "levels of nesting")
    }

    fn value(&mut self, value: &str) {
        let key = self.key.take().unwrap_or_default();
        if self.path == ["graph"] && key == "directed" {
            self.directed = value == "1";
        } else if self.path == ["graph"] && key == "crs" {
            self.graph.crs = Some(value.into());
        } else if let Some(item) = self.items().and_then(|items| items.last_mut()) {
            item.attributes.push((key, trimmed(value).into()));
        }
    }

    /// The nodes or the edges, if the innermost open list is one.
    fn items(&mut self) -> Option<&mut Vec<Item>> {
        match &self.path[..] {
            [graph, kind] if graph == "graph" && kind == "node" => Some(&mut self.graph.nodes),
            [graph, kind] if graph == "graph" && kind == "edge" => Some(&mut self.graph.edges),
            _ => None,
        }
    }
}
