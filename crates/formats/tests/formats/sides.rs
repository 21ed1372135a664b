use formats::{ErrorKind, Opening, Snapshot};

use crate::{assert_refused, ids, place, sample, warns};

const APART: f64 = f64::INFINITY;

/// The ids of the sites, the customers' demands, and the cells.
fn costs(content: &str, flags: &str) -> (String, Vec<f64>, Vec<f64>) {
    match place(content, flags).unwrap().0 {
        Snapshot::Costs { sites, customers, matrix } => {
            (ids(&sites).join(" "), customers.iter().map(|it| it.demand).collect(), matrix.cells)
        }
        other => panic!("{other:?}"),
    }
}

fn distances(content: &str, flags: &str) -> Vec<f64> {
    match place(content, flags).unwrap().0 {
        Snapshot::Distances { matrix, .. } => matrix.cells,
        other => panic!("{other:?}"),
    }
}

#[test]
fn pairs_are_directed_and_keep_their_sides_apart() {
    let trips = sample("trips.csv");
    assert_eq!(
        costs(&trips, ""),
        ("north south".into(), vec![2.0, 1.0], vec![4.0, 9.0, APART, 1.0])
    );
    let arcgis = "OriginID,DestinationID,DestinationRank,Total_Minutes\n1,1,1,7\n2,1,1,8\n";
    assert_eq!(costs(arcgis, "").2, [7.0, 8.0]);
    let r5 = "from_id,to_id,travel_time_p50\na,a,0\na,b,5\nb,b,0\n";
    assert_eq!(distances(r5, ""), [0.0, 5.0, APART, 0.0]);
    assert_eq!(distances("from,to,length\na,b,1\nb,a,2\n", "format pairs"), [0.0, 1.0, 2.0, 0.0]);
    assert_refused(place(trips.replace(",4,", ",about 4,"), ""), ErrorKind::Row, 2, "not a number");
    assert_refused(place("origin,dest,distance\na,b,\n", ""), ErrorKind::Empty, 2, "no pair");
    assert_refused(place(trips.replace("9,2", "9,3"), ""), ErrorKind::Malformed, 3, "demand=none");
}

#[test]
fn roads_stay_a_network() {
    let (roads, description) = place("origin,dest,km\na,b,1\nb,c,1\nc,a,1\n", "").unwrap();
    assert!(matches!(roads, Snapshot::Network(_)) && warns(&description, "--format pairs"));
}

#[test]
fn osrm_gives_durations_or_distances() {
    assert_eq!(distances(&sample("table.json"), ""), [0.0, 5.5, APART, 0.0]);
    assert_eq!(
        distances(&sample("table.json"), "columns length=distances"),
        [0.0, 70.0, 80.0, 0.0]
    );
    let lists = "customers name,demand\np,3\n | sites name\nq\nr\n";
    assert_eq!(
        costs(r#"{"durations": [[1, 2]]}"#, lists),
        ("q r".into(), vec![3.0], vec![1.0, 2.0])
    );
    let refusal = r#"{"code": "TooBig", "message": "Too many"}"#;
    assert_refused(place(refusal, ""), ErrorKind::Format, 1, "Too many");
}

#[test]
fn sites_may_be_the_rows_of_a_matrix() {
    let expected = ("n s".into(), vec![1.0; 3], vec![1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    assert_eq!(costs("depot,a,b,c\nn,1,2,3\ns,4,5,6\n", ""), expected);
    assert_eq!(costs(",a,b,c\nn,1,2,3\ns,4,5,6\n", "sites id,cost\nn,1\ns,1\n"), expected);
}

#[test]
fn lists_are_joined_to_a_network_by_id() {
    let roads = "from,to,length\na,b,1\nb,c,1\n";
    let lists = "customers id,people\nc,9\n | sites id,cost\na,4\n | columns demand=people";
    let Snapshot::Network(network) = place(roads, lists).unwrap().0 else { panic!() };
    let found = network.nodes.iter().map(|it| (it.client, it.demand, it.cost, it.opening));
    let barred = Opening::Barred;
    let expected = [
        (false, 0.0, Some(4.0), Opening::Free),
        (false, 0.0, None, barred),
        (true, 9.0, None, barred),
    ];
    assert_eq!(Vec::from_iter(found), expected);
    assert_refused(place(roads, "customers id,demand\nz,9\n"), ErrorKind::Columns, 0, "\"z\"");
    let misnamed = lists.replace("=people", "=folk");
    assert_refused(place(roads, &misnamed), ErrorKind::Columns, 0, "no file has a column \"folk\"");
}
