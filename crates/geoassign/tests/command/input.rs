use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn customers_and_sites_may_share_ids_and_only_customers_get_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("c.csv", "id,x,y,demand,note\n1,0,0,2,a\n2,10,0,1,b\n");
    sandbox.write("s.csv", "id,x,y,cost\n1,10,4,1\n2,0,3,1\n3,50,50,1\n");
    let summary = sandbox.json("place --customers c.csv --sites s.csv --out out");
    assert_eq!([&summary["nodes"], &summary["sites"]], [2, 3]);
    assert_eq!((&summary["cost"], &summary["open_sites"]), (&json!(12.0), &json!(["1", "2"])));
    assert_eq!(summary["unused_columns"], json!(["note"]));
    assert_eq!(sandbox.read("out/assignment.csv"), "id,facility,distance\n1,2,3\n2,1,4\n");
    assert_eq!(sandbox.run("place --sites s.csv").status, 2);
    assert_eq!(sandbox.run("track --customers c.csv").status, 2);
}

#[test]
fn a_recording_can_be_cleaned_cut_and_filled_out() {
    let sandbox = Sandbox::with("id,time,x,y\na,0,0,0\na,5,900,0\na,10,10,0\nb,4,0,1\nb,6,0,1\n");
    let flags = "--max-speed 2 --from 2 --until 9 --linger 1 --cost 0.5 --out out";
    let summary = sandbox.json(&format!("track in.csv {flags}"));
    assert_eq!([&summary["start"], &summary["end"]], [2.0, 9.0]);
    assert!(summary["warnings"].to_string().contains("line 3: skipped 1 row that --max-speed"));
    let roles = sandbox.read("out/roles.csv");
    assert!(roles.contains("3,b,facility") && roles.contains("7,b,absent"), "{roles}");
}

#[test]
fn a_flag_without_effect_is_named() {
    let points = Sandbox::with("id,x,y\na,0,0\nb,1,0\n");
    let dig = Sandbox::with("kind,x,y,strength,weight\nrobot,0,0,1,\ntreasure,1,0,,1\n");
    for (sandbox, command, flag) in [
        (&points, "inspect in.csv", "--max-gap 1"),
        (&points, "place in.csv", "--linger 1"),
        (&points, "compare in.csv", "--step 1"),
        (&points, "compare in.csv --methods search,exact", "--loss 0.1"),
        (&dig, "compare in.csv --range 1", "--delay 1"),
        (&dig, "unearth in.csv --range 1", "--rule local-ratio"),
        (&dig, "unearth in.csv --range 1 --method local", "--effort 2"),
    ] {
        let warning = format!("{} has no effect", flag.split(' ').next().unwrap());
        assert!(sandbox.ok(&format!("{command} {flag}")).err.contains(&warning), "{flag}");
    }
    assert!(!points.ok("compare in.csv --loss 0.1").err.contains("no effect"));
}
