//! The one place where input is read. Every reader sees UTF-8 with `\n` line ends.

mod batches;
mod decode;
mod returns;
mod trim;
mod unpack;
mod words;
mod xml;

use std::io::{self, BufRead, Read};

pub(crate) use self::batches::batches;
use self::decode::Decoder;
use self::returns::Returns;
pub(crate) use self::trim::trimmed;
pub(crate) use self::unpack::{damaged, with_mark};
pub(crate) use self::words::{Words, amount, count, cut_short, node_index};
pub(crate) use self::xml::{Element, Xml, root_name};
use crate::error::Result;
use crate::log::Log;
use crate::{Encoding, Source, limits};

/// Detection sees at least this many bytes and lines, if the file has them. That is thousands of
/// ordinary rows, or a header and a few rows of the widest matrix.
const HEAD_BYTES: usize = 1 << 18;
const HEAD_LINES: usize = 8;

pub(crate) struct Text<'a> {
    decoder: Option<Decoder<'a>>,
    buffer: String,
    /// Where the unread part of `buffer` starts.
    at: usize,
    /// The bytes that have been dropped from its start.
    dropped: u64,
    lines_read: u64,
    returns: Returns,
    ended: bool,
    /// Bytes taken through [`BufRead`] since [`begin_token`](Self::begin_token).
    token_bytes: u64,
}

/// The first lines of a file.
#[derive(Clone, Copy)]
pub(crate) struct Head<'a> {
    pub text: &'a str,
    /// Whether that is all of the file.
    pub whole: bool,
}

/// Whole lines that are yet to be read.
#[derive(Default)]
pub(crate) struct Lines {
    pub text: String,
    /// The number of the first.
    pub first: u64,
    /// Where the line after them starts in the whole text, and its number.
    next: (u64, u64),
}

impl<'a> Text<'a> {
    pub fn open(source: &'a Source, encoding: Option<Encoding>) -> Result<Self> {
        Self::decode(source, source.open()?, encoding)
    }

    /// `raw` is the source itself, or a file in it.
    pub fn decode(
        source: &'a Source,
        raw: impl Read + 'a,
        encoding: Option<Encoding>,
    ) -> Result<Self> {
        let decoder = Some(Decoder::open(source, raw, encoding)?);
        let mut text = Self { decoder, ended: false, ..Self::of("") };
        while text.buffer.len() < HEAD_BYTES && text.fill()? {}
        Ok(text)
    }

    pub fn of(text: &str) -> Self {
        Self {
            decoder: None,
            buffer: text.into(),
            at: 0,
            dropped: 0,
            lines_read: 0,
            returns: Returns::default(),
            ended: true,
            token_bytes: 0,
        }
    }

    /// As much of `text` as detection sees of a file.
    pub fn start_of(text: &str) -> &str {
        let mut ends = memchr::memchr_iter(b'\n', text.as_bytes()).skip(HEAD_LINES);
        &text[..ends.find(|&end| end >= HEAD_BYTES).unwrap_or(text.len())]
    }

    /// The start of the file, which may end in the middle of a line.
    pub fn start(&self) -> &str {
        &self.buffer
    }

