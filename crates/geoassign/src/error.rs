//! Why a job has no result.

type Cause = Box<dyn std::error::Error + Send + Sync>;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a job has no result. The message names the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    #[source]
    cause: Option<Cause>,
}

/// What went wrong, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is outside its range, or contradicts another.
    Setting,
    /// The input poses no problem that can be solved.
    Input,
    /// The method cannot solve this input, though another can.
    Unsupported,
    /// The method ran out of time or rounds before it had an answer.
    Unfinished,
    /// The [observer](crate::Observer::should_stop) stopped the job.
    Stopped,
}

impl Error {
    /// An error with this message, as a [`Sampler`](crate::track::Sampler) may return.
    pub fn new(kind: ErrorKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), cause: None }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn because(self, cause: impl Into<Cause>) -> Self {
        Self { cause: Some(cause.into()), ..self }
    }

    pub(crate) fn input(message: impl ToString) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn setting(message: impl ToString) -> Self {
        Self::new(ErrorKind::Setting, message)
    }
}
