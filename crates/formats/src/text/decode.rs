//! From bytes to UTF-8: compression, byte-order marks and code pages.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::unpack::{damaged, refuse_other_formats, unpacked};
use crate::error::Result;
use crate::{Error, ErrorKind, Source};

/// Large enough to make few system calls, and small enough to stay in the processor's cache.
const CHUNK_BYTES: u64 = 1 << 16;

pub(crate) struct Decoder<'a> {
    source: &'a Source,
    bytes: Box<dyn Read + 'a>,
    /// Read, but not yet decoded.
    pending: Vec<u8>,
    /// `None` while the input passes for UTF-8.
    other: Option<encoding_rs::Decoder>,
    ascii_so_far: bool,
    pub compression: Option<&'static str>,
    /// The encoding that some bytes were taken to be in, without the file saying so.
    pub guessed: Option<&'static Encoding>,
    /// Whether some bytes were not valid in the encoding.
    pub lossy: bool,
}

impl<'a> Decoder<'a> {
    /// `raw` is the source itself, or a file in it.
    pub fn open(
        source: &'a Source,
        raw: impl Read + 'a,
        given: Option<crate::Encoding>,
    ) -> Result<Self> {
        let (bytes, compression) = unpacked(raw)?;
        let mut decoder = Self {
            source,
            bytes,
            pending: Vec::new(),
            other: None,
            ascii_so_far: true,
            compression,
            guessed: None,
            lossy: false,
        };
        decoder.read_chunk()?;
        let start = &decoder.pending;
        refuse_other_formats(start)?;
        let marked = Encoding::for_bom(start);
        let stated = marked.map(|(encoding, _)| encoding).or(given.map(|given| given.0));
        let encoding = stated.or_else(|| unmarked_utf16(start));
        if encoding.is_none_or(Encoding::is_ascii_compatible) {
            refuse_binary(start)?;
        }
        let encoding = encoding.or_else(|| declared_in_xml(start));
        decoder.pending.drain(..marked.map_or(0, |(_, length)| length));
        decoder.other = encoding
            .filter(|&encoding| encoding != UTF_8 || given.is_some())
            .map(Encoding::new_decoder_without_bom_handling);
        Ok(decoder)
    }

    pub fn encoding(&self) -> &'static str {
        self.other.as_ref().map_or(UTF_8, encoding_rs::Decoder::encoding).name()
    }

    /// Appends the next chunk to `text`, and says whether more may follow.
    pub fn decode_into(&mut self, text: &mut String) -> Result<bool> {
        let last = self.read_chunk()? == 0;
        if self.other.is_none() {
            self.pass_utf8(text, last);
        }
        if let Some(decoder) = &mut self.other {
            text.reserve(
                decoder.max_utf8_buffer_length(self.pending.len()).expect("a small chunk"),
            );
            self.lossy |= decoder.decode_to_string(&self.pending, text, last).2;
            self.pending.clear();
        }
        Ok(!last)
    }

    /// Copies UTF-8. Bytes that are not UTF-8 show a code page if only ASCII came before them;
    /// otherwise they are strays, most likely from Windows.
    fn pass_utf8(&mut self, text: &mut String, last: bool) {
        let mut rest = self.pending.as_slice();
        let chunk_start = text.len();
        let was_ascii = self.ascii_so_far;
        loop {
            let (valid, fault) = match str::from_utf8(rest) {
                Ok(valid) => (valid, None),
                Err(fault) => {
                    (rest.utf8_chunks().next().map_or("", |run| run.valid()), Some(fault))
                }
            };
            self.ascii_so_far = self.ascii_so_far && valid.is_ascii();
            text.push_str(valid);
            rest = &rest[valid.len()..];
            if fault.is_none_or(|fault| fault.error_len().is_none() && !last) {
                break;
            } else if was_ascii && self.guessed.is_none() && !mostly_utf8(&self.pending) {
                let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
                detector.feed(&self.pending, last);
                let encoding = detector.guess(None, Utf8Detection::Deny);
                self.guessed = Some(encoding);
                self.other = Some(encoding.new_decoder_without_bom_handling());
                text.truncate(chunk_start);
                return;
            }
            self.guessed = Some(WINDOWS_1252);
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(&rest[..1]).0);
            rest = &rest[1..];
        }
        self.pending.drain(..self.pending.len() - rest.len());
    }

    fn read_chunk(&mut self) -> Result<usize> {
        let read = self.bytes.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.pending);
        let read = read.map_err(|error| self.damaged(error))?;
        self.source.count_unpacked(read)?;
        Ok(read)
    }

    fn damaged(&self, error: io::Error) -> Error {
        match self.compression {
            Some(compression) if error.raw_os_error().is_none() => damaged(compression, error),
            _ => error.into(),
        }
    }
}

/// Text in a double-byte code page has stretches that pass for UTF-8 by chance, but few.
fn mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for run in bytes.utf8_chunks() {
        valid += run.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid += run.invalid().len();
    }
    valid > invalid
}

/// In UTF-16, digits and separators leave every other byte zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = || start.as_chunks::<2>().0.iter();
    let mostly = |zero: usize| {
        2 * pairs().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs().len()
    };
    mostly(1).then_some(UTF_16LE).or_else(|| mostly(0).then_some(UTF_16BE))
}

fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = after.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

fn refuse_binary(start: &[u8]) -> Result<()> {
    let controls = start.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25)).count();
    if 50 * controls <= start.len() + 50 {
        return Ok(());
    }
    let remedy = "Save it as CSV, or name its --encoding";
    Err(ErrorKind::Format.because("the file is not text").advise(remedy))
}
