//! Deletes the results that are past `keep`.
//!
//! A file is deleted only if the job's patterns name it, no result that stays has that name, and it still has the bytes
//! that the job gave it. A record goes after its files, so that a deletion that fails is tried again.

use std::fs;
use std::path::{Path, PathBuf};

use betwixt_engine::Result;
use betwixt_formats::remote::is_url;
use betwixt_formats::write::discard_abandoned;

use super::entry::Entry;
use super::record::{Digest, Record};
use super::settings::History;
use super::store;

/// Takes the records, the oldest first, and the position of this run's own. Returns what was not deleted, and why.
pub(super) fn prune(history: &History, entries: &[Entry], own: usize) -> Vec<String> {
    let surplus = history.keep.map_or(0, |keep| entries.len().saturating_sub(keep.get()));
    let mut troubles = Vec::new();
    if surplus == 0 {
        return troubles;
    }
    let (old, kept) = entries.split_at(surplus);
    let in_use = match files_of(history, kept) {
        Ok(files) => [files, history.files_at(history.time)].concat(),
        Err(error) => return vec![format!("no old result is deleted: {error}")],
    };
    for (position, entry) in old.iter().enumerate() {
        if position == own {
            troubles.push("this result is older than those that `keep` holds, so the next run deletes it".into());
        } else if let Err(error) = delete_result(history, &entry.file, &in_use, &mut troubles) {
            troubles.push(format!("an old result cannot be deleted: {error}"));
        }
    }
    troubles
}

fn files_of(history: &History, entries: &[Entry]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in entries {
        files.extend(Record::read(&entry.file)?.into_iter().flat_map(|record| history.files_at(record.time)));
    }
    Ok(files)
}

fn delete_result(history: &History, record_file: &Path, in_use: &[PathBuf], troubles: &mut Vec<String>) -> Result<()> {
    let Some(record) = Record::read(record_file)? else { return Ok(()) };
    for pattern in history.patterns() {
        let path = pattern.at(record.time);
        if in_use.contains(&path) {
            continue;
        }
        let Some(found) = Digest::of_output(&path)? else { continue };
        if record.outputs.iter().any(|output| output.sha256 == found.sha256) {
            store::delete(&path)?;
            remove_emptied_folders(&path, pattern.folder());
        } else {
            troubles.push(format!("{} is not as the job wrote it, so it stays", path.display()));
        }
    }
    store::delete(record_file)
}

/// The dated folders between a file that is gone and `top`. A bucket has none.
fn remove_emptied_folders(file: &Path, top: &Path) {
    let Some(folder) = file.parent().filter(|_| !is_url(file)) else { return };
    discard_abandoned(folder);
    for folder in folder.ancestors().take_while(|&folder| folder != top) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
}
