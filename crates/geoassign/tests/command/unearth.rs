use std::collections::HashMap;

use serde_json::json;

use crate::sandbox::{Sandbox, UNEARTH_METHODS, number, parsed};

#[test]
fn each_method_writes_whole_crews_and_reports_their_reach() {
    let sandbox = Sandbox::new();
    let input: HashMap<_, _> =
        sandbox.rows("dig.csv").into_iter().map(|row| (row[1].clone(), row)).collect();
    for (method, reach) in UNEARTH_METHODS.into_iter().zip([1.0, 1.0, 5.0, 1.0]) {
        let summary =
            sandbox.json(&format!("unearth dig.csv --range 1 --method {method} --out out"));
        let (mut free, mut lifted, mut longest) = (input.clone(), HashMap::new(), 0.0_f64);
        let mut travel = 0.0;
        for row in sandbox.rows("out/assignment.csv") {
            let (robot, treasure) =
                (free.remove(&row[0]).expect("in one crew only"), &input[&row[1]]);
            let [across, up] = [2, 3].map(|axis| parsed(&robot[axis]) - parsed(&treasure[axis]));
            (longest, travel) = (longest.max(across.hypot(up)), travel + across.hypot(up));
            *lifted.entry(row[1].clone()).or_insert(0.0) += parsed(&robot[4]);
        }
        assert!(lifted.iter().all(|(id, &strength)| strength >= parsed(&input[id][5])), "{method}");
        assert!(longest <= reach && (longest - number(&summary, "longest_reach")).abs() < 1e-9);
        assert!((travel - number(&summary, "travel")).abs() < 1e-9, "{method}");
        assert!(summary["unearthed"] == lifted.len() && summary["value"] == lifted.len());
        let treasures = number(&summary, "treasures") as usize;
        assert_eq!(sandbox.rows("out/buried.csv").len(), treasures - lifted.len());
        assert!(number(&summary, "upper_bound") >= 23.0, "{method}");
        assert_eq!(summary["messages"].is_u64(), method.starts_with("local"));
        if !method.starts_with("local") {
            assert_eq!((lifted.len(), &summary["optimal"]), (23, &json!(true)));
        }
    }
}

#[test]
fn the_range_is_closed_and_counts_height() {
    let sandbox =
        Sandbox::with("kind,id,x,y,z,strength,weight\nrobot,r,3,0,4,1,\ntreasure,t,0,0,0,,1\n");
    let unearthed =
        |range| sandbox.json(&format!("unearth in.csv --range {range}"))["unearthed"].clone();
    assert_eq!([5.0, 4.999].map(unearthed), [1, 0]);
}

#[test]
fn skills_decide_who_digs() {
    let rows = "robot,strong,1,0,9,,lift\nrobot,skilled,1,0,1,,drill\ntreasure,t,0,0,,1,drill\n";
    let sandbox = Sandbox::with(&format!("kind,id,x,y,strength,weight,skills\n{rows}"));
    for method in UNEARTH_METHODS {
        sandbox.ok(&format!(
            "unearth in.csv --range 1 --method {method} --rule local-ratio --out out"
        ));
        assert_eq!(sandbox.read("out/assignment.csv"), "robot,treasure\nskilled,t\n", "{method}");
    }
}

#[test]
fn a_spent_time_limit_is_reported() {
    let sandbox = Sandbox::generated("dig-mixed --nodes 300");
    let run = sandbox.ok("unearth in.csv --range 1 --method exact --time-limit 0");
    assert!(run.err.contains("time limit") && run.out.contains("optimality is unproved"));
    let run = sandbox.run("unearth in.csv --range 1 --method local --time-limit 0");
    assert!(run.status == 1 && run.err.contains("raise --time-limit"), "{}", run.err);
}

#[test]
fn a_dig_on_the_earth_becomes_geojson() {
    let rows = "robot,r,8.001,50,1,\ntreasure,near,8,50,,1\ntreasure,far,9,50,,1\n";
    let sandbox = Sandbox::with(&format!("kind,id,lon,lat,strength,weight\n{rows}"));
    assert_eq!(
        number(&sandbox.json("unearth in.csv --range 80 --out out"), "longest_reach").round(),
        72.0
    );
    let features = sandbox.features("out/assignment.geojson");
    assert_eq!(
        [0, 1].map(|index| features[index]["properties"]["unearthed"].clone()),
        [true, false]
    );
    assert_eq!(features[1]["properties"]["reason"], "nobody in range");
    assert_eq!(features[3]["geometry"]["coordinates"], json!([[8.001, 50.0], [8.0, 50.0]]));
}

#[test]
fn two_files_without_range_or_amounts_give_the_nearest_robots() {
    let sandbox = Sandbox::with("vehicle,x,y\nfar,0,9\nwest,0,0\neast,4,0\n");
    sandbox.write("jobs.csv", "task,x,y\n1,3,0\n2,7,0\n");
    for method in ["search", "exact"] {
        let flags = format!("--robots in.csv --treasures jobs.csv --method {method} --out out");
        let summary = sandbox.json(&format!("unearth {flags}"));
        assert_eq!(sandbox.read("out/assignment.csv"), "robot,treasure\nwest,1\neast,2\n");
        assert!(
            summary["travel"] == 6.0 && summary["range"].is_null() && summary["optimal"] == true
        );
    }
    let run = sandbox.run("unearth --robots in.csv");
    assert!(run.status != 0 && run.err.contains("--treasures"), "{}", run.err);
}

#[test]
fn values_and_decimals_decide_and_each_buried_job_has_its_reason() {
    let robots = "agent,a,0,0,0.7,,,2\nagent,b,0,0,0.1,,,2\nagent,c,0,0,9,,,0.5\n";
    let jobs = "job,best,1,0,,0.8,2.25,\njob,near,0,1,,0.1,1,\njob,other,0,1,,0.1,1.2,\n\
                job,heavy,2,0,,0.81,9,\njob,=far,3,0,,0.1,9,\njob,void,0,0,,1,0,\n";
    let sandbox = Sandbox::with(&format!("kind,id,x,y,strength,weight,fee,range\n{robots}{jobs}"));
    let flags = "in.csv --range file --columns value=fee";
    let summary = sandbox.json(&format!("unearth {flags} --out out"));
    assert!(
        summary["value"] == 2.25 && summary["upper_bound"] == 2.25 && summary["unearthed"] == 1
    );
    assert_eq!(
        sandbox.read("out/buried.csv"),
        "treasure,reason\nnear,robots used elsewhere\nother,robots used elsewhere\n\
         heavy,too weak together\n'=far,nobody in range\nvoid,no value\n"
    );
    assert_eq!(summary["buried"]["robots_used_elsewhere"], 2);
    assert!(sandbox.read("out/report.html").contains("Weight 0.81, value 9, too weak together"));

    let run = sandbox.run(&format!("unearth {flags} --method local"));
    assert!(run.status != 0 && run.err.contains("its own range"), "{}", run.err);
    let compared = sandbox.json(&format!("compare {flags}"));
    assert!(
        compared["method"] == "search,exact,local-greedy"
            && compared["methods"][1]["value"] == 2.25
    );
}
