//! Nodes that are started one by one.

use std::net::TcpListener;

use serde_json::{Value, json};

use crate::harness::{PATIENCE, Process, client, folder_with, put, subscribe};

const ROLES: &str = "roles --view 100 --heartbeat 0.05 --health";

/// A node that costs nothing, and so is always a facility; and the endpoint that it listens on.
fn depot() -> (Process, String) {
    let depot = Process::start(&format!("{ROLES} --id 1 --cost 0 --at 0,0"));
    let endpoint = depot.endpoint();
    (depot, endpoint)
}

fn served_by(facility: u32) -> Value {
    json!({"event": "role", "version": 1, "role": "client", "facility": facility})
}

#[test]
fn a_node_follows_its_standard_input_and_outlives_its_facility() {
    let (depot, endpoint) = depot();
    let mut node = Process::start(&format!("{ROLES} --id 2 --cost 20 --connect {endpoint}"));
    assert_eq!(node.expect(json!({"event": "ready"}))["listening"], json!([]));
    node.tell(r#"{"x":3,"y":4}"#);
    assert_eq!(node.expect(served_by(1))["distance"], 5.0);
    node.tell("three, four");
    node.expect_on_stderr("standard input, line 2");
    node.tell(r#"{"x":900,"y":0}"#);
    node.expect(json!({"event": "role", "role": "facility", "facility": 2}));
    node.tell(r#"{"x":-1,"y":0}"#);
    node.expect(served_by(1));
    drop(depot);
    node.expect(json!({"role": "facility", "state": {"neighbours": 0}}));
    node.tell("null");
    node.expect(json!({"event": "role", "role": "absent"}));
    node.child.stdin.take();
    assert_eq!(node.finish().0, Some(0));
}

#[test]
fn nodes_find_each_other_again_when_their_relay_returns() {
    let relay = Process::start("relay");
    let endpoint = relay.endpoint();
    let start = |flags| Process::start(&format!("{ROLES} --connect {endpoint} {flags}"));
    let (_depot, node) = (start("--id 1 --cost 0 --at 0,0"), start("--id 2 --cost 20 --at -1,0"));
    node.expect(served_by(1));
    drop(relay);
    node.expect(json!({"role": "facility", "state": {"neighbours": 0}}));
    let _relay = Process::start(&format!("relay --listen {endpoint}"));
    node.expect(served_by(1));
}

/// An endpoint that takes connections and never answers, for as long as the listener lives.
fn silent_endpoint() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let endpoint = format!("tcp/{}", listener.local_addr().unwrap());
    (listener, endpoint)
}

#[test]
fn a_node_dials_its_second_relay_if_the_first_is_silent() {
    let ((_listener, silent), (_depot, endpoint)) = (silent_endpoint(), depot());
    let flags = format!("--id 2 --cost 20 --at 1,0 --connect {silent} --connect {endpoint}");
    Process::start(&format!("{ROLES} {flags}")).expect(served_by(1));
}

#[cfg(unix)]
#[test]
fn a_node_leaves_a_relay_that_freezes() {
    let (relay, (_depot, endpoint)) = (Process::start("relay"), depot());
    let flags =
        format!("--id 2 --cost 20 --at 1,0 --connect {} --connect {endpoint}", relay.endpoint());
    let node = Process::start(&format!("{ROLES} {flags}"));
    node.expect_on_stderr("it hears no other node; if one is within --view");
    relay.signal("STOP");
    node.expect(served_by(1));
}

#[test]
fn a_node_says_what_it_does_not_hear() {
    let (alone, endpoint) = depot();
    alone.expect_on_stderr("it hears no other node, as it is connected to no relay");
    let flags = format!("--id 2 --cost 20 --position-key gps/2 --connect {endpoint}");
    Process::start(&format!("{ROLES} {flags}")).expect_on_stderr("no position has come on gps/2;");
}

#[test]
fn a_backup_takes_over_from_a_dead_facility() {
    const EXPIRY: u32 = 10;
    let roles = format!("{ROLES} --range 10 --backup --expiry {EXPIRY}");
    let far = Process::start(&format!("{roles} --id 1 --cost 0 --at 9,0"));
    let endpoint = far.endpoint();
    let start = |flags| Process::start(&format!("{roles} --connect {endpoint} {flags}"));
    let (near, node) = (start("--id 2 --cost 0 --at 1,0"), start("--id 3 --cost 500 --at 0,0"));
    // If it heard one facility before the other, it has bid to open. No bid outlasts three expiries.
    let mut covered_for = 0;
    while covered_for <= 3 * EXPIRY + 1 {
        let health = node.expect(json!({"event": "health"}));
        assert!(health["seconds"].as_f64() < Some(PATIENCE.as_secs_f64()), "it never settled");
        let is_covered = health["facility"] == 2 && health["backup"] == 1;
        covered_for = if is_covered { covered_for + 1 } else { 0 };
    }
    drop(near);
    assert_eq!(node.expect(json!({"event": "role"}))["facility"], 1);
    node.expect(json!({"event": "role", "role": "facility"}));
}

#[test]
fn a_node_follows_a_key_and_publishes_its_role() {
    let (_depot, endpoint) = depot();
    let flags = format!("--id 2 --cost 20 --position-key gps/2 --connect {endpoint}");
    let (_node, session) = (Process::start(&format!("{ROLES} {flags}")), client(&endpoint));
    let roles = subscribe(&session, "geoassign/role/2");
    let is_served = (0..2000).any(|_| {
        put(&session, "gps/2", r#"{"x":0,"y":0,"z":2}"#);
        let role: Value = serde_json::from_slice(&roles.recv_timeout(PATIENCE).unwrap()).unwrap();
        role["facility"] == 1 && role["distance"] == 2.0
    });
    assert!(is_served);
}

#[test]
fn a_node_replays_its_track_and_stops_at_the_end() {
    let folder =
        folder_with("id,time,x,y,cost\nbus,0,7,0,5\nbus,1e9,7,1e9,5\ncar,0,0,0,5\ncar,2,0,0,5\n");
    let replay =
        |flags| Process::start_in(folder.path(), &format!("{ROLES} --track in.csv {flags}"));
    let bus = replay("--id 1 --track-id bus --speed 1000");
    let place =
        || bus.expect(json!({"event": "health", "role": "facility"}))["state"]["position"].take();
    let [first, second] = [place(), place()];
    assert!(
        first[0] == 7.0
            && first[1].as_f64() > Some(100.0)
            && second[1].as_f64() > first[1].as_f64()
    );
    assert_eq!(replay("--id 2 --track-id car --speed 10").finish().0, Some(0));
    let (code, error) = replay("--id 3").finish();
    assert!(code == Some(1) && error.contains("no node \"3\"") && error.contains("--track-id"));
}

#[test]
fn bad_messages_are_counted_and_far_ones_never_arrive() {
    let (mut depot, endpoint) = depot();
    depot.expect(json!({"role": "facility"}));
    let session = client(&endpoint);
    let heartbeats = subscribe(&session, "geoassign/cell/0/0/0");
    let [older, newer] = [(); 2].map(|()| heartbeats.recv_timeout(PATIENCE).unwrap());
    let changed = |bytes: &[u8], at: usize| [&bytes[..at], &[9], &bytes[at + 1..]].concat();
    let (version, sender) = (2, 36);
    put(&session, "geoassign/cell/9/0/0", "far away");
    for bytes in [
        changed(&newer, sender),
        changed(&newer, sender),
        changed(&older, sender),
        changed(&newer, version),
        newer[..20].to_vec(),
        vec![0; 100_000],
        newer,
    ] {
        put(&session, "geoassign/cell/1/0/0", bytes);
    }
    let health = depot.expect(json!({"traffic": {"dropped": {"impostor": 1}}}));
    let dropped = json!({
        "repeated": 1, "stale": 1, "foreign": 1, "malformed": 1, "oversized": 1, "impostor": 1, "overflow": 0,
    });
    assert_eq!(
        (&health["traffic"]["received"], &health["traffic"]["dropped"]),
        (&json!(7), &dropped)
    );
    depot.expect(json!({"heartbeat": health["heartbeat"].as_u64().unwrap() + 1}));
    depot.child.kill().unwrap();
    let (_, warnings) = depot.finish();
    assert!(warnings.contains("another node has this id"));
    assert!(warnings.contains("wire version is 9, as its own is 1"));
}

#[cfg(unix)]
#[test]
fn a_node_that_is_stopped_says_farewell() {
    let endless = format!("{ROLES} --cost 20 --expiry 10000");
    let stayer = Process::start(&format!("{endless} --id 1 --at 0,0"));
    let leaver =
        Process::start(&format!("{endless} --id 2 --at 1,0 --connect {}", stayer.endpoint()));
    stayer.expect(json!({"state": {"neighbours": 1}}));
    leaver.signal("TERM");
    stayer.expect(json!({"role": "facility", "state": {"neighbours": 0}}));
    assert_eq!(leaver.finish().0, Some(0));
}

#[cfg(target_os = "linux")]
#[test]
fn by_default_its_only_socket_listens_on_loopback() {
    let (depot, endpoint) = depot();
    let port: u16 = endpoint.strip_prefix("tcp/127.0.0.1:").unwrap().parse().unwrap();
    let process = std::path::PathBuf::from(format!("/proc/{}", depot.child.id()));
    let files = process.join("fd").read_dir().unwrap().flatten();
    let files: Vec<_> = files.filter_map(|file| file.path().read_link().ok()).collect();
    let mut addresses = Vec::new();
    for protocol in ["tcp", "tcp6", "udp", "udp6"] {
        let table = std::fs::read_to_string(process.join("net").join(protocol)).unwrap_or_default();
        for cells in table.lines().map(|row| Vec::from_iter(row.split_whitespace())) {
            if files.contains(&format!("socket:[{}]", cells[9]).into()) {
                addresses.push(format!("{protocol} {}", cells[1]));
            }
        }
    }
    addresses.dedup();
    assert_eq!(addresses, [format!("tcp {:08X}:{port:04X}", u32::from_ne_bytes([127, 0, 0, 1]))]);
}