    /// The first whole lines, which stay unread.
    pub fn head(&mut self) -> Result<Head<'_>> {
        let (mut lines, mut end, mut searched) = (0, 0, 0);
        loop {
            for found in memchr::memchr_iter(b'\n', &self.buffer.as_bytes()[searched..]) {
                (lines, end) = (lines + 1, searched + found + 1);
            }
            searched = self.buffer.len();
            check_line(searched - end).map_err(|error| error.at(lines as u64 + 1))?;
            if self.ended {
                return Ok(Head { text: &self.buffer, whole: true });
            } else if lines >= HEAD_LINES {
                return Ok(Head { text: &self.buffer[..end], whole: false });
            }
            self.fill()?;
        }
    }

    /// The next line and its number.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>> {
        let length = match memchr::memchr(b'\n', &self.buffer.as_bytes()[self.at..]) {
            Some(length) => length,
            None => match self.fill_line()? {
                Some(length) => length,
                None => return Ok(None),
            },
        };
        let start = self.at;
        self.at = self.buffer.len().min(start + length + 1);
        self.lines_read += 1;
        Ok(Some((self.lines_read, &self.buffer[start..start + length])))
    }

    #[cold]
    fn fill_line(&mut self) -> Result<Option<usize>> {
        loop {
            let searched = self.buffer.len() - self.at;
            check_line(searched).map_err(|error| error.at(self.line()))?;
            if !self.fill()? {
                return Ok((searched > 0).then_some(searched));
            } else if let Some(found) = memchr::memchr(b'\n', &self.buffer.as_bytes()[searched..]) {
                return Ok(Some(searched + found));
            }
        }
    }

    /// The unread lines after `seen` that end within so many `bytes`. They stay unread.
    pub fn peek_after(&mut self, seen: &Lines, bytes: usize) -> Result<Lines> {
        let (start, first) = seen.next.max((self.dropped + self.at as u64, self.line()));
        while self.buffer.len() < (start - self.dropped) as usize + bytes && self.fill()? {}
        let rest = &self.buffer[(start - self.dropped) as usize..];
        let end = memchr::memrchr(b'\n', &rest.as_bytes()[..bytes.min(rest.len())]);
        let text = &rest[..end.map_or(0, |end| end + 1)];
        let next = (start + text.len() as u64, first + line_ends(text.as_bytes()));
        Ok(Lines { text: text.into(), first, next })
    }

    /// All that is unread, if it is no longer than `limit`.
    pub fn rest(&mut self, limit: u64, what: &str) -> Result<&str> {
        while self.fill()? {
            limits::check(self.buffer.len(), limit, what)?;
        }
        Ok(&self.buffer[self.at..])
    }

    /// The number of the line that the next unread character is on.
    pub fn line(&self) -> u64 {
        self.lines_read + 1
    }

    /// Starts a new allowance of [`limits::LINE_BYTES`] for reading through [`BufRead`].
    pub fn begin_token(&mut self) {
        self.token_bytes = 0;
    }

    /// Tells `log` how the bytes were decoded.
    pub fn describe(&self, log: &mut Log) {
        let Some(decoder) = &self.decoder else { return };
        log.file().encoding = decoder.encoding();
        match decoder.compression {
            Some("gzip") => log.file().gzip = true,
            other => other.iter().for_each(|name| log.detail("compression", name)),
        }
        let assumption = match decoder.guessed {
            _ if decoder.lossy => format!("some bytes are not valid {}", decoder.encoding()),
            Some(guess) => format!("the text is not UTF-8 and was read as {}", guess.name()),
            None => return,
        };
        log.assume(format!("{assumption}; if names look wrong, set --encoding"));
    }

    /// Drops what was read and decodes another chunk. False once there is no more.
    fn fill(&mut self) -> Result<bool> {
        let Some(decoder) = self.decoder.as_mut().filter(|_| !self.ended) else { return Ok(false) };
        self.dropped += self.at as u64;
        self.buffer.drain(..std::mem::take(&mut self.at));
        let start = self.buffer.len();
        self.ended = !decoder.decode_into(&mut self.buffer)?;
        if self.returns.affect(&self.buffer.as_bytes()[start..]) {
            let mut chunk = self.buffer.split_off(start).into_bytes();
            let kept = self.returns.replace(&mut chunk);
            self.buffer.push_str(str::from_utf8(&chunk[..kept]).expect("only ASCII has changed"));
        }
        Ok(true)
    }
}

fn check_line(bytes: usize) -> Result<()> {
    limits::check(bytes, limits::LINE_BYTES, "bytes in a line")
}

impl Read for Text<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(out)?;
        self.consume(read);
        Ok(read)
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        limits::check(self.token_bytes, limits::LINE_BYTES, "bytes in a tag or text")
            .map_err(io::Error::other)?;
        while self.at == self.buffer.len() && self.fill().map_err(io::Error::other)? {}
        Ok(&self.buffer.as_bytes()[self.at..])
    }

    fn consume(&mut self, amount: usize) {
        self.lines_read += line_ends(&self.buffer.as_bytes()[self.at..self.at + amount]);
        self.at += amount;
        self.token_bytes += amount as u64;
    }
}

pub(crate) fn line_ends(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}
