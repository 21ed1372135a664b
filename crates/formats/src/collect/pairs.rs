//! Rows of two ids and a length, which are either the links of a network or a table of pairs.
//! Only all of them together tell which.

use rustc_hash::FxHashSet;

use super::interner::Interner;
use super::links::LinkSet;
use crate::columns::Field;
use crate::error::{Result, quoted};
use crate::instance::{check_cells, costs};
use crate::log::{Log, Place, counted};
use crate::{Error, ErrorKind, Format, Matrix, Node, Options, Snapshot, WarningKind};

/// A table of pairs lists at least this share of them, even where a router cut off the longest.
/// Roads join far fewer.
const FULL_SHARE: f64 = 0.5;

/// Up to this many rows, a path or a ring of links can pass for a full table.
const FEW_LINKS: usize = 3;

pub(crate) struct PairRow<'a> {
    pub ends: [&'a str; 2],
    /// Infinite if there is no way.
    pub length: f64,
    pub weights: Weights,
    pub place: Place,
}

/// One number for each of [`PairRow::WEIGHTS`].
type Weights = [Option<f64>; 4];

impl PairRow<'_> {
    /// The columns that describe one end of a row, and which end.
    pub const WEIGHTS: [(Field, usize); 4] =
        [(Field::Demand, 0), (Field::Cost, 1), (Field::Load, 0), (Field::Capacity, 1)];
}

#[derive(Debug, Default)]
pub(crate) struct PairSet {
    /// Whether the header speaks of customers and sites, or of origins and destinations.
    pub named_as_pairs: bool,
    /// Whether both come in files of their own.
    sided: bool,
    format: Option<Format>,
    ids: Interner,
    rows: Vec<([u32; 2], f64, Place)>,
    /// For each id.
    weights: Vec<Weights>,
    /// Says where a weight first differs from the same node's in an earlier row.
    conflict: Option<(Error, Place)>,
}

/// The ids on one side of the rows.
struct Ends {
    /// In order of first mention.
    members: Vec<usize>,
    /// Each id's index among the members.
    index: Vec<Option<usize>>,
}

impl PairSet {
    pub fn new(options: &Options) -> Self {
        let sided = options.customers.is_some() && options.sites.is_some();
        Self { sided, format: options.format, ..Self::default() }
    }

    pub fn push(&mut self, row: PairRow<'_>) -> Result<()> {
        let ends = [self.ids.number(row.ends[0])?, self.ids.number(row.ends[1])?];
        self.weights.resize(self.ids.ids.len(), [None; _]);
        for (at, (field, side)) in PairRow::WEIGHTS.into_iter().enumerate() {
            let given = row.weights[at];
            let earlier = given.and_then(|given| self.weights[ends[side]][at].replace(given));
            if earlier.is_some() && earlier != given && self.conflict.is_none() {
                let cause = format!(
                    "the {field} of {} differs from an earlier row's",
                    quoted(row.ends[side])
                );
                let remedy =
                    format!("Give it one, or leave the column out with --columns {field}=none");
                self.conflict =
                    Some((ErrorKind::Malformed.because(cause).advise(remedy), row.place));
            }
        }
        self.rows.push((ends.map(|end| end as u32), row.length, row.place));
        Ok(())
    }

    pub fn finish(self, log: &mut Log) -> Result<Snapshot> {
        let Some(&(.., place)) = self.rows.first() else { return Err(log.nothing_usable()) };
        let [from, to] = [0, 1].map(|side| self.ends(side));
        let are_pairs = match self.format {
            Some(Format::Pairs) => true,
            Some(Format::Edges) => false,
            _ => self.look_like_pairs(&from, &to, log),
        };
        let listed = log.files.iter_mut().filter(|file| file.format == Format::Edges);
        listed.take_while(|_| are_pairs).for_each(|file| file.format = Format::Pairs);
        match &self.conflict {
            _ if !are_pairs => self.into_network(log),
            Some((error, place)) => Err(log.locate(error.clone(), *place)),
            None => self.table(from, to, log).map_err(|error| log.locate(error, place)),
        }
    }

    fn ends(&self, side: usize) -> Ends {
        let mut ends = Ends { members: Vec::new(), index: vec![None; self.weights.len()] };
        for id in self.rows.iter().map(|row| row.0[side] as usize) {
            if ends.index[id].is_none() {
                ends.index[id] = Some(ends.members.len());
                ends.members.push(id);
            }
        }
        ends
    }

