//! Whole swarms of facilities and clients, judged from the files that the launcher writes.

use std::fmt::Write;

use fl_core::{Instance, Invariant, Motion, NodeId, Scenario, Weights};
use geom::Point;
use serde_json::Value;

use crate::harness::{Process, folder_with, launch};

/// What docs/swarm.md states for serving a dead facility's clients again.
const FAILOVER_HEARTBEATS: u64 = 10;

/// The launcher's default for points.
const SWITCH_COST: f64 = 0.05;

fn table(instance: &Instance<2>) -> String {
    let mut text = String::from("id,x,y,cost\n");
    for (id, (at, weights)) in instance.points().iter().zip(instance.weights()).enumerate() {
        writeln!(text, "{id},{},{},{}", at.x, at.y, weights.opening_cost()).unwrap();
    }
    text
}

fn ids(list: &Value) -> Vec<NodeId> {
    let id = |name: &Value| NodeId(name.as_str().unwrap().parse().unwrap());
    list.as_array().unwrap().iter().map(id).collect()
}

/// The nodes of `instance` that pass `keep`, and those of them that are `facilities`, renumbered.
fn part(
    instance: &Instance<2>,
    facilities: &[NodeId],
    keep: impl Fn(&NodeId) -> bool,
) -> (Instance<2>, Vec<NodeId>) {
    let kept: Vec<_> = instance.ids().filter(keep).collect();
    let nodes =
        kept.iter().map(|id| (instance.points()[id.index()], instance.weights()[id.index()]));
    let open = (0..).zip(&kept).filter(|(_, id)| facilities.contains(id));
    (Instance::new(nodes).unwrap(), open.map(|(place, _)| NodeId(place)).collect())
}

fn distances(instance: &Instance<2>) -> impl Fn(NodeId, NodeId) -> f64 {
    |a, b| geom::distance(&instance.points()[a.index()], &instance.points()[b.index()])
}

fn ratio(instance: &Instance<2>, facilities: &[NodeId]) -> f64 {
    instance.cost(facilities.iter().copied()).total() / static_fl::lower_bound(instance)
}

/// By brute force: no opening, closing or handover gains more than its price.
fn assert_steady(instance: &Instance<2>, open: &[NodeId]) {
    let cost = |facilities: Vec<NodeId>| instance.cost(facilities).total();
    let price = |id: NodeId| SWITCH_COST * instance.weights()[id.index()].opening_cost();
    let now = cost(open.to_vec());
    for site in instance.ids() {
        let with = |without: Option<NodeId>| {
            let others = open.iter().copied().filter(|&id| id != site && Some(id) != without);
            others.chain((!open.contains(&site)).then_some(site)).collect()
        };
        assert!(now - cost(with(None)) <= price(site) + 1e-6, "{site} should change its role");
        let distance = distances(instance);
        let server =
            open.iter().copied().min_by(|&a, &b| distance(site, a).total_cmp(&distance(site, b)));
        let handover = price(site) + price(server.unwrap()) + 1e-6;
        assert!(
            open.contains(&site) || now - cost(with(server)) <= handover,
            "{site} should take over"
        );
    }
}

fn assert_invariant(instance: &Instance<2>, open: &[NodeId]) {
    Invariant::BALLS
        .check(instance.weights(), distances(instance), |id| open.contains(&id))
        .unwrap();
}

