use std::collections::HashMap;
use std::fs::File;

use serde_json::json;

use crate::sandbox::{Sandbox, TRACK_METHODS, number, parsed};

/// Twelve nodes on straight paths. They come and go off any common grid, and for a while none is
/// there. Each is its id, first and last time, and first and last x.
fn stragglers() -> Vec<(String, [f64; 2], [f64; 2])> {
    let node = |index: u8| {
        let at = f64::from(index);
        let start = at * 1.7 + if index >= 8 { 30.0 } else { 0.0 };
        (
            format!("n{index}"),
            [start, start + 4.0 + at * 3.0 % 7.0],
            [at * 13.0 % 20.0, at * 7.0 % 30.0],
        )
    };
    (0..12).map(node).collect()
}

#[test]
fn roles_cover_exactly_the_present_nodes_and_always_hold_a_facility() {
    let nodes = stragglers();
    let fixes = nodes.iter().flat_map(|(id, times, xs)| {
        [0, 1].map(|end| format!("{id},{},{},0\n", times[end], xs[end]))
    });
    let sandbox = Sandbox::with(&format!("id,time,x,y\n{}", fixes.collect::<String>()));
    for method in TRACK_METHODS {
        let summary = sandbox.json(&format!("track in.csv --cost 6 --method {method} --out out"));
        let (rows, mut roles, mut changes) = (sandbox.rows("out/roles.csv"), HashMap::new(), 0);
        assert!(rows.is_sorted_by_key(|row| parsed(&row[0])), "{method}");
        for instant in rows.chunk_by(|a, b| a[0] == b[0]) {
            for (index, row) in instant.iter().enumerate() {
                assert!(
                    instant[..index].iter().all(|other| other[1] != row[1]),
                    "{method} {row:?}"
                );
                let before = roles.insert(row[1].as_str(), row[2].as_str()).unwrap_or("absent");
                assert_ne!(before, row[2], "{method}");
                changes += usize::from(before != "absent" && row[2] != "absent");
            }
            let time = parsed(&instant[0][0]);
            for (id, [start, end], _) in &nodes {
                let present = roles.get(id.as_str()).is_some_and(|&role| role != "absent");
                assert_eq!(present, (*start..*end).contains(&time), "{method}: {id} at {time}");
            }
            let any = |wanted| roles.values().any(|&role| role == wanted);
            assert!(any("facility") || !any("client"), "{method} at {time}");
        }
        assert_eq!((&summary["role_changes"], &summary["nodes"]), (&json!(changes), &json!(12)));
        assert!(
            number(&summary, "mean_lower_bound") <= number(&summary, "mean_cost") * (1.0 + 1e-9)
        );
        assert_eq!(
            summary["rounds"].is_u64() && summary["messages"].is_u64(),
            method.starts_with("local")
        );
    }
}

#[test]
fn the_mean_cost_is_that_of_the_roles() {
    let sandbox = Sandbox::with("id,time,x,y,demand\na,0,0,0,2\na,9,0,0,2\nb,0,3,4,2\nb,9,3,4,2\n");
    let summary = sandbox.json("track in.csv --cost 100");
    let fields =
        ["mean_cost", "mean_lower_bound", "mean_facilities", "role_changes", "format_version"];
    assert_eq!(fields.map(|field| number(&summary, field).round()), [110.0, 110.0, 1.0, 0.0, 1.0]);
}

#[test]
fn the_sample_is_tracked_near_the_optimum_with_few_changes() {
    let sandbox = Sandbox::new();
    let [steady, afresh] =
        ["steady", "resolve"].map(|it| sandbox.json(&format!("track fleet.csv --method {it}")));
    assert!(number(&steady, "gap") < 0.06, "{steady}");
    assert!(number(&steady, "role_changes") < number(&afresh, "role_changes") / 2.0);
    assert!((8.0..14.0).contains(&number(&steady, "mean_facilities")), "about √130");
    let text = sandbox.ok("track fleet.csv").out;
    for label in [
        "Mean cost",
        "Gap to optimum",
        "Facilities",
        "Role changes",
        "Time to solve",
        "Opening cost",
    ] {
        assert!(text.contains(label), "{text}");
    }
    assert!(!sandbox.path("roles.csv").exists());
}

#[test]
fn the_printed_default_cost_repeats_the_run() {
    let sandbox = Sandbox::new();
    let cost = number(&sandbox.json("track fleet.csv --out a"), "opening_cost");
    sandbox.ok(&format!("track fleet.csv --cost {cost} --out b"));
    assert_eq!(sandbox.read("a/roles.csv"), sandbox.read("b/roles.csv"));
}

#[test]
fn flags_steer_the_result() {
    let sandbox = Sandbox::new();
    let figure = |flags: &str, field| {
        number(&sandbox.json(&format!("track fleet.csv --no-report {flags}")), field)
    };
    assert!((20.0..30.0).contains(&figure("--facilities 25", "mean_facilities")));
    assert!(
        figure("--switch-cost 0.5", "role_changes")
            < figure("--switch-cost 0.01", "role_changes") / 2.0
    );
    assert_eq!(figure("--method resolve --step 3600", "samples"), 6.0);
    assert!(figure("--method local --loss 0.2", "messages") > figure("--method local", "messages"));
}

#[test]
fn roles_do_not_depend_on_threads_or_on_where_the_input_comes_from() {
    let sandbox = Sandbox::generated("mixed --nodes 40 --samples 12");
    for method in TRACK_METHODS {
        sandbox.ok(&format!("track in.csv --method {method} --no-report --out a"));
        let mut piped = sandbox.command(&format!("track - --method {method} --no-report --out b"));
        piped.stdin(File::open(sandbox.path("in.csv")).unwrap()).env("RAYON_NUM_THREADS", "5");
        assert!(piped.output().unwrap().status.success());
        assert_eq!(sandbox.read("a/roles.csv"), sandbox.read("b/roles.csv"), "{method}");
    }
}

