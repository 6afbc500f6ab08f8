//! Opens files as [`Text`]. This is kept apart so that the readers of formats know nothing of files or compression.

use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};

use super::container::url::without_secrets;
use super::decode::Decoder;
use super::limits;
use super::source::{Content, Source, unreadable};
use super::text::{Part, Text};

impl Text {
    pub fn new(source: Source) -> Self {
        Self::of_decoder(decoder(source))
    }

    /// The files end to end, as one text. Each is opened when the one before it ends.
    pub fn of_parts(paths: Vec<PathBuf>) -> Self {
        Self::of_lazy_parts(Box::new(paths.into_iter().map(open_part)))
    }
}

fn decoder(source: Source) -> Decoder {
    Decoder::new(source.into_reader(), unreadable)
}

fn open_part(path: PathBuf) -> Result<Part> {
    let source = Source::open(&path).map_err(|error| error.in_file(path.display()))?;
    if source.content != Content::Text {
        return Err(Error::invalid("this part is not text, as the first is").in_file(path.display()));
    }
    Ok(Part { path, decoder: decoder(source) })
}

/// Reads a small text file, such as a job file, in any usual encoding. Lines end in `\n`.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    read_small(path).map_err(|error| error.in_file(display_name(path)))
}

fn read_small(path: &Path) -> Result<String> {
    let mut text = Text::new(Source::open(path)?);
    // A peek ends on a whole character, so it must reach one character past the limit.
    if text.peek(limits::SMALL_TEXT + 4)?.len() > limits::SMALL_TEXT {
        return Err(Error::invalid(format!("the file is past the limit of {} MiB", limits::SMALL_TEXT >> 20))
            .hint("check that this is the file you meant"));
    }
    Ok(text.rest().replace("\r\n", "\n"))
}

/// What messages call the file.
pub(super) fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { without_secrets(path) }
}
