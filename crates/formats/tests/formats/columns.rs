use formats::{ErrorKind, Source, WarningKind};

use crate::{assert_refused, options, points, tallies, track, warns};

fn nodes(files: &[(&str, &str)], flags: &str) -> (Vec<String>, formats::Description) {
    let sources = Vec::from_iter(files.iter().map(|file| Source::memory(file.0, file.1)));
    let (tracks, description) = formats::read_tracks(&sources, &options(flags)).unwrap();
    (tracks.nodes.into_iter().map(|track| track.id).collect(), description)
}

#[test]
fn unused_columns_are_listed_and_those_that_matter_draw_a_warning() {
    let table = "id,x,y,POP2020,existing,capacity,SOG,heading\na,0,0,5,1,9,3,90\n";
    let description = points(table, "").unwrap().1;
    assert_eq!(description.files[0].unused, ["POP2020", "existing", "capacity", "SOG", "heading"]);
    assert!(warns(&description, "demand=POP2020") && warns(&description, "forced=existing"));
    assert_eq!(description.warnings.len(), 3);
    assert_eq!(points(table, "columns demand=POP2020,forced=none").unwrap().1.warnings.len(), 1);
    assert!(warns(&points(table, "columns time=SOG").unwrap().1, "time=… has no effect"));
}

#[test]
fn ids_that_start_again_are_noticed_and_can_be_joined() {
    let table = "case_id,track_id,t,x,y\n1,1,0,0,0\n1,1,1,1,0\n2,1,0,5,0\n2,1,1,6,0\n";
    assert!(warns(&nodes(&[("a", table)], "").1, "id=case_id+track_id"));
    assert_eq!(nodes(&[("a", table)], "columns id=case_id+2").0, ["1:1", "2:1"]);
    let runs =
        [("p/a.csv", "id,t,x,y\n1,0,0,0\n1,1,0,0\n"), ("p/b.csv", "id,t,x,y\n1,0,5,0\n1,1,5,0\n")];
    assert!(warns(&nodes(&runs, "").1, "id=file+id"));
    assert_eq!(nodes(&runs, "columns id=file+id").0, ["a:1", "b:1"]);
    assert_eq!(nodes(&runs, "columns id=folder").0, ["p"]);
}

#[test]
fn frames_row_numbers_and_undeployed_tags_are_no_nodes() {
    let pose =
        "%time,header.frame_id,position.x,position.y,orientation.x,orientation.y\n1,map,1,2,0,0\n";
    assert_eq!(nodes(&[("a", pose), ("b", pose)], "").0, ["a", "b"]);
    let counted = "id,user_id,tracked_at,x,y\n0,ann,1,0,0\n1,bo,1,0,0\n2,ann,2,0,0\n";
    assert_eq!(nodes(&[("a", counted)], "").0, ["ann", "bo"]);
    let hexadecimal = "icao24,t,x,y\n4400e1,0,0,0\n440e02,0,1,1\n";
    assert_eq!(nodes(&[("a", hexadecimal)], "").0, ["4400e1", "440e02"]);
    let tags =
        "timestamp,location-long,location-lat,individual-local-identifier\n1,8,47,NA\n2,8,47,Kim\n";
    let (ids, description) = nodes(&[("a", tags)], "");
    assert_eq!(
        (ids, tallies(&description)),
        (vec!["Kim".into()], vec![(WarningKind::Undeployed, 1, 2)])
    );
}

#[test]
fn suggested_columns_follow_the_values() {
    let cab =
        "37.75 -122.39 0 1213084687\n37.76 -122.38 1 1213084659\n37.77 -122.37 1 1213084540\n";
    assert_refused(track(cab, ""), ErrorKind::Columns, 1, "try `--columns lat=1,lon=2,time=4`");
    let taxi = "1,2008-02-02 15:36:08,116.5,39.9\n1,2008-02-02 15:46:08,116.6,39.8\n";
    assert_refused(
        track(taxi, ""),
        ErrorKind::Columns,
        1,
        "try `--columns id=1,time=2,lon=3,lat=4`",
    );
}

#[test]
fn dates_of_creation_do_not_make_places_move() {
    let shops = crate::file("x,y,created_at,updated_at\n1,2,2020-01-01,2020-01-02\n");
    assert!(matches!(
        formats::read(&shops, &options("")).unwrap().0,
        formats::Content::Snapshot(_)
    ));
}
