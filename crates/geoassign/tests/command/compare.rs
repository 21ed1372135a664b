use crate::sandbox::{PLACE_METHODS, Sandbox, TRACK_METHODS, UNEARTH_METHODS};

#[test]
fn each_row_is_what_the_method_gives_alone() {
    let sandbox = Sandbox::generated("groups --nodes 30 --samples 15");
    let cases = [
        ("track", "in.csv", &TRACK_METHODS[..], &["mean_cost", "role_changes"][..]),
        ("place", "towns.csv", &PLACE_METHODS, &["cost", "facilities"]),
        (
            "unearth",
            "dig.csv --range 1",
            &UNEARTH_METHODS,
            &["unearthed", "travel", "longest_reach"],
        ),
    ];
    for (command, input, methods, fields) in cases {
        let summary = sandbox.json(&format!("compare {input}"));
        let table = sandbox.ok(&format!("compare {input} --out out")).out;
        assert_eq!(summary["method"], methods.join(","));
        for (row, method) in summary["methods"].as_array().unwrap().iter().zip(methods) {
            let alone = sandbox.json(&format!("{command} {input} --method {method}"));
            assert!(
                fields.iter().all(|field| row[field].is_number() && row[field] == alone[field]),
                "{row} {alone}"
            );
            assert!(table.contains(&format!("\n  {method} ")));
            assert!(sandbox.read("out/report.html").contains(&format!("\"text\":\"{method}\"")));
        }
    }
}

#[test]
fn methods_that_do_not_suit_are_left_out_and_named() {
    let sandbox = Sandbox::with("id,x,y,forced\na,0,0,1\nb,1,0,0\n");
    let summary = sandbox.json("compare in.csv --cost 1");
    assert_eq!(summary["method"], "search,exact,mettu-plaxton");
    assert!(summary["warnings"][0].as_str().unwrap().starts_with("left out local,"));
    assert_eq!(sandbox.json("compare in.csv --cost 1 --methods exact")["method"], "exact");
}
