//! The start of a text and the name of its file: all that a format is recognised by.

/// How much of a text is searched for a signature. It is less than one decoded chunk, so most files need one read.
pub(super) const HEAD_BYTES: usize = 60 << 10;

pub(super) struct Head<'a> {
    /// Without leading space.
    pub text: &'a str,
    /// In lower case, without the extensions of compression.
    name: &'a str,
}

impl<'a> Head<'a> {
    pub fn new(text: &'a str, name: &'a str) -> Self {
        Self { text: text.trim_start(), name }
    }

    pub fn extension(&self) -> &'a str {
        extension(self.name)
    }

    /// The trimmed lines that are not empty.
    pub fn lines(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty())
    }

    /// Those that are no comment in any usual style.
    pub fn uncommented_lines(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.lines().filter(|line| !["%", "#", "~", "/*", "//"].iter().any(|mark| line.starts_with(mark)))
    }

    /// The first uncommented line; empty if there is none.
    pub fn first_line(&self) -> &'a str {
        self.uncommented_lines().next().unwrap_or_default()
    }
}

/// Empty if the name has none.
pub(super) fn extension(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(_, extension)| extension)
}

pub(super) fn starts_with_any_case(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start))
}
