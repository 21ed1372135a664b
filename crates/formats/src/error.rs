use std::fmt;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The most that a message shows of one cell, of a list of names, and of a parser's own message.
/// A file can make each of them endless, and a message should fit a few lines of a terminal.
pub(crate) const SHOWN_CHARS: usize = 60;
pub(crate) const SHOWN_NAMES: usize = 24;
pub(crate) const SHOWN_PARSER_CHARS: usize = 200;

/// Why input was refused or output failed. It prints as `file, line 3: cause. Remedy.`
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<u64>,
    cause: String,
    remedy: Option<String>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write a file.
    Io,
    /// The value of an option makes no sense.
    Usage,
    /// The input is past one of the [`limits`](crate::limits).
    Limit,
    /// The input holds no usable row.
    Empty,
    /// The format is unknown, or holds something other than what was asked for.
    Format,
    /// A column is missing.
    Columns,
    /// The input can be read in two ways.
    Ambiguous,
    /// One row is malformed. [`Options::skip_bad_rows`](crate::Options::skip_bad_rows) skips it.
    Row,
    /// The file is malformed in a way that skipping cannot mend.
    Malformed,
}

impl ErrorKind {
    pub(crate) fn because(self, cause: impl ToString) -> Error {
        let cause = cause.to_string();
        Error(Box::new(Details { kind: self, file: None, line: None, cause, remedy: None }))
    }
}

impl Error {
    /// What kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the file at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it. Flags that can be used just as they stand follow the word "try", in
    /// backquotes.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// Names the file, unless one is named.
    pub(crate) fn in_file(mut self, file: impl ToString) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, unless one is named.
    pub(crate) fn at(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Gives a remedy, unless there is one.
    pub(crate) fn advise(mut self, remedy: impl ToString) -> Self {
        self.0.remedy.get_or_insert_with(|| remedy.to_string());
        self
    }

    /// Says which value the cause is about.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.cause = format!("{subject} {}", self.0.cause);
        self
    }

    /// Marks a bad row as one that cannot be skipped.
    pub(crate) fn fatal(mut self) -> Self {
        if self.0.kind == ErrorKind::Row {
            self.0.kind = ErrorKind::Malformed;
        }
        self
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| ErrorKind::Io.because(error))
    }
}

impl fmt::Display for Details {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_place(formatter, self.file.as_deref(), self.line)?;
        formatter.write_str(&self.cause)?;
        self.remedy.iter().try_for_each(|remedy| write!(formatter, ". {remedy}."))
    }
}

pub(crate) fn write_place(
    formatter: &mut fmt::Formatter<'_>,
    file: Option<&str>,
    line: Option<u64>,
) -> fmt::Result {
    match (file, line) {
        (Some(file), Some(line)) => write!(formatter, "{file}, line {line}: "),
        (Some(file), None) => write!(formatter, "{file}: "),
        (None, Some(line)) => write!(formatter, "line {line}: "),
        (None, None) => Ok(()),
    }
}

/// Refuses the value of an option that is none of its `choices`.
pub(crate) fn unknown(text: &str, what: &str, choices: &str) -> Error {
    let cause = format!("{} is not {what}", quoted(text));
    ErrorKind::Usage.because(cause).advise(format!("Use {choices}"))
}

/// A name from a file, made short and safe for a terminal.
pub(crate) fn title(name: &str) -> String {
    name.chars().filter(|letter| !letter.is_control()).take(SHOWN_CHARS).collect()
}

/// The first few `names`, each in quotes.
pub(crate) fn listed(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<_> = names.iter().take(SHOWN_NAMES).map(|name| quoted(name.as_ref())).collect();
    shown.join(", ") + if names.len() > SHOWN_NAMES { ", …" } else { "" }
}

/// Text from a file, made short and safe for a terminal, in quotes.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(SHOWN_CHARS).collect();
    let more = if shown.len() < text.len() { "…" } else { "" };
    format!("{shown:?}{more}")
}
