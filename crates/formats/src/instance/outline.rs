//! Whether a table is a matrix, and where its labels are.

use rustc_hash::FxHashSet;

use crate::cell::{canonical_id, is_missing, is_numeric, keyword};
use crate::columns::Field;
use crate::table::{
    CUSTOMER_WORDS, Heading, LOOSE, Name, Record, SITE_WORDS, Separator, first_records,
};
use crate::{Columns, Format};

/// No table of points is this wide and has as few rows as columns.
const WIDE: usize = 9;

/// How many rows, and how many cells, tell a matrix from a table. More would only slow detection.
const SAMPLE_SIZE: usize = 1000;

pub(crate) struct Outline {
    pub separator: Separator,
    pub header: Option<Record>,
    /// The first rows below the header.
    pub rows: Vec<Record>,
    /// 1 if rows start with a label, or else 0.
    pub margin: usize,
    /// Whether it is that of a frame, whose labels are no guess.
    pub is_frame: bool,
}

impl Outline {
    pub fn of(head: &str, separator: Separator) -> Self {
        let mut rows = first_records(head, separator, SAMPLE_SIZE);
        rows.retain(|row| !row.hashed);
        let titles = rows.iter().position(|row| row.filled_len() > 1).unwrap_or(0);
        rows.drain(..titles);
        let has_header = rows.get(1).is_some_and(|next| is_header(&rows[0], next));
        let header = has_header.then(|| rows.remove(0));
        let labelled = header.as_ref().is_some_and(|header| is_corner(header.get(0)))
            || 2 * rows.iter().filter(|row| is_word(row.get(0))).count() > rows.len();
        Self { separator, header, rows, margin: labelled.into(), is_frame: false }
    }

    /// Whether the corner says that the rows are sites.
    pub fn has_sites_in_rows(&self) -> bool {
        self.margin == 1 && self.header.as_ref().is_some_and(|header| is_site(header.get(0)))
    }

    pub fn has_both_labels(&self) -> bool {
        self.header.is_some() && self.margin == 1
    }

    /// The kind of matrix that the rows are clearly the start of. A few cells may be faulty, so
    /// that the reader gets to report them. `whole` says that there are no more rows.
    pub fn format(&self, whole: bool) -> Option<Format> {
        let labels = self.column_labels();
        let nodes = labels.iter().filter(|label| weight_field(label).is_none());
        let (width, keys) =
            (nodes.clone().count(), FxHashSet::from_iter(nodes.map(|label| label_key(label))));
        let rows: Vec<_> =
            self.rows.iter().filter(|row| weight_field(row.get(0)).is_none()).collect();
        let cells = rows.iter().flat_map(|row| row.cells().skip(self.margin)).take(SAMPLE_SIZE);
        if width < 2 || 4 * cells.clone().filter(|cell| is_word(cell)).count() >= cells.count() {
            return None;
        }
        let priced = rows.len() < self.rows.len();
        let shared = rows.iter().filter(|row| keys.contains(&label_key(row.get(0)))).count();
        let oblong = priced && (rows.len() > width || whole && rows.len() < width);
        if self.has_both_labels() && shared > 1 && 2 * shared > rows.len() && !oblong {
            return Some(Format::Matrix);
        }
        let no_choice = Columns::default();
        let heading = Heading::new(self.header.as_ref(), labels.len(), &no_choice);
        if heading.has_position() || heading.has_links() {
            None
        } else if let Some(header) = self.header.as_ref().filter(|_| self.margin == 1) {
            let corner = header.get(0);
            (priced || corner.is_empty() || is_customer(corner) || is_site(corner))
                .then_some(Format::CostMatrix)
        } else {
            let square = rows.len() == width || rows.len() < width && (!whole || rows.len() > 2);
            let mut diagonal = rows.iter().zip(self.margin..).map(|(row, column)| row.get(column));
            let is_zero = |cell: &str| !cell.contains(|digit| matches!(digit, '1'..='9'));
            (square && (width >= WIDE || diagonal.all(is_zero))).then_some(Format::Matrix)
        }
    }

    /// The labels in the header, or else numbers from 1.
    pub fn column_labels(&self) -> Vec<String> {
        let width = self.rows.iter().take(3).map(Record::filled_len).max().unwrap_or(0);
        let Some(header) = &self.header else {
            return (1..=width.saturating_sub(self.margin))
                .map(|column| column.to_string())
                .collect();
        };
        // R leaves out the corner.
        let corner = self.margin == 1 && (header.filled_len() >= width || is_corner(header.get(0)));
        header.cells().take(header.filled_len()).skip(corner.into()).map(Into::into).collect()
    }
}

/// The spelling under which a row's label is matched to a column's.
pub(crate) fn label_key(label: &str) -> String {
    keyword(&canonical_id(label))
}

/// Whether a label heads opening costs, demands, capacities or loads, and not a node.
pub(super) fn weight_field(label: &str) -> Option<Field> {
    let name = label.starts_with(char::is_alphabetic).then(|| Name::new(label))?;
    let fields = [Field::Cost, Field::Demand, Field::Capacity, Field::Load];
    fields.into_iter().find(|&field| name.rank(field).is_some_and(|rank| rank < LOOSE))
}

pub(crate) fn is_word(cell: &str) -> bool {
    !is_missing(cell) && !is_numeric(cell) && cell.parse::<f64>().is_err()
}

/// A corner such as `customer / depot` names the rows first.
fn is_customer(corner: &str) -> bool {
    Name::new(corner).starts_with_any(CUSTOMER_WORDS)
}

fn is_site(corner: &str) -> bool {
    Name::new(corner).starts_with_any(SITE_WORDS)
}

pub(crate) fn is_corner(cell: &str) -> bool {
    let name = Name::new(cell);
    cell.is_empty()
        || is_customer(cell)
        || ["id", "name", "node", "from", "unnamed0"].iter().any(|word| name.is(word))
}

/// Labels may be numbers, if they are whole, and either count up or come again down the side.
fn is_header(first: &Record, next: &Record) -> bool {
    let labels = || first.cells().take(first.filled_len()).skip(1);
    let counts_from =
        |start: u64| labels().zip(start..).all(|(label, number)| label.parse() == Ok(number));
    let whole = labels().all(|label| label.parse::<u64>().is_ok() || is_word(label));
    let cornered = is_corner(first.get(0));
    2 * labels().filter(|label| is_word(label)).count() > labels().len()
        || whole && (cornered || is_word(first.get(0))) && first.get(1) == next.get(0)
        || whole && cornered && (is_word(next.get(0)) || counts_from(0) || counts_from(1))
}
