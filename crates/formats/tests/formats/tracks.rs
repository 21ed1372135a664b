use std::collections::BTreeMap;

use formats::{Content, ErrorKind, Snapshot, Source, WarningKind, read_tracks};
use geom::FlightPlan;
use proptest::prelude::*;

use crate::{assert_refused, file, fixes, options, sample, seeded, tallies, track, warns};

#[test]
fn of_two_fixes_with_one_timestamp_the_last_wins() {
    let (tracks, description) =
        track("id,time,x,y\na,5,1,1\na,0,0,0\na,5,2,2\na,-0,3,3\n", "").unwrap();
    assert_eq!(fixes(&tracks, "a"), [(0.0, [3.0, 3.0, 0.0]), (5.0, [2.0, 2.0, 0.0])]);
    assert_eq!(
        tallies(&description),
        [(WarningKind::Repeated, 2, 4), (WarningKind::SharedId, 2, 4)]
    );
}

#[test]
fn a_track_of_one_fix_is_present_for_an_instant() {
    let tracks = track("id,time,x,y\na,3,1,2\n", "").unwrap().0;
    assert_eq!((tracks.start, tracks.end, tracks.step), (3.0, 3.0, None));
    let plan = FlightPlan::through(tracks.nodes[0].visits::<2>().next().unwrap()).unwrap();
    assert_eq!(plan.position(3.0), [1.0, 2.0].into());
}

#[test]
fn a_ship_crosses_the_antimeridian_in_22_km() {
    for west in ["-179.9", "180.1"] {
        let tracks = track(format!("id,time,lon,lat\ns,0,179.9,0\ns,10,{west},0\n"), "").unwrap().0;
        let plan = FlightPlan::through(tracks.nodes[0].visits::<3>().next().unwrap()).unwrap();
        let leg = |from: f64| geom::distance(&plan.position(from), &plan.position(from + 5.0));
        assert_eq!(((leg(0.0) + leg(5.0)) / 1000.0).round(), 22.0);
    }
}

#[test]
fn rows_without_a_real_position_are_counted_by_kind() {
    let table = "id,time,lon,lat\na,0,1,1\na,1,,1\na,2,0,0\na,3,181,91\nb,4,NA,NA\na,5,0,1\n";
    let (tracks, description) = track(table, "").unwrap();
    assert_eq!((tracks.nodes.len(), fixes(&tracks, "a").len()), (1, 2));
    let expected = [
        (WarningKind::NoPosition, 2, 3),
        (WarningKind::NullIsland, 1, 4),
        (WarningKind::AisUnavailable, 1, 5),
    ];
    assert_eq!(tallies(&description), expected);
    assert_refused(track("id,time,lon,lat\na,0,0,0\n", ""), ErrorKind::Empty, 2, "(0, 0)");
    let movebank = "visible,timestamp,location-long,location-lat\ntrue,0,1,1\nFALSE,1,9,9\n";
    assert_eq!(tallies(&track(movebank, "").unwrap().1), [(WarningKind::Outlier, 1, 3)]);
}

#[test]
fn spellings_of_one_id_name_one_node() {
    let ids = ["7.0", "7", "7e0", "7.000000e+00", "007", "7.10", "7.1", "é", "e\u{301}"];
    let rows = ids.iter().zip(0..).map(|(id, time)| format!("{id},{time},1,2\n"));
    let tracks =
        track(rows.fold("id,time,x,y\n".to_string(), |all, row| all + &row), "").unwrap().0;
    let found: Vec<_> =
        tracks.nodes.iter().map(|node| (node.id.as_str(), node.fixes().len())).collect();
    assert_eq!(found, [("7.0", 3), ("7e0", 1), ("007", 1), ("7.10", 1), ("7.1", 1), ("é", 2)]);
}

#[test]
fn many_nodes_keep_their_own_fixes() {
    let id = |node: usize| format!("{node:x>0$}", 1 + node % 20);
    let rows = (0..3000).map(|row| (row * 7 % 1000, row / 1000));
    let rows = rows.map(|(node, time)| format!("{},-{time},{node},{time}\n", id(node)));
    let tracks =
        track(rows.fold("id,time,x,y\n".to_string(), |all, row| all + &row), "").unwrap().0;
    for node in 0..1000 {
        assert_eq!(fixes(&tracks, &id(node)), [2.0, 1.0, 0.0].map(|y| (-y, [node as f64, y, 0.0])));
    }
}

#[test]
fn ids_that_differ_in_any_one_byte_stay_apart() {
    let ids = (1..20).flat_map(|length| {
        (0..=length).map(move |at| {
            (0..length).map(|byte| if byte == at { 'b' } else { 'a' }).collect::<String>()
        })
    });
    let rows = ids.clone().map(|id| format!("{id},0,1,2\n"));
    let tracks =
        track(rows.fold("id,time,x,y\n".to_string(), |all, row| all + &row), "").unwrap().0;
    assert!(tracks.nodes.into_iter().map(|node| node.id).eq(ids));
}

