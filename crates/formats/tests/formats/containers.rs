use std::io::{Cursor, Write};

use formats::{Clock, ErrorKind, Format};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::{assert_refused, fixes, ids, points, sample, track, warns};

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    compress_to_vec(bytes, CompressionLevel::Uncompressed)
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Sheets from their names and comma-separated cells. `@` starts the number of a date.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |cell: &str| match cell.strip_prefix('@') {
        Some(days) => format!("<c s='1'><v>{days}</v></c>"),
        None if cell.parse::<f64>().is_ok() => format!("<c><v>{cell}</v></c>"),
        None => format!("<c t='inlineStr'><is><t>{cell}</t></is></c>"),
    };
    let link = |id: &str, kind: &str, target: &str| {
        format!("<Relationship Id='{id}' Type='{SCHEMA}/{kind}' Target='{target}'/>")
    };
    let (mut parts, mut listed, mut links) = (Vec::new(), String::new(), String::new());
    for (name, text) in sheets {
        let row =
            |line: &str| format!("<row>{}</row>", String::from_iter(line.split(',').map(cell)));
        let rows = String::from_iter(text.lines().map(row));
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{name}.xml"), sheet));
        listed += &format!("<sheet name='{name}' r:id='{name}'/>");
        links += &link(name, "worksheet", &format!("worksheets/{name}.xml"));
    }
    let root = link("book", "officeDocument", "xl/workbook.xml");
    let styles =
        "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>";
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r='{SCHEMA}'><sheets>{listed}</sheets></workbook>"),
        ),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    zip(&Vec::from_iter(parts.iter().map(|(name, text)| (&**name, text.as_bytes()))))
}

#[test]
fn every_frame_of_zstd_is_read() {
    let skipped = b"\x50\x2a\x4d\x18\x01\0\0\0?".to_vec();
    let frames = [skipped, zstd(b"id,x,y\na,1,2\n"), zstd(b"b,3,4\n")].concat();
    assert_eq!(ids(&points(frames.clone(), "").unwrap().0.nodes), ["a", "b"]);
    assert_refused(points(&frames[..frames.len() - 6], ""), ErrorKind::Malformed, 0, "zstd");
    let changed = Vec::from_iter(frames.iter().map(|&byte| if byte == b'3' { b'5' } else { byte }));
    assert_refused(points(changed, ""), ErrorKind::Malformed, 0, "checksum");
}

#[test]
fn the_files_of_an_archive_are_read_as_one() {
    let walk = b"t,x,y\n0,1,2\n1,1,3\n";
    let files =
        [("d/b.csv", &walk[..]), ("d/a.csv", walk), ("README.txt", b"Hi"), ("__MACOSX/x", b"")];
    let (tracks, description) = track(zip(&files), "").unwrap();
    assert_eq!([fixes(&tracks, "a").len(), fixes(&tracks, "b").len()], [2, 2]);
    assert!(warns(&description, "README.txt"));
    let faulty = zip(&[("a.csv", b"t,x,y\n0,1,2\n1,?,3\n")]);
    assert_refused(track(faulty, ""), ErrorKind::Row, 3, "in.txt/a.csv");
    assert_refused(track(zip(&[("a.shp", b"")]), ""), ErrorKind::Format, 0, "shapefile");
}

#[test]
fn archives_and_workbooks_may_not_grow_without_bound() {
    let filler = format!("#{}\n", "x".repeat(1 << 20)).repeat(70);
    for name in ["a.csv", "xl/workbook.xml"] {
        let bomb = zip(&[(name, filler.as_bytes())]);
        assert_refused(track(bomb, "format ns2"), ErrorKind::Limit, 0, "200 times");
    }
}

#[test]
fn a_workbook_gives_its_sheet_of_data_with_dates_and_row_numbers() {
    let data = "Spring\n\nid,time,x,y\na,@25569.5,1.125,2\na,@25570,3,4";
    let book =
        workbook(&[("Notes", "About this"), ("Fixes", data), ("Bad", "t,x,y\n1,1,1\n2,?,1")]);
    let (tracks, description) = track(book.clone(), "").unwrap();
    assert_eq!(tracks.clock, Clock::Dates);
    assert_eq!(fixes(&tracks, "a"), [(43_200.0, [1.125, 2.0, 0.0]), (86_400.0, [3.0, 4.0, 0.0])]);
    assert!(warns(&description, "read the sheet \"Fixes\", not \"Notes\", \"Bad\""));
    assert_refused(track(book.clone(), "sheet bad"), ErrorKind::Row, 3, "not a number");
    assert_refused(track(book, "sheet Gone"), ErrorKind::Format, 0, "no sheet");
}

#[test]
fn json_records_come_as_lines_a_list_or_a_sequence() {
    let lines = sample("fixes.jsonl");
    let list = format!("[{}]", lines.trim().replace('\n', ","));
    let sequence = lines.replace("{\"id", "\x1e{\"id");
    for json in [format!("{{\"count\": 2, \"data\": {list}}}"), list, sequence, lines] {
        let (tracks, description) = track(json, "").unwrap();
        assert_eq!(description.files[0].format, Format::Records);
        assert_eq!(fixes(&tracks, "a"), [(0.0, [10.0, 50.0, 0.0]), (9.0, [10.0, 50.5, 0.0])]);
    }
}

#[test]
fn lines_with_times_are_tracks() {
    let rides = track(sample("rides.geojson"), "").unwrap().0;
    assert_eq!(fixes(&rides, "1"), [(10.0, [4.0, 50.0, 0.0]), (20.0, [5.0, 50.0, 0.0])]);
    assert_eq!(fixes(&rides, "2"), [(30.0, [6.0, 51.0, 0.0]), (40.0, [7.0, 51.0, 0.0])]);
    let trip = r#"[{"id": "1", "path": [[4, 50], [5, 50]], "timestamps": [10, 20]}]"#;
    assert_eq!(fixes(&track(trip, "").unwrap().0, "1"), fixes(&rides, "1"));
}