#[test]
fn a_long_gap_is_an_absence_only_with_max_gap() {
    let sandbox =
        Sandbox::with("id,time,x,y\na,0,0,0\na,1,0,0\na,2,0,0\na,100.25,0,0\na,101,0,0\n");
    assert!(sandbox.ok("track in.csv --cost 1 --out out").err.contains("--max-gap"));
    assert_eq!(sandbox.read("out/roles.csv"), "time,id,role\n0,a,facility\n101,a,absent\n");
    assert_eq!(sandbox.ok("track in.csv --cost 1 --max-gap 5 --out out").err, "");
    let split = "time,id,role\n0,a,facility\n2,a,absent\n100.25,a,facility\n101,a,absent\n";
    assert_eq!(sandbox.read("out/roles.csv"), split);
}

#[test]
fn fixes_in_a_burst_do_not_set_the_step_for_a_long_silence() {
    let sandbox = Sandbox::with("id,time,x,y\na,0,0,0\na,1e-6,0,0\na,2e-6,0,0\na,1e6,9,0\n");
    let summary = sandbox.json("track in.csv --cost 1 --method local");
    assert_eq!(["step", "samples"].map(|field| number(&summary, field)), [10.0, 1e5]);
}

#[test]
fn a_track_of_one_fix_is_named_and_disturbs_nobody() {
    let sandbox = Sandbox::with("id,time,x,y\na,0,0,0\na,4,0,0\nb,2,500,0\n");
    assert!(sandbox.ok("track in.csv --cost 1 --out out").err.contains("such as b"));
    assert_eq!(
        sandbox.read("out/roles.csv"),
        "time,id,role\n0,a,facility\n2,b,absent\n4,a,absent\n"
    );
}

#[test]
fn one_instant_gets_its_roles() {
    for time in ["0", "-7.5", "2020-01-01T00:00:00Z"] {
        let sandbox = Sandbox::with(&format!("id,time,x,y\na,{time},0,0\nb,{time},5000,0\n"));
        for method in TRACK_METHODS {
            let summary =
                sandbox.json(&format!("track in.csv --cost 1 --method {method} --out out"));
            assert_eq!(
                sandbox.read("out/roles.csv"),
                format!("time,id,role\n{time},a,facility\n{time},b,facility\n")
            );
            assert_eq!(
                ["mean_cost", "mean_facilities"].map(|field| number(&summary, field)),
                [2.0, 2.0]
            );
        }
    }
}

#[test]
fn coincident_nodes_and_nodes_without_demand_share_one_facility() {
    for (method, demand) in TRACK_METHODS.into_iter().flat_map(|method| [(method, 1), (method, 0)])
    {
        let rows = (0..16).map(|row| format!("{},{},1,1,1,{demand}\n", row / 2, row % 2));
        let sandbox = Sandbox::with(&format!("id,time,x,y,z,demand\n{}", rows.collect::<String>()));
        let words = format!("track in.csv --method {method} --out out");
        if (method, demand) == ("kinetic", 0) {
            assert!(sandbox.run(&words).err.contains("which node 0 lacks"));
        } else {
            assert_eq!(number(&sandbox.json(&words), "mean_facilities"), 1.0, "{method} {demand}");
        }
    }
}

#[test]
fn dates_become_utc_and_a_ship_crosses_the_antimeridian() {
    let fixes = "ship,2020-06-30T02:00:00.25+02:00,179.9,1\nship,2020-06-30T01:00:00Z,-179.9,1\n";
    let sandbox = Sandbox::with(&format!("id,time,lon,lat\n{fixes}"));
    sandbox.ok("track in.csv --cost 1000 --out out");
    let (start, end) = ("2020-06-30T00:00:00.25Z", "2020-06-30T01:00:00.00Z");
    assert_eq!(
        sandbox.rows("out/roles.csv"),
        [[start, "ship", "facility"], [end, "ship", "absent"]]
    );
    let [path] = &sandbox.features("out/roles.geojson")[..] else { panic!("one stretch") };
    assert_eq!(
        path["properties"],
        json!({"id": "ship", "role": "facility", "start": start, "end": end})
    );
    let halves = json!([[[179.9, 1.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.9, 1.0]]]);
    assert_eq!(path["geometry"]["coordinates"], halves);
}

#[test]
fn no_report_skips_the_page_and_the_bounds_and_leaves_nothing_stale() {
    let sandbox = Sandbox::new();
    sandbox.ok("track fleet.csv --cost 20000 --out out");
    let roles = sandbox.read("out/roles.csv");
    assert!(sandbox.read("out/report.html").contains("boat-001"));
    let printed = sandbox.ok("track fleet.csv --cost 20000 --out out --no-report --json").out;
    assert_eq!(printed, sandbox.read("out/summary.json"));
    assert!(
        printed.contains("\"mean_lower_bound\": null") && !sandbox.path("out/report.html").exists()
    );
    assert_eq!(sandbox.read("out/roles.csv"), roles);
}

#[test]
fn kinetic_warns_before_a_long_run() {
    use std::io::{BufRead, BufReader};
    let sandbox = Sandbox::generated("waypoint --nodes 4000 --samples 30");
    let mut command = sandbox.command("track in.csv --method kinetic");
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stderr.take().unwrap()).lines().next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(first.unwrap().unwrap().contains("--method steady"));
}
