//! What a run found, said once for the terminal, summary.json and the report.

use std::collections::BTreeSet;
use std::fmt::{self, Write};
use std::path::Path;

use formats::Description;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::report::Table;
use crate::text;

/// Rises when a field of summary.json changes its meaning or goes.
const FORMAT_VERSION: u32 = 1;

/// One line of the readable summary.
#[derive(Clone, Debug, Serialize)]
struct Fact {
    label: String,
    value: String,
    remark: String,
    /// Whether the report shows it large, at the top.
    key: bool,
}

/// What a job found: readable through `Display`, and as the fields of `summary.json`.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    command: &'static str,
    source: String,
    pub(crate) headline: String,
    facts: Vec<Fact>,
    /// Methods side by side.
    pub(crate) comparison: Option<Table>,
    /// The warnings of the run.
    notes: Vec<String>,
    #[serde(skip)]
    fields: Map<String, Value>,
    /// Further blocks of the readable summary.
    #[serde(skip)]
    pub(crate) sections: Vec<Summary>,
}

impl Summary {
    pub(crate) fn new(command: &'static str) -> Self {
        let mut summary = Self {
            command,
            source: String::new(),
            headline: String::new(),
            facts: Vec::new(),
            comparison: None,
            notes: Vec::new(),
            fields: Map::new(),
            sections: Vec::new(),
        };
        summary.field("format_version", FORMAT_VERSION);
        summary.set_command(command);
        summary
    }

    pub(crate) fn set_command(&mut self, command: &'static str) {
        self.command = command;
        self.field("command", command);
    }

    /// Names the input in the title of the report, and adds the columns that were used and unused.
    pub fn set_source(&mut self, description: &Description) {
        let path = Path::new(description.files.first().map_or("", |file| &file.name));
        let first = path.file_name().unwrap_or_default().display();
        self.source = match description.files.len() {
            ..=1 => first.to_string(),
            files => format!("{first} and {}", text::counted(files - 1, "more file")),
        };
        let (mut used, mut unused) = (Vec::new(), Vec::new());
        for file in &description.files {
            used.extend(file.columns.iter().map(|(role, name)| format!("{role}={name}")));
            unused.extend(file.unused.iter().cloned());
        }
        for (label, field, mut names) in
            [("Columns", "columns", used), ("Unused", "unused_columns", unused)]
        {
            let mut seen = BTreeSet::new();
            names.retain(|name| seen.insert(name.clone()));
            self.names(label, &names);
            self.field(field, names);
        }
    }

    /// Adds a line that lists the first of `names`, if there are any.
    pub(crate) fn names(&mut self, label: &str, names: &[String]) {
        /// About as many as fit a line.
        const SHOWN: usize = 8;
        let (shown, others) = names.split_at(names.len().min(SHOWN));
        if !shown.is_empty() {
            let more = format!("and {} more", text::whole(others.len()));
            self.detail(label, shown.join(", "), if others.is_empty() { "" } else { &more });
        }
    }

    /// Adds a result that people look for first.
    pub(crate) fn figure(&mut self, label: &str, value: impl ToString, remark: impl ToString) {
        self.facts.push(Fact {
            label: label.to_owned(),
            value: value.to_string(),
            remark: remark.to_string(),
            key: true,
        });
    }

    /// Adds a line to the readable summary. The remark may be empty.
    pub fn detail(&mut self, label: &str, value: impl ToString, remark: impl ToString) {
        self.figure(label, value, remark);
        self.facts.last_mut().expect("just added").key = false;
    }

    /// Sets a field of summary.json.
    pub fn field(&mut self, name: &str, value: impl Into<Value>) {
        self.fields.insert(name.to_owned(), value.into());
    }

    /// Adds how far `cost` can be from the optimum, and the bound as the field `name`.
    pub(crate) fn gap(&mut self, cost: f64, name: &str, lower_bound: Option<f64>) {
        let gap = lower_bound.and_then(|bound| gap(cost, bound));
        if let Some(bound) = lower_bound {
            let remark = format!("lower bound {}", text::amount(bound));
            self.figure("Gap to optimum", gap_text(gap), remark);
        }
        self.field(name, lower_bound);
        self.field("gap", gap);
    }

    /// Adds the method and how long it took.
    pub(crate) fn timed(&mut self, method: &str, seconds: f64) {
        self.figure("Time to solve", text::duration(seconds), format!("method {method}"));
        self.field("method", method);
        self.field("seconds", seconds);
    }

    /// Adds what a distributed method spent.
    pub(crate) fn traffic(&mut self, traffic: Option<Traffic>) {
        let Some(Traffic { rounds, messages }) = traffic else { return };
        self.detail("Rounds", text::whole(rounds), "");
        self.detail("Messages", text::whole(messages), "");
        self.field("rounds", rounds);
        self.field("messages", messages);
    }

    /// The warnings of the job, each once.
    pub fn warnings(&self) -> &[String] {
        &self.notes
    }

    /// Replaces the warnings, as a front end does that has those of the reader too.
    pub fn set_warnings(&mut self, warnings: Vec<String>) {
        self.field("warnings", warnings.clone());
        self.notes = warnings;
    }

    /// The content of summary.json.
    pub fn json(&self) -> String {
        format!("{:#}\n", Value::Object(self.fields.clone()))
    }
}

/// The communication of a distributed method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// The rounds until the nodes had settled.
    pub rounds: u64,
    /// The messages that they sent.
    pub messages: u64,
}

/// The share by which `cost` may exceed the optimum, unless a bound of 0 leaves that open.
pub fn gap(cost: f64, lower_bound: f64) -> Option<f64> {
    let share = if cost <= lower_bound { 0.0 } else { (cost - lower_bound) / lower_bound };
    (share.is_finite() && share >= 0.0).then_some(share)
}

pub fn gap_text(gap: Option<f64>) -> String {
    match gap {
        None => "unknown".into(),
        Some(share) if share < 1e-11 => "0%".into(),
        Some(share) => format!("≤ {}", text::percent_at_most(share)),
    }
}

/// Text from the input loses the control characters that a terminal would obey.
impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut readable = String::new();
        self.write(&mut readable)?;
        formatter.write_str(&text::printable(&readable))
    }
}

impl Summary {
    fn write(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "{}", self.headline)?;
        if let Some(table) = &self.comparison {
            write!(out, "\n{table}")?;
        }
        let width = self.facts.iter().map(|fact| fact.label.len()).max().unwrap_or(0);
        for key in [true, false] {
            let group = self.facts.iter().filter(|fact| fact.key == key);
            for (index, Fact { label, value, remark, .. }) in group.enumerate() {
                let space = if index == 0 { "\n" } else { "" };
                write!(out, "{space}  {label:width$}  {value}")?;
                if !remark.is_empty() {
                    write!(out, " ({remark})")?;
                }
                writeln!(out)?;
            }
        }
        self.sections.iter().try_for_each(|section| writeln!(out).and(section.write(out)))
    }
}
