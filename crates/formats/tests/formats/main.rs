//! Tests through the public interface. Files in `samples` are also the fuzzer's seeds.

mod capacities;
mod cleaning;
mod columns;
mod containers;
mod coordinates;
mod data;
mod decoding;
mod dig;
mod frames;
mod fuzz;
mod instances;
mod invariants;
mod limits;
mod long;
mod networks;
mod points;
mod sides;
mod tables;
mod times;
mod traces;
mod tracks;
mod writing;

use formats::{
    Coordinates, Description, Error, ErrorKind, Node, Options, Snapshot, Source, Tracks,
    WarningKind,
};
use proptest::test_runner::{Config, RngSeed};

type Outcome<T> = Result<(T, Description), Error>;

/// Options from flags such as `columns x=1,y=2 | skip`.
fn options(flags: &str) -> Options {
    let mut options = Options::default();
    for flag in flags.split(" | ").filter(|flag| !flag.is_empty()) {
        match flag.split_once(' ').unwrap_or((flag, "")) {
            ("columns", value) => options.columns = value.parse().unwrap(),
            ("format", value) => options.format = Some(value.parse().unwrap()),
            ("time-format", value) => options.time_format = Some(value.parse().unwrap()),
            ("decimal", value) => options.decimal = Some(value.parse().unwrap()),
            ("encoding", value) => options.encoding = Some(value.parse().unwrap()),
            ("max-gap", value) => options.max_gap = Some(value.parse().unwrap()),
            ("max-speed", value) => options.max_speed = Some(value.parse().unwrap()),
            ("linger", value) => options.linger = Some(value.parse().unwrap()),
            ("from", value) => options.from = Some(value.into()),
            ("until", value) => options.until = Some(value.into()),
            ("sheet", value) => options.sheet = Some(value.into()),
            ("customers", text) => options.customers = Some(Source::memory("customers.csv", text)),
            ("sites", text) => options.sites = Some(Source::memory("sites.csv", text)),
            ("capacity", value) => (options.loads, options.capacities) = (true, value == "file"),
            ("skip", _) => options.skip_bad_rows = true,
            other => panic!("unknown flag {other:?}"),
        }
    }
    options
}

fn file(content: impl Into<Vec<u8>>) -> [Source; 1] {
    [Source::memory("in.txt", content)]
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn track(content: impl Into<Vec<u8>>, flags: &str) -> Outcome<Tracks> {
    formats::read_tracks(&file(content), &options(flags))
}

fn place(content: impl Into<Vec<u8>>, flags: &str) -> Outcome<Snapshot> {
    formats::read_snapshot(&file(content), &options(flags))
}

fn points(content: impl Into<Vec<u8>>, flags: &str) -> Outcome<formats::Points> {
    place(content, flags).map(|(snapshot, description)| match snapshot {
        Snapshot::Points(points) => (points, description),
        other => panic!("{other:?}"),
    })
}

fn fixes(tracks: &Tracks, id: &str) -> Vec<(f64, Coordinates)> {
    tracks.nodes.iter().find(|track| track.id == id).unwrap().fixes().collect()
}

fn ids(nodes: &[Node]) -> Vec<&str> {
    nodes.iter().map(|node| node.id.as_str()).collect()
}

/// The kind, count and line of each warning about rows.
fn tallies(description: &Description) -> Vec<(WarningKind, u64, u64)> {
    let warnings = description.warnings.iter();
    warnings.filter_map(|warning| Some((warning.kind, warning.count, warning.line?))).collect()
}

fn warns(description: &Description, words: &str) -> bool {
    description.warnings.iter().any(|warning| warning.message.contains(words))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(
    outcome: Result<T, Error>,
    kind: ErrorKind,
    line: u64,
    words: &str,
) {
    let error = outcome.unwrap_err();
    assert_eq!((error.kind(), error.line().unwrap_or(0)), (kind, line), "{error}");
    assert!(error.to_string().contains(words), "{error}");
    assert!(error.file().is_some(), "{error}");
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
