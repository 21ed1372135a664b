//! `live`, through pipes, signals and restarts.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

/// A cheap base, and a rover that leaves it.
const PARTING: &str = "id,time,x,y,cost\nbase,0,0,0,1\nrover,0,1,0,20\nbase,1,0,0,\nrover,1,2,0,\n\
                       base,2,0,0,\nrover,2,90,0,\n";

fn feed(sandbox: &Sandbox, words: &str, input: &str) -> Run {
    sandbox.write("feed", input);
    let mut command = sandbox.command(&format!("live {words}"));
    Run::of(command.stdin(std::fs::File::open(sandbox.path("feed")).unwrap()))
}

fn start(sandbox: &Sandbox, words: &str) -> Child {
    let mut command = sandbox.command(&format!("live {words}"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Each line as `time id role facility`.
fn changes(out: &str) -> Vec<String> {
    let brief = |line: &str| {
        let line: Value = serde_json::from_str(line).unwrap();
        assert_eq!(line["version"], 1);
        ["time", "id", "role", "facility"]
            .map(|key| line[key].to_string().replace('"', ""))
            .join(" ")
    };
    out.lines().map(brief).collect()
}

#[test]
fn a_table_and_json_lines_give_the_same_changes_and_files() {
    let sandbox = Sandbox::new();
    let table = feed(&sandbox, "--out out", PARTING);
    let expected = ["0.0 base facility base", "0.0 rover client base", "2.0 rover facility rover"];
    assert_eq!((changes(&table.out), &*table.err), (expected.map(String::from).into(), ""));
    assert_eq!(
        sandbox.read("out/links.csv"),
        "time,id,facility\n0,base,base\n0,rover,base\n2,rover,rover\n"
    );
    assert!(sandbox.read("out/roles.csv").ends_with("0,rover,client\n2,rover,facility\n"));
    assert!(sandbox.read("out/summary.json").contains(r#""role_changes": 1"#));
    assert_eq!(feed(&sandbox, "", &PARTING.replace('\n', "\r")).out, table.out);

    let as_json = |row: &str| {
        let [id, time, x, _, cost] = row.split(',').collect::<Vec<_>>()[..] else { unreachable!() };
        let [time, x, cost] = [time, x, cost].map(|cell| cell.parse::<f64>().ok());
        format!(
            "{}\r\n",
            json!({"id": id, "time": time, "x": x, "y": 0, "cost": cost, "more": {"a": "\""}})
        )
    };
    assert_eq!(
        feed(&sandbox, "", &PARTING.lines().skip(1).map(as_json).collect::<String>()).out,
        table.out
    );
}

#[test]
fn nodes_leave_by_saying_so_or_by_silence_at_a_date() {
    let fix = |id, second, rest| {
        format!("{{\"id\":\"{id}\",\"time\":\"2024-05-01T10:00:0{second}Z\",{rest}}}\n")
    };
    let here = "\"lon\":4.3,\"lat\":50.8";
    let lines = [
        ("a", 0, here),
        ("b", 0, here),
        ("c", 0, here),
        ("a", 1, here),
        ("b", 1, "\"gone\":true"),
        ("a", 2, here),
        ("a", 3, here),
    ];
    let run = feed(
        &Sandbox::new(),
        "--cost 9 --max-gap 2.5",
        &lines.map(|it| fix(it.0, it.1, it.2)).concat(),
    );
    let gone: Vec<_> = changes(&run.out).into_iter().filter(|it| it.contains("absent")).collect();
    assert_eq!(
        gone,
        ["2024-05-01T10:00:01Z b absent null", "2024-05-01T10:00:02.5Z c absent null"]
    );
}

#[test]
fn bad_lines_are_counted_with_few_warnings_and_change_nothing() {
    let (sandbox, long) = (Sandbox::new(), "x".repeat(200_000));
    let junk =
        format!("{}{long}\nrover,0,5,5,\nrover,1,7,7,\nbase,9e9,0,0,\n", "{\"id\n1,2\n".repeat(50));
    let dirty = PARTING.replace("base,2", &format!("{junk}base,2"));
    let run = feed(&sandbox, "--max-gap 5 --out out", &dirty);
    assert_eq!((run.status, &run.out), (0, &feed(&sandbox, "--max-gap 5", PARTING).out));
    assert!(
        run.err.contains("the feed, line 6: this is not a JSON object")
            && run.err.lines().count() <= 7,
        "{}",
        run.err
    );
    let summary: Value = serde_json::from_str(&sandbox.read("out/summary.json")).unwrap();
    assert_eq!(summary["skipped"], json!({"malformed": 101, "late": 1, "repeated": 1, "ahead": 1}));
}

#[test]
fn a_feed_that_resumes_after_a_long_silence_is_followed() {
    let run = feed(&Sandbox::new(), "", &format!("{PARTING}base,5000,0,0,\nrover,5000,0,0,\n"));
    assert_eq!(
        (changes(&run.out).last().unwrap().as_str(), &*run.err),
        ("5000.0 rover client base", "")
    );
}

#[test]
fn it_asks_for_a_cost_and_refuses_a_feed_of_which_nothing_is_usable() {
    let sandbox = Sandbox::new();
    let run = feed(&sandbox, "--state s", "id,time,x,y\na,0,0,0\n");
    assert!(run.status == 2 && run.err.contains("add --cost"), "{}", run.err);
    assert_eq!(feed(&sandbox, "--state s --cost 1", "a,0,0,0\n").status, 0);
    let run = feed(&sandbox, "--cost 1", "a,0,0,0\n");
    assert!(run.status == 1 && run.err.contains("no line of the feed was usable"), "{}", run.err);
}

#[test]
fn a_run_that_is_cut_in_two_prints_and_writes_what_the_whole_does() {
    let sandbox = Sandbox::generated("mixed --nodes 60 --samples 30");
    let (all, flags) = (sandbox.read("in.csv"), "--range 30 --backup");
    let whole = feed(&sandbox, &format!("{flags} --out whole"), &all);
    let (first, second) = all.split_at(all.match_indices('\n').nth(1000).unwrap().0 + 1);
    let parts = [first, second]
        .map(|part| feed(&sandbox, &format!("{flags} --state s --out cut"), part).out);
    assert!(parts.iter().all(|part| !part.is_empty()) && parts.concat() == whole.out);
    for name in ["roles.csv", "links.csv", "summary.json"] {
        assert_eq!(sandbox.read(&format!("cut/{name}")), sandbox.read(&format!("whole/{name}")));
    }
}

#[test]
fn a_state_of_version_1_opens_and_a_damaged_or_foreign_one_is_left_alone() {
    let (sandbox, saved) = (Sandbox::new(), include_str!("../fixtures/live-1.state"));
    let attempt = |state: &str, flags| {
        sandbox.write("s", state);
        let run = feed(&sandbox, &format!("--state s {flags}"), "rover,3,0,0,\n");
        assert_eq!(sandbox.read("s") == state, run.status != 0);
        run
    };
    // It was saved after `PARTING` and the base's next fix.
    assert_eq!(changes(&attempt(saved, "--range 500").out), ["3.0 rover client base"]);
    assert!(attempt(saved, "--range 50").err.contains("--range differs: it was saved with 500"));
    assert!(
        attempt(&saved.replace("\"version\":1", "\"version\":2"), "").err.contains("has version 2")
    );
    for damaged in [&saved[..saved.len() / 2], &saved.replacen("90.0", "91.0", 1), ""] {
        assert!(attempt(damaged, "--range 500").err.contains("is damaged"));
    }
}

#[cfg(unix)]
#[test]
fn answers_come_during_a_pause_and_signals_leave_a_state_to_go_on_from() {
    for (signal, flags) in [("-TERM", ""), ("-INT", ""), ("-KILL", "--save-every 0")] {
        let sandbox = Sandbox::new();
        let mut child = start(&sandbox, &format!("--state s {flags}"));
        let mut input = child.stdin.take().unwrap();
        input.write_all(PARTING.as_bytes()).unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.nth(2).unwrap().unwrap().contains("rover"));
        while signal == "-KILL" && !sandbox.read("s").contains("90.0") {
            std::thread::yield_now();
        }
        let sent = std::process::Command::new("sh")
            .arg("-c")
            .arg(format!("kill {signal} {}", child.id()))
            .status();
        assert_eq!(
            (sent.unwrap().success(), child.wait().unwrap().success()),
            (true, signal != "-KILL")
        );
        let rest = feed(&sandbox, "--state s", "base,3,0,0,\nrover,3,0,0,\n");
        assert_eq!(changes(&rest.out), ["3.0 rover client base"], "{signal}");
    }
}

#[test]
fn a_closed_output_ends_the_run_quietly_with_the_state_saved() {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, "--state s");
    drop(child.stdout.take());
    let mut input = child.stdin.take().unwrap();
    // Another test's child may hold the pipe for a moment, so changes must keep coming.
    let swing = |step: usize| format!("base,{step},0,0,\nrover,{step},{},0,\n", 90 * (step % 2));
    input.write_all(PARTING.as_bytes()).unwrap();
    (3..).map(swing).try_for_each(|lines| input.write_all(lines.as_bytes())).unwrap_err();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty() && sandbox.read("s").contains("rover")
    );
}

#[test]
fn track_follows_a_cost_that_changes_between_rows() {
    let rows = "id,time,x,y,cost\na,0,0,0,5\na,4,0,0,50\na,9,0,0,\nb,0,1,0,20\nb,9,1,0,\n";
    let sandbox = Sandbox::with(rows);
    for flags in
        ["", "--range 9", "-m resolve --step 1", "-m local-steady --step 1", "-m plan --step 1"]
    {
        let run = sandbox.ok(&format!("track in.csv {flags} --out out"));
        let roles = sandbox.read("out/roles.csv");
        assert!(
            roles.contains("0,a,facility\n0,b,client\n4,a,client\n4,b,facility\n"),
            "{flags}: {roles}"
        );
        assert_eq!(run.err, "");
    }
}
