//! The checks of a job's outputs that come before any work is spent on it.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};

use super::destination::{Destination, resolved};
use super::temporary::Temporary;
use crate::read::container::input_files;
use crate::remote::is_url;
use crate::remote::upload::Upload;

/// Finds a file that cannot be written, or that would overwrite an input or another output. An input that is a folder
/// or a glob stands for each file that would be read.
pub fn check_destinations<'a>(
    destinations: impl IntoIterator<Item = &'a Destination>,
    inputs: impl IntoIterator<Item = &'a Path> + Clone,
) -> Result<()> {
    let mut taken: Vec<PathBuf> = Vec::new();
    for destination in destinations {
        destination.check_url()?;
        let Destination::File(path) = destination else { continue };
        let refuse =
            |cause: &str| Error::invalid(cause).in_file(destination).hint("choose another name for the output");
        let place = resolved(path);
        if names_a_folder(path) {
            return Err(refuse("this is a folder, not a file"));
        }
        if inputs.clone().into_iter().any(|input| is_read_as(&place, input)) {
            return Err(refuse("this is the input, which the output would overwrite"));
        }
        if taken.iter().any(|other| other.starts_with(&place) || place.starts_with(other)) {
            return Err(refuse("two outputs have this name"));
        }
        if is_url(&place) {
            Upload::probe(&place).map_err(|error| error.in_file(destination))?;
        } else {
            probe(&place).map_err(|error| refuse(&format!("this cannot be written: {error}")))?;
        }
        taken.push(place);
    }
    Ok(())
}

fn names_a_folder(path: &Path) -> bool {
    path.is_dir() || path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Whether reading `input` would read the file at `place`.
fn is_read_as(place: &Path, input: &Path) -> bool {
    if is_url(place) {
        return place == input || is_among_parts(place, input);
    }
    place == resolved(input) || place.exists() && input_files(input).iter().any(|file| place == resolved(file))
}

/// Whether an object has a name that would make it a part of a folder, or that a glob matches.
fn is_among_parts(object: &Path, input: &Path) -> bool {
    let is_named_as_part = object.file_name().is_some_and(|name| name.to_string_lossy().starts_with("part-"));
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let glob = glob::Pattern::new(&input.to_string_lossy());
    (is_named_as_part && object.starts_with(input)) || glob.is_ok_and(|glob| glob.matches_path_with(object, options))
}

/// Tries what writing will need, and leaves nothing behind.
fn probe(place: &Path) -> io::Result<()> {
    if let Err(error) = File::options().append(true).open(place)
        && error.kind() != io::ErrorKind::NotFound
    {
        return Err(error);
    }
    let folder = place.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(Path::new("."));
    Temporary::create_in(folder).map(drop)
}
