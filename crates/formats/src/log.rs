//! Builds the [`Description`] while files are read.

use crate::error::Result;
use crate::{Description, Error, ErrorKind, FileDescription, Format, Keys, Warning, WarningKind};

/// A line of one of the sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    file: u32,
    line: u32,
}

impl Place {
    /// The place in the low 56 bits of a word, which the limit on files ensures.
    pub fn to_bits(self) -> u64 {
        u64::from(self.file) << u32::BITS | u64::from(self.line)
    }

    pub fn from_bits(bits: u64) -> Self {
        Self { file: (bits >> u32::BITS) as u32, line: bits as u32 }
    }

    pub fn shares_file_with(self, other: Self) -> bool {
        self.file == other.file
    }

    /// Names this place in a message about `other`.
    pub fn seen_from(self, other: Self) -> String {
        let file = if self.file == other.file { "" } else { " of an earlier file" };
        format!("line {}{file}", self.line)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Log {
    skip_bad_rows: bool,
    rows: u64,
    pub files: Vec<FileDescription>,
    /// For each kind of row, how many there were and where the first is.
    tallies: Vec<(WarningKind, u64, Place)>,
    notes: Vec<Warning>,
    first_bad_row: Option<Error>,
}

impl Log {
    pub fn new(skip_bad_rows: bool) -> Self {
        Self { skip_bad_rows, ..Self::default() }
    }

    pub fn begin_file(&mut self, name: &str, format: Format) {
        self.files.push(FileDescription {
            name: name.into(),
            format,
            gzip: false,
            encoding: "",
            columns: Vec::new(),
            unused: Vec::new(),
            details: Vec::new(),
            rows: 0,
            skipped: 0,
            keys: Keys::default(),
        });
    }

    /// The file being read.
    pub fn file(&mut self) -> &mut FileDescription {
        self.files.last_mut().expect("a file was begun")
    }

    pub fn detail(&mut self, label: &'static str, value: impl ToString) {
        self.file().details.push((label, value.to_string()));
    }

    pub fn detail_of_all(&mut self, label: &'static str, value: &str) {
        self.files.iter_mut().for_each(|file| file.details.push((label, value.into())));
    }

    pub fn place(&self, line: u64) -> Place {
        Place { file: self.files.len() as u32 - 1, line: line.try_into().unwrap_or(u32::MAX) }
    }

    pub fn locate(&self, error: Error, place: Place) -> Error {
        error.in_file(&self.files[place.file as usize].name).at(place.line.into())
    }

    /// Counts a row, and skips it if it is malformed and that is allowed.
    #[inline]
    pub fn row(&mut self, line: u64, outcome: Result<()>) -> Result<()> {
        self.rows += 1;
        self.file().rows += 1;
        outcome.or_else(|error| self.bad_row(error, self.place(line)))
    }

    /// The rows counted so far, in all files.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Numbers the rows that follow from 1 again.
    pub fn restart_rows(&mut self) {
        self.rows = 0;
    }

    /// Refuses a row that is already counted, or skips it if that is allowed.
    #[cold]
    pub fn bad_row(&mut self, error: Error, place: Place) -> Result<()> {
        let error = self.locate(error, place);
        if error.kind() != ErrorKind::Row {
            return Err(error);
        } else if !self.skip_bad_rows {
            return Err(error.advise("Fix the row, or try `--skip-bad-rows`"));
        }
        self.first_bad_row.get_or_insert(error);
        self.skip_at(WarningKind::BadRow, place);
        Ok(())
    }

    pub fn skip(&mut self, kind: WarningKind, line: u64) {
        self.skip_at(kind, self.place(line));
    }

    pub fn skip_at(&mut self, kind: WarningKind, place: Place) {
        self.files[place.file as usize].skipped += 1;
        self.count_at(kind, place);
    }

    /// Counts a row that is used all the same.
    pub fn count(&mut self, kind: WarningKind, line: u64) {
        self.count_at(kind, self.place(line));
    }

    fn count_at(&mut self, kind: WarningKind, place: Place) {
        match self.tallies.iter_mut().find(|tally| tally.0 == kind) {
            Some((_, count, first)) => (*count, *first) = (*count + 1, place.min(*first)),
            None => self.tallies.push((kind, 1, place)),
        }
    }

    /// Forgets the rows that were skipped or counted, and says whether there were any.
    #[inline]
    pub fn forget_counts(&mut self) -> bool {
        self.tallies.pop().inspect(|_| self.tallies.clear()).is_some()
    }

    /// Warns of an assumption about the file being read. Files that share it share the warning.
    pub fn assume(&mut self, message: impl ToString) {
        self.note(WarningKind::Assumed, message);
    }

    /// Warns of something in the file being read. Files that share it share the warning.
    pub fn note(&mut self, kind: WarningKind, message: impl ToString) {
        let (file, message) = (Some(self.file().name.clone()), message.to_string());
        match self.notes.iter_mut().find(|note| note.message == message) {
            Some(note) => note.count += 1,
            None => self.notes.push(Warning { kind, count: 1, file, line: None, message }),
        }
    }

    /// Warns of something about the input as a whole.
    pub fn warn(&mut self, kind: WarningKind, count: u64, message: impl ToString) {
        let message = message.to_string();
        self.notes.push(Warning { kind, count, file: None, line: None, message });
    }

    /// Warns of something that shows best on one line.
    pub fn warn_at(&mut self, kind: WarningKind, count: u64, place: Place, message: String) {
        let file = Some(self.files[place.file as usize].name.clone());
        self.notes.push(Warning { kind, count, file, line: Some(place.line.into()), message });
    }

    /// The error for input that gave no node.
    pub fn nothing_usable(&self) -> Error {
        match self.tallies.iter().max_by_key(|tally| tally.1) {
            None => ErrorKind::Empty.because("there are no rows of data").at(1),
            Some(&(kind, count, place)) => {
                let cause = format!("no row is usable: {}", self.message(kind, count));
                let error = self.locate(ErrorKind::Empty.because(cause), place);
                match kind {
                    WarningKind::NoTime => error.advise(
                        "To put each node's fixes one unit apart, try `--time-format order`; \
                         or use geoassign place",
                    ),
                    WarningKind::Undeployed => {
                        error.advise("To follow the tags, try `--columns id=tag-local-identifier`")
                    }
                    _ => error,
                }
            }
        }
    }

    fn message(&self, kind: WarningKind, count: u64) -> String {
        let rows = counted(count, "row");
        let what = match kind {
            WarningKind::BadRow => {
                let cause = self.first_bad_row.as_ref().map_or("", Error::cause);
                return format!(
                    "skipped {}; on this line, {cause}",
                    counted(count, "malformed row")
                );
            }
            WarningKind::NoPosition => format!("skipped {rows} with no position"),
            WarningKind::NoTime => format!("skipped {rows} with no time"),
            WarningKind::PastMidnight => format!("skipped {rows} with a time of day past 24:00"),
            WarningKind::NullIsland => format!("skipped {rows} at lon/lat (0, 0)"),
            WarningKind::AisUnavailable => format!("skipped {rows} with the AIS marker 181/91"),
            WarningKind::Outlier => format!("skipped {rows} marked as not visible"),
            WarningKind::NotData => format!("skipped {rows} of units, totals or comments"),
            WarningKind::OtherCommand => {
                format!("skipped {} other than movement", counted(count, "command"))
            }
            WarningKind::Repeated => {
                format!("{} of an earlier row; the last wins", counted(count, "repeat"))
            }
            WarningKind::NoHeight => format!("took z as 0 in {rows} without one"),
            WarningKind::ChangedWeight => {
                format!("{rows} changed a node's load or capacity; its last value holds throughout")
            }
            WarningKind::Undeployed => format!("skipped {rows} of tags that are on no animal"),
            WarningKind::NoDemand => {
                format!("took demand as 1 in {rows} without one; write 0 for a mere site")
            }
            WarningKind::TooFast => format!("skipped {rows} that --max-speed rules out"),
            _ => rows,
        };
        if count == 1 { what } else { format!("{what} (the first is on this line)") }
    }

    pub fn finish(mut self) -> Description {
        self.tallies.sort_by_key(|tally| tally.2);
        let tallied = self.tallies.iter().map(|&(kind, count, place)| Warning {
            kind,
            count,
            file: Some(self.files[place.file as usize].name.clone()),
            line: Some(place.line.into()),
            message: self.message(kind, count),
        });
        let warnings = tallied.chain(self.notes.iter().cloned()).collect();
        Description { files: self.files, warnings }
    }
}

/// `1 row` or `2 rows`.
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
