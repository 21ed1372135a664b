//! Several methods on one input.

use std::fmt;
use std::sync::Arc;

use serde_json::{Map, Value};

use crate::choice::Choice;
use crate::observer::Observer;
use crate::outcome::{Outcome, OutputFile};
use crate::report::{Cell, Panels, Report, Table};
use crate::summary::{self, Summary, Traffic};
use crate::text;

type Draw<R> = Box<dyn Fn(&[R]) -> Arc<Panels> + Send + Sync>;

/// The runs of several methods on one input. Its report draws the first, and it has no files.
pub struct Comparison<R> {
    runs: Vec<R>,
    summary: Summary,
    draw: Draw<R>,
}

impl<R> Comparison<R> {
    pub(crate) fn new(
        runs: Vec<R>,
        summary: Summary,
        draw: impl Fn(&[R]) -> Arc<Panels> + Send + Sync + 'static,
    ) -> Self {
        Self { runs, summary, draw: Box::new(draw) }
    }

    /// One run for each method, in order. There is at least one.
    pub fn runs(&self) -> &[R] {
        &self.runs
    }
}

impl<R> Outcome for Comparison<R> {
    fn summary(&self) -> &Summary {
        &self.summary
    }

    fn files(&self) -> Vec<OutputFile<'_>> {
        Vec::new()
    }

    fn report(&self) -> Report {
        Report::new(&self.summary, (self.draw)(&self.runs))
    }
}

impl<R: fmt::Debug> fmt::Debug for Comparison<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Comparison").field("runs", &self.runs).finish_non_exhaustive()
    }
}

/// The methods that were asked for, or else all against which there is no `objection`.
pub fn methods<Method: Choice>(
    asked: &[Method],
    objection: impl Fn(Method) -> Option<String>,
    observer: &dyn Observer,
) -> Vec<Method> {
    let suits = |method: &Method| {
        let left_out = |why| observer.warn(&format!("left out {}, since {why}", method.name()));
        objection(*method).map(left_out).is_none()
    };
    if asked.is_empty() {
        Method::ALL.iter().copied().filter(suits).collect()
    } else {
        asked.to_vec()
    }
}

/// One method's row.
pub struct Entry {
    method: String,
    seconds: f64,
    traffic: Option<Traffic>,
    cells: Vec<(&'static str, Cell)>,
    fields: Map<String, Value>,
}

impl Entry {
    pub fn new(method: impl Choice, seconds: f64, traffic: Option<Traffic>) -> Self {
        Self {
            method: method.name().to_owned(),
            seconds,
            traffic,
            cells: Vec::new(),
            fields: Map::new(),
        }
    }

    /// Adds a column to the table, and a field to summary.json.
    pub fn add(&mut self, column: &'static str, field: &str, value: impl Into<Value>, cell: Cell) {
        self.cells.push((column, cell));
        self.fields.insert(field.to_owned(), value.into());
    }

    pub fn add_gap(&mut self, gap: Option<f64>) {
        self.add("Gap", "gap", gap, Cell::labelled(gap.unwrap_or(0.0), summary::gap_text(gap)));
    }

    fn complete(&mut self, with_traffic: bool) {
        self.cells.insert(0, ("Method", Cell::text(&self.method)));
        self.fields.insert("method".into(), self.method.clone().into());
        self.add(
            "Time",
            "seconds",
            self.seconds,
            Cell::labelled(self.seconds, text::duration(self.seconds)),
        );
        if with_traffic {
            let (rounds, messages) = self.traffic.map(|it| (it.rounds, it.messages)).unzip();
            let cell = |count: Option<u64>| Cell::text(&count.map_or("-".into(), text::whole));
            self.add("Rounds", "rounds", rounds, cell(rounds));
            self.add("Messages", "messages", messages, cell(messages));
        }
    }
}

/// Puts the entries, of which there is at least one, side by side in the summary.
pub fn tabulate(mut entries: Vec<Entry>, subject: &str, summary: &mut Summary) {
    let with_traffic = entries.iter().any(|entry| entry.traffic.is_some());
    entries.iter_mut().for_each(|entry| entry.complete(with_traffic));
    summary.set_command("compare");
    summary.headline = format!("{} on {subject}", text::counted(entries.len(), "method"));
    summary.field("method", entries.iter().map(|it| &*it.method).collect::<Vec<_>>().join(","));
    summary.field("seconds", entries.iter().map(|entry| entry.seconds).sum::<f64>());
    summary.field("methods", entries.iter().map(|entry| entry.fields.clone()).collect::<Vec<_>>());
    let columns: Vec<_> = entries[0].cells.iter().map(|&(column, _)| column).collect();
    let rows =
        entries.into_iter().map(|entry| entry.cells.into_iter().map(|(_, cell)| cell).collect());
    summary.comparison = Some(Table::new("Methods side by side", &columns, rows));
}
