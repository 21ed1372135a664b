//! `track` with links and limits.

use serde_json::json;

use crate::sandbox::{Sandbox, number};

/// A rover drives away from its base and the base's neighbour, at 3 a time unit.
const ROVER: &str = "id,time,x,y,cost\nbase,0,0,0,1\nbase,4,0,0,1\nmast,0,0,1,50\nmast,4,0,1,50\n\
                     rover,0,0,0,900\nrover,4,12,0,900\n";

#[test]
fn a_link_ends_before_it_breaks_at_a_time_that_reads_back_exactly() {
    let sandbox = Sandbox::with(ROVER);
    let summary = sandbox.json("track in.csv --range 5 --out out");
    assert_eq!(
        sandbox.read("out/links.csv"),
        "time,id,facility\n0,base,base\n0,mast,base\n0,rover,base\n1.666,rover,rover\n\
         4,base,\n4,mast,\n4,rover,\n"
    );
    assert!(sandbox.read("out/roles.csv").contains("1.666,rover,facility"));
    assert_eq!(
        ["range", "handovers", "most_unserved"].map(|it| number(&summary, it)),
        [5.0, 0.0, 0.0]
    );
    // The bound is one under the range: without it, the rover would never be worth opening.
    assert!(number(&summary, "mean_lower_bound") > 400.0 && number(&summary, "gap") < 0.02);

    sandbox.ok("track in.csv --range 5 --time-format epoch --out out");
    assert!(sandbox.read("out/links.csv").contains("\n1970-01-01T00:00:01.666Z,rover,rover\n"));
}

#[test]
fn resolve_keeps_the_limits_between_its_samples() {
    let sandbox = Sandbox::with(ROVER);
    sandbox.ok("track in.csv --method resolve --step 1 --range 5 --backup --out out");
    let links = sandbox.read("out/links.csv");
    assert!(
        links.starts_with(
            "time,id,facility,backup\n0,base,base,\n0,mast,mast,\n0,rover,base,mast\n"
        )
    );
    // The backup is out of range first, at √24 / 3.
    assert!(links.contains("\n1.632,rover,rover,\n"), "{links}");
}

#[test]
fn local_steady_keeps_the_limits_between_its_samples_and_closes_what_that_opened() {
    let sandbox = Sandbox::with(
        &ROVER.replace("rover,4,12,0", "rover,1,6,0,900\nrover,2,0,0,900\nrover,4,0,0"),
    );
    for (flags, opens, closes) in [
        ("", "0.833,rover,rover", "2,rover,base"),
        ("--backup", "0.816,mast,mast,", "2,mast,base,rover"),
    ] {
        let run = format!("track in.csv -m local-steady --step 2 --range 5 --out out {flags}");
        assert_eq!(sandbox.json(&run)["most_unserved"], 0);
        let links = sandbox.read("out/links.csv");
        assert!(links.contains(&format!("\n{opens}\n{closes}\n")), "{links}");
    }
    let refused = sandbox.run("track in.csv -m local-steady --range 5 --capacity 2");
    assert!(refused.err.contains("local-steady cannot keep to --capacity"));
}

#[test]
fn who_cannot_be_served_is_counted_drawn_and_warned_of() {
    let sandbox = Sandbox::with(ROVER);
    let flags = "track in.csv --range 5 --max-facilities 1 --out out";
    let (run, summary) = (sandbox.ok(flags), sandbox.json(flags));
    assert!(
        run.err.contains("left up to 1 node unserved at once, first rover at time 1.666"),
        "{}",
        run.err
    );
    assert!((number(&summary, "mean_unserved_demand") - (4.0 - 1.666) / 4.0).abs() < 1e-12);
    assert!(sandbox.read("out/links.csv").contains("\n1.666,rover,\n"));
    assert!(sandbox.read("out/report.html").contains(r#""kind":[1,0,6]"#));
}

#[test]
fn capacities_and_loads_come_from_the_input() {
    let rows = ["a,0,0,2,4", "b,1,0,2,1", "c,2,0,2,2"].map(|row| format!("{row},0\n{row},1\n"));
    let sandbox = Sandbox::with(&format!("id,x,y,load,capacity,time\n{}", rows.concat()));
    sandbox.ok("track in.csv --cost 100 --capacity file --out out");
    assert!(sandbox.read("out/links.csv").contains("0,a,a\n0,b,a\n0,c,c\n"));
    let facilities = |flags| {
        number(&sandbox.json(&format!("track in.csv --cost 100 {flags}")), "mean_facilities")
    };
    assert_eq!(
        ["--capacity 2", "--capacity 3 --rate 9 --columns load=none"].map(facilities),
        [3.0, 1.0]
    );
    assert!(sandbox.ok("track in.csv --cost 100").err.contains("add --capacity file"));
}

#[test]
fn links_alone_change_no_role_and_count_handovers() {
    let sandbox = Sandbox::generated("waypoint --nodes 40 --samples 30");
    for method in ["steady", "kinetic", "mettu-plaxton"] {
        let plain = sandbox.json(&format!("track in.csv --method {method} --out plain"));
        let linked = sandbox.json(&format!("track in.csv --method {method} --links --out linked"));
        assert_eq!(sandbox.read("plain/roles.csv"), sandbox.read("linked/roles.csv"));
        let excess = number(&linked, "mean_cost") / number(&plain, "mean_cost");
        assert!((1.0..1.02).contains(&excess), "{method}: {excess}");
        assert_eq!((&plain["handovers"], linked["handovers"].is_u64()), (&json!(null), true));
        assert!(sandbox.read("linked/links.csv").lines().count() > 80);
    }
}

#[test]
fn a_method_that_cannot_keep_a_limit_refuses_it_by_name() {
    let sandbox = Sandbox::with(ROVER);
    assert!(
        sandbox
            .run("track in.csv --method kinetic --capacity 3")
            .err
            .contains("kinetic cannot keep to --capacity")
    );
    assert!(sandbox.run("track in.csv --backup").err.contains("--backup needs --range"));
}
