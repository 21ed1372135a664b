//! Compressed streams, and the binary formats that are not read.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::error::{Result, SHOWN_PARSER_CHARS};
use crate::{Error, ErrorKind};

/// The first four bytes, filled up with zeros, and the whole stream.
pub(crate) fn with_mark(mut raw: impl Read) -> io::Result<([u8; 4], impl Read)> {
    let mut start = Vec::new();
    raw.by_ref().take(4).read_to_end(&mut start)?;
    let mark = std::array::from_fn(|at| start.get(at).copied().unwrap_or(0));
    Ok((mark, Cursor::new(start).chain(raw)))
}

/// The bytes that `raw` stands for, and the name of its compression.
pub(super) fn unpacked<'a>(
    raw: impl Read + 'a,
) -> Result<(Box<dyn Read + 'a>, Option<&'static str>)> {
    Ok(match with_mark(raw)? {
        ([0x1f, 0x8b, ..], raw) => (Box::new(MultiGzDecoder::new(raw)), Some("gzip")),
        ([0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18], raw) => {
            let frames = Zstd { raw: BufReader::new(raw), frame: FrameDecoder::new() };
            (Box::new(frames), Some("zstd"))
        }
        (_, raw) => (Box::new(raw), None),
    })
}

pub(crate) fn damaged(container: &str, error: impl Display) -> Error {
    let detail = error.to_string().replace(char::is_control, " ");
    let cause =
        format!("the {container} data is damaged or cut short ({detail:.SHOWN_PARSER_CHARS$})");
    ErrorKind::Malformed.because(cause).advise("Copy or download the file again")
}

/// Every frame of a Zstandard stream. The crate's own reader stops after one, and checks no sum.
struct Zstd<R> {
    raw: BufReader<R>,
    frame: FrameDecoder,
}

impl<R: Read> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { raw, frame } = self;
        while frame.can_collect() == 0 {
            let stated = frame.get_checksum_from_data();
            if !frame.is_finished() {
                let one = BlockDecodingStrategy::UptoBlocks(1);
                frame.decode_blocks(&mut *raw, one).map_err(io::Error::other)?;
            } else if stated.is_some() && stated != frame.get_calculated_checksum() {
                return Err(io::Error::other("the checksum is wrong"));
            } else if raw.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                match frame.reset(&mut *raw) {
                    Err(FrameDecoderError::ReadFrameHeaderError(
                        ReadFrameHeaderError::SkipFrame { length, .. },
                    )) => _ = io::copy(&mut raw.take(length.into()), &mut io::sink())?,
                    begun => begun.map_err(io::Error::other)?,
                }
            }
        }
        frame.read(buffer)
    }
}

pub(super) fn refuse_other_formats(start: &[u8]) -> Result<()> {
    const UNPACK: &str = "Unpack it first";
    const EXPORT: &str = "Export it as CSV";
    const CONVERT: &str = "Convert it to GeoJSON or CSV";
    /// Where each mark is, the mark, what it marks, and the remedy.
    const KNOWN: &[(usize, &[u8], &str, &str)] = &[
        (0, b"PK\x03\x04", "a zip archive or a workbook inside another archive", UNPACK),
        (0, b"\x1f\x8b", "compressed twice", UNPACK),
        (0, b"\x28\xb5\x2f\xfd", "compressed twice", UNPACK),
        (4, b"1AY&SY", "a bzip2 archive", UNPACK),
        (0, b"\xfd7zXZ", "an xz archive", UNPACK),
        (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
        (0, b"Rar!\x1a", "a RAR archive", UNPACK),
        (257, b"ustar\0", "a tar archive", UNPACK),
        (257, b"ustar  \0", "a tar archive", UNPACK),
        (0, b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook", "Save it as xlsx or CSV"),
        (0, b"PAR1\x15", "a Parquet file", EXPORT),
        (0, b"ARROW1\0", "an Arrow or Feather file", EXPORT),
        (0, b"\x89HDF", "an HDF5 or NetCDF file", EXPORT),
        (0, b"CDF\x01", "a NetCDF file", EXPORT),
        (0, b"\x93NUMPY", "a NumPy array", EXPORT),
        (0, b"#ROSBAG V", "a ROS bag", EXPORT),
        (0, b"\x89MCAP", "an MCAP recording", EXPORT),
        (0, b"%PDF-", "a PDF document", "Save the table as CSV"),
        (0, b"SQLite format 3\0", "a GeoPackage or another SQLite database", CONVERT),
        (0, b"\0\0\x27\x0a", "a shapefile", CONVERT),
        (0, b"fgb\x03", "a FlatGeobuf file", CONVERT),
        (4, b"\x0a\x09OSMHeader", "OpenStreetMap PBF", "Convert it to GraphML or GeoJSON"),
    ];
    let has = |at, mark| start.get(at..).is_some_and(|rest: &[u8]| rest.starts_with(mark));
    KNOWN.iter().find(|known| has(known.0, known.1)).map_or(Ok(()), |&(.., what, remedy)| {
        Err(ErrorKind::Format.because(format!("the file is {what}")).advise(remedy))
    })
}
