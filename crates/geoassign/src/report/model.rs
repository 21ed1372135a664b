//! Charts and tables. `page/model.js` mirrors these types.

use std::fmt;

use serde::Serialize;

use crate::text;

const MAX_ROWS: usize = 1000;

/// Quantities over time.
#[derive(Clone, Debug, Serialize)]
pub struct Chart {
    pub title: String,
    /// Whether times are seconds since 1970.
    pub dates: bool,
    pub span: [f64; 2],
    pub series: Vec<Series>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Series {
    pub name: String,
    pub stroke: Stroke,
    /// Times and values.
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stroke {
    Line,
    Dashed,
    /// Counts in equal intervals, each at the middle of its interval.
    Bars,
}

#[derive(Clone, Debug, Serialize)]
pub struct Table {
    title: String,
    columns: Vec<&'static str>,
    rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Cell {
    text: String,
    /// Drawn as a bar.
    amount: Option<f64>,
}

impl Table {
    /// Keeps the first rows, and says so if that is not all.
    pub fn new(
        title: &str,
        columns: &[&'static str],
        rows: impl ExactSizeIterator<Item = Vec<Cell>>,
    ) -> Self {
        let title = match rows.len() {
            ..=MAX_ROWS => title.to_owned(),
            all => format!("{title} (the first {} of {})", text::whole(MAX_ROWS), text::whole(all)),
        };
        Self { title, columns: columns.to_vec(), rows: rows.take(MAX_ROWS).collect() }
    }
}

impl Cell {
    pub fn text(text: &str) -> Self {
        Self { text: text::shortened(text), amount: None }
    }

    pub fn amount(amount: f64) -> Self {
        Self::labelled(amount, text::amount(amount))
    }

    pub fn labelled(amount: f64, text: String) -> Self {
        Self { text, amount: Some(amount) }
    }
}

/// The table for a terminal: the first column to the left, the others to the right.
impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = self.rows.iter().map(|row| row.iter().map(|cell| cell.text.as_str()).collect());
        let lines: Vec<Vec<&str>> = std::iter::once(self.columns.clone()).chain(body).collect();
        for line in &lines {
            for (column, text) in line.iter().enumerate() {
                let width =
                    lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
                match column {
                    0 => write!(formatter, "  {text:<width$}")?,
                    _ => write!(formatter, "  {text:>width$}")?,
                }
            }
            writeln!(formatter)?;
        }
        Ok(())
    }
}
