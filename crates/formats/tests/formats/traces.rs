use formats::{ErrorKind, Snapshot, Space, Tracks, WarningKind};
use geom::FlightPlan;
use proptest::prelude::*;

use crate::{assert_refused, fixes, ids, place, sample, seeded, tallies, track, warns};

fn script(commands: &[(f64, String)]) -> String {
    let timed =
        commands.iter().map(|(time, command)| format!("$ns_ at {time} \"$node_(0) {command}\"\n"));
    timed.fold("$node_(0) set X_ 0\n$node_(0) set Y_ 0\n".into(), |all, line| all + &line)
}

fn corners(commands: &[(f64, &str)]) -> Vec<[f64; 3]> {
    let commands: Vec<_> = commands.iter().map(|&(time, command)| (time, command.into())).collect();
    let tracks = track(script(&commands), "").unwrap().0;
    fixes(&tracks, "0").into_iter().map(|(time, [x, y, _])| [time, x, y]).collect()
}

fn spans(tracks: &Tracks, node: usize) -> Vec<(f64, f64)> {
    let visits = tracks.nodes[node].visits::<2>();
    visits
        .map(|mut visit| (visit.clone().next().unwrap().0, visit.by_ref().last().unwrap().0))
        .collect()
}

#[test]
fn a_diagonal_setdest_moves_at_the_speed_given() {
    assert_eq!(
        corners(&[(2.0, "setdest 30 40 5")]),
        [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [12.0, 30.0, 40.0]]
    );
}

#[test]
fn a_setdest_interrupts_another_from_where_the_node_is() {
    let expected = [[0.0, 0.0, 0.0], [5.0, 15.0, 20.0], [7.0, 15.0, 0.0]];
    assert_eq!(corners(&[(0.0, "setdest 30 40 5"), (5.0, "setdest 15 0 10")]), expected);
    assert_eq!(corners(&[(5.0, "setdest 15 0 10"), (0.0, "setdest 30 40 5")]), expected);
    assert_eq!(corners(&[(0.0, "setdest 30 40 5"), (5.0, "setdest 99 99 0")]), expected[..2]);
}

#[test]
fn a_timed_set_is_a_jump() {
    let found = corners(&[(1.0, "set X_ 3"), (1.0, "set Y_ 4"), (1.0, "setdest 3 5 1")]);
    assert_eq!(
        found,
        [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0 + 1e-6, 3.0, 4.0], [1.0 + 1e-6 + 1.0, 3.0, 5.0]]
    );
}

#[test]
fn ns2_nodes_stay_to_the_end_unless_switched_off() {
    let (tracks, description) = track(sample("robots.ns_movements"), "max-gap 1").unwrap();
    assert_eq!(
        (tracks.space, tracks.sampled, description.warnings.len()),
        (Space::Plane, false, 1)
    );
    assert!(crate::warns(&description, "--max-gap has no effect"));
    assert_eq!(spans(&tracks, 0), [(0.0, 12.0)]);
    assert_eq!(spans(&tracks, 1), [(0.0, 3.0), (8.0, 12.0)]);
    assert_eq!(fixes(&tracks, "1")[2], (8.0, [9.0, 5.0, 0.0]));
    let raised = sample("robots.ns_movements").replace("Z_ 0.0", "Z_ 2");
    assert_eq!(track(raised, "").unwrap().0.space, Space::Volume);
}

#[test]
fn ns2_faults_name_their_line() {
    let with = |line: &str| track(sample("robots.ns_movements") + line, "");
    assert_refused(with("$ns_ at 9 \"$node_(0) setdest 1 2"), ErrorKind::Row, 12, "not a whole");
    assert_refused(with("$ns_ at 9 \"$node_(0) setdest 1 2 -3\""), ErrorKind::Row, 12, "speed -3");
    assert_refused(with("$node_($i) set X_ 1"), ErrorKind::Row, 12, "variables");
    assert_eq!(
        tallies(&with("$ns_ at 9 \"$node_(0) reset\"").unwrap().1),
        [(WarningKind::OtherCommand, 1, 12)]
    );
    assert!(warns(
        &with("$ns_ at 9 \"$node_(2) setdest 1 2 3\"").unwrap().1,
        "never set for 1 node"
    ));
    assert_refused(
        place(sample("robots.ns_movements"), ""),
        ErrorKind::Format,
        0,
        "geoassign track",
    );
}

#[test]
fn bonnmotion_has_a_node_on_each_line() {
    let tracks = track(sample("robots.movements"), "").unwrap().0;
    assert_eq!(
        fixes(&tracks, "0"),
        fixes(&track(sample("robots.ns_movements"), "").unwrap().0, "0")
    );
    assert_eq!(spans(&tracks, 1), [(4.0, 12.0)]);
    let solid = track("#3D\n0 1 2 3 4 5 6 7 8 9 10 11\n", "").unwrap().0;
    assert_eq!(fixes(&solid, "0")[1], (4.0, [5.0, 6.0, 7.0]));
    assert_refused(
        track("0 1 1 5 2 2\n0 1 1 5 2\n", "format bonnmotion"),
        ErrorKind::Row,
        2,
        "5 numbers",
    );
    assert_refused(track("5 1 1 0 2 2\n", "format bonnmotion"), ErrorKind::Row, 1, "goes back");
}

