//! A scratch folder to run the command in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const TRACK_METHODS: [&str; 7] =
    ["steady", "kinetic", "local", "local-steady", "resolve", "mettu-plaxton", "plan"];
pub const PLACE_METHODS: [&str; 5] = ["search", "exact", "mettu-plaxton", "local", "local-steady"];
pub const UNEARTH_METHODS: [&str; 4] = ["search", "exact", "local", "local-greedy"];

pub struct Sandbox(TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { status: output.status.code().unwrap(), out, err }
    }
}

impl Sandbox {
    /// A folder that holds the samples.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for sample in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("samples")).unwrap() {
            let sample = sample.unwrap();
            fs::copy(sample.path(), sandbox.0.path().join(sample.file_name())).unwrap();
        }
        sandbox
    }

    /// The same, with `content` as in.csv.
    pub fn with(content: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("in.csv", content);
        sandbox
    }

    /// The same, with what `generate` prints for `words` as in.csv.
    pub fn generated(words: &str) -> Self {
        let sandbox = Self::new();
        sandbox.ok(&format!("generate {words} --out in.csv"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of a CSV file, without its header.
    pub fn rows(&self, name: &str) -> Vec<Vec<String>> {
        let records = csv::Reader::from_path(self.path(name)).unwrap().into_records();
        records.map(|record| record.unwrap().iter().map(String::from).collect()).collect()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_geoassign"));
        command.args(words.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, words: &str) -> Run {
        Run::of(&mut self.command(words))
    }

    #[track_caller]
    pub fn ok(&self, words: &str) -> Run {
        let run = self.run(words);
        assert_eq!(run.status, 0, "{words}: {}", run.err);
        run
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json")).out).unwrap()
    }

    pub fn features(&self, name: &str) -> Vec<Value> {
        let collection: Value = serde_json::from_str(&self.read(name)).unwrap();
        collection["features"].as_array().unwrap().clone()
    }
}

#[track_caller]
pub fn number(summary: &Value, field: &str) -> f64 {
    summary[field].as_f64().unwrap_or_else(|| panic!("no {field} in {summary}"))
}

pub fn parsed(cell: &str) -> f64 {
    cell.parse().unwrap()
}
