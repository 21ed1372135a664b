//! From a graph whose nodes and edges carry named attributes, as in GML and GraphML, to a network.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{fill_in, length_between};
use crate::cell::{NumberStyle, canonical_id, is_missing, non_negative, yes_or_no};
use crate::collect::{LinkSet, opening};
use crate::columns::{Choice, Field};
use crate::crs::Crs;
use crate::error::{Result, listed, quoted, title};
use crate::log::{Log, counted};
use crate::reading::Reading;
use crate::table::{LOOSE, Name, Purpose, warn_if_it_matters};
use crate::{Columns, Coordinates, ErrorKind, Link, Node, Snapshot, Space};

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Item>,
    pub edges: Vec<Item>,
    /// The reference system of `x` and `y`, as OSMnx gives it.
    pub crs: Option<String>,
}

/// A node or an edge. A node's `id` and an edge's `source` and `target` are attributes too.
#[derive(Debug, Default)]
pub(super) struct Item {
    pub line: u64,
    pub directed: bool,
    pub attributes: Vec<(String, String)>,
}

impl Item {
    fn get(&self, key: Option<&str>) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| Some(name.as_str()) == key);
        found.map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
    }

    fn number(&self, key: Option<&str>) -> Result<Option<f64>> {
        let value = self.get(key).filter(|value| !is_missing(value));
        let parsed = value.map(|value| NumberStyle::PLAIN.parse(value));
        parsed.transpose().map_err(|error| error.about(key.unwrap_or("")))
    }

    fn amount(&self, key: Option<&str>) -> Result<Option<f64>> {
        let number = self.number(key)?.map(non_negative);
        number.transpose().map_err(|error| error.about(key.unwrap_or("")))
    }
}

/// The names of the items' attributes, each once.
fn keys_of(items: &[Item]) -> Vec<&str> {
    let mut seen = FxHashSet::default();
    let keys = items.iter().flat_map(|item| &item.attributes).map(|(key, _)| key.as_str());
    keys.filter(|&key| seen.insert(key)).collect()
}

/// The attribute that stands for each field.
struct Keys<'a>(Vec<(Field, &'a str)>);

impl<'a> Keys<'a> {
    fn find(items: &'a [Item], fields: &[Field], chosen: &Columns) -> Result<Self> {
        let names: Vec<_> = keys_of(items).into_iter().map(|key| (key, Name::new(key))).collect();
        let mut found = Vec::new();
        for &field in fields {
            let key = match chosen.get(field) {
                None => {
                    let ranked =
                        names.iter().filter_map(|(key, name)| Some((name.rank(field)?, *key)));
                    ranked
                        .filter(|&(rank, _)| field != Field::Length || rank < LOOSE)
                        .min()
                        .map(|(_, key)| key)
                }
                Some(Choice::Header(wanted))
                    if let Some((key, _)) =
                        names.iter().find(|(_, name)| name.is_like(&Name::new(wanted))) =>
                {
                    Some(*key)
                }
                Some(Choice::Nothing) => None,
                Some(_) => {
                    let cause = format!("there is no such attribute to take {field} from");
                    return Err(ErrorKind::Columns
                        .because(cause)
                        .advise(format!("Name one of {} in --columns", listed(&keys_of(items)))));
                }
            };
            found.extend(key.map(|key| (field, key)));
        }
        Ok(Self(found))
    }

    fn of(&self, field: Field) -> Option<&'a str> {
        self.0.iter().find(|(found, _)| *found == field).map(|&(_, key)| key)
    }
}

