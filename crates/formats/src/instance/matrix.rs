//! Plain matrices of distances or costs, with or without labels.

use rustc_hash::FxHashMap;

use super::outline::{Outline, is_word, label_key, weight_field};
use super::{check_cells, costs};
use crate::cell::{NumberStyle, is_total, non_negative};
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::log::{Log, counted};
use crate::reading::Reading;
use crate::table::{Record, Separator, why_unread};
use crate::text::Text;
use crate::{Error, ErrorKind, Format, Matrix, Node, Options, Snapshot, WarningKind};

/// How many cells are searched for the decimal mark: about as many as in the sample of a table.
const SAMPLE_CELLS: usize = 20_000;

/// The numbers of a matrix, and the nodes along its two sides.
struct Grid {
    rows: Vec<Node>,
    columns: Vec<Node>,
    cells: Vec<f64>,
    last_line: u64,
}

pub(crate) fn read(
    text: &mut Text<'_>,
    outline: &Outline,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let Some(first) = outline.rows.first() else { return Ok(()) };
    let cells =
        outline.rows.iter().flat_map(|row| row.cells().skip(outline.margin)).take(SAMPLE_CELLS);
    let evidence = NumberStyle::evidence(cells);
    let semicolons = outline.separator == Separator::Byte(b';');
    let style = NumberStyle::choose(reading.options.decimal, evidence, evidence, semicolons);
    let log = &mut reading.log;
    log.detail("separator", outline.separator.name());
    if outline
        .header
        .as_ref()
        .is_some_and(|header| header.get(0).is_empty() && !is_word(header.get(1)))
    {
        log.assume("the first cell is empty, so the first row and column are taken as labels");
    }
    let next = |record: &mut Record| {
        while record.read(text, outline.separator)? {
            if record.line >= first.line && !record.hashed {
                return Ok(true);
            }
        }
        Ok(false)
    };
    collect(outline, style, next, reading)
}

/// Makes a matrix of every record that `next` gives. It says whether there was one.
pub(crate) fn collect(
    outline: &Outline,
    style: NumberStyle,
    next: impl FnMut(&mut Record) -> Result<bool>,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let (grid, log) = (Grid::read(outline, style, next)?, &mut reading.log);
    log.file().rows = grid.rows.len() as u64;
    let Options { format, customers, sites, .. } = reading.options;
    let detected = format.is_none() && customers.is_none() && sites.is_none();
    let last_line = grid.last_line;
    let snapshot = match log.file().format {
        Format::CostMatrix => grid.into_costs(outline, detected, log),
        _ => grid.into_distances(outline, log),
    };
    let mut snapshot =
        snapshot.map_err(|error| if outline.is_frame { error } else { error.at(last_line) })?;
    drop_unwanted(&mut snapshot, reading.options, log);
    reading.collected.whole(snapshot)
}

/// Capacities and loads tell which side the sites are on, so they are read even if not asked for.
fn drop_unwanted(snapshot: &mut Snapshot, options: &Options, log: &mut Log) {
    let mut nodes: Vec<_> = match snapshot {
        Snapshot::Costs { sites, customers, .. } => sites.iter_mut().chain(customers).collect(),
        Snapshot::Distances { nodes, .. } => nodes.iter_mut().collect(),
        _ => return,
    };
    for field in [Field::Capacity, Field::Load].into_iter().filter(|&it| !options.wants(it)) {
        let taken = nodes.iter_mut().filter_map(|node| match field {
            Field::Capacity => node.capacity.take(),
            _ => node.load.take(),
        });
        if taken.count() > 0 {
            log.note(
                WarningKind::UnusedColumn,
                format!("{field} is not used; {}", why_unread(field)),
            );
        }
    }
}

impl Grid {
    fn read(
        outline: &Outline,
        style: NumberStyle,
        mut next: impl FnMut(&mut Record) -> Result<bool>,
    ) -> Result<Self> {
        let labels = outline.column_labels();
        let fields: Vec<_> = labels.iter().map(|label| weight_field(label)).collect();
        let plain = labels.iter().zip(&fields).filter(|(_, field)| field.is_none());
        let columns = plain.map(|(label, _)| Node::named(label)).collect();
        let mut grid = Self { rows: Vec::new(), columns, cells: Vec::new(), last_line: 1 };
        let mut record = Record::default();
        while next(&mut record)? {
            grid.last_line = record.line;
            grid.take(&record, outline, &fields, style)
                .map_err(|error| error.at(record.line).fatal())?;
        }
        Ok(grid)
    }

