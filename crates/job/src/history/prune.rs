//! Deletes the results that are past `keep`.
//!
//! A file is deleted only if the job's patterns name it, no result that stays has that name, and it still has the bytes
//! that the job gave it. A record goes after its files, so that a deletion that fails is tried again.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use betwixt_formats::write::discard_abandoned;

use super::record::{Digest, Record};
use super::settings::History;

/// Takes the files of the records, the oldest first. Returns what could not be deleted, and why.
pub(super) fn prune(history: &History, records: &[&Path]) -> Vec<String> {
    let surplus = history.keep.map_or(0, |keep| records.len().saturating_sub(keep.get()));
    let mut troubles = Vec::new();
    if surplus == 0 {
        return troubles;
    }
    let (old, kept) = records.split_at(surplus);
    let kept = kept.iter().filter_map(|file| Record::read(file));
    let in_use: Vec<PathBuf> = kept.flat_map(|record| history.files_at(record.time)).collect();
    for file in old {
        let Some(record) = Record::read(file) else { continue };
        match delete_result(history, &record, &in_use, &mut troubles) {
            Ok(()) => drop(fs::remove_file(file)),
            Err(trouble) => troubles.push(trouble),
        }
    }
    troubles
}

fn delete_result(
    history: &History,
    record: &Record,
    in_use: &[PathBuf],
    troubles: &mut Vec<String>,
) -> Result<(), String> {
    for pattern in history.patterns() {
        let path = pattern.at(record.time);
        if in_use.contains(&path) {
            continue;
        }
        let Ok(Some(found)) = Digest::of_output(&path) else { continue };
        if record.outputs.iter().any(|output| output.sha256 == found.sha256) {
            delete(&path, pattern.folder())
                .map_err(|cause| format!("{} cannot be deleted: {cause}", path.display()))?;
        } else {
            troubles.push(format!("{} is not as the job wrote it, so it stays", path.display()));
        }
    }
    Ok(())
}

/// Also removes the dated folders below `top` that this leaves empty.
fn delete(file: &Path, top: &Path) -> io::Result<()> {
    fs::remove_file(file)?;
    if let Some(folder) = file.parent() {
        discard_abandoned(folder);
    }
    for folder in file.ancestors().skip(1).take_while(|&folder| folder != top) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}