/// Runs all drills. At the end of each phase, `check` must accept each side by itself.
fn drill(instance: &Instance<2>, flags: &str, check: fn(&Instance<2>, &[NodeId])) -> Vec<Value> {
    let flags = format!("--hold 5 --drill kill,partition {flags}");
    let (rows, mut summary) = launch(&table(instance), &flags, "assignment.csv");
    let phases: Vec<Value> = serde_json::from_value(summary["phases"].take()).unwrap();
    let names: Vec<_> = phases.iter().map(|phase| phase["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["start", "hold", "kill", "restart", "partition", "heal"]);
    let lost: Vec<_> = phases.iter().map(|phase| ids(&phase["lost"]).len()).collect();
    assert_eq!(lost, [0, 0, 1, 0, instance.len() / 2, 0]);
    for phase in &phases {
        println!("{phase}");
        let (facilities, lost) = (ids(&phase["facilities"]), ids(&phase["lost"]));
        let sides = if phase["name"] == "partition" { &[false, true][..] } else { &[false] };
        for &side in sides {
            let (side, open) = part(instance, &facilities, |id| lost.contains(id) == side);
            check(&side, &open);
        }
    }
    let (first, distance) = (ids(&phases[0]["facilities"]), distances(instance));
    assert_eq!(rows.len(), instance.len());
    for (node, row) in instance.ids().zip(&rows) {
        let nearest = first.iter().map(|&open| distance(node, open)).fold(f64::MAX, f64::min);
        let named = NodeId(row[1].parse().unwrap());
        assert!(row[0] == node.to_string() && first.contains(&named));
        assert_eq!((distance(node, named), row[2].parse()), (nearest, Ok(nearest)));
    }
    assert_eq!(ids(&phases[1]["changed"]), []);
    assert!(first.contains(&ids(&phases[2]["lost"])[0]));
    assert!(phases[2]["served_after"].as_u64().unwrap() <= FAILOVER_HEARTBEATS);
    phases
}

/// Theorem 9.11: the death of a node affects only those within 12 of their own radii.
fn assert_local_effect(instance: &Instance<2>, kill: &Value) {
    let (victim, distance) = (ids(&kill["lost"])[0], distances(instance));
    let radii = Invariant::BALLS.radii(instance.weights(), &distance);
    let is_outside = |id: &NodeId| distance(victim, *id) > 12.0 * radii[id.index()].length();
    assert!(instance.ids().any(|id| is_outside(&id)), "the swarm is too small to tell");
    let changed = ids(&kill["changed"]);
    assert!(!changed.is_empty() && !changed.iter().any(is_outside), "{changed:?}");
}

/// Groups of three, each within hearing of the next, in which only one facility is in reach.
fn chain(groups: usize) -> Instance<2> {
    let place = |node: usize| Point::from([(node / 3) as f64 * 9.0, (node % 3) as f64 * 0.25]);
    Instance::new((0..3 * groups).map(|node| (place(node), Weights::new(2.0, 1.0).unwrap())))
        .unwrap()
}

fn small_crowd() -> Instance<2> {
    let mut scenario = Scenario::new(Motion::Waypoint, 8, 1);
    scenario.typical = Weights::new(25.0, 1.0).unwrap();
    scenario.snapshot()
}

#[test]
fn local_steady_settles_and_recovers() {
    drill(&small_crowd(), "--heartbeat 0.25 --view 75", assert_steady);
}

#[test]
fn local_steady_serves_everyone_over_one_way_links() {
    let instance = small_crowd();
    let flags = "--heartbeat 0.15 --view 75 --drill one-way --one-way 0.25";
    let (_, summary) = launch(&table(&instance), flags, "assignment.csv");
    let (phase, mended) = (&summary["phases"][1], &summary["phases"][2]);
    assert_eq!((&phase["name"], &mended["name"]), (&"one-way".into(), &"two-way".into()));
    let unheard: Vec<_> = phase["one_way"].as_array().unwrap().iter().map(ids).collect();
    let open = ids(&phase["facilities"]);
    let is_served = |node| open.iter().any(|&site| !unheard.contains(&vec![node, site]));
    assert!(unheard.len() == 7 && instance.ids().all(is_served) && open.len() < instance.len());
}

#[test]
fn every_client_names_a_backup_in_range() {
    let (instance, flags) = (small_crowd(), "--heartbeat 0.15 --range 15 --backup --drill kill");
    let (rows, summary) = launch(&table(&instance), flags, "assignment.csv");
    let (open, distance) = (ids(&summary["phases"][0]["facilities"]), distances(&instance));
    assert!(open.len() < instance.len() && summary["backup"] == true);
    for (node, row) in instance.ids().zip(&rows) {
        let serves = |name: &String| {
            name.parse()
                .map(NodeId)
                .is_ok_and(|site| open.contains(&site) && distance(node, site) <= 15.0)
        };
        assert!(serves(&row[1]) && row[1] != row[3] && serves(&row[3]) != open.contains(&node));
    }
}

#[test]
fn local_keeps_its_invariant_and_recovers_locally() {
    let instance = chain(5);
    let phases = drill(&instance, "--heartbeat 0.25 --method local --view 16", assert_invariant);
    assert_local_effect(&instance, &phases[2]);
}

#[test]
#[ignore = "50 processes"]
fn full_local_steady() {
    let instance = Scenario::new(Motion::Waypoint, 50, 1).snapshot();
    let phases = drill(&instance, "--heartbeat 1 --view 200", assert_steady);
    assert!(ratio(&instance, &ids(&phases[0]["facilities"])) <= 1.10);
}

#[test]
#[ignore = "50 processes"]
fn full_local() {
    let instance = Scenario::new(Motion::Waypoint, 50, 1).snapshot();
    drill(&instance, "--heartbeat 1 --method local --view 512", assert_invariant);
    let instance = chain(17);
    let phases = drill(&instance, "--heartbeat 0.5 --method local --view 16", assert_invariant);
    assert_local_effect(&instance, &phases[2]);
}

#[test]
fn a_lone_node_gets_through_every_drill() {
    let (rows, summary) = launch("x,y\n1,1\n", "--drill kill,partition,one-way", "assignment.csv");
    assert_eq!(rows, [["1", "1", "0"]]);
    assert_eq!(ids(&summary["phases"][4]["facilities"]), [NodeId(1)]);
}

#[test]
fn tracks_give_the_roles_of_every_arrival_and_departure() {
    // b leaves the free node a, and is alone at last. c comes between steps, after all have gone.
    let input = "id,time,x,y,cost\na,0,0,0,0\na,3.5,0,0,0\nb,0,1,0,10\nb,1,1,0,10\nb,2,90,0,10\n\
                 b,4,90,0,10\nc,5.5,0,0,10\nc,7,0,0,10\n";
    let (rows, summary) = launch(input, "--step 1 --settle --heartbeat 0.2", "roles.csv");
    let rows: Vec<_> = rows.iter().map(|row| row.join(" ")).collect();
    let expected = [
        "0 a facility",
        "0 b client",
        "2 b facility",
        "3.5 a absent",
        "4 b absent",
        "5.5 c facility",
        "7 c absent",
    ];
    assert_eq!(rows, expected);
    assert_eq!(summary["role_changes"], 1);
}

#[cfg(unix)]
#[test]
fn no_node_outlives_the_launcher() {
    for (signal, code) in [("INT", Some(1)), ("KILL", None)] {
        let folder = folder_with(&table(&chain(1)));
        let launcher = Process::start_in(folder.path(), "swarm in.csv --out . --hold 1000000");
        launcher.expect_on_stderr("Processes connected: 3");
        launcher.signal(signal);
        assert_eq!(launcher.finish().0, code);
        assert!(!folder.path().join("assignment.csv").exists());
    }
}

#[test]
fn what_cannot_be_run_is_refused_with_a_remedy() {
    let dig = "kind,id,x,y,strength,weight\nrobot,r,0,0,1,\n";
    for (input, flags, message) in [
        (&table(&chain(101))[..], "", "the limit is 300"),
        (&table(&chain(1)), "--step 1", "--step is for tracks, but in.csv has points"),
        (&table(&chain(1)), "--range 1 --method local", "local cannot keep to --range"),
        (&table(&chain(1)), "--range 2 --view 1", "raise --view"),
        (&table(&chain(1)), "--one-way 0.1", "add --drill one-way"),
        (dig, "", "with --range"),
        (dig, "--range 1 --method local-steady", "is for points or tracks"),
        ("id,time,x,y\na,0,0,0\na,9,0,0\n", "--step 1e-9", "lengthen --step"),
        (&table(&chain(1)), "--heartbeat 9 --timeout 0.1", "did not"),
    ] {
        let folder = folder_with(input);
        let (code, error) =
            Process::start_in(folder.path(), &format!("swarm in.csv {flags}")).finish();
        assert!(code == Some(1) && error.contains(message), "{error}");
    }
}
