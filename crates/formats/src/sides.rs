//! Makes one problem of customers, sites, and any distances between them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cell::canonical_id;
use crate::error::{Result, quoted};
use crate::instance::costs;
use crate::instance::outline::label_key;
use crate::log::{Log, counted};
use crate::{
    Error, ErrorKind, Format, Matrix, Network, Node, Opening, Points, Snapshot, WarningKind,
};

/// The customers or the sites.
pub(crate) struct List {
    /// That of the file.
    pub name: String,
    pub points: Points,
    /// Whether the file gives ids, and demands.
    pub named: bool,
    pub weighted: bool,
}

/// `base` is what the other files hold. There is a list, and customers if there is no base.
pub(crate) fn join(
    base: Option<Snapshot>,
    customers: Option<List>,
    sites: Option<List>,
    log: &mut Log,
) -> Result<Snapshot> {
    let (mut base, customers) = match (base, customers) {
        (Some(Snapshot::Points(_)), Some(customers)) => {
            let error =
                ErrorKind::Usage.because("it has positions, not distances to join --customers to");
            let remedy =
                format!("If these are the sites for {}, name them with --sites", customers.name);
            return Err(error.advise(remedy).in_file(&log.files[0].name));
        }
        (Some(Snapshot::Points(points)), None) | (None, Some(List { points, .. })) => {
            return side_by_side(points, sites).map(Snapshot::Points);
        }
        (base, customers) => (base.expect("distances"), customers),
    };
    match &mut base {
        Snapshot::Distances { nodes, .. } | Snapshot::Network(Network { nodes, .. }) => {
            among_nodes(nodes, customers, sites, log)?;
            Ok(base)
        }
        _ => rows_and_columns(base, customers, sites, log),
    }
}

fn side_by_side(mut all: Points, sites: Option<List>) -> Result<Points> {
    let Some(List { name, points: mut sites, .. }) = sites else { return Ok(all) };
    if sites.space != all.space {
        let cause =
            format!("its coordinates are {}, but the customers' are {}", sites.space, all.space);
        let remedy = "Name the same coordinates in each with --columns";
        return Err(ErrorKind::Format.because(cause).advise(remedy).in_file(name));
    }
    all.nodes.iter_mut().for_each(|customer| customer.opening = Opening::Barred);
    sites.nodes.iter_mut().for_each(Node::stop_being_client);
    all.nodes.append(&mut sites.nodes);
    all.positions.append(&mut sites.positions);
    Ok(all)
}

/// Nodes that a list leaves out still carry paths.
fn among_nodes(
    nodes: &mut [Node],
    customers: Option<List>,
    sites: Option<List>,
    log: &mut Log,
) -> Result<()> {
    let as_read = nodes.to_vec();
    if let Some(list) = customers {
        nodes.iter_mut().for_each(Node::stop_being_client);
        for (listed, at) in list.find_all(&as_read, log)? {
            nodes[at] = list.customer(listed, &as_read[at]);
        }
    }
    if let Some(list) = sites {
        nodes.iter_mut().for_each(|node| node.opening = Opening::Barred);
        for (listed, at) in list.find_all(&as_read, log)? {
            let id = if nodes[at].id == as_read[at].id { &listed.id } else { &nodes[at].id };
            nodes[at] = Node { id: id.clone(), ..site(listed, &nodes[at]) };
        }
    }
    Ok(())
}

fn rows_and_columns(
    base: Snapshot,
    customer_list: Option<List>,
    site_list: Option<List>,
    log: &mut Log,
) -> Result<Snapshot> {
    let Snapshot::Costs { mut sites, mut customers, mut matrix } = base else { return Ok(base) };
    let found = |list: &Option<List>, nodes: &[Node]| {
        list.iter().filter(|list| list.named).flat_map(|list| list.by_id(nodes)).flatten().count()
    };
    let straight = found(&customer_list, &customers) + found(&site_list, &sites);
    let crossed = found(&customer_list, &sites) + found(&site_list, &customers);
    if crossed > straight && !log.files[0].has_detail("array") {
        log.warn(
            WarningKind::Assumed,
            1,
            "the ids show that the distances lead from sites to customers",
        );
        let plain = |nodes: &[Node]| Vec::from_iter(nodes.iter().map(|node| Node::named(&node.id)));
        (sites, customers, matrix) = (plain(&customers), plain(&sites), matrix.transposed());
    }
    let mut pick =
        |list: &Option<List>, nodes: Vec<Node>, merge: fn(&List, &Node, &Node) -> Node| {
            let Some(list) = list else { return Ok(nodes.into_iter().zip(0..).unzip()) };
            let found = list.find_all(&nodes, log)?;
            if found.len() < nodes.len() {
                let others = counted(nodes.len() - found.len(), "node");
                let message = format!(
                    "left out {others} that the distances have but {} lacks",
                    quoted(&list.name)
                );
                log.warn(WarningKind::Assumed, 1, message);
            }
            Ok::<(Vec<_>, Vec<usize>), Error>(
                found.into_iter().map(|(it, at)| (merge(list, it, &nodes[at]), at)).unzip(),
            )
        };
    let (customers, rows) = pick(&customer_list, customers, List::customer)?;
    let (sites, columns) = pick(&site_list, sites, |_, listed, node| site(listed, node))?;
    let cells = rows.iter().flat_map(|&row| columns.iter().map(move |&column| (row, column)));
    let cells = cells.map(|(row, column)| matrix.get(row, column)).collect();
    Ok(costs(sites, customers, Matrix { columns: columns.len(), cells }))
}

