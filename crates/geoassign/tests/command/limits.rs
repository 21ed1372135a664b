use serde_json::json;

use crate::sandbox::{Sandbox, number};

/// Three houses in a row, and a farm far off.
const STREET: &str = "id,x,y,demand\na,0,0,1\nb,1,0,2\nc,2,0,1\nfarm,50,0,3\n";

#[test]
fn a_count_is_exact_even_where_no_price_gives_it() {
    let cells = (0..16).map(|cell| format!("{},{}\n", cell / 4, cell % 4));
    let sandbox = Sandbox::with(&format!("x,y\n{}", cells.collect::<String>()));
    for (count, service) in [(4, 12.0), (5, 11.0), (9, 7.0), (16, 0.0)] {
        let summary = sandbox.json(&format!("place in.csv --facilities {count}"));
        let field = |name| number(&summary, name);
        assert_eq!((field("facilities"), field("service_cost")), (count.into(), service));
        assert_eq!((field("service_lower_bound"), &summary["optimal"]), (service, &json!(true)));
        assert_eq!(field("cost"), service + f64::from(count) * field("opening_cost"));
        assert_eq!((field("lower_bound"), &summary["warnings"]), (field("cost"), &json!([])));
    }
}

#[test]
fn what_the_limits_cannot_serve_is_listed_and_warned_of() {
    let sandbox = Sandbox::with(STREET);
    let flags = "place in.csv --cost 5 --range 1 --max-facilities 1 --out out";
    let (run, summary) = (sandbox.ok(flags), sandbox.json(flags));
    assert!(run.out.starts_with("3 of 4 nodes served by 1 facility") && run.out.contains("farm"));
    assert!(run.err.contains("left 1 node unserved, such as farm") && run.err.contains("no more"));
    let fields = ["unserved", "served_demand", "served_upper_bound", "farthest", "cost"];
    assert_eq!(fields.map(|name| number(&summary, name)), [1.0, 4.0, 4.0, 1.0, 7.0]);
    assert_eq!(
        sandbox.read("out/assignment.csv"),
        "id,facility,distance\na,b,1\nb,b,0\nc,b,1\nfarm,,inf\n"
    );
    assert!(sandbox.read("out/report.html").contains("Unserved, largest demand first"));
}

#[test]
fn backups_get_a_column_and_a_facility_needs_none() {
    let sandbox = Sandbox::with(STREET);
    sandbox.ok("place in.csv --cost 5 --range 1 --backup --out out");
    let expected = "id,facility,distance,backup\na,a,0,\nb,a,1,c\nc,c,0,\nfarm,farm,0,\n";
    assert_eq!(sandbox.read("out/assignment.csv").replace("b,c,1,a", "b,a,1,c"), expected);
}

#[test]
fn capacities_and_loads_come_from_a_flag_or_the_input() {
    let sandbox = Sandbox::with("id,x,y,load,capacity\na,0,0,2,4\nb,1,0,2,\nc,2,0,2,2\n");
    let own = sandbox.json("place in.csv --cost 100 --capacity file");
    assert_eq!(own["loads"], json!([{"facility": "b", "load": 6.0, "capacity": null}]));
    assert!(own["warnings"][0].as_str().unwrap().contains("no capacity for 1 site"));
    assert_eq!(sandbox.json("place in.csv --cost 100 --capacity 4")["facilities"], 2);
    assert_eq!(
        sandbox.json("place in.csv --cost 100 --capacity 4 --columns load=none")["facilities"],
        1
    );
    assert_eq!(sandbox.json("place in.csv --cost 100 --capacity 1")["unserved"], 3);
}

#[test]
fn each_objective_has_its_bound() {
    let sandbox = Sandbox::with(STREET);
    let fewest = sandbox.json("place in.csv --cost 0 --range 1 --minimise facilities");
    assert_eq!([&fewest["facilities"], &fewest["facilities_lower_bound"]], [2, 2]);
    let nearest = sandbox.json("place in.csv --facilities 1 --minimise farthest");
    assert_eq!([&nearest["farthest"], &nearest["farthest_lower_bound"]], [48.0, 48.0]);
    assert!(sandbox.ok("place in.csv --minimise farthest").err.contains("add --facilities"));
}

#[test]
fn a_rate_scales_costs_but_neither_loads_nor_ranges() {
    let sandbox = Sandbox::with(STREET);
    let summary = sandbox.json("place in.csv --cost 5 --rate 0.01 --capacity 7 --range 49");
    assert_eq!([&summary["facilities"], &summary["served_demand"]], [&json!(1), &json!(7.0)]);
    assert!((number(&summary, "service_cost") - 1.48).abs() < 1e-12);
    let moving = |flags| {
        number(&sandbox.json(&format!("track fleet.csv {flags} --no-report")), "role_changes")
    };
    assert_eq!(moving("--cost 8192 --rate 0.25"), moving("--cost 32768"));
}

#[test]
fn a_range_on_pairs_and_networks_is_a_distance_and_no_way_is_no_error() {
    let pairs = "customer,site,distance,demand\nann,north,2,10\nann,south,5,10\nbob,south,4,1\ncy,north,,1\n";
    let roads = "from,to,length,\nann,north,2\nbob,north,4\ncy,island,9\n";
    for (input, flags) in
        [(pairs, ""), (roads, "--sites sites.csv --customers homes.csv --format edges")]
    {
        let sandbox = Sandbox::with(input);
        sandbox.write("sites.csv", "id\nnorth\n");
        sandbox.write("homes.csv", "id,demand\nann,10\nbob,1\ncy,1\n");
        let summary = sandbox.json(&format!("place in.csv --range 3 {flags} --out out"));
        assert_eq!([&summary["served_demand"], &summary["service_cost"]], [10.0, 20.0]);
        assert_eq!(
            sandbox.read("out/assignment.csv"),
            "id,facility,distance\nann,north,2\nbob,,inf\ncy,,inf\n"
        );
    }
}

#[test]
fn mistakes_name_their_flag() {
    let sandbox = Sandbox::with("id,x,y,forced\na,0,0,1\nb,1,0,1\n");
    for (flags, status, words) in [
        ("--range -1", 2, "--range"),
        ("--facilities 3", 2, "--facilities is 3, and only 2 sites"),
        ("--max-facilities 1", 2, "--max-facilities is 1, and the input forces 2"),
        ("--max-facilities 0", 2, "--max-facilities"),
        ("--facilities 2 --max-facilities 1", 2, "--facilities is above --max-facilities"),
        ("--backup", 2, "--backup needs --range"),
        ("--capacity lots", 2, "--capacity"),
        ("--capacity 0.5", 2, "site a is forced open"),
        ("--capacity file", 1, "--capacity file finds no capacity"),
        ("--rate 0", 2, "--rate"),
        ("--range 1 -m mettu-plaxton", 1, "cannot keep to --range"),
        ("--minimise facilities -m local", 1, "cannot keep to --minimise"),
    ] {
        let run = sandbox.run(&format!("place in.csv {flags}"));
        assert!(
            run.status == status && run.err.contains(words),
            "{flags}: {} {}",
            run.status,
            run.err
        );
    }
}
