//! Walks XML element by element. Entities that a document defines are never expanded.

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Text, cut_short, trimmed};
use crate::error::{Result, SHOWN_PARSER_CHARS, quoted};
use crate::{Error, ErrorKind, limits};

pub(crate) struct Xml<'t, 'a> {
    reader: Reader<&'t mut Text<'a>>,
    buffer: Vec<u8>,
    depth: u64,
}

pub(crate) struct Element {
    tag: BytesStart<'static>,
    pub line: u64,
}

impl Element {
    /// The name, without its namespace.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Result<Option<String>> {
        let damaged = |error: &dyn std::error::Error| malformed(error).at(self.line);
        let Some(found) = self.tag.try_get_attribute(name).map_err(|error| damaged(&error))? else {
            return Ok(None);
        };
        let value =
            found.normalized_value(XmlVersion::Implicit1_0).map_err(|error| damaged(&error))?;
        Ok(Some(trimmed(&value).into()))
    }

    pub fn required(&self, name: &str) -> Result<String> {
        let cause = || format!("<{}> has no {name}", self.name());
        let value = self.attribute(name)?.filter(|value| !value.is_empty());
        value.ok_or_else(|| ErrorKind::Row.because(cause()).at(self.line))
    }
}

impl<'t, 'a> Xml<'t, 'a> {
    /// Enters the root element, which must be called `root`.
    pub fn enter(text: &'t mut Text<'a>, root: &str) -> Result<Self> {
        let mut reader = Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        let mut xml = Self { reader, buffer: Vec::new(), depth: 0 };
        match xml.child()? {
            Some(element) if element.name() == root => Ok(xml),
            _ => Err(ErrorKind::Format
                .because(format!("it has no <{root}>"))
                .advise("Check --format")),
        }
    }

    /// Enters the next child of the current element, or leaves that element if it has no more.
    pub fn child(&mut self) -> Result<Option<Element>> {
        self.next(None)
    }

    /// Leaves the current element.
    pub fn skip(&mut self) -> Result<()> {
        let inside = self.depth;
        while self.depth >= inside.max(1) {
            self.child()?;
        }
        Ok(())
    }

    /// Leaves the current element, and returns the text directly in it.
    pub fn text(&mut self) -> Result<String> {
        let mut text = String::new();
        while self.next(Some(&mut text))?.is_some() {
            self.skip()?;
        }
        Ok(trimmed(&text).into())
    }

    /// Checks that nothing follows the root, as a second document would.
    pub fn finish(mut self) -> Result<()> {
        let Some(element) = self.child()? else { return Ok(()) };
        let cause = format!("{} follows the end of the document", quoted(element.name()));
        Err(ErrorKind::Malformed
            .because(cause)
            .advise("Keep documents in files of their own")
            .at(element.line))
    }

    fn next(&mut self, mut text: Option<&mut String>) -> Result<Option<Element>> {
        loop {
            self.buffer.clear();
            self.reader.get_mut().begin_token();
            let line = self.reader.get_ref().line();
            let event = self.reader.read_event_into(&mut self.buffer);
            match (event.map_err(|error| own_error(error).at(line))?, &mut text) {
                (Event::Start(tag), _) => {
                    self.depth += 1;
                    limits::check(self.depth, limits::NESTING, "levels of nesting")
                        .map_err(|error| error.at(line))?;
                    return Ok(Some(Element { tag: tag.into_owned(), line }));
                }
                (Event::Eof, _) if self.depth > 0 => {
                    return Err(cut_short("the file ends inside an element").at(line));
                }
                (Event::End(_) | Event::Eof, _) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(None);
                }
                (Event::Text(part), Some(text)) => text.push_str(&part.into_inner()),
                (Event::CData(part), Some(text)) => text.push_str(&part.into_inner()),
                (Event::GeneralRef(entity), Some(text)) => match entity.resolve_char_ref() {
                    Ok(Some(letter)) => text.push(letter),
                    _ => match resolve_predefined_entity(&entity) {
                        Some(known) => text.push_str(known),
                        None => text.extend(["&", &entity, ";"]),
                    },
                },
                _ => {}
            }
        }
    }
}

/// The name of the root element of a document that starts so.
pub(crate) fn root_name(mut start: &str) -> Option<&str> {
    loop {
        start = start.split_once('<')?.1;
        if start.starts_with("!--") {
            start = start.split_once("-->")?.1;
        } else if !start.starts_with(['?', '!']) {
            let name = start
                .split(|letter: char| letter.is_whitespace() || "/>".contains(letter))
                .next()?;
            return name.rsplit(':').next();
        }
    }
}

/// Recovers an error of our own that passed through the parser.
fn own_error(error: quick_xml::Error) -> Error {
    let own = match &error {
        quick_xml::Error::Io(error) => {
            error.get_ref().and_then(|inner| inner.downcast_ref::<Error>())
        }
        _ => None,
    };
    own.cloned().unwrap_or_else(|| malformed(&error))
}

fn malformed(error: &dyn std::error::Error) -> Error {
    let detail: String = error
        .to_string()
        .chars()
        .filter(|letter| !letter.is_control())
        .take(SHOWN_PARSER_CHARS)
        .collect();
    cut_short(format!("the XML is malformed: {detail}"))
}