/// What the list says comes before what the distances' own file says.
fn site(listed: &Node, node: &Node) -> Node {
    Node {
        id: listed.id.clone(),
        cost: listed.cost.or(node.cost),
        opening: listed.opening,
        capacity: listed.capacity.or(node.capacity),
        ..*node
    }
}

impl List {
    fn customer(&self, listed: &Node, node: &Node) -> Node {
        Node {
            cost: listed.cost.or(node.cost),
            demand: if self.weighted { listed.demand } else { node.demand },
            opening: if listed.opening == Opening::Free { node.opening } else { listed.opening },
            capacity: listed.capacity.or(node.capacity),
            load: listed.load.or(node.load),
            ..listed.clone()
        }
    }

    /// For each of the list, the index of the node with its id. Case counts only where it must.
    fn by_id(&self, nodes: &[Node]) -> Vec<Option<usize>> {
        let index = |key: fn(&str) -> String| {
            let indices: FxHashMap<_, _> =
                nodes.iter().map(|node| key(&node.id)).zip(0..).collect();
            let found: Vec<_> =
                self.points.nodes.iter().map(|it| indices.get(&key(&it.id)).copied()).collect();
            let different = FxHashSet::from_iter(found.iter().flatten()).len();
            (indices.len() == nodes.len() && different == found.len(), found)
        };
        match index(label_key) {
            (true, found) => found,
            _ => index(|id| canonical_id(id).into()).1,
        }
    }

    /// Each of the list with its index among `nodes`: by id, or in order if one of them has no ids.
    fn find_all(&self, nodes: &[Node], log: &mut Log) -> Result<Vec<(&Node, usize)>> {
        let (listed, found) = (&self.points.nodes, self.by_id(nodes));
        if log.files[0].has_detail("array")
            && matches!(log.files[0].format, Format::Matrix | Format::CostMatrix)
        {
            let cause = format!(
                "it has {}, but the matrix has {}",
                counted(listed.len(), "row"),
                nodes.len()
            );
            let error = ErrorKind::Columns
                .because(cause)
                .advise("An array is joined in order; to join by id, give the matrix labels");
            return (listed.len() == nodes.len())
                .then(|| listed.iter().zip(0..).collect())
                .ok_or_else(|| error.in_file(&self.name));
        }
        let missing = listed.iter().zip(&found).filter(|(_, at)| at.is_none()).map(|it| it.0);
        let numbered =
            matches!(log.files[0].format, Format::Osrm | Format::Matrix | Format::CostMatrix)
                && nodes.iter().zip(1..).all(|(node, number)| node.id.parse() == Ok(number));
        let in_order = listed.len() == nodes.len() && (numbered || !self.named);
        let (cause, remedy) = match missing.clone().next() {
            None if self.named => {
                return Ok(listed.iter().zip(found.into_iter().flatten()).collect());
            }
            _ if in_order => {
                let message = format!(
                    "joined the rows of {} to the distances in order, not by id",
                    quoted(&self.name)
                );
                log.warn(WarningKind::Assumed, 1, message);
                return Ok(listed.iter().zip(0..).collect());
            }
            Some(first) if self.named => (
                format!(
                    "the distances lack {} of this list, such as {}; their own ids are such as {}",
                    counted(missing.count(), "id"),
                    quoted(&first.id),
                    quoted(&nodes[0].id)
                ),
                "Correct or remove those rows, or name another column with --columns id=NAME",
            ),
            _ => (
                "it has no ids to join it to the distances by".into(),
                "Name them with --columns id=NAME",
            ),
        };
        Err(ErrorKind::Columns.because(cause).advise(remedy).in_file(&self.name))
    }
}
