//! `track --method plan`.

use crate::sandbox::{Sandbox, number};

/// A rover drives away from its base, at 1 a time unit.
const ROVER: &str = "id,time,x,y\nbase,0,0,0\nbase,20,0,0\nrover,0,0,0\nrover,20,20,0\n";

#[test]
fn the_total_is_the_cost_over_time_and_the_price_of_the_changes() {
    let sandbox = Sandbox::with(ROVER);
    let summary = sandbox.json("track in.csv -m plan --cost 10 --step 1 --out out");
    assert!(sandbox.read("out/roles.csv").contains("\n10,"));
    assert_eq!(number(&summary, "role_changes"), 1.0);
    // One facility for 10, which serves at 5 on average, and then two.
    let total = 150.0 + 200.0 + number(&summary, "change_price");
    assert!((number(&summary, "total_cost") - total).abs() < 1e-9, "{summary}");
    assert!((0.999 * total..=total).contains(&number(&summary, "total_lower_bound")));
}

#[test]
fn it_needs_fewer_changes_than_steady_at_a_lower_cost() {
    let sandbox = Sandbox::generated("waypoint --nodes 60 --samples 60");
    let summary = sandbox.json("compare in.csv --methods steady,plan");
    for field in ["mean_cost", "role_changes"] {
        let [steady, plan] = [0, 1].map(|row| number(&summary["methods"][row], field));
        assert!(plan < steady, "{summary}");
    }
}

#[test]
fn it_keeps_a_range_and_refuses_other_limits() {
    let sandbox = Sandbox::with(ROVER);
    let summary = sandbox.json("track in.csv -m plan --cost 100 --step 1 --range 4.5 --out out");
    assert_eq!(["role_changes", "most_unserved"].map(|it| number(&summary, it)), [1.0, 0.0]);
    assert!(sandbox.read("out/links.csv").contains("\n4,"));
    let refused = sandbox.run("track in.csv -m plan --range 5 --backup");
    assert!(refused.status == 1 && refused.err.contains("plan cannot keep to --backup"));
}

#[test]
fn a_time_limit_gives_the_best_so_far_and_a_warning() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("track fleet.csv -m plan --time-limit 0 --no-report");
    assert!(summary["warnings"][0].as_str().unwrap().starts_with("the time limit stopped plan"));
    assert!(number(&summary, "total_lower_bound") < number(&summary, "total_cost"));
    let idle = sandbox.ok("track fleet.csv --time-limit 9 --no-report");
    assert!(idle.err.contains("--time-limit has no effect"));
}
