//! Tables of figures, as Markdown and as JSON.

use std::fmt;

use serde::Serialize;

/// One entry of a [`Table`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Cell {
    /// A label.
    Text(String),
    /// A measurement, shown to three significant digits, or five from 1 to 1.1, where ratios lie.
    Number(f64),
    /// An exact count.
    Count(u64),
    /// A figure that could not be taken, such as that of a missing peer.
    Skipped,
}

/// A row of [`Cell`]s from text, numbers, counts and options of them.
#[macro_export]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::Cell::from($cell)),*] };
}

macro_rules! cells_from {
    ($($source:ty => $make:expr),*) => {$(
        impl From<$source> for Cell {
            fn from(value: $source) -> Self {
                $make(value)
            }
        }
    )*};
}

cells_from!(
    &str => |text: &str| Cell::Text(text.into()),
    String => Cell::Text,
    f64 => Cell::Number,
    u64 => Cell::Count,
    u32 => |count: u32| Cell::Count(count.into()),
    usize => |count| Cell::Count(count as u64)
);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Skipped, Into::into)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Text(ref text) => out.write_str(text),
            Self::Number(value) if value == 0.0 || !value.is_finite() => write!(out, "{value}"),
            Self::Number(value) if (1.0..1.1).contains(&value) => write!(out, "{value:.4}"),
            Self::Number(value) => {
                let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
                write!(out, "{value:.decimals$}")
            }
            Self::Count(count) => write!(out, "{count}"),
            Self::Skipped => out.write_str("skipped"),
        }
    }
}

/// Figures with a title and the method by which they were taken.
#[derive(Clone, Debug, Serialize)]
pub struct Table {
    title: String,
    method: String,
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table without rows. `method` says in a sentence or two what was run and how.
    pub fn new(title: &str, method: &str, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&column| column.into()).collect();
        Self { title: title.into(), method: method.into(), columns, rows: Vec::new() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Adds a row, made with [`row!`].
    ///
    /// # Panics
    /// If it does not have one cell per column.
    pub fn push(&mut self, row: Vec<Cell>) {
        assert_eq!(row.len(), self.columns.len(), "a row of `{}` has the wrong length", self.title);
        self.rows.push(row);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "## {}\n\n{}\n", self.title, self.method)?;
        writeln!(out, "| {} |", self.columns.join(" | "))?;
        writeln!(out, "|{}", " --- |".repeat(self.columns.len()))?;
        for row in &self.rows {
            let cells: Vec<String> = row.iter().map(Cell::to_string).collect();
            writeln!(out, "| {} |", cells.join(" | "))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renders_as_markdown() {
        let mut table = Table::new("Title", "Method.", &["a", "b", "c", "d", "e"]);
        table.push(row!["x", 0.012345, 1.00456, 1234.5678, None::<f64>]);
        assert!(table.to_string().ends_with("| x | 0.0123 | 1.0046 | 1235 | skipped |\n"));
    }
}
