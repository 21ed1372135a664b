use formats::{ErrorKind, Opening, Snapshot};

use crate::{assert_refused, ids, place, sample, track, warns};

/// The ids, and the distances row by row.
fn distances(text: impl Into<Vec<u8>>) -> (String, Vec<f64>) {
    match place(text, "").unwrap().0 {
        Snapshot::Distances { nodes, matrix } => (ids(&nodes).join(" "), matrix.cells),
        Snapshot::Points(points) => {
            let size = points.nodes.len();
            let cells = (0..size * size).map(|cell| points.distance(cell / size, cell % size));
            (ids(&points.nodes).join(" "), cells.collect())
        }
        other => panic!("{other:?}"),
    }
}

/// The opening costs, the demands, and the costs customer by customer.
fn costs(text: impl Into<Vec<u8>>, flags: &str) -> [Vec<f64>; 3] {
    let Snapshot::Costs { sites, customers, matrix } = place(text, flags).unwrap().0 else {
        panic!()
    };
    assert!(sites.iter().all(|site| site.demand == 0.0));
    assert!(customers.iter().all(|customer| customer.opening == Opening::Barred));
    let opening = sites.iter().filter_map(|site| site.cost).collect();
    [opening, customers.iter().map(|customer| customer.demand).collect(), matrix.cells]
}

#[test]
fn tsplib_distances_follow_their_rule() {
    let between = |rule: &str, one: &str, other: &str| {
        distances(format!(
            "DIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n1 {one}\n2 {other}\n"
        ))
        .1
    };
    assert_eq!(between("EUC_2D", "0 0", "0 2.5"), [0.0, 3.0, 3.0, 0.0]);
    assert_eq!(between("EUC_2D", "0 0", "10 10")[1], 14.0);
    assert_eq!(between("EUC_3D", "0 0 0", "2 3 6")[1], 7.0);
    assert_eq!(between("CEIL_2D", "0 0", "10 10")[1], 15.0);
    assert_eq!(between("ATT", "0 0", "30 10")[1], 10.0);
    assert_eq!(between("ATT", "0 0", "31 10")[1], 11.0);
    // Half a degree either side of the equator, and two degrees along the parallel at 60.
    assert_eq!(between("GEO", "-0.30 5", "0.30 5"), [0.0, 112.0, 112.0, 0.0]);
    assert_eq!(between("GEO", "60 1", "60 3")[1], 112.0);
    let Snapshot::Points(holes) = place(sample("holes.tsp"), "").unwrap().0 else { panic!() };
    assert_eq!(holes.nodes.iter().map(|node| node.demand).collect::<Vec<_>>(), [0.0, 4.0, 1.0]);
}

