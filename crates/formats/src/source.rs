use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::{ErrorKind, Frame, limits};

/// Where input comes from: a file, standard input, or a file's content or a frame in memory.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    origin: Origin,
    bytes_read: Arc<AtomicU64>,
    bytes_unpacked: Arc<AtomicU64>,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Stdin,
    Memory(Vec<u8>),
    Frame(Arc<Frame>),
}

impl Source {
    /// A file, or standard input if the path is `-`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        match path.as_ref() {
            path if path == "-" => Self::new("stdin".into(), Origin::Stdin),
            path => Self::new(path.display().to_string(), Origin::File(path.into())),
        }
    }

    /// The content of a file, and the name to call it by.
    pub fn memory(name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self::new(name.into(), Origin::Memory(content.into()))
    }

    /// A frame, and the name to call it by.
    pub fn frame(name: &str, frame: impl Into<Arc<Frame>>) -> Self {
        Self::new(name.into(), Origin::Frame(frame.into()))
    }

    /// The frame, if the source is one.
    pub fn as_frame(&self) -> Option<&Frame> {
        if let Origin::Frame(frame) = &self.origin { Some(frame) } else { None }
    }

    /// The path, if the source is a file.
    pub fn as_path(&self) -> Option<&Path> {
        if let Origin::File(path) = &self.origin { Some(path) } else { None }
    }

    fn new(name: String, origin: Origin) -> Self {
        Self { name, origin, bytes_read: Arc::default(), bytes_unpacked: Arc::default() }
    }

    /// The name that errors and warnings use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The bytes that the latest reading has taken so far, before decompression. Another thread
    /// can watch it to show progress.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Counts bytes that came out of the source, and refuses too many.
    pub(crate) fn count_unpacked(&self, bytes: usize) -> Result<()> {
        let total = self.bytes_unpacked.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
        limits::check(total, limits::FILE_BYTES, "bytes in a file")?;
        let growth = total / self.bytes_read().max(1);
        if total <= limits::FREE_EXPANSION_BYTES {
            return Ok(());
        }
        limits::check(growth, limits::EXPANSION, "times its compressed size")
            .map_err(|error| error.advise("If the file is genuine, unpack it first"))
    }

    /// The source again, for reading in any order. If it is a pipe, `opened` is held in memory.
    pub(crate) fn seekable(&self, opened: impl Read) -> Result<impl Read + Seek + '_> {
        let inner: Box<dyn Seekable> = match &self.origin {
            Origin::Memory(content) => Box::new(Cursor::new(content)),
            Origin::File(path) if path.is_file() => Box::new(BufReader::new(File::open(path)?)),
            _ => {
                let mut content = Vec::new();
                opened.take(limits::JSON_BYTES + 1).read_to_end(&mut content)?;
                limits::check(content.len(), limits::JSON_BYTES, "bytes in a piped archive")?;
                Box::new(Cursor::new(content))
            }
        };
        self.bytes_read.store(0, Ordering::Relaxed);
        Ok(Counted { inner, count: &self.bytes_read })
    }

    pub(crate) fn open(&self) -> Result<impl Read + '_> {
        let inner: Box<dyn Read> = match &self.origin {
            Origin::Stdin => Box::new(io::stdin().lock()),
            Origin::Memory(content) => Box::new(content.as_slice()),
            Origin::Frame(_) => return Err(ErrorKind::Format.because("it is a frame, not a file")),
            Origin::File(path) if path.is_dir() => {
                let remedy = format!("Name the files in it, as in {}", path.join("*").display());
                return Err(ErrorKind::Io.because("this is a folder").advise(remedy));
            }
            Origin::File(path) => {
                let file = File::open(path)?;
                limits::check(file.metadata()?.len(), limits::FILE_BYTES, "bytes in a file")?;
                Box::new(file)
            }
        };
        self.bytes_read.store(0, Ordering::Relaxed);
        self.bytes_unpacked.store(0, Ordering::Relaxed);
        Ok(Counted { inner, count: &self.bytes_read })
    }
}

/// A file's name without its folder, its extension, and that of any compression.
pub(crate) fn stem(whole: &str) -> &str {
    let name = Path::new(whole);
    let is_packing = |end| ["gz", "zst", "zip"].iter().any(|it| it.eq_ignore_ascii_case(end));
    let packed = name.extension().and_then(|end| end.to_str()).is_some_and(is_packing);
    let name = name.file_stem().filter(|_| packed).map_or(name, Path::new);
    name.file_stem().and_then(|stem| stem.to_str()).unwrap_or(whole)
}

/// The shortest names that tell files apart: their stems, or else their whole names.
pub(crate) fn short_names<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<&'a str> {
    let mut seen = FxHashSet::default();
    let stems_differ = names.clone().all(|name| seen.insert(stem(name)));
    names.map(|name| if stems_differ { stem(name) } else { name }).collect()
}

trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

struct Counted<'a, R> {
    inner: R,
    count: &'a AtomicU64,
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(buffer)?;
        self.count.fetch_add(read as u64, Ordering::Relaxed);
        Ok(read)
    }
}