    /// Warns of whichever reading is in doubt.
    fn look_like_pairs(&self, from: &Ends, to: &Ends, log: &mut Log) -> bool {
        let (rows, sizes) = (self.rows.len(), [from.members.len(), to.members.len()]);
        let shared = from.members.iter().filter(|&&id| to.index[id].is_some()).count();
        let loops = self.rows.iter().filter(|row| row.0[0] == row.0[1]).map(|row| row.0[0]);
        let loops = loops.collect::<FxHashSet<_>>().len();
        let possible = sizes[0].saturating_mul(sizes[1]) - (shared - loops);
        let several = sizes[0].min(sizes[1]) > 1 && rows > FEW_LINKS;
        let full = several && rows as f64 > FULL_SHARE * possible as f64;
        let are_pairs = match shared {
            0 => self.named_as_pairs || self.sided || full,
            // No road leads from a node to itself.
            _ if 2 * loops > shared => self.named_as_pairs || self.sided || full,
            _ if self.named_as_pairs && self.sided => true,
            _ => several && rows >= possible && shared == sizes[0].min(sizes[1]),
        };
        if are_pairs && !self.named_as_pairs && !self.sided {
            log.assume(
                "took each row as the way from a customer to a site; if the rows are the links \
                 of a network, use --format edges",
            );
        } else if !are_pairs && (several && shared == 0 || self.named_as_pairs) {
            log.assume(
                "took the rows as links that lead both ways, and on through other nodes; if each \
                 is the way from a customer to a site, use --format pairs",
            );
        }
        are_pairs
    }

    fn into_network(self, log: &mut Log) -> Result<Snapshot> {
        let mut links = LinkSet::default();
        let mut nodes = vec![None; self.weights.len()];
        for (ends, length, place) in self.rows {
            if length.is_infinite() {
                log.bad_row(ErrorKind::Row.because("the link has no length"), place)?;
                continue;
            }
            let [from, to] = ends.map(|end| {
                *nodes[end as usize].get_or_insert_with(|| links.add(&self.ids.ids[end as usize]))
            });
            links.join(from, to, length);
        }
        let mut titles = Vec::new();
        for file in &mut log.files {
            let is_weight = |name| PairRow::WEIGHTS.iter().any(|(field, _)| field.name() == name);
            let weights = file.columns.extract_if(.., |(name, _)| is_weight(*name));
            let own: Vec<_> = weights.map(|(_, title)| title).collect();
            file.unused.extend(own.iter().cloned());
            titles.extend(own);
        }
        for title in titles {
            let message = format!(
                "the column {} is not used; give a network's demands and loads with \
                 --customers, and its opening costs and capacities with --sites",
                quoted(&title)
            );
            log.note(WarningKind::UnusedColumn, message);
        }
        links.finish(log).map(Snapshot::Network)
    }

    fn table(&self, from: Ends, to: Ends, log: &mut Log) -> Result<Snapshot> {
        if self.rows.iter().all(|row| row.1.is_infinite()) {
            let error = ErrorKind::Empty.because("no pair has a length");
            return Err(error.advise("Name another column with --columns length=NAME"));
        }
        let own_lengths = || self.rows.iter().filter(|row| row.0[0] == row.0[1]).map(|row| row.1);
        // Customer 1 and site 1 are different places if there is a distance between them.
        let same_places = own_lengths().all(|length| length == 0.0);
        let one_list =
            same_places && [&from, &to].iter().all(|it| it.members.len() == it.index.len());
        let to = if one_list { &from } else { &to };
        let columns = to.members.len();
        check_cells(from.members.len(), columns)?;
        let mut matrix =
            Matrix { columns, cells: vec![f64::INFINITY; from.members.len() * columns] };
        let mut conflicts = 0;
        for &([customer, site], length, _) in &self.rows {
            let [row, column] = [from.index[customer as usize], to.index[site as usize]]
                .map(|index| index.expect("a member"));
            let cell = &mut matrix.cells[row * columns + column];
            conflicts += u64::from(cell.is_finite() && *cell != length);
            *cell = cell.min(length);
        }
        if conflicts > 0 {
            let repeats = counted(conflicts, "repeat");
            log.assume(format!("{repeats} of a pair with another length; the shortest counts"));
        }
        let nodes = |ends: &Ends| -> Vec<Node> {
            let node = |&id: &usize| {
                let [demand, cost, load, capacity] = self.weights[id];
                let demand = demand.unwrap_or(1.0);
                Node { cost, demand, capacity, load, ..Node::named(&self.ids.ids[id]) }
            };
            ends.members.iter().map(node).collect()
        };
        let unlisted = own_lengths().next().is_none();
        if let Some(&id) = from.members.iter().find(|&&id| unlisted && to.index[id].is_some()) {
            let id = quoted(&self.ids.ids[id]);
            log.assume(match one_list {
                true => format!(
                    "no row leads from a node to itself, so each, such as {id}, is at 0 from itself"
                ),
                false => format!("no row leads from {id} to itself, so it cannot serve itself"),
            });
        }
        if one_list {
            matrix.clear_diagonal();
            return Ok(Snapshot::Distances { nodes: nodes(&from), matrix });
        }
        Ok(costs(nodes(to), nodes(&from), matrix))
    }
}
