//! Frames, against the same cells as CSV.

use formats::{Column, ErrorKind, Feed, Frame, Geometry, Key, Source, Space};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{assert_refused, options, seeded, tallies};

/// A column, and its cells as a file has them.
type Cells = (Column, Vec<String>);

const ROWS: usize = 6;

fn numbers() -> impl Strategy<Value = Cells> {
    let odd = select(&[f64::NAN, f64::INFINITY, -1.0, -0.0, 1e-7, 1e101, 1.234, 2e15][..]);
    let number = prop_oneof![12 => 0.0..50.0, 8 => (0..4).prop_map(f64::from), 1 => odd];
    prop::collection::vec(number, ROWS).prop_map(|all| {
        let text = |it: &f64| if it.is_nan() { String::new() } else { format!("{it:?}") };
        (Column::Numbers(all.clone()), all.iter().map(text).collect())
    })
}

fn integers() -> impl Strategy<Value = Cells> {
    let firsts = select(&[0, 0, 0, 1_600_000_000, 20_200_630_120_000, 1 << 60][..]);
    (firsts, prop::collection::vec(0..3_i64, ROWS)).prop_map(|(first, steps)| {
        let all = Vec::from_iter(steps.iter().map(|step| first + step));
        (Column::Integers(all.clone()), all.iter().map(i64::to_string).collect())
    })
}

fn dates() -> impl Strategy<Value = Cells> {
    let cell = prop::option::weighted(0.9, 0..59_000_i64);
    prop::collection::vec(cell, ROWS).prop_map(|all| {
        let ticks = all.iter().map(|it| it.map_or(i64::MIN, |it| it - 60_000)).collect();
        let text = |it: i64| format!("1969-12-31T23:59:{:02}.{:03}Z", it / 1000, it % 1000);
        (
            Column::Dates { ticks, per_second: 1000 },
            all.iter().map(|it| it.map(text).unwrap_or_default()).collect(),
        )
    })
}

fn texts() -> impl Strategy<Value = Cells> {
    const TEXTS: [&str; 5] = ["7", "7.0", " 2.5", "007", "n/a"];
    prop::collection::vec(-1..5_i64, ROWS).prop_map(|codes| {
        let cells =
            codes.iter().map(|&code| TEXTS.get(code as usize).map_or("", |it| it).into()).collect();
        (Column::Texts { codes, texts: TEXTS.map(String::from).into() }, cells)
    })
}

fn cells() -> impl Strategy<Value = Cells> {
    prop_oneof![4 => numbers(), 3 => integers(), 1 => texts()]
}

