//! Finds the items of a JSON text without parsing them.

use std::collections::BTreeMap;

use serde_json::Value;
use serde_json::value::RawValue;

use crate::error::{Result, SHOWN_PARSER_CHARS};
use crate::text::{cut_short, line_ends};
use crate::{Error, limits};

pub(super) type Members<'a> = BTreeMap<String, &'a RawValue>;

/// The features or records of a collection, of a list, or of one value after another.
#[derive(Default)]
pub(super) struct Document<'a> {
    /// Each with its line.
    pub items: Vec<(u64, &'a RawValue)>,
    /// The name of the reference system, which a file could give before RFC 7946.
    pub crs: Option<String>,
}

impl<'a> Document<'a> {
    pub fn of(json: &'a str) -> Result<Self> {
        check_nesting(json)?;
        let mut document = Self::default();
        let (mut line, mut counted_to) = (1, 0);
        let mut line_of = |part: &str| {
            let at = part.as_ptr().addr() - json.as_ptr().addr();
            line += line_ends(&json.as_bytes()[std::mem::replace(&mut counted_to, at)..at]);
            line
        };
        // A sequence has this mark before each value.
        for piece in json.split('\x1e') {
            let piece_line = line_of(piece);
            for value in serde_json::Deserializer::from_str(piece).into_iter::<&RawValue>() {
                let value = value.map_err(|error| malformed(&error, piece_line))?;
                let first_line = line_of(value.get());
                let alone = value.get().len() == json.trim().len();
                let parts =
                    document.parts(value, alone).map_err(|error| malformed(&error, first_line))?;
                document.items.extend(parts.into_iter().map(|part| (line_of(part.get()), part)));
            }
        }
        Ok(document)
    }

    fn parts(&mut self, value: &'a RawValue, alone: bool) -> serde_json::Result<Vec<&'a RawValue>> {
        if value.get().starts_with('[') {
            return serde_json::from_str(value.get());
        }
        let members: Members<'a> = serde_json::from_str(value.get())?;
        if let Some(crs) = members.get("crs") {
            let crs: Value = serde_json::from_str(crs.get())?;
            let [name, code] = ["name", "code"].map(|key| &crs["properties"][key]);
            let name = name.as_str().or(crs.as_str()).map(Into::into);
            self.crs =
                name.or(code.as_u64().map(|code| format!("EPSG:{code}"))).or(self.crs.take());
        }
        // A web service wraps its one list of records in an object.
        let is_list = |member: &&&RawValue| {
            member.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
        };
        let wrapper = alone && !members.contains_key("type") && !is_osrm(&members);
        let wrapped = members.values().filter(is_list).max_by_key(|list| list.get().len());
        match members.get("features").or(wrapped.filter(|_| wrapper)) {
            Some(list) => serde_json::from_str(list.get()),
            None => Ok(vec![value]),
        }
    }
}

/// Whether an object is the reply of OSRM's table service, or its refusal.
pub(super) fn is_osrm(members: &Members<'_>) -> bool {
    let is_table = |key| members.get(key).is_some_and(|it: &&RawValue| it.get().starts_with('['));
    is_table("durations") || is_table("distances") || members.keys().eq(["code", "message"])
}

fn check_nesting(json: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0_u64, false, false);
    for (at, byte) in json.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            b'[' | b'{' if !in_string => {
                depth += 1;
                limits::check(depth, limits::NESTING, "levels of nesting")
                    .map_err(|error| error.at(1 + line_ends(&json.as_bytes()[..at])))?;
            }
            _ => {}
        }
    }
    Ok(())
}

pub(super) fn malformed(error: &serde_json::Error, first_line: u64) -> Error {
    let cause =
        format!("the JSON is malformed at column {}: {}", error.column(), parser_message(error));
    cut_short(cause).at(first_line + (error.line() as u64).saturating_sub(1))
}

/// The parser's message without its position.
pub(super) fn parser_message(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message
        .rsplit_once(" at line ")
        .map_or(&*message, |(start, _)| start)
        .chars()
        .take(SHOWN_PARSER_CHARS)
        .collect()
}
