use formats::{ErrorKind, WarningKind};

use crate::{assert_refused, fixes, tallies, track, warns};

const START: f64 = 1.7e9;

/// Node `a` walks for 20 seconds, with one row changed. Node `b` is there for the first 5.
fn walk(changed: u32, time: f64, x: f64) -> String {
    let row = |step: u32| match step == changed {
        true => format!("a,{time},{x},0\n"),
        false => format!("a,{},{step},0\n", START + f64::from(step)),
    };
    format!(
        "id,time,x,y\n{}b,{START},0,1\nb,{},5,1\n",
        String::from_iter((0..20).map(row)),
        START + 5.0
    )
}

#[test]
fn a_jump_is_named_and_can_be_skipped_wherever_it_is() {
    for step in [0, 1, 7, 18, 19] {
        let (table, line) = (walk(step, START + f64::from(step), 9000.0), u64::from(step) + 2);
        assert_eq!(tallies(&track(&*table, "").unwrap().1), [(WarningKind::Jump, 1, line)]);
        let (tracks, description) = track(table, "max-speed 1").unwrap();
        assert_eq!(tallies(&description), [(WarningKind::TooFast, 1, line)]);
        assert_eq!(fixes(&tracks, "a").len(), 19);
    }
}

#[test]
fn a_wrong_unit_is_refused_and_a_wrong_clock_is_named() {
    let mixed = walk(7, START * 1e3, 7.0);
    assert_refused(track(&*mixed, ""), ErrorKind::Malformed, 9, "try `--until 1700000019`");
    assert_eq!(fixes(&track(mixed, "until 1700000030").unwrap().0, "a").len(), 19);
    let description = track(walk(7, START + 7.0 - 619_315_200.0, 7.0), "").unwrap().1;
    assert_eq!(tallies(&description), [(WarningKind::StrayTime, 1, 9)]);
    assert!(warns(&description, "1,024 weeks") && warns(&description, "--from 1700000000"));
}

#[test]
fn a_window_cuts_moves_but_not_absences() {
    let table = "id,time,x,y\na,0,0,0\na,4,8,0\na,20,0,0\na,22,2,0\nb,30,0,0\n";
    let tracks = track(table, "from 1 | until 21 | max-gap 5").unwrap().0;
    let visits =
        tracks.nodes[0].visits::<2>().map(|it| Vec::from_iter(it.map(|(t, at)| (t, at.x))));
    assert_eq!(Vec::from_iter(visits), [[(1.0, 2.0), (4.0, 8.0)], [(20.0, 0.0), (21.0, 1.0)]]);
    assert_eq!(tracks.nodes.len(), 1);
    assert_eq!(track(table, "from 9 | max-gap 5").unwrap().0.start, 20.0);
    assert_eq!(
        track(walk(99, 0.0, 0.0), "from 2023-11-14T22:13:30Z").unwrap().0.start,
        START + 10.0
    );
    for flags in ["from 31", "from 5 | until 4", "until noon"] {
        assert_eq!(track(table, flags).unwrap_err().kind(), ErrorKind::Usage, "{flags}");
    }
}

#[test]
fn nodes_linger_within_the_recording() {
    let tracks = track("id,time,x,y\na,0,0,0\na,10,0,0\nb,2,3,0\nb,4,5,0\n", "linger 3").unwrap().0;
    let found = Vec::from_iter(fixes(&tracks, "b").iter().map(|(time, at)| (*time, at[0])));
    assert_eq!(found, [(0.0, 3.0), (2.0, 3.0), (4.0, 5.0), (7.0, 5.0)]);
    assert_eq!((fixes(&tracks, "a").len(), tracks.end), (2, 10.0));
}