#[test]
fn every_explicit_layout_gives_the_same_matrix() {
    let layouts = [
        ("FULL_MATRIX", "9999 1 2 3 1 9999 4 5 2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ];
    for (layout, weights) in layouts {
        let file = format!(
            "DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{weights}\nDISPLAY_DATA_SECTION\n1 7 7\n"
        );
        assert_eq!(
            distances(file).1,
            [0, 1, 2, 3, 1, 0, 4, 5, 2, 4, 0, 6, 3, 5, 6, 0].map(f64::from),
            "{layout}"
        );
    }
}

#[test]
fn tsplib_faults_are_named() {
    let holes = |from, to| place(sample("holes.tsp").replace(from, to), "skip");
    assert_refused(holes("3 0 2.5\n", ""), ErrorKind::Malformed, 14, "DIMENSION is 3, but 2");
    assert_refused(holes("3 0 2.5", "2 0 2.5"), ErrorKind::Malformed, 8, "listed twice");
    assert_refused(holes("2.5", "NaN"), ErrorKind::Malformed, 8, "not a number");
    assert_refused(holes("EUC_2D", "XRAY1"), ErrorKind::Format, 4, "XRAY1");
    assert_refused(
        place(sample("triangle.tsp") + "6", ""),
        ErrorKind::Malformed,
        8,
        "needs 3 weights",
    );
    assert_refused(track(sample("holes.tsp"), ""), ErrorKind::Format, 0, "geoassign place");
}

#[test]
fn or_library_and_ufl_lib_hold_the_same_problem() {
    let expected = [vec![100.0, 80.0], vec![1.0; 3], vec![4.0, 9.0, 7.0, 1.0, 5.0, 6.0]];
    assert_eq!(costs(sample("warehouses.txt"), ""), expected);
    assert_eq!(costs(sample("plants.txt"), ""), expected);
    assert_eq!(costs(sample("plants.txt").replace("FILE: plants.txt\n", ""), ""), expected);
    let warehouses = |from, to| place(sample("warehouses.txt").replace(from, to), "");
    assert_refused(warehouses("5 6", "5"), ErrorKind::Malformed, 10, "ends before a service cost");
    assert_refused(warehouses("5 6", "5 6 7"), ErrorKind::Malformed, 10, "\"7\" follows");
    assert_refused(warehouses("4 9", "4 NaN"), ErrorKind::Malformed, 5, "\"NaN\" is not a number");
    assert_refused(
        place(sample("plants.txt").replace("7 5", "7"), ""),
        ErrorKind::Malformed,
        4,
        "80 should be 2",
    );
}

#[test]
fn a_matrix_may_have_labels_on_either_side() {
    let cells = vec![0.0, 7.5, 3.0, 8.0, 0.0, 5.0, 3.0, 4.0, 0.0];
    let cases = [
        (sample("latency.tsv"), "east west south"),
        (sample("latency.tsv").replacen('\t', "", 1), "east west south"),
        ("Latency\nid;C;A;B\na;3;0;7,5\nb;5;8;0\nc;0;3;4\n".into(), "a b c"),
        ("a,b,c\n0,7.5,3\n8,0,5\n3,4,0\n".into(), "a b c"),
        ("3\na 0 7.5 3\nb 8 0 5\nc 3 4 0\n".into(), "a b c"),
        (",x,y,z\nx,0,7.5,3\ny,8,0,5\nz,3,4,0\n".into(), "x y z"),
        (",0,1,2\n0,0,7.5,3\n1,8,0,5\n2,3,4,0\n".into(), "0 1 2"),
        ("0 7.5 3\n8 0 5\n3 4 0\n".into(), "1 2 3"),
    ];
    for (text, names) in cases {
        assert_eq!(distances(&*text), (names.into(), cells.clone()), "{text}");
    }
}

#[test]
fn a_matrix_says_what_it_assumes_of_zeros() {
    let (snapshot, description) = place("1 0\n2 0\n", "format matrix").unwrap();
    assert!(
        matches!(snapshot, Snapshot::Distances { matrix, .. } if matrix.cells == [0.0, 0.0, 2.0, 0.0])
    );
    assert!(
        warns(&description, "1 cell of the diagonal")
            && warns(&description, "1 cell off the diagonal")
    );
}

#[test]
fn a_cost_matrix_has_sites_along_the_side_with_the_costs() {
    let cells = vec![4.0, 9.0, 7.0, 1.0, 5.0, 5.0];
    let expected = [vec![100.0, 80.0], vec![2.0, 1.0, 3.0], cells.clone()];
    assert_eq!(costs(sample("depots.csv"), ""), expected);
    assert_eq!(
        costs(",cost,a,b,c\nnorth,100,4,7,5\nsouth,80,9,1,5\ndemand,,2,1,3\n", ""),
        expected
    );
    assert_eq!(costs("4,9\n7,1\n5,5\n", "format cost-matrix"), [vec![], vec![1.0; 3], cells]);
    assert_refused(
        place("4,9\n7,1\n5,5\n", "format matrix"),
        ErrorKind::Malformed,
        3,
        "--format cost-matrix",
    );
}

#[test]
fn an_empty_or_nan_cell_in_a_cost_matrix() {
    for (cell, cause) in [
        ("", "is empty"),
        ("NaN", "\"NaN\" is not"),
        ("NA", "\"NA\" is not"),
        ("-1", "-1 is negative"),
    ] {
        let labelled = sample("depots.csv").replace("7,1", &format!("7,{cell}"));
        assert_refused(
            place(labelled, "skip"),
            ErrorKind::Malformed,
            4,
            &format!("cell 3 {cause}"),
        );
        let bare = format!("0,1,2\n1,0,{cell}\n2,3,0\n");
        assert_refused(place(bare, ""), ErrorKind::Malformed, 2, &format!("cell 3 {cause}"));
    }
    assert_eq!(distances("0,Inf\n2,0\n").1, [0.0, f64::INFINITY, 2.0, 0.0]);
    assert_refused(place("0 1 2\n1 0\n2 3 0\n", ""), ErrorKind::Malformed, 2, "2 cells, not 3");
    assert_refused(
        place(sample("depots.csv") + "Total,16,15,6\n", ""),
        ErrorKind::Malformed,
        6,
        "totals",
    );
}

#[test]
fn exact_2d_is_not_rounded() {
    let file = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXACT_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 1.25\n";
    assert_eq!(crate::points(file, "").unwrap().0.distance(0, 1), 1.25);
}
