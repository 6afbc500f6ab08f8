//! The one error type: where it happened, why, and the way out.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::spelling::{Setting, respell};

/// A result whose error is betwixt's [`Error`].
///
/// ```
/// # use betwixt_engine as betwixt;
/// fn total(graph: &betwixt::Graph) -> betwixt::Result<f64> {
///     let scores = betwixt::betweenness(graph, &betwixt::Options::default())?;
///     Ok(scores.betweenness().iter().sum())
/// }
/// # let mut path = betwixt::GraphBuilder::undirected();
/// # path.add_edge("a", "b");
/// # path.add_edge("b", "c");
/// # let path = path.build()?;
/// // a - b - c
/// assert_eq!(total(&path)?, 1.0);
/// # Ok::<(), betwixt::Error>(())
/// ```
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of failure an [`Error`] is, and so whether to try again.
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{ErrorKind, Weight};
///
/// let error = "-1".parse::<Weight>().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Invalid);
/// ```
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
///
/// ```
/// # use betwixt_engine as betwixt;
/// use betwixt::{GraphBuilder, Options, betweenness};
///
/// let graph = GraphBuilder::undirected().build()?;
/// let mut options = Options::default();
/// options.sources = Some(vec!["Lyon".into()]);
/// let error = betweenness(&graph, &options).unwrap_err();
/// assert_eq!(error.to_string(), "the graph has no node \"Lyon\"\n  spell nodes as the graph does");
/// # Ok::<(), betwixt::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

/// Boxed, so that a `Result` is hardly larger than its value.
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
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{ErrorKind, GraphBuilder, Options, betweenness};
    ///
    /// let graph = GraphBuilder::undirected().build()?;
    /// let mut options = Options::default();
    /// options.sources = Some(vec!["Lyon".into()]);
    /// let error = betweenness(&graph, &options).unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Invalid);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The same error, with each key that it names as `spell` writes it. See [`respell`].
    ///
    /// ```
    /// # use betwixt_engine as betwixt;
    /// use betwixt::{GraphBuilder, Options, betweenness};
    ///
    /// let mut options = Options::default();
    /// options.measures.clear();
    /// let error = betweenness(&GraphBuilder::undirected().build()?, &options).unwrap_err();
    /// let shouted = error.respelled(|setting| setting.key.to_uppercase());
    /// assert!(shouted.to_string().starts_with("MEASURE must"));
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    #[must_use]
    pub fn respelled(mut self, spell: impl Fn(Setting) -> String) -> Self {
        self.0.cause = respell(&self.0.cause, &spell);
        self.0.hint = self.0.hint.map(|hint| respell(&hint, &spell));
        self
    }
}

/// How betwixt's own crates make errors.
impl Error {
    fn new(kind: ErrorKind, cause: String) -> Self {
        Self(Box::new(Details { kind, file: None, line: None, cause, hint: None }))
    }

    /// Bad input, bad options, or a job that is refused at the start.
    #[doc(hidden)]
    pub fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause.into())
    }

    /// A failure that is not the input's fault.
    #[doc(hidden)]
    pub fn failed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, cause.into())
    }

    /// The job was asked to stop.
    #[doc(hidden)]
    pub fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the job was cancelled".into())
    }

    /// Names the file, unless one nearer to the cause is named already.
    #[doc(hidden)]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, counted from 1, unless one is named already.
    #[doc(hidden)]
    pub fn at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// The line that is named, counted from 1.
    #[doc(hidden)]
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// Counts the line from a later start.
    #[doc(hidden)]
    pub fn less_lines(mut self, before: u64) -> Self {
        self.0.line = self.0.line.map(|line| line - before);
        self
    }

    /// Puts words before the cause.
    #[doc(hidden)]
    pub fn preceded_by(mut self, words: &str) -> Self {
        self.0.cause.insert_str(0, words);
        self
    }

    /// Adds to the way out.
    #[doc(hidden)]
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
        if let Some(hint) = &self.0.hint {
            write!(out, "\n  {hint}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