impl Graph {
    pub fn collect(&self, reading: &mut Reading<'_>) -> Result<()> {
        use Field::*;
        let titles = [keys_of(&self.nodes), keys_of(&self.edges)];
        let chosen = &reading.columns_among(titles.iter().flatten().copied());
        let (log, options) = (&mut reading.log, reading.options);
        let mut fields =
            vec![Id, Lon, Lat, X, Y, Cost, Demand, Capacity, Load, Candidate, Barred, Forced];
        fields.retain(|&field| options.wants(field));
        let mut keys = Keys::find(&self.nodes, &fields, chosen)?;
        keys.0.extend(Keys::find(&self.edges, &[Length], chosen)?.0);
        if chosen.get(Id).is_none() && self.are_named_by("label") {
            keys.0.retain(|(field, _)| *field != Id);
            keys.0.insert(0, (Id, "label"));
        } else if chosen.names(Id) && !keys.of(Id).is_some_and(|key| self.are_named_by(key)) {
            let cause = "the attribute chosen as id is missing or repeated in some nodes";
            return Err(ErrorKind::Columns.because(cause).advise("Choose another with --columns"));
        }
        log.file().columns =
            keys.0.iter().map(|&(field, key)| (field.name(), key.into())).collect();
        let is_used = |key: &&str| {
            matches!(*key, "id" | "source" | "target") || keys.0.iter().any(|used| used.1 == *key)
        };
        let unused = titles.map(|all| Vec::from_iter(all.into_iter().filter(|key| !is_used(key))));
        log.file().unused = unused.iter().flatten().map(|key| title(key)).collect();
        let mut usable = vec![Cost, Demand, Capacity, Load, Barred, Forced];
        usable.retain(|&field| !chosen.omits(field) && keys.of(field).is_none());
        for &key in &unused[0] {
            let cells = self.nodes.iter().filter_map(|node| node.get(Some(key)));
            warn_if_it_matters((key, key), cells, Purpose::Points, (&usable, options), log);
        }
        let (axes, crs) = match &self.crs {
            _ if keys.of(Lon).is_some() && keys.of(Lat).is_some() => ([Lon, Lat], Crs::Degrees),
            Some(name) if !chosen.names(X) => {
                let all = self.nodes.iter().map(|node| position(node, &keys, [X, Y], Crs::Plane));
                ([X, Y], Crs::named(name, &all.flatten().flatten().collect::<Vec<_>>(), log))
            }
            _ => ([X, Y], Crs::Plane),
        };
        let space = crs.space();
        let (mut nodes, mut positions, mut by_id) = (Vec::new(), Vec::new(), FxHashMap::default());
        for item in &self.nodes {
            let outcome = node(item, &keys).and_then(|(id, node)| {
                let position = position(item, &keys, axes, crs)?;
                if *by_id.entry(canonical_id(id)).or_insert(nodes.len()) != nodes.len() {
                    return Err(
                        ErrorKind::Row.because(format!("node {} is listed twice", quoted(id)))
                    );
                }
                nodes.push(node);
                positions.push(position);
                Ok(())
            });
            log.row(item.line, outcome)?;
        }
        let mut links = LinkSet::default();
        links.directed = self.edges.iter().any(|edge| edge.directed);
        for edge in &self.edges {
            let outcome =
                link(edge, &keys, |id| by_id.get(&canonical_id(id)).copied()).map(|link| {
                    links.join(link.from, link.to, link.length);
                    if links.directed && !edge.directed {
                        links.join(link.to, link.from, link.length);
                    }
                });
            log.row(edge.line, outcome)?;
        }
        let mut network = links.with_nodes(nodes).finish(log)?;
        network.layout = fill_in(space, &positions, &network.links).map(|all| (space, all));
        if keys.of(Length).is_none() {
            let unplaced = positions.iter().filter(|position| position.is_none()).count();
            measure(&mut network, unplaced, log);
        }
        reading.collected.whole(Snapshot::Network(network))
    }

    fn are_named_by(&self, key: &str) -> bool {
        let mut seen = FxHashSet::default();
        self.nodes.iter().all(|node| node.get(Some(key)).is_some_and(|name| seen.insert(name)))
    }
}

/// The id by which edges know the node, and the node.
fn node<'a>(item: &'a Item, keys: &Keys<'_>) -> Result<(&'a str, Node)> {
    let id = item.get(Some("id")).ok_or_else(|| ErrorKind::Row.because("the node has no id"))?;
    let says = |field| {
        yes_or_no(item.get(keys.of(field)).unwrap_or("")).map_err(|error| error.about(field))
    };
    let node = Node {
        id: item.get(keys.of(Field::Id)).unwrap_or(id).into(),
        cost: item.amount(keys.of(Field::Cost))?,
        demand: item.amount(keys.of(Field::Demand))?.unwrap_or(1.0),
        opening: opening(|field| keys.of(field).map(|_| says(field)).transpose())?,
        client: true,
        capacity: item.amount(keys.of(Field::Capacity))?,
        load: item.amount(keys.of(Field::Load))?,
    };
    Ok((id, node))
}

fn position(
    item: &Item,
    keys: &Keys<'_>,
    axes: [Field; 2],
    crs: Crs,
) -> Result<Option<Coordinates>> {
    let given = item.number(keys.of(axes[0]))?.zip(item.number(keys.of(axes[1]))?);
    Ok(match given.map(|(x, y)| crs.convert([x, y, 0.0])) {
        position if crs == Crs::Plane => position,
        None | Some([0.0, 0.0, _]) => None,
        Some([lon, lat, _]) => {
            let place =
                geom::LonLat::new(lon, lat).map_err(|error| ErrorKind::Row.because(error))?;
            Some([place.lon(), place.lat(), 0.0])
        }
    })
}

fn link(edge: &Item, keys: &Keys<'_>, index_of: impl Fn(&str) -> Option<usize>) -> Result<Link> {
    let end = |key| {
        let id = edge.get(Some(key)).unwrap_or("");
        index_of(id).ok_or_else(|| {
            ErrorKind::Row.because(format!("the {key} {} is not a node", quoted(id)))
        })
    };
    let length = match keys.of(Field::Length) {
        None => 1.0,
        Some(key) => edge.amount(Some(key))?.ok_or_else(|| {
            let remedy =
                "Give it one, or use --skip-bad-rows, or ignore all with --columns length=none";
            ErrorKind::Row.because(format!("the edge has no {}", quoted(key))).advise(remedy)
        })?,
    };
    Ok(Link { from: end("source")?, to: end("target")?, length })
}

/// Gives lengths to links that have none.
fn measure(network: &mut crate::Network, unplaced: usize, log: &mut Log) {
    let Some((space, positions)) = &network.layout else {
        return log.assume("links have no length, so each counts as 1; see --columns length=NAME");
    };
    for link in &mut network.links {
        link.length = length_between(*space, positions[link.from], positions[link.to]);
    }
    log.detail(
        "lengths",
        if *space == Space::LonLat { "great circles, in metres" } else { "straight lines" },
    );
    if unplaced > 0 {
        log.assume(format!(
            "put {} without coordinates amid their neighbours",
            counted(unplaced, "node")
        ));
    }
}
