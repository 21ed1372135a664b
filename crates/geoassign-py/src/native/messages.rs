//! The library's errors and warnings, in the terms of Python.

use std::sync::LazyLock;

use geoassign::formats::{self, Frame};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use regex_lite::{Captures, Regex};

/// What may need other words. Text in quotes is matched so as to be left alone.
static TERMS: LazyLock<Regex> = LazyLock::new(|| {
    let words = "FILE|file|order|comma|point|(?:day|month)-first|(?:cost-)?matrix|edges|pairs";
    let value = format!(r#""[^"]*"|[^\s`;=]+=[^\s`;]*[^\s`;,.]|(?:{words})\b"#);
    let flag = format!(r"`?--(?<flag>[a-z][a-z-]*)(?: (?<value>{value}))?`?");
    let others =
        r"\bgeoassign (?<job>place|track|unearth)\b|(?<place>(?:, )?\bline (?<line>\d+)|this line)";
    Regex::new(&format!(r#""(?:[^"\\]|\\.)*"|(?<before>^|\s){flag}|{others}"#))
        .expect("it is valid")
});

/// The flags that take no value.
const SWITCHES: [&str; 3] = ["skip_bad_rows", "backup", "no_report"];

/// Turns flags into keywords, and the lines of any of `frames` into rows, counted from 0.
pub fn reworded(message: &str, frames: &[String]) -> String {
    let subject = message.strip_prefix("skipped ").unwrap_or(message);
    let is_of_frame = frames
        .iter()
        .any(|name| subject.strip_prefix(name).is_some_and(|rest| rest.starts_with([',', ':'])));
    let reword = |found: &Captures<'_>| {
        let part = |name| found.name(name).map(|part| part.as_str());
        if let Some(flag) = part("flag") {
            let keyword = if flag == "from" { "from_".into() } else { flag.replace('-', "_") };
            let value = match part("value") {
                Some("FILE") => String::new(),
                Some(value) => format!("=\"{}\"", value.trim_matches('"')),
                None if SWITCHES.contains(&&*keyword) => "=True".into(),
                None => String::new(),
            };
            format!("{}`{keyword}{value}`", &found["before"])
        } else if let Some(job) = part("job") {
            format!("geoassign.{job}")
        } else if let Some(place) = part("place").filter(|_| is_of_frame) {
            let line = part("line").and_then(|line| line.parse::<u64>().ok());
            match line.map(|line| line.checked_sub(Frame::FIRST_LINE)) {
                None => "this row".into(),
                Some(None) => String::new(),
                Some(Some(row)) => {
                    format!("{}row {row}", if place.starts_with(',') { ", " } else { "" })
                }
            }
        } else {
            found[0].into()
        }
    };
    TERMS.replace_all(message, reword).into()
}

/// Why a call fails. It becomes an exception once the thread may use Python.
pub enum Fault {
    Reading(formats::Error),
    Solving(geoassign::Error),
}

impl From<formats::Error> for Fault {
    fn from(error: formats::Error) -> Self {
        Self::Reading(error)
    }
}

impl From<geoassign::Error> for Fault {
    fn from(error: geoassign::Error) -> Self {
        Self::Solving(error)
    }
}

impl Fault {
    pub fn raised(self, frames: &[String]) -> PyErr {
        match self {
            Self::Reading(error) if error.kind() == formats::ErrorKind::Io => {
                PyOSError::new_err(reworded(&error.to_string(), frames))
            }
            Self::Reading(error) => PyValueError::new_err(reworded(&error.to_string(), frames)),
            Self::Solving(error) => {
                let causes =
                    std::iter::successors(Some(&error as &dyn std::error::Error), |it| it.source());
                let causes: Vec<_> = causes.map(ToString::to_string).collect();
                PyValueError::new_err(reworded(&causes.join(": "), frames))
            }
        }
    }
}
