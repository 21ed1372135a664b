//! What must hold for any bytes at all. The fuzz targets share this file.

use std::collections::HashSet;

use formats::{Content, Coordinates, Matrix, Node, Options, Snapshot, Source, Space, Tracks};

/// Reads `bytes` in every way. Each gives an error that names the file, or a result that keeps the
/// promises of its type. Returns whether any gave a result.
pub fn check(bytes: &[u8], options: &Options) -> bool {
    let sources = [Source::memory("fuzzed", bytes)];
    let outcomes = [
        formats::read(&sources, options).map(|read| read.0),
        formats::read_tracks(&sources, options).map(|read| Content::Tracks(read.0)),
        formats::read_snapshot(&sources, options).map(|read| Content::Snapshot(read.0)),
        formats::read_dig(&sources, options).map(|read| Content::Dig(read.0)),
    ];
    for outcome in &outcomes {
        match outcome {
            Ok(content) => check_content(content),
            Err(error) => {
                let named = error.file().is_some_and(|file| file.starts_with("fuzzed"));
                assert!(named, "{error:?}");
                assert!(!error.to_string().contains(char::is_control), "{error:?}");
            }
        }
    }
    if let Ok(flow) = formats::read_dimacs_flow(&sources[0]) {
        assert!(flow.arcs.iter().all(|&(tail, head, _)| tail.max(head) < flow.vertices));
    }
    if let Ok(graph) = formats::read_dimacs_graph(&sources[0]) {
        assert!(graph.edges.iter().all(|&(one, other)| one.max(other) < graph.weights.len()));
    }
    outcomes.iter().any(Result::is_ok)
}

pub fn check_content(content: &Content) {
    match content {
        Content::Tracks(tracks) => check_tracks(tracks),
        Content::Snapshot(snapshot) => check_snapshot(snapshot),
        Content::Dig(dig) => {
            for members in [&dig.robots, &dig.treasures] {
                check_ids(members.iter().map(|member| &member.id));
                members.iter().for_each(|member| check_position(dig.space, member.position));
                assert!(
                    i64::try_from(members.iter().map(|member| member.amount).sum::<u64>()).is_ok()
                );
                assert!(
                    members
                        .iter()
                        .all(|member| 64 - member.skills.leading_zeros() as usize
                            <= dig.skills.len())
                );
            }
        }
    }
}

fn check_tracks(tracks: &Tracks) {
    assert!(!tracks.nodes.is_empty());
    check_ids(tracks.nodes.iter().map(|track| &track.id));
    for track in &tracks.nodes {
        assert!(track.fixes().is_sorted_by(|earlier, later| earlier.0 < later.0));
        assert!(is_amount(track.demand) && track.cost.is_none_or(is_amount));
        for (time, position) in track.fixes() {
            assert!(geom::in_range(time) && (tracks.start..=tracks.end).contains(&time));
            check_position(tracks.space, position);
        }
        assert!(track.visits::<3>().all(|visit| visit.len() > 0));
        assert_eq!(track.visits::<3>().flatten().count(), track.fixes().len());
    }
}

fn check_snapshot(snapshot: &Snapshot) {
    match snapshot {
        Snapshot::Points(points) => {
            check_nodes(&points.nodes);
            assert_eq!(points.nodes.len(), points.positions.len());
            points.positions.iter().for_each(|&position| check_position(points.space, position));
            assert!(points.distance(0, points.nodes.len() - 1) >= 0.0);
        }
        Snapshot::Distances { nodes, matrix } => {
            check_matrix(matrix, nodes, nodes);
            assert!((0..nodes.len()).all(|node| matrix.get(node, node) == 0.0));
        }
        Snapshot::Costs { sites, customers, matrix } => check_matrix(matrix, customers, sites),
        Snapshot::Network(network) => {
            check_nodes(&network.nodes);
            for link in &network.links {
                assert!(link.from != link.to && link.from.max(link.to) < network.nodes.len());
                assert!(link.length >= 0.0 && link.length.is_finite());
            }
            if let Some((space, positions)) = &network.layout {
                assert_eq!(positions.len(), network.nodes.len());
                positions.iter().for_each(|&position| check_position(*space, position));
            }
        }
    }
}

fn check_matrix(matrix: &Matrix, rows: &[Node], columns: &[Node]) {
    check_nodes(rows);
    check_nodes(columns);
    assert_eq!((matrix.columns, matrix.cells.len()), (columns.len(), rows.len() * columns.len()));
    assert!(matrix.cells.iter().all(|&cell| is_amount(cell) || cell == f64::INFINITY));
}

fn check_nodes(nodes: &[Node]) {
    assert!(!nodes.is_empty());
    check_ids(nodes.iter().map(|node| &node.id));
    assert!(nodes.iter().all(|node| is_amount(node.demand) && node.cost.is_none_or(is_amount)));
}

fn check_ids<'a>(mut ids: impl Iterator<Item = &'a String>) {
    let mut seen = HashSet::new();
    assert!(ids.all(|id| !id.is_empty() && seen.insert(id)));
}

fn check_position(space: Space, position: Coordinates) {
    assert!(geom::point_in_range(&space.point::<3>(position)));
}

fn is_amount(number: f64) -> bool {
    (0.0..=geom::MAX_MAGNITUDE).contains(&number)
}