#[test]
fn sumo_lists_vehicles_and_persons_in_metres_or_degrees() {
    let xml = sample("traffic.xml");
    let tracks = track(&*xml, "").unwrap().0;
    assert_eq!(fixes(&tracks, "0"), [(1.0, [10.0, -1.6, 0.0]), (2.0, [20.0, -1.6, 0.0])]);
    assert_eq!(
        (tracks.space, fixes(&tracks, "person:0")),
        (Space::Plane, vec![(1.0, [3.0, 4.0, 0.0])])
    );
    let geographic = xml.replace("</conf", "<fcd-output.geo value=\"true\"/></conf");
    assert_eq!(track(geographic, "").unwrap().0.space, Space::LonLat);
    assert_eq!(track(&*xml, "columns lon=x,lat=y").unwrap().0.space, Space::LonLat);
    assert_eq!(fixes(&track(xml.replace("speed", "z"), "").unwrap().0, "0")[1].1[2], 10.0);
    assert_refused(track(xml.replace("x=\"20.00\"", ""), ""), ErrorKind::Row, 10, "has no x");
    assert_refused(
        track(xml.replace("</fcd-export>", ""), "skip"),
        ErrorKind::Malformed,
        13,
        "ends inside",
    );
}

#[test]
fn gpx_tracks_move_and_waypoints_stand() {
    let (tracks, description) = track(sample("hike.gpx"), "").unwrap();
    assert_eq!(
        fixes(&tracks, "in"),
        [(1_593_475_200.0, [8.5, 46.5, 0.0]), (1_593_478_800.0, [8.6, 46.6, 0.0])]
    );
    assert_eq!(tallies(&description), [(WarningKind::NoTime, 1, 9)]);
    let two = sample("hike.gpx")
        .replace("</trkseg>\n    <trkseg>", "</trkseg></trk><trk><name>Down</name><trkseg>");
    assert_eq!(fixes(&track(two, "").unwrap().0, "Down").len(), 1);
    let Snapshot::Points(points) = place(sample("hike.gpx"), "").unwrap().0 else { panic!() };
    assert_eq!(ids(&points.nodes), ["Hut & café", "<Pass>"]);
}

#[test]
fn gpx_without_times() {
    let gpx =
        "<gpx><trk><trkseg>\n<trkpt lat='1' lon='2'/><trkpt lat='3' lon='4'/></trkseg></trk></gpx>";
    assert_refused(track(gpx, ""), ErrorKind::Empty, 2, "`--time-format order`");
    let ordered = track(gpx, "time-format order").unwrap().0;
    assert_eq!(fixes(&ordered, "in"), [(0.0, [2.0, 1.0, 0.0]), (1.0, [4.0, 3.0, 0.0])]);
    let Snapshot::Points(points) = place(gpx, "").unwrap().0 else { panic!() };
    assert_eq!(ids(&points.nodes), ["1", "2"]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn ns2_paths_match_a_step_by_step_walk(orders in prop::collection::vec((0..20_u8, 0..9_u8, 0..9_u8, 0..4_u8), 1..8)) {
        let commands: Vec<_> = orders.iter().map(|(time, x, y, speed)| (f64::from(*time), format!("setdest {x} {y} {speed}"))).collect();
        let tracks = track(script(&commands), "").unwrap().0;
        let plan = FlightPlan::through(tracks.nodes[0].visits::<2>().next().unwrap()).unwrap();
        let (mut here, mut goal, mut speed) = (geom::Point::<2>::origin(), geom::Point::origin(), 0.0);
        for now in 0..40 {
            prop_assert!(geom::distance(&here, &plan.position(now.into())) < 1e-9);
            if let Some(&(_, x, y, pace)) = orders.iter().rfind(|order| order.0 == now) {
                (goal, speed) = ([f64::from(x), f64::from(y)].into(), f64::from(pace));
            }
            here += (goal - here).cap_magnitude(speed);
        }
    }
}

#[test]
fn a_bonnmotion_node_rests_to_the_end_and_a_still_scene_is_a_snapshot() {
    let scene = |text: &str| [formats::Source::memory("a.movements", text)];
    let none = crate::options("");
    let moving = scene("0 1 2 50 3 4\n0 5 6\n");
    assert_eq!(spans(&formats::read_tracks(&moving, &none).unwrap().0, 1), [(0.0, 50.0)]);
    assert_refused(formats::read_snapshot(&moving, &none), ErrorKind::Format, 0, "geoassign track");
    assert!(formats::read_snapshot(&scene("0 1 2\n0 5 6\n"), &none).is_ok());
}

#[test]
fn setdest_may_climb() {
    let script = "$node_(0) set X_ 0\n$node_(0) set Y_ 0\n$ns_ at 0 \"$node_(0) setdest 3 0 4 1\"";
    assert_eq!(fixes(&track(script, "").unwrap().0, "0")[1], (5.0, [3.0, 0.0, 4.0]));
}

#[test]
fn sumo_keeps_lifetimes_in_an_activity_file() {
    let moves = "$node_(0) set X_ 1\n$node_(0) set Y_ 2\n$ns_ at 7 \"$node_(0) setdest 1 2 9\"";
    let lives = "$ns_ at 7 \"$g(0) start\"; # SUMO-ID: car\n$ns_ at 9 \"$g(0) stop\"";
    let sources = [("a", lives), ("m", moves)].map(|it| formats::Source::memory(it.0, it.1));
    let tracks = formats::read_tracks(&sources, &crate::options("")).unwrap().0;
    assert_eq!((&*tracks.nodes[0].id, spans(&tracks, 0)), ("0", vec![(7.0, 9.0)]));
    assert!(crate::warns(&track(moves, "").unwrap().1, "activity file"));
    assert_refused(track(lives, ""), ErrorKind::Format, 1, "mobility file");
}
