//! TSPLIB 95: keywords, then sections of coordinates or weights.

use geom::LonLat;
use rustc_hash::FxHashMap;

use super::{check_cells, numbered};
use crate::cell::plain_number;
use crate::error::{Result, quoted};
use crate::reading::Reading;
use crate::text::{Text, amount, count, cut_short, trimmed};
use crate::{
    Coordinates, Error, ErrorKind, Matrix, Node, Points, Rounding, Snapshot, Space, limits,
};

/// How far down a keyword is looked for. Only a name and comments come before one.
const KEYWORD_LINES: usize = 100;

pub(crate) fn looks_like(start: &str) -> bool {
    start.lines().take(KEYWORD_LINES).any(|line| {
        let (key, value) = keyword(line);
        matches!(key, "NODE_COORD_SECTION" | "EDGE_WEIGHT_SECTION" | "EDGE_WEIGHT_TYPE")
            || key == "DIMENSION" && count(value).is_ok()
    })
}

fn keyword(line: &str) -> (&str, &str) {
    let (key, value) = trimmed(line).split_once([':', ' ', '\t']).unwrap_or((trimmed(line), ""));
    (key, value.trim_start_matches([':', ' ', '\t']))
}

#[derive(Debug, Default)]
struct Problem {
    dimension: Option<usize>,
    rule: String,
    layout: String,
    section: String,
    ids: Vec<usize>,
    index_of: FxHashMap<usize, usize>,
    positions: Vec<Coordinates>,
    weights: Vec<f64>,
    demands: Vec<(usize, f64, u64)>,
}

pub(crate) fn read(text: &mut Text<'_>, reading: &mut Reading<'_>) -> Result<()> {
    let (mut problem, mut last_line) = (Problem::default(), 1);
    while let Some((line, content)) = text.next_line()? {
        let content = trimmed(content);
        if content == "EOF" {
            break;
        } else if !content.is_empty() {
            problem.take(content, line).map_err(|error| error.at(line).fatal())?;
            last_line = line;
        }
    }
    reading.log.detail("distances", format!("{} {}", problem.rule, problem.layout).trim());
    reading.log.file().rows = problem.dimension.unwrap_or(problem.ids.len()) as u64;
    reading.collected.whole(problem.finish().map_err(|error| error.at(last_line))?)
}

impl Problem {
    fn take(&mut self, content: &str, line: u64) -> Result<()> {
        let (key, value) = keyword(content);
        let is_keyword = key.starts_with(|letter: char| letter.is_ascii_alphabetic())
            && (self.section.is_empty() || content.contains(':') || key.ends_with("_SECTION"));
        match key {
            _ if !is_keyword => return self.take_data(content, line),
            "DIMENSION" => {
                let dimension = count(value).map_err(|error| error.about(key))?;
                limits::check(dimension, limits::NODES, "nodes")?;
                self.dimension = Some(dimension);
            }
            "EDGE_WEIGHT_TYPE" => {
                self.rule = value.into();
                self.geometry()?;
            }
            "EDGE_WEIGHT_FORMAT" => self.layout = value.into(),
            "EDGE_WEIGHT_SECTION" => {
                let size = self.size()?;
                check_cells(size, size)?;
                self.section = key.into();
            }
            _ if key.ends_with("_SECTION") => self.section = key.into(),
            _ => {}
        }
        Ok(())
    }

    fn take_data(&mut self, content: &str, line: u64) -> Result<()> {
        let words: Vec<&str> = content.split_whitespace().collect();
        match (self.section.as_str(), &words[..]) {
            ("NODE_COORD_SECTION", [id, coordinates @ ..]) => {
                let Some((space, _)) = self.geometry()? else { return Ok(()) };
                let id = count(id).map_err(|error| error.about("the node number"))?;
                self.positions.push(position(coordinates, space)?);
                if self.index_of.insert(id, self.ids.len()).is_some() {
                    return Err(malformed(format!("node {id} is listed twice")));
                }
                self.ids.push(id);
            }
            ("EDGE_WEIGHT_SECTION", _) => {
                for word in words {
                    self.weights.push(amount(word).map_err(|error| error.about("the weight"))?);
                }
                check_cells(self.weights.len(), 1)?;
            }
            ("DEMAND_SECTION", [id, demand]) => {
                self.demands.push((count(id)?, amount(demand)?, line))
            }
            ("DEMAND_SECTION", _) => return Err(malformed("a node and its demand are expected")),
            _ => {}
        }
        Ok(())
    }