    fn take(
        &mut self,
        record: &Record,
        outline: &Outline,
        fields: &[Option<Field>],
        style: NumberStyle,
    ) -> Result<()> {
        let margin = outline.margin;
        let (found, expected) = (record.filled_len(), margin + fields.len());
        let label = (margin == 1).then(|| record.get(0));
        let own_field = label.and_then(weight_field);
        if found > expected || record.len() < expected && own_field.is_none() {
            let cause = format!("the row has {}, not {expected}", counted(found, "cell"));
            return Err(ErrorKind::Malformed
                .because(cause)
                .advise("Give every row the same length"));
        }
        let number = |column: usize| {
            let cell = record.get(margin + column);
            let is_pair = own_field.is_none() && fields[column].is_none();
            if is_pair
                && ["inf", "infinity", "∞"].iter().any(|word| cell.eq_ignore_ascii_case(word))
            {
                return Ok(f64::INFINITY);
            }
            let parsed = record
                .number(margin + column)
                .map_or_else(|| style.parse(cell), Ok)
                .and_then(non_negative);
            let remedy = "Give it a number, or inf for a pair that must stay apart";
            let subject = || match outline.header.as_ref().filter(|_| outline.is_frame) {
                Some(header) => {
                    format!("the cell in column {}", quoted(header.get(margin + column)))
                }
                None => format!("cell {}", margin + column + 1),
            };
            parsed.map_err(|error| error.about(subject()).advise(remedy))
        };
        let plain = (0..fields.len()).filter(|&column| fields[column].is_none());
        if let Some(field) = own_field {
            for (node, column) in self.columns.iter_mut().zip(plain) {
                set_weight(node, field, number(column)?);
            }
            return Ok(());
        }
        if label.is_some_and(is_total) {
            return Err(ErrorKind::Malformed
                .because("this is a row of totals")
                .advise("Remove it"));
        }
        let mut node = label.map_or_else(|| Node::named(self.rows.len() + 1), Node::named);
        for (column, field) in fields.iter().enumerate() {
            match *field {
                Some(field) => set_weight(&mut node, field, number(column)?),
                None => self.cells.push(number(column)?),
            }
        }
        self.rows.push(node);
        check_cells(self.rows.len(), self.columns.len())
    }

    fn into_costs(self, outline: &Outline, detected: bool, log: &mut Log) -> Result<Snapshot> {
        index_by_label(&self.rows)?;
        index_by_label(&self.columns)?;
        let matrix = Matrix { columns: self.columns.len(), cells: self.cells };
        let priced =
            |nodes: &[Node]| nodes.iter().any(|node| node.cost.or(node.capacity).is_some());
        let weighted =
            |nodes: &[Node]| nodes.iter().any(|node| node.demand != 1.0 || node.load.is_some());
        let signs = priced(&self.rows)
            || !weighted(&self.rows) && (outline.has_sites_in_rows() || weighted(&self.columns));
        if signs && !priced(&self.columns) {
            log.detail("sites", "rows");
            return Ok(costs(self.rows, self.columns, matrix.transposed()));
        } else if detected && !priced(&self.columns) {
            log.assume(
                "each row is taken as a customer and each column as a site; \
                 for the reverse, write \"site\" in the corner",
            );
        }
        log.detail("sites", "columns");
        Ok(costs(self.columns, self.rows, matrix))
    }

    fn into_distances(mut self, outline: &Outline, log: &mut Log) -> Result<Snapshot> {
        let size = self.columns.len();
        let order = self.column_of_each_row(outline.has_both_labels())?;
        for row in self.cells.chunks_mut(size) {
            let sorted: Vec<f64> = order.iter().map(|&column| row[column]).collect();
            row.copy_from_slice(&sorted);
        }
        for (node, column) in self.rows.iter_mut().zip(order.iter().map(|&at| &self.columns[at])) {
            node.cost = node.cost.or(column.cost);
            node.capacity = node.capacity.or(column.capacity);
            node.load = node.load.or(column.load);
            node.demand = if column.demand == 1.0 { node.demand } else { column.demand };
            if outline.margin == 0 {
                node.id.clone_from(&column.id);
            }
        }
        let mut matrix = Matrix { columns: size, cells: self.cells };
        let changed = matrix.clear_diagonal();
        if changed > 0 {
            log.assume(format!(
                "took {} of the diagonal as 0; if rows and columns are different things, \
                 use --format cost-matrix",
                counted(changed, "cell")
            ));
        }
        let zeros = matrix.cells.iter().filter(|&&cell| cell == 0.0).count() - size;
        if zeros > 0 {
            let cells = counted(zeros, "cell");
            log.assume(format!(
                "took 0 as a distance, not as unknown, in {cells} off the diagonal"
            ));
        }
        Ok(Snapshot::Distances { nodes: self.rows, matrix })
    }

    fn column_of_each_row(&self, by_label: bool) -> Result<Vec<usize>> {
        if self.rows.len() != self.columns.len() {
            let (rows, columns) =
                (counted(self.rows.len(), "row"), counted(self.columns.len(), "column"));
            return Err(not_square(format!("the matrix has {rows} and {columns}")));
        }
        let (_, columns) = (index_by_label(&self.rows)?, index_by_label(&self.columns)?);
        let find = |row: &Node| {
            let cause = || not_square(format!("no column is labelled {}", quoted(&row.id)));
            columns.get(&label_key(&row.id)).copied().ok_or_else(cause)
        };
        if by_label {
            self.rows.iter().map(find).collect()
        } else {
            Ok((0..self.rows.len()).collect())
        }
    }
}

fn set_weight(node: &mut Node, field: Field, value: f64) {
    match field {
        Field::Cost => node.cost = Some(value),
        Field::Capacity => node.capacity = Some(value),
        Field::Load => node.load = Some(value),
        _ => node.demand = value,
    }
}

fn index_by_label(nodes: &[Node]) -> Result<FxHashMap<String, usize>> {
    let mut indices = FxHashMap::default();
    for (index, node) in nodes.iter().enumerate() {
        if node.id.is_empty() || indices.insert(label_key(&node.id), index).is_some() {
            let cause = format!("the label {} is empty or repeated", quoted(&node.id));
            return Err(ErrorKind::Malformed
                .because(cause)
                .advise("Give each row and column its own"));
        }
    }
    if indices.is_empty() {
        return Err(ErrorKind::Empty.because("the matrix has no cells"));
    }
    Ok(indices)
}

fn not_square(cause: String) -> Error {
    let remedy = "Distances need the same nodes both ways; \
                  for customers and sites, use --format cost-matrix";
    ErrorKind::Malformed.because(cause).advise(remedy)
}
