//! The one error type: where it happened, why, and the way out.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A result whose error is betwixt's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose move it is after an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input or the options are wrong, or the job was refused at the start. Retrying will not help.
    Invalid,
    /// The progress callback asked to stop.
    Cancelled,
    /// Anything else: a full disk, a lost peer.
    Failed,
}

/// A failure, displayed as `file, line N: cause`, with the way out on a second line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<u64>,
    cause: String,
    hint: Option<String>,
}

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    fn new(kind: ErrorKind, cause: String) -> Self {
        Self(Box::new(Details { kind, file: None, line: None, cause, hint: None }))
    }

    pub fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause.into())
    }

    pub fn failed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, cause.into())
    }

    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the job was cancelled".into())
    }

    /// Names the file, unless one nearer to the cause is named already.
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, counted from 1, unless one is named already.
    pub fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// Counts the line from a later start.
    pub fn less_lines(mut self, before: u64) -> Self {
        self.0.line = self.0.line.map(|line| line - before);
        self
    }

    /// Adds to the way out.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(match self.0.hint.take() {
            Some(earlier) => format!("{earlier}; {}", hint.into()),
            None => hint.into(),
        });
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.0.line) {
            (Some(file), Some(line)) => write!(out, "{file}, line {line}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, Some(line)) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.0.cause)?;
        self.0.hint.iter().try_for_each(|hint| write!(out, "\n  {hint}"))
    }
}

impl std::error::Error for Error {}
