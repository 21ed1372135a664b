use std::path::Path;
use std::{fs, io};

use formats::{Clock, ErrorKind, GeoJsonWriter, OutputFolder};
use geom::LonLat;
use serde_json::{Value, json};

fn listing(folder: &Path) -> Vec<(String, String)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let read = |entry: fs::DirEntry| {
        (
            entry.file_name().into_string().unwrap(),
            fs::read_to_string(entry.path()).unwrap_or_default(),
        )
    };
    let mut files: Vec<_> = entries.map(read).collect();
    files.sort();
    files
}

#[test]
fn formulas_become_text_and_ordinary_ids_are_unchanged() {
    let unchanged = [
        "7",
        "1.0",
        "-5",
        "-1.5e3",
        "+32",
        "bus 7",
        "a,b",
        "say \"hi\"",
        "two\nlines",
        "</script>",
        "a=b",
    ];
    let guarded = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", " =1", "-inf", "＝1"];
    let mut file = Vec::new();
    formats::write_crews(&mut file, unchanged.into_iter().chain(guarded).map(|id| (id, "t")))
        .unwrap();
    let cells: Vec<_> =
        csv::Reader::from_reader(&*file).records().map(|row| row.unwrap()[0].to_string()).collect();
    assert_eq!(cells[..unchanged.len()], unchanged);
    assert_eq!(cells[unchanged.len()..], guarded.map(|id| format!("'{id}")));
}

#[test]
fn the_files_have_their_stated_layout() {
    let mut file = Vec::new();
    formats::write_roles(
        &mut file,
        Clock::Dates,
        [(-0.25, "a", "facility"), (60.0, "a", "absent")],
    )
    .unwrap();
    formats::write_roles(&mut file, Clock::Numbers, [(0.1 + 0.2, "a", "client")]).unwrap();
    formats::write_facilities(&mut file, [("a", "a", -0.0), ("b", "a", 2.5)]).unwrap();
    let expected = "time,id,role\n1969-12-31T23:59:59.75Z,a,facility\n1970-01-01T00:01:00.00Z,a,absent\n\
                    time,id,role\n0.30000000000000004,a,client\n\
                    id,facility,distance\na,a,0\nb,a,2.5\n";
    assert_eq!(String::from_utf8(file).unwrap(), expected);
}

#[test]
fn geojson_lines_are_cut_at_the_antimeridian() {
    let mut file = Vec::new();
    let mut map = GeoJsonWriter::new(&mut file).unwrap();
    let [west, east] =
        [(179.0, 0.0), (-177.0, 8.0)].map(|(lon, lat)| LonLat::new(lon, lat).unwrap());
    map.line([west, east], &json!({"id": "\"ship\""})).unwrap();
    map.line([west], &json!({})).unwrap();
    map.finish().unwrap();
    let features = &serde_json::from_slice::<Value>(&file).unwrap()["features"];
    let parts = json!([[[179.0, 0.0], [180.0, 2.0]], [[-180.0, 2.0], [-177.0, 8.0]]]);
    let geometry = json!({"type": "MultiLineString", "coordinates": parts});
    assert_eq!(
        features[0],
        json!({"type": "Feature", "geometry": geometry, "properties": {"id": "\"ship\""}})
    );
    assert_eq!(features[1]["geometry"], json!({"type": "Point", "coordinates": [179.0, 0.0]}));
}

#[test]
fn a_failed_run_leaves_earlier_files_whole() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("roles.csv"), "old").unwrap();
    fs::create_dir(folder.path().join("report.html")).unwrap();
    let before = listing(folder.path());
    let start = || {
        let mut output = OutputFolder::create(folder.path()).unwrap();
        output.write("roles.csv", |out| out.write_all(b"new")).unwrap();
        output
    };
    let error =
        start().write("summary.json", |_| Err(io::ErrorKind::StorageFull.into())).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.file().unwrap().ends_with("summary.json"));
    assert_eq!(listing(folder.path()), before);
    let mut output = start();
    output.write("report.html", |_| Ok(())).unwrap();
    assert!(output.commit().is_err());
    assert_eq!(listing(folder.path()), before);
}

#[test]
fn a_commit_clears_stale_files_and_dead_drafts_only() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["report.html", "notes.txt", "roles.csv", ".geoassign-killed.partial"] {
        fs::write(folder.path().join(name), "old").unwrap();
    }
    let mut output = OutputFolder::create(folder.path()).unwrap();
    output.write("roles.csv", |out| out.write_all(b"new")).unwrap();
    ["report.html", "roles.csv", "map.geojson"].into_iter().for_each(|name| output.retire(name));
    OutputFolder::create(folder.path()).unwrap();
    assert_eq!(output.commit().unwrap(), [folder.path().join("roles.csv")]);
    assert_eq!(
        listing(folder.path()),
        [("notes.txt".into(), "old".into()), ("roles.csv".into(), "new".into())]
    );
}

#[test]
fn a_line_of_no_length_is_a_point() {
    let mut file = Vec::new();
    let mut map = GeoJsonWriter::new(&mut file).unwrap();
    map.line([formats::LonLat::new(4.0, 50.0).unwrap(); 3], &()).unwrap();
    map.finish().unwrap();
    assert!(String::from_utf8(file).unwrap().contains(r#""Point","coordinates":[4.0,50.0]"#));
}