    /// `None` where weights are explicit.
    fn geometry(&self) -> Result<Option<(Space, Option<Rounding>)>> {
        Ok(Some(match self.rule.as_str() {
            "EUC_2D" => (Space::Plane, Some(Rounding::Nearest)),
            "EUC_3D" => (Space::Volume, Some(Rounding::Nearest)),
            "EXACT_2D" => (Space::Plane, None),
            "CEIL_2D" => (Space::Plane, Some(Rounding::Up)),
            "ATT" => (Space::Plane, Some(Rounding::Att)),
            "GEO" => (Space::LonLat, Some(Rounding::Geo)),
            "EXPLICIT" => return Ok(None),
            other => {
                let cause = format!("the EDGE_WEIGHT_TYPE {} is not supported", quoted(other));
                let remedy =
                    "State EUC_2D, EUC_3D, EXACT_2D, CEIL_2D, ATT, GEO or EXPLICIT before the data";
                return Err(ErrorKind::Format.because(cause).advise(remedy));
            }
        }))
    }

    fn size(&self) -> Result<usize> {
        let size = self.dimension.filter(|&size| size > 0);
        size.ok_or_else(|| malformed("there is no DIMENSION of 1 or more before the data"))
    }

    fn finish(self) -> Result<Snapshot> {
        let size = self.size()?;
        let Some((space, rounding)) = self.geometry()? else {
            let matrix = self.matrix(size)?;
            let nodes = self
                .with_demands(numbered(size), |id| id.checked_sub(1).filter(|&node| node < size))?;
            return Ok(Snapshot::Distances { nodes, matrix });
        };
        if self.ids.len() != size {
            return Err(cut_short(format!(
                "DIMENSION is {size}, but {} are listed",
                self.ids.len()
            )));
        }
        let nodes = self.ids.iter().map(Node::named).collect();
        let nodes = self.with_demands(nodes, |id| self.index_of.get(&id).copied())?;
        Ok(Snapshot::Points(Points { space, nodes, positions: self.positions, rounding }))
    }

    fn with_demands(
        &self,
        mut nodes: Vec<Node>,
        index: impl Fn(usize) -> Option<usize>,
    ) -> Result<Vec<Node>> {
        for &(id, demand, line) in &self.demands {
            let node =
                index(id).ok_or_else(|| malformed(format!("there is no node {id}")).at(line))?;
            nodes[node].demand = demand;
        }
        Ok(nodes)
    }

    fn matrix(&self, size: usize) -> Result<Matrix> {
        // A triangle by columns is the opposite triangle by rows.
        let columns: fn(usize, usize) -> std::ops::Range<usize> = match self.layout.as_str() {
            "FULL_MATRIX" => |_, size| 0..size,
            "UPPER_ROW" | "LOWER_COL" => |row, size| row + 1..size,
            "LOWER_ROW" | "UPPER_COL" => |row, _| 0..row,
            "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |row, size| row..size,
            "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |row, _| 0..row + 1,
            other => {
                return Err(malformed(format!(
                    "the EDGE_WEIGHT_FORMAT {} is unknown",
                    quoted(other)
                )));
            }
        };
        let expected: usize = (0..size).map(|row| columns(row, size).len()).sum();
        if self.weights.len() != expected {
            let found = self.weights.len();
            return Err(cut_short(format!(
                "{} needs {expected} weights, but there are {found}",
                self.layout
            )));
        }
        let mut matrix = Matrix { columns: size, cells: vec![0.0; size * size] };
        let pairs = (0..size).flat_map(|row| columns(row, size).map(move |column| (row, column)));
        let mirrored = self.layout != "FULL_MATRIX";
        for ((row, column), &weight) in pairs.zip(&self.weights) {
            matrix.cells[row * size + column] = weight;
            if mirrored {
                matrix.cells[column * size + row] = weight;
            }
        }
        // Asymmetric problems put a huge number there, to keep tours from staying put.
        matrix.clear_diagonal();
        Ok(matrix)
    }
}

fn position(words: &[&str], space: Space) -> Result<Coordinates> {
    if words.len() != space.axes() {
        return Err(malformed(format!(
            "{} coordinates are expected, not {}",
            space.axes(),
            words.len()
        )));
    }
    let mut position = [0.0; 3];
    for (coordinate, word) in position.iter_mut().zip(words) {
        *coordinate = plain_number(word).map_err(|error| error.about("the coordinate"))?;
    }
    if space == Space::LonLat {
        // Latitude comes first, and the digits after the point are minutes.
        let [lat, lon, _] = position.map(|angle| angle.trunc() + 5.0 * angle.fract() / 3.0);
        LonLat::new(lon, lat).map_err(malformed)?;
        position = [lon, lat, 0.0];
    }
    Ok(position)
}

fn malformed(cause: impl ToString) -> Error {
    ErrorKind::Malformed.because(cause).advise("Correct the file")
}
