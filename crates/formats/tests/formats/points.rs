use formats::{ErrorKind, Opening, Space, WarningKind};

use crate::{assert_refused, fixes, ids, points, sample, tallies, track, warns};

#[test]
fn sites_may_be_barred_or_forced() {
    let towns = points(sample("towns.txt"), "").unwrap().0;
    let found: Vec<_> =
        towns.nodes.iter().map(|node| (&*node.id, node.cost, node.opening)).collect();
    let expected = [
        ("Alder", Some(5.0), Opening::Free),
        ("Birch End", Some(7.5), Opening::Barred),
        ("Cedar", Some(5.0), Opening::Forced),
    ];
    assert_eq!((found, towns.distance(0, 1)), (expected.into(), 5.0));
    assert_refused(points("x,y,barred,forced\n1,2,1,1\n", ""), ErrorKind::Row, 2, "both");
    assert_refused(points("x,y,forced\n1,2,maybe\n", ""), ErrorKind::Row, 2, "forced \"maybe\"");
    assert_refused(points("x,y,demand\n1,2,-1\n", ""), ErrorKind::Row, 2, "demand -1 is negative");
}

#[test]
fn without_ids_rows_keep_their_numbers() {
    assert_eq!(ids(&points("x,y\n1,2\nNA,NA\n5,6\n", "").unwrap().0.nodes), ["1", "3"]);
    let (same_names, description) = points("name,x,y\nNewton,1,2\nNewton,3,4\n", "").unwrap();
    assert!(ids(&same_names.nodes) == ["1", "2"] && warns(&description, "numbered from 1"));
}

#[test]
fn of_rows_with_one_id_the_last_wins() {
    let (found, description) = points("id,x,y\n1,1,2\n2,3,4\n1.0,5,6\n", "").unwrap();
    assert_eq!(found.positions, [[3.0, 4.0, 0.0], [5.0, 6.0, 0.0]]);
    assert_eq!(tallies(&description), [(WarningKind::Repeated, 1, 4)]);
}

#[test]
fn all_points_coincident() {
    let found = points(format!("x,y\n{}", "0,0\n".repeat(1000)), "").unwrap().0;
    assert_eq!((found.nodes.len(), found.distance(0, 999)), (1000, 0.0));
}

#[test]
fn two_bare_columns_are_points_only_if_they_cannot_be_links() {
    let (found, description) = points("0.5 1\n2 3\n4 5\n", "").unwrap();
    assert!(found.positions[0] == [0.5, 1.0, 0.0] && warns(&description, "x and y"));
    assert_refused(points("1 2\n2 3\n4 5\n", ""), ErrorKind::Columns, 1, "--format edges");
}

#[test]
fn geojson_properties_are_columns() {
    let (wells, description) = points(sample("wells.geojson"), "").unwrap();
    assert_eq!((wells.space, ids(&wells.nodes)), (Space::LonLat, vec!["w1", "3/1", "3/2"]));
    assert_eq!(
        (wells.positions[0], wells.nodes[0].cost, wells.nodes[2].demand),
        ([4.35, 50.85, 0.0], Some(40.0), 2.5)
    );
    assert_eq!(
        tallies(&description),
        [(WarningKind::NoDemand, 1, 2), (WarningKind::NoPosition, 1, 3)]
    );
    let renamed = sample("wells.geojson").replace("cost", "rent");
    assert_eq!(points(renamed, "columns cost=rent").unwrap().0, wells);
    let crs = r#"{"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}, "#;
    assert_eq!(
        points(sample("wells.geojson").replacen('{', crs, 1), "").unwrap().0.space,
        Space::Plane
    );
}

#[test]
fn geojson_points_with_times_are_tracks() {
    let feature = |time: u32| {
        let geometry = format!(r#"{{"type": "Point", "coordinates": [{time}, 1]}}"#);
        format!(
            r#"{{"type": "Feature", "id": {time}, "properties": {{"vehicle": "bus", "time": {time}}}, "geometry": {geometry}}}"#
        )
    };
    for json in
        [format!("{}\n{}\n", feature(1), feature(2)), format!("[{}, {}]", feature(2), feature(1))]
    {
        assert_eq!(
            fixes(&track(json, "").unwrap().0, "bus"),
            [(1.0, [1.0, 1.0, 0.0]), (2.0, [2.0, 1.0, 0.0])]
        );
    }
}

#[test]
fn geojson_faults_name_their_line() {
    let json = sample("wells.geojson");
    let line = json.replace("MultiPoint", "LineString");
    assert_refused(points(&*line, ""), ErrorKind::Row, 4, "\"LineString\", not a point");
    assert_eq!(points(line, "skip").unwrap().0.nodes.len(), 1);
    assert_refused(points(json.replace("50.85", "NaN"), ""), ErrorKind::Malformed, 2, "JSON");
    assert_refused(points(json.replace("50.85", "500"), ""), ErrorKind::Row, 2, "latitude 500");
    assert_refused(
        points(r#"{"type": "FeatureCollection", "features": []}"#, ""),
        ErrorKind::Empty,
        1,
        "no rows",
    );
}
