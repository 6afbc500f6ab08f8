//! Reads a URL through a local copy, so that every reader serves for it, and has what they say name the URL.

use std::path::Path;

use betwixt_engine::Result;

use super::container::input_files;
use super::input::Input;
use super::log::TimedInput;
use crate::remote::{Limits, LocalCopy, is_url};

/// Copies what reading a URL would read: a file with any neighbours that its format needs, or the parts of a folder.
pub fn fetch(url: &Path, limits: &Limits) -> Result<LocalCopy> {
    LocalCopy::fetch(url, limits, input_files)
}

/// What a reader gives, with remarks that may name its files.
pub trait Remarked {
    /// Its notes, warnings and decisions.
    fn remarks(&mut self) -> Vec<&mut String>;
}

impl Remarked for Input {
    fn remarks(&mut self) -> Vec<&mut String> {
        let decisions = self.decisions.iter_mut().map(|(_, decision)| decision);
        self.notes.iter_mut().chain(&mut self.warnings).chain(decisions).collect()
    }
}

impl Remarked for TimedInput {
    fn remarks(&mut self) -> Vec<&mut String> {
        self.notes.iter_mut().chain(&mut self.warnings).collect()
    }
}

/// Gives `read` the path itself, or for a URL that of a copy.
pub(super) fn read_anywhere<T: Remarked>(path: &Path, read: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    if is_url(path) { read_copy(&fetch(path, &Limits::of_process())?, read) } else { read(path) }
}

/// Reads a copy as if it were its URL.
pub fn read_copy<T: Remarked>(copy: &LocalCopy, read: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let mut input = read(copy.path()).map_err(|error| copy.blame(error))?;
    for remark in input.remarks() {
        *remark = copy.with_urls(remark);
    }
    Ok(input)
}