/// The frame and the file. A first column keeps each line of that from being empty.
fn both(names: &str, columns: Vec<Cells>) -> (Frame, String) {
    let lines = (0..ROWS)
        .map(|row| columns.iter().fold("row".to_owned(), |line, it| line + "," + &it.1[row]));
    let file = [format!("note,{names}")].into_iter().chain(lines).collect::<Vec<_>>().join("\n");
    let notes = Column::Texts { codes: vec![0; ROWS], texts: vec!["row".into()] };
    let named = names.split(',').map(String::from).zip(columns.into_iter().map(|it| it.0));
    (Frame::new([("note".into(), notes)].into_iter().chain(named).collect()), file)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_frame_is_read_as_its_file_is(
        names in select(&["id,time,x,y,cost", "id,date,lon,lat,demand", "id,name,x,y,demand", "from,when,to,length,cost"][..]),
        id in prop_oneof![integers(), texts()],
        time in prop_oneof![cells(), dates()],
        others in (integers(), cells(), cells()),
        flags in select(&["", "skip", "skip", "time-format epoch | skip", "columns id=2+4 | skip"][..]),
    ) {
        // A file would have such dates as numbers.
        let flags = if matches!(time.0, Column::Dates { .. }) { flags.trim_start_matches("time-format epoch | ") } else { flags };
        let (frame, file) = both(names, vec![id, time, others.0, others.1, others.2]);
        let [ours, theirs] = [Source::frame("in", frame), Source::memory("in", file)].map(|source| {
            let outcome = formats::read(&[source], &options(flags));
            outcome.map(|(content, it)| (content, tallies(&it), it.files[0].columns.clone())).map_err(|it| (it.kind(), it.line()))
        });
        prop_assert_eq!(ours, theirs);
    }

    #[test]
    fn a_feed_takes_a_frame_as_it_takes_lines(time in prop_oneof![cells(), dates()], others in (integers(), cells(), cells(), cells())) {
        let (frame, file) = both("time,id,x,y,gone", vec![time, others.0, others.1, others.2, others.3]);
        let [mut ours, mut theirs] = [(); 2].map(|()| Feed::new(options(""), Default::default()));
        let lines = file.lines().filter_map(|line| theirs.read(line.as_bytes()).transpose());
        let rows = ours.read_frame(&frame).unwrap().0.into_iter();
        let [rows, lines] = [rows.collect(), Vec::from_iter(lines)].map(|all| Vec::from_iter(all.into_iter().map(|it| it.map_err(|it| it.line()))));
        prop_assert_eq!(rows, lines);
    }

    #[test]
    fn any_frame_gives_content_or_an_error(
        columns in prop::collection::vec((select(&["", "id", "x", "y", "z", "time", "cost", "from", "to", "7", "kind"][..]), prop_oneof![cells(), dates()]), 0..7),
        index in prop_oneof![cells(), dates()],
        (is_array, has_geometry) in any::<(bool, bool)>(),
        flags in select(&["", "skip", "format matrix", "format cost-matrix", "format pairs", "columns z=z", "columns x=8"][..]),
    ) {
        let mut frame = Frame::new(columns.into_iter().map(|(name, cells)| (name.into(), cells.0)).collect());
        (frame.index.1, frame.is_array) = (index.0, is_array);
        frame.geometry = has_geometry.then(|| Geometry::new(Some("EPSG:3857".into()), vec![[1e6, 2e6, 3.0]; ROWS]));
        let named = formats::read(&[Source::frame("in", frame)], &options(flags)).map_or_else(|it| it.file().map(String::from), |it| Some(it.1.files[0].name.clone()));
        prop_assert_eq!(named.as_deref(), Some("in"));
    }
}

#[test]
fn a_geometry_hides_other_coordinates_and_a_bad_shape_is_a_bad_row() {
    let mut frame = Frame::new(vec![("x".into(), Column::Integers(vec![5, 6]))]);
    let mut geometry = Geometry::new(Some("EPSG:4326".into()), vec![[4.0, 50.0, f64::NAN]; 2]);
    geometry.shapes.push((1, "LINESTRING (0 0, 1 1)".into()));
    frame.geometry = Some(geometry);
    let read =
        |flags| formats::read_snapshot(&[Source::frame("in", frame.clone())], &options(flags));
    assert_refused(read(""), ErrorKind::Row, Frame::FIRST_LINE + 1, "is not a point");
    let (formats::Snapshot::Points(points), description) = read("skip").unwrap() else { panic!() };
    assert_eq!((points.space, &points.positions[..]), (Space::LonLat, &[[4.0, 50.0, 0.0]][..]));
    assert_eq!(description.files[0].keys.ids, [Key::Index]);
}

#[test]
fn ids_are_found_under_any_of_their_spellings() {
    let frame = Frame::new(vec![("7.0".into(), Column::Numbers(vec![2.5, 7.0, 7.0]))]);
    assert_eq!(frame.find(Key::Column(0), &["7.0", "8", "2.5"]), [Some(1), None, Some(0)]);
    assert_eq!(
        [Key::Names, Key::Index, Key::Column(1)].map(|key| frame.find(key, &["7"])[0]),
        [Some(0), None, None]
    );
}

#[test]
fn columns_of_unlike_lengths_are_refused() {
    let frame = Frame::new(
        [("x", 2), ("y", 1)]
            .map(|(name, rows)| (name.into(), Column::Integers(vec![0; rows])))
            .into(),
    );
    assert_refused(
        formats::read(&[Source::frame("in", frame)], &options("")),
        ErrorKind::Malformed,
        0,
        "1 cell, not 2",
    );
}
