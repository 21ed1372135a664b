use std::fs;

use crate::sandbox::Sandbox;

#[test]
fn bad_usage_exits_with_2_and_names_the_flag() {
    let sandbox = Sandbox::new();
    let cases = [
        ("track", "<FILE>"),
        ("track fleet.csv --method exact", "--method"),
        ("track fleet.csv --cost -1", "--cost"),
        ("track fleet.csv --cost NaN", "--cost"),
        ("track fleet.csv --cost 1 --facilities 2", "--facilities"),
        ("track fleet.csv --switch-cost 1", "--switch-cost"),
        ("track fleet.csv --step 0", "--step"),
        ("track fleet.csv --columns colour=3", "--columns"),
        ("place towns.csv --facilities 0", "--facilities"),
        ("place towns.csv --format pdf", "--format"),
        ("unearth dig.csv --range far", "--range"),
        ("unearth dig.csv --range inf", "--range"),
        ("compare towns.csv --methods steady", "search, exact"),
        ("generate star --nodes 1000000", "--nodes"),
    ];
    for (words, remedy) in cases {
        let run = sandbox.run(words);
        assert!(
            run.status == 2 && run.out.is_empty() && run.err.contains(remedy),
            "{words}: {}",
            run.err
        );
    }
}

#[test]
fn bad_input_exits_with_1_names_the_cause_and_spares_earlier_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("track fleet.csv --out out");
    let contents = || {
        let paths = fs::read_dir(sandbox.path("out")).unwrap().map(|entry| entry.unwrap().path());
        paths
            .map(|path| (fs::read(&path).unwrap(), path))
            .collect::<std::collections::BTreeSet<_>>()
    };
    let before = contents();
    let cases = [
        ("track in.csv", "id,time,x,y\na,0,1,1\na,1,north,1\n", "line 3"),
        ("track in.csv", "id,time,x,y,cost\na,0,1,1,-4\n", "line 2"),
        ("track in.csv", "id,x,y\na,1,1\n", "time"),
        ("track in.csv", "", "in.csv"),
        ("track gone.csv", "", "gone.csv"),
        ("track in.csv", "id,time,x,y\na,0,0,0\nb,1,0,0\n", "two fixes"),
        ("track in.csv", "id,time,x,y\na,0,0,0\na,1e-99,1e99,0\n", "node a"),
        ("track fleet.csv --method resolve --step 1e-9", "", "--step"),
        ("place in.csv", "id,x,y,barred\na,0,0,1\n", "no site may open"),
        ("unearth in.csv --range 1", "kind,id,x,y,strength,weight\nrobot,r,0,0,-1.5,\n", "line 2"),
    ];
    for (words, input, cause) in cases {
        sandbox.write("in.csv", input);
        let run = sandbox.run(&format!("{words} --out out"));
        assert!(
            run.status == 1 && run.out.is_empty() && run.err.contains(cause),
            "{input}: {}",
            run.err
        );
        assert!(contents() == before, "{input}");
    }
}

#[test]
fn bad_rows_are_skipped_on_request() {
    let sandbox = Sandbox::with("id,x,y\na,0,0\nb,north,0\nc,1,0\n");
    let summary = sandbox.json("place in.csv --cost 1 --skip-bad-rows");
    assert!(summary["nodes"] == 2 && summary["warnings"][0].as_str().unwrap().contains("line 3"));
}

#[test]
fn an_input_is_never_overwritten_and_a_file_is_no_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("assignment.csv", "id,x,y\na,0,0\n");
    assert_eq!(sandbox.run("place assignment.csv --out .").status, 2);
    assert_eq!(sandbox.read("assignment.csv"), "id,x,y\na,0,0\n");
    let run = sandbox.run("place towns.csv --out dig.csv");
    assert!(run.status == 1 && run.err.contains("--out"));
}

#[test]
fn control_characters_in_an_id_do_not_reach_the_terminal() {
    let sandbox = Sandbox::with("id,time,x,y\na,0,0,0\na,1,0,0\nb\u{1b}[2J,0,0,0\n");
    let run = sandbox.run("track in.csv --cost 1");
    assert!(run.err.contains("[2J") && !run.err.contains('\u{1b}'), "{}", run.err);
}
