use std::collections::{HashMap, HashSet};

use serde_json::json;

use crate::sandbox::{PLACE_METHODS, Sandbox, number, parsed};

#[test]
fn each_method_reports_the_cost_of_its_assignment() {
    let sandbox = Sandbox::new();
    let town = |row: Vec<String>| (row[0].clone(), [1, 2, 3, 4].map(|cell| parsed(&row[cell])));
    let towns: HashMap<_, _> = sandbox.rows("towns.csv").into_iter().map(town).collect();
    let apart = |a: &str, b: &str| (towns[a][0] - towns[b][0]).hypot(towns[a][1] - towns[b][1]);
    let optimum = number(&sandbox.json("place towns.csv --method exact"), "cost");
    for (method, ratio) in PLACE_METHODS.into_iter().zip([1.005, 1.0, 3.0, 17.0, 1.2]) {
        let summary = sandbox.json(&format!("place towns.csv --method {method} --out out"));
        let rows = sandbox.rows("out/assignment.csv");
        let open: HashSet<_> = rows.iter().map(|row| &row[1]).collect();
        let mut cost: f64 = open.iter().map(|&id| towns[id][2]).sum();
        for row in &rows {
            let nearest = open.iter().map(|id| apart(&row[0], id)).fold(f64::MAX, f64::min);
            assert!((parsed(&row[2]) - nearest).abs() < 1e-9 && apart(&row[0], &row[1]) == nearest);
            cost += towns[&row[0]][3] * nearest;
        }
        assert!(
            (number(&summary, "cost") - cost).abs() < 1e-6 && cost <= ratio * optimum + 1e-6,
            "{method}"
        );
        assert!((0.99 * optimum..=optimum).contains(&number(&summary, "lower_bound")), "{method}");
        assert_eq!(
            (&summary["facilities"], &summary["nodes"]),
            (&json!(open.len()), &json!(rows.len()))
        );
        assert_eq!(summary["rounds"].is_u64(), method.starts_with("local"));
    }
}

#[test]
fn the_opening_cost_comes_from_the_input_a_flag_or_a_count() {
    let sandbox = Sandbox::with("x,y,cost\n0,0,7\n1000,0,\n");
    assert_eq!(number(&sandbox.json("place in.csv --cost 2 --out out"), "cost"), 9.0);
    assert_eq!(sandbox.read("out/assignment.csv"), "id,facility,distance\n1,1,0\n2,2,0\n");
    assert!(sandbox.ok("place towns.csv --cost 2").err.contains("--cost has no effect"));
    assert_eq!(sandbox.json("place towns.csv --facilities 20")["facilities"], 20);
    assert!(sandbox.ok("place in.csv --facilities 20 -m mettu-plaxton").err.contains("opened 2"));
    let grid = (0..400).map(|cell| format!("{},{}\n", cell / 20, cell % 20));
    sandbox.write("in.csv", &format!("x,y\n{}", grid.collect::<String>()));
    assert!((17.0..=23.0).contains(&number(&sandbox.json("place in.csv"), "facilities")));
}

#[test]
fn matrices_networks_and_tsplib_files_are_solved_by_their_own_distances() {
    let tsplib = |rule| {
        format!(
            "NAME: t\nTYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n1 0 0\n2 3 3\nEOF\n"
        )
    };
    let inputs = [
        (",a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n".to_owned(), 102.0),
        ("from,to,length\na,b,1\nb,c,2\nfar,away,4\n".to_owned(), 207.0),
        (tsplib("EUC_2D"), 104.0),
        (tsplib("CEIL_2D"), 105.0),
        (tsplib("ATT"), 102.0),
    ];
    for (input, optimum) in inputs {
        let sandbox = Sandbox::with(&input);
        for method in PLACE_METHODS {
            let summary =
                sandbox.json(&format!("place in.csv --cost 100 --method {method} --out out"));
            let slack = if matches!(method, "search" | "exact") { 0.0 } else { 2.0 };
            assert!(
                (optimum..=optimum + slack).contains(&number(&summary, "cost")),
                "{input} {summary}"
            );
        }
    }
}

#[test]
fn one_way_latencies_are_solved_with_a_caveat() {
    let sandbox = Sandbox::with(",a,b\na,0,1\nb,8,0\n");
    assert!(sandbox.ok("place in.csv --cost 100 --out out").out.contains("only the certified gap"));
    assert_eq!(sandbox.read("out/assignment.csv"), "id,facility,distance\na,b,1\nb,b,0\n");
}

#[test]
fn a_cost_matrix_has_sites_apart_from_customers() {
    let sandbox =
        Sandbox::with("customer,north,south,demand\ncost,10,10,\nann,1,30,2\nbob,4,3,1\n");
    let summary = sandbox.json("place in.csv --format cost-matrix --out out");
    assert_eq!((number(&summary, "cost"), &summary["open_sites"]), (16.0, &json!(["north"])));
    assert_eq!(
        sandbox.read("out/assignment.csv"),
        "id,facility,distance\nann,north,1\nbob,north,4\n"
    );
    let refusal = sandbox.run("place in.csv --format cost-matrix --method local");
    assert!(refusal.status == 1 && refusal.err.contains("use --method search"));
}

#[test]
fn sites_can_be_forced_and_barred() {
    let sandbox = Sandbox::with("id,x,y,forced,barred\na,0,0,1,0\nb,1,0,0,0\nc,900,0,0,1\n");
    sandbox.ok("place in.csv --cost 5 --out out");
    assert_eq!(sandbox.read("out/assignment.csv"), "id,facility,distance\na,a,0\nb,a,1\nc,a,900\n");
}

#[test]
fn a_spent_time_limit_still_gives_an_answer_and_says_so() {
    let sandbox = Sandbox::generated("waypoint --nodes 2000 --samples 1");
    let summary = sandbox.json("place in.csv --method exact --time-limit 0 --out out");
    assert!(summary["warnings"][0].as_str().unwrap().contains("optimality is unproved"));
    assert_eq!(
        (&summary["optimal"], sandbox.rows("out/assignment.csv").len()),
        (&json!(false), 2000)
    );
}

#[test]
fn places_on_the_earth_are_metres_apart_and_become_geojson() {
    let sandbox = Sandbox::with("id,lon,lat,demand\nwest,179.9,0,9\neast,-179.9,0,1\n");
    sandbox.ok("place in.csv --cost 1e6 --out out");
    assert_eq!((parsed(&sandbox.rows("out/assignment.csv")[1][2]) / 100.0).round(), 223.0);
    let features = sandbox.features("out/assignment.geojson");
    let roles: Vec<_> = features.iter().map(|feature| &feature["properties"]["role"]).collect();
    assert_eq!(roles, ["facility", "client", "assignment"]);
    assert_eq!(features[1]["geometry"]["coordinates"], json!([-179.9, 0.0]));
}

#[test]
fn ids_stay_text_in_a_spreadsheet_and_in_the_page() {
    let sandbox = Sandbox::with("id,x,y\n=1+1,0,0\n</script>,50,0\n-3,100,0\n");
    sandbox.ok("place in.csv --cost 1 --out out");
    let ids: Vec<_> =
        sandbox.rows("out/assignment.csv").into_iter().map(|row| row[0].clone()).collect();
    assert_eq!(ids, ["'=1+1", "</script>", "-3"]);
    assert_eq!(sandbox.read("out/report.html").matches("</script>").count(), 2);
}
