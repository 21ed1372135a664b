use formats::{ErrorKind, Source};

use crate::{assert_refused, gzip, options, sample, track, warns};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Long enough to span many chunks, with letters of two, three and four bytes.
fn long_table() -> String {
    let rows = (0..12_000).map(|row| format!("é{}€😀,{row},{row}.5,1\n", row % 7));
    rows.fold("id,time,x,y\n".into(), |table, row| table + &row)
}

#[test]
fn marks_line_ends_and_gzip_change_nothing() {
    let table = long_table();
    let (clean, marked) = (track(&*table, "").unwrap().0, format!("\u{feff}{table}"));
    let (first, second) = table.as_bytes().split_at(1001);
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&table, u16::to_le_bytes),
        utf16(&table, u16::to_be_bytes),
        table.replace('\n', "\r").into_bytes(),
        table.trim_end().into(),
        format!("{table}\x1a").into_bytes(),
        [gzip(first), gzip(second)].concat(),
    ];
    for bytes in variants {
        let (tracks, description) = track(bytes, "").unwrap();
        assert!(tracks == clean && description.warnings.is_empty(), "{description:?}");
    }
}

#[test]
fn lines_are_counted_alike_for_every_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let table = (long_table() + "\n# note\nz,1,oops,1\n").replace('\n', end);
        assert_refused(track(table, ""), ErrorKind::Row, 12_004, "x \"oops\" is not a number");
    }
}

#[test]
fn code_pages_are_guessed_aloud_or_taken_from_the_flag() {
    let cases = [
        ("Zürich Süd", "windows-1252"),
        ("Новосибирск главный", "windows-1251"),
        ("東京タワー前", "shift_jis"),
    ];
    for (name, label) in cases {
        let table = format!("id,time,x,y\n{}{name},1,2,3\n", "a,1,2,3\n".repeat(10_000));
        let bytes = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(&table).0;
        for (flags, doubt) in [(String::new(), true), (format!("encoding {label}"), false)] {
            let (tracks, description) = track(bytes.clone(), &flags).unwrap();
            assert_eq!((&*tracks.nodes[1].id, warns(&description, "--encoding")), (name, doubt));
        }
    }
}

#[test]
fn a_stray_byte_leaves_the_rest_in_utf8() {
    let table = ["id,time,x,y\nZoë,1,2,3\nRené,1,2,3\ncaf".as_bytes(), b"\xe9,1,2,3\n"].concat();
    let names: Vec<_> = track(table, "").unwrap().0.nodes.into_iter().map(|node| node.id).collect();
    assert_eq!(names, ["Zoë", "René", "café"]);
}

#[test]
fn xml_declares_its_encoding() {
    let xml = sample("traffic.xml").replace("UTF-8", "ISO-8859-7").replace("id=\"0\"", "id=\"λ\"");
    let (tracks, description) = track(encoding_rs::ISO_8859_7.encode(&xml).0, "").unwrap();
    assert_eq!((&*tracks.nodes[0].id, description.warnings.len()), ("λ", 0));
}

#[test]
fn what_is_not_text_is_named() {
    let zipped = gzip(long_table().as_bytes());
    assert_refused(
        track(&zipped[..zipped.len() / 2], "skip"),
        ErrorKind::Malformed,
        0,
        "cut short",
    );
    assert_refused(track(*b"PK\x03\x04sheet", ""), ErrorKind::Malformed, 0, "zip data is damaged");
    assert_refused(track(*b"PAR1\x15\x04", ""), ErrorKind::Format, 0, "a Parquet file");
    assert_refused(track([0; 100], ""), ErrorKind::Format, 0, "not text");
    assert_refused(track(" \n", ""), ErrorKind::Empty, 1, "the file is empty");
    assert_refused(track("<html></html>", ""), ErrorKind::Format, 0, "root \"html\"");
    let folder = tempfile::tempdir().unwrap();
    let read = |path: &std::path::Path| formats::read(&[Source::path(path)], &options(""));
    assert_refused(read(folder.path()), ErrorKind::Io, 0, "this is a folder");
    assert_refused(read(&folder.path().join("gone.csv")), ErrorKind::Io, 0, "gone.csv");
}
