//! Finds the texts in a source: itself, the files of a zip archive, or a sheet of a workbook.

mod workbook;

use std::io::{Read, Seek};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::{Result, listed};
use crate::reading::Reading;
use crate::source::{short_names, stem};
use crate::text::{Text, damaged, with_mark};
use crate::{Error, ErrorKind, Source, limits};

/// Gives each text and its name to `read`, which must begin a file in the log.
pub(crate) fn each_text(
    source: &Source,
    reading: &mut Reading<'_>,
    mut read: impl FnMut(&mut Reading<'_>, &str, Text<'_>) -> Result<()>,
) -> Result<()> {
    let encoding = reading.options.encoding;
    let (mark, raw) = with_mark(source.open()?)?;
    if !matches!(&mark, b"PK\x03\x04" | b"PK\x05\x06") {
        return read(reading, source.name(), Text::decode(source, raw, encoding)?);
    }
    let mut archive = ZipArchive::new(source.seekable(raw)?).map_err(unreadable)?;
    refuse_overlaps(&mut archive)?;
    if archive.index_for_name("xl/workbook.xml").is_some() {
        let sheet = workbook::sheet(archive, source, reading)?;
        read(reading, source.name(), Text::decode(source, sheet.text.as_bytes(), None)?)?;
        sheet.describe(reading);
        return Ok(());
    }
    let (members, others) = members(&archive)?;
    let outer = (reading.file_id.clone(), reading.several);
    reading.several |= members.len() > 1;
    let ids = short_names(members.iter().map(|(name, _)| &**name));
    for ((member, index), id) in members.iter().zip(ids) {
        if members.len() > 1 {
            reading.file_id = if outer.1 { format!("{}/{id}", outer.0) } else { id.into() };
        }
        let name = format!("{}/{member}", source.name());
        let raw = archive.by_index(*index).map_err(unreadable);
        raw.and_then(|raw| read(reading, &name, Text::decode(source, raw, encoding)?))
            .map_err(|error| match error.kind() {
                ErrorKind::Io => damaged("zip", error),
                _ => error,
            })
            .map_err(|error| error.in_file(&name))?;
        reading.log.detail("archive", "zip");
    }
    if !others.is_empty() {
        reading.log.assume(format!("passed over {} in the archive", listed(&others)));
    }
    Ok(())
}

/// The name and index of a file in an archive.
type Member = (String, usize);

/// The files that may hold data, in order of name, and the names of the others.
fn members(archive: &ZipArchive<impl Read + Seek>) -> Result<(Vec<Member>, Vec<String>)> {
    const NOTES: [&str; 6] = ["readme", "license", "licence", "citation", "copying", "metadata"];
    const OTHER_KINDS: &str = "md pdf html htm doc docx rtf png jpg jpeg svg py r params prj qmd";
    limits::check(archive.len(), limits::FILES, "files")?;
    let (mut members, mut others) = (Vec::new(), Vec::new());
    for (index, name) in archive.file_names().enumerate() {
        let name = name.map_err(unreadable)?.replace('\\', "/").replace(char::is_control, "");
        let lower = name.to_lowercase();
        let kind = Path::new(&lower).extension().and_then(|end| end.to_str()).unwrap_or("");
        let refused = match &*lower {
            "content.xml" => Some(("an OpenDocument file", "Save it as xlsx or CSV")),
            "xl/workbook.bin" => Some(("a binary Excel workbook", "Save it as xlsx or CSV")),
            _ if kind == "shp" => Some(("a zipped shapefile", "Convert it to GeoJSON or CSV")),
            _ => None,
        };
        let hidden = name.split('/').any(|part| part.starts_with('.') && part.len() > 2);
        if let Some((what, remedy)) = refused {
            return Err(ErrorKind::Format.because(format!("the file is {what}")).advise(remedy));
        } else if hidden || name.ends_with('/') || name.starts_with("__MACOSX/") {
        } else if NOTES.iter().any(|note| stem(&lower).starts_with(note))
            || OTHER_KINDS.split(' ').any(|other| other == kind)
        {
            others.push(name);
        } else {
            members.push((name, index));
        }
    }
    if members.is_empty() {
        return Err(ErrorKind::Empty.because("the archive holds no file of data"));
    }
    members.sort();
    Ok((members, others))
}

/// Files that share their bytes would grow without seeming to.
fn refuse_overlaps(archive: &mut ZipArchive<impl Read + Seek>) -> Result<()> {
    let mut spans = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(unreadable)?;
        spans.push((file.header_start(), file.compressed_size()));
    }
    spans.sort_unstable();
    match spans.array_windows().any(|[(start, length), (next, _)]| next - start < *length) {
        true => Err(damaged("zip", "its files overlap")),
        false => Ok(()),
    }
}

fn unreadable(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            let cause = "the archive is encrypted, or packed by another method than deflate";
            ErrorKind::Format.because(cause).advise("Unpack it first")
        }
        _ => damaged("zip", error),
    }
}
