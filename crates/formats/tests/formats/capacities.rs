use formats::{ErrorKind, Snapshot};

use crate::{assert_refused, place, sample, warns};

type Amounts = Vec<Option<f64>>;

/// The capacities of the sites, and the loads of the customers.
fn amounts(content: &str, flags: &str) -> (Amounts, Amounts) {
    let (sites, customers) = match place(content, flags).unwrap().0 {
        Snapshot::Costs { sites, customers, .. } => (sites, customers),
        Snapshot::Distances { nodes, .. } => (nodes.clone(), nodes),
        Snapshot::Points(points) => (points.nodes.clone(), points.nodes),
        Snapshot::Network(network) => (network.nodes.clone(), network.nodes),
    };
    (sites.iter().map(|it| it.capacity).collect(), customers.iter().map(|it| it.load).collect())
}

const INPUTS: [&str; 6] = [
    "id,x,y,Bed Capacity,load\na,0,0,9,1\nb,1,0,8,2\n",
    "customer,site,distance,capacity,load\na,n,1,9,1\na,s,2,8,1\nb,n,3,9,2\nb,s,4,8,2\n",
    "customer,n,s,load\ncapacity,9,8,\na,1,2,1\nb,3,4,2\n",
    ",a,b,capacity\nn,1,3,9\ns,2,4,8\nload,1,2,\n",
    ",a,b,capacity,load\na,0,3,9,1\nb,3,0,8,2\n",
    "graph [ node [ id 1 capacity 9 load 1 ] node [ id 2 capacity 8 load 2 ] \
     edge [ source 1 target 2 ] ]",
];

#[test]
fn every_kind_of_input_gives_capacities_and_loads_when_asked_and_warns_when_not() {
    let (capacities, loads) = (vec![Some(9.0), Some(8.0)], vec![Some(1.0), Some(2.0)]);
    for input in INPUTS {
        assert_eq!(amounts(input, "capacity file"), (capacities.clone(), loads.clone()), "{input}");
        assert_eq!(amounts(input, "capacity 5"), (vec![None; 2], loads.clone()), "{input}");
        assert_eq!(amounts(input, ""), (vec![None; 2], vec![None; 2]), "{input}");
        assert!(warns(&place(input, "").unwrap().1, "add --capacity file"), "{input}");
        assert!(!warns(&place(input, "capacity file").unwrap().1, "--capacity"), "{input}");
    }
}

#[test]
fn lists_bring_theirs_to_a_network() {
    let flags =
        "format edges | capacity file | customers id,load\nb,4\n | sites id,capacity\na,7\n";
    let expected = (vec![Some(7.0), None], vec![None, Some(4.0)]);
    assert_eq!(amounts("from,to,length\na,b,1\n", flags), expected);
}

#[test]
fn the_demands_of_or_library_are_loads() {
    let loads = vec![Some(2.0), Some(1.0), Some(3.0)];
    let worded = sample("warehouses.txt");
    assert_eq!(amounts(&worded, "capacity file"), (vec![None; 2], loads.clone()));
    let numbered = worded.replace("capacity", "5");
    assert_eq!(amounts(&numbered, "capacity file"), (vec![Some(5.0); 2], loads));
}

#[test]
fn a_bad_cell_matters_only_when_it_is_read() {
    let table = "id,x,y,load\na,0,0,1\nb,1,0,full\n";
    assert!(place(table, "").is_ok());
    assert_refused(place(table, "capacity 5"), ErrorKind::Row, 3, "load");
    assert!(warns(&place(table, "columns load=4").unwrap().1, "loads count only with --capacity"));
}
