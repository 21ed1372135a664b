use std::io::{self, BufWriter, Write};

use crate::Clock;

/// Larger than the default, to make fewer system calls on millions of short rows.
const BUFFER_BYTES: usize = 1 << 16;

/// A value to write in a table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Text. If a spreadsheet would take it for a formula, it gets a leading apostrophe.
    Text(&'a str),
    /// A whole number.
    Whole(u64),
    /// A number, in full precision.
    Number(f64),
    /// A number, rounded to so many decimals.
    Rounded(f64, usize),
    /// A time, as [`Clock::show`] writes it.
    Time(Clock, f64),
    /// Nothing.
    Empty,
}

/// Writes CSV row by row, with its own buffer.
///
/// ```
/// use formats::{Cell, TableWriter};
///
/// let mut file = Vec::new();
/// let mut table = TableWriter::new(&mut file, &["id", "x"])?;
/// table.row(&[Cell::Text("=1+1"), Cell::Number(-2.5)])?;
/// table.finish()?;
/// assert_eq!(file, b"id,x\n'=1+1,-2.5\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct TableWriter<W: Write>(BufWriter<W>);

impl<W: Write> TableWriter<W> {
    /// Writes the header.
    ///
    /// # Errors
    /// If writing fails.
    pub fn new(out: W, header: &[&str]) -> io::Result<Self> {
        let mut table = Self::without_header(out);
        table.row(&header.iter().map(|name| Cell::Text(name)).collect::<Vec<_>>())?;
        Ok(table)
    }

    /// For rows that go on from earlier ones.
    pub fn without_header(out: W) -> Self {
        Self(BufWriter::with_capacity(BUFFER_BYTES, out))
    }

    /// Passes on the rows so far.
    ///
    /// # Errors
    /// If writing fails.
    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    /// Writes one row.
    ///
    /// # Errors
    /// If writing fails.
    pub fn row(&mut self, cells: &[Cell<'_>]) -> io::Result<()> {
        let out = &mut self.0;
        for (column, cell) in cells.iter().enumerate() {
            if column > 0 {
                out.write_all(b",")?;
            }
            match *cell {
                Cell::Text(text) => write_text(out, text)?,
                Cell::Whole(number) => write!(out, "{number}")?,
                Cell::Number(number) => write!(out, "{}", number + 0.0)?,
                Cell::Rounded(number, decimals) => write!(out, "{number:.decimals$}")?,
                Cell::Time(clock, time) => write!(out, "{}", clock.show(time))?,
                Cell::Empty => {}
            }
        }
        out.write_all(b"\n")
    }

    /// Writes what is still in the buffer. Dropping the writer does so too, but hides any error.
    ///
    /// # Errors
    /// If writing fails.
    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn write_text(out: &mut impl Write, text: &str) -> io::Result<()> {
    let guard = if is_formula(text) { "'" } else { "" };
    // Spreadsheets in many countries split on semicolons and tabs.
    if text.contains([',', '"', '\n', '\r', ';', '\t']) || text.starts_with('#') {
        write!(out, "\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        out.write_all(guard.as_bytes())?;
        out.write_all(text.as_bytes())
    }
}

fn is_formula(text: &str) -> bool {
    let starts_one = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    starts_one && !text.parse().is_ok_and(f64::is_finite)
}

/// Writes `roles.csv` from `(time, id, role)` rows, in the order given. All dates get the same
/// number of decimals.
///
/// # Errors
/// If writing fails.
pub fn write_roles<'a>(
    out: impl Write,
    clock: Clock,
    rows: impl IntoIterator<Item = (f64, &'a str, &'a str)>,
) -> io::Result<()> {
    let mut table = TableWriter::new(out, &["time", "id", "role"])?;
    let rows = Vec::from_iter(rows);
    let show = clock.show_alike(rows.iter().map(|row| row.0));
    for &(time, id, role) in &rows {
        table.row(&[Cell::Text(&show(time)), Cell::Text(id), Cell::Text(role)])?;
    }
    table.finish()
}

/// Writes `links.csv` from `(time, [id, facility, backup])` rows, in the order given. The last column
/// is left out unless there are `backups`. All dates get the same number of decimals.
///
/// # Errors
/// If writing fails.
pub fn write_links<'a>(
    out: impl Write,
    (clock, backups): (Clock, bool),
    rows: impl IntoIterator<Item = (f64, [&'a str; 3]), IntoIter: Clone>,
) -> io::Result<()> {
    let (columns, rows) = (3 + usize::from(backups), rows.into_iter());
    let mut table = TableWriter::new(out, &["time", "id", "facility", "backup"][..columns])?;
    let show = clock.show_alike(rows.clone().map(|row| row.0));
    for (time, [id, facility, backup]) in rows {
        table.row(&[&show(time), id, facility, backup].map(Cell::Text)[..columns])?;
    }
    table.finish()
}

/// Writes the `assignment.csv` of a snapshot from `(id, facility, distance)` rows.
///
/// # Errors
/// If writing fails.
pub fn write_facilities<'a>(
    out: impl Write,
    rows: impl IntoIterator<Item = (&'a str, &'a str, f64)>,
) -> io::Result<()> {
    let mut table = TableWriter::new(out, &["id", "facility", "distance"])?;
    for (id, facility, distance) in rows {
        table.row(&[Cell::Text(id), Cell::Text(facility), Cell::Number(distance)])?;
    }
    table.finish()
}

/// The same as [`write_facilities`], where each row comes with its `backup`, as a last column.
///
/// # Errors
/// If writing fails.
pub fn write_backed_facilities<'a>(
    out: impl Write,
    rows: impl IntoIterator<Item = ((&'a str, &'a str, f64), &'a str)>,
) -> io::Result<()> {
    let mut table = TableWriter::new(out, &["id", "facility", "distance", "backup"])?;
    for ((id, facility, distance), backup) in rows {
        table.row(&[
            Cell::Text(id),
            Cell::Text(facility),
            Cell::Number(distance),
            Cell::Text(backup),
        ])?;
    }
    table.finish()
}

/// Writes the `assignment.csv` of a dig from `(robot, treasure)` rows.
///
/// # Errors
/// If writing fails.
pub fn write_crews<'a>(
    out: impl Write,
    rows: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> io::Result<()> {
    let mut table = TableWriter::new(out, &["robot", "treasure"])?;
    for (robot, treasure) in rows {
        table.row(&[Cell::Text(robot), Cell::Text(treasure)])?;
    }
    table.finish()
}