#[test]
fn a_node_has_its_last_cost_and_demand() {
    let table = "id,time,x,y,cost,demand\na,0,1,1,5,2\na,1,1,1,6,\nb,0,1,1,,\nb,1,1,1,,\n";
    let (tracks, description) = track(table, "").unwrap();
    let weights: Vec<_> = tracks.nodes.iter().map(|node| (node.cost, node.demand)).collect();
    assert_eq!(weights, [(Some(6.0), 2.0), (None, 1.0)]);
    assert_eq!(tallies(&description), []);
}

#[test]
fn costs_and_demands_change_at_their_fix_in_any_order_of_rows() {
    let table = "id,time,x,y,cost,demand\na,2,1,1,7,\na,0,1,1,5,\na,3,1,1,7,4\na,1,1,1,5,2\n";
    let steps = track(table, "").unwrap().0.nodes.remove(0).reweighings;
    let steps: Vec<_> = steps.iter().map(|it| (it.time, it.cost.unwrap(), it.demand)).collect();
    assert_eq!(steps, [(0.0, 5.0, 4.0), (1.0, 5.0, 2.0), (2.0, 7.0, 4.0)]);
}

#[test]
fn long_gaps_draw_a_warning_or_split_the_track() {
    let table = "id,time,x,y\na,0.1,0,0\na,0.2,0,0\na,0.3,0,0\na,0.4,0,0\na,50,0,0\n";
    let visits = |flags| {
        let (tracks, description) = track(table, flags).unwrap();
        let lengths: Vec<_> = tracks.nodes[0].visits::<2>().map(|visit| visit.len()).collect();
        (lengths, warns(&description, "--max-gap"))
    };
    assert_eq!(visits(""), (vec![5], true));
    assert_eq!(visits("max-gap 0.1"), (vec![4, 1], false));
    assert_eq!(visits("max-gap 49.6"), (vec![5], false));
    assert_eq!(track(table, "max-gap -1").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn files_join_by_id_or_name_their_node() {
    let read = |files: &[(&str, &str)]| {
        let sources: Vec<_> =
            files.iter().map(|&(name, text)| Source::memory(name, text)).collect();
        let tracks = read_tracks(&sources, &options(""))?.0;
        Ok(tracks
            .nodes
            .iter()
            .map(|node| format!("{} {}", node.id, node.fixes().len()))
            .collect::<Vec<_>>()
            .join(", "))
    };
    let (unnamed, named) = ("time,x,y\n0,1,2\n1,1,2\n", "y;x;t;id\n1;2;9;goat\n");
    assert_eq!(
        read(&[("herd/goat.csv.gz", unnamed), ("kid.txt", unnamed), ("more.csv", named)]),
        Ok("goat 3, kid 2".into())
    );
    assert_eq!(
        read(&[("a/log.csv", unnamed), ("b/log.csv", unnamed)]),
        Ok("a/log.csv 2, b/log.csv 2".into())
    );
    let paths = sample("robots.movements");
    assert_eq!(read(&[("a", &paths), ("b", &paths)]), Ok("a:0 3, a:1 2, b:0 3, b:1 2".into()));
    assert_refused(
        read(&[("a", unnamed), ("b", "time,lon,lat\n0,1,2\n")]),
        ErrorKind::Format,
        0,
        "b: its coordinates are lon, lat",
    );
    assert_refused(
        read(&[("a", unnamed), ("b", "time,x,y\n2020-06-30,1,2\n")]),
        ErrorKind::Row,
        2,
        "not a number",
    );
}

#[test]
fn unasked_the_content_decides() {
    let read = |text: String| formats::read(&file(text), &options("")).unwrap().0;
    assert!(matches!(read(sample("walkers.csv")), Content::Tracks(_)));
    assert!(matches!(read(sample("dig.csv")), Content::Dig(_)));
    assert!(matches!(read(sample("roads.csv")), Content::Snapshot(Snapshot::Network(_))));
    let events = "id,time,x,y\na,0,1,2\nb,5,3,4\n";
    assert!(matches!(read(events.into()), Content::Snapshot(Snapshot::Points(_))));
    assert!(warns(&track(events, "").unwrap().1, "single fix"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn rows_in_any_order_match_a_map(rows in prop::collection::vec((0..4_u8, 0..12_u8), 1..60)) {
        let (mut table, mut expected, mut repeats) = ("id,time,x,y\n".to_string(), BTreeMap::new(), Vec::new());
        for (line, &(id, time)) in (2_u64..).zip(&rows) {
            table += &format!("{id},{time},{line},0\n");
            repeats.extend(expected.insert((id, time), line as f64).map(|_| line));
        }
        let (tracks, description) = track(table, "").unwrap();
        let mut found: Vec<_> = tracks.nodes.iter().flat_map(|node| {
            node.fixes().map(|(time, at)| ((node.id.parse::<u8>().unwrap(), time as u8), at[0]))
        }).collect();
        found.sort_by_key(|fix| fix.0.0);
        prop_assert_eq!(found, Vec::from_iter(expected));
        let tally = repeats.first().map(|&line| (WarningKind::Repeated, repeats.len() as u64, line));
        prop_assert_eq!(tallies(&description).first().copied(), tally);
    }
}
