use crate::sandbox::{Sandbox, number, parsed};

const PLACE: &str = "place in.csv --method local-steady --cost 30 --no-report";

/// Five by five nodes, a little out of line.
fn grid() -> Sandbox {
    let cells =
        (0..25).map(|cell| format!("{}.{},{}\n", cell / 5 * 3, cell * 7 % 10, cell % 5 * 3));
    Sandbox::with(&format!("x,y\n{}", cells.collect::<String>()))
}

#[test]
fn each_fault_of_a_radio_slows_the_nodes_and_costs_little() {
    let sandbox = grid();
    let sound = sandbox.json(&format!("{PLACE} --one-way 1e-9"));
    for fault in
        ["--one-way 0.1", "--ranging-error 0.2", "--loss 0.5", "--loss 0.2 --burst 2", "--fade 12"]
    {
        let summary = sandbox.json(&format!("{PLACE} {fault}"));
        assert!(number(&summary, "rounds") > number(&sound, "rounds"), "{fault}");
        assert!(number(&summary, "cost") <= 1.25 * number(&sound, "cost"), "{fault}");
        assert_eq!(summary["warnings"], serde_json::json!([]), "{fault}");
    }
}

#[test]
fn local_steady_keeps_a_range_and_backups_even_if_it_measures_wrongly() {
    let sandbox = grid();
    for flags in ["", "--backup", "--backup --ranging-error 0.2 --one-way 0.05"] {
        let summary = sandbox.json(&format!("{PLACE} --range 5 --out out {flags}"));
        assert!(summary["unserved"] == 0 && number(&summary, "facilities") < 20.0);
        for row in sandbox.rows("out/assignment.csv") {
            assert!(parsed(&row[2]) <= 5.0);
            let has_backup =
                row.get(3).is_some_and(|backup| !backup.is_empty() && *backup != row[1]);
            assert_eq!(has_backup, !flags.is_empty() && row[0] != row[1]);
        }
    }
    assert_eq!(sandbox.json(&format!("{PLACE} --range 0"))["facilities"], 25);
}

#[test]
fn mistakes_name_their_flag() {
    let sandbox = grid();
    for (flags, status, words) in [
        ("--one-way 1.5", 2, "--one-way"),
        ("--ranging-error -0.1", 2, "--ranging-error"),
        ("--fade 0", 2, "--fade"),
        ("--burst 3", 2, "--burst needs --loss"),
        ("--range 5 --capacity 9", 1, "cannot keep to --capacity"),
    ] {
        let run = sandbox.run(&format!("{PLACE} {flags}"));
        assert!(run.status == status && run.err.contains(words), "{flags}: {}", run.err);
    }
    assert!(sandbox.ok("place in.csv --one-way 0.1").err.contains("--one-way has no effect"));
}
